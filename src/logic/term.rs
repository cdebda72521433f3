//! Hash-consed terms: equal terms have equal ids, and a term's arguments have smaller ids than it.
//!
//! A term is a graph that can be exponentially smaller than its tree, and arbitrarily deep. A walk
//! must therefore remember what it has seen, and recurse through [`descend`].

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::{IndexVec, define_index_type};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{NumeralId, Rational, SortId, SymbolId, TheoryOp, descend, spread};

define_index_type! {
    /// A term or formula of a [`Terms`] arena.
    pub struct TermId = u32;
}

impl TermId {
    pub const FALSE: TermId = TermId::from_raw_unchecked(0);
    pub const TRUE: TermId = TermId::from_raw_unchecked(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A variable is its number together with its sort. An inner binder may shadow an outer one.
    Var(u32),
    App(SymbolId),
    Truth(bool),
    Not,
    And,
    Or,
    /// Two arguments of one sort. Between formulas, this is equivalence.
    Equal,
    Distinct,
    Ite,
    /// The arguments are the bound variables, then the body.
    Forall,
    Exists,
    Theory(TheoryOp),
}

#[derive(Clone, Debug)]
struct TermNode {
    op: Op,
    sort: SortId,
    first_argument: u32,
    arity: u32,
    has_variables: bool,
}

#[derive(Clone, Debug)]
pub struct Terms {
    nodes: IndexVec<TermId, TermNode>,
    arguments: Vec<TermId>,
    /// Each term with its hash, so that growing the table reads no node.
    index: HashTable<(TermId, u32)>,
    numerals: IndexSet<Rational, FxBuildHasher>,
    /// Above the number of every variable so far.
    variable_limit: u32,
}

impl Default for Terms {
    fn default() -> Self {
        let (nodes, arguments, index, numerals) = Default::default();
        let mut terms = Terms { nodes, arguments, index, numerals, variable_limit: 0 };
        terms.make(Op::Truth(false), &[], SortId::BOOL);
        terms.make(Op::Truth(true), &[], SortId::BOOL);
        terms
    }
}

impl Terms {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn op(&self, term: TermId) -> Op {
        self.nodes[term].op
    }

    pub fn sort(&self, term: TermId) -> SortId {
        self.nodes[term].sort
    }

    pub fn args(&self, term: TermId) -> &[TermId] {
        let node = &self.nodes[term];
        &self.arguments[node.first_argument as usize..][..node.arity as usize]
    }

    /// A copy of the arguments, for a caller that builds terms while it reads them.
    pub fn owned_args(&self, term: TermId) -> SmallVec<[TermId; 8]> {
        SmallVec::from_slice(self.args(term))
    }

    /// Whether no variable occurs, free or bound.
    pub fn is_ground(&self, term: TermId) -> bool {
        !self.nodes[term].has_variables
    }

    pub fn is_variable(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Var(_))
    }

    /// The symbol at the top of an application.
    pub fn head(&self, term: TermId) -> Option<SymbolId> {
        match self.op(term) {
            Op::App(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The bound variables and the body of a quantified formula.
    pub fn binder(&self, quantified: TermId) -> (&[TermId], TermId) {
        let (body, variables) = self.args(quantified).split_last().expect("a binder has a body");
        (variables, *body)
    }

    /// The term with exactly this shape.
    pub fn make(&mut self, op: Op, args: &[TermId], sort: SortId) -> TermId {
        debug_assert!(args.iter().all(|arg| arg.index() < self.count()), "a term of another arena");
        let hash = FxBuildHasher.hash_one((op, sort, args)) as u32;
        let same = |&(term, its_hash): &(TermId, u32)| {
            its_hash == hash
                && self.op(term) == op
                && self.sort(term) == sort
                && self.args(term) == args
        };
        if let Some(&(term, _)) = self.index.find(spread(hash), same) {
            return term;
        }
        let mut has_variables = args.iter().any(|&arg| !self.is_ground(arg));
        if let Op::Var(number) = op {
            has_variables = true;
            self.variable_limit = self.variable_limit.max(number + 1);
        }
        let (first_argument, arity) = (self.arguments.len() as u32, args.len() as u32);
        self.arguments.extend_from_slice(args);
        let term = self.nodes.push(TermNode { op, sort, first_argument, arity, has_variables });
        self.index.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        term
    }

    pub fn variable(&mut self, number: u32, sort: SortId) -> TermId {
        self.make(Op::Var(number), &[], sort)
    }

    /// A variable that no term mentions yet.
    pub fn fresh_variable(&mut self, sort: SortId) -> TermId {
        self.variable(self.variable_limit, sort)
    }

    pub fn numeral(&mut self, number: Rational, sort: SortId) -> TermId {
        let numeral = NumeralId::new(self.numerals.insert_full(number).0);
        self.make(Op::Theory(TheoryOp::Numeral(numeral)), &[], sort)
    }

    /// The value of a numeral.
    pub fn number(&self, term: TermId) -> Option<&Rational> {
        match self.op(term) {
            Op::Theory(TheoryOp::Numeral(numeral)) => Some(&self.numerals[numeral.index()]),
            _ => None,
        }
    }

    pub fn not(&mut self, formula: TermId) -> TermId {
        match self.op(formula) {
            Op::Not => self.args(formula)[0],
            Op::Truth(true) => TermId::FALSE,
            Op::Truth(false) => TermId::TRUE,
            _ => self.make(Op::Not, &[formula], SortId::BOOL),
        }
    }

    pub fn and(&mut self, formulas: &[TermId]) -> TermId {
        match formulas {
            [] => TermId::TRUE,
            [only] => *only,
            _ => self.make(Op::And, formulas, SortId::BOOL),
        }
    }

    pub fn or(&mut self, formulas: &[TermId]) -> TermId {
        match formulas {
            [] => TermId::FALSE,
            [only] => *only,
            _ => self.make(Op::Or, formulas, SortId::BOOL),
        }
    }

    pub fn implies(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let denied = self.not(premise);
        self.or(&[denied, conclusion])
    }

    pub fn equal(&mut self, left: TermId, right: TermId) -> TermId {
        self.make(Op::Equal, &[left, right], SortId::BOOL)
    }

    /// Binds `variables` in `body`. `quantifier` is [`Op::Forall`] or [`Op::Exists`].
    pub fn quantify(&mut self, quantifier: Op, variables: &[TermId], body: TermId) -> TermId {
        if variables.is_empty() {
            return body;
        }
        let mut args = SmallVec::<[TermId; 8]>::from_slice(variables);
        args.push(body);
        self.make(quantifier, &args, SortId::BOOL)
    }

    /// Replaces each key of `images` in `term`, bound occurrences of variables included.
    ///
    /// The caller rules out capture. `images` also collects the subterms rewritten on the way.
    pub fn replace(&mut self, term: TermId, images: &mut FxHashMap<TermId, TermId>) -> TermId {
        if let Some(&image) = images.get(&term) {
            return image;
        }
        let mut args = self.owned_args(term);
        if args.is_empty() {
            return term;
        }
        for arg in &mut args {
            *arg = descend(|| self.replace(*arg, images));
        }
        let image = self.make(self.op(term), &args, self.sort(term));
        images.insert(term, image);
        image
    }

    /// The compound subterms with several occurrences outside all binders, the innermost first.
    pub fn shared_subterms(&self, term: TermId) -> Vec<TermId> {
        let (mut uses, mut pending) = (FxHashMap::<TermId, u32>::default(), vec![term]);
        while let Some(term) = pending.pop() {
            let count = uses.entry(term).or_default();
            *count += 1;
            if *count == 1 && !matches!(self.op(term), Op::Forall | Op::Exists) {
                pending.extend(self.args(term));
            }
        }
        uses.retain(|&term, count| *count > 1 && !self.args(term).is_empty());
        let mut shared: Vec<TermId> = uses.into_keys().collect();
        shared.sort_unstable();
        shared
    }

    /// The distinct subterms of `roots`, each after its arguments, from left to right.
    pub fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let mut order = Vec::with_capacity(16);
        let mut seen = FxHashSet::with_capacity_and_hasher(16, FxBuildHasher);
        let mut path: Vec<(TermId, usize)> = Vec::new();
        for root in roots {
            if seen.insert(root) {
                path.push((root, 0));
            }
            while let Some((term, next)) = path.last_mut() {
                if let Some(&arg) = self.args(*term).get(*next) {
                    *next += 1;
                    if seen.insert(arg) {
                        path.push((arg, 0));
                    }
                } else {
                    order.push(*term);
                    path.pop();
                }
            }
        }
        order
    }
}

#[cfg(test)]
impl Terms {
    /// Panics unless the terms are shared, ordered and annotated as this module promises.
    pub fn check_invariants(&self) {
        assert_eq!(self.index.len(), self.count());
        let mut seen = FxHashSet::default();
        for (term, node) in self.nodes.iter_enumerated() {
            let args = self.args(term);
            assert!(seen.insert((node.op, node.sort, args)), "{term:?} repeats an earlier term");
            assert!(args.iter().all(|&arg| arg < term), "{term:?} precedes an argument");
            let hash = FxBuildHasher.hash_one((node.op, node.sort, args)) as u32;
            assert!(self.index.find(spread(hash), |&entry| entry == (term, hash)).is_some());
            let is_ground = !self.is_variable(term) && args.iter().all(|&arg| self.is_ground(arg));
            assert_eq!(self.is_ground(term), is_ground);
            match node.op {
                Op::Var(number) => assert!(number < self.variable_limit),
                Op::Equal => assert_eq!(self.sort(args[0]), self.sort(args[1])),
                Op::Forall | Op::Exists => {
                    assert!(self.binder(term).0.iter().all(|&bound| self.is_variable(bound)))
                }
                _ => {}
            }
        }
    }
}
