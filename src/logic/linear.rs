//! Numeric terms as linear forms. A leaf is any term that is not a sum or a multiple.
//!
//! Products are multiplied out while they stay small, so that each monomial has one spelling.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Op, Rational, Signature, SortId, SortKind, TermId, Terms, TheoryOp, descend, gather};

/// The most summands and the highest degree to which a product is multiplied out.
const MAX_SUMMANDS: usize = 256;
const MAX_DEGREE: usize = 16;

/// A sparse vector: ascending keys, and no coefficient of zero.
pub type Sparse<K> = Vec<(K, Rational)>;

pub fn scale<K: Copy>(
    vector: &[(K, Rational)],
    factor: &Rational,
) -> impl Iterator<Item = (K, Rational)> {
    vector.iter().map(move |(key, coefficient)| (*key, coefficient * factor))
}

pub fn coefficient<K: Ord + Copy>(vector: &[(K, Rational)], key: K) -> Option<&Rational> {
    let place = vector.binary_search_by_key(&key, |&(key, _)| key).ok()?;
    let (_, coefficient) = &vector[place];
    Some(coefficient)
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub leaves: Sparse<TermId>,
    pub constant: Rational,
}

impl From<Rational> for Linear {
    fn from(constant: Rational) -> Linear {
        Linear { leaves: Vec::new(), constant }
    }
}

impl Linear {
    pub fn leaf(term: TermId) -> Linear {
        Linear { leaves: vec![(term, Rational::ONE)], constant: Rational::ZERO }
    }

    /// This form plus `factor` times `other`.
    pub fn plus(&self, factor: &Rational, other: &Linear) -> Linear {
        let leaves = self.leaves.iter().cloned().chain(scale(&other.leaves, factor)).collect();
        Linear { leaves: gather(leaves), constant: &self.constant + &(factor * &other.constant) }
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(&Rational::MINUS_ONE, other)
    }

    pub fn times(&self, factor: &Rational) -> Linear {
        Linear::default().plus(factor, self)
    }

    /// The positive number by which the coefficients divide into coprime integers.
    pub fn content(&self) -> Rational {
        self.leaves.iter().fold(Rational::ZERO, |content, (_, factor)| content.gcd(factor))
    }

    /// The extra work of handling its big numbers. Repeated instantiation can double their length
    /// in each round, and would otherwise use time that no budget counts.
    pub fn excess_work(&self) -> u64 {
        let numbers = self.leaves.iter().map(|(_, factor)| factor).chain([&self.constant]);
        numbers.map(|number| number.words().pow(2) as u64).sum()
    }

    /// Whether every leaf is an integer.
    pub fn is_over_integers(&self, signature: &Signature, terms: &Terms) -> bool {
        self.leaves.iter().all(|&(leaf, _)| *signature.kind(terms.sort(leaf)) == SortKind::Int)
    }

    /// The widest sort of a leaf.
    pub fn sort(&self, signature: &Signature, terms: &Terms) -> Option<SortId> {
        let width = |&sort: &SortId| match signature.kind(sort) {
            SortKind::Int => 0,
            SortKind::Rational => 1,
            _ => 2,
        };
        self.leaves.iter().map(|&(leaf, _)| terms.sort(leaf)).max_by_key(width)
    }

    /// The form as a term of `sort`, which holds its leaves and its coefficients.
    pub fn to_term(&self, terms: &mut Terms, sort: SortId) -> TermId {
        let mut summands = Vec::new();
        for (leaf, factor) in &self.leaves {
            let leaf = widen(terms, *leaf, sort);
            summands.push(terms.scaled(factor, leaf));
        }
        if !self.constant.is_zero() {
            summands.push(terms.numeral(self.constant.clone(), sort));
        }
        terms.sum(&summands, sort)
    }

    /// The formula that this form is at most zero.
    pub fn at_most_zero(&self, signature: &Signature, terms: &mut Terms) -> TermId {
        let Some(sort) = self.sort(signature, terms) else {
            return if self.constant.is_positive() { TermId::FALSE } else { TermId::TRUE };
        };
        let mut left = self.times(&(&Rational::ONE / &self.content()));
        let right = -&std::mem::take(&mut left.constant);
        let right = if *signature.kind(sort) == SortKind::Int { right.floor() } else { right };
        let (left, right) = (left.to_term(terms, sort), terms.numeral(right, sort));
        terms.less_equal(left, right)
    }
}

fn widen(terms: &mut Terms, term: TermId, sort: SortId) -> TermId {
    if terms.sort(term) == sort { term } else { terms.theory(TheoryOp::Widen, &[term], sort) }
}

/// Whether the top of `term` is taken apart into a linear form.
pub fn is_compound(terms: &Terms, term: TermId) -> bool {
    use TheoryOp::{Add, Multiply, Numeral, Widen};
    matches!(terms.op(term), Op::Theory(Numeral(_) | Add | Multiply | Widen))
}

/// The forms of the terms of one arena.
#[derive(Default)]
pub struct Linearizer {
    known: FxHashMap<TermId, Rc<Linear>>,
}

impl Linearizer {
    pub fn form(&mut self, terms: &mut Terms, term: TermId) -> Rc<Linear> {
        if let Some(form) = self.known.get(&term) {
            return form.clone();
        }
        let form = Rc::new(descend(|| self.compute(terms, term)));
        self.known.insert(term, form.clone());
        form
    }

    /// The form of the first argument of `atom` minus the second.
    pub fn difference(&mut self, terms: &mut Terms, atom: TermId) -> Linear {
        let [left, right] = [0, 1].map(|side| terms.args(atom)[side]);
        self.form(terms, left).minus(&self.form(terms, right))
    }

    fn compute(&mut self, terms: &mut Terms, term: TermId) -> Linear {
        if let Some(number) = terms.number(term) {
            return number.clone().into();
        }
        if !is_compound(terms, term) {
            return Linear::leaf(term);
        }
        let parts: Vec<_> =
            terms.owned_args(term).iter().map(|&arg| self.form(terms, arg)).collect();
        if terms.op(term) == Op::Theory(TheoryOp::Multiply) {
            let sort = terms.sort(term);
            let product = parts
                .iter()
                .try_fold(Rational::ONE.into(), |all, part| multiply(terms, &all, part, sort));
            return product.unwrap_or_else(|| Linear::leaf(term));
        }
        let leaves = gather(parts.iter().flat_map(|part| part.leaves.iter().cloned()).collect());
        Linear {
            leaves,
            constant: parts.iter().fold(Rational::ZERO, |sum, part| &sum + &part.constant),
        }
    }
}

/// The product multiplied out, unless it is too large.
fn multiply(terms: &mut Terms, left: &Linear, right: &Linear, sort: SortId) -> Option<Linear> {
    if left.leaves.len() * right.leaves.len() > MAX_SUMMANDS {
        return None;
    }
    let mut leaves: Vec<_> =
        scale(&left.leaves, &right.constant).chain(scale(&right.leaves, &left.constant)).collect();
    for (one, a) in &left.leaves {
        for (other, b) in &right.leaves {
            leaves.push((monomial(terms, [*one, *other], sort)?, a * b));
        }
    }
    Some(Linear { leaves: gather(leaves), constant: &left.constant * &right.constant })
}

/// The product of two leaves, with its factors in order and in their own sort if they share one.
fn monomial(terms: &mut Terms, leaves: [TermId; 2], sort: SortId) -> Option<TermId> {
    let inside =
        |term: TermId, op| (terms.op(term) == Op::Theory(op)).then(|| terms.args(term).to_vec());
    let factors =
        leaves.into_iter().flat_map(|leaf| inside(leaf, TheoryOp::Multiply).unwrap_or(vec![leaf]));
    let mut factors: Vec<TermId> =
        factors.map(|f| inside(f, TheoryOp::Widen).map_or(f, |args| args[0])).collect();
    if factors.len() > MAX_DEGREE || factors.iter().any(|&factor| is_compound(terms, factor)) {
        return None;
    }
    factors.sort_unstable();
    let own = terms.sort(factors[0]);
    let sort = if factors.iter().all(|&factor| terms.sort(factor) == own) { own } else { sort };
    factors.iter_mut().for_each(|factor| *factor = widen(terms, *factor, sort));
    Some(terms.theory(TheoryOp::Multiply, &factors, sort))
}
