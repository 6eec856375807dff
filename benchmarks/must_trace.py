"""Writes the must-trace sentences of a timed automaton, after section 3.5 of Shibata's thesis.

A tester chooses the data and when each input comes, and the device chooses when each output comes. A sequence of
transitions is must-traceable if the tester can carry it through whatever the device does.

The automaton is a JSON file like examples/bus.json. Guards, values and updates are SMT-LIB terms. Each transition has
an "input" or an "output" with the name of its action.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Transition:
    source: str
    target: str
    action: str
    is_input: bool
    guard: str
    resets: list[str]
    updates: dict[str, str]


@dataclass
class Automaton:
    parameters: dict[str, str]
    data: list[str]
    clocks: list[str]
    start: str
    transitions: list[Transition]

    def leaving(self, state: str) -> list[Transition]:
        return [transition for transition in self.transitions if transition.source == state]


def read(path: Path) -> Automaton:
    fields = json.loads(path.read_text())
    transitions = [
        Transition(
            source=own["from"],
            target=own["to"],
            action=own["input"] if "input" in own else own["output"],
            is_input="input" in own,
            guard=own.get("guard", "true"),
            resets=own.get("reset", []),
            updates=own.get("set", {}),
        )
        for own in fields["transitions"]
    ]
    clocks = fields["clocks"]
    for clock in (clock for transition in transitions for clock in transition.resets if clock not in clocks):
        raise ValueError(f"{clock} is reset, and is not a clock")
    return Automaton(fields.get("parameters", {}), fields.get("data", []), clocks, fields["start"], transitions)


def let(values: dict[str, str], body: str) -> str:
    pairs = " ".join(f"({name} {value})" for name, value in values.items())
    return f"(let ({pairs}) {body})" if values else body


def traceable(path: list[Transition], step: int, last_reset: dict[str, str]) -> str:
    """That the path can be carried through from this step on. Step i happens at the time t.i."""
    if step == len(path):
        return "true"
    transition = path[step]
    now = f"t.{step}"
    before = f"t.{step - 1}" if step else "0"
    readings = {clock: f"(- {now} {since})" for clock, since in last_reset.items()}
    enabled = f"(and (<= {before} {now}) {let(readings, transition.guard)})"
    rest = traceable(path, step + 1, last_reset | dict.fromkeys(transition.resets, now))
    rest = let(readings, let(transition.updates, rest)) if transition.updates else rest
    if transition.is_input:
        return f"(exists (({now} Real)) (and {enabled}\n{rest}))"
    return f"(and (exists (({now} Real)) {enabled}) (forall (({now} Real)) (=> {enabled}\n{rest})))"


def script(automaton: Automaton, path: list[Transition], free: list[str]) -> str:
    formula = traceable(path, 0, dict.fromkeys(automaton.clocks, "0"))
    if automaton.data:
        formula = f"(exists ({' '.join(f'({name} Real)' for name in automaton.data)})\n{formula})"
    lines = [f"; Must-traceability of: {' '.join(transition.action for transition in path)}", "(set-logic LRA)"]
    for name, value in automaton.parameters.items():
        lines.append(f"(declare-const {name} Real)" if name in free else f"(define-fun {name} () Real {value})")
    return "\n".join([*lines, f"(assert {formula})", "(check-sat)", ""])


def paths(automaton: Automaton, length: int) -> Iterator[list[Transition]]:
    """All from the start with up to so many transitions, the shortest first."""
    level = [[transition] for transition in automaton.leaving(automaton.start)]
    for _ in range(length):
        yield from level
        level = [[*path, transition] for path in level for transition in automaton.leaving(path[-1].target)]


def following(automaton: Automaton, actions: list[str]) -> list[Transition]:
    path: list[Transition] = []
    for action in actions:
        state = path[-1].target if path else automaton.start
        options = [transition for transition in automaton.leaving(state) if transition.action == action]
        if len(options) != 1:
            raise ValueError(f"{len(options)} transitions leave {state} with {action}")
        path += options
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("automaton", type=Path)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--trace", nargs="+", metavar="ACTION", help="print the sentence of this sequence")
    what.add_argument("--out", type=Path, metavar="FOLDER", help="write one file for each sequence from the start")
    parser.add_argument("--length", type=int, default=20, help="the most transitions in those sequences")
    parser.add_argument("--free", nargs="+", default=[], metavar="PARAMETER", help="leave these without a value")
    options = parser.parse_args()
    try:
        automaton = read(options.automaton)
        for name in (name for name in options.free if name not in automaton.parameters):
            raise ValueError(f"{name} is not a parameter")
        if options.trace:
            print(script(automaton, following(automaton, options.trace), options.free), end="")
            return
        options.out.mkdir(parents=True, exist_ok=True)
        for number, path in enumerate(paths(automaton, options.length)):
            file = options.out / f"{options.automaton.stem}-{len(path):02}-{number:03}.smt2"
            file.write_text(script(automaton, path, options.free))
    except KeyError as error:
        sys.exit(f"{options.automaton}: the field {error} is missing")
    except (OSError, TypeError, ValueError) as error:
        sys.exit(f"{options.automaton}: {error}")


if __name__ == "__main__":
    main()
