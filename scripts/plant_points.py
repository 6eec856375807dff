#!/usr/bin/env python3
"""Prints test cases with transcendental functions, whose answers Arb (python-flint) has proved.

Each line has fields that are separated by tabs. The constants x, y and z are real.

    planted SEED COUNT   a formula, and a point at which it is defined and holds, but only just
    values               a term without constants, and two rationals that enclose its value narrowly
"""

import argparse
import math
import operator
import random
from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import arb, ctx, fmpq

# A number, a name, or a function's name with its arguments.
Term = Fraction | int | str | tuple["Term", ...]
Point = dict[str, Fraction]
# The ends of a range. `None` is infinite.
Range = tuple[Fraction | None, Fraction | None]

NAN = arb("nan")
IN_ARB = "exp log sqrt sin cos tan cot sec csc asin acos atan sinh cosh tanh asinh acosh atanh"
UNARY: dict[str, Callable[[arb], arb]] = {
    **{name: getattr(arb, name) for name in IN_ARB.split()},
    "arccot": lambda x: arb.pi() / 2 - x.atan(),
    "arcsec": lambda x: (1 / x).acos(),
    "arccsc": lambda x: (1 / x).asin(),
    "abs": arb.__abs__,
}
BINARY: dict[str, Callable[[arb, arb], arb]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "max": arb.max,
    "^": lambda x, y: (y * x.log()).exp(),
    "atan2": lambda y, x: arb.atan2(y, x) if x != 0 or y != 0 else NAN,
}
COMMON = ["exp", "log", "sin", "cos", "atan", "asin", "sqrt"]
NUMBERS = [Fraction(n) for n in (1, 1, -1, 2, -2, 3, "1/2", "-1/3", 10)]
# Values beyond 2^±LARGEST_EXPONENT are not written out.
LARGEST_EXPONENT = 1100

# Terms that are never negative near a point, and zero at it.
TIGHT: list[tuple[Term, Term]] = [
    (("-", ("exp", "x"), ("+", 1, "x")), 0),
    (("-", ("-", "x", 1), ("log", "x")), 1),
    (("-", ("*", "x", ("log", "x")), ("-", "x", 1)), 1),
    (("-", ("/", "x", "euler"), ("log", "x")), "euler"),
    (("-", 1, ("sin", "x")), ("/", "pi", 2)),
    (("+", 1, ("cos", "x")), "pi"),
    (("-", ("cos", "x"), ("-", 1, ("/", ("*", "x", "x"), 2))), 0),
    (("*", "x", ("-", "x", ("sin", "x"))), 0),
    (("*", "x", ("-", "x", ("atan", "x"))), 0),
    (("*", "x", ("-", ("tan", "x"), "x")), 0),
    (("*", "x", ("-", ("asin", "x"), "x")), 0),
    (("-", 1, ("/", ("sin", "x"), "x")), 0),
    (("-", ("cosh", "x"), 1), 0),
    (("*", ("acos", "x"), ("-", 1, "x")), 1),
    (("*", ("acosh", "x"), ("-", "x", 1)), 1),
    (("-", ("^", "x", "x"), "x"), 1),
]


def text(term: Term) -> str:
    if isinstance(term, tuple):
        return f"({' '.join(map(text, term))})"
    if isinstance(term, str):
        return term
    if term < 0:
        return f"(- {text(-term)})"
    return f"{term}.0" if term.denominator == 1 else f"(/ {term.numerator}.0 {term.denominator}.0)"


def value(term: Term, point: Point) -> arb:
    """Encloses the value. The result is not finite unless every subterm is proved to be defined."""
    if isinstance(term, str):
        return arb.pi() if term == "pi" else arb(1).exp() if term == "euler" else value(point[term], point)
    if not isinstance(term, tuple):
        return arb(fmpq(term.numerator, term.denominator))
    name, arguments = str(term[0]), [value(argument, point) for argument in term[1:]]
    if not all(argument.is_finite() for argument in arguments):
        return NAN
    return UNARY[name](*arguments) if len(arguments) == 1 else BINARY[name](*arguments)


def is_moderate(number: arb) -> bool:
    limit = arb(2) ** LARGEST_EXPONENT
    return bool(number.is_finite() and abs(number) < limit and (number == 0 or abs(number) > 1 / limit))


def around(number: arb, bits: int, largest_unit: float = math.inf) -> tuple[Fraction, Fraction]:
    """Rationals on either side of a moderate number that agree with it in so many bits."""
    mantissa, exponent = map(int, number.mid().man_exp())
    unit = Fraction(2) ** (int(min(exponent + mantissa.bit_length(), largest_unit)) - bits)
    whole = round(mantissa * Fraction(2) ** exponent / unit)
    return (whole - 1) * unit, (whole + 1) * unit


def random_term(rng: random.Random, names: list[str], size: int) -> Term:
    if size == 0:
        leaves: list[Term] = [*names * 12, *NUMBERS, "pi"]
        return rng.choice(leaves)
    if size == 1 or rng.random() < 0.4:
        return (rng.choice(COMMON * 3 + list(UNARY)), random_term(rng, names, size - 1))
    left = rng.randrange(size)
    operands = (random_term(rng, names, left), random_term(rng, names, size - 1 - left))
    return (rng.choice(["+", "-", "*"] * 3 + list(BINARY)), *operands)


def coordinate(rng: random.Random) -> Fraction:
    """A number that is ordinary, huge, or at or next to a point where some function is special."""
    sign = rng.choice([1, 1, -1])
    match rng.randrange(8):
        case 0 | 1 | 2:
            return Fraction(sign * rng.randrange(400), 97)
        case 3:
            return Fraction(sign * rng.randrange(1, 100) * 10 ** rng.choice([1, 3, 9, 17, 70]))
        case 4:
            special = rng.choice([arb.pi() / 2, arb.pi(), arb.pi() / 4, arb(1).exp()])
            return sign * rng.choice(around(special, rng.choice([10, 30, 52, 70])))
        case _:
            return sign * rng.randrange(2) + Fraction(rng.randrange(-1, 2), 10 ** rng.choice([2, 6, 15, 20, 50]))


def bounds(ranges: dict[str, Range]) -> list[Term]:
    lower: list[Term] = [("<=", low, name) for name, (low, _) in ranges.items() if low is not None]
    return lower + [("<=", name, high) for name, (_, high) in ranges.items() if high is not None]


def range_around(rng: random.Random, members: list[Fraction]) -> Range:
    low, high = min(members), max(members)
    return rng.choice([low, low, Fraction(math.floor(low)), None]), rng.choice([high, high, high + 1, None])


def at_a_sampled_extreme(rng: random.Random) -> tuple[list[Term], Point] | None:
    """A term exceeds a number just below the greatest of its sampled values, or lies in a narrow range."""
    names = ["x", "y", "z"][: rng.choice([1, 1, 1, 2, 2, 3])]
    term = ("*", rng.choice([1, -1]), random_term(rng, names, rng.randrange(len(names), 7)))
    points = [{name: coordinate(rng) for name in names} for _ in range(rng.choice([1, 2, 3, 12]))]
    points = [point for point in points if is_moderate(value(term, point))]
    if not points:
        return None
    best = max(points, key=lambda point: value(term, point).mid())
    low, high = around(value(term, best), rng.choice([8, 25, 50, 56, 90]))
    atoms: list[Term] = [(rng.choice(["<", "<="]), low, term)]
    if rng.random() < 0.4:
        atoms.append(("<", term, high))
    return atoms + bounds({name: range_around(rng, [point[name] for point in points]) for name in names}), best


def beside_a_tight_point(rng: random.Random) -> tuple[list[Term], Point]:
    """A theorem that is tight at a point is tilted a little, so that it fails on one side of that point."""
    term, anchor = rng.choice(TIGHT)
    bits, side = rng.choice([6, 20, 45, 60, 140]), rng.randrange(2)
    point = {"x": around(value(anchor, {}), bits + 8)[side]}
    atoms: list[Term] = []
    if rng.random() < 0.3:
        point["y"] = Fraction(0)
        term = ("+", term, ("*", "y", ("atan", "y")))
    atoms.append(("<", term, ("*", Fraction(2 * side - 1, 2**bits), ("-", "x", anchor))))
    return atoms + bounds({"x": range_around(rng, [point["x"] - Fraction(1, 2), point["x"] + Fraction(1, 2)])}), point


def holds(atom: Term, point: Point) -> bool:
    """Whether the inequality is proved at the point."""
    assert isinstance(atom, tuple)
    left, right = (point.get(side, side) if isinstance(side, str) else side for side in atom[1:])
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return left < right or (left == right and atom[0] == "<=")
    difference = value(("-", right, left), point)
    return bool(difference.is_finite() and difference > 0)


def planted(rng: random.Random) -> Iterator[tuple[list[Term], Point]]:
    while True:
        case = beside_a_tight_point(rng) if rng.random() < 0.25 else at_a_sampled_extreme(rng)
        if case and all(holds(atom, case[1]) for atom in case[0]):
            yield case


def extreme_terms() -> Iterator[Term]:
    """Each function at huge and tiny arguments, at the ends of its domain, and next to those ends and to its poles."""
    tiny = Fraction(1, 10**25)
    sizes = [Fraction(1, 10**320), tiny, 1 - tiny, Fraction(1), 1 + tiny, Fraction(745), 1 / tiny, Fraction(10**310)]
    sizes += around(arb.pi() / 2, 70)[:1] + around(arb.pi(), 70)[1:]
    for argument in [Fraction(0), *sizes, *(-size for size in sizes)]:
        yield from ((name, argument) for name in UNARY if name not in ("abs", "sqrt"))
        yield from (("atan2", argument, -1), ("atan2", 1, argument), ("^", 2, ("*", "pi", argument)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=["planted", "values"])
    parser.add_argument("seed", type=int, nargs="?", default=0)
    parser.add_argument("count", type=int, nargs="?", default=100)
    options = parser.parse_args()
    if options.kind == "planted":
        ctx.prec = 1200
        for _, (atoms, point) in zip(range(options.count), planted(random.Random(options.seed)), strict=False):
            place: list[Term] = [("=", name, number) for name, number in point.items()]
            print(text(("and", "true", *atoms)), text(("and", "true", *place)), sep="\t")
        return
    ctx.prec = 5000
    for term in extreme_terms():
        if is_moderate(number := value(term, {})):
            low, high = around(number, 100, largest_unit=0)
            assert value(low, {}) < number < value(high, {})
            print(text(term), text(low), text(high), sep="\t")


if __name__ == "__main__":
    main()
