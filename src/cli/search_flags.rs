//! The flags that steer the search, and the [`Options`] that they stand for.

use std::num::NonZeroUsize;

use crate::engine::mace::{Complete, Grounding, RefineWith, TablesOptions};
use crate::engine::smt::{
    ArgumentOrder, CardinalityMethod, Methods, ModelCheck, SmtOptions, TupleOrder,
};
use crate::options::{Engine, Goal, ModelKind, Options};
use crate::sat::SolverKind;
use crate::search::Settings;

#[derive(Clone, Debug, clap::Args)]
pub struct SearchFlags {
    /// Stay within this much memory
    #[arg(long, value_name = "MIB", default_value_t = Settings::default().memory_limit, value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    pub memory_limit: u64,
    /// Give up after this many steps; the same on every machine, and about 100,000 a second
    #[arg(long, value_name = "STEPS")]
    step_limit: Option<u64>,
    /// Look only for models with exactly N elements in each sort
    #[arg(long, value_name = "N", value_parser = size(), conflicts_with_all = ["min_size", "max_size"])]
    size: Option<u32>,
    /// Look only for models with at least N elements in each sort
    #[arg(long, value_name = "N", value_parser = size())]
    min_size: Option<u32>,
    /// Look only for models with at most N elements in each sort
    #[arg(long, value_name = "N", value_parser = size())]
    max_size: Option<u32>,
    /// Seed for the random choices of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The method of search
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// What to spend most of the effort on
    #[arg(long, value_enum, default_value_t)]
    goal: Goal,
    /// Search on this many threads [default: one for each core, or 1 with --step-limit]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print a model only when its size is proved minimal
    #[arg(long)]
    minimal: bool,
    /// Print the least model in a fixed order, which is the same on every run
    #[arg(long, conflicts_with = "proof")]
    canonical: bool,
    /// Give up as soon as a candidate satisfies all formulas but some that cannot be decided
    #[arg(long)]
    stop_at_candidate: bool,
    /// End with a finite model or a saturation, whichever comes first
    #[arg(long)]
    any_model: bool,
    /// Print a refutation step by step, and not only its core
    #[arg(long)]
    proof: bool,
    #[command(flatten)]
    tables: TablesFlags,
    #[command(flatten)]
    smt: SmtFlags,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "The tables engine")]
struct TablesFlags {
    /// The SAT solver
    #[arg(long, value_enum, value_name = "SOLVER", default_value_t)]
    sat: SolverKind,
    /// When the instances of a clause are given to the SAT solver
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    grounding: Grounding,
    /// How a candidate fills the cells that no instance mentions
    #[arg(long, value_enum, value_name = "HOW", default_value_t)]
    complete: Complete,
    /// What a counterexample puts in place of the variables
    #[arg(long, value_enum, value_name = "TERMS", default_value_t)]
    refine_with: RefineWith,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "The smt engine")]
struct SmtFlags {
    /// Look for a model within cardinality bounds, and check candidates this way
    #[arg(long, value_name = "CHECK")]
    model_check: Option<ModelCheck>,
    #[arg(long, value_name = "STRATEGY", help = Methods::help())]
    instantiate: Option<Methods>,
    /// Enumerate in this order: max, sum, leximax, deepening:N, random-walk or mixed
    #[arg(long, value_name = "ORDER")]
    tuple_order: Option<TupleOrder>,
    /// Enumerate without fail masks
    #[arg(long)]
    no_fail_masks: bool,
    /// How the cardinality solver finds cliques, and chooses the classes to merge
    #[arg(long, value_enum, value_name = "METHOD", default_value_t)]
    cardinality: CardinalityMethod,
    /// In which order the evaluation of a candidate reads the arguments of a function
    #[arg(long, value_enum, value_name = "ORDER", default_value_t)]
    argument_order: ArgumentOrder,
}

fn size() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=1_000_000)
}

impl SearchFlags {
    pub fn options(&self) -> Options {
        let SearchFlags { tables, smt, .. } = self;
        Options {
            settings: Settings {
                memory_limit: self.memory_limit,
                step_limit: self.step_limit,
                size: self.size,
                min_size: self.min_size,
                max_size: self.max_size,
                seed: self.seed,
            },
            engine: self.engine,
            goal: self.goal,
            jobs: self.jobs,
            minimal: self.minimal,
            canonical: self.canonical,
            wants_small_numbers: false,
            stops_at_candidate: self.stop_at_candidate,
            accepts: if self.any_model { ModelKind::Any } else { ModelKind::PreferablyFinite },
            proof: self.proof,
            is_probe: false,
            needs_plain_model: false,
            tables: TablesOptions {
                sat: tables.sat,
                grounding: tables.grounding,
                complete: tables.complete,
                refine_with: tables.refine_with,
            },
            smt: SmtOptions {
                model_check: smt.model_check,
                instantiate: smt.instantiate.clone(),
                tuple_order: smt.tuple_order,
                no_fail_masks: smt.no_fail_masks,
                cardinality: smt.cardinality,
                argument_order: smt.argument_order,
            },
        }
    }
}
