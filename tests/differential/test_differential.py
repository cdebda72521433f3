"""A quick slice of the comparison with peers, and its other checks. FINITARY names the binary."""

import os
import random
import subprocess
import unittest
from pathlib import Path

import disguise
from differential import Comparison, Reply
from generate import THEORIES, Problem, Term
from outside import Peer, commands

FIXTURES = Path(__file__).parents[2] / "fixtures"


class Differential(unittest.TestCase):
    def comparison(self):
        comparison = Comparison(os.environ["FINITARY"], 2000)
        self.addCleanup(comparison.second.close)
        return comparison

    def test_a_seeded_slice_agrees_with_the_peers(self):
        comparison = self.comparison()
        self.assertEqual(comparison.run(range(1800)), 0)
        for theory in THEORIES:
            for answer in ("sat", "unsat"):
                self.assertGreater(comparison.tally[theory, answer], 10, (theory, answer))

    def test_wrong_replies_are_caught(self):
        comparison = self.comparison()
        problem = Problem("(declare-fun x () Int)", (Term("Bool", "(> x 0)"),))
        for reply, outcome in [
            (Reply("sat", "(model (define-fun x () Int 1))"), "sat"),
            (Reply("sat", "(model (define-fun x () Int 0))"), "FALSE-MODEL"),
            (Reply("unsat", ""), "DISAGREEMENT"),
        ]:
            self.assertEqual(comparison.judge(problem, reply), outcome)

    def test_the_second_peer_gives_both_answers(self):
        second = self.comparison().second
        for bound, answer in [(2, "sat"), (1, "unsat")]:
            script = f"(declare-const x Int)(assert (< 0 x {bound}))"
            self.assertEqual(second.solve(script), answer)

    def test_disguised_fixtures_keep_their_answers(self):
        solver = [os.environ["FINITARY"], "--step-limit", "100000"]
        for name in ["groups_commute.p", "seating.p", "proofs/sets.p", "proofs/reachability.smt2"]:
            outcomes = dict(disguise.compare(solver, FIXTURES / name, random.Random(0)))
            self.assertEqual(outcomes["shuffled"], "same", name)

    def test_the_models_of_the_fixtures_are_true(self):
        scripts = {path.name: path.read_text() for path in sorted(FIXTURES.rglob("*.smt2"))}
        scripts = {name: it for name, it in scripts.items() if it.startswith("; Expect: sat")}
        # Z3 cannot confirm this one, since it takes induction.
        del scripts["true_lemma.smt2"]
        for path in sorted(FIXTURES.glob("protocols/*.smt2")):
            parts = list(commands(path.read_text()))
            for assumption in (part for part in parts if ":named needed_" in part):
                name = f"{path.name} without {assumption.split()[-1]}"
                scripts[name] = "\n".join(part for part in parts if part != assumption)
        self.assertGreater(len(scripts), 10)
        for name, script in scripts.items():
            with self.subTest(name):
                command = [os.environ["FINITARY"], "--input", "smtlib", "--time-limit", "100"]
                kept = (it for it in commands(script) if not it.startswith(("(exit", "(get-")))
                text = "\n".join([*kept, "(get-model)"])
                run = subprocess.run(
                    command, input=text, capture_output=True, text=True, check=True
                )
                answer, _, model = run.stdout.partition("\n")
                self.assertEqual((answer, Peer(50_000_000).judge(script, model)), ("sat", "sat"))
