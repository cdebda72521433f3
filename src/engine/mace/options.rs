//! The flags of the `tables` engine.

use crate::sat::SolverKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "The tables engine")]
pub struct TablesOptions {
    /// The SAT solver
    #[arg(long, value_enum, value_name = "SOLVER", default_value_t)]
    pub sat: SolverKind,
    /// When the instances of a clause are given to the SAT solver
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    pub grounding: Grounding,
    /// How a candidate fills the cells that no instance mentions
    #[arg(long, value_enum, value_name = "HOW", default_value_t)]
    pub complete: Complete,
    /// What a counterexample puts in place of the variables
    #[arg(long, value_enum, value_name = "TERMS", default_value_t)]
    pub refine_with: RefineWith,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Grounding {
    /// All of them at once
    Eager,
    /// Each when a candidate model falsifies it
    Lazy,
    /// Clause by clause: eagerly if that is cheap, or once laziness has cost as much
    #[default]
    Auto,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum RefineWith {
    /// Elements of the domain
    #[default]
    Elements,
    /// The problem's constants, where one names the element
    Constants,
}
