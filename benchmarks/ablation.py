"""Measures what a corpus loses without each technique, part and kind of task, at a fixed effort.

The counts follow from counted work alone, so they are the same on any machine and under any load. A file is lost if
`wlog solve` no longer decides it, or if `wlog simplify` leaves a quantifier or more atoms. A file is run again only if
the method, or the technique that it belongs to, changed or decided a formula on it.
"""

import argparse
import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

# Each folder with its command. Of the large and easy families, one file in so many is taken.
FOLDERS = [
    *((name, "solve", 1) for name in ["nlsat/hong", "nlsat/kissing", "nlsat/zankl", "qf_nra", "smtlib", "qf_lra"]),
    *((name, "solve", 1) for name in ["nra", "lra", "linear", "theorems", "systems", "mixed", "why3"]),
    ("nlsat/keymaera", "solve", 4),
    ("nlsat/meti-tarski", "solve", 40),
    ("olympiad", "solve", 2),
    ("qe", "simplify", 2),
    ("qe_geometry", "simplify", 2),
]

# The names for `--skip` that do not come from the papers that wlog implements (see docs/bibliography.md), each with the
# figure of `--stats` that shows its use.
METHODS = {
    **dict.fromkeys(["flip", "swap"], "symmetry-successes"),
    **dict.fromkeys(["virtual", "cells", "minimise", "construction", "slices"], "eliminate-successes"),
    **dict.fromkeys(["walk", "miniscope", "linearisation"], "arrangement-successes"),
    **{name: f"{name}-successes" for name in ["covering", "mcsat", "intervals"]},
    **dict.fromkeys(["descent", "moves"], "witness-successes"),
    **dict.fromkeys(["ideal", "differences", "products", "gram", "radicals"], "squares-successes"),
    **dict.fromkeys(["multipliers", "counterexamples"], "synthesis-successes"),
    **{name: f"{name}-answers" for name in ["cases", "input", "variant", "last-resort"]},
}

# A variant runs only on a thread that would be idle. It starts after this much work at the earliest.
VARIANT_JOBS = 2
VARIANT_START = 4000


@dataclass
class Run:
    is_solved: bool
    atoms: int
    work: int
    used: list[str]

    def is_worse_than(self, other: "Run") -> bool:
        return other.is_solved and (not self.is_solved or self.atoms > other.atoms)


def run_wlog(wlog: str, command: str, path: Path, flags: list[str]) -> Run:
    words = [wlog, command, "--stats", "--timeout", "3600", *flags, str(path)]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    figures = dict(re.findall(r":([\w.-]+) (\d+)", done.stderr))
    # The turns of a search are counted for each technique, as in `input.mcsat-answers`.
    used = sorted({re.sub(r"\.\w+", "", name) for name, count in figures.items() if count != "0"})
    if command == "solve":
        verdicts = re.findall(r"^(sat|unsat|unknown)$", done.stdout, re.MULTILINE)
        is_solved, atoms = bool(verdicts) and "unknown" not in verdicts, 0
    else:
        is_solved = done.returncode == 0 and not re.search(r"\((exists|forall)\b", done.stdout)
        atoms = len(re.findall(r"\((?:<=?|>=?|=|distinct)\s", done.stdout))
    return Run(is_solved, atoms, int(figures.get("work", 0)), used)


class Runs:
    """Runs wlog, and keeps each result in a file so that the measurement can be resumed."""

    def __init__(self, wlog: str, effort: int, store: Path, workers: int) -> None:
        self.wlog, self.effort, self.store, self.workers = wlog, effort, store, workers
        rows = [json.loads(line) for line in store.read_text().splitlines()] if store.exists() else []
        self.known = {key: Run(**fields) for key, fields in rows}

    def of(self, files: list[tuple[str, Path]], jobs: int, skip: str | None) -> list[Run]:
        flags = ["--effort", str(self.effort), "--jobs", str(jobs), *(["--skip", skip] if skip else [])]

        def one(file: tuple[str, Path]) -> Run:
            key = " ".join([file[0], *flags, str(file[1])])
            if key not in self.known:
                self.known[key] = run_wlog(self.wlog, *file, flags)
                with self.store.open("a") as store:
                    store.write(json.dumps([key, asdict(self.known[key])]) + "\n")
            return self.known[key]

        with ThreadPoolExecutor(self.workers) as pool:
            return list(pool.map(one, files))


def row(name: str, files: list[tuple[str, Path]], runs: Runs, corpus: Path) -> str:
    jobs = VARIANT_JOBS if name == "variant" else 1
    if name == "variant":
        files = [file for file, run in zip(files, runs.of(files, 1, None), strict=True) if run.work > VARIANT_START]
        files = [file for file in files if file[0] == "solve"]
    pairs = zip(files, runs.of(files, jobs, None), strict=True)
    with_it = {file: run for file, run in pairs if run.is_solved and METHODS[name] in run.used}
    without = dict(zip(with_it, runs.of(list(with_it), jobs, name), strict=True))
    lost = [file[1].relative_to(corpus) for file in with_it if without[file].is_worse_than(with_it[file])]
    folders = ", ".join(sorted({path.parts[1] if path.parts[0] == "nlsat" else path.parts[0] for path in lost}))
    ratio = sum(run.work for run in without.values()) / max(1, sum(run.work for run in with_it.values()))
    return f"| `{name}` | {len(with_it)} | {len(lost)} | {f'{ratio:.2f}' if with_it else '–'} | {folders} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("store", type=Path, help="the file that keeps the results; use a new one for a new build")
    parser.add_argument("--wlog", default="target/release/wlog")
    parser.add_argument("--effort", type=int, default=500_000)
    parser.add_argument("--workers", type=int, default=1, help="how many runs at once")
    parser.add_argument("--only", nargs="*", choices=METHODS, default=list(METHODS), help="the rows to measure")
    arguments = parser.parse_args()
    runs = Runs(arguments.wlog, arguments.effort, arguments.store, arguments.workers)
    files = [
        (command, path)
        for folder, command, every in FOLDERS
        for path in sorted((arguments.corpus / folder).rglob("*.smt2"))[::every]
    ]
    everything = runs.of(files, 1, None)
    solved, work = sum(run.is_solved for run in everything), sum(run.work for run in everything)
    print(f"With everything on, {solved:,} of {len(files):,} files are solved, with {work:,} units of work.\n")
    print("| Without | Files run again | Lost | Work ratio | Folders with a loss |\n|---|--:|--:|--:|---|")
    for name in arguments.only:
        print(row(name, files, runs, arguments.corpus), flush=True)


if __name__ == "__main__":
    main()
