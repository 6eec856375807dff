"""Splits S-expressions. The text comes from wlog or z3, so it is well formed and nothing here reports errors."""

import re

TOKEN = re.compile(r'[()]|\|[^|]*\||(?:"[^"]*")+|;[^\n]*|[^\s()|";]+')


def terms(text: str) -> list[str]:
    """The outermost terms of a text, as they are written."""
    found = []
    depth = 0
    start = 0
    for token in TOKEN.finditer(text):
        if depth == 0:
            start = token.start()
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0 and not token[0].startswith(";"):
            found.append(text[start : token.end()])
    return found


def items(term: str) -> list[str]:
    """The items of a list. An atom has none."""
    term = term.strip()
    return terms(term[1:-1]) if term.startswith("(") else []


def unquoted(symbol: str) -> str:
    return symbol.strip("|")
