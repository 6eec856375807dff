"""Random z3py formulas, and problems that z3 alone does not decide."""

import os
import random

import z3

SEED = int(os.environ.get("WLOG_SEED", "0"))
# These names mean something else in SMT-LIB, cannot be written in it, or collide with names that wlog generates.
NAMES = ["x", "y", "z", "x", "true", "and", "let", "a b", "a|b", "-1", "1.0", "", "é", "shared", "x!1", "select", "abs"]


def hong(size: int = 20) -> list[z3.BoolRef]:
    """Hong's problem, which is unsatisfiable: a point of the unit ball whose coordinates have a product above 1."""
    point = z3.RealVector("h", size)
    return [z3.Sum([x * x for x in point]) < 1, z3.Product(point) > 1]


def is_valid(formula: z3.BoolRef) -> bool:
    solver = z3.Solver(ctx=formula.ctx)
    solver.add(z3.Not(formula))
    return solver.check() == z3.unsat


class Generator:
    """Formulas over a few constants. The theory is `real`, `quantified` or `mixed`."""

    def __init__(self, seed: str, theory: str) -> None:
        self.random = random.Random(f"{SEED} {seed} {theory}")
        self.theory = theory
        self.reals = [z3.Real(self.name()), z3.Real(self.name()), z3.FreshReal()]
        self.booleans = [z3.Bool(self.name()), z3.Bool(self.name())]
        self.integer = z3.Int(self.name())
        self.function = z3.Function(self.name(), z3.RealSort(), z3.RealSort())
        self.array = z3.Array(self.name(), z3.IntSort(), z3.RealSort())
        self.bits = z3.BitVec(self.name(), 3)

    def name(self) -> str:
        return self.random.choice(NAMES)

    def number(self) -> z3.ArithRef:
        return z3.Q(self.random.randint(-4, 4), self.random.choice([1, 1, 3]))

    def term(self, depth: int) -> z3.ArithRef:
        if depth == 0:
            return self.random.choice([*self.reals, self.number()])
        a = self.term(depth - 1)
        b = self.term(self.random.randrange(depth))
        forms = [lambda: a + b, lambda: a - b, lambda: -a, lambda: self.number() * a, lambda: z3.Sum([a])]
        forms += [lambda: z3.If(self.formula(0), a, b), lambda: z3.Abs(a)]
        if self.theory == "real":
            forms += [lambda: a * b, lambda: a * b, lambda: b**2, lambda: a / b]
        if self.theory == "mixed":
            forms += [lambda: self.function(a), lambda: a + self.integer, lambda: a + self.integer % 3]
            forms += [lambda: z3.Store(self.array, self.integer, a)[1], lambda: z3.If(self.bits + 1 > 2, a, b)]
        return self.random.choice(forms)()

    def formula(self, depth: int = 2) -> z3.BoolRef:
        if depth == 0:
            a = self.term(self.random.randint(0, 2))
            b = self.term(0)
            return self.random.choice([a < b, a <= b, a == b, a == b, a != b, a > b, *self.booleans])
        p = self.formula(depth - 1)
        q = self.formula(self.random.randrange(depth))
        forms = [z3.And(p, q), z3.And(p, q), z3.Or(p, q), z3.Not(p), z3.Implies(p, q), z3.Xor(p, q), p == q, z3.Or([p])]
        if self.theory == "quantified":
            x, y = self.random.sample(self.reals, 2)
            # After the substitution, a constant has the name of the variable that is bound around it.
            forms += [z3.Exists([x], z3.And(p, q)), z3.substitute(z3.ForAll([x], z3.Or(p, q)), (y, x))] * 2
        return self.random.choice(forms)
