"""What wlog knows about one z3 solver: its tracked assertions, its limits, and the answer to its last check."""

from collections.abc import Sequence
from typing import NamedTuple

import z3  # type: ignore[import-untyped]

from wlog._z3py.copies import CopiedFormulas
from wlog._z3py.limits import Limits, default_after_unknown
from wlog._z3py.original import Z3Solver
from wlog._z3py.portfolio import Portfolio, PreviousCheck
from wlog._z3py.task import Answer, Refuted, Satisfied

# z3 keeps `timeout` and `rlimit` as unsigned numbers of 32 bits, and takes both 0 and the largest for no limit.
UNSIGNED_MAX = 2**32 - 1


class TrackedAssertion(NamedTuple):
    """z3 asserts that the label implies the user's formula, and assumes the label at each check."""

    label: z3.BoolRef
    depth: int
    """The number of scopes that were open when it was asserted."""


class SolverState:
    def __init__(self) -> None:
        self.tracked: list[TrackedAssertion] = []
        self.z3_limits: dict[str, int] = {}
        """The values of `timeout` and `rlimit`, if they were set on this solver."""
        self.after_unknown: float | None = None
        self.has_hidden_constraints = False
        """Whether z3 may enforce more than `assertions()` and the tracked assertions say. z3 then decides alone."""
        self.answer: Answer | None = None
        """wlog's answer to the last check, if that check was not left to z3."""
        self.assumptions: list[z3.BoolRef] = []
        """The labels of the tracked assertions at the last check, and then the assumptions of that check."""
        self._copies: CopiedFormulas | None = None
        self._previous = PreviousCheck()
        self._running: Portfolio | None = None

    def check(self, solver: Z3Solver, assumptions: Sequence[z3.BoolRef]) -> z3.CheckSatResult:
        self.assumptions = [*(tracked.label for tracked in self.tracked), *assumptions]
        self.answer = None
        result = self._run(solver, self._updated_copies(solver), assumptions)
        if not isinstance(result, Answer):
            return result
        self.answer = result
        return z3.sat if isinstance(result, Satisfied) else z3.unsat

    def repeat_with_z3(self, solver: Z3Solver) -> None:
        """Has z3 alone decide the last check again, so that it can answer questions about its own search."""
        self.answer = None
        self._run(solver, None, self.assumptions)

    def cancel(self) -> None:
        """Ends the check that another thread is running, if there is one."""
        if portfolio := self._running:
            portfolio.cancel()

    def core(self) -> list[z3.BoolRef]:
        """Assumptions of wlog's last check that are unsatisfiable together with the assertions. None after `sat`."""
        indices = self.answer.core(len(self.assumptions)) if isinstance(self.answer, Refuted) else []
        return list(dict.fromkeys(self.assumptions[index] for index in indices))

    def drop_popped(self, solver: Z3Solver) -> None:
        """Forgets the assertions that the solver has just dropped."""
        if self._copies:
            self._copies.truncate(len(Z3Solver.assertions(solver)))
        depth = Z3Solver.num_scopes(solver)
        while self.tracked and self.tracked[-1].depth > depth:
            self.tracked.pop()

    def reset(self) -> None:
        self._copies = None
        self.tracked.clear()
        self.answer = None

    def may_have_hidden_constraints(self, solver: Z3Solver) -> bool:
        # A `UserPropagateBase` attaches itself to z3's C object, and only z3py's private list of them tells.
        closures = z3.z3._prop_closures
        propagators = [] if closures is None else list(closures.bases.values())
        return self.has_hidden_constraints or any(propagator.solver is solver for propagator in propagators)

    def _run(
        self, solver: Z3Solver, copies: CopiedFormulas | None, assumptions: Sequence[z3.BoolRef]
    ) -> Answer | z3.CheckSatResult:
        self._running = Portfolio(solver, copies, self._limits(), self._previous)
        try:
            return self._running.run(assumptions)
        finally:
            self._running = None

    def _limits(self) -> Limits:
        milliseconds = self._z3_limit("timeout")
        return Limits(
            timeout=None if milliseconds is None else milliseconds / 1000,
            rlimit=self._z3_limit("rlimit"),
            after_unknown=default_after_unknown() if self.after_unknown is None else self.after_unknown,
        )

    def _z3_limit(self, name: str) -> int | None:
        """The solver's own value of a limit, or else the global one."""
        value = self.z3_limits[name] if name in self.z3_limits else int(z3.get_param(name))
        value &= UNSIGNED_MAX
        return None if value in (0, UNSIGNED_MAX) else value

    def _updated_copies(self, solver: Z3Solver) -> CopiedFormulas | None:
        """The formulas that wlog is to decide, or None if they might not be the whole of z3's problem."""
        if self.may_have_hidden_constraints(solver):
            return None
        self._copies = self._copies or CopiedFormulas(solver.ctx)
        try:
            self._copies.update(Z3Solver.assertions(solver), self.assumptions)
        except z3.Z3Exception:
            return None
        return self._copies
