"""Models with exact values, read from wlog's reply to `get-model` or from its notation."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from wlog import _latex
from wlog._algebraic import Algebraic
from wlog._notation import sympy_value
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

    def latex(self) -> str:
        return r",\; ".join(latex_of_value(name, value) for name, value in self._values.items())

    def _repr_latex_(self) -> str | None:
        return _latex.display(lambda: [self.latex()])


def latex_of_value(name: str, value: Value) -> str:
    letters = (
        own if own.isalnum() else rf"\{own}" if own in "#$%&_{}" else " " if own in "\\^~" else own for own in name
    )
    left = rf"\mathit{{{''.join(letters)}}}"
    if isinstance(value, bool):
        return f"{left} = {_latex.words(str(value))}"
    if isinstance(value, Algebraic):
        low, _ = value.interval(Fraction(1, 10**20))
        return rf"{left} \approx {Decimal(low.numerator) / Decimal(low.denominator):.10f}"
    top, bottom = (f"{Decimal(abs(part)):f}" for part in (value.numerator, value.denominator))
    return f"{left} = {'-' if value < 0 else ''}" + (top if bottom == "1" else rf"\frac{{{top}}}{{{bottom}}}")


class Point(Model):
    """The model of a problem in SymPy or in notation. Its values are SymPy's numbers and truth values.

    Its keys are the user's symbols where there are any, so that it can be passed to `subs`, and otherwise names. A name
    also finds its symbol's value. `texts` has each value in notation, which needs no SymPy.
    """

    def __init__(self, texts: Mapping[str, str], symbols: Mapping[str, Any]) -> None:
        self.texts = texts
        self.text = ", ".join(f"{name} = {value}" for name, value in texts.items())
        self._keys = {symbols.get(name, name): name for name in texts}

    def _name(self, variable: object) -> str:
        """A problem in notation has no symbols of the user's, so any symbol of the same name stands for a variable."""
        name = getattr(variable, "name", variable)
        if variable in self._keys:
            return self._keys[variable]
        if isinstance(name, str) and name in (self.texts if name is variable else self._keys):
            return name
        raise KeyError(variable)

    def __getitem__(self, variable: object) -> Any:
        return sympy_value(self.texts[self._name(variable)])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return f"Point({self.text})"

    def latex(self) -> str:
        import sympy  # type: ignore[import-untyped]

        def assignment(key: Any, name: str) -> str:
            relation = r"\approx" if self.texts[name].endswith("?") else "="
            return f"{sympy.latex(sympy.Symbol(key) if key is name else key)} {relation} {sympy.latex(self[key])}"

        return r",\; ".join(assignment(key, name) for key, name in self._keys.items())
