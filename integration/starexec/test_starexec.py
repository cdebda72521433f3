"""Unpacks the archives elsewhere, and runs them as StarExec would."""

import os
import signal
import subprocess
import tarfile
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).parent
FIXTURES = HERE.resolve().parent.parent / "fixtures"
LIMITS = {"STAREXEC_WALLCLOCK_LIMIT": "60", "STAREXEC_CPU_LIMIT": "480", "STAREXEC_MAX_MEM": "2048"}


class StarExec(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        command = [HERE / "package", cls.folder / "archives"]
        quick = {"PROFILE": "dev", "OPT_LEVEL": "0"}
        made = subprocess.check_output(command, env=os.environ | quick, text=True)
        cls.runtime, cls.source = made.splitlines()
        subprocess.run(
            ["tar", "-xzf", cls.runtime, "--one-top-level=solver"], cwd=cls.folder, check=True
        )

    def test_the_binary_needs_no_shared_library(self):
        headers = subprocess.check_output(["readelf", "-dl", self.folder / "solver/bin/finitary"])
        self.assertNotRegex(headers, b"NEEDED|INTERP")

    def start(self, configuration, problem, **limits):
        return subprocess.Popen(
            [f"./starexec_run_{configuration}", problem, self.folder / "output"],
            cwd=self.folder / "solver/bin",
            env=LIMITS | limits | {"PATH": "/usr/bin:/bin", "TPTP": str(self.folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def test_the_archives_have_what_starexec_and_casc_ask_for(self):
        with tarfile.open(self.runtime) as archive:
            self.assertLessEqual(
                {"bin/finitary", "starexec_description.txt"}, set(archive.getnames())
            )
        with tarfile.open(self.source) as archive:
            self.assertTrue(any(name.endswith("/Cargo.lock") for name in archive.getnames()))

    def test_each_configuration_prints_its_solution(self):
        output, _ = self.start("models", FIXTURES / "groups_commute.p").communicate()
        self.assertRegex(
            output, r"^% SZS status CounterSatisfiable.*\n% SZS output start FiniteModel"
        )
        output, _ = self.start("proofs", FIXTURES / "cases/needs_refutation.p").communicate()
        self.assertRegex(output, r"^% SZS status Theorem.*\n% SZS output start Refutation")

    def test_each_limit_gives_its_status(self):
        for limit, value, status in [
            ("STAREXEC_CPU_LIMIT", "1", "Timeout"),
            ("STAREXEC_WALLCLOCK_LIMIT", "1", "Timeout"),
            ("STAREXEC_MAX_MEM", "48", "MemoryOut"),
        ]:
            limits = {"STAREXEC_WALLCLOCK_LIMIT": "0", "STAREXEC_CPU_LIMIT": "0", limit: value}
            solver = self.start("models", FIXTURES / "endless.p", **limits)
            output, _ = solver.communicate(timeout=120)
            self.assertEqual(output, f"% SZS status {status} for endless\n", limit)

    def test_a_signal_gives_its_status_and_leaves_no_file(self):
        files = set(self.folder.rglob("*"))
        problem = (FIXTURES / "endless.p").read_text()
        statuses = {
            "SIGXCPU": "Timeout",
            "SIGALRM": "Timeout",
            "SIGTERM": "Forced",
            "SIGINT": "User",
        }
        for name, status in statuses.items():
            with self.start("models", "-") as solver:
                # More than a pipe holds: once this is written, the solver is up and reading.
                solver.stdin.write(problem + " " * 1_000_000)
                solver.stdin.close()
                solver.send_signal(signal.Signals[name])
                self.assertEqual(solver.stdout.read(), f"% SZS status {status} for stdin\n")
            self.assertEqual(solver.returncode, 1)
        self.assertEqual(set(self.folder.rglob("*")), files)
