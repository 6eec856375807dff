"""A problem as the text that the native library reads."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from wlog import _native
from wlog._composer import Composer, Names, Piece, is_sympy, joined, listed, located
from wlog._errors import InputError
from wlog._notation import Printed, is_script
from wlog._results import Expression
from wlog._threads import run_cancellably

if TYPE_CHECKING:
    from wlog._z3py.script import Script

T = TypeVar("T")

# What the library calls the text of an assumption in its errors.
ASSUMPTION_NAME = "--assume"

Problem: TypeAlias = str | bytes | os.PathLike[str] | Expression | Iterable[Expression]
"""SMT-LIB text, mathematical notation, the path of a file, or one or several SymPy or z3py formulas."""


def formulas_of(problem: Problem) -> tuple[Problem, bool]:
    """The problem, with a list in place of an iterator, and whether it consists of notation and SymPy formulas."""
    if isinstance(problem, str):
        return problem, not is_script(problem)
    if is_sympy(problem):
        return problem, True
    if isinstance(problem, bool):
        # This is what `==` makes of two SymPy expressions, and the composer says so.
        return problem, "sympy" in sys.modules and "z3" not in sys.modules
    if isinstance(problem, bytes) or not isinstance(problem, Iterable):
        return problem, False
    items = list(problem)
    return items, any(isinstance(item, str) or is_sympy(item) for item in items)


@dataclass(frozen=True)
class Source:
    name: str
    """What stands for the text in error messages."""
    text: bytes
    is_notation: bool = False
    written: Script | None = None
    """If the text was written from z3py formulas, this translates results back into z3py terms."""
    pieces: Sequence[Piece] = ()
    """If the text was put together from notation and SymPy formulas, these are its parts."""
    known: Sequence[Piece] = ()
    """The parts of the assumption that goes with the problem."""
    symbols: Mapping[str, Any] = field(default_factory=dict)
    """The user's SymPy symbol for each name."""

    @classmethod
    def of(cls, problem: Problem, names: Names | None = None) -> Source:
        """The assumptions of SymPy symbols become formulas of the problem."""
        problem, is_formulas = formulas_of(problem)
        if is_formulas:
            composer = Composer(names or Names())
            formulas = composer.formulas(listed(problem))
            return cls.composed(composer, composer.assumptions() + formulas)
        if isinstance(problem, str):
            return cls("<text>", problem.encode(errors="surrogatepass"))
        if isinstance(problem, bytes):
            return cls("<text>", problem)
        if isinstance(problem, os.PathLike):
            path = Path(problem)
            return cls(os.fsencode(problem).decode(errors="replace"), path.read_bytes(), path.suffix.lower() == ".math")
        # If z3py has not been imported, the problem cannot be a z3py formula.
        if sys.modules.get("z3") is None:
            raise TypeError(f"a problem is text, a path, or SymPy or z3py formulas, not {type(problem).__name__}")
        from wlog._z3py.script import script_of

        written = script_of(problem)
        return cls("<z3py>", written.text().encode(), written=written)

    @classmethod
    def assuming(cls, problem: Problem, composer: Composer, pieces: list[Piece] | None, known: list[Piece]) -> Source:
        """The problem, or its `pieces` if it has any, with `known` and the assumptions of the symbols kept apart."""
        source = cls.of(problem) if pieces is None else cls.composed(composer, pieces)
        return replace(source, known=known + composer.assumptions())

    @classmethod
    def composed(cls, composer: Composer, pieces: list[Piece]) -> Source:
        pieces = composer.declarations() + pieces
        text = joined(pieces).encode(errors="surrogatepass")
        return cls("<text>", text, is_notation=True, pieces=pieces, symbols=composer.names.symbols)

    @property
    def assumption(self) -> str | None:
        return joined(self.known) if self.known else None

    def printed(self, text: str) -> Printed:
        return Printed(text, self.symbols)

    def run(self, call: _native.Call, work: Callable[[], T]) -> T:
        """Does native work on this text. An error in text that was written from formulas names the formula."""
        try:
            return run_cancellably(call, work)
        except InputError as error:
            raise self.own_error(error) from None

    def own_error(self, error: InputError) -> Exception:
        if error.file == ASSUMPTION_NAME:
            return located(InputError("<assume>", error.line, error.column, error.cause), self.known)
        return self.written.as_term_error(error) if self.written else located(error, self.pieces)
