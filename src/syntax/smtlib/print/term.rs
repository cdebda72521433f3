//! Prints terms in SMT-LIB, with a `let` for each subterm that is used more than once.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::{Dialect, Printer};
use crate::logic::{BitOp, Op, SortKind, TermId, TheoryOp, descend};

impl Printer<'_> {
    pub(super) fn term(&self, term: TermId) -> String {
        let shared = self.problem.terms.shared_subterms(term);
        let (mut text, mut named) = (String::new(), FxHashSet::default());
        for &subterm in &shared {
            _ = write!(text, "(let (({} ", self.abbreviation(subterm));
            self.write_term(subterm, &named, &mut text);
            text += ")) ";
            named.insert(subterm);
        }
        self.write_term(term, &named, &mut text);
        text + &")".repeat(shared.len())
    }

    fn abbreviation(&self, term: TermId) -> String {
        self.spelling.local(format!("_let_{}", term.index()))
    }

    fn write_term(&self, term: TermId, named: &FxHashSet<TermId>, text: &mut String) {
        let terms = &self.problem.terms;
        match terms.op(term) {
            _ if named.contains(&term) => *text += &self.abbreviation(term),
            _ if terms.args(term).is_empty() => *text += &self.head(term),
            Op::Forall | Op::Exists => {
                let (variables, body) = terms.binder(term);
                let declare =
                    |&v: &TermId| format!("({} {})", self.head(v), self.sort(terms.sort(v)));
                let variables = variables.iter().map(declare).collect::<Vec<_>>().join(" ");
                _ = write!(
                    text,
                    "({} ({variables}) {})",
                    self.head(term),
                    descend(|| self.term(body))
                );
            }
            Op::Theory(TheoryOp::AtMost(bound)) => {
                _ = write!(
                    text,
                    "(_ fmf.card {} {bound})",
                    self.sort(terms.sort(terms.args(term)[0]))
                );
            }
            _ => {
                _ = write!(text, "({}", self.head(term));
                for &arg in terms.args(term) {
                    text.push(' ');
                    descend(|| self.write_term(arg, named, text));
                }
                text.push(')');
            }
        }
    }

    fn head(&self, term: TermId) -> String {
        let (terms, sort) = (&self.problem.terms, self.problem.terms.sort(term));
        let kind = self.problem.signature.kind(sort);
        let word = match terms.op(term) {
            Op::Var(number) => return self.spelling.variable(number, sort),
            Op::App(symbol) => return self.function(symbol),
            Op::Truth(truth) => return truth.to_string(),
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Equal => "=",
            Op::Distinct => "distinct",
            Op::Ite => "ite",
            Op::Forall => "forall",
            Op::Exists => "exists",
            Op::Theory(op) => match op {
                TheoryOp::Numeral(_) => {
                    return self.number(sort, terms.number(term).expect("a numeral"));
                }
                TheoryOp::Add => "+",
                TheoryOp::Multiply => "*",
                TheoryOp::LessEqual => "<=",
                TheoryOp::Divide if *kind == SortKind::Int => "div",
                TheoryOp::Divide => "/",
                TheoryOp::Widen => "to_real",
                TheoryOp::Floor => "to_int",
                TheoryOp::Select => "select",
                TheoryOp::Store => "store",
                TheoryOp::ConstantArray => return format!("(as const {})", self.sort(sort)),
                TheoryOp::Is(constructor) if self.dialect == Dialect::Nunchaku => {
                    return format!("is-{}", self.name(constructor));
                }
                TheoryOp::Is(constructor) => return format!("(_ is {})", self.name(constructor)),
                TheoryOp::AtMost(_) => "fmf.card",
                TheoryOp::Bits(op) => return bit_operator(op, kind),
            },
        };
        word.to_owned()
    }
}

fn bit_operator(op: BitOp, result: &SortKind) -> String {
    let word = match op {
        BitOp::Not => "bvnot",
        BitOp::And => "bvand",
        BitOp::Or => "bvor",
        BitOp::Xor => "bvxor",
        BitOp::Add => "bvadd",
        BitOp::Multiply => "bvmul",
        BitOp::Divide => "bvudiv",
        BitOp::Remainder => "bvurem",
        BitOp::ShiftLeft => "bvshl",
        BitOp::ShiftRight => "bvlshr",
        BitOp::LessEqual => "bvule",
        BitOp::Concat => "concat",
        BitOp::Extract(low) => {
            return format!("(_ extract {} {low})", u32::from(low) + result.width() - 1);
        }
    };
    word.to_owned()
}
