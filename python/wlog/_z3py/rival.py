"""wlog's side of one check. It runs on a thread of its own, on the copies of the formulas."""

import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import z3  # type: ignore[import-untyped]

from wlog._errors import InputError, TermError
from wlog._model import definitions
from wlog._native import Call
from wlog._options import Settings
from wlog._sexp import items, terms
from wlog._threads import complete
from wlog._z3py.script import Script

# Linux then gives it a tenth of a core that it shares with z3, and all of a free one.
NICENESS = 10
# z3 misses an interruption that comes before its search has begun, so it is repeated after so many seconds.
INSISTING = 0.001


@dataclass(frozen=True)
class Satisfied:
    by: str
    model: z3.ModelRef
    """In the context of the copies."""


@dataclass(frozen=True)
class Refuted:
    by: str
    script: Script
    timeout: float | None

    def core(self, count: int) -> list[int]:
        """The places of those that suffice among the last `count` formulas. All of them are a right answer too."""
        if count == 0:
            return []
        places = {self.script.signature.namespace.claim("assumed"): at for at in range(count)}
        text = f"(set-option :produce-unsat-cores true)\n{self.script.text(list(places))}(get-unsat-core)"
        call = Call(Settings(timeout=self.timeout))
        solved = complete(call, lambda: call.solve("<z3py>", text.encode(), for_z3=True))
        match terms(solved["output"]):
            case ["unsat", core]:
                return sorted(places[name] for name in items(core))
            case _:
                return list(range(count))


Win = Satisfied | Refuted


def interrupt(solver: z3.Solver) -> None:
    # z3py raises here whatever error the solver's own thread has just left in the context.
    with suppress(z3.Z3Exception):
        z3.Solver.interrupt(solver)


def spare_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return max(cores - 1, 1)


def yield_to_z3() -> None:
    """Lowers this thread and those that it starts. Only Linux gives threads their own priority."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(NICENESS)


class Rival:
    def __init__(self, formulas: z3.AstVector, timeout: float | None) -> None:
        self.call = Call(Settings(timeout=timeout, jobs=spare_cores()))
        self.faults: list[str] = []
        self._formulas = formulas
        self._timeout = timeout
        self._is_stopped = False
        self._in_context = threading.Lock()
        self._twin: z3.Solver | None = None

    def run(self) -> Win | None:
        try:
            return self._decide()
        except (CancelledError, InputError, TermError, z3.Z3Exception):
            # What wlog cannot write or read, z3 decides alone.
            return None
        except Exception as error:  # noqa: BLE001 - no fault of wlog's may cost z3's answer
            self.faults.append(f"internal fault, so z3 decides alone; please report it: {error!r}")
            return None

    def stop(self) -> None:
        """Returns when the copies are free for the next check. wlog's own threads end a little later."""
        self._is_stopped = True
        self.call.cancel()
        while not self._in_context.acquire(timeout=INSISTING):
            if self._twin is not None:
                interrupt(self._twin)
        self._in_context.release()

    def _poll(self) -> None:
        if self._is_stopped:
            raise CancelledError

    @contextmanager
    def _using_context(self) -> Iterator[None]:
        with self._in_context:
            self._poll()
            yield

    def _decide(self) -> Win | None:
        with self._using_context():
            script = Script(self._formulas, self._poll)
        if not script.signature.has_reals:
            return None
        # Not before: z3 would wait for a lowered thread that holds the interpreter lock.
        yield_to_z3()
        [check] = self.call.solve("<z3py>", script.text().encode(), for_z3=True)["checks"]
        if check["verdict"] == "unsat":
            return Refuted(check["by"], script, self._timeout)
        if check["model"] is None:
            return None
        # A function beside the plain constants gives the values of divisions by zero.
        is_whole = script.signature.is_plain and not any(own.has_parameters for own in definitions(check["model"]))
        with self._using_context():
            values = script.values(check["model"])
            model = self._model_of(values) if is_whole else self._completion_of(values)
        return None if model is None else Satisfied(check["by"], model)

    def _model_of(self, values: dict[z3.ExprRef, z3.ExprRef]) -> z3.ModelRef:
        model = z3.Model(self._formulas.ctx)
        for constant, value in values.items():
            model.update_value(constant, value)
        return model

    def _completion_of(self, values: dict[z3.ExprRef, z3.ExprRef]) -> z3.ModelRef | None:
        """A model from a second z3, which gets wlog's values as facts."""
        twin = z3.Solver(ctx=self._formulas.ctx)
        twin.set(ctrl_c=False)
        twin.add(self._formulas)
        twin.add([constant == value for constant, value in values.items()])
        self._twin = twin
        return twin.model() if twin.check() == z3.sat else None
