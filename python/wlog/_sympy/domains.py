"""Where terms are defined, as sets of SymPy formulas that must all hold.

SymPy evaluates `exp(2*log(x))` to `x**2`, which is defined at more points. The reader compares the domain of the text
with that of the evaluated expression, and states the conditions that the expression lacks.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy  # type: ignore[import-untyped]

from wlog._sympy.binders import Root

Conditions = set[Any]


def compared(term: Any, operator: str) -> Any:
    """The relation of a term with 0, or its truth value if SymPy can decide it for real values of the symbols."""
    coefficient, rest = term.as_coeff_Mul()
    term = sympy.sign(coefficient) * rest
    real = {own: sympy.Dummy(real=True) for own in term.free_symbols if own.is_real is None}
    as_real = term.xreplace(real)
    decided = sympy.Rel(as_real, 0, operator) if as_real.is_real else None
    return decided if decided in (sympy.true, sympy.false) else sympy.Rel(term, 0, operator, evaluate=False)


def nonzero(term: Any) -> Conditions:
    if term.is_Mul:
        return {own for factor in term.args for own in nonzero(factor)}
    if isinstance(term, sympy.Abs) or term.is_Pow and term.exp.is_Rational:
        return nonzero(term.args[0])
    return {compared(term, "!=")}


def is_whole(exponent: Any) -> bool:
    return bool(exponent.is_integer) or isinstance(exponent, sympy.floor | sympy.ceiling)


def needs_whole_case(base: Any, exponent: Any) -> bool:
    """Whether a power is meant to be defined wherever its exponent happens to be whole, as `(-1)**(k/2)` is.

    Any other power with a variable exponent that is not always whole, such as `x**y`, has the domain of the notation.
    """
    if base.is_positive or exponent.is_Number or is_whole(exponent):
        return False
    return bool(base.is_nonpositive) or any(
        is_whole(own) for own in sympy.preorder_traversal(exponent) if isinstance(own, sympy.Expr) and not own.is_Number
    )


def of_power(base: Any, exponent: Any) -> Conditions:
    """The domain of `base^exponent` in the notation."""
    if exponent.is_Integer:
        return nonzero(base) if exponent < 0 else set()
    if exponent.is_Rational:
        return {compared(base, ">" if exponent < 0 else ">=")}
    if is_whole(exponent):
        return {compared(base, "!=") | compared(exponent, ">=")}
    return {compared(base, ">") | compared(base, "==") & compared(exponent, ">")}


DOMAINS: dict[Any, Callable[..., Conditions]] = {
    sympy.Pow: of_power,
    sympy.Mod: lambda _, divisor: nonzero(divisor),
    sympy.log: lambda x: {compared(x, ">")},
    **dict.fromkeys((sympy.tan, sympy.sec), lambda x: nonzero(sympy.cos(x))),
    **dict.fromkeys((sympy.cot, sympy.csc), lambda x: nonzero(sympy.sin(x))),
    **dict.fromkeys((sympy.asin, sympy.acos), lambda x: {compared(x + 1, ">="), compared(x - 1, "<=")}),
    **dict.fromkeys((sympy.asec, sympy.acsc), lambda x: {compared(abs(x) - 1, ">=")}),
    sympy.acosh: lambda x: {compared(x - 1, ">=")},
    sympy.atanh: lambda x: {compared(x + 1, ">"), compared(x - 1, "<")},
    sympy.atan2: lambda y, x: {compared(y, "!=") | compared(x, "!=")},
}


def has_value(term: Any) -> Conditions:
    """The condition for a `Root` or a `Piecewise`, which SymPy evaluates to `nan` outside its domain."""
    if isinstance(term, sympy.Piecewise):
        is_exhaustive = term.args[-1].cond == sympy.true
        if is_exhaustive and not any(domain(case.expr) for case in term.args):
            return set()
    return {sympy.Eq(term, term, evaluate=False)} if isinstance(term, Root | sympy.Piecewise) else set()


def domain(*terms: Any) -> Conditions:
    """Conditions that hold wherever wlog takes all the terms to be defined."""
    found: Conditions = set()
    pending, seen = list(terms), set()
    while pending:
        term = pending.pop()
        if term in seen:
            continue
        seen.add(term)
        found |= {sympy.false} if term is sympy.nan else has_value(term)
        if type(term) in DOMAINS and not (term.is_Pow and needs_whole_case(*term.args)):
            found |= DOMAINS[type(term)](*term.args)
        pending += [] if isinstance(term, sympy.Piecewise) else term.args
    for positive in [own.lhs for own in found if isinstance(own, sympy.StrictGreaterThan)]:
        found |= {compared(positive, ">="), *nonzero(positive)}
    return found - {sympy.true}
