//! The clauses with which a search starts, and the constants that name their ground terms.

use rustc_hash::FxHashMap;

use super::clause::{Clause, Lineage};
use super::derivation::Recorder;
use super::strategy::{NamedTerms, Strategy};
use super::term::{Head, Term, TermCell, arguments, close, literals, push_equation};
use super::translate::TermTranslator;
use crate::answer::proof::Rule;
use crate::logic::{SymbolId, Terms};
use crate::preprocess::TracedClauses;
use crate::sat::cdcl::trace::Trace;
use crate::stop::{Stop, Stopped};

pub struct InputClauses {
    pub clauses: Vec<Clause>,
    /// The equations of the names. The symbols from `first_name` on are those names.
    pub definitions: Vec<Clause>,
    pub first_name: SymbolId,
    /// Whether no clause had to be left out.
    pub is_complete: bool,
    pub has_equations: bool,
    pub recorder: Recorder,
    pub trace: Trace,
}

impl InputClauses {
    pub fn new(
        form: &TracedClauses,
        strategy: &Strategy,
        stop: &Stop,
    ) -> Result<InputClauses, Stopped> {
        // Only a proof refers to the terms of the input.
        let terms = if form.trace.is_detailed() { form.terms.clone() } else { Terms::default() };
        let mut translator =
            TermTranslator::new(form.signature.clone(), terms, strategy.is_right_to_left);
        let mut clauses = Vec::new();
        for traced in &form.clauses {
            stop.check()?;
            if let Some(cells) = translator.import(&form.terms, &traced.clause.literals) {
                let (generation, is_from_goal) = (traced.distance, traced.distance == 0);
                let lineage = Lineage { generation, is_from_goal, ..Lineage::default() };
                clauses.push(Clause { cells: cells.into(), lineage, origin: traced.origin });
            }
        }
        let is_equation = |cell: &TermCell| cell.head.is_positive_equality();
        let mut input = InputClauses {
            has_equations: clauses.iter().any(|clause| clause.cells.iter().any(is_equation)),
            is_complete: clauses.len() == form.clauses.len(),
            clauses: Vec::new(),
            definitions: Vec::new(),
            first_name: translator.signature.symbols.next_idx(),
            recorder: Recorder::new(translator),
            trace: form.trace.clone(),
        };
        let mut names = FxHashMap::default();
        for clause in &clauses {
            let is_named = match strategy.named_terms {
                NamedTerms::None => false,
                NamedTerms::OfGoal => clause.lineage.is_from_goal,
                NamedTerms::All => true,
            };
            if is_named && input.has_equations {
                for term in literals(&clause.cells).flat_map(arguments) {
                    input.name_ground_terms(term, &clause.lineage, &mut names);
                }
            }
        }
        Ok(InputClauses { clauses, ..input })
    }

    /// Names the ground subterms of `term`. Returns its constant, if it is ground itself.
    fn name_ground_terms(
        &mut self,
        term: &Term,
        lineage: &Lineage,
        names: &mut FxHashMap<Vec<TermCell>, TermCell>,
    ) -> Option<TermCell> {
        if term.len() == 1 {
            return Some(term[0]).filter(|cell| !cell.head.is_variable());
        }
        let parts: Vec<Option<TermCell>> =
            arguments(term).map(|part| self.name_ground_terms(part, lineage, names)).collect();
        let mut flat: Vec<TermCell> =
            [Some(term[0])].into_iter().chain(parts).collect::<Option<_>>()?;
        close(&mut flat, 0);
        Some(*names.entry(flat).or_insert_with_key(|flat| self.define(flat, lineage)))
    }

    fn define(&mut self, term: &Term, lineage: &Lineage) -> TermCell {
        let signature = &mut self.recorder.translator.signature;
        let sort = signature.symbols[term[0].head.symbol()].result;
        let symbol = signature.introduce("term", Vec::new(), sort);
        let (name, mut cells) = (TermCell::leaf(Head::of(symbol)), Vec::new());
        push_equation(&mut cells, Head::equality(sort), &[name], term);
        let origin =
            self.recorder.derive(&mut self.trace, &cells, lineage, Rule::Define(symbol), &[]);
        self.definitions.push(Clause { cells: cells.into(), lineage: lineage.clone(), origin });
        name
    }
}
