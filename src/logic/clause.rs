//! Clauses: universally closed disjunctions of literals.
//!
//! An atom is a predicate application or an equation, over terms made of variables and function
//! applications alone. No variable and no argument has the sort of the truth values.

use rustc_hash::FxHashMap;

use super::{Op, Signature, SortId, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub atom: TermId,
    pub positive: bool,
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { positive: !self.positive, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub literals: Vec<Literal>,
    /// The sort of each variable, by its number. Every one of them occurs.
    pub variables: Vec<SortId>,
}

impl Clause {
    /// The clause of `literals`, with its variables numbered by first occurrence.
    pub fn new(terms: &mut Terms, mut literals: Vec<Literal>) -> Clause {
        let open = literals.iter().map(|literal| literal.atom).filter(|&a| !terms.is_ground(a));
        let mut variables = Vec::new();
        let mut images = FxHashMap::default();
        for term in terms.subterms(open) {
            if let Op::Var(_) = terms.op(term) {
                images.insert(term, terms.variable(variables.len() as u32, terms.sort(term)));
                variables.push(terms.sort(term));
            }
        }
        if images.iter().any(|(variable, image)| variable != image) {
            for literal in &mut literals {
                literal.atom = terms.replace(literal.atom, &mut images);
            }
        }
        Clause { literals, variables }
    }

    pub fn atoms(&self) -> impl Iterator<Item = TermId> + '_ {
        self.literals.iter().map(|literal| literal.atom)
    }
}

#[derive(Clone, Debug, Default)]
pub struct ClauseSet {
    pub signature: Signature,
    pub terms: Terms,
    pub clauses: Vec<Clause>,
}
