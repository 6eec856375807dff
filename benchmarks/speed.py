"""Times wlog beside its peers in one run. Use a release build and a quiet machine."""

import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import generate

SMALL = """(set-logic QF_NRA)
(declare-fun x () Real) (declare-fun s () Real) (declare-fun c () Real)
(assert (and (< 0 x 3) (= (+ (* s s) (* c c)) 1) (> (* s (+ 6 (* x x))) (* x (+ 7 (* c x)))) (> x s)))
(check-sat)
"""


def seconds(command: list[str], script: str, runs: int) -> float:
    """The median wall time of the command on a file with the script."""
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write(script)
        file.flush()
        times = []
        for _ in range(runs):
            start = time.perf_counter()
            subprocess.run([*command, file.name], check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def compare(title: str, first: float, second: float) -> None:
    print(f"| {title} | {1000 * first:.1f} ms | {1000 * second:.1f} ms | {first / second:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wlog", default=str(Path(__file__).parent.parent / "target/release/wlog"))
    wlog = parser.parse_args().wlog
    print("| First / second | First | Second | Ratio |\n|---|--:|--:|--:|")
    for peer in ("z3", "yices-smt2"):
        compare(f"A small problem: wlog / {peer}", seconds([wlog], SMALL, 101), seconds([peer], SMALL, 101))
    checks = "".join(f"(push 1)(assert (> (* x x) {at}))(check-sat)(pop 1)\n" for at in range(500))
    session = SMALL.replace("(check-sat)", checks)
    behind = seconds([wlog, "--solver", "z3"], session, 3)
    compare("500 incremental checks: wlog before z3 / z3", behind, seconds(["z3"], session, 3))
    steps = generate.unrolling(200)
    compare("An unrolling of 200 steps: wlog / z3", seconds([wlog], steps, 5), seconds(["z3"], steps, 5))
    sizes = [seconds([wlog, "simplify", "--only", "whitebox"], generate.sparse(atoms), 3) for atoms in (10000, 1000)]
    compare("White-Box on a sparse conjunction: 10,000 / 1,000 atoms", *sizes)
    spheres = generate.kissing(4, 25)
    detection = seconds([wlog, "inspect"], spheres, 21)
    compare("25 balls in 4 dimensions: `inspect` / z3 reading", detection, seconds(["z3"], spheres[:-12], 21))
    for title, script in (("21 balls in 4 dimensions", generate.kissing(4, 21)), ("hong 60", generate.hong(60))):
        compare(f"{title}: 2 threads / 1", *(seconds([wlog, "--jobs", jobs], script, 5) for jobs in "21"))


if __name__ == "__main__":
    main()
