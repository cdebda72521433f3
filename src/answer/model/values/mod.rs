//! The values of the theory sorts.
//!
//! An element of such a sort is a position in a list of distinct values, which grows as values are
//! met. Equal values are thus equal elements, and tables need know nothing of theories: whatever
//! they do not list takes their wildcard branch. Element 0 exists in every sort.

mod cyclic;

use std::collections::BTreeMap;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use self::cyclic::{Equation, Field};
use super::Element;
use crate::logic::{Rational, Signature, SortId, SortKind, SymbolId, descend};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// A number, or the bit-vector with this unsigned value.
    Number(Rational),
    Constructed(SymbolId, Box<[Element]>),
    /// `usual` is the commonest content, the least of them in a tie. No exception repeats it.
    Array {
        usual: Element,
        exceptions: BTreeMap<Element, Element>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    lists: IndexVec<SortId, IndexSet<Value, FxBuildHasher>>,
    /// The number of values of each sort, saturating; `None` for infinitely many.
    counts: IndexVec<SortId, Option<u64>>,
}

impl Values {
    /// The values over uninterpreted sorts of these sizes.
    pub fn new(signature: &Signature, sizes: &IndexVec<SortId, u32>) -> Values {
        let mut values = Values::default();
        values.extend(signature, sizes);
        values
    }

    /// Covers the sorts that `signature` has gained.
    pub fn extend(&mut self, signature: &Signature, sizes: &IndexVec<SortId, u32>) {
        self.counts = signature.cardinalities(|sort| Some(sizes[sort].into()));
        self.lists.resize(signature.sorts.len(), IndexSet::default());
        let mut missing: Vec<SortId> = signature.theory_sorts.keys().copied().collect();
        while !missing.is_empty() {
            let before = missing.len();
            missing.retain(|&sort| !self.inhabit(signature, sort));
            if missing.len() == before {
                self.inhabit_with_cycles(signature, &missing);
            }
        }
    }

    /// Gives `sort` its first value, if its parts have theirs.
    fn inhabit(&mut self, signature: &Signature, sort: SortId) -> bool {
        let is_ready = |sort: &SortId| {
            !signature.theory_sorts.contains_key(sort) || !self.lists[*sort].is_empty()
        };
        let first = match signature.kind(sort) {
            SortKind::Datatype(constructors) => constructors.iter().find_map(|&constructor| {
                let fields = &signature.symbols[constructor].arguments;
                let value = Value::Constructed(constructor, vec![0; fields.len()].into());
                fields.iter().all(is_ready).then_some(value)
            }),
            SortKind::Array { element, .. } => {
                is_ready(element).then(|| Value::Array { usual: 0, exceptions: BTreeMap::new() })
            }
            _ => Some(Value::Number(Rational::ZERO)),
        };
        first.map(|value| self.lists[sort].insert(value)).is_some()
    }

    pub fn rename_constructors(&mut self, rename: impl Fn(SymbolId) -> SymbolId) {
        let renamed = |value| match value {
            Value::Constructed(symbol, fields) => Value::Constructed(rename(symbol), fields),
            other => other,
        };
        for list in &mut self.lists {
            *list = std::mem::take(list).into_iter().map(renamed).collect();
        }
    }

    /// Puts each of two numbers wherever the other stood.
    pub fn swap_numbers(&mut self, sort: SortId, one: Rational, other: Rational) {
        let [one, other] = [one, other].map(|number| self.of_number(sort, number) as usize);
        self.lists[sort].swap_indices(one, other);
    }

    /// The number of values of `sort`, saturating, or `None` for infinitely many.
    pub fn count(&self, sort: SortId) -> Option<u64> {
        self.counts[sort]
    }

    /// The values of a theory sort that have been met.
    pub fn listed(&self, sort: SortId) -> impl ExactSizeIterator<Item = &Value> {
        self.lists[sort].iter()
    }

    pub fn get(&self, sort: SortId, element: Element) -> &Value {
        &self.lists[sort][element as usize]
    }

    pub fn number(&self, sort: SortId, element: Element) -> &Rational {
        match self.get(sort, element) {
            Value::Number(number) => number,
            _ => unreachable!("the sort is one of numbers or bit-vectors"),
        }
    }

    pub fn fields(&self, sort: SortId, element: Element) -> (SymbolId, &[Element]) {
        match self.get(sort, element) {
            Value::Constructed(constructor, fields) => (*constructor, fields),
            _ => unreachable!("the sort is a datatype"),
        }
    }

    pub fn contents(&self, sort: SortId, array: Element) -> (Element, &BTreeMap<Element, Element>) {
        match self.get(sort, array) {
            Value::Array { usual, exceptions } => (*usual, exceptions),
            _ => unreachable!("the sort is one of arrays"),
        }
    }

    fn element(&mut self, sort: SortId, value: Value) -> Element {
        let (position, _) = self.lists[sort].insert_full(value);
        position as Element
    }

    pub fn of_number(&mut self, sort: SortId, number: Rational) -> Element {
        self.element(sort, Value::Number(number))
    }

    pub fn construct(
        &mut self,
        sort: SortId,
        constructor: SymbolId,
        fields: &[Element],
    ) -> Element {
        self.element(sort, Value::Constructed(constructor, fields.into()))
    }

    /// The array that holds `usual` wherever `exceptions` says nothing.
    pub fn array(
        &mut self,
        signature: &Signature,
        sort: SortId,
        mut usual: Element,
        mut exceptions: BTreeMap<Element, Element>,
    ) -> Element {
        let SortKind::Array { index, .. } = *signature.kind(sort) else { unreachable!("an array") };
        // Equal arrays must be equal values. If the exceptions cover half of the indices, another
        // content may be the commonest.
        if let Some(length) = self.count(index).filter(|&n| n <= 2 * exceptions.len() as u64) {
            let mut tally = BTreeMap::<Element, u64>::new();
            for position in 0..length {
                let content =
                    *exceptions.entry(self.nth(signature, index, position)).or_insert(usual);
                *tally.entry(content).or_default() += 1;
            }
            // Of equal counts the last wins, so going backwards prefers the least content.
            let commonest = tally.into_iter().rev().max_by_key(|&(_, count)| count);
            (usual, _) = commonest.expect("no sort is empty");
        }
        exceptions.retain(|_, content| *content != usual);
        self.element(sort, Value::Array { usual, exceptions })
    }

    /// Enumerates a sort. A finite one yields each value once as `position` runs up to its count.
    /// An infinite one yields infinitely many values, but perhaps not all, and perhaps some twice.
    pub fn nth(&mut self, signature: &Signature, sort: SortId, position: u64) -> Element {
        descend(|| match *signature.kind(sort) {
            SortKind::Bool | SortKind::Uninterpreted => position as Element,
            SortKind::Datatype(_) if self.count(sort) == Some(1) => 0,
            _ if signature.codatatypes.contains(&sort) && self.count(sort).is_none() => {
                self.nth_coinductive(signature, sort, position)
            }
            SortKind::Datatype(ref constructors) => {
                self.nth_constructed(signature, sort, constructors, position)
            }
            SortKind::Array { index, element } => {
                let base = self.count(element).unwrap_or(u64::MAX);
                let (usual, mut exceptions) = (self.nth(signature, element, 0), BTreeMap::new());
                let rests = std::iter::successors(Some(position), |rest| Some(rest / base));
                for (place, rest) in (0..).zip(rests.take_while(|&rest| rest > 0)) {
                    let content = self.nth(signature, element, rest % base);
                    exceptions.insert(self.nth(signature, index, place), content);
                }
                self.array(signature, sort, usual, exceptions)
            }
            _ => self.of_number(sort, (position as i64).into()),
        })
    }

    fn nth_constructed(
        &mut self,
        signature: &Signature,
        sort: SortId,
        constructors: &[SymbolId],
        mut position: u64,
    ) -> Element {
        for &constructor in constructors {
            let sorts = &signature.symbols[constructor].arguments;
            let mut fields = vec![0; sorts.len()];
            if let Some(endless) = sorts.iter().position(|&field| self.count(field).is_none()) {
                let Some(smaller) = position.checked_sub(1) else { return 0 };
                fields[endless] = self.nth(signature, sorts[endless], smaller);
                return self.construct(sort, constructor, &fields);
            }
            let counts: Vec<u64> = sorts.iter().filter_map(|&field| self.count(field)).collect();
            let total = counts.iter().fold(1, |total: u64, &count| total.saturating_mul(count));
            if position < total {
                for ((field, &sort), count) in fields.iter_mut().zip(sorts).zip(counts) {
                    *field = self.nth(signature, sort, position % count);
                    position /= count;
                }
                return self.construct(sort, constructor, &fields);
            }
            position -= total;
        }
        unreachable!("the position is below the count")
    }
}
