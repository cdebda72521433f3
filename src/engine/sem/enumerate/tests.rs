//! Counts against the published sequences, and classes against brute force.

use std::collections::BTreeSet;

use super::Enumerator;
use crate::answer::model::Model;
use crate::logic::Problem;
use crate::stop::Stop;
use crate::testing::{all_models, least_relabelling, random_problem, read_tptp, seeds};

fn models(problem: &Problem, least: u32, largest: u32, shard: &str) -> Vec<Model> {
    let (stop, mut models) = (Stop::default(), Vec::new());
    let mut enumerator = Enumerator::new(problem, shard.parse().unwrap(), 1 << 30, &stop).unwrap();
    let mut collect = |model| {
        models.push(model);
        Ok(())
    };
    enumerator.models(least, largest, &mut collect).unwrap();
    models
}

fn counts(text: &str, sizes: &[u32]) -> Vec<usize> {
    let problem = read_tptp(text);
    sizes.iter().map(|&size| models(&problem, size, size, "1/1").len()).collect()
}

#[test]
fn counts_are_those_of_the_published_sequences() {
    assert_eq!(
        counts(include_str!("../../../../fixtures/algebras/semigroups.p"), &[1, 2, 3, 4, 5]),
        [1, 5, 24, 188, 1915]
    );
    assert_eq!(
        counts(include_str!("../../../../fixtures/algebras/lattices.p"), &[5, 6, 7]),
        [5, 15, 53]
    );
    assert_eq!(counts(include_str!("../../../../fixtures/algebras/loops.p"), &[5, 6]), [6, 109]);
    assert_eq!(
        counts(include_str!("../../../../fixtures/algebras/groups.p"), &[6, 7, 8]),
        [2, 1, 5]
    );
}

#[test]
fn witnesses_of_existential_axioms_do_not_multiply_models() {
    let groups = "fof(a,axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))
        & ?[E]: (![X]: m(E,X) = X & ![X]: ?[Y]: m(Y,X) = E)).";
    assert_eq!(counts(groups, &[4, 5, 6]), [2, 1, 2]);
}

#[test]
fn structures_with_many_symmetries_are_recognised() {
    // The equivalence relations on n elements are the partitions of n.
    let partitions = "fof(a,axiom, ![X,Y,Z]: (r(X,X) & ((r(X,Y) & r(Z,Y)) => r(X,Z)))).";
    assert_eq!(counts(partitions, &[10]), [42]);
    assert_eq!(counts("fof(a,axiom, ![X]: (p(X) | ~p(X))).", &[20]), [21]);
}

#[test]
fn the_shards_together_hold_each_class_of_brute_force_once() {
    let mut classes_seen = 0;
    for seed in seeds(400) {
        let (problem, largest) = (random_problem(seed), 2 + seed as u32 % 2);
        let Some(all) = all_models(&problem, 1, largest) else { continue };
        let class = |model: &Model| least_relabelling(&problem, model);
        let expected: BTreeSet<_> = all.iter().map(class).collect();
        let mut found = Vec::new();
        for (size, shard) in (1..=largest).flat_map(|n| ["1/3", "2/3", "3/3"].map(|s| (n, s))) {
            found.extend(models(&problem, 1, size, shard).iter().map(class));
        }
        found.sort();
        classes_seen += found.len();
        assert_eq!(found, Vec::from_iter(expected), "seed {seed}");
    }
    assert!(classes_seen > 1000, "{classes_seen}");
}
