"""wlog stands in front of SMT solvers for real arithmetic.

`solve`, `reduce`, `simplify` and `inspect` take SMT-LIB or z3py formulas. `Solver` and `SolverFor` replace z3py's
functions of those names, and `install()` makes a whole program use them. Only these, and `uninstall`, need z3py.

>>> import wlog
>>> wlog.solve("(declare-const x Real) (assert (= (* 3 x) 1))").model["x"]
Fraction(1, 3)
"""

from typing import TYPE_CHECKING

from wlog._algebraic import Algebraic
from wlog._calls import Problem, inspect, reduce, simplify, solve
from wlog._errors import Error, InputError, InternalError, NoModelError, OptionError, TermError
from wlog._model import Model, Value
from wlog._native import VERSION
from wlog._options import Options
from wlog._results import Check, Group, Inspection, Reduced, Simplified, Solved, Verdict

__version__ = VERSION

# The names that need z3py are left out, so that `from wlog import *` works without it.
__all__ = [
    "Algebraic",
    "Check",
    "Error",
    "Group",
    "InputError",
    "Inspection",
    "InternalError",
    "Model",
    "NoModelError",
    "OptionError",
    "Options",
    "Problem",
    "Reduced",
    "Simplified",
    "Solved",
    "TermError",
    "Value",
    "Verdict",
    "inspect",
    "reduce",
    "simplify",
    "solve",
]

if TYPE_CHECKING:
    from wlog._z3py.install import install as install
    from wlog._z3py.install import uninstall as uninstall
    from wlog._z3py.solver import Solver as Solver
    from wlog._z3py.solver import SolverFor as SolverFor
else:

    def __getattr__(name: str) -> object:
        """Imports z3py only when one of the names that need it is first used."""
        if name not in ("Solver", "SolverFor", "install", "uninstall"):
            raise AttributeError(f"module 'wlog' has no attribute {name!r}")
        try:
            from wlog._z3py import install, solver
        except ModuleNotFoundError as error:
            raise ImportError(f"wlog.{name} needs z3py: pip install z3-solver") from error
        return getattr(solver if name.startswith("Solver") else install, name)
