//! The search against brute force, size by size.

use std::sync::Arc;

use super::SemSearch;
use crate::logic::Problem;
use crate::preprocess::prepare;
use crate::search::{Progress, Search, SizeLowerBound};
use crate::stop::Stop;
use crate::testing::{ANY_SIZE, has_model, is_model, random_problem, read_tptp, seeds};

/// The size of the first model, if it is at most `largest`.
fn least_size(problem: &Problem, largest: u32) -> Option<u32> {
    let stop = Stop::default();
    let prepared = Arc::new(prepare(problem, ANY_SIZE, &stop).unwrap());
    let mut search = SemSearch::new(&prepared, 1 << 30, SizeLowerBound::default(), &stop);
    while search.size <= largest {
        if let Progress::Model(model) = search.advance(search.work() + 1).unwrap() {
            assert!(is_model(problem, &model));
            return Some(search.size);
        }
    }
    None
}

#[test]
fn the_first_model_has_the_least_size_of_brute_force() {
    let mut verdicts = [0, 0];
    for seed in seeds(1500) {
        let problem = random_problem(seed);
        // A sort of truth values would have to have the size of the others.
        let is_plain = prepare(&problem, ANY_SIZE, &Stop::default()).unwrap().has_one_sort();
        let sizes: Option<Vec<bool>> =
            (1..=3).map(|size| has_model(&problem, size, size)).collect();
        if let Some(sizes) = sizes.filter(|_| is_plain) {
            let expected = sizes.iter().position(|&has| has).map(|position| position as u32 + 1);
            assert_eq!(least_size(&problem, 3), expected, "seed {seed}");
            verdicts[usize::from(expected.is_some())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 30), "{verdicts:?}");
}

#[test]
fn known_least_counterexamples_are_found_at_their_size() {
    assert_eq!(
        least_size(&read_tptp(include_str!("../../../fixtures/groups_commute.p")), 8),
        Some(6)
    );
    let loops = include_str!("../../../fixtures/algebras/loops.p").to_owned()
        + "fof(goal, conjecture, ![X,Y,Z]: times(times(X,Y),Z) = times(X,times(Y,Z))).";
    assert_eq!(least_size(&read_tptp(&loops), 8), Some(5));
    let lattices = include_str!("../../../fixtures/algebras/lattices.p").to_owned()
        + "fof(goal, conjecture, ![X,Y,Z]: meet(X,join(Y,Z)) = join(meet(X,Y),meet(X,Z))).";
    assert_eq!(least_size(&read_tptp(&lattices), 8), Some(5));
}
