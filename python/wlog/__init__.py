"""wlog stands in front of SMT solvers for real arithmetic.

`solve`, `reduce`, `simplify` and `inspect` take SMT-LIB or z3py formulas. `Solver` replaces `z3.Solver`, and is the only
name that needs z3py.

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

# `Solver` is left out so that `from wlog import *` works without z3py.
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
    from wlog._z3py.solver import Solver as Solver
else:

    def __getattr__(name: str) -> type:
        if name != "Solver":
            raise AttributeError(f"module 'wlog' has no attribute {name!r}")
        try:
            from wlog._z3py.solver import Solver
        except ModuleNotFoundError as error:
            raise ImportError("wlog.Solver needs z3py: pip install z3-solver") from error
        return Solver
