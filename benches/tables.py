"""Words results as the tables of the manual, and puts each between its markers in a page."""

import re
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import report
from experiments import SUMMARY, Ablation
from problems import Problem
from report import Score
from results import Result
from solvers import PEERS

CURRENT = "finitary"
PEER_TITLES = {peer.name: peer.title for peer in PEERS}
FROM_REFERENCE = "†"
REFERENCE_NOTE = f"{FROM_REFERENCE} Not run beside Finitary: the figures are from an earlier run."
MARKED = re.compile(r"(<!-- table: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


@dataclass(frozen=True)
class SetResults:
    """How the solvers did on one set."""

    name: str
    size: int
    limit: float
    # By solver, best first. Each of these has a result for every problem.
    scores: dict[str, Score]
    # The peers whose results are from the reference file.
    borrowed: set[str]
    mebibytes: dict[tuple[str, str], float]

    def peers(self) -> list[Score]:
        return [entry for entry in self.scores.values() if entry.solver in PEER_TITLES]

    def baselines(self) -> list[str]:
        return [name for name in self.scores if name not in PEER_TITLES and name != CURRENT]

    def par2(self, solver: str) -> float:
        return self.scores[solver].total_seconds(2 * self.limit) / self.size

    def cell(self, solver: str) -> str:
        """The problems solved, and PAR-2."""
        if solver not in self.scores:
            return ""
        entry = self.scores[solver]
        wrong = f", {len(entry.wrong)} wrong" if entry.wrong else ""
        return f"{len(entry.solved)} ({self.par2(solver):.2f}){wrong}"

    def title(self, solver: str) -> str:
        mark = FROM_REFERENCE if solver in self.borrowed else ""
        return PEER_TITLES.get(solver, f"`{solver}`") + mark


def by_set(
    problems: list[Problem], results: list[Result], reference: list[Result], limit: float
) -> list[SetResults]:
    """The sets that the current binary has finished. `reference` fills in for missing peers."""
    sets = []
    for group in dict.fromkeys(problem.group for problem in problems):
        members = [problem for problem in problems if problem.group == group]
        own, earlier = complete_runs(members, results), complete_runs(members, reference)
        borrowed = {result.solver for result in earlier} - {result.solver for result in own}
        borrowed &= PEER_TITLES.keys()
        runs = own + [result for result in earlier if result.solver in borrowed]
        scores = {entry.solver: entry for entry in report.score(members, runs, limit)}
        mebibytes = {(result.solver, result.problem): result.mebibytes for result in own}
        if CURRENT in scores:
            sets.append(SetResults(group, len(members), limit, scores, borrowed, mebibytes))
    return sets


def complete_runs(problems: list[Problem], results: list[Result]) -> list[Result]:
    """The results on `problems` of the solvers that have run on them all."""
    wanted = {(problem.group, problem.name) for problem in problems}
    by_solver: dict[str, dict[str, Result]] = {}
    for result in results:
        if (result.group, result.problem) in wanted:
            by_solver.setdefault(result.solver, {})[result.problem] = result
    complete = [runs for runs in by_solver.values() if len(runs) == len(wanted)]
    return [result for runs in complete for result in runs.values()]


def markdown(heading: list[str], rows: list[list[str]]) -> str:
    """A table, which is empty without rows. Columns whose cells are all empty are left out."""
    if not rows:
        return ""
    kept = [column for column in range(len(heading)) if any(row[column] for row in rows)]
    lines = ["| " + " | ".join(row[column] for column in kept) + " |" for row in [heading, *rows]]
    lines.insert(1, "|---" * len(kept) + "|")
    text = "\n".join(lines) + "\n"
    return f"{text}\n{REFERENCE_NOTE}\n" if FROM_REFERENCE in text else text


def solved(sets: list[SetResults], on_two_cores: list[SetResults]) -> str:
    baselines = sorted({name for it in sets for name in it.baselines()})
    parallel = {it.name: it.cell(CURRENT) for it in on_two_cores}
    rows = []
    for it in sets:
        ours = [it.cell(solver) for solver in [CURRENT, *baselines]]
        peers = "; ".join(f"{it.title(peer.solver)} {it.cell(peer.solver)}" for peer in it.peers())
        rows.append([f"`{it.name}`", str(it.size), *ours, parallel.get(it.name, ""), peers])
    names = [f"`{name}`" for name in baselines]
    return markdown(["Set", "Problems", "Finitary", *names, "On two cores", "Peers"], rows)


def summary(sets: list[SetResults]) -> str:
    rows = []
    for group, description in SUMMARY.items():
        for it in (it for it in sets if it.name == group):
            best = [f"{it.title(peer.solver)} {len(peer.solved)}" for peer in it.peers()[:2]]
            ours = len(it.scores[CURRENT].solved)
            rows.append([f"{it.size} {description}", str(ours), ", ".join(best)])
    return markdown(["Problems", "Finitary", "Best peers"], rows)


def losses(sets: list[SetResults]) -> str:
    """For each set, the problems that a peer solves and Finitary does not."""
    rows = []
    for it in sets:
        failed = set(it.scores[CURRENT].failed)
        lost = {peer.solver: failed & peer.solved.keys() for peer in it.peers()}
        if lost:
            counts = [f"{it.title(solver)} {len(them)}" for solver, them in lost.items() if them]
            total = len(set().union(*lost.values()))
            rows.append([f"`{it.name}`", str(total), "; ".join(counts)])
    return markdown(["Set", "Lost", "Solved by"], rows)


def ratios(sets: list[SetResults], solvers: set[str]) -> str:
    """Finitary beside each of `solvers` that was run beside it."""
    rows = []
    for it in sets:
        ours = it.scores[CURRENT].solved
        for solver in sorted((solvers & it.scores.keys()) - it.borrowed):
            theirs = it.scores[solver].solved
            both = ours.keys() & theirs.keys()
            if not both:
                continue
            time = geometric_mean(ours[name] / theirs[name] for name in both)
            memory = geometric_mean(
                it.mebibytes[CURRENT, name] / it.mebibytes[solver, name] for name in both
            )
            counts = [len(both), len(ours) - len(both), len(theirs) - len(both)]
            quotients = [it.par2(CURRENT) / it.par2(solver), time, memory]
            figures = [*map(str, counts), *(f"{quotient:.2f}" for quotient in quotients)]
            rows.append([it.title(solver), f"`{it.name}`", *figures])
    heading = ["Beside", "Set", "Both solve", "Gained", "Lost", "PAR-2", "Time", "Peak memory"]
    return markdown(heading, rows)


def ablation(table: Ablation, problems: list[Problem], results: list[Result]) -> str:
    """Empty unless all its runs are there. In `results`, a solver is named by its flags."""
    heading = [""]
    rows = [[label] for label in table.rows]
    unions = ["union"]
    for column in table.columns:
        members = [problem for problem in problems if problem.group == column.group]
        runs = complete_runs(members, results)
        if not {result.solver for result in runs} >= set(table.rows.values()):
            return ""
        counted = [result for result in runs if column.answer in (None, result.answer)]
        solved_by = {it.solver: it.solved for it in report.score(members, counted, float("inf"))}
        cells = [solved_by.get(flags, {}) for flags in table.rows.values()]
        heading.append(f"`{column.group}` ({len(members)})")
        for row, cell in zip(rows, cells, strict=True):
            row.append(str(len(cell)))
        unions.append(str(len({name for cell in cells for name in cell})))
    return markdown(heading, [*rows, unions] if table.has_union else rows)


def rewrite(page: Path, tables: dict[str, str]) -> list[str]:
    """Replaces the marked tables of a page. Returns the names of those that stay as they were."""
    kept = []

    def replacement(marked: re.Match[str]) -> str:
        opening, name, closing = marked.groups()
        if not tables[name]:
            kept.append(name)
            return marked[0]
        return f"{opening}\n{tables[name]}\n{closing}"

    page.write_text(MARKED.sub(replacement, page.read_text()))
    return kept
