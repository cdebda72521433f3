//! Axiom selection in the manner of SInE.
//!
//! An axiom is taken to be about its rarest symbols. Starting from the symbols of the goal, each
//! step takes the axioms that are about a symbol reached so far, and reaches all of their symbols.

use index_vec::{IndexVec, index_vec};

use crate::logic::{FormulaId, Op, Problem, Role, SymbolId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    /// An axiom is also about the symbols that occur this many times as often as its rarest.
    pub tolerance: f32,
    pub depth: u32,
}

impl Selection {
    /// The goal and the axioms that it calls for, in ascending order.
    pub fn apply(self, problem: &Problem) -> Vec<FormulaId> {
        let Problem { terms, formulas, signature, .. } = problem;
        let symbols: IndexVec<FormulaId, Vec<SymbolId>> = (formulas.iter())
            .map(|formula| {
                let subterms = terms.subterms([formula.body]);
                let mut symbols: Vec<_> = subterms.iter().filter_map(|&t| terms.head(t)).collect();
                symbols.sort_unstable();
                symbols.dedup();
                symbols
            })
            .collect();
        let mut occurrences: IndexVec<SymbolId, u32> = index_vec![0; signature.symbols.len()];
        symbols.iter().flatten().for_each(|&symbol| occurrences[symbol] += 1);
        let mut about: IndexVec<SymbolId, Vec<FormulaId>> =
            index_vec![Vec::new(); occurrences.len()];
        for (id, symbols) in symbols.iter_enumerated() {
            let rarest = symbols.iter().map(|&symbol| occurrences[symbol]).min().unwrap_or(0);
            let is_topic =
                |&&s: &&SymbolId| occurrences[s] as f32 <= self.tolerance * rarest as f32;
            symbols.iter().filter(is_topic).for_each(|&symbol| about[symbol].push(id));
        }
        let mut is_taken: IndexVec<FormulaId, bool> = symbols.iter().map(Vec::is_empty).collect();
        let mut frontier = goal(problem);
        for _ in 0..=self.depth {
            frontier.retain(|&id| !std::mem::replace(&mut is_taken[id], true));
            let reached = frontier.iter().flat_map(|&id| &symbols[id]);
            frontier = reached.flat_map(|&symbol| std::mem::take(&mut about[symbol])).collect();
        }
        formulas.indices().filter(|&id| is_taken[id]).collect()
    }
}

/// The formulas that state or deny what is to be proved.
///
/// Where none is marked, it is a denial at either end, as scripts have it, or else the last one.
pub fn goal(problem: &Problem) -> Vec<FormulaId> {
    let formulas = &problem.formulas;
    let is_marked =
        |&id: &FormulaId| matches!(formulas[id].role, Role::Conjecture | Role::NegatedConjecture);
    let marked: Vec<FormulaId> = formulas.indices().filter(is_marked).collect();
    if !marked.is_empty() {
        return marked;
    }
    let ends = [formulas.indices().next(), formulas.indices().next_back()];
    let is_denial = |&id: &FormulaId| problem.terms.op(formulas[id].body) == Op::Not;
    ends.into_iter().flatten().rfind(is_denial).or(ends[1]).into_iter().collect()
}
