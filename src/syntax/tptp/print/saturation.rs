//! Prints a saturation: its ordering in comments, and then its clauses.
//!
//! ```text
//! % Ordering: KBO, arguments from left to right
//! % Symbol: weight 1, level 0, wrap
//! cnf(c1,plain,~ p(X0) | p(wrap(X0)),unknown,[selected]).
//! ```
//!
//! The symbols stand in descending precedence. `[selected]` marks a clause whose first literal is.

use std::cmp::Reverse;
use std::fmt::Write;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::term::{self, Call, Vocabulary, declaration, type_formulas};
use crate::answer::saturation::{OrderingKind, SaturatedClause, Saturation, SymbolOrder};
use crate::logic::{
    Language, Literal, Op, Problem, Signature, SortId, SymbolId, SymbolKind, TermId, Terms,
};
use crate::syntax::tptp::notation::{apart, atom, plain_type, quote, without_controls};

pub const ORDERING: &str = "% Ordering: ";
pub const SYMBOL: &str = "% Symbol: ";
pub const SELECTED: &str = "[selected]";

/// Spells the terms over a signature so that no two sorts or symbols look alike.
pub struct Spelling<'a> {
    signature: &'a Signature,
    terms: &'a Terms,
    is_typed: bool,
    pub sorts: IndexVec<SortId, String>,
    pub symbols: IndexVec<SymbolId, String>,
}

impl<'a> Spelling<'a> {
    /// A name depends only on those before it, so it stays when the signature gets more symbols.
    pub fn new(problem: &Problem, signature: &'a Signature, terms: &'a Terms) -> Self {
        let mut taken = FxHashSet::from_iter([String::new()]);
        let mut unused = |name: &str| {
            let name = apart(without_controls(name), &taken);
            taken.insert(name.clone());
            atom(&name)
        };
        let sorts = signature.sorts.iter_enumerated().map(|(sort, name)| {
            let plain = plain_type(signature, sort);
            if plain.starts_with('$') { plain } else { unused(name) }
        });
        let sorts: IndexVec<SortId, String> = sorts.collect();
        let symbols = signature.symbols.iter().map(|symbol| match symbol.kind {
            SymbolKind::DistinctObject => quote(&symbol.name, '"'),
            _ => unused(&symbol.name),
        });
        let is_typed = problem.language != Language::UntypedTptp || sorts.len() > 2;
        Spelling { signature, terms, is_typed, sorts, symbols: symbols.collect() }
    }

    pub fn term(&self, term: TermId) -> String {
        term::text(self, term)
    }

    pub fn literal(&self, Literal { atom, positive }: Literal) -> String {
        match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Equal, &[left, right]) => {
                let relation = if positive { "=" } else { "!=" };
                format!("{} {relation} {}", self.term(left), self.term(right))
            }
            _ => format!("{}{}", if positive { "" } else { "~ " }, self.term(atom)),
        }
    }

    fn declarations(&self) -> String {
        let sorts = self.sorts.iter().filter(|name| !name.starts_with('$'));
        let mut lines: Vec<String> = sorts.map(|name| format!("{name}: $tType")).collect();
        for (symbol, name) in self.signature.symbols.iter().zip(&self.symbols) {
            let arguments: Vec<String> = symbol.arguments.iter().map(|&it| self.sort(it)).collect();
            if symbol.kind != SymbolKind::DistinctObject || self.sorts[symbol.result] != "$i" {
                lines.push(declaration(name, &arguments, &self.sorts[symbol.result]));
            }
        }
        type_formulas(&lines)
    }

    fn clause(
        &self,
        number: usize,
        SaturatedClause { clause, selected }: &SaturatedClause,
    ) -> String {
        let mut literals: Vec<String> =
            clause.literals.iter().map(|&it| self.literal(it)).collect();
        literals[..=selected.unwrap_or(0)].rotate_right(1);
        let disjunction = literals.join(" | ");
        let mark = if selected.is_some() { format!(",unknown,{SELECTED}") } else { String::new() };
        if !self.is_typed {
            return format!("cnf(c{number},plain,{disjunction}{mark}).\n");
        }
        let subterms = self.terms.subterms(clause.atoms()).into_iter();
        let variables = subterms.filter(|&term| self.terms.is_variable(term));
        let bindings: Vec<String> =
            variables.map(|it| self.binding(&self.variable(it), self.terms.sort(it))).collect();
        let prefix = if bindings.is_empty() {
            String::new()
        } else {
            format!("! [{}] : ", bindings.join(","))
        };
        format!("tff(c{number},plain,{prefix}({disjunction}){mark}).\n")
    }
}

impl Vocabulary for Spelling<'_> {
    fn signature(&self) -> &Signature {
        self.signature
    }

    fn terms(&self) -> &Terms {
        self.terms
    }

    fn is_typed(&self) -> bool {
        self.is_typed
    }

    fn sort(&self, sort: SortId) -> String {
        self.sorts[sort].clone()
    }

    /// Within a clause, a number names one variable.
    fn variable(&self, variable: TermId) -> String {
        let Op::Var(number) = self.terms.op(variable) else { unreachable!("it is a variable") };
        format!("X{number}")
    }

    fn call(&self, symbol: SymbolId) -> Call {
        Call::new(&self.symbols[symbol], self.signature.symbols[symbol].arity())
    }

    fn foreign(&self, _: TermId) -> Call {
        unreachable!("clauses have no theories")
    }
}

/// What follows [`ORDERING`].
pub fn ordering_name(kind: OrderingKind, is_right_to_left: bool) -> String {
    let kind = match kind {
        OrderingKind::Kbo => "KBO",
        OrderingKind::Lpo => "LPO",
    };
    let direction = if is_right_to_left { "right to left" } else { "left to right" };
    format!("{kind}, arguments from {direction}")
}

/// The comments that state the ordering.
pub fn ordering(saturation: &Saturation, spelling: &Spelling) -> String {
    let ordering = &saturation.ordering;
    let mut text =
        format!("{ORDERING}{}\n", ordering_name(ordering.kind, ordering.is_right_to_left));
    let mut symbols: Vec<_> = ordering.symbols.iter().zip(&spelling.symbols).collect();
    symbols.sort_by_key(|(order, _)| Reverse(order.precedence));
    for (SymbolOrder { weight, level, .. }, name) in symbols {
        let _ = writeln!(text, "{SYMBOL}weight {weight}, level {level}, {name}");
    }
    text
}

pub fn saturation(problem: &Problem, saturation: &Saturation) -> String {
    let spelling = Spelling::new(problem, &saturation.signature, &saturation.terms);
    let mut text = ordering(saturation, &spelling);
    if spelling.is_typed {
        text += &spelling.declarations();
    }
    for (number, clause) in (1..).zip(&saturation.clauses) {
        text += &spelling.clause(number, clause);
    }
    text
}
