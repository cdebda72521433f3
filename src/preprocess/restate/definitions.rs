//! Joins the cases that axioms give for a function into one definition.
//!
//! The first case that applies gives the value. Where none does, a new function gives it, so the
//! axioms lose no model as long as their cases agree. A predicate with introduction rules and an
//! inversion axiom, as Why3 sends an inductive one, is defined by the latter.
//!
//! The axioms of a recursive function are then left out, since a search unfolds its definition only
//! where it needs to. All others stay.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::cases::{Constructors, DefiningCase, DefiningRule, EquationSolver};
use super::{declare, defining_equation, most_general_call};
use crate::logic::rewrite::{atom_of, flatten, junction};
use crate::logic::{
    FormulaId, Op, Problem, Signature, SortId, SymbolId, SymbolKind, TermId, Terms, TheoryOp,
};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// The conclusion of the rule at this position, read as `call = value`.
#[derive(Clone, Copy)]
struct Reading {
    rule: usize,
    call: TermId,
    value: TermId,
}

struct Defined {
    equation: TermId,
    /// The positions of the rules that it states.
    rules: Vec<usize>,
    /// Whether an axiom already has this very form.
    is_explicit: bool,
}

/// Returns the new equations. It notes the recursive ones in `problem`, and drops their axioms.
pub fn define(
    problem: &mut Problem,
    rules: &[DefiningRule],
    constructors: &Constructors,
    stop: &Stop,
) -> Result<Vec<TermId>, Stopped> {
    let counts = problem.signature.cardinalities(|_| Some(1));
    let mut definer = Definer { problem, rules, constructors };
    let mut defined = BTreeMap::new();
    for (symbol, readings) in definer.readings() {
        stop.check()?;
        let terms = &definer.problem.terms;
        let is_infinite =
            |&arg: &TermId| !terms.is_ground(arg) && counts[terms.sort(arg)].is_none();
        if readings.iter().any(|reading| terms.args(reading.call).iter().any(is_infinite)) {
            let definition = definer
                .by_inversion(symbol, &readings)
                .or_else(|| definer.by_cases(symbol, &readings));
            defined.extend(definition.map(|definition| (symbol, definition)));
        }
    }

    let recursive = recursive_symbols(problem, &defined);
    let (mut equations, mut stated) = (Vec::new(), BTreeSet::new());
    for (symbol, Defined { equation, rules, is_explicit }) in defined {
        if recursive.contains(&symbol) {
            problem.recursive.insert(symbol, equation);
            stated.extend(rules);
        } else if is_explicit {
            continue;
        }
        equations.push(equation);
    }
    let mut is_stated: BTreeMap<FormulaId, bool> = BTreeMap::new();
    for (position, rule) in rules.iter().enumerate() {
        *is_stated.entry(rule.formula).or_insert(true) &= stated.contains(&position);
    }
    for (formula, _) in is_stated.into_iter().filter(|&(_, is_stated)| is_stated) {
        if !problem.terms.is_ground(problem.formulas[formula].body) {
            problem.formulas[formula].body = TermId::TRUE;
        }
    }
    Ok(equations)
}

fn recursive_symbols(
    problem: &Problem,
    defined: &BTreeMap<SymbolId, Defined>,
) -> BTreeSet<SymbolId> {
    let (terms, mut calls) = (&problem.terms, Vec::new());
    let new = defined.iter().map(|(symbol, definition)| (symbol, &definition.equation));
    for (symbol, &formula) in new.chain(&problem.recursive) {
        if terms.op(formula) == Op::Forall {
            let (_, equation) = terms.binder(formula);
            let callees = terms.subterms([terms.args(equation)[1]]).into_iter();
            calls.extend(callees.filter_map(|it| Some((symbol.raw(), terms.head(it)?.raw()))));
        }
    }
    let graph = DiGraph::<(), ()>::from_edges(calls);
    let mut components = kosaraju_scc(&graph);
    components.retain(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
    components.into_iter().flatten().map(|node: NodeIndex| SymbolId::new(node.index())).collect()
}

struct Definer<'a> {
    problem: &'a mut Problem,
    rules: &'a [DefiningRule],
    constructors: &'a Constructors,
}

impl Definer<'_> {
    /// The readings for each function that may be defined. An equation is read from left to right
    /// if it can be.
    fn readings(&self) -> BTreeMap<SymbolId, Vec<Reading>> {
        let Problem { terms, signature, recursive, .. } = &*self.problem;
        let mut readings: BTreeMap<SymbolId, Vec<Reading>> = BTreeMap::new();
        for (rule, DefiningRule { conclusion, .. }) in self.rules.iter().enumerate() {
            let (atom, holds) = atom_of(terms, *conclusion);
            let sides = match (terms.op(atom), terms.args(atom), holds) {
                (Op::Equal, &[left, right], true) => vec![(left, right), (right, left)],
                _ => vec![(atom, if holds { TermId::TRUE } else { TermId::FALSE })],
            };
            let reading = sides.into_iter().find_map(|(call, value)| {
                let symbol = terms.head(call).filter(|_| !terms.args(call).is_empty())?;
                (signature.symbols[symbol].kind == SymbolKind::User)
                    .then_some((symbol, Reading { rule, call, value }))
            });
            if let Some((symbol, reading)) = reading
                && !recursive.contains_key(&symbol)
                && !self.constructors.contains_key(&symbol)
            {
                readings.entry(symbol).or_default().push(reading);
            }
        }
        readings
    }

    /// From an axiom `p(xs) ⇒ A ∨ … ∨ Z` that follows as many introduction rules as it has disjuncts.
    fn by_inversion(&mut self, symbol: SymbolId, readings: &[Reading]) -> Option<Defined> {
        let introductions = readings.iter().take_while(|reading| reading.value == TermId::TRUE);
        let introductions: Vec<usize> = introductions.map(|reading| reading.rule).collect();
        let (formula, patterns, disjuncts) =
            (1..).zip(&introductions).find_map(|(count, &rule)| {
                let formula = self.rules.get(rule + 1)?.formula;
                let (premise, disjuncts) =
                    inversion(&self.problem.terms, self.problem.formulas[formula].body)?;
                let terms = &self.problem.terms;
                (terms.head(premise) == Some(symbol) && disjuncts.len() == count)
                    .then(|| (formula, terms.owned_args(premise), disjuncts))
            })?;
        let call = most_general_call(self.problem, symbol);
        let parameters = self.problem.terms.owned_args(call);
        let mut ways = Vec::new();
        for mut disjunct in disjuncts {
            while self.problem.terms.op(disjunct) == Op::Exists {
                (_, disjunct) = self.problem.terms.binder(disjunct);
            }
            let solver = EquationSolver::new(self.problem, self.constructors, &parameters);
            let DefiningCase { tests, unsolved, .. } =
                solver.case(&patterns, &[disjunct], TermId::TRUE)?;
            let way = self.problem.terms.and(&tests);
            ways.push(self.problem.terms.quantify(Op::Exists, &unsolved, way));
        }
        let body = self.problem.terms.or(&ways);
        let inverting = (0..self.rules.len()).filter(|&rule| self.rules[rule].formula == formula);
        let rules = introductions.into_iter().take(ways.len()).chain(inverting).collect();
        let equation = defining_equation(&mut self.problem.terms, call, body);
        Some(Defined { equation, rules, is_explicit: false })
    }

    fn by_cases(&mut self, symbol: SymbolId, readings: &[Reading]) -> Option<Defined> {
        let call = most_general_call(self.problem, symbol);
        let parameters = self.problem.terms.owned_args(call);
        let is_horn = readings.iter().all(|reading| {
            reading.value == TermId::TRUE || self.problem.terms.is_ground(reading.call)
        });
        // A ground equation may be the goal, so it must not hide a general case.
        let mut readings = readings.to_vec();
        readings.sort_by_key(|reading| self.problem.terms.is_ground(reading.call));
        let (mut cases, mut rules, mut is_total) = (Vec::new(), Vec::new(), false);
        for reading in readings {
            if is_total || cases.len() == tunables().cases_per_definition {
                break;
            }
            if !self.is_fit(symbol, reading, is_horn)
                || cases.is_empty() && self.problem.terms.is_ground(reading.call)
            {
                continue;
            }
            let patterns = self.problem.terms.owned_args(reading.call);
            let solver = EquationSolver::new(self.problem, self.constructors, &parameters);
            let case = solver.case(&patterns, &self.rules[reading.rule].guards, reading.value);
            if let Some(case) = case.filter(|case| case.unsolved.is_empty()) {
                cases.push(case);
                rules.push(reading.rule);
                let rows = cases.iter().map(|case| case.tests.clone()).collect();
                let Problem { signature, terms, .. } = &*self.problem;
                is_total = is_exhaustive(rows, signature, terms, &mut { MAX_SPLITS });
            }
        }
        let first = &self.rules[*rules.first()?];
        let terms = &self.problem.terms;
        let is_call_on_variables = |&side: &TermId| {
            terms.head(side) == Some(symbol)
                && terms.args(side).iter().all(|&it| terms.is_variable(it))
        };
        let is_explicit = cases[0].tests.is_empty()
            && terms.op(first.conclusion) == Op::Equal
            && terms.args(first.conclusion).iter().any(is_call_on_variables);

        let mut body = if is_total { cases.pop()?.value } else { self.fallback(call) };
        let terms = &mut self.problem.terms;
        for DefiningCase { tests, value, .. } in cases.into_iter().rev() {
            let applies = terms.and(&tests);
            body = match value {
                TermId::TRUE => junction(terms, true, &[applies, body]),
                _ => terms.ite(applies, value, body),
            };
        }
        Some(Defined { equation: defining_equation(terms, call, body), rules, is_explicit })
    }

    /// Whether a reading looks like part of a definition, and not like a law such as commutativity.
    /// Only the guards of a predicate's Horn clauses may call it, and a ground case has only values.
    fn is_fit(
        &self,
        symbol: SymbolId,
        Reading { rule, call, value }: Reading,
        is_horn: bool,
    ) -> bool {
        let Problem { terms, signature, .. } = &*self.problem;
        let guards = &self.rules[rule].guards;
        if terms.is_ground(call) {
            let parts =
                terms.subterms(terms.args(call).iter().chain(guards).copied().chain([value]));
            let mut heads = parts.into_iter().filter_map(|part| terms.head(part));
            return heads.all(|head| signature.symbols[head].kind == SymbolKind::Constructor);
        }
        let calls_in = |roots: &[TermId]| {
            let mut calls = terms.subterms(roots.iter().copied());
            calls.retain(|&term| terms.head(term) == Some(symbol));
            calls
        };
        let sorted_args = |call| terms.args(call).iter().collect::<BTreeSet<_>>();
        let mut inner = calls_in(&[value]).into_iter().chain(calls_in(guards));
        calls_in(terms.args(call)).is_empty()
            && (is_horn || calls_in(guards).is_empty())
            && inner.all(|inner| sorted_args(inner) != sorted_args(call))
    }

    /// A new function with the arguments and the sort of `call`.
    fn fallback(&mut self, call: TermId) -> TermId {
        let symbol = self.problem.terms.head(call).expect("a call has a head");
        let declared = self.problem.signature.symbols[symbol].clone();
        let stem = format!("{}_elsewhere", declared.name);
        let fallback =
            declare(self.problem, &stem, declared.arguments, declared.result, SymbolKind::User);
        let terms = &mut self.problem.terms;
        terms.make(Op::App(fallback), &terms.owned_args(call), declared.result)
    }
}

/// The premise and the disjuncts of `∀xs. p(xs) ⇒ A ∨ … ∨ Z`.
fn inversion(terms: &Terms, mut formula: TermId) -> Option<(TermId, Vec<TermId>)> {
    while terms.op(formula) == Op::Forall {
        (_, formula) = terms.binder(formula);
    }
    let (Op::Or, &[denied, conclusion]) = (terms.op(formula), terms.args(formula)) else {
        return None;
    };
    let (premise, holds) = atom_of(terms, denied);
    let is_general = terms.args(premise).iter().all(|&arg| terms.is_variable(arg));
    (!holds && is_general).then(|| (premise, flatten(terms, Op::Or, conclusion)))
}

/// Beyond this many splits, cases are taken not to be exhaustive.
const MAX_SPLITS: u32 = 200;

/// Whether the tests of some row always hold, by their constructors and their negations alone.
fn is_exhaustive(
    rows: Vec<Vec<TermId>>,
    signature: &Signature,
    terms: &Terms,
    splits: &mut u32,
) -> bool {
    if rows.iter().any(Vec::is_empty) {
        return true;
    }
    let Some(first) = rows.first().filter(|_| *splits > 0) else { return false };
    *splits -= 1;
    let (atom, _) = atom_of(terms, first[0]);
    let mut holds_where = |truth_of: &dyn Fn(TermId) -> Option<bool>| {
        let passes = |test: TermId| {
            let (atom, holds) = atom_of(terms, test);
            truth_of(atom).map(|truth| truth == holds)
        };
        let mut rows = rows.clone();
        rows.retain(|row| row.iter().all(|&test| passes(test) != Some(false)));
        rows.iter_mut().for_each(|row| row.retain(|&test| passes(test).is_none()));
        is_exhaustive(rows, signature, terms, splits)
    };
    let tested = |atom: TermId| match terms.op(atom) {
        Op::Theory(TheoryOp::Is(constructor)) => Some((terms.args(atom)[0], constructor)),
        _ => None,
    };
    debug_assert_eq!(terms.sort(atom), SortId::BOOL);
    match tested(atom) {
        Some((subject, _)) => signature.constructors(terms.sort(subject)).iter().all(|&actual| {
            holds_where(&|other| {
                let (_, wanted) =
                    tested(other).filter(|&(its_subject, _)| its_subject == subject)?;
                Some(wanted == actual)
            })
        }),
        None => [false, true]
            .iter()
            .all(|&truth| holds_where(&|other| (other == atom).then_some(truth))),
    }
}
