//! The papers' examples, and the search for counterexamples against plain enumeration.

use std::collections::BTreeSet;

use super::{Completion, Falsifier, Quota, Samples};
use crate::answer::model::{Element, Model, for_each_tuple};
use crate::logic::{Clause, Literal, Op, Problem, SortId, TermId};
use crate::testing::{is_model, random_model, read_tptp, seeds};

const UNLIMITED: Quota = Quota { instances: usize::MAX, work: u64::MAX };

/// The last formula of a CNF problem as a clause.
fn clause_of(problem: &mut Problem) -> Clause {
    let terms = &mut problem.terms;
    let closed = problem.formulas.last().unwrap().body;
    let body = if terms.op(closed) == Op::Forall { terms.binder(closed).1 } else { closed };
    let parts = if terms.op(body) == Op::Or { terms.args(body).to_vec() } else { vec![body] };
    let literal = |part: TermId| match terms.op(part) {
        Op::Not => Literal { atom: terms.args(part)[0], positive: false },
        _ => Literal { atom: part, positive: true },
    };
    let literals = parts.into_iter().map(literal).collect();
    Clause::new(terms, literals)
}

fn samples(arity: usize, cells: &[(&[Element], Element)]) -> Samples {
    let mut samples = Samples::new(arity);
    cells.iter().for_each(|(args, value)| samples.add(args, *value));
    samples
}

/// Janota and Suda, example 2: two cells are enough to learn that only the first argument matters.
#[test]
fn a_tree_generalises_where_a_default_does_not() {
    let samples = samples(4, &[(&[0, 0, 0, 0], 0), (&[1, 0, 0, 0], 1)]);
    for completion in [Completion::Tree, Completion::ThresholdTree] {
        let table = samples.complete(completion);
        for_each_tuple(&[2; 4], |args| assert_eq!(table.get(args), args[0]));
    }
    let table = samples.complete(Completion::Default(0));
    for_each_tuple(&[2; 4], |args| assert_eq!(table.get(args) == 1, args == [1, 0, 0, 0]));
}

#[test]
fn a_threshold_reaches_elements_that_no_sample_has() {
    let samples = samples(1, &[(&[0], 0), (&[1], 0), (&[2], 0), (&[5], 1), (&[7], 1)]);
    assert_eq!(samples.complete(Completion::ThresholdTree).get(&[6]), 1);
    assert_eq!(samples.complete(Completion::Tree).get(&[6]), 0);
}

#[test]
fn every_completion_agrees_with_its_samples() {
    for seed in seeds(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut cells, mut samples) = (Vec::new(), Samples::new(3));
        for_each_tuple(&[3, 4, 2], |args| {
            cells.extend(rng.bool().then(|| (args.to_vec(), rng.u32(..3))))
        });
        cells.iter().for_each(|(args, value)| samples.add(args, *value));
        for completion in [Completion::Default(1), Completion::Tree, Completion::ThresholdTree] {
            let table = samples.complete(completion);
            assert!(cells.iter().all(|(args, value)| table.get(args) == *value), "seed {seed}");
        }
    }
}

/// Reynolds et al., example 2: `y` is not critical, so one instance stands for those with `z = b`.
#[test]
fn a_variable_that_no_table_tests_is_not_enumerated() {
    let mut problem = read_tptp("cnf(q,axiom,f(Z) = g(Y,b) | h(Y,Z) != b).");
    let clause = clause_of(&mut problem);
    let mut model = Model::trivial(&problem.signature);
    model.sizes[SortId::new(1)] = 2;
    for (id, symbol) in problem.signature.symbols.iter_enumerated() {
        model.tables[id] = match &*symbol.name {
            "f" => samples(1, &[(&[1], 1)]).complete(Completion::Default(0)),
            "g" => samples(2, &[(&[0, 0], 1), (&[0, 1], 0)]).complete(Completion::Tree),
            _ => Samples::new(0).complete(Completion::Default(1)),
        };
    }
    let found = Falsifier::new(&problem.terms, &clause).falsify(&model, UNLIMITED);
    assert_eq!(found.instances, [[1, 0]]);
}

#[test]
fn a_wide_clause_that_holds_for_a_simple_reason_costs_little() {
    let links: Vec<String> = (0..40).map(|n| format!("~e(X{n},X{})", n + 1)).collect();
    let mut problem = read_tptp(&format!("cnf(q,axiom,{} | ~p(X40) | p(X40)).", links.join("|")));
    let clause = clause_of(&mut problem);
    let mut model = Model::trivial(&problem.signature);
    model.sizes[SortId::new(1)] = 10;
    model.tables[0] = samples(2, &[(&[0, 0], 0)]).complete(Completion::Default(1));
    model.tables[1] = samples(1, &[(&[3], 1)]).complete(Completion::Default(0));
    let found = Falsifier::new(&problem.terms, &clause)
        .falsify(&model, Quota { work: 10_000, ..UNLIMITED });
    assert!(found.is_complete && found.instances.is_empty());
}

#[test]
fn the_instances_found_are_false_and_there_are_some_unless_the_clause_holds() {
    const ATOMS: [&str; 6] = ["p(V,V)", "q(V)", "p(f(V),V)", "V = V", "g(V,V) = V", "r(V,c,V)"];
    for seed in seeds(2000) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let literal = |_| format!("{}{}", ["", "~"][rng.usize(..2)], ATOMS[rng.usize(..6)]);
        let pattern = (0..2 + seed % 5).map(literal).collect::<Vec<_>>().join(" | ");
        let text: String =
            pattern.chars().map(|c| if c == 'V' { rng.char('W'..='Z') } else { c }).collect();
        let mut problem = read_tptp(&format!("cnf(q,axiom,{text})."));
        let (clause, model) = (clause_of(&mut problem), random_model(&problem, seed));
        let instances =
            Falsifier::new(&problem.terms, &clause).falsify(&model, UNLIMITED).instances;
        assert_eq!(instances.is_empty(), is_model(&problem, &model), "{text}, seed {seed}");
        assert_eq!(instances.iter().collect::<BTreeSet<_>>().len(), instances.len());
        for instance in instances {
            let holds =
                |l: &Literal| (value(&problem, &model, &instance, l.atom) == 1) == l.positive;
            assert!(!clause.literals.iter().any(holds), "{text}, seed {seed}");
        }
    }
}

fn value(problem: &Problem, model: &Model, instance: &[Element], term: TermId) -> Element {
    let args: Vec<_> =
        problem.terms.args(term).iter().map(|&a| value(problem, model, instance, a)).collect();
    match problem.terms.op(term) {
        Op::Var(number) => instance[number as usize],
        Op::App(symbol) => model.tables[symbol].get(&args),
        _ => (args[0] == args[1]).into(),
    }
}
