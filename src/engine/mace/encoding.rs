//! Ground terms as SAT variables: one for each atom, and one for each value of each other term.
//!
//! A term whose arguments are all elements is a table cell. Any other is nested, and is tied to a cell
//! only when [`Encoding::link`] is asked to. Terms are made on first mention and gain values as their
//! sort grows.
//!
//! Every clause here is true of every model of any size, finite or not, when a value past the current
//! size is read as "none of the variables". Only the assumptions of [`Sizes`] limit the size.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::sizes::Sizes;
use crate::answer::model::Element;
use crate::logic::{Signature, SortId, SymbolId};
use crate::preprocess::Pins;
use crate::sat::{Lit, Solver};

define_index_type! {
    /// A ground term or atom of an [`Encoding`].
    pub struct GroundId = u32;
}

/// Values below this exclude each other pair by pair; later ones through a ladder.
const PAIRWISE: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arg {
    Element(Element),
    Term(GroundId),
}

pub struct Ground {
    pub symbol: SymbolId,
    pub args: SmallVec<[Arg; 3]>,
    /// The truth of an atom, or one literal for each value of a term.
    pub lits: SmallVec<[Lit; 4]>,
    /// Implied by each value so far, once there are [`PAIRWISE`] of them.
    ladder: Option<Lit>,
    /// Whether a link made this cell, and no instance has mentioned it since.
    pub is_incidental: bool,
}

impl Ground {
    /// The arguments, if this is a cell.
    pub fn cell_args(&self) -> Option<SmallVec<[Element; 4]>> {
        let element =
            |arg: &Arg| if let Arg::Element(element) = *arg { Some(element) } else { None };
        self.args.iter().map(element).collect()
    }
}

/// Two terms that agree on each value while some literal, or each of some literals, is true.
enum Agreement {
    /// Exactly while this literal is.
    Equation(Lit),
    /// While the arguments of the first are those of the second, a cell.
    Link,
}

pub struct Encoding {
    pub solver: Solver,
    pub sizes: Sizes,
    pub signature: Signature,
    pub pins: Pins,
    pub grounds: IndexVec<GroundId, Ground>,
    pub by_symbol: IndexVec<SymbolId, Vec<GroundId>>,
    /// How many leading elements of each sort some instance may have named.
    pub named: IndexVec<SortId, u32>,
    index: HashTable<GroundId>,
    equations: FxHashMap<(GroundId, GroundId), Lit>,
    /// Each with the number of values that it has been stated for.
    agreements: Vec<(GroundId, GroundId, Agreement, usize)>,
}

impl Encoding {
    pub fn new(solver: Solver, sizes: Sizes, signature: Signature, pins: Pins) -> Self {
        let mut named = index_vec![0; signature.sorts.len()];
        pins.keys().for_each(|&constant| named[signature.symbols[constant].result] += 1);
        let by_symbol = index_vec![Vec::new(); signature.symbols.len()];
        let (grounds, index, equations, agreements) = Default::default();
        Encoding {
            solver,
            sizes,
            signature,
            pins,
            grounds,
            by_symbol,
            named,
            index,
            equations,
            agreements,
        }
    }

    pub fn sort(&self, ground: GroundId) -> SortId {
        self.signature.symbols[self.grounds[ground].symbol].result
    }

    pub fn find(&self, symbol: SymbolId, args: &[Arg]) -> Option<GroundId> {
        let same =
            |&id: &GroundId| self.grounds[id].symbol == symbol && *self.grounds[id].args == *args;
        self.index.find(FxBuildHasher.hash_one((symbol, args)), same).copied()
    }

    /// The term or atom that an instance mentions.
    pub fn mention(&mut self, symbol: SymbolId, args: &[Arg]) -> GroundId {
        let id = self.find(symbol, args).unwrap_or_else(|| self.create(symbol, args));
        self.grounds[id].is_incidental = false;
        id
    }

    /// Makes a term out of literals that exist. It has no constraints of its own.
    pub fn alias(&mut self, symbol: SymbolId, args: &[Arg], lits: SmallVec<[Lit; 4]>) -> GroundId {
        let ground = Ground { symbol, args: args.into(), lits, ladder: None, is_incidental: true };
        let id = self.grounds.push(ground);
        let hash = |&id: &GroundId| {
            FxBuildHasher.hash_one((self.grounds[id].symbol, &*self.grounds[id].args))
        };
        self.index.insert_unique(hash(&id), id, hash);
        self.by_symbol[symbol].push(id);
        id
    }

    fn create(&mut self, symbol: SymbolId, args: &[Arg]) -> GroundId {
        let id = self.alias(symbol, args, SmallVec::new());
        match self.sort(id) {
            SortId::BOOL => self.grounds[id].lits.push(self.solver.fresh()),
            _ => self.add_values(id),
        }
        id
    }

    /// Brings all terms, equations and links up to the current sizes.
    pub fn extend(&mut self) {
        for id in self.grounds.indices() {
            if self.sort(id) != SortId::BOOL {
                self.add_values(id);
            }
        }
        (0..self.agreements.len()).for_each(|index| self.state_agreement(index));
    }

    /// Gives a term its missing values: it has at most one, and has one unless its sort overflows.
    fn add_values(&mut self, id: GroundId) {
        let sort = self.sort(id);
        let (solver, Ground { lits, ladder, .. }) = (&mut self.solver, &mut self.grounds[id]);
        let missing = lits.len() as Element..self.sizes.current[sort];
        if missing.is_empty() {
            return;
        }
        for element in missing {
            let lit = solver.fresh();
            solver.add([!lit, self.sizes.exists(sort, element)]);
            if lits.len() < PAIRWISE {
                lits.iter().for_each(|&other| solver.add([!lit, !other]));
            } else {
                let earlier = solver.fresh();
                let new = ladder.map_or(&lits[..], |_| &lits[lits.len() - 1..]);
                new.iter().chain(&*ladder).for_each(|&other| solver.add([!other, earlier]));
                solver.add([!lit, !earlier]);
                *ladder = Some(earlier);
            }
            lits.push(lit);
        }
        solver.add(lits.iter().copied().chain([self.sizes.overflow(sort)]));
    }

    pub fn equation(&mut self, left: Arg, right: Arg) -> Lit {
        match (left.min(right), left.max(right)) {
            _ if left == right => Lit::TRUE,
            (_, Arg::Element(_)) => Lit::FALSE,
            (Arg::Element(element), Arg::Term(term)) => self.grounds[term].lits[element as usize],
            (Arg::Term(left), Arg::Term(right)) => {
                if let Some(&lit) = self.equations.get(&(left, right)) {
                    return lit;
                }
                let lit = self.solver.fresh();
                self.equations.insert((left, right), lit);
                self.add_agreement(left, right, Agreement::Equation(lit));
                lit
            }
        }
    }

    /// States that `nested` is the cell at `args` whenever its own arguments have those values.
    pub fn link(&mut self, nested: GroundId, args: &[Arg]) {
        let symbol = self.grounds[nested].symbol;
        let cell = self.find(symbol, args).unwrap_or_else(|| self.create(symbol, args));
        self.add_agreement(nested, cell, Agreement::Link);
    }

    fn add_agreement(&mut self, left: GroundId, right: GroundId, agreement: Agreement) {
        self.agreements.push((left, right, agreement, 0));
        self.state_agreement(self.agreements.len() - 1);
        if self.sort(left) == SortId::BOOL {
            // An atom never gains a value.
            self.agreements.pop();
        }
    }

    fn state_agreement(&mut self, index: usize) {
        let (left, right, agreement, stated) = &mut self.agreements[index];
        let (left, right) = (&self.grounds[*left], &self.grounds[*right]);
        let unless: SmallVec<[Lit; 4]> = match agreement {
            Agreement::Equation(lit) => SmallVec::from_slice(&[!*lit]),
            Agreement::Link => (left.args.iter().zip(&right.args))
                .filter_map(|pair| match pair {
                    (&Arg::Term(term), &Arg::Element(e)) => {
                        Some(!self.grounds[term].lits[e as usize])
                    }
                    _ => None,
                })
                .collect(),
        };
        for (&a, &b) in left.lits.iter().zip(&right.lits).skip(*stated) {
            self.solver.add(unless.iter().copied().chain([!a, b]));
            self.solver.add(unless.iter().copied().chain([a, !b]));
            if let Agreement::Equation(lit) = agreement {
                self.solver.add([!a, !b, *lit]);
            }
        }
        *stated = left.lits.len();
    }

    /// Whether the instances so far have too few terms to need more elements of `leaders` than there are.
    ///
    /// This is early stopping (Janota and Suda, section 3.4). Were there a larger model of them, the
    /// values of their terms could be moved into unused elements, which gives one of this size.
    pub fn are_roomy(&self, leaders: &[SortId]) -> bool {
        let mut needed = self.named.clone();
        for (id, ground) in self.grounds.iter_enumerated() {
            needed[self.sort(id)] += u32::from(!ground.is_incidental);
        }
        let is_roomy = |&sort: &SortId| {
            needed[sort] <= self.sizes.current[sort] || self.sizes.overflow(sort) == Lit::FALSE
        };
        leaders.iter().flat_map(|&leader| &self.sizes.followers[leader]).all(is_roomy)
    }
}
