//! Uncurrying: removes the need for sorts whose terms are only ever passed to other symbols.
//!
//! Clients encode `f x y` as `app(app(f, x), y)`, with a sort for `f` and one for `f x`. Such a sort
//! is *passive* if it has no variable, equation or conditional. Each application is then replaced,
//! together with the passive terms under it, by one new symbol:
//!
//! ```text
//! app(app(f, x), y)   ⇒   g(x, y)     where g stands for the context app(app(f, □), □)
//! ```
//!
//! So no search has to guess the size of a passive sort, or which of its terms are equal.
//!
//! A model of the problem gives one of the result: each new symbol is a composition. Conversely, the
//! passive terms with elements in their holes can be the elements of their sorts, all different.
//! That keeps the sizes of all other sorts, and may make the passive ones larger than they need be.

use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::answer::model::{Element, Model, Table, for_each_tuple, tuple_count};
use crate::logic::{Op, Problem, SortId, SymbolId, TermId};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// A term with holes, for which a new symbol stands.
#[derive(PartialEq, Eq, Hash)]
struct TermContext {
    head: SymbolId,
    /// For each argument, the new symbol of the passive term there, or `None` for a hole.
    arguments: Vec<Option<SymbolId>>,
}

/// An element of a passive sort: a new symbol, applied to elements of the other sorts.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PartialApplication {
    symbol: SymbolId,
    holes: Vec<Element>,
}

/// The elements of each passive sort, numbered by their positions. The other sorts have none here.
type PassiveElements = IndexVec<SortId, IndexSet<PartialApplication, FxBuildHasher>>;

pub struct Uncurried {
    /// Has the sorts and symbols of the original, and the new symbols after them.
    pub problem: Problem,
    is_passive: IndexVec<SortId, bool>,
    /// The new symbol for each context. Its arguments are the holes, from left to right.
    contexts: IndexMap<TermContext, SymbolId, FxBuildHasher>,
}

fn subterms(problem: &Problem) -> Vec<TermId> {
    problem.terms.subterms(problem.formulas.iter().map(|formula| formula.body))
}

fn passive_sorts(problem: &Problem, subterms: &[TermId]) -> IndexVec<SortId, bool> {
    let terms = &problem.terms;
    let mut is_passive: IndexVec<SortId, bool> =
        problem.signature.sorts.indices().map(|sort| sort != SortId::BOOL).collect();
    let keep_sorts_around = |term: TermId, is_passive: &mut IndexVec<SortId, bool>| {
        is_passive[terms.sort(term)] = false;
        for &arg in terms.args(term) {
            is_passive[terms.sort(arg)] = false;
        }
    };
    for &term in subterms.iter().filter(|&&term| terms.head(term).is_none()) {
        keep_sorts_around(term, &mut is_passive);
    }
    // The most holes that each term can contribute, whichever sorts turn out to be passive.
    let mut holes: IndexVec<TermId, usize> = index_vec![1; terms.count()];
    let max_arity = tunables().uncurry_max_arity;
    for &term in subterms.iter().filter(|&&term| terms.head(term).is_some()) {
        let arity: usize = terms.args(term).iter().map(|&arg| holes[arg]).sum();
        if arity > max_arity {
            keep_sorts_around(term, &mut is_passive);
        } else if is_passive[terms.sort(term)] {
            holes[term] = arity.max(1);
        }
    }
    is_passive
}

/// Whether some passive term has a variable, which is when uncurrying saves much.
pub fn is_curried(problem: &Problem) -> bool {
    if problem.signature.uninterpreted_sorts().count() <= 1 {
        return false;
    }
    let (terms, subterms) = (&problem.terms, subterms(problem));
    let is_passive = passive_sorts(problem, &subterms);
    subterms.iter().any(|&term| is_passive[terms.sort(term)] && !terms.is_ground(term))
}

impl Uncurried {
    pub fn new(original: &Problem, stop: &Stop) -> Result<Uncurried, Stopped> {
        let subterms = subterms(original);
        let is_passive = passive_sorts(original, &subterms);
        let (mut problem, mut contexts) = (original.clone(), IndexMap::default());
        let Problem { signature, terms, formulas, .. } = &mut problem;
        let mut images = FxHashMap::default();
        for term in subterms {
            stop.check()?;
            // The arguments came earlier, so each passive one is a new symbol over its holes by now.
            let rewritten = terms.replace(term, &mut images);
            let Some(head) = terms.head(term) else { continue };
            let (mut arguments, mut holes) = (Vec::new(), Vec::new());
            for &arg in terms.args(rewritten) {
                if is_passive[terms.sort(arg)] {
                    arguments.push(terms.head(arg));
                    holes.extend_from_slice(terms.args(arg));
                } else {
                    arguments.push(None);
                    holes.push(arg);
                }
            }
            let sort = terms.sort(term);
            if !is_passive[sort] && arguments.iter().all(Option::is_none) {
                continue;
            }
            debug_assert!(holes.iter().all(|&hole| !is_passive[terms.sort(hole)]));
            let symbol = *contexts.entry(TermContext { head, arguments }).or_insert_with(|| {
                let sorts = holes.iter().map(|&hole| terms.sort(hole)).collect();
                signature.introduce("shape", sorts, sort)
            });
            images.insert(term, terms.make(Op::App(symbol), &holes, sort));
        }
        for formula in formulas {
            formula.body = terms.replace(formula.body, &mut images);
        }
        Ok(Uncurried { problem, is_passive, contexts })
    }

    /// Makes a model of the original from one of the result, unless it would be too large.
    pub fn restore(&self, found: &Model, stop: &Stop) -> Result<Option<Model>, Stopped> {
        let symbols = &self.problem.signature.symbols;
        let max_cells = tunables().uncurry_max_cells;
        let mut cells: u64 = 0;
        let mut model = found.clone();

        let mut elements: PassiveElements = index_vec![IndexSet::default(); model.sizes.len()];
        for &symbol in self.contexts.values() {
            let sort = symbols[symbol].result;
            if !self.is_passive[sort] {
                continue;
            }
            let sizes = found.sizes_of(&symbols[symbol].arguments);
            cells = cells.saturating_add(tuple_count(sizes.iter().copied()));
            if cells > max_cells {
                return Ok(None);
            }
            for_each_tuple(&sizes, |holes| {
                elements[sort].insert(PartialApplication { symbol, holes: holes.to_vec() });
            });
            model.sizes[sort] = elements[sort].len() as u32;
        }

        let replaced: IndexSet<SymbolId, FxBuildHasher> =
            self.contexts.keys().map(|context| context.head).collect();
        for head in replaced {
            stop.check()?;
            let sizes = model.sizes_of(&symbols[head].arguments);
            cells = cells.saturating_add(tuple_count(sizes.iter().copied()));
            if cells > max_cells {
                return Ok(None);
            }
            model.tables[head] =
                Table::tabulate(&sizes, |args| self.original_value(head, args, found, &elements));
        }
        model.tables.truncate(symbols.len() - self.contexts.len());
        Ok(Some(model))
    }

    /// The value of the original symbol `head` at `args`.
    fn original_value(
        &self,
        head: SymbolId,
        args: &[Element],
        found: &Model,
        elements: &PassiveElements,
    ) -> Element {
        let declared = &self.problem.signature.symbols[head];
        let (mut arguments, mut holes) = (Vec::new(), Vec::new());
        for (&sort, &arg) in declared.arguments.iter().zip(args) {
            if let Some(application) = elements[sort].get_index(arg as usize) {
                arguments.push(Some(application.symbol));
                holes.extend_from_slice(&application.holes);
            } else {
                arguments.push(None);
                holes.push(arg);
            }
        }
        // No formula looks at a cell whose context does not occur.
        let Some(&symbol) = self.contexts.get(&TermContext { head, arguments }) else { return 0 };
        let application = PartialApplication { symbol, holes };
        match elements[declared.result].get_index_of(&application) {
            Some(element) => element as Element,
            None => found.tables[symbol].get(&application.holes),
        }
    }
}
