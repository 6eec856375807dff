"""Writes SymPy expressions in wlog's notation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import pairwise
from typing import Any

import sympy  # type: ignore[import-untyped]
from sympy.core.relational import Relational  # type: ignore[import-untyped]
from sympy.logic.boolalg import Boolean, BooleanAtom  # type: ignore[import-untyped]
from sympy.printing.str import StrPrinter  # type: ignore[import-untyped]

from wlog._errors import TermError
from wlog._notation import quoted
from wlog._sympy.assumptions import conditions
from wlog._sympy.binders import Quantifier, Root, not_a_formula, shown_value
from wlog._sympy.domains import is_whole, needs_whole_case

# The functions that mean the same in the notation, with their names there.
FUNCTIONS = {
    **{
        getattr(sympy, name): name
        for name in ("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan", "atan2")
    },
    **{getattr(sympy, name): name for name in ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "floor")},
    sympy.asec: "arcsec",
    sympy.acsc: "arccsc",
    sympy.ceiling: "ceil",
    sympy.Abs: "abs",
    sympy.Min: "min",
    sympy.Max: "max",
}

# The other functions, in terms of their arguments.
DEFINITIONS = {
    sympy.sign: "(if {0} > 0 then 1 else if {0} < 0 then -1 else 0*{0})",
    sympy.frac: "({0} - floor({0}))",
    sympy.Mod: "({0} - {1}*floor({0}/{1}))",
    sympy.acot: "(if {0} = 0 then pi/2 else atan(1/{0}))",
    sympy.coth: "(1/tanh({0}))",
    sympy.sech: "(1/cosh({0}))",
    sympy.csch: "(1/sinh({0}))",
    sympy.acoth: "atanh(1/{0})",
    sympy.UnevaluatedExpr: "{0}",
}

CONSTANTS = {sympy.pi: "pi", sympy.E: "euler", sympy.GoldenRatio: "((1 + sqrt(5))/2)", sympy.nan: "(1/0)"}

# `StrPrinter` writes every other expression too, but wlog would misread that text: it would take `I` for a variable.
ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Rational, sympy.Float, sympy.Symbol, sympy.Piecewise, Root)


def printable_name(symbol: Any) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in symbol.name) or "_"


class SymbolNames:
    """Gives each symbol of one call its own name. SymPy tells symbols of one name apart by their assumptions."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self.symbols: dict[str, Any] = {}
        self._names: dict[Any, str] = {}
        self._reserved = frozenset(reserved)

    def of(self, symbol: Any) -> str:
        if symbol not in self._names:
            name = printable_name(symbol)
            while name in self.symbols or name in self._reserved:
                name += "'"
            self.symbols[name] = symbol
            self._names[symbol] = name
        return self._names[symbol]


class NotationPrinter(StrPrinter):  # type: ignore[misc]
    """Writes the formulas and terms of one text, and remembers their free symbols."""

    printmethod = None

    def __init__(self, names: SymbolNames) -> None:
        super().__init__({"order": "none"})
        self._symbol_names = names
        # For each symbol that is free in the current scope, whether it is used as a formula.
        self._is_boolean: dict[Any, bool] = {}
        # The variables of the enclosing roots. Their names are local, so that they take none from the user's symbols.
        self._root_variables: dict[Any, str] = {}

    def declarations(self) -> list[str]:
        """A statement for each free symbol so far, in the order of their names."""
        return [self._declared(symbol, self._is_boolean[symbol]) for symbol in self._free_symbols()]

    def assumptions(self) -> list[str]:
        """The formulas that the assumptions of the free symbols so far stand for."""
        return [own for symbol in self._free_symbols() for own in conditions(symbol, self._name(symbol))]

    def mention(self, symbol: Any) -> str:
        """Makes a symbol free in the text. It is a number unless a formula has used it otherwise."""
        self._is_boolean.setdefault(symbol, False)
        return self._name(symbol)

    def _free_symbols(self) -> list[Any]:
        return sorted(self._is_boolean, key=self._symbol_names.of)

    def _name(self, symbol: Any) -> str:
        return quoted(self._root_variables.get(symbol) or self._symbol_names.of(symbol))

    def _declared(self, symbol: Any, is_boolean: bool) -> str:
        return f"{'boolean' if is_boolean else 'integer' if symbol.is_integer else 'real'} {self._name(symbol)}"

    def _used(self, symbol: Any, is_boolean: bool) -> str:
        if self._is_boolean.setdefault(symbol, is_boolean) != is_boolean:
            raise TermError(None, f"{symbol} is used both as a number and as a formula")
        return self._name(symbol)

    @contextmanager
    def _binding(self, symbols: list[Any]) -> Iterator[dict[Any, bool]]:
        """A scope in which the symbols are bound. After it, the result says which of them were used as formulas."""
        outer = {symbol: self._is_boolean.pop(symbol) for symbol in symbols if symbol in self._is_boolean}
        inner: dict[Any, bool] = {}
        yield inner
        inner.update({symbol: self._is_boolean.pop(symbol, False) for symbol in symbols})
        self._is_boolean.update(outer)

    def formula(self, formula: Any) -> str:
        """The text, which can stand as an operand of any connective."""
        if isinstance(formula, sympy.Symbol):
            return self._used(formula, True)
        if isinstance(formula, BooleanAtom):
            return "true" if formula else "false"
        if isinstance(formula, Relational):
            return f"({self._relation(formula)})"
        if isinstance(formula, Quantifier):
            return f"({self._quantified(formula)})"
        if isinstance(formula, sympy.Contains) and isinstance(formula.args[1], sympy.Set):
            return f"({self._membership(*formula.args)})"
        if type(formula) in CONNECTIVES:
            return f"({CONNECTIVES[type(formula)]([self.formula(operand) for operand in formula.args])})"
        raise unsupported(formula) if isinstance(formula, Boolean) else not_a_formula(None, formula)

    def _relation(self, relation: Any) -> str:
        sides = relation.args
        if any(isinstance(side, Boolean) and not isinstance(side, sympy.Symbol) for side in sides):
            same = " <=> ".join(map(self.formula, sides))
            return same if relation.rel_op == "==" else f"not ({same})"
        finite = [side for side in sides if side not in (sympy.oo, -sympy.oo)]
        if len(finite) == 1:
            # Every real number compares with an infinity as 0 does.
            holds = relation.func(*(0 if side in finite else side for side in sides))
            return f"0*({self._print(finite[0])}) = {0 if holds else 1}"
        return f" {'=' if relation.rel_op == '==' else relation.rel_op} ".join(map(self._print, sides))

    def _compared(self, left: Any, operator: str, right: Any) -> str:
        return self.formula(sympy.Rel(left, right, operator, evaluate=False))

    def _membership(self, term: Any, where: Any) -> str:
        """SymPy's `as_relational` is not used, since it loses elements of a `Range` with symbols in its bounds."""
        if type(where) in SET_OPERATIONS:
            return SET_OPERATIONS[type(where)]([f"({self._membership(term, part)})" for part in where.args])
        if isinstance(where, sympy.Interval):
            above = self._compared(where.start, "<" if where.left_open else "<=", term)
            return f"{above} and {self._compared(term, '<' if where.right_open else '<=', where.end)}"
        if isinstance(where, sympy.FiniteSet):
            return " or ".join(self._compared(term, "==", element) for element in where.args)
        if where in (sympy.S.EmptySet, sympy.S.UniversalSet):
            return self._compared(term, "!=" if where.is_empty else "==", term)
        if where in (sympy.S.Integers, sympy.S.Naturals, sympy.S.Naturals0):
            return f"{self._whole(term)} and {self._compared(where.inf, '<=', term)}"
        if not isinstance(where, sympy.Range):
            raise unsupported(where)
        start, stop, step = where.args
        anchor = next((own for own in (start, stop) if not own.is_infinite), sympy.S.Zero)
        directions = [
            f"({self._compared(step, beyond, 0)} and {self._compared(term, beyond + '=', start)}"
            f" and {self._compared(stop, beyond, term)})"
            for beyond in "><"
        ]
        in_step = f"mod({self.term(term)} - {self.term(anchor)}, {self.term(step)}) = 0"
        return f"{self._whole(anchor)} and {self._whole(step)} and {in_step} and ({' or '.join(directions)})"

    def _whole(self, term: Any) -> str:
        return "floor{0} = {0}".format(self.term(term))

    def _quantified(self, formula: Any) -> str:
        with self._binding(formula.bound_symbols) as is_boolean:
            body = self.formula(formula.body)
        variables = ", ".join(self._declared(symbol, truth) for symbol, truth in is_boolean.items())
        restriction = " and ".join(own for symbol in is_boolean for own in conditions(symbol, self._name(symbol)))
        if restriction:
            body = f"{restriction} {'=>' if formula.words == 'forall' else 'and'} {body}"
        return " ".join([formula.words, *map(str, formula.args[2:]), f"{variables}: {body}"])

    def term(self, term: Any) -> str:
        """The text in brackets."""
        return f"({self._print(term)})"

    def _print(self, term: Any, **settings: Any) -> str:
        kind = type(term)
        if kind is sympy.log and len(term.args) == 2:
            return "(log{}/log{})".format(*map(self.term, term.args))
        if kind is sympy.Mod and term.args[1].is_positive:
            return "mod({}, {})".format(*map(self._print, term.args))
        if kind in FUNCTIONS:
            return f"{FUNCTIONS[kind]}({', '.join(map(self._print, term.args))})"
        if kind in DEFINITIONS:
            return DEFINITIONS[kind].format(*map(self.term, term.args))
        if isinstance(term, ARITHMETIC):
            return str(super()._print(term, **settings))
        if isinstance(term, sympy.Expr) and term in CONSTANTS:
            return CONSTANTS[term]
        if isinstance(term, sympy.CRootOf) and term.is_real:
            # The polynomial is irreducible, and its real roots come first.
            variable = sympy.Dummy("t")
            return self._root(term.poly.as_expr(variable), variable, term.index + 1)
        return self.term(rewritten(term))

    def _print_Symbol(self, symbol: Any) -> str:
        return self._used(symbol, False)

    _print_Dummy = _print_Wild = _print_Symbol

    def _print_Rational(self, number: Any) -> str:
        # Unlike `str`, `Decimal` writes any number of digits.
        numerator = f"{Decimal(int(number.p)):f}"
        return numerator if number.q == 1 else f"{numerator}/{Decimal(int(number.q)):f}"

    _print_Integer = _print_Zero = _print_Rational

    def _print_Float(self, number: Any) -> str:
        return self.term(shown_value(number))

    def _print_Mul(self, product: Any) -> str:
        # `StrPrinter` omits brackets in an unevaluated product. It also writes `a*x**(-y)` as `a/x**y`, which is
        # undefined at other points.
        factors = list(product.args)
        coefficient = factors.pop(0) if factors[0].is_Rational else sympy.S.One
        above = [self._print(sympy.Integer(abs(coefficient.p)))] if abs(coefficient.p) != 1 else []
        below = [self._print(sympy.Integer(coefficient.q))] if coefficient.q != 1 else []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self.term(factor))
        text = ("-" if coefficient < 0 else "") + ("*".join(above) or "1")
        return f"{text}/({'*'.join(below)})" if below else text

    def _print_Pow(self, power: Any) -> str:
        base, exponent = power.args
        if exponent.is_Rational and exponent < 0:
            return f"1/({self._power(base, -exponent)})"
        return self._power(base, exponent)

    def _power(self, base: Any, exponent: Any) -> str:
        """In the notation, a negative base needs an exponent of the sort integer, which `floor` gives it."""
        left, right = self.term(base), self.term(exponent)
        if exponent is sympy.S.One:
            return left
        if exponent is sympy.S.Half:
            return f"sqrt{left}"
        if needs_whole_case(base, exponent):
            return f"(if {self._whole(exponent)} then {left}^(floor{right}) else {left}^{right})"
        needs_floor = is_whole(exponent) and not exponent.is_Atom and not base.is_positive
        return f"{left}^(floor{right})" if needs_floor else f"{left}^{right}"

    def _print_Piecewise(self, piecewise: Any) -> str:
        text = CONSTANTS[sympy.nan]
        for value, condition in reversed(piecewise.args):
            own = self.term(value)
            text = own if condition == sympy.true else f"if {self.formula(condition)} then {own} else {text}"
        return f"({text})"

    def _print_Root(self, root: Any) -> str:
        return self._root(*root.args)

    def _root(self, polynomial: Any, variable: Any, index: Any) -> str:
        # The name of any other symbol is its own, with primes if that is taken.
        others = [*map(printable_name, polynomial.atoms(sympy.Symbol) - {variable}), *self._root_variables.values()]
        name = printable_name(variable).rstrip("'") or "_"
        while name in (other.rstrip("'") for other in others):
            name += "_"
        outer = self._root_variables
        self._root_variables = {**outer, variable: name}
        with self._binding([variable]):
            text = f"root({self._print(polynomial)}, {quoted(name)}, {index})"
        self._root_variables = outer
        return text


def exclusive(operands: list[str]) -> str:
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    return f"not (({exclusive(operands[:half])}) <=> ({exclusive(operands[half:])}))"


CONNECTIVES: dict[type, Callable[[list[str]], str]] = {
    sympy.And: " and ".join,
    sympy.Or: " or ".join,
    sympy.Implies: " => ".join,
    sympy.Not: lambda operands: f"not {operands[0]}",
    sympy.Nand: lambda operands: f"not ({' and '.join(operands)})",
    sympy.Nor: lambda operands: f"not ({' or '.join(operands)})",
    sympy.Xor: exclusive,
    sympy.Equivalent: lambda operands: " and ".join(f"({a} <=> {b})" for a, b in pairwise(operands)),
    sympy.ITE: lambda operands: "if {} then ({} and true) else {}".format(*operands),
}

SET_OPERATIONS: dict[type, Callable[[list[str]], str]] = {
    sympy.Union: " or ".join,
    sympy.Intersection: " and ".join,
    sympy.Complement: " and not ".join,
    sympy.SymmetricDifference: exclusive,
}


def rewritten(term: Any) -> Any:
    """An equal term that the printer knows."""
    if isinstance(term, sympy.AlgebraicNumber):
        return term.as_expr()
    if isinstance(term, sympy.Heaviside):
        argument, at_zero = term.args
        cases = [(0, sympy.Lt), (at_zero, sympy.Eq), (1, sympy.Gt)]
        return sympy.Piecewise(*((value, relation(argument, 0)) for value, relation in cases))
    if isinstance(term, sympy.re | sympy.im | sympy.conjugate) and term.args[0].is_Symbol:
        return sympy.S.Zero if isinstance(term, sympy.im) else term.args[0]
    raise unsupported(term)


def unsupported(expression: Any) -> TermError:
    if isinstance(expression, sympy.Expr) and expression.is_number and expression.is_real is False:
        return TermError(None, f"{expression} is not a real number")
    is_pending = isinstance(expression, sympy.Sum | sympy.Product | sympy.Integral | sympy.Derivative | sympy.Limit)
    hint = "; try its method doit() first" if is_pending else ""
    return TermError(None, f"wlog does not know {type(expression).__name__}, as in {expression}{hint}")
