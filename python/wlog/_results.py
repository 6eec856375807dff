"""The results of `solve`, `reduce`, `simplify` and `inspect`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeAlias

from wlog._errors import NoModelError
from wlog._model import Model

# A z3py expression. z3py has no type annotations.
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


@dataclass(frozen=True)
class Solved(Check):
    """The result of `solve`. The fields that it inherits are those of the last check."""

    checks: tuple[Check, ...] = field(repr=False)
    output: str = field(repr=False)
    """What `wlog solve` prints for the script."""
    steps: tuple[str, ...] = field(repr=False)
    """With `explain=True`, a description of each step."""


@dataclass(frozen=True)
class Reduced:
    """An equisatisfiable, smaller problem."""

    script: str
    verdicts: tuple[Verdict, ...]
    """For each check, its verdict if the reduction happened to decide it, and else `unknown`."""
    notes: tuple[str, ...]
    steps: tuple[str, ...]
    formula: Expression
    """For z3py formulas, the result as one formula. It is None for a script."""
    definitions: Mapping[Expression, Expression]
    """For z3py formulas, each eliminated constant as a term over the constants of `formula`."""


@dataclass(frozen=True)
class Simplified:
    """An equivalent problem over the same constants."""

    script: str
    infix: str
    """The result in ordinary notation."""
    notes: tuple[str, ...]
    """Why quantifiers remain, or why the script is unchanged."""
    steps: tuple[str, ...]
    formula: Expression
    """For z3py formulas, the result as one formula. It is None for a script."""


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
