//! Takes lambda terms out of a realization.
//!
//! A client sends `λy. t` as a function `f` into arrays, with the axiom `∀xs y. f(xs)[y] = t`. No
//! array of a model has such contents. So `f(ts)[i]` is reduced to `t`, and a recursive function that
//! is given `f(ts)` gets a copy that takes `ts` instead. Both steps keep every value, given the axiom.
//! If `f` then occurs nowhere else, its axiom only defines it, and goes.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Context;
use super::declarations::Function;
use crate::logic::rewrite::flatten;
use crate::logic::{
    Formula, FormulaId, Op, Problem, Role, SymbolId, SymbolKind, TermId, Terms, TheoryOp, descend,
};

/// Copies can be given further lambdas without end.
const MOST_COPIES: usize = 100;

#[derive(Clone)]
struct Lambda {
    axiom: TermId,
    /// The arguments of `f`, then the indices.
    parameters: Vec<TermId>,
    body: TermId,
}

/// A recursive function whose argument at `position` is a lambda that has `given` of its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Specialization {
    function: SymbolId,
    position: usize,
    lambda: SymbolId,
    given: usize,
}

struct Reducer<'a> {
    problem: &'a mut Problem,
    lambdas: BTreeMap<SymbolId, Lambda>,
    images: FxHashMap<TermId, TermId>,
    copies: FxHashMap<Specialization, SymbolId>,
    /// The equation of each copy.
    equations: Vec<(SymbolId, TermId)>,
}

impl Context {
    /// Returns the formulas that it has changed, as they were.
    pub(super) fn reduce_lambdas(&mut self) -> Vec<(FormulaId, TermId)> {
        let lambdas = lambdas_in(&self.problem);
        if lambdas.is_empty() {
            return Vec::new();
        }
        let (images, copies, equations) = Default::default();
        let mut reducer =
            Reducer { problem: &mut self.problem, lambdas, images, copies, equations };
        let mut originals = Vec::new();
        for id in reducer.problem.formulas.indices() {
            let body = reducer.problem.formulas[id].body;
            let mut parts = flatten(&reducer.problem.terms, Op::And, body);
            parts.retain(|&part| reducer.lambdas.values().all(|lambda| lambda.axiom != part));
            let parts: Vec<TermId> = parts.into_iter().map(|part| reducer.reduce(part)).collect();
            reducer.problem.formulas[id].body = reducer.problem.terms.and(&parts);
            originals.push((id, body));
        }
        let Reducer { problem, lambdas, images, equations, .. } = reducer;
        for (&symbol, equation) in &mut problem.recursive {
            self.replaced_equations.push((symbol, Some(*equation)));
            *equation = images.get(equation).copied().unwrap_or(*equation);
        }
        for (symbol, body) in equations {
            self.replaced_equations.push((symbol, None));
            problem.recursive.insert(symbol, body);
            let name = &problem.signature.symbols[symbol].name;
            self.functions.add(name, Function::Declared(symbol));
            let name = format!("definition_of_{name}");
            problem.formulas.push(Formula { name, role: Role::Axiom, body });
        }
        // A lambda mentions only earlier ones, so it is known by its turn whether it is needed.
        for (&symbol, lambda) in lambdas.iter().rev() {
            let subterms = problem.terms.subterms(problem.formulas.iter().map(|it| it.body));
            if subterms.iter().any(|&term| problem.terms.head(term) == Some(symbol)) {
                let name = format!("definition_of_{}", problem.signature.symbols[symbol].name);
                problem.formulas.push(Formula { name, role: Role::Axiom, body: lambda.axiom });
            } else {
                problem.signature.symbols[symbol].kind = SymbolKind::Auxiliary;
                self.hidden_lambdas.push(symbol);
            }
        }
        originals
    }

    /// Undoes what the last `check-sat` has kept for the questions about its model.
    pub(super) fn restore_lambdas(&mut self) {
        for (symbol, equation) in self.replaced_equations.drain(..) {
            match equation {
                Some(equation) => drop(self.problem.recursive.insert(symbol, equation)),
                None => {
                    self.problem.recursive.remove(&symbol);
                    self.problem.signature.symbols[symbol].kind = SymbolKind::Auxiliary;
                }
            }
        }
        for symbol in self.hidden_lambdas.drain(..) {
            self.problem.signature.symbols[symbol].kind = SymbolKind::User;
        }
    }
}

/// `f` and all its arguments, if `term` is `f(ts)[i]..[k]` with any number of indices.
fn spine(terms: &Terms, mut term: TermId) -> Option<(SymbolId, Vec<TermId>)> {
    let mut indices = Vec::new();
    while let (Op::Theory(TheoryOp::Select), &[array, index]) = (terms.op(term), terms.args(term)) {
        indices.push(index);
        term = array;
    }
    Some((
        terms.head(term)?,
        terms.args(term).iter().chain(indices.iter().rev()).copied().collect(),
    ))
}

/// The lambdas that mention no later one, and not themselves.
fn lambdas_in(problem: &Problem) -> BTreeMap<SymbolId, Lambda> {
    let (terms, mut lambdas) = (&problem.terms, BTreeMap::new());
    for axiom in problem.formulas.iter().flat_map(|it| flatten(terms, Op::And, it.body)) {
        if let Some((symbol, lambda)) = as_lambda(terms, axiom)
            && problem.signature.symbols[symbol].kind == SymbolKind::User
            && !problem.recursive.contains_key(&symbol)
        {
            lambdas.entry(symbol).or_insert(lambda);
        }
    }
    let all: Vec<SymbolId> = lambdas.keys().copied().collect();
    lambdas.retain(|&symbol, lambda| {
        symbols_behind(problem, lambda.body).iter().all(|it| *it < symbol || !all.contains(it))
    });
    lambdas
}

/// The symbols in `term`, and in the equations of the recursive functions among those, and so on.
fn symbols_behind(problem: &Problem, term: TermId) -> BTreeSet<SymbolId> {
    let (mut symbols, mut pending) = (BTreeSet::new(), vec![term]);
    while let Some(term) = pending.pop() {
        for head in
            problem.terms.subterms([term]).into_iter().filter_map(|it| problem.terms.head(it))
        {
            if symbols.insert(head) {
                pending.extend(problem.recursive.get(&head));
            }
        }
    }
    symbols
}

fn as_lambda(terms: &Terms, axiom: TermId) -> Option<(SymbolId, Lambda)> {
    let (variables, equation) = (terms.op(axiom) == Op::Forall).then(|| terms.binder(axiom))?;
    let (Op::Equal, &[mut left, body]) = (terms.op(equation), terms.args(equation)) else {
        return None;
    };
    if let (Op::Equal, &[formula, TermId::TRUE]) = (terms.op(left), terms.args(left)) {
        left = formula;
    }
    let (symbol, parameters) = spine(terms, left).filter(|_| terms.head(left).is_none())?;
    let is_permutation =
        parameters.len() == variables.len() && variables.iter().all(|it| parameters.contains(it));
    is_permutation.then_some((symbol, Lambda { axiom, parameters, body }))
}

impl Reducer<'_> {
    fn reduce(&mut self, term: TermId) -> TermId {
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let mut args = self.problem.terms.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.reduce(*arg));
        }
        let terms = &mut self.problem.terms;
        let mut image = terms.make(terms.op(term), &args, terms.sort(term));
        if let Some(next) = self.applied_lambda(image).or_else(|| self.specialized_call(image)) {
            image = descend(|| self.reduce(next));
        }
        self.images.insert(term, image);
        image
    }

    fn applied_lambda(&mut self, term: TermId) -> Option<TermId> {
        let (symbol, arguments) = spine(&self.problem.terms, term)?;
        let lambda =
            self.lambdas.get(&symbol).filter(|it| it.parameters.len() == arguments.len())?;
        let images = lambda.parameters.iter().copied().zip(arguments).collect();
        Some(substitute(&mut self.problem.terms, lambda.body, images))
    }

    fn specialized_call(&mut self, call: TermId) -> Option<TermId> {
        let terms = &self.problem.terms;
        let function = terms.head(call).filter(|it| self.problem.recursive.contains_key(it))?;
        let mut arguments = terms.args(call).to_vec();
        let (position, (lambda, given)) =
            arguments.iter().enumerate().find_map(|(place, &arg)| {
                Some((
                    place,
                    spine(terms, arg).filter(|(symbol, _)| self.lambdas.contains_key(symbol))?,
                ))
            })?;
        let key = Specialization { function, position, lambda, given: given.len() };
        let copy = match self.copies.get(&key) {
            Some(&copy) => copy,
            None if self.copies.len() == MOST_COPIES => return None,
            None => self.copy(key, arguments[position]),
        };
        arguments.splice(position..=position, given);
        let sort = self.problem.terms.sort(call);
        Some(self.problem.terms.make(Op::App(copy), &arguments, sort))
    }

    /// Defines the copy for `key`. `example` is an argument that it is for.
    fn copy(&mut self, key: Specialization, example: TermId) -> SymbolId {
        let Problem { terms, signature, recursive, .. } = &mut *self.problem;
        let (_, equation) = terms.binder(recursive[&key.function]);
        let &[call, body] = terms.args(equation) else { unreachable!("it is an equation") };
        let mut parameters = terms.args(call).to_vec();
        let argument = with_new_variables(terms, example);
        let images = [(parameters[key.position], argument)].into_iter().collect();
        let body = substitute(terms, body, images);
        let (_, variables) = spine(terms, argument).expect("it has the shape of the example");
        parameters.splice(key.position..=key.position, variables);

        let sorts = parameters.iter().map(|&parameter| terms.sort(parameter)).collect();
        let prefix = format!("{}@", signature.symbols[key.function].name);
        let copy = signature.introduce(&prefix, sorts, terms.sort(body));
        signature.symbols[copy].kind = SymbolKind::User;
        self.copies.insert(key, copy);
        let body = descend(|| self.reduce(body));
        let terms = &mut self.problem.terms;
        let call = terms.make(Op::App(copy), &parameters, terms.sort(body));
        let equation = terms.equal(call, body);
        self.equations.push((copy, terms.quantify(Op::Forall, &parameters, equation)));
        copy
    }
}

/// `f(ts)[i]..[k]` with a new variable for each argument and index.
fn with_new_variables(terms: &mut Terms, term: TermId) -> TermId {
    let mut args = terms.owned_args(term);
    for (position, arg) in args.iter_mut().enumerate() {
        let is_array = position == 0 && terms.head(term).is_none();
        *arg = if is_array {
            with_new_variables(terms, *arg)
        } else {
            terms.fresh_variable(terms.sort(*arg))
        };
    }
    terms.make(terms.op(term), &args, terms.sort(term))
}

/// Replaces free variables. The bound ones get new names, so that they capture nothing. A variable
/// may be both, since a closed formula can be shared under any binder.
fn substitute(terms: &mut Terms, term: TermId, images: FxHashMap<TermId, TermId>) -> TermId {
    substitute_in_scope(terms, term, &images, &mut FxHashMap::default())
}

fn substitute_in_scope(
    terms: &mut Terms,
    term: TermId,
    images: &FxHashMap<TermId, TermId>,
    done: &mut FxHashMap<TermId, TermId>,
) -> TermId {
    if let Some(&image) = images.get(&term).or(done.get(&term)) {
        return image;
    }
    let image = descend(|| match terms.op(term) {
        op @ (Op::Forall | Op::Exists) => {
            let (bound, body) = terms.binder(term);
            let (mut variables, mut inner) = (bound.to_vec(), images.clone());
            for variable in &mut variables {
                let fresh = terms.fresh_variable(terms.sort(*variable));
                inner.insert(std::mem::replace(variable, fresh), fresh);
            }
            let body = substitute(terms, body, inner);
            terms.quantify(op, &variables, body)
        }
        _ if terms.args(term).is_empty() => term,
        op => {
            let mut args = terms.owned_args(term);
            for arg in &mut args {
                *arg = substitute_in_scope(terms, *arg, images, done);
            }
            terms.make(op, &args, terms.sort(term))
        }
    });
    done.insert(term, image);
    image
}
