//! The engine's proofs replay in full, and no mutation lets a wrong one through.

use super::annotation::place;
use super::{Logic, Rejection, Replay, replay};
use crate::answer::Answer;
use crate::logic::{Op, Problem};
use crate::portfolio::Portfolio;
use crate::report;
use crate::report::Format;
use crate::stop::Stop;
use crate::syntax::tptp::notation::tokens;
use crate::syntax::{Source, tptp};
use crate::testing::{options, random_problem, read_tptp, seeds};

fn printed(problem: &Problem, flags: &str) -> Option<String> {
    let (options, stop) = (options(&format!("--engine smt {flags}")), Stop::default());
    let answer = Portfolio::new(problem, &options, &stop).run(&mut drop);
    matches!(answer, Answer::Refuted(_))
        .then(|| report::answer(problem, &answer, "test", Format::TSTP))
}

fn replayed(problem: &Problem, text: &str) -> Result<Replay, Rejection> {
    replay(problem, &Source::from_text(text), &Stop::default())
}

const FIXTURES: [&str; 6] = [
    include_str!("../../../fixtures/proofs/drinker.p"),
    include_str!("../../../fixtures/proofs/group.p"),
    include_str!("../../../fixtures/proofs/names.p"),
    include_str!("../../../fixtures/proofs/objects.p"),
    include_str!("../../../fixtures/proofs/sets.p"),
    include_str!("../../../fixtures/proofs/sorted.p"),
];

#[test]
fn no_step_of_our_proofs_is_rejected_and_few_are_trusted() {
    let (mut verified, mut trusted) = (0, 0);
    for problem in FIXTURES.map(read_tptp).into_iter().chain(seeds(400).map(random_problem)) {
        let Some(text) = printed(&problem, "--proof --step-limit 300") else { continue };
        let replay = replayed(&problem, &text).unwrap_or_else(|why| panic!("{why}\n{text}"));
        // Only formulas inside terms are beyond the replay, and those need types.
        assert!(replay.trusted.is_empty() || text.contains("tff("), "{replay:?}\n{text}");
        (verified, trusted) = (verified + replay.verified, trusted + replay.trusted.len());
    }
    assert!(verified > 500 && trusted < verified / 10, "{verified} and {trusted}");
}

#[test]
fn a_core_is_matched_with_the_problem_and_its_last_step_is_trusted() {
    let problem = read_tptp(FIXTURES[4]);
    let replay = replayed(&problem, &printed(&problem, "").unwrap()).unwrap();
    assert_eq!((replay.verified, replay.trusted), (7, vec!["f7 (core)".to_owned()]));
}

#[test]
fn a_proof_is_rejected_when_any_one_step_is_denied_or_left_out() {
    for problem in FIXTURES.map(read_tptp) {
        let text = printed(&problem, "--proof").unwrap();
        for line in text.lines().filter(|line| line[3..].starts_with("(f")) {
            let mut fields = line.splitn(3, ',');
            let [name, role, rest] = [(); 3].map(|()| fields.next().unwrap());
            for mutant in [format!("{name},{role},~ {rest}"), String::new()] {
                let outcome = replayed(&problem, &text.replace(line, &mutant));
                assert!(outcome.is_err(), "{line} as {mutant}");
            }
        }
    }
}

/// Each would refute a satisfiable problem, or be a step towards that. The last step is the flaw.
#[test]
fn each_kind_of_unsound_step_is_rejected_by_name() {
    let problem = read_tptp(
        "fof(a,axiom,![X]: ?[Y]: r(X,Y)). fof(b,axiom,![X]: (p(X) | q(X,X))).
         fof(c,axiom,~ ?[Y]: s(Y)). fof(g,conjecture,p(k)). fof(h,conjecture,p(m)).",
    );
    let inputs = "fof(a,axiom,![X]: ?[Y]: r(X,Y),file(t,a)). fof(c,axiom,~ ?[Y]: s(Y),file(t,c)).
        fof(b,axiom,![X]: (p(X) | q(X,X)),file(t,b)). fof(g,conjecture,p(k),file(t,g)).";
    let by = |rule: &str, premise: &str| format!("inference({rule},[],[{premise}])");
    let skolem = |new: &str, premise: &str| {
        format!("inference(skolemize,[new_symbols(skolem,[{new}])],[{premise}])")
    };
    let definition =
        |new: &str| format!("introduced(definition,[new_symbols(definition,[{new}])],[])");
    let flaws = [
        ("![X]: ?[Y]: r(Y,X)", "file(t,a)".to_owned()),
        ("?[Y]: ![X]: r(X,Y)", "file(t,a)".to_owned()),
        ("p(k)", "file(t,g)".to_owned()),
        ("p(k)", by("resolve", "g")),
        ("~ p(k)", by("negate", "g")),
        ("?[Y]: ![X]: r(X,Y)", by("normalize", "a")),
        ("![X]: r(X,w)", skolem("w", "a")),
        ("![X]: r(X,k)", skolem("k", "a")),
        ("s(w)", skolem("w", "c")),
        ("(p(k) | q(k,m))", by("instantiate", "b")),
        ("r(k,m)", by("instantiate", "a")),
        ("![X,Y]: (p(X) | q(X,Y))", by("clausify", "b")),
        ("(k != m | ~ p(k) | s(m))", "introduced(tautology,[],[])".to_owned()),
        ("(d <=> ~ d)", definition("d")),
        ("![X]: (d <=> p(X))", definition("d")),
        ("![X]: (s(X) <=> $true)", definition("s")),
        ("$false", by("theory_lemma", "")),
        (r#""u" != "v""#, by("distinct_objects", "")),
        ("$false", by("resolve", "flaw")),
    ];
    for (formula, source) in flaws {
        let end = by("core", "a");
        let text =
            format!("{inputs} fof(flaw,plain,{formula},{source}). fof(end,plain,$false,{end}).");
        let outcome = replayed(&problem, &text);
        assert!(
            matches!(&outcome, Err(Rejection::Step { name, .. }) if name == "flaw"),
            "{formula}: {outcome:?}"
        );
    }
    let sound = format!("{inputs} fof(fine,plain,![X]: r(X,w(X)),{}).", skolem("w", "a"));
    let unfinished = replayed(&problem, &sound).unwrap_err().to_string();
    assert_eq!(unfinished, "step `fine` is the last, and does not derive $false");
}

#[test]
fn no_conjecture_cannot_be_denied() {
    let denial = "fof(f,plain,$false,inference(negate,[status(cth)],[])).";
    let outcome = replayed(&read_tptp("fof(a,axiom,p)."), denial);
    assert!(matches!(outcome, Err(Rejection::Step { .. })), "{outcome:?}");
}

/// The leaves of a proof, as a problem.
fn problem_of_leaves(proof: &str) -> Option<Problem> {
    let lines = proof.lines().filter(|line| line.contains(",file(") || line.contains(",type,"));
    let renamed = lines.map(|line| match line.rsplit_once(",file('test',") {
        Some((step, name)) => {
            let (dialect, rest) = (&step[..4], step.split_once(',').unwrap().1);
            format!("{dialect}{},{rest}).\n", name.trim_end_matches([')', '.']))
        }
        None => line.to_owned(),
    });
    Some(tptp::read(&Source::from_text(&renamed.collect::<String>()), &[]).ok()?.0)
}

/// The problem changes with the leaves, so it is the later steps that must notice.
#[test]
fn a_proof_with_a_mutated_leaf_verifies_only_if_the_leaves_still_have_no_model() {
    let (mut rng, mut caught) = (fastrand::Rng::with_seed(1), 0);
    for problem in FIXTURES.map(read_tptp) {
        let text = printed(&problem, "--proof").unwrap();
        let leaves = text.lines().filter_map(|line| line.split_once(",file("));
        let formulas = leaves.map(|(step, _)| step.splitn(3, ',').last().unwrap());
        let is_mutable = |token: &&str| !"()[],:".contains(*token);
        let sites: Vec<&str> = formulas.flat_map(tokens).filter(is_mutable).collect();
        for _ in seeds(300) {
            let [site, other] = [(); 2].map(|()| sites[rng.usize(..sites.len())]);
            let mut mutant = text.clone();
            mutant.replace_range(place(&text, site), other);
            let Some(leaves) = problem_of_leaves(&mutant) else { continue };
            let (options, stop) = (options("--engine tables --max-size 3 -j 1"), Stop::default());
            if let Answer::Model(_) = Portfolio::new(&leaves, &options, &stop).run(&mut drop) {
                let is_verified = replayed(&leaves, &mutant).is_ok_and(|it| it.trusted.is_empty());
                assert!(!is_verified, "{mutant}");
                caught += 1;
            }
        }
    }
    assert!(caught > 50, "{caught}");
}

#[test]
fn a_witness_does_not_replace_a_variable_that_shadows_its_own() {
    let mut problem = read_tptp("fof(a,axiom,(?[X]: p(X)) & ~p(w) & (?[X]: ~p(X))).");
    let (terms, body) = (&mut problem.terms, problem.formulas[0].body);
    let [some, denied, other] = [0, 1, 2].map(|index| terms.args(body)[index]);
    let (variable, atom) = (terms.args(some)[0], terms.args(some)[1]);
    let both = terms.and(&[atom, other]);
    let shadowing = terms.quantify(Op::Exists, &[variable], both);
    let at_witness = terms.not(denied);
    let contradiction = terms.and(&[at_witness, denied]);
    let (witness, stop) = (terms.head(terms.args(at_witness)[0]), Stop::default());
    let mut logic = Logic::new(&problem, &stop);
    logic.renew_patience();
    assert!(matches!(logic.skolemizes(some, witness, at_witness), Ok(true)));
    assert!(matches!(logic.skolemizes(shadowing, witness, contradiction), Ok(false)));
}
