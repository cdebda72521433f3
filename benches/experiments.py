"""What the manual measures: the sets, and the flags behind each row of its tables."""

from dataclasses import dataclass

# A row's label, and the flags of Finitary that it stands for.
Rows = dict[str, str]


@dataclass(frozen=True)
class Column:
    group: str
    # The answer that counts, `sat` or `unsat`. `None` stands for both.
    answer: str | None = None


@dataclass(frozen=True)
class Ablation:
    """A table of what each row solves in each column."""

    rows: Rows
    columns: list[Column]
    has_union: bool = True


SECONDS = 5
GROUNDING_SECONDS = 1
ABLATION_STEPS = 10_000

PROVING = [Column("theorems", "unsat"), Column("hammer", "unsat")]
FINDING = [Column("models", "sat"), Column("counter", "sat"), Column("epr", "unsat")]
STRATEGIES = ["e", "u", "m", "e;u", "e+u", "e;m", "e+m"]
TUPLE_ORDERS = ["sum", "leximax", "deepening:2", "random-walk", "mixed"]
ENUMERATION = "--instantiate c;u"

# The tables of docs/ablations.md, by the names of their markers. Their limit is counted work.
ABLATIONS = {
    "strategies": Ablation({f"`{it}`": f"--instantiate c;{it}" for it in STRATEGIES}, PROVING),
    "tuple-orders": Ablation(
        {"`max`": ENUMERATION}
        | {f"`{it}`": f"{ENUMERATION} --tuple-order {it}" for it in TUPLE_ORDERS},
        PROVING,
    ),
    "fail-masks": Ablation(
        {"with fail masks": ENUMERATION, "`--no-fail-masks`": f"{ENUMERATION} --no-fail-masks"},
        PROVING,
        has_union=False,
    ),
    "model-checks": Ablation(
        {
            "`f`": "--model-check exhaustive",
            "`fi`": "--model-check exhaustive --instantiate e",
            "`fm`": "--model-check evaluate",
            "`fmi`": "--model-check evaluate --instantiate e",
            "`fM`": "--model-check interpret",
            "`fMi`": "--model-check interpret --instantiate e",
        },
        FINDING,
    ),
    "cardinality": Ablation(
        {
            "`greedy`": "--model-check evaluate",
            "`regions`": "--model-check evaluate --cardinality regions",
        },
        FINDING,
    ),
    "argument-order": Ablation(
        {
            "`written`": "--model-check evaluate",
            "`critical`": "--model-check evaluate --argument-order critical",
        },
        FINDING,
    ),
}

GROUNDING = Ablation(
    {
        "expand: `--grounding eager`": "--grounding eager",
        "CEGAR: `--grounding lazy --complete default`": "--grounding lazy --complete default",
        "CEGAR with learning: `--grounding lazy --complete threshold-tree`": (
            "--grounding lazy --complete threshold-tree"
        ),
        "clause by clause: `--engine tables`": "--engine tables",
    },
    [Column("models"), Column("epr")],
    has_union=False,
)

# The sets that the README shows, as it describes them.
SUMMARY = {
    "models": "satisfiable TPTP problems",
    "magmas": "countermodels in algebra",
    "counter": "SMT-LIB countermodels",
    "epr": "EPR problems",
    "hammer": "Sledgehammer and verification goals",
    "theorems": "first-order theorems",
}


@dataclass(frozen=True)
class Task:
    """One command, whose time and memory are measured."""

    label: str
    flags: str
    fixture: str
    # The number that it must print, from the OEIS.
    count: int | None = None


TASKS = [
    Task("`everyone_is_loved.p`, which shows the cost of starting", "", "everyone_is_loved.p"),
    Task("`necklace.p`, whose grounding has over 10^14 instances", "", "necklace.p"),
    Task("semigroups of order 6 (A027851)", "--count --size 6", "algebras/semigroups.p", 28634),
    Task("lattices of order 9 (A006966)", "--count --size 9", "algebras/lattices.p", 1078),
    Task("loops of order 7 (A057771)", "--count --size 7", "algebras/loops.p", 23746),
    Task("groups of order 12 (A000001)", "--count --size 12", "algebras/groups.p", 5),
]
