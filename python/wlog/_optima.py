"""`maximize` and `minimize`, and their results."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, overload

from wlog import _latex, _native
from wlog._calls import Formulas, Variables, point_of, simplified, variables_of
from wlog._composer import Composer, Names
from wlog._errors import OptionError
from wlog._notation import OUTCOME_NAMES, Node, Printed, sympy_value
from wlog._options import Options, Settings
from wlog._results import Check, Expression, Verdict
from wlog._source import Source

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Optimum(Check):
    """An optimum over all variables. The verdict is `sat` if it is proved, and `unsat` if there is no feasible point.

    `model` is a point that attains the optimum if there is one, and else the best point that was found.
    """

    is_minimum: bool
    attained: bool | None
    """Whether some point has the optimal value, or None if that is unknown."""
    texts: tuple[str, str]
    """`bounds` in notation, which needs no SymPy."""
    output: str = field(repr=False)
    """What `wlog solve` prints for the problem."""
    steps: tuple[str, ...] = field(repr=False)

    @property
    def value(self) -> Expression:
        """The supremum or infimum, which may be infinite, or None if the search is not finished."""
        return sympy_value(self.texts[0]) if self.finished else None

    @property
    def bounds(self) -> tuple[Expression, Expression]:
        """A lower and an upper bound on the optimum. Both are proved, and they are equal if the search is finished."""
        return sympy_value(self.texts[0]), sympy_value(self.texts[1])

    def _latex_parts(self) -> list[str | None]:
        if self.verdict == Verdict.UNSAT:
            return [_latex.words("infeasible")]
        word = [[r"\sup", r"\max"], [r"\inf", r"\min"]][self.is_minimum][self.attained is True]
        low, high = map(_latex.of_sympy, self.bounds)
        if not self.finished:
            return [rf"{low} \leq {word} \leq {high}"]
        relation = r"\approx" if self.texts[0].endswith("?") else "="
        point = _latex.words("at ") + self._model.latex() if self.attained and self._model else None
        return [f"{word} {relation} {low}", point]

    def _repr_latex_(self) -> str | None:
        return _latex.display(self._latex_parts, self.finished)


@dataclass(frozen=True)
class Case:
    """The optimum for those values of the parameters that satisfy `condition`."""

    condition: Expression
    value: Expression
    attained: bool
    points: Expression
    """A formula for the optimal points. It is None if the optimum is not attained, or if they were too hard to find."""


@dataclass(frozen=True)
class ParametricOptimum:
    """An optimum over some variables, as a function of the others."""

    infix: str
    """The cases in notation, as `wlog simplify` prints them."""
    finished: bool
    notes: tuple[str, ...]
    steps: tuple[str, ...] = field(repr=False)
    is_minimum: bool = field(repr=False)
    _printed: Printed = field(repr=False)
    _variables: tuple[str, ...] = field(repr=False)

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """Their conditions cover all values of the parameters that the assumptions allow. If wlog has failed, none."""
        if not names_in(_native.parse(self.infix)) & set(OUTCOME_NAMES):
            return ()
        reader = self._printed.reader()
        from wlog._sympy.cases import cases

        return tuple(Case(*own) for own in cases(reader, self._variables, self.is_minimum))

    @property
    def value(self) -> Expression:
        """The supremum or infimum as a Piecewise, or None if there are no cases."""
        if not self.cases:
            return None
        import sympy  # type: ignore[import-untyped]

        return sympy.Piecewise(*((case.value, case.condition) for case in self.cases))

    def _repr_latex_(self) -> str | None:
        def parts() -> list[str | None]:
            is_attained = all(case.attained for case in self.cases)
            word = [[r"\sup", r"\max"], [r"\inf", r"\min"]][self.is_minimum][is_attained]
            return [f"{word} = {_latex.of_sympy(self.value)}" if self.cases else _latex.words("unknown")]

        return _latex.display(parts, self.finished)


def names_in(nodes: list[Node]) -> set[str]:
    return {name for kind, text, operands in nodes for name in ({text} if kind == "name" else names_in(operands))}


def plain_optimum(source: Source, is_minimum: bool, options: Options) -> Optimum:
    call = _native.Call(Settings.of(options))
    solved = source.run(call, lambda: call.solve_notation(source))
    if len(solved["optima"]) > 1:
        raise OptionError("the constraints have an objective of their own")
    check = solved["checks"][-1]
    verdict = Verdict(check["verdict"])
    texts: tuple[str, str] = ("-oo", "oo")
    attained = None
    if verdict == Verdict.UNSAT:
        texts, attained = ("oo", "oo") if is_minimum else ("-oo", "-oo"), False
    for found in solved["optima"]:
        texts, attained = (found["low"], found["high"]), found["is_attained"]
    model = point_of(solved["values"], source)
    steps = tuple(call.steps())
    return Optimum(verdict, check["by"], check["reason"], model, is_minimum, attained, texts, solved["output"], steps)


def optimum(
    word: str, objective: Expression, subject_to: Formulas, over: Variables, assume: Formulas, options: Options
) -> Optimum | ParametricOptimum:
    composer = Composer(Names(reserved=OUTCOME_NAMES if over is not None else ()))
    pieces = [composer.goal(word, objective), *composer.formulas(subject_to)]
    known, variables = composer.formulas(assume), variables_of(over)
    names = [composer.names.of(variable) for variable in variables]
    composer.mention(variables)
    is_minimum = word == "minimize"
    if over is None:
        return plain_optimum(Source.composed(composer, pieces + known + composer.assumptions()), is_minimum, options)
    if not names:
        raise OptionError("over must have at least one variable")
    source = Source.assuming(None, composer, pieces, known)
    result = simplified(source, names, options)
    if taken := names_in(_native.parse(source.text.decode(errors="replace"))) & set(OUTCOME_NAMES):
        raise OptionError(f"a parametric optimum needs the name {min(taken)} for its result")
    printed = source.printed(result.infix)
    return ParametricOptimum(
        result.infix, result.finished, result.notes, result.steps, is_minimum, printed, tuple(names)
    )


@overload
def maximize(
    objective: Expression, subject_to: Formulas = None, *, assume: Formulas = None, **options: Unpack[Options]
) -> Optimum: ...
@overload
def maximize(
    objective: Expression,
    subject_to: Formulas = None,
    *,
    over: Variables,
    assume: Formulas = None,
    **options: Unpack[Options],
) -> ParametricOptimum: ...
def maximize(
    objective: Expression,
    subject_to: Formulas = None,
    *,
    over: Variables = None,
    assume: Formulas = None,
    **options: Unpack[Options],
) -> Optimum | ParametricOptimum:
    """The greatest value of a term. With `over` only those variables are chosen, and the others are parameters."""
    return optimum("maximize", objective, subject_to, over, assume, options)


@overload
def minimize(
    objective: Expression, subject_to: Formulas = None, *, assume: Formulas = None, **options: Unpack[Options]
) -> Optimum: ...
@overload
def minimize(
    objective: Expression,
    subject_to: Formulas = None,
    *,
    over: Variables,
    assume: Formulas = None,
    **options: Unpack[Options],
) -> ParametricOptimum: ...
def minimize(
    objective: Expression,
    subject_to: Formulas = None,
    *,
    over: Variables = None,
    assume: Formulas = None,
    **options: Unpack[Options],
) -> Optimum | ParametricOptimum:
    """The least value of a term. With `over` only those variables are chosen, and the others are parameters."""
    return optimum("minimize", objective, subject_to, over, assume, options)
