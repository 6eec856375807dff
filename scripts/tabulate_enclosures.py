#!/usr/bin/env python3
"""Prints the reference values in src/algebra/enclosures/reference.txt, as computed by Arb (python-flint).

A line `f a b m e` says that f(a * 2^b) lies strictly between m * 2^e and (m + 1) * 2^e.
"""

import argparse
import math
import random
import sys
from collections.abc import Callable, Iterator

from flint import arb, ctx

# A mantissa and a binary exponent.
Dyadic = tuple[int, int]

SHORT_BITS = 130
LONG_BITS = 1100
# Arb's precision is doubled up to this limit. Only a value that is itself a dyadic number should reach it.
MAX_BITS = 1 << 17

FUNCTIONS: dict[str, Callable[[arb], arb]] = {
    "exp": arb.exp,
    "log": arb.log,
    "sin": arb.sin,
    "cos": arb.cos,
    "atan": arb.atan,
    "asin": arb.asin,
    "root2": lambda x: x.root(2),
    "root3": lambda x: x.root(3),
    "root1001": lambda x: x.root(1001),
}

EXTREMES = [5e-324, sys.float_info.min, 1e-300, 2.0**-60, sys.float_info.max]
# The floats below 2^20, and of any size, that are closest to a multiple of pi/2 are among these.
ANGLES = [math.pi / 4, math.pi / 2, math.pi, 45.553093477052, 642615.9188844458, 2.0**20, 6381956970095103 * 2.0**797]
# The ends of each domain, the thresholds of overflow and underflow, and the points where a reduction changes.
SPECIAL: dict[str, list[float]] = {
    "exp": [5e-324, -1e-300, 2.0**-60, math.log(2) / 2, 709.782712893384, 710, -708.4, -744.4, -745, 1e9, -1e9, 1e17],
    "log": [*EXTREMES, 1 + 2.0**-52, 1 - 2.0**-53, 0.75, 1.5, 2, math.sqrt(2), math.sqrt(0.5)],
    "sin": [*EXTREMES, *ANGLES, 1e300],
    "cos": [*EXTREMES, *ANGLES, 1e22],
    "atan": [*EXTREMES, 0.25, 0.75, 1, 1.5, 4],
    "asin": [5e-324, 1e-300, 0.5, 1 - 2.0**-53, 1, -1],
}


def dyadic(value: float) -> Dyadic:
    fraction, exponent = math.frexp(value)
    return int(fraction * 2**53), exponent - 53


def floor_value(name: str, x: Dyadic, bits: int) -> Dyadic:
    """The value at x, rounded down to the given number of bits."""
    precision = 2 * bits
    while precision <= MAX_BITS:
        ctx.prec = precision
        value = FUNCTIONS[name](arb(x[0]) * arb(2) ** x[1])
        if value.is_finite() and not value.contains(arb(0)):
            mantissa, exponent = value.mid().man_exp()
            unit = int(exponent) + int(mantissa).bit_length() - bits
            scaled = value * arb(2) ** -unit
            floor = scaled.floor().unique_fmpz()
            if floor is not None and scaled > floor:
                return int(floor), unit
        precision *= 2
    raise ValueError(f"{name} at {x} cannot be separated from a dyadic number")


def random_argument(rng: random.Random, name: str, length: int) -> Dyadic:
    """A moderate, tiny or huge argument, or one near a point where the function cancels."""
    mantissa = rng.getrandbits(length) | 1 << (length - 1) | 1
    largest = {"exp": 58, "asin": 0}.get(name, 3000)
    size = rng.choice([rng.randint(-3, 3), rng.randint(-3, 3), rng.randint(-12, 22), rng.randint(-1100, 1100)])
    size = size if size <= largest else rng.randint(largest - 60, largest)
    x = mantissa, size - length
    if rng.random() < 0.25 and name in ("log", "asin"):
        offset = rng.getrandbits(rng.randint(1, length - 2)) | 1
        x = (1 << (length - 1)) + (offset if name == "log" and rng.random() < 0.5 else -offset), 1 - length
    elif rng.random() < 0.25 and name in ("sin", "cos"):
        x = dyadic(rng.randint(1, 2 ** rng.randint(1, 24)) * math.pi / 2)
    is_signed = name != "log" and not name.startswith("root")
    return (-x[0], x[1]) if is_signed and rng.random() < 0.5 else x


def cases(rng: random.Random, name: str, count: int) -> Iterator[tuple[Dyadic, int]]:
    for value in SPECIAL.get(name, [3 * 5e-324, sys.float_info.max]):
        yield dyadic(value), SHORT_BITS
    for at in range(count):
        is_long = at % 32 == 0
        yield random_argument(rng, name, 200 if at % 8 == 0 else 53), LONG_BITS if is_long else SHORT_BITS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=28, help="random arguments for each function")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    print("# Written by scripts/tabulate_enclosures.py, which explains the columns.")
    for name in FUNCTIONS:
        for x, bits in cases(rng, name, options.count):
            print(name, *x, *floor_value(name, x, bits))


if __name__ == "__main__":
    main()
