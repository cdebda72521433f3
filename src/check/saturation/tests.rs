//! Right saturations, each beside the wrong ones that are nearest to it, and random clause sets that
//! are extended just until the checker accepts them.

use fastrand::Rng;

use super::clauses::ClauseBase;
use super::index::Index;
use super::ordering::Order;
use super::redundancy::RedundancyProver;
use super::terms::{Bank, Literal, TOP, unbound};
use super::{Rejection, bank_for, inferences, verify};
use crate::answer::Answer;
use crate::answer::saturation::{
    OrderingKind, SaturatedClause, Saturation, SymbolOrder, TermOrdering,
};
use crate::check::solution::{self, Verdict};
use crate::logic::{self, Clause, ClauseSet, Op, Signature, SortId, TermId, Terms, TheoryOp};
use crate::portfolio::Portfolio;
use crate::preprocess::{clauses_to_saturate, plain_clauses};
use crate::stop::Stop;
use crate::syntax::Source;
use crate::testing::{options, random_clauses, read_tptp, seeds};

/// Clauses that are separated by `;`, as TPTP. One that starts with `*` selects its first literal.
fn cnf(clauses: &str) -> String {
    let line = |(number, clause): (usize, &str)| match clause.trim().strip_prefix('*') {
        Some(clause) => format!("cnf(c{number},plain,{clause},unknown,[selected]).\n"),
        None => format!("cnf(c{number},plain,{clause}).\n"),
    };
    clauses.split(';').enumerate().map(line).collect()
}

/// `ordering` is like `KBO f:0 p:1:2 a`: symbols in descending order, with weights and levels. A
/// kind that ends in `<` compares arguments from the right.
fn block(ordering: &str, formulas: &str) -> String {
    let (kind, symbols) = ordering.split_once(' ').unwrap();
    let direction = if kind.ends_with('<') { "right to left" } else { "left to right" };
    let mut text = format!("% Ordering: {}, arguments from {direction}\n", &kind[..3]);
    for symbol in symbols.split(' ') {
        let fields: Vec<&str> = symbol.split(':').collect();
        let (weight, level) = (fields.get(1).unwrap_or(&"1"), fields.get(2).unwrap_or(&"0"));
        text += &format!("% Symbol: weight {weight}, level {level}, {}\n", fields[0]);
    }
    format!("% SZS output start Saturation\n{text}{formulas}% SZS output end Saturation\n")
}

fn verdict(problem: &str, block: &str) -> String {
    let [problem, block] = [problem, block].map(Source::from_text);
    let clausify = |problem: &_, stop: &_| Ok(plain_clauses(problem, stop)?.0);
    match solution::verify(&problem, &block, &[], clausify, &Stop::default()) {
        Ok(Verdict::Verified(_)) => "verified".into(),
        Ok(Verdict::Refused(why) | Verdict::Undecided(why)) => why,
        Err(error) => error.to_string(),
    }
}

/// Offers `clauses` as a saturation of themselves.
#[track_caller]
fn expect(expected: &str, ordering: &str, clauses: &str) {
    let found = verdict(&cnf(clauses), &block(ordering, &cnf(clauses)));
    assert!(found.contains(expected), "{found}");
}

const GROUP_AXIOMS: &str = "m(e,X) = X; m(i(X),X) = e; m(m(X,Y),Z) = m(X,m(Y,Z)); m(a,b) != m(b,a)";

const GROUP_RULES: &str = "m(i(X),m(X,Y)) = Y; m(X,e) = X; i(e) = e; i(i(X)) = X; m(X,i(X)) = e; \
                           m(X,m(i(X),Y)) = Y; i(m(X,Y)) = m(i(Y),i(X))";

#[test]
fn the_ten_rules_for_groups_need_each_other_and_their_ordering() {
    let all = format!("{GROUP_AXIOMS};{GROUP_RULES}");
    let check =
        |ordering, clauses: &str| verdict(&cnf(GROUP_AXIOMS), &block(ordering, &cnf(clauses)));
    assert_eq!(check("KBO i:0 m e a b", &all), "verified");
    assert_eq!(check("LPO i m e a b", &all), "verified");
    for wrong in ["KBO i m e a b", "LPO m i e a b"] {
        assert!(check(wrong, &all).contains("not shown to be redundant"), "{wrong}");
    }
    for position in 0..all.split(';').count() {
        let mut fewer: Vec<&str> = all.split(';').collect();
        let removed = fewer.remove(position);
        assert!(check("LPO i m e a b", &fewer.join(";")).contains("not shown"), "{removed}");
    }
}

#[test]
fn each_rule_of_inference_is_checked() {
    for (rule, ordering, premises, conclusion) in [
        ("resolution", "KBO p:3 q a", "p(a); ~p(X) | q(X)", "q(a)"),
        ("factoring", "KBO p", "p(X) | p(Y)", "p(X)"),
        ("factoring", "KBO f a b", "f(X) = a | f(X) = b", "a != b | f(X) = b"),
        ("equality resolution", "KBO f p a", "*f(X) != f(a) | p(X)", "p(a)"),
        ("superposition", "KBO p f a b", "f(a) = b; p(f(X))", "p(b)"),
        ("superposition", "KBO p f a b", "a = b; ~p(f(a))", "~p(f(b))"),
        ("superposition", "KBO f a b c", "f(a) = b; f(X) = c", "b = c"),
        ("superposition", "KBO f g", "f(f(X)) = g(X)", "f(g(X)) = g(f(X))"),
    ] {
        expect(&format!("the {rule} "), ordering, premises);
        expect("verified", ordering, &format!("{premises}; {conclusion}"));
    }
}

#[test]
fn a_variable_may_be_the_greater_side() {
    expect("superposition", "KBO b a", "X = a; b != a");
    expect("superposition", "KBO f a", "X = Y; f(a) != a");
    expect("verified", "KBO a", "X = Y");
}

#[test]
fn the_ordering_and_the_selection_decide_which_inferences_count() {
    let numbers = "p(z); ~p(X) | p(s(X))";
    expect("verified", "KBO p s z", numbers);
    expect("resolution", "KBO p s z", &numbers.replace('~', "*~"));
    let two = "q(f(a)); ~q(f(X)) | p(X)";
    expect("resolution", "KBO q p f a", two);
    expect("verified", "KBO q p:1:1 f a", two);
    expect("verified", "LPO p q f a", two);
    let law = "m(m(X,X),X) = m(X,m(X,X)); p(m(m(a,a),a))";
    expect("superposition", "KBO p m a", law);
    expect("verified", "KBO< p m a", law);
}

#[test]
fn only_smaller_instances_make_an_inference_redundant() {
    // Each conclusion follows from the clauses, as all conclusions do. These have no model.
    expect("factoring", "KBO p", "p(X) | p(Y); ~p(X) | ~p(Y)");
    expect("not shown", "KBO p q", "p | q; ~p | q; p | ~q; ~p | ~q");
    expect("not shown", "KBO a b c", "a = b; a = c; b != c");
    // `b = c` follows by way of `a`, which is too large, and so does `q` by way of `p`.
    expect("superposition", "KBO a b c", "a = b; a = c");
    expect("resolution", "KBO p r q", "r; ~r | q; p; *~p | q");
    // The conclusion `a = c` is an instance of a clause, rewritten at the top by a larger instance.
    expect("resolution", "KBO a b c p", "p; *~p | a = c; a = b; b = c");
}

#[test]
fn an_unorientable_overlap_is_joined_in_each_order_of_its_variables() {
    let ac = "m(X,Y) = m(Y,X); m(m(X,Y),Z) = m(X,m(Y,Z))";
    for ordering in ["KBO m", "LPO m"] {
        expect("superposition", ordering, ac);
        expect("verified", ordering, &format!("{ac}; m(X,m(Y,Z)) = m(Y,m(X,Z))"));
    }
    // The two sides are joined if X and Y differ, but not if they are the same.
    let diagonal = "f(X,Y) = f(Y,X); g(X,Y) = f(X,Y); g(X,X) = a";
    expect("superposition", "LPO g f a", diagonal);
}

#[test]
fn each_clause_of_the_input_must_follow() {
    let check = |input, clauses| verdict(&cnf(input), &block("KBO p q f a b c", &cnf(clauses)));
    assert_eq!(check("p(f(a)) | q(b)", "f(X) = c; p(c)"), "verified");
    assert_eq!(check("p(a) | ~q(b)", "~q(X) | p(a)"), "verified");
    for (input, clauses) in [
        ("p(X)", "p(a)"),
        ("p(a)", "~p(a)"),
        ("p(a)", "p(a) | q(a)"),
        ("p(X) | q(Y)", "p(X) | q(X)"),
        ("a != b", "p(a)"),
        ("f(X) = f(Y)", "f(a) = f(b)"),
        ("$false", "p(a)"),
    ] {
        assert!(check(input, clauses).contains("not shown to follow"), "{input} from {clauses}");
    }
}

#[test]
fn distinct_objects_and_truth_values_are_part_of_the_input() {
    let objects =
        verdict("cnf(a,axiom,\"a\" = \"b\").", &block("KBO \"a\" \"b\"", &cnf("\"a\" = \"b\"")));
    assert!(objects.contains("not shown to follow"), "{objects}");
    let problem = "tff(p,type,p: $o > $o). tff(a,axiom,![X: $o]: p(X)).";
    let clauses = "tff(t,type,'Truth': $tType). tff(p,type,p: 'Truth' > $o).\n\
                   tff(c,plain,![X: 'Truth']: p(X)).\n";
    let truths = verdict(problem, &block("KBO p true2 false1", clauses));
    assert!(truths.contains("not shown to follow"), "{truths}");
}

#[test]
fn sorts_keep_terms_apart() {
    let types = "tff(s,type,s: $tType). tff(t,type,t: $tType). tff(a,type,a: s).\n\
                 tff(b,type,b: t). tff(c,type,c: t).\n";
    let check = |input: &str, clauses: &str| {
        let [input, clauses] = [input, clauses].map(|it| {
            let lines = it.split(';').map(|formula| format!("tff(f,plain,{formula}).\n"));
            types.to_owned() + &lines.collect::<String>()
        });
        verdict(&input, &block("KBO b c a", &clauses))
    };
    let single = "![X: s, Y: s]: X = Y; b != c";
    assert_eq!(check(single, single), "verified");
    let too_small = "![X: t]: X = c; b != c";
    assert!(check(too_small, too_small).contains("superposition"));
    assert!(check("b = c", "![X: s, Y: s]: X = Y").contains("not shown to follow"));
}

#[test]
fn parameters_outside_the_calculus_are_refused() {
    expect("only a negative", "KBO p q", "*p | q");
    expect("empty clause", "KBO p", "$false");
    expect("may weigh 0", "KBO f a:0", "f(a) = a");
    expect("may weigh 0", "KBO g f:0 a", "f(a) = g(a)");
    expect("may weigh 0", "KBO m:0 a", "m(a,a) = a");
    expect("has a level", "KBO f a:1:1", "f(a) = a");
    expect("leaves out `a`", "KBO f", "f(a) = a");
    expect("twice", "KBO f a f", "f(a) = a");
    expect("expected an ordering", "RPO f a", "f(a) = a");
    let formula = verdict("cnf(a,axiom,p).", &block("KBO p", "fof(c,plain,p & p).\n"));
    assert!(formula.contains("`c` is no clause"), "{formula}");
}

#[test]
fn theories_and_polymorphism_are_refused() {
    for problem in [
        "tff(a,axiom,![X: $int]: $less(X,X)).",
        "tff(p,type,p: !>[A: $tType]: A > $o). tff(a,axiom,![A: $tType, X: A, Y: A]: X = Y).",
    ] {
        assert!(verdict(problem, &block("KBO p", "")).contains("theories or polymorphism"));
    }
}

fn random_ordering(signature: &Signature, rng: &mut Rng) -> TermOrdering {
    let mut precedences: Vec<u32> = (0..signature.symbols.len() as u32).collect();
    rng.shuffle(&mut precedences);
    let symbols = signature.symbols.iter().zip(precedences).map(|(symbol, precedence)| {
        let level = if symbol.is_predicate() { rng.u32(..3) } else { 0 };
        SymbolOrder { precedence, weight: rng.u32(1..4), level }
    });
    let symbols = symbols.collect();
    let kind = if rng.bool() { OrderingKind::Kbo } else { OrderingKind::Lpo };
    TermOrdering { kind, is_right_to_left: rng.bool(), symbols }
}

fn with_random_selection(clause: Clause, rng: &mut Rng) -> SaturatedClause {
    let position = rng.usize(..2 * clause.literals.len() + 1);
    let is_negative = clause.literals.get(position).is_some_and(|literal| !literal.positive);
    SaturatedClause { clause, selected: is_negative.then_some(position) }
}

fn as_it_stands(input: &ClauseSet, rng: &mut Rng) -> Saturation {
    Saturation {
        signature: input.signature.clone(),
        terms: input.terms.clone(),
        ordering: random_ordering(&input.signature, rng),
        clauses: input.clauses.iter().map(|it| with_random_selection(it.clone(), rng)).collect(),
    }
}

#[test]
fn data_that_no_text_can_express_is_refused() {
    let stop = Stop::default();
    let input = clauses_to_saturate(&read_tptp("cnf(a,axiom,p(f(a)))."), &stop).unwrap();
    let right = as_it_stands(&input, &mut Rng::with_seed(0));
    assert!(verify(&input, &right, &stop).is_ok());
    let damages: [fn(&mut Saturation); 5] = [
        |it| it.ordering.symbols.raw[0].precedence = it.ordering.symbols.raw[1].precedence,
        |it| _ = it.ordering.symbols.pop(),
        |it| it.signature.symbols.raw[0].result = SortId::BOOL,
        |it| it.clauses[0].selected = Some(7),
        |it| {
            it.clauses[0].clause.literals[0].atom =
                it.terms.make(Op::Theory(TheoryOp::Add), &[], SortId::BOOL)
        },
    ];
    for damage in damages {
        let mut wrong = right.clone();
        damage(&mut wrong);
        assert!(matches!(verify(&input, &wrong, &stop), Err(Rejection::Malformed(_))));
    }
}

/// The shortest conclusion that is not shown to be redundant, over the terms of the saturation.
fn missing_clause(input: &ClauseSet, saturation: &Saturation, terms: &mut Terms) -> Option<Clause> {
    let stop = Stop::default();
    let mut bank = bank_for(input, saturation).ok()?;
    let base = ClauseBase::new(&mut bank, saturation).ok()?;
    let mut prover = RedundancyProver::new(bank, &base, &stop);
    let mut all = Vec::new();
    for main in 0..base.clauses.len() {
        all.extend(inferences::with_main_premise(&mut prover.bank, &base, main, &stop).ok()?);
    }
    let size = |literal: &Literal| prover.bank.size(literal.left) + prover.bank.size(literal.right);
    all.sort_by_key(|it| it.obligation.conclusion.iter().map(size).sum::<u64>());
    let missing = all.into_iter().find(|it| !prover.discharge(&it.obligation).unwrap())?;
    let mut literals = Vec::new();
    for Literal { left, right, positive } in missing.obligation.conclusion {
        if left != right {
            let [one, other] = [left, right].map(|side| copy(&prover.bank, side, terms));
            let atom = if right == TOP { one } else { terms.equal(one, other) };
            literals.push(logic::Literal { atom, positive });
        }
    }
    Some(Clause::new(terms, literals))
}

fn copy(from: &Terms, term: TermId, to: &mut Terms) -> TermId {
    let args: Vec<TermId> = from.args(term).iter().map(|&arg| copy(from, arg, to)).collect();
    to.make(from.op(term), &args, from.sort(term))
}

#[test]
fn no_set_is_accepted_on_the_way_to_a_refutation() {
    let (stop, options) = (Stop::default(), options("--engine smt --step-limit 300"));
    let (mut refutable, mut accepted_late) = (0, 0);
    for seed in seeds(150) {
        let (text, mut rng) = (random_clauses(seed), Rng::with_seed(seed));
        let problem = read_tptp(&text);
        let is_refuted =
            matches!(Portfolio::new(&problem, &options, &stop).run(&mut drop), Answer::Refuted(_));
        refutable += usize::from(is_refuted);
        let (input, _) = plain_clauses(&problem, &stop).unwrap();
        let mut saturation = as_it_stands(&input, &mut rng);
        for added in 0..5 {
            let mut terms = saturation.terms.clone();
            let Some(clause) = missing_clause(&input, &saturation, &mut terms) else {
                let is_accepted = verify(&input, &saturation, &stop).is_ok();
                assert!(!(is_accepted && is_refuted), "seed {seed}:\n{text}");
                accepted_late += usize::from(is_accepted && added > 0);
                break;
            };
            if clause.variables.len() > 3 || terms.subterms(clause.atoms()).len() > 10 {
                break;
            }
            saturation.terms = terms;
            saturation.clauses.push(with_random_selection(clause, &mut rng));
        }
    }
    assert!(refutable > 15 && accepted_late > 15, "{refutable} and {accepted_late}");
}

fn random_term(bank: &mut Bank, leaves: &[TermId], depth: u32, rng: &mut Rng) -> TermId {
    let functions = bank.signature.symbols.iter_enumerated().filter(|(_, it)| !it.is_predicate());
    let (id, symbol) = rng.choice(functions.collect::<Vec<_>>()).unwrap();
    if depth == 0 || rng.u8(..4) == 0 {
        return *rng.choice(leaves).unwrap();
    }
    let args: Vec<TermId> =
        (0..symbol.arity()).map(|_| random_term(bank, leaves, depth - 1, rng)).collect();
    bank.apply(id, &args)
}

#[test]
fn comparisons_hold_of_ground_instances_and_the_index_misses_nothing() {
    let signature = read_tptp("cnf(a,axiom,m(f(a),g(b)) = t(a,a,a)).").signature;
    let (sort, mut comparable, mut unifiable) = (SortId::new(1), 0, 0);
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let ordering = random_ordering(&signature, &mut rng);
        let mut bank = Bank::new(&signature, &ordering);
        let variables = [0, 1, 2].map(|number| bank.variable(number, sort));
        let constant = bank.apply(signature.symbols.position(|it| it.arity() == 0).unwrap(), &[]);
        let [one, other] = [(); 2].map(|()| random_term(&mut bank, &variables, 3, &mut rng));

        let mut index = Index::default();
        index.insert(&bank, one, ());
        if bank.unify(one, other).is_some() {
            assert_eq!(index.unifiable(&bank, other).len(), 1, "seed {seed}");
            unifiable += 1;
        }
        if bank.matches(one, other, &mut unbound(3)) {
            assert_eq!(index.generalisations(&bank, other).len(), 1, "seed {seed}");
        }

        let values = [(); 3].map(|()| random_term(&mut bank, &[constant], 2, &mut rng));
        let bindings = values.map(Some).into_iter().collect();
        let [low, high] = [one, other].map(|term| bank.instance(term, &bindings).unwrap());
        let order = Order::new(&bank);
        let outcomes = [order.greater(high, low), high == low, order.greater(low, high)];
        assert_eq!(outcomes.iter().filter(|&&it| it).count(), 1, "seed {seed}: not total");
        let mut ranked: Vec<usize> = (0..rng.usize(..=3)).collect();
        ranked.sort_by_key(|&it| {
            values.iter().filter(|&&less| order.greater(values[it], less)).count()
        });
        ranked.dedup_by_key(|&mut it| values[it]);
        let chain: Vec<TermId> = ranked.iter().map(|&it| variables[it]).collect();
        if (Order { bank: &bank, chain: &chain }).greater(other, one) {
            assert!(order.greater(high, low), "seed {seed}: not stable");
            comparable += 1;
        }
    }
    assert!(comparable > 500 && unifiable > 300, "{comparable} and {unifiable}");
}
