"""Translates z3py formulas into an SMT-LIB script for wlog, and wlog's results back into z3py terms."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import z3  # type: ignore[import-untyped]

from wlog._errors import InputError, InternalError, TermError
from wlog._model import READERS, definitions
from wlog._sexp import TOKEN, items, terms, unquoted
from wlog._z3py.printer import Printer, Scope
from wlog._z3py.signature import Unwritable, quoted


class Script:
    """The script of some z3py formulas. It has one command on each line, and one assertion for each formula."""

    def __init__(self, formulas: z3.AstVector, poll: Callable[[], None] = lambda: None) -> None:
        """`poll` is called often, and may raise to end the writing."""
        self.context = formulas.ctx
        printer = Printer(self.context, poll)
        scope = Scope(bound=[])
        roots = []
        for index in range(len(formulas)):
            printer.formula_index = index
            try:
                roots.append(printer.term(z3.Z3_ast_vector_get(self.context.ref(), formulas.vector, index), scope))
            except Unwritable as error:
                raise TermError(index, str(error)) from None

        self.signature = printer.signature
        sorts = {}
        for term in printer.alias_shared_terms(scope):
            poll()
            sorts[term] = self.signature.sort(z3.ExprRef(term.ast, self.context).sort())
        self.signature.assign_names(printer.generated_symbols)
        self.preamble = self.signature.declarations()
        # For each line, the index of the formula that it comes from, or None for a declaration.
        self._formula_of_line = [
            *[None] * len(self.preamble),
            *(term.formula_index for term in sorts),
            *range(len(roots)),
        ]
        self.preamble += [f"(define-fun {term.alias} () {sort} {term.text()})" for term, sort in sorts.items()]
        self.formulas = [root.reference() for root in roots]
        self.functions = {symbol.name: function for function, symbol in self.signature.symbols.items()}

    def text(self, named: Sequence[str] = ()) -> str:
        """The script, which ends with its check. The last `len(named)` formulas get these names by `:named`."""
        unnamed = len(self.formulas) - len(named)
        assertions = self.formulas[:unnamed]
        assertions += [f"(! {formula} :named {name})" for formula, name in zip(self.formulas[unnamed:], named)]
        return "\n".join([*self.preamble, *(f"(assert {formula})" for formula in assertions), "(check-sat)\n"])

    def as_term_error(self, error: InputError) -> TermError:
        """Turns an error in the text, which the user has never seen, into an error in one of the formulas."""
        return TermError(self._formula_of_line[error.line - 1], error.cause)

    def names(self) -> dict[object, str]:
        """The name of each constant in the script."""
        return {function(): name for name, function in self.functions.items() if function.arity() == 0}

    def values(self, model: str) -> dict[z3.ExprRef, z3.ExprRef]:
        """The real, integer and Boolean constants with their values, from a model in z3's form."""
        constants = [item for item in definitions(model) if item.sort in READERS and not item.has_parameters]
        values = parse(wrapped_terms([constant.body for constant in constants]), self.context, {}, {})
        return {self.functions[constant.name](): z3.simplify(value) for constant, value in zip(constants, values)}

    def read_back(self, rewritten: str) -> tuple[z3.BoolRef, dict[z3.ExprRef, z3.ExprRef]]:
        """Reads a rewriting of this script as one formula over the user's symbols, and the constants' definitions."""
        commands = []
        assertions = []
        eliminated = []
        for command in terms(rewritten):
            match items(command):
                case ["assert", formula]:
                    assertions.append(formula)
                case ["declare-fun" | "declare-const", name, *_] if unquoted(name) not in self.functions:
                    commands.append(command)
                case ["define-fun", name, *_]:
                    commands.append(command)
                    if unquoted(name) in self.functions:
                        eliminated.append(unquoted(name))

        kept = dict(self.functions)
        constants = [kept.pop(name)() for name in eliminated]
        text = "\n".join([*commands, wrapped_terms([*map(quoted, eliminated), *assertions])])
        parsed = self._parse_with_symbols(text, kept)
        conjuncts = parsed[len(eliminated) :] or [z3.BoolVal(True, self.context)]
        formula = z3.And(conjuncts) if len(conjuncts) > 1 else conjuncts[0]
        return formula, dict(zip(constants, parsed))

    def _parse_with_symbols(self, text: str, functions: dict[str, z3.FuncDeclRef]) -> list[z3.ExprRef]:
        # z3's parser reserves many names for its theories, such as `abs`, so the user's symbols get aliases.
        aliases = {name: f"wlog!{at}" for at, name in enumerate([*self.functions, *self.signature.declared_sorts])}
        # The name `x` must stay, because z3 accepts no other variable in a `root-obj`.
        aliases["x"] = "x"
        used = set()

        def alias(token: re.Match[str]) -> str:
            name = unquoted(token[0])
            used.add(name)
            return aliases.get(name, token[0])

        text = TOKEN.sub(alias, text)
        sorts = {aliases[name]: sort for name, sort in self.signature.declared_sorts.items() if name in used}
        return parse(text, self.context, sorts, {aliases[name]: function for name, function in functions.items()})


def wrapped_terms(wanted: list[str]) -> str:
    """z3 parses only whole scripts, so each term `t` is wrapped as `(assert (= t t))`, which z3 does not simplify."""
    return "\n".join(f"(assert (= {term} {term}))" for term in wanted)


def parse(
    text: str, context: z3.Context, sorts: dict[str, z3.SortRef], functions: dict[str, z3.FuncDeclRef]
) -> list[z3.ExprRef]:
    """Parses a script whose assertions come from `wrapped_terms`, and returns the terms inside them."""
    try:
        return [equation.arg(0) for equation in z3.parse_smt2_string(text, sorts, functions, context)]
    except z3.Z3Exception as error:
        raise InternalError(f"z3 cannot read what wlog has written: {error}") from error


def script_of(problem: Any) -> Script:
    """The script of one formula, or of a list, goal or other collection of them."""
    if z3.is_expr(problem) or not isinstance(problem, Iterable | z3.AstVector | z3.Goal):
        problem = [problem]
    given = list(problem)
    formulas = z3.AstVector(ctx=next((formula.ctx for formula in given if z3.is_expr(formula)), None))
    for index, formula in enumerate(given):
        if isinstance(formula, bool):
            formula = z3.BoolVal(formula, formulas.ctx)
        if not z3.is_expr(formula):
            raise TypeError(f"a problem is SMT-LIB text, a path or z3py formulas, not {type(formula).__name__}")
        if formula.sort().kind() != z3.Z3_BOOL_SORT:
            raise TermError(index, f"its sort is {formula.sort()}, not Bool")
        if formula.ctx.ref().value != formulas.ctx.ref().value:
            raise TermError(index, "its context is not that of the formulas before it")
        formulas.push(formula)
    return Script(formulas)
