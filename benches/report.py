"""Scores the results on one set of problems, and words them as Markdown."""

from dataclasses import dataclass, field
from statistics import geometric_mean

from problems import NO_ANSWER, Problem
from results import Result


@dataclass
class Score:
    solver: str
    runs: int = 0
    # The time taken on each problem that was answered, and not against its stated status.
    solved: dict[str, float] = field(default_factory=dict)
    wrong: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    peak_mebibytes: float = 0

    def total_seconds(self, penalty: float) -> float:
        """The sum over all runs, where each that solved nothing counts as `penalty`."""
        return sum(self.solved.values()) + penalty * (self.runs - len(self.solved))


def score(problems: list[Problem], results: list[Result], limit: float) -> list[Score]:
    """A score for each solver, best first. An answer later than `limit` does not count."""
    expected = {problem.name: problem.expected for problem in problems}
    scores: dict[str, Score] = {}
    for result in results:
        entry = scores.setdefault(result.solver, Score(result.solver))
        entry.runs += 1
        entry.peak_mebibytes = max(entry.peak_mebibytes, result.mebibytes)
        if {result.answer, expected[result.problem]} == {"sat", "unsat"}:
            entry.wrong.append(result.problem)
        elif result.answer == NO_ANSWER or result.seconds > limit:
            entry.failed.append(result.problem)
        else:
            entry.solved[result.problem] = result.seconds
    return sorted(scores.values(), key=lambda s: (-len(s.solved), s.total_seconds(limit), s.solver))


def disagreements(results: list[Result]) -> list[str]:
    """A line for each problem that one solver calls satisfiable and another refutes."""
    voters: dict[str, dict[str, list[str]]] = {}
    for result in results:
        voters.setdefault(result.problem, {}).setdefault(result.answer, []).append(result.solver)
    return [
        f"{problem}: sat by {', '.join(votes['sat'])}; unsat by {', '.join(votes['unsat'])}"
        for problem, votes in sorted(voters.items())
        if "sat" in votes and "unsat" in votes
    ]


def table(scores: list[Score], limit: float) -> list[str]:
    lines = [
        "| Solver | Runs | Solved | Wrong | PAR-2 | Total time (s) | Peak memory (MiB) |",
        "|---|---|---|---|---|---|---|",
    ]
    for entry in scores:
        par2 = entry.total_seconds(2 * limit) / entry.runs
        memory = f"{entry.peak_mebibytes:.0f}" if entry.peak_mebibytes else "-"
        lines.append(
            f"| {entry.solver} | {entry.runs} | {len(entry.solved)} | {len(entry.wrong)} "
            f"| {par2:.2f} | {entry.total_seconds(limit):.1f} | {memory} |"
        )
    return lines


def losses(ours: list[Score], peers: list[Score]) -> list[str]:
    """A line for each problem that none of `ours` solves and one of `peers` does."""
    failed = {problem for entry in ours for problem in entry.failed}
    lines = []
    for problem in sorted(failed.difference(*(entry.solved for entry in ours))):
        winners = [f"{s.solver} {s.solved[problem]:.2f} s" for s in peers if problem in s.solved]
        if winners:
            lines.append(f"{problem}: {', '.join(winners)}")
    return lines


def ratios(ours: Score, peers: list[Score], results: list[Result]) -> list[str]:
    """For each peer, our time and memory over theirs, as geometric means over what both solve."""
    memory = {(result.solver, result.problem): result.mebibytes for result in results}
    lines = []
    for peer in peers:
        both = [p for p in ours.solved if ours.solved[p] and peer.solved.get(p)]
        sizes = [(memory[ours.solver, p], memory[peer.solver, p]) for p in both]
        if both and all(mine and theirs for mine, theirs in sizes):
            seconds = geometric_mean(ours.solved[p] / peer.solved[p] for p in both)
            space = geometric_mean(mine / theirs for mine, theirs in sizes)
            lines.append(f"{peer.solver}: time {seconds:.2f}, memory {space:.2f}, on {len(both)}")
    return lines


def section(title: str, lines: list[str]) -> list[str]:
    return ["", f"{title} ({len(lines)}):", *(f"- {line}" for line in lines)] if lines else []
