"""z3py's own solver class, under a name that keeps its meaning.

After `wlog.install()`, or `z3.Solver = wlog.Solver`, the name `z3.Solver` means wlog's class. If wlog asked z3 through
that name, each check would start another check without end. So wlog reaches z3's solver only through this file.
"""

from contextlib import suppress
from typing import TypeAlias

import z3  # type: ignore[import-untyped]

# `wlog.Solver` derives from this class, so this line has run before anyone can put `wlog.Solver` in its place.
Z3Solver: TypeAlias = z3.z3.Solver
# z3 misses an interruption that comes before its search has begun, so wlog repeats it after this many seconds.
INTERRUPT_INTERVAL = 0.001


def interrupt(solver: Z3Solver) -> None:
    """Asks z3 to end the check that another thread runs on this solver."""
    # z3py raises here whatever error the other thread has just left in the context.
    with suppress(z3.Z3Exception):
        Z3Solver.interrupt(solver)
