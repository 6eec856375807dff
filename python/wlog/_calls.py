"""`solve`, `reduce`, `simplify` and `inspect`."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from wlog import _native
from wlog._errors import InputError
from wlog._model import Model
from wlog._options import Options, Settings
from wlog._results import Check, Expression, Group, Inspection, Reduced, Simplified, Solved, Verdict
from wlog._threads import run_cancellably

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from wlog._z3py.script import Script

T = TypeVar("T")

Problem: TypeAlias = str | bytes | os.PathLike[str] | Expression | Iterable[Expression]
"""SMT-LIB text, the path of a script, or one or several z3py formulas."""


@dataclass(frozen=True)
class Source:
    """A problem as the text that the native library reads, with the name that it has in error messages."""

    name: str
    text: bytes
    written: Script | None = None
    """If the text was written from z3py formulas, this translates results back into z3py terms."""

    @classmethod
    def of(cls, problem: Problem) -> Source:
        if isinstance(problem, str):
            return cls("<text>", problem.encode(errors="surrogatepass"))
        if isinstance(problem, bytes):
            return cls("<text>", problem)
        if isinstance(problem, os.PathLike):
            return cls(os.fsencode(problem).decode(errors="replace"), Path(problem).read_bytes())
        # If z3py has not been imported, the problem cannot be a z3py formula.
        if sys.modules.get("z3") is None:
            raise TypeError(f"a problem is SMT-LIB text, a path or z3py formulas, not {type(problem).__name__}")
        from wlog._z3py.script import script_of

        written = script_of(problem)
        return cls("<z3py>", written.text().encode(), written)

    def run(self, call: _native.Call, work: Callable[[], T]) -> T:
        """Does native work on this text. An error in text that was written from formulas names the formula."""
        try:
            return run_cancellably(call, work)
        except InputError as error:
            if self.written is None:
                raise
            raise self.written.as_term_error(error) from None


def check_of(check: _native.Check, names: Mapping[object, str]) -> Check:
    model = None if check["model"] is None else Model(check["model"], names)
    return Check(Verdict(check["verdict"]), check["by"], check["reason"], model)


def solve(problem: Problem, **options: Unpack[Options]) -> Solved:
    """Decides a problem by wlog's own techniques. A script without a check gets one at its end."""
    call = _native.Call(Settings.of(options))
    source = Source.of(problem)

    def run() -> _native.Solved:
        # `check-sat` may also stand in a comment, so only the result shows whether the script has a check.
        if b"check-sat" in source.text and (solved := call.solve(source.name, source.text, for_z3=False))["checks"]:
            return solved
        return call.solve(source.name, source.text + b"\n(check-sat)", for_z3=False)

    solved = source.run(call, run)
    names = source.written.names() if source.written else {}
    checks = tuple(check_of(check, names) for check in solved["checks"])
    last = checks[-1] if checks else Check(Verdict.UNKNOWN, "", "the script exits before any check", None)
    return Solved(**vars(last), checks=checks, output=solved["output"], steps=tuple(call.steps()))


def reduce(problem: Problem, **options: Unpack[Options]) -> Reduced:
    """An equisatisfiable, smaller problem, with a definition for each constant that was eliminated."""
    call = _native.Call(Settings.of(options))
    source = Source.of(problem)
    result = source.run(call, lambda: call.reduce(source.name, source.text))
    formula, definitions = source.written.read_back(result["script"]) if source.written else (None, {})
    return Reduced(
        script=result["script"],
        verdicts=tuple(Verdict(check["verdict"]) for check in result["checks"]),
        notes=tuple(result["notes"]),
        steps=tuple(call.steps()),
        formula=formula,
        definitions=definitions,
    )


def simplify(problem: Problem, **options: Unpack[Options]) -> Simplified:
    """An equivalent problem over the same constants, without quantifiers where wlog can eliminate them."""
    call = _native.Call(Settings.of(options))
    source = Source.of(problem)
    result = source.run(call, lambda: call.simplify(source.name, source.text))
    formula, _ = source.written.read_back(result["script"]) if source.written else (None, {})
    return Simplified(
        script=result["script"],
        infix=result["infix"].rstrip("\n"),
        notes=tuple(result["notes"]),
        steps=tuple(call.steps()),
        formula=formula,
    )


def inspect(problem: Problem, **options: Unpack[Options]) -> Inspection:
    """The size and the symmetries of the problem at the first check, as it is written."""
    call = _native.Call(Settings.of(options))
    source = Source.of(problem)
    fields = json.loads(source.run(call, lambda: call.inspect(source.name, source.text)))
    fields["symmetry"] = {kind: Group(**group) for kind, group in fields["symmetry"].items()}
    return Inspection(**fields)
