//! Small random problems with theories, over sorts so small that brute force decides them.
//!
//! Integers are the exception. Brute force lets their symbols and variables range over
//! [`INTEGERS`] values from 0 on, and [`with_bounded_integers`] says the same in formulas.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::brute_force::INTEGERS;
use super::read_smtlib;
use crate::answer::model::for_each_tuple;
use crate::logic::{Formula, Op, Problem, Role, SortId, SortKind, TermId, Terms};

const ENUMERATION: &str = "Colour";
const BITS: &str = "(_ BitVec 2)";
const ARRAY: &str = "(Array Bool Colour)";
const SET: &str = "(Array (_ BitVec 2) Bool)";

/// A way to build a term of sort `result`: the text, with `$` for each argument, and their sorts.
struct Production {
    result: &'static str,
    text: &'static str,
    arguments: &'static [&'static str],
}

const fn rule(
    result: &'static str,
    text: &'static str,
    arguments: &'static [&'static str],
) -> Production {
    Production { result, text, arguments }
}

#[rustfmt::skip]
const OPERATORS: &[Production] = &[
    rule("Int", "0", &[]),
    rule("Int", "1", &[]),
    rule("Int", "2", &[]),
    rule("Int", "(+ $ $)", &["Int", "Int"]),
    rule("Int", "(- $ $)", &["Int", "Int"]),
    rule("Int", "(* 2 $)", &["Int"]),
    rule("Int", "(* $ $)", &["Int", "Int"]),
    rule("Int", "(div $ 2)", &["Int"]),
    rule("Int", "(mod $ (- 3))", &["Int"]),
    rule("Int", "(abs $)", &["Int"]),
    rule("Bool", "(<= $ $)", &["Int", "Int"]),
    rule("Bool", "(< $ $)", &["Int", "Int"]),

    rule(BITS, "#b01", &[]),
    rule(BITS, "#b10", &[]),
    rule(BITS, "(bvnot $)", &[BITS]),
    rule(BITS, "(bvand $ $)", &[BITS, BITS]),
    rule(BITS, "(bvor $ $)", &[BITS, BITS]),
    rule(BITS, "(bvxor $ $)", &[BITS, BITS]),
    rule(BITS, "(bvadd $ $)", &[BITS, BITS]),
    rule(BITS, "(bvmul $ $)", &[BITS, BITS]),
    rule(BITS, "(bvudiv $ $)", &[BITS, BITS]),
    rule(BITS, "(bvurem $ $)", &[BITS, BITS]),
    rule(BITS, "(bvshl $ $)", &[BITS, BITS]),
    rule(BITS, "(bvlshr $ $)", &[BITS, BITS]),
    rule(BITS, "((_ extract 2 1) (concat $ $))", &[BITS, BITS]),
    rule("Bool", "(bvult $ $)", &[BITS, BITS]),
    rule("Bool", "(bvsle $ $)", &[BITS, BITS]),

    rule(ENUMERATION, "red", &[]),
    rule(ENUMERATION, "green", &[]),
    rule("Bool", "((_ is blue) $)", &[ENUMERATION]),

    rule(ENUMERATION, "(select $ $)", &[ARRAY, "Bool"]),
    rule(ARRAY, "(store $ $ $)", &[ARRAY, "Bool", ENUMERATION]),
    rule(ARRAY, "((as const (Array Bool Colour)) red)", &[]),
    rule("Bool", "(select $ $)", &[SET, BITS]),
    rule(SET, "(store $ $ $)", &[SET, BITS, "Bool"]),
];

/// The sorts and symbols of a problem. Each symbol is given by its argument sorts and its result.
struct Declarations {
    sorts: &'static [&'static str],
    symbols: &'static [&'static [&'static str]],
}

#[rustfmt::skip]
const VOCABULARIES: &[Declarations] = &[
    Declarations { sorts: &["Int"], symbols: &[&["Int"], &["Int"], &["Int"], &["Int"]] },
    Declarations { sorts: &["Int"], symbols: &[&["Int"], &["Int"], &["Int", "Int"]] },
    Declarations { sorts: &["Int", "U"], symbols: &[&["Int"], &["U"], &["Int", "U"], &["U", "Int"]] },
    Declarations { sorts: &[BITS], symbols: &[&[BITS], &[BITS], &[BITS], &[BITS]] },
    Declarations { sorts: &[BITS, "Int"], symbols: &[&[BITS], &["Int"], &[BITS, "Int"]] },
    Declarations { sorts: &[ENUMERATION], symbols: &[&[ENUMERATION], &[ENUMERATION], &[ENUMERATION, ENUMERATION]] },
    Declarations { sorts: &[ENUMERATION, "U"], symbols: &[&["U"], &[ENUMERATION, "U"], &["U", ENUMERATION]] },
    Declarations { sorts: &[ARRAY, ENUMERATION], symbols: &[&[ARRAY], &[ARRAY], &[ENUMERATION], &["Bool"]] },
    Declarations { sorts: &[SET, BITS], symbols: &[&[SET], &[SET], &[BITS]] },
];

pub fn random_theory_problem(seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let vocabulary = &VOCABULARIES[seed as usize % VOCABULARIES.len()];
    let mut text = String::new();
    if vocabulary.sorts.contains(&"U") {
        text += "(declare-sort U 0)";
    }
    if vocabulary.sorts.contains(&ENUMERATION) {
        text += "(declare-datatype Colour ((red) (green) (blue)))";
    }
    for (number, sorts) in vocabulary.symbols.iter().enumerate() {
        let (result, arguments) = sorts.split_last().unwrap();
        text += &format!("(declare-fun f{number} ({}) {result})", arguments.join(" "));
    }
    let has_quantifiers = rng.bool();
    let mut generator = Generator { rng, vocabulary, has_quantifiers, scope: Vec::new() };
    for _ in 0..generator.rng.usize(2..7) {
        text += &format!("(assert {})", generator.formula(2));
    }
    read_smtlib(&text)
}

struct Generator {
    rng: Rng,
    vocabulary: &'static Declarations,
    has_quantifiers: bool,
    /// The sorts of the variables `x0`, `x1` and so on.
    scope: Vec<&'static str>,
}

impl Generator {
    fn sort(&mut self) -> &'static str {
        self.rng.choice(self.vocabulary.sorts).unwrap()
    }

    fn formula(&mut self, depth: u32) -> String {
        let formula = match self.rng.u8(..8) {
            0..=2 if depth > 0 => format!("(or {} {})", self.formula(depth - 1), self.formula(0)),
            3 | 4 if depth > 0 && self.has_quantifiers => {
                let (number, sort) = (self.scope.len(), self.sort());
                self.scope.push(sort);
                let body = self.formula(depth - 1);
                self.scope.pop();
                format!("(forall ((x{number} {sort})) {body})")
            }
            _ => self.atom(2),
        };
        if self.rng.u8(..3) == 0 { format!("(not {formula})") } else { formula }
    }

    fn atom(&mut self, depth: u32) -> String {
        if self.rng.bool()
            && let Some(atom) = self.application("Bool", depth + 1)
        {
            return atom;
        }
        let sort = self.sort();
        format!("(= {} {})", self.term(sort, depth), self.term(sort, depth.min(1)))
    }

    fn term(&mut self, sort: &'static str, depth: u32) -> String {
        if sort == "Bool" {
            return self.atom(0);
        }
        if depth > 0 && self.rng.u8(..10) == 0 {
            let [then, otherwise] = [(); 2].map(|()| self.term(sort, depth - 1));
            return format!("(ite {} {then} {otherwise})", self.atom(0));
        }
        let variables = (0..self.scope.len()).filter(|&number| self.scope[number] == sort);
        match self.rng.choice(variables.collect::<Vec<_>>()) {
            Some(number) if self.rng.bool() => format!("x{number}"),
            _ => self.application(sort, depth).expect("each sort has a constant"),
        }
    }

    /// An operator or, as often, a symbol, applied to terms. At depth 0 it has no arguments.
    fn application(&mut self, sort: &str, depth: u32) -> Option<String> {
        let Declarations { sorts, symbols } = self.vocabulary;
        let is_usable = |arguments: &[&str]| {
            arguments.iter().all(|it| depth > 0 && (*it == "Bool" || sorts.contains(it)))
        };
        let mut operators = Vec::new();
        for Production { result, text, arguments } in OPERATORS {
            if *result == sort && is_usable(arguments) {
                operators.push((text.to_string(), *arguments));
            }
        }
        let mut functions = Vec::new();
        for (number, declared) in symbols.iter().enumerate() {
            match declared.split_last().unwrap() {
                (result, arguments) if *result != sort || !is_usable(arguments) => {}
                (_, []) => functions.push((format!("f{number}"), &[][..])),
                (_, arguments) => {
                    functions
                        .push((format!("(f{number}{})", " $".repeat(arguments.len())), arguments));
                }
            }
        }
        let takes_function = operators.is_empty() || (!functions.is_empty() && self.rng.bool());
        let (mut text, arguments) =
            self.rng.choice(if takes_function { functions } else { operators })?;
        for argument in arguments {
            text = text.replacen('$', &self.term(argument, depth - 1), 1);
        }
        Some(text)
    }
}

/// The problem whose models over all integers are those that brute force finds for `problem`.
///
/// Integer results and variables are bounded, and an integer argument outside the bounds counts as 0.
pub fn with_bounded_integers(problem: &Problem) -> Problem {
    let mut problem = problem.clone();
    let Problem { signature, terms, formulas, .. } = &mut problem;
    let Some(int) = signature.sorts.indices().find(|&it| *signature.kind(it) == SortKind::Int)
    else {
        return problem;
    };
    let mut images = FxHashMap::default();
    for term in terms.subterms(formulas.iter().map(|formula| formula.body)) {
        let args: Vec<TermId> = terms.args(term).iter().map(|arg| images[arg]).collect();
        images.insert(term, bounded_term(term, args, int, terms));
    }
    for formula in formulas.iter_mut() {
        formula.body = images[&formula.body];
    }
    for (id, symbol) in signature.symbols.iter_enumerated().filter(|(_, it)| it.result == int) {
        // Numerals stand for the integer arguments, and variables for the others.
        let counts: Vec<u32> =
            symbol.arguments.iter().map(|&sort| if sort == int { INTEGERS } else { 1 }).collect();
        for_each_tuple(&counts, |numbers| {
            let (mut args, mut variables) = (Vec::new(), Vec::new());
            for (&sort, &number) in symbol.arguments.iter().zip(numbers) {
                if sort == int {
                    args.push(terms.numeral(i64::from(number).into(), int));
                } else {
                    variables.push(terms.fresh_variable(sort));
                    args.extend(variables.last());
                }
            }
            let result = terms.make(Op::App(id), &args, int);
            let bound = is_in_bounds(result, terms);
            let body = terms.quantify(Op::Forall, &variables, bound);
            formulas.push(Formula {
                name: format!("bound{}", formulas.len()),
                role: Role::Axiom,
                body,
            });
        });
    }
    problem
}

/// `term` with these new arguments, and with guards on those that are integers.
fn bounded_term(term: TermId, mut args: Vec<TermId>, int: SortId, terms: &mut Terms) -> TermId {
    let op = terms.op(term);
    let integers: Vec<usize> = (0..args.len()).filter(|&it| terms.sort(args[it]) == int).collect();
    for position in integers {
        let guard = is_in_bounds(args[position], terms);
        let body = args.len() - 1;
        match op {
            Op::App(_) => {
                let zero = terms.numeral(0.into(), int);
                args[position] = terms.ite(guard, args[position], zero);
            }
            Op::Forall => args[body] = terms.implies(guard, args[body]),
            Op::Exists => args[body] = terms.and(&[guard, args[body]]),
            _ => {}
        }
    }
    terms.make(op, &args, terms.sort(term))
}

fn is_in_bounds(integer: TermId, terms: &mut Terms) -> TermId {
    let sort = terms.sort(integer);
    let [least, greatest] = [0, i64::from(INTEGERS) - 1].map(|it| terms.numeral(it.into(), sort));
    let bounds = [terms.less_equal(least, integer), terms.less_equal(integer, greatest)];
    terms.and(&bounds)
}
