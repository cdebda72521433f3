//! Sorts and symbols. Names are plain text: quoting belongs to the readers and printers.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, define_index_type};

use super::{SortKind, descend};

define_index_type! {
    /// A sort of a [`Signature`].
    pub struct SortId = u32;
}

define_index_type! {
    /// A function or predicate of a [`Signature`].
    pub struct SymbolId = u32;
}

impl SortId {
    /// The truth values: the first sort of every signature.
    pub const BOOL: SortId = SortId::from_raw_unchecked(0);
}

/// Where a symbol comes from, which decides whether and how a model shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// Written by the user.
    User,
    /// A TPTP distinct object: a constant that denotes itself.
    DistinctObject,
    /// Introduced on the way to an answer, and absent from the model.
    Auxiliary,
    /// A constructor of a datatype. Its selectors are the symbols that follow it.
    Constructor,
    /// A selector of this constructor. On the values of other constructors it is uninterpreted.
    Selector(SymbolId),
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub arguments: Vec<SortId>,
    pub result: SortId,
    pub kind: SymbolKind,
}

impl Symbol {
    pub fn arity(&self) -> usize {
        self.arguments.len()
    }

    pub fn is_predicate(&self) -> bool {
        self.result == SortId::BOOL
    }
}

#[derive(Clone, Debug)]
pub struct Signature {
    /// The name of each sort.
    pub sorts: IndexVec<SortId, String>,
    /// The sorts that are neither uninterpreted nor the truth values.
    pub theory_sorts: BTreeMap<SortId, SortKind>,
    /// The datatypes whose values may be infinite. None is mutually recursive with another kind.
    pub codatatypes: BTreeSet<SortId>,
    /// The sorts that apply a declared sort constructor, with its name and arguments.
    pub instances: BTreeMap<SortId, (String, Vec<SortId>)>,
    pub symbols: IndexVec<SymbolId, Symbol>,
}

impl Default for Signature {
    fn default() -> Self {
        let (theory_sorts, codatatypes, instances, symbols) = Default::default();
        Signature {
            sorts: IndexVec::from_vec(vec!["Bool".into()]),
            theory_sorts,
            codatatypes,
            instances,
            symbols,
        }
    }
}

impl Signature {
    pub fn uninterpreted_sorts(&self) -> impl Iterator<Item = SortId> + use<> {
        let sorts = self.sorts.indices().filter(|&s| *self.kind(s) == SortKind::Uninterpreted);
        sorts.collect::<Vec<_>>().into_iter()
    }

    pub fn kind(&self, sort: SortId) -> &SortKind {
        match self.theory_sorts.get(&sort) {
            Some(kind) => kind,
            None if sort == SortId::BOOL => &SortKind::Bool,
            None => &SortKind::Uninterpreted,
        }
    }

    /// The one sort of this kind, which is a kind of numbers, bit-vectors or arrays.
    pub fn theory_sort(&mut self, kind: SortKind) -> SortId {
        if let Some((&sort, _)) = self.theory_sorts.iter().find(|(_, known)| **known == kind) {
            return sort;
        }
        let name = match kind {
            SortKind::BitVector(width) => format!("BitVec<{width}>"),
            SortKind::Array { index, element } => self.instance_name("Array", &[index, element]),
            _ => format!("{kind:?}"),
        };
        let sort = self.sorts.push(name);
        self.theory_sorts.insert(sort, kind);
        sort
    }

    /// A name of bounded length for the next sort, which applies `head` to `arguments`.
    pub fn instance_name(&self, head: &str, arguments: &[SortId]) -> String {
        let names: Vec<&str> = arguments.iter().map(|&sort| self.sorts[sort].as_str()).collect();
        match names.join(",") {
            list if list.len() <= 100 => format!("{head}<{list}>"),
            _ => format!("{head}<{}>", self.sorts.len()),
        }
    }

    /// The constructors of a datatype, and none for any other sort.
    pub fn constructors(&self, sort: SortId) -> &[SymbolId] {
        match self.kind(sort) {
            SortKind::Datatype(constructors) => constructors,
            _ => &[],
        }
    }

    pub fn selectors(&self, constructor: SymbolId) -> impl Iterator<Item = SymbolId> + use<> {
        (1..=self.symbols[constructor].arity()).map(move |field| constructor + field)
    }

    /// The sorts of which the values of `sort` are directly made.
    pub fn parts(&self, sort: SortId) -> Vec<SortId> {
        let fields = |&constructor: &SymbolId| self.symbols[constructor].arguments.iter().copied();
        match *self.kind(sort) {
            SortKind::Array { index, element } => vec![index, element],
            _ => self.constructors(sort).iter().flat_map(fields).collect(),
        }
    }

    /// The parts of `sort`, their parts, and so on.
    pub fn all_parts(&self, sort: SortId) -> BTreeSet<SortId> {
        let (mut found, mut open) = (BTreeSet::new(), self.parts(sort));
        while let Some(part) = open.pop() {
            if found.insert(part) {
                open.extend(self.parts(part));
            }
        }
        found
    }

    pub fn is_recursive(&self, sort: SortId) -> bool {
        self.all_parts(sort).contains(&sort)
    }

    /// The uninterpreted sorts such that `sort` has just one value exactly if each of them has.
    /// `None` if it has several in every model.
    pub fn singleton_if(&self, sort: SortId) -> Option<Vec<SortId>> {
        let (mut seen, mut open, mut uninterpreted) = (BTreeSet::new(), vec![sort], Vec::new());
        while let Some(sort) = open.pop() {
            match self.kind(sort) {
                _ if !seen.insert(sort) => {}
                SortKind::Uninterpreted => uninterpreted.push(sort),
                &SortKind::Array { element, .. } => open.push(element),
                SortKind::Datatype(only) if only.len() == 1 => open.extend(self.parts(sort)),
                _ => return None,
            }
        }
        Some(uninterpreted)
    }

    /// The number of values of each sort, given those of the uninterpreted sorts.
    ///
    /// A count saturates, and `None` stands for infinitely many.
    pub fn cardinalities(
        &self,
        size: impl Fn(SortId) -> Option<u64>,
    ) -> IndexVec<SortId, Option<u64>> {
        let mut known = IndexVec::from_vec(vec![None; self.sorts.len()]);
        self.sorts.indices().map(|sort| self.cardinality(sort, &size, &mut known)).collect()
    }

    fn cardinality(
        &self,
        sort: SortId,
        size: &impl Fn(SortId) -> Option<u64>,
        known: &mut IndexVec<SortId, Option<Option<u64>>>,
    ) -> Option<u64> {
        if let Some(count) = known[sort] {
            return count;
        }
        let is_single = |parts: Vec<SortId>| parts.into_iter().all(|part| size(part) == Some(1));
        if self.codatatypes.contains(&sort) && self.singleton_if(sort).is_some_and(is_single) {
            return Some(1);
        }
        // Any other datatype that is met again on the way is infinite.
        known[sort] = Some(None);
        let mut count = |part| descend(|| self.cardinality(part, size, known));
        let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(64) as u32);
        let total = match *self.kind(sort) {
            SortKind::Bool => Some(2),
            SortKind::Uninterpreted => size(sort),
            SortKind::Int | SortKind::Rational | SortKind::Real => None,
            SortKind::BitVector(width) => Some(power(2, width.into())),
            SortKind::Array { index, element } => match count(element) {
                Some(1) => Some(1),
                contents => contents.zip(count(index)).map(|(base, length)| power(base, length)),
            },
            SortKind::Datatype(ref constructors) => {
                constructors.iter().try_fold(0, |sum: u64, &c| {
                    let mut fields = self.symbols[c].arguments.iter();
                    let product =
                        fields.try_fold(1, |n: u64, &field| Some(n.saturating_mul(count(field)?)));
                    Some(sum.saturating_add(product?))
                })
            }
        };
        known[sort] = Some(total);
        total
    }

    /// Adds an auxiliary symbol, named by `prefix` and its index.
    pub fn introduce(&mut self, prefix: &str, arguments: Vec<SortId>, result: SortId) -> SymbolId {
        let name = format!("{prefix}{}", self.symbols.len());
        self.symbols.push(Symbol { name, arguments, result, kind: SymbolKind::Auxiliary })
    }
}
