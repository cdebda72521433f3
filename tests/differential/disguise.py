#!/usr/bin/env python3
"""Shuffles, renames and translates problems. The exit status is 1 if that flips an answer.

Translations come from peers, where they are installed: cvc5 1.0 writes TPTP as SMT-LIB, and Vampire
writes SMT-LIB as TPTP. Some of what they write is ill-formed, and is listed as refused.
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from outside import commands

TPTP_TOKEN = re.compile(
    r"""%[^\n]*|/\*.*?\*/|('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\d[\w.]*|\$*\w+|\s+|.)""", re.DOTALL
)
SMTLIB_TOKEN = re.compile(r'\|[^|]*\||"[^"]*"|;.*|[^\s()|";]+')
DECLARED = re.compile(r"\((?:declare|define)-(?:fun|const|sort)\s+([^\s()|]+)")
TO_SMTLIB = "cvc5 --lang=tptp -o raw-benchmark --output-lang=smt2 --parse-only"
TO_TPTP = "vampire --input_syntax smtlib2 --mode output"


def units(path: Path) -> Iterator[list[str]]:
    """The tokens of each formula of a TPTP file and its includes, which must select nothing."""
    unit: list[str] = []
    for token in filter(None, TPTP_TOKEN.findall(path.read_text(errors="replace"))):
        if unit or not token.isspace():
            unit.append(token)
        if token != ".":
            continue
        if unit[0] == "include":
            name = next(word for word in unit if word.startswith("'")).strip("'")
            places = [path.parent / name, Path(os.environ.get("TPTP", "")) / name]
            yield from units(next(place for place in places if place.exists()))
        else:
            yield unit
        unit = []


def disguised_tptp(path: Path, chance: random.Random) -> str:
    names: dict[str, str] = {}

    def renamed(token: str) -> str:
        plain = token[1:-1] if re.fullmatch(r"'[a-z]\w*'", token) else token
        if not plain[0].isalpha():
            return token
        prefix = "V" if plain[0].isupper() else "s"
        return names.setdefault(plain, f"{prefix}{chance.getrandbits(48):x}")

    declarations: list[str] = []
    formulas: list[str] = []
    for unit in units(path):
        body = unit.index(",", unit.index(",") + 1)
        text = "".join([*unit[:body], *map(renamed, unit[body:])])
        (declarations if "type" in unit[unit.index(",") : body] else formulas).append(text)
    chance.shuffle(formulas)
    return "\n".join(declarations + formulas)


def disguised_smtlib(path: Path, chance: random.Random) -> str:
    script = path.read_text(errors="replace")
    names = {name: f"s{chance.getrandbits(48):x}" for name in DECLARED.findall(script)}
    parts = list(commands(SMTLIB_TOKEN.sub(lambda it: names.get(it[0], it[0]), script)))
    end = next(index for index, part in enumerate(parts) if part.startswith("(check-sat"))
    parts, question = parts[:end], parts[end]
    assertions = [part for part in parts if re.match(r"\(\s*assert", part)]
    others = [part for part in parts if not re.match(r"\(\s*assert", part)]
    chance.shuffle(assertions)
    return "\n".join([*others, *assertions, question])


def translated(path: Path) -> str:
    """The problem in the other language, or nothing if no peer obliges."""
    command = (TO_TPTP if path.suffix == ".smt2" else TO_SMTLIB).split()
    if not shutil.which(command[0]):
        return ""
    run = subprocess.run([*command, path], capture_output=True, text=True, check=False)
    return "" if run.returncode else run.stdout


def answer(solver: list[str], text: str) -> str:
    """`sat`, `unsat`, `open` or `refused`."""
    command = [*solver, "--output", "smtlib"]
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if run.returncode not in (0, 1):
        return "refused"
    return next((line for line in run.stdout.splitlines() if line in ("sat", "unsat")), "open")


def compare(solver: list[str], path: Path, chance: random.Random) -> Iterator[tuple[str, str]]:
    """Each disguise of a problem that is solved as it stands, with what came of it."""
    original = answer([*solver, str(path)], "")
    if original not in ("sat", "unsat"):
        return
    disguise = disguised_smtlib if path.suffix == ".smt2" else disguised_tptp
    for kind, text in [("shuffled", disguise(path, chance)), ("translated", translated(path))]:
        if text:
            outcome = answer(solver, text)
            yield (
                kind,
                {"sat": "FLIPPED", "unsat": "FLIPPED", original: "same"}.get(outcome, outcome),
            )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--binary", default=os.environ.get("FINITARY", "target/release/finitary"))
    parser.add_argument("--steps", default="10000", help="for each run; default: 10000")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    arguments = parser.parse_args()
    solver, tally = [arguments.binary, "--step-limit", arguments.steps], Counter[tuple[str, str]]()
    for path in arguments.problems:
        for kind, outcome in compare(solver, path, random.Random(arguments.seed)):
            tally[kind, outcome] += 1
            if outcome in ("FLIPPED", "refused"):
                print(f"{path}, {kind}: {outcome}", flush=True)
    print(*(f"{kind}, {outcome}: {n}" for (kind, outcome), n in sorted(tally.items())), sep="\n")
    return int(any(outcome == "FLIPPED" for _, outcome in tally))


if __name__ == "__main__":
    sys.exit(main())
