"""Differential tests of `wlog.Solver` against `z3.Solver`, on random sequences of commands.

`WLOG_SEED` picks other sequences, and `WLOG_CASES` sets their number.
"""

import os
from collections import Counter

import pytest
import z3

import wlog
from formulas import Generator, hong, is_valid

CASES = int(os.environ.get("WLOG_CASES", "12"))
THEORIES = ["real", "quantified", "mixed"]
STEPS = 12
# z3 is the oracle. This limit stops it on a problem that it would never decide.
ORACLE_RLIMIT = 300_000


def oracle(formulas: list[z3.BoolRef]) -> z3.CheckSatResult:
    solver = z3.Solver()
    solver.set(rlimit=ORACLE_RLIMIT)
    solver.add(formulas)
    return solver.check()


class Conversation:
    """Sends the same commands to both solvers, and compares each of wlog's answers with z3's."""

    def __init__(self, generator: Generator, counts: Counter[str]) -> None:
        self.generator = generator
        self.counts = counts
        self.ours = wlog.Solver()
        self.theirs = z3.Solver()
        self.theirs.set(rlimit=ORACLE_RLIMIT)
        self.labels: list[list[z3.BoolRef]] = [[]]

    def both(self, method: str, *arguments: object) -> None:
        getattr(self.ours, method)(*arguments)
        getattr(self.theirs, method)(*arguments)

    def change(self) -> None:
        match self.generator.random.choice(["add"] * 4 + ["track"] * 2 + ["push"] * 2 + ["pop"] * 2 + ["reset"]):
            case "add":
                self.both("add", self.generator.formula())
            case "track":
                self.labels[-1].append(z3.FreshBool())
                self.both("assert_and_track", self.generator.formula(1), self.labels[-1][-1])
            case "push":
                self.labels.append([])
                self.both("push")
            case "pop":
                levels = self.generator.random.randrange(len(self.labels))
                del self.labels[len(self.labels) - levels :]
                self.both("pop", levels)
            case "reset":
                self.labels = [[]]
                self.both("reset")

    def check(self) -> None:
        given = [self.generator.formula(0) for _ in range(self.generator.random.randrange(4))]
        expected = self.theirs.check(given)
        if expected == z3.unknown:
            return
        verdict = self.ours.check(given)
        self.counts[str(verdict)] += 1
        assertions = list(self.ours.assertions())
        assumed = [label for scope in self.labels for label in scope] + given
        assert verdict in (expected, z3.unknown), (assertions, assumed)
        if verdict == z3.sat and self.ours.decided_by != "z3":
            value = self.ours.model().eval(z3.And(assertions + assumed), model_completion=True)
            assert z3.is_true(value) or is_valid(value), (assertions, assumed, self.ours.model())
        if verdict == z3.unsat:
            core = list(self.ours.unsat_core())
            assert {formula.get_id() for formula in core} <= {formula.get_id() for formula in assumed}
            assert oracle(assertions + core) != z3.sat, (assertions, core)

    def check_beyond_z3(self) -> None:
        """A check at which z3 is stopped in the middle of its search."""
        with self.ours:
            self.ours.add(hong())
            assert self.ours.check() == z3.unsat


def converse(theory: str, purpose: str, stops_z3: bool) -> Counter[str]:
    counts: Counter[str] = Counter()
    for case in range(CASES):
        conversation = Conversation(Generator(f"{purpose} {case}", theory), counts)
        for step in range(STEPS):
            conversation.change()
            if stops_z3 and step == case % STEPS:
                conversation.check_beyond_z3()
            if step % 2:
                conversation.check()
    assert min(counts["sat"], counts["unsat"]) > 0, counts
    return counts


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.usefixtures("wlog_decides")
def test_wlogs_own_answers_are_z3s(theory: str) -> None:
    counts = converse(theory, "alone", stops_z3=False)
    assert theory == "mixed" or counts["unknown"] <= counts.total() // 10, counts


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.usefixtures("no_head_start")
def test_the_portfolio_loses_no_answer(theory: str) -> None:
    assert converse(theory, "portfolio", stops_z3=True)["unknown"] == 0


@pytest.mark.parametrize("theory", THEORIES)
def test_rewritten_formulas_mean_the_same(theory: str) -> None:
    for case in range(CASES):
        generator = Generator(f"rewriting {case}", theory)
        formulas = [generator.formula(1), generator.formula()]
        whole = z3.And(formulas)
        assert oracle([whole != wlog.simplify(formulas, effort=20_000).formula]) != z3.sat, formulas

        reduced = wlog.reduce(formulas, effort=20_000)
        assert {str(oracle(formulas)), str(oracle([reduced.formula]))} != {"sat", "unsat"}, formulas
        definitions = [constant == term for constant, term in reduced.definitions.items()]
        assert {str(oracle(formulas)), str(oracle([reduced.formula, *definitions, whole]))} != {"sat", "unsat"}, (
            formulas
        )
        # No definition gives the value of a division by zero.
        if theory != "real":
            assert oracle([reduced.formula, *definitions, z3.Not(whole)]) != z3.sat, formulas
