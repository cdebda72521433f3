use super::candidates::candidates;
use super::principles::Principle;
use crate::logic::{Formula, Role};
use crate::stop::Stop;
use crate::testing::{is_model, random_model, random_problem, seeds};

#[test]
fn every_principle_holds_in_every_finite_structure() {
    let (mut checked, mut confined, mut relations) = (0, 0, 0);
    for seed in seeds(150) {
        let mut problem = random_problem(seed);
        let found = candidates(&mut problem, &Stop::default()).unwrap();
        problem.formulas.clear();
        for candidate in found.iter().take(24) {
            for principle in Principle::all_about(candidate) {
                let body = principle.formula(&mut problem.terms);
                problem.formulas.push(Formula {
                    name: "principle".into(),
                    role: Role::Axiom,
                    body,
                });
            }
            checked += 1;
            confined += usize::from(candidate.subset.is_some());
            relations += usize::from(candidate.is_relation);
        }
        for variant in 0..4 {
            assert!(is_model(&problem, &random_model(&problem, 4 * seed + variant)), "seed {seed}");
        }
    }
    assert!(
        confined > 50 && relations > 50 && checked - relations > 50,
        "{checked} {confined} {relations}"
    );
}
