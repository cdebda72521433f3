//! A saturation of unit clauses as a rewrite system, in which people can compute.
//!
//! Its equations are then ground convergent. The elements of the model are the ground normal forms,
//! and an atom is true if it rewrites to `⊤`.

use super::bank_for;
use super::clauses::{ClauseBase, import};
use super::ordering::Order;
use super::rewriting::{NormalForms, Rewriter};
use super::terms::Literal;
use crate::answer::saturation::Saturation;
use crate::logic::{ClauseSet, TermId, Terms};
use crate::stop::Stop;

/// Its terms are over the signature of the saturation.
pub struct RewriteSystem {
    pub terms: Terms,
    pub equations: Vec<Equation>,
    /// The ground negative unit clauses of the input.
    pub disequations: Vec<Disequation>,
}

pub struct Equation {
    pub left: TermId,
    pub right: TermId,
    /// Whether the left side is the greater in every instance.
    pub is_oriented: bool,
}

pub struct Disequation {
    pub sides: [TermId; 2],
    pub normal_forms: [TermId; 2],
}

impl RewriteSystem {
    /// The system of a saturation that has been verified against `input`, if its clauses are units.
    pub fn new(input: &ClauseSet, saturation: &Saturation) -> Option<RewriteSystem> {
        if saturation.clauses.iter().any(|it| it.clause.literals.len() > 1) {
            return None;
        }
        let mut bank = bank_for(input, saturation).ok()?;
        let base = ClauseBase::new(&mut bank, saturation).ok()?;
        let mut equations = Vec::new();
        for literal in base.clauses.iter().map(|clause| clause.literals[0]).filter(|it| it.positive)
        {
            let descends = |it: &Literal| Order::new(&bank).greater(it.left, it.right);
            let oriented = literal.both_ways().into_iter().find(descends);
            let Literal { left, right, .. } = oriented.unwrap_or(literal);
            equations.push(Equation { left, right, is_oriented: oriented.is_some() });
        }

        let (known, stop) = (&mut NormalForms::default(), &Stop::default());
        let mut rewriter = Rewriter { bank: &mut bank, base: &base, chain: &[], known, stop };
        let mut disequations = Vec::new();
        for clause in input.clauses.iter().filter(|clause| clause.variables.is_empty()) {
            if let [literal] = import(rewriter.bank, &input.terms, &clause.literals, 0).ok()?[..]
                && !literal.positive
            {
                let sides = literal.sides();
                let normal_forms = sides.map(|side| rewriter.normal_form(side));
                disequations.push(Disequation { sides, normal_forms });
            }
        }
        Some(RewriteSystem { terms: Terms::clone(&bank), equations, disequations })
    }
}
