"""Prints z3py terms in SMT-LIB. A subterm that is used several times is printed once, under an alias.

z3's current printers can change the meaning. `to_smt2` lets a quantifier capture a constant that has the name of its
variable, and `sexpr` follows global options that round numbers. The traversal uses z3's C functions, since z3py's
objects take several times as long.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import z3  # type: ignore[import-untyped]

from wlog._z3py.signature import Head, Signature, Symbol, Unwritable

# Unlike SMT-LIB, z3 allows `and` and `or` without operands, which then have these values.
EMPTY = {"and": "true", "or": "false"}
# It also allows these operators with a single operand, which is then their value.
IDENTITIES = (z3.Z3_OP_AND, z3.Z3_OP_OR, z3.Z3_OP_ADD, z3.Z3_OP_MUL)
# Each level of quantifiers takes two of the thousand stack frames that Python allows.
MAX_NESTING = 250


@dataclass(eq=False, slots=True)
class Term:
    """A term as the pieces of its text. Subterms and symbols stay objects, since their names are chosen later."""

    ast: z3.Ast
    parts: "list[Head | Term]"
    uses: int = 0
    formula_index: int = 0
    """The index of the first formula that contains the term."""
    alias: Symbol | None = None

    def text(self) -> str:
        """The text of this term, in which each shared subterm is replaced by its alias."""
        words = []
        pending = self.parts[::-1]
        while pending:
            part = pending.pop()
            if not isinstance(part, Term):
                words.append(str(part))
            elif part.alias:
                words.append(str(part.alias))
            else:
                pending += reversed(part.parts)
        return "".join(words)

    def reference(self) -> str:
        return str(self.alias) if self.alias else self.text()


@dataclass
class Scope:
    """The terms directly under one quantifier, or those outside all quantifiers."""

    bound: list[Symbol]
    """The variables of all enclosing quantifiers, with the innermost last."""
    nesting: int = 0
    terms: dict[int, Term] = field(default_factory=dict)
    """The terms by z3's identifier. Each term comes after its subterms."""


class Printer:
    def __init__(self, context: z3.Context, poll: Callable[[], None]) -> None:
        """`poll` is called for each term, and may raise to end the traversal."""
        self.context = context
        self.signature = Signature()
        self.generated_symbols: list[Symbol] = []
        """The bound variables and the aliases."""
        self.formula_index = 0
        """The index of the formula that is being written."""
        self._poll = poll
        self._functions: dict[int, tuple[Head, int]] = {}

    def term(self, root: z3.Ast, scope: Scope) -> Term:
        context = self.context.ref()
        identifier = z3.Z3_get_ast_id(context, root)
        # An application is visited twice: to find its operands, and when they are done.
        pending: list[tuple[z3.Ast, int, list[int] | None]] = [(root, identifier, None)]
        while pending:
            self._poll()
            ast, current, operands = pending.pop()
            if current in scope.terms:
                continue
            if operands is not None:
                scope.terms[current] = self._application(ast, [scope.terms[operand] for operand in operands])
                continue
            kind = z3.Z3_get_ast_kind(context, ast)
            if kind == z3.Z3_VAR_AST:
                scope.terms[current] = self._variable(ast, scope)
            elif kind == z3.Z3_QUANTIFIER_AST:
                scope.terms[current] = self._quantifier(ast, scope)
            else:
                asts = [z3.Z3_get_app_arg(context, ast, at) for at in range(z3.Z3_get_app_num_args(context, ast))]
                operands = [z3.Z3_get_ast_id(context, operand) for operand in asts]
                pending.append((ast, current, operands))
                pending += [(asts[at], operands[at], None) for at in reversed(range(len(asts)))]
        scope.terms[identifier].uses += 1
        return scope.terms[identifier]

    def alias_shared_terms(self, scope: Scope) -> list[Term]:
        """Gives an alias to each compound term that is used more than once, and returns those, subterms first."""
        shared = [term for term in scope.terms.values() if term.uses > 1 and term.parts[0] == "("]
        for term in shared:
            term.alias = self._symbol("shared")
        return shared

    def _symbol(self, wanted: str) -> Symbol:
        self.generated_symbols.append(Symbol(wanted))
        return self.generated_symbols[-1]

    def _application(self, ast: z3.Ast, operands: list[Term]) -> Term:
        declaration = z3.Z3_get_app_decl(self.context.ref(), ast)
        identifier = z3.Z3_get_func_decl_id(self.context.ref(), declaration)
        if identifier not in self._functions:
            function = z3.FuncDeclRef(declaration, self.context)
            self._functions[identifier] = (self.signature.head(function), function.kind())
        head, kind = self._functions[identifier]
        if not operands:
            return Term(ast, [EMPTY.get(head, head) if isinstance(head, str) else head])
        if len(operands) == 1 and kind == z3.Z3_OP_DISTINCT:
            return Term(ast, ["true"])
        if len(operands) == 1 and kind in IDENTITIES:
            # The new term is printed as its operand and never gets an alias, so the operand must count as shared.
            operands[0].uses += 2
            return Term(ast, [operands[0]])
        parts: list[Head | Term] = ["(", head]
        for operand in operands:
            operand.uses += 1
            parts += [" ", operand]
        return Term(ast, [*parts, ")"], formula_index=self.formula_index)

    def _variable(self, ast: z3.Ast, scope: Scope) -> Term:
        index = z3.Z3_get_index_value(self.context.ref(), ast)
        if index >= len(scope.bound):
            raise Unwritable(f"Var({index}) has no quantifier")
        return Term(ast, [scope.bound[-1 - index]])

    def _quantifier(self, ast: z3.Ast, outer: Scope) -> Term:
        if outer.nesting == MAX_NESTING:
            raise Unwritable(f"its quantifiers nest deeper than {MAX_NESTING} levels")
        quantifier = z3.QuantifierRef(ast, self.context)
        binder = "forall" if quantifier.is_forall() else "exists" if quantifier.is_exists() else "lambda"
        variables = [self._symbol(quantifier.var_name(at)) for at in range(quantifier.num_vars())]
        parts: list[Head | Term] = ["(", binder, " ("]
        for at, variable in enumerate(variables):
            parts += ["(", variable, " ", self.signature.sort(quantifier.var_sort(at)), ")"]
        parts.append(") ")

        scope = Scope(outer.bound + variables, outer.nesting + 1)
        body = self.term(z3.Z3_get_quantifier_body(self.context.ref(), ast), scope)
        shared = self.alias_shared_terms(scope)
        for term in shared:
            assert term.alias
            parts += ["(let ((", term.alias, " ", *term.parts, ")) "]
        return Term(ast, [*parts, body, ")" * (len(shared) + 1)], formula_index=self.formula_index)
