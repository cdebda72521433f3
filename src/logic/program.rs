//! A clause as straight-line code, for those who evaluate very many of its instances.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Clause, Op, SymbolId, TermId, Terms};

/// Works on slots: first the clause's variables, then one for each application.
pub struct Program {
    pub variables: usize,
    /// Each with the slots of its arguments, which come before its own.
    pub applications: Vec<(SymbolId, SmallVec<[usize; 2]>)>,
    pub literals: Vec<Comparison>,
}

/// A literal: the slots of the sides of an equation, or that of an atom, whose value for true is 1.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub left: usize,
    pub right: Option<usize>,
    pub positive: bool,
}

impl Program {
    pub fn new(terms: &Terms, clause: &Clause) -> Program {
        let variables = clause.variables.len();
        let (mut slots, mut applications) = (FxHashMap::<TermId, usize>::default(), Vec::new());
        for term in terms.subterms(clause.atoms()) {
            if let Op::Var(number) = terms.op(term) {
                slots.insert(term, number as usize);
            } else if let Some(symbol) = terms.head(term) {
                slots.insert(term, variables + applications.len());
                applications
                    .push((symbol, terms.args(term).iter().map(|arg| slots[arg]).collect()));
            }
        }
        let literals = clause.literals.iter().map(|literal| {
            let (left, right) = match *terms.args(literal.atom) {
                [left, right] if terms.op(literal.atom) == Op::Equal => (left, Some(right)),
                _ => (literal.atom, None),
            };
            Comparison {
                left: slots[&left],
                right: right.map(|right| slots[&right]),
                positive: literal.positive,
            }
        });
        Program { variables, applications, literals: literals.collect() }
    }

    /// Whether the instance is true whose slots have these values.
    pub fn holds(&self, slots: &[u8]) -> bool {
        self.literals
            .iter()
            .any(|l| (slots[l.left] == l.right.map_or(1, |right| slots[right])) == l.positive)
    }
}
