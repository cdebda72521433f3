//! Prints a random problem of the tests as a script, so that a failure can be run again.

use super::Printer;
use crate::logic::{SortId, SortKind, SymbolKind, TermId};

impl Printer<'_> {
    /// Declares only the symbols that occur. The datatypes must be enumerations.
    pub fn script(&self) -> String {
        let (signature, terms) = (&self.problem.signature, &self.problem.terms);
        let mut text = String::new();
        for sort in signature.sorts.indices() {
            match signature.kind(sort) {
                SortKind::Uninterpreted => {
                    text += &format!("(declare-sort {} 0)\n", self.sort(sort))
                }
                SortKind::Datatype(constructors) => {
                    let list: String =
                        constructors.iter().map(|&it| format!("({})", self.name(it))).collect();
                    text += &format!("(declare-datatype {} ({list}))\n", self.sort(sort));
                }
                _ => {}
            }
        }
        let subterms = terms.subterms(self.problem.formulas.iter().map(|formula| formula.body));
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let occurs = subterms.iter().any(|&term| terms.head(term) == Some(id));
            if occurs && symbol.kind != SymbolKind::Constructor {
                let (name, result) = (self.name(id), self.sort(symbol.result));
                let arguments = self.sorts(&symbol.arguments);
                text += &format!("(declare-fun {name} ({arguments}) {result})\n");
            }
        }
        for formula in self.problem.assertions() {
            text += &format!("(assert {})\n", self.term(formula.body));
        }
        let goals: Vec<TermId> = self.problem.conjectures().map(|formula| formula.body).collect();
        if !goals.is_empty() {
            let goals: Vec<String> = goals.into_iter().map(|goal| self.term(goal)).collect();
            text += &format!("(assert (not (and true {})))\n", goals.join(" "));
        }
        text + "(check-sat)\n"
    }

    fn sorts(&self, sorts: &[SortId]) -> String {
        sorts.iter().map(|&sort| self.sort(sort)).collect::<Vec<_>>().join(" ")
    }
}
