//! The examples of Janota and Suda, and what preparation lets the engine conclude.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{MaceSearch, SizeSchedule, UncurriedSearch};
use crate::answer::model::Table;
use crate::check::model::find_flaw;
use crate::logic::{Op, Problem, SortId, TermId};
use crate::preprocess::prepare;
use crate::search::{Progress, Search, SizeLowerBound, Work};
use crate::stop::Stop;
use crate::testing::{ANY_SIZE, has_model, is_model, options, random_problem, read_tptp, seeds};

/// Runs the first strategy alone. Returns whether it found a model, and the largest size it tried.
fn decide(text: &str, flags: &str) -> (bool, u32) {
    let (problem, options, stop) = (read_tptp(text), options(flags), Stop::default());
    let prepared = Arc::new(prepare(&problem, ANY_SIZE, &stop).unwrap());
    let strategy = options.tables.strategy(SizeSchedule::Ascending, 1 << 30);
    let mut search =
        MaceSearch::new(&prepared, strategy, &options.settings, SizeLowerBound::default(), &stop)
            .unwrap();
    const AMPLE: Work = 100_000_000;
    let is_satisfiable = match search.advance(AMPLE).unwrap() {
        Progress::Model(model) => {
            assert!(is_model(&problem, &model), "{text}");
            true
        }
        Progress::Refuted(_) => false,
        _ => panic!("no answer for {text}"),
    };
    (is_satisfiable, search.largest_size())
}

#[test]
fn example_1_is_refined_to_a_model_of_size_2() {
    let text = "fof(a,axiom,![X]: (p(X) <=> X = c) & c != d).";
    assert_eq!(decide(text, "--grounding lazy"), (true, 2));
}

#[test]
fn every_size_up_to_the_epr_limit_is_considered() {
    let text = "fof(a,axiom,![X]: (c1 = X & c2 = X)).";
    assert_eq!(decide(text, "--grounding lazy"), (true, 1));
}

#[test]
fn examples_3_and_4_stop_early_although_no_size_is_an_upper_bound() {
    for (text, limit) in [
        ("fof(a,axiom,f(c) = c & ![X]: f(X) != X).", 4),
        ("fof(a,axiom,f(c) = c & ![X]: f(f(X)) != X).", 4),
    ] {
        let (is_satisfiable, size) = decide(text, "--grounding lazy --refine-with constants");
        assert!(!is_satisfiable && size <= limit, "{text} reached size {size}");
    }
}

#[test]
fn the_epr_limit_is_that_of_the_largest_inferred_sort() {
    let text = "fof(a,axiom,![X,Y]: ((p(X) & p(Y)) => X = Y) & p(a) & p(b) & q(a) & ~q(b)
        & r(c,d,e) & ![X,Y,Z]: (r(X,Y,Z) => s(X)) & (~s(c) | ~p(a))).";
    assert_eq!(decide(text, "--grounding eager"), (false, 2));
}

#[test]
fn a_sort_that_cannot_be_padded_keeps_its_siblings_small() {
    let two_and_three = "fof(a,axiom,![X]: (X = a | X = b) & p(c) & ~p(d) & q(e) & ~q(c) & ~q(d)).";
    let guarded =
        two_and_three.replace("(X = a | X = b)", "(r(X) => (X = a | X = b)) & r(a) & r(k)");
    for flags in ["--grounding eager", "--grounding lazy"] {
        assert!(!decide(two_and_three, flags).0);
        assert!(decide(&guarded, flags).0);
    }
}

#[test]
fn the_checker_rejects_each_corruption_of_a_group() {
    let problem = read_tptp(include_str!("../../../fixtures/groups_commute.p"));
    let (options, stop) = (options(""), Stop::default());
    let prepared = Arc::new(prepare(&problem, ANY_SIZE, &stop).unwrap());
    let strategy = options.tables.strategy(SizeSchedule::Ascending, 1 << 30);
    let mut search =
        MaceSearch::new(&prepared, strategy, &options.settings, SizeLowerBound::default(), &stop)
            .unwrap();
    let Ok(Progress::Model(model)) = search.advance(Work::MAX / 2) else { panic!("no model") };
    assert_eq!(find_flaw(&problem, &model, &stop), Ok(None));

    let size = model.sizes[SortId::new(1)];
    for (id, symbol) in problem.signature.symbols.iter_enumerated() {
        let sizes = model.sizes_of(&symbol.arguments);
        crate::answer::model::for_each_tuple(&sizes, |cell| {
            for shift in 1..size {
                let value = |args: &[u32]| {
                    (model.tables[id].get(args) + shift * u32::from(args == cell)) % size
                };
                let mut corrupted = model.clone();
                corrupted.tables[id] = Table::tabulate(&sizes, value);
                assert!(find_flaw(&problem, &corrupted, &stop).unwrap().is_some());
            }
        });
    }
    let mut outside = model.clone();
    outside.tables[0] = Table::constant(size);
    assert!(find_flaw(&problem, &outside, &stop).unwrap().is_some());
}

#[test]
fn a_long_distinct_takes_few_clauses_and_still_keeps_each_pair_apart() {
    let names: Vec<String> = (0..300).map(|index| format!("c{index}")).collect();
    let distinct = format!("$distinct({})", names.join(","));
    let text = format!("tff(a,axiom,{distinct}).");
    assert!(
        prepare(&read_tptp(&text), ANY_SIZE, &Stop::default()).unwrap().set.clauses.len() < 3000
    );
    assert_eq!(decide(&text, ""), (true, 300));
    assert!(!decide(&format!("{text} tff(b,axiom,c43 = c299)."), "").0);
    assert!(!decide(&text.replace("c256,", "c0,"), "").0);
    assert_eq!(decide(&format!("tff(a,axiom,({distinct} | p) & c1 = c2)."), ""), (true, 1));
}

fn search_uncurried(problem: &Problem, work: Work) -> Progress {
    let (options, stop) = (options(""), Stop::default());
    let strategy = options.tables.strategy(SizeSchedule::Ascending, 1 << 30);
    let mut search = UncurriedSearch::new(problem, strategy, &options.settings, &stop).unwrap();
    search.advance(work).unwrap()
}

/// The problem with each `f(x, y)` written as `result(apply(apply(f, x), y))`.
fn curried(mut problem: Problem) -> Problem {
    let Problem { signature, terms, formulas, .. } = &mut problem;
    let (partial, mut images) = (signature.sorts.push("partial".into()), Default::default());
    let mut symbols = BTreeMap::new();
    for term in terms.subterms(formulas.iter().map(|formula| formula.body)) {
        let shallow = terms.replace(term, &mut images);
        let (Some(head), args) = (terms.head(term), terms.owned_args(shallow)) else { continue };
        let result = terms.sort(term);
        let mut call = |name, args: &[TermId], sort| {
            let sorts: Vec<_> = args.iter().map(|&arg| terms.sort(arg)).collect();
            let symbol = symbols.entry((name, sorts.clone(), sort));
            let symbol = *symbol.or_insert_with(|| signature.introduce("call", sorts, sort));
            terms.make(Op::App(symbol), args, sort)
        };
        let start = call(Some(head), &[], partial);
        let applied = args.iter().fold(start, |so_far, &arg| call(None, &[so_far, arg], partial));
        images.insert(term, call(None, &[applied], result));
    }
    formulas.iter_mut().for_each(|it| it.body = terms.replace(it.body, &mut images));
    problem
}

#[test]
fn uncurrying_keeps_the_answer_of_brute_force() {
    let mut verdicts = [0, 0];
    for seed in seeds(500) {
        let (plain, curried) = (random_problem(seed), curried(random_problem(seed)));
        let has_found = match search_uncurried(&curried, 1_000_000) {
            Progress::Model(model) => {
                assert!(is_model(&curried, &model), "seed {seed}");
                true
            }
            _ => false,
        };
        assert!(has_found || has_model(&plain, 1, 2) != Some(true), "seed {seed}");
        verdicts[usize::from(has_found)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn uncurrying_spares_the_search_for_a_large_sort_of_functions() {
    // The 25 partial applications of `between` all behave differently.
    let problem = read_tptp(
        "tff(t,type,unary: $tType). tff(t,type,binary: $tType).
         tff(t,type,between: $i > binary). tff(t,type,to: (binary * $i) > unary).
         tff(t,type,at: (unary * $i * $i) > $o). tff(a,axiom,$distinct(a,b,c,d,e)).
         tff(b,axiom,![X,Y,U,V]: (at(to(between(X),Y),U,V) <=> (X = U & Y = V))).",
    );
    let Progress::Model(model) = search_uncurried(&problem, 1_000_000) else { panic!("no model") };
    assert!(is_model(&problem, &model));
    assert_eq!(model.size(&problem.signature), Some(25));
}
