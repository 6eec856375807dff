"""`wlog.Solver`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import z3  # type: ignore[import-untyped]

from wlog._z3py.copies import Copies
from wlog._z3py.race import Race
from wlog._z3py.rival import Refuted, Satisfied, Win

# The values of z3's `timeout` that mean none.
UNLIMITED = (0, 2**32 - 1)


class Tracker(NamedTuple):
    """The label of a tracked assertion. z3 asserts that the label implies the formula, and assumes it at each check."""

    label: z3.BoolRef
    depth: int


class Solver(z3.Solver):  # type: ignore[misc]
    """A `z3.Solver` that wlog races at each check. Verdicts, models and cores are z3py's own objects."""

    def __init__(
        self, solver: z3.SolverObj | None = None, ctx: z3.Context | None = None, logFile: str | None = None
    ) -> None:
        super().__init__(solver, ctx, logFile)
        # z3 would swallow Ctrl-C and answer `unknown`.
        super().set(ctrl_c=False)
        self._copies = Copies(self.ctx)
        self._trackers: list[Tracker] = []
        self._milliseconds: int | None = None
        # Whether z3 may hold the formulas to more than `assertions()` and the trackers say.
        self._has_hidden_facts = solver is not None
        self._pace = 0.0
        self._race: Race | None = None
        self._win: Win | None = None
        self._assumptions: list[z3.BoolRef] = []

    @property
    def decided_by(self) -> str:
        """wlog's technique that decided the last check, or else `z3`."""
        return self._win.by if self._win else "z3"

    def set(self, *args: Any, **keys: Any) -> None:
        super().set(*args, **keys)
        for name, value in [*zip(args[::2], args[1::2]), *keys.items()]:
            if str(name).lstrip(":").lower() == "timeout":
                self._milliseconds = int(value)

    def pop(self, num: int = 1) -> None:
        super().pop(num)
        self._copies.keep(len(self.assertions()))
        depth = self.num_scopes()
        while self._trackers and self._trackers[-1].depth > depth:
            self._trackers.pop()

    def reset(self) -> None:
        super().reset()
        self._copies.keep(0)
        self._trackers.clear()
        self._win = None

    def assert_and_track(self, a: z3.BoolRef, p: z3.BoolRef | str) -> None:
        label = z3.Bool(p, self.ctx) if isinstance(p, str) else p
        super().assert_and_track(a, label)
        self._trackers.append(Tracker(label, self.num_scopes()))

    # z3 may track an assertion that a script names, and does not tell.
    def from_string(self, s: str | bytes) -> None:
        self._has_hidden_facts |= b":named" in (s.encode() if isinstance(s, str) else s)
        super().from_string(s)

    def from_file(self, filename: str) -> None:
        super().from_file(filename)
        path = Path(filename)
        self._has_hidden_facts |= not path.is_file() or b":named" in path.read_bytes()

    def check(self, *assumptions: Any) -> z3.CheckSatResult:
        """The first verdict of z3 and wlog. Ctrl-C stops both, and raises `KeyboardInterrupt`."""
        boolean = z3.BoolSort(self.ctx)
        given = [boolean.cast(assumption) for assumption in z3.z3._get_args(assumptions)]
        self._assumptions = [tracker.label for tracker in self._trackers] + given
        self._win = None
        race = Race(self, self._updated_copies(), self._timeout(), self._pace)
        self._race = race
        self._pace = 0.0
        try:
            outcome = race.run(given)
        finally:
            self._race = None
        if not isinstance(outcome, Win):
            self._pace = 0.0 if outcome == z3.unknown else race.elapsed()
            return outcome
        self._win = outcome
        return z3.sat if isinstance(outcome, Satisfied) else z3.unsat

    def interrupt(self) -> None:
        if race := self._race:
            race.call_off()
        super().interrupt()

    def model(self) -> z3.ModelRef:
        if isinstance(self._win, Refuted):
            raise z3.Z3Exception("model is not available")
        return self._win.model.translate(self.ctx) if self._win else super().model()

    def unsat_core(self) -> z3.AstVector:
        if self._win is None:
            return super().unsat_core()
        places = self._win.core(len(self._assumptions)) if isinstance(self._win, Refuted) else []
        core = z3.AstVector(ctx=self.ctx)
        for assumption in dict.fromkeys(self._assumptions[place] for place in places):
            core.push(assumption)
        return core

    def reason_unknown(self) -> str:
        return "" if self._win else str(super().reason_unknown())

    def proof(self) -> z3.ExprRef:
        """z3's proof. If wlog has won, z3 must first decide the check itself."""
        if isinstance(self._win, Refuted):
            self._win = None
            Race(self, copies=None, timeout=None, pace=0.0).run(self._assumptions)
        return super().proof()

    def consequences(self, assumptions: Any, variables: Any) -> tuple[z3.CheckSatResult, list[z3.BoolRef]]:
        with self._left_to_z3():
            verdict, found = super().consequences(assumptions, variables)
        return verdict, found

    def cube(self, vars: Any = None) -> Iterator[z3.AstVector]:
        cubes = super().cube(vars)
        while True:
            with self._left_to_z3():
                cube = next(cubes, None)
            if cube is None:
                return
            yield cube

    def translate(self, target: z3.Context) -> "Solver":
        original = super().translate(target)
        copy = Solver(original.solver, target)
        labels = z3.AstVector(ctx=self.ctx)
        for tracker in self._trackers:
            labels.push(tracker.label)
        # z3's copy has no scopes.
        copy._trackers = [Tracker(label, 0) for label in (labels if target is self.ctx else labels.translate(target))]
        copy._milliseconds = self._milliseconds
        copy._has_hidden_facts = self._has_hidden_facts or self._has_propagator()
        return copy

    @contextmanager
    def _left_to_z3(self) -> Iterator[None]:
        """For z3's other searches, which run on the caller's thread and so need z3's own handling of Ctrl-C."""
        self._win = None
        super().set(ctrl_c=True)
        try:
            yield
        finally:
            super().set(ctrl_c=False)

    def _timeout(self) -> float | None:
        milliseconds = int(z3.get_param("timeout")) if self._milliseconds is None else self._milliseconds
        return None if milliseconds in UNLIMITED else milliseconds / 1000

    def _has_propagator(self) -> bool:
        # A `UserPropagateBase` attaches itself to the C object, and only z3py's list of them tells.
        closures = z3.z3._prop_closures
        return closures is not None and any(propagator.solver is self for propagator in list(closures.bases.values()))

    def _updated_copies(self) -> z3.AstVector | None:
        """What wlog is to decide, unless that would not be z3's problem."""
        if self._has_hidden_facts or self._has_propagator():
            return None
        try:
            self._copies.update(self.assertions(), self._assumptions)
        except z3.Z3Exception:
            return None
        return self._copies.formulas
