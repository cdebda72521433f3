//! Polymorphism (TF1), by monomorphisation.
//!
//! While a problem is read, a type variable is a sort like any other, and each use of a type
//! constructor or a polymorphic symbol is an instance with a name of its own. At the end, each
//! polymorphic axiom is copied at the types at which the other formulas use its symbols, for a few
//! rounds. The copies follow from the axioms, but say less, so they can only refute.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::notation::{atom, plain_type};
use crate::logic::{
    Formula, FormulaId, Instance, Op, Problem, Signature, SortId, Symbol, SymbolId, SymbolKind,
    TermId, Terms, Wording, descend,
};

const ROUNDS: usize = 3;
/// The most new copies in one round: of one axiom, and of all axioms together.
const MOST_OF_ONE: usize = 16;
const MOST_OF_ALL: usize = 1000;
/// The most matches that are tried for one axiom in one round.
const MOST_STEPS: usize = 10_000;

type Substitution = BTreeMap<SortId, SortId>;

/// The type of a polymorphic symbol.
#[derive(Clone, PartialEq, Eq)]
pub struct Scheme {
    pub parameters: Vec<SortId>,
    pub arguments: Vec<SortId>,
    pub result: SortId,
}

/// A scheme, by its position, at some types.
type Use = (usize, Vec<SortId>);

/// The type arguments with which one scheme is used.
type TypeLists = IndexSet<Vec<SortId>, FxBuildHasher>;

#[derive(Default)]
pub struct Polymorphism {
    pub schemes: IndexMap<String, Scheme, FxBuildHasher>,
    /// The axioms that quantify over types, each with its type variables.
    pub axioms: BTreeMap<FormulaId, Vec<SortId>>,
    /// The sorts that are type variables or contain one.
    open: BTreeSet<SortId>,
    parameters: Vec<SortId>,
    sorts: FxHashMap<(String, Vec<SortId>), SortId>,
    symbols: FxHashMap<Use, SymbolId>,
    uses: FxHashMap<SymbolId, Use>,
}

impl Polymorphism {
    /// The type variable at this position of a declaration or an axiom.
    pub fn parameter(&mut self, signature: &mut Signature, position: usize) -> SortId {
        if position == self.parameters.len() {
            let sort = signature.sorts.push(format!("type variable {}", position + 1));
            self.open.insert(sort);
            self.parameters.push(sort);
        }
        self.parameters[position]
    }

    pub fn apply(
        &mut self,
        signature: &mut Signature,
        constructor: &str,
        arguments: Vec<SortId>,
    ) -> SortId {
        *self.sorts.entry((constructor.to_owned(), arguments)).or_insert_with_key(|key| {
            let sort = signature.sorts.push(signature.instance_name(constructor, &key.1));
            signature.instances.insert(sort, key.clone());
            if key.1.iter().any(|argument| self.open.contains(argument)) {
                self.open.insert(sort);
            }
            sort
        })
    }

    pub fn substitute(
        &mut self,
        signature: &mut Signature,
        sort: SortId,
        images: &Substitution,
    ) -> SortId {
        match signature.instances.get(&sort).filter(|_| self.open.contains(&sort)).cloned() {
            None => images.get(&sort).copied().unwrap_or(sort),
            Some((constructor, arguments)) => {
                let image = |argument| descend(|| self.substitute(signature, argument, images));
                let arguments = arguments.into_iter().map(image).collect();
                self.apply(signature, &constructor, arguments)
            }
        }
    }

    /// The instance of a polymorphic symbol.
    pub fn symbol(&mut self, signature: &mut Signature, instance: Use) -> SymbolId {
        if let Some(&symbol) = self.symbols.get(&instance) {
            return symbol;
        }
        let (name, scheme) = self.schemes.get_index(instance.0).expect("the scheme is declared");
        let (name, mut sorts) =
            (signature.instance_name(name, &instance.1), scheme.arguments.clone());
        let images = scheme.parameters.iter().copied().zip(instance.1.iter().copied()).collect();
        sorts.push(scheme.result);
        sorts.iter_mut().for_each(|sort| *sort = self.substitute(signature, *sort, &images));
        let result = sorts.pop().expect("it was pushed");
        let symbol = signature.symbols.push(Symbol {
            name,
            arguments: sorts,
            result,
            kind: SymbolKind::User,
        });
        self.uses.insert(symbol, instance.clone());
        self.symbols.insert(instance, symbol);
        symbol
    }

    /// The problem without type variables.
    pub fn finish(mut self, mut problem: Problem, wording: Option<Wording>) -> Problem {
        if self.open.is_empty() {
            problem.wording = wording.map(|wording| {
                let applied = problem.signature.instances.keys();
                let sorts = applied.map(|&sort| (sort, type_text(&problem.signature, sort)));
                Arc::new(Wording { sorts: sorts.collect(), ..wording })
            });
            return problem;
        }
        let copies = self.choose_copies(&mut problem);
        let Problem { language, has_doubtful_axiom, .. } = problem;
        let target = Problem {
            language,
            has_doubtful_axiom,
            is_weakened: !self.axioms.is_empty(),
            ..Problem::default()
        };
        let formulas = std::mem::take(&mut problem.formulas);
        let (sorts, symbols) =
            (FxHashMap::from_iter([(SortId::BOOL, SortId::BOOL)]), FxHashMap::default());
        let mut copier =
            Copier { polymorphism: &mut self, source: problem, target, sorts, symbols };
        copier.copy_declarations();
        for &(id, ref images) in &copies {
            let body = copier.term(formulas[id].body, images, &mut FxHashMap::default());
            copier.target.formulas.push(Formula { body, ..formulas[id].clone() });
        }
        let originals = copies.iter().map(|&(id, _)| id);
        copier.target.wording = wording.map(|it| Arc::new(copier.wording(it, originals)));
        copier.target
    }

    /// Each formula that the monomorphic problem has, with the types for its type variables.
    fn choose_copies(&mut self, problem: &mut Problem) -> BTreeSet<(FormulaId, Substitution)> {
        let uses: IndexVec<FormulaId, Vec<Use>> =
            problem.formulas.iter().map(|formula| self.uses_in(&problem.terms, formula)).collect();
        let signature = &mut problem.signature;

        // The goal comes last by custom, and its types matter most, so both lists start at the end.
        let mut known = vec![TypeLists::default(); self.schemes.len()];
        for (scheme, types) in uses.iter().flatten().rev() {
            if types.iter().all(|sort| !self.open.contains(sort)) {
                known[*scheme].insert(types.clone());
            }
        }
        let monomorphic = uses.indices().rev().filter(|id| !self.axioms.contains_key(id));
        let mut fresh: Vec<_> = monomorphic.map(|id| (id, Substitution::new())).collect();

        let mut copies: BTreeSet<_> = fresh.iter().cloned().collect();
        for _ in 0..ROUNDS {
            for (id, images) in &fresh {
                for (scheme, types) in &uses[*id] {
                    let image = |&sort| self.substitute(signature, sort, images);
                    known[*scheme].insert(types.iter().map(image).collect());
                }
            }
            fresh = self.further_copies(signature, &uses, &known, &mut copies);
        }
        copies
    }

    /// The polymorphic symbols of a formula, those with the most type arguments first.
    fn uses_in(&self, terms: &Terms, formula: &Formula) -> Vec<Use> {
        let heads = terms.subterms([formula.body]).into_iter().filter_map(|term| terms.head(term));
        let mut uses: Vec<Use> = heads.filter_map(|head| self.uses.get(&head).cloned()).collect();
        uses.sort_by_key(|instance| std::cmp::Reverse((instance.1.len(), instance.clone())));
        uses.dedup();
        uses
    }

    /// One round: matches each axiom against the `known` uses. Returns what it has added to `copies`.
    fn further_copies(
        &self,
        signature: &Signature,
        uses: &IndexVec<FormulaId, Vec<Use>>,
        known: &[TypeLists],
        copies: &mut BTreeSet<(FormulaId, Substitution)>,
    ) -> Vec<(FormulaId, Substitution)> {
        let is_closed = |sort: &SortId| *sort != SortId::BOOL && !self.open.contains(sort);
        let closed: Vec<SortId> = signature.sorts.indices().filter(is_closed).collect();
        let most = (MOST_OF_ALL / self.axioms.len().max(1)).clamp(2, MOST_OF_ONE);
        let mut added = Vec::new();
        for (&id, variables) in &self.axioms {
            let found = IndexSet::default();
            let mut matcher =
                Matcher { signature, open: &self.open, known, closed: &closed, steps: 0, found };
            matcher.extend(&uses[id], variables, Substitution::new());
            let enough = added.len() + most;
            for images in matcher.found {
                if added.len() < enough && copies.insert((id, images.clone())) {
                    added.push((id, images));
                }
            }
        }
        added
    }
}

/// A sort as TPTP writes it, with the arguments of its constructor.
fn type_text(signature: &Signature, sort: SortId) -> String {
    match signature.instances.get(&sort) {
        Some((head, arguments)) => format!("{}({})", atom(head), type_list(signature, arguments)),
        None => plain_type(signature, sort),
    }
}

fn type_list(signature: &Signature, sorts: &[SortId]) -> String {
    let texts = sorts.iter().map(|&sort| descend(|| type_text(signature, sort)));
    texts.collect::<Vec<_>>().join(",")
}

/// Finds the types at which to copy one axiom.
struct Matcher<'a> {
    signature: &'a Signature,
    open: &'a BTreeSet<SortId>,
    /// For each scheme, the types at which it is used.
    known: &'a [TypeLists],
    closed: &'a [SortId],
    steps: usize,
    found: IndexSet<Substitution, FxBuildHasher>,
}

impl Matcher<'_> {
    /// Binds more of `variables` by each of `uses` in turn. What none of them binds takes any type.
    fn extend(&mut self, uses: &[Use], variables: &[SortId], images: Substitution) {
        self.steps += 1;
        let Some(&unbound) = variables.iter().find(|variable| !images.contains_key(variable))
        else {
            self.found.insert(images);
            return;
        };
        let mut extensions = Vec::new();
        match uses.split_first() {
            _ if self.steps > MOST_STEPS => return,
            Some(((scheme, patterns), _)) => {
                for types in &self.known[*scheme] {
                    let mut more = images.clone();
                    if patterns.iter().zip(types).all(|(&p, &t)| self.matches(p, t, &mut more))
                        && more != images
                    {
                        extensions.push(more);
                    }
                }
                self.steps += self.known[*scheme].len();
                extensions.push(images);
            }
            None if self.found.is_empty() => {
                let bind = |&sort| images.clone().into_iter().chain([(unbound, sort)]).collect();
                extensions.extend(self.closed.iter().take(MOST_OF_ONE).map(bind));
            }
            None => {}
        }
        for images in extensions {
            descend(|| self.extend(uses.get(1..).unwrap_or_default(), variables, images));
        }
    }

    fn matches(&self, pattern: SortId, sort: SortId, images: &mut Substitution) -> bool {
        match (self.signature.instances.get(&pattern), self.signature.instances.get(&sort)) {
            _ if !self.open.contains(&pattern) => pattern == sort,
            (None, _) => sort != SortId::BOOL && *images.entry(pattern).or_insert(sort) == sort,
            (Some((head, patterns)), Some((other, sorts))) if head == other => {
                patterns.iter().zip(sorts).all(|(&p, &s)| descend(|| self.matches(p, s, images)))
            }
            _ => false,
        }
    }
}

/// Copies formulas into a problem that has only the sorts without type variables.
struct Copier<'a> {
    polymorphism: &'a mut Polymorphism,
    source: Problem,
    target: Problem,
    sorts: FxHashMap<SortId, SortId>,
    symbols: FxHashMap<SymbolId, SymbolId>,
}

impl Copier<'_> {
    /// The wording of the target, whose formulas are copies of `originals`.
    fn wording(&self, source: Wording, originals: impl Iterator<Item = FormulaId>) -> Wording {
        let signature = &self.source.signature;
        let mut target = Wording { declarations: source.declarations, ..Wording::default() };
        for (copy, original) in originals.enumerate() {
            if let Some(quotation) = source.formulas.get(&original) {
                target.formulas.insert(FormulaId::new(copy), quotation.clone());
            }
        }
        for (&sort, &copy) in &self.sorts {
            if signature.instances.contains_key(&sort) {
                target.sorts.insert(copy, type_text(signature, sort));
            }
        }
        for (original, &copy) in &self.symbols {
            let Some((scheme, types)) = self.polymorphism.uses.get(original) else { continue };
            let (name, _) = self.polymorphism.schemes.get_index(*scheme).expect("it is declared");
            let instance = Instance { symbol: atom(name), types: type_list(signature, types) };
            target.symbols.insert(copy, instance);
        }
        target
    }

    fn copy_declarations(&mut self) {
        let none = Substitution::new();
        for sort in self.source.signature.sorts.indices().collect::<Vec<_>>() {
            if !self.polymorphism.open.contains(&sort) {
                self.sort(sort, &none);
            }
        }
        for symbol in self.source.signature.symbols.indices().collect::<Vec<_>>() {
            if !self.polymorphism.uses.contains_key(&symbol) {
                self.symbol(symbol, &none);
            }
        }
    }

    fn sort(&mut self, sort: SortId, images: &Substitution) -> SortId {
        let (source, target) = (&mut self.source.signature, &mut self.target.signature);
        let sort = self.polymorphism.substitute(source, sort, images);
        *self.sorts.entry(sort).or_insert_with(|| match source.theory_sorts.get(&sort) {
            Some(kind) => target.theory_sort(kind.clone()),
            None => target.sorts.push(source.sorts[sort].clone()),
        })
    }

    fn symbol(&mut self, mut symbol: SymbolId, images: &Substitution) -> SymbolId {
        let source = &mut self.source.signature;
        if let Some((scheme, types)) = self.polymorphism.uses.get(&symbol).cloned() {
            let types = types
                .into_iter()
                .map(|t| self.polymorphism.substitute(source, t, images))
                .collect();
            symbol = self.polymorphism.symbol(source, (scheme, types));
        }
        if let Some(&copy) = self.symbols.get(&symbol) {
            return copy;
        }
        let mut copy = source.symbols[symbol].clone();
        copy.arguments
            .iter_mut()
            .chain([&mut copy.result])
            .for_each(|sort| *sort = self.sort(*sort, images));
        let copy = self.target.signature.symbols.push(copy);
        self.symbols.insert(symbol, copy);
        copy
    }

    fn term(
        &mut self,
        term: TermId,
        images: &Substitution,
        copies: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        if let Some(&copy) = copies.get(&term) {
            return copy;
        }
        let (sort, mut args) =
            (self.sort(self.source.terms.sort(term), images), self.source.terms.owned_args(term));
        args.iter_mut().for_each(|arg| *arg = descend(|| self.term(*arg, images, copies)));
        let copy = match (self.source.terms.op(term), self.source.terms.number(term)) {
            (_, Some(number)) => self.target.terms.numeral(number.clone(), sort),
            (Op::App(symbol), _) => {
                let symbol = self.symbol(symbol, images);
                self.target.terms.make(Op::App(symbol), &args, sort)
            }
            (op, _) => self.target.terms.make(op, &args, sort),
        };
        if let Some(names) = self.source.bound_names.get(&term) {
            self.target.bound_names.insert(copy, names.clone());
        }
        copies.insert(term, copy);
        copy
    }
}
