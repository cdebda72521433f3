"""Shards under the Slurm script and GNU Parallel, and the BenchExec definition.

FINITARY names the binary.
"""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from benchexec.tools.template import BaseTool2
from finitary_tools.finitary import Tool

HERE = Path(__file__).parent.resolve()
FIXTURES = HERE.parent.parent / "fixtures"
PROBLEMS = sorted(set(FIXTURES.glob("*.p")) - {FIXTURES / "endless.p"})
FINITARY = os.environ["FINITARY"]


def statuses(lines):
    return sorted((record["problem"], record["status"]) for record in map(json.loads, lines))


class Cluster(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_merged_equals_one_run(self):
        merged = [
            line for part in self.folder.glob("*.jsonl") for line in part.read_text().splitlines()
        ]
        whole = subprocess.run([FINITARY, "batch", *PROBLEMS], capture_output=True, check=True)
        self.assertEqual(statuses(merged), statuses(whole.stdout.splitlines()))
        self.assertEqual(len(merged), len(PROBLEMS))

    def test_the_slurm_script(self):
        for task in "123":
            slurm = {"SLURM_ARRAY_TASK_ID": task, "SLURM_ARRAY_TASK_MAX": "3"}
            command = [HERE / "finitary.sbatch", self.folder, *PROBLEMS]
            subprocess.run(command, env=os.environ | slurm, check=True, capture_output=True)
        self.assert_merged_equals_one_run()

    def test_the_gnu_parallel_recipe(self):
        batch = [FINITARY, "batch", "--jobs", "1", "--shard", "{}/3", "--results", "{}.jsonl"]
        command = ["parallel", "--quote", *batch, *PROBLEMS, ":::", "1", "2", "3"]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
        self.assert_merged_equals_one_run()

    def test_the_benchexec_definition(self):
        tool = Tool()
        self.assertRegex(tool.version(FINITARY), r"^\d+\.\d+")
        for name, expected in [
            ("pigeons.p", "true"),
            ("seating.p", "false"),
            ("absent.p", "ERROR (InputError)"),
        ]:
            task = BaseTool2.Task.with_files([str(FIXTURES / name)])
            command = tool.cmdline(
                FINITARY, [], task, BaseTool2.ResourceLimits(cputime=60, memory=10**9)
            )
            output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
            run = BaseTool2.Run(command, None, BaseTool2.RunOutput(output.splitlines(True)), None)
            self.assertEqual(tool.determine_result(run), expected)
