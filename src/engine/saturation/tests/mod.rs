//! Random strategies against brute force, the finders, each other and the replay of proofs.

mod terms;

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::answer::Answer;
use crate::answer::saturation::OrderingKind;
use crate::check::proof::replay;
use crate::portfolio::Portfolio;
use crate::report::{self, Format};
use crate::syntax::Source;
use crate::testing::{Case, has_model, options, planted_algebra, random_problem, read_tptp, seeds};

const SIZE: Queue = Queue {
    picks: 3,
    variable: 1,
    symbol: 2,
    goal_symbol: 1,
    generation: 0,
    lighter_side_percent: 100,
    positive_percent: 100,
    axiom_percent: 100,
};

const PLAIN: Strategy = Strategy {
    ordering: OrderingKind::Kbo,
    is_right_to_left: false,
    precedence: Precedence::Unary,
    weights: SymbolWeights::GreatestFree,
    levels: Levels::Equality,
    literal_selection: LiteralSelection::MaximalNegative,
    splitting: Splitting::Never,
    named_terms: NamedTerms::None,
    queues: &[SIZE, Queue { picks: 1, generation: 1000, ..SIZE }],
    axiom_selection: None,
    has_set_of_support: false,
    solves_for_variables: false,
};

fn random_strategy(rng: &mut Rng) -> Strategy {
    use LiteralSelection::{
        LargestIfNegative, LargestNegative, MaximalNegative, Specific, SpecificNegative,
    };
    use Precedence::{Irrelevant, Rare, RareFunction, Unary, Wide};
    fn any<T, const N: usize>(rng: &mut Rng, all: [T; N]) -> T {
        rng.choice(all).unwrap()
    }
    Strategy {
        ordering: any(rng, [OrderingKind::Kbo, OrderingKind::Lpo]),
        is_right_to_left: rng.bool(),
        precedence: any(rng, [Rare, RareFunction, Wide, Unary, Irrelevant]),
        weights: any(rng, [SymbolWeights::One, SymbolWeights::GreatestFree, SymbolWeights::Rarity]),
        levels: any(rng, [Levels::Nothing, Levels::Equality, Levels::Precedence]),
        literal_selection: any(
            rng,
            [MaximalNegative, LargestIfNegative, LargestNegative, SpecificNegative, Specific],
        ),
        splitting: any(rng, [Splitting::Never, Splitting::WhenGiven, Splitting::WhenDerived]),
        named_terms: any(rng, [NamedTerms::None, NamedTerms::OfGoal, NamedTerms::All]),
        has_set_of_support: rng.u8(..8) == 0,
        solves_for_variables: rng.u8(..4) == 0,
        ..PLAIN
    }
}

/// Short clauses with many equations, whose refutations need every rule.
fn random_clauses(seed: u64) -> Problem {
    fn term(rng: &mut Rng, depth: u32) -> String {
        match rng.u32(..if depth == 0 { 6 } else { 9 }) {
            6 | 7 => format!("g({})", term(rng, depth - 1)),
            8 => format!("f({},{})", term(rng, depth - 1), term(rng, depth - 1)),
            leaf => ["X", "X", "Y", "a", "b", "c"][leaf as usize].into(),
        }
    }
    fn literal(rng: &mut Rng) -> String {
        let (sign, s, t) = (if rng.bool() { "~" } else { "" }, term(rng, 2), term(rng, 1));
        match rng.u8(..5) {
            0 | 1 => format!("{sign} p({s})"),
            2 => format!("{sign} q({s},{t})"),
            _ => format!("{sign} ({s} = {t})"),
        }
    }
    let rng = &mut Rng::with_seed(seed);
    let mut text = String::new();
    for number in 0..rng.usize(4..14) {
        let literals: Vec<String> = (0..rng.usize(1..4)).map(|_| literal(rng)).collect();
        text += &format!("fof(c{number},axiom,![X,Y]: ({})).\n", literals.join(" | "));
    }
    read_tptp(&text)
}

const PLENTY: u64 = 1 << 30;

/// Runs in turns of length `turn`. Also returns the work that it took.
fn run(problem: &Problem, strategy: Strategy, wants_proof: bool, turn: Work) -> (Progress, Work) {
    const LIMIT: Work = 150_000;
    let (stop, clauses) = (Stop::default(), SharedClauses::default());
    let mut search = SaturationSearch::new(problem, strategy, clauses, wants_proof, PLENTY, &stop);
    loop {
        match search.advance(LIMIT.min(search.work() + turn)).unwrap() {
            Progress::Paused if search.work() < LIMIT => {}
            progress => return (progress, search.work()),
        }
    }
}

/// Replays the proof, and returns its text.
fn replayed(problem: &Problem, refutation: Refutation) -> String {
    let text = report::answer(problem, &Answer::Refuted(refutation), "test", Format::TSTP);
    let replay = replay(problem, &Source::from_text(&text), &Stop::default());
    let replay = replay.unwrap_or_else(|why| panic!("{why}\n{text}"));
    assert!(replay.trusted.is_empty(), "{replay:?}\n{text}");
    text
}

fn finds_model(problem: &Problem) -> bool {
    let options = options("--engine tables --max-size 3 --step-limit 1000");
    matches!(Portfolio::new(problem, &options, &Stop::default()).run(&mut drop), Answer::Model(_))
}

/// Whether the problem has a model, if some strategy can tell, and the text of the proofs.
fn verdict(problem: &Problem, seed: u64) -> (Option<bool>, String) {
    let rng = &mut Rng::with_seed(seed);
    let (mut verdicts, mut proofs) = (BTreeSet::new(), String::new());
    for strategy in [(); 3].map(|()| random_strategy(rng)) {
        match run(problem, strategy, false, Work::MAX / 2) {
            (Progress::Refuted(Some(Refutation { core, .. })), work) => {
                verdicts.insert(false);
                let mut part = problem.clone();
                part.formulas = core.iter().map(|&id| problem.formulas[id].clone()).collect();
                assert!(!finds_model(&part), "the core has a model: {strategy:?}");
                assert_ne!(has_model(&part, 1, 2), Some(true), "{strategy:?}");
                // Neither recording a proof nor pausing changes the path.
                let (Progress::Refuted(Some(again)), same) = run(problem, strategy, true, 100)
                else {
                    panic!("no second refutation: {strategy:?}");
                };
                assert_eq!((&again.core, same), (&core, work), "{strategy:?}");
                if again.proof.is_some() {
                    proofs += &replayed(problem, again);
                }
            }
            (Progress::Saturated(_), _) => drop(verdicts.insert(true)),
            _ => {}
        }
    }
    assert!(verdicts.len() < 2, "one strategy refutes what another saturates");
    (verdicts.pop_first(), proofs)
}

#[test]
fn no_strategy_contradicts_the_finders_brute_force_or_another_and_its_proofs_replay() {
    let (mut verdicts, mut proofs) = (Vec::new(), String::new());
    for seed in seeds(100) {
        for problem in [random_problem(seed), random_clauses(seed)] {
            let (found, text) =
                Case::new(&problem, "", seed).check(|it| verdict(&it.problem, seed));
            verdicts.push(found);
            proofs += &text;
        }
    }
    let count = |verdict| verdicts.iter().filter(|&&found| found == verdict).count();
    let counts = [Some(true), Some(false), None].map(count);
    assert!(
        counts[0].min(counts[1]) > verdicts.len() / 6 && counts[2] < verdicts.len() / 5,
        "{counts:?}"
    );
    let rules = "superposition resolution factoring equality_resolution demodulation \
                 subsumption_resolution splitting";
    for rule in rules.split_whitespace() {
        assert!(proofs.contains(&format!("inference({rule},")), "no proof has {rule}");
    }
}

#[test]
fn no_strategy_refutes_a_planted_algebra() {
    for seed in seeds(30) {
        let strategy = random_strategy(&mut Rng::with_seed(seed));
        let (progress, _) = run(&planted_algebra(seed).0, strategy, false, Work::MAX / 2);
        assert!(!matches!(progress, Progress::Refuted(_)), "seed {seed}");
    }
}

fn saturated_clauses(text: &str, strategy: Strategy) -> Option<usize> {
    match run(&read_tptp(text), strategy, false, Work::MAX / 2).0 {
        Progress::Saturated(saturation) => Some(saturation.clauses.len()),
        _ => None,
    }
}

const GROUP: &str = "cnf(a,axiom,m(m(X,Y),Z) = m(X,m(Y,Z))). cnf(e,axiom,m(e,X) = X).
                     cnf(i,axiom,m(i(X),X) = e).";

#[test]
fn completion_finds_the_ten_rules_of_groups() {
    assert_eq!(saturated_clauses(GROUP, PLAIN), Some(10));
    assert_eq!(
        saturated_clauses(GROUP, Strategy { ordering: OrderingKind::Lpo, ..PLAIN }),
        Some(10)
    );
}

#[test]
fn ground_joinability_ends_the_completion_of_commutative_semigroups() {
    let text = "cnf(a,axiom,m(m(X,Y),Z) = m(X,m(Y,Z))). cnf(c,axiom,m(X,Y) = m(Y,X)).";
    assert!(saturated_clauses(text, PLAIN).is_some_and(|clauses| clauses <= 6));
}

#[test]
fn an_incomplete_strategy_gives_no_saturation() {
    let text = "cnf(a,axiom,p(a)). cnf(b,axiom,~p(X) | X != f(Y) | q(X,Y)). cnf(c,axiom,p(b)).
                cnf(d,axiom,~r(X,Y) | X != g(Y) | q(X,Y)). cnf(e,axiom,~s(h(X),Y) | g(X) != h(Y)).
                cnf(f,axiom,g(X) = X).";
    assert!(saturated_clauses(text, PLAIN).is_some());
    let selection = crate::preprocess::Selection { tolerance: 1.0, depth: 0 };
    for strategy in [
        Strategy { has_set_of_support: true, ..PLAIN },
        Strategy { solves_for_variables: true, ..PLAIN },
        Strategy { literal_selection: LiteralSelection::Specific, ..PLAIN },
        Strategy { axiom_selection: Some(selection), ..PLAIN },
    ] {
        assert_eq!(saturated_clauses(text, strategy), None, "{strategy:?}");
    }
}

#[test]
fn a_problem_with_theories_may_be_refuted_but_is_never_saturated() {
    let declaration = "tff(p,type,p: $int > $o). tff(a,axiom,![X:$int]: p($sum(X,1))).";
    let with_goal = |goal: &str| {
        let problem = read_tptp(&format!("{declaration} tff(g,conjecture,{goal})."));
        run(&problem, PLAIN, false, Work::MAX / 2).0
    };
    assert!(matches!(with_goal("![Y:$int]: p($sum(Y,1))"), Progress::Refuted(_)));
    assert!(matches!(with_goal("p(5)"), Progress::Ended(DeadEnd::Incomplete)));
}

#[test]
fn the_rarer_rules_replay() {
    let factoring =
        "cnf(a,axiom,X = a | X = b). cnf(b,axiom,p(c)). cnf(c,axiom,p(d) | ~p(X) | ~p(Y) | X = Y).
                     cnf(d,axiom,c != d). cnf(e,axiom,c != e). cnf(f,axiom,d != e).";
    let reflect = "cnf(c,axiom,m(X,Y) = m(Y,X)). cnf(p,axiom,~p(X,Y) | g(m(X,Y)) != g(m(Y,X))).
                   cnf(q,axiom,p(h(h(h(h(h(h(h(h(h(h(h(X))))))))))),Y)).";
    for (text, rule) in [(factoring, "superposition"), (reflect, "simplify_reflect")] {
        let problem = read_tptp(text);
        let (Progress::Refuted(Some(refutation)), _) = run(&problem, PLAIN, true, 1000) else {
            panic!("{text} is not refuted");
        };
        assert!(replayed(&problem, refutation).contains(rule), "{rule}");
    }
}

#[test]
fn a_search_that_runs_out_of_memory_drops_clauses_and_then_ends() {
    const MEMORY: usize = 200_000;
    let problem = read_tptp(
        "cnf(d,axiom,~t(i(X,Y)) | ~t(X) | t(Y)). cnf(k,axiom,t(i(X,i(Y,X)))).
         cnf(s,axiom,t(i(i(X,i(Y,Z)),i(i(X,Y),i(X,Z))))).",
    );
    let (stop, clauses) = (Stop::default(), SharedClauses::default());
    let mut search = SaturationSearch::new(&problem, PLAIN, clauses, false, MEMORY as u64, &stop);
    while let Progress::Paused = search.advance(search.work() + 10_000).unwrap() {
        assert!(search.running.as_ref().unwrap().state.bytes() <= MEMORY);
    }
    assert!(!search.running.unwrap().state.is_complete());
}
