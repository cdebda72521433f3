"""Run with `python3 -m unittest discover benches`."""

import contextlib
import io
import shutil
import tempfile
import unittest
from pathlib import Path

import manual
import tables
from experiments import Ablation, Column
from problems import Problem
from results import Result

INDEX = "set\tpath\tstatus\nmodels\ta.p\tSatisfiable\nmodels\tb.p\tSatisfiable\n"
REFERENCE = (
    "set\tpath\tsolver\tanswer\tseconds\nmodels\ta.p\tmace4\t-\t5\nmodels\tb.p\tmace4\tsat\t1\n"
)


class Manual(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in ["hard", "docs"]:
            (self.folder / name).mkdir()
        (self.folder / "index.tsv").write_text(INDEX)
        (self.folder / "hard/index.tsv").write_text(INDEX.replace("models", "fnt"))
        (self.folder / "reference.tsv").write_text(REFERENCE)
        for page in manual.PAGES:
            shutil.copy(manual.ROOT / page, self.folder / page)

    def solver(self, name: str, solves: str) -> Path:
        path = self.folder / name
        path.write_text(f'#!/bin/sh\ncase "$*" in {solves}) echo sat;; esac\n')
        path.chmod(0o755)
        return path

    def run_manual(self, *flags: str) -> str:
        words = [str(self.folder), f"{self.folder}/results", f"--pages={self.folder}", "--jobs=1"]
        with contextlib.redirect_stderr(io.StringIO()) as notes:
            self.assertEqual(manual.main([*words, *flags]), 0)
        return notes.getvalue()

    def test_two_binaries_stand_beside_a_peer_from_the_reference(self) -> None:
        new, old = self.solver("new", "*/a.p"), self.solver("old", "*")
        flags = [f"--binary={new}", f"--baseline=old={old}", "--no-peers", "--hard-every=2"]
        notes = self.run_manual(*flags, "--part=sets", "--part=hard")
        page = (self.folder / "docs/benchmarks.md").read_text()
        self.assertIn("| Set | Problems | Finitary | `old` | Peers |", page)
        self.assertRegex(page, r"\| `models` \| 2 \| 1 \(.*\) \| 2 \(.*\) \| Mace4† 1 \(5.50\) \|")
        self.assertIn(tables.REFERENCE_NOTE, page)
        self.assertIn("| `fnt` | 1 | 1 (", page)
        self.assertIn("| `models` | 1 | Mace4† 1 |", page)
        self.assertIn("| `old` | `models` | 1 | 0 | 1 |", page)
        self.assertIn(
            "| 2 satisfiable TPTP problems | 1 |", (self.folder / "README.md").read_text()
        )
        self.assertIn("`grounding` has no results", notes)
        self.assertNotIn("`solved`", notes)

    def test_every_table_has_a_marker_and_stays_without_results(self) -> None:
        notes = self.run_manual("--report-only")
        for page in manual.PAGES:
            self.assertEqual((self.folder / page).read_text(), (manual.ROOT / page).read_text())
        arguments = manual.parse_arguments([str(self.folder), f"{self.folder}/results"])
        for name in manual.all_tables(arguments):
            self.assertIn(f"`{name}`", notes)

    def test_the_rows_of_an_ablation_are_run_with_their_flags(self) -> None:
        (self.folder / "index.tsv").write_text(INDEX + "epr\tc.p\t-\n")
        self.run_manual(f"--binary={self.solver('lazy', '*lazy*.p')}", "--part=grounding")
        page = (self.folder / "docs/benchmarks.md").read_text()
        self.assertIn("| expand: `--grounding eager` | 0 | 0 |", page)
        self.assertIn("--complete default` | 2 | 1 |", page)

    def test_an_ablation_counts_one_answer_and_needs_all_its_runs(self) -> None:
        table = Ablation({"x": "-x", "y": "-y"}, [Column("s", "sat")])
        problems = [Problem("s", name, Path(name), "-") for name in "abc"]
        answers = {"-x": ["sat", "unsat", "-"], "-y": ["sat", "-", "sat"]}
        results = [
            Result("s", name, flags, answer, 1, 1)
            for flags in answers
            for name, answer in zip("abc", answers[flags], strict=True)
        ]
        rows = tables.ablation(table, problems, results).splitlines()[2:]
        self.assertEqual(rows, ["| x | 1 |", "| y | 2 |", "| union | 2 |"])
        self.assertEqual(tables.ablation(table, problems, results[1:]), "")
