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
    /// The most parts into which an axiom is taken apart, in search of the cases of a function.
    rules_per_axiom: usize = 256, 1..=256;
    /// The most cases that are joined into one definition.
    cases_per_definition: usize = 64, 1..=64;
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

    /// The most units of one predicate that simplify other clauses. It keeps that pass linear.
    units_per_predicate: usize = 16, 0..=64;
    /// The most passes over all clauses in which units simplify them.
    unit_passes: usize = 64, 0..=128;
    /// A literal with more resolution partners than this is not tested for blocking its clause.
    blocked_max_partners: usize = 16, 0..=64;
    /// A longer clause is neither tested for being blocked, nor resolved with in that test.
    blocked_max_literals: usize = 16, 0..=64;
    /// A sort whose analysis takes more work than this is taken not to be monotone.
    monotonicity_budget: u64 = 1_000_000, 0..=10_000_000;
    /// How many constants of highest degree start a greedy search for a clique.
    clique_starts: usize = 16, 0..=64;
    /// The most disequalities that are drawn from the units that differ in one argument of one atom.
    clique_pairs_per_atom: usize = 10_000, 0..=100_000;
    /// The most variables in a piece that is split off a clause. A wider one could never be grounded.
    split_max_width: usize = 24, 2..=32;
    /// A sort is not uncurried if that could give a new symbol more arguments than this.
    uncurry_max_arity: usize = 6, 1..=8;
    /// No model of an uncurried problem is restored that would have more elements and cells than this.
    uncurry_max_cells: u64 = 1 << 21, 1 << 12..=1 << 24;

    // Candidate models

    /// The falsifier evaluates the last variable as a vector if it has at least this many values to try.
    vectorised_min_choices: usize = 3, 1..=17;

    // The MACE-style finder

    /// The values of a term exclude each other pair by pair up to this many, and by a ladder beyond.
    pairwise_values: usize = 20, 1..=64;
    /// A clause is grounded eagerly from the start if that takes at most this work. Twenty times as
    /// much makes some ontologies two to four times faster, and other problems slower.
    eager_allowance: u64 = 10_000, 0..=1_000_000;
    /// Eager grounding caches the SAT literals of a symbol in an array if there are at most this many.
    eager_cache_literals: u64 = 1 << 22, 0..=1 << 24;
    /// How many counterexamples to a clause one CEGAR round may add at first.
    cegar_first_instances: usize = 4, 1..=64;
    /// The limit to which that number grows.
    cegar_max_instances: usize = 2000, 1..=10_000;
    /// The work that one search for counterexamples to a clause may take at first.
    cegar_first_work: u64 = 20_000, 1..=1_000_000;
    /// `--complete auto` learns predicates from this arity on. Below, it costs more than it saves.
    learned_min_arity: usize = 4, 1..=8;
    /// The most cells of one sort that join symmetry breaking at one size.
    symmetry_cells_per_size: usize = 256, 0..=1024;
    /// The skipping schedule searches each size for this much work, plus twice the cost of encoding.
    skipping_budget: u64 = 1_000_000, 10_000..=10_000_000;
    /// It then grows each sort by one element, and by one more for each this many that the sort has.
    skipping_growth_divisor: u32 = 8, 2..=64;

    // The SEM-style finder

    /// It runs only on problems with at most this many clauses.
    sem_max_clauses: usize = 200, 0..=1000;
    /// It gives up beyond this size.
    sem_max_size: u32 = 64, 8..=128;
    /// It gives up beyond this many ground terms, where flattening with CEGAR does better.
    sem_max_terms: u64 = 8_000_000, 100_000..=16_000_000;
    /// In enumeration, a partial structure passes the lex-leader test after this many branches.
    lex_leader_branches: u64 = 2000, 0..=10_000;

    // The algebraic finders

    /// The largest size of an affine model or a product. An element must fit in a byte.
    algebraic_max_size: u32 = 250, 2..=250;
    /// A size is tried only if no table has more cells than this, since the model is written down.
    algebraic_max_cells: u64 = 300_000, 100..=1_000_000;
    /// A size is tried only if no clause has more instances than this, since the model is checked.
    algebraic_max_instances: u64 = 5_000_000, 100..=10_000_000;
    /// With more symbols than this, the affine search would never get past the first few.
    affine_max_symbols: usize = 64, 0..=256;
    /// The affine search runs only on problems with at most this many clauses.
    affine_max_clauses: usize = 200, 0..=1000;
    /// In the first round a group gets this much work, divided by its size. Each round doubles it.
    affine_first_turn: u64 = 50_000, 100..=1_000_000;
    /// The limit of that doubling. A group takes part only from half the cube of its size on.
    affine_longest_turn: u64 = 10_000_000, 8_000_000..=100_000_000;
    /// The instances on which a clause is tried before all of them are.
    affine_samples: usize = 12, 1..=32;
    /// A vector space has all its matrices as coefficients up to this many, and else those of a field.
    affine_max_matrices: u64 = 1 << 16, 1..=1 << 16;
    /// The largest base and the largest fibre of a twisted product.
    twisted_max_factor: u32 = 23, 2..=61;
    /// How many models of the laws over each group serve as bases and fibres.
    twisted_models_per_group: usize = 48, 1..=128;
    /// The work for finding them.
    twisted_work_per_group: u64 = 100_000, 100..=1_000_000;
    /// The most unknowns in the linear system for a twist.
    twisted_max_unknowns: usize = 600, 1..=2000;
    /// How many random values of the constants are tried on the ground clauses.
    twisted_tries: usize = 48, 1..=256;
    /// The largest size at which tables are sought that a permutation leaves invariant.
    invariant_max_size: u32 = 64, 2..=64;
    /// The most cycles of that permutation.
    invariant_max_cycles: u32 = 4, 1..=8;
    /// With more clauses than this, a problem is unlikely to be about one regular structure.
    invariant_max_clauses: usize = 100, 0..=1000;
    /// The work that each permutation gets in the first round.
    invariant_first_budget: u64 = 1_000_000, 1000..=10_000_000;
    /// The factor by which that grows from one round to the next.
    invariant_budget_growth: u64 = 6, 2..=16;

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
    /// What the checker may spend on making the integers of a model small, in terms and in fuel.
    shrinking_budget: u64 = 500_000, 0..=500_000;
    /// What the checker may at first spend on the variables of the theories in a candidate.
    first_checker_fuel: u64 = 10_000, 1..=100_000;
    /// The most steps in which a candidate evaluates one call of a recursive function.
    steps_per_call: u64 = 5000, 0..=10_000;
    /// A function with more points than this is not extended to a piecewise linear one.
    most_piecewise_points: usize = 48, 0..=64;
    /// What the checker may spend on a candidate with such functions.
    piecewise_checker_fuel: u64 = 100_000, 1..=100_000;

    // Lazy narrowing

    /// The enumeration by size has this many times the work of that by depth.
    narrowing_size_share: u64 = 2, 1..=8;

    // Saturation

    /// The tolerance of the axiom selection that measures how far a formula is from the goal.
    relevance_tolerance_percent: u32 = 150, 100..=500;
    /// How many pairs of literals one test for subsumption may try to match.
    subsumption_attempts: u32 = 500, 20..=5000;
    /// The most steps of rewriting in one clause, or in one test for ground joinability.
    most_rewrite_steps: usize = 20_000, 100..=20_000;
    /// An equation with more variables is not tested for ground joinability.
    most_variables_to_join: usize = 5, 0..=6;
    /// The passive set grows by at least this many entries before the lapsed ones are freed.
    passive_sweep_interval: usize = 100_000, 0..=100_000;
    /// The conflicts between two restarts of the SAT solver that chooses among components.
    splitting_restart_interval: u64 = 200, 1..=1000;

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
    /// That time for the searches of the `saturation` engine, except the first.
    saturation_delay: u64 = 10_000, 0..=50_000;
    /// For this much work beyond its preparation, the heaviest `smt` search has the share of all.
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

    // Ruling out finite models

    /// So many candidates are tried together.
    infinox_batch: usize = 2, 1..=8;
    /// So many candidates are tried in the first round.
    infinox_breadth: usize = 4, 1..=8;
    /// The work for each prover and batch in the first round.
    infinox_work: u64 = 100_000, 1..=100_000;
    /// After so many rounds, the search ends.
    infinox_rounds: u32 = 8, 0..=8;
    /// With `--all`, its work after each size without a model.
    infinox_work_per_size: u64 = 4_000_000, 0..=4_000_000;
    /// With `--minimal` or `--canonical`, the work that is left for a refutation once finite models
    /// are ruled out.
    last_work_for_refutation: u64 = 20_000_000, 0..=20_000_000;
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
