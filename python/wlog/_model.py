"""Models with exact values, read from wlog's reply to `get-model`."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from wlog._algebraic import Algebraic
from wlog._sexp import items, unquoted

Value: TypeAlias = Fraction | Algebraic | int | bool


class Definition(NamedTuple):
    """One `define-fun` of a model, with its sort and its body as text."""

    name: str
    has_parameters: bool
    sort: str
    body: str


def definitions(model: str) -> list[Definition]:
    commands = (command for command in map(items, items(model)) if command[0] == "define-fun")
    return [Definition(unquoted(name), args != "()", sort, body) for _, name, args, sort, body in commands]


def rational(term: str) -> Fraction:
    match items(term):
        case ["-", operand]:
            return -rational(operand)
        case ["/", dividend, divisor]:
            return rational(dividend) / rational(divisor)
        case _:
            # Unlike `int` and `Fraction`, `Decimal` reads any number of digits.
            return Fraction(Decimal(term))


def real(term: str) -> Fraction | Algebraic:
    match items(term):
        case ["root-of-with-interval", polynomial, low, high]:
            coefficients = [int(rational(coefficient)) for coefficient in items(polynomial)[1:]]
            return Algebraic(coefficients, rational(low), rational(high))
        case _:
            return rational(term)


READERS: Mapping[str, Callable[[str], Value]] = {
    "Real": real,
    "Int": lambda term: int(rational(term)),
    "Bool": lambda term: term == "true",
}


class Model(Mapping[str, Value]):
    """The value of each constant of sort Real, Int or Bool, by its name or its z3py constant.

    `text` is the whole model in SMT-LIB, with the functions and the values of other sorts.
    """

    def __init__(self, text: str, names: Mapping[object, str]) -> None:
        self.text = text
        self._names = names
        self._values = {
            definition.name: READERS[definition.sort](definition.body)
            for definition in definitions(text)
            if definition.sort in READERS and not definition.has_parameters
        }

    def __getitem__(self, constant: object) -> Value:
        return self._values[constant if isinstance(constant, str) else self._names[constant]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Model({self._values!r})"
