from typing import TypedDict, final

from wlog._notation import Node
from wlog._options import Settings
from wlog._source import Source

VERSION: str

class Check(TypedDict):
    verdict: str
    by: str
    model: str | None
    reason: str | None

class Evidence(TypedDict):
    certificate: str | None
    proof: str | None
    notes: list[str]

class Optimum(TypedDict):
    low: str
    high: str
    is_attained: bool | None

class Solved(TypedDict):
    output: str
    checks: list[Check]
    evidence: Evidence
    translation: str
    values: list[tuple[str, str]] | None
    optima: list[Optimum]

class Proved(TypedDict):
    truth: bool | None
    counterexample: list[tuple[str, str]] | None
    output: str
    script: str
    evidence: Evidence

class Plot(TypedDict):
    svg: str
    finished: bool
    notes: list[str]

class View(TypedDict):
    at: list[tuple[str, str]]
    ranges: list[tuple[str, float, float]]
    axes: list[str]
    log: list[str]
    title: str

class Rewritten(TypedDict):
    script: str
    infix: str
    latex: str
    finished: bool
    checks: list[Check]
    notes: list[str]

def parse(text: str) -> list[Node]: ...

@final
class Call:
    def __new__(
        cls,
        settings: Settings,
        *,
        certify: bool = False,
        proof: str | None = None,
        solve_for: list[str] = ...,
        assume: str | None = None,
    ) -> Call: ...
    def cancel(self) -> None: ...
    def steps(self) -> list[str]: ...
    def faults(self) -> list[str]: ...
    def solve(self, name: str, text: bytes, *, for_z3: bool) -> Solved: ...
    def solve_notation(self, source: Source) -> Solved: ...
    def prove(self, source: Source) -> Proved: ...
    def reduce(self, source: Source) -> Rewritten: ...
    def simplify(self, source: Source) -> Rewritten: ...
    def inspect(self, source: Source) -> str: ...
    def plot(self, sources: list[Source], labels: list[str] | None, view: View) -> Plot: ...
