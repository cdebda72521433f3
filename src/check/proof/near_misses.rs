//! For each thing that the replay matches or accepts: a proof that verifies, and small edits of it
//! or of its problem that must be rejected at a given step.

use super::{Rejection, Replay, replay};
use crate::stop::Stop;
use crate::syntax::{Source, tptp};

/// The step that becomes wrong, and a replacement in the text of the problem or of the proof.
enum Edit {
    Problem(&'static str, &'static str, &'static str),
    Proof(&'static str, &'static str, &'static str),
}

use Edit::{Problem, Proof};

/// The proofs here write `by(rule,[premises])`, `skolem(symbol,[premise])` and `defines(symbol)`.
fn replayed(problem: &str, proof: &str) -> Result<Replay, Rejection> {
    let mut text = String::new();
    for line in proof.lines() {
        let line = if let Some((step, rest)) = line.split_once("by(") {
            format!("{step}inference({}", rest.replacen(',', ",[],", 1))
        } else if let Some((step, rest)) = line.split_once("skolem(") {
            format!(
                "{step}inference(skolemize,[new_symbols(skolem,[{}",
                rest.replacen(',', "])],", 1)
            )
        } else if let Some((step, rest)) = line.split_once("defines(") {
            let rest = rest.replacen(')', "])],[])", 1);
            format!("{step}introduced(definition,[new_symbols(definition,[{rest}")
        } else {
            line.to_owned()
        };
        text += &(line + "\n");
    }
    let problem = tptp::read_with_names(&Source::from_text(problem), &[]).unwrap();
    replay(&problem, &Source::from_text(&text), &Stop::default())
}

fn only_the_original_verifies(problem: &str, proof: &str, edits: &[Edit]) {
    let replay = replayed(problem, proof).unwrap_or_else(|why| panic!("{why}"));
    assert!(replay.trusted.is_empty(), "{replay:?}");
    for edit in edits {
        let (Problem(wrong, old, new) | Proof(wrong, old, new)) = *edit;
        let edited = |text: &str| {
            assert!(text.contains(old), "`{old}` is not there");
            text.replace(old, new)
        };
        let outcome = match edit {
            Problem(..) => replayed(&edited(problem), proof),
            Proof(..) => replayed(problem, &edited(proof)),
        };
        let is_caught = matches!(&outcome, Err(Rejection::Step { name, .. }) if name == wrong);
        assert!(is_caught, "`{old}` as `{new}`: {outcome:?}");
    }
}

#[test]
fn sorts_and_distinct_objects() {
    only_the_original_verifies(
        r#"tff(s,type,s: $tType). tff(one,axiom,![X: $i,Y: $i]: X = Y). tff(two,axiom,p("a","b"))."#,
        r#"tff(s,type,s: $tType).
           fof(f0,axiom,![X,Y]: X = Y,file(t,one)).
           fof(f1,plain,"a" = "b",by(instantiate,[f0])).
           fof(f2,plain,$false,by(resolve,[f1]))."#,
        &[
            Problem("f0", "$i", "s"),
            Problem("f0", "$i", "$o"),
            Problem("f0", "$i", "$int"),
            Problem("f1", r#""b""#, "b"),
            Problem("f1", r#""b""#, r#""c""#),
            Proof("f0", "fof(f0,axiom,![X,Y]", "tff(f0,axiom,![X: s,Y: s]"),
            Proof("f2", r#""b""#, "b"),
            Proof("f2", r#""b""#, r#""a""#),
        ],
    );
}

#[test]
fn typed_distinct_objects() {
    only_the_original_verifies(
        r#"tff(s,type,s: $tType). tff(a,type,"a": s). tff(b,type,"b": s).
           tff(one,axiom,![X: s,Y: s]: X = Y)."#,
        r#"tff(s,type,s: $tType). tff(a,type,"a": s). tff(b,type,"b": s).
           tff(f0,axiom,![X: s,Y: s]: X = Y,file(t,one)).
           tff(f1,plain,"a" = "b",by(instantiate,[f0])).
           tff(f2,plain,$false,by(resolve,[f1]))."#,
        &[Problem("f1", r#""b": s"#, r#""b": $i"#), Problem("f1", r#""b": s"#, "b: s")],
    );
}

#[test]
fn sorts_with_a_meaning_and_their_namesakes() {
    let declarations =
        "tff(s,type,s: $tType). tff(o,type,'Bool': $tType). tff(i,type,'Int': $tType).";
    only_the_original_verifies(
        &format!("{declarations} tff(a,axiom,?[X: $o]: X != X). tff(b,axiom,?[X: $int]: X != X)."),
        &format!(
            "{declarations}
             tff(f0,axiom,?[X: $o]: X != X,file(t,a)).
             tff(f1,axiom,?[X: $int]: X != X,file(t,b)).
             tff(f2,plain,$false,by(normalize,[f1]))."
        ),
        &[
            Problem("f0", "$o", "'Bool'"),
            Proof("f0", "$o", "'Bool'"),
            Proof("f0", "$o", "s"),
            Problem("f1", "$int", "'Int'"),
            Problem("f1", "$int", "s"),
            Proof("f1", "$int", "'Int'"),
            Proof("f1", "$int", "$rat"),
        ],
    );
}

#[test]
fn symbols_their_types_and_the_names_of_inputs() {
    only_the_original_verifies(
        "tff(s,type,s: $tType). tff(t,type,t: $tType). tff(c,type,c: s). tff(p,type,p: s > $o).
         tff(q,type,q: s > $o). tff(a,axiom,p(c)). tff(b,hypothesis,~ p(c)).",
        "tff(s,type,s: $tType). tff(t,type,t: $tType). tff(c,type,c: s). tff(p,type,p: s > $o).
         tff(f0,axiom,'p'(c),file(t,'a')).
         tff(f1,hypothesis,~ p(c),file(t,b)).
         tff(f2,plain,$false,by(resolve,[f0,f1])).",
        &[
            Problem("f1", "~ p(c)", "~ q(c)"),
            Problem("f1", "~ p(c)", "p(c)"),
            Problem("f0", "c: s). tff(p,type,p: s", "c: t). tff(p,type,p: t"),
            Proof("f0", "c: s). tff(p,type,p: s", "c: t). tff(p,type,p: t"),
            Problem("f0", "tff(a,", "tff(other,"),
            Proof("f0", "file(t,'a')", "file(t,b)"),
            Proof("f0", "file(t,'a')", "file(t,distinct_objects)"),
        ],
    );
}

#[test]
fn one_symbol_does_not_stand_for_two_of_the_same_name() {
    only_the_original_verifies(
        "tff(p,type,p: !>[A: $tType]: $o). tff(q,type,'p<$i>': $o).
         tff(a,axiom,p($i)). tff(b,axiom,~ p($i)).",
        "tff(f0,axiom,'p<$i>',file(t,a)).
         tff(f1,axiom,~ 'p<$i>',file(t,b)).
         tff(f2,plain,$false,by(resolve,[f0,f1])).",
        &[Problem("f1", "~ p($i)", "~ 'p<$i>'")],
    );
}

#[test]
fn numerals_and_arithmetic() {
    only_the_original_verifies(
        "tff(c,type,c: $int). tff(a,axiom,$less(c,$sum(c,2))). tff(b,axiom,~ $less(c,$sum(c,2))).",
        "tff(c,type,c: $int).
         tff(f0,axiom,$less(c,$sum(c,2)),file(t,a)).
         tff(f1,axiom,~ $less(c,$sum(c,2)),file(t,b)).
         tff(f2,plain,$false,by(resolve,[f0,f1])).",
        &[
            Problem("f1", "~ $less(c,$sum(c,2))", "~ $less(c,$sum(c,-2))"),
            Problem("f1", "~ $less(c,$sum(c,2))", "~ $less(c,$sum(c,c))"),
            Proof("f0", "axiom,$less(c,", "axiom,$less(2,"),
        ],
    );
}

#[test]
fn conjectures_and_their_negation() {
    only_the_original_verifies(
        "fof(a,axiom,p & q). fof(c,conjecture,p). fof(d,conjecture,q).",
        "fof(f0,axiom,p & q,file(t,a)).
         fof(f1,conjecture,p,file(t,c)).
         fof(f2,conjecture,q,file(t,d)).
         fof(f3,conjecture,(p & q),by(conjoin,[f1,f2])).
         fof(f4,negated_conjecture,~ (p & q),by(negate,[f3])).
         fof(f5,plain,$false,by(resolve,[f0,f4])).",
        &[
            Problem("f0", "a,axiom", "a,conjecture"),
            Problem("f1", "c,conjecture", "c,axiom"),
            Problem("f1", "c,conjecture", "c,negated_conjecture"),
            Problem("f4", "fof(d,", "fof(e,conjecture,r). fof(d,"),
            Problem("f4", "fof(d,", "fof(d,conjecture,r). fof(d,"),
            Proof("f1", "f1,conjecture", "f1,axiom"),
            Proof("f1", "f1,conjecture", "f1,negated_conjecture"),
            Proof("f3", "f3,conjecture", "f3,plain"),
            Proof("f3", "conjecture,(p & q)", "conjecture,(p | q)"),
            Proof("f3", "[f1,f2]", "[f1,f1]"),
            Proof("f3", "(p & q),by(conjoin,[f1,f2]", "(p & q),by(conjoin,[f0]"),
            Proof("f3", "(p & q),by(conjoin,[f1,f2]", "$true,by(conjoin,[]"),
            Proof("f3", "conjoin", "resolve"),
            Proof("f4", "~ (p & q),by(negate,[f3]", "~ p,by(negate,[f1]"),
            Proof("f4", "~ (p & q),by(negate,[f3]", "~ (p & p),by(negate,[f1,f1]"),
            Proof("f4", "~ (p & q)", "(~ p & ~ q)"),
            Proof("f4", "negate,[f3]", "negate,[f0]"),
            Proof("f4", "f4,negated_conjecture", "f4,conjecture"),
            Proof("f5", "[f0,f4]", "[f3,f4]"),
        ],
    );
}

#[test]
fn a_false_conjecture_is_no_contradiction() {
    only_the_original_verifies(
        "fof(a,axiom,$false). fof(c,conjecture,$false).",
        "fof(f0,axiom,$false,file(t,a)).",
        &[Proof("f0", "axiom,$false,file(t,a)", "conjecture,$false,file(t,c)")],
    );
}

#[test]
fn variables_and_their_binders() {
    only_the_original_verifies(
        "fof(a,axiom,![X,Y]: r(X,Y)). cnf(b,axiom,~ r(c,d)).",
        "cnf(f0,axiom,r(U,V),file(t,a)).
         cnf(f1,axiom,~ r(c,d),file(t,b)).
         fof(f2,plain,r(c,d),by(instantiate,[f0])).
         fof(f3,plain,$false,by(resolve,[f1,f2])).",
        &[
            Problem("f0", "r(X,Y)", "r(X,X)"),
            Problem("f0", "r(X,Y)", "r(Y,X)"),
            Problem("f0", "![X,Y]: r(X,Y)", "![X,X]: r(X,X)"),
            Problem("f0", "![X,Y]", "?[X,Y]"),
            Problem("f0", "![X,Y]", "![X]: ?[Y]"),
            Proof("f3", "[f1,f2]", "[f1,f0]"),
        ],
    );
}

#[test]
fn skolem_symbols_and_moved_quantifiers() {
    only_the_original_verifies(
        "fof(a,axiom,![X,Z]: (p(X) & ?[Y]: r(Z,Y))). fof(b,axiom,![Y]: ~ r(c,Y)).",
        "fof(f0,axiom,![X,Z]: (p(X) & ?[Y]: r(Z,Y)),file(t,a)).
         fof(f1,plain,![Z]: ?[Y]: ![X]: (p(X) & r(Z,Y)),by(normalize,[f0])).
         fof(f2,plain,![Z]: ![X]: (p(X) & r(Z,w(Z))),skolem(w,[f1])).
         fof(f3,plain,r(c,w(c)),by(instantiate,[f2])).
         fof(f4,axiom,![Y]: ~ r(c,Y),file(t,b)).
         fof(f5,plain,~ r(c,w(c)),by(instantiate,[f4])).
         fof(f6,plain,$false,by(resolve,[f3,f5])).",
        &[
            Proof("f1", "![Z]: ?[Y]: ![X]", "?[Y]: ![Z]: ![X]"),
            Proof("f1", "![Z]: ?[Y]: ![X]", "![X]: ?[Y]: ![Z]"),
            Proof("f1", "![Z]: ?[Y]: ![X]", "![Z]: ![Y]: ![X]"),
            Proof("f1", "(p(X) & r(Z,Y))", "(p(Y) & r(Z,Y))"),
            Proof("f1", "(p(X) & r(Z,Y))", "(p(X) & r(Y,Z))"),
            Proof("f2", "w(Z)", "w(X)"),
            Proof("f2", "w(Z)", "w(c)"),
            Proof("f2", "w(Z))),skolem(w", "v)),skolem(v"),
            Proof("f2", "skolem(w,", "skolem(v,"),
            Proof("f2", "skolem(w,", "by(normalize,"),
            Proof("f2", "fof(f1,", "fof(e,plain,w(c) = w(c),by(resolve,[])).\nfof(f1,"),
            Problem("f2", "fof(b,", "fof(unused,axiom,s(w(c))). fof(b,"),
            Problem("f2", "fof(b,", "fof(goal,conjecture,s(w(c))). fof(b,"),
        ],
    );
}

#[test]
fn a_moved_quantifier_keeps_what_it_needs_through_another_and_its_polarity() {
    let ending = "fof(end,axiom,$false,file(t,z)).";
    let problem = "fof(a,axiom,![X]: ?[Y]: (r(X,Y) & ?[Z]: r(Y,Z))). fof(z,axiom,$false).
                   fof(b,axiom,~ ![X]: p(X)). fof(c,axiom,(![X]: p(X)) <=> q).";
    only_the_original_verifies(
        problem,
        &format!(
            "fof(a,axiom,![X]: ?[Y]: (r(X,Y) & ?[Z]: r(Y,Z)),file(t,a)).
             fof(b,axiom,~ ![X]: p(X),file(t,b)).
             fof(c,axiom,(![X]: p(X)) <=> q,file(t,c)).
             fof(f,plain,![X]: ?[Z,Y]: (r(X,Y) & r(Y,Z)),by(normalize,[a])).
             {ending}"
        ),
        &[
            Proof("f", "![X]: ?[Z,Y]", "?[Z]: ![X]: ?[Y]"),
            Proof(
                "f",
                "![X]: ?[Z,Y]: (r(X,Y) & r(Y,Z)),by(normalize,[a]",
                "![X]: ~ p(X),by(normalize,[b]",
            ),
            Proof(
                "f",
                "![X]: ?[Z,Y]: (r(X,Y) & r(Y,Z)),by(normalize,[a]",
                "![X]: (p(X) <=> q),by(normalize,[c]",
            ),
        ],
    );
}

#[test]
fn definitions() {
    only_the_original_verifies(
        "fof(a,axiom,![X]: r(X,X)). fof(b,axiom,~ ![X]: r(X,X)).",
        "fof(f0,definition,![X,Y]: (d(X,Y) <=> r(X,Y)),defines(d)).
         fof(f1,axiom,![X]: r(X,X),file(t,a)).
         fof(f2,plain,![X]: d(X,X),by(normalize,[f0,f1])).
         fof(f3,axiom,~ ![X]: r(X,X),file(t,b)).
         fof(f4,plain,$false,by(resolve,[f1,f3])).",
        &[
            Proof("f0", "d(X,Y) <=> r(X,Y)", "d(X,X) <=> r(X,Y)"),
            Proof("f0", "d(X,Y) <=> r(X,Y)", "d(X,c) <=> r(X,Y)"),
            Proof("f0", "d(X,Y) <=> r(X,Y)", "d(X,Y) <=> ~ d(Y,X)"),
            Proof("f0", "d(X,Y) <=> r(X,Y)", "d(X,Y) & r(X,Y)"),
            Proof("f0", "(d(X,Y) <=> r(X,Y)),defines(d)", "(r(X,Y) <=> d(X,Y)),defines(r)"),
            Proof("f0", "(d(X,Y) <=> r(X,Y)),defines(d)", "(r(X,Y) <=> d(X,Y)),defines(d)"),
            Proof("f0", "![X,Y]: (d(X,Y) <=> r(X,Y)),defines(d)", "![X,Y]: (e(X) = Y),defines(e)"),
            Proof(
                "f0",
                "fof(f0,",
                "fof(e,definition,![X,Y]: (d(X,Y) <=> $false),defines(d)).\nfof(f0,",
            ),
            Proof(
                "f0",
                "fof(f0,",
                "fof(e,definition,![X]: (e(X) <=> ~ d(X,X)),defines(e)).\nfof(f0,",
            ),
            Proof("f2", "![X]: d(X,X)", "![X,Y]: d(X,Y)"),
            Problem("f0", "fof(b,", "fof(unused,axiom,d(c,c)). fof(b,"),
        ],
    );
}

#[test]
fn the_shape_of_the_graph_and_rules_that_claim_too_much() {
    only_the_original_verifies(
        "fof(a,axiom,c = e | d = e). fof(b,axiom,c != e & d != e).",
        "fof(f0,axiom,c = e | d = e,file(t,a)).
         fof(f1,axiom,c != e & d != e,file(t,b)).
         fof(f2,plain,e = d,by(resolve,[f0,f1])).
         fof(f3,plain,$false,by(core,[f1,f2])).",
        &[
            Proof("f2", "[f0,f1]", "[f2]"),
            Proof("f2", "[f0,f1]", "[f3]"),
            Proof("f2", "[f0,f1]", "[missing]"),
            Proof("f1", "fof(f2,", "fof(f1,"),
            Proof("f2", "resolve,[f0,f1]", "symmetry,[f0]"),
            Proof("f2", "resolve,[f0,f1]", "clausify,[f0]"),
            Proof("f2", "resolve,[f0,f1]", "theory_lemma,[]"),
            Proof("f2", "resolve,[f0,f1]", "distinct_objects,[]"),
            Proof("f2", "resolve,[f0,f1]", "monomorphize,[f0]"),
            Proof("f2", "by(resolve,[f0,f1])", "introduced(assumption,[],[])"),
            Proof("f2", "by(resolve,[f0,f1])", "introduced(tautology,[],[])"),
            Proof("f3", "[f1,f2]", "[f0,f2]"),
            Proof("f3", "$false", "c = d"),
        ],
    );
}

#[test]
fn polymorphic_inputs_and_their_instances() {
    let declarations = "tff(s,type,s: $tType). tff(p,type,p: !>[A: $tType]: (A > $o)).";
    only_the_original_verifies(
        &format!(
            "{declarations} tff(a,axiom,![A: $tType,X: A]: p(A,X)).
             tff(c,conjecture,![B: $tType,Y: B]: p(B,Y))."
        ),
        &format!(
            "{declarations} tff(b,type,'B#3': $tType).
             tff(f0,axiom,! [A: $tType, X: A] : 'p'(A,X),file(t,a)).
             tff(f1,plain,![X: 'B#3']: p('B#3',X),by(monomorphize,[f0])).
             tff(f2,conjecture,![B: $tType,Y: B]: p(B,Y),file(t,c)).
             tff(f3,conjecture,![Y: 'B#3']: p('B#3',Y),by(monomorphize,[f2])).
             tff(f4,negated_conjecture,~ ![Y: 'B#3']: p('B#3',Y),by(negate,[f3])).
             tff(f5,plain,$false,by(resolve,[f1,f4]))."
        ),
        &[
            Problem("f0", "![A: $tType,X: A]: p(A,X)", "![X: s]: p(s,X)"),
            Problem("f0", "![A: $tType,X: A]", "?[A: $tType]: ![X: A]"),
            Problem("f0", "tff(a,axiom", "tff(a,axiom,$true). tff(other,axiom"),
            Proof("f1", "monomorphize,[f0]", "monomorphize,[f2]"),
            Proof("f1", "monomorphize,[f0]", "instantiate,[f0]"),
            Proof("f1", "![X: 'B#3']: p('B#3',X)", "![X: 'B#3']: ~ p('B#3',X)"),
            Proof("f2", "f2,conjecture", "f2,axiom"),
            Proof("f3", "f3,conjecture", "f3,plain"),
            Proof("f3", "conjecture,![Y: 'B#3']: p('B#3',Y)", "conjecture,![Y: s]: p(s,Y)"),
            Proof("f4", "~ ![Y: 'B#3']: p('B#3',Y),by(negate,[f3]", "$false,by(negate,[f2]"),
        ],
    );
}

#[test]
fn what_the_replay_cannot_settle_is_trusted_and_never_verified() {
    let numbers = "tff(c,type,c: $int). tff(a,axiom,$less(c,1)). tff(b,axiom,$ite(p,q,r)).";
    let cases = [
        (numbers, "tff(f,plain,$false,by(theory_lemma,[]))."),
        (numbers, "tff(f,axiom,$false,file(t,b))."),
        ("tff(a,axiom,$lesseq(0,1)).", "tff(f,axiom,$false,file(t,a))."),
        ("fof(a,unknown,$false).", "fof(f,axiom,$false,file(t,a))."),
        (
            "fof(a,axiom,![X]: p(X)).",
            "fof(a,axiom,![X]: p(X),file(t,a)).\nfof(f,plain,$false,by(core,[a])).",
        ),
    ];
    for (problem, proof) in cases {
        let trusted = replayed(problem, proof).unwrap().trusted;
        assert!(matches!(&trusted[..], [only] if only.starts_with("f (")), "{proof}: {trusted:?}");
    }
}

#[test]
fn a_formula_needs_a_source_and_cannot_come_from_an_include() {
    let end = "\nfof(f,plain,$false,by(resolve,[e])).";
    for start in [
        "fof(e,axiom,$false).",
        "fof(e,axiom,$false,unknown).",
        "fof(e,axiom,$false,inference(file,[],[])).",
        "include('fixtures/pigeons.p').",
        "tff(e,plain,?[A: $tType]: $false,by(resolve,[])).",
    ] {
        let outcome = replayed("fof(e,axiom,p).", &format!("{start}{end}"));
        assert!(matches!(outcome, Err(Rejection::Unreadable(_))), "{start}: {outcome:?}");
    }
}

#[test]
fn an_inference_with_variables_yields_no_more_than_its_rule_allows() {
    only_the_original_verifies(
        "fof(a,axiom,![X]: f(X,a) = g(X)). fof(b,axiom,![X,Y]: (p(f(b,X),f(b,X)) | X != h(Y))).
         fof(c,axiom,![X,Y]: (k(X) = a | k(Y) = b)). fof(d,axiom,![X,Y]: (q(X,Y) | q(Y,X))).
         fof(e,axiom,![X]: ~q(g(X),g(a))).",
        "fof(a,axiom,![X]: f(X,a) = g(X),file(t,a)).
         fof(b,axiom,![X,Y]: (p(f(b,X),f(b,X)) | X != h(Y)),file(t,b)).
         fof(c,axiom,![X,Y]: (k(X) = a | k(Y) = b),file(t,c)).
         fof(d,axiom,![X,Y]: (q(X,Y) | q(Y,X)),file(t,d)).
         fof(e,axiom,![X]: ~q(g(X),g(a)),file(t,e)).
         fof(all,plain,![Y]: (p(g(b),g(b)) | h(Y) != a),by(superposition,[a,b])).
         fof(one,plain,![Y]: (p(f(b,a),g(b)) | a != h(Y)),by(demodulation,[b,a])).
         fof(solved,plain,![Z]: p(f(b,h(Z)),f(b,h(Z))),by(equality_resolution,[b])).
         fof(equal,plain,![X]: (a != b | k(X) = b),by(equality_factoring,[c])).
         fof(factor,plain,![X]: q(X,X),by(factoring,[d])).
         fof(end,plain,$false,by(resolution,[e,factor])).",
        &[
            Proof("all", "g(b)) | h(Y) != a)", "g(b)))"),
            Proof("all", "p(g(b),g(b))", "p(g(Y),g(b))"),
            Proof("one", "p(f(b,a),g(b))", "p(f(b,Y),g(b))"),
            Proof("one", "[b,a]", "[b,c]"),
            Proof("solved", "p(f(b,h(Z)),f(b,h(Z)))", "p(f(b,Z),f(b,Z))"),
            Proof("equal", "(a != b | k(X) = b)", "k(X) = b"),
            Proof("equal", "a != b", "a = b"),
            Proof("factor", "![X]: q(X,X)", "![X,Y]: q(X,Y)"),
            Proof("end", "[e,factor]", "[e,d]"),
        ],
    );
}

#[test]
fn unification_has_an_occurs_check_and_respects_sorts() {
    let is_refuted = |types: &str, one: &str, other: &str, rule: &str| {
        let problem = format!("{types} tff(a,axiom,{one}). tff(b,axiom,{other}).");
        let proof = format!(
            "{types}\ntff(a,axiom,{one},file(t,a)).\ntff(b,axiom,{other},file(t,b)).
             tff(end,plain,$false,by({rule},[a,b]))."
        );
        replayed(&problem, &proof).is_ok()
    };
    assert!(is_refuted("", "![X]: p(X,X)", "![X,Y]: ~p(X,f(Y))", "resolution"));
    assert!(!is_refuted("", "![X]: p(X,X)", "![X]: ~p(X,f(X))", "resolution"));
    let types = "tff(s,type,s: $tType).";
    for rule in ["resolution", "superposition"] {
        assert!(is_refuted(types, "![X,Y]: X = Y", "a != b", rule));
        assert!(!is_refuted(types, "![X:s,Y:s]: X = Y", "a != b", rule));
    }
}

#[test]
fn a_clause_splits_only_into_parts_without_a_common_variable() {
    only_the_original_verifies(
        "fof(a,axiom,![X,Y]: (p(X) | q(Y) | ~r)). fof(b,axiom,![X]: (p(X) | q(X))). fof(c,axiom,$false).",
        "fof(a,axiom,![X,Y]: (p(X) | q(Y) | ~r),file(t,a)).
         fof(b,axiom,![X]: (p(X) | q(X)),file(t,b)).
         fof(d1,definition,s1 <=> ![X]: p(X),defines(s1)).
         fof(d2,definition,s2 <=> ![X]: q(X),defines(s2)).
         fof(d3,definition,s3 <=> r,defines(s3)).
         fof(d4,definition,n = f(k),defines(n)).
         fof(split,plain,s1 | s2 | ~s3,by(splitting,[a,d1,d2,d3])).
         fof(end,axiom,$false,file(t,c)).",
        &[
            Proof("split", "[a,d1", "[b,d1"),
            Proof("split", "| ~s3", "| s3"),
            Proof("split", "s1 | s2", "~s1 | s2"),
            Proof("d4", "n = f(k)", "n = f(n)"),
            Proof("d4", "n = f(k)", "![X]: n = f(X)"),
        ],
    );
}
