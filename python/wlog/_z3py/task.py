"""wlog's side of one check. It runs on a thread of its own, on the copy of the formulas."""

import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import z3  # type: ignore[import-untyped]

from wlog._errors import InputError, TermError
from wlog._model import definitions
from wlog._native import Call
from wlog._options import Settings
from wlog._sexp import items, terms
from wlog._threads import run_cancellably
from wlog._z3py.copies import CopiedFormulas, extend
from wlog._z3py.limits import Limits
from wlog._z3py.original import INTERRUPT_INTERVAL, Z3Solver, interrupt
from wlog._z3py.script import Script

# At this niceness, Linux gives wlog's search a tenth of a core that it shares with z3, and all of a free core.
NICENESS = 10


@dataclass(frozen=True)
class Satisfied:
    """wlog's `sat`, with the technique that found it."""

    by: str
    model: z3.ModelRef
    """This is not in the user's context yet."""


@dataclass(frozen=True)
class Refuted:
    """wlog's `unsat`, with the technique that found it, and what it takes to find an unsat core later."""

    by: str
    script: Script
    settings: Settings

    def core(self, count: int) -> list[int]:
        """An unsat core among the last `count` formulas, as indices into those.

        The formulas that are named by the result are unsatisfiable together with all formulas before the last `count`.
        If wlog does not refute the script again within its limits, the result names all of them.
        """
        if count == 0:
            return []
        indices = {self.script.signature.namespace.claim("assumed"): at for at in range(count)}
        text = f"(set-option :produce-unsat-cores true)\n{self.script.text(list(indices))}(get-unsat-core)"
        call = Call(self.settings)
        solved = run_cancellably(call, lambda: call.solve("<z3py>", text.encode(), for_z3=True))
        match terms(solved["output"]):
            case ["unsat", core]:
                return sorted(indices[name] for name in items(core))
            case _:
                return list(range(count))


Answer = Satisfied | Refuted


def lower_priority() -> None:
    """Lowers the priority of this thread and of those that it starts. Only Linux has a priority for each thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(NICENESS)


class WlogTask:
    """Writes the formulas as a script, has wlog's techniques decide it, and turns the result into z3py's objects."""

    def __init__(self, copies: CopiedFormulas, limits: Limits, *, only_if_nonlinear: bool) -> None:
        """`only_if_nonlinear` is for a task whose answer can count only after z3 has given up."""
        self.is_nonlinear: Future[bool] = Future()
        """Whether the query is nonlinear outside its axioms. `run` finds this out first."""
        self._copies = copies
        self._only_if_nonlinear = only_if_nonlinear
        self._rlimit = limits.rlimit
        self._settings = limits.settings()
        self._call = Call(self._settings)
        self._faults: list[str] = []
        self._is_stopped = False
        # The task holds this lock whenever it touches the context of the copies.
        self._context_lock = threading.Lock()
        self._completing_solver: Z3Solver | None = None

    def run(self) -> Answer | None:
        """wlog's answer, if it finds one. This never raises, since no fault of wlog's may cost z3's answer."""
        try:
            return self._decide()
        except (CancelledError, InputError, TermError, z3.Z3Exception):
            # z3 decides alone what wlog cannot write or read.
            return None
        except Exception as error:  # noqa: BLE001
            self._faults.append(f"internal fault, so z3 decides alone; please report it: {error!r}")
            return None

    def stop(self) -> None:
        """Ends `run` from another thread. On return the copies are free for the next check, and `run` ends soon."""
        self._is_stopped = True
        self._call.cancel()
        while not self._context_lock.acquire(timeout=INTERRUPT_INTERVAL):
            if self._completing_solver is not None:
                interrupt(self._completing_solver)
        self._context_lock.release()

    def faults(self) -> list[str]:
        return self._faults + self._call.faults()

    def _poll(self) -> None:
        if self._is_stopped:
            raise CancelledError

    @contextmanager
    def _using_context(self) -> Iterator[None]:
        with self._context_lock:
            self._poll()
            yield

    def _decide(self) -> Answer | None:
        with self._using_context():
            self.is_nonlinear.set_result(self._copies.is_nonlinear(self._poll))
            if self._only_if_nonlinear and not self.is_nonlinear.result():
                return None
            script = Script(self._copies.formulas, self._poll)
        if not script.signature.has_reals:
            return None
        # The priority drops only now, because z3's thread would wait for a slow thread that holds the interpreter lock.
        lower_priority()
        [check] = self._call.solve("<z3py>", script.text().encode(), for_z3=True)["checks"]
        if check["verdict"] == "unsat":
            return Refuted(check["by"], script, self._settings)
        if check["model"] is None:
            return None
        # If the script has only constants, a function in the model gives the values of divisions by zero.
        has_functions = any(definition.has_parameters for definition in definitions(check["model"]))
        is_complete = script.signature.values_make_a_model and not has_functions
        with self._using_context():
            values = script.values(check["model"])
            model = self._model_of(values) if is_complete else self._completion_of(values)
        return None if model is None else Satisfied(check["by"], model)

    def _model_of(self, values: dict[z3.ExprRef, z3.ExprRef]) -> z3.ModelRef:
        model = z3.Model(self._copies.formulas.ctx)
        for constant, value in values.items():
            model.update_value(constant, value)
        return model

    def _completion_of(self, values: dict[z3.ExprRef, z3.ExprRef]) -> z3.ModelRef | None:
        """A model from a second z3 solver, which gets the formulas and an equation for each of wlog's values."""
        formulas = z3.AstVector(ctx=self._copies.formulas.ctx)
        extend(formulas, self._copies.formulas)
        for constant, value in values.items():
            formulas.push(constant == value)
        if self._rlimit is not None:
            # z3's search depends on the history of its context, and earlier tasks were stopped there by the clock.
            formulas = formulas.translate(z3.Context())
        solver = Z3Solver(ctx=formulas.ctx)
        solver.set(ctrl_c=False, rlimit=self._rlimit or 0)
        solver.add(formulas)
        self._completing_solver = solver
        return solver.model() if solver.check() == z3.sat else None
