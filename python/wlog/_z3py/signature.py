"""The sorts and symbols of z3py formulas, under names that mean one thing each in SMT-LIB.

z3 tells symbols apart by more than their names: `Real("x")` is not `Int("x")`, and `Bool("true")` is not true.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import z3  # type: ignore[import-untyped]

from wlog._sexp import TOKEN, items

SIMPLE_SYMBOL = re.compile(r"[A-Za-z_][A-Za-z0-9_.!]*")
# Matches each character that cannot stand between bars. It also matches the start of a name that, without bars, would
# read as another kind of token or as one of wlog's own aliases. Each match is replaced by `_`.
NEEDS_ESCAPE = re.compile(r"""[|\\\x00-\x1f\x7f]|^(?=[-@.:#"()0-9]|wlog!|$)""")
KEYWORDS = """! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING
    true false not => implies iff and or xor = distinct ite + - * / /0 ^ < <= > >= div mod to_real to_int is_int
    root-obj root-of-with-interval coeffs is assert declare-const declare-fun define-fun"""
THEORY_SORTS = """Bool Int Real Array BitVec FloatingPoint Float16 Float32 Float64 Float128 RoundingMode
    String Seq RegLan RegEx Set List Unicode"""
RESERVED = KEYWORDS.split() + THEORY_SORTS.split()

OPERATORS = {
    z3.Z3_OP_TRUE: "true",
    z3.Z3_OP_FALSE: "false",
    z3.Z3_OP_EQ: "=",
    z3.Z3_OP_DISTINCT: "distinct",
    z3.Z3_OP_ITE: "ite",
    z3.Z3_OP_AND: "and",
    z3.Z3_OP_OR: "or",
    z3.Z3_OP_XOR: "xor",
    z3.Z3_OP_NOT: "not",
    z3.Z3_OP_IMPLIES: "=>",
    z3.Z3_OP_LE: "<=",
    z3.Z3_OP_GE: ">=",
    z3.Z3_OP_LT: "<",
    z3.Z3_OP_GT: ">",
    z3.Z3_OP_ADD: "+",
    z3.Z3_OP_SUB: "-",
    z3.Z3_OP_UMINUS: "-",
    z3.Z3_OP_MUL: "*",
    z3.Z3_OP_DIV: "/",
    z3.Z3_OP_TO_REAL: "to_real",
    z3.Z3_OP_TO_INT: "to_int",
    z3.Z3_OP_IS_INT: "is_int",
}
DECLARED = (z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_DT_CONSTRUCTOR, z3.Z3_OP_DT_ACCESSOR)
TESTERS = (z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER)


class Unwritable(Exception):
    """A term has no form in SMT-LIB that means the same."""


@dataclass(eq=False)
class Symbol:
    """A symbol whose final name is assigned only when all other symbols are known."""

    name: str

    def __str__(self) -> str:
        return quoted(self.name)


@dataclass(frozen=True)
class Tester:
    """The test of whether a value of a datatype was built by this constructor."""

    constructor: Symbol

    def __str__(self) -> str:
        return f"(_ is {self.constructor})"


Head = str | Symbol | Tester


def quoted(name: str) -> str:
    return name if SIMPLE_SYMBOL.fullmatch(name) else f"|{name}|"


class Namespace:
    """Hands out names that are valid in SMT-LIB and differ from all that are taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)
        self._suffixes: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        """Takes the wanted name if it is free, and else the first free name among `name!1`, `name!2` and so on."""
        stem = NEEDS_ESCAPE.sub("_", wanted)
        name = stem
        while name in self.taken:
            self._suffixes[stem] = self._suffixes.get(stem, 0) + 1
            name = f"{stem}!{self._suffixes[stem]}"
        self.taken.add(name)
        return name


def signed(digits: str, suffix: str = "") -> str:
    return f"(- {digits[1:]}{suffix})" if digits.startswith("-") else digits + suffix


def numeral(number: z3.ArithRef) -> str:
    """The exact text of a number, whatever z3's options for printing are."""
    if z3.is_algebraic_value(number):
        monomials = (f"(* {signed(factor.as_string())} (^ x {power}))" for power, factor in enumerate(number.poly()))
        return f"(root-obj (+ {' '.join(monomials)}) {number.index()})"
    numerator, _, denominator = number.as_string().partition("/")
    whole = signed(numerator, "" if number.is_int() else ".0")
    return f"(/ {whole} {denominator}.0)" if denominator else whole


class Signature:
    """Collects the sorts and symbols that the printer meets, and writes their declarations."""

    def __init__(self) -> None:
        self.symbols: dict[z3.FuncDeclRef, Symbol] = {}
        self.declared_sorts: dict[str, z3.SortRef] = {}
        self.namespace = Namespace(RESERVED)
        self.has_reals = False
        self.values_make_a_model = True
        """Whether the values of the real, integer and Boolean constants are a complete model."""
        self._sort_names = Namespace(RESERVED)
        self._sorts: dict[int, str] = {}

    def sort(self, sort: z3.SortRef) -> str:
        if sort.get_id() not in self._sorts:
            self._sorts[sort.get_id()] = self._new_sort(sort)
        return self._sorts[sort.get_id()]

    def _new_sort(self, sort: z3.SortRef) -> str:
        kind = sort.kind()
        self.has_reals |= kind == z3.Z3_REAL_SORT
        self.values_make_a_model &= kind in (z3.Z3_BOOL_SORT, z3.Z3_INT_SORT, z3.Z3_REAL_SORT)
        if kind == z3.Z3_ARRAY_SORT:
            # Older versions of z3 tell the number of indices only in print, as `(Array I J Cell)` or `(Set I)`.
            arity = max(len(items(sort.sexpr())) - 2, 1)
            parts = [*map(sort.domain_n, range(arity)), sort.range()]
            return f"(Array {' '.join(map(self.sort, parts))})"
        if kind == z3.Z3_SEQ_SORT and not sort.is_string():
            return f"(Seq {self.sort(sort.basis())})"
        if kind not in (z3.Z3_UNINTERPRETED_SORT, z3.Z3_DATATYPE_SORT):
            return str(sort.sexpr())
        name = self._sort_names.claim(sort.name())
        self.declared_sorts[name] = sort
        # A datatype may be recursive, so its name is recorded before its fields are visited.
        self._sorts[sort.get_id()] = quoted(name)
        for constructor, fields in constructors(sort):
            for function in [constructor, *fields]:
                self.head(function)
        return quoted(name)

    def head(self, function: z3.FuncDeclRef) -> Head:
        """The text of a constant, or of the function at the head of an application."""
        kind = function.kind()
        if kind in OPERATORS:
            return OPERATORS[kind]
        domain = [function.domain(at) for at in range(function.arity())]
        for sort in [*domain, function.range()]:
            self.sort(sort)
        if kind in (z3.Z3_OP_ANUM, z3.Z3_OP_AGNUM):
            return numeral(function())
        if kind in DECLARED:
            self.values_make_a_model &= not domain
            return self.symbols.setdefault(function, Symbol(function.name()))
        if kind in TESTERS:
            return Tester(self.symbols[function.params()[0]])
        if kind in (z3.Z3_OP_RECURSIVE, z3.Z3_OP_DT_UPDATE_FIELD):
            raise Unwritable(f"{function.name()} is a recursive function or the update of a field")
        if kind == z3.Z3_OP_POWER and function.range().is_int():
            raise Unwritable("it has z3's power of integers, in which 2**-1 is 0; write a product, or use ToReal")
        self.values_make_a_model &= kind == z3.Z3_OP_POWER
        return self._foreign_head(function, domain)

    def _foreign_head(self, function: z3.FuncDeclRef, domain: list[z3.SortRef]) -> str:
        """z3's own spelling of another theory's function, such as `(_ extract 7 0)`."""
        arguments = [f"argument{at}" for at in range(len(domain))]
        head = str(function(*map(z3.Const, arguments, domain)).sexpr())
        if domain:
            head, *printed = items(head)
            if printed != arguments:
                raise Unwritable(f"{function.name()} has no spelling as a function")
        self.namespace.taken.update(TOKEN.findall(head))
        return head

    def assign_names(self, others: Iterable[Symbol]) -> None:
        """Makes all names distinct. A symbol keeps its name if it can, and the user's come before the `others`."""
        renamed = []
        for symbol in self.symbols.values():
            if symbol.name in self.namespace.taken or NEEDS_ESCAPE.search(symbol.name):
                renamed.append(symbol)
            else:
                self.namespace.claim(symbol.name)
        for symbol in [*renamed, *others]:
            symbol.name = self.namespace.claim(symbol.name)

    def declarations(self) -> list[str]:
        commands = []
        datatypes = {}
        for name, sort in self.declared_sorts.items():
            if sort.kind() == z3.Z3_DATATYPE_SORT:
                datatypes[f"({quoted(name)} 0)"] = self._datatype(sort)
            else:
                commands.append(f"(declare-sort {quoted(name)} 0)")
        if datatypes:
            commands.append(f"(declare-datatypes ({' '.join(datatypes)}) ({' '.join(datatypes.values())}))")
        for function, symbol in self.symbols.items():
            if function.kind() == z3.Z3_OP_UNINTERPRETED:
                domain = " ".join(self.sort(function.domain(at)) for at in range(function.arity()))
                commands.append(f"(declare-fun {symbol} ({domain}) {self.sort(function.range())})")
        return commands

    def _datatype(self, sort: z3.DatatypeSortRef) -> str:
        cases = []
        for constructor, fields in constructors(sort):
            listed = "".join(f" ({self.symbols[field]} {self.sort(field.range())})" for field in fields)
            cases.append(f"({self.symbols[constructor]}{listed})")
        return f"({' '.join(cases)})"


def constructors(sort: z3.SortRef) -> list[tuple[z3.FuncDeclRef, list[z3.FuncDeclRef]]]:
    """Each constructor of a datatype, with its accessors. Other sorts have none."""
    found = []
    for at in range(sort.num_constructors() if sort.kind() == z3.Z3_DATATYPE_SORT else 0):
        constructor = sort.constructor(at)
        found.append((constructor, [sort.accessor(at, field) for field in range(constructor.arity())]))
    return found
