//! A clause compiled to straight-line code, for the searches that evaluate very many of its instances.
//!
//! The code works on registers: first one for each variable, then one for each distinct application.
//! So `p(f(X)) | f(X) != Y` becomes
//!
//! ```text
//! r0 = X    r1 = Y    r2 = f(r0)    r3 = p(r2)    literals: r3 = true, r2 ≠ r1
//! ```
//!
//! An application reads only registers before its own, so one pass from left to right evaluates all.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Clause, Op, SortId, SymbolId, TermId, Terms};

/// The number of a register of a [`CompiledClause`].
pub type Register = usize;

pub struct CompiledClause {
    /// The sort of each variable.
    pub variables: Vec<SortId>,
    /// In the order in which a walk of the literals from left to right completes them.
    pub applications: Vec<Application>,
    pub literals: Vec<CompiledLiteral>,
}

/// A function or a predicate, applied to the contents of registers.
pub struct Application {
    pub symbol: SymbolId,
    pub result: SortId,
    pub args: SmallVec<[Register; 2]>,
}

/// An equation between two registers, or its negation.
#[derive(Clone, Copy)]
pub struct CompiledLiteral {
    pub left: Register,
    /// `None` if `left` holds the application of a predicate, which is compared with 1 for true.
    pub right: Option<Register>,
    pub positive: bool,
}

impl CompiledLiteral {
    /// What `left` is compared with.
    #[inline]
    pub fn right_value<T: From<u8>>(self, value_of: impl FnOnce(Register) -> T) -> T {
        self.right.map_or(T::from(1), value_of)
    }
}

impl CompiledClause {
    pub fn new(terms: &Terms, clause: &Clause) -> CompiledClause {
        let mut registers = FxHashMap::<TermId, Register>::default();
        let mut applications = Vec::new();
        for term in terms.subterms(clause.atoms()) {
            match terms.op(term) {
                Op::Var(number) => {
                    registers.insert(term, number as Register);
                }
                Op::App(symbol) => {
                    let args = terms.args(term).iter().map(|arg| registers[arg]).collect();
                    registers.insert(term, clause.variables.len() + applications.len());
                    applications.push(Application { symbol, result: terms.sort(term), args });
                }
                op => debug_assert_eq!(op, Op::Equal, "a clause has first-order atoms"),
            }
        }
        let mut literals = Vec::with_capacity(clause.literals.len());
        for literal in &clause.literals {
            let (left, right) = match (terms.op(literal.atom), terms.args(literal.atom)) {
                (Op::Equal, [left, right]) => (registers[left], Some(registers[right])),
                _ => (registers[&literal.atom], None),
            };
            literals.push(CompiledLiteral { left, right, positive: literal.positive });
        }
        let compiled =
            CompiledClause { variables: clause.variables.clone(), applications, literals };
        compiled.check_invariants();
        compiled
    }

    pub fn register_count(&self) -> usize {
        self.variables.len() + self.applications.len()
    }

    /// The application that fills `register`, unless that is a variable's.
    #[inline]
    pub fn application(&self, register: Register) -> Option<&Application> {
        let index = register.checked_sub(self.variables.len())?;
        Some(&self.applications[index])
    }

    /// The symbols that the clause mentions, with repeats.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + '_ {
        self.applications.iter().map(|application| application.symbol)
    }

    /// Whether the instance is true whose registers have these values.
    #[inline]
    pub fn holds(&self, registers: &[u8]) -> bool {
        self.literals.iter().any(|literal| {
            let right = literal.right_value(|right| registers[right]);
            (registers[literal.left] == right) == literal.positive
        })
    }

    fn check_invariants(&self) {
        for (own, application) in (self.variables.len()..).zip(&self.applications) {
            debug_assert!(application.args.iter().all(|&arg| arg < own));
        }
        for literal in &self.literals {
            debug_assert_eq!(
                literal.right.is_none(),
                self.application(literal.left).is_some_and(|it| it.result == SortId::BOOL)
            );
        }
    }
}
