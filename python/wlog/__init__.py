"""wlog stands in front of SMT solvers for real arithmetic.

`solve`, `prove`, `simplify`, `reduce`, `inspect` and `plot` take SMT-LIB, mathematical notation, SymPy formulas or z3py
formulas. `maximize` and `minimize` take notation or SymPy, and `forall`, `exists` and `Root` add to SymPy what it lacks.
`Solver` and `SolverFor` replace z3py's functions of those names, and `install()` makes a whole program use them.
SymPy and z3py are needed only where their expressions are used.

>>> import wlog
>>> wlog.solve("(declare-const x Real) (assert (= (* 3 x) 1))").model["x"]
Fraction(1, 3)
"""

from typing import TYPE_CHECKING

from wlog._algebraic import Algebraic
from wlog._calls import inspect, prove, reduce, simplify, solve
from wlog._errors import Error, InputError, InternalError, NoModelError, OptionError, PlotError, TermError
from wlog._model import Model, Point, Value
from wlog._native import VERSION
from wlog._optima import Case, Optimum, ParametricOptimum, maximize, minimize
from wlog._options import Options
from wlog._plot import plot
from wlog._results import Check, Group, Inspection, Plot, Proved, Reduced, Simplified, Solved, Verdict
from wlog._source import Problem

__version__ = VERSION

# The names that need SymPy or z3py are left out, so that `from wlog import *` works without those.
__all__ = [
    "Algebraic",
    "Case",
    "Check",
    "Error",
    "Group",
    "InputError",
    "Inspection",
    "InternalError",
    "Model",
    "NoModelError",
    "Optimum",
    "OptionError",
    "Options",
    "ParametricOptimum",
    "Plot",
    "PlotError",
    "Point",
    "Problem",
    "Proved",
    "Reduced",
    "Simplified",
    "Solved",
    "TermError",
    "Value",
    "Verdict",
    "inspect",
    "maximize",
    "minimize",
    "plot",
    "prove",
    "reduce",
    "simplify",
    "solve",
]

if TYPE_CHECKING:
    from wlog._sympy.binders import Quantifier as Quantifier
    from wlog._sympy.binders import Root as Root
    from wlog._sympy.binders import exists as exists
    from wlog._sympy.binders import forall as forall
    from wlog._z3py.install import install as install
    from wlog._z3py.install import uninstall as uninstall
    from wlog._z3py.solver import Solver as Solver
    from wlog._z3py.solver import SolverFor as SolverFor
else:

    def __getattr__(name: str) -> object:
        """Imports SymPy or z3py only when one of the names that need it is first used."""
        if name in ("Quantifier", "Root", "exists", "forall"):
            from wlog._notation import require_sympy

            require_sympy(f"wlog.{name}")
            from wlog._sympy import binders

            return getattr(binders, name)
        if name not in ("Solver", "SolverFor", "install", "uninstall"):
            raise AttributeError(f"module 'wlog' has no attribute {name!r}")
        try:
            from wlog._z3py import install, solver
        except ModuleNotFoundError as error:
            raise ImportError(f"wlog.{name} needs z3py: pip install z3-solver") from error
        return getattr(solver if name.startswith("Solver") else install, name)
