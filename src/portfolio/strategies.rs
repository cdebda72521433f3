//! The strategies of the `saturation` engine, and their shares on problems of each shape.

use crate::answer::saturation::OrderingKind;
use crate::engine::saturation::{
    Levels, LiteralSelection, NamedTerms, Precedence, Queue, Splitting, Strategy, SymbolWeights,
};
use crate::logic::{Op, Problem, SortId, TermId};
use crate::options::Goal;
use crate::preprocess::Selection;
use crate::tunables::tunables;

/// What decides which strategies suit a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProblemShape {
    /// Each formula is an equation or its denial, under quantifiers.
    Equational,
    FewFormulas,
    ManyFormulas,
}

impl ProblemShape {
    pub fn of(problem: &Problem) -> ProblemShape {
        let terms = &problem.terms;
        let is_equational = |mut formula: TermId| loop {
            match (terms.op(formula), terms.args(formula)) {
                (Op::Not | Op::Forall | Op::Exists, &[.., body]) => formula = body,
                (Op::Equal, &[side, _]) => break terms.sort(side) != SortId::BOOL,
                _ => break false,
            }
        };
        if problem.formulas.iter().all(|formula| is_equational(formula.body)) {
            ProblemShape::Equational
        } else if problem.formulas.len() > tunables().formulas_for_selection {
            ProblemShape::ManyFormulas
        } else {
            ProblemShape::FewFormulas
        }
    }
}

/// A strategy, with its share on problems of each shape. It does not run where that is zero.
pub struct Saturator {
    pub strategy: Strategy,
    pub good_at: Goal,
    pub equational: u64,
    pub few_formulas: u64,
    pub many_formulas: u64,
}

impl Saturator {
    pub fn share(&self, shape: ProblemShape) -> u64 {
        match shape {
            ProblemShape::Equational => self.equational,
            ProblemShape::FewFormulas => self.few_formulas,
            ProblemShape::ManyFormulas => self.many_formulas,
        }
    }
}

/// The shares are divided by this on problems with theories, which only the `smt` engine knows, and on
/// SMT-LIB, whose clients write their axioms for E-matching.
pub const SMT_PROBLEM_DIVISOR: u64 = 10;
/// On equational problems, where instantiation is weak, its shares are divided by this.
pub const EQUATIONAL_SMT_DIVISOR: u64 = 4;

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
const GENERATION: Queue = Queue { picks: 1, generation: 1000, ..SIZE };
const OLDEST: Queue = Queue { picks: 1, variable: 0, symbol: 0, goal_symbol: 0, ..SIZE };
const GOAL: Queue = Queue { symbol: 4, goal_symbol: 1, axiom_percent: 150, ..SIZE };
/// What an equation can rewrite matters more than what it rewrites to.
const GREATER_SIDE: Queue = Queue {
    picks: 20,
    variable: 6,
    symbol: 7,
    goal_symbol: 7,
    generation: 1,
    lighter_side_percent: 25,
    ..SIZE
};

const COMPLETE: Strategy = Strategy {
    ordering: OrderingKind::Kbo,
    is_right_to_left: false,
    precedence: Precedence::RareFunction,
    weights: SymbolWeights::One,
    levels: Levels::Equality,
    literal_selection: LiteralSelection::MaximalNegative,
    splitting: Splitting::WhenDerived,
    named_terms: NamedTerms::None,
    queues: &[SIZE, GENERATION],
    axiom_selection: None,
    has_set_of_support: false,
    solves_for_variables: false,
};
const REFUTING: Strategy = Strategy {
    splitting: Splitting::WhenGiven,
    queues: &[GOAL, GENERATION],
    solves_for_variables: true,
    ..COMPLETE
};
const WITH_INVERSE: Strategy = Strategy {
    precedence: Precedence::Unary,
    weights: SymbolWeights::GreatestFree,
    queues: &[GREATER_SIDE, OLDEST],
    ..COMPLETE
};

const ROW: Saturator = Saturator {
    strategy: COMPLETE,
    good_at: Goal::Proof,
    equational: 0,
    few_formulas: 0,
    many_formulas: 0,
};

/// Most problems that a strategy solves at all, it solves soon. So there are many, and they differ.
/// The first is complete and runs on every problem.
pub static SATURATORS: &[Saturator] = &[
    Saturator { good_at: Goal::Any, equational: 15, few_formulas: 20, many_formulas: 10, ..ROW },
    Saturator {
        strategy: Strategy {
            ordering: OrderingKind::Lpo,
            precedence: Precedence::Rare,
            levels: Levels::Precedence,
            named_terms: NamedTerms::All,
            ..COMPLETE
        },
        good_at: Goal::Model,
        few_formulas: 5,
        ..ROW
    },
    // For theorems.
    Saturator {
        strategy: Strategy { literal_selection: LiteralSelection::SpecificNegative, ..REFUTING },
        few_formulas: 25,
        many_formulas: 20,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            weights: SymbolWeights::Rarity,
            levels: Levels::Nothing,
            literal_selection: LiteralSelection::LargestNegative,
            splitting: Splitting::Never,
            queues: &[
                Queue { picks: 4, symbol: 4, goal_symbol: 1, ..SIZE },
                Queue { picks: 2, symbol: 4, axiom_percent: 1000, ..SIZE },
                Queue { picks: 2, variable: 1, positive_percent: 150, ..SIZE },
                OLDEST,
            ],
            ..REFUTING
        },
        few_formulas: 25,
        many_formulas: 15,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            ordering: OrderingKind::Lpo,
            precedence: Precedence::Rare,
            named_terms: NamedTerms::OfGoal,
            ..REFUTING
        },
        few_formulas: 25,
        many_formulas: 20,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            precedence: Precedence::Irrelevant,
            levels: Levels::Precedence,
            literal_selection: LiteralSelection::LargestIfNegative,
            splitting: Splitting::WhenDerived,
            queues: &[Queue { picks: 4, goal_symbol: 1, generation: 2, ..SIZE }, GENERATION],
            ..REFUTING
        },
        few_formulas: 15,
        many_formulas: 15,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            literal_selection: LiteralSelection::Specific,
            splitting: Splitting::Never,
            queues: &[Queue { picks: 3, symbol: 4, ..SIZE }, GENERATION],
            has_set_of_support: true,
            ..REFUTING
        },
        few_formulas: 10,
        many_formulas: 20,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            literal_selection: LiteralSelection::SpecificNegative,
            splitting: Splitting::Never,
            axiom_selection: Some(Selection { tolerance: 2.0, depth: 2 }),
            ..REFUTING
        },
        many_formulas: 9,
        ..ROW
    },
    // For equations.
    Saturator { strategy: WITH_INVERSE, equational: 30, ..ROW },
    Saturator {
        strategy: Strategy {
            named_terms: NamedTerms::OfGoal,
            queues: &[Queue { picks: 15, goal_symbol: 4, ..GREATER_SIDE }, OLDEST],
            ..WITH_INVERSE
        },
        equational: 25,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            is_right_to_left: true,
            named_terms: NamedTerms::OfGoal,
            queues: &[
                Queue { picks: 10, variable: 3, symbol: 4, lighter_side_percent: 50, ..SIZE },
                Queue { picks: 1, generation: 4, ..SIZE },
            ],
            ..COMPLETE
        },
        equational: 35,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            is_right_to_left: true,
            precedence: Precedence::Rare,
            weights: SymbolWeights::Rarity,
            queues: &[
                Queue { picks: 6, variable: 1, goal_symbol: 1, ..SIZE },
                Queue {
                    picks: 6,
                    variable: 3,
                    symbol: 4,
                    goal_symbol: 4,
                    lighter_side_percent: 0,
                    ..SIZE
                },
                OLDEST,
            ],
            ..COMPLETE
        },
        equational: 35,
        ..ROW
    },
    Saturator {
        strategy: Strategy {
            ordering: OrderingKind::Lpo,
            precedence: Precedence::Wide,
            queues: &[Queue { picks: 10, variable: 1, ..SIZE }, OLDEST],
            ..COMPLETE
        },
        good_at: Goal::Any,
        equational: 10,
        ..ROW
    },
];
