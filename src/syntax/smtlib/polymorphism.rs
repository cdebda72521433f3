//! Sort parameters: those of `par`, and those of `declare-sort-parameter`.
//!
//! A function is polymorphic in the parameters that its rank mentions, and an assertion in all that
//! it mentions. Polymorphic assertions stay as they were read, except during a `check-sat`.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::declarations::{Function, SortDeclaration, SortDefinition};
use super::sexp::Sexp;
use super::{Context, Read};
use crate::logic::{Formula, FormulaId, Role, SortId, SymbolKind, TermId};
use crate::syntax::polymorphism::{Definitions, Substitution};

/// What a `check-sat` has replaced among the formulas.
pub struct SavedAssertions {
    count: usize,
    replaced: Vec<(FormulaId, TermId)>,
}

/// The sort parameters and the rest, if `parts` is just `(par (parameter*) rest*)`. Otherwise there
/// are none, and the rest is all.
pub(super) fn under_par<'a, 's>(
    parts: &'s [Sexp<'a>],
) -> Read<'a, (&'s [Sexp<'a>], &'s [Sexp<'a>])> {
    if let [only] = parts
        && let Some([parameters, rest @ ..]) = only.after("par")
    {
        return Ok((parameters.list("a list of sort parameters")?, rest));
    }
    Ok((&[], parts))
}

impl Context {
    pub(super) fn declare_sort_parameter<'a>(&mut self, name: &Sexp<'a>) -> Read<'a, ()> {
        let name = self.unused_sort_name(name)?;
        self.bind_sort_parameter(name);
        Ok(())
    }

    fn bind_sort_parameter(&mut self, name: &str) {
        let position = self.sort_parameters.len();
        let variable = self.polymorphism.parameter(&mut self.problem.signature, position);
        self.sort_parameters.push((name.into(), variable));
    }

    /// Reads something in the scope of the sort parameters of a `par`.
    pub(super) fn with_sort_parameters<'a, T>(
        &mut self,
        names: &[Sexp<'a>],
        read: impl FnOnce(&mut Self) -> Read<'a, T>,
    ) -> Read<'a, T> {
        let names: Vec<&str> = names.iter().map(Sexp::symbol).collect::<Read<_>>()?;
        let outer = self.sort_parameters.len();
        for name in names {
            self.bind_sort_parameter(name);
        }
        let result = read(self);
        self.sort_parameters.truncate(outer);
        result
    }

    /// Reads a formula that may stand under a `par`. Returns also its text without that.
    pub(super) fn polymorphic_formula<'a, 's>(
        &mut self,
        whole: &'s Sexp<'a>,
    ) -> Read<'a, (&'s Sexp<'a>, TermId)> {
        let (parameters, [formula]) = under_par(std::slice::from_ref(whole))? else {
            return Err(whole.expected("(par (parameters) formula)"));
        };
        let read = |context: &mut Self| context.term_of_sort(formula, SortId::BOOL);
        Ok((formula, self.with_sort_parameters(parameters, read)?))
    }

    pub(super) fn is_polymorphic(&mut self, term: TermId) -> bool {
        !self.polymorphism.variables_of(&self.problem, term).is_empty()
    }

    /// Reads a term that must have one meaning.
    pub(super) fn monomorphic_term<'a>(&mut self, sexp: &Sexp<'a>) -> Read<'a, TermId> {
        let term = self.term(sexp)?;
        if self.is_polymorphic(term) {
            return Err(sexp.ill_sorted("no sort parameter may occur here"));
        }
        Ok(term)
    }

    /// The instance of `function` for these sorts, or `None` if they leave a sort parameter open.
    /// The caller checks that they fit. Constructors and selectors are left as they are.
    pub(super) fn specialize(
        &mut self,
        function: Function,
        given: &[SortId],
        wanted: Option<SortId>,
    ) -> Option<Function> {
        if !self.polymorphism.has_variables() {
            return Some(function);
        }
        let (arguments, result) = match &function {
            &Function::Declared(symbol) => {
                let symbol = &self.problem.signature.symbols[symbol];
                (symbol.arguments.clone(), symbol.result)
            }
            Function::Defined { parameters, body } => {
                (self.sorts_of(parameters), self.problem.terms.sort(*body))
            }
            Function::Constructor(_) | Function::Selector(..) => return Some(function),
        };
        let (polymorphism, problem) = (&mut self.polymorphism, &mut self.problem);
        let rank = [&arguments[..], &[result]].concat();
        let variables = polymorphism.variables_in(&problem.signature, rank);
        if variables.is_empty() {
            return Some(function);
        }
        let mut images = Substitution::new();
        let of_result = wanted.map(|wanted| (result, wanted));
        for (pattern, sort) in
            of_result.into_iter().chain(arguments.into_iter().zip(given.to_vec()))
        {
            polymorphism.matches(&problem.signature, pattern, sort, &mut images);
        }
        if images.len() < variables.len() {
            return None;
        }
        Some(match function {
            Function::Defined { parameters, body } => {
                let done = &mut FxHashMap::default();
                let mut image = |term| polymorphism.substitute_term(problem, term, &images, done);
                let parameters = parameters.iter().map(|&parameter| image(parameter)).collect();
                Function::Defined { parameters, body: image(body) }
            }
            Function::Declared(symbol) => Function::Declared(polymorphism.substitute_symbol(
                &mut problem.signature,
                symbol,
                &images,
            )),
            other => other,
        })
    }

    /// A goal at new uninterpreted sorts, one for each of its sort parameters.
    pub(super) fn at_new_sorts(&mut self, goal: TermId) -> TermId {
        let mut images = Substitution::new();
        for variable in self.polymorphism.variables_of(&self.problem, goal) {
            let mut names = (1..).map(|number| format!("@sort_{number}"));
            let name = names.find(|name| !self.sorts.contains_key(name)).expect("names never end");
            let definition = SortDefinition::Uninterpreted;
            self.sorts.insert(name.clone(), SortDeclaration { arity: 0, definition });
            let sort = self.instance(&name, Vec::new(), 0).ok().expect("it is not nested");
            images.insert(variable, sort);
        }
        if images.is_empty() {
            return goal;
        }
        self.polymorphism.substitute_term(
            &mut self.problem,
            goal,
            &images,
            &mut FxHashMap::default(),
        )
    }

    /// Makes the problem that of a `check-sat`: monomorphic, and with the assumptions right after
    /// the assertions.
    pub fn begin_check(&mut self) -> SavedAssertions {
        let count = self.problem.formulas.len();
        for (number, &body) in (1..).zip(&self.assumptions) {
            let name = format!("assumption_{number}");
            self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
        }
        self.problem.weakened_formulas.clear();
        self.restore_lambdas();
        let mut replaced = self.drop_realized_axioms();
        if self.polymorphism.has_variables() {
            replaced.extend(self.monomorphize());
        }
        if !self.realized.is_empty() {
            replaced.extend(self.reduce_lambdas());
            self.note_formulas_that_tell_representatives_apart();
            self.assert_normal_forms();
        }
        self.problem.is_weakened = !self.problem.weakened_formulas.is_empty();
        SavedAssertions { count, replaced }
    }

    pub fn end_check(&mut self, saved: SavedAssertions) {
        for (id, body) in saved.replaced.into_iter().rev() {
            self.problem.formulas[id].body = body;
        }
        self.problem.formulas.truncate(saved.count);
    }

    /// Replaces each polymorphic formula by its copies, and returns what it was.
    fn monomorphize(&mut self) -> Vec<(FormulaId, TermId)> {
        let copies = self.choose_copies();
        let (polymorphism, problem) = (&mut self.polymorphism, &mut self.problem);
        problem.recursive.retain(|symbol, _| !polymorphism.uses.contains_key(symbol));
        let mut conjuncts: BTreeMap<FormulaId, Vec<TermId>> =
            polymorphism.axioms.keys().map(|&id| (id, Vec::new())).collect();
        for (id, images) in copies {
            let Some(conjuncts) = conjuncts.get_mut(&id) else { continue };
            let original = problem.formulas[id].clone();
            let done = &mut FxHashMap::default();
            let body = polymorphism.substitute_term(problem, original.body, &images, done);
            if self.polymorphic_equations.contains(&original.body) {
                let symbol = Definitions::left_symbol(problem, body).expect("it is an equation");
                problem.recursive.insert(symbol, body);
                problem.formulas.push(Formula { body, ..original });
            } else {
                conjuncts.push(body);
            }
        }
        // A conjunction in the place of the axiom lets a core name it as usual.
        let mut originals = Vec::new();
        for (id, conjuncts) in conjuncts {
            originals.push((id, problem.formulas[id].body));
            problem.formulas[id].body = problem.terms.and(&conjuncts);
        }
        self.show_only_used_instances();
        originals
    }

    /// The formulas and their types. Also notes the axioms whose copies may say less.
    fn choose_copies(&mut self) -> BTreeSet<(FormulaId, Substitution)> {
        let (polymorphism, problem) = (&mut self.polymorphism, &mut self.problem);
        let mut copies = BTreeSet::new();
        polymorphism.axioms.clear();
        for (id, formula) in problem.formulas.iter_enumerated() {
            let variables = polymorphism.variables_of(problem, formula.body);
            if variables.is_empty() {
                copies.insert((id, Substitution::new()));
            } else {
                polymorphism.axioms.insert(id, variables);
            }
        }
        let definitions = Definitions::among_axioms(polymorphism, problem);
        let recursive = &self.polymorphic_equations;
        let are_enough =
            definitions.are_all_axioms_and_well_founded(polymorphism, problem, recursive)
                && definitions.close(polymorphism, problem, &mut copies);
        if !are_enough {
            copies = polymorphism.choose_copies(problem);
            definitions.close(polymorphism, problem, &mut copies);
            let axioms = polymorphism.axioms.keys();
            let is_all = axioms.clone().all(|&axiom| definitions.include(axiom));
            problem
                .weakened_formulas
                .extend(axioms.filter(|&&it| is_all || !definitions.include(it)));
        }
        self.defined_schemes =
            (0..polymorphism.schemes.len()).filter(|&scheme| definitions.defines(scheme)).collect();
        copies
    }

    /// Keeps out of models the open sorts, and the instances of symbols that no formula mentions.
    fn show_only_used_instances(&mut self) {
        let problem = &mut self.problem;
        let subterms = problem.terms.subterms(problem.formulas.iter().map(|formula| formula.body));
        let open = &self.polymorphism.open;
        debug_assert!(subterms.iter().all(|&term| !open.contains(&problem.terms.sort(term))));
        let used: BTreeSet<_> = subterms.iter().filter_map(|&it| problem.terms.head(it)).collect();
        for symbol in self.polymorphism.uses.keys() {
            problem.signature.symbols[*symbol].kind =
                if used.contains(symbol) { SymbolKind::User } else { SymbolKind::Auxiliary };
            problem.overloaded_names.insert(problem.signature.symbols[*symbol].name.clone());
        }
        problem.open_sorts.clone_from(open);
    }

    /// Whether the last `check-sat` has had the definition of each polymorphic symbol in `term`.
    pub(super) fn has_needed_copies(&self, term: TermId) -> bool {
        let (terms, symbols) = (&self.problem.terms, &self.problem.signature.symbols);
        terms.subterms([term]).into_iter().filter_map(|it| terms.head(it)).all(|symbol| {
            let instance = self.polymorphism.uses.get(&symbol);
            symbols[symbol].kind == SymbolKind::User
                || instance.is_none_or(|(scheme, _)| !self.defined_schemes.contains(scheme))
        })
    }
}
