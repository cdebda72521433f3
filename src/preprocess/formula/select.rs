//! Axiom selection in the manner of SInE.
//!
//! An axiom is triggered by its rarest symbols. Starting from the symbols of the goal, each step
//! takes the axioms that a symbol reached so far triggers, and reaches all of their symbols.

use index_vec::{IndexVec, index_vec};

use crate::logic::{FormulaId, Op, Problem, Role, SymbolId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    /// An axiom is also triggered by the symbols that occur this many times as often as its rarest.
    pub tolerance: f32,
    pub depth: u32,
}

impl Selection {
    /// The goal and the axioms that it calls for, in ascending order.
    pub fn apply(self, problem: &Problem) -> Vec<FormulaId> {
        let distances = self.distances(problem);
        problem.formulas.indices().filter(|&id| distances[id].is_some()).collect()
    }

    /// After how many steps each formula is taken, if it is. One without symbols needs none.
    pub fn distances(self, problem: &Problem) -> IndexVec<FormulaId, Option<u32>> {
        let symbols = symbols_by_formula(problem);
        let mut triggered = self.triggered_axioms(&symbols, problem.signature.symbols.len());
        let mut distances: IndexVec<FormulaId, Option<u32>> =
            symbols.iter().map(|symbols| symbols.is_empty().then_some(0)).collect();
        let (mut frontier, mut steps) = (goal(problem), 0);
        while steps <= self.depth && !frontier.is_empty() {
            let mut next = Vec::new();
            for formula in frontier {
                if distances[formula].is_none() {
                    distances[formula] = Some(steps);
                    for &symbol in &symbols[formula] {
                        next.append(&mut triggered[symbol]);
                    }
                }
            }
            (frontier, steps) = (next, steps + 1);
        }
        distances
    }

    /// For each symbol, the formulas that it triggers.
    fn triggered_axioms(
        self,
        symbols: &IndexVec<FormulaId, Vec<SymbolId>>,
        symbol_count: usize,
    ) -> IndexVec<SymbolId, Vec<FormulaId>> {
        let mut occurrences: IndexVec<SymbolId, u32> = index_vec![0; symbol_count];
        for &symbol in symbols.iter().flatten() {
            occurrences[symbol] += 1;
        }
        let mut triggered = index_vec![Vec::new(); symbol_count];
        for (formula, symbols) in symbols.iter_enumerated() {
            let rarest = symbols.iter().map(|&symbol| occurrences[symbol]).min().unwrap_or(0);
            for &symbol in symbols {
                if occurrences[symbol] as f32 <= self.tolerance * rarest as f32 {
                    triggered[symbol].push(formula);
                }
            }
        }
        triggered
    }
}

fn symbols_by_formula(problem: &Problem) -> IndexVec<FormulaId, Vec<SymbolId>> {
    let mut by_formula = IndexVec::new();
    for formula in &problem.formulas {
        let subterms = problem.terms.subterms([formula.body]);
        let mut symbols: Vec<SymbolId> =
            subterms.iter().filter_map(|&term| problem.terms.head(term)).collect();
        symbols.sort_unstable();
        symbols.dedup();
        by_formula.push(symbols);
    }
    by_formula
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
