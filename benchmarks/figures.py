"""Measures all figures of docs/measurements.md and the README, and prints their tables.

Use a release build and a quiet machine. The same command resumes, and after a new build it repeats only wlog's runs.
"""

import argparse
import csv
import hashlib
import json
import os
import platform
import re
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import elimination

HERE = Path(__file__).resolve().parent
PEERS = ["z3", "cvc5", "Yices"]
ALONE = "wlog"
IN_FRONT = "wlog before z3"
CACTUS = "nlsat-cactus.svg"
# The limit of each run that decides a problem. Most of the measurement goes on the runs that reach it.
SECONDS = 2
ELIMINATION_SECONDS = 5
ARRANGEMENT_SECONDS = 1
# The folder of the sentences that must_trace.py writes, which is not in the corpus.
TRACES = "traces"


@dataclass(frozen=True)
class Problems:
    """A row of the tables: the files below a folder of the corpus."""

    title: str
    folder: str


FAMILIES = [Problems(name, f"nlsat/{name}") for name in ("hong", "keymaera", "kissing", "meti-tarski", "zankl")]
THEOREMS = [
    Problems("Inequalities", "theorems/inequalities"),
    Problems("Plane geometry", "theorems/geometry"),
    Problems("Quartics", "theorems/squares"),
]
NONLINEAR = [Problems("QF_NRA", "qf_nra"), Problems("QF_NRA, second sample", "smtlib")]
LINEAR = Problems("QF_LRA", "qf_lra")
QUANTIFIED = [Problems("NRA", "nra"), Problems("LRA", "lra")]
SENTENCES = Problems("Linear sentences", "linear")
OLYMPIAD = Problems("Olympiad inequalities", "olympiad")
INTEGERS = Problems("Nonlinear integers", "integers")
GOALS = [Problems("Lemmas", "lemmas"), Problems("Dafny", "dafny")]
GENERATED = [*THEOREMS, SENTENCES, Problems("Must-traces", TRACES), *GOALS]
ALL = [*FAMILIES, *NONLINEAR, LINEAR, *QUANTIFIED, OLYMPIAD, INTEGERS, *GENERATED]
HEADLINES = {
    "Nonlinear, the benchmarks of nlsat": FAMILIES,
    "Nonlinear, industrial": NONLINEAR,
    "Linear, industrial": [LINEAR],
    "Quantified: termination, synthesis, verification": QUANTIFIED,
    "Olympiad inequalities": [OLYMPIAD],
    "Nonlinear integers": [INTEGERS],
    "Inequalities and geometry, generated": THEOREMS,
    "Quantified linear sentences, generated": [SENTENCES],
    "Verifiers' goals, model-written": GOALS,
}
TRANSCENDENTAL = [
    Problems("MetiTarski", "transcendental/metitarski"),
    Problems("Flyspeck", "transcendental/flyspeck"),
    Problems("PropaFP", "transcendental/propafp"),
    Problems("Power systems", "transcendental/powersystems"),
    Problems("Transcendental equations", "transcendental/systems"),
]
SYSTEMS = [
    Problems("Polynomial equations", "systems/ibex"),
    Problems("Flyspeck, algebraic", "systems/flyspeck-algebraic"),
    Problems("Packings", "systems/lppaver-packing"),
]
# The names of z3 that cvc5 lacks, with their definitions. It has nothing for `log` and `atan2`.
CVC5_DEFINITIONS = {
    "pi": "() Real real.pi",
    **{name: f"((x Real)) Real (arc{name[1:]} x)" for name in ("asin", "acos", "atan")},
    "sinh": "((x Real)) Real (/ (- (exp x) (exp (- x))) 2.0)",
    "cosh": "((x Real)) Real (/ (+ (exp x) (exp (- x))) 2.0)",
    "tanh": "((x Real)) Real (- 1.0 (/ 2.0 (+ (exp (* 2.0 x)) 1.0)))",
}
# Table 3 of Iwane and Anai: the files, and those with a scaling, a translation, a rotation, and any of them.
PUBLISHED = {
    "hong": [84, 0, 0, 0, 0],
    "keymaera": [421, 58, 59, 8, 81],
    "kissing": [45, 0, 0, 45, 45],
    "meti-tarski": [8276, 92, 332, 118, 542],
    "zankl": [166, 123, 6, 0, 123],
    "All": [8992, 273, 397, 171, 791],
}
ARRANGEMENTS = {
    "Lazy": "faces",
    "Eager": "walk",
    "Eager without bounding boxes": "walk,boxes",
    "Eager without miniscoping": "walk,miniscope",
    "Eager without merging": "walk,merge",
}


class Failure(Exception):
    """Why the figures cannot be made."""


@dataclass
class Run:
    is_solved: bool
    is_wrong: bool
    seconds: float
    par2: float
    mebibytes: float
    # Whether the file has a scaling, a translation and a rotation.
    symmetries: list[bool]


# The runs of one file, by configuration.
Runs = dict[str, Run]


def output(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |"


def table(head: Sequence[str], rows: Iterable[str], words: int = 1) -> str:
    """The first `words` columns are text, and the others numbers."""
    return "\n".join([row(head), "|" + "---|" * words + "--:|" * (len(head) - words), *rows])


def solved(files: Iterable[Runs], *names: str) -> int:
    """The files that any of these configurations solves."""
    return sum(any(runs[name].is_solved for name in names) for runs in files)


def missed(files: Iterable[Runs], name: str, *others: str) -> int:
    """The files that one of the others solves, and this configuration does not."""
    return solved((runs for runs in files if not runs[name].is_solved), *others)


def par2(files: Iterable[Runs], name: str) -> float:
    return statistics.mean(runs[name].par2 for runs in files)


def time_ratio(files: Iterable[Runs], peer: str) -> str:
    both = [runs for runs in files if runs[ALONE].is_solved and runs[peer].is_solved]
    return f"{statistics.median(runs[ALONE].seconds / runs[peer].seconds for runs in both):.2f}" if both else "–"


class Figures:
    """Each table runs what it needs and the folder of results lacks."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.corpus: Path = options.corpus.resolve()
        self.results: Path = options.results.resolve()
        self.wlog: Path = options.wlog.resolve()
        self.every: int = options.every
        self.jobs: int = options.jobs
        self.peers = {"z3": "z3", "cvc5": options.cvc5, "Yices": "yices-smt2"}
        self.build = digest(self.wlog.read_bytes())
        self.wrong: list[str] = []
        self.results.mkdir(parents=True, exist_ok=True)

    def files(self, folder: str) -> list[Path]:
        root = (self.results if folder == TRACES else self.corpus) / folder
        if folder == TRACES:
            output(sys.executable, HERE / "must_trace.py", HERE / "examples/bus.json", "--out", root)
        files = sorted(path.resolve() for path in root.rglob("*.smt2"))
        if not files:
            raise Failure(f"{root} has no .smt2 file")
        return files[:: self.every]

    def listing(self, name: str, files: list[Path]) -> Path:
        listing = self.results / f"{name}.list"
        listing.write_text("".join(f"{path}\n" for path in files))
        return listing

    def sweep(self, name: str, files: list[Path], seconds: int, configurations: dict[str, str]) -> list[Runs]:
        listing = self.listing(name, files)
        rows = self.results / f"{name}.jsonl"
        # The name of a configuration is one word.
        titles = {title.replace(" ", "-"): title for title in configurations}
        flags = [f"--config={word}={configurations[title]}" for word, title in titles.items()]
        flags += [f"--timeout={seconds}", f"--jobs={self.jobs}"]
        print(f"figures: {name}", file=sys.stderr, flush=True)
        # A wrong answer makes both commands fail, but leaves their rows whole.
        swept = subprocess.run([self.wlog, "sweep", listing, "--out", rows, *flags], stdout=sys.stderr, check=False)
        report = subprocess.run([self.wlog, "report", rows, "--csv"], stdout=subprocess.PIPE, text=True, check=False)
        found: dict[Path, Runs] = {path: {} for path in files}
        entries = list(csv.DictReader(report.stdout.splitlines()))
        if swept.returncode != 0 and all(entry["wrong"] == "0" for entry in entries):
            raise Failure(f"the sweep of {name} failed")
        for entry in entries:
            if Path(entry["file"]) not in found:
                continue
            # z3 works to a tolerance on transcendental functions, so its wrong answers there are only counted.
            is_tolerated = name.startswith("transcendental") and entry["configuration"] == "z3"
            if entry["wrong"] == "1" and not is_tolerated:
                self.wrong.append(f"{entry['configuration']} on {entry['file']}")
            title = titles.get(entry["configuration"], entry["configuration"])
            is_solved = entry["solved"] == "1"
            wall = float(entry["wall_seconds"])
            found[Path(entry["file"])][title] = Run(
                is_solved=is_solved,
                is_wrong=entry["wrong"] == "1",
                seconds=wall,
                par2=wall if is_solved else 2 * seconds,
                mebibytes=int(entry["peak_memory_kib"]) / 1024,
                symmetries=[int(entry[kind] or 0) > 0 for kind in ("scale", "translation", "rotation")],
            )
        if any(runs.keys() != configurations.keys() for runs in found.values()):
            raise Failure(f"{rows} lacks runs, or has those of another version of a solver")
        return list(found.values())

    def kept(self, name: str, measure: Callable[[], str]) -> str:
        """A text that is measured only once."""
        path = self.results / "kept" / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f"{path.name}.draft")
            draft.write_text(measure())
            draft.replace(path)
        return path.read_text()

    @cached_property
    def runs(self) -> dict[Problems, list[Runs]]:
        configurations = self.peers | {ALONE: "wlog", IN_FRONT: "wlog --solver z3"}
        files = {problems: self.files(problems.folder) for problems in ALL}
        return {
            problems: self.sweep(problems.folder.replace("/", "-"), files[problems], SECONDS, configurations)
            for problems in ALL
        }

    def joined(self, sets: Iterable[Problems]) -> list[Runs]:
        return [runs for problems in sets for runs in self.runs[problems]]

    def setup(self) -> str:
        description = Path("/proc/cpuinfo").read_text()
        processor = re.search(r"^model name\s*: (.*)", description, re.MULTILINE)
        versions = []
        for name, program in ({ALONE: str(self.wlog)} | self.peers).items():
            version = re.search(r"\d+(\.\d+)+", output(program, "--version"))
            versions.append(f"{name} {version[0] if version else 'of unknown version'}")
        machine = f"{processor[1] if processor else platform.machine()}, {os.cpu_count()} cores"
        sample = f" Only one file in {self.every} is taken." if self.every > 1 else ""
        return f"{machine}, `--jobs {self.jobs}`; {', '.join(versions)}.{sample}"

    def headline(self) -> str:
        names = [*PEERS, ALONE, IN_FRONT]
        rows = []
        for title, sets in HEADLINES.items():
            files = self.joined(sets)
            rows.append(row([title, len(files), *(solved(files, name) for name in names)]))
        return table([f"Problems solved in {SECONDS} s on one core", "Files", *names], rows)

    def solved(self) -> str:
        rows = []
        for problems, files in self.runs.items():
            peers = [*(solved(files, peer) for peer in PEERS), solved(files, *PEERS)]
            own = [solved(files, ALONE), missed(files, ALONE, *PEERS)]
            in_front = [solved(files, IN_FRONT), missed(files, IN_FRONT, "z3")]
            rows.append(row([problems.title, len(files), *peers, *own, *in_front]))
        return table(["Problems", "Files", *PEERS, "Any peer", ALONE, "Behind", IN_FRONT, "Lost"], rows)

    def times(self) -> str:
        names = [*PEERS, ALONE, IN_FRONT]
        rows = []
        for problems, files in self.runs.items():
            scores = [f"{par2(files, name):.3f}" for name in names]
            ratios = [time_ratio(files, "z3"), time_ratio(files, "Yices")]
            memory = f"{max(runs[ALONE].mebibytes for runs in files):,.0f}"
            rows.append(row([problems.title, *scores, *ratios, memory]))
        return table(["Problems", *names, "wlog / z3", "wlog / Yices", "MiB"], rows)

    def for_cvc5(self, path: Path, folder: str) -> Path:
        """A copy of a script without a logic, with the definitions that cvc5 needs to read it."""
        script = path.read_text()
        undeclared = set(re.findall(r"[^\s()]+", script)) - set(re.findall(r"\((?:declare|define)-\w+ (\S+)", script))
        lines = [f"(define-fun {name} {rest})" for name, rest in CVC5_DEFINITIONS.items() if name in undeclared]
        copy = self.results / "cvc5" / folder / path.name
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text("\n".join(["(set-logic ALL)", *lines, script]))
        return copy

    def transcendental(self) -> str:
        rows = []
        for problems in [*TRANSCENDENTAL, *SYSTEMS]:
            name, paths = problems.folder.replace("/", "-"), self.files(problems.folder)
            copies = paths if problems in SYSTEMS else [self.for_cvc5(path, problems.folder) for path in paths]
            own = self.sweep(name, paths, SECONDS, {"z3": "z3", ALONE: "wlog"})
            cvc5 = self.sweep(f"{name}-cvc5", copies, SECONDS, {"cvc5": self.peers["cvc5"]})
            files = [first | second for first, second in zip(own, cvc5, strict=True)]
            z3 = [solved(files, "z3"), sum(runs["z3"].is_wrong for runs in files)]
            wlog = [solved(files, ALONE), missed(files, ALONE, "z3", "cvc5"), time_ratio(files, "z3")]
            rows.append(row([problems.title, len(files), *z3, solved(files, "cvc5"), *wlog]))
        return table(["Problems", "Files", "z3", "z3 wrong", "cvc5", ALONE, "Behind", "wlog / z3"], rows)

    def cactus(self) -> str:
        self.joined(FAMILIES)
        rows = [self.results / f"nlsat-{family.title}.jsonl" for family in FAMILIES]
        command: list[str | Path] = [self.wlog, "report", *rows, "--cactus", self.results / CACTUS]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=not self.wrong)
        return f"![Files of the five families solved within each time]({CACTUS})"

    def symmetry(self) -> str:
        rows = []
        for title, published in PUBLISHED.items():
            families = [family for family in FAMILIES if title in (family.title, "All")]
            kinds = [runs[ALONE].symmetries for runs in self.joined(families)]
            counts = [len(kinds), *map(sum, zip(*kinds, strict=True)), sum(map(any, kinds))]
            cells = [f"{own:,} ({other:,})" for own, other in zip(counts, published, strict=True)]
            rows.append(row([title, *cells, f"{counts[-1] / counts[0]:.1%} ({published[-1] / published[0]:.1%})"]))
        return table(["Family", "Files", "Scale", "Translation", "Rotation", "Any", "Share"], rows)

    def arrangement(self) -> str:
        own = {title: f"wlog --only arrangement --skip {parts}" for title, parts in ARRANGEMENTS.items()}
        configurations = {"z3": "z3"} | own
        halves = [
            self.sweep(f"arrangement-{half}", self.files(f"linear/thesis-{half}"), ARRANGEMENT_SECONDS, configurations)
            for half in ("dense", "sparse")
        ]
        rows = []
        for title in configurations:
            cells = [f"{solved(files, title)}, {1000 * par2(files, title):,.0f} ms" for files in halves]
            rows.append(row([title, f"`{ARRANGEMENTS[title]}`" if title in own else "", *cells]))
        return table(["Configuration", "LIST", "Dense: solved, PAR-2", "Sparse: solved, PAR-2"], rows, words=2)

    def eliminated(self, name: str, path: Path) -> elimination.Row:
        script = path.read_text()

        def measure() -> str:
            if name == "qepcad":
                return json.dumps(asdict(elimination.by_qepcad(script, ELIMINATION_SECONDS)))
            command = [str(self.wlog), "simplify", "--jobs", "1", *elimination.SKIPPED[name]]
            return json.dumps(asdict(elimination.by_wlog(command, script, ELIMINATION_SECONDS)))

        folder = name if name == "qepcad" else f"{self.build}/{name}"
        key = digest(f"{path}\n{script}".encode())
        return elimination.Row(**json.loads(self.kept(f"{folder}/{key}", measure)))

    def elimination(self) -> str:
        return self.beside_qepcad("qe", elimination.SKIPPED)

    def geometry(self) -> str:
        return self.beside_qepcad("qe_geometry", {"wlog": []})

    def beside_qepcad(self, folder: str, configurations: dict[str, list[str]]) -> str:
        titles = {"qepcad": elimination.QEPCAD}
        titles |= {name: f"`{' '.join(flags)}`" if flags else name for name, flags in configurations.items()}
        files = self.files(folder)
        results = {}
        for name in titles:
            print(f"figures: {folder}, {name}", file=sys.stderr, flush=True)
            with ThreadPoolExecutor(self.jobs) as pool:
                rows = pool.map(self.eliminated, [name] * len(files), files)
                results[name] = dict(zip(map(str, files), rows, strict=True))
        peer = results["qepcad"]
        common = [file for file in peer if all(rows[file].atoms is not None for rows in results.values())]
        if not common:
            raise Failure("no elimination problem is solved by every configuration")
        lines = (elimination.line(titles[name], rows, peer, common) for name, rows in results.items())
        head = ["Configuration", "Solved", "Total time", "Median time", "Atoms", "Shorter than QEPCAD", "Longer"]
        left = ", ".join(f"`{Path(file).stem}`" for file, own in results["wlog"].items() if own.atoms is None)
        counts = f"Of {len(files)} problems, all configurations solve {len(common)}."
        return f"{table(head, lines)}\n\n{counts} wlog leaves a quantifier in {left or 'none'}."

    def certified(self, problems: Problems) -> list[dict[str, Any]]:
        """The certificate of each file that wlog refutes, as its row has it."""
        name = f"certified-{problems.folder.replace('/', '-')}"
        files = self.files(problems.folder)
        rows = self.results / f"{name}.jsonl"
        flags = ["--certify", f"--timeout={SECONDS}", f"--jobs={self.jobs}"]
        print(f"figures: {name}", file=sys.stderr, flush=True)
        subprocess.run([self.wlog, "sweep", self.listing(name, files), "--out", rows, *flags], check=True)
        latest = {Path(entry["file"]): entry for entry in map(json.loads, rows.read_text().splitlines())}
        return [latest[path]["certificate"] for path in files if "certificate" in latest[path]]

    def certificates(self) -> str:
        rows = []
        for title, sets in HEADLINES.items():
            found = [certificate for problems in sets for certificate in self.certified(problems)]
            results = [certificate["result"] for certificate in found]
            whole = [certificate for certificate in found if certificate["result"] == "certified"]
            counts = [len(found), len(whole), results.count("conditional")]
            kilobytes = [certificate["bytes"] / 1000 for certificate in whole] or [0]
            ratios = [certificate["check_seconds"] / certificate["solve_seconds"] for certificate in whole] or [0]
            sizes = [f"{statistics.median(kilobytes):,.1f}", f"{max(kilobytes):,.0f}"]
            rows.append(row([title, *counts, *sizes, f"{statistics.median(ratios):.2f}"]))
        return table(["Problems", "Unsat", "Certified", "Conditional", "Median kB", "Largest kB", "Check ratio"], rows)

    def script(self, name: str, *arguments: str | Path) -> str:
        """The table that another script of this folder prints."""
        print(f"figures: {name}", file=sys.stderr, flush=True)
        command = [sys.executable, HERE / f"{name}.py", "--wlog", self.wlog, *arguments]
        key = digest(repr(arguments).encode())
        return self.kept(f"{self.build}/{name}-{key}", lambda: output(*command)).strip()

    def atoms(self) -> str:
        folders = [self.corpus / family.folder for family in FAMILIES]
        return self.script("atoms", "--files", str(max(1, 20 // self.every)), *folders)

    def speed(self) -> str:
        return self.script("speed")


TABLES: dict[str, Callable[[Figures], str]] = {
    "setup": Figures.setup,
    "solved": Figures.solved,
    "times": Figures.times,
    "transcendental": Figures.transcendental,
    "cactus": Figures.cactus,
    "symmetry": Figures.symmetry,
    "headline": Figures.headline,
    "arrangement": Figures.arrangement,
    "elimination": Figures.elimination,
    "geometry": Figures.geometry,
    "atoms": Figures.atoms,
    "certificates": Figures.certificates,
    "speed": Figures.speed,
}


def rewrite(page: Path, tables: dict[str, str], results: Path) -> None:
    """Replaces what stands between `<!-- figures: NAME -->` and `<!-- end -->`."""

    def replaced(block: re.Match[str]) -> str:
        name = block[1]
        if name == "cactus" and name in tables:
            shutil.copyfile(results / CACTUS, page.with_name(CACTUS))
        return f"<!-- figures: {name} -->\n\n{tables[name]}\n\n<!-- end -->" if name in tables else block[0]

    page.write_text(re.sub(r"<!-- figures: (\w+) -->.*?<!-- end -->", replaced, page.read_text(), flags=re.DOTALL))


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected 1 or more")
    return int(text)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("corpus", type=Path, help="the folder of benchmark files, laid out as docs/measurements.md says")
    add("results", type=Path, help="the folder for the rows")
    add("--write", type=Path, nargs="+", default=[], metavar="PAGE", help="also put the tables into these pages")
    add("--only", nargs="+", choices=TABLES, default=list(TABLES), metavar="TABLE", help="any of %(choices)s")
    add("--every", type=positive, default=1, metavar="N", help="take only one file in N, for a trial")
    add("--jobs", type=positive, default=len(os.sched_getaffinity(0)), metavar="N", help="runs at a time")
    add("--wlog", type=Path, default=HERE.parent / "target/release/wlog", metavar="FILE")
    add("--cvc5", default="cvc5", metavar="FILE", help="another cvc5 than the one on PATH")
    return parser.parse_args()


def main(options: argparse.Namespace) -> None:
    figures = Figures(options)
    needed = [*figures.peers.values(), *(["qepcad"] if {"elimination", "geometry"} & set(options.only) else [])]
    missing = [program for program in needed if shutil.which(program) is None]
    missing += [str(page) for page in options.write if not page.is_file()]
    if missing:
        raise Failure(f"cannot find {', '.join(missing)}")
    tables = {}
    for name in options.only:
        tables[name] = TABLES[name](figures)
        print(f"## {name}\n\n{tables[name]}\n", flush=True)
    for page in options.write:
        rewrite(page, tables, figures.results)
    if figures.wrong:
        raise Failure("these answers are wrong or disputed, and count as unsolved:\n" + "\n".join(figures.wrong))


if __name__ == "__main__":
    try:
        main(arguments())
    except (Failure, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"figures: {error}")
    except KeyboardInterrupt:
        sys.exit("figures: interrupted; the same command resumes")
