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

    // Model-based instantiation

    // The portfolio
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
