"""The results of the calls."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from wlog import _latex
from wlog._errors import NoModelError
from wlog._model import Model
from wlog._notation import Printed

# A SymPy or z3py expression. Neither library has complete type annotations.
Expression: TypeAlias = Any


class Verdict(str, Enum):
    """The answer to a check. It equals its word, as in `verdict == "sat"`."""

    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Check:
    """One check of a script."""

    verdict: Verdict
    by: str
    """The technique that decided it."""
    reason: str | None
    """Why the verdict is `unknown`."""
    _model: Model | None = field(repr=False)

    @property
    def model(self) -> Model:
        if self._model is not None:
            return self._model
        if self.verdict == Verdict.SAT:
            raise NoModelError("the model is too large to write, or has a value with no form in SMT-LIB")
        raise NoModelError(f"there is no model, since the verdict is {self.verdict}")

    @property
    def finished(self) -> bool:
        return self.verdict != Verdict.UNKNOWN

    def _repr_latex_(self) -> str | None:
        return _latex.display(lambda: [_latex.words(self.verdict), self._model.latex() if self._model else None])


@dataclass(frozen=True)
class Evidence:
    """What a call with `certify` or `proof` has found to support `unsat` or `true`."""

    certificate: str | None = field(repr=False)
    """With `certify=True`, the certificate for `wlog-check`."""
    script: str | None = field(repr=False)
    """The SMT-LIB script that the certificate refers to."""
    proof: str | None = field(repr=False)
    """With `proof=...`, the proof in that format."""
    notes: tuple[str, ...] = field(repr=False)
    """Why a proof is missing, and other remarks."""


@dataclass(frozen=True)
class Solved(Evidence, Check):
    """The result of `solve`. The fields that it inherits from `Check` are those of the last check."""

    checks: tuple[Check, ...] = field(repr=False)
    output: str = field(repr=False)
    """What `wlog solve` prints for the script."""
    steps: tuple[str, ...] = field(repr=False)
    """With `explain=True`, a description of each step."""


@dataclass(frozen=True)
class Proved(Evidence):
    """The result of `prove`. As a condition it is true only if the claim has been proved."""

    truth: bool | None
    """Whether the claim holds for all values of its free variables, or None if that is unknown."""
    counterexample: Model | None
    output: str = field(repr=False)
    """What `wlog prove` prints."""
    steps: tuple[str, ...] = field(repr=False)

    @property
    def finished(self) -> bool:
        return self.truth is not None

    def __bool__(self) -> bool:
        return self.truth is True

    def _repr_latex_(self) -> str | None:
        verdict = _latex.words({True: "true", False: "false", None: "unknown"}[self.truth])
        point = self.counterexample
        return _latex.display(lambda: [verdict, _latex.words("at ") + point.latex() if point else None])


@dataclass(frozen=True)
class Rewritten:
    """What the results of `reduce` and `simplify` have in common."""

    script: str = field(repr=False)
    infix: str
    """The result in notation. `reduce` fills it only for a problem in SymPy or in notation."""
    finished: bool
    """Whether no quantifier is left, and no limit was reached. A result that is not finished is still correct."""
    notes: tuple[str, ...]
    """Why quantifiers remain, or why the script is unchanged."""
    steps: tuple[str, ...] = field(repr=False)
    _formula: Expression | Printed = field(repr=False)
    _latex: str = field(repr=False)

    @cached_property
    def formula(self) -> Expression:
        """The result as one formula: z3py's for z3py formulas, SymPy's for SymPy and notation, and None for a script."""
        return self._formula.reader().conjunction() if isinstance(self._formula, Printed) else self._formula

    def _repr_latex_(self) -> str | None:
        is_printed = isinstance(self._formula, Printed)
        if self._latex and not (is_printed and self._formula.symbols):
            return _latex.display(lambda: [self._latex], self.finished)
        return _latex.display(lambda: [_latex.of_sympy(self.formula)], self.finished) if is_printed else None


@dataclass(frozen=True)
class Reduced(Rewritten):
    """An equisatisfiable, smaller problem."""

    script: str
    verdicts: tuple[Verdict, ...]
    """For each check, its verdict if the reduction happened to decide it, and else `unknown`."""
    _definitions: Mapping[Expression, Expression] = field(repr=False)

    @cached_property
    def definitions(self) -> Mapping[Expression, Expression]:
        """Each eliminated constant as a term over the constants of `formula`. It is empty for a script."""
        if not isinstance(self._formula, Printed):
            return self._definitions
        found, own = self._formula.reader().definitions(), set(self._formula.symbols.values())
        return {symbol: value for symbol, value in found.items() if symbol in own or not own}


@dataclass(frozen=True)
class Simplified(Rewritten):
    """An equivalent problem over the same constants."""


@dataclass(frozen=True)
class Plot:
    """The result of `plot`."""

    svg: str = field(repr=False)
    finished: bool
    """False if a limit has left a set that is drawn by enclosures with larger cells."""
    notes: tuple[str, ...]
    """What `wlog plot` writes on standard error."""

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Group:
    """The symmetry group of one kind: scalings, translations or rotations."""

    dimension: int
    generators: list[dict[str, str]]
    words: list[str]
    complete: bool


@dataclass(frozen=True)
class Inspection:
    """The fields of `wlog inspect --json`."""

    format: int
    variables: int
    booleans: int
    bound: int
    atoms: int
    degree: int
    degrees: dict[str, int]
    understood: bool
    not_understood: list[str]
    symmetry: dict[str, Group]
