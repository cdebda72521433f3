//! Reads a satisfying assignment as cells of tables, and finds the Ackermann constraints that it
//! breaks (Janota and Suda, section 4.2).
//!
//! A nested term `f(t1, …, tk)` *denotes* the cell `f(d1, …, dk)` if each `ti` has the value `di`. The
//! assignment is congruent if all terms that denote one cell have one value.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::encoding::{Encoding, GroundArg, GroundId};
use crate::answer::model::Element;
use crate::candidate::Samples;
use crate::logic::{SortId, SymbolId};
use crate::search::Work;

type CellArgs = SmallVec<[GroundArg; 3]>;

/// A nested term that disagrees with the cell that it denotes, or with another term that does.
pub struct CongruenceViolation {
    pub nested: GroundId,
    pub cell_args: CellArgs,
}

/// The first nested term to denote a cell that has no variables of its own.
struct CellRepresentative {
    term: GroundId,
    is_reported: bool,
}

/// A view of the solver's assignment, valid until a clause is added.
pub struct AssignmentReader<'a> {
    encoding: &'a mut Encoding,
    pub sizes: IndexVec<SortId, u32>,
    /// The values that have been read so far.
    values: IndexVec<GroundId, Option<Element>>,
    pub violations: Vec<CongruenceViolation>,
    pub work: Work,
}

impl<'a> AssignmentReader<'a> {
    pub fn new(encoding: &'a mut Encoding) -> Self {
        let sizes = encoding.sizes.assigned(&mut encoding.solver);
        let values = index_vec![None; encoding.terms.len()];
        AssignmentReader { encoding, sizes, values, violations: Vec::new(), work: 0 }
    }

    /// The cells of `symbol` that have variables.
    pub fn cells(&mut self, symbol: SymbolId) -> Samples {
        self.read(symbol, false)
    }

    /// Those cells, and the cells that nested terms denote. Notes the violations of congruence.
    pub fn cells_and_nested_terms(&mut self, symbol: SymbolId) -> Samples {
        self.read(symbol, true)
    }

    fn read(&mut self, symbol: SymbolId, reads_nested: bool) -> Samples {
        let mut samples = Samples::new(self.encoding.signature.symbols[symbol].arity());
        if let Some(&element) = self.encoding.pins.get(&symbol) {
            samples.add(&[], element);
        }
        let mut representatives = FxHashMap::default();
        let mut elements = Vec::new();
        for index in 0..self.encoding.by_symbol[symbol].len() {
            let term = self.encoding.by_symbol[symbol][index];
            let args = self.encoding.terms[term].args.clone();
            let is_cell = args.iter().all(|arg| matches!(arg, GroundArg::Element(_)));
            if !is_cell && !reads_nested {
                continue;
            }
            elements.clear();
            elements.extend(args.iter().map(|&arg| match arg {
                GroundArg::Element(element) => element,
                GroundArg::Term(inner) => self.value(inner),
            }));
            // A sort may have turned out smaller than its current size.
            let sorts = &self.encoding.signature.symbols[symbol].arguments;
            if sorts.iter().zip(&elements).any(|(&sort, &element)| element >= self.sizes[sort]) {
                continue;
            }
            let value = self.value(term);
            if is_cell || self.check_congruence(term, value, &elements, &mut representatives) {
                samples.add(&elements, value);
            }
        }
        samples
    }

    /// Compares `nested`, which has `value`, with the cell at `elements` that it denotes. Returns
    /// whether nothing else has decided that cell yet.
    fn check_congruence(
        &mut self,
        nested: GroundId,
        value: Element,
        elements: &[Element],
        representatives: &mut FxHashMap<CellArgs, CellRepresentative>,
    ) -> bool {
        self.work += 5;
        let cell_args: CellArgs = elements.iter().copied().map(GroundArg::Element).collect();
        if let Some(cell) = self.encoding.find(self.encoding.terms[nested].symbol, &cell_args) {
            if self.value(cell) != value {
                self.violations.push(CongruenceViolation { nested, cell_args });
            }
            return false;
        }
        let Some(first) = representatives.get_mut(&cell_args) else {
            representatives
                .insert(cell_args, CellRepresentative { term: nested, is_reported: false });
            return true;
        };
        if self.value(first.term) != value {
            // Both terms must be tied to the cell before they constrain each other.
            if !first.is_reported {
                first.is_reported = true;
                let cell_args = cell_args.clone();
                self.violations.push(CongruenceViolation { nested: first.term, cell_args });
            }
            self.violations.push(CongruenceViolation { nested, cell_args });
        }
        false
    }

    #[inline]
    fn value(&mut self, term: GroundId) -> Element {
        if let Some(value) = self.values[term] {
            return value;
        }
        let Encoding { solver, terms, .. } = &mut *self.encoding;
        let first_true = terms[term].lits.iter().position(|&lit| solver.value(lit));
        self.work += 2 + first_true.unwrap_or(0) as Work;
        let value = if self.encoding.sort(term) == SortId::BOOL {
            first_true.is_some().into()
        } else {
            first_true.expect("no sort overflows under the assumptions") as Element
        };
        self.values[term] = Some(value);
        value
    }
}
