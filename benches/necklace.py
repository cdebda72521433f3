#!/usr/bin/env python3
"""Prints a satisfiable problem that no eager grounding can hold.

A necklace is a predicate with one argument for each bead. Turning or flipping a reachable necklace
gives another, and one arrangement is claimed unreachable. No clause can be split, so each has
COLOURS ** BEADS instances, and neither "always" nor "never" is a model of the predicate.
"""

import argparse
import itertools


def atom(beads: list[str]) -> str:
    return f"reachable({','.join(beads)})"


def problem(beads: int, colours: int) -> list[str]:
    names = [f"c{number}" for number in range(colours)]
    start = [names[position % colours] for position in range(beads)]
    swapped = [start[1], start[0], *start[2:]]
    variables = [f"B{position}" for position in range(beads)]
    different = " & ".join(f"{a} != {b}" for a, b in itertools.combinations(names, 2))
    return [
        "% Expect: CounterSatisfiable",
        f"% Made by `necklace.py {beads} {colours}`: each move has {colours**beads:,} instances.",
        f"fof(colours, axiom, {different}).",
        f"cnf(start, axiom, {atom(start)}).",
        f"cnf(turn, axiom, ~ {atom(variables)} | {atom(variables[1:] + variables[:1])}).",
        f"cnf(flip, axiom, ~ {atom(variables)} | {atom(variables[::-1])}).",
        f"fof(swap, conjecture, {atom(swapped)}).",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("beads", type=int)
    parser.add_argument("colours", type=int)
    arguments = parser.parse_args()
    if not 4 <= arguments.colours <= arguments.beads:
        parser.error("give at least four colours, and at least as many beads")
    print("\n".join(problem(arguments.beads, arguments.colours)))


if __name__ == "__main__":
    main()
