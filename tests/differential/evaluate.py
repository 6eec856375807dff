"""The tester's oracle for roots and transcendental functions, on which no solver can be trusted.

It evaluates the assertions of a query at some points, exactly where it can and otherwise with Arb's enclosures. It
answers `sat` if they hold at one point, `unsat` if the query has nothing to choose and they fail, and else `unknown`.
It reads declarations, definitions and assertions, and also:

    (hint NAME VALUE)   a value that is worth trying, with its neighbours
    (check-sat)         answers, and forgets the query
    (echo "TEXT")
"""

import itertools
import math
import operator
import random
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

from flint import arb, ctx, fmpq, fmpq_poly

Sexp = str | list["Sexp"]
Number = Fraction | arb
# `None` is a truth value or a number that the enclosures do not determine.
Value = bool | Number | None

PRECISION = 400
POINTS = 24
# The values that a quantifier is tried at.
INSTANCES = 4
# A larger argument of a function, or exponent, would only exhaust the memory.
LARGEST = 10**400
LARGEST_EXPONENT = 200
STEPS = [Fraction(1, 10**digits) for digits in (0, 0, 1, 3, 9, 18)]
# What a function outside its domain may be taken to give.
UNDEFINED = [Fraction(0), Fraction(1), Fraction(-7, 2)]


def parse(text: str) -> list[Sexp]:
    stack: list[list[Sexp]] = [[]]
    for token in re.findall(r'\|[^|]*\||"[^"]*"|[()]|[^\s()]+', text):
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            stack[-1].append(done)
        else:
            stack[-1].append(token.strip("|"))
    return stack[0]


def ball(number: Number) -> arb:
    return arb(fmpq(number.numerator, number.denominator)) if isinstance(number, Fraction) else number


def plain(number: arb) -> Number | None:
    """An enclosure of width zero becomes a fraction."""
    if not (number.is_finite() and abs(number) < LARGEST):
        return None
    if not number.is_exact():
        return number
    mantissa, exponent = map(int, number.man_exp())
    return mantissa * Fraction(2) ** exponent


def combined(operation: Callable, left: Number | None, right: Number | None) -> Number | None:
    if left is None or right is None:
        return None
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return operation(left, right)
    return plain(operation(ball(left), ball(right)))


def compared(name: str, left: Value, right: Value) -> bool | None:
    if left is None or right is None:
        return None
    if isinstance(left, bool):
        return (left == right) == (name == "=")
    difference = combined(operator.sub, left, right)
    if difference is None:
        return None
    possible = [not difference >= 0, not (difference < 0 or difference > 0), not difference <= 0]
    truths = {truth for truth, is_possible in zip(RELATIONS[name], possible, strict=True) if is_possible}
    return truths.pop() if len(truths) == 1 else None


# The truth of each relation if its left side is less, equal and greater.
RELATIONS = {
    "<": (True, False, False),
    "<=": (True, True, False),
    "=": (False, True, False),
    ">=": (False, True, True),
    ">": (False, False, True),
    "distinct": (True, False, True),
}


def negated(truth: Value) -> bool | None:
    return None if truth is None else not truth


def every(truths: list[Value]) -> bool | None:
    return False if any(truth is False for truth in truths) else None if None in truths else True


def some(truths: list[Value]) -> bool | None:
    return negated(every([negated(truth) for truth in truths]))


def floor(number: Number | None) -> Fraction | None:
    if isinstance(number, arb):
        whole = number.floor().unique_fmpz()
        return None if whole is None else Fraction(int(whole))
    return None if number is None else Fraction(math.floor(number))


def is_zero(number: Number | None) -> bool | None:
    return compared("=", number, Fraction(0))


def is_within(low: int, high: int, relation: str) -> Callable[[Number], bool | None]:
    return lambda x: every([compared(relation, Fraction(low), x), compared(relation, x, Fraction(high))])


def is_no_zero_of(function: Callable[[arb], arb]) -> Callable[[Number], bool | None]:
    return lambda x: negated(is_zero(plain(function(ball(x)))))


# Each function of one argument, with the test of its domain.
UNARY: dict[str, tuple[Callable[[arb], arb], Callable[[Number], bool | None]]] = {
    **{name: (getattr(arb, name), lambda _: True) for name in ("exp", "sin", "cos", "atan", "sinh", "cosh", "tanh")},
    "asinh": (arb.asinh, lambda _: True),
    "log": (arb.log, lambda x: compared(">", x, Fraction(0))),
    "tan": (arb.tan, is_no_zero_of(arb.cos)),
    "sec": (arb.sec, is_no_zero_of(arb.cos)),
    "cot": (arb.cot, is_no_zero_of(arb.sin)),
    "csc": (arb.csc, is_no_zero_of(arb.sin)),
    "asin": (arb.asin, is_within(-1, 1, "<=")),
    "acos": (arb.acos, is_within(-1, 1, "<=")),
    "atanh": (arb.atanh, is_within(-1, 1, "<")),
    "acosh": (arb.acosh, lambda x: compared(">=", x, Fraction(1))),
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
# What a declared function may be, as a function of the sum of its arguments. The generator plants the first.
FUNCTIONS: list[Callable] = [lambda t: t * t - 1, lambda t: t, lambda t: 0 * t]


def positive_power(base: Number, exponent: Number) -> Number | None:
    """Exact if both are fractions and the power is one too."""
    if (
        isinstance(base, Fraction)
        and isinstance(exponent, Fraction)
        and max(abs(exponent.numerator), exponent.denominator) <= LARGEST_EXPONENT
    ):
        parts = [plain(arb(part).root(exponent.denominator)) for part in (base.numerator, base.denominator)]
        nearest = [floor(combined(operator.add, part, Fraction(1, 2))) for part in parts]
        if None not in nearest:
            root = nearest[0] / nearest[1]
            if root**exponent.denominator == base:
                return root**exponent.numerator
    return plain((ball(exponent) * ball(base).log()).exp())


def polynomial(term: Sexp) -> fmpq_poly:
    if isinstance(term, str):
        return fmpq_poly([int(term)] if term.isdigit() else [0, 1])
    if term[0] == "^":
        return polynomial(term[1]) ** int(term[2])
    operands = [polynomial(operand) for operand in term[1:]]
    return -operands[0] if term[0] == "-" and len(operands) == 1 else reduce(ARITHMETIC[term[0]], operands)


@dataclass
class Query:
    """Declarations by name as the number of parameters and the sort, and definitions as parameters and body."""

    declared: dict[str, tuple[int, str]] = field(default_factory=dict)
    defined: dict[str, tuple[list[str], Sexp]] = field(default_factory=dict)
    hints: dict[str, Fraction] = field(default_factory=dict)
    assertions: list[Sexp] = field(default_factory=list)


class Point:
    """One choice of everything that a query leaves open."""

    def __init__(self, query: Query, number: int) -> None:
        self.query, self.rng, self.is_first = query, random.Random(number), number == 0
        self.function = FUNCTIONS[0] if self.is_first else self.rng.choice(FUNCTIONS)
        self.undefined = UNDEFINED[number % len(UNDEFINED)]
        self.values = {name: self.choice(name, sort) for name, (arity, sort) in query.declared.items() if arity == 0}
        self.has_divided_by_zero = False

    def choice(self, name: str, sort: Sexp) -> Value:
        if sort == "Bool":
            return self.rng.random() < 0.5
        number = self.query.hints.get(name, Fraction(self.rng.randint(-2, 2)))
        if not self.is_first and self.rng.random() < 0.5:
            step = self.rng.choice(STEPS) * self.rng.choice([-1, 1])
            number = self.rng.choice([number + step, number + step, Fraction(self.rng.randint(-40, 40), 8)])
        return floor(number) if sort == "Int" else number

    def within(self, is_defined: bool | None, value: Callable[[], Number | None]) -> Number | None:
        return None if is_defined is None else value() if is_defined else self.undefined

    def power(self, base: Number, exponent: Number) -> Number | None:
        if isinstance(exponent, Fraction) and exponent.denominator == 1:
            if abs(exponent) > LARGEST_EXPONENT:
                return None
            is_defined = exponent > 0 or negated(is_zero(base))
            return self.within(is_defined, lambda: base ** int(exponent))
        if is_zero(base):
            return self.within(compared(">", exponent, Fraction(0)), lambda: Fraction(0))
        return self.within(compared(">", base, Fraction(0)), lambda: positive_power(base, exponent))

    def divided(self, name: str, left: Number | None, right: Number | None) -> Number | None:
        if is_zero(right):
            self.has_divided_by_zero = True
            return self.undefined if name == "/" else floor(self.undefined)
        quotient = combined(operator.truediv, left, right)
        if name == "/" or quotient is None:
            return quotient
        whole = floor(quotient) if right > 0 else combined(operator.mul, Fraction(-1), floor(-quotient))
        return whole if name == "div" else combined(operator.sub, left, combined(operator.mul, whole, right))

    def of_numbers(self, name: str, operands: list[Number]) -> Value:
        first = operands[0]
        match name, len(operands):
            case "-", 1:
                return -first
            case "+" | "-" | "*", _:
                return reduce(lambda left, right: combined(ARITHMETIC[name], left, right), operands)
            case "/" | "div" | "mod", _:
                return reduce(lambda left, right: self.divided(name, left, right), operands)
            case "min" | "max", _:
                are_exact = all(isinstance(operand, Fraction) for operand in operands)
                exact = min if name == "min" else max
                return exact(operands) if are_exact else plain(reduce(getattr(arb, name), map(ball, operands)))
            case "abs", 1:
                return abs(first)
            case "to_real", 1:
                return first
            case "to_int", 1:
                return floor(first)
            case "is_int", 1:
                return compared("=", floor(first), first)
            case "sqrt", 1:
                return self.power(first, Fraction(1, 2))
            case "^" | "pow", 2:
                return self.power(*operands)
            case "atan2", 2:
                is_origin = every([is_zero(operand) for operand in operands])
                return self.within(negated(is_origin), lambda: plain(arb.atan2(*map(ball, operands))))
        if name not in UNARY:
            return None
        function, domain = UNARY[name]
        return self.within(domain(first), lambda: plain(function(ball(first))))

    def applied(self, name: str, operands: list[Value]) -> Value:
        if name in self.query.defined:
            parameters, body = self.query.defined[name]
            return self.value(body, dict(zip(parameters, operands, strict=True)))
        match name:
            case "not":
                return negated(operands[0])
            case "and":
                return every(operands)
            case "or":
                return some(operands)
            case "=>":
                return some([*map(negated, operands[:-1]), operands[-1]])
            case "xor":
                return reduce(lambda left, right: compared("distinct", left, right), operands)
            case "distinct":
                return every([compared(name, *pair) for pair in itertools.combinations(operands, 2)])
            case _ if name in RELATIONS:
                return every([compared(name, *pair) for pair in itertools.pairwise(operands)])
            case _ if any(operand is None for operand in operands):
                return None
            case _ if name in self.query.declared:
                result, sort = self.function(self.of_numbers("+", operands)), self.query.declared[name][1]
                return (
                    compared(">", result, Fraction(0)) if sort == "Bool" else floor(result) if sort == "Int" else result
                )
        return self.of_numbers(name, operands)

    def word(self, word: str) -> Value:
        if word in self.query.defined:
            self.values[word] = self.value(self.query.defined[word][1], {})
            return self.values[word]
        if word.endswith("?") and word[0].isdigit():
            unit = Fraction(1, 10 ** len(word[:-1].partition(".")[2]))
            return ball(Fraction(word[:-1]) - unit).union(ball(Fraction(word[:-1]) + unit))
        if word[0].isdigit():
            return Fraction(word)
        return {"true": True, "false": False, "pi": arb.pi(), "euler": arb(1).exp()}.get(word)

    def value(self, term: Sexp, scope: dict[str, Value]) -> Value:
        match term:
            case str():
                return scope[term] if term in scope else self.values[term] if term in self.values else self.word(term)
            case ["let", bindings, body]:
                return self.value(body, scope | {name: self.value(value, scope) for name, value in bindings})
            case ["forall" | "exists" as quantifier, block, body]:
                scopes = [scope | {name: self.choice(name, sort) for name, sort in block} for _ in range(INSTANCES)]
                return (every if quantifier == "forall" else some)([None, *(self.value(body, own) for own in scopes)])
            case ["ite", condition, first, second]:
                truth = self.value(condition, scope)
                return None if truth is None else self.value(first if truth else second, scope)
            case ["root-obj", written, index]:
                roots = [root.real for root, _ in polynomial(written).complex_roots() if root.imag == 0]
                return plain(sorted(roots, key=arb.mid)[int(index) - 1])
            case [str(name), *operands]:
                return self.applied(name, [self.value(operand, scope) for operand in operands])
        return None


def verdict(query: Query) -> str:
    """Without declarations, the assertions fail if they fail for one value of the functions outside their domains.

    That does not hold of a division by zero, whose value is part of a model."""
    truths = []
    for number in range(POINTS if query.declared else len(UNDEFINED)):
        point = Point(query, number)
        truth = every([point.value(assertion, {}) for assertion in query.assertions])
        if truth and query.declared:
            return "sat"
        truths.append(None if truth is False and point.has_divided_by_zero else truth)
    return "unknown" if query.declared else "unsat" if False in truths else "sat" if True in truths else "unknown"


def main() -> None:
    ctx.prec = PRECISION
    sys.setrecursionlimit(10_000)
    sys.set_int_max_str_digits(0)
    query, text = Query(), ""
    for line in sys.stdin:
        text += line
        if not line.startswith("(echo "):
            continue
        for command in parse(text):
            match command:
                case ["declare-const", name, sort]:
                    query.declared[name] = (0, sort)
                case ["declare-fun", name, parameters, sort]:
                    query.declared[name] = (len(parameters), sort)
                case ["define-fun", name, parameters, _, body]:
                    query.defined[name] = ([parameter for parameter, _ in parameters], body)
                case ["hint", name, value]:
                    query.hints[name] = Point(Query(), 0).value(value, {})
                case ["assert", term]:
                    query.assertions.append(term)
                case ["check-sat"]:
                    print(verdict(query))
                    query = Query()
                case ["echo", words]:
                    print(words.strip('"'), flush=True)
        text = ""


if __name__ == "__main__":
    main()
