//! Puts into words why a formula is true or false in a model.

use rustc_hash::FxHashMap;

use crate::answer::model::{Element, Model};
use crate::check::model::{Witness, WitnessStep, witnesses};
use crate::logic::{Formula, Op, Problem, SortId, TermId, TheoryOp};
use crate::stop::Stop;
use crate::syntax::names::{Names, legible, symbol_name};

/// A formula is cut short after this many of its subterms.
const MAX_SUBTERMS: u32 = 120;

/// The accounts of those formulas that have the claimed truth value in the model.
pub fn accounts(
    problem: &Problem,
    model: &Model,
    claims: &[(&Formula, bool)],
    stop: &Stop,
) -> Vec<String> {
    let sentences: Vec<_> = claims.iter().map(|&(formula, truth)| (formula.body, truth)).collect();
    let (witnesses, model) = witnesses(problem, model, &sentences, stop);
    let names = Names::new(problem, &model);
    let pairs = claims.iter().zip(witnesses);
    pairs
        .filter_map(|(&(formula, truth), witness)| Some(account(&names, formula, truth, &witness?)))
        .collect()
}

fn account(names: &Names, formula: &Formula, truth: bool, witness: &Witness) -> String {
    let problem = names.problem;
    let mut writer = AccountWriter { names, variables: FxHashMap::default(), room: 0 };
    let mut text = format!("{} is {truth}:\n", legible(&formula.name));
    for reason in &witness.reasons {
        match reason {
            WitnessStep::Binding { binder, position, element } => {
                let (variable, name) = writer.variable(*binder, *position);
                text += &format!(
                    "  let {name} = {}\n",
                    names.element(problem.terms.sort(variable), *element)
                );
                writer.variables.insert(variable, (name, Some(*element)));
            }
            WitnessStep::Part { formula, truth, values } => {
                text += &format!("  {} is {truth}\n", writer.whole(*formula));
                for &(term, element) in values {
                    let steps = [Some(writer.whole(term)), writer.on_elements(term, values)];
                    let mut steps: Vec<String> = steps.into_iter().flatten().collect();
                    steps.push(names.element(problem.terms.sort(term), element));
                    steps.dedup();
                    text += &format!("    {}\n", steps.join(" = "));
                }
            }
        }
    }
    if witness.is_abridged { text + "  and so on\n" } else { text }
}

struct AccountWriter<'a> {
    names: &'a Names<'a>,
    /// The name of each variable in scope, and its value if it has one.
    variables: FxHashMap<TermId, (String, Option<Element>)>,
    room: u32,
}

impl AccountWriter<'_> {
    fn variable(&self, binder: TermId, position: usize) -> (TermId, String) {
        let problem = self.names.problem;
        let variable = problem.terms.binder(binder).0[position];
        let written = problem.bound_names.get(&binder).and_then(|names| names.get(position));
        (variable, written.map_or_else(|| invented_name(problem, variable), |name| legible(name)))
    }

    fn whole(&mut self, term: TermId) -> String {
        self.room = MAX_SUBTERMS;
        self.term(term, false)
    }

    /// An application with the values of its arguments in their place.
    fn on_elements(&self, term: TermId, values: &[(TermId, Element)]) -> Option<String> {
        let Names { problem, model, .. } = self.names;
        let value = |&arg: &TermId| {
            let element = match problem.terms.op(arg) {
                Op::Var(_) => self.variables.get(&arg)?.1?,
                Op::App(c)
                    if problem.terms.args(arg).is_empty()
                        && self.names.smtlib.is_none()
                        && model.definitions.is_empty() =>
                {
                    model.tables[c].get(&[])
                }
                _ => values.iter().find(|known| known.0 == arg)?.1,
            };
            Some(self.names.element(problem.terms.sort(arg), element))
        };
        let args: Vec<String> =
            problem.terms.args(term).iter().map(value).collect::<Option<_>>()?;
        Some(format!(
            "{}({})",
            symbol_name(&problem.signature.symbols[problem.terms.head(term)?]),
            args.join(", ")
        ))
    }

    fn term(&mut self, term: TermId, is_operand: bool) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "...".into() };
        self.room = room;
        let Problem { terms, signature, .. } = self.names.problem;
        let args = terms.args(term);
        let infix = match terms.op(term) {
            Op::And => " & ",
            Op::Or => " | ",
            Op::Equal if terms.sort(args[0]) == SortId::BOOL => " <=> ",
            Op::Equal => " = ",
            Op::Theory(TheoryOp::Add) => " + ",
            Op::Theory(TheoryOp::Multiply) => " * ",
            Op::Theory(TheoryOp::Divide) => " / ",
            Op::Theory(TheoryOp::LessEqual) => " <= ",
            Op::Var(_) => {
                let name = self.variables.get(&term).map(|(name, _)| name.clone());
                return name.unwrap_or_else(|| invented_name(self.names.problem, term));
            }
            Op::Truth(truth) => return truth.to_string(),
            Op::Not => return format!("~{}", self.term(args[0], true)),
            Op::Forall | Op::Exists => return self.quantified(term),
            Op::App(symbol) => return self.applied(symbol_name(&signature.symbols[symbol]), args),
            Op::Theory(TheoryOp::Is(constructor)) => {
                return self
                    .applied(format!("is_{}", symbol_name(&signature.symbols[constructor])), args);
            }
            Op::Theory(op) => {
                let number = terms.number(term).map(ToString::to_string);
                return number
                    .unwrap_or_else(|| self.applied(format!("{op:?}").to_lowercase(), args));
            }
            op @ (Op::Distinct | Op::Ite) => {
                return self.applied(format!("{op:?}").to_lowercase(), args);
            }
        };
        let text = self.list(args, infix, true);
        if is_operand { format!("({text})") } else { text }
    }

    fn applied(&mut self, head: String, args: &[TermId]) -> String {
        if args.is_empty() { head } else { format!("{head}({})", self.list(args, ", ", false)) }
    }

    fn list(&mut self, args: &[TermId], separator: &str, are_operands: bool) -> String {
        let shown = args.iter().take(self.room as usize + 1);
        let mut texts: Vec<String> = shown.map(|&arg| self.term(arg, are_operands)).collect();
        texts.dedup_by(|a, b| a == "..." && b == "...");
        texts.join(separator)
    }

    fn quantified(&mut self, binder: TermId) -> String {
        let terms = &self.names.problem.terms;
        let (outer, (variables, body)) = (self.variables.clone(), terms.binder(binder));
        let bound: Vec<_> =
            (0..variables.len()).map(|position| self.variable(binder, position)).collect();
        let names: Vec<String> = bound.iter().map(|(_, name)| name.clone()).collect();
        self.variables.extend(bound.into_iter().map(|(variable, name)| (variable, (name, None))));
        let sign = if terms.op(binder) == Op::Forall { '!' } else { '?' };
        let text = format!("{sign}[{}]: {}", names.join(", "), self.term(body, true));
        self.variables = outer;
        text
    }
}

fn invented_name(problem: &Problem, variable: TermId) -> String {
    let Op::Var(number) = problem.terms.op(variable) else { unreachable!("it is a variable") };
    format!("X{number}")
}
