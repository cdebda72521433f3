//! The textbook semantics, with no shortcut: every assignment, and every structure.

use index_vec::IndexVec;

use crate::answer::model::{Element, Model, Table, for_each_tuple, tuple_count};
use crate::logic::{Op, Problem, SortId, SymbolId, TermId};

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

/// Visits the structures with every size in `min..=max`. Returns whether no sizes had too many structures.
fn visit_structures(
    problem: &Problem,
    min: u32,
    max: u32,
    mut visit: impl FnMut(&Structure),
) -> bool {
    const MAX_STRUCTURES: u64 = 5000;
    let symbols = &problem.signature.symbols;
    let mut is_complete = true;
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
            is_complete = false;
            return;
        }
        for_each_tuple(&digits, |cells| {
            let apply = |symbol: SymbolId, args: &[Element]| {
                let sorts = symbols[symbol].arguments.iter();
                let cell = sorts.zip(args).fold(0, |cell, (&sort, arg)| cell * sizes[sort] + arg);
                cells[first_digit[symbol] + cell as usize]
            };
            visit(&Structure { problem, sizes: &sizes, apply: &apply });
        });
    });
    is_complete
}

/// Whether there is a model with every size in `min..=max`; `None` if there are too many structures.
pub fn has_model(problem: &Problem, min: u32, max: u32) -> Option<bool> {
    let mut found = false;
    let is_complete = visit_structures(problem, min, max, |it| found = found || it.is_model());
    (found || is_complete).then_some(found)
}

/// The models with every size in `min..=max`, unless there are too many structures.
pub fn all_models(problem: &Problem, min: u32, max: u32) -> Option<Vec<Model>> {
    let mut models = Vec::new();
    visit_structures(problem, min, max, |_| {}).then_some(())?;
    visit_structures(problem, min, max, |structure| {
        if structure.is_model() {
            let mut model = Model { sizes: structure.sizes.clone(), ..Model::default() };
            for (id, symbol) in problem.signature.symbols.iter_enumerated() {
                let sizes = model.sizes_of(&symbol.arguments);
                model.tables.push(Table::tabulate(&sizes, |args| (structure.apply)(id, args)));
            }
            models.push(model);
        }
    });
    Some(models)
}

/// The model as one sequence, so that the canonical order of models is the order of sequences.
/// The sorts of a random problem are in the order of their names.
pub fn reading(problem: &Problem, model: &Model) -> Vec<u32> {
    let mut sequence = Vec::from_iter(model.size(&problem.signature));
    sequence.extend(&model.sizes);
    let mut symbols: Vec<_> = problem.signature.symbols.iter().zip(&model.tables).collect();
    symbols.sort_by_key(|(symbol, _)| (symbol.arity(), &symbol.name));
    for (symbol, table) in symbols {
        for_each_tuple(&model.sizes_of(&symbol.arguments), |args| sequence.push(table.get(args)));
    }
    sequence
}

/// The least reading of any isomorphic model, for sizes up to 3.
pub fn least_relabelling(problem: &Problem, model: &Model) -> Vec<u32> {
    const PERMUTATIONS: [[u32; 3]; 6] =
        [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]];
    let mut counts: Vec<u32> = model.sizes.iter().map(|&size| (1..=size).product()).collect();
    counts[SortId::BOOL.index()] = 1;
    let mut readings = Vec::new();
    for_each_tuple(&counts, |choice| {
        let permutation = |sort: SortId| PERMUTATIONS[choice[sort.index()] as usize];
        let mut image = model.clone();
        for (symbol, table) in problem.signature.symbols.iter().zip(&mut image.tables) {
            let source =
                |i: usize, element: Element| permutation(symbol.arguments[i])[element as usize];
            let result =
                |value| permutation(symbol.result).iter().position(|&e| e == value).unwrap();
            *table =
                table.renamed(&model.sizes_of(&symbol.arguments), source, |v| result(v) as Element);
        }
        readings.push(reading(problem, &image));
    });
    readings.into_iter().min().unwrap()
}
