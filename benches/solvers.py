"""The solvers under comparison: how each is called, and how its answer is read."""

import math
import re
import shlex
import shutil
from dataclasses import dataclass

from problems import ANSWERS, NO_ANSWER, Problem

ANSWER_LINE = re.compile(r"^(?:[%#] *SZS status (\w+)|(sat|unsat)\s*$)", re.MULTILINE)


@dataclass(frozen=True)
class Limits:
    seconds: float
    mebibytes: int


@dataclass(frozen=True)
class Solver:
    name: str
    # A command line, in which {seconds}, {mebibytes} and {file} are filled in.
    template: str
    # The sets that it runs on unless it is asked for by name; `None` stands for all.
    groups: frozenset[str] | None = None
    whole_seconds: bool = False
    # What the manual calls it.
    title: str = ""

    def is_installed(self) -> bool:
        return shutil.which(shlex.split(self.template)[0]) is not None

    def command(self, problem: Problem, limits: Limits) -> list[str]:
        values = {
            "seconds": math.ceil(limits.seconds) if self.whole_seconds else limits.seconds,
            "mebibytes": limits.mebibytes,
            "file": problem.path,
            "z3_syntax": "-smt2" if problem.is_smtlib else "-tptp",
            "vampire_syntax": "smtlib2" if problem.is_smtlib else "tptp",
        }
        return [word.format_map(values) for word in shlex.split(self.template)]


def finitary(name: str, binary: str, flags: str) -> Solver:
    limits = "-t {seconds} --memory-limit {mebibytes}"
    return Solver(name, f"{shlex.quote(binary)} {limits} {flags} {{file}}")


def peer(name: str, title: str, command: str, groups: str) -> Solver:
    return Solver(
        name, command + " {file}", frozenset(groups.split()), whole_seconds=True, title=title
    )


VAMPIRE = "vampire -t {seconds} -m {mebibytes} --input_syntax {vampire_syntax}"
PEERS = [
    peer("vampire-fmb", "Vampire `fmb` with MiniSat", f"{VAMPIRE} -sa fmb", "models magmas"),
    peer(
        "vampire-fmb-cadical",
        "Vampire `fmb` with CaDiCaL",
        f"{VAMPIRE} -sa fmb -sas cadical -bce on",
        "models magmas epr counter",
    ),
    peer(
        "vampire-sat",
        "Vampire `casc_sat`",
        f"{VAMPIRE} --mode portfolio --schedule casc_sat",
        "models",
    ),
    peer(
        "vampire",
        "Vampire `casc`",
        f"{VAMPIRE} --mode portfolio --schedule casc",
        "epr theorems typed",
    ),
    peer("mace4", "Mace4", "mace4 -tptp -f", "models magmas"),
    peer(
        "cvc5-1.0-fmf",
        "cvc5",
        "cvc5 --lang=tptp --finite-model-find --sort-inference",
        "models magmas epr",
    ),
    peer("cvc5-1.0-enum", "cvc5", "cvc5 --lang=tptp --full-saturate-quant", "theorems typed"),
    peer("cvc5-fmf", "cvc5", "cvc5-wheel --finite-model-find --fmf-bound --e-matching", "counter"),
    peer("cvc5-enum", "cvc5", "cvc5-wheel --full-saturate-quant", "hammer ground"),
    peer("z3", "Z3", "z3 {z3_syntax}", "epr counter hammer theorems ground"),
    peer("eprover", "E", "eprover --auto -s", "theorems"),
]


def read_answer(output: str) -> str:
    """The first definite answer in a solver's output: `sat`, `unsat` or `NO_ANSWER`."""
    words = (line[1] or line[2] for line in ANSWER_LINE.finditer(output))
    return next((ANSWERS[word] for word in words if word in ANSWERS), NO_ANSWER)
