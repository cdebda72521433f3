//! Which literals of a clause are eligible for inferences: a selected one, or else the maximal ones.

use std::cmp::{Ordering, Reverse};

use super::ordering::ReductionOrdering;
use super::strategy::LiteralSelection;
use super::term::{Term, TermCell, is_ground, literals, sides, variables};

pub enum Eligible {
    Selected(usize),
    /// Whether each literal is maximal. It must also be so in the instance that an inference uses.
    Maximal(Vec<bool>),
    All,
}

impl Eligible {
    pub fn new(
        cells: &[TermCell],
        rule: LiteralSelection,
        ordering: &ReductionOrdering,
    ) -> Eligible {
        let all: Vec<&Term> = literals(cells).collect();
        if all.len() == 1 {
            return Eligible::All;
        }
        let indices = || (0..all.len()).rev();
        let is_negative = |&index: &usize| !all[index][0].head.is_positive();
        let is_also_positive = |index: usize| {
            let head = all[index][0].head;
            !head.is_equality() && all.iter().any(|other| other[0].head == head.negated())
        };
        let selected = match rule {
            LiteralSelection::MaximalNegative => None,
            LiteralSelection::LargestIfNegative => indices()
                .max_by_key(|index| (all[*index].len(), is_negative(index)))
                .filter(is_negative),
            LiteralSelection::LargestNegative => indices()
                .filter(is_negative)
                .max_by_key(|&index| (is_ground(all[index]), imbalance(all[index]))),
            LiteralSelection::SpecificNegative => indices()
                .filter(is_negative)
                .max_by_key(|&index| (!is_also_positive(index), specificity(all[index]))),
            LiteralSelection::Specific => {
                indices().max_by_key(|index| (specificity(all[*index]), is_negative(index)))
            }
        };
        if let Some(selected) = selected {
            return Eligible::Selected(selected);
        }
        let maximal = maximal(&all, ordering);
        let negative = indices().filter(|index| maximal[*index] && is_negative(index));
        let selected = negative.max_by_key(|&index| all[index].len());
        selected.map_or(Eligible::Maximal(maximal), Eligible::Selected)
    }

    pub fn contains(&self, literal: usize) -> bool {
        match self {
            Eligible::Selected(selected) => *selected == literal,
            Eligible::Maximal(maximal) => maximal[literal],
            Eligible::All => true,
        }
    }
}

fn maximal(literals: &[&Term], ordering: &ReductionOrdering) -> Vec<bool> {
    let mut is_maximal = vec![true; literals.len()];
    for one in 0..literals.len() {
        for other in 0..one {
            if is_maximal[one] && is_maximal[other] {
                match ordering.compare_literals(literals[one], literals[other]) {
                    Some(Ordering::Less) => is_maximal[one] = false,
                    Some(Ordering::Greater) => is_maximal[other] = false,
                    _ => {}
                }
            }
        }
    }
    is_maximal
}

/// The size of an atom, or by how much the sides of an equation differ in size.
fn imbalance(literal: &Term) -> usize {
    if !literal[0].head.is_equality() {
        return literal.len();
    }
    let (left, right) = sides(literal);
    left.len().abs_diff(right.len())
}

/// The greater it is, the fewer literals are likely to unify with this one.
fn specificity(literal: &Term) -> (usize, Reverse<usize>) {
    let variables = variables(literal).count();
    (literal.len() - variables, Reverse(variables))
}
