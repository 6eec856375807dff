"""`wlog.install` and `wlog.uninstall`, which put wlog's solver in the place of z3py's and take it out again."""

from types import ModuleType

import z3  # type: ignore[import-untyped]

from wlog._z3py.solver import Solver, SolverFor

# Users import from the package `z3`. z3py's own functions, such as `prove` and `solve`, look `Solver` up in the module
# that defines them at each call, so they need no replacement.
MODULES = (z3, z3.z3, z3.z3util)
REPLACEMENTS = {"Solver": Solver, "SolverFor": SolverFor}

# What each name meant before `install`. This is empty while wlog is not installed.
replaced: dict[tuple[ModuleType, str], object] = {}


def install() -> None:
    """Makes z3py's `Solver`, `SolverFor`, `prove` and `solve` use wlog. A second call changes nothing.

    Call it before importing code that says `from z3 import Solver`, since such code keeps the class that it got.
    """
    for module in MODULES:
        for name, replacement in REPLACEMENTS.items():
            replaced.setdefault((module, name), getattr(module, name))
            setattr(module, name, replacement)


def uninstall() -> None:
    """Gives z3py its own names back. Solvers that were made in the meantime keep using wlog."""
    while replaced:
        (module, name), original = replaced.popitem()
        setattr(module, name, original)
