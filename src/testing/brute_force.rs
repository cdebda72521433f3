//! The textbook semantics, with no shortcut: every assignment, and every structure.
//!
//! A bit-vector is its unsigned value, and a value of an enumeration the place of its constructor.
//! An array is the number whose digits are its contents. An integer is in two's complement.

use index_vec::IndexVec;

use crate::answer::model::{Element, Model, Table, for_each_tuple, tuple_count};
use crate::logic::{
    BitOp, Op, Problem, Signature, SortId, SortKind, SymbolId, SymbolKind, TermId, TheoryOp,
};

/// Integer symbols and variables take this many values, from 0 on. Any other argument counts as 0.
pub const INTEGERS: u32 = 3;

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
            Op::App(symbol) => self.application(symbol, values()),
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
            Op::Theory(op) => self.operation(op, term, &values()),
        }
    }

    fn application(&self, id: SymbolId, mut args: Vec<Element>) -> Element {
        let symbol = &self.problem.signature.symbols[id];
        if symbol.kind == SymbolKind::Constructor {
            let constructors = self.problem.signature.constructors(symbol.result);
            return constructors.iter().position(|&it| it == id).unwrap() as Element;
        }
        for (arg, &sort) in args.iter_mut().zip(&symbol.arguments) {
            if *arg >= self.sizes[sort] {
                *arg = 0;
            }
        }
        (self.apply)(id, &args)
    }

    fn operation(&self, op: TheoryOp, term: TermId, args: &[Element]) -> Element {
        let Problem { signature, terms, .. } = self.problem;
        let size_of_argument = |position: usize| self.sizes[terms.sort(terms.args(term)[position])];
        let size = self.sizes[terms.sort(term)];
        let integers = || args.iter().map(|&arg| arg as i32);
        match op {
            TheoryOp::Numeral(_) => terms.number(term).unwrap().to_i64().unwrap() as Element,
            TheoryOp::Add => integers().sum::<i32>() as Element,
            TheoryOp::Multiply => integers().product::<i32>() as Element,
            TheoryOp::LessEqual => integers().is_sorted().into(),
            TheoryOp::Divide => {
                (args[0] as i32).checked_div_euclid(args[1] as i32).unwrap_or(0) as Element
            }
            TheoryOp::Is(constructor) => (self.application(constructor, vec![]) == args[0]).into(),
            TheoryOp::Select => args[0] / size.pow(args[1]) % size,
            TheoryOp::Store => {
                let base = size_of_argument(2);
                let weight = base.pow(args[1]);
                args[0] - args[0] / weight % base * weight + args[2] * weight
            }
            TheoryOp::ConstantArray => {
                let SortKind::Array { index, element } = *signature.kind(terms.sort(term)) else {
                    unreachable!("the term is an array")
                };
                (0..self.sizes[index]).map(|place| args[0] * self.sizes[element].pow(place)).sum()
            }
            TheoryOp::Bits(BitOp::Concat) => args[0] * size_of_argument(1) + args[1],
            TheoryOp::Bits(op) => bit_operation(op, args) % size,
            _ => unreachable!("random problems have no {op:?}"),
        }
    }

    fn is_model(&self) -> bool {
        let holds = |body| self.value(body, &mut Vec::new()) == 1;
        self.problem.assertions().all(|formula| holds(formula.body))
            && !(self.problem.has_conjecture() && self.problem.conjectures().all(|f| holds(f.body)))
    }
}

/// The result, before it is cut to its width.
fn bit_operation(op: BitOp, args: &[Element]) -> Element {
    match op {
        BitOp::Not => !args[0],
        BitOp::And => args[0] & args[1],
        BitOp::Or => args[0] | args[1],
        BitOp::Xor => args[0] ^ args[1],
        BitOp::Add => args[0] + args[1],
        BitOp::Multiply => args[0] * args[1],
        BitOp::Divide => args[0].checked_div(args[1]).unwrap_or(Element::MAX),
        BitOp::Remainder => args[0].checked_rem(args[1]).unwrap_or(args[0]),
        BitOp::ShiftLeft => args[0] << args[1],
        BitOp::ShiftRight => args[0] >> args[1],
        BitOp::LessEqual => (args[0] <= args[1]).into(),
        BitOp::Extract(low) => args[0] >> low,
        BitOp::Concat => unreachable!("it depends on the width of its second argument"),
    }
}

/// The size of each sort, given those of the uninterpreted ones in their order.
fn all_sizes(signature: &Signature, mut given: impl Iterator<Item = u32>) -> IndexVec<SortId, u32> {
    let mut sizes = IndexVec::<SortId, u32>::new();
    for sort in signature.sorts.indices() {
        sizes.push(match signature.kind(sort) {
            SortKind::Bool => 2,
            SortKind::Uninterpreted => given.next().unwrap(),
            SortKind::Int => INTEGERS,
            SortKind::BitVector(width) => 1 << width,
            SortKind::Datatype(constructors) => constructors.len() as u32,
            SortKind::Array { index, element } => sizes[*element].pow(sizes[*index]),
            kind => unreachable!("random problems have no {kind:?}"),
        });
    }
    sizes
}

/// The problem has no theories: a [`Model`] numbers their values in its own way.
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
    let sort_count = problem.signature.uninterpreted_sorts().count();
    for_each_tuple(&vec![max - min + 1; sort_count], |excess| {
        let sizes = all_sizes(&problem.signature, excess.iter().map(|excess| min + excess));
        // One digit for each cell of each table.
        let (mut digits, mut first_digit) = (Vec::new(), IndexVec::<SymbolId, usize>::new());
        for symbol in symbols {
            first_digit.push(digits.len());
            if symbol.kind != SymbolKind::Constructor {
                let cells = tuple_count(symbol.arguments.iter().map(|&sort| sizes[sort]));
                digits.extend((0..cells).map(|_| sizes[symbol.result]));
            }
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
