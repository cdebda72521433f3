//! The strategies of the `saturation` engine, and their shares on problems of each shape.

use crate::answer::saturation::OrderingKind;
use crate::engine::saturation::{
    Levels, LiteralSelection, NamedTerms, Precedence, Queue, Splitting, Strategy, SymbolWeights,
};
use crate::logic::{Op, Problem, SortId, TermId};
use crate::preprocess::Selection;
use crate::tunables::tunables;

/// What decides which strategies suit a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Each formula is an equation or its denial, under quantifiers.
    Equational,
    FewFormulas,
    ManyFormulas,
}

impl Shape {
    pub fn of(problem: &Problem) -> Shape {
        let terms = &problem.terms;
        let is_equational = |mut formula: TermId| loop {
            match (terms.op(formula), terms.args(formula)) {
                (Op::Not | Op::Forall | Op::Exists, &[.., body]) => formula = body,
                (Op::Equal, &[side, _]) => break terms.sort(side) != SortId::BOOL,
                _ => break false,
            }
        };
        if problem.formulas.iter().all(|formula| is_equational(formula.body)) {
            Shape::Equational
        } else if problem.formulas.len() > tunables().formulas_for_selection {
            Shape::ManyFormulas
        } else {
            Shape::FewFormulas
        }
    }
}

/// A strategy, with its share on problems of each shape. It does not run where that is zero.
pub struct Saturator {
    pub strategy: Strategy,
    pub equational: u64,
    pub few_formulas: u64,
    pub many_formulas: u64,
}

impl Saturator {
    pub fn share(&self, shape: Shape) -> u64 {
        match shape {
            Shape::Equational => self.equational,
            Shape::FewFormulas => self.few_formulas,
            Shape::ManyFormulas => self.many_formulas,
        }
    }
}

const SIZE: Queue = Queue {
    picks: 5,
    variable: 2,
    symbol: 2,
    goal_symbol: 2,
    generation: 0,
    lighter_side_percent: 100,
    positive_percent: 100,
    axiom_percent: 100,
};
const AGE: Queue = Queue { picks: 1, generation: 1000, ..SIZE };
const GOAL: Queue = Queue { variable: 2, symbol: 4, goal_symbol: 1, axiom_percent: 150, ..SIZE };

const PLAIN: Strategy = Strategy {
    ordering: OrderingKind::Kbo,
    is_right_to_left: false,
    precedence: Precedence::RareFunction,
    weights: SymbolWeights::One,
    levels: Levels::Equality,
    literal_selection: LiteralSelection::LargestIfNegative,
    splitting: Splitting::WhenGiven,
    named_terms: NamedTerms::None,
    queues: &[SIZE, AGE],
    axiom_selection: None,
    has_set_of_support: false,
    solves_for_variables: false,
};

pub static SATURATORS: &[Saturator] = &[
    Saturator { strategy: PLAIN, equational: 30, few_formulas: 30, many_formulas: 20 },
    Saturator {
        strategy: Strategy {
            literal_selection: LiteralSelection::SpecificNegative,
            named_terms: NamedTerms::OfGoal,
            queues: &[GOAL, AGE],
            ..PLAIN
        },
        equational: 30,
        few_formulas: 30,
        many_formulas: 20,
    },
    Saturator {
        strategy: Strategy {
            axiom_selection: Some(Selection { tolerance: 1.5, depth: 3 }),
            queues: &[GOAL, AGE],
            ..PLAIN
        },
        equational: 0,
        few_formulas: 0,
        many_formulas: 20,
    },
];
