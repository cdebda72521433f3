//! Uncurrying: dissolves the sorts whose terms are only ever passed to other symbols.
//!
//! Clients encode `f x y` as `app(app(f, x), y)`, with a sort for `f` and one for `f x`. Such a sort
//! is *passive* if it has no variable, equation or conditional. Each application is then replaced,
//! together with the passive terms under it, by one new symbol, so that no search has to guess the
//! size of a passive sort or which of its terms are equal.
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

/// A sort stays if dissolving it could give a new symbol more arguments than this.
const MAX_ARITY: usize = 6;
/// No model is restored whose passive sorts would have more elements, or whose tables more cells.
const MAX_CELLS: u64 = 1 << 21;

/// A symbol, and for each argument the new symbol of the passive term there, or else a hole.
type Shape = (SymbolId, Vec<Option<SymbolId>>);

pub struct Uncurried {
    /// Has the sorts and symbols of the original, and the new symbols after them.
    pub problem: Problem,
    is_passive: IndexVec<SortId, bool>,
    /// The new symbol for each shape. Its arguments are the holes, from left to right.
    shapes: IndexMap<Shape, SymbolId, FxBuildHasher>,
}

fn subterms(problem: &Problem) -> Vec<TermId> {
    problem.terms.subterms(problem.formulas.iter().map(|formula| formula.body))
}

fn passive_sorts(problem: &Problem, subterms: &[TermId]) -> IndexVec<SortId, bool> {
    let terms = &problem.terms;
    let mut is_passive: IndexVec<SortId, bool> =
        problem.signature.sorts.indices().map(|sort| sort != SortId::BOOL).collect();
    for &term in subterms.iter().filter(|&&term| terms.head(term).is_none()) {
        terms.args(term).iter().chain([&term]).for_each(|&t| is_passive[terms.sort(t)] = false);
    }
    // The most holes that each term can contribute, whichever sorts stay.
    let mut holes: IndexVec<TermId, usize> = index_vec![1; terms.count()];
    for &term in subterms.iter().filter(|&&term| terms.head(term).is_some()) {
        let arity: usize = terms.args(term).iter().map(|&arg| holes[arg]).sum();
        if arity > MAX_ARITY {
            terms.args(term).iter().chain([&term]).for_each(|&t| is_passive[terms.sort(t)] = false);
        } else if is_passive[terms.sort(term)] {
            holes[term] = arity.max(1);
        }
    }
    is_passive
}

/// Whether some passive term has a variable, which is when uncurrying saves much.
pub fn is_curried(problem: &Problem) -> bool {
    problem.signature.uninterpreted_sorts().count() > 1 && {
        let (terms, subterms) = (&problem.terms, subterms(problem));
        let is_passive = passive_sorts(problem, &subterms);
        subterms.iter().any(|&term| is_passive[terms.sort(term)] && !terms.is_ground(term))
    }
}

impl Uncurried {
    pub fn new(original: &Problem, stop: &Stop) -> Result<Uncurried, Stopped> {
        let subterms = subterms(original);
        let is_passive = passive_sorts(original, &subterms);
        let (mut problem, mut shapes) = (original.clone(), IndexMap::default());
        let Problem { signature, terms, formulas, .. } = &mut problem;
        let mut images = FxHashMap::default();
        for term in subterms {
            stop.check()?;
            let (shallow, sort) = (terms.replace(term, &mut images), terms.sort(term));
            let args = terms.args(shallow);
            let part = |&arg: &TermId| terms.head(arg).filter(|_| is_passive[terms.sort(arg)]);
            let parts: Vec<_> = args.iter().map(part).collect();
            let is_affected = is_passive[sort] || parts.iter().any(Option::is_some);
            let Some(symbol) = terms.head(term).filter(|_| is_affected) else { continue };
            let holes: Vec<TermId> = (args.iter().zip(&parts))
                .flat_map(|(arg, part)| {
                    part.map_or(std::slice::from_ref(arg), |_| terms.args(*arg))
                })
                .copied()
                .collect();
            let new = *shapes.entry((symbol, parts)).or_insert_with(|| {
                signature.introduce("shape", holes.iter().map(|&h| terms.sort(h)).collect(), sort)
            });
            images.insert(term, terms.make(Op::App(new), &holes, sort));
        }
        for formula in formulas {
            formula.body = terms.replace(formula.body, &mut images);
        }
        Ok(Uncurried { problem, is_passive, shapes })
    }

    /// Makes a model of the original from one of the result, unless it would be too large.
    pub fn restore(&self, found: &Model, stop: &Stop) -> Result<Option<Model>, Stopped> {
        let symbols = &self.problem.signature.symbols;
        let mut cells: u64 = 0;
        let mut fits = |sizes: &[u32]| {
            cells = cells.saturating_add(tuple_count(sizes.iter().copied()));
            cells <= MAX_CELLS
        };
        let mut model = found.clone();
        let mut elements: IndexVec<SortId, IndexSet<(SymbolId, Vec<Element>), FxBuildHasher>> =
            index_vec![IndexSet::default(); model.sizes.len()];
        for &new in self.shapes.values().filter(|&&new| self.is_passive[symbols[new].result]) {
            let (sort, sizes) = (symbols[new].result, found.sizes_of(&symbols[new].arguments));
            if !fits(&sizes) {
                return Ok(None);
            }
            for_each_tuple(&sizes, |holes| _ = elements[sort].insert((new, holes.to_vec())));
            model.sizes[sort] = elements[sort].len() as u32;
        }
        let affected: IndexSet<SymbolId, FxBuildHasher> = self.shapes.keys().map(|s| s.0).collect();
        for symbol in affected {
            stop.check()?;
            let (sorts, result) = (&symbols[symbol].arguments, symbols[symbol].result);
            let value = |args: &[Element]| {
                let (mut parts, mut holes) = (Vec::new(), Vec::new());
                for (&sort, &arg) in sorts.iter().zip(args) {
                    let passive = elements[sort].get_index(arg as usize);
                    parts.push(passive.map(|(new, _)| *new));
                    holes.extend(passive.map_or(&[arg][..], |(_, inner)| inner));
                }
                // No formula looks at a cell whose shape does not occur.
                let Some(&new) = self.shapes.get(&(symbol, parts)) else { return 0 };
                let usual = found.tables[new].get(&holes);
                elements[result].get_index_of(&(new, holes)).map_or(usual, |place| place as Element)
            };
            let sizes = model.sizes_of(sorts);
            if !fits(&sizes) {
                return Ok(None);
            }
            model.tables[symbol] = Table::tabulate(&sizes, value);
        }
        model.tables.truncate(symbols.len() - self.shapes.len());
        Ok(Some(model))
    }
}
