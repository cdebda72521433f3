//! The options of the `tables` engine.

use crate::sat::SolverKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TablesOptions {
    /// The SAT solver
    pub sat: SolverKind,
    /// When the instances of a clause are given to the SAT solver
    pub grounding: Grounding,
    /// How a candidate fills the cells that no instance mentions
    pub complete: Complete,
    /// What a counterexample puts in place of the variables
    pub refine_with: RefineWith,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Grounding {
    /// All of them at once
    Eager,
    /// Each when a candidate model falsifies it
    Lazy,
    /// Clause by clause: eagerly if that is cheap, or once laziness has cost as much
    #[default]
    Auto,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Complete {
    /// Predicates are false there, and a function has its commonest value
    Default,
    /// By a decision tree that branches on every value of an argument
    Tree,
    /// By a decision tree that compares an argument with a threshold
    ThresholdTree,
    /// Chosen for each symbol and each search
    #[default]
    Auto,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RefineWith {
    /// Elements of the domain
    #[default]
    Elements,
    /// The problem's constants, where one names the element
    Constants,
}
