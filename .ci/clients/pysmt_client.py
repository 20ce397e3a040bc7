"""Drives Probant through pySMT's generic SMT-LIB wrapper. Usage: pysmt_client.py PATH_TO_PROBANT"""

import sys
from fractions import Fraction

from pysmt import shortcuts as smt
from pysmt.logics import PYSMT_QF_LOGICS
from pysmt.typing import BV8, INT, REAL, ArrayType, FunctionType


def integers() -> None:
    x, y = smt.Symbol("x", INT), smt.Symbol("odd name", INT)
    with smt.Solver(name="probant", logic="QF_LIA") as solver:
        solver.add_assertion((x + y).Equals(-10))
        solver.push()
        solver.add_assertion((x - y).Equals(3))
        assert not solver.solve()
        solver.pop()
        solver.add_assertion((x - y).Equals(4))
        assert solver.solve()
        assert (solver.get_py_value(x), solver.get_py_value(y)) == (-3, -7)
        # With any solver, pySMT leaves the line end after a value unread.
        solver.solver_stdout.readline()
        solver.reset_assertions()
        solver.add_assertion(x.Equals(1))
        assert solver.solve() and solver.get_py_value(x + 1) == 2


def reals() -> None:
    r = smt.Symbol("r", REAL)
    model = smt.get_model((r * 3).Equals(-1), solver_name="probant")
    assert model.get_py_value(r) == Fraction(-1, 3)


def words_arrays_and_functions() -> None:
    a, b = smt.Symbol("a", BV8), smt.Symbol("b", BV8)
    memory = smt.Symbol("memory", ArrayType(BV8, BV8))
    f = smt.Symbol("f", FunctionType(BV8, [BV8]))
    stored = smt.Select(smt.Store(memory, a, b), a)
    assert smt.is_valid(f(stored).Equals(f(b)), solver_name="probant")
    model = smt.get_model((a * 3).Equals(smt.BV(1, 8)), solver_name="probant")
    assert model.get_py_value(a) == 171


smt.get_env().enable_infix_notation = True
smt.get_env().factory.add_generic_solver("probant", [sys.argv[1]], PYSMT_QF_LOGICS)
integers()
reals()
words_arrays_and_functions()
