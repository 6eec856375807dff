"""What the assumptions of a SymPy symbol say, in wlog's notation."""

from typing import Any

import sympy  # type: ignore[import-untyped]
from sympy.core.facts import InconsistentAssumptions  # type: ignore[import-untyped]

from wlog._errors import TermError

# The assumptions that the notation can state, each with its condition on the name.
CONDITIONS = {
    ("positive", True): "{0} > 0",
    ("negative", True): "{0} < 0",
    ("zero", True): "{0} = 0",
    ("positive", False): "{0} <= 0",
    ("negative", False): "{0} >= 0",
    ("zero", False): "{0} != 0",
    ("integer", True): None,
    ("integer", False): "floor({0}) != {0}",
    ("noninteger", False): "floor({0}) = {0}",
    ("even", True): "mod({0}, 2) = 0",
    ("odd", True): "mod({0}, 2) = 1",
    ("even", False): "mod({0}, 2) != 0",
    ("odd", False): "mod({0}, 2) != 1",
}


def as_real(symbol: Any) -> Any:
    """A symbol with the same assumptions that is also real. A symbol that is declared to be complex has none."""
    try:
        if symbol.is_real or symbol.is_real is None and not symbol.is_complex:
            return sympy.Dummy(**{**symbol.assumptions0, "real": True})
    except InconsistentAssumptions:
        pass
    raise TermError(None, f"the assumptions of {symbol} do not let it range over the real numbers")


def conditions(symbol: Any, name: str) -> list[str]:
    """The formulas in `name` that say what the symbol's assumptions do, except that it is an integer."""
    wanted = as_real(symbol).assumptions0
    stated = {"real": True}
    found = []
    for (fact, truth), condition in CONDITIONS.items():
        if wanted.get(fact) is truth and sympy.Dummy(**stated).assumptions0.get(fact) is None:
            stated[fact] = truth
            found += [condition.format(name)] if condition else []
    implied = sympy.Dummy(**stated).assumptions0
    missing = [f"{fact}={truth}" for fact, truth in sorted(wanted.items()) if implied.get(fact) is not truth]
    if missing:
        raise TermError(None, f"wlog cannot state these assumptions of {symbol}: {', '.join(missing)}")
    return found
