//! Between the shared terms of the rest of the program and the flat terms of this engine.
//!
//! An operator of a theory becomes an uninterpreted symbol at each of its types. That forgets its
//! meaning, so a refutation stands but a saturation does not. For an ordering that compares from
//! right to left, the flat terms have their arguments reversed.

use rustc_hash::FxHashMap;

use super::term::{self, Head, MAX_CELLS, Term, TermCell, arguments, close, sides};
use crate::logic::{Literal, Op, Signature, SortId, SymbolId, TermId, Terms};

pub struct TermTranslator {
    pub signature: Signature,
    /// For what is exported. If there are operators of theories, it must know their numerals.
    pub terms: Terms,
    reverses_arguments: bool,
    /// By the sorts of the arguments, and then that of the result.
    symbols_of_operators: FxHashMap<(Op, Vec<SortId>), SymbolId>,
    operators: FxHashMap<SymbolId, Op>,
}

impl TermTranslator {
    pub fn new(signature: Signature, terms: Terms, reverses_arguments: bool) -> TermTranslator {
        let (symbols_of_operators, operators) = Default::default();
        TermTranslator { signature, terms, reverses_arguments, symbols_of_operators, operators }
    }

    /// `None` if the clause is too large, or has a formula where a term should be.
    pub fn import(&mut self, terms: &Terms, literals: &[Literal]) -> Option<Vec<TermCell>> {
        let mut cells = Vec::new();
        for literal in literals {
            let start = cells.len();
            self.import_term(terms, literal.atom, &mut cells)?;
            cells[start].head = cells[start].head.with_sign(literal.positive);
        }
        Some(cells)
    }

    fn import_term(
        &mut self,
        terms: &Terms,
        term: TermId,
        cells: &mut Vec<TermCell>,
    ) -> Option<()> {
        let (start, mut args) = (cells.len(), terms.owned_args(term));
        if start >= MAX_CELLS || args.iter().any(|&arg| terms.sort(arg) == SortId::BOOL) {
            return None;
        }
        let head = match terms.op(term) {
            Op::Var(number) if terms.sort(term) != SortId::BOOL => Head::variable(number as usize),
            Op::Equal => Head::equality(terms.sort(args[0])),
            Op::App(symbol) => Head::of(symbol),
            Op::Theory(_) => Head::of(self.symbol_of_operator(terms, term)),
            _ => return None,
        };
        cells.push(TermCell::leaf(head));
        if self.reverses_arguments {
            args.reverse();
        }
        for arg in args {
            self.import_term(terms, arg, cells)?;
        }
        close(cells, start);
        Some(())
    }

    fn symbol_of_operator(&mut self, terms: &Terms, term: TermId) -> SymbolId {
        let parts = terms.args(term).iter().chain([&term]);
        let key = (terms.op(term), parts.map(|&part| terms.sort(part)).collect());
        *self.symbols_of_operators.entry(key).or_insert_with_key(|(op, sorts)| {
            let arguments = sorts[..sorts.len() - 1].to_vec();
            let symbol = self.signature.introduce("operator", arguments, terms.sort(term));
            self.operators.insert(symbol, *op);
            symbol
        })
    }

    pub fn export(&mut self, clause: &[TermCell]) -> Vec<Literal> {
        term::literals(clause).map(|literal| self.export_literal(literal)).collect()
    }

    fn export_literal(&mut self, literal: &Term) -> Literal {
        let head = literal[0].head;
        let atom = if head.is_equality() {
            let (left, right) = sides(literal);
            let [left, right] = [left, right].map(|it| self.export_term(it, head.sort_of_sides()));
            self.terms.equal(left, right)
        } else {
            self.export_term(literal, SortId::BOOL)
        };
        Literal { atom, positive: head.is_positive() }
    }

    fn export_term(&mut self, term: &Term, sort: SortId) -> TermId {
        let head = term[0].head;
        if head.is_variable() {
            return self.terms.variable(head.index() as u32, sort);
        }
        let symbol = head.symbol();
        let mut parts: Vec<&Term> = arguments(term).collect();
        if self.reverses_arguments {
            parts.reverse();
        }
        let mut args = Vec::with_capacity(parts.len());
        for (position, part) in parts.into_iter().enumerate() {
            args.push(self.export_term(part, self.signature.symbols[symbol].arguments[position]));
        }
        let op = self.operators.get(&symbol).copied().unwrap_or(Op::App(symbol));
        self.terms.make(op, &args, sort)
    }
}
