"""The meaning of SymPy's expressions, with SymPy's own evaluation as the oracle."""

import os
import random
from typing import Any

import pytest
import sympy as sp
from sympy import Eq, Rational, Symbol

import wlog
from wlog._sympy.reader import Reader

x, y, p = sp.symbols("x y p")
k, n = sp.symbols("k n", integer=True)
SEED = int(os.environ.get("WLOG_SEED", "0"))
CASES = int(os.environ.get("WLOG_CASES", "8"))
POINTS = [{x: Rational(a, 2), y: sp.Integer(b)} for a in (-3, 0, 1, 2) for b in (-1, 0, 2)]
RELATIONS = [sp.Lt, sp.Le, sp.Gt, sp.Ge, Eq, sp.Ne]


def term(rng: random.Random, depth: int) -> Any:
    if depth == 0:
        return rng.choice([x, y, x, y, sp.Integer(rng.randint(-2, 2)), Rational(-1, 2)])
    a, b = term(rng, depth - 1), term(rng, rng.randrange(depth))
    makers = [
        lambda: a + b,
        lambda: a - b,
        lambda: a * b,
        lambda: -(a**2),
        lambda: a / (1 + b**2),
        lambda: abs(a),
        lambda: sp.sign(a),
        lambda: rng.choice([sp.Min, sp.Max])(a, b),
        lambda: sp.Piecewise((a, x < y), (b, True)),
    ]
    return rng.choice(makers)()


def formula(rng: random.Random, depth: int) -> Any:
    if depth == 0:
        return rng.choice(RELATIONS)(term(rng, 2), term(rng, 1))
    connective, arity = rng.choice(
        [(sp.And, 2), (sp.Or, 2), (sp.Implies, 2), (sp.Xor, 3), (sp.Equivalent, 3), (sp.Not, 1)]
    )
    return connective(*(formula(rng, depth - 1) for _ in range(arity)))


def holds_at(given: Any, point: dict[Any, Any]) -> bool:
    solved = wlog.solve([given, *(Eq(symbol, value) for symbol, value in point.items())], jobs=1)
    assert solved.finished
    return solved.verdict == "sat"


@pytest.mark.parametrize("case", range(CASES))
def test_a_formula_and_its_simplification_mean_what_sympy_evaluates(case: int) -> None:
    given = formula(random.Random(SEED * CASES + case), 1)
    result = wlog.simplify(given, effort=100_000, jobs=1).formula
    for point in POINTS:
        truth = bool(given.xreplace(point))
        assert holds_at(given, point) == truth, (given, point)
        assert bool(result.subs(point)) == truth, (given, result, point)


FUNCTIONS = (
    "exp log sin cos tan cot sec csc asin acos atan acot asec acsc sinh cosh tanh coth sech csch asinh acosh atanh"
)
TERMS = [
    *(
        getattr(sp, name)(x)
        for name in [*FUNCTIONS.split(), "acoth", "floor", "ceiling", "frac", "sqrt", "Heaviside", "re"]
    ),
    sp.atan2(x, -1),
    sp.Mod(x, 2),
    sp.Mod(7, x),
    sp.log(x, 3),
    sp.real_root(x, 3),
    x ** Rational(-2, 3),
    3 * 2**-x,
    -1.5e-3 * x**2.0 / sp.pi + sp.E,
    sp.Piecewise((1, x > 1), (sp.GoldenRatio, x > 0)),
    x * sp.CRootOf(y**3 - 3 * y + 1, 1),
    wlog.Root(y**3 - 3 * y + x, y, 2),
    sp.Mul(-3, sp.Pow(Rational(1, 2), -1, evaluate=False), evaluate=False) + x,
    sp.Mul(x, sp.Pow(sp.Pow(x, -1), -1, evaluate=False), Rational(-2, 3), evaluate=False),
    sp.Pow(sp.Mul(2, sp.Pow(3, -1, evaluate=False), evaluate=False), -2, evaluate=False) - x,
    sp.Pow(sp.UnevaluatedExpr(-x), 2, evaluate=False),
]


@pytest.mark.parametrize("given", TERMS, ids=str)
def test_a_term_has_sympys_value_and_is_undefined_where_that_is_not_real(given: Any) -> None:
    for at in (Rational(-5, 2), Rational(1, 2)):
        value = given.subs(x, at).doit().evalf()
        if value.is_real:
            near = abs(given - value) < Rational(1, 1000)
            assert holds_at(near, {x: at})
        else:
            assert not holds_at(given < y, {x: at})


@pytest.mark.parametrize(
    "power", [(-1) ** (k / 2), n ** (k / 2), n**k, n ** (k + 1), n ** (k * (k + 1) / 2), n ** (2**k)], ids=str
)
def test_a_power_with_integers_in_its_exponent_has_sympys_value(power: Any) -> None:
    for point in ({n: base, k: at} for base, at in [(-2, 2), (-2, 1), (-2, -2), (0, 0), (0, -2), (4, 1)]):
        value = power.subs(point)
        assert holds_at(Eq(power, value if value.is_real else y, evaluate=False), point) == bool(value.is_real), point


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("exp(2*log(x)) > 4", 3, -3),
        ("let d = sqrt(x); d^2 < 4", 1, -1),
        ("sin(asin(x)) > 0", 1, 2),
        ("1/(1/x) < 1", -1, 0),
        ("(if x < 2 then exp(log(x)) else 0) < 1", 3, -1),
        ("x = 1 or mod(x, 0) = 2 or max(div(x, 0), 1) > 0", 1, 2),
        ("not (x/x = 1)", 0, 1),
    ],
)
def test_a_formula_that_is_read_back_keeps_the_domains_of_its_terms(text: str, inside: int, outside: int) -> None:
    for result in (Reader(text, {}).conjunction(), wlog.simplify(text, effort=20_000, jobs=1).formula):
        assert result.subs(x, inside) == sp.true, result
        # SymPy refuses to compare a Piecewise outside its cases.
        assert result.has(sp.Piecewise) or result.subs(x, outside) == sp.false, result
        assert holds_at(result, {x: inside}) and not holds_at(result, {x: outside}), result


def test_a_domain_that_the_terms_still_show_is_not_repeated() -> None:
    result = Reader("log(x) + 3/(2*x*y) + 1/sqrt(2*y) + 1/exp(x) > tan(y)", {}).conjunction()
    assert isinstance(result, sp.StrictGreaterThan)


def test_a_remainder_by_zero_is_read_back() -> None:
    result = wlog.simplify(Eq(sp.Mod(n, k), 2) & (k >= 0) & (k <= 3), effort=100_000, jobs=1).formula
    assert holds_at(result, {n: 5, k: 3}) and not holds_at(result, {n: 2, k: 0})


def test_the_variable_of_a_root_takes_no_name_from_a_symbol() -> None:
    t = Symbol("t")
    assert wlog.solve([sp.CRootOf(x**5 - x - 1, 0) < t, "t < 1"]).verdict == "unsat"
    bound = sp.Dummy("t")
    assert wlog.solve([Eq(wlog.Root(bound**3 + bound - t, bound, 1), 2), "t != 10"]).verdict == "unsat"
    assert wlog.solve([sp.CRootOf(x**5 - x - 1, 0) < Symbol("t", integer=True), "t < 3"]).verdict == "sat"


@pytest.mark.parametrize(
    "where",
    [
        sp.Range(0, n, 2),
        sp.Range(n, -2, -3),
        sp.Range(1, 4, n - 3),
        sp.Range(-sp.oo, 4, 2),
        sp.Union(sp.Range(1, n, 3), sp.Interval.open(-1, 1), evaluate=False),
        sp.Complement(sp.S.Naturals0, sp.FiniteSet(n, 1), evaluate=False),
    ],
    ids=str,
)
def test_a_set_has_the_elements_that_sympy_lists(where: Any) -> None:
    for at in map(sp.S, [-1, 0, Rational(1, 2), 2, 3, 4, 5]):
        assert holds_at(sp.Contains(x, where, evaluate=False), {x: at, n: 5}) == (at in where.subs(n, 5)), at


def test_numbers_are_exact() -> None:
    assert wlog.solve(Eq(x, 0.1)).model[x] == Rational(1, 10)
    assert wlog.solve(Eq(x, sp.Float("-2.5e-400"))).model[x] == Rational(-25, 10**401)
    assert wlog.solve(Eq(x, 10**5000)).model[x] == 10**5000
    assert wlog.solve([Eq(x**2, x + 1), x < 0]).model[x] == (1 - sp.sqrt(5)) / 2
    assert wlog.solve([Eq(x**3 - 3 * x, -1), x > 0, x < 1]).model[x] == sp.CRootOf(x**3 - 3 * x + 1, 1)
    enclosed = wlog.solve(Eq(sp.cos(x), x)).model[x]
    assert enclosed.is_Float and abs(enclosed - 0.73908513321516) < 1e-10


def test_booleans_sets_and_infinities() -> None:
    assert dict(wlog.solve([sp.ITE(p, x > 1, x < -1), Eq(x**2, 2 * x)]).model) == {p: True, x: 2}
    assert wlog.prove(wlog.exists(p, sp.Xor(p, x > 0)))
    assert wlog.prove(sp.Equivalent(sp.solve(x**2 < 4 * x), sp.Contains(x, sp.Interval.open(0, 4), evaluate=False)))
    assert wlog.prove((-sp.oo < x) & (x < sp.oo)) and not wlog.prove(1 / x < sp.oo)


@pytest.mark.parametrize(
    "fact",
    ["positive", "negative", "nonnegative", "nonpositive", "nonzero", "zero", "integer", "noninteger", "even", "odd"],
)
@pytest.mark.parametrize("truth", [True, False])
def test_a_symbol_ranges_over_what_its_assumptions_allow(fact: str, truth: bool) -> None:
    symbol = Symbol("s", real=True, **{fact: truth})
    for value in map(sp.S, [-2, -1, 0, Rational(1, 2), 1]):
        equation = Eq(symbol, value, evaluate=False)
        is_allowed = getattr(value, f"is_{fact}") == truth
        assert holds_at(equation, {}) == is_allowed
        assert wlog.prove(wlog.exists(symbol, equation), jobs=1).truth == is_allowed


def test_each_symbol_comes_back_as_itself() -> None:
    names = ["x", "x'", "pi", "e", "and", "k-1", "a`b", "α_{1}", "two\nlines", "a|b", "maximum", "sin"]
    symbols = [*map(Symbol, names), Symbol("x", real=True), sp.Dummy("x"), sp.Dummy("x")]
    equations = [Eq(symbol, place) for place, symbol in enumerate(symbols)]
    assert dict(wlog.solve(equations).model) == {symbol: place for place, symbol in enumerate(symbols)}
    assert wlog.simplify(sum(symbols) > 0).formula.free_symbols == set(symbols)
    assert wlog.maximize(x, x <= symbols[10], over=x).value == symbols[10]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (x + 1, "is not a formula"),
        (x == 1, r"write Eq\(a, b\)"),
        (Eq(x, sp.I), "I is not a real number"),
        (sp.Function("f")(x) > 0, "does not know f"),
        (sp.Integral(x, (x, 0, y)) > 0, "doit"),
        (sp.exp(x * sp.oo) > y, "oo is not a real number"),
        (sp.Contains(x, sp.Interval(0, 1) ** 2, evaluate=False), "does not know ProductSet"),
        (sp.Contains(sp.Tuple(x, y), sp.Interval(0, 1) ** 2, evaluate=False), "does not know ProductSet"),
        (y | (y > 0), "both as a number and as a formula"),
        (Symbol("n", prime=True) > 3, "prime=True"),
        (Eq(Symbol("z", complex=True) ** 2, -1), "range over the real numbers"),
    ],
    ids=str,
)
def test_what_has_no_meaning_is_named(bad: Any, cause: str) -> None:
    with pytest.raises(wlog.TermError, match=cause):
        wlog.solve([x > 0, bad])


def test_a_quantifier_binds_its_variables() -> None:
    above = wlog.exists(x, (x > y) & (x < 1))
    assert above.free_symbols == {y} and above.subs(x, 5) == above
    assert wlog.prove(sp.Equivalent(above.subs(y, x), x < 1))
    assert wlog.prove(wlog.exists(x, Eq(x**3, x), at_least=2, at_most=3)) and not wlog.prove(~above)
    assert sp.pretty(above) and sp.latex(wlog.exists(x, x > 0, exactly=2)).startswith(r"\left(\exists^{= 2}\, x")


@pytest.mark.parametrize(
    "given",
    [
        x > 1.5e-7 * y - 2.5e30,
        Eq(x**-2, Rational(4, 9)) & (x < 0),
        sp.Max(x, y, -1) + abs(x) < sp.Min(x, 3) + 1,
        Eq(Symbol("α", real=True) ** 3, 2) & sp.Ne(x, y),
        (sp.asin(x) > 1) & (sp.sqrt(x) < 1),
        Eq(sp.Piecewise((x, x > 2), (-x, True)), Symbol("n", integer=True) / 7) & (x > 2),
    ],
    ids=str,
)
def test_the_smtlib_that_sympy_writes_is_read(given: Any) -> None:
    script = sp.smtlib_code(given, log_warn=lambda _: None)
    model = wlog.solve(script).model
    exact = wlog.solve([given, *(Eq(own, model[own.name]) for own in given.free_symbols if own.name != "α")])
    assert exact.verdict == "sat"
