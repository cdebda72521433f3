//! The table of searches: which there are, when each runs, and its share of the work.
//!
//! Whether a search runs depends on the shape of the problem and on the options, and on nothing else.

use std::sync::Arc;

use super::stride::{Boost, Stride};
use super::task::Task;
use crate::engine::algebraic::{AffineSearch, ProductSearch, TwistedSearch};
use crate::engine::mace::{
    InvariantSearch, MaceSearch, MaceStrategy, SizeSchedule, UncurriedSearch,
};
use crate::engine::sem::SemSearch;
use crate::engine::smt::{ModelCheck, TriggerChoice, TupleOrder};
use crate::preprocess::{Nesting, Prepared, Selection};
use crate::search::{Search, Work};
use crate::stop::Stopped;

pub type Built<'a> = Result<Box<dyn Search + 'a>, Stopped>;

/// A search for finite models of clauses without theories.
pub struct Finder {
    pub build: for<'a> fn(FinderInput<'a>) -> Built<'a>,
    pub suits: fn(&Prepared) -> bool,
    pub needs: Freedom,
    /// Of the work and of the memory. The searches of the `smt` engine have 100 together.
    pub share: u64,
    /// How long it lets the others go first. Most problems fall to the first search within
    /// milliseconds, and the rest would only be in its way.
    pub delay: Work,
    /// A family of algebras that has a model mostly yields it at once.
    pub boost: Boost,
    pub refutes_sizes: bool,
}

/// What the options must leave open for a finder to run, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freedom {
    None,
    /// A model is wanted, and not only the verdict on some sizes.
    Schedule,
    Engine,
}

const FINDER: Finder = Finder {
    build: |input| input.mace(SizeSchedule::Ascending),
    suits: |_| true,
    needs: Freedom::Engine,
    share: 0,
    delay: 25_000,
    boost: Boost::NONE,
    refutes_sizes: false,
};

pub static FINDERS: [Finder; 9] = [
    Finder {
        build: |input| input.mace(SizeSchedule::Ascending),
        needs: Freedom::None,
        share: 130,
        delay: 0,
        refutes_sizes: true,
        ..FINDER
    },
    Finder {
        build: |input| input.mace(SizeSchedule::Skipping),
        suits: |it| it.sizes.start() < it.sizes.end(),
        needs: Freedom::Schedule,
        share: 40,
        ..FINDER
    },
    Finder {
        build: |input| input.mace(SizeSchedule::Herbrand),
        suits: Prepared::is_separable,
        needs: Freedom::Schedule,
        share: 90,
        delay: 3_000,
        ..FINDER
    },
    Finder { build: uncurried, suits: |it| it.is_curried, share: 80, delay: 3_000, ..FINDER },
    Finder {
        build: sem,
        suits: SemSearch::suits,
        share: 100,
        delay: 1_000,
        refutes_sizes: true,
        ..FINDER
    },
    Finder {
        build: affine,
        suits: AffineSearch::suits,
        share: 20,
        delay: 1_500,
        boost: Boost { share: 130, work: 100_000 },
        ..FINDER
    },
    Finder { build: invariant, suits: InvariantSearch::suits, share: 40, ..FINDER },
    Finder {
        build: twisted,
        suits: TwistedSearch::suits,
        share: 15,
        boost: Boost { share: 60, work: 2_000_000 },
        ..FINDER
    },
    Finder { build: product, suits: ProductSearch::suits, share: 5, ..FINDER },
];

/// The search for a proof that the finders are hopeless. Most such proofs are short.
pub const INFINOX: Stride = Stride {
    share: 10,
    clock: 10_000,
    boost: Boost { share: 60, work: 1_500_000 },
    refutes_sizes: false,
};

/// A search by heuristic and enumerative instantiation. The fields are those of its configuration.
pub struct Prover {
    /// Relative to the other searches of the `smt` engine.
    pub weight: u64,
    pub methods: &'static str,
    pub nesting: Nesting,
    pub simplifies: bool,
    pub triggers: TriggerChoice,
    pub breadth: usize,
    pub window: u32,
    pub tuple_order: TupleOrder,
    /// One with a selection runs only on problems with many formulas.
    pub selection: Option<Selection>,
}

const PROVER: Prover = Prover {
    weight: 8,
    methods: "c;e+u",
    nesting: Nesting::Pull,
    simplifies: false,
    triggers: TriggerChoice::Generous,
    breadth: 16,
    window: u32::MAX,
    tuple_order: TupleOrder::Max,
    selection: None,
};

/// They differ in every way that they can, since each has its own blind spots.
pub static PROVERS: [Prover; 8] = [
    Prover {
        weight: 30,
        methods: "c;e;u",
        nesting: Nesting::Name,
        triggers: TriggerChoice::Smallest,
        breadth: 256,
        window: 4,
        tuple_order: TupleOrder::Sum,
        ..PROVER
    },
    Prover {
        weight: 16,
        methods: "c;e;u",
        triggers: TriggerChoice::Smallest,
        breadth: 256,
        tuple_order: TupleOrder::Sum,
        ..PROVER
    },
    Prover { weight: 14, methods: "c+e;u", window: 4, tuple_order: TupleOrder::Sum, ..PROVER },
    Prover { weight: 14, breadth: 64, window: 8, ..PROVER },
    Prover {
        nesting: Nesting::Name,
        triggers: TriggerChoice::Largest,
        breadth: 32,
        tuple_order: TupleOrder::Mixed,
        ..PROVER
    },
    Prover { simplifies: true, triggers: TriggerChoice::Smallest, breadth: 8, ..PROVER },
    Prover { selection: Some(Selection { tolerance: 1.5, depth: 2 }), ..PROVER },
    Prover { selection: Some(Selection { tolerance: 3.0, depth: 3 }), ..PROVER },
];

/// A search by model-based instantiation, for problems without theories. It refutes some too.
pub struct ModelBasedSearch {
    /// With a check here, it bounds the sizes of the sorts.
    pub finite: Option<ModelCheck>,
    pub methods: Option<&'static str>,
    pub weight: u64,
    /// Without functions there are few terms, and models guide the search well.
    pub weight_without_functions: u64,
    /// Replaces both weights if no finder runs.
    pub weight_without_finders: Option<u64>,
}

pub static MODEL_BASED: [ModelBasedSearch; 3] = [
    ModelBasedSearch {
        finite: Some(ModelCheck::Evaluate),
        methods: None,
        weight: 14,
        weight_without_functions: 14,
        weight_without_finders: Some(80),
    },
    ModelBasedSearch {
        finite: Some(ModelCheck::Evaluate),
        methods: Some("c;e"),
        weight: 8,
        weight_without_functions: 60,
        weight_without_finders: None,
    },
    ModelBasedSearch {
        finite: None,
        methods: Some("c;m"),
        weight: 8,
        weight_without_functions: 40,
        weight_without_finders: None,
    },
];

/// The joint share of the provers and the model-based searches.
pub const SMT_SHARE: u64 = 100;
/// The share of the search for models modulo theories.
pub const MODULO_THEORIES_SHARE: u64 = 30;
/// The share of that search on a realization. It ends soon if the goal is true.
pub const REALIZATION_SHARE: u64 = 70;
/// The share of lazy narrowing, which ends at once unless the problem is a recursive program.
pub const NARROWING_SHARE: u64 = 100;
/// Without quantifiers the `smt` engine is a decision procedure, and deserves nearly all the work.
pub const GROUND_SHARE: u64 = 2000;

/// What a finder is built from.
pub struct FinderInput<'a> {
    pub task: Task<'a>,
    pub prepared: Arc<Prepared>,
    pub memory_bytes: u64,
}

impl<'a> FinderInput<'a> {
    fn strategy(&self, schedule: SizeSchedule) -> MaceStrategy {
        self.task.options.tables.strategy(schedule, self.memory_bytes)
    }

    fn mace(self, schedule: SizeSchedule) -> Built<'a> {
        let strategy = self.strategy(schedule);
        let Task { options, lower_bound, stop, .. } = self.task;
        let search =
            MaceSearch::new(&self.prepared, strategy, &options.settings, lower_bound, stop)?;
        Ok(Box::new(search))
    }
}

fn uncurried(input: FinderInput) -> Built {
    let (strategy, task) = (input.strategy(SizeSchedule::Ascending), input.task);
    Ok(Box::new(UncurriedSearch::new(task.problem, strategy, &task.options.settings, task.stop)?))
}

fn sem(FinderInput { task, prepared, memory_bytes }: FinderInput) -> Built {
    Ok(Box::new(SemSearch::new(&prepared, memory_bytes, task.lower_bound, task.stop)))
}

fn affine(FinderInput { task, prepared, .. }: FinderInput) -> Built {
    Ok(Box::new(AffineSearch::new(&prepared, task.lower_bound, task.stop)))
}

fn invariant(input: FinderInput) -> Built {
    let (strategy, task) = (input.strategy(SizeSchedule::Ascending), input.task);
    Ok(Box::new(InvariantSearch::new(&input.prepared, strategy, task.lower_bound, task.stop)))
}

fn twisted(FinderInput { task, prepared, .. }: FinderInput) -> Built {
    Ok(Box::new(TwistedSearch::new(&prepared, task.lower_bound, task.stop)))
}

fn product(input: FinderInput) -> Built {
    let (strategy, task) = (input.strategy(SizeSchedule::Ascending), input.task);
    Ok(Box::new(ProductSearch::new(&input.prepared, strategy, &task.options.settings, task.stop)))
}
