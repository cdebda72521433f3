#!/usr/bin/env python3
"""Runs Finitary and its peers on a list of problems under the same limits, and compares them.

Runs that the results file already holds are not repeated.
The exit status is 1 if Finitary contradicts a stated status.
"""

import argparse
import os
import re
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

import cactus
import report
import runner
from problems import NO_ANSWER, Problem, read_list, sample
from results import Result, append_result, read_results
from solvers import PEERS, Limits, Solver, finitary, read_answer

PEER_NAMES = [peer.name for peer in PEERS]


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("list", type=Path, help="a TSV file with the columns set, path and status")
    add("results", type=Path, help="the TSV file that results are appended to")
    add("--set", action="append", dest="groups", metavar="SET", help="only this set (repeatable)")
    add("--match", default="", metavar="REGEX", help="only problems whose path matches")
    add("--every", type=int, default=1, metavar="N", help="only every Nth problem of each set")
    add("--theories", choices=["with", "without"], help="only SMT-LIB problems of this kind")
    add("--unsolved-in", type=Path, metavar="TSV", help="only what Finitary never solved there")
    add("--binary", default="target/release/finitary", help="default: %(default)s")
    add("--variant", action="append", metavar="NAME=FLAGS", help="flags of Finitary (repeatable)")
    add("--baseline", metavar="NAME=BINARY", help="another Finitary, to run beside it")
    add("--peer", action="append", choices=PEER_NAMES, help="default: the installed ones that fit")
    add("--no-peers", action="store_true", help="run Finitary alone")
    add("-t", "--time-limit", type=float, default=5, metavar="SECONDS", help="default: 5")
    add("--memory-limit", type=int, default=4096, metavar="MIB", help="default: 4096")
    add("--jobs", type=int, default=1, help="runs at a time, each on its own core; default: 1")
    add("--no-pin", action="store_true", help="let runs move between cores")
    add("--tptp", type=Path, help="default: $TPTP, or else the folder tptp beside the list")
    add("--keep", type=Path, metavar="FOLDER", help="keep outputs as FOLDER/SOLVER/PATH.out")
    add("--report-only", action="store_true", help="run nothing")
    add("--reference", type=Path, metavar="TSV", help="earlier results to show beside these")
    add("--plots", type=Path, metavar="FOLDER", help="write a cactus plot FOLDER/SET.svg")
    arguments = parser.parse_args(words)
    if not 1 <= arguments.jobs <= len(os.sched_getaffinity(0)):
        parser.error("--jobs must lie between 1 and the number of cores")
    return arguments


def select_problems(arguments: argparse.Namespace) -> list[Problem]:
    earlier = read_results(arguments.unsolved_in) if arguments.unsolved_in else []
    solved = {r.problem for r in earlier if r.answer != NO_ANSWER and r.solver not in PEER_NAMES}
    problems = [
        problem
        for problem in sample(read_list(arguments.list), arguments.every)
        if not arguments.groups or problem.group in arguments.groups
        if re.search(arguments.match, problem.name) and problem.name not in solved
    ]
    if arguments.theories:
        wanted = arguments.theories == "with"
        problems = [p for p in problems if p.is_smtlib and p.has_theories() == wanted]
    return problems


def select_runs(
    arguments: argparse.Namespace, problems: list[Problem]
) -> list[tuple[Problem, Solver]]:
    variants = (variant.partition("=") for variant in arguments.variant or ["finitary"])
    solvers = [finitary(name, arguments.binary, flags) for name, _, flags in variants]
    if arguments.baseline:
        name, _, binary = arguments.baseline.partition("=")
        solvers.append(finitary(name, binary, ""))
    if arguments.peer:
        solvers += [peer for peer in PEERS if peer.name in arguments.peer]
    elif not arguments.no_peers:
        solvers += [peer for peer in PEERS if peer.is_installed()]
    for solver in solvers:
        if not solver.is_installed():
            sys.exit(f"{solver.name} is not installed: cannot run {solver.template}")
    done = {(r.group, r.problem, r.solver) for r in read_results(arguments.results)}
    return [
        (problem, solver)
        for problem in problems
        for solver in solvers
        if arguments.peer or solver.groups is None or problem.group in solver.groups
        if (problem.group, problem.name, solver.name) not in done
    ]


def measure(problem: Problem, solver: Solver, limits: Limits, keep: Path | None) -> Result:
    kept = keep / solver.name / f"{problem.name}.out" if keep else None
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
    with kept.open("w+b") if kept else tempfile.TemporaryFile() as output:
        usage = runner.run(solver.command(problem, limits), limits, output)
        output.seek(0)
        answers = (read_answer(line.decode(errors="replace")) for line in output)
        answer = next((answer for answer in answers if answer != NO_ANSWER), NO_ANSWER)
    answer = answer if usage.within_limits else NO_ANSWER
    return Result(problem.group, problem.name, solver.name, answer, usage.seconds, usage.mebibytes)


def run_all(arguments: argparse.Namespace, runs: list[tuple[Problem, Solver]]) -> None:
    os.environ["TPTP"] = str(
        arguments.tptp or os.environ.get("TPTP") or arguments.list.resolve().parent / "tptp"
    )
    limits = Limits(arguments.time_limit, arguments.memory_limit)
    writing = threading.Lock()
    cores: SimpleQueue[int] = SimpleQueue()
    for core in sorted(os.sched_getaffinity(0)):
        cores.put(core)

    def pin() -> None:
        if not arguments.no_pin:
            os.sched_setaffinity(0, {cores.get()})

    def record(run: tuple[Problem, Solver]) -> None:
        result = measure(*run, limits, arguments.keep)
        with writing:
            append_result(arguments.results, result)

    with ThreadPoolExecutor(arguments.jobs, initializer=pin) as pool:
        for count, _ in enumerate(pool.map(record, runs), 1):
            if sys.stderr.isatty():
                print(f"{count} of {len(runs)} runs", end="\r", file=sys.stderr)


def print_report(arguments: argparse.Namespace, problems: list[Problem]) -> bool:
    """Prints a part for each set. Returns whether Finitary gave no wrong answer."""
    earlier = read_results(arguments.reference) if arguments.reference else []
    latest = {(r.group, r.problem, r.solver): r for r in earlier + read_results(arguments.results)}
    baseline = (arguments.baseline or "").partition("=")[0]
    sound = True
    for group in dict.fromkeys(problem.group for problem in problems):
        members = [problem for problem in problems if problem.group == group]
        names = {problem.name for problem in members}
        results = [r for r in latest.values() if r.group == group and r.problem in names]
        scores = report.score(members, results, arguments.time_limit)
        ours = [entry for entry in scores if entry.solver not in PEER_NAMES]
        peers = [entry for entry in scores if entry.solver in PEER_NAMES]
        title = f"{group}: {len(members)} problems, {arguments.time_limit:g} s each"
        lines = [f"## {title}", "", *report.table(scores, arguments.time_limit)]
        for entry in scores:
            lines += report.section(f"WRONG answers of {entry.solver}", entry.wrong)
        lines += report.section("Disagreements", report.disagreements(results))
        for entry in ours:
            lines += report.section(
                f"Ratios of {entry.solver}", report.ratios(entry, peers, results)
            )
            others = peers + [it for it in ours if it.solver == baseline]
            lines += report.section(f"Lost by {entry.solver}", report.losses([entry], others))
        lines += report.section("Lost by every peer", report.losses(peers, ours))
        print(*lines, "", sep="\n")
        sound &= not any(entry.wrong for entry in ours if entry.solver != baseline)
        if arguments.plots and scores:
            arguments.plots.mkdir(parents=True, exist_ok=True)
            picture = cactus.plot(title, scores, arguments.time_limit)
            (arguments.plots / f"{group}.svg").write_text(picture)
    return sound


def main(words: list[str]) -> int:
    arguments = parse_arguments(words)
    problems = select_problems(arguments)
    if not problems:
        sys.exit("no problem passes the filters")
    if not arguments.report_only:
        run_all(arguments, select_runs(arguments, problems))
    return 0 if print_report(arguments, problems) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
