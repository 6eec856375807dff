"""The race at one check, between z3 on the user's own solver and wlog."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any

import z3  # type: ignore[import-untyped]

from wlog._threads import await_any, report_faults, start
from wlog._z3py.rival import INSISTING, Rival, Win, interrupt

# z3 answers most checks within so many seconds, and then wlog has cost nothing.
FIRST_TURN = 0.002
# After a check that z3 decided, it gets so many times as long for the next, up to so many seconds. A run of like checks
# then never waits for wlog to write the formulas.
TURN_FACTOR = 4
LONGEST_TURN = 0.1
# The least time that wlog gets after z3 has given up, if the user has set no limit.
OVERTIME = 0.5
# Words in z3's reasons for `unknown` when it was the user who ended the check, or a limit of theirs.
ENDED_BY_USER = ("timeout", "canceled", "interrupted", "resource", "memory", "max-conflicts")


class Race:
    def __init__(self, solver: z3.Solver, copies: z3.AstVector | None, timeout: float | None, pace: float) -> None:
        """Without `copies` of the formulas, z3 runs alone. `pace` is the time in which z3 decided the last check."""
        self._first_turn = max(FIRST_TURN, min(TURN_FACTOR * pace, LONGEST_TURN, (timeout or math.inf) / TURN_FACTOR))
        self._solver = solver
        self._copies = copies
        self._timeout = timeout
        self._start = time.monotonic()
        self._rival: Rival | None = None
        self._verdict: Future[z3.CheckSatResult] = Future()
        self._win: Future[Win | None] = Future()
        self._called_off: Future[None] = Future()

    def run(self, assumptions: Sequence[z3.BoolRef]) -> Win | z3.CheckSatResult:
        """wlog's win, or else z3's answer. However it ends, z3 has stopped by then."""
        try:
            start(lambda: z3.Solver.check(self._solver, *assumptions), self._verdict)
            win = self._await_win()
        finally:
            self._stop()
        if self._rival:
            report_faults(self._rival.faults + self._rival.call.faults())
        return win or (z3.unknown if self._verdict.cancelled() else self._verdict.result())

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def call_off(self) -> None:
        """Ends the race from another thread."""
        with suppress(InvalidStateError):
            self._called_off.set_result(None)

    def _await(self, *futures: Future[Any], seconds: float = math.inf) -> None:
        await_any(*futures, self._called_off, seconds=seconds)

    def _await_win(self) -> Win | None:
        self._await(self._verdict, seconds=math.inf if self._copies is None else self._first_turn)
        if self._copies is None or self._is_over():
            return None
        self._rival = Rival(self._copies, self._timeout)
        start(self._rival.run, self._win)
        self._await(self._verdict, self._win)
        if not self._win.done() and not self._is_over():
            self._await(self._win, seconds=self._overtime())
        if self._win.done() and not self._is_over() and (win := self._win.result()):
            return win
        self._await(self._verdict)
        return None

    def _is_over(self) -> bool:
        """Whether the check has ended in a way on which wlog cannot improve."""
        if not self._verdict.done():
            return self._called_off.done()
        if self._called_off.done() or self._verdict.result() != z3.unknown:
            return True
        reason = z3.Solver.reason_unknown(self._solver)
        return any(word in reason for word in ENDED_BY_USER)

    def _overtime(self) -> float:
        elapsed = self.elapsed()
        return max(elapsed, OVERTIME) if self._timeout is None else self._timeout - elapsed

    def _stop(self) -> None:
        """Waits for both racers even through another Ctrl-C, since two threads in one context would corrupt it."""
        try:
            self._verdict.cancel()
            while not self._verdict.done():
                interrupt(self._solver)
                await_any(self._verdict, seconds=INSISTING)
            if self._rival:
                self._rival.stop()
        except BaseException:
            self._stop()
            raise
