//! Restates axioms that no finite table can satisfy, so that a search finds an infinite model.
//!
//! A sort into which an infinite one is injected becomes a datatype, and a function that axioms give
//! case by case gets a definition. Lemmas are left out. These are guesses at what the axioms mean.
//! So a refutation of the
//! result says nothing, and a model of it counts only once the checker accepts it for the input.
//! The checker proves that the new definitions terminate, and that the axioms follow from them.
//!
//! The result has the sorts, symbols and terms of the input, and some more symbols and terms. A
//! model comes back by [`Model::detached`](crate::answer::model::Model::detached).

mod cases;
mod definitions;
mod injections;
mod lemmas;

use std::sync::Arc;

use crate::logic::{
    Formula, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId, Terms, TheoryOp,
};
use crate::stop::{Stop, Stopped};

#[derive(Clone, Debug)]
pub struct Restatement(pub Arc<Problem>);

/// A problem is restated once, and all searches share the result.
impl PartialEq for Restatement {
    fn eq(&self, other: &Restatement) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Restatement {
    /// `None` if there is nothing to restate. Sorts change only if they `may_be_infinite`.
    pub fn new(
        input: &Problem,
        may_be_infinite: bool,
        stop: &Stop,
    ) -> Result<Option<Restatement>, Stopped> {
        let mut problem = input.clone();
        let rules = cases::rules(&mut problem, stop)?;
        let mut constructors = cases::Constructors::new();
        let mut terms = (0..input.terms.count()).map(TermId::new);
        let bounds_a_size =
            terms.any(|it| matches!(input.terms.op(it), Op::Theory(TheoryOp::AtMost(_))));
        if may_be_infinite && !bounds_a_size {
            constructors = injections::interpret(&mut problem, &rules);
        }
        let mut equations = injections::equations(&mut problem, &constructors);
        equations.extend(definitions::define(&mut problem, &rules, &constructors, stop)?);
        let first_new = input.signature.symbols.next_idx();
        if !lemmas::drop_lemmas(&mut problem, &equations, first_new) && equations.is_empty() {
            return Ok(None);
        }
        // Of several axioms that could define a function, macro expansion takes the first.
        let formula = |body| Formula { name: "definition".into(), role: Role::Axiom, body };
        problem.formulas.raw.splice(..0, equations.into_iter().map(formula));
        Ok(Some(Restatement(Arc::new(problem))))
    }
}

/// Adds a symbol that the model shows. SMT-LIB leaves the names that start with `@` to solvers.
fn declare(
    problem: &mut Problem,
    stem: &str,
    arguments: Vec<SortId>,
    result: SortId,
    kind: SymbolKind,
) -> SymbolId {
    let symbols = &mut problem.signature.symbols;
    let mut name = format!("@{}", stem.trim_start_matches('@'));
    while symbols.iter().any(|symbol| symbol.name == name) {
        name.push('_');
    }
    symbols.push(Symbol { name, arguments, result, kind })
}

/// `symbol` applied to new variables.
fn most_general_call(problem: &mut Problem, symbol: SymbolId) -> TermId {
    let (declared, terms) = (&problem.signature.symbols[symbol], &mut problem.terms);
    let parameters = Vec::from_iter(declared.arguments.iter().map(|&it| terms.fresh_variable(it)));
    terms.make(Op::App(symbol), &parameters, declared.result)
}

/// The formula that `call` is `body`, for all arguments.
fn defining_equation(terms: &mut Terms, call: TermId, body: TermId) -> TermId {
    let equation = terms.equal(call, body);
    terms.quantify(Op::Forall, &terms.owned_args(call), equation)
}
