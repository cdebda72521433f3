//! The table cells at one size, their variables, and least-number symmetry breaking over all of them.
//!
//! The argument for the symmetry clauses is that of `tables::symmetry`.

use index_vec::IndexVec;

use crate::answer::model::{Element, Model, Table, for_each_tuple};
use crate::logic::{Signature, SortId, SymbolId};
use crate::sat::cdcl::trace::Origin;
use crate::sat::cdcl::{ClauseRef, Lit, Sat, Var};
use crate::search::Work;

/// The value of a cell or term that has none yet.
pub const OPEN: u8 = u8::MAX;

pub struct Cells {
    pub size: u32,
    /// Each table is a range of cells, in row-major order.
    pub first: IndexVec<SymbolId, u32>,
    /// The values that propagation has taken note of.
    pub values: Vec<u8>,
    /// For each cell, the first of its variables, and whether it is a predicate's, which has only one.
    variables: Vec<(Var, bool)>,
    /// For each variable of a cell, that cell.
    owners: Vec<u32>,
    /// For each cell of a unary or binary table, its last argument and then the other, if any.
    coordinates: Vec<[u8; 2]>,
    /// Constants first, then by the largest argument, each with that argument.
    order: Vec<(Option<Element>, u32)>,
}

fn coordinates(args: &[Element]) -> [u8; 2] {
    match *args {
        [only] => [only as u8, OPEN],
        [row, column] => [column as u8, row as u8],
        _ => [OPEN; 2],
    }
}

impl Cells {
    /// Adds the variables and clauses to `sat`. Returns also a clause that is false already.
    pub fn new(signature: &Signature, size: u32, sat: &mut Sat) -> (Cells, Option<ClauseRef>) {
        let (mut first, mut all) = (IndexVec::new(), Vec::new());
        for symbol in &signature.symbols {
            first.push(all.len() as u32);
            for_each_tuple(&vec![size; symbol.arity()], |args| all.push((symbol, args.to_vec())));
        }
        let mut order: Vec<_> = all
            .iter()
            .zip(0..)
            .map(|((_, args), cell)| (args.iter().max().copied(), cell))
            .collect();
        order.sort_unstable();
        let mut cells = Cells {
            size,
            first,
            values: vec![OPEN; all.len()],
            variables: vec![(Var::new(0), false); all.len()],
            coordinates: all.iter().map(|(_, args)| coordinates(args)).collect(),
            owners: vec![u32::MAX; sat.variable_count()],
            order,
        };
        for &(_, cell) in &cells.order {
            let is_predicate = all[cell as usize].0.is_predicate();
            cells.variables[cell as usize] = (Var::new(sat.variable_count()), is_predicate);
            for _ in 0..if is_predicate { 1 } else { size } {
                sat.fresh();
                cells.owners.push(cell);
            }
        }

        let mut clauses = Vec::new();
        // For each sort: how many elements arguments have shown, and which values earlier cells have.
        let mut shown: IndexVec<SortId, u32> = signature.sorts.iter().map(|_| 0).collect();
        let mut taken: IndexVec<SortId, Vec<Lit>> =
            shown.iter().map(|_| vec![Lit::FALSE; size as usize]).collect();
        for &(_, cell) in cells.order.iter().filter(|&&(_, cell)| !cells.is_predicate(cell)) {
            let (symbol, args) = &all[cell as usize];
            symbol
                .arguments
                .iter()
                .zip(args)
                .for_each(|(&sort, &arg)| shown[sort] = shown[sort].max(arg + 1));
            clauses.push((0..size as u8).map(|value| cells.lit(cell, value)).collect());
            let taken = &mut taken[symbol.result];
            for value in (shown[symbol.result] as usize + 1..size as usize).rev() {
                let (lit, before) = (cells.lit(cell, value as u8 - 1), taken[value - 1]);
                clauses.push(vec![!cells.lit(cell, value as u8), before]);
                let now = sat.fresh();
                clauses.extend([vec![!now, before, lit], vec![now, !before], vec![now, !lit]]);
                taken[value - 1] = now;
            }
        }
        let conflict = clauses.iter_mut().find_map(|clause| sat.add(clause, Origin::VALID, 0));
        (cells, conflict)
    }

    pub fn is_predicate(&self, cell: u32) -> bool {
        self.variables[cell as usize].1
    }

    /// Says that `cell` has `value`.
    #[inline]
    pub fn lit(&self, cell: u32, value: u8) -> Lit {
        match self.variables[cell as usize] {
            (variable, true) => Lit::positive(variable).signed(value == 1),
            (first, false) => Lit::positive(first + usize::from(value)),
        }
    }

    /// The cell that `lit` is about, a value, and whether the cell has it. A predicate's always does.
    #[inline]
    pub fn meaning(&self, lit: Lit) -> Option<(u32, u8, bool)> {
        let cell = self.owners.get(lit.var().index()).copied().filter(|&cell| cell != u32::MAX)?;
        Some(match self.variables[cell as usize] {
            (_, true) => (cell, lit.is_positive().into(), true),
            (first, false) => (cell, (lit.var().index() - first.index()) as u8, lit.is_positive()),
        })
    }

    /// The number of the row or column that starts at the cell `first`.
    pub fn line(first: u32, stride: u32) -> u32 {
        2 * first + u32::from(stride > 1)
    }

    /// The lines that a cell of a unary or binary table lies on, each with its place there.
    pub fn lines_through(&self, cell: u32) -> impl Iterator<Item = (u32, u8)> + use<> {
        let strides = [1, self.size].into_iter().zip(self.coordinates[cell as usize]);
        let known = strides.filter(|&(_, place)| place != OPEN);
        known.map(move |(stride, place)| {
            (Cells::line(cell - stride * u32::from(place), stride), place)
        })
    }

    /// The least value left for the most constrained open cell among the elements that are in use.
    /// On lattice problems this order is three times as fast as one by activity in conflicts.
    pub fn choose(&self, sat: &mut Sat) -> Option<Lit> {
        let value = |cell: u32| Some(self.values[cell as usize]).filter(|&value| value != OPEN);
        let mut open = self.order.iter().filter(|&&(_, cell)| value(cell).is_none()).peekable();
        let &&(band, first) = open.peek()?;
        let results = (0..self.values.len() as u32).filter(|&cell| !self.is_predicate(cell));
        let in_use = results.filter_map(value).max().map(Element::from).max(band);
        let choices = |cell: u32| {
            let values = 0..if self.is_predicate(cell) { 2 } else { self.size as u8 };
            values.map(move |value| self.lit(cell, value)).filter(|&lit| sat.value(lit).is_none())
        };
        let mut work = self.values.len() as Work / 4;
        let candidates =
            open.take_while(|entry| band.is_some() && entry.0 <= in_use).map(|entry| entry.1);
        let candidates = candidates.inspect(|_| work += Work::from(self.size) / 6);
        let choice =
            choices(candidates.min_by_key(|&cell| choices(cell).count()).unwrap_or(first)).next();
        sat.work += work;
        choice
    }

    pub fn model(&self, signature: &Signature) -> Model {
        let mut model = Model::trivial(signature);
        signature.uninterpreted_sorts().for_each(|sort| model.sizes[sort] = self.size);
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let mut values =
                self.values[self.first[id] as usize..].iter().map(|&value| Element::from(value));
            let next = |_: &[Element]| values.next().expect("a value for each cell");
            model.tables[id] = Table::tabulate(&vec![self.size; symbol.arity()], next);
        }
        model
    }
}
