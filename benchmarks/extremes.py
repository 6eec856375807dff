"""Runs every command on extreme scripts under a memory cap, and compares a large script with one a tenth its size.

Exits with 1 if a run dies, misses its timeout or reports an internal fault.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from generate import applied, script

CAP = 1 << 30
TIMEOUT = 2.0
LATE = 0.5
COMMANDS = ("solve", "reduce", "simplify", "inspect")


def names(count: int) -> list[str]:
    return [f"x{at}" for at in range(count)]


def nested(openings: Iterable[str], core: str) -> str:
    parts = list(openings)
    return "".join(parts) + core + ")" * len(parts)


def lets(count: int, value: str, body: str) -> str:
    """A chain in which each name has the value with `@` for the name before it."""
    links = (f"(let ((v{at + 1} {value.replace('@', f'v{at}')})) " for at in range(count))
    return nested(links, body.replace("@", f"v{count}"))


def one(assertion: str, count: int = 2) -> str:
    return script("NRA", names(count), [assertion])


def with_function(assertion: str, count: int = 2) -> str:
    return script("QF_UFNRA", names(count), [assertion]).replace("(assert", "(declare-fun f (Real) Real)(assert")


def real_lets(count: int, value: str) -> str:
    return one(f"(let ((v0 x0)) {lets(count, value, '(> @ x1)')})")


def power(exponent: int, shift: int = 0) -> str:
    return f"(> {applied('*', [applied('+', [*names(20), str(shift)])] * exponent)} 1)"


def alternating(depth: int) -> str:
    return nested((f"({'and' if at % 2 else 'or'} (> x0 (* {at} x1 x1)) " for at in range(depth)), "(> x1 0)")


def binders(depth: int) -> str:
    links = (f"({'exists' if at % 2 else 'forall'} ((y{at} Real)) (or (> y{at} x0) " for at in range(depth))
    return nested(links, "(> x1 0)") + ")" * depth


def doubling_functions(count: int) -> str:
    steps = (f"(define-fun f{at + 1} ((y Real)) Real (+ (f{at} (* 2 y)) (f{at} (+ y 1))))" for at in range(count))
    return one(f"(> (f{count} x0) x1)").replace("(assert", f"(define-fun f0 ((y Real)) Real y){''.join(steps)}(assert")


def chain(megabytes: int) -> str:
    """A satisfiable script of this size, with a new constant for every two assertions."""
    parts, size = ["(set-logic QF_NRA)(declare-const x0000000 Real)(declare-const x0000001 Real)\n"], 0
    while size < megabytes * 1_000_000:
        at = len(parts) - 1
        x, y, z = (f"x{at + step:07}" for step in range(3))
        parts.append(
            f"(declare-const {z} Real)\n(assert (< (+ (* {x} {y}) (* 3 {z})) {at % 97 + 1}))\n"
            f"(assert (or (> {x} {at % 5}) (<= {y} 0)))\n"
        )
        size += len(parts[-1])
    return "".join(parts) + "(check-sat)\n"


EXTREMES: dict[str, Callable[[], str]] = {
    "`-` 1,000,000 deep": lambda: one(f"(> {nested(['(- '] * 10**6, 'x0')} x1)"),
    "`+` 1,000,000 deep": lambda: one(f"(> {nested(['(+ 1 '] * 10**6, 'x0')} x1)"),
    "`not` 99,000 deep": lambda: one(nested(["(not "] * 99_000, "(> x0 x1)")),
    "`and` and `or` in turn, 99,000 deep": lambda: one(alternating(99_000)),
    "`ite` 99,000 deep": lambda: one(f"(> {nested((f'(ite (> x0 {at}) {at} ' for at in range(99_000)), 'x0')} x1)"),
    "Quantifiers 20,000 deep": lambda: one(binders(20_000)),
    "A chain of 100,000 `let`s": lambda: real_lets(100_000, "(+ @ 1)"),
    "A chain of 100,000 `let`s, each a product": lambda: real_lets(100_000, "(+ (* @ x1) 1)"),
    "`let` doubling 60 times, by `+`": lambda: real_lets(60, "(+ @ @)"),
    "`let` doubling 60 times, by `*`": lambda: real_lets(60, "(+ (* @ @) 1)"),
    "`let` doubling 60 times, by `xor`": lambda: one(
        f"(let ((v0 (> x0 0))) {lets(60, '(xor (or @ (> x1 0)) (and @ (> x0 x1)))', '@')})"
    ),
    "Functions doubling 60 times": lambda: doubling_functions(60),
    "`(x1+…+x20)^50`": lambda: one(power(50), 20),
    "3,000 different `(x1+…+x20+c)^4`": lambda: script("QF_NRA", names(20), (power(4, at) for at in range(3000))),
    "`x^4000000000`": lambda: one("(> (^ x0 4000000000) x1)"),
    "A numeral of 1,000,000 digits": lambda: one(f"(> x0 {'7' * 10**6})"),
    "Numerals of 30,000 digits": lambda: one(f"(= (* x0 x0 x0) (+ (* {'7' * 30_000} x0 x1) {'3' * 30_000}))"),
    "`distinct` on 10,000 constants": lambda: one(applied("distinct", names(10_000)), 10_000),
    "A sphere in 6,000 dimensions": lambda: one(f"(= {applied('+', (f'(* {x} {x})' for x in names(6000)))} 3)", 6000),
    "A product of 9,000 constants": lambda: one(f"(> {applied('*', names(9000))} 1)", 9000),
    "A script of 50 MB": lambda: chain(50),
    "`exp` 20,000 deep": lambda: one(f"(< {nested(['(exp '] * 20_000, 'x0')} x1)"),
    "`sin` 20,000 deep": lambda: one(f"(> {nested(['(sin '] * 20_000, 'x0')} 0.5)"),
    "`sqrt` 20,000 deep": lambda: one(f"(= {nested(['(sqrt '] * 20_000, 'x0')} 2)"),
    "`sin` of a number with 30,000 digits": lambda: one(f"(> (sin {'7' * 30_000}) x0 0)"),
    "`exp` of a number with 30,000 digits": lambda: one(f"(< (exp {'7' * 30_000}) x0)"),
    "A sum of 10,000 different `cos`": lambda: one(
        f"(> {applied('+', (f'(cos (* {at} x0))' for at in range(10_000)))} 9999.5)"
    ),
    "`let` doubling 60 times, by `exp` and `log`": lambda: real_lets(60, "(+ (exp @) (log @))"),
    "A function applied 20,000 deep": lambda: with_function(f"(> {nested(['(f '] * 20_000, 'x0')} (f x0))"),
    "10,000 different values of a function": lambda: with_function(
        applied("<", (f"(f {x})" for x in names(10_000))), 10_000
    ),
    "`div` by a variable 5,000 deep": lambda: one(
        f"(> {'(div ' * 5000}(to_int x0){' (to_int x1))' * 5000} 1)",
    ),
    "A recursion 1,000,000 calls deep": lambda: (
        "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))(assert (< (sum 1000000) 0))(check-sat)"
    ),
    "Notation: brackets 100,000 deep": lambda: nested(["("] * 100_000, "x") + " > y",
    "Notation: a sum of 200,000 terms": lambda: " + ".join(names(200_000)) + " > 1",
    "Notation: a chain of 50,000 relations": lambda: " < ".join(names(50_000)),
    "Notation: definitions doubling 60 times": lambda: "".join(
        ["let f0(t) = t\n", *(f"let f{at + 1}(t) = f{at}(2*t) + f{at}(t + 1)\n" for at in range(60)), "f60(x) > y"]
    ),
    "Notation: quotients 200 deep": lambda: nested(["1/(x + "] * 200, "y") + " > 2",
    "Notation: `abs` and `max` 200 deep": lambda: "abs(max(y, x - " * 100 + "x" + "))" * 100 + " < 0",
    "Notation: `(x + y + z)^100000`": lambda: "(x + y + z)^100000 < 1",
    "Notation: `exists exactly 1000`": lambda: "exists exactly 1000 x: x^2 = a",
    "Notation: `1e999999999`": lambda: "x > 1e999999999",
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str
    errors: str


def run(command: list[str], cap: int) -> Run:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors, preexec_fn=limit)  # noqa: PLW1509 (no threads)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        texts = [os.pread(file.fileno(), 300, 0).decode(errors="replace").strip() for file in (output, errors)]
    return Run(seconds, usage.ru_maxrss / 1024, child.returncode, texts[0], texts[1])


def write(file: Path, make: Callable[[], str]) -> None:
    """In a child, since a later one would count this process's memory as its own peak."""
    if (child := os.fork()) == 0:
        file.write_text(make())
        os._exit(0)
    os.waitpid(child, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wlog", default=str(Path(__file__).parent.parent / "target/release/wlog"))
    parser.add_argument("--only", default="", metavar="TEXT", help="run the scripts whose title has this text")
    arguments, faults = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as folder:
        print("| Script | `solve` | Slowest command | Most memory |\n|---|---|--:|--:|")
        for title in (title for title in EXTREMES if arguments.only in title):
            file = Path(folder, "text.math" if title.startswith("Notation") else "script.smt2")
            write(file, EXTREMES[title])
            runs = [run([arguments.wlog, name, str(file), "--timeout", str(TIMEOUT)], CAP) for name in COMMANDS]
            for name, own in zip(COMMANDS, runs, strict=True):
                if own.status not in (0, 1) or own.seconds > TIMEOUT + LATE or "internal fault" in own.errors:
                    print(f"FAULT in {name}: status {own.status} after {own.seconds:.1f} s {own.errors}")
                    faults += 1
            is_refused = runs[0].status == 1 and "limit" in runs[0].output + runs[0].errors
            answer = "names the limit" if is_refused else (runs[0].output or runs[0].errors).splitlines()[0]
            seconds, megabytes = max(own.seconds for own in runs), max(own.megabytes for own in runs)
            print(f"| {title} | {answer} | {seconds:.2f} s | {megabytes:.0f} MB |", flush=True)
        if arguments.only in "scaling":
            file, sizes = Path(folder, "script.smt2"), []
            for size in (5, 50):
                write(file, lambda size=size: chain(size))  # type: ignore[misc]
                sizes.append([run([arguments.wlog, name, str(file)], resource.RLIM_INFINITY) for name in COMMANDS[:2]])
            print("\n| Command | 5 MB | 50 MB | Time ratio | Memory ratio |\n|---|--:|--:|--:|--:|")
            for name, small, large in zip(COMMANDS, *sizes, strict=False):
                cells = [f"{own.seconds:.2f} s, {own.megabytes:.0f} MB" for own in (small, large)]
                ratios = [f"{large.seconds / small.seconds:.1f}", f"{large.megabytes / small.megabytes:.1f}"]
                print(f"| {' | '.join([f'`{name}`', *cells, *ratios])} |")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
