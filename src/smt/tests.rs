//! The engine against brute force, planted models and the other engine, and the papers' examples.

use fastrand::Rng;

use super::{Engine, Plan, select::Selection};
use crate::logic::{Formula, Problem, Role, TermId};
use crate::model::Model;
use crate::options::Options;
use crate::portfolio::{Answer, Portfolio};
use crate::proof::{Proof, Refutation, Rule};
use crate::search::{Counters, Progress, Search, Work};
use crate::stop::Stop;
use crate::syntax::smtlib::{Reader, Script};
use crate::testing::{
    has_model, is_model, options, random_model, random_problem, read_tptp, seeds,
};

const FINDERS: &[&str] = &[
    "--model-check exhaustive",
    "--model-check evaluate",
    "--model-check interpret",
    "--model-check exhaustive --instantiate e",
    "--model-check evaluate --instantiate e",
    "--model-check interpret --instantiate c;e",
];

const PROVERS: &[&str] = &[
    "--instantiate c",
    "--instantiate e",
    "--instantiate m",
    "--instantiate u",
    "--instantiate c;e+u --tuple-order mixed",
    "--instantiate e;m",
    "--instantiate e;u --tuple-order sum --no-fail-masks",
];

/// Enough for the small problems here, where a search ends at all.
const AMPLE: Work = 20_000_000;
const BRIEF: Work = 200_000;

fn read_smtlib(text: &str) -> Problem {
    let mut reader = Reader::default();
    for passage in Script::new(text.as_bytes(), "test".into()) {
        reader.read(&passage.unwrap()).map(drop).unwrap();
    }
    reader.context.problem
}

fn plan(problem: &Problem, flags: &str) -> Plan {
    let Options { smt, proof, .. } = options(flags);
    Plan { wants_proof: proof, ..smt.plans(problem, super::Aim::Either).remove(0).1 }
}

fn follow(problem: &Problem, plan: Plan, work: Work) -> (Progress, Counters) {
    let (stop, mut counters) = (Stop::default(), Counters::new());
    let mut engine = Engine::new(problem, plan, u64::MAX, &stop);
    let progress = engine.advance(work).unwrap();
    engine.count(&mut counters);
    if let Progress::Model(model) = &progress {
        assert!(is_model(problem, model), "not a model");
    }
    (progress, counters)
}

fn run(problem: &Problem, flags: &str, work: Work) -> Progress {
    follow(problem, plan(problem, flags), work).0
}

fn model(problem: &Problem, flags: &str) -> Model {
    let Progress::Model(model) = run(problem, flags, AMPLE) else { panic!("{flags}: no model") };
    model
}

fn refutation(problem: &Problem, flags: &str) -> Refutation {
    let Progress::Refuted(Some(refutation)) = run(problem, flags, AMPLE) else {
        panic!("{flags}: no refutation")
    };
    refutation
}

fn instances(problem: &Problem, flags: &str) -> u64 {
    let (progress, counters) = follow(problem, plan(problem, flags), AMPLE);
    assert!(!matches!(progress, Progress::Paused), "{flags}");
    counters["smt instances"]
}

/// Whether the other engine finds a model with at most this many elements in each sort.
fn tables_satisfy(problem: &Problem, size: u32) -> bool {
    let options = options(&format!("--engine tables --max-size {size}"));
    matches!(Portfolio::new(problem, &options, &Stop::default()).run(&mut drop), Answer::Model(_))
}

#[test]
fn no_strategy_refutes_a_satisfiable_problem_or_gives_a_satisfiable_core() {
    let (mut models, mut proper_cores) = (0, 0);
    for seed in seeds(400) {
        let problem = random_problem(seed);
        for flags in FINDERS.iter().chain(PROVERS) {
            match run(&problem, flags, BRIEF) {
                Progress::Model(_) => models += 1,
                Progress::Refuted(Some(Refutation { core, .. })) => {
                    let formulas = core.iter().map(|&id| problem.formulas[id].clone()).collect();
                    let part = Problem { formulas, ..problem.clone() };
                    assert_ne!(has_model(&part, 1, 1), Some(true), "seed {seed}, {flags}");
                    assert!(!tables_satisfy(&part, 3), "seed {seed}, {flags}");
                    proper_cores += usize::from(core.len() < problem.formulas.len());
                }
                _ => {}
            }
        }
    }
    assert!(models > 1000 && proper_cores > 1000, "{models} and {proper_cores}");
}

#[test]
fn every_scheduled_search_agrees_with_brute_force() {
    let mut verdicts = [0, 0];
    for seed in seeds(200) {
        let problem = random_problem(seed);
        let is_satisfiable = has_model(&problem, 1, 2) == Some(true);
        for (_, plan) in options("").smt.plans(&problem, super::Aim::Either) {
            match follow(&problem, plan.clone(), BRIEF).0 {
                Progress::Model(_) => verdicts[0] += 1,
                Progress::Refuted(_) => {
                    assert!(!is_satisfiable, "seed {seed}, {plan:?}");
                    verdicts[1] += 1;
                }
                _ => {}
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn variables_that_a_premise_determines_need_no_instances() {
    let latches: String = (0..=8).map(|i| format!("(x{i} Bool)")).collect();
    let steps: String = (0..8).map(|i| format!("(= x{} (next x{i}))", i + 1)).collect();
    let problem = read_smtlib(&format!(
        "(declare-fun next (Bool) Bool) (assert (forall ({latches}) (=> (and x0 {steps}) (not x8))))"
    ));
    model(&problem, "--instantiate u");
    assert_eq!(instances(&problem, "--instantiate u"), 0);
}

#[test]
fn every_finder_finds_a_model_where_one_was_planted() {
    for seed in seeds(300) {
        let mut problem = random_problem(seed);
        let planted = random_model(&problem, seed);
        for mut formula in std::mem::take(&mut problem.formulas) {
            formula.role = Role::Axiom;
            let last = problem.formulas.push(formula);
            if !is_model(&problem, &planted) {
                problem.formulas[last].body = problem.terms.not(problem.formulas[last].body);
            }
        }
        for flags in FINDERS {
            assert!(
                matches!(run(&problem, flags, AMPLE), Progress::Model(_)),
                "seed {seed}, {flags}"
            );
        }
    }
}

/// Panics if some small structure makes the premises of a step true and its formula false.
fn check_steps(proof: &Proof, seed: u64) {
    assert_eq!(proof.steps.last().unwrap().formula, TermId::FALSE, "seed {seed}");
    let mut problem = Problem {
        signature: proof.signature.clone(),
        terms: proof.terms.clone(),
        ..Problem::default()
    };
    for step in &proof.steps {
        let mut claim: Vec<TermId> =
            step.premises.iter().map(|&p| proof.steps[p].formula).collect();
        match step.rule {
            Rule::Input(_) | Rule::Negate | Rule::Define(_) => continue,
            // Of Skolemization, only the converse is an implication.
            Rule::Skolemize { .. } => claim = vec![step.formula, problem.terms.not(claim[0])],
            _ => claim.push(problem.terms.not(step.formula)),
        }
        let axiom = |body| Formula { name: String::new(), role: Role::Axiom, body };
        problem.formulas = claim.into_iter().map(axiom).collect();
        assert!(!tables_satisfy(&problem, 2), "seed {seed}: {step:?}");
    }
}

#[test]
fn no_step_of_a_proof_has_a_countermodel() {
    let mut steps = 0;
    for seed in seeds(300) {
        let flags = ["--instantiate c;e+u", "--model-check evaluate"][seed as usize % 2];
        if let Progress::Refuted(Some(refutation)) =
            run(&random_problem(seed), &format!("--proof {flags}"), BRIEF)
        {
            let proof = refutation.proof.expect("a proof was asked for");
            check_steps(&proof, seed);
            steps += proof.steps.len();
        }
    }
    assert!(steps > 500, "{steps}");
}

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
    for seed in seeds(60) {
        let problem = ground_problem(seed);
        let progress = run(&problem, "--engine smt", Work::MAX);
        let is_satisfiable = matches!(progress, Progress::Model(_));
        assert_eq!(!matches!(progress, Progress::Refuted(_)), is_satisfiable, "seed {seed}");
        assert_eq!(tables_satisfy(&problem, 3), is_satisfiable, "seed {seed}");
        verdicts[usize::from(is_satisfiable)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 10), "{verdicts:?}");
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
    let problem = pigeonhole(9, 8);
    let (progress, counters) = follow(&problem, plan(&problem, "--proof"), Work::MAX);
    assert!(counters["smt conflicts"] > 3000, "{counters:?}");
    let Progress::Refuted(Some(refutation)) = progress else { panic!("no refutation") };
    assert_eq!(refutation.core.len(), problem.formulas.len());
    assert_eq!(refutation.proof.unwrap().steps.last().unwrap().formula, TermId::FALSE);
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
fn the_travelling_salesmen_need_two_people_and_three_cities() {
    let problem = read_smtlib(
        "(declare-sort Person 0) (declare-sort City 0)
         (declare-const ann Person) (declare-const bob Person) (declare-const cy Person)
         (declare-const a City) (declare-const b City) (declare-const c City)
         (declare-fun sells (Person) Bool) (declare-fun visits (Person City) Bool)
         (assert (and (distinct a b c) (visits ann b) (not (sells bob)) (sells cy)))
         (assert (forall ((x Person) (y City)) (=> (sells x) (visits x y))))",
    );
    for flags in FINDERS {
        assert_eq!(model(&problem, flags).sizes.raw, [2, 2, 3], "{flags}");
    }
}

#[test]
fn no_sort_grows_for_ever_while_another_stays_small() {
    for sorts in ["(declare-sort P 0) (declare-sort N 0)", "(declare-sort N 0) (declare-sort P 0)"]
    {
        let problem = read_smtlib(&format!(
            "{sorts} (declare-const z N) (declare-fun s (N) N) (declare-fun t (N) N)
             (assert (=> (forall ((x P) (y P)) (= x y))
                         (forall ((n N)) (and (distinct (s n) z) (= (t (s n)) n)))))"
        ));
        assert_eq!(model(&problem, "--model-check evaluate").sizes.raw[1..].iter().sum::<u32>(), 3);
    }
}

#[test]
fn the_examples_of_model_construction_and_checking_have_models_of_two_elements() {
    let construction = "fof(g,axiom,g(b) = a & h(a) = b & h(b) = b & a = f(a)).
                        fof(q,axiom,![Y]: (f(Y) != g(Y) | h(Y) != b)).";
    let checking = "fof(g,axiom,a != b & f(a) = a & f(b) = b & g(a,a) = b & h(a,a) = b).
                    fof(q,axiom,![Y,Z]: (f(Z) = g(Y,b) | h(Y,Z) != b)).";
    for flags in FINDERS {
        assert_eq!(model(&read_tptp(construction), flags).sizes[1], 2, "{flags}");
        assert_eq!(model(&read_tptp(checking), flags).sizes[1], 2, "{flags}");
    }
}

#[test]
fn default_values_spare_the_instances_that_exhaustion_makes() {
    let problem = read_tptp(
        "fof(g,axiom,a != b & b != c & a != c & p(a,b,c) & p(b,c,a)). fof(q,axiom,![X,Y,Z]: p(X,Y,Z)).",
    );
    assert_eq!(instances(&problem, "--model-check exhaustive"), 27);
    for flags in ["--model-check evaluate", "--model-check interpret", "--instantiate m"] {
        assert_eq!(instances(&problem, flags), 1, "{flags}");
    }
    assert_eq!(instances(&problem, "--instantiate u"), 25);
}

#[test]
fn each_strategy_takes_its_own_way_to_one_conflict() {
    let problem =
        read_tptp("fof(e,axiom,~p(a) & ~p(b) & p(c) & ~r(b)). fof(q,axiom,![X]: (p(X) | r(X))).");
    // Only `b` conflicts. The others try `a` as well, and none tries the entailed `c`.
    for (strategy, expected) in [("c", 1), ("e", 2), ("u", 2), ("m", 2), ("c;e+u", 1)] {
        let flags = format!("--instantiate {strategy}");
        refutation(&problem, &flags);
        assert_eq!(instances(&problem, &flags), expected, "{strategy}");
    }
}

#[test]
fn enumeration_keeps_to_one_term_where_that_is_enough() {
    let problem = read_tptp(
        "fof(e,negated_conjecture,~p(a) & r(b) & s(c)). fof(q1,axiom,![X]: (r(X) | s(X))).
         fof(q2,axiom,![X]: (~r(X) | p(X))). fof(q3,axiom,![X]: (~s(X) | p(X))).",
    );
    let plan = Plan { relevant_domains: false, ..plan(&problem, "--instantiate u") };
    let (progress, counters) = follow(&problem, plan, AMPLE);
    assert!(matches!(progress, Progress::Refuted(_)));
    assert_eq!(counters["smt instances"], 3);
}

#[test]
fn inferred_sorts_let_enumeration_saturate() {
    let problem =
        read_tptp("fof(e,axiom,a != b & f(a) = c & f(b) != c). fof(q,axiom,![X]: p(f(X))).");
    model(&problem, "--instantiate u");
    assert_eq!(instances(&problem, "--instantiate u"), 2);
}

#[test]
fn fail_masks_skip_the_tuples_that_one_literal_makes_redundant() {
    let facts: String =
        (0..12).map(|i| format!("fof(e,axiom,p(c{i}) & r(c{i},c{i},c{i},c{i})).")).collect();
    let problem = read_tptp(&(facts + "fof(q,axiom,![V,W,X,Y,Z]: (p(V) | ~r(W,X,Y,Z) | s(V,W)))."));
    let work = |flags| follow(&problem, plan(&problem, flags), AMPLE).1["smt work"];
    assert!(20 * work("--instantiate u") < work("--instantiate u --no-fail-masks"));
}

#[test]
fn e_matching_obeys_patterns_and_joins_several_terms() {
    let with = |pattern: &str| {
        read_smtlib(&format!(
            "(declare-sort U 0) (declare-fun r (U U) Bool) (declare-fun mark (U U U) Bool)
             (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
             (assert (forall ((x U) (y U) (z U)) (! (=> (r x y) (r y z) (r x z)) {pattern})))
             (assert (and (r a b) (= b d) (r d c) (not (r a c))))"
        ))
    };
    refutation(&with(":qid inferred"), "--instantiate e");
    refutation(&with(":pattern ((r x y) (r y z))"), "--instantiate e");
    assert!(matches!(
        run(&with(":pattern ((mark x y z))"), "--instantiate e", AMPLE),
        Progress::Ended(_)
    ));
}

#[test]
fn a_matching_loop_does_not_starve_a_long_chain() {
    let chain: String =
        (0..40).map(|i| format!("fof(c,axiom,![X]: (p{i}(X) => p{}(X))).", i + 1)).collect();
    let rest = "fof(loop,axiom,![X]: (q(X) => (q(f(X)) & q(g(X))))). fof(a,axiom,q(a) & p0(a)). fof(g,conjecture,p40(a)).";
    refutation(&read_tptp(&(chain + rest)), "--instantiate e");
}

#[test]
fn a_model_of_the_selected_axioms_is_no_answer() {
    let problem = read_tptp(
        "fof(a,axiom,![X]: (q(X) => p(X))). fof(b,axiom,![X]: (r(X) => q(X))). fof(c,axiom,![X]: r(X)).
         fof(d,axiom,s(k)). fof(g,conjecture,p(a)).",
    );
    let with_depth = |depth| {
        let selection = Selection { tolerance: 1.0, depth };
        let plan = Plan { selection: Some(selection), ..plan(&problem, "--instantiate m") };
        (selection.apply(&problem).len(), follow(&problem, plan, AMPLE).0)
    };
    assert!(matches!(with_depth(2), (3, Progress::Ended(_))));
    assert!(matches!(with_depth(9), (4, Progress::Refuted(_))));
}

#[test]
fn deep_and_shared_formulas_stay_small() {
    let header = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun r (U U) Bool) (declare-const a U)";
    let nest = |open: &str, inner: &str, close: &str, depth| {
        read_smtlib(&format!(
            "{header} (assert (forall ((x U)) {}{inner}{})) (assert (not (p a)))",
            open.repeat(depth),
            close.repeat(depth)
        ))
    };
    for problem in [
        nest("(= (p x) ", "(exists ((y U)) (r x y))", ")", 200),
        nest(
            "(or (p x) (forall ((y U)) (and (r x y) (forall ((x U)) (and (r y x) ",
            "(r x x)",
            ")))))",
            200,
        ),
        nest("(or (r x a) (and (r a x) ", "(p x)", "))", 5000),
        read_smtlib(&format!(
            "{header} (assert (let ((s (forall ((x U)) (p x)))) {}s{}))",
            "(let ((s (and (or s (p a)) (or s (r a a))))) ".repeat(200),
            ")".repeat(200)
        )),
    ] {
        let stop = Stop::default();
        let mut engine =
            Engine::new(&problem, plan(&problem, "--model-check evaluate"), u64::MAX, &stop);
        assert!(matches!(engine.advance(10 * AMPLE), Ok(Progress::Model(_))));
    }
}
