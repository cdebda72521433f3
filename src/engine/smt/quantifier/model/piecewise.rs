//! Extends the points that an assignment gives for functions of numbers to piecewise linear functions.
//!
//! A table has one value at almost all numbers, so it cannot be monotone and still vary, or exceed
//! its argument. These guesses can. Each agrees with the assignment, and is left to the checker.

use std::collections::{BTreeMap, BTreeSet};

use super::theory_values::TheoryValues;
use crate::answer::model::Definition;
use crate::engine::smt::quantifier::compiled::PartKind;
use crate::engine::smt::quantifier::round::Round;
use crate::logic::linear::Linear;
use crate::logic::{
    Op, Rational, Signature, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms,
};
use crate::tunables::tunables;

/// How a function goes on from one of its points, up to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slope {
    /// It changes only at thresholds.
    Zero,
    /// In each argument.
    One,
    /// In its last argument, straight to the next point.
    Interpolated,
}

/// A truth value counts as a number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    arguments: Vec<Rational>,
    value: Rational,
}

pub type Definitions = BTreeMap<SymbolId, Definition>;

/// Some ways to define the functions of numbers that the quantifiers apply to their variables.
pub fn guesses(values: &TheoryValues, round: &mut Round) -> Vec<Definitions> {
    let points = points(values, round);
    if points.is_empty() || points.values().any(|it| it.len() > tunables().most_piecewise_points) {
        return Vec::new();
    }
    let (signature, terms) = (&round.context.signature, &mut round.context.terms);
    let mut guesses = Vec::new();
    for slope in [Slope::Zero, Slope::One, Slope::Interpolated] {
        let mut definitions = Definitions::new();
        for (&symbol, points) in &points {
            let declared = &signature.symbols[symbol];
            let sorts = (0..).zip(&declared.arguments);
            let parameters = Vec::from_iter(sorts.map(|(number, &it)| terms.variable(number, it)));
            let call = terms.make(Op::App(symbol), &parameters, declared.result);
            let builder = PiecewiseBuilder {
                signature,
                parameters: &parameters,
                result: declared.result,
                slope,
            };
            let body = builder.pieces(&Vec::from_iter(points), 0, terms);
            definitions.insert(symbol, Definition { call, body });
        }
        if !guesses.contains(&definitions) {
            guesses.push(definitions);
        }
    }
    guesses
}

fn points(values: &TheoryValues, round: &Round) -> BTreeMap<SymbolId, BTreeSet<Point>> {
    let signature = &round.context.signature;
    let is_number = |&sort: &SortId| signature.kind(sort).is_number();
    let mut points: BTreeMap<SymbolId, BTreeSet<Point>> = BTreeMap::new();
    for part in round.active.iter().flat_map(|&id| &round.quantifiers[id].parts) {
        if let PartKind::Apply(_, Some(symbol)) = part.kind
            && let declared = &signature.symbols[symbol]
            && declared.kind == SymbolKind::User
            && !values.is_computed[symbol]
            && declared.arguments.iter().all(is_number)
            && (declared.is_predicate() || is_number(&declared.result))
        {
            points.entry(symbol).or_default();
        }
    }
    let number = |sort, element| match sort {
        SortId::BOOL => Rational::from(i64::from(element)),
        _ => values.values.borrow().number(sort, element).clone(),
    };
    for (symbol, args, value) in values.applications() {
        if let Some(points) = points.get_mut(&symbol) {
            let declared = &signature.symbols[symbol];
            let arguments =
                declared.arguments.iter().zip(args).map(|(&sort, &it)| number(sort, it));
            points.insert(Point {
                arguments: arguments.collect(),
                value: number(declared.result, value),
            });
        }
    }
    points.retain(|_, points| !points.is_empty());
    points
}

struct PiecewiseBuilder<'a> {
    signature: &'a Signature,
    parameters: &'a [TermId],
    result: SortId,
    slope: Slope,
}

impl PiecewiseBuilder<'_> {
    /// The function through ascending `points` that agree on the arguments before `position`.
    fn pieces(&self, points: &[&Point], position: usize, terms: &mut Terms) -> TermId {
        let parameter = self.parameters[position];
        let groups =
            Vec::from_iter(points.chunk_by(|a, b| a.arguments[position] == b.arguments[position]));
        let mut pieces: Vec<(&Rational, TermId)> = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            let piece = if position + 1 < self.parameters.len() {
                self.pieces(group, position + 1, terms)
            } else {
                let neighbour = groups.get(index + 1).or(groups[..index].last());
                self.line(group[0], neighbour.map(|group| group[0]), terms)
            };
            if pieces.last().is_none_or(|&(_, last)| last != piece) {
                pieces.push((&group[0].arguments[position], piece));
            }
        }
        let (_, mut body) = pieces[0];
        for &(start, piece) in &pieces[1..] {
            let start = terms.numeral(start.clone(), terms.sort(parameter));
            let is_reached = terms.less_equal(start, parameter);
            body = terms.ite(is_reached, piece, body);
        }
        body
    }

    fn line(&self, point: &Point, neighbour: Option<&Point>, terms: &mut Terms) -> TermId {
        if self.result == SortId::BOOL {
            return if point.value.is_zero() { TermId::FALSE } else { TermId::TRUE };
        }
        let mut line = Linear::from(point.value.clone());
        for (position, &parameter) in self.parameters.iter().enumerate() {
            let start = &point.arguments[position];
            let mut slope = match (self.slope, neighbour) {
                _ if terms.sort(parameter) != self.result => continue,
                (Slope::One, _) => Rational::ONE,
                (Slope::Interpolated, Some(other)) if other.arguments[position] != *start => {
                    &(&other.value - &point.value) / &(&other.arguments[position] - start)
                }
                _ => continue,
            };
            if *self.signature.kind(self.result) == SortKind::Int {
                slope = slope.floor();
            }
            line = line.plus(&slope, &Linear::leaf(parameter).minus(&start.clone().into()));
        }
        line.to_term(terms, self.result)
    }
}
