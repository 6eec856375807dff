"""`plot`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsFloat

from wlog import _native
from wlog._calls import Variables, variables_of
from wlog._composer import Names, is_sympy, listed
from wlog._errors import InputError, OptionError
from wlog._options import Options, Settings
from wlog._results import Plot
from wlog._source import Problem, Source, formulas_of
from wlog._threads import run_cancellably

if TYPE_CHECKING:
    from typing_extensions import Unpack


def default_label(problem: Problem, is_formulas: bool, place: int) -> str:
    if is_formulas:
        return " and ".join(map(str, listed(problem)))
    return Path(problem).stem if isinstance(problem, os.PathLike) else f"set {place}"


def value_text(value: Any) -> str:
    """A float stands for the decimal that it shows."""
    if isinstance(value, float) or is_sympy(value) and value.is_Float:
        return f"{Decimal(str(value)):f}"
    return {"True": "true", "False": "false"}.get(str(value), str(value))


def range_of(name: str, ends: Any) -> tuple[str, float, float]:
    try:
        low, high = ends
        return name, float(low), float(high)
    except (TypeError, ValueError, OverflowError):
        raise OptionError(f"the range of {name} must be two numbers, not {ends!r}") from None


def plot(
    *sets: Problem,
    at: Mapping[Any, Any] | None = None,
    ranges: Mapping[Any, tuple[SupportsFloat, SupportsFloat]] | None = None,
    axes: Variables = None,
    log: Variables = None,
    title: str = "",
    labels: str | Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Plot:
    """Draws the solutions of each problem in its own colour, over the one or two variables that `at` does not fix."""
    call = _native.Call(Settings.of(options))
    names = Names()
    problems = [formulas_of(problem) for problem in sets]
    sources = [Source.of(problem, names) for problem, _ in problems]
    if len(sets) > 1:
        # An error then says which of the sets it is in.
        sources = [
            replace(own, name=f"<set {place}>") if own.name.startswith("<") else own
            for place, own in enumerate(sources, 1)
        ]
    legend = None if labels is None else [str(label) for label in listed(labels)]
    if legend is None and len(sets) != 1:
        legend = [default_label(*own, place) for place, own in enumerate(problems, 1)]
    if legend is not None and len(legend) != len(sets):
        raise OptionError(f"each set needs one label, but there are {len(legend)} for {len(sets)}")
    view: _native.View = {
        "at": [(names.of(variable), value_text(value)) for variable, value in (at or {}).items()],
        "ranges": [range_of(names.of(variable), ends) for variable, ends in (ranges or {}).items()],
        "axes": [names.of(variable) for variable in variables_of(axes)],
        "log": [names.of(variable) for variable in variables_of(log)],
        "title": title,
    }
    try:
        drawn = run_cancellably(call, lambda: call.plot(sources, legend, view))
    except InputError as error:
        raise next((own.own_error(error) for own in sources if own.name == error.file), error) from None
    return Plot(drawn["svg"], drawn["finished"], tuple(drawn["notes"]))
