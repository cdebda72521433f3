//! The choices that make one search by saturation differ from another.

use crate::answer::saturation::OrderingKind;
use crate::preprocess::Selection;

#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub ordering: OrderingKind,
    /// Whether the ordering compares arguments from the last to the first.
    pub is_right_to_left: bool,
    pub precedence: Precedence,
    pub weights: SymbolWeights,
    pub levels: Levels,
    pub literal_selection: LiteralSelection,
    pub splitting: Splitting,
    pub named_terms: NamedTerms,
    /// They take turns in choosing the given clause.
    pub queues: &'static [Queue],
    /// Take only some of the formulas. Incomplete.
    pub axiom_selection: Option<Selection>,
    /// Make only the inferences with a premise that descends from the goal. Incomplete.
    pub has_set_of_support: bool,
    /// Simplify `x ≠ t ∨ C` to `C[x ↦ t]`, which is destructive equality resolution. Incomplete.
    pub solves_for_variables: bool,
}

/// Which symbols are the greater. Predicates are above functions, and names of terms below all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    Rare,
    /// Rare symbols, but constants are the least.
    RareFunction,
    /// Those with more arguments, and then the rare.
    Wide,
    /// Unary symbols, and then as [`Precedence::Wide`].
    Unary,
    /// Those that are far from the goal, and then the rare.
    Irrelevant,
}

/// The weights of KBO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolWeights {
    One,
    /// As `One`, but the greatest function weighs nothing if it is unary, as suits an inverse.
    GreatestFree,
    /// Rarer symbols are heavier.
    Rarity,
}

/// What decides between two atoms before they are compared as terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Levels {
    Nothing,
    /// Predicates are above equations.
    Equality,
    /// So they are, and the precedence decides among them.
    Precedence,
}

/// The literal to which the inferences of a clause are confined. Without one, they work on all the
/// maximal literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiteralSelection {
    /// The largest of the negative literals that are maximal.
    MaximalNegative,
    /// The largest literal if it is negative, and otherwise as [`LiteralSelection::MaximalNegative`].
    LargestIfNegative,
    /// The largest negative literal, and by preference a ground one.
    LargestNegative,
    /// The negative literal with the most symbols and the fewest variables, and by preference one
    /// whose predicate is not also in a positive literal.
    SpecificNegative,
    /// The most specific literal of either sign. Incomplete.
    Specific,
}

/// When a clause is split into its variable-disjoint components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Splitting {
    Never,
    WhenGiven,
    WhenDerived,
}

/// The compound ground terms of the input that get a constant as their name, to which they rewrite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedTerms {
    None,
    /// This makes the clauses that mention them light, as in Twee (Smallbone 2021).
    OfGoal,
    /// Then saturation ends on theories such as that of arrays (Armando, Ranise and Rusinowitch 2003).
    All,
}

/// A priority queue of the passive clauses. The lightest comes first, and of equals the oldest.
#[derive(Clone, Copy, Debug)]
pub struct Queue {
    /// How many clauses it gives in one turn.
    pub picks: u32,
    pub variable: u32,
    pub symbol: u32,
    /// The weight of a symbol that occurs in the goal.
    pub goal_symbol: u32,
    /// Added for each generation between the clause and the input, and for each step of axiom
    /// selection between that input and the goal.
    pub generation: u32,
    /// Scales the lighter side of each equation.
    pub lighter_side_percent: u32,
    /// Scales each positive literal.
    pub positive_percent: u32,
    /// Scales a clause that does not descend from the goal.
    pub axiom_percent: u32,
}
