"""Splits the solved form of a parametric optimum into its cases.

The form is a tree of `and` and `or`. Each path through it has conditions on the parameters, one outcome such as
`maximum = 2*a` or `unbounded`, and perhaps bounds on the variables, which describe the optimal points.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import product
from typing import Any

import sympy  # type: ignore[import-untyped]

from wlog._errors import InternalError
from wlog._notation import OUTCOME_NAMES, Node
from wlog._sympy.reader import Reader


def mentions(node: Node, names: Collection[str]) -> bool:
    kind, text, operands = node
    free = set(names) - {text} if kind == "root" else names
    return kind == "name" and text in names or any(mentions(operand, free) for operand in operands)


def paths(node: Node, names: Collection[str]) -> Iterator[list[Node]]:
    """The disjunctive normal form, in which a part that mentions none of the names stays whole."""
    kind, _, operands = node
    if kind not in ("and", "or") or not mentions(node, names):
        yield [node]
    elif kind == "or":
        yield from (path for operand in operands for path in paths(operand, names))
    else:
        for parts in product(*(paths(operand, names) for operand in operands)):
            yield [own for part in parts for own in part]


def outcome_name(node: Node) -> str | None:
    kind, text, _ = node[2][0] if node[:2] == ("relation", "=") else node
    return text if kind == "name" and text in OUTCOME_NAMES else None


def cases(reader: Reader, variables: Collection[str], is_minimum: bool) -> list[tuple[Any, Any, bool, Any]]:
    """For each case its condition, its value, whether that is attained, and the optimal points if they are known."""
    best = -sympy.oo if is_minimum else sympy.oo
    names = {*variables, *OUTCOME_NAMES}
    points: dict[tuple[Any, Any, bool], list[Any]] = {}
    for path in paths(("and", "", reader.statements), names):
        outcome, name = next(((node, name) for node in path if (name := outcome_name(node))), (None, ""))
        if outcome is None:
            raise InternalError("wlog has written a case of an optimum without its value")
        infinite = {"unbounded": best, "infeasible": -best}
        value = infinite[name] if name in infinite else reader.term(outcome[2][1], {})
        rest = [(mentions(node, names), reader.formula(node, {name: value})) for node in path if node is not outcome]
        condition = sympy.And(*(formula for is_bound, formula in rest if not is_bound))
        bounds = [formula for is_bound, formula in rest if is_bound]
        points.setdefault((condition, value, name in ("maximum", "minimum")), []).append(sympy.And(*bounds))
    has_points = any(mentions(statement, variables) for statement in reader.statements)
    return [
        (condition, value, attained, sympy.Or(*own) if attained and has_points else None)
        for (condition, value, attained), own in points.items()
    ]
