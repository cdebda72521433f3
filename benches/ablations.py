#!/usr/bin/env python3
"""Prints the tables of docs/ablations.md: what each strategy of the smt engine solves alone.

The limit is counted work, so the figures are the same on every machine.
"""

import argparse
import csv
import re
import subprocess
from functools import cache
from pathlib import Path

REFUTED = r"^(unsat|% SZS status (Theorem|Unsatisfiable|ContradictoryAxioms))\b"
SATISFIED = r"^(sat|% SZS status (Counter)?Satisfiable)\b"

Flags = tuple[str, ...]
Column = tuple[str, str]

PROVING = [("theorems", REFUTED), ("hammer", REFUTED)]
FINDING = [("models", SATISFIED), ("counter", SATISFIED), ("epr", REFUTED)]
ENUMERATION = ("--instantiate", "c;u")

STRATEGIES: dict[str, Flags] = {
    name: ("--instantiate", f"c;{name}") for name in ["e", "u", "m", "e;u", "e+u", "e;m", "e+m"]
}
ORDERS: dict[str, Flags] = {"max": ENUMERATION} | {
    order: (*ENUMERATION, "--tuple-order", order)
    for order in ["sum", "leximax", "deepening:2", "random-walk", "mixed"]
}
MASKS: dict[str, Flags] = {"with": ENUMERATION, "without": (*ENUMERATION, "--no-fail-masks")}
FINDERS: dict[str, Flags] = {
    name + suffix: ("--model-check", check, *matching)
    for name, check in [("f", "exhaustive"), ("fm", "evaluate"), ("fM", "interpret")]
    for suffix, matching in [("", ()), ("i", ("--instantiate", "e"))]
}


@cache
def solved(command: Flags, index: Path, column: Column) -> frozenset[str]:
    """The problems of a set on which the command gives that column's answer."""
    group, answer = column
    with index.open(newline="") as file:
        paths = [row["path"] for row in csv.DictReader(file, delimiter="\t") if row["set"] == group]

    def is_solved(path: str) -> bool:
        run = subprocess.run([*command, index.parent / path], capture_output=True, check=False)
        return re.search(answer, run.stdout.decode(errors="replace"), re.MULTILINE) is not None

    return frozenset(filter(is_solved, paths))


def table(base: Flags, index: Path, rows: dict[str, Flags], columns: list[Column]) -> None:
    print("| | " + " | ".join(f"`{group}`" for group, _ in columns) + " |")
    print("|---" * (1 + len(columns)) + "|")
    unions: list[set[str]] = [set() for _ in columns]
    for name, flags in rows.items():
        cells = [solved(base + flags, index, column) for column in columns]
        unions = [union | cell for union, cell in zip(unions, cells, strict=True)]
        print(f"| `{name}` | " + " | ".join(str(len(cell)) for cell in cells) + " |", flush=True)
    print("| union | " + " | ".join(str(len(union)) for union in unions) + " |\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("index", type=Path, help="a table with the columns `set` and `path`")
    parser.add_argument("--steps", default="10000")
    arguments = parser.parse_args()
    base = (arguments.binary, "--jobs", "1", "--step-limit", arguments.steps)
    for rows in [STRATEGIES, ORDERS, MASKS]:
        table(base, arguments.index, rows, PROVING)
    table(base, arguments.index, FINDERS, FINDING)


if __name__ == "__main__":
    main()
