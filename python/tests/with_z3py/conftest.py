"""Fixtures that decide who wins a race, whatever the clock says."""

from typing import Any

import pytest
import z3

import wlog


@pytest.fixture
def z3_gives_up(monkeypatch: pytest.MonkeyPatch) -> None:
    """The z3 inside each `wlog.Solver` says `unknown` at once, and wlog gets all the time that it needs."""
    check = z3.Solver.check

    def give_up(solver: z3.Solver, *assumptions: Any) -> z3.CheckSatResult:
        return z3.unknown if isinstance(solver, wlog.Solver) else check(solver, *assumptions)

    monkeypatch.setattr(z3.Solver, "check", give_up)
    monkeypatch.setattr("wlog._z3py.race.OVERTIME", 100)


@pytest.fixture
def no_first_turn(monkeypatch: pytest.MonkeyPatch) -> None:
    """wlog starts with z3 and at its priority, so that either may be stopped at any point."""
    monkeypatch.setattr("wlog._z3py.race.FIRST_TURN", 0)
    monkeypatch.setattr("wlog._z3py.race.LONGEST_TURN", 0)
    monkeypatch.setattr("wlog._z3py.rival.NICENESS", 0)
