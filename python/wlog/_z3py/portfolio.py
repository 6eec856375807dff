"""One check as a portfolio of two: z3 searches on the user's own solver, and wlog on a copy of the formulas.

Each has a thread, and the caller's thread waits for both, so that it can take Ctrl-C. z3 starts alone, since it answers
most checks before wlog has written its script. The first verdict wins. If z3 gives up of its own accord, wlog goes on
for a short time, and only if the query is nonlinear outside its axioms.

Under z3's `rlimit`, no verdict may depend on the clock. So wlog does not interrupt z3, because what z3 learns in one
check affects the next. The verdict is then z3's if it has one, and otherwise what wlog finds within a fixed effort.
"""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import z3  # type: ignore[import-untyped]

from wlog._threads import report_faults, start_thread, wait_for_any
from wlog._z3py.copies import CopiedFormulas
from wlog._z3py.limits import Limits
from wlog._z3py.original import INTERRUPT_INTERVAL, Z3Solver, interrupt
from wlog._z3py.task import Answer, WlogTask

# z3 runs alone for at least this many seconds. It answers most checks in that time, and then wlog never starts.
SHORTEST_HEAD_START = 0.002
# After a check that z3 decided, its next head start is this many times as long as that check took, up to the longest.
# So in a series of similar checks, z3 never shares the machine with wlog.
HEAD_START_FACTOR = 4
LONGEST_HEAD_START = 0.1
# Words in z3's reason for `unknown` when it has not given up of its own accord. The first kind always ends wlog's
# search too. The second kind does unless `rlimit` is set, where wlog may finish its effort. z3 also says "canceled" at
# its timeout, but wlog's own deadline covers that.
CLOCK_REASONS = ("timeout", "interrupted")
RESOURCE_REASONS = ("resource", "canceled", "memory", "max-conflicts")


@dataclass
class PreviousCheck:
    """What a solver's next check needs to know of the one before."""

    z3_seconds: float = 0.0
    """The time in which z3 decided it, or 0 if z3 did not."""
    wlog_answer: Future[Answer | None] | None = None
    """The result of wlog's last thread, which may still be winding up."""


class Portfolio:
    def __init__(
        self, solver: Z3Solver, copies: CopiedFormulas | None, limits: Limits, previous: PreviousCheck
    ) -> None:
        """Without `copies` of the formulas, z3 runs alone. `run` updates `previous` for the next check."""
        self._solver = solver
        self._copies = copies
        self._limits = limits
        self._previous = previous
        self._start = time.monotonic()
        self._task: WlogTask | None = None
        self._z3_verdict: Future[z3.CheckSatResult] = Future()
        self._wlog_answer: Future[Answer | None] = Future()
        self._cancelled: Future[None] = Future()

    def run(self, assumptions: Sequence[z3.BoolRef]) -> Answer | z3.CheckSatResult:
        """wlog's answer if that wins, and else z3's verdict. However this ends, both contexts are free by then."""
        try:
            start_thread(lambda: Z3Solver.check(self._solver, *assumptions), self._z3_verdict)
            answer = self._wait_for_wlog()
            if answer is None:
                self._wait(self._z3_verdict)
        finally:
            self._stop()
        if self._task:
            report_faults(self._task.faults())
        self._previous.z3_seconds = self._elapsed() if answer is None and self._has_z3_decided() else 0.0
        return answer or (z3.unknown if self._z3_verdict.cancelled() else self._z3_verdict.result())

    def cancel(self) -> None:
        """Ends the check from another thread."""
        with suppress(InvalidStateError):
            self._cancelled.set_result(None)

    def _wait_for_wlog(self) -> Answer | None:
        """Starts wlog's task if z3 takes long or gives up, and waits for its answer for as long as the rules allow."""
        waits_for_z3 = self._limits.rlimit is not None
        if self._copies is None or (waits_for_z3 and self._limits.after_unknown == 0):
            return None
        self._wait(self._z3_verdict, seconds=self._head_start())
        # wlog's previous thread must end before the next starts, or on a busy machine the threads would pile up.
        if winding_up := self._previous.wlog_answer:
            self._wait(self._z3_verdict, winding_up)
            if not self._is_over():
                self._wait(winding_up)
        if self._is_over():
            return None
        self._task = WlogTask(self._copies, self._limits, only_if_nonlinear=waits_for_z3 or self._z3_verdict.done())
        self._previous.wlog_answer = self._wlog_answer
        start_thread(self._task.run, self._wlog_answer)

        if waits_for_z3:
            self._wait(self._z3_verdict)
        else:
            self._wait(self._z3_verdict, self._wlog_answer)
        if not self._is_over():
            self._wait_after_unknown(self._task)
        return self._wlog_answer.result() if self._wlog_answer.done() and not self._has_z3_decided() else None

    def _wait_after_unknown(self, task: WlogTask) -> None:
        """Gives the task its time after z3 has given up. This returns at once if the task has ended."""
        # Under `rlimit`, the task's effort already stands for the time after `unknown`.
        seconds = self._limits.after_unknown if self._limits.rlimit is None else math.inf
        deadline = min(self._elapsed() + seconds, self._limits.timeout or math.inf)
        self._wait(task.is_nonlinear, self._wlog_answer, seconds=deadline - self._elapsed())
        if task.is_nonlinear.done() and task.is_nonlinear.result():
            self._wait(self._wlog_answer, seconds=deadline - self._elapsed())

    def _is_over(self) -> bool:
        """Whether the check has ended in a way that leaves nothing for wlog to do."""
        if self._cancelled.done() or not self._z3_verdict.done():
            return self._cancelled.done()
        if self._has_z3_decided() or self._limits.after_unknown == 0:
            return True
        reason = Z3Solver.reason_unknown(self._solver)
        final_reasons = CLOCK_REASONS + RESOURCE_REASONS if self._limits.rlimit is None else CLOCK_REASONS
        return any(word in reason for word in final_reasons)

    def _has_z3_decided(self) -> bool:
        return self._z3_verdict.done() and not self._z3_verdict.cancelled() and self._z3_verdict.result() != z3.unknown

    def _head_start(self) -> float:
        longest = min(LONGEST_HEAD_START, (self._limits.timeout or math.inf) / HEAD_START_FACTOR)
        return max(SHORTEST_HEAD_START, min(HEAD_START_FACTOR * self._previous.z3_seconds, longest))

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    def _wait(self, *futures: Future[Any], seconds: float = math.inf) -> None:
        wait_for_any(*futures, self._cancelled, seconds=seconds)

    def _stop(self) -> None:
        """Stops z3 and wlog. This goes on through another Ctrl-C, since two threads in one context would corrupt it."""
        try:
            self._z3_verdict.cancel()
            self._wlog_answer.cancel()
            while not self._z3_verdict.done():
                interrupt(self._solver)
                wait_for_any(self._z3_verdict, seconds=INTERRUPT_INTERVAL)
            if self._task:
                self._task.stop()
        except BaseException:
            self._stop()
            raise
