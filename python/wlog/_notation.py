"""What the module knows of wlog's notation without SymPy."""

from __future__ import annotations

import importlib.util
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from wlog._sympy.reader import Reader

Node: TypeAlias = "tuple[str, str, list[Node]]"
"""The kind, the text and the operands of the library's `SyntaxNode`."""

# The kinds of statement that are not formulas.
NO_FORMULAS = ("let", "real", "integer", "boolean", "maximize", "minimize")

# The names with which a parametric optimum states its outcome in each case.
OUTCOME_NAMES = ("maximum", "minimum", "supremum", "infimum", "unbounded", "infeasible")

# After its comments, a script is empty or starts with a command. A single word, which is more likely the name of a file
# than a Boolean variable, is left to the reader of scripts too, which refuses it.
SCRIPT_START = re.compile(
    r"""(?: [\s\ufeff] | ;[^\r\n]*(?![^\r\n]) )*
        (?: \Z | (?!(?:true|false)\s*\Z) \w+\s*\Z
          | \( (?: \s | ;[^\r\n]*(?![^\r\n]) )*
            (?: (?:set|get|declare|define|check|assert|reset)-[a-z]{2}
              | (?:assert|push|pop|reset|exit|echo|maximize|minimize|simplify|apply|eval|include) [\s()"] ) )""",
    re.VERBOSE,
)

# A name that is certain to be no keyword and no function. `e^x` would be refused as ambiguous.
PLAIN_NAME = re.compile(r"[A-Za-df-z](?:[0-9]*|_[A-Za-z0-9]+)")


def is_script(text: str) -> bool:
    """Whether a text is SMT-LIB, and not mathematical notation."""
    return SCRIPT_START.match(text) is not None


def quoted(name: str) -> str:
    return name if PLAIN_NAME.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def has_sympy() -> bool:
    return importlib.util.find_spec("sympy") is not None


def require_sympy(what: str) -> None:
    if not has_sympy():
        raise ImportError(f"{what} needs SymPy: pip install sympy")


def sympy_value(text: str) -> Any:
    require_sympy("an exact value of a problem in notation")
    from wlog._sympy.reader import value

    return value(text)


@dataclass(frozen=True)
class Printed:
    """A result in notation, with the user's symbols for its names. It becomes SymPy only when that is asked for."""

    text: str
    symbols: Mapping[str, Any] = field(repr=False)

    def reader(self) -> Reader:
        require_sympy("the formula of a problem in notation")
        from wlog._sympy.reader import Reader

        return Reader(self.text, self.symbols)
