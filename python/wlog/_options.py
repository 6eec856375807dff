"""The keyword arguments that all calls take."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TypedDict

from wlog._errors import OptionError

# The library keeps each count in 64 bits, so a count must be below this.
COUNT_LIMIT = 2**64


class Options(TypedDict, total=False):
    """Each option means the same as the command's flag of that name. `timeout` is in seconds."""

    timeout: float | None
    effort: int | None
    seed: int
    jobs: int | None
    only: Sequence[str]
    skip: Sequence[str]
    explain: bool


@dataclass(frozen=True)
class Settings:
    """The checked options, with defaults filled in. Only the names of techniques are left for the library to check."""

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
            require_count("effort", self.effort, least=0)
        if self.jobs is not None:
            require_count("jobs", self.jobs, least=1)
        require_count("seed", self.seed, least=0)
        require_names("only", self.only)
        require_names("skip", self.skip)
        if not isinstance(self.explain, bool):
            raise OptionError(f"explain must be True or False, not {self.explain!r}")

    @classmethod
    def of(cls, options: Options) -> "Settings":
        for name in options.keys() - Options.__annotations__.keys():
            raise TypeError(f"{name} is not an option; there are {', '.join(Options.__annotations__)}")
        return cls(**options)


def require_count(name: str, value: object, least: int) -> None:
    if not (isinstance(value, int) and least <= value < COUNT_LIMIT):
        raise OptionError(f"{name} must be a whole number from {least} up and below 2**64, not {value!r}")


def require_names(name: str, value: object) -> None:
    if isinstance(value, str) or not (isinstance(value, Sequence) and all(isinstance(item, str) for item in value)):
        raise OptionError(f"{name} must be a list of techniques, not {value!r}")
