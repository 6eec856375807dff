"""Shows how wlog uses many cores and long limits.

`cores` gives the work on the critical path for several numbers of jobs. It follows from counted work alone, so it is the
same on any machine and under any load. `long` runs two files at a time, and samples their memory.
"""

import argparse
import re
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

JOBS = [1, 2, 4, 16, 64]
# The moments at which the peak memory so far is reported, as parts of the time limit.
MOMENTS = [1 / 20, 1 / 4, 1 / 2, 1]


@dataclass
class Run:
    verdict: str
    work: int
    critical_path: int

    @staticmethod
    def read(output: str) -> "Run":
        figures = re.search(r":work (\d+) .*:critical-path (\d+)", output)
        verdict = re.search(r"^(sat|unsat)$", output, re.MULTILINE)
        if figures is None:
            raise SystemExit(f"wlog printed no statistics:\n{output}")
        return Run(verdict[0] if verdict else "unknown", int(figures[1]), int(figures[2]))


def start(wlog: str, file: Path, *flags: str) -> "subprocess.Popen[str]":
    command = [wlog, "solve", "--stats", *flags, str(file)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def cores(wlog: str, files: list[Path], effort: int) -> None:
    """Each run may have a critical path of about `effort`. A run without a verdict has no ratio below 1."""
    print("| File | Verdict | 1 job | " + " | ".join(f"{jobs} jobs" for jobs in JOBS[1:]) + " |")
    print("|---|---|" + "--:|" * len(JOBS))
    rows = []
    for file in files:
        alone = Run.read(start(wlog, file, "--jobs=1", f"--effort={effort}", "--timeout=3600").communicate()[0])
        if alone.verdict == "unknown":
            continue
        ratios = []
        for jobs in JOBS[1:]:
            flags = [f"--jobs={jobs}", f"--effort={jobs * alone.work}", "--timeout=3600"]
            run = Run.read(start(wlog, file, *flags).communicate()[0])
            if run.verdict not in (alone.verdict, "unknown"):
                raise SystemExit(f"{file}: {jobs} jobs answer {run.verdict}, and one job answers {alone.verdict}")
            ratios.append(run.critical_path / alone.work if run.verdict == alone.verdict else float("inf"))
        rows.append(ratios)
        cells = " | ".join(f"{ratio:.2f}" if ratio < float("inf") else "over 1" for ratio in ratios)
        print(f"| {file.stem} | {alone.verdict} | {alone.work:,} | {cells} |", flush=True)
    print(
        "| Median | | | " + " | ".join(f"{statistics.median(column):.2f}" for column in zip(*rows, strict=True)) + " |"
    )


def peak_mib(process: "subprocess.Popen[str]") -> int:
    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(peak[1]) // 1024 if peak else 0


def long_run(wlog: str, file: Path, limit: float) -> str:
    began = time.monotonic()
    process = start(wlog, file, "--jobs=1", f"--timeout={limit}")
    peaks = [0] * len(MOMENTS)
    while process.poll() is None:
        now, peak = time.monotonic() - began, peak_mib(process)
        peaks = [max(old, peak) if now <= moment * limit else old for old, moment in zip(peaks, MOMENTS, strict=True)]
        time.sleep(0.5)
    seconds, run = time.monotonic() - began, Run.read(process.communicate()[0])
    return f"| {file.stem} | {run.verdict} | {seconds:.0f} | {run.work // 10**6:,} | {' | '.join(map(str, peaks))} |"


def long(wlog: str, files: list[Path], limit: float) -> None:
    moments = " | ".join(f"MiB by {moment * limit:.0f} s" for moment in MOMENTS)
    print(f"| File | Verdict | Seconds | Million units | {moments} |\n|---|---|" + "--:|" * (2 + len(MOMENTS)))
    with ThreadPoolExecutor(2) as pool:
        for row in pool.map(lambda file: long_run(wlog, file, limit), files):
            print(row, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["cores", "long"])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--wlog", default=str(Path(__file__).parent.parent / "target/release/wlog"))
    parser.add_argument("--effort", type=int, default=5_000_000, help="for cores: the limit of the run with one job")
    parser.add_argument("--timeout", type=float, default=1200, help="for long: the seconds for each file")
    arguments = parser.parse_args()
    if arguments.table == "cores":
        cores(arguments.wlog, arguments.files, arguments.effort)
    else:
        long(arguments.wlog, arguments.files, arguments.timeout)


if __name__ == "__main__":
    main()
