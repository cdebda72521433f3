//! Problems without quantifiers.

use super::*;
use crate::check::proof::replay;
use crate::report::{self, Format};
use crate::syntax::Source;
use crate::tunables::Tunables;

/// Random clauses over equations, near the point where half of such problems have a model.
fn ground_problem(seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let mut text =
        String::from("cnf(d,axiom,c0 != c1). cnf(d,axiom,c1 != c2). cnf(d,axiom,c0 != c2).");
    let mut terms: Vec<String> = (0..8).map(|number| format!("c{number}")).collect();
    for _ in 0..12 {
        let [x, y] = [(); 2].map(|()| terms[rng.usize(..terms.len().min(14))].clone());
        terms.push(if rng.bool() { format!("f({x},{y})") } else { format!("g({x})") });
    }
    for term in &terms {
        text += &format!("cnf(r,axiom,{term} = c0 | {term} = c1 | {term} = c2).");
    }
    for _ in 0..rng.usize(100..200) {
        let literals = [(); 3].map(|()| {
            let [x, y] = [(); 2].map(|()| &terms[rng.usize(..terms.len())]);
            [
                format!("{x} = {y}"),
                format!("{x} != {y}"),
                format!("p({x},{y})"),
                format!("~p({x},{y})"),
            ][rng.usize(..4)]
            .clone()
        });
        text += &format!("cnf(c,axiom,{}).", literals.join(" | "));
    }
    read_tptp(&text)
}

#[test]
fn the_ground_solver_agrees_with_the_other_engine() {
    let mut verdicts = [0, 0];
    for seed in seeds(24) {
        let is_satisfiable = Case::new(&ground_problem(seed), "", seed).check(|case| {
            let is_satisfiable = match run(&case.problem, "--engine smt", Work::MAX) {
                Progress::Model(_) => true,
                Progress::Refuted(_) => false,
                _ => panic!("no answer"),
            };
            assert_eq!(tables_satisfy(&case.problem, 3), is_satisfiable);
            is_satisfiable
        });
        verdicts[usize::from(is_satisfiable)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 3), "{verdicts:?}");
}

/// Pigeons that differ, each of which is one of the interchangeable holes.
fn pigeonhole(pigeons: usize, holes: usize) -> Problem {
    let mut text = String::new();
    for pigeon in 0..pigeons {
        let cases: Vec<String> = (0..holes).map(|hole| format!("p{pigeon} = h{hole}")).collect();
        text += &format!("cnf(a,axiom,{}).", cases.join(" | "));
        text.extend((0..pigeon).map(|other| format!("cnf(b,axiom,p{pigeon} != p{other}).")));
    }
    read_tptp(&text)
}

#[test]
fn breaking_symmetry_shortens_the_search_and_keeps_a_model() {
    model(&pigeonhole(12, 12), "--engine smt");
    let problem = pigeonhole(13, 12);
    assert_eq!(refutation(&problem, "--engine smt").core.len(), problem.formulas.len());
}

#[test]
fn a_proof_survives_restarts_and_the_deletion_of_clauses() {
    let problem = pigeonhole(6, 5);
    let tunables = Tunables { reduction_interval: 30, ground_restart_unit: 4, ..Tunables::DEFAULT };
    let (progress, counters) =
        tunables.apply(|| follow(&problem, configuration(&problem, "--proof"), Work::MAX));
    assert!(counters["smt conflicts"] > 3 * tunables.reduction_interval, "{counters:?}");
    let Progress::Refuted(Some(refutation)) = progress else { panic!("no refutation") };
    assert_eq!(refutation.core.len(), problem.formulas.len());
    let text = report::answer(&problem, &Answer::Refuted(refutation), "test", Format::TSTP);
    let replayed = replay(&problem, &Source::from_text(&text), &Stop::default()).unwrap();
    assert!(replayed.verified > 100 && replayed.trusted.is_empty(), "{replayed:?}");
}

#[test]
fn a_chain_of_diamonds_needs_no_search() {
    let diamond = |i| {
        format!("fof(d,axiom,(x{i} = y{i} & y{i} = x{0}) | (x{i} = z{i} & z{i} = x{0})).", i + 1)
    };
    refutation(
        &read_tptp(&((0..60).map(diamond).collect::<String>() + "fof(g,conjecture,x0 = x60).")),
        "--engine smt",
    );
}

#[test]
fn a_wide_distinct_holds_in_both_polarities() {
    let constants: Vec<String> = (0..60).map(|number| format!("c{number}")).collect();
    let declarations: String = constants.iter().map(|c| format!("(declare-const {c} U)")).collect();
    let with = |formula: &str| {
        let formula = formula.replace("ALL", &format!("(distinct {})", constants.join(" ")));
        read_smtlib(&format!("(declare-sort U 0){declarations}(assert {formula})"))
    };
    refutation(&with("(and ALL (or (= c1 c7) (= c9 c59)))"), "--engine smt");
    assert_eq!(model(&with("ALL"), "--engine smt").sizes[1], 60);
    assert!(model(&with("(not ALL)"), "--engine smt").sizes[1] < 60);
}

#[test]
fn a_huge_distinct_is_decided_without_its_pairs() {
    let constants: Vec<String> = (0..3000).map(|number| format!("c{number}")).collect();
    let all = format!("(distinct {})", constants.join(" "));
    let with = |formula: &str| {
        let declarations: String =
            constants.iter().map(|c| format!("(declare-const {c} U)")).collect();
        read_smtlib(&format!("(declare-sort U 0){declarations}(assert {formula})"))
    };
    assert_eq!(model(&with(&all), "--engine smt").sizes[1], 3000);
    assert!(
        model(&with(&format!("(and (not {all}) (not (= c0 c1)))")), "--engine smt").sizes[1] < 3000
    );
    refutation(&with(&format!("(and {all} (or (= c1 c7) (= c9 c2999)))")), "--engine smt");
}
