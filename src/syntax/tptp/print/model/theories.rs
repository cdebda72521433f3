//! Prints numbers, and the functions that no finite table describes, as typed TPTP.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Printer, apart, atom, numeral, quote};
use crate::answer::model::{Element, Model, Node, NodeId};
use crate::logic::{
    Op, Problem, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, TheoryOp, descend,
};
use crate::syntax::smtlib::print as smtlib;

/// The model as a comment in SMT-LIB, if it has values for which TPTP has no words.
pub fn beyond_tptp(problem: &Problem, model: &Model) -> Option<String> {
    if problem.signature.theory_sorts.values().all(SortKind::is_number) {
        return None;
    }
    let text = smtlib::Printer::new(problem, model).model(None);
    let lines = [super::SMTLIB_FOLLOWS].into_iter();
    Some(lines.chain(text.lines()).fold(String::new(), |text, line| text + "% " + line + "\n"))
}

/// The names of the elements of a sort of numbers.
pub fn numbers(problem: &Problem, model: &Model, sort: SortId) -> Vec<String> {
    let elements = 0..model.values.listed(sort).len() as Element;
    elements
        .map(|element| numeral(problem.signature.kind(sort), model.values.number(sort, element)))
        .collect()
}

impl Printer<'_> {
    /// Whether the symbol is printed by [`Self::equations`] instead of as a table.
    pub(super) fn needs_equation(&self, symbol: SymbolId) -> bool {
        let signature = &self.problem.signature;
        let is_number = |&sort: &SortId| signature.kind(sort).is_number();
        self.model.definitions.contains_key(&symbol)
            || signature.symbols[symbol].arguments.iter().any(is_number)
    }

    pub(super) fn equations(&self) -> String {
        let symbols = self.problem.signature.symbols.indices();
        let facts: Vec<String> =
            symbols.filter(|&s| self.needs_equation(s)).map(|s| self.equation(s)).collect();
        if facts.is_empty() {
            String::new()
        } else {
            self.conjunction("functions", "interpretation", &facts)
        }
    }

    fn equation(&self, symbol: SymbolId) -> String {
        let declared = &self.problem.signature.symbols[symbol];
        let mut body = String::new();
        let parameters: Vec<String> = if let Some(definition) = self.model.definitions.get(&symbol)
        {
            body = self.term(definition.body);
            self.problem
                .terms
                .args(definition.call)
                .iter()
                .map(|&variable| self.term(variable))
                .collect()
        } else {
            self.write_table(symbol, self.model.tables[symbol].root, &mut body);
            (1..=declared.arity()).map(|number| format!("X{number}")).collect()
        };
        let bindings = parameters
            .iter()
            .zip(&declared.arguments)
            .map(|(name, &sort)| self.binding(name, sort));
        let bindings = bindings.collect::<Vec<_>>().join(",");
        let relation = if declared.is_predicate() { "<=>" } else { "=" };
        let (before, after) = self.call(symbol);
        format!("! [{bindings}] : ( {before}{}{after} {relation} {body} )", parameters.join(","))
    }

    /// What stands before and after the arguments. The only auxiliary functions are those that
    /// give the results of divisions by zero.
    fn call(&self, symbol: SymbolId) -> (String, String) {
        let declared = &self.problem.signature.symbols[symbol];
        let operation = match (declared.kind, declared.name.split(' ').next()) {
            (SymbolKind::DistinctObject, _) => return (quote(&declared.name, '"'), String::new()),
            _ if declared.arity() == 0 => return (atom(&declared.name), String::new()),
            (SymbolKind::Auxiliary, Some("div")) => "$quotient_e",
            (SymbolKind::Auxiliary, Some("mod")) => "$remainder_e",
            (SymbolKind::Auxiliary, Some("/")) => "$quotient",
            (SymbolKind::Auxiliary, Some(operation)) => operation,
            _ => return (atom(&declared.name) + "(", ")".into()),
        };
        let zero = numeral(self.problem.signature.kind(declared.arguments[0]), &Rational::ZERO);
        (format!("{operation}("), format!(",{zero})"))
    }

    fn write_table(&self, symbol: SymbolId, node: NodeId, text: &mut String) {
        let declared = &self.problem.signature.symbols[symbol];
        match &self.model.tables[symbol].nodes[node] {
            Node::Leaf(value) => *text += &self.elements[declared.result][*value as usize],
            Node::Split { position, branches, otherwise } => {
                let elements = &self.elements[declared.arguments[*position]];
                for &(element, child) in branches {
                    _ = write!(text, "$ite(X{} = {},", position + 1, elements[element as usize]);
                    descend(|| self.write_table(symbol, child, text));
                    text.push(',');
                }
                descend(|| self.write_table(symbol, *otherwise, text));
                *text += &")".repeat(branches.len());
            }
        }
    }

    /// With a `$let` for each subterm that is used more than once.
    fn term(&self, term: TermId) -> String {
        let (mut text, mut named) = (String::new(), FxHashMap::default());
        for subterm in self.problem.terms.shared_subterms(term) {
            let name = atom(&apart(format!("let {}", subterm.index()), &self.taken));
            _ = write!(
                text,
                "$let({name}: {},{name} := ",
                self.sort(self.problem.terms.sort(subterm))
            );
            self.write_term(subterm, &named, &mut text);
            text.push(',');
            named.insert(subterm, name);
        }
        self.write_term(term, &named, &mut text);
        text + &")".repeat(named.len())
    }

    fn write_term(&self, term: TermId, named: &FxHashMap<TermId, String>, text: &mut String) {
        let terms = &self.problem.terms;
        let (args, sort) = (terms.args(term), terms.sort(term));
        let infix = |separator| ("(".to_owned(), separator, ")".to_owned());
        let prefix = |head: &str| (format!("{head}("), ",", ")".to_owned());
        let chain = |head: &str| (format!("{head}(").repeat(args.len() - 1), "),", ")".to_owned());
        let (before, separator, after) = match terms.op(term) {
            _ if named.contains_key(&term) => return *text += &named[&term],
            Op::Var(number) => return *text += &format!("V{number}_{}", sort.index()),
            Op::Truth(truth) => return *text += &format!("${truth}"),
            Op::Theory(TheoryOp::Numeral(_)) => {
                return *text += &numeral(
                    self.problem.signature.kind(sort),
                    terms.number(term).expect("a numeral"),
                );
            }
            Op::Theory(TheoryOp::AtMost(bound)) => {
                return *text += &format!("${}", self.model.sizes[terms.sort(args[0])] <= bound);
            }
            op @ (Op::Forall | Op::Exists) => {
                let (variables, body) = terms.binder(term);
                let bindings: Vec<_> =
                    variables.iter().map(|&v| self.binding(&self.term(v), terms.sort(v))).collect();
                let mark = if op == Op::Forall { '!' } else { '?' };
                return *text += &format!(
                    "({mark} [{}] : {})",
                    bindings.join(","),
                    descend(|| self.term(body))
                );
            }
            Op::App(symbol) => {
                let (before, after) = self.call(symbol);
                (before, ",", after)
            }
            Op::Not => ("(~ ".to_owned(), "", ")".to_owned()),
            Op::And => infix(" & "),
            Op::Or => infix(" | "),
            Op::Equal => infix(if terms.sort(args[0]) == SortId::BOOL { " <=> " } else { " = " }),
            Op::Distinct => prefix("$distinct"),
            Op::Ite => prefix("$ite"),
            Op::Theory(TheoryOp::Add) => chain("$sum"),
            Op::Theory(TheoryOp::Multiply) => chain("$product"),
            Op::Theory(TheoryOp::LessEqual) => prefix("$lesseq"),
            Op::Theory(TheoryOp::Divide) if *self.problem.signature.kind(sort) == SortKind::Int => {
                prefix("$quotient_e")
            }
            Op::Theory(TheoryOp::Divide) => prefix("$quotient"),
            Op::Theory(TheoryOp::Widen) => prefix(&self.sort(sort).replace('$', "$to_")),
            Op::Theory(TheoryOp::Floor) => prefix("$to_int"),
            Op::Theory(_) => unreachable!("the only theory sorts are numbers"),
        };
        *text += &before;
        for (position, &arg) in args.iter().enumerate() {
            // The first two operands of a chain share the innermost bracket.
            *text += ["", separator.trim_start_matches(')'), separator][position.min(2)];
            descend(|| self.write_term(arg, named, text));
        }
        *text += &after;
    }
}
