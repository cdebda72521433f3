//! Checks a quantifier by evaluating it, and generalising each result (Reynolds and others, 2013, 2.2).
//!
//! Every value comes with its critical variables: it holds for all tuples that agree on those. The
//! search goes through the tuples in lexicographic order, skips such tuples, and keeps each value
//! until it has moved on one of its variables.
//!
//! A tuple gives each variable a place in the list of its values. The list of a bounded integer
//! depends on earlier variables, which are then critical wherever it is.

use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ArgumentOrder;
use super::candidate::{Candidate, Order, UNKNOWN, look_up};
use super::inspection::Inspection;
use super::theory_values::TheoryValues;
use super::variables::{Sample, shifted, sum};
use crate::answer::model::Element;
use crate::engine::smt::quantifier::compiled::{Mask, Part, PartKind, Quantifier, bit};
use crate::engine::smt::quantifier::round::Round;
use crate::logic::rewrite::substitute;
use crate::logic::{Rational, SortId, SymbolId, TermId, descend};
use crate::search::Work;
use crate::tunables::tunables;

/// What an operator of a theory costs beside a look-up.
const WORK_PER_OPERATOR: Work = 5;

/// Reports a tuple from each block of tuples in which the quantifier is not true.
pub fn falsify(inspection: &mut Inspection, round: &mut Round) -> ControlFlow<()> {
    let is_enumerable = inspection.is_enumerable(round);
    let mut evaluator = Evaluator::new(inspection, round);
    // For each variable, those on which the results for its earlier values depended.
    let mut reasons: Vec<Mask> = vec![0; evaluator.tuple.len()];
    let mut unchanged = 0;
    loop {
        let (mut is_true, critical) = evaluator.clause(round, unchanged);
        if let Some(calls) = &inspection.candidate.calls {
            evaluator.work += calls.take_work();
            // A call without a value is most often one in a true lemma. The checker goes first.
            is_true |= !round.is_thorough && evaluator.has_unknown_literal();
        }
        round.spend(std::mem::take(&mut evaluator.work), inspection.deadline)?;
        if !is_true && is_enumerable {
            inspection.report(round, &evaluator.tuple)?;
        } else if !is_true {
            let terms = evaluator.spell(evaluator.tuple.len(), round);
            inspection.report_terms(round, &terms)?;
        }
        match evaluator.advance(critical, &mut reasons, inspection, round) {
            Some(variable) => unchanged = depth(bit(variable)),
            None => return ControlFlow::Continue(()),
        }
    }
}

/// How many first variables it takes to cover `variables`.
fn depth(variables: Mask) -> usize {
    (Mask::BITS - variables.leading_zeros()) as usize
}

#[derive(Clone, Copy, Default)]
struct Evaluated {
    element: Element,
    critical: Mask,
    /// When it was computed.
    time: u64,
}

/// The values of a variable.
enum ValueList {
    /// This many relevant classes, whose places in the term index are their elements.
    Classes(u32),
    /// The current range, if the variable has one whose bounds have values. After it, unless it is
    /// short enough to be gone through, the samples.
    Theory { sort: SortId, samples: Rc<[Sample]>, span: Option<Span> },
}

/// The range of a bounded integer under the current values of the earlier variables.
#[derive(Clone)]
struct Span {
    /// The parts of the greatest lower bound and of the least upper bound.
    lower: usize,
    upper: usize,
    least: Rational,
    /// The upper bound minus the lower one.
    length: Rational,
    /// How many values from the least on are tried. An empty range tries one, and finds it true.
    count: u32,
    is_exhaustive: bool,
    critical: Mask,
    time: u64,
}

struct Evaluator<'a> {
    candidate: &'a Candidate,
    quantifier: &'a Quantifier,
    lists: Vec<ValueList>,
    tuple: Vec<u32>,
    /// By part.
    values: Vec<Evaluated>,
    /// For each `n`, when one of the first `n` variables last changed. The last stands for all.
    changed: [u64; 65],
    clock: u64,
    work: Work,
}

impl<'a> Evaluator<'a> {
    fn new(inspection: &Inspection<'a>, round: &mut Round) -> Evaluator<'a> {
        let Inspection { candidate, quantifier, ref sizes, .. } = *inspection;
        let mut lists = Vec::with_capacity(sizes.len());
        for (&domain, &size) in quantifier.domains.iter().zip(sizes) {
            let sort = round.sorts.sorts[domain];
            lists.push(match candidate.values_to_try(sort, round) {
                Some(samples) => ValueList::Theory { sort, samples, span: None },
                None => ValueList::Classes(size),
            });
        }
        Evaluator {
            candidate,
            quantifier,
            lists,
            tuple: vec![0; sizes.len()],
            values: vec![Evaluated::default(); quantifier.parts.len()],
            changed: [1; 65],
            clock: 1,
            work: 0,
        }
    }

    fn theory_values(&self) -> &'a TheoryValues {
        self.candidate.theory_values.as_ref().expect("only theories give other values than classes")
    }

    /// Whether some literal is true, and by which critical variables. A true literal that depends
    /// only on the first `shallow` variables cannot be bettered.
    fn clause(&mut self, round: &Round, shallow: usize) -> (bool, Mask) {
        let mut best_true: Option<Mask> = None;
        let mut all_false = 0;
        for &literal in &self.quantifier.literals {
            let Evaluated { element, critical, .. } = self.value(round, literal);
            if element != 1 {
                all_false |= critical;
            } else if depth(critical) <= shallow {
                return (true, critical);
            } else {
                best_true = Some(critical.min(best_true.unwrap_or(critical)));
            }
        }
        (best_true.is_some(), best_true.unwrap_or(all_false))
    }

    /// Whether, in a clause that was not found true, some literal may still be.
    fn has_unknown_literal(&self) -> bool {
        self.quantifier.literals.iter().any(|&literal| self.values[literal].element == UNKNOWN)
    }

    #[inline(always)]
    fn value(&mut self, round: &Round, part: usize) -> Evaluated {
        self.work += 1;
        let known = self.values[part];
        if known.time >= self.changed[depth(known.critical)] {
            return known;
        }
        let (element, critical) = match self.quantifier.parts[part].kind {
            PartKind::Variable(number) => match self.lists[number] {
                ValueList::Classes(_) => (self.tuple[number], bit(number)),
                ValueList::Theory { .. } => descend(|| self.theory_variable(round, number)),
            },
            _ => descend(|| self.compute(round, &self.quantifier.parts[part])),
        };
        self.values[part] = Evaluated { element, critical, time: self.clock };
        self.values[part]
    }

    fn compute(&mut self, round: &Round, part: &Part) -> (Element, Mask) {
        self.work += 1;
        let candidate = self.candidate;
        if let PartKind::Apply(_, symbol) = part.kind {
            match symbol.filter(|&symbol| candidate.table(symbol).is_some()) {
                None => self.work += WORK_PER_OPERATOR,
                Some(symbol)
                    if candidate.argument_order == ArgumentOrder::Critical
                        && part.args.len() > 1 =>
                {
                    return self.look_up_by_critical_sets(round, symbol, part);
                }
                Some(_) => {}
            }
        }
        let (mut of_all, mut of_last) = (0, 0);
        let arg = |index: usize| {
            let value = self.value(round, part.args[index]);
            of_all |= value.critical;
            of_last = value.critical;
            Some(value.element)
        };
        let element = candidate.apply(round, part, arg).expect("every argument is known");
        let is_decided_by_last =
            matches!(part.kind, PartKind::Junction(by) if element == Element::from(by));
        (element, if is_decided_by_last { of_last } else { of_all })
    }

    /// Evaluates all arguments, and then tests those with the best critical sets first. If they
    /// decide the value, the others are not critical.
    fn look_up_by_critical_sets(
        &mut self,
        round: &Round,
        symbol: SymbolId,
        part: &Part,
    ) -> (Element, Mask) {
        let args: SmallVec<[Evaluated; 4]> =
            part.args.iter().map(|&arg| self.value(round, arg)).collect();
        let mut order: Order = (0..args.len()).collect();
        order.sort_by_key(|&position| depth(args[position].critical));
        let mut critical = 0;
        let arg = |position: usize| {
            critical |= args[position].critical;
            Some(args[position].element)
        };
        self.work += 2;
        let element = match self.candidate.table(symbol) {
            Some(table) if order.is_sorted() => look_up(table, arg),
            _ => look_up(&self.candidate.index(symbol, order, &mut self.work), arg),
        };
        (element.expect("every argument is known"), critical)
    }

    fn theory_variable(&mut self, round: &Round, number: usize) -> (Element, Mask) {
        let critical = bit(number) | self.update_span(round, number);
        let ValueList::Theory { sort, samples, span } = &self.lists[number] else {
            unreachable!("the variable has a theory's sort")
        };
        let place = self.tuple[number];
        let element = match span {
            Some(span) if place < span.count => {
                let value = &span.least + &i64::from(place).into();
                self.work += WORK_PER_OPERATOR;
                self.theory_values().values.borrow_mut().of_number(*sort, value)
            }
            Some(span) => samples[(place - span.count) as usize].element,
            None => samples[place as usize].element,
        };
        (element, critical)
    }

    /// Brings the span of a variable up to date, and returns the variables on which its list depends.
    fn update_span(&mut self, round: &Round, number: usize) -> Mask {
        let (Some(range), ValueList::Theory { sort, span, .. }) =
            (&self.quantifier.ranges[number], &self.lists[number])
        else {
            return 0;
        };
        let sort = *sort;
        if let Some(span) = span.as_ref().filter(|it| it.time >= self.changed[depth(it.critical)]) {
            return span.critical;
        }
        let mut critical = 0;
        let mut numbers = |parts: &[usize]| -> Option<Vec<(Rational, usize)>> {
            let mut numbers = Vec::new();
            for &part in parts {
                let value = self.value(round, part);
                critical |= value.critical;
                let element = Some(value.element).filter(|&element| element != UNKNOWN)?;
                let values = self.theory_values().values.borrow();
                numbers.push((values.number(sort, element).clone(), part));
            }
            Some(numbers)
        };
        let greatest_lower = numbers(&range.lower).and_then(|bounds| bounds.into_iter().max());
        let least_upper = numbers(&range.upper).and_then(|bounds| bounds.into_iter().min());
        debug_assert!(number >= 63 || critical < bit(number), "a bound mentions a later variable");

        let time = self.clock;
        let new_span = greatest_lower.zip(least_upper).map(|((least, lower), (most, upper))| {
            let length = &most - &least;
            let longest = Rational::from(tunables().most_enumerated_values as i64);
            let is_exhaustive = length <= longest;
            let last = length.clone().clamp(Rational::ZERO, longest);
            let count = 1 + last.to_i64().expect("it is a small integer") as u32;
            Span { lower, upper, least, length, count, is_exhaustive, critical, time }
        });
        if let ValueList::Theory { span, .. } = &mut self.lists[number] {
            *span = new_span;
        }
        critical
    }

    /// Moves past the tuples that agree with this one on the `critical` variables, and returns the
    /// first variable that has changed. Where one runs out, its `reasons` say which is next.
    #[inline]
    fn advance(
        &mut self,
        mut critical: Mask,
        reasons: &mut [Mask],
        inspection: &mut Inspection,
        round: &mut Round,
    ) -> Option<usize> {
        for number in (0..self.tuple.len()).rev() {
            if critical & bit(number) != 0 {
                critical |= reasons[number];
                let length = match self.lists[number] {
                    ValueList::Classes(count) => count,
                    ValueList::Theory { .. } => self.theory_length(number, inspection, round),
                };
                if self.tuple[number] + 1 < length {
                    self.tuple[number] += 1;
                    reasons[number] = critical;
                    self.clock += 1;
                    self.changed[depth(bit(number))..=self.tuple.len().min(64)].fill(self.clock);
                    return Some(number);
                }
            }
            self.tuple[number] = 0;
            reasons[number] = 0;
        }
        None
    }

    /// How many values a variable of a theory sort is to try. A long range is not gone through if
    /// the solver can first be asked to shorten it.
    fn theory_length(
        &mut self,
        number: usize,
        inspection: &mut Inspection,
        round: &mut Round,
    ) -> u32 {
        self.update_span(round, number);
        let ValueList::Theory { samples, span, .. } = &self.lists[number] else {
            unreachable!("the variable has a theory's sort")
        };
        let samples = samples.len() as u32;
        let Some(span) = span.clone() else { return samples };
        if self.tuple[number] == 0
            && span.length > Rational::ONE
            && let Some(limit) = &mut inspection.limit
        {
            let earlier = self.spell(number, round);
            let lower = self.ground_bound(span.lower, &earlier, round);
            let upper = self.ground_bound(span.upper, &earlier, round);
            let terms = &mut round.context.terms;
            let summands = [upper, terms.scaled(&Rational::MINUS_ONE, lower)];
            let range = sum(&summands, terms);
            if terms.number(range).is_none() && limit.shortens(range, &span.length) {
                return 1;
            }
        }
        span.count + if span.is_exhaustive { 0 } else { samples }
    }

    /// The terms for the current values of the first `count` variables.
    fn spell(&mut self, count: usize, round: &mut Round) -> Vec<TermId> {
        let mut spelled = Vec::with_capacity(count);
        for number in 0..count {
            self.update_span(round, number);
            let place = self.tuple[number];
            let term = match &self.lists[number] {
                ValueList::Classes(_) => {
                    let index = round.term_index;
                    let class = index.classes[self.quantifier.domains[number]][place as usize];
                    round.context.egraph.term(index.representative(class))
                }
                // Stated by its distance from the bound, the instance moves along with that.
                ValueList::Theory { span: Some(span), .. } if place < span.count => {
                    let lower = self.ground_bound(span.lower, &spelled, round);
                    shifted(lower, place.into(), &mut round.context.terms)
                }
                ValueList::Theory { sort, samples, span } => {
                    let sample = samples[(place - span.as_ref().map_or(0, |it| it.count)) as usize];
                    let values = self.theory_values();
                    sample
                        .term
                        .unwrap_or_else(|| values.term_for(*sort, sample.element, round.context))
                }
            };
            spelled.push(term);
        }
        self.work += 20 * count as Work;
        spelled
    }

    /// A bound, with these terms for the first variables.
    fn ground_bound(&self, part: usize, earlier: &[TermId], round: &mut Round) -> TermId {
        let Quantifier { parts, variables, .. } = self.quantifier;
        let variables = variables.iter().map(|&variable| parts[variable].term);
        let mut images: FxHashMap<TermId, TermId> =
            variables.zip(earlier.iter().copied()).collect();
        substitute(&mut round.context.terms, parts[part].term, &mut images)
    }
}
