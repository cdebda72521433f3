"""Problem lists: tab-separated files with the columns `set`, `path` and `status`."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

# Every word by which a list or a solver states a result, with its SMT-LIB equivalent.
ANSWERS = {
    "sat": "sat",
    "Satisfiable": "sat",
    "CounterSatisfiable": "sat",
    "unsat": "unsat",
    "Unsatisfiable": "unsat",
    "Theorem": "unsat",
    "ContradictoryAxioms": "unsat",
}
NO_ANSWER = "-"

COMMENT_OR_QUOTE = re.compile(r'\|[^|]*\||"[^"]*"|;.*')
THEORY = re.compile(
    r"(?<=[\s(])(Int|Real|Array|BitVec|String|declare-(co)?datatypes?|define-funs?-rec|fmf\.card)"
    r"(?=[\s()])"
)


@dataclass(frozen=True)
class Problem:
    group: str
    name: str
    path: Path
    expected: str

    @property
    def is_smtlib(self) -> bool:
        return self.path.suffix == ".smt2"

    def has_theories(self) -> bool:
        """Whether this is an SMT-LIB problem that goes beyond uninterpreted sorts and functions."""
        if not self.is_smtlib:
            return False
        text = COMMENT_OR_QUOTE.sub(" ", self.path.read_text(errors="replace"))
        return THEORY.search(text) is not None


def read_list(index: Path) -> list[Problem]:
    """The problems of a list, whose paths are relative to the list's folder."""
    with index.open(newline="") as file:
        return [
            Problem(
                row["set"],
                row["path"],
                index.parent / row["path"],
                ANSWERS.get(row["status"], NO_ANSWER),
            )
            for row in csv.DictReader(file, delimiter="\t")
        ]


def sample(problems: list[Problem], every: int) -> list[Problem]:
    """Of each set, the first problem and then every `every`th."""
    by_group: dict[str, list[Problem]] = {}
    for problem in problems:
        by_group.setdefault(problem.group, []).append(problem)
    return [problem for members in by_group.values() for problem in members[::every]]
