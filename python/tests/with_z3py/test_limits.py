"""How long `wlog.Solver` goes on after z3's `unknown`, how it follows `rlimit`, and what a long conversation keeps."""

import gc
import math
import threading
from collections.abc import Iterator
from typing import Any
from unittest.mock import Mock

import pytest
import z3

import wlog
from formulas import hong
from support import kissing
from wlog._threads import wait_for_any

x, y = z3.Reals("x y")
m, n = z3.Ints("m n")
product = z3.Function("product", z3.RealSort(), z3.RealSort(), z3.RealSort())
AXIOM = z3.ForAll([x, y], product(x, y) == x * y)
CONTRADICTION = z3.And(x > 1, x < 0)


def parsed(formula: str) -> z3.BoolRef:
    return z3.parse_smt2_string(f"(assert {formula})", decls={"x": x})[0]


def solver_of(*formulas: Any, **options: Any) -> wlog.Solver:
    solver = wlog.Solver()
    solver.set(**options)
    solver.add(*formulas)
    return solver


@pytest.mark.usefixtures("z3_gives_up")
class TestAfterZ3HasGivenUp:
    @pytest.mark.parametrize(
        "formula",
        [
            x * y > 1,
            x**2 > 1,
            1 / x > 1,
            m / n > 1,
            m % n > 1,
            parsed("(> (sin x) 0)"),
            z3.Exists([y], x * y > 1),
            z3.Not(AXIOM),
            z3.Implies(x * y > 1, AXIOM),
        ],
        ids=str,
    )
    def test_wlog_goes_on_with_a_nonlinear_query(self, formula: z3.BoolRef) -> None:
        assert solver_of(CONTRADICTION, formula).check() == z3.unsat
        assert solver_of(CONTRADICTION).check(formula) == z3.unsat

    @pytest.mark.parametrize(
        "formula",
        [
            3 * x * -z3.Q(1, 2) > y,
            x / (z3.RealVal(1) + 2) > 1,
            m % 3 == n / 2,
            z3.Function("sin", z3.RealSort(), z3.RealSort())(x) > 0,
            AXIOM,
            z3.And(y > 0, z3.Implies(y > 1, AXIOM)),
        ],
        ids=str,
    )
    def test_wlog_leaves_a_query_that_is_linear_outside_its_axioms(self, formula: z3.BoolRef) -> None:
        assert solver_of(CONTRADICTION, formula).check() == z3.unknown

    def test_only_the_formulas_of_this_check_count(self) -> None:
        solver = solver_of(CONTRADICTION)
        verdicts = []
        for formula in [x > y, x * y > 1, x > y, x * y > 1]:
            with solver:
                solver.add(formula)
                verdicts.append(solver.check())
        verdicts += [solver.check(x > y), solver.check(x * y > 1), solver.check()]
        assert verdicts == [z3.unknown, z3.unsat] * 3 + [z3.unknown]

    def test_zero_seconds_turn_it_off_and_the_keyword_overrides_the_variable(
        self, monkeypatch: pytest.MonkeyPatch
    ) -> None:
        assert solver_of(x * x < 0, after_unknown=0).check() == z3.unknown
        assert wlog.Solver(after_unknown=0).check(x * x < 0) == z3.unknown
        monkeypatch.setenv("WLOG_AFTER_UNKNOWN", "0")
        assert solver_of(x * x < 0).check() == z3.unknown
        assert wlog.Solver(after_unknown=1000).check(x * x < 0) == z3.unsat

    @pytest.mark.parametrize("limit", [{"after_unknown": 0.05}, {"timeout": 50}], ids=str)
    def test_an_endless_search_gets_no_more_than_either_limit(
        self, limit: dict[str, float], monkeypatch: pytest.MonkeyPatch
    ) -> None:
        wait = Mock(wraps=wait_for_any)
        monkeypatch.setattr("wlog._z3py.portfolio.wait_for_any", wait)
        assert solver_of(z3.parse_smt2_string(kissing(13)), **limit).check() == z3.unknown
        # The other waits are for z3, and have no limit.
        limits = [call.kwargs["seconds"] for call in wait.call_args_list if call.kwargs["seconds"] < math.inf]
        assert max(limits) <= 0.05


def test_a_bad_time_after_unknown_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    for seconds in [-1, float("nan"), "1"]:
        with pytest.raises(wlog.OptionError, match="^after_unknown must be"):
            wlog.Solver(after_unknown=seconds)
    monkeypatch.setenv("WLOG_AFTER_UNKNOWN", "soon")
    with pytest.raises(wlog.OptionError, match="^WLOG_AFTER_UNKNOWN must be .* not 'soon'"):
        wlog.Solver().check()


@pytest.fixture
def global_rlimit() -> Iterator[None]:
    z3.set_param(rlimit=2)
    yield
    z3.set_param(rlimit=0)


class TestUnderRlimit:
    @pytest.mark.usefixtures("z3_gives_up")
    def test_wlogs_effort_is_half_of_it(self) -> None:
        low, high = 0, 1_000_000
        while high - low > 1:
            middle = (low + high) // 2
            is_enough = wlog.solve(hong(8), effort=middle, jobs=1).verdict == "unsat"
            low, high = (low, middle) if is_enough else (middle, high)
        assert solver_of(hong(8), rlimit=4 * high).check() == z3.unsat
        assert solver_of(hong(8), rlimit=4 * low).check() == z3.unknown
        # The time after `unknown` caps the effort, at a million units for each second.
        assert solver_of(hong(8), rlimit=10**9, after_unknown=(high + 0.5) / 1e6).check() == z3.unsat
        assert solver_of(hong(8), rlimit=10**9, after_unknown=(low + 0.5) / 1e6).check() == z3.unknown

    @pytest.mark.usefixtures("z3_gives_up", "global_rlimit")
    def test_the_global_parameter_counts_too(self) -> None:
        assert solver_of(hong()).check() == z3.unknown
        assert solver_of(hong(), rlimit=0).check() == z3.unsat

    @pytest.mark.parametrize("head_start", [0, 1000])
    def test_it_does_not_matter_who_ends_first(self, head_start: int, monkeypatch: pytest.MonkeyPatch) -> None:
        monkeypatch.setattr("wlog._z3py.portfolio.SHORTEST_HEAD_START", head_start)
        solver = solver_of(hong(), rlimit=10_000)
        assert (solver.check(), solver.decided_by == "z3") == (z3.unsat, False)
        # z3 was not interrupted, so its state for the next check does not depend on the clock.
        assert "resource" in z3.Solver.reason_unknown(solver)
        solver = solver_of(hong(3), rlimit=1_000_000)
        assert (solver.check(), solver.decided_by) == (z3.unsat, "z3")

    @pytest.mark.usefixtures("z3_gives_up")
    def test_z3_completes_a_model(self) -> None:
        solver = solver_of(product(x, y) > x * x, x > 1, rlimit=1_000_000)
        assert solver.check() == z3.sat
        assert z3.is_true(solver.model().eval(z3.And(*solver.assertions())))


@pytest.mark.parametrize("fixture", ["wlog_decides", "no_head_start"])
def test_a_long_conversation_does_not_grow(fixture: str, request: pytest.FixtureRequest) -> None:
    request.getfixturevalue(fixture)
    solver = solver_of(x > 0)
    threads_before = threading.active_count()

    def objects_after(checks: range) -> int:
        for at in checks:
            with solver:
                solver.assert_and_track((-1) ** at * x * x > at, f"label{at}")
                solver.add(product(x, y) > z3.Int(f"n{at}"))
                assert solver.check(y > at) == (z3.unsat if at % 2 else z3.sat)
                # A thread that has delivered its result may not have ended yet.
                assert threading.active_count() <= threads_before + 8
        gc.collect()
        return len(gc.get_objects())

    settled = objects_after(range(5))
    assert objects_after(range(5, 105)) - settled < 100
