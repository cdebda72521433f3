#!/usr/bin/env python3
"""Measures the figures of the manual, and rewrites the marked tables of its pages.

Each part keeps its results in a file of its own, and does not repeat the runs that this holds.
A table whose results are missing stays as it is.
The exit status is 1 if Finitary contradicts a stated status.
"""

import argparse
import contextlib
import os
import shlex
import sys
import tempfile
from pathlib import Path
from statistics import median

import bench
import runner
import tables
from experiments import (
    ABLATION_STEPS,
    ABLATIONS,
    GROUNDING,
    GROUNDING_SECONDS,
    SECONDS,
    TASKS,
    Ablation,
)
from problems import Problem, read_list, sample
from results import Result, append_result, read_results
from solvers import Limits

ROOT = Path(__file__).resolve().parent.parent
PAGES = ["README.md", "docs/benchmarks.md", "docs/ablations.md"]
PARTS = ["sets", "hard", "two-cores", "grounding", "ablations", "tasks"]
MODEL_FINDERS = {"vampire-fmb", "vampire-fmb-cadical"}
# For runs that are meant to end by themselves.
AMPLE = Limits(seconds=60, mebibytes=4096)
TASK_REPEATS = 3


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("problems", type=Path, help="a folder with index.tsv, reference.tsv and hard/index.tsv")
    add("results", type=Path, help="the folder for the results and the reports")
    add("--part", action="append", choices=PARTS, help="run only this part (repeatable)")
    add("--binary", default="target/release/finitary", help="default: %(default)s")
    add("--baseline", metavar="NAME=BINARY", help="another Finitary, run beside it on the sets")
    add("--no-peers", action="store_true", help="take all peers' figures from reference.tsv")
    add("--hard-every", type=int, default=1, metavar="N", help="only every Nth hard problem")
    add("--jobs", type=int, default=2, help="runs at a time, each on its own core; default: 2")
    add("--report-only", action="store_true", help="run nothing")
    add("--pages", type=Path, default=ROOT, metavar="FOLDER", help="default: the repository")
    return parser.parse_args(words)


def run_part(part: str, arguments: argparse.Namespace) -> bool:
    """Returns whether Finitary gave no wrong answer."""
    index = arguments.problems / "index.tsv"
    jobs = [f"--jobs={arguments.jobs}"]
    baseline = [f"--baseline={arguments.baseline}"] if arguments.baseline else []

    def run(problem_list: Path, flags: list[str], report: str = part) -> bool:
        files = [str(problem_list), str(arguments.results / f"{part}.tsv")]
        with (arguments.results / f"{report}.md").open("w") as out, contextlib.redirect_stdout(out):
            return bench.main([*files, f"--binary={arguments.binary}", *flags]) == 0

    def run_rows(name: str, table: Ablation, seconds: float, common: str) -> bool:
        flags = [f"--set={column.group}" for column in table.columns]
        flags += [f"--variant={row}={common} {row}" for row in table.rows.values()]
        return run(index, [*flags, *jobs, "--no-peers", f"--time-limit={seconds}"], name)

    limit = f"--time-limit={SECONDS}"
    current = "--variant=finitary=--any-model"
    if part == "sets":
        peers = ["--no-peers"] if arguments.no_peers else []
        reference = f"--reference={arguments.problems / 'reference.tsv'}"
        return run(index, [limit, current, *jobs, *baseline, *peers, reference])
    if part == "hard":
        hard = arguments.problems / "hard"
        flags = [f"--every={arguments.hard_every}", f"--tptp={hard.resolve() / 'tptp'}"]
        return run(hard / "index.tsv", [limit, current, *jobs, *baseline, "--no-peers", *flags])
    if part == "two-cores":
        return run(index, [limit, "--no-peers", "--no-pin", f"{current} --jobs 2"])
    if part == "grounding":
        return run_rows(part, GROUNDING, GROUNDING_SECONDS, "")
    if part == "ablations":
        steps = f"--jobs 1 --step-limit {ABLATION_STEPS}"
        verdicts = [run_rows(name, it, AMPLE.seconds, steps) for name, it in ABLATIONS.items()]
        return all(verdicts)
    return run_tasks(arguments.binary, arguments.results / f"{part}.tsv")


def run_tasks(binary: str, results: Path) -> bool:
    """Returns whether each count is right."""
    done = {result.problem for result in read_results(results)}
    for task in (task for task in TASKS if task.fixture not in done):
        fixture = ROOT / "fixtures" / task.fixture
        command = [binary, "--jobs", "1", *shlex.split(task.flags), str(fixture)]
        usages = []
        for _ in range(TASK_REPEATS):
            with tempfile.TemporaryFile() as output:
                usages.append(runner.run(command, AMPLE, output))
                output.seek(0)
                printed = output.read().decode(errors="replace").strip()
            if not usages[-1].within_limits or (task.count and printed != str(task.count)):
                print(f"{shlex.join(command)} printed: {printed}", file=sys.stderr)
                return False
        seconds = median(usage.seconds for usage in usages)
        mebibytes = median(usage.mebibytes for usage in usages)
        append_result(results, Result("tasks", task.fixture, "finitary", "sat", seconds, mebibytes))
    return True


def tasks_table(results: list[Result]) -> str:
    by_fixture = {result.problem: result for result in results}
    rows = []
    for task in TASKS:
        if task.fixture not in by_fixture:
            return ""
        result = by_fixture[task.fixture]
        figures = [f"{1000 * result.seconds:.0f} ms", f"{result.mebibytes:.0f} MiB"]
        rows.append([task.label, str(task.count or ""), *figures])
    return tables.markdown(["Task", "Models", "Time", "Peak memory"], rows)


def all_tables(arguments: argparse.Namespace) -> dict[str, str]:
    """Each table by the name of its marker. One without results is empty."""
    results = {part: read_results(arguments.results / f"{part}.tsv") for part in PARTS}
    problems = read_list(arguments.problems / "index.tsv")
    hard_problems: list[Problem] = []
    if results["hard"]:
        hard_list = read_list(arguments.problems / "hard/index.tsv")
        hard_problems = sample(hard_list, arguments.hard_every)
    reference = read_results(arguments.problems / "reference.tsv")
    sets = tables.by_set(problems, results["sets"], reference, SECONDS)
    hard = tables.by_set(hard_problems, results["hard"], [], SECONDS)
    baselines = {name for it in sets + hard for name in it.baselines()}
    return {
        "summary": tables.summary(sets),
        "solved": tables.solved(sets, tables.by_set(problems, results["two-cores"], [], SECONDS)),
        "hard": tables.solved(hard, []),
        "losses": tables.losses(sets),
        "baseline": tables.ratios(sets + hard, baselines),
        "model-finders": tables.ratios(sets, MODEL_FINDERS),
        "grounding": tables.ablation(GROUNDING, problems, results["grounding"]),
        "tasks": tasks_table(results["tasks"]),
    } | {
        name: tables.ablation(table, problems, results["ablations"])
        for name, table in ABLATIONS.items()
    }


def main(words: list[str]) -> int:
    arguments = parse_arguments(words)
    arguments.results.mkdir(parents=True, exist_ok=True)
    status = 0
    for part in [] if arguments.report_only else arguments.part or PARTS:
        # Each list has its own folder of TPTP axioms, which a run passes on in this variable.
        os.environ.pop("TPTP", None)
        if not run_part(part, arguments):
            print(f"{part}: a wrong answer; see {arguments.results}", file=sys.stderr)
            status = 1
    texts = all_tables(arguments)
    for page in PAGES:
        for name in tables.rewrite(arguments.pages / page, texts):
            print(f"{page}: the table `{name}` has no results, and is unchanged", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
