"""Solved problems, CPU time and atoms of `wlog simplify` beside QEPCAD B.

Each configuration keeps its rows in a file of its own, and runs only if it is named in --run or has no rows yet.
"""

import argparse
import json
import math
import os
import re
import resource
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path

Sexp = str | list["Sexp"]
Monomial = tuple[str, ...]
Polynomial = dict[Monomial, Fraction]

TOKEN = re.compile(r';[^\n]*|(\|[^|]*\||"[^"]*"|[()]|[^\s()]+)')
RELATIONS = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "=": "=", "distinct": "/="}
NEGATIONS = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "/=", "/=": "="}
QEPCAD = "QEPCAD B"
SKIPPED = {
    "wlog": [],
    "no-symmetry": ["--skip", "symmetry"],
    "no-whitebox": ["--skip", "whitebox"],
    "neither": ["--skip", "symmetry,whitebox"],
}
# QEPCAD's heap in words. It clears all of it at the start, so it gets the larger one only where the smaller is full.
HEAPS = (2_000_000, 40_000_000)


@dataclass
class Row:
    """The atoms of a result without quantifiers, or None, and the CPU seconds."""

    atoms: int | None
    seconds: float


def parse(text: str) -> list[Sexp]:
    stack: list[list[Sexp]] = [[]]
    for token in filter(None, TOKEN.findall(text)):
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            stack[-1].append(done)
        else:
            stack[-1].append(token)
    return stack[0]


def heads(term: Sexp) -> Iterator[str]:
    if isinstance(term, list):
        yield from (head for head in term[:1] if isinstance(head, str))
        for part in term:
            yield from heads(part)


def added(left: Polynomial, right: Polynomial, factor: int = 1) -> Polynomial:
    total = {mono: left.get(mono, Fraction()) + factor * right.get(mono, Fraction()) for mono in left | right}
    return {mono: value for mono, value in total.items() if value}


def multiplied(left: Polynomial, right: Polynomial) -> Polynomial:
    total: Polynomial = {}
    for mono, value in left.items():
        total = added(total, {tuple(sorted(mono + other)): value * factor for other, factor in right.items()})
    return total


def polynomial(term: Sexp, names: dict[str, str]) -> Polynomial:
    if isinstance(term, str):
        return {(names[term],): Fraction(1)} if term in names else added({}, {(): Fraction(term)})
    head = term[0]
    result, *rest = (polynomial(part, names) for part in term[1:])
    if head == "-" and not rest:
        return added({}, result, -1)
    for operand in rest:
        if head in ("+", "-"):
            result = added(result, operand, 1 if head == "+" else -1)
        elif head == "*":
            result = multiplied(result, operand)
        elif head == "/" and list(operand) == [()]:
            result = multiplied(result, {(): 1 / operand[()]})
        else:
            raise ValueError(f"QEPCAD has no {head}")
    return result


def atom(difference: Polynomial, relation: str) -> str:
    scale = math.lcm(*(value.denominator for value in difference.values()))
    terms = [f"{'-' if c < 0 else '+'} {abs(c * scale)} {' '.join(mono)}" for mono, c in difference.items()]
    return f"[0 {' '.join(terms)} {relation} 0]"


class Prenex:
    """A script as QEPCAD takes it: the constants as they are declared, then the binders from left to right."""

    def __init__(self, script: list[Sexp]) -> None:
        declared = [str(command[1]) for command in script if command[0] in ("declare-fun", "declare-const")]
        self.free = {name: f"f{at}" for at, name in enumerate(declared)}
        self.bound: list[tuple[str, str]] = []
        assertions = [command[1] for command in script if command[0] == "assert"]
        self.matrix = self.formula(["and", *assertions], self.free, True)

    def formula(self, term: Sexp, names: dict[str, str], is_positive: bool) -> str:
        def joined(parts: list[str], is_conjunction: bool) -> str:
            return "[" + (" /\\ " if is_conjunction == is_positive else " \\/ ").join(parts) + "]"

        match term:
            case "true" | "false":
                return "[0 = 0]" if (term == "true") == is_positive else "[0 /= 0]"
            case ["not", body]:
                return self.formula(body, names, not is_positive)
            case ["=>", *premises, conclusion]:
                return self.formula(["or", ["not", ["and", *premises]], conclusion], names, is_positive)
            case ["and" | "or" as head, *parts]:
                return joined([self.formula(part, names, is_positive) for part in parts], head == "and")
            case ["exists" | "forall" as head, list(pairs), body]:
                inner = dict(names)
                for pair in pairs:
                    inner[str(pair[0])] = f"b{len(self.bound)}"
                    self.bound.append(("E" if (head == "exists") == is_positive else "A", inner[str(pair[0])]))
                return self.formula(body, inner, is_positive)
            case ["=", [str(first), *_] as left, right] if first not in "+-*/":
                both: Sexp = ["and", ["=>", left, right], ["=>", right, left]]
                return self.formula(both, names, is_positive)
            case [str(head), *sides] if head in RELATIONS:
                relation = RELATIONS[head] if is_positive else NEGATIONS[RELATIONS[head]]
                values = [polynomial(side, names) for side in sides]
                related = combinations(values, 2) if head == "distinct" else pairwise(values)
                return joined([atom(added(a, b, -1), relation) for a, b in related], True)
        raise ValueError(f"QEPCAD has no {term[0]}")

    def text(self) -> str:
        order = ",".join([*self.free.values(), *(name for _, name in self.bound)])
        prefix = "".join(f"({kind} {name})" for kind, name in self.bound)
        return f"[]\n({order})\n{len(self.free)}\n{prefix}{self.matrix}.\nfinish\n"


def timed(command: list[str], text: str, seconds: int) -> tuple[str, float]:
    """The output of a command that is killed after so much CPU time, and the CPU time that it took."""
    with tempfile.TemporaryFile("w+") as source, tempfile.TemporaryFile("w+") as output:
        source.write(text)
        source.seek(0)
        child = subprocess.Popen(command, stdin=source, stdout=output, stderr=subprocess.DEVNULL)
        resource.prlimit(child.pid, resource.RLIMIT_CPU, (seconds, seconds))
        _, child.returncode, usage = os.wait4(child.pid, 0)
        output.seek(0)
        return output.read(), usage.ru_utime + usage.ru_stime


def by_qepcad(script: str, seconds: int) -> Row:
    text = Prenex(parse(script)).text()
    for heap in HEAPS:
        output, took = timed(["qepcad", "-noecho", f"+N{heap}"], text, seconds)
        if "Too few cells reclaimed" not in output:
            break
    found = re.search(r"An equivalent quantifier-free formula:(.*?)=====", output, re.DOTALL)
    return Row(len(re.findall(r"[<>/]?=|[<>]", found[1])) if found else None, took)


def by_wlog(command: list[str], script: str, seconds: int) -> Row:
    output, took = timed(command, script, seconds)
    found = list(heads(parse(output)))
    is_solved = "set-logic" in found and "exists" not in found and "forall" not in found
    return Row(sum(head in RELATIONS for head in found) if is_solved else None, took)


def rows_of(name: str, options: argparse.Namespace) -> dict[str, Row]:
    store: Path = options.results / f"{name}.json"
    if store.exists() and name not in options.run:
        return {file: Row(**row) for file, row in json.loads(store.read_text()).items()}
    rows = {}
    for path in sorted(options.folder.rglob("*.smt2")):
        script = path.read_text()
        command = [options.wlog, "simplify", "--jobs", "1", *SKIPPED.get(name, [])]
        row = by_qepcad(script, options.seconds) if name == "qepcad" else by_wlog(command, script, options.seconds)
        rows[str(path.relative_to(options.folder))] = row
    store.parent.mkdir(parents=True, exist_ok=True)
    store.write_text(json.dumps({file: asdict(row) for file, row in rows.items()}, indent=0))
    return rows


def line(name: str, rows: dict[str, Row], peer: dict[str, Row], common: list[str]) -> str:
    """Time and atoms are compared on the files that every configuration solves."""
    solved = sum(row.atoms is not None for row in rows.values())
    total = sum(rows[file].seconds for file in common) / sum(peer[file].seconds for file in common)
    median = statistics.median(rows[file].seconds / peer[file].seconds for file in common)
    pairs = [(rows[file].atoms or 0, peer[file].atoms or 0) for file in common]
    atoms = sum(own for own, _ in pairs)
    shorter = sum(own < other for own, other in pairs)
    longer = sum(own > other for own, other in pairs)
    return f"| {name} | {solved} | {total:.2f} | {median:.2f} | {atoms:,} | {shorter} | {longer} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["qepcad", *SKIPPED]
    parser.add_argument("folder", type=Path)
    parser.add_argument("results", type=Path, help="the folder for the rows")
    parser.add_argument("--run", nargs="+", choices=names, default=[], help="run these again")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="leave out the others")
    parser.add_argument("--seconds", type=int, default=5, help="the limit of CPU time for each file")
    parser.add_argument("--wlog", default=str(Path(__file__).parent.parent / "target/release/wlog"))
    options = parser.parse_args()
    results = {name: rows_of(name, options) for name in names if name == "qepcad" or name in options.only}
    peer = results["qepcad"]
    common = [file for file in peer if all(rows[file].atoms is not None for rows in results.values())]
    print(f"{len(peer)} files, {len(common)} solved by all\n")
    print("| Configuration | Solved | Total time | Median time | Atoms | Shorter | Longer |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, rows in results.items():
        print(line(QEPCAD if name == "qepcad" else name, rows, peer, common))


if __name__ == "__main__":
    main()
