//! Reads axioms as rules `guards ⇒ conclusion`, and solves a rule for the parameters of a function.
//!
//! ```text
//! n ≥ 0 ⇒ f(cons(h, t), n + 1) = g(h, n)
//! ```
//!
//! becomes the case `f(x, y) = g(head(x), y - 1)`, under the tests `is-cons(x)` and `y - 1 ≥ 0`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::logic::linear::{Linear, Linearizer};
use crate::logic::rewrite::flatten;
use crate::logic::{
    FormulaId, FreeVariables, Op, Problem, Rational, Role, SortId, SymbolId, SymbolKind, TermId,
    Terms, TheoryOp,
};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// A pattern is a graph, and is matched as a tree. Beyond this many constructors it is only compared.
const MAX_CONSTRUCTORS: usize = 64;

/// The functions that stand for constructors, each with its own.
pub type Constructors = BTreeMap<SymbolId, SymbolId>;

/// A part of an axiom, which holds for all values of its free variables.
pub struct DefiningRule {
    pub formula: FormulaId,
    pub guards: Vec<TermId>,
    pub conclusion: TermId,
}

/// The rules of each axiom, in order. Together they say what it says.
pub fn rules(problem: &mut Problem, stop: &Stop) -> Result<Vec<DefiningRule>, Stopped> {
    let Problem { terms, formulas, recursive, .. } = problem;
    let mut rules = Vec::new();
    for (formula, axiom) in formulas.iter_enumerated() {
        stop.check()?;
        if axiom.role == Role::Conjecture || recursive.values().any(|&it| it == axiom.body) {
            continue;
        }
        let mut open = vec![(Vec::new(), axiom.body)];
        let mut splits = 0;
        while let Some((guards, conclusion)) = open.pop() {
            splits += 1;
            match implications(terms, conclusion).filter(|_| splits <= tunables().rules_per_axiom) {
                None => rules.push(DefiningRule { formula, guards, conclusion }),
                Some(parts) => {
                    for (more, part) in parts.into_iter().rev() {
                        open.push(([&guards[..], &more].concat(), part));
                    }
                }
            }
        }
    }
    Ok(rules)
}

/// The parts of `formula`, each with its guards. A disjunction concludes its last part.
fn implications(terms: &mut Terms, formula: TermId) -> Option<Vec<(Vec<TermId>, TermId)>> {
    Some(match (terms.op(formula), &terms.owned_args(formula)[..]) {
        (Op::Forall, &[.., body]) => vec![(Vec::new(), body)],
        (Op::And, parts) => parts.iter().map(|&part| (Vec::new(), part)).collect(),
        _ if terms.is_ground(formula) => return None,
        (Op::Or, [others @ .., last]) => {
            vec![(others.iter().map(|&other| terms.not(other)).collect(), *last)]
        }
        (Op::Ite, &[condition, then, otherwise]) => {
            vec![(vec![condition], then), (vec![terms.not(condition)], otherwise)]
        }
        _ => return None,
    })
}

/// A value of a function, in terms of its parameters.
pub struct DefiningCase {
    /// Those on constructors come first, so that each selector is applied where it has a meaning.
    pub tests: Vec<TermId>,
    pub value: TermId,
    /// The variables of the tests and the value that the parameters do not determine.
    pub unsolved: Vec<TermId>,
}

pub struct EquationSolver<'a> {
    problem: &'a mut Problem,
    constructors: &'a Constructors,
    parameters: &'a [TermId],
    free: FreeVariables,
    /// A term over the parameters for each variable that is solved.
    solution: FxHashMap<TermId, TermId>,
    shape_tests: Vec<TermId>,
    other_tests: Vec<TermId>,
}

impl<'a> EquationSolver<'a> {
    pub fn new(
        problem: &'a mut Problem,
        constructors: &'a Constructors,
        parameters: &'a [TermId],
    ) -> EquationSolver<'a> {
        let (free, solution, shape_tests, other_tests) = Default::default();
        EquationSolver {
            problem,
            constructors,
            parameters,
            free,
            solution,
            shape_tests,
            other_tests,
        }
    }

    /// The case in which the parameters match `patterns` and the `guards` hold.
    pub fn case(
        mut self,
        patterns: &[TermId],
        guards: &[TermId],
        value: TermId,
    ) -> Option<DefiningCase> {
        let terms = &self.problem.terms;
        let parts = || patterns.iter().chain(guards).copied().chain([value]);
        let variables = self.free.of_all(terms, parts());
        let rebinds = |term: TermId| {
            matches!(terms.op(term), Op::Forall | Op::Exists)
                && terms.binder(term).0.iter().any(|bound| variables.contains(bound))
        };
        if terms.subterms(parts()).into_iter().any(rebinds) {
            return None;
        }
        let guards = Vec::from_iter(guards.iter().flat_map(|&it| flatten(terms, Op::And, it)));
        for (&parameter, &pattern) in self.parameters.iter().zip(patterns) {
            self.match_pattern(parameter, pattern);
        }
        for guard in guards {
            self.assume(guard);
        }
        let mut tests = std::mem::take(&mut self.shape_tests);
        for test in std::mem::take(&mut self.other_tests) {
            tests.push(self.solved(test));
        }
        let value = self.solved(value);
        let mut unsolved =
            self.free.of_all(&self.problem.terms, tests.iter().copied().chain([value]));
        unsolved.retain(|variable| !self.parameters.contains(variable));
        Some(DefiningCase { tests, value, unsolved })
    }

    fn solved(&mut self, term: TermId) -> TermId {
        self.problem.terms.replace(term, &mut self.solution.clone())
    }

    fn is_solved(&mut self, term: TermId) -> bool {
        let variables = self.free.of(&self.problem.terms, term);
        variables.iter().all(|variable| self.solution.contains_key(variable))
    }

    fn assume(&mut self, guard: TermId) {
        let terms = &self.problem.terms;
        if let (Op::Equal, &[left, right]) = (terms.op(guard), terms.args(guard)) {
            for (subject, pattern) in [(left, right), (right, left)] {
                if self.is_solved(subject) && !self.problem.terms.is_ground(subject) {
                    let subject = self.solved(subject);
                    return self.match_pattern(subject, pattern);
                }
            }
        }
        self.other_tests.push(guard);
    }

    fn match_pattern(&mut self, subject: TermId, pattern: TermId) {
        let (mut open, mut matched) = (vec![(subject, pattern)], 0);
        while let Some((subject, pattern)) = open.pop() {
            let Problem { terms, signature, .. } = &mut *self.problem;
            let head =
                terms.head(pattern).map(|head| *self.constructors.get(&head).unwrap_or(&head));
            let constructor =
                head.filter(|&it| signature.symbols[it].kind == SymbolKind::Constructor);
            if let Some(constructor) = constructor.filter(|_| matched < MAX_CONSTRUCTORS) {
                matched += 1;
                if signature.constructors(terms.sort(subject)).len() > 1 {
                    let test = terms.theory(TheoryOp::Is(constructor), &[subject], SortId::BOOL);
                    self.shape_tests.push(test);
                }
                for (selector, field) in
                    signature.selectors(constructor).zip(terms.owned_args(pattern))
                {
                    open.push((
                        terms.make(Op::App(selector), &[subject], terms.sort(field)),
                        field,
                    ));
                }
            } else if terms.is_variable(pattern) && !self.solution.contains_key(&pattern) {
                self.solution.insert(pattern, subject);
            } else if self.invert(subject, pattern).is_none() {
                self.other_tests.push(self.problem.terms.equal(subject, pattern));
            }
        }
    }

    /// Solves `subject = pattern`, if that is a sum in which one variable is added or subtracted.
    fn invert(&mut self, subject: TermId, pattern: TermId) -> Option<()> {
        let sort = self.problem.terms.sort(pattern);
        if !self.problem.signature.kind(sort).is_number() {
            return None;
        }
        let form = Linearizer::default().form(&mut self.problem.terms, pattern);
        let open = Vec::from_iter(form.leaves.iter().filter(|(leaf, _)| !self.is_solved(*leaf)));
        let [(variable, slope)] = open[..] else { return None };
        let terms = &mut self.problem.terms;
        if !terms.is_variable(*variable)
            || terms.sort(*variable) != sort
            || slope.abs() != Rational::ONE
        {
            return None;
        }
        let rest = form.plus(&-slope, &Linear::leaf(*variable));
        let value = Linear::leaf(subject).minus(&rest).times(slope).to_term(terms, sort);
        let value = self.solved(value);
        self.solution.insert(*variable, value);
        Some(())
    }
}
