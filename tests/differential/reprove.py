#!/usr/bin/env python3
"""Has outside provers check Finitary's proofs and cores.

With no problem given, it checks the fixtures. A TPTP proof must be well formed, and E must reprove
each of its `thm` steps. No core may be found satisfiable: E judges those in TPTP, Z3 those in
SMT-LIB.
"""

import argparse
import re
import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "proofs"
STEP = re.compile(r"(cnf|fof|tcf|tff)\((f\d+),(\w+),(.*),((?:file|inference|introduced)\(.*)\)\.")
NEW_SYMBOL = re.compile(r"new_symbols\(\w+,\[(\w+)\]\)")
SMTLIB_TOKEN = re.compile(r'\|[^|]*\||"[^"]*"|;.*|[()]|[^\s()|";]+')


class Rejected(Exception):
    """The evidence is wrong or missing."""


@dataclass(frozen=True)
class Step:
    dialect: str
    name: str
    role: str
    formula: str
    source: str

    @property
    def premises(self) -> list[str]:
        listed = re.fullmatch(r"inference\(.*,\[([\w,]*)\]\)", self.source)
        return re.findall(r"\w+", listed[1]) if listed else []

    @property
    def is_consequence(self) -> bool:
        return "status(thm)" in self.source or self.source.startswith("introduced(tautology")

    def stated(self, role: str) -> str:
        return f"{self.dialect}({self.name},{role},{self.formula})."


def output(command: list[str], text: str = "") -> str:
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout


def steps_of(answer: str) -> dict[str, Step]:
    """The steps by name, if they form a refutation whose new symbols are new."""
    steps: dict[str, Step] = {}
    for line in answer.splitlines():
        if found := STEP.fullmatch(line):
            step = Step(*found.groups())
            if step.name in steps or not all(premise in steps for premise in step.premises):
                raise Rejected(f"{step.name} is repeated, or comes before a premise")
            for symbol in NEW_SYMBOL.findall(step.source):
                if any(re.search(rf"\b{symbol}\b", old.formula) for old in steps.values()):
                    raise Rejected(f"{symbol} is not new in {step.name}")
            steps[step.name] = step
    if not steps or list(steps.values())[-1].formula != "$false":
        raise Rejected("the derivation does not end in $false")
    return steps


def reprove(answer: str, seconds: int) -> Iterator[str]:
    """E's verdict on each step that claims to follow from its premises."""
    steps = steps_of(answer)
    types = [line for line in answer.splitlines() if line.startswith("tff(type_")]
    for step in (step for step in steps.values() if step.is_consequence):
        claim = [steps[name].stated("axiom") for name in step.premises]
        text = "\n".join([*types, *claim, step.stated("conjecture")])
        said = output(["eprover", "--auto", "--silent", f"--cpu-limit={seconds}"], text)
        if "SZS status CounterSatisfiable" in said:
            raise Rejected(f"{step.name} does not follow from its premises")
        is_proved = re.search("SZS status (Theorem|ContradictoryAxioms)", said)
        yield "confirmed" if is_proved else "undecided"


def commands_of(script: str) -> Iterator[list[str]]:
    command: list[str] = []
    depth = 0
    for token in (token for token in SMTLIB_TOKEN.findall(script) if token[0] != ";"):
        command.append(token)
        depth += (token == "(") - (token == ")")
        if depth == 0:
            yield command
            command = []


def check_smtlib_core(solver: list[str], problem: Path, seconds: int) -> str:
    """Names every assertion, asks for the core, and gives Z3 only those in it."""
    commands = []
    for command in commands_of(problem.read_text()):
        if command[1] == "check-sat-assuming":
            commands.append(["(", "assert", "(", "and", "true", *command[3:]])
        if command[1].startswith("check-sat"):
            break
        if command[1] not in ("set-info", "set-option"):
            commands.append(command)
    named = [
        f"(assert (! {' '.join(c[2:-1])} :named core!{n}))" if c[1] == "assert" else " ".join(c)
        for n, c in enumerate(commands)
    ]
    asking = ["(set-option :produce-unsat-cores true)", *named, "(check-sat)", "(get-unsat-core)"]
    answer = output([*solver, "--input", "smtlib"], "\n".join(asking)).split()
    if answer[:1] != ["unsat"]:
        return "not refuted"
    kept = [c for n, c in enumerate(commands) if c[1] != "assert" or f"core!{n}" in answer]
    script = "\n".join(" ".join(command) for command in kept) + "(check-sat)"
    said = output(["z3", "-in", f"-T:{seconds}"], script).split()
    if "(error" in said:
        return "unread by Z3"
    if "sat" in said:
        raise Rejected("the core is satisfiable")
    return "confirmed" if "unsat" in said else "undecided"


def check(solver: list[str], problem: Path, seconds: int, with_proof: bool) -> Iterator[str]:
    if problem.suffix == ".smt2":
        yield "core " + check_smtlib_core(solver, problem, seconds)
        return
    for kind, flags in [("core", []), ("step", ["--proof"])][: 1 + with_proof]:
        answer = output([*solver, *flags, str(problem)])
        if not re.match("% SZS status (Theorem|Unsatisfiable)", answer):
            yield "core not refuted"
            return
        if flags and "SZS output start Refutation" not in answer:
            yield "proof missing"
        else:
            yield from (f"{kind} {verdict}" for verdict in reprove(answer, seconds))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", help="Finitary's binary, with any flags")
    parser.add_argument("problems", nargs="*", type=Path)
    parser.add_argument("--cores-only", action="store_true")
    parser.add_argument("--seconds", type=int, default=10, help="for each outside check")
    arguments = parser.parse_intermixed_args()
    solver, verdicts = shlex.split(arguments.solver), Counter[str]()
    for problem in arguments.problems or sorted(FIXTURES.iterdir()):
        try:
            verdicts.update(check(solver, problem, arguments.seconds, not arguments.cores_only))
        except Rejected as reason:
            print(f"{problem}: {reason}")
            verdicts["rejected"] += 1
    print(", ".join(f"{verdict}: {count}" for verdict, count in sorted(verdicts.items())))
    # On the fixtures, nothing short of confirmation will do.
    is_complete = all(verdict.endswith("confirmed") for verdict in verdicts)
    return int("rejected" in verdicts or not (arguments.problems or is_complete))


if __name__ == "__main__":
    sys.exit(main())
