//! Prints numbers, and the functions that no finite table describes, as typed TPTP.

use std::fmt::Write;

use super::Printer;
use crate::answer::model::{Element, Model, Node, NodeId};
use crate::logic::{
    Op, Problem, Rational, Signature, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms,
    TheoryOp, descend,
};
use crate::syntax::smtlib::print as smtlib;
use crate::syntax::tptp::notation::{apart, atom, numeral, plain_type, quote};
use crate::syntax::tptp::print::term::{self, Call, Vocabulary};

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
        let Call { before, after } = self.call(symbol);
        format!("! [{bindings}] : ( {before}{}{after} {relation} {body} )", parameters.join(","))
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

    fn term(&self, term: TermId) -> String {
        let name = |shared: TermId| atom(&apart(format!("let {}", shared.index()), &self.taken));
        term::text_with_sharing(self, term, &name)
    }
}

impl Vocabulary for Printer<'_> {
    fn signature(&self) -> &Signature {
        &self.problem.signature
    }

    fn terms(&self) -> &Terms {
        &self.problem.terms
    }

    fn is_typed(&self) -> bool {
        self.typed
    }

    fn sort(&self, sort: SortId) -> String {
        plain_type(&self.problem.signature, sort)
    }

    fn variable(&self, variable: TermId) -> String {
        let Op::Var(number) = self.problem.terms.op(variable) else { unreachable!("a variable") };
        format!("V{number}_{}", self.problem.terms.sort(variable).index())
    }

    /// The only auxiliary functions are those that give the results of divisions by zero.
    fn call(&self, symbol: SymbolId) -> Call {
        let declared = &self.problem.signature.symbols[symbol];
        let operation = match (declared.kind, declared.name.split(' ').next()) {
            (SymbolKind::DistinctObject, _) => return Call::new(&quote(&declared.name, '"'), 0),
            (SymbolKind::Auxiliary, Some(operation)) if declared.arity() > 0 => match operation {
                "div" => "$quotient_e",
                "mod" => "$remainder_e",
                "/" => "$quotient",
                _ => operation,
            },
            _ => return Call::new(&atom(&declared.name), declared.arity()),
        };
        let zero = numeral(self.problem.signature.kind(declared.arguments[0]), &Rational::ZERO);
        Call { before: format!("{operation}("), after: format!(",{zero})") }
    }

    /// A bound on a size is printed as its truth value.
    fn foreign(&self, term: TermId) -> Call {
        let terms = &self.problem.terms;
        let Op::Theory(TheoryOp::AtMost(bound)) = terms.op(term) else {
            unreachable!("the only theory sorts are numbers");
        };
        let size = self.model.sizes[terms.sort(terms.args(term)[0])];
        Call::new(if size <= bound { "$true" } else { "$false" }, 0)
    }
}
