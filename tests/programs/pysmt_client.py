"""Drives the command in the arguments through pySMT's generic SMT-LIB wrapper."""

import sys

from pysmt.logics import QF_LIA, QF_NRA
from pysmt.shortcuts import GT, LT, Equals, Int, Real, Solver, Symbol, get_env
from pysmt.typing import INT, REAL

get_env().factory.add_generic_solver("wlog", sys.argv[1:], [QF_NRA, QF_LIA])
x, y, n = Symbol("x", REAL), Symbol("y", REAL), Symbol("n", INT)

with Solver(name="wlog", logic=QF_NRA) as solver:
    solver.add_assertion(Equals(x * x, Real(9)) & GT(x, Real(0)) & Equals(x * y, Real((-3, 2))))
    print(solver.solve())
    solver.push()
    solver.add_assertion(GT(y, Real(0)))
    print(solver.solve())
    solver.pop()
    # pySMT leaves the newline after a value unread, with any solver, so values come last.
    print(solver.solve(), solver.get_py_value(x), solver.get_py_value(y))

with Solver(name="wlog", logic=QF_LIA) as solver:
    solver.add_assertion(GT(n, Int(3)) & LT(n, Int(5)))
    solver.solve()
    print(solver.get_py_value(n))
