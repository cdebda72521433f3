"""Replays what Sledgehammer and Nunchaku send, and reads the replies by their rules.

Neither program is run here. `recorded/NAME.smt2` and `recorded/NAME.p` are what Nunchaku sent to
cvc5 and to Paradox for `recorded/NAME.nun`. FINITARY names the binary.
"""

import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).parent

SMT_PROBLEM = """; --no-stats --sat-random-seed=1 --lang=smt2 --tlimit 30000
(set-option :produce-unsat-cores true)
(set-logic AUFLIA)
(declare-sort A$ 0)
(declare-fun x$ () A$)
(declare-fun f$ (A$) A$)
(declare-fun p$ (A$) Bool)
(declare-fun q$ (A$) Bool)
(assert (! (forall ((?v0 A$)) (! (=> (p$ ?v0) (p$ (f$ ?v0))) :pattern (f$ ?v0))) :named a0))
(assert (! (forall ((?v0 A$)) (q$ ?v0)) :named a1))
(assert (! (p$ x$) :named a2))
(assert (! (not (p$ (f$ (f$ x$)))) :named a3))
(check-sat)
(get-unsat-core)
"""


CVC5 = "cvc5 --tlimit=30000 --lang smt --finite-model-find"

CVC5_STRATEGIES = [
    "--fmf-mbqi=none",
    "--decision=internal",
    "--macros-quant --macros-quant-mode=all",
    "--e-matching",
    "--mbqi --fmf-mbqi=none",
]

NATURALS = """(declare-datatypes ((n_ 0)) (((S_ (_select_S__0 n_)) (Z_ ))))
(declare-fun f_ (n_) n_)
"""


def recorded(name):
    return (HERE / "recorded" / name).read_text()


def parse(text):
    """The s-expressions in a reply. Like Nunchaku, it knows no strings."""
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(":
            stack.append([])
        elif token == ")":
            items = stack.pop()
            stack[-1].append(tuple(items))
        elif re.fullmatch(r"[\w~!@$%^&*+=<>.?/-]+", token):
            stack[-1].append(token)
        else:
            raise ValueError(f"Nunchaku cannot read {token}")
    return stack[0]


def apply(function, *arguments):
    """Follows a `lambda` as Nunchaku does, for which a condition is an equation on a parameter."""
    _, parameters, body = function
    given = {name: argument for (name, _), argument in zip(parameters, arguments, strict=True)}
    while body[0] == "ite":
        _, (operator, parameter, value), then, otherwise = body
        if operator != "=":
            raise ValueError(f"Nunchaku cannot read the condition {body[1]}")
        body = then if given[parameter] == value else otherwise
    return body


class Component(unittest.TestCase):
    """Installs the component once for its tests."""

    @classmethod
    def setUpClass(cls):
        cls.component = Path(cls.enterClassContext(tempfile.TemporaryDirectory(" component")))
        subprocess.run([HERE / "install", cls.component], check=True, stdout=subprocess.DEVNULL)

    def under_settings(self, command):
        script = f'COMPONENT="$0"; set -a; source "$0/etc/settings"; {command}'
        return ["bash", "-c", script, self.component]

    def run_on_file(self, command, problem):
        """Both streams are merged, as Isabelle does."""
        path = self.component / "problem"
        path.write_text(problem)
        return subprocess.run(
            self.under_settings(f"{command} {shlex.quote(str(path))}"),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )


class Sledgehammer(Component):
    def test_the_theory_runs_a_solver_that_the_settings_name(self):
        theory = (self.component / "Finitary.thy").read_text()
        variable = re.search(r'getenv "(\w+)"', theory)[1]
        seed, limit = re.findall(r'"(--[\w-]+=)" \^', theory)
        run = self.run_on_file(f'"${variable}" {seed}1 {limit}5000', SMT_PROBLEM)
        self.assertEqual(run.stdout.splitlines(), ["unsat", "(", "a0", "a2", "a3", ")"])

    def test_the_solver_takes_the_flags_of_cvc5(self):
        flags = "--full-saturate-quant --no-stats --sat-random-seed=1 --lang=smt2 --tlimit 30000"
        command = f'"$FINITARY_SMT_SOLVER" {flags}'
        run = self.run_on_file(command, SMT_PROBLEM)
        self.assertEqual(run.stdout.splitlines(), ["unsat", "(", "a0", "a2", "a3", ")"])
        run = self.run_on_file(command, SMT_PROBLEM.replace("(p$ x$)", "true"))
        self.assertEqual(run.stdout.splitlines()[0], "sat")
        self.assertIn(run.returncode, (0, 1))

    def test_the_settings_leave_the_real_cvc5_to_sledgehammer(self):
        command = ["env", "CVC5_SOLVER=real", *self.under_settings('echo "$CVC5_SOLVER"')]
        self.assertEqual(subprocess.check_output(command, text=True), "real\n")


class NunchakuWithCvc5(Component):
    def converse(self, script, strategy=CVC5_STRATEGIES[0]):
        """The verdict and the later replies. Like Nunchaku, it asks only once it has the verdict."""
        problem, check, questions = script.partition("(check-sat)\n")
        with subprocess.Popen(
            self.under_settings(f"exec {CVC5} {strategy}"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        ) as solver:
            solver.stdin.write(problem + check)
            solver.stdin.flush()
            verdict = solver.stdout.readline()
            return parse(verdict + solver.communicate(questions)[0])

    def test_elements_have_the_names_that_nunchaku_assumes(self):
        for strategy in CVC5_STRATEGIES:
            verdict, values, elements = self.converse(recorded("names.smt2"), strategy)
            self.assertEqual((verdict, elements), ("sat", ("@u__0", "@u__1")))
            self.assertCountEqual([dict(values)["x_"], dict(values)["y_"]], elements)

    def test_elements_of_a_function_sort_have_such_names_too(self):
        verdict, values, *domains = self.converse(recorded("hyphen_argument.smt2"))
        box = dict(values)["Box-as-fun_"]
        self.assertEqual((verdict, apply(dict(values)["p_"], box)), ("sat", "true"))
        self.assertRegex(box, r"^@_to__u__box___\d+$")
        self.assertTrue(any(box in elements for elements in domains))

    def test_each_condition_in_a_table_is_one_equation(self):
        verdict, values = self.converse(recorded("ite_or.smt2"))
        table = [apply(dict(values)["p_"], colour) for colour in ["R_", "G_", "B_", "Y_", "K_"]]
        self.assertEqual((verdict, table), ("sat", ["true", "true", "false", "false", "false"]))

    def test_an_inductive_predicate_gets_a_witness(self):
        verdict, values, _ = self.converse(recorded("underscore.smt2"))
        successors = str(dict(values)["x0_"]).count("S_")
        self.assertEqual(verdict, "sat")
        self.assertTrue(successors > 0 and successors % 2 == 0, successors)

    def test_a_goal_that_nunchaku_gave_up_is_refuted(self):
        # Nunchaku replaces an equation between functions by `false`, and reports `UNKNOWN`.
        self.assertEqual(self.converse(recorded("hyphen.smt2")), ["unsat"])

    def test_a_defined_function_is_shown_if_nunchaku_can_read_it(self):
        def define(body):
            return f"{NATURALS}(assert (forall ((x n_)) (= (f_ x) {body})))(check-sat)\n"

        verdict, values = self.converse(define("(ite (= x Z_) (S_ Z_) x)") + "(get-value (f_))")
        self.assertEqual((verdict, apply(dict(values)["f_"], "Z_")), ("sat", ("S_", "Z_")))
        predecessor = define("(ite (is-S_ x) (_select_S__0 x) Z_)")
        self.assertEqual(self.converse(predecessor), ["unknown"])

    def test_nothing_but_the_verdict_answers_what_is_refused(self):
        script = "(set-option :no-such-option true)(declare-fun s_ () String)(check-sat)\n"
        self.assertEqual(self.converse(script), ["unknown"])


class NunchakuWithParadox(Component):
    def paradox(self, problem, seconds=30):
        return self.run_on_file(f"paradox --time {seconds} --model --tstp", problem).stdout

    def model(self, problem):
        output = self.paradox(problem)
        block = re.search(r"start FiniteModel.*?\n(.*)% SZS output end", output, re.DOTALL)
        self.assertIsNotNone(block, output)
        self.assertRegex(block[1], r'\A[\w\s"|&!~()\[\]=:,.]*\Z', "Nunchaku cannot read it")
        return block[1]

    def test_the_recorded_problems_have_models(self):
        self.assertRegex(self.model(recorded("names.p")), r'\bx = "\d+"')
        self.assertRegex(self.model(recorded("ite_or.p")), r'\bp\("\d+"\)')

    def test_a_name_with_a_leading_underscore_comes_back(self):
        self.assertRegex(self.model(recorded("underscore.p")), r'\b_succ\("\d+"\) = "\d+"')

    def test_a_name_with_a_hyphen_is_taken_but_not_shown(self):
        model = self.model(recorded("hyphen_argument.p"))
        self.assertIn("app_0(", model)
        self.assertNotIn("as-fun", model)
        self.assertIn("RESULT: Unsatisfiable", self.paradox(recorded("hyphen.p")))

    def test_illegal_names_keep_their_meaning(self):
        self.model("fof(a, axiom, (p+(a-b) & (~ p+(a_b)) & (~ p-(a-b)))).")
        universal = "fof(a, axiom, ((![_x_1]: p+(_x_1)) & (~ p+($undefined))))."
        self.assertIn("RESULT: Unsatisfiable", self.paradox(universal))

    def test_nunchaku_gets_complete_tables_with_one_symbol_in_each_formula(self):
        output = self.paradox("fof(a, axiom, ![X]: (f(X) != X & (p(X) <=> X != $undefined))).")
        block = re.search(
            r"SZS output start FiniteModel.*?\n(.*)% SZS output end", output, re.DOTALL
        )
        units = re.findall(r"fof\(\w+,(\w+),(.*?)\)\.\n", block[1], re.DOTALL)
        self.assertEqual([role for role, _ in units], ["fi_domain", "fi_functors", "fi_predicates"])
        elements = re.findall(r'X = ("\w+")', units[0][1])
        self.assertEqual(re.findall(r'f\(("\w+")\) = "\w+"', units[1][1]), elements)
        self.assertEqual(re.findall(r'p\(("\w+")\)', units[2][1]), elements)
        self.assertNotRegex(block[1], r"!=|'|undefined")

    def test_nunchaku_recognises_a_refutation_and_a_timeout(self):
        self.assertIn("RESULT: Unsatisfiable", self.paradox("fof(a, axiom, p & ~p)."))
        infinite = "fof(a, axiom, ![X]: (g(f(X)) = X & f(X) != c))."
        self.assertIn("SZS status Timeout", self.paradox(infinite, seconds=1))
