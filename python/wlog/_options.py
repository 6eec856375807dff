"""The keyword arguments that all calls take."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TypedDict

from wlog._errors import OptionError

# The library takes each count as 64 bits.
COUNTS = 2**64


class Options(TypedDict, total=False):
    """Each means what the command's flag of that name does. `timeout` is in seconds."""

    timeout: float | None
    effort: int | None
    seed: int
    jobs: int | None
    only: Sequence[str]
    skip: Sequence[str]
    explain: bool


@dataclass(frozen=True)
class Settings:
    """The options with their defaults, checked. The library checks the names of techniques."""

    timeout: float | None = None
    effort: int | None = None
    seed: int = 0
    jobs: int | None = None
    only: Sequence[str] = ()
    skip: Sequence[str] = ()
    explain: bool = False

    def __post_init__(self) -> None:
        if self.timeout is not None and not (isinstance(self.timeout, Real) and self.timeout >= 0):
            raise OptionError(f"timeout must be a number of seconds from 0 up, not {self.timeout!r}")
        if self.effort is not None:
            demand_count("effort", self.effort, least=0)
        if self.jobs is not None:
            demand_count("jobs", self.jobs, least=1)
        demand_count("seed", self.seed, least=0)
        demand_names("only", self.only)
        demand_names("skip", self.skip)
        if not isinstance(self.explain, bool):
            raise OptionError(f"explain must be True or False, not {self.explain!r}")

    @classmethod
    def of(cls, options: Options) -> "Settings":
        for name in options.keys() - Options.__annotations__.keys():
            raise TypeError(f"{name} is not an option; there are {', '.join(Options.__annotations__)}")
        return cls(**options)


def demand_count(name: str, value: object, least: int) -> None:
    if not (isinstance(value, int) and least <= value < COUNTS):
        raise OptionError(f"{name} must be a whole number from {least} up and below 2**64, not {value!r}")


def demand_names(name: str, value: object) -> None:
    if isinstance(value, str) or not (isinstance(value, Sequence) and all(isinstance(item, str) for item in value)):
        raise OptionError(f"{name} must be a list of techniques, not {value!r}")
