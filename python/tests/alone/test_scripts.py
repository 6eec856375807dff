"""The four calls on SMT-LIB."""

import math
import pickle
import resource
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest

import wlog
from support import kissing

CALLS = [wlog.solve, wlog.reduce, wlog.simplify, wlog.inspect]
X = "(declare-const x Real)"
BETWEEN = "(declare-const a Real) (declare-const b Real) (assert (exists ((x Real)) (< a x b)))"


def test_values_have_the_type_of_their_sort() -> None:
    model = wlog.solve("""
        (declare-const |a third| Real) (declare-const n Int) (declare-const p Bool) (declare-fun f (Real) Real)
        (assert (and (= (* 3 |a third|) (- 1)) (< (- 8) n (- 6)) p (= (f 1.0) 2.0)))
    """).model
    assert model == {"a third": Fraction(-1, 3), "n": -7, "p": True}
    assert list(map(type, model.values())) == [Fraction, int, bool]
    assert "(define-fun f " in model.text


def test_a_value_may_have_more_digits_than_python_reads() -> None:
    assert wlog.solve(f"{X} (assert (= x 1{'0' * 5000}))").model["x"] == 10**5000


def test_options_for_printing_change_the_output_and_not_the_model() -> None:
    solved = wlog.solve(f"(set-option :pp.decimal true) {X} (assert (= (* 3 x) 1)) (check-sat) (get-value (x)) (exit)")
    assert solved.output == "sat\n((x 0.3333333333?))\n"
    assert solved.model["x"] == Fraction(1, 3)


def test_each_check_has_its_own_answer() -> None:
    solved = wlog.solve(f"{X} (push) (assert (= x 2)) (check-sat) (pop) (assert (< (* x x) 0)) (check-sat)")
    assert [check.verdict for check in solved.checks] == ["sat", "unsat"]
    assert solved.checks[0].model["x"] == 2
    assert solved.verdict is wlog.Verdict.UNSAT
    with pytest.raises(wlog.NoModelError, match="the verdict is unsat"):
        _ = solved.model


@pytest.mark.parametrize(("ending", "verdict"), [("", "unsat"), ("; no check-sat", "unsat"), ("(exit)", "unknown")])
def test_a_script_without_a_check_gets_one(ending: str, verdict: str) -> None:
    assert wlog.solve(f"(assert false) {ending}").verdict == verdict


def test_unknown_comes_with_its_reason() -> None:
    assert wlog.solve(kissing(13), effort=1000).reason == "resourceout"
    assert wlog.solve(kissing(13), timeout=0).reason == "timeout"
    assert "(real.erf x)" in str(wlog.solve(f"{X} (assert (> (real.erf x) 0))").reason)


def test_techniques_are_chosen_and_explained() -> None:
    solved = wlog.solve(f"{X} (assert (= (* x x x) (+ x 1)))", only=["covering"], explain=True, jobs=1, seed=3)
    assert solved.by == "covering"
    assert any("covering" in step for step in solved.steps)


def test_a_reduced_script_gives_models_of_the_input() -> None:
    reduced = wlog.reduce(f"{X} (declare-const y Real) (assert (= (* x y) 6)) (assert (= x 2)) (check-sat)")
    assert reduced.verdicts == ("sat",)
    assert reduced.formula is None
    assert wlog.solve(reduced.script + "(get-value (y))").output == "sat\n((y 3.0))\n"


def test_simplify_eliminates_a_quantifier() -> None:
    simplified = wlog.simplify(BETWEEN)
    assert simplified.script.endswith("(assert (< a b))\n")
    assert (simplified.infix, simplified.notes) == ("a < b", ())


def test_inspect_finds_the_symmetries() -> None:
    inspection = wlog.inspect(BETWEEN)
    assert (inspection.variables, inspection.bound, inspection.degrees) == (3, 1, {"a": 1, "b": 1})
    assert inspection.symmetry["translation"].dimension == 1


def test_threads_do_not_disturb_each_other() -> None:
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(wlog.solve, [f"{X} (assert (= (* x x x) {n**3}))" for n in range(20)])
    assert [solved.model["x"] for solved in answers] == list(range(20))


def test_a_result_can_go_to_another_process() -> None:
    solved = wlog.solve(f"{X} (assert (= (* x x) 2))")
    assert pickle.loads(pickle.dumps(solved)) == solved


@pytest.mark.parametrize("call", CALLS)
def test_bad_input_is_named_with_its_place(call: Callable[..., Any], tmp_path: Path) -> None:
    script = f"{X}\n(assert (> |é| 0))"
    file = tmp_path / "bad.smt2"
    file.write_bytes(script.encode("utf-16"))
    for problem, name in [(script, "<text>"), (script.encode(), "<text>"), (file, str(file))]:
        with pytest.raises(wlog.InputError) as raised:
            call(problem)
        error = pickle.loads(pickle.dumps(raised.value))
        assert (error.file, error.line, error.column) == (name, 2, 12)
        assert "é" in error.cause
        assert str(error) == f"{name}:2:12: {error.cause}"


@pytest.mark.parametrize("script", ["(assert", ")", "(assert |x", '(echo "', "(assert \0)", "\ud800", "problem.smt2"])
def test_text_that_is_no_script_is_an_error_on_its_line(script: str) -> None:
    with pytest.raises(wlog.InputError) as raised:
        wlog.solve(script)
    assert raised.value.line == 1


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("timeout", -1),
        ("timeout", math.nan),
        ("timeout", "5"),
        ("effort", 1.5),
        ("seed", 2**64),
        ("jobs", 0),
        ("only", "covering"),
        ("explain", print),
    ],
)
def test_a_bad_option_is_named(option: str, value: Any) -> None:
    with pytest.raises(wlog.OptionError, match=f"^{option} must be"):
        wlog.solve("", **{option: value})


def test_other_mistakes_raise_what_python_would(tmp_path: Path) -> None:
    with pytest.raises(wlog.OptionError, match="magic is not a technique"):
        wlog.solve("", skip=["magic"])
    with pytest.raises(TypeError, match="limit is not an option"):
        wlog.solve("", limit=1)
    with pytest.raises(TypeError, match="not int"):
        wlog.solve(7)
    with pytest.raises(FileNotFoundError):
        wlog.solve(tmp_path / "missing.smt2")


def test_without_a_limit_on_the_stack_other_threads_keep_their_size(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(resource, "getrlimit", lambda _: (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    assert wlog.solve("(assert false)").verdict == "unsat"
    assert threading.stack_size() == 0
