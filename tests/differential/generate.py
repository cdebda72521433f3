"""Seeded SMT-LIB problems for each theory and their mixes, with and without quantifiers."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

BYTE = "(_ BitVec 3)"
LIST = "(L Int)"
DECLARATIONS = {
    "U": "(declare-sort U 0)",
    "E": "(declare-datatype E ((red) (green) (blue)))",
    "P": "(declare-datatype P ((pair (key U) (flag Bool)) (none)))",
    "T": "(declare-datatypes ((T 0) (F 0))"
    " (((leaf) (node (kids F))) ((bare) (grow (first T) (others F)))))",
    "S": "(declare-codatatypes ((S 0)) (((stop) (more (item E) (rest S)))))",
    LIST: "(declare-datatype L (par (X) ((nil) (cons (head X) (tail (L X))))))",
}
# The constructors of each datatype, with their fields.
CONSTRUCTORS: dict[str, dict[str, dict[str, str]]] = {
    "E": {"red": {}, "green": {}, "blue": {}},
    "P": {"pair": {"key": "U", "flag": "Bool"}, "none": {}},
    "T": {"leaf": {}, "node": {"kids": "F"}},
    "F": {"bare": {}, "grow": {"first": "T", "others": "F"}},
    "S": {"stop": {}, "more": {"item": "E", "rest": "S"}},
    LIST: {"nil": {}, "cons": {"head": "Int", "tail": LIST}},
}
# The sorts of each theory or mix, and the index and element sorts of its arrays.
THEORIES: dict[str, tuple[list[str], list[tuple[str, str]]]] = {
    "functions": (["U"], []),
    "integers": (["Int"], []),
    "reals": (["Real"], []),
    "numbers": (["Int", "Real"], []),
    "nonlinear": (["Int", "Real"], []),
    "bits": ([BYTE], []),
    "arrays": (["Int"], [("Int", "Int")]),
    "small-arrays": (["U", "E"], [("U", "Bool"), ("Bool", "E"), ("E", "U")]),
    "nested-arrays": (["U"], [("Bool", "U"), ("(Array Bool U)", "Bool")]),
    "trees": (["T", "F"], []),
    "records": (["U", "E", "P"], []),
    "lists": (["Int", LIST], []),
    "sorts-and-integers": (["U", "Int"], []),
    "everything": (["U", "P", "Int", LIST, BYTE], [("U", "Int"), (BYTE, "P")]),
    "recursion": (["Int", LIST], []),
    "boxing": (["U", "Int"], []),
    "polymorphism": (["U", "Int", "E"], []),
    "codatatypes": (["E", "S"], []),
}
BIT_OPERATORS = "add sub mul and or xor udiv urem sdiv srem smod shl lshr ashr nand"


@dataclass(frozen=True)
class Term:
    """`text` has one `{}` for each part."""

    sort: str
    text: str
    parts: tuple[Term, ...] = ()

    def __str__(self) -> str:
        return self.text.format(*self.parts)

    def simpler(self) -> Iterator[Term]:
        """This term with some subterm replaced by a part of it. It may then be ill-scoped."""
        yield from (part for part in self.parts if part.sort == self.sort)
        for place, part in enumerate(self.parts):
            for smaller in part.simpler():
                parts = (*self.parts[:place], smaller, *self.parts[place + 1 :])
                yield Term(self.sort, self.text, parts)


@dataclass(frozen=True)
class Problem:
    declarations: str
    assertions: tuple[Term, ...]
    # What the peers are told instead of the declarations, if they cannot do with those.
    for_peers: str = ""
    # Whether Z3 can read the problem with a model in place of its declarations.
    has_plain_model: bool = True

    def __str__(self) -> str:
        return self.declarations + "".join(f"(assert {it})\n" for it in self.assertions)

    def peer_script(self) -> str:
        return str(replace(self, declarations=self.for_peers or self.declarations))

    def simpler(self) -> Iterator[Problem]:
        for place, assertion in enumerate(self.assertions):
            before, after = self.assertions[:place], self.assertions[place + 1 :]
            yield replace(self, assertions=before + after)
            for smaller in assertion.simpler():
                yield replace(self, assertions=(*before, smaller, *after))


def kind(seed: int) -> tuple[str, bool]:
    """The theory of a seed's problem, and whether it has quantifiers."""
    return list(THEORIES)[seed // 2 % len(THEORIES)], seed % 2 == 1


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.theory, self.has_quantifiers = kind(seed)
        plain, arrays = THEORIES[self.theory]
        self.arrays = {f"(Array {index} {held})": (index, held) for index, held in arrays}
        self.sorts = [*plain, *self.arrays]
        self.variables: list[Term] = []
        self.functions: list[tuple[str, list[str], str]] = []
        for sort in ["Bool", *self.sorts]:
            for _ in range(self.random.randint(1, 3)):
                self.functions.append((f"c{len(self.functions)}", [], sort))
        for _ in range(self.random.randint(0, 3)):
            arguments = self.random.choices(self.sorts, k=self.random.randint(1, 2))
            result = self.random.choice(["Bool", *self.sorts])
            self.functions.append((f"f{len(self.functions)}", arguments, result))

    def problem(self) -> Problem:
        return Problem(self.declarations(), self.assertions())

    def declarations(self) -> str:
        lines = [DECLARATIONS[sort] for sort in self.sorts if sort in DECLARATIONS]
        for name, arguments, result in self.functions:
            lines.append(f"(declare-fun {name} ({' '.join(arguments)}) {result})")
        return "\n".join(lines) + "\n"

    def assertions(self) -> tuple[Term, ...]:
        assertions = [self.atom(2) for _ in range(self.random.randint(0, 3))]
        assertions += [self.formula(2) for _ in range(self.random.randint(1, 3))]
        if self.has_quantifiers:
            assertions.append(self.quantified(2, "forall"))
        return tuple(assertions)

    def apply(self, sort: str, head: str, sorts: list[str], depth: int) -> Term:
        text = f"({head}{' {}' * len(sorts)})" if sorts else head
        return Term(sort, text, tuple(self.term(part, depth - 1) for part in sorts))

    def formula(self, depth: int) -> Term:
        if depth <= 0 or self.random.random() < 0.35:
            return self.atom(self.random.randint(1, 2))
        if self.has_quantifiers and len(self.variables) < 3 and self.random.random() < 0.2:
            return self.quantified(depth, self.random.choice(["forall", "exists"]))
        connective = self.random.choice(["and", "or", "or", "=>", "=", "xor"])
        parts = self.formula(depth - 1), self.formula(depth - 1)
        return Term("Bool", f"({connective} {{}} {{}})", parts)

    def quantified(self, depth: int, quantifier: str) -> Term:
        sort = self.random.choice(self.sorts)
        is_bounded = sort == "Int" and self.random.random() < 0.5
        bounds = [self.term("Int", 1) for _ in range(2 * is_bounded)]
        variable = Term(sort, f"x{len(self.variables)}")
        self.variables.append(variable)
        body = self.formula(depth - self.random.randint(0, 1))
        self.variables.pop()
        if bounds:
            guard = "=>" if quantifier == "forall" else "and"
            body = Term("Bool", f"({guard} (<= {{}} {variable} {{}}) {{}})", (*bounds, body))
        return Term("Bool", f"({quantifier} (({variable} {sort})) {{}})", (body,))

    def atom(self, depth: int) -> Term:
        sort = self.random.choice(self.sorts)
        options = [("=", [sort] * 2), ("=", [sort] * 2), ("distinct", [sort] * 3)]
        options += [(name, sorts) for name, sorts, result in self.functions if result == "Bool"]
        if sort in ("Int", "Real"):
            options += [(relation, [sort] * 2) for relation in ("<", "<=", ">", ">=")]
        if sort == BYTE:
            options += [(f"bv{relation}", [sort] * 2) for relation in ("ult", "uge", "sle", "sgt")]
        if sort == "Real" and "Int" in self.sorts:
            options.append(("is_int", [sort]))
        if sort != LIST:
            options += [(f"(_ is {name})", [sort]) for name in CONSTRUCTORS.get(sort, {})]
        atom = self.apply("Bool", *self.random.choice(options + self.readers("Bool")), depth + 1)
        return Term("Bool", "(not {})", (atom,)) if self.random.random() < 0.4 else atom

    def readers(self, sort: str) -> list[tuple[str, list[str]]]:
        """The selects and selectors that yield this sort."""
        arrays = self.arrays.items()
        found = [("select", [array, index]) for array, (index, held) in arrays if held == sort] * 2
        for datatype in self.sorts:
            for fields in CONSTRUCTORS.get(datatype, {}).values():
                found += [(field, [datatype]) for field, held in fields.items() if held == sort]
        return found

    def term(self, sort: str, depth: int) -> Term:
        if depth <= 0 or self.random.random() < 0.4:
            return self.leaf(sort)
        if sort == "Bool":
            return self.atom(depth - 1)
        options = [("ite", ["Bool", sort, sort]), *self.readers(sort), *self.operators(sort)]
        options += [(f, sorts) for f, sorts, result in self.functions if result == sort and sorts]
        head, sorts = self.random.choice(options)
        if head in ("div", "mod", "/") and len(sorts) == 1:
            divisor = self.numeral(sort)
            return Term(sort, f"({head} {{}} {divisor})", (self.term(sort, depth - 1),))
        if head == "match":
            subject, empty = self.term(LIST, depth - 1), self.term(sort, depth - 1)
            return Term(sort, "(match {} ((nil {}) ((cons h t) h)))", (subject, empty))
        return self.apply(sort, head, sorts, depth)

    def operators(self, sort: str) -> list[tuple[str, list[str]]]:
        if sort in self.arrays:
            index, held = self.arrays[sort]
            return [("store", [sort, index, held])] * 4
        if sort == BYTE:
            unary = ["bvnot", "bvneg", "(_ rotate_left 1)"]
            binary = [(f"bv{name}", [sort] * 2) for name in BIT_OPERATORS.split()]
            return [(name, [sort]) for name in unary] + self.random.sample(binary, 6)
        if sort not in ("Int", "Real"):
            constructors = CONSTRUCTORS.get(sort, {}).items()
            return [(name, list(fields.values())) for name, fields in constructors if fields] * 2
        divisions = ["div", "mod"] if sort == "Int" else ["/"]
        found = [("+", [sort] * 2), ("-", [sort] * 2), (f"* {self.numeral(sort)}", [sort])] * 2
        found += [(name, [sort]) for name in ["-", "abs", *divisions]]
        if self.theory == "nonlinear":
            found += [(name, [sort] * 2) for name in ["*", "*", "*", *divisions]]
        if {"Int", "Real"} <= set(self.sorts):
            found.append(("to_int", ["Real"]) if sort == "Int" else ("to_real", ["Int"]))
        if sort == "Int" and LIST in self.sorts:
            found.append(("match", []))
        return found

    def numeral(self, sort: str) -> str:
        size = self.random.choice([0, 1, 1, 2, 2, 3, 3, 4, 5, 7] * 8 + [1 << 63])
        text = str(size) if sort == "Int" else f"{size}.{self.random.choice('005')}"
        return f"(- {text})" if self.random.random() < 0.3 else text

    def value(self, sort: str) -> str | None:
        """A literal of this sort, if it has any."""
        if sort in self.arrays:
            index, element = self.arrays[sort]
            # Z3 misjudges constant arrays whose index is itself an array with few values.
            held = None if index in self.arrays else self.value(element)
            return held and f"((as const {sort}) {held})"
        makers: dict[str, Callable[[], str]] = {
            "Bool": lambda: self.random.choice(["true", "false"]),
            "Int": lambda: self.numeral(sort),
            "Real": lambda: self.numeral(sort),
            BYTE: lambda: f"#b{self.random.randrange(8):03b}",
            LIST: lambda: f"(as nil {LIST})",
        }
        constants = [name for name, fields in CONSTRUCTORS.get(sort, {}).items() if not fields]
        if sort in makers:
            return makers[sort]()
        return self.random.choice(constants) if constants else None

    def leaf(self, sort: str) -> Term:
        variables = [variable for variable in self.variables if variable.sort == sort]
        if variables and self.random.random() < 0.6:
            return self.random.choice(variables)
        constants = [name for name, sorts, result in self.functions if result == sort and not sorts]
        value = self.value(sort) if self.random.random() < 0.3 else None
        return Term(sort, value or self.random.choice(constants))
