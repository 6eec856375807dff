"""Puts SymPy expressions and strings together into one text in wlog's notation."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from wlog._errors import Error, InputError, TermError

if TYPE_CHECKING:
    from wlog._sympy.printer import NotationPrinter, SymbolNames


def is_sympy(value: object) -> bool:
    # If SymPy has not been imported, the value cannot be one of its expressions.
    return sys.modules.get("sympy") is not None and isinstance(value, sys.modules["sympy"].Basic)


def listed(items: object) -> list[Any]:
    """The items of a collection, or else the one item. None stands for no items."""
    is_tuple = is_sympy(items) and isinstance(items, sys.modules["sympy"].Tuple | sys.modules["sympy"].FiniteSet)
    if isinstance(items, Iterable) and not isinstance(items, str | bytes) and (is_tuple or not is_sympy(items)):
        return list(items)
    return [] if items is None else [items]


class Names:
    """The names of the SymPy symbols of one call, which may have several texts."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._reserved = reserved
        self._table: SymbolNames | None = None

    def table(self) -> SymbolNames:
        from wlog._sympy.printer import SymbolNames

        self._table = self._table or SymbolNames(self._reserved)
        return self._table

    @property
    def symbols(self) -> Mapping[str, Any]:
        return self._table.symbols if self._table else {}

    def of(self, variable: object) -> str:
        """The name of a variable that the user has given as a name, a SymPy symbol or a z3py constant."""
        if not is_sympy(variable):
            return str(variable)
        if not isinstance(variable, sys.modules["sympy"].Symbol):
            raise TermError(None, f"{variable} is not a symbol")
        return self.table().of(variable)


@dataclass(frozen=True)
class Piece:
    """A part of the text that starts on a line of its own."""

    text: str
    index: int | None = None
    """The place of the formula among those that the user gave together."""
    column: int | None = None
    """If the user gave a string, the number of characters that precede it in `text`."""


class Composer:
    """Writes the pieces of one text. A string is taken as it is, so its names stand for the symbols of those names."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._printer: NotationPrinter | None = None

    def _printed(self, index: int | None, write: Callable[[NotationPrinter], str]) -> str:
        from wlog._sympy.printer import NotationPrinter

        self._printer = self._printer or NotationPrinter(self.names.table())
        try:
            return write(self._printer)
        except TermError as error:
            raise TermError(index, error.cause) from None
        except RecursionError:
            raise TermError(index, "it is nested too deeply") from None

    def formula(self, formula: object, index: int) -> Piece:
        if isinstance(formula, str):
            return Piece(formula, index, column=0)
        if not is_sympy(formula) and not (isinstance(formula, bool) and "sympy" in sys.modules):
            raise TypeError(f"expected notation or a SymPy formula, not {type(formula).__name__}")
        return Piece(self._printed(index, lambda printer: printer.formula(formula)), index)

    def formulas(self, formulas: object) -> list[Piece]:
        return [self.formula(formula, index) for index, formula in enumerate(listed(formulas))]

    def goal(self, word: str, term: object) -> Piece:
        if isinstance(term, str):
            return Piece(f"{word} {term}", column=len(word) + 1)
        if isinstance(term, int | Fraction):
            return Piece(f"{word} {Fraction(term)}")
        if not is_sympy(term):
            raise TypeError(f"an objective is notation or a SymPy expression, not {type(term).__name__}")
        return Piece(f"{word} {self._printed(None, lambda printer: printer.term(term))}")

    def mention(self, variables: Iterable[object]) -> None:
        """Makes the SymPy symbols among these part of the text, even if no formula has them."""
        for variable in filter(is_sympy, variables):
            self._printed(None, lambda printer: printer.mention(variable))  # noqa: B023 - it is called at once

    def declarations(self) -> list[Piece]:
        return [Piece(text) for text in self._printer.declarations()] if self._printer else []

    def assumptions(self) -> list[Piece]:
        """What the assumptions of the free symbols say."""
        return [Piece(text) for text in self._printer.assumptions()] if self._printer else []


def joined(pieces: Iterable[Piece]) -> str:
    """The pieces as statements. The semicolon has its own line, since a piece may end in a comment."""
    return "\n;\n".join(piece.text for piece in pieces)


def located(error: InputError, pieces: Iterable[Piece]) -> Error:
    """An error in the joined text, which the user has never seen, as an error in one of its pieces."""
    line = error.line
    for piece in pieces:
        height = piece.text.count("\n") + 2
        if line > height:
            line -= height
        elif piece.column is None:
            return TermError(piece.index, error.cause.partition("\n")[0])
        else:
            column = max(error.column - piece.column, 1) if line == 1 else error.column
            return InputError(error.file, min(line, height - 1), column, error.cause)
    return error
