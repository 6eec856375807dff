"""A copy of a solver's assertions, which wlog can read while z3 works. Only one thread may use a context of z3's."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import z3  # type: ignore[import-untyped]

# A context takes milliseconds to make, so all solvers of one share the other.
SHADOWS: WeakKeyDictionary[z3.Context, z3.Context] = WeakKeyDictionary()


def shadow_of(context: z3.Context) -> z3.Context:
    if context not in SHADOWS:
        SHADOWS[context] = z3.Context()
        # Python may free a term on any thread, also while z3 works in its context.
        z3.Z3_enable_concurrent_dec_ref(context.ref())
        z3.Z3_enable_concurrent_dec_ref(SHADOWS[context].ref())
    return SHADOWS[context]


def extend(target: z3.AstVector, source: z3.AstVector, start: int = 0) -> None:
    context = source.ctx.ref()
    for at in range(start, len(source)):
        z3.Z3_ast_vector_push(context, target.vector, z3.Z3_ast_vector_get(context, source.vector, at))


class Copies:
    def __init__(self, context: z3.Context) -> None:
        self.formulas = z3.AstVector(ctx=shadow_of(context))
        """The assertions, and after them the assumptions of the last check."""
        self._assertions = 0

    def keep(self, count: int) -> None:
        """Forgets all but the first assertions."""
        self._assertions = min(self._assertions, count)
        self.formulas.resize(self._assertions)

    def update(self, assertions: z3.AstVector, assumptions: Sequence[z3.BoolRef]) -> None:
        """Copies what is new since the last check."""
        self.keep(len(assertions))
        new = z3.AstVector(ctx=assertions.ctx)
        extend(new, assertions, self._assertions)
        for assumption in assumptions:
            new.push(assumption)
        if len(new) > 0:
            extend(self.formulas, new.translate(self.formulas.ctx))
        self._assertions = len(assertions)
