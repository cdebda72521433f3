//! What the names of a TPTP problem mean, with default typing and distinct objects.
//!
//! A symbol is known by its name and its arity together. The distinct objects of one sort differ.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::notation::defined_type;
use super::polymorphism;
use super::tokens::{Cursor, text};
use crate::logic::{
    Formula, Language, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId, Wording,
};
use crate::syntax::arithmetic::ByZero;
use crate::syntax::polymorphism::Polymorphism;
use crate::syntax::{ErrorKind, InputError};

#[derive(Default)]
pub struct Names {
    pub problem: Problem,
    /// Whether the variables of axioms keep their names, as those of goals do.
    pub keeps_variables: bool,
    /// Present if the text of the problem is to be kept.
    pub wording: Option<Wording>,
    /// How many sorts stand for types that a formula only claims to exist.
    pub skolem_types: usize,
    individuals: Option<SortId>,
    pub by_zero: ByZero,
    pub polymorphism: Polymorphism,
    pub sorts: FxHashMap<Vec<u8>, SortId>,
    /// The arity of each type constructor.
    pub constructors: FxHashMap<Vec<u8>, usize>,
    /// The type variables in scope, outermost first.
    pub type_variables: Vec<(Vec<u8>, SortId)>,
    /// The symbols of each name, one for each arity.
    pub symbols: FxHashMap<Vec<u8>, SmallVec<[SymbolId; 1]>>,
    /// The symbols that have a type declaration.
    pub declared: FxHashSet<SymbolId>,
    objects: FxHashMap<Vec<u8>, TermId>,
    has_overloaded_name: bool,
    pub warnings: Vec<InputError>,
}

impl Names {
    /// The problem, with what the language asserts without saying.
    pub fn finish(mut self) -> Problem {
        if self.problem.language == Language::UntypedTptp {
            self.individuals();
        }
        let mut objects_by_sort = BTreeMap::<SortId, Vec<TermId>>::new();
        for &object in self.objects.values() {
            objects_by_sort.entry(self.problem.terms.sort(object)).or_default().push(object);
        }
        for mut objects in objects_by_sort.into_values().filter(|objects| objects.len() > 1) {
            objects.sort_unstable();
            let body = self.problem.terms.make(Op::Distinct, &objects, SortId::BOOL);
            let name = "distinct_objects".into();
            self.problem.formulas.push(Formula { name, role: Role::Implicit, body });
        }
        polymorphism::finish(self.polymorphism, self.problem, self.wording)
    }

    /// The sort `$i`, which a typed problem has only if it uses it.
    pub fn individuals(&mut self) -> SortId {
        *self.individuals.get_or_insert_with(|| self.problem.signature.sorts.push("$i".into()))
    }

    pub fn sort_name(&self, sort: SortId) -> &str {
        let signature = &self.problem.signature;
        defined_type(signature.kind(sort)).unwrap_or(&signature.sorts[sort])
    }

    #[inline]
    pub fn symbol(&self, name: &[u8], arity: usize) -> Option<SymbolId> {
        let mut namesakes = self.symbols.get(name)?.iter().copied();
        namesakes.find(|&id| self.problem.signature.symbols[id].arity() == arity)
    }

    /// A symbol of this name, at any arity, that has a type declaration.
    pub fn declared_namesake(&self, name: &[u8]) -> Option<SymbolId> {
        self.symbols.get(name)?.iter().copied().find(|id| self.declared.contains(id))
    }

    /// Adds a symbol that stands at `at`. The first name to get a second arity draws a warning.
    pub fn add_symbol(
        &mut self,
        cursor: &Cursor,
        at: &[u8],
        name: &[u8],
        arguments: Vec<SortId>,
        result: SortId,
    ) -> SymbolId {
        let arity = arguments.len();
        debug_assert!(self.symbol(name, arity).is_none());
        let namesakes = self.symbols.entry(name.to_vec()).or_default();
        let symbols = &mut self.problem.signature.symbols;
        if let Some(&namesake) = namesakes.first()
            && !self.has_overloaded_name
        {
            let message = format!(
                "`{}` has arity {} before, and {arity} here: each arity of a name is a symbol of its own",
                text(name),
                symbols[namesake].arity()
            );
            self.warnings.push(*cursor.error(ErrorKind::Type, at, message));
            self.has_overloaded_name = true;
        }
        let id = symbols.push(Symbol {
            name: text(name).into(),
            arguments,
            result,
            kind: SymbolKind::User,
        });
        namesakes.push(id);
        id
    }

    /// The distinct object of this name. An undeclared one is an individual.
    pub fn object_term(&mut self, name: &[u8]) -> TermId {
        if let Some(&object) = self.objects.get(name) {
            return object;
        }
        let sort = self.individuals();
        self.add_object(name, sort)
    }

    /// Returns whether the object has no other sort yet.
    pub fn declare_object(&mut self, name: &[u8], sort: SortId) -> bool {
        let known = self.objects.get(name).copied();
        let object = known.unwrap_or_else(|| self.add_object(name, sort));
        self.problem.terms.sort(object) == sort
    }

    fn add_object(&mut self, name: &[u8], result: SortId) -> TermId {
        let kind = SymbolKind::DistinctObject;
        let symbol = Symbol { name: text(name).into(), arguments: Vec::new(), result, kind };
        let symbol = self.problem.signature.symbols.push(symbol);
        let object = self.problem.terms.make(Op::App(symbol), &[], result);
        self.objects.insert(name.to_vec(), object);
        object
    }
}
