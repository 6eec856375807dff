"""Builds SymPy expressions from the syntax trees of wlog's notation."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import sympy  # type: ignore[import-untyped]
from sympy.logic.boolalg import Boolean  # type: ignore[import-untyped]

from wlog import _native
from wlog._errors import InternalError
from wlog._notation import NO_FORMULAS, Node
from wlog._sympy.binders import AtLeast, AtMost, Exactly, Exists, ForAll, Root
from wlog._sympy.domains import DOMAINS, Conditions, domain, has_value, of_power
from wlog._sympy.printer import FUNCTIONS

CALLS: dict[str, Callable[..., Any]] = {
    **{name: function for function, name in FUNCTIONS.items()},
    **{f"arc{name[1:]}": function for function, name in FUNCTIONS.items() if name.startswith(("asi", "aco", "ata"))},
    "ln": sympy.log,
    "sqrt": sympy.sqrt,
    "cbrt": lambda x: sympy.sign(x) * sympy.cbrt(abs(x)),
    "pow": sympy.Pow,
    "arccot": lambda x: sympy.pi / 2 - sympy.atan(x),
    "div": lambda a, b: sympy.sign(b) * sympy.floor(a / abs(b)),
    "mod": lambda a, b: sympy.Mod(a, abs(b)),
    "pi": lambda: sympy.pi,
    "euler": lambda: sympy.E,
}

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "negative": lambda x: -x,
    "sum": sympy.Add,
    "product": sympy.Mul,
    "quotient": lambda a, b: a / b,
    "power": sympy.Pow,
}

# The domains of the operations above that are not SymPy's own functions.
OTHER_DOMAINS: dict[Any, Callable[..., Conditions]] = {
    CALLS["sqrt"]: lambda x: of_power(x, sympy.S.Half),
    **dict.fromkeys((ARITHMETIC["quotient"], CALLS["div"], CALLS["mod"]), DOMAINS[sympy.Mod]),
}

# SymPy would turn `not 1/x > 1` into `1/x <= 1`, which differs at 0. So no negation is evaluated.
CONNECTIVES: dict[str, Callable[..., Any]] = {
    "and": sympy.And,
    "or": sympy.Or,
    "not": lambda operand: sympy.Not(operand, evaluate=False),
    "implies": sympy.Implies,
    "iff": sympy.Equivalent,
}

QUANTIFIERS = {"forall": ForAll, "exists": Exists, "exactly": Exactly, "at least": AtLeast, "at most": AtMost}
SORTS: dict[str, dict[str, bool]] = {"real": {"real": True}, "integer": {"integer": True}, "boolean": {}}

Scope = Mapping[str, Any]


class Reader:
    """Reads one text that wlog has printed. A free name becomes the user's symbol of that name, or else a new one."""

    def __init__(self, text: str, symbols: Scope) -> None:
        statements = _native.parse(text)
        self._symbols = symbols
        self._definitions = {name: operands for kind, name, operands in statements if kind == "let"}
        self._integers = {name for kind, name, _ in statements if kind == "integer"}
        self._known: dict[object, tuple[Any, Conditions]] = {}
        # The conditions under which the terms that have been read in the current relation or branch are defined.
        self._needed: Conditions = set()
        self.statements = [own for own in statements if own[0] not in NO_FORMULAS]

    def conjunction(self) -> Any:
        return sympy.And(*(self.formula(statement, {}) for statement in self.statements))

    def definitions(self) -> dict[Any, Any]:
        """The value of each name that the text defines."""
        names = [name for name, operands in self._definitions.items() if len(operands) == 1]
        return {self.symbol(name): self._applied(name, [], {}, False) for name in names}

    def symbol(self, name: str) -> Any:
        if name in self._symbols:
            return self._symbols[name]
        return sympy.Symbol(name, integer=True) if name in self._integers else sympy.Symbol(name)

    def _bound_symbol(self, name: str, sort: str) -> Any:
        """It has no assumptions of the user's, since the text states the range of each bound variable."""
        symbol = sympy.Symbol(name, **SORTS[sort])
        is_taken = any(own == symbol and other != name for other, own in self._symbols.items())
        return sympy.Dummy(name, **SORTS[sort]) if is_taken else symbol

    def _applied(self, name: str, arguments: list[Any], scope: Scope, is_formula: bool) -> Any:
        *parameters, body = self._definitions[name]
        inner = {**scope, **{parameter[1]: argument for parameter, argument in zip(parameters, arguments)}}
        key = (name, frozenset(inner.items()), is_formula)
        if key not in self._known:
            self._known[key] = self._with_domain(body, inner, is_formula)
        result, needed = self._known[key]
        self._needed |= needed
        return result

    def _with_domain(self, node: Node, scope: Scope, is_formula: bool = False) -> tuple[Any, Conditions]:
        """The expression, and the conditions under which its text is defined."""
        outer, self._needed = self._needed, set()
        result = self._read(node, scope, is_formula)
        needed, self._needed = self._needed, outer
        return result, needed - {sympy.true}

    def _branch(self, node: Node, scope: Scope, is_formula: bool) -> Any:
        """A branch of an `if`, which has no value where its text is undefined."""
        result, needed = self._with_domain(node, scope, is_formula)
        lost = needed - domain(result) if needed else needed
        return sympy.Piecewise((result, sympy.And(*lost))) if lost else result

    def _relation(self, operator: str, operands: list[Node], scope: Scope) -> Any:
        """SymPy compares only rational numbers here: it would call `sqrt(x) = sqrt(x)` true at every point."""
        (left, of_left), (right, of_right) = (self._with_domain(operand, scope) for operand in operands)
        if sympy.nan in (left, right):
            return sympy.false
        is_rational = bool(left.is_Rational and right.is_Rational)
        relation = sympy.Rel(left, right, "==" if operator == "=" else operator, evaluate=is_rational)
        needed = of_left | of_right
        return sympy.And(relation, *(needed - domain(left, right))) if needed else relation

    def _operation(self, function: Callable[..., Any], terms: list[Any]) -> Any:
        """The value is `nan` if the operation is defined nowhere, since SymPy would raise or give a complex number."""
        if sympy.nan in terms:
            return sympy.nan
        conditions = DOMAINS.get(function) or OTHER_DOMAINS.get(function)
        needed = conditions(*terms) if conditions else set()
        self._needed |= needed
        return sympy.nan if sympy.false in needed else function(*terms)

    def formula(self, node: Node, scope: Scope) -> Any:
        return self._read(node, scope, True)

    def term(self, node: Node, scope: Scope) -> Any:
        return self._read(node, scope, False)

    def _read(self, node: Node, scope: Scope, is_formula: bool) -> Any:
        kind, text, operands = node
        if kind == "number":
            # Unlike `int`, `Decimal` reads any number of digits.
            return sympy.Rational(*(int(Decimal(part)) for part in text.split("/")))
        if kind == "truth":
            return sympy.true if text == "true" else sympy.false
        if kind == "name" and text in scope:
            return scope[text]
        if kind == "name":
            return self._applied(text, [], scope, is_formula) if text in self._definitions else self.symbol(text)
        if kind in CONNECTIVES:
            return CONNECTIVES[kind](*(self.formula(operand, scope) for operand in operands))
        if kind in QUANTIFIERS:
            return self._quantified(node, scope)
        if kind == "root":
            # The same name is often free beside the root. With a fixed index, equal roots are equal expressions.
            variable = sympy.Dummy(text, dummy_index=0)
            polynomial = self.term(operands[0], {**scope, text: variable})
            root = sympy.nan if polynomial is sympy.nan else Root(polynomial, variable, int(operands[1][1]))
            self._needed |= has_value(root)
            return root
        if kind == "if":
            condition = self.formula(operands[0], scope)
            then, otherwise = (self._branch(operand, scope, is_formula) for operand in operands[1:])
            if is_formula or any(isinstance(own, Boolean) and not own.is_Symbol for own in (then, otherwise)):
                return sympy.ITE(condition, then, otherwise)
            piecewise = sympy.Piecewise((then, condition), (otherwise, True))
            self._needed |= has_value(piecewise)
            return piecewise
        if kind == "relation":
            return self._relation(text, operands, scope)
        terms = [self.term(operand, scope) for operand in operands]
        if kind in ARITHMETIC:
            return self._operation(ARITHMETIC[kind], terms)
        if kind == "call" and text in self._definitions:
            return self._applied(text, terms, scope, is_formula)
        if kind == "call" and text in CALLS:
            return self._operation(CALLS[text], terms)
        raise InternalError(f"wlog has written {kind} {text}, for which it has no SymPy expression")

    def _quantified(self, node: Node, scope: Scope) -> Any:
        kind, count, (*variables, restriction, body) = node
        bound = {name: self._bound_symbol(name, sort) for sort, name, _ in variables}
        premise, rest = (self.formula(part, {**scope, **bound}) for part in (restriction, body))
        whole = sympy.Implies(premise, rest) if kind == "forall" else sympy.And(premise, rest)
        return QUANTIFIERS[kind](bound.values(), whole, *([int(count)] if count else []))


def value(text: str) -> Any:
    """A value as wlog prints it. One that is only enclosed becomes a Float with the digits that are known."""
    if text in ("oo", "-oo"):
        return sympy.oo if text == "oo" else -sympy.oo
    if text.endswith("?"):
        return sympy.Float(text.removesuffix("?"), "")
    reader = Reader(text, {})
    return reader.term(reader.statements[0], {})
