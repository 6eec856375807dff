"""A copy of a solver's assertions in a second z3 context.

Only one thread at a time may use a context. z3 searches in the user's context, so wlog's thread reads this copy.
"""

from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import z3  # type: ignore[import-untyped]

from wlog._z3py.nonlinear import has_nonlinear_term

# A context takes milliseconds to make, so all solvers of one context share one second context.
SECOND_CONTEXTS: WeakKeyDictionary[z3.Context, z3.Context] = WeakKeyDictionary()


def second_context(context: z3.Context) -> z3.Context:
    if context not in SECOND_CONTEXTS:
        SECOND_CONTEXTS[context] = z3.Context()
        # Python may free a term on any thread, also while z3 works in the term's context.
        z3.Z3_enable_concurrent_dec_ref(context.ref())
        z3.Z3_enable_concurrent_dec_ref(SECOND_CONTEXTS[context].ref())
    return SECOND_CONTEXTS[context]


def extend(target: z3.AstVector, source: z3.AstVector, start: int = 0) -> None:
    """Appends `source[start:]` to `target`, without making a z3py object for each term."""
    context = source.ctx.ref()
    for at in range(start, len(source)):
        z3.Z3_ast_vector_push(context, target.vector, z3.Z3_ast_vector_get(context, source.vector, at))


class CopiedFormulas:
    """The formulas of a solver's last check. Each assertion is copied once, however many checks it takes part in."""

    def __init__(self, context: z3.Context) -> None:
        self.formulas = z3.AstVector(ctx=second_context(context))
        """The assertions, and after them the assumptions of the last check."""
        self._assertion_count = 0
        # This many formulas at the start are known to be linear, or axioms.
        self._linear_count = 0

    def truncate(self, count: int) -> None:
        """Forgets all formulas but the first `count` assertions. The solver must call this whenever it drops any."""
        self._assertion_count = min(self._assertion_count, count)
        self._linear_count = min(self._linear_count, self._assertion_count)
        self.formulas.resize(self._assertion_count)

    def update(self, assertions: z3.AstVector, assumptions: Sequence[z3.BoolRef]) -> None:
        """Copies the assertions that are new since the last check, and the assumptions of this check."""
        self.truncate(len(assertions))
        new = z3.AstVector(ctx=assertions.ctx)
        extend(new, assertions, self._assertion_count)
        for assumption in assumptions:
            new.push(assumption)
        if len(new) > 0:
            extend(self.formulas, new.translate(self.formulas.ctx))
        self._assertion_count = len(assertions)

    def is_nonlinear(self, poll: Callable[[], None]) -> bool:
        """Whether the formulas are nonlinear outside their axioms. `poll` is called often, and may raise."""
        context = self.formulas.ctx.ref()
        seen: dict[int, bool] = {}
        for at in range(self._linear_count, len(self.formulas)):
            if has_nonlinear_term(context, z3.Z3_ast_vector_get(context, self.formulas.vector, at), seen, poll):
                return True
            self._linear_count = at + 1
        return False
