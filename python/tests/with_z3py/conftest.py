"""Fixtures that settle whether z3 or wlog answers a check, so that no test depends on the clock."""

import math
from typing import Any

import pytest
import z3

import wlog


@pytest.fixture(autouse=True)
def default_environment(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delenv("WLOG_AFTER_UNKNOWN", raising=False)


@pytest.fixture
def z3_gives_up(monkeypatch: pytest.MonkeyPatch) -> None:
    """The z3 inside each `wlog.Solver` says `unknown` before wlog starts, and wlog's time after that has no end."""
    original = wlog.Solver.__base__
    check = original.check

    def give_up(solver: z3.Solver, *assumptions: Any) -> z3.CheckSatResult:
        return z3.unknown if hasattr(solver, "decided_by") else check(solver, *assumptions)

    monkeypatch.setattr(original, "check", give_up)
    monkeypatch.setattr("wlog._z3py.portfolio.SHORTEST_HEAD_START", math.inf)
    monkeypatch.setenv("WLOG_AFTER_UNKNOWN", "inf")


@pytest.fixture
def wlog_decides(z3_gives_up: None, monkeypatch: pytest.MonkeyPatch) -> None:
    """Every verdict is wlog's own, also on a linear query."""
    monkeypatch.setattr("wlog._z3py.copies.CopiedFormulas.is_nonlinear", lambda *_: True)


@pytest.fixture
def no_head_start(monkeypatch: pytest.MonkeyPatch) -> None:
    """wlog starts together with z3 and at the same priority, so that either may be stopped at any point."""
    monkeypatch.setattr("wlog._z3py.portfolio.SHORTEST_HEAD_START", 0)
    monkeypatch.setattr("wlog._z3py.portfolio.LONGEST_HEAD_START", 0)
    monkeypatch.setattr("wlog._z3py.task.NICENESS", 0)
