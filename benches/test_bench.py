"""Run with `python3 -m unittest discover benches`."""

import contextlib
import io
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import bench
import report
import runner
from problems import Problem
from results import Result, read_results
from solvers import Limits, read_answer


class Scoring(unittest.TestCase):
    def test_answers_are_read_in_both_languages(self) -> None:
        self.assertEqual(read_answer("% SZS status CounterSatisfiable for x"), "sat")
        self.assertEqual(read_answer("% SZS status GaveUp\n# SZS status Theorem"), "unsat")
        self.assertEqual(read_answer('(error "sat")\nunsat\n'), "unsat")
        self.assertEqual(read_answer("saturated\nunknown\n"), "-")

    def test_wrong_and_late_answers_cost_twice_the_limit(self) -> None:
        problems = [Problem("s", name, Path(name), "sat") for name in "abc"]
        runs = [("a", "sat", 1.0), ("b", "unsat", 1.0), ("c", "sat", 6.0)]
        results = [Result("s", name, "x", answer, time, 1) for name, answer, time in runs]
        [score] = report.score(problems, results, 5)
        self.assertEqual((score.solved, score.wrong, score.failed), ({"a": 1}, ["b"], ["c"]))
        self.assertIn("| 7.00 | 11.0 |", report.table([score], 5)[-1])

    def test_opposite_answers_are_a_disagreement(self) -> None:
        results = [Result("s", "a", "x", "sat", 1, 1), Result("s", "a", "y", "unsat", 1, 1)]
        self.assertEqual(report.disagreements(results), ["a: sat by x; unsat by y"])


class Running(unittest.TestCase):
    def test_each_limit_ends_a_run(self) -> None:
        hoard = "import signal; hoard = b'x' * 2**28; signal.pause()"
        for limits in [Limits(0.1, 4096), Limits(3600, 128)]:
            with tempfile.TemporaryFile() as output:
                usage = runner.run([sys.executable, "-c", hoard], limits, output)
            self.assertFalse(usage.within_limits)

    def test_a_run_is_recorded_once_reported_and_plotted(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "list").write_text("set\tpath\tstatus\ns\ta.p\tSatisfiable\ns\tb.p\tTheorem\n")
        (folder / "solver").write_text("#!/bin/sh\necho sat\n")
        (folder / "solver").chmod(0o755)
        words = [f"{folder}/list", f"{folder}/results", "--no-peers"]
        words += [f"--binary={folder}/solver", f"--plots={folder}", f"--keep={folder}"]
        with contextlib.redirect_stdout(io.StringIO()) as output:
            self.assertEqual([bench.main(words), bench.main(words)], [1, 1])
        self.assertEqual([r.answer for r in read_results(folder / "results")], ["sat", "sat"])
        self.assertIn("WRONG answers of finitary (1):\n- b.p", output.getvalue())
        self.assertEqual((folder / "finitary/a.p.out").read_text(), "sat\n")
        self.assertIn("finitary (1)", ElementTree.parse(folder / "s.svg").getroot().itertext())
