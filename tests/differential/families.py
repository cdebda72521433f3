"""Generated problems that the peers must be given in other words, or that have no finite model.

Each family adds its own declarations and axioms to a random problem over its sorts.
"""

from __future__ import annotations

from dataclasses import replace

from generate import LIST, Generator, Problem, Term, kind


class Recursion(Generator):
    """Functions that are given by axioms. The peers get definitions that say the same."""

    def problem(self) -> Problem:
        base = self.declarations()
        makers = self.random.sample(
            [self.over_lists, self.over_integers], self.random.randint(1, 2)
        )
        axioms, definitions = zip(*(make() for make in makers), strict=True)
        assertions = (*self.assertions(), self.call())
        return Problem(base + "".join(axioms), assertions, base + "".join(definitions))

    def call(self) -> Term:
        name, sorts, result = self.functions[-1]
        call = self.apply(result, name, sorts, 2)
        return Term("Bool", "(= {} {})", (call, self.term(result, 1)))

    def body(self, result: str, variables: dict[str, str], call: str = "") -> str:
        """A term over `variables`, which makes the recursive `call` if there is one."""
        self.variables = [Term(sort, name) for name, sort in variables.items()]
        if result == "Bool" and call and self.has_quantifiers and self.random.random() < 0.3:
            rest = self.quantified(1, self.random.choice(["forall", "exists"]))
        else:
            rest = self.term(result, 1)
        self.variables = []
        operator = self.random.choice(["and", "or", "xor"] if result == "Bool" else ["+", "-"])
        return f"({operator} {rest} {call})" if call else str(rest)

    def over_lists(self) -> tuple[str, str]:
        result = self.random.choice(["Int", "Bool"])
        empty = self.body(result, {"k": "Int"})
        call = f"(fold r {self.random.choice(['k', 'e', '(+ k 1)'])})"
        step = self.body(result, {"k": "Int", "e": "Int"}, call)
        nil, cell = f"(as nil {LIST})", f"(e Int) (r {LIST})"
        body = f"(match l ((nil {empty}) ((cons e r) {step})))"
        axioms = self.random.choice(
            [
                (
                    f"(assert (forall ((k Int)) (= (fold {nil} k) {empty})))\n"
                    f"(assert (forall ({cell} (k Int)) (= (fold (cons e r) k) {step})))"
                ),
                (
                    f"(assert (forall ((l {LIST}) (k Int)) (and (=> (= l {nil}) (= (fold l k) {empty}))"
                    f" (forall ({cell}) (=> (= l (cons e r)) (= (fold l k) {step}))))))"
                ),
                f"(assert (forall ((l {LIST}) (k Int)) (= (fold l k) {body})))",
            ]
        )
        self.functions.append(("fold", [LIST, "Int"], result))
        return (
            f"(declare-fun fold ({LIST} Int) {result})\n{axioms}\n",
            f"(define-fun-rec fold ((l {LIST}) (k Int)) {result} {body})\n",
        )

    def over_integers(self) -> tuple[str, str]:
        """Some of these never return, and may have no solution. The peers then get the axioms."""
        result = self.random.choice(["Int", "Bool"])
        argument = self.random.choice(["(- n 1)"] * 4 + ["(- n 2)", "(div n 2)", "(- 9 n)", "n"])
        base = self.body(result, {"n": "Int"})
        step = self.body(result, {"n": "Int"}, f"(loop {argument})")
        axioms = self.random.choice(
            [
                f"(assert (forall ((n Int)) (ite (<= n 0) (= (loop n) {base}) (= (loop n) {step}))))",
                (
                    f"(assert (forall ((n Int)) (=> (< n 1) (= (loop n) {base}))))\n"
                    f"(assert (forall ((n Int)) (=> (> n 0) (= (loop n) {step}))))"
                ),
            ]
        )
        self.functions.append(("loop", ["Int"], result))
        axioms = f"(declare-fun loop (Int) {result})\n{axioms}\n"
        definition = f"(define-fun-rec loop ((n Int)) {result} (ite (<= n 0) {base} {step}))\n"
        return axioms, axioms if argument in ("(- 9 n)", "n") else definition


class Boxing(Generator):
    """Axioms that inject the integers into the sort U."""

    def problem(self) -> Problem:
        axioms = self.random.choice(
            [
                "(forall ((i Int)) (= (unbox (box i)) i))",
                "(forall ((i Int)) (=> (<= 0 i) (= (unbox (box i)) i)))",
                "(forall ((i Int) (j Int)) (=> (= (box i) (box j)) (= i j)))",
                "(and (forall ((i Int)) (= (unbox (box i)) i)) (forall ((u U)) (= (box (unbox u)) u)))",
            ]
        )
        self.functions += [("box", ["Int"], "U"), ("unbox", ["U"], "Int")]
        return Problem(f"{self.declarations()}(assert {axioms})\n", self.assertions())


class Polymorphism(Generator):
    """Functions with a sort parameter. The peers get one overloaded instance for each sort.

    Each law has a model at any sort, so the instances at other sorts make no difference.
    """

    def problem(self) -> Problem:
        law = self.random.choice(
            ["(= (g (g x)) x)", "(= (g (g x)) (g x))", "(= (g x) x)", "(q (g x))", "(not (q x))"]
        )
        # With a law, Finitary claims no model, since it would have to hold at all sorts.
        axiom = f"(forall ((x X)) {law})" if self.random.random() < 0.35 else ""
        pick = "((a X) (b X)) X (ite (q a) a (g b))"
        repeat = "((n Int) (a X)) X (ite (<= n 0) a (repeat (- n 1) (pick a a)))"
        general = (
            "(declare-fun g (par (X) (X) X))\n(declare-fun q (par (X) (X) Bool))\n"
            f"(define-fun pick (par (X) {pick}))\n(define-fun-rec repeat (par (X) {repeat}))\n"
        ) + (axiom and f"(assert (par (X) {axiom}))\n")
        instance = (
            "(declare-fun g (X) X)\n(declare-fun q (X) Bool)\n"
            f"(define-fun pick {pick})\n(define-fun-rec repeat {repeat})\n"
        ) + (axiom and f"(assert {axiom})\n")
        base = self.declarations()
        for sort in self.sorts:
            self.functions += [
                ("g", [sort], sort),
                ("q", [sort], "Bool"),
                ("pick", [sort] * 2, sort),
            ]
            self.functions.append(("repeat 2", [sort], sort))
        instances = "".join(instance.replace("X", sort) for sort in self.sorts)
        return Problem(base + general, self.assertions(), base + instances, has_plain_model=False)


class Codatatypes(Generator):
    """Z3 reads none of these, so cvc5 is the only peer."""

    def problem(self) -> Problem:
        return replace(super().problem(), has_plain_model=False)


FAMILIES = {
    "recursion": Recursion,
    "boxing": Boxing,
    "polymorphism": Polymorphism,
    "codatatypes": Codatatypes,
}


def generate(seed: int) -> Problem:
    theory, _ = kind(seed)
    return FAMILIES.get(theory, Generator)(seed).problem()
