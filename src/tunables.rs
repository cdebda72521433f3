//! The numbers that steer the passes and the searches, in one table.
//!
//! No answer may depend on them: any value within its range keeps every search sound. The property
//! tests draw them at random, so that small problems take the paths that large ones take by default.
//! Outside the tests they are constants.
//!
//! Limits of a representation and the weights that convert steps to work are no choices, and stand
//! beside their code.

/// Declares [`Tunables`] from rows of the form `name: type = default, range;`.
macro_rules! tunables {
    ($($(#[$doc:meta])+ $name:ident: $type:ty = $default:expr, $range:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Tunables {
            $($(#[$doc])+ pub $name: $type,)+
        }

        impl Tunables {
            pub const DEFAULT: Tunables = Tunables { $($name: $default,)+ };

            /// Each number keeps its default or takes a random value, with even odds.
            #[cfg(test)]
            pub fn random(rng: &mut fastrand::Rng) -> Tunables {
                Tunables { $($name: if rng.bool() { $default } else { draw(rng, $range) as $type },)+ }
            }

            /// Each way to put one number back to its default, for shrinking a failure.
            #[cfg(test)]
            pub fn simplifications(self) -> Vec<Tunables> {
                let mut simpler = vec![$(Tunables { $name: $default, ..self },)+];
                simpler.retain(|other| *other != self);
                simpler
            }

            /// The numbers that differ from their defaults, by name.
            #[cfg(test)]
            pub fn changes(self) -> Vec<(&'static str, u64)> {
                let mut changes = Vec::new();
                $(if self.$name != $default {
                    changes.push((stringify!($name), self.$name as u64));
                })+
                changes
            }
        }

        #[test]
        fn each_default_is_within_its_range() {
            $(assert!(($range).contains(&(Tunables::DEFAULT.$name as u64)), stringify!($name));)+
        }
    };
}

tunables! {
    // Preprocessing of formulas

    /// The most clauses into which one disjunction is distributed for instantiation.
    distribution_limit: usize = 8, 1..=64;
    /// How often the unused definitions are sought. Each round follows a chain one link further.
    definition_rounds: usize = 32, 0..=32;
    /// The most terms that macro expansion may add. Beyond that, the definitions stay axioms.
    macro_growth: usize = 500_000, 100..=500_000;
    /// For clauses, a shared subformula with more connectives and atoms than this is named.
    largest_copied_formula: u32 = 8, 1..=32;
    /// For instantiation, the most copies of a quantified subformula that may be made.
    most_quantifier_copies: u32 = 4, 2..=16;
    /// For clauses, more ground terms than this are kept distinct by binary codes, not pair by pair.
    widest_pairwise_distinct: usize = 256, 2..=256;
    /// The most literals that distributing one block may add to the clauses.
    most_copied_literals: usize = 96, 0..=256;
    /// The most clauses to which distributing may add variables.
    most_widened_clauses: usize = 3, 0..=8;
    /// The most steps that virtual substitution may take on one problem.
    elimination_steps: usize = 400_000, 1000..=400_000;
    /// The most subterms that it may add to a formula that keeps some variable.
    elimination_growth: usize = 1000, 0..=1000;

    // Preprocessing of clauses

    // Candidate models

    // The MACE-style finder

    // The SEM-style finder

    // The algebraic finders

    // The SAT solvers

    /// The conflicts before our CDCL core first deletes learned clauses. The interval grows slowly.
    reduction_interval: u64 = 2000, 1..=4000;

    // The ground solver and its theories

    /// The conflicts in the shortest run between two restarts.
    ground_restart_unit: u64 = 50, 1..=100;

    // The cardinality solver

    /// A refuted bound `n` on the sum of the sizes is followed by this times `n`, plus 1. Refuting a
    /// bound that is only just too small is hard, and gains little.
    total_bound_growth: usize = 2, 1..=4;
    /// From how many vertices of a component the greedy search for a clique starts.
    clique_search_starts: usize = 4, 0..=16;

    // E-matching, conflict-based and enumerative instantiation

    /// The most conflicting instances of one quantifier in one round.
    conflicting_instances: usize = 16, 1..=64;
    /// The search for them gets the effort for a quantifier, divided by this.
    conflict_effort_divisor: u64 = 4, 1..=16;
    /// E-matching collects up to this many times its breadth from a trigger, to choose among them.
    match_lookahead: usize = 8, 1..=16;
    /// All quantifiers together take at most this many times the breadth in one round.
    breadths_per_round: usize = 32, 1..=64;
    /// What a generation adds to the cost of a match, where a new term adds 1.
    generation_cost: u32 = 4, 0..=16;
    /// A round costs as much as the e-graph is large. So for this many nodes it takes one match,
    /// whatever that costs.
    nodes_per_match: usize = 100, 1..=1000;
    /// The most subterms of a quantifier that are considered for triggers. They are compared in pairs.
    trigger_candidates: usize = 64, 2..=128;
    /// The most multi-triggers that are inferred for one quantifier.
    multi_triggers: usize = 3, 1..=8;
    /// In one round, enumeration adds one instance of each quantifier, and one more for this many
    /// nodes of the e-graph.
    nodes_per_enumerated_instance: usize = 100, 1..=1000;
    /// Relevant domains can miss a term for ever, so one round in this many enumerates all terms.
    full_enumeration_period: u32 = 3, 1..=8;
    /// The least generation from which enumerated instances count, so that E-matching turns to their
    /// terms last.
    enumerated_generation: u32 = 3, 0..=8;

    // Rounds and model-based instantiation

    /// What a strategy may spend on all quantifiers in an early round, if there are some hundreds.
    first_round_effort: u64 = 10_000_000, 10_000..=10_000_000;
    /// Later it may spend on each quantifier all the work so far, divided by this.
    efforts_in_total_work: u64 = 500, 10..=5000;
    /// The generation of the terms of the axioms, where those of the goal have 0.
    axiom_generation: u32 = 2, 0..=8;
    /// The most false instances of one quantifier in one round.
    most_model_instances: usize = 64, 1..=256;
    /// The same for a candidate with theories.
    most_theory_instances: usize = 32, 1..=256;
    /// How much larger than its cells a table with wildcards, or in another order, may grow.
    most_steps_per_cell: usize = 30, 0..=100;
    /// A longer range of integers or a larger finite sort is only sampled.
    most_enumerated_values: u64 = 1 << 16, 4..=1 << 16;
    /// What the checker may at first spend on the variables of the theories in a candidate.
    first_checker_fuel: u64 = 10_000, 1..=100_000;

    // The portfolio. Its searches and their shares have a table of their own.

    /// A turn is a search's work so far divided by this, within the next two limits.
    turn_divisor: u64 = 3, 1..=10;
    /// The least work in a turn.
    shortest_turn: u64 = 200_000, 500..=200_000;
    /// The most work in a turn.
    longest_turn: u64 = 100_000_000, 1000..=100_000_000;
    /// Scales the time for which each search lets the others go first.
    delay_percent: u64 = 100, 0..=100;
    /// That time for the searches of the `smt` engine.
    smt_delay: u64 = 5_000, 0..=50_000;
    /// For this much work beyond its preparation, the heaviest of those has the share of all.
    prover_boost: u64 = 4_000_000, 0..=4_000_000;
    /// The others wait for that time divided by this.
    boost_wait_divisor: u64 = 4, 1..=16;
    /// The finders weigh this much more where finitely many sizes decide the problem.
    deciding_factor: u64 = 3, 1..=10;
    /// With less work than this, a search loses no share to one that refutes a size first.
    work_to_be_beaten: u64 = 1_000_000, 0..=1_000_000;
    /// With more formulas than this, some provers take only those that the goal calls for.
    formulas_for_selection: usize = 128, 0..=128;
    /// What a smaller core may cost for each formula, if the refutation itself was cheap.
    core_work_per_formula: u64 = 100_000, 0..=100_000;
    /// The most that this may add up to.
    most_work_for_cheap_core: u64 = 10_000_000, 0..=10_000_000;
    /// The most work for a proof, once the problem is refuted.
    most_work_for_proof: u64 = 6_000_000_000, 100_000_000..=6_000_000_000;
}

/// The values in force.
#[cfg(not(test))]
#[inline(always)]
pub const fn tunables() -> Tunables {
    Tunables::DEFAULT
}

#[cfg(test)]
thread_local! {
    static IN_FORCE: std::cell::Cell<Tunables> = const { std::cell::Cell::new(Tunables::DEFAULT) };
}

/// The values in force on this thread.
#[cfg(test)]
pub fn tunables() -> Tunables {
    IN_FORCE.get()
}

#[cfg(test)]
impl Tunables {
    /// Runs `test` with these values in force on this thread.
    pub fn apply<T>(self, test: impl FnOnce() -> T) -> T {
        let before = IN_FORCE.replace(self);
        let result = test();
        IN_FORCE.set(before);
        result
    }
}

/// A number in `range`. Its logarithm is about uniform, so the small values come up often.
#[cfg(test)]
fn draw(rng: &mut fastrand::Rng, range: std::ops::RangeInclusive<u64>) -> u64 {
    let span = range.end() - range.start();
    let bits = u64::BITS - span.leading_zeros();
    range.start() + rng.u64(..=span).checked_shr(rng.u32(..=bits)).unwrap_or(0)
}
