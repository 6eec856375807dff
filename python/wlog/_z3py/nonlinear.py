"""Whether a query is nonlinear outside its axioms, which decides whether wlog goes on after z3 has said `unknown`.

A verifier such as Dafny learns of an ordinary bug from a quick `unknown`. Its axioms mention products, but wlog has
nothing to add unless the rest of the query does too. An axiom is a universally quantified assertion. It may
also be one conjunct of an assertion, or follow from a condition, as a tracked assertion follows from its label.
"""

import re
from collections.abc import Callable

import z3  # type: ignore[import-untyped]

QUOTIENTS = (z3.Z3_OP_DIV, z3.Z3_OP_IDIV, z3.Z3_OP_MOD, z3.Z3_OP_REM)
# z3 gives these functions no kind of their own, so only the name tells.
TRANSCENDENTAL = re.compile(r"pi|euler|exp|log|a?(sin|cos|tan)h?")


def has_nonlinear_term(
    context: z3.ContextObj, assertion: z3.Ast, seen: dict[int, bool], poll: Callable[[], None]
) -> bool:
    """Whether the assertion has a nonlinear product, a quotient or a transcendental term outside its axioms.

    `seen` holds the terms that are known to have none, by z3's identifier, and says of each whether it is a constant
    such as `(- 1)`. The walk adds to it. `poll` is called for each term, and may raise to end the walk.
    """
    # A term is visited twice: first to find its operands, and again when they are done.
    pending: list[tuple[z3.Ast, list[z3.Ast] | None]] = [(part, None) for part in outside_axioms(context, assertion)]
    while pending:
        poll()
        term, operands = pending.pop()
        identifier = z3.Z3_get_ast_id(context, term)
        if identifier in seen:
            continue
        if operands is None:
            operands = operands_of(context, term)
            pending += [(term, operands), *((operand, None) for operand in operands)]
        elif z3.Z3_is_app(context, term):
            function = z3.Z3_get_app_decl(context, term)
            constant = [seen[z3.Z3_get_ast_id(context, operand)] for operand in operands]
            if is_nonlinear_application(context, function, constant):
                return True
            seen[identifier] = all(constant) and z3.Z3_get_decl_kind(context, function) != z3.Z3_OP_UNINTERPRETED
        else:
            seen[identifier] = False
    return False


def outside_axioms(context: z3.ContextObj, assertion: z3.Ast) -> list[z3.Ast]:
    """The parts of an assertion that are not axioms. For `a and (b => forall ...)`, they are `a` and `b`."""
    parts = []
    pending = [assertion]
    visited = set()
    while pending:
        formula = pending.pop()
        identifier = z3.Z3_get_ast_id(context, formula)
        if identifier in visited or z3.Z3_is_quantifier_forall(context, formula):
            continue
        visited.add(identifier)
        is_application = z3.Z3_is_app(context, formula)
        kind = z3.Z3_get_decl_kind(context, z3.Z3_get_app_decl(context, formula)) if is_application else None
        if kind == z3.Z3_OP_AND:
            pending += operands_of(context, formula)
        elif kind == z3.Z3_OP_IMPLIES:
            *conditions, conclusion = operands_of(context, formula)
            parts += conditions
            pending.append(conclusion)
        else:
            parts.append(formula)
    return parts


def operands_of(context: z3.ContextObj, term: z3.Ast) -> list[z3.Ast]:
    kind = z3.Z3_get_ast_kind(context, term)
    if kind == z3.Z3_QUANTIFIER_AST:
        return [z3.Z3_get_quantifier_body(context, term)]
    count = z3.Z3_get_app_num_args(context, term) if kind == z3.Z3_APP_AST else 0
    return [z3.Z3_get_app_arg(context, term, at) for at in range(count)]


def is_nonlinear_application(context: z3.ContextObj, function: z3.FuncDecl, constant: list[bool]) -> bool:
    """`constant` says of each operand whether it is a constant."""
    kind = z3.Z3_get_decl_kind(context, function)
    if kind == z3.Z3_OP_MUL:
        return constant.count(False) > 1
    if kind in QUOTIENTS:
        return not all(constant[1:])
    if kind == z3.Z3_OP_POWER:
        return not all(constant)
    if kind == z3.Z3_OP_INTERNAL:
        return bool(TRANSCENDENTAL.fullmatch(z3.Z3_get_symbol_string(context, z3.Z3_get_decl_name(context, function))))
    return False
