"""The calls on SymPy formulas and on notation, and their results."""

import pickle

import pytest
import sympy as sp
from sympy import Eq, Rational, Symbol, oo, sqrt

import wlog

a, b, x, y = sp.symbols("a b x y")
k = Symbol("k", positive=True)


def test_a_solved_form_has_the_users_symbols_and_does_not_repeat_what_is_known() -> None:
    assert wlog.simplify(k**2 < 2, solve_for=k).formula == (k < sqrt(2))
    assert wlog.simplify([a * x < k], solve_for="x", assume=a > 0).formula == (x < k / a)
    assert wlog.simplify("a*x < 1", solve_for=x, assume="a < 0").formula == (x > 1 / a)


@pytest.mark.parametrize("given", [x**3 - 3 * x < a, Eq(a * x**2 + x, 1), (x**4 + a * x <= 1) & (x > 0)], ids=str)
def test_a_solved_form_can_be_evaluated_and_read_again(given: sp.Basic) -> None:
    solved = wlog.simplify(given, solve_for=x, jobs=1).formula
    for point in ({a: sp.S(own), x: Rational(other, 2)} for own in (-2, 0, 3) for other in (-4, 1, 2)):
        assert bool(solved.subs(point)) == bool(given.xreplace(point)), point
    assert wlog.prove(sp.Equivalent(solved, given), assume=Eq(a, 1), jobs=1)


def test_an_unfinished_result_says_so_and_is_still_a_formula() -> None:
    result = wlog.simplify(wlog.forall(k, k**4 + a * k + b > 0), effort=1)
    assert not result.finished and result.notes and "not finished" in result._repr_latex_()
    assert result.formula.has(wlog.Quantifier) and result.formula.free_symbols == {a, b}
    assert [wlog.prove(result.formula.subs({a: 1, b: value})).truth for value in (0, -1)] == [True, False]


def test_a_reduction_defines_what_it_eliminates() -> None:
    given = [Eq(x, 2 * k), x * a + k**2 * b > 1, a**2 + k**2 * b < x]
    reduced = wlog.reduce(given, jobs=1)
    point = dict(wlog.solve(reduced.formula).model)
    assert reduced.definitions and all(own.subs(reduced.definitions).subs(point) for own in given)


def test_all_of_a_list_is_claimed_and_a_counterexample_refutes_it() -> None:
    claim = [k * x**2 > k, x**2 >= 0]
    refuted = wlog.prove(claim, assume=x > 0)
    assert refuted.truth is False and not refuted and not claim[0].subs(refuted.counterexample)
    assert refuted.counterexample["k"] == refuted.counterexample[k] > 0
    assert wlog.prove(claim, assume=["x > 1"]).counterexample is None
    unknown = wlog.prove(x**6 + y**6 + 1 >= 3 * x**2 * y**2, effort=1)
    assert (unknown.truth, unknown.finished, bool(unknown)) == (None, False, False)


def test_each_kind_of_optimum() -> None:
    found = [wlog.minimize(k + 2 / k), wlog.minimize(k), wlog.maximize(k), wlog.maximize(x, x**2 < 0)]
    assert [(own.value, own.attained) for own in found] == [(2 * sqrt(2), True), (0, False), (oo, False), (-oo, False)]
    assert dict(found[0].model) == {k: sqrt(2)}
    assert wlog.minimize("x*exp(x)").value == sp.Float("-0.3678794412", "")
    cut = wlog.minimize(x**4 + y**4 + x * y + x, effort=1)
    assert (cut.finished, cut.value) == (False, None) and cut.bounds[0] < -0.6 < cut.bounds[1]


def test_a_parametric_optimum_agrees_with_the_optimum_at_each_value() -> None:
    objective, constraints = a * x**2 - x, [x > 0, b * x <= 1]
    best = wlog.minimize(objective, constraints, over=x, jobs=1)
    for point in ({a: own, b: other} for own in (-1, 0, 1) for other in (-1, 0, 2, 3)):
        plain = wlog.minimize(objective.subs(point), [own.subs(point) for own in constraints], jobs=1)
        case = next(case for case in best.cases if case.condition.subs(point))
        assert (best.value.subs(point), case.attained) == (plain.value, plain.attained), point
        assert not case.attained or case.points.subs(point).subs(plain.model)
    failed = wlog.maximize(sp.sin(a * x), over=x, effort=10_000)
    assert (failed.finished, failed.value, failed.cases) == (False, None, ()) and failed.notes


def test_a_plot_takes_symbols_and_respects_their_assumptions() -> None:
    svg = wlog.plot(y < a / k, "y > k", at={a: Rational(1, 3)}, axes=[y, k], log=k, title="Two").svg
    assert all(f">{words}<" in svg for words in ["Two", "y &lt; a/k", "y &gt; k", "at a = 1/3"])
    assert "no solutions" in wlog.plot(k + x**2 < 0).svg + wlog.plot(sp.Lt(k, 0, evaluate=False)).svg


def test_results_show_as_latex_and_can_be_pickled() -> None:
    alpha = Symbol("alpha")
    for result, latex in [
        (wlog.simplify(alpha**3 > 8), r"\alpha > 2"),
        (wlog.solve(Eq(2 * alpha, 1)), r"\text{sat} \quad \alpha = \frac{1}{2}"),
        (
            wlog.solve("(declare-const a_1 Real) (assert (= (* 2 a_1) 1))"),
            r"\text{sat} \quad \mathit{a\_1} = \frac{1}{2}",
        ),
        (wlog.prove(alpha > 1), r"\text{false} \quad \text{at }\alpha = 1"),
        (wlog.maximize(alpha, alpha**2 <= 2), r"\max = \sqrt{2} \quad \text{at }\alpha = \sqrt{2}"),
        (wlog.maximize(x, x < alpha, over=x), r"\sup = \alpha"),
    ]:
        assert pickle.loads(pickle.dumps(result))._repr_latex_() == rf"$\displaystyle {latex}$"
