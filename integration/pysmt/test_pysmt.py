"""Drives Finitary from pySMT, as `docs/smtlib.md` describes. FINITARY names the binary."""

import os
import unittest
from fractions import Fraction

from pysmt import shortcuts as smt
from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.logics import PYSMT_LOGICS, QF_AUFBVLIRA, UFLIRA
from pysmt.typing import BOOL, BV8, INT, REAL, ArrayType, FunctionType, Type


class PySmt(unittest.TestCase):
    def setUp(self):
        environment = smt.reset_env()
        environment.enable_infix_notation = True
        environment.factory.add_generic_solver("finitary", [os.environ["FINITARY"]], PYSMT_LOGICS)

    def solver(self, logic=QF_AUFBVLIRA, **options):
        return self.enterContext(smt.Solver(name="finitary", logic=logic, **options))

    def test_a_model_has_values_of_each_theory(self):
        p, n, r = smt.Symbol("p", BOOL), smt.Symbol("n", INT), smt.Symbol("r", REAL)
        byte, array = smt.Symbol("byte", BV8), smt.Symbol("array", ArrayType(INT, INT))
        formula = smt.And(
            p,
            smt.Equals(n + 5, smt.Int(2)),
            smt.Equals(r * 3, smt.Real(-1)),
            smt.Equals(smt.BVAdd(byte, smt.BV(1, 8)), smt.BV(0, 8)),
            smt.Equals(smt.Select(array, n), smt.Int(4)),
        )
        solver = self.solver(random_seed=3)
        solver.add_assertion(formula)
        self.assertTrue(solver.solve())
        model = solver.get_model()
        values = [model.get_py_value(symbol) for symbol in (p, n, r, byte)]
        self.assertEqual(values, [True, -3, Fraction(-1, 3), 255])
        self.assertTrue(model.get_value(formula).is_true())

    def test_assertions_are_pushed_and_popped(self):
        n = smt.Symbol("n", INT)
        solver = self.solver()
        solver.add_assertion(n > 0)
        solver.push()
        solver.add_assertion(n < 0)
        self.assertFalse(solver.solve())
        solver.pop()
        self.assertTrue(solver.solve())
        self.assertTrue(solver.is_valid(n >= 1))

    def test_quantifiers_range_over_a_declared_sort(self):
        sort = Type("U")
        x, a = smt.Symbol("x", sort), smt.Symbol("a", sort)
        f = smt.Symbol("f", FunctionType(sort, [sort]))
        solver = self.solver(UFLIRA)
        solver.add_assertion(smt.ForAll([x], smt.NotEquals(f(x), x)))
        self.assertTrue(solver.solve())
        solver.add_assertion(smt.Equals(f(a), a))
        self.assertFalse(solver.solve())

    def test_a_timeout_gives_unknown(self):
        sort = Type("U")
        x, y, a = (smt.Symbol(name, sort) for name in "xya")
        f = smt.Symbol("f", FunctionType(sort, [sort]))
        solver = self.solver(UFLIRA, solver_options={":timeout": 100})
        solver.add_assertion(smt.ForAll([x], smt.NotEquals(f(x), a)))
        solver.add_assertion(smt.ForAll([x, y], smt.Equals(f(x), f(y)).Implies(smt.Equals(x, y))))
        self.assertRaises(SolverReturnedUnknownResultError, solver.solve)
