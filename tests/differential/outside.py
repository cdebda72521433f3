"""Checks a printed SMT-LIB model with Z3, which is given the model in place of the declarations.

Each uninterpreted sort becomes an enumeration, or the datatype that the model declares.
What SMT-LIB leaves open and a model does not
print, a division by zero or a selector on another constructor, is left for Z3 to choose.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import z3

TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"[^"]*"|[()]')
UNIVERSE = re.compile(r"; universe of (.*?): (.*)")
DATATYPES = "(declare-datatypes"
# Z3's own count of work, which is the same on every machine.
EFFORT = 50_000


def commands(script: str) -> Iterator[str]:
    """The bracketed expressions at the top level of `script`."""
    depth = start = 0
    for token in TOKEN.finditer(script):
        if token[0] == "(":
            start, depth = (start if depth else token.start()), depth + 1
        elif token[0] == ")":
            depth -= 1
            if not depth:
                yield script[start : token.end()]


def with_model(script: str, model: str) -> str:
    """The script with the definitions of `model` for its declarations."""
    universes = {sort: elements.split() for sort, elements in UNIVERSE.findall(model)}
    definitions = list(commands(model.strip()[1:-1]))
    sorts, formulas = [], []
    for command in commands(script):
        word, name, *_ = [*command[1:-1].split(), ""]
        if word == "declare-sort" and name in universes:
            elements = " ".join(f"({element})" for element in universes[name])
            # A Z3 context remembers datatypes by name, so each size gets a name of its own.
            sized = f"|{name.strip('|')} of {len(universes[name])}|"
            sorts.append(f"(declare-datatype {sized} ({elements}))(define-sort {name} () {sized})")
        elif word in ("declare-datatype", "declare-datatypes", "define-sort"):
            sorts.append(command)
        elif word in ("assert", "define-fun", "define-const"):
            formulas.append(command)
    if definitions and definitions[0].startswith(DATATYPES):
        # They stand before the first of the script's datatypes that has a field of one of them.
        fields = [f" {name})" for name in re.findall(r"\((\S+) 0\)", definitions[0])]
        users = (place for place, it in enumerate(sorts) if any(field in it for field in fields))
        sorts.insert(next(users, len(sorts)), definitions.pop(0))
    return "\n".join([*sorts, *definitions, *formulas])


class Peer:
    """Z3, in this process."""

    def __init__(self, effort: int = EFFORT) -> None:
        self.effort, self.uses, self.context = effort, 0, z3.Context()

    def solve(self, script: str) -> str:
        """`sat`, `unsat` or `unknown`. Raises `z3.Z3Exception` if the script is faulty."""
        self.uses += 1
        if self.uses % 1000 == 0 or "(define-fun-rec" in script:
            self.context = z3.Context()
        solver = z3.SimpleSolver(ctx=self.context)
        # The time limit is for the few loops in which Z3 counts no work.
        solver.set(rlimit=self.effort, timeout=self.effort // 50)
        solver.add(z3.parse_smt2_string(script, ctx=self.context))
        try:
            return str(solver.check())
        except z3.Z3Exception as error:
            # Z3 cannot unfold some recursive definitions that have quantifiers.
            if "is not supported" not in str(error):
                raise
            return "unknown"

    def judge(self, script: str, model: str) -> str:
        """`sat` if the model makes the assertions true, `unsat` if not, or `unknown`."""
        if DATATYPES in model or "(define-funs-rec" in model:
            # A context remembers datatypes and recursive functions by name.
            return Peer(self.effort).solve(with_model(script, model))
        return self.solve(with_model(script, model))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: outside.py PROBLEM MODEL")
    texts = [Path(name).read_text() for name in sys.argv[1:]]
    verdict = Peer(1000 * EFFORT).judge(texts[0], texts[1][texts[1].index("(model") :])
    print({"sat": "true", "unsat": "false"}.get(verdict, "undecided"))
    sys.exit(verdict != "sat")
