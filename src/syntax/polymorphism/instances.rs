//! Type variables, and the instances of the sorts, symbols and terms that mention them.
//!
//! A sort is *open* if it is a type variable or contains one, and *closed* otherwise. Each instance
//! is made once, in the problem that is being read, so equal instances have equal ids.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{
    FormulaId, Op, Problem, Signature, SortId, SortKind, Symbol, SymbolId, SymbolKind, TermId,
    Terms, TheoryOp, descend,
};

/// A sort for each of some type variables.
pub type Substitution = BTreeMap<SortId, SortId>;

/// The type of a polymorphic symbol.
#[derive(Clone, PartialEq, Eq)]
pub struct Scheme {
    pub parameters: Vec<SortId>,
    pub arguments: Vec<SortId>,
    pub result: SortId,
}

/// A scheme, by its position, at some types.
pub type Use = (usize, Vec<SortId>);

#[derive(Clone, Default)]
pub struct Polymorphism {
    pub schemes: IndexMap<String, Scheme, FxBuildHasher>,
    /// The axioms that quantify over types, each with its type variables.
    pub axioms: BTreeMap<FormulaId, Vec<SortId>>,
    pub is_smtlib: bool,
    /// The open sorts among the first `sorts_seen`.
    pub open: BTreeSet<SortId>,
    /// What each instance of a polymorphic symbol is an instance of.
    pub uses: FxHashMap<SymbolId, Use>,
    sorts_seen: usize,
    parameters: Vec<SortId>,
    sorts: FxHashMap<(String, Vec<SortId>), SortId>,
    symbols: FxHashMap<Use, SymbolId>,
    /// The schemes whose instances overload one name, each with that name.
    shared_names: FxHashMap<usize, String>,
}

/// The sorts to which a sort constructor, or that of arrays, is applied.
pub(super) fn sort_arguments(signature: &Signature, sort: SortId) -> Vec<SortId> {
    match (signature.kind(sort), signature.instances.get(&sort)) {
        (&SortKind::Array { index, element }, _) => vec![index, element],
        (_, Some((_, arguments))) => arguments.clone(),
        _ => Vec::new(),
    }
}

impl Polymorphism {
    pub fn has_variables(&self) -> bool {
        !self.parameters.is_empty()
    }

    /// Whether a type variable may stand for `sort`. In TPTP the truth values are no type.
    pub(super) fn is_in_range(&self, sort: SortId) -> bool {
        self.is_smtlib || sort != SortId::BOOL
    }

    /// The type variable at this position of a declaration or an axiom.
    pub fn parameter(&mut self, signature: &mut Signature, position: usize) -> SortId {
        if position == self.parameters.len() {
            let sort = signature.sorts.push(format!("type variable {}", position + 1));
            self.open.insert(sort);
            self.parameters.push(sort);
        }
        self.parameters[position]
    }

    /// Takes note of the sorts that a reader has made by itself.
    pub(super) fn catch_up(&mut self, signature: &Signature) {
        for sort in (self.sorts_seen..signature.sorts.len()).map(SortId::new) {
            let arguments = sort_arguments(signature, sort);
            debug_assert!(arguments.iter().all(|&argument| argument < sort));
            if arguments.iter().any(|argument| self.open.contains(argument)) {
                self.open.insert(sort);
            }
            if let Some(key) = signature.instances.get(&sort) {
                self.sorts.insert(key.clone(), sort);
            }
        }
        self.sorts_seen = signature.sorts.len();
    }

    /// The sort that applies a constructor to arguments, if a substitution may have made it.
    pub fn find(&self, application: &(String, Vec<SortId>)) -> Option<SortId> {
        self.sorts.get(application).copied()
    }

    pub fn apply(
        &mut self,
        signature: &mut Signature,
        constructor: &str,
        arguments: Vec<SortId>,
    ) -> SortId {
        self.catch_up(signature);
        let key = (constructor.to_owned(), arguments);
        if let Some(sort) = self.find(&key) {
            return sort;
        }
        let sort = signature.sorts.push(signature.instance_name(constructor, &key.1));
        signature.instances.insert(sort, key);
        self.catch_up(signature);
        sort
    }

    /// The type variables in `sorts`, in the order of their ids.
    pub fn variables_in(&mut self, signature: &Signature, mut sorts: Vec<SortId>) -> Vec<SortId> {
        if !self.has_variables() {
            return Vec::new();
        }
        self.catch_up(signature);
        let mut seen = BTreeSet::new();
        while let Some(sort) = sorts.pop() {
            if self.open.contains(&sort) && seen.insert(sort) {
                sorts.extend(sort_arguments(signature, sort));
            }
        }
        seen.into_iter().filter(|sort| self.parameters.contains(sort)).collect()
    }

    /// The type variables in the sorts of `term` and its subterms.
    pub fn variables_of(&mut self, problem: &Problem, term: TermId) -> Vec<SortId> {
        if !self.has_variables() {
            return Vec::new();
        }
        let subterms = problem.terms.subterms([term]).into_iter();
        self.variables_in(&problem.signature, subterms.map(|it| problem.terms.sort(it)).collect())
    }

    /// Extends `images` so that they make `sort` of `pattern`, and returns whether that is possible.
    pub fn matches(
        &self,
        signature: &Signature,
        pattern: SortId,
        sort: SortId,
        images: &mut Substitution,
    ) -> bool {
        debug_assert!(pattern.index() < self.sorts_seen || self.parameters.contains(&pattern));
        if !self.open.contains(&pattern) {
            return pattern == sort;
        }
        let (patterns, sorts) =
            (sort_arguments(signature, pattern), sort_arguments(signature, sort));
        if patterns.is_empty() {
            return self.is_in_range(sort) && *images.entry(pattern).or_insert(sort) == sort;
        }
        // Arrays have no head.
        let head = |sort| signature.instances.get(&sort).map(|(head, _)| head);
        head(pattern) == head(sort)
            && patterns.len() == sorts.len()
            && (patterns.into_iter().zip(sorts))
                .all(|(pattern, sort)| descend(|| self.matches(signature, pattern, sort, images)))
    }

    pub fn substitute(
        &mut self,
        signature: &mut Signature,
        sort: SortId,
        images: &Substitution,
    ) -> SortId {
        self.catch_up(signature);
        if !self.open.contains(&sort) {
            return sort;
        }
        let arguments = self.substitute_all(signature, &sort_arguments(signature, sort), images);
        let Some((constructor, _)) = signature.instances.get(&sort).cloned() else {
            return match arguments[..] {
                [index, element] => signature.theory_sort(SortKind::Array { index, element }),
                _ => images.get(&sort).copied().unwrap_or(sort),
            };
        };
        let first_new = signature.sorts.next_idx();
        let image = self.apply(signature, &constructor, arguments);
        if image >= first_new && !signature.constructors(sort).is_empty() {
            self.copy_constructors(signature, sort, image, images);
        }
        image
    }

    pub(super) fn substitute_all(
        &mut self,
        signature: &mut Signature,
        sorts: &[SortId],
        images: &Substitution,
    ) -> Vec<SortId> {
        sorts.iter().map(|&sort| descend(|| self.substitute(signature, sort, images))).collect()
    }

    /// Makes the new sort `image` the instance of `datatype`.
    fn copy_constructors(
        &mut self,
        signature: &mut Signature,
        datatype: SortId,
        image: SortId,
        images: &Substitution,
    ) {
        let mut constructors = Vec::new();
        for original in signature.constructors(datatype).to_vec() {
            let Symbol { name, arguments, .. } = signature.symbols[original].clone();
            let fields = self.substitute_all(signature, &arguments, images);
            let names = signature.selectors(original).map(|it| signature.symbols[it].name.clone());
            let selectors = names.zip(fields).collect();
            constructors.push(signature.add_constructor(name, selectors, image));
        }
        signature.theory_sorts.insert(image, SortKind::Datatype(constructors));
        if signature.codatatypes.contains(&datatype) {
            signature.codatatypes.insert(image);
        }
    }

    /// Makes `symbol` polymorphic in the type variables of its sorts, if there are any. Its instances
    /// overload its name. They are auxiliary, like itself, until a formula is found to need them.
    pub fn generalize(&mut self, signature: &mut Signature, symbol: SymbolId) {
        let Symbol { name, arguments, result, .. } = signature.symbols[symbol].clone();
        let parameters = self.variables_in(signature, [&arguments[..], &[result]].concat());
        if parameters.is_empty() {
            return;
        }
        signature.symbols[symbol].kind = SymbolKind::Auxiliary;
        let instance = (self.schemes.len(), parameters.clone());
        // Several schemes may have one name.
        let key = format!("{name} {}", instance.0);
        self.schemes.insert(key, Scheme { parameters, arguments, result });
        self.shared_names.insert(instance.0, name);
        self.uses.insert(symbol, instance.clone());
        self.symbols.insert(instance, symbol);
    }

    /// The instance of a polymorphic symbol.
    pub fn symbol(&mut self, signature: &mut Signature, instance: Use) -> SymbolId {
        if let Some(&symbol) = self.symbols.get(&instance) {
            return symbol;
        }
        let (name, scheme) = self.schemes.get_index(instance.0).expect("the scheme is declared");
        let (name, kind) = match self.shared_names.get(&instance.0) {
            Some(shared) => (shared.clone(), SymbolKind::Auxiliary),
            None => (signature.instance_name(name, &instance.1), SymbolKind::User),
        };
        let Scheme { parameters, arguments, result } = scheme.clone();
        let images = parameters.into_iter().zip(instance.1.iter().copied()).collect();
        let arguments = self.substitute_all(signature, &arguments, &images);
        let result = self.substitute(signature, result, &images);
        let symbol = signature.symbols.push(Symbol { name, arguments, result, kind });
        self.uses.insert(symbol, instance.clone());
        self.symbols.insert(instance, symbol);
        symbol
    }

    pub fn substitute_symbol(
        &mut self,
        signature: &mut Signature,
        symbol: SymbolId,
        images: &Substitution,
    ) -> SymbolId {
        if let Some((scheme, types)) = self.uses.get(&symbol).cloned() {
            let types = self.substitute_all(signature, &types, images);
            return self.symbol(signature, (scheme, types));
        }
        let constructor = match signature.symbols[symbol].kind {
            SymbolKind::Constructor => symbol,
            SymbolKind::Selector(constructor) => constructor,
            _ => return symbol,
        };
        let datatype = signature.symbols[constructor].result;
        let position = signature.constructors(datatype).iter().position(|&it| it == constructor);
        let image = self.substitute(signature, datatype, images);
        // Selectors follow their constructor.
        signature.constructors(image)[position.expect("it is one of them")] + (symbol - constructor)
    }

    /// The instance of `term`, with its patterns. `done` collects the instances of its subterms.
    pub fn substitute_term(
        &mut self,
        problem: &mut Problem,
        term: TermId,
        images: &Substitution,
        done: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        if let Some(&image) = done.get(&term) {
            return image;
        }
        let sort = self.substitute(&mut problem.signature, problem.terms.sort(term), images);
        let mut args = problem.terms.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.substitute_term(problem, *arg, images, done));
        }
        let mut symbol = |symbol| self.substitute_symbol(&mut problem.signature, symbol, images);
        let op = match problem.terms.op(term) {
            Op::App(head) => Op::App(symbol(head)),
            Op::Theory(TheoryOp::Is(constructor)) => Op::Theory(TheoryOp::Is(symbol(constructor))),
            op => op,
        };
        let image = problem.terms.make(op, &args, sort);
        done.insert(term, image);

        if let Some(names) = problem.bound_names.get(&term).cloned() {
            problem.bound_names.insert(image, names);
        }
        if let Some(mut patterns) = problem.patterns.get(&term).cloned() {
            for part in patterns.iter_mut().flatten() {
                *part = descend(|| self.substitute_term(problem, *part, images, done));
            }
            problem.patterns.insert(image, patterns);
        }
        image
    }

    /// The polymorphic symbols of a formula, those with the most type arguments first.
    pub(super) fn uses_in(&self, terms: &Terms, formula: TermId) -> Vec<Use> {
        let heads = terms.subterms([formula]).into_iter().filter_map(|term| terms.head(term));
        let mut uses: Vec<Use> = heads.filter_map(|head| self.uses.get(&head).cloned()).collect();
        uses.sort_by_key(|instance| std::cmp::Reverse((instance.1.len(), instance.clone())));
        uses.dedup();
        uses
    }
}
