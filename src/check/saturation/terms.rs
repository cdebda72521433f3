//! The checker's terms and literals, with matching and unification that respect sorts.
//!
//! A term is a variable, an application or `⊤`. Within a clause, a number names one variable.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::answer::saturation::TermOrdering;
use crate::logic::{Op, Signature, SortId, SymbolId, TermId, Terms, descend};

/// No term with more subterms than this, as a tree, is compared, matched or printed.
const LARGEST_TERM: u64 = 100_000;

/// The right side of the equation that stands for an atom.
pub const TOP: TermId = TermId::TRUE;

/// An equation or a disequation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub left: TermId,
    pub right: TermId,
    pub positive: bool,
}

impl Literal {
    pub fn equation(left: TermId, right: TermId) -> Literal {
        Literal { left, right, positive: true }
    }

    pub fn sides(self) -> [TermId; 2] {
        [self.left, self.right]
    }

    /// The literal as it stands, and with its sides exchanged.
    pub fn both_ways(self) -> [Literal; 2] {
        [self, Literal { left: self.right, right: self.left, ..self }]
    }

    pub fn map(self, mut image: impl FnMut(TermId) -> TermId) -> Literal {
        Literal { left: image(self.left), right: image(self.right), ..self }
    }
}

/// What the variables of a clause are matched to, by their numbers.
pub type Bindings = SmallVec<[Option<TermId>; 8]>;

pub fn unbound(variables: usize) -> Bindings {
    smallvec![None; variables]
}

/// A most general unifier. A variable's image may have further bound variables.
pub struct Unifier(FxHashMap<TermId, TermId>);

#[derive(Clone, Copy)]
struct Measures {
    size: u64,
    weight: u64,
}

/// An arena that knows the size and the weight of each term.
#[derive(Clone)]
pub struct Bank<'a> {
    pub signature: &'a Signature,
    pub ordering: &'a TermOrdering,
    terms: Terms,
    measures: Vec<Measures>,
}

impl std::ops::Deref for Bank<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl<'a> Bank<'a> {
    pub fn new(signature: &'a Signature, ordering: &'a TermOrdering) -> Self {
        let terms = Terms::default();
        let measures = vec![Measures { size: 1, weight: 0 }; terms.count()];
        Bank { signature, ordering, terms, measures }
    }

    pub fn size(&self, term: TermId) -> u64 {
        self.measures[term.index()].size
    }

    pub fn weight(&self, term: TermId) -> u64 {
        debug_assert!(!self.is_too_large(term), "the weight may have overflowed");
        self.measures[term.index()].weight
    }

    pub fn is_too_large(&self, term: TermId) -> bool {
        self.size(term) > LARGEST_TERM
    }

    pub fn has_too_large_term(&self, literals: &[Literal]) -> bool {
        literals.iter().flat_map(|literal| literal.sides()).any(|side| self.is_too_large(side))
    }

    pub fn variable(&mut self, number: u32, sort: SortId) -> TermId {
        let variable = self.terms.variable(number, sort);
        self.measures.resize(self.terms.count(), Measures { size: 1, weight: 1 });
        variable
    }

    pub fn apply(&mut self, symbol: SymbolId, args: &[TermId]) -> TermId {
        let term = self.terms.make(Op::App(symbol), args, self.signature.symbols[symbol].result);
        if term.index() == self.measures.len() {
            let mut sum = Measures { size: 1, weight: self.ordering.symbols[symbol].weight.into() };
            for arg in args {
                sum.size = sum.size.saturating_add(self.measures[arg.index()].size);
                sum.weight = sum.weight.saturating_add(self.measures[arg.index()].weight);
            }
            self.measures.push(sum);
        }
        term
    }

    /// The head of `term`, applied to `args` in place of its own arguments.
    pub fn with_args(&mut self, term: TermId, args: &[TermId]) -> TermId {
        match self.head(term) {
            Some(symbol) if args != self.args(term) => self.apply(symbol, args),
            _ => term,
        }
    }

    /// Extends `bindings` so that they make `pattern` into `term`. After a failure they are spoilt.
    pub fn matches(&self, pattern: TermId, term: TermId, bindings: &mut Bindings) -> bool {
        if self.is_ground(pattern) {
            return pattern == term;
        }
        if let Op::Var(number) = self.op(pattern) {
            return self.sort(pattern) == self.sort(term)
                && *bindings[number as usize].get_or_insert(term) == term;
        }
        let mut pairs = self.args(pattern).iter().zip(self.args(term));
        self.op(pattern) == self.op(term)
            && self.size(pattern) <= self.size(term)
            && descend(|| pairs.all(|(&inner, &arg)| self.matches(inner, arg, bindings)))
    }

    /// The instance of `pattern`, unless one of its variables is unbound.
    pub fn instance(&mut self, pattern: TermId, bindings: &Bindings) -> Option<TermId> {
        if self.is_ground(pattern) {
            return Some(pattern);
        }
        if let Op::Var(number) = self.op(pattern) {
            return bindings[number as usize];
        }
        let mut args = self.owned_args(pattern);
        for arg in &mut args {
            *arg = descend(|| self.instance(*arg, bindings))?;
        }
        Some(self.with_args(pattern, &args))
    }

    /// `term` with `new` for every occurrence of `old`.
    pub fn replace_all(&mut self, term: TermId, old: TermId, new: TermId) -> TermId {
        if term == old {
            return new;
        }
        if self.size(term) <= self.size(old) {
            return term;
        }
        let mut args = self.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.replace_all(*arg, old, new));
        }
        self.with_args(term, &args)
    }

    /// `term` with `new` for the first occurrence of `old`, if it has one.
    pub fn replace_first(&mut self, term: TermId, old: TermId, new: TermId) -> Option<TermId> {
        if term == old {
            return Some(new);
        }
        let mut args = self.owned_args(term);
        for position in 0..args.len() {
            if let Some(image) = descend(|| self.replace_first(args[position], old, new)) {
                args[position] = image;
                return Some(self.with_args(term, &args));
            }
        }
        None
    }

    pub fn unify(&self, one: TermId, other: TermId) -> Option<Unifier> {
        let mut unifier = Unifier(FxHashMap::default());
        let (mut pending, mut seen) = (vec![(one, other)], FxHashSet::default());
        while let Some((one, other)) = pending.pop() {
            let (one, other) = (unifier.follow(one), unifier.follow(other));
            if one == other {
                continue;
            }
            let (one, other) = if self.is_variable(other) { (other, one) } else { (one, other) };
            if self.is_variable(one) {
                if self.sort(one) != self.sort(other) || self.occurs(one, other, &unifier) {
                    return None;
                }
                unifier.0.insert(one, other);
            } else if self.op(one) != self.op(other) {
                return None;
            } else if seen.insert((one, other)) {
                pending
                    .extend(self.args(one).iter().copied().zip(self.args(other).iter().copied()));
            }
        }
        Some(unifier)
    }

    fn occurs(&self, variable: TermId, term: TermId, unifier: &Unifier) -> bool {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let term = unifier.follow(term);
            if term == variable {
                return true;
            }
            if !self.is_ground(term) && !self.is_variable(term) && seen.insert(term) {
                pending.extend(self.args(term));
            }
        }
        false
    }

    /// The image of `term`. `images` remembers those of its subterms under this unifier.
    pub fn substitute(
        &mut self,
        term: TermId,
        unifier: &Unifier,
        images: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        let term = unifier.follow(term);
        if self.is_ground(term) || self.is_variable(term) {
            return term;
        }
        if let Some(&image) = images.get(&term) {
            return image;
        }
        let mut args = self.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.substitute(*arg, unifier, images));
        }
        let image = self.with_args(term, &args);
        images.insert(term, image);
        image
    }
}

impl Unifier {
    fn follow(&self, mut term: TermId) -> TermId {
        while let Some(&image) = self.0.get(&term) {
            term = image;
        }
        term
    }
}
