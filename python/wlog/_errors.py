"""The exceptions that wlog raises."""


class Error(Exception):
    """The base of wlog's errors."""


class InputError(Error, ValueError):
    """A script or a text in notation is malformed. `line` and `column` count from 1, the column in characters."""

    def __init__(self, file: str, line: int, column: int, cause: str) -> None:
        super().__init__(file, line, column, cause)
        self.file = file
        self.line = line
        self.column = column
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.cause}"


class TermError(Error, ValueError):
    """A SymPy or z3py formula has no form that wlog reads. `index` counts the formulas from 0, or is None."""

    def __init__(self, index: int | None, cause: str) -> None:
        super().__init__(index, cause)
        self.index = index
        self.cause = cause

    def __str__(self) -> str:
        return self.cause if self.index is None else f"formula {self.index}: {self.cause}"


class OptionError(Error, ValueError):
    """An option has a value without meaning."""


class PlotError(Error):
    """A set cannot be drawn."""


class NoModelError(Error):
    """A model was asked of a check that has none."""


class InternalError(Error):
    """A fault in wlog."""
