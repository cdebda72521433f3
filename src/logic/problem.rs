//! A problem as it was read: closed formulas with their names and roles.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use index_vec::IndexVec;

use super::{Formula, FormulaId, Op, Role, Signature, SortId, SymbolId, TermId, Terms, Wording};

/// The input language, which is also the language of the answer unless the user asks for another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// TPTP's CNF and FOF.
    #[default]
    UntypedTptp,
    /// TPTP's TF0.
    TypedTptp,
    Smtlib,
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub language: Language,
    pub signature: Signature,
    pub terms: Terms,
    pub formulas: IndexVec<FormulaId, Formula>,
    /// Some axiom may not have been meant as one. A model still stands, but a refutation does not.
    pub has_doubtful_axiom: bool,
    /// The formulas say less than the input did. A refutation still stands, but a model does not.
    pub is_weakened: bool,
    /// The formulas to blame for that, where the reader has noted them.
    pub weakened_formulas: BTreeSet<FormulaId>,
    /// The sorts with a sort parameter, which a script keeps for later and no formula mentions.
    pub open_sorts: BTreeSet<SortId>,
    /// What the user calls the variables of a quantified formula, where the reader has noted it.
    pub bound_names: BTreeMap<TermId, Vec<String>>,
    /// The text of a TPTP problem, where the reader was asked to keep it.
    pub wording: Option<Arc<Wording>>,
    /// The user's triggers for a quantified formula: alternatives, each of one or more terms.
    pub patterns: BTreeMap<TermId, Vec<Vec<TermId>>>,
    /// The functions that the user defines by recursion. Each equation is among the formulas too.
    pub recursive: BTreeMap<SymbolId, TermId>,
    /// The user's names that look like those of a model's elements. Not all of them are symbols.
    pub taken_names: Vec<String>,
    /// The names that an SMT-LIB script gives to several functions. Not all of those are symbols.
    pub overloaded_names: BTreeSet<String>,
}

impl Problem {
    /// Whether any sort or operator is interpreted, beyond the truth values and equality.
    pub fn has_theories(&self) -> bool {
        let mut terms = (0..self.terms.count()).map(TermId::new);
        !self.signature.theory_sorts.is_empty()
            || terms.any(|term| matches!(self.terms.op(term), Op::Theory(_)))
    }

    pub fn has_conjecture(&self) -> bool {
        self.conjectures().next().is_some()
    }

    /// The formulas that a model makes true.
    pub fn assertions(&self) -> impl Iterator<Item = &Formula> {
        self.formulas.iter().filter(|formula| formula.role != Role::Conjecture)
    }

    /// The formulas of which a model makes at least one false.
    pub fn conjectures(&self) -> impl Iterator<Item = &Formula> {
        self.formulas.iter().filter(|formula| formula.role == Role::Conjecture)
    }
}
