"""The pieces from which results build their LaTeX for a notebook."""

from collections.abc import Callable, Iterable
from typing import Any


def of_sympy(expression: Any) -> str:
    import sympy  # type: ignore[import-untyped]

    return str(sympy.latex(expression))


def words(text: str) -> str:
    return rf"\text{{{text}}}"


def display(parts: Callable[[], Iterable[str | None]], finished: bool = True) -> str | None:
    """The parts side by side, in the form that IPython wants. None makes it show the plain text instead."""
    try:
        shown = [part for part in parts() if part]
    except ImportError:
        return None
    return r"$\displaystyle " + r" \quad ".join(shown + ([] if finished else [words("(not finished)")])) + "$"
