"""The expressions that SymPy lacks: quantifiers, and numbered roots of polynomials with parameters."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any, ClassVar

import sympy  # type: ignore[import-untyped]
from sympy.logic.boolalg import Boolean  # type: ignore[import-untyped]
from sympy.polys.polyerrors import BasePolynomialError  # type: ignore[import-untyped]
from sympy.printing.precedence import PRECEDENCE  # type: ignore[import-untyped]

from wlog._errors import TermError


class Binder(sympy.Basic):  # type: ignore[misc]
    """An expression that binds the symbols in `bound_symbols` in all its arguments."""

    @property
    def free_symbols(self) -> set[Any]:
        return {symbol for argument in self.args for symbol in argument.free_symbols} - set(self.bound_symbols)

    def _eval_subs(self, old: Any, new: Any) -> Any:
        bound = set(self.bound_symbols)
        if bound & old.free_symbols:
            return self
        renamed = {own: sympy.Dummy(own.name, **own.assumptions0) for own in bound & new.free_symbols}
        return self.func(*(argument.xreplace(renamed)._subs(old, new) for argument in self.args))

    def _pretty(self, printer: Any) -> Any:
        return printer._helper_print_function(self.func, self.args, func_name=type(self).__name__)


class Quantifier(Binder, Boolean):  # type: ignore[misc]
    """Its arguments are the variables, the body and, if it counts solutions, the count.

    A variable ranges over the real numbers that satisfy its symbol's assumptions.
    """

    words: ClassVar[str]
    sign: ClassVar[str]
    precedence = PRECEDENCE["Atom"]

    def __new__(cls, variables: Any, body: Any, *count: Any) -> Any:
        variables = tuple(variables) if isinstance(variables, Iterable) else (variables,)
        if not variables or not all(isinstance(own, sympy.Symbol) for own in variables):
            raise TermError(None, f"a quantifier binds one or several symbols, not {variables!r}")
        if len(set(variables)) < len(variables):
            raise TermError(None, f"a quantifier binds each symbol once, but got {variables!r}")
        if not isinstance(body, Boolean):
            raise not_a_formula(None, body)
        if not all(isinstance(own, Integral) and int(own) >= 0 for own in count):
            raise TermError(None, f"a count is a whole number from 0 up, not {count[0]!r}")
        return sympy.Basic.__new__(cls, sympy.Tuple(*variables), body, *map(sympy.Integer, count))

    @property
    def bound_symbols(self) -> list[Any]:
        return list(self.args[0])

    @property
    def body(self) -> Any:
        return self.args[1]

    @property
    def binary_symbols(self) -> set[Any]:
        return set(self.body.binary_symbols) - set(self.bound_symbols)

    def _latex(self, printer: Any) -> str:
        sign = self.sign + "".join(f" {count}}}" for count in self.args[2:])
        variables = ", ".join(printer._print(own) + latex_of_range(own) for own in self.bound_symbols)
        return rf"\left({sign}\, {variables} \colon {printer._print(self.body)}\right)"


class ForAll(Quantifier):
    words, sign = "forall", r"\forall"


class Exists(Quantifier):
    words, sign = "exists", r"\exists"


class Exactly(Quantifier):
    words, sign = "exists exactly", r"\exists^{="


class AtLeast(Quantifier):
    words, sign = "exists at least", r"\exists^{\geq"


class AtMost(Quantifier):
    words, sign = "exists at most", r"\exists^{\leq"


def latex_of_range(symbol: Any) -> str:
    signs = {"positive": ">", "negative": "<", "nonnegative": r"\geq", "nonpositive": r"\leq", "nonzero": r"\neq"}
    sign = next((f" {sign} 0" for fact, sign in signs.items() if symbol.assumptions0.get(fact)), "")
    return rf" \in \mathbb{{Z}}_{{{sign}}}" if symbol.is_integer else sign


def not_a_formula(index: int | None, value: object) -> TermError:
    if isinstance(value, bool):
        return TermError(index, f"it is Python's {value}, which == and != give at once; write Eq(a, b) or Ne(a, b)")
    return TermError(index, f"{value} is not a formula; an equation is written Eq(a, b)")


def forall(variables: Any, body: Any) -> Any:
    """The SymPy formula that `body` holds for all values of a symbol, or of several."""
    return ForAll(variables, body)


def exists(
    variables: Any, body: Any, *, exactly: int | None = None, at_least: int | None = None, at_most: int | None = None
) -> Any:
    """The SymPy formula that `body` holds for some values of a symbol or of several, or for a number of such values."""
    counts = {Exactly: exactly, AtLeast: at_least, AtMost: at_most}
    plain = Exists(variables, body)
    counted = [kind(*plain.args, count) for kind, count in counts.items() if count is not None]
    return sympy.And(*counted) if counted else plain


class Root(Binder, sympy.Expr):  # type: ignore[misc]
    """`Root(p, x, k)` is the `k`-th smallest of the distinct real roots of the polynomial `p` in `x`, counted from 1.

    Once the coefficients are numbers, it becomes a radical or a `CRootOf`, or `nan` if there is no such root.
    """

    is_commutative = True

    def __new__(cls, polynomial: Any, variable: Any, index: Any) -> Any:
        polynomial = sympy.sympify(polynomial, strict=True)
        is_polynomial = isinstance(polynomial, sympy.Expr) and isinstance(variable, sympy.Symbol)
        if not (
            is_polynomial and polynomial.is_polynomial(variable) and isinstance(index, Integral) and int(index) > 0
        ):
            raise TermError(None, "Root takes a polynomial, its variable, and a whole number from 1 up")
        roots = real_roots(polynomial, variable) if polynomial.free_symbols <= {variable} else None
        if roots is not None:
            return roots[int(index) - 1] if int(index) <= len(roots) else sympy.nan
        return sympy.Expr.__new__(cls, polynomial, variable, sympy.Integer(index))

    @property
    def bound_symbols(self) -> list[Any]:
        return [self.args[1]]

    def _eval_derivative(self, parameter: Any) -> Any:
        """The implicit derivative, which holds where the root is simple."""
        polynomial, variable, _ = self.args
        if parameter == variable:
            return sympy.S.Zero
        return (-polynomial.diff(parameter) / polynomial.diff(variable)).subs(variable, self)

    def _latex(self, printer: Any) -> str:
        polynomial, variable, index = map(printer._print, self.args)
        return rf"\operatorname{{root}}_{{{index}}}\left({polynomial}, {variable}\right)"


def shown_value(number: Any) -> Any:
    """A Float as the rational number that its digits show, so that 0.1 is 1/10."""
    return sympy.Rational(str(number))


def real_roots(polynomial: Any, variable: Any) -> list[Any] | None:
    """The distinct real roots in ascending order, or None if SymPy cannot isolate them for such coefficients."""
    exact = polynomial.xreplace({number: shown_value(number) for number in polynomial.atoms(sympy.Float)})
    try:
        poly = sympy.Poly(exact, variable, extension=True)
        return [root for root, _ in poly.real_roots(multiple=False)] if poly.degree() > 0 else []
    except (BasePolynomialError, NotImplementedError):
        return None
