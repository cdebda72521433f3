//! The MACE-style encoding: ground terms as SAT variables (Janota and Suda, section 4.2).
//!
//! An atom has one variable. Any other ground term `t` has a variable `[t = d]` for each element `d`
//! below the current size `n` of its sort. With `E` as in `sizes`, the clauses are:
//!
//! ```text
//! [t = d] → E(d)                                       values exist
//! ¬[t = d] ∨ ¬[t = e]                                  functionality
//! [t = 0] ∨ … ∨ [t = n − 1] ∨ E(n)                     totality
//! [s = t] → ([s = d] ↔ [t = d]),  [s = d] ∧ [t = d] → [s = t]      equations
//! [t1 = d1] ∧ … ∧ [tk = dk] → ([f(t1…tk) = d] ↔ [f(d1…dk) = d])    Ackermann constraints
//! ```
//!
//! A term whose arguments are all elements is a *cell*, and any other is *nested*. Terms are made when
//! they are first mentioned, and Ackermann constraints when an assignment breaks them.
//!
//! Every clause here is true of every model of any size, finite or not, when a value past the current
//! size is read as "none of the variables". Only the assumptions of [`DomainSizes`] limit the size.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::sizes::DomainSizes;
use crate::answer::model::Element;
use crate::logic::{Signature, SortId, SymbolId};
use crate::preprocess::Pins;
use crate::sat::{Lit, Solver};
use crate::tunables::tunables;

define_index_type! {
    /// A ground term or atom of an [`Encoding`].
    pub struct GroundId = u32;
}

/// An argument of a ground term. All elements come before all terms in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum GroundArg {
    Element(Element),
    Term(GroundId),
}

pub struct GroundTerm {
    pub symbol: SymbolId,
    pub args: SmallVec<[GroundArg; 3]>,
    /// The truth of an atom, or `[t = d]` for each element `d`.
    pub lits: SmallVec<[Lit; 4]>,
    /// The last variable of the ladder encoding of functionality. Each value but the last implies it.
    ladder: Option<Lit>,
    /// Whether an instance mentions it. If not, it is a cell that an Ackermann constraint has needed.
    pub is_mentioned: bool,
}

impl GroundTerm {
    /// The arguments, if this is a cell.
    pub fn cell_args(&self) -> Option<SmallVec<[Element; 4]>> {
        let element = |arg: &GroundArg| match *arg {
            GroundArg::Element(element) => Some(element),
            GroundArg::Term(_) => None,
        };
        self.args.iter().map(element).collect()
    }
}

/// Two terms that are equal under a condition. It needs more clauses whenever their sort grows.
struct ConditionalEquality {
    left: GroundId,
    right: GroundId,
    condition: EqualityCondition,
    /// For how many values the solver has the clauses.
    encoded_values: usize,
}

#[derive(Clone, Copy)]
enum EqualityCondition {
    /// They are equal exactly if this literal is true.
    Equation(Lit),
    /// They are equal if the arguments of the left have the values of those of the right, a cell.
    Ackermann,
}

pub struct Encoding {
    pub solver: Solver,
    pub sizes: DomainSizes,
    pub signature: Signature,
    pub pins: Pins,
    pub terms: IndexVec<GroundId, GroundTerm>,
    pub by_symbol: IndexVec<SymbolId, Vec<GroundId>>,
    /// For each sort, no instance mentions an element from this one on, and no constant is pinned to it.
    pub mentioned_elements: IndexVec<SortId, u32>,
    index: HashTable<GroundId>,
    /// `[s = t]`, with the smaller term first.
    equations: FxHashMap<(GroundId, GroundId), Lit>,
    equalities: Vec<ConditionalEquality>,
}

fn hash(symbol: SymbolId, args: &[GroundArg]) -> u64 {
    FxBuildHasher.hash_one((symbol, args))
}

impl Encoding {
    pub fn new(solver: Solver, sizes: DomainSizes, signature: Signature, pins: Pins) -> Self {
        let mut mentioned_elements = index_vec![0; signature.sorts.len()];
        for &constant in pins.keys() {
            mentioned_elements[signature.symbols[constant].result] += 1;
        }
        Encoding {
            by_symbol: index_vec![Vec::new(); signature.symbols.len()],
            solver,
            sizes,
            signature,
            pins,
            terms: IndexVec::new(),
            mentioned_elements,
            index: HashTable::new(),
            equations: FxHashMap::default(),
            equalities: Vec::new(),
        }
    }

    pub fn sort(&self, term: GroundId) -> SortId {
        self.signature.symbols[self.terms[term].symbol].result
    }

    pub fn find(&self, symbol: SymbolId, args: &[GroundArg]) -> Option<GroundId> {
        let same =
            |&id: &GroundId| self.terms[id].symbol == symbol && *self.terms[id].args == *args;
        self.index.find(hash(symbol, args), same).copied()
    }

    /// The term or atom that an instance mentions.
    pub fn mention(&mut self, symbol: SymbolId, args: &[GroundArg]) -> GroundId {
        let id = self.find_or_create(symbol, args);
        self.terms[id].is_mentioned = true;
        id
    }

    /// Makes a term out of literals that exist, and adds no clause for it.
    pub fn insert(
        &mut self,
        symbol: SymbolId,
        args: &[GroundArg],
        lits: SmallVec<[Lit; 4]>,
    ) -> GroundId {
        debug_assert!(self.find(symbol, args).is_none() && !self.pins.contains_key(&symbol));
        let term =
            GroundTerm { symbol, args: args.into(), lits, ladder: None, is_mentioned: false };
        let id = self.terms.push(term);
        let rehash = |&id: &GroundId| hash(self.terms[id].symbol, &self.terms[id].args);
        self.index.insert_unique(hash(symbol, args), id, rehash);
        self.by_symbol[symbol].push(id);
        id
    }

    fn find_or_create(&mut self, symbol: SymbolId, args: &[GroundArg]) -> GroundId {
        if let Some(id) = self.find(symbol, args) {
            return id;
        }
        let id = self.insert(symbol, args, SmallVec::new());
        match self.sort(id) {
            SortId::BOOL => self.terms[id].lits.push(self.solver.fresh()),
            _ => self.add_values(id),
        }
        id
    }

    /// Brings all terms, equations and Ackermann constraints up to the current sizes.
    pub fn extend(&mut self) {
        for id in self.terms.indices() {
            if self.sort(id) != SortId::BOOL {
                self.add_values(id);
            }
        }
        for equality in &mut self.equalities {
            equality.encode_new_values(&self.terms, &mut self.solver);
        }
        if cfg!(debug_assertions) {
            self.check_invariants();
        }
    }

    /// Gives a term the variables that it lacks, with the clauses for functionality and totality.
    fn add_values(&mut self, id: GroundId) {
        let sort = self.sort(id);
        let solver = &mut self.solver;
        let GroundTerm { lits, ladder, .. } = &mut self.terms[id];
        let missing = lits.len() as Element..self.sizes.current[sort];
        if missing.is_empty() {
            return;
        }
        let pairwise_values = tunables().pairwise_values;
        for element in missing {
            let lit = solver.fresh();
            solver.add([!lit, self.sizes.exists(sort, element)]);
            if lits.len() < pairwise_values {
                for &other in lits.iter() {
                    solver.add([!lit, !other]);
                }
            } else {
                // One variable stands for all earlier values, which keeps the clauses linear in number.
                let has_earlier_value = solver.fresh();
                let not_in_ladder =
                    if ladder.is_some() { &lits[lits.len() - 1..] } else { &lits[..] };
                for &earlier in not_in_ladder.iter().chain(&*ladder) {
                    solver.add([!earlier, has_earlier_value]);
                }
                solver.add([!lit, !has_earlier_value]);
                *ladder = Some(has_earlier_value);
            }
            lits.push(lit);
        }
        solver.add(lits.iter().copied().chain([self.sizes.overflow(sort)]));
    }

    /// The literal for `left = right`.
    pub fn equation(&mut self, left: GroundArg, right: GroundArg) -> Lit {
        match (left.min(right), left.max(right)) {
            _ if left == right => Lit::TRUE,
            (_, GroundArg::Element(_)) => Lit::FALSE,
            (GroundArg::Element(element), GroundArg::Term(term)) => {
                self.terms[term].lits[element as usize]
            }
            (GroundArg::Term(left), GroundArg::Term(right)) => {
                if let Some(&lit) = self.equations.get(&(left, right)) {
                    return lit;
                }
                let lit = self.solver.fresh();
                self.equations.insert((left, right), lit);
                self.add_equality(left, right, EqualityCondition::Equation(lit));
                lit
            }
        }
    }

    /// States that `nested` equals the cell at `cell_args` whenever its arguments have those values.
    pub fn add_ackermann_constraint(&mut self, nested: GroundId, cell_args: &[GroundArg]) {
        let cell = self.find_or_create(self.terms[nested].symbol, cell_args);
        debug_assert!(self.terms[cell].cell_args().is_some() && cell != nested);
        self.add_equality(nested, cell, EqualityCondition::Ackermann);
    }

    fn add_equality(&mut self, left: GroundId, right: GroundId, condition: EqualityCondition) {
        let mut equality = ConditionalEquality { left, right, condition, encoded_values: 0 };
        equality.encode_new_values(&self.terms, &mut self.solver);
        // An atom never gains a value.
        if self.sort(left) != SortId::BOOL {
            self.equalities.push(equality);
        }
    }

    /// Early stopping (Janota and Suda, section 3.4): whether the instances so far have too few terms
    /// to need more elements than the sorts of `core` have. If so, their refutation holds at any size.
    ///
    /// Were there a larger model of them, the values of their terms could be moved into elements that
    /// they do not mention, which gives a model of this size.
    pub fn can_stop_early(&self, core: &[SortId]) -> bool {
        let mut needed = self.mentioned_elements.clone();
        for (id, term) in self.terms.iter_enumerated() {
            needed[self.sort(id)] += u32::from(term.is_mentioned);
        }
        let mut sorts = core.iter().flat_map(|&leader| &self.sizes.followers[leader]);
        sorts.all(|&sort| needed[sort] <= self.sizes.current[sort] || self.sizes.is_at_bound(sort))
    }

    fn check_invariants(&self) {
        self.sizes.check_invariants();
        for (id, term) in self.terms.iter_enumerated() {
            let sort = self.sort(id);
            let values = if sort == SortId::BOOL { 1 } else { self.sizes.current[sort] };
            debug_assert_eq!(term.lits.len(), values as usize);
            debug_assert_eq!(self.find(term.symbol, &term.args), Some(id));
            for (&arg, &sort) in
                term.args.iter().zip(&self.signature.symbols[term.symbol].arguments)
            {
                match arg {
                    GroundArg::Element(element) => {
                        debug_assert!(element < self.sizes.current[sort])
                    }
                    GroundArg::Term(inner) => debug_assert!(inner < id && self.sort(inner) == sort),
                }
            }
        }
        for equality in &self.equalities {
            debug_assert_eq!(equality.encoded_values, self.terms[equality.right].lits.len());
        }
    }
}

impl ConditionalEquality {
    fn encode_new_values(&mut self, terms: &IndexVec<GroundId, GroundTerm>, solver: &mut Solver) {
        let (left, right) = (&terms[self.left], &terms[self.right]);
        let mut negated_condition = SmallVec::<[Lit; 4]>::new();
        match self.condition {
            EqualityCondition::Equation(lit) => negated_condition.push(!lit),
            EqualityCondition::Ackermann => {
                for pair in left.args.iter().zip(&right.args) {
                    if let (&GroundArg::Term(term), &GroundArg::Element(element)) = pair {
                        negated_condition.push(!terms[term].lits[element as usize]);
                    }
                }
            }
        }
        for (&left_has, &right_has) in left.lits.iter().zip(&right.lits).skip(self.encoded_values) {
            solver.add(negated_condition.iter().copied().chain([!left_has, right_has]));
            solver.add(negated_condition.iter().copied().chain([left_has, !right_has]));
            if let EqualityCondition::Equation(lit) = self.condition {
                solver.add([!left_has, !right_has, lit]);
            }
        }
        self.encoded_values = left.lits.len();
    }
}
