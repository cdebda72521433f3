//! What the names that a script declares stand for.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::logic::{SortId, SymbolId, TermId};

/// A sort that may mention the parameters of the declaration around it.
pub enum SortTemplate {
    Parameter(usize),
    Known(SortId),
    Array(Box<[SortTemplate; 2]>),
    Declared(String, Vec<SortTemplate>),
}

#[derive(Clone)]
pub struct SortDeclaration {
    pub arity: usize,
    pub definition: SortDefinition,
}

#[derive(Clone)]
pub enum SortDefinition {
    Uninterpreted,
    Alias(Rc<SortTemplate>),
    Datatype(Rc<[ConstructorTemplate]>, Fixpoint),
}

/// Whether a declaration is one of datatypes, or of codatatypes, whose values may be infinite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixpoint {
    Least,
    Greatest,
}

impl Fixpoint {
    pub(super) fn of_command(name: &str) -> Fixpoint {
        if name.starts_with("declare-codatatype") { Fixpoint::Greatest } else { Fixpoint::Least }
    }
}

pub struct ConstructorTemplate {
    pub name: String,
    /// The name of each selector, and its result.
    pub fields: Vec<(String, SortTemplate)>,
}

/// A constructor of all instances of a datatype.
#[derive(Clone)]
pub struct Constructor {
    pub datatype: Rc<str>,
    pub position: usize,
}

#[derive(Clone)]
pub enum Function {
    Declared(SymbolId),
    /// Expanded where it is used.
    Defined {
        parameters: Rc<[TermId]>,
        body: TermId,
    },
    Constructor(Constructor),
    /// Of the field at this position.
    Selector(Constructor, usize),
}

/// A new constant that stands for a `mu` term, and the body that it must equal.
#[derive(Clone, Copy)]
pub struct Cycle {
    pub constant: TermId,
    pub body: TermId,
}

/// The functions of each name. The latest declarations can be taken back.
#[derive(Clone, Default)]
pub struct Functions {
    /// No list is empty.
    by_name: IndexMap<String, SmallVec<[Function; 1]>, FxBuildHasher>,
    /// For each declaration in turn, the position of its name in `by_name`.
    history: Vec<usize>,
}

impl Functions {
    /// Several if the name is overloaded.
    pub fn named(&self, name: &str) -> &[Function] {
        self.by_name.get(name).map_or(&[], |functions| functions)
    }

    pub fn all(&self) -> impl Iterator<Item = (&str, &Function)> {
        self.by_name.iter().flat_map(|(name, all)| all.iter().map(move |it| (name.as_str(), it)))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn add(&mut self, name: &str, function: Function) {
        let entry = self.by_name.entry(name.to_owned());
        self.history.push(entry.index());
        entry.or_default().push(function);
    }

    pub fn count(&self) -> usize {
        self.history.len()
    }

    /// Keeps the first `count` declarations.
    pub fn truncate(&mut self, count: usize) {
        for position in self.history.drain(count..).rev() {
            self.by_name[position].pop();
            if self.by_name[position].is_empty() {
                debug_assert_eq!(position + 1, self.by_name.len());
                self.by_name.pop();
            }
        }
    }
}

/// What one `realize` has said, and what the script has declared of it so far.
#[derive(Clone, Default)]
pub struct RealizedTheory {
    /// The datatype that stands for its sort, under the same name.
    pub sort: Option<String>,
    pub functions: Vec<RealizedFunction>,
    pub axioms: Vec<String>,
    /// Functions without a definition. The axioms can be met whatever else holds, so they go if
    /// nothing else mentions these.
    pub unused: Vec<String>,
    /// What the script calls them.
    pub declared_unused: Vec<String>,
    /// If values of the sort have several representatives, the predicate that `=` then means. The
    /// theory's functions respect it.
    pub equivalence: Option<Function>,
    /// A predicate that picks the representatives that are fit to be shown.
    pub normal_form: Option<Function>,
    /// If the sort is a record to the client, the functions that its fields stand for.
    pub fields: Vec<String>,
    /// How the name of the inversion axiom of an inductive predicate ends.
    pub inversion_suffix: Option<String>,
}

#[derive(Clone)]
pub struct RealizedFunction {
    pub source_name: String,
    pub definition: Function,
    /// What the script calls it, once it has declared it.
    pub declared_as: Option<String>,
}

impl RealizedTheory {
    /// Whether the script has declared all of its functions.
    pub fn is_complete(&self) -> bool {
        self.functions.iter().all(|function| function.declared_as.is_some())
            && self.declared_unused.len() >= self.unused.len()
    }
}
