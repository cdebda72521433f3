"""Compares the overflow predicates and `sbv_to_int` with Z3's, on all operands of up to 4 bits."""

import itertools
import os
import subprocess
import unittest

import z3

BINARY = ["bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo"]
ARITIES = {"bvnego": 1, "sbv_to_int": 1} | dict.fromkeys(BINARY, 2)


def value_in_z3(term):
    (formula,) = z3.parse_smt2_string(f"(assert (= {term} {term}))")
    return z3.simplify(formula.arg(0)).sexpr()


class Operators(unittest.TestCase):
    def test_each_operator_has_the_table_that_z3_gives_it(self):
        for (name, arity), width in itertools.product(ARITIES.items(), range(1, 5)):
            variables = "xy"[:arity]
            call = f"({name} {' '.join(variables)})"
            numerals = [f"(_ bv{number} {width})" for number in range(2**width)]
            mismatches = []
            for operands in itertools.product(numerals, repeat=arity):
                expected = value_in_z3(f"({name} {' '.join(operands)})")
                at = " ".join(f"(= {x} {value})" for x, value in zip(variables, operands))
                mismatches.append(f"(and {at} (distinct {call} {expected}))")
            script = "".join(f"(declare-const {x} (_ BitVec {width}))" for x in variables)
            script += f"(assert (or {' '.join(mismatches)})) (check-sat)"
            run = subprocess.run(
                [os.environ["FINITARY"], "--jobs", "1"],
                input=script,
                capture_output=True,
                text=True,
                check=False,
            )
            self.assertEqual(run.stdout, "unsat\n", f"{name} at {width} bits")
