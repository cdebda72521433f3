"""Installs the Why3 set-up and runs Why3 itself. FINITARY names the binary.

It tests the `why3` that is on PATH.
"""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).parent
HARD = """module Hard
  type t
  function f t : t
  function g t : t
  axiom undo: forall x. g (f x) = x
  goal redo: forall x. f (g x) = x
end
"""
LEMMA = """module Lemma
  use int.Int
  lemma root: forall x y. 0 < y -> x * x <> 2 * y * y
  goal small: forall n. n * n < 10
end
"""
INDUCTIVE = """module Inductive
  type t
  function f t : t
  inductive endless t = Step: forall x. endless (f x) -> endless x
  goal never: forall x. not (endless x)
end
"""
ASSERTION = re.compile(r'^;; "?([^\n"]*)"?\n\(assert\s(.*?)\n\n', re.MULTILINE | re.DOTALL)


def realized_axioms():
    """The names that realizations.smt2 gives as axioms, for each of its theories."""
    sections = (HERE / "realizations.smt2").read_text().split("\n; theory ")[1:]
    for section in sections:
        lists = " ".join(re.findall(r":axioms \(([^)]*)\)", section))
        # `Sorted` is there to be cloned.
        theory = re.sub(r"\.Sorted$", ".SortedInt", section.split()[0])
        yield theory, {name.strip("|") for name in re.findall(r"\|.*?\||\S+", lists)}


class Why3(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        awkward = ' it\'s "100%" & \\ $HOME'
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(awkward)))
        subprocess.run([HERE / "install", cls.folder], check=True, stdout=subprocess.DEVNULL)
        (cls.folder / "hard.mlw").write_text(HARD)

    def prove(self, prover, *arguments):
        command = ["why3", "--extra-config", self.folder / "finitary.conf", "prove", "-P", prover]
        run = subprocess.run([*command, *arguments], capture_output=True, text=True, check=False)
        return run.stdout + run.stderr

    def test_true_goals_are_valid_on_both_routes(self):
        for prover in ("Finitary", "Finitary-TPTP"):
            output = self.prove(prover, "-t", "60", HERE / "true.mlw")
            self.assertEqual(re.findall(r"result is: (\w+)", output), ["Valid"] * 3, output)

    def test_each_wrong_program_shows_a_counterexample(self):
        modules = re.findall(r"^module (\w+)", (HERE / "wrong.mlw").read_text(), re.MULTILINE)
        self.assertEqual(len(modules), 10)
        for module in modules:
            limits = ["-t", "60", "--stepslimit", "20000"]
            output = self.prove("Finitary", *limits, HERE / "wrong.mlw", "-T", module)
            self.assertRegex(output, r"(?s)Unknown \(sat.*[Cc]ounter-?example.* = ", module)
            self.assertNotRegex(output, "consecutive answers|Cannot infer", module)

    def test_a_counterexample_shows_the_contents_of_an_array(self):
        output = self.prove("Finitary", "-a", "split_vc", "-t", "60", HERE / "search.mlw")
        self.assertEqual(output.count("Unknown (sat"), 1, output)
        self.assertRegex(output, r"\ba( : [\w ]+)? =\s+(\{elts =|\(?Array.make)", output)

    def test_the_quick_prover_names_the_lemma_that_it_has_not_checked(self):
        (self.folder / "lemma.mlw").write_text(LEMMA)
        goal = [self.folder / "lemma.mlw", "-T", "Lemma", "-G", "small"]
        output = self.prove("Finitary-Quick", "-t", "60", *goal)
        self.assertRegex(output, r"Unknown .*unchecked: root")

    def test_a_goal_that_needs_the_least_fixed_point_is_not_refuted(self):
        (self.folder / "inductive.mlw").write_text(INDUCTIVE)
        output = self.prove("Finitary", "-t", "60", self.folder / "inductive.mlw")
        self.assertRegex(output, r"Unknown .*unchecked: endless_inversion")

    def test_no_realization_falsifies_one_of_its_axioms(self):
        theories = list(realized_axioms())
        source, tasks = self.folder / "theories.mlw", self.folder / "tasks"
        uses = (f"module M{n} use {it[0]} goal g: false end\n" for n, it in enumerate(theories))
        source.write_text("".join(uses))
        tasks.mkdir()
        self.prove("Finitary", "-o", tasks, source)

        def answer(script):
            command = [self.folder / "finitary-binary", "--goal", "model", "--step-limit", "1000"]
            run = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
            return run.stdout.split()[0]

        for number, (theory, axioms) in enumerate(theories):
            task = (tasks / f"theories-M{number}-g.smt2").read_text().split(";; Goal")[0]
            with self.subTest(theory):
                self.assertEqual(answer(task + "(check-sat)"), "sat")
                for name, rest in ASSERTION.findall(task):
                    if name in axioms:
                        denial = f"{task}(assert-not {rest}(check-sat)"
                        self.assertIn(answer(denial), ("unsat", "unknown"), name)

    def test_limits_are_reported_as_such(self):
        hard = self.folder / "hard.mlw"
        for prover in ("Finitary", "Finitary-TPTP"):
            self.assertIn("Timeout", self.prove(prover, "-t", "1", hard))
            self.assertIn("Step limit exceeded", self.prove(prover, "--stepslimit", "500", hard))
            self.assertIn("Out of memory", self.prove(prover, "-t", "100", "-m", "60", hard))

    def test_no_memory_limit_is_a_failure(self):
        for prover in ("Finitary", "Finitary-TPTP"):
            for mebibytes in (4, 15, 16, 18, 20, 24, 30, 40, 60):
                output = self.prove(prover, "-t", "2", "-m", str(mebibytes), HERE / "endless.mlw")
                self.assertRegex(output, "result is: (Out of memory|Timeout)", mebibytes)
