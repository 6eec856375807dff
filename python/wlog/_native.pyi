from typing import TypedDict, final

from wlog._options import Settings

VERSION: str

class Check(TypedDict):
    verdict: str
    by: str
    model: str | None
    reason: str | None

class Solved(TypedDict):
    output: str
    checks: list[Check]

class Rewritten(TypedDict):
    script: str
    infix: str
    checks: list[Check]
    notes: list[str]

@final
class Call:
    def __new__(cls, settings: Settings) -> Call: ...
    def cancel(self) -> None: ...
    def steps(self) -> list[str]: ...
    def faults(self) -> list[str]: ...
    def solve(self, name: str, text: bytes, *, for_z3: bool) -> Solved: ...
    def reduce(self, name: str, text: bytes) -> Rewritten: ...
    def simplify(self, name: str, text: bytes) -> Rewritten: ...
    def inspect(self, name: str, text: bytes) -> str: ...
