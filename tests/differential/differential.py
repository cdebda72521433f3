#!/usr/bin/env python3
"""Compares Finitary with Z3 and cvc5 on generated problems.

Each batch gets random options. The exit status is 1 if a peer disagrees.
"""

from __future__ import annotations

import argparse
import itertools
import os
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import z3
from families import generate
from generate import THEORIES, Problem, kind
from outside import Peer
from second import SecondPeer

BATCH = 200
# The seconds after which a batch counts as hanging. Its steps should take about one.
PATIENCE = 60
END = '"end"\n'
NO_FINITE_MODEL = "; No finite model exists"
# A batch takes one value from each list.
OPTIONS = [
    ["", "", "--engine smt", "--goal model", "--goal proof"],
    ["", "", "", "--instantiate c;e+u", "--instantiate e;m", "--instantiate u"],
    ["", "", "", "--model-check exhaustive", "--model-check evaluate", "--model-check interpret"],
    ["", "--tuple-order leximax", "--tuple-order deepening:2", "--tuple-order random-walk"],
    ["", "--no-fail-masks"],
    ["", "--proof"],
    ["", "", "--jobs 2"],
]


@dataclass
class Reply:
    answer: str
    model: str
    fault: str = ""


class Comparison:
    def __init__(self, binary: str, steps: int) -> None:
        self.command = [binary, "--input", "smtlib", "--step-limit", str(steps)]
        self.options: list[str] = []
        self.peer, self.second = Peer(), SecondPeer()
        self.tally: Counter[tuple[str, str]] = Counter()

    def solve(self, problems: Sequence[Problem]) -> list[Reply]:
        """Runs all in one process, and halves the list to find the cause of any trouble."""
        script = "".join(f"{it}(check-sat)(get-model)(echo {END})(reset)" for it in problems)
        command = [*self.command, *self.options, "--time-limit", str(PATIENCE)]
        started = time.monotonic()
        run = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
        texts = [text.partition("\n") for text in run.stdout.split(END)[:-1]]
        is_timely = time.monotonic() - started < PATIENCE
        complaints = [it for it in run.stderr.splitlines() if not it.startswith(NO_FINITE_MODEL)]
        if (
            is_timely
            and run.returncode in (0, 1)
            and not complaints
            and len(texts) == len(problems)
        ):
            return [Reply(answer, model) for answer, _, model in texts]
        if len(problems) == 1:
            return [Reply("unknown", "", f"exit {run.returncode}: {run.stderr}{run.stdout[:200]}")]
        half = len(problems) // 2
        return self.solve(problems[:half]) + self.solve(problems[half:])

    def judge(self, problem: Problem, reply: Reply) -> str:
        """How the reply compares. A word in capitals is a failure, which a fresh Z3 confirms."""
        if not (outcome := self.compare(problem, reply)).isupper():
            return outcome
        self.peer = Peer()
        return self.compare(problem, reply)

    def compare(self, problem: Problem, reply: Reply) -> str:
        if reply.fault:
            return "FAULT"
        if reply.answer == "unknown":
            return "open"
        # After a saturation there may be no finite model to show.
        has_model = reply.answer == "sat" and "no finite model was found" not in reply.model
        verdict, script = "unknown", problem.peer_script()
        if has_model and problem.has_plain_model:
            verdict = self.peer.judge(str(problem), reply.model)
        if verdict == "unsat":
            return "FALSE-MODEL"
        if verdict == "unknown" and "codatatypes" not in script:
            verdict = self.peer.solve(script)
        verdicts = {verdict, self.second.solve(script)} - {"unknown"}
        if verdicts - {reply.answer}:
            return "DISAGREEMENT"
        return reply.answer if verdicts else "unconfirmed"

    def fails(self, problem: Problem, failure: str) -> bool:
        try:
            script = problem.peer_script().replace("codatatypes", "datatypes")
            z3.parse_smt2_string(script, ctx=self.peer.context)
        except z3.Z3Exception:
            self.peer = Peer()
            return False
        return self.judge(problem, self.solve([problem])[0]) == failure

    def shrink(self, problem: Problem, failure: str) -> Problem:
        while smaller := next((it for it in problem.simpler() if self.fails(it, failure)), None):
            problem = smaller
        return problem

    def run(self, seeds: Sequence[int], options: str | None = None) -> int:
        """Prints each failure, shrunk, and returns how many there were."""
        failures = 0
        for start in range(0, len(seeds), BATCH):
            batch = seeds[start : start + BATCH]
            chance = random.Random(batch[0])
            drawn = " ".join(map(chance.choice, OPTIONS))
            self.options = (drawn if options is None else options).split()
            self.options += ["--seed", str(batch[0])]
            problems = [generate(seed) for seed in batch]
            for seed, problem, reply in zip(batch, problems, self.solve(problems), strict=True):
                outcome = self.judge(problem, reply)
                self.tally[kind(seed)[0], outcome] += 1
                self.tally["all", outcome] += 1
                if outcome.isupper():
                    failures += 1
                    print(
                        f"; seed {seed}: {outcome}, {reply.answer} {reply.fault!r}", *self.options
                    )
                    print(self.shrink(problem, outcome), flush=True)
        return failures

    def table(self) -> str:
        outcomes = sorted({outcome for _, outcome in self.tally})
        rows = [["theory", *outcomes]]
        for theory in [*THEORIES, "all"]:
            rows.append([theory, *(str(self.tally[theory, outcome]) for outcome in outcomes)])
        return "\n".join(row[0].ljust(20) + "".join(it.rjust(14) for it in row[1:]) for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", default=os.environ.get("FINITARY", "target/release/finitary"))
    parser.add_argument("--first", type=int, default=0, help="the first seed; default: 0")
    parser.add_argument("--count", type=int, default=10_000, help="default: 10000")
    parser.add_argument("--steps", type=int, default=2000, help="for each problem; default: 2000")
    parser.add_argument("--theory", action="append", choices=THEORIES, help="default: all")
    parser.add_argument("--options", help="for Finitary; default: random ones for each batch")
    arguments = parser.parse_args()
    wanted = arguments.theory or THEORIES
    seeds = (seed for seed in itertools.count(arguments.first) if kind(seed)[0] in wanted)
    comparison = Comparison(arguments.binary, arguments.steps)
    failures = comparison.run(list(itertools.islice(seeds, arguments.count)), arguments.options)
    comparison.second.close()
    print(comparison.table())
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
