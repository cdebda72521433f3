"""The results file: one tab-separated line for each run, appended as it ends."""

import csv
from dataclasses import dataclass
from pathlib import Path

COLUMNS = ["set", "path", "solver", "answer", "seconds", "mebibytes"]


@dataclass(frozen=True)
class Result:
    group: str
    problem: str
    solver: str
    answer: str
    seconds: float
    mebibytes: float


def read_results(path: Path) -> list[Result]:
    """The results in a file, if it exists. The last column is optional."""
    if not path.exists():
        return []
    with path.open(newline="") as file:
        return [
            Result(
                row["set"],
                row["path"],
                row["solver"],
                row["answer"],
                float(row["seconds"]),
                float(row.get("mebibytes") or 0),
            )
            for row in csv.DictReader(file, delimiter="\t")
        ]


def append_result(path: Path, result: Result) -> None:
    names = [result.group, result.problem, result.solver, result.answer]
    with path.open("a") as file:
        if file.tell() == 0:
            print(*COLUMNS, sep="\t", file=file)
        print(*names, f"{result.seconds:.4f}", f"{result.mebibytes:.1f}", sep="\t", file=file)
