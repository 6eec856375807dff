"""Counts the atoms that `wlog simplify` and z3's ctx-solver-simplify leave, for each folder given."""

import argparse
import re
import subprocess
from pathlib import Path

RELATION = re.compile(r"\((?:<=?|>=?|=|distinct)\s")
METADATA = re.compile(r"\|[^|]*\||;[^\n]*")
ENDING = re.compile(r"\((?:check-sat|exit)\)")


def atoms(text: str) -> int:
    return len(RELATION.findall(METADATA.sub("", text)))


def after(command: list[str], script: str, seconds: float) -> int:
    """The atoms in the command's output. One that fails or runs out of time leaves those of the input."""
    try:
        result = subprocess.run(command, input=script, capture_output=True, text=True, timeout=seconds, check=True)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return atoms(script)
    return atoms(result.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--files", type=int, default=20, help="how many evenly spaced files to take from each folder")
    parser.add_argument("--timeout", type=float, default=1)
    parser.add_argument("--wlog", default=str(Path(__file__).parent.parent / "target/release/wlog"))
    options = parser.parse_args()
    simplify = [options.wlog, "simplify", "--timeout", str(options.timeout)]
    print("| Family | Files | As written | White-Box alone | All techniques | z3 |\n|---|--:|--:|--:|--:|--:|")
    for folder in options.folders:
        paths = sorted(folder.glob("*.smt2"))
        paths = paths[:: max(1, len(paths) // options.files)][: options.files]
        scripts = [ENDING.sub("", path.read_text(errors="replace")) for path in paths]
        totals = [sum(map(atoms, scripts))]
        for command in ([*simplify, "--only", "whitebox"], simplify):
            totals.append(sum(after(command, script, options.timeout + 1) for script in scripts))
        tactic = "(apply ctx-solver-simplify)"
        totals.append(sum(after(["z3", "-in"], script + tactic, options.timeout) for script in scripts))
        print(f"| {folder.name} | {len(paths)} | {' | '.join(f'{total:,}' for total in totals)} |", flush=True)


if __name__ == "__main__":
    main()
