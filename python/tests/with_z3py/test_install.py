"""`wlog.install()` and `z3.Solver = wlog.Solver`, as code that was written for z3py meets them."""

import abc
import copy
import threading
from collections.abc import Iterator
from typing import Any

import cpmpy
import pytest
import z3

import wlog
from formulas import hong

Z3Solver = z3.Solver
x, y = z3.Reals("x y")


@pytest.fixture(autouse=True)
def few_threads(monkeypatch: pytest.MonkeyPatch) -> None:
    """A check that calls itself through the replaced name fails here, before it can exhaust the machine."""
    start = threading.Thread.start

    def start_unless_many(thread: threading.Thread) -> None:
        assert threading.active_count() < 30, "threads are starting without bound"
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_unless_many)


@pytest.fixture
def installed() -> Iterator[None]:
    wlog.install()
    yield
    wlog.uninstall()


@pytest.fixture(params=["install", "assignment"])
def replaced(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    """`z3.Solver` means wlog's class, in either of the two ways."""
    if request.param == "install":
        request.getfixturevalue("installed")
    else:
        monkeypatch.setattr(z3, "Solver", wlog.Solver)


class EarlierSubclass(z3.Solver):
    """A subclass from before the replacement, which calls its base class by name."""

    def __init__(self) -> None:
        z3.Solver.__init__(self)

    def check(self, *assumptions: Any) -> z3.CheckSatResult:
        return z3.Solver.check(self, *assumptions)


@pytest.mark.usefixtures("replaced")
class TestUnderZ3sName:
    def test_both_z3_and_wlog_decide(self) -> None:
        solver = z3.Solver()
        assert solver.check(x > 0) == z3.sat
        solver.add(hong())
        assert (solver.check(), solver.decided_by == "z3") == (z3.unsat, False)
        assert copy.copy(solver).check() == z3.unsat

    def test_z3_still_completes_wlogs_model(self, z3_gives_up: None) -> None:
        solver = z3.Solver()
        assert solver.check(x / y == 5, y == 0, x * x == 2) == z3.sat
        assert z3.is_true(solver.model().eval(x / y == 5))

    def test_every_solver_is_an_instance_and_prints(self) -> None:
        for solver in [
            Z3Solver(),
            EarlierSubclass(),
            z3.SimpleSolver(),
            z3.Tactic("smt").solver(),
            z3.SolverFor("LRA"),
        ]:
            solver.add(z3.Bool("p"))
            assert isinstance(solver, z3.Solver)
            assert (str(solver), solver.check()) == ("[p]", z3.sat)
        assert not isinstance(z3.Optimize(), z3.Solver)

    def test_a_new_subclass_gains_whatever_names_it_uses(self) -> None:
        class Counting(z3.Solver, abc.ABC):
            def __init__(self, name: str) -> None:
                super().__init__()
                self.name = self._timeout = self._assumptions = self._state = name
                self.checks = 0

            def check(self, *assumptions: Any) -> z3.CheckSatResult:
                self.checks += 1
                return z3.Solver.check(self, *assumptions)

        solver = Counting("mine")
        solver.add(hong())
        assert (solver.check(), solver.checks) == (z3.unsat, 1)
        assert not isinstance(z3.Solver(), Counting)


@pytest.mark.usefixtures("installed")
class TestInstalled:
    def test_prove_and_solve_gain(self, capsys: pytest.CaptureFixture[str]) -> None:
        inside, large = hong()
        z3.prove(z3.Implies(inside, z3.Not(large)), after_unknown=0)
        z3.solve(inside, large)
        z3.solve(x * x == 4, x > 0)
        assert capsys.readouterr().out == "proved\nno solution\n[x = 2]\n"

    @pytest.mark.parametrize("logic", ["QF_NRA", b"QF_NRA"])
    def test_solver_for_gains(self, logic: str | bytes) -> None:
        solver = z3.SolverFor(logic)
        solver.add(hong())
        assert solver.check() == z3.unsat

    @pytest.mark.parametrize("module", ["z3", "z3.z3"])
    def test_a_later_import_gets_wlogs_names(self, module: str) -> None:
        names: dict[str, Any] = {}
        exec(f"from {module} import *", names)  # noqa: S102
        assert (names["Solver"], names["SolverFor"]) == (wlog.Solver, wlog.SolverFor)

    def test_solvers_that_may_rewrite_their_assertions_are_left_to_z3(self, z3_gives_up: None) -> None:
        for solver in [z3.SolverFor("QF_FD"), z3.Tactic("smt").solver()]:
            assert solver.check(x * x < 0) == z3.unknown

    def test_one_uninstall_undoes_any_number_of_installs(self) -> None:
        wlog.install()
        solver = z3.Solver()
        wlog.uninstall()
        assert z3.Solver is z3.z3.Solver is Z3Solver
        assert type(z3.SolverFor("QF_NRA")) is Z3Solver
        assert not isinstance(z3.Solver(), wlog.Solver)
        assert solver.check(hong()) == z3.unsat


@pytest.mark.usefixtures("installed", "no_head_start")
class TestCpmpy:
    def test_it_finds_all_solutions(self) -> None:
        queens = cpmpy.intvar(0, 5, shape=6)
        model = cpmpy.Model(cpmpy.AllDifferent(queens))
        for slope in (1, -1):
            model += cpmpy.AllDifferent([queens[row] + slope * row for row in range(6)])
        solver = cpmpy.SolverLookup.get("z3", model)
        assert type(solver.native_model) is wlog.Solver
        with pytest.warns(UserWarning, match="Adding constraints"):
            assert solver.solveAll() == 4

    def test_it_gets_a_core_and_an_optimum(self) -> None:
        size = cpmpy.intvar(0, 9)
        small, large, even = cpmpy.boolvar(shape=3)
        model = cpmpy.Model(small.implies(size < 3), large.implies(size * size > 20), even.implies(size % 2 == 0))
        solver = cpmpy.SolverLookup.get("z3", model)
        assert not solver.solve(assumptions=[small, large])
        assert {literal.name for literal in solver.get_core()} == {small.name, large.name}
        model += even
        model.maximize(size)
        assert (model.solve(solver="z3"), size.value()) == (True, 8)

    def test_it_gains_an_answer(self) -> None:
        # cpmpy has no real variables of its own, so they go in through its access to the solver.
        tight = cpmpy.boolvar()
        solver = cpmpy.SolverLookup.get("z3")
        solver.native_model.add(z3.Implies(solver.solver_var(tight), z3.And(hong())))
        assert not solver.solve(assumptions=[tight])
        assert solver.status().exitstatus.name == "UNSATISFIABLE"
        assert solver.native_model.decided_by != "z3"
        assert [literal.name for literal in solver.get_core()] == [tight.name]
