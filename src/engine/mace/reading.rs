//! Reads a satisfying assignment as cells of tables, and finds where it breaks congruence.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::encoding::{Arg, Encoding, GroundId};
use crate::answer::model::Element;
use crate::candidate::Samples;
use crate::logic::{SortId, SymbolId};
use crate::search::Work;

type Args = SmallVec<[Arg; 3]>;

/// A view of the solver's assignment, valid until a clause is added.
pub struct Reading<'a> {
    encoding: &'a mut Encoding,
    pub sizes: IndexVec<SortId, u32>,
    values: IndexVec<GroundId, Option<Element>>,
    /// Nested terms that disagree with the cell at these arguments, or with each other there.
    pub missing_links: Vec<(GroundId, Args)>,
    pub work: Work,
}

impl<'a> Reading<'a> {
    pub fn new(encoding: &'a mut Encoding) -> Self {
        let sizes = encoding.sizes.actual(&mut encoding.solver);
        let values = index_vec![None; encoding.grounds.len()];
        Reading { encoding, sizes, values, missing_links: Vec::new(), work: 0 }
    }

    fn value(&mut self, ground: GroundId) -> Element {
        *self.values[ground].get_or_insert_with(|| {
            let is_atom = self.encoding.sort(ground) == SortId::BOOL;
            let (solver, lits) = (&mut self.encoding.solver, &self.encoding.grounds[ground].lits);
            let position = lits.iter().position(|&lit| solver.value(lit));
            self.work += 2 + position.unwrap_or(0) as Work;
            match is_atom {
                true => position.is_some().into(),
                false => position.expect("no sort overflows under the assumptions") as Element,
            }
        })
    }

    /// The decided cells of `symbol`. With `nested`, each nested term decides the cell that it lands on.
    pub fn samples(&mut self, symbol: SymbolId, nested: bool) -> Samples {
        let mut samples = Samples::new(self.encoding.signature.symbols[symbol].arity());
        if let Some(&element) = self.encoding.pins.get(&symbol) {
            samples.add(&[], element);
        }
        // The first nested term to land on each cell that does not exist.
        let mut landed: FxHashMap<Args, (GroundId, bool)> = FxHashMap::default();
        let mut elements = Vec::new();
        for index in 0..self.encoding.by_symbol[symbol].len() {
            let id = self.encoding.by_symbol[symbol][index];
            let args = self.encoding.grounds[id].args.clone();
            let is_cell = args.iter().all(|arg| matches!(arg, Arg::Element(_)));
            if !is_cell && !nested {
                continue;
            }
            elements.clear();
            elements.extend(args.iter().map(|&arg| match arg {
                Arg::Element(element) => element,
                Arg::Term(term) => self.value(term),
            }));
            let sorts = &self.encoding.signature.symbols[symbol].arguments;
            if sorts.iter().zip(&elements).any(|(&sort, &element)| element >= self.sizes[sort]) {
                continue;
            }
            let value = self.value(id);
            if is_cell {
                samples.add(&elements, value);
                continue;
            }
            self.work += 5;
            let args: Args = elements.iter().copied().map(Arg::Element).collect();
            if let Some(cell) = self.encoding.find(symbol, &args) {
                if self.value(cell) != value {
                    self.missing_links.push((id, args));
                }
            } else if let Some((first, is_linked)) = landed.get_mut(&args) {
                if self.value(*first) != value {
                    if !std::mem::replace(is_linked, true) {
                        self.missing_links.push((*first, args.clone()));
                    }
                    self.missing_links.push((id, args));
                }
            } else {
                samples.add(&elements, value);
                landed.insert(args, (id, false));
            }
        }
        samples
    }
}
