"""Writes one benchmark problem to standard output."""

import argparse
import itertools
import random
from collections.abc import Iterable


def script(logic: str, constants: Iterable[str], assertions: Iterable[str]) -> str:
    lines = [f"(set-logic {logic})"]
    lines += [f"(declare-fun {name} () Real)" for name in constants]
    lines += [f"(assert {assertion})" for assertion in assertions]
    return "\n".join([*lines, "(check-sat)\n"])


def applied(operator: str, terms: Iterable[str]) -> str:
    operands = list(terms)
    return operands[0] if len(operands) == 1 else f"({operator} {' '.join(operands)})"


def number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def hong(size: int) -> str:
    """Hoon Hong's problem: a point inside the unit ball whose coordinates multiply to more than 1. There is none."""
    names = [f"x_{at}" for at in range(size)]
    squares = applied("+", (f"(* {name} {name})" for name in names))
    return script("QF_NRA", names, [f"(< {squares} 1)", f"(> {applied('*', names)} 1)"])


def kissing(dimension: int, count: int) -> str:
    """So many balls that touch a central one of the same size without overlapping."""
    points = [[f"x_{point}_{axis}" for axis in range(dimension)] for point in range(count)]
    touching = [f"(= {applied('+', (f'(* {x} {x})' for x in point))} 1)" for point in points]
    apart = [
        f"(>= {applied('+', (f'(* (- {x} {y}) (- {x} {y}))' for x, y in zip(p, q, strict=True)))} 1)"
        for p, q in itertools.combinations(points, 2)
    ]
    return script("QF_NRA", itertools.chain(*points), touching + apart)


def sparse(atoms: int) -> str:
    """A satisfiable conjunction whose atoms each have three nearby variables, a third of them in a product."""
    rng = random.Random(0)
    names = [f"x_{at}" for at in range(atoms // 2 + 8)]

    def atom(at: int) -> str:
        x, y, z = rng.sample(names[at // 2 : at // 2 + 8], 3)
        terms = [f"(* {x} {y})" if at % 3 == 0 else x, y, z]
        weighted = (f"(* {number(rng.choice([-3, -2, -1, 1, 2, 3]))} {term})" for term in terms)
        return f"(< {applied('+', weighted)} {rng.randint(1, 9)})"

    return script("QF_NRA", names, map(atom, range(atoms)))


def linear(variables: int, atoms: int, seed: int) -> str:
    """A random sentence with alternating quantifiers over a tree of dense inequalities."""
    rng = random.Random(seed)
    names = [f"x_{at}" for at in range(variables)]

    def tree(size: int) -> str:
        if size == 1:
            terms = applied("+", (f"(* {number(rng.randint(-15, 15))} {name})" for name in names))
            return f"({rng.choice(['<', '<=', '>', '>='])} {terms} {number(rng.randint(-15, 15))})"
        left = rng.randint(1, size - 1)
        return f"({rng.choice(['and', 'or'])} {tree(left)} {tree(size - left)})"

    sentence = tree(atoms)
    for at, name in enumerate(reversed(names)):
        sentence = f"({'forall' if at % 2 else 'exists'} (({name} Real)) {sentence})"
    return script("LRA", [], [sentence])


def unrolling(steps: int) -> str:
    """Bounded model checking of a tank that fills or drains. After each step, one check asks if it can overflow."""
    lines = ["(set-logic QF_LRA)", "(declare-fun level0 () Real)", "(declare-fun fills0 () Bool)"]
    lines.append("(assert (<= 2 level0 8))")
    for step in range(1, steps + 1):
        level, before = f"level{step}", f"level{step - 1}"
        fills, filled = f"fills{step}", f"fills{step - 1}"
        lines += [
            f"(declare-fun {level} () Real) (declare-fun {fills} () Bool)",
            f"(assert (= {fills} (ite {filled} (< {before} 8) (< {before} 2))))",
            f"(assert (ite {fills} (<= 1 (- {level} {before}) 2) (<= 0.5 (- {before} {level}) 1.5)))",
            f"(push 1) (assert (> {level} 10)) (check-sat) (pop 1)",
        ]
    return "\n".join([*lines, ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    families = parser.add_subparsers(required=True, metavar="FAMILY")
    for family in (hong, kissing, sparse, linear, unrolling):
        own = families.add_parser(family.__name__, help=family.__doc__)
        own.set_defaults(family=family)
        for name in family.__code__.co_varnames[: family.__code__.co_argcount]:
            own.add_argument(name, type=int)
    arguments = vars(parser.parse_args())
    print(arguments.pop("family")(**arguments), end="")


if __name__ == "__main__":
    main()
