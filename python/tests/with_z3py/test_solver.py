"""`wlog.Solver` as a z3py user meets it."""

import copy
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import z3

from formulas import hong, is_valid
from support import kissing, printed_by
from wlog import Solver

x, y = z3.Reals("x y")
a, b, c = z3.Bools("a b c")


def solver_of(*formulas: z3.BoolRef) -> Solver:
    solver = Solver()
    solver.add(*formulas)
    return solver


def readings_of(script: Path) -> list[tuple[str, str | bytes]]:
    """Each method that reads a script, with each type of argument that z3 takes."""
    return [
        ("from_string", script.read_text()),
        ("from_string", script.read_bytes()),
        ("from_file", str(script)),
        ("from_file", bytes(script)),
    ]


def holds(solver: Solver) -> bool:
    return z3.is_true(solver.model().eval(z3.And(*solver.assertions()), model_completion=True))


def test_it_refutes_what_z3_does_not_and_z3_goes_on_afterwards() -> None:
    solver = solver_of(x > 1)
    with solver:
        solver += hong()
        assert solver.check() == z3.unsat
        assert solver.decided_by != "z3"
        assert (solver.reason_unknown(), len(solver.unsat_core())) == ("", 0)
        with pytest.raises(z3.Z3Exception, match="model is not available"):
            solver.model()
    assert (solver.check(), solver.num_scopes(), len(solver.assertions())) == (z3.sat, 0, 1)
    assert holds(solver)


def test_it_satisfies_what_z3_does_not() -> None:
    solver = Solver()
    solver.from_string(kissing(12))
    assert solver.check() == z3.sat
    assert solver.decided_by != "z3"
    assert holds(solver)


def test_a_core_has_the_labels_and_assumptions_that_matter() -> None:
    inside, product = hong()
    solver = Solver()
    solver.assert_and_track(inside, "inside")
    solver.assert_and_track(x > 0, a)
    assert solver.check([y > 0, product]) == z3.unsat
    assert [formula.get_id() for formula in solver.unsat_core()] == [z3.Bool("inside").get_id(), product.get_id()]


@pytest.mark.usefixtures("wlog_decides")
class TestWlogsOwnAnswers:
    def test_a_model_is_one_of_z3s(self) -> None:
        n = z3.Int("n")
        solver = solver_of(x * x == 2, x > 0, 3 * y == -1, z3.Not(a), n > x, n < 3)
        solver.push()
        assert solver.check() == z3.sat
        solver.pop()
        model = solver.model()
        assert {name.name(): str(model[name]) for name in model} == {
            "x": "1.4142135623?",
            "y": "-1/3",
            "a": "False",
            "n": "2",
        }
        assert (model.eval(x * x + n).as_long(), model[y].denominator_as_long(), model[b]) == (4, 3, None)

    def test_a_value_from_a_model_can_be_ruled_out(self) -> None:
        solver = solver_of(x * x * x == 2 * x)
        roots = []
        while solver.check() == z3.sat:
            roots.append(solver.model()[x])
            solver.add(x != roots[-1])
        assert sorted(root.as_decimal(2) for root in roots) == ["-1.41?", "0", "1.41?"]
        assert solver.check() == z3.unsat

    def test_z3_completes_a_model_with_functions_sorts_or_zero_divisors(self) -> None:
        u, v = z3.Consts("u v", z3.DeclareSort("Thing"))
        weight = z3.Function("weight", u.sort(), z3.RealSort())
        for formulas in [[weight(u) > weight(v) + x * x, x > 1], [x / y == 5, y == 0, x * x == 2]]:
            solver = solver_of(*formulas)
            assert solver.check() == z3.sat
            assert holds(solver)

    def test_a_copy_keeps_its_tracked_assertions(self) -> None:
        solver = Solver()
        solver.assert_and_track(x * x < 0, a)
        other = copy.copy(solver)
        assert (type(other), other.check(), str(other.unsat_core())) == (Solver, z3.unsat, "[a]")

    def test_reset_forgets_assertions_and_labels(self) -> None:
        solver = solver_of(x > 0)
        solver.assert_and_track(x < 0, a)
        assert solver.check() == z3.unsat
        solver.reset()
        solver.add(x < 0, z3.Not(a))
        assert solver.check() == z3.sat

    def test_z3_decides_alone_without_reals(self) -> None:
        assert solver_of(z3.Int("n") > 0, a).check() == z3.unknown

    def test_z3_decides_alone_if_a_script_may_have_tracked_an_assertion(self, tmp_path: Path) -> None:
        script = "(set-option :produce-unsat-cores true) (declare-const x Real) (assert (! (< (* x x) 0) :named n))"
        (tmp_path / "named.smt2").write_text(script)
        for method, argument in readings_of(tmp_path / "named.smt2"):
            solver = Solver()
            getattr(solver, method)(argument)
            assert solver.check() == z3.unknown

    def test_a_script_or_its_path_may_be_text_or_bytes(self, tmp_path: Path) -> None:
        (tmp_path / "é.smt2").write_text("(declare-const x Real) (assert (< (* x x) 0))")
        for method, argument in readings_of(tmp_path / "é.smt2"):
            solver = Solver()
            getattr(solver, method)(argument)
            assert solver.check() == z3.unsat

    def test_a_core_is_unsatisfiable_when_a_label_and_an_assumption_say_the_same(self) -> None:
        solver = solver_of(x * x < 1, z3.Implies(b, x > 2))
        solver.assert_and_track(x > 2, a)
        assert solver.check(b, y > 0, b) == z3.unsat
        core = list(solver.unsat_core())
        assert str(core) in ("[a]", "[b]")
        assert is_valid(z3.Not(z3.And(*solver.assertions(), *core)))

    def test_z3_decides_alone_beside_a_propagator(self) -> None:
        solver = solver_of(x > 0)
        assert solver.check() == z3.sat
        z3.UserPropagateBase(solver)
        assert solver.check() == z3.unknown

    def test_its_faults_are_warnings(self, monkeypatch: pytest.MonkeyPatch) -> None:
        monkeypatch.setattr("wlog._z3py.task.Script", None)
        with pytest.warns(RuntimeWarning, match="z3 decides alone"):
            assert solver_of(x > 0).check() == z3.unknown


@pytest.mark.usefixtures("no_head_start")
def test_other_theories_get_z3s_answers() -> None:
    n = z3.Int("n")
    bits = z3.BitVec("bits", 16)
    text = z3.String("text")
    colour, (red, _) = z3.EnumSort("Colour", ["red", "green"])
    doubling = z3.RecFunction("doubling", z3.IntSort(), z3.RealSort())
    z3.RecAddDefinition(doubling, [n], z3.If(n <= 0, 1.0, 2 * doubling(n - 1)))
    formulas = [
        (bits * bits == 49, bits * bits == 2),
        (z3.Concat(text, text) == "abab", z3.Concat(text, text) == "aba"),
        (z3.Const("c", colour) != red, z3.Distinct(z3.Consts("c d e", colour))),
        (doubling(3) == x, doubling(3) < 8),
        (z3.FP("f", z3.Float16()) > 1, z3.fpAbs(z3.FP("f", z3.Float16())) < 0),
        (z3.AtMost(a, b, x > 0, 1), z3.And(z3.AtMost(a, x > 0, 1), a)),
    ]
    for possible, impossible in formulas:
        solver = solver_of(x > 0, possible)
        assert solver.check() == z3.sat
        assert holds(solver)
        assert solver.check(impossible) == z3.unsat


def test_z3s_other_searches_work() -> None:
    solver = solver_of(z3.Implies(a, b), z3.Or(b, c))
    assert str(solver.consequences([a], [b])) == "(sat, [Implies(a, b)])"
    assert len(list(solver.cube())) > 0


def test_z3_proves_what_wlog_has_refuted(monkeypatch: pytest.MonkeyPatch, request: pytest.FixtureRequest) -> None:
    context = z3.Context(proof=True)
    solver = Solver(ctx=context)
    solver.add(z3.Real("x", context) > 1, z3.Real("x", context) < 0)
    request.getfixturevalue("wlog_decides")
    assert solver.check() == z3.unsat
    monkeypatch.undo()
    assert z3.is_false(solver.proof().children()[-1])


def test_misuse_raises_what_z3_raises() -> None:
    solver = Solver()
    for misuse in [solver.pop, solver.model, lambda: solver.add(x), lambda: solver.check(x)]:
        with pytest.raises(z3.Z3Exception):
            misuse()
    for missing in ["no such file", b"no such file"]:
        with pytest.raises(z3.Z3Exception):
            Solver().from_file(missing)
    solver.set("timeout", -1)
    assert solver.check() == z3.sat


@pytest.mark.parametrize("limit", [("timeout", 50), ("rlimit", 5000)])
def test_a_limit_ends_both_searches(limit: tuple[str, int]) -> None:
    solver = Solver()
    solver.from_string(kissing(13))
    solver.set(*limit)
    assert solver.check() == z3.unknown
    assert any(word in solver.reason_unknown() for word in ("timeout", "canceled", "resource"))


def test_another_thread_can_interrupt_a_check() -> None:
    solver = Solver()
    solver.from_string(kissing(13))
    verdicts = []
    checking = threading.Thread(target=lambda: verdicts.append(solver.check()))
    checking.start()
    while checking.is_alive():
        checking.join(0.05)
        solver.interrupt()
    assert verdicts == [z3.unknown]


def test_ctrl_c_stops_a_check_and_leaves_the_solver_usable() -> None:
    program = """
        solver = wlog.Solver()
        solver.push()
        solver.from_string(support.kissing(13))
        press_ctrl_c_at_work()
        try:
            solver.check()
        except KeyboardInterrupt:
            solver.pop()
            print("stopped", solver.check())
    """
    assert printed_by(program) == "stopped sat\n"


def test_the_stand_in_finds_the_z3_of_its_environment() -> None:
    script = "(declare-const b (_ BitVec 4)) (assert (= (bvmul b #x3) #x9)) (check-sat) (eval b)"
    command = [Path(sys.executable).parent / "z3-wlog", "-in"]
    assert subprocess.check_output(command, input=script, text=True, env={}) == "sat\n#x3\n"
