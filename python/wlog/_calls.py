"""`solve`, `prove`, `reduce`, `simplify` and `inspect`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, TypeAlias

from wlog import _native
from wlog._composer import Composer, Names, Piece, listed
from wlog._model import Model, Point
from wlog._options import Options, Settings
from wlog._results import Check, Evidence, Expression, Group, Inspection, Proved, Reduced, Simplified, Solved, Verdict
from wlog._source import Problem, Source, formulas_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

ProofFormat: TypeAlias = Literal["text", "latex", "coq"]
Formulas: TypeAlias = str | Expression | Iterable[str | Expression] | None
"""One or several formulas, each in notation or in SymPy."""
Variables: TypeAlias = str | Expression | Iterable[str | Expression] | None
"""One or several SymPy symbols or names. A string may have several names, with commas between them."""


def variables_of(variables: Variables) -> list[Expression]:
    return [name.strip() for name in variables.split(",")] if isinstance(variables, str) else listed(variables)


def check_of(check: _native.Check, names: Mapping[object, str]) -> Check:
    model = None if check["model"] is None else Model(check["model"], names)
    return Check(Verdict(check["verdict"]), check["by"], check["reason"], model)


def point_of(values: list[tuple[str, str]] | None, source: Source) -> Point | None:
    return None if values is None else Point(dict(values), source.symbols)


def evidence_of(found: _native.Evidence, script: str) -> Evidence:
    certificate = found["certificate"]
    return Evidence(certificate, None if certificate is None else script, found["proof"], tuple(found["notes"]))


def solve(
    problem: Problem, *, certify: bool = False, proof: ProofFormat | None = None, **options: Unpack[Options]
) -> Solved:
    """Decides a problem by wlog's own techniques. A script without a check gets one at its end."""
    call = _native.Call(Settings.of(options), certify=certify, proof=proof)
    source = Source.of(problem)

    def run() -> tuple[_native.Solved, str]:
        if source.is_notation:
            return (solved := call.solve_notation(source)), solved["translation"]
        text = source.text
        # `check-sat` may also stand in a comment, so only the result shows whether the script has a check.
        if not (b"check-sat" in text and (solved := call.solve(source.name, text, for_z3=False))["checks"]):
            text += b"\n(check-sat)"
            solved = call.solve(source.name, text, for_z3=False)
        return solved, text.decode(errors="replace") if certify else ""

    solved, script = source.run(call, run)
    names = source.written.names() if source.written else {}
    checks = tuple(check_of(check, names) for check in solved["checks"])
    if source.is_notation:
        checks = tuple(replace(check, _model=point_of(solved["values"], source)) for check in checks)
    last = checks[-1] if checks else Check(Verdict.UNKNOWN, "", "the script exits before any check", None)
    evidence = evidence_of(solved["evidence"], script)
    return Solved(**vars(last), **vars(evidence), checks=checks, output=solved["output"], steps=tuple(call.steps()))


def claim_source(claim: Problem, assume: Formulas) -> Source:
    """Of several statements only the last would be the claim, so the formulas of a list become one conjunction."""
    composer = Composer(Names())
    claim, is_formulas = formulas_of(claim)
    pieces = composer.formulas(claim) if is_formulas else None
    if pieces and len(pieces) > 1:
        pieces = [Piece(" and ".join(f"({piece.text}\n)" for piece in pieces))]
    return Source.assuming(claim, composer, pieces, composer.formulas(assume))


def prove(
    claim: Problem,
    *,
    assume: Formulas = None,
    certify: bool = False,
    proof: ProofFormat | None = None,
    **options: Unpack[Options],
) -> Proved:
    """Decides whether a claim holds for all values of its free variables at which `assume` holds."""
    source = claim_source(claim, assume)
    call = _native.Call(Settings.of(options), certify=certify, proof=proof, assume=source.assumption)
    found = source.run(call, lambda: call.prove(source))
    if source.written:
        source = replace(source, symbols={name: constant for constant, name in source.written.names().items()})
    return Proved(
        **vars(evidence_of(found["evidence"], found["script"])),
        truth=found["truth"],
        counterexample=point_of(found["counterexample"], source),
        output=found["output"],
        steps=tuple(call.steps()),
    )


def reduce(problem: Problem, **options: Unpack[Options]) -> Reduced:
    """An equisatisfiable, smaller problem, with a definition for each constant that was eliminated."""
    call = _native.Call(Settings.of(options))
    source = Source.of(problem)
    result = source.run(call, lambda: call.reduce(source))
    formula, definitions = source.written.read_back(result["script"]) if source.written else (None, {})
    return Reduced(
        script=result["script"],
        infix=result["infix"].rstrip("\n"),
        finished=result["finished"],
        verdicts=tuple(Verdict(check["verdict"]) for check in result["checks"]),
        notes=tuple(result["notes"]),
        steps=tuple(call.steps()),
        _formula=source.printed(result["infix"]) if source.is_notation else formula,
        _latex="",
        _definitions=definitions,
    )


def simplified(source: Source, unknowns: list[str], options: Options) -> Simplified:
    call = _native.Call(Settings.of(options), solve_for=unknowns, assume=source.assumption)
    result = source.run(call, lambda: call.simplify(source))
    formula, _ = source.written.read_back(result["script"]) if source.written else (None, {})
    # LaTeX has only the terms that the notation has. Any other assertion is a comment in it.
    latex = result["latex"].strip()
    return Simplified(
        script=result["script"],
        infix=result["infix"].rstrip("\n"),
        finished=result["finished"],
        notes=tuple(result["notes"]),
        steps=tuple(call.steps()),
        _formula=source.printed(result["infix"]) if source.is_notation else formula,
        _latex="" if any(line.startswith("%") or not line for line in latex.splitlines()) else latex,
    )


def simplify(
    problem: Problem, *, solve_for: Variables = None, assume: Formulas = None, **options: Unpack[Options]
) -> Simplified:
    """An equivalent problem over the same constants, without quantifiers where wlog can eliminate them.

    With `solve_for` it is a solved form: conditions on the other variables, and then bounds for each of these in turn.
    It is equivalent wherever `assume` and the assumptions of the SymPy symbols hold, and does not repeat them.
    """
    composer = Composer(Names())
    problem, is_formulas = formulas_of(problem)
    formulas = composer.formulas(problem) if is_formulas else None
    known, unknowns = composer.formulas(assume), variables_of(solve_for)
    names = [composer.names.of(unknown) for unknown in unknowns]
    composer.mention(unknowns)
    return simplified(Source.assuming(problem, composer, formulas, known), names, options)


def inspect(problem: Problem, **options: Unpack[Options]) -> Inspection:
    """The size and the symmetries of the problem at the first check, as it is written."""
    call = _native.Call(Settings.of(options))
    source = Source.of(problem)
    fields = json.loads(source.run(call, lambda: call.inspect(source)))
    fields["symmetry"] = {kind: Group(**group) for kind, group in fields["symmetry"].items()}
    return Inspection(**fields)
