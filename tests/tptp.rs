//! What TPTP text means, and how bad text is refused.

mod support;

use support::{finitary, run, solve, write};

fn status(problem: &str) -> String {
    solve("", problem).status().to_owned()
}

#[test]
fn each_connective_has_its_truth_table() {
    let tables = [
        ("&", "FFFT"),
        ("|", "FTTT"),
        ("=>", "TTFT"),
        ("<=", "TFTT"),
        ("<=>", "TFFT"),
        ("<~>", "FTTF"),
        ("~|", "TFFF"),
        ("~&", "TTTF"),
    ];
    for (connective, table) in tables {
        for (facts, truth) in ["~p & ~q", "~p & q", "p & ~q", "p & q"].iter().zip(table.chars()) {
            let problem = format!("fof(a,axiom,{facts}). fof(c,conjecture,p{connective}q).");
            let expected = if truth == 'T' { "Theorem" } else { "CounterSatisfiable" };
            assert_eq!(status(&problem), expected, "{problem}");
        }
    }
}

#[test]
fn problems_mean_what_the_language_says() {
    let cases = [
        ("fof(a,axiom,p). fof(b,conjecture,p). fof(c,conjecture,q).", "CounterSatisfiable"),
        ("fof(a,axiom,p & q). fof(b,conjecture,p). fof(c,conjecture,q).", "Theorem"),
        ("cnf(a,axiom,p(a)). cnf(b,conjecture,p(X)).", "CounterSatisfiable"),
        ("cnf(a,axiom,p(X)). cnf(b,negated_conjecture,~p(a)).", "Unsatisfiable"),
        ("fof(a,axiom,p & ~p). fof(b,conjecture,q).", "Theorem"),
        (
            "fof(a,lemma-extra(x,[y]),p). fof(1,hypothesis,~p,file('a)',b),[c:[d]]).",
            "Unsatisfiable",
        ),
        ("fof(a,axiom,'cat' != cat).", "Unsatisfiable"),
        (r#"fof(a,axiom,"cat" != cat & 'X' != 'it\'s')."#, "Satisfiable"),
        (r#"fof(a,axiom,"a" = "b")."#, "Unsatisfiable"),
        (r#"fof(a,axiom,"a" = a & "b" = b)."#, "Satisfiable"),
        (r#"fof(a,axiom,![X,Y]: X = Y). fof(b,axiom,p("a") | p("b") | $true)."#, "Unsatisfiable"),
        ("tff(a,axiom,$distinct(a,b,c)). tff(b,conjecture,a != c).", "Theorem"),
        ("tff(a,axiom,~ $distinct(a,b,c)). tff(b,conjecture,a = c).", "CounterSatisfiable"),
        ("fof(a,axiom,![X]: (p(X) & ?[X]: ~q(X) & q(X))).", "Unsatisfiable"),
        ("fof(a,axiom,?[X]: (?[X]: p(X) & ~p(X))).", "Satisfiable"),
        (
            "tcf(a,axiom,![X: $i]: (p(X) | $false)). /* c */ tff(b,axiom,~p(a)). % d",
            "Unsatisfiable",
        ),
        ("fof(a,unknown,p).", "Satisfiable"),
        ("fof(a,unknown,p). fof(b,conjecture,p).", "GaveUp"),
    ];
    for (problem, expected) in cases {
        assert_eq!(status(problem), expected, "{problem}");
    }
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let cases = [
        ("fof(a,axiom,p)\nfof(b,axiom,q).", "SyntaxError", "2:1: expected a full stop"),
        ("fof(a,axiom,p & q | r).", "SyntaxError", "1:19: binary connectives have no precedence"),
        ("fof(a,axiom,p => q => r).", "SyntaxError", "1:20: binary connectives"),
        ("fof(a,axiom,\r\n ![X]: p(X) & q(X)).", "SyntaxError", "2:17: the variable `X` is free"),
        ("fof(a,axiom,p(‘b’)).", "SyntaxError", "1:15: expected a term, found the typographic"),
        ("fof(a,axiom,p(a,)).", "SyntaxError", "1:17: expected a term, found `)`"),
        ("fof(a,axion,p).", "SyntaxError", "1:7: `axion` is not a role"),
        ("fof(a,axiom,p). /* open", "SyntaxError", "a comment that never ends"),
        ("fof(a,axiom,p,[x)).", "SyntaxError", "1:17: expected `]`"),
        (
            "tff(p,type,p: $i > $o).\ntff(a,axiom,p(a,a)).",
            "TypeError",
            "2:13: `p` has arity 1, but 2",
        ),
        (
            "tff(a,axiom,\"x\" = a). tff(s,type,s: $tType). tff(x,type,\"x\": s).",
            "TypeError",
            "another type",
        ),
        ("tff(x,type,\"x\": $int).", "TypeError", "1:12: a distinct object is a constant"),
        ("tff(x,type,\"x\": $i > $i).", "TypeError", "1:12: a distinct object is a constant"),
        ("tff(i,type,'$i': $tType).", "Inappropriate", "a type of your own"),
        ("tff(f,type,f: $i > !>[A: $tType]: A).", "Inappropriate", "1:20: a `!>` inside"),
        ("fof(a,axiom,p & q(p)).", "TypeError", "1:19: `p` is a predicate"),
        ("tff(a,type,c: s).", "TypeError", "1:15: the type `s` is not declared"),
        (
            "tff(s,type,s: $tType). tff(a,axiom,![X: s]: p(X)).",
            "TypeError",
            "takes `$i` as argument 1",
        ),
        (
            "tff(s,type,s: $tType). tff(a,axiom,![X: s]: X = a).",
            "TypeError",
            "compares a term of type `s`",
        ),
        ("tff(a,type,c: $i). tff(b,type,c: $o).", "TypeError", "`c` already has another type"),
        ("tff(a,type,f: $i * ($i > $o)).", "Inappropriate", "a function type inside a product"),
        (
            "tff(a,axiom,$let(f: ($i * $i) > $i, f(X,X) := X, f(a,b) = b)).",
            "SyntaxError",
            "the parameter `X` stands twice",
        ),
        ("% nothing\n", "InputError", "holds no formula"),
        ("include('absent.ax').", "InputError", "1:9: cannot find `absent.ax`"),
        ("thf(a,axiom,p).", "Inappropriate", "1:1: higher-order logic"),
    ];
    for (problem, status, message) in cases {
        let run = solve("--input tptp", problem);
        assert_eq!((run.status(), run.exit), (status, 2), "{problem}");
        assert!(run.stderr.contains("<stdin>") && run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn includes_are_found_beside_the_file_then_in_the_given_folders() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let problem = write(root, "work/goal.p", "include('Axioms/a.ax'). fof(c,conjecture,near).");
    write(root, "library/Axioms/a.ax", "fof(a,axiom,far).");
    let library = root.join("library");
    assert_eq!(run(finitary().arg(&problem)).status(), "InputError");
    assert_eq!(run(finitary().arg(&problem).env("TPTP", &library)).status(), "CounterSatisfiable");
    let with_folder = || run(finitary().arg(&problem).arg("--include-dir").arg(&library));
    assert_eq!(with_folder().status(), "CounterSatisfiable");
    write(root, "work/Axioms/a.ax", "fof(a,axiom,near).");
    assert_eq!(with_folder().status(), "Theorem");
}

#[test]
fn a_selection_filters_nested_includes_and_must_match() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    write(root, "inner.ax", "fof(p,axiom,p). fof(q,axiom,q). fof(twice,axiom,r).");
    write(root, "outer.ax", "include('inner.ax'). fof(twice,axiom,s).");
    write(root, "loop.ax", "include('main.p').");
    let solve = |text: &str| run(finitary().arg(write(root, "main.p", text)));
    assert_eq!(solve("include('outer.ax',[p]). fof(c,conjecture,p).").status(), "Theorem");
    assert_eq!(
        solve("include('outer.ax',[p]). fof(c,conjecture,q).").status(),
        "CounterSatisfiable"
    );
    let typed = "tff(t,type,t: $tType). tff(a,type,a: t). tff(b,type,b: t). tff(ne,axiom,a != b).";
    write(root, "typed.ax", typed);
    let two_individuals = "include('typed.ax',[ne]). tff(c,conjecture,?[X: $i,Y: $i]: X != Y).";
    assert_eq!(solve(two_individuals).status(), "CounterSatisfiable");
    assert!(solve("include('outer.ax',[z]).").stderr.contains("0 formulas named `z`"));
    assert!(solve("include('outer.ax',[twice]).").stderr.contains("2 formulas named `twice`"));
    assert!(solve("include('loop.ax').").stderr.contains("loop.ax:1:9: the includes form a cycle"));
}

#[test]
fn deep_and_wide_formulas_are_solved_or_refused() {
    let nested = |depth| format!("fof(a,axiom,{}p{}).", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(status(&nested(100_000)), "Satisfiable");
    assert!(solve("", nested(1_000_000)).stderr.contains("nests more than"));
    let term = format!("{}a{}", "f(".repeat(20_000), ")".repeat(20_000));
    assert_eq!(status(&format!("fof(a,axiom,p({term}) & ~p(a)).")), "Satisfiable");
    let chain =
        (0..200).fold("q".to_owned(), |inner, n| format!("(p{n} <=> ?[X]: (r(X) & {inner}))"));
    assert_eq!(status(&format!("fof(a,axiom,{chain}).")), "Satisfiable");
    let facts: Vec<String> = (0..100_000).map(|n| format!("p{n}")).collect();
    assert_eq!(status(&format!("fof(a,axiom,{}).", facts.join(" & "))), "Satisfiable");
}
