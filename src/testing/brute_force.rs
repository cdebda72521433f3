//! The textbook semantics, with no shortcut: every assignment, and every structure.

use index_vec::IndexVec;

use crate::logic::{Op, Problem, SortId, SymbolId, TermId};
use crate::model::{Element, Model, for_each_tuple, tuple_count};

struct Structure<'a> {
    problem: &'a Problem,
    sizes: &'a IndexVec<SortId, u32>,
    apply: &'a dyn Fn(SymbolId, &[Element]) -> Element,
}

impl Structure<'_> {
    fn value(&self, term: TermId, scope: &mut Vec<(TermId, Element)>) -> Element {
        let terms = &self.problem.terms;
        let mut values =
            || terms.args(term).iter().map(|&a| self.value(a, scope)).collect::<Vec<_>>();
        match terms.op(term) {
            Op::Var(_) => scope.iter().rfind(|binding| binding.0 == term).unwrap().1,
            Op::App(symbol) => (self.apply)(symbol, &values()),
            Op::Truth(truth) => truth.into(),
            Op::Not => 1 - values()[0],
            Op::And => values().into_iter().min().unwrap(),
            Op::Or => values().into_iter().max().unwrap(),
            Op::Equal => values().windows(2).all(|pair| pair[0] == pair[1]).into(),
            Op::Distinct => {
                let values = values();
                (0..values.len()).all(|i| !values[..i].contains(&values[i])).into()
            }
            Op::Ite => {
                let values = values();
                if values[0] == 1 { values[1] } else { values[2] }
            }
            op @ (Op::Forall | Op::Exists) => {
                let (variables, body) = terms.binder(term);
                let sizes: Vec<u32> =
                    variables.iter().map(|&v| self.sizes[terms.sort(v)]).collect();
                let mut truths = Vec::new();
                for_each_tuple(&sizes, |tuple| {
                    scope.extend(variables.iter().copied().zip(tuple.iter().copied()));
                    truths.push(self.value(body, scope));
                    scope.truncate(scope.len() - tuple.len());
                });
                if op == Op::Forall { !truths.contains(&0) } else { truths.contains(&1) }.into()
            }
            Op::Theory(_) => unreachable!("random problems have no theories"),
        }
    }

    fn is_model(&self) -> bool {
        let holds = |body| self.value(body, &mut Vec::new()) == 1;
        self.problem.assertions().all(|formula| holds(formula.body))
            && !(self.problem.has_conjecture() && self.problem.conjectures().all(|f| holds(f.body)))
    }
}

pub fn is_model(problem: &Problem, model: &Model) -> bool {
    let apply = |symbol: SymbolId, args: &[Element]| model.tables[symbol].get(args);
    Structure { problem, sizes: &model.sizes, apply: &apply }.is_model()
}

/// Whether there is a model with every size in `min..=max`; `None` if there are too many structures.
pub fn has_model(problem: &Problem, min: u32, max: u32) -> Option<bool> {
    const MAX_STRUCTURES: u64 = 5000;
    let symbols = &problem.signature.symbols;
    let (mut found, mut skipped) = (false, false);
    for_each_tuple(&vec![max - min + 1; problem.signature.sorts.len() - 1], |excess| {
        let sizes: IndexVec<SortId, u32> =
            [2].into_iter().chain(excess.iter().map(|e| min + e)).collect();
        // One digit for each cell of each table.
        let (mut digits, mut first_digit) = (Vec::new(), IndexVec::<SymbolId, usize>::new());
        for symbol in symbols {
            first_digit.push(digits.len());
            let cells = tuple_count(symbol.arguments.iter().map(|&sort| sizes[sort]));
            digits.extend((0..cells).map(|_| sizes[symbol.result]));
        }
        if tuple_count(digits.iter().copied()) > MAX_STRUCTURES {
            skipped = true;
            return;
        }
        for_each_tuple(&digits, |cells| {
            let apply = |symbol: SymbolId, args: &[Element]| {
                let sorts = symbols[symbol].arguments.iter();
                let cell = sorts.zip(args).fold(0, |cell, (&sort, arg)| cell * sizes[sort] + arg);
                cells[first_digit[symbol] + cell as usize]
            };
            found = found || Structure { problem, sizes: &sizes, apply: &apply }.is_model();
        });
    });
    (found || !skipped).then_some(found)
}
