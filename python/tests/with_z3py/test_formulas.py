"""The four calls on z3py formulas."""

from collections.abc import Iterator
from fractions import Fraction

import pytest
import z3

import wlog
from formulas import NAMES, hong, is_valid

x, y, p, q = z3.Reals("x y p q")


@pytest.fixture
def rounding() -> Iterator[None]:
    z3.set_param("pp.decimal", True)
    yield
    z3.set_param("pp.decimal", False)


@pytest.mark.parametrize(("base", "exponent"), [(-2, 3), (2, -1), (0, 0), (0, -1)])
def test_no_verdict_on_a_power_contradicts_z3(base: int, exponent: int) -> None:
    for power in (x**y, x**exponent):
        for relation in (power < 0, power == 0, power > 0):
            formulas = [x == base, y == exponent, relation]
            solver = z3.Solver()
            solver.set(rlimit=100_000)
            verdicts = {str(solver.check(formulas)), wlog.solve(formulas, effort=5_000, jobs=1).verdict.value}
            assert verdicts != {"sat", "unsat"}, formulas


def test_a_power_of_integers_is_refused_with_its_cause() -> None:
    n = z3.Int("n")
    with pytest.raises(wlog.TermError, match="power of integers"):
        wlog.solve(n**-1 == 0)
    assert wlog.solve([z3.ToReal(n) ** 2 == 4, n < 0]).model[n] == -2


def test_a_model_is_indexed_by_constants_and_by_names() -> None:
    model = wlog.solve([x * x == 2, x > 0, 3 * y == 1]).model
    assert (model[y], model["y"], model[x].coefficients) == (Fraction(1, 3), Fraction(1, 3), (-2, 0, 1))
    assert p not in model


def test_any_collection_of_formulas_is_a_problem() -> None:
    goal = z3.Goal()
    goal.add(hong())
    solver = z3.Solver()
    solver.add(hong())
    for problem in [z3.And(hong()), tuple(hong()), iter(hong()), goal, solver.assertions(), False, z3.Or()]:
        assert wlog.solve(problem).verdict == "unsat"
    assert wlog.solve([]).verdict == "sat"


def test_symbols_stay_apart_whatever_their_names() -> None:
    constants = [make(name) for name in dict.fromkeys(NAMES) for make in (z3.Real, z3.Int)]
    constants += [z3.Real(7), z3.FreshReal(), z3.Real("@1"), z3.Real("line\nbreak")]
    equations = [constant == at for at, constant in enumerate(constants)]
    model = wlog.solve(equations).model
    assert [model[constant] for constant in constants] == list(range(len(constants)))
    assert is_valid(wlog.simplify(equations).formula == z3.And(equations))


def test_a_quantifier_captures_no_constant_of_its_variables_name() -> None:
    assert wlog.solve(z3.substitute(z3.Exists([x], x > y), (y, x))).verdict == "sat"


@pytest.mark.usefixtures("rounding")
def test_numbers_are_exact_though_z3_prints_them_rounded() -> None:
    root = z3.simplify(-z3.Sqrt(2))
    model = wlog.solve([x == z3.Q(-1, 3), y == root]).model
    assert (model[x], model[y].coefficients, model[y] < 0) == (Fraction(-1, 3), (-2, 0, 1), True)


def test_sharing_and_depth_do_not_blow_up() -> None:
    doubled = x
    for _ in range(200):
        doubled = doubled + doubled
    chain = x
    for _ in range(3000):
        chain = 1 - chain
    assert wlog.solve([doubled == 1, z3.ForAll([x], z3.Implies(x > 0, doubled > chain))]).model[x] == Fraction(
        1, 2**200
    )


def test_simplify_gives_a_formula_over_the_same_constants() -> None:
    assert is_valid(wlog.simplify(z3.Exists([x], x * x + p * x + q == 0)).formula == (p * p >= 4 * q))


def test_reduce_defines_the_constants_that_it_eliminates() -> None:
    reduced = wlog.reduce([x == 2, x * y == 6])
    assert z3.is_true(reduced.formula)
    assert z3.is_true(z3.simplify(reduced.definitions[y] == 3))


def test_inspect_speaks_of_the_users_names() -> None:
    assert wlog.inspect(x * x > y).degrees == {"x": 2, "y": 1}


def test_terms_of_other_theories_come_back_as_they_were() -> None:
    context = z3.Context()
    real = z3.RealSort(context)
    a, b = z3.Reals("x b", context)
    lists = z3.Datatype("Real", context)
    lists.declare("true")
    lists.declare("cons", ("x", real), ("rest", lists))
    lists = lists.create()
    one = z3.Const("one", lists)
    things = z3.Consts("u v", z3.DeclareSort("Thing", context))
    index = z3.Int("i", context)
    foreign = [
        lists.x(one) > a,
        lists.is_cons(one),
        lists.rest(one) == lists.true,
        things[0] != things[1],
        z3.K(things[0].sort(), a)[things[1]] > 0,
        z3.Lambda([index], a + index)[2] > 0,
        z3.Extract(1, 0, z3.BitVec("bits", 4, context)) == 1,
        z3.String("text", context) == 'a"(|;',
        z3.AtMost(a > 0, a > 1, 1),
        z3.Function("abs", real, real)(z3.simplify(z3.Sqrt(2, context))) > 0,
    ]
    simplified = wlog.simplify([*foreign, z3.Exists([b], z3.And(0 < b, b < a))])
    assert "exists" not in simplified.script
    assert [part.sexpr() for part in simplified.formula.children()] == [part.sexpr() for part in [*foreign, a > 0]]


def test_a_formula_without_a_script_is_named_by_its_index() -> None:
    n = z3.Int("n")
    halves = z3.RecFunction("halves", z3.IntSort(), z3.RealSort())
    z3.RecAddDefinition(halves, [n], z3.If(n <= 0, 1.0, halves(n - 1) / 2))
    deep = x > 0
    for _ in range(1000):
        deep = z3.Not(z3.ForAll([y], deep))
    faults = {
        "its sort is Real": x + 1,
        "its context": z3.Bool("b", z3.Context()),
        "has no quantifier": z3.Var(0, z3.RealSort()) > 0,
        "recursive": halves(2) > x,
        "nest deeper": deep,
    }
    for cause, formula in faults.items():
        with pytest.raises(wlog.TermError, match=f"^formula 1: .*{cause}") as raised:
            wlog.solve([x > 0, formula])
        assert raised.value.index == 1
    with pytest.raises(TypeError, match="not Solver"):
        wlog.solve(z3.Solver())
