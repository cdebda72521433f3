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
            self.assertRegex(output, r"(?s)[Cc]ounter-?example.* = ", module)
            self.assertNotRegex(output, "consecutive answers|Cannot infer", module)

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
