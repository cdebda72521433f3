//! Skolemization, after each binder has been given variables of its own.
//!
//! A witness takes as arguments only the universal variables on which its formula depends.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Normalizer;
use crate::answer::proof::Rule;
use crate::logic::rewrite::{rebuild, substitute};
use crate::logic::{Op, TermId, descend};
use crate::sat::cdcl::trace::Origin;

type Images = FxHashMap<TermId, TermId>;

impl Normalizer<'_> {
    /// A formula without existentials, in which no two binders share a variable.
    pub(super) fn skolemize(&mut self, formula: TermId, origin: Origin) -> (TermId, Origin) {
        let apart = self.rename_apart(formula, &mut Images::default());
        let mut witnesses = Vec::new();
        self.choose_witnesses(apart, &mut FxHashMap::default(), &mut witnesses);
        if witnesses.is_empty() {
            return (apart, origin);
        }
        let mut origin = self.out.trace.formula(apart, Rule::Normalize, &[origin]);
        for &(variable, witness) in &witnesses {
            origin = self.out.trace.skolemized(variable, witness, origin);
        }
        let formula = self.eliminate(apart, &mut witnesses.into_iter().collect());
        (formula, self.out.trace.formula(formula, Rule::Normalize, &[origin]))
    }

    /// `scope` maps each free variable of `formula` to its new name.
    fn rename_apart(&mut self, formula: TermId, scope: &mut Images) -> TermId {
        if !self.has_quantifier(formula) {
            let variables = self.free.of(&self.out.terms, formula);
            let mut images =
                variables.iter().map(|variable| (*variable, scope[variable])).collect();
            return substitute(&mut self.out.terms, formula, &mut images);
        }
        let (op, mut args) = (self.out.terms.op(formula), self.out.terms.owned_args(formula));
        if matches!(op, Op::And | Op::Or) {
            args.iter_mut().for_each(|arg| *arg = descend(|| self.rename_apart(*arg, scope)));
            return rebuild(&mut self.out.terms, formula, &args);
        }
        let body = args.pop().expect("a binder has a body");
        let mut shadowed = Vec::new();
        for variable in &mut args {
            let fresh = self.out.terms.fresh_variable(self.out.terms.sort(*variable));
            shadowed.extend(scope.insert(*variable, fresh).map(|outer| (*variable, outer)));
            *variable = fresh;
        }
        let body = descend(|| self.rename_apart(body, scope));
        let renamed = self.out.terms.quantify(op, &args, body);
        if self.patterns.contains_key(&formula) {
            self.carry_patterns(formula, renamed, &mut scope.clone());
        }
        scope.extend(shadowed.into_iter().rev());
        renamed
    }

    fn carry_patterns(&mut self, from: TermId, to: TermId, images: &mut Images) {
        if let Some(patterns) = self.patterns.get(&from) {
            let mut patterns = patterns.to_vec();
            for term in patterns.iter_mut().flatten() {
                *term = substitute(&mut self.out.terms, *term, images);
            }
            self.patterns.insert(to, Rc::new(patterns));
        }
    }

    /// Lists a witness for each existential variable, outermost first.
    ///
    /// `arguments` holds the arguments of each witness so far.
    fn choose_witnesses(
        &mut self,
        formula: TermId,
        arguments: &mut FxHashMap<TermId, Rc<[TermId]>>,
        witnesses: &mut Vec<(TermId, TermId)>,
    ) {
        if !self.has_quantifier(formula) {
            return;
        }
        let args = self.out.terms.owned_args(formula);
        if self.out.terms.op(formula) == Op::Exists {
            let mut universal = Vec::new();
            for variable in self.free.of(&self.out.terms, formula).iter() {
                let through = arguments.get(variable);
                universal.extend_from_slice(through.map_or(std::slice::from_ref(variable), |a| a));
            }
            universal.sort_unstable();
            universal.dedup();
            let universal: Rc<[TermId]> = universal.into();
            for &variable in &args[..args.len() - 1] {
                let (_, witness) = self.introduce("sk", &universal, self.out.terms.sort(variable));
                arguments.insert(variable, universal.clone());
                witnesses.push((variable, witness));
            }
        }
        for arg in args {
            descend(|| self.choose_witnesses(arg, arguments, witnesses));
        }
    }

    /// Puts their witnesses in place of the variables that are keys of `images`, and unbinds them.
    fn eliminate(&mut self, formula: TermId, images: &mut Images) -> TermId {
        if !self.has_quantifier(formula) {
            return substitute(&mut self.out.terms, formula, images);
        }
        let (op, mut args) = (self.out.terms.op(formula), self.out.terms.owned_args(formula));
        if matches!(op, Op::And | Op::Or) {
            args.iter_mut().for_each(|arg| *arg = descend(|| self.eliminate(*arg, images)));
            return rebuild(&mut self.out.terms, formula, &args);
        }
        let body = args.pop().expect("a binder has a body");
        args.retain(|variable| images.get(variable).is_none_or(|image| image == variable));
        let body = descend(|| self.eliminate(body, images));
        let result = self.out.terms.quantify(op, &args, body);
        self.carry_patterns(formula, result, images);
        result
    }
}
