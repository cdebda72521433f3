//! Hunts for the instances of a universal formula that a structure does not make true.
//!
//! A variable is bound only when evaluation asks for it. It runs through a finite sort, or through
//! its range if it is a bounded integer. Elsewhere it tries the values of the relevant terms and a
//! few others, which can find a false instance but cannot show that there is none.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Evaluator, Gap};
use super::limit::Limit;
use super::ranges;
use super::ranges::Range;
use crate::answer::model::Element;
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::theory::Needs;
use crate::logic::fold::fold;
use crate::logic::rewrite::{junction, substitute};
use crate::logic::{Rational, SortId, SortKind, TermId, Terms, TheoryOp, descend};
use crate::preprocess::normal::Universal;
use crate::sat::cdcl::trace::Origin;
use crate::search::Work;

/// The most instances of one formula in one round.
const MOST_INSTANCES: usize = 32;
/// A longer range or a larger sort is only sampled.
const MOST_VALUES: i64 = 1 << 16;

pub struct Quantifier {
    pub universal: Universal,
    ranges: Vec<Option<Range>>,
}

impl Quantifier {
    /// Also makes the ground subterms relevant, so that each has a value.
    pub fn new(universal: Universal, context: &mut Context) -> Quantifier {
        for term in context.terms.subterms(universal.literals.iter().copied()) {
            for arg in context.terms.owned_args(term) {
                if context.terms.is_ground(arg) && !context.terms.is_ground(term) {
                    context.keep_relevant(arg);
                }
            }
        }
        Quantifier { ranges: ranges::infer(&universal, context), universal }
    }

    pub fn is_active(&self, needs: &Needs, context: &Context) -> bool {
        let holds = |node| needs.is_relevant(node) && context.egraph.root(node) == NodeId::TRUE;
        self.universal.guard.is_none_or(|guard| context.egraph.node_of(guard).is_some_and(holds))
    }

    pub fn instance(&self, tuple: &[TermId], terms: &mut Terms) -> TermId {
        let Universal { variables, guard, literals, .. } = &self.universal;
        let mut images = variables.iter().copied().zip(tuple.iter().copied()).collect();
        let mut parts: Vec<TermId> =
            literals.iter().map(|&l| substitute(terms, l, &mut images)).collect();
        parts.extend(guard.map(|guard| terms.not(guard)));
        junction(terms, true, &parts)
    }
}

#[derive(Default)]
pub struct Findings {
    pub instances: Vec<(TermId, Origin)>,
    /// The lengths of ranges that should be kept short.
    pub ranges: Vec<TermId>,
    pub is_cut_short: bool,
}

/// How to spell the value of a variable as a term.
#[derive(Clone, Copy)]
enum Choice {
    Value(Element),
    /// This much above a lower bound. The instance thus moves along with the bound.
    Above(TermId, i64),
    Term(TermId),
}

pub struct Falsifier<'a> {
    pub findings: Findings,
    evaluator: Evaluator<'a>,
    /// The instances of all rounds.
    instances: &'a mut FxHashSet<TermId>,
    limit: &'a Limit,
    /// Whether to try the numbers next to and between those of the relevant terms.
    is_thorough: bool,
    samples: FxHashMap<SortId, Vec<(Element, Choice)>>,
    /// The bound variables of the present formula, in the order in which they were bound.
    choices: Vec<(usize, Choice)>,
    /// The work and the number of findings at which the present formula is left.
    allowance: (Work, usize),
}

impl<'a> Falsifier<'a> {
    pub fn new(
        evaluator: Evaluator<'a>,
        instances: &'a mut FxHashSet<TermId>,
        limit: &'a Limit,
        is_thorough: bool,
    ) -> Self {
        let (findings, samples, choices, allowance) = Default::default();
        Falsifier {
            findings,
            evaluator,
            instances,
            limit,
            is_thorough,
            samples,
            choices,
            allowance,
        }
    }

    pub fn inspect(&mut self, quantifier: &Quantifier, effort: Work, context: &mut Context) {
        self.allowance = (effort, self.findings.instances.len() + MOST_INSTANCES);
        self.findings.is_cut_short |= self.search(quantifier, context).is_break();
        context.charge(std::mem::take(&mut self.evaluator.work));
    }

    fn search(&mut self, quantifier: &Quantifier, context: &mut Context) -> ControlFlow<()> {
        if self.evaluator.work > self.allowance.0
            || self.findings.instances.len() >= self.allowance.1
            || context.stop.is_raised()
        {
            return Break(());
        }
        match self.evaluator.junction(&quantifier.universal.literals, 1, context) {
            Ok(1) => {}
            Err(Gap::Unbound(variable)) => descend(|| self.branch(quantifier, variable, context))?,
            _ => self.report(quantifier, context),
        }
        Continue(())
    }

    fn branch(
        &mut self,
        quantifier: &Quantifier,
        variable: usize,
        context: &mut Context,
    ) -> ControlFlow<()> {
        let sort = context.terms.sort(quantifier.universal.variables[variable]);
        let extremes =
            quantifier.ranges[variable].as_ref().map(|range| self.extremes(range, context));
        match extremes {
            Some(Err(Gap::Unbound(other))) => {
                return descend(|| self.branch(quantifier, other, context));
            }
            Some(Ok([(least, lower), (most, upper)])) => {
                let length = &most - &least;
                if self.defers([lower, upper], &length, quantifier, context) {
                    return Continue(());
                }
                let last = length.clone().clamp(Rational::MINUS_ONE, MOST_VALUES.into());
                for offset in 0..=last.to_i64().expect("it is a small integer") {
                    let element = self
                        .evaluator
                        .structure
                        .model
                        .values
                        .of_number(sort, &least + &offset.into());
                    self.attempt(
                        quantifier,
                        variable,
                        (element, Choice::Above(lower, offset)),
                        context,
                    )?;
                }
                if length == last || length.is_negative() {
                    return Continue(());
                }
            }
            _ => {}
        }
        if !self.samples.contains_key(&sort) {
            let samples = self.sample(sort, context);
            self.samples.insert(sort, samples);
        }
        (0..self.samples[&sort].len())
            .try_for_each(|i| self.attempt(quantifier, variable, self.samples[&sort][i], context))
    }

    fn attempt(
        &mut self,
        quantifier: &Quantifier,
        variable: usize,
        (element, choice): (Element, Choice),
        context: &mut Context,
    ) -> ControlFlow<()> {
        let mark = self.evaluator.bind(variable, element);
        self.choices.push((variable, choice));
        let flow = self.search(quantifier, context);
        self.choices.pop();
        self.evaluator.unbind(variable, mark);
        flow
    }

    /// The greatest lower bound and the least upper bound, each with its term.
    fn extremes(
        &mut self,
        range: &Range,
        context: &Context,
    ) -> Result<[(Rational, TermId); 2], Gap> {
        let mut values = |bounds: &[TermId]| -> Result<Vec<_>, Gap> {
            bounds
                .iter()
                .map(|&bound| Ok((self.evaluator.number(bound, context)?, bound)))
                .collect()
        };
        let extremes = [values(&range[0])?.into_iter().max(), values(&range[1])?.into_iter().min()];
        Ok(extremes.map(|extreme| extreme.expect("a range has both bounds")))
    }

    /// Whether the solver should first try to shorten this range.
    fn defers(
        &mut self,
        [lower, upper]: [TermId; 2],
        length: &Rational,
        quantifier: &Quantifier,
        context: &mut Context,
    ) -> bool {
        if *length <= Rational::ONE {
            return false;
        }
        let range = context.terms.difference(upper, lower);
        let mut images = self.spell_choices(quantifier, context);
        let range = substitute(&mut context.terms, range, &mut images);
        let is_deferred = context.terms.is_ground(range)
            && context.terms.number(range).is_none()
            && self.limit.would_shrink(range, length);
        self.findings.ranges.extend(is_deferred.then_some(range));
        is_deferred
    }

    fn sample(&mut self, sort: SortId, context: &mut Context) -> Vec<(Element, Choice)> {
        let structure = &mut *self.evaluator.structure;
        let (values, signature) = (&mut structure.model.values, &context.signature);
        let named = structure.named.get(&sort).cloned().unwrap_or_default();
        let count =
            if signature.theory_sorts.contains_key(&sort) { values.count(sort) } else { Some(0) };
        let unnamed =
            (0..count.unwrap_or(u64::MAX)).map(|position| values.nth(signature, sort, position));
        let wanted = count.filter(|&count| count <= MOST_VALUES as u64).unwrap_or(2);
        let unnamed: Vec<Element> =
            unnamed.filter(|e| !named.contains_key(e)).take(wanted as usize).collect();
        self.evaluator.work += 20 * (named.len() + unnamed.len()) as Work;
        let mut samples: Vec<_> =
            named.keys().chain(&unnamed).map(|&e| (e, Choice::Value(e))).collect();
        if self.is_thorough && signature.kind(sort).is_number() {
            let mut terms: Vec<(Element, TermId)> = named.into_iter().collect();
            terms.sort_by(|a, b| values.number(sort, a.0).cmp(values.number(sort, b.0)));
            for term in
                neighbours(&terms.iter().map(|named| named.1).collect::<Vec<_>>(), sort, context)
            {
                samples.extend(
                    self.evaluator
                        .value(term, context)
                        .map(|element| (element, Choice::Term(term))),
                );
            }
            let mut seen = FxHashSet::default();
            samples.retain(|sample| seen.insert(sample.0));
        }
        samples
    }

    /// The terms for the bound variables.
    fn spell_choices(
        &mut self,
        quantifier: &Quantifier,
        context: &mut Context,
    ) -> FxHashMap<TermId, TermId> {
        let mut chosen = FxHashMap::default();
        for &(variable, choice) in &self.choices {
            let variable = quantifier.universal.variables[variable];
            let sort = context.terms.sort(variable);
            let term = match choice {
                Choice::Term(term) => term,
                Choice::Value(element) => self.evaluator.structure.term_for(sort, element, context),
                Choice::Above(lower, offset) => {
                    let lower = substitute(&mut context.terms, lower, &mut chosen.clone());
                    match context.terms.is_ground(lower) {
                        true => shifted(lower, offset, &mut context.terms),
                        false => {
                            let number =
                                self.evaluator.number(variable, context).expect("it is bound");
                            context.terms.numeral(number, sort)
                        }
                    }
                }
            };
            chosen.insert(variable, term);
        }
        self.evaluator.work += 20 * chosen.len() as Work;
        chosen
    }

    fn report(&mut self, quantifier: &Quantifier, context: &mut Context) {
        let chosen = self.spell_choices(quantifier, context);
        let term = |variable: &TermId| {
            let named = &self.evaluator.structure.named[&context.terms.sort(*variable)];
            *chosen.get(variable).or(named.values().next()).expect("the sort has a typical term")
        };
        let tuple: Vec<TermId> = quantifier.universal.variables.iter().map(term).collect();
        let instance = quantifier.instance(&tuple, &mut context.terms);
        self.evaluator.work += 100 * quantifier.universal.literals.len() as Work;
        if self.instances.insert(instance) {
            self.findings.instances.push((instance, quantifier.universal.origin));
        }
    }
}

fn shifted(term: TermId, offset: i64, terms: &mut Terms) -> TermId {
    let sort = terms.sort(term);
    let args = [term, terms.numeral(offset.into(), sort)];
    fold(terms, TheoryOp::Add, &args, sort).unwrap_or_else(|| terms.sum(&args, sort))
}

/// Terms for the numbers next to `ascending`, and between them in a dense sort.
fn neighbours(ascending: &[TermId], sort: SortId, context: &mut Context) -> Vec<TermId> {
    let terms = &mut context.terms;
    let mut found: Vec<TermId> =
        ascending.iter().flat_map(|&t| [-1, 1].map(|step| shifted(t, step, terms))).collect();
    if *context.signature.kind(sort) != SortKind::Int {
        for pair in ascending.windows(2) {
            let sum = terms.sum(pair, sort);
            found.push(terms.scaled(&(&Rational::ONE / &2.into()), sum));
        }
    }
    found
}
