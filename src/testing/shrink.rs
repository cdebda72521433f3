//! Runs a property on a case, and shrinks the case if the property fails.
//!
//! A property fails by panicking, so the assertions within the solver count too. Shrinking takes
//! one simplification after another, as long as the property still panics at the same line. It drops
//! formulas and flags, puts tunables back to their defaults, and replaces subterms by smaller ones.
//! The signature stays, so a planted model is still a structure for the problem.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::script;
use crate::logic::{FreeVariables, Op, Problem, SortId, TermId, Terms};
use crate::tunables::Tunables;

/// All that a run of the solver depends on.
#[derive(Clone)]
pub struct Case {
    pub problem: Problem,
    /// Each with its value, as in `--max-size 2`.
    flags: Vec<String>,
    tunables: Tunables,
}

struct FailedCase {
    /// The place of the panic in the source.
    location: String,
    message: String,
}

impl Case {
    /// The tunables are drawn from `seed`.
    pub fn new(problem: &Problem, flags: &str, seed: u64) -> Case {
        Case {
            problem: problem.clone(),
            flags: flags.split("--").skip(1).map(|flag| format!("--{}", flag.trim())).collect(),
            // The problem may have been drawn from the same seed.
            tunables: Tunables::random(&mut Rng::with_seed(seed).fork()),
        }
    }

    pub fn flags(&self) -> String {
        self.flags.join(" ")
    }

    /// Runs `property` with the tunables in force. If it panics, so does this, with a small case.
    pub fn check<T>(&self, property: impl Fn(&Case) -> T) -> T {
        match self.attempt(&property) {
            Ok(outcome) => outcome,
            Err(failure) => {
                let (case, FailedCase { location, message }) = self.shrink(&property, failure);
                panic!("{message}\nat {location}, on this case:\n{case}");
            }
        }
    }

    fn attempt<T>(&self, property: &impl Fn(&Case) -> T) -> Result<T, FailedCase> {
        self.tunables.apply(|| catch_quietly(|| property(self)))
    }

    fn shrink<T>(
        &self,
        property: &impl Fn(&Case) -> T,
        mut failure: FailedCase,
    ) -> (Case, FailedCase) {
        let mut case = self.clone();
        'simplify: loop {
            for simpler in case.simplifications() {
                if let Err(again) = simpler.attempt(property)
                    && again.location == failure.location
                {
                    (case, failure) = (simpler, again);
                    continue 'simplify;
                }
            }
            return (case, failure);
        }
    }

    /// The cases that are simpler by one step, the largest steps first.
    fn simplifications(&self) -> Vec<Case> {
        let mut simpler = Vec::new();
        for id in self.problem.formulas.indices() {
            let mut case = self.clone();
            case.problem.formulas.remove(id);
            simpler.push(case);
        }
        for index in 0..self.flags.len() {
            let mut case = self.clone();
            case.flags.remove(index);
            simpler.push(case);
        }
        for tunables in self.tunables.simplifications() {
            simpler.push(Case { tunables, ..self.clone() });
        }
        let mut problem = self.problem.clone();
        for id in problem.formulas.indices() {
            for body in smaller_formulas(problem.formulas[id].body, &mut problem.terms) {
                let mut case = Case { problem: problem.clone(), ..self.clone() };
                case.problem.formulas[id].body = body;
                simpler.push(case);
            }
        }
        simpler
    }
}

/// The closed formulas that result from making one subterm of `formula` smaller, outermost first.
fn smaller_formulas(formula: TermId, terms: &mut Terms) -> Vec<TermId> {
    let mut formulas = Vec::new();
    let mut free_variables = FreeVariables::default();
    for subterm in terms.subterms([formula]).into_iter().rev() {
        for image in smaller_terms(subterm, terms) {
            let smaller = terms.replace(formula, &mut FxHashMap::from_iter([(subterm, image)]));
            if free_variables.of(terms, smaller).is_empty() {
                formulas.push(smaller);
            }
        }
    }
    formulas
}

/// Truth values, subterms of the same sort, and the term with one argument or variable less.
fn smaller_terms(term: TermId, terms: &mut Terms) -> Vec<TermId> {
    let (op, sort, args) = (terms.op(term), terms.sort(term), terms.owned_args(term));
    if args.is_empty() {
        return Vec::new();
    }
    let mut smaller = Vec::new();
    if sort == SortId::BOOL {
        smaller.extend([TermId::FALSE, TermId::TRUE]);
    }
    let below = terms.subterms(args.iter().copied());
    smaller.extend(below.into_iter().filter(|&subterm| terms.sort(subterm) == sort));
    let removable = match op {
        _ if args.len() <= 2 => 0,
        Op::And | Op::Or | Op::Distinct => args.len(),
        Op::Forall | Op::Exists => args.len() - 1,
        _ => 0,
    };
    for index in 0..removable {
        let mut fewer = args.clone();
        fewer.remove(index);
        smaller.push(terms.make(op, &fewer, sort));
    }
    smaller
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "; flags: {}", self.flags())?;
        for (name, value) in self.tunables.changes() {
            writeln!(out, "; tunable: {name} = {value}")?;
        }
        out.write_str(&script(&self.problem))
    }
}

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static FIRST_FAILURE: RefCell<Option<FailedCase>> = const { RefCell::new(None) };
}

/// Catches a panic of `run` without printing it. The failure is the first panic within `run`, even
/// one that the portfolio has caught in between.
fn catch_quietly<T>(run: impl FnOnce() -> T) -> Result<T, FailedCase> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CATCHING.get() {
                return usual_hook(info);
            }
            let location = info.location().map(ToString::to_string).unwrap_or_default();
            let formatted = info.payload().downcast_ref::<String>().map(String::as_str);
            let message = formatted.or(info.payload().downcast_ref().copied()).unwrap_or_default();
            FIRST_FAILURE.with_borrow_mut(|first| {
                first.get_or_insert(FailedCase { location, message: message.into() });
            });
        }));
    });
    let was_catching = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(run));
    IS_CATCHING.set(was_catching);
    let failure = FIRST_FAILURE.take();
    outcome.map_err(|_| failure.expect("the hook has seen the panic"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{
        has_model, random_problem, random_theory_problem, read_smtlib, seeds, with_bounded_integers,
    };
    use crate::tunables::tunables;

    fn report(case: &Case, property: impl Fn(&Case)) -> String {
        catch_quietly(|| case.check(property)).expect_err("the property fails").message
    }

    const PROBLEM: &str = "(declare-sort U 0) (declare-const a U) (declare-const q Bool)
        (declare-fun f (U) U) (declare-fun p (U) Bool)
        (assert (or q (p a)))
        (assert (forall ((x U) (y U)) (or (= x y) (and q (p (f (f x))) (p y)) (not q))))
        (assert (= (f a) a))";

    fn has_term(problem: &Problem, test: impl Fn(&Terms, TermId) -> bool) -> bool {
        let subterms = problem.terms.subterms(problem.formulas.iter().map(|formula| formula.body));
        subterms.into_iter().any(|term| test(&problem.terms, term))
    }

    #[test]
    fn only_what_a_failure_needs_is_left_of_formulas_terms_flags_and_tunables() {
        let tunables_drawn =
            Tunables { multi_triggers: 1, generation_cost: 9, ..Tunables::DEFAULT };
        let flags = "--jobs 1 --max-size 2 --proof";
        let case = Case { tunables: tunables_drawn, ..Case::new(&read_smtlib(PROBLEM), flags, 0) };
        let report = report(&case, |case| {
            let is_open_function = |terms: &Terms, term| {
                terms.head(term).is_some()
                    && terms.sort(term) != SortId::BOOL
                    && !terms.is_ground(term)
            };
            let is_hit = has_term(&case.problem, is_open_function)
                && case.flags().contains("--max-size 2")
                && tunables().generation_cost == 9;
            assert!(!is_hit, "planted");
        });
        let expected = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun p (U) Bool)
            (assert (forall ((x U)) (p (f x))))";
        let (head, problem) = report.split_once("(declare-sort").unwrap();
        assert!(head.starts_with("planted\nat src/testing/shrink.rs:"), "{report}");
        assert!(
            head.ends_with(":\n; flags: --max-size 2\n; tunable: generation_cost = 9\n"),
            "{report}"
        );
        assert_eq!(format!("(declare-sort{problem}"), script(&read_smtlib(expected)));
    }

    #[test]
    fn shrinking_does_not_stray_to_another_failure() {
        let report = report(&Case::new(&read_smtlib(PROBLEM), "", 0), |case| {
            assert!(case.problem.formulas.len() > 1, "the other failure");
            panic!("the first failure");
        });
        assert!(report.starts_with("the first failure"), "{report}");
        assert_eq!(report.matches("(assert").count(), 2, "{report}");
    }

    #[test]
    fn a_printed_problem_has_the_models_of_the_original() {
        for seed in seeds(60) {
            let with_theories = with_bounded_integers(&random_theory_problem(seed));
            for problem in [random_problem(seed), with_theories] {
                let text = script(&problem);
                if let Some(expected) = has_model(&problem, 1, 1) {
                    assert_eq!(has_model(&read_smtlib(&text), 1, 1), Some(expected), "{text}");
                }
            }
        }
    }
}
