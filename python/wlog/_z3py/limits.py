"""The limits of one check: those that the user has given z3, and what follows from them for wlog."""

import math
import os
import sys
from dataclasses import dataclass
from numbers import Real

from wlog._errors import OptionError
from wlog._options import Settings

# After z3 has given up on a nonlinear query, wlog goes on for at most this many seconds by default.
AFTER_UNKNOWN = 1.0
AFTER_UNKNOWN_VARIABLE = "WLOG_AFTER_UNKNOWN"
# The units of work that wlog gets for each unit of z3's `rlimit`. A unit of work takes about a microsecond, and
# z3 spends about four of its units in that time. The stand-in `z3-wlog` uses the same factor.
EFFORT_PER_RLIMIT = 0.25
EFFORT_PER_SECOND = 1_000_000


@dataclass(frozen=True)
class Limits:
    timeout: float | None
    """z3's `timeout`, in seconds."""
    rlimit: int | None
    """z3's limit on resources. If it is set, no verdict may depend on the clock, unless `timeout` ends the check."""
    after_unknown: float
    """The seconds for which wlog may go on after z3 has given up."""

    def settings(self) -> Settings:
        """The options of wlog's search."""
        if self.rlimit is None:
            return Settings(timeout=self.timeout, jobs=spare_cores())
        # All of the effort may be left when z3 gives up, so it is at most the time after `unknown`, counted as work.
        effort = int(min(EFFORT_PER_RLIMIT * self.rlimit, EFFORT_PER_SECOND * self.after_unknown))
        # One job makes the result the same on any machine. The endless timeout turns off the default of 60 seconds.
        return Settings(timeout=self.timeout or math.inf, effort=effort, jobs=1)


def spare_cores() -> int:
    """All cores but the one that z3 uses, and at least one."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return max(cores - 1, 1)


def checked_after_unknown(seconds: object) -> float:
    if not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise OptionError(f"after_unknown must be a number of seconds from 0 up, not {seconds!r}")
    return float(seconds)


def default_after_unknown() -> float:
    text = os.environ.get(AFTER_UNKNOWN_VARIABLE, "")
    try:
        return checked_after_unknown(float(text)) if text else AFTER_UNKNOWN
    except ValueError:
        raise OptionError(f"{AFTER_UNKNOWN_VARIABLE} must be a number of seconds from 0 up, not {text!r}") from None
