//! Confirms that a set of clauses is saturated and implies the input's clauses, which then have a
//! model (Bachmair and Ganzinger, Rewrite-based equational theorem proving with selection and
//! simplification, 1994).
//!
//! An atom `P` is read as the equation `P = ⊤`, so resolution and factoring are special cases of the
//! rules in [`inferences`]. Ground terms are those of the signature, with a new least constant for
//! each sort that has none. Every comparison made here is stable under substitution, so it holds
//! for those terms too.
//!
//! # Why the clauses have a model
//!
//! Go through their ground instances in ascending order, and build a rewrite system `R`. An instance
//! `l = r ∨ D` adds the rule `l → r` if nothing is selected in it, `l = r` is strictly maximal,
//! `l > r`, `l` is irreducible so far, the instance is false so far, and `D` stays false. `R` is
//! convergent, and its normal forms are the elements of the model.
//!
//! Suppose that `C` is the least instance that is false in `R`. Its variables stand for normal
//! forms, or a smaller instance would be false. It is not empty, so it is the main premise of an
//! inference whose side premise, if any, has added a rule. The conclusion is false and smaller than
//! `C`. But [`redundancy`] shows that it follows from instances that are *smaller than `C`*, and all
//! those are true. So there is no such `C`.
//!
//! The clauses need not follow from the input, and may have symbols of their own. They only have to
//! imply it, which any of their instances may show.
//!
//! All sorts are uninterpreted here. What makes a sort finite or its objects distinct must be among
//! the input's clauses, and the caller rules out theories with [`is_applicable`].

mod clauses;
mod closure;
mod index;
mod inferences;
mod obligation;
mod ordering;
mod redundancy;
mod rewriting;
mod system;
mod terms;
#[cfg(test)]
mod tests;

use self::clauses::{ClauseBase, import};
use self::obligation::Obligation;
use self::redundancy::RedundancyProver;
pub use self::system::{Disequation, Equation, RewriteSystem};
use self::terms::Bank;
use crate::answer::saturation::Saturation;
use crate::logic::{ClauseSet, Problem, Signature};
use crate::stop::{Stop, Stopped};

/// What has been shown of a saturation that is accepted.
#[derive(Clone, Copy, Debug)]
pub struct InferenceCounts {
    pub clauses: usize,
    pub inputs: usize,
    pub inferences: usize,
}

/// Clauses are given by their positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// It breaks a rule of the calculus, for this reason.
    Malformed(&'static str),
    /// This clause of the input is not shown to follow.
    Input(usize),
    /// This inference is not shown to be redundant.
    Inference {
        rule: &'static str,
        main: usize,
        side: Option<usize>,
    },
    /// Some term is too large to be treated as a tree.
    TooLarge,
    Stopped,
}

impl From<Stopped> for Rejection {
    fn from(_: Stopped) -> Rejection {
        Rejection::Stopped
    }
}

/// Whether a model of the clauses of `problem`, of any size, is a model of what the user wrote.
pub fn is_applicable(problem: &Problem) -> bool {
    !problem.has_theories() && !problem.is_weakened
}

/// Checks that `saturation` shows `input` to have a model.
pub fn verify(
    input: &ClauseSet,
    saturation: &Saturation,
    stop: &Stop,
) -> Result<InferenceCounts, Rejection> {
    let mut bank = bank_for(input, saturation)?;
    let base = ClauseBase::new(&mut bank, saturation)?;
    let mut prover = RedundancyProver::new(bank, &base, stop);
    for (position, clause) in input.clauses.iter().enumerate() {
        let literals = import(&mut prover.bank, &input.terms, &clause.literals, 0)?;
        if !prover.discharge(&Obligation::to_imply(literals))? {
            return Err(Rejection::Input(position));
        }
        prover.collect_garbage();
    }
    let mut count = 0;
    for main in 0..base.clauses.len() {
        stop.check()?;
        for inference in inferences::with_main_premise(&mut prover.bank, &base, main, stop)? {
            if !prover.discharge(&inference.obligation)? {
                return Err(Rejection::Inference {
                    rule: inference.rule,
                    main,
                    side: inference.side,
                });
            }
            count += 1;
        }
        prover.collect_garbage();
    }
    Ok(InferenceCounts {
        clauses: base.clauses.len(),
        inputs: input.clauses.len(),
        inferences: count,
    })
}

/// An empty bank, if the signature and the ordering of `saturation` are fit for `input`.
fn bank_for<'a>(input: &ClauseSet, saturation: &'a Saturation) -> Result<Bank<'a>, Rejection> {
    let Saturation { signature, ordering, .. } = saturation;
    if !input.signature.theory_sorts.is_empty() {
        return Err(Rejection::Malformed("the problem has theories"));
    }
    if !extends(signature, &input.signature) {
        return Err(Rejection::Malformed("its symbols are not those of the problem"));
    }
    ordering::admit(signature, ordering).map_err(Rejection::Malformed)?;
    Ok(Bank::new(signature, ordering))
}

fn extends(larger: &Signature, smaller: &Signature) -> bool {
    let mut pairs = larger.symbols.iter().zip(&smaller.symbols);
    larger.symbols.len() >= smaller.symbols.len()
        && pairs.all(|(one, other)| one.arguments == other.arguments && one.result == other.result)
}
