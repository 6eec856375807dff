"""`wlog.Solver` and `wlog.SolverFor`: z3py's interface, with wlog at work beside z3 in each check.

The class may take the place of `z3.Solver` in code that knows nothing of wlog. So it adds only one attribute, `_wlog`,
which a subclass is unlikely to use for something else, and it takes every argument that z3's methods take.
"""

import os
from abc import ABCMeta
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import z3  # type: ignore[import-untyped]

from wlog._z3py.limits import checked_after_unknown
from wlog._z3py.original import Z3Solver
from wlog._z3py.state import SolverState, TrackedAssertion
from wlog._z3py.task import Refuted

if TYPE_CHECKING:
    from typing_extensions import Self

Method = TypeVar("Method", bound=Callable[..., Any])

# For these logics z3 uses a solver that rewrites its list of assertions during a check, so wlog cannot keep a copy.
FINITE_DOMAIN_LOGICS = ("QF_FD", "SAT", "SMTFD")


def replaces_z3s(method: Method) -> Method:
    """Marks a method that overrides z3's, and leaves an instance of any other class to z3's own method.

    A subclass of z3's class that was defined before `wlog.install()` may call `z3.Solver.check(self)` afterwards. That
    call reaches wlog's method with an object that is no `wlog.Solver`.
    """

    @wraps(method)
    def dispatch(self: Z3Solver, *args: Any, **keys: Any) -> Any:
        chosen = method if hasattr(self, "_wlog") else getattr(Z3Solver, method.__name__)
        return chosen(self, *args, **keys)

    return cast(Method, dispatch)


class SolverClass(ABCMeta):
    """While `z3.Solver` means wlog's class, each of z3's own solvers must still count as an instance of `z3.Solver`.

    z3py relies on that, for example to print a solver. The base is `ABCMeta`, so that a subclass may be abstract.
    """

    def __instancecheck__(cls, instance: object) -> bool:
        return cls.__subclasscheck__(instance.__class__)

    def __subclasscheck__(cls, subclass: type) -> bool:
        stands_for_z3s = cls is Solver and (z3.Solver is cls or z3.z3.Solver is cls)
        return type.__subclasscheck__(Z3Solver if stands_for_z3s else cls, subclass)


class Solver(Z3Solver, metaclass=SolverClass):  # type: ignore[misc]
    """A `z3.Solver` that runs wlog beside z3 at each check. Verdicts, models and cores are z3py's own objects.

    `after_unknown` is the number of seconds for which wlog may go on with a nonlinear query after z3 has given up. The
    default is the environment variable `WLOG_AFTER_UNKNOWN`, or else 1.
    """

    _wlog: SolverState

    def __new__(cls, *args: Any, **keys: Any) -> "Self":
        # The state must exist before `__init__`, since z3's `__init__` may call `set`.
        solver: Self = super().__new__(cls)
        solver._wlog = SolverState()
        return solver

    @replaces_z3s
    def __init__(
        self,
        solver: z3.SolverObj | None = None,
        ctx: z3.Context | None = None,
        logFile: str | None = None,
        *,
        after_unknown: float | None = None,
    ) -> None:
        super().__init__(solver, ctx, logFile)
        # z3 would swallow Ctrl-C and answer `unknown`.
        super().set(ctrl_c=False)
        # Nothing tells what was done to a solver that was made elsewhere, such as by a tactic or a simplifier.
        self._wlog.has_hidden_constraints = solver is not None
        if after_unknown is not None:
            self._wlog.after_unknown = checked_after_unknown(after_unknown)

    @property
    def decided_by(self) -> str:
        """The technique of wlog's that decided the last check, or else `z3`."""
        return self._wlog.answer.by if self._wlog.answer else "z3"

    @replaces_z3s
    def set(self, *args: Any, **keys: Any) -> None:
        """Sets z3's options, and wlog's keyword `after_unknown`."""
        if "after_unknown" in keys:
            self._wlog.after_unknown = checked_after_unknown(keys.pop("after_unknown"))
        super().set(*args, **keys)
        for name, value in [*zip(args[::2], args[1::2]), *keys.items()]:
            option = str(name).lstrip(":").lower()
            if option in ("timeout", "rlimit") and isinstance(value, int):
                self._wlog.z3_limits[option] = value

    @replaces_z3s
    def pop(self, num: int = 1) -> None:
        super().pop(num)
        self._wlog.drop_popped(self)

    @replaces_z3s
    def reset(self) -> None:
        super().reset()
        self._wlog.reset()

    @replaces_z3s
    def assert_and_track(self, a: z3.BoolRef, p: z3.BoolRef | str) -> None:
        label = z3.Bool(p, self.ctx) if isinstance(p, str) else p
        super().assert_and_track(a, label)
        self._wlog.tracked.append(TrackedAssertion(label, super().num_scopes()))

    @replaces_z3s
    def from_string(self, s: str | bytes) -> None:
        self._wlog.has_hidden_constraints |= may_track_assertions(s)
        super().from_string(s)

    @replaces_z3s
    def from_file(self, filename: str | bytes) -> None:
        self._wlog.has_hidden_constraints |= may_track_assertions(content_of(filename))
        super().from_file(filename)

    @replaces_z3s
    def check(self, *assumptions: Any) -> z3.CheckSatResult:
        """The verdict of z3 or of wlog. Ctrl-C stops both, and raises `KeyboardInterrupt`."""
        boolean = z3.BoolSort(self.ctx)
        return self._wlog.check(self, [boolean.cast(assumption) for assumption in z3.z3._get_args(assumptions)])

    @replaces_z3s
    def interrupt(self) -> None:
        self._wlog.cancel()
        super().interrupt()

    @replaces_z3s
    def model(self) -> z3.ModelRef:
        answer = self._wlog.answer
        if isinstance(answer, Refuted):
            raise z3.Z3Exception("model is not available")
        return answer.model.translate(self.ctx) if answer else super().model()

    @replaces_z3s
    def unsat_core(self) -> z3.AstVector:
        if self._wlog.answer is None:
            return super().unsat_core()
        core = z3.AstVector(ctx=self.ctx)
        for assumption in self._wlog.core():
            core.push(assumption)
        return core

    @replaces_z3s
    def reason_unknown(self) -> str:
        return "" if self._wlog.answer else str(super().reason_unknown())

    @replaces_z3s
    def proof(self) -> z3.ExprRef:
        """z3's proof. If wlog has refuted the check, z3 must first decide it too."""
        if isinstance(self._wlog.answer, Refuted):
            self._wlog.repeat_with_z3(self)
        return super().proof()

    @replaces_z3s
    def consequences(self, assumptions: Any, variables: Any) -> tuple[z3.CheckSatResult, list[z3.BoolRef]]:
        with z3_searching_alone(self):
            verdict, found = super().consequences(assumptions, variables)
        return verdict, found

    @replaces_z3s
    def cube(self, vars: Any = None) -> Iterator[z3.AstVector]:
        cubes = super().cube(vars)
        while True:
            with z3_searching_alone(self):
                cube = next(cubes, None)
            if cube is None:
                return
            yield cube

    @replaces_z3s
    def translate(self, target: z3.Context) -> "Solver":
        translated = super().translate(target)
        copy = Solver(translated.solver, target, after_unknown=self._wlog.after_unknown)
        labels = z3.AstVector(ctx=self.ctx)
        for tracked in self._wlog.tracked:
            labels.push(tracked.label)
        if target is not self.ctx:
            labels = labels.translate(target)
        # z3's copy has no scopes.
        copy._wlog.tracked = [TrackedAssertion(label, 0) for label in labels]
        copy._wlog.z3_limits = dict(self._wlog.z3_limits)
        copy._wlog.has_hidden_constraints = self._wlog.may_have_hidden_constraints(self)
        return copy


def SolverFor(logic: str | bytes, ctx: z3.Context | None = None, logFile: str | None = None) -> Solver:
    """A `wlog.Solver` whose z3 is set up for this logic, as by `z3.SolverFor`."""
    context = ctx or z3.main_ctx()
    name = z3.to_symbol(logic, context)
    solver = Solver(z3.Z3_mk_solver_for_logic(context.ref(), name), context, logFile)
    solver._wlog.has_hidden_constraints = z3.Z3_get_symbol_string(context.ref(), name) in FINITE_DOMAIN_LOGICS
    return solver


@contextmanager
def z3_searching_alone(solver: Solver) -> Iterator[None]:
    """For z3's searches other than `check`. They run on the caller's thread, so they need z3's handling of Ctrl-C."""
    solver._wlog.answer = None
    Z3Solver.set(solver, ctrl_c=True)
    try:
        yield
    finally:
        Z3Solver.set(solver, ctrl_c=False)


def may_track_assertions(script: object) -> bool:
    """z3 may track an assertion that a script names, and does not tell. Anything but text is taken to have one."""
    text = script.encode(errors="replace") if isinstance(script, str) else script
    return not isinstance(text, bytes) or b":named" in text or b"include" in text


def content_of(filename: str | bytes) -> bytes | None:
    """The bytes of an ordinary file. A pipe is left for z3 to read, and any error for z3 to report."""
    try:
        path = Path(os.fsdecode(filename))
        return path.read_bytes() if path.is_file() else None
    except (OSError, TypeError, ValueError):
        return None
