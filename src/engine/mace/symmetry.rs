//! Least-number symmetry breaking, for each inferred sort and across whole tables.
//!
//! Some cells are put in one sequence: constants first, then by their largest argument. Number the
//! elements of a model as that sequence first shows them, as an argument or as a value. Then a cell has
//! a value that no argument has shown only if an earlier cell has the value before it. That holds for
//! any sequence and any model, so the sequence can be extended as the sorts grow.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::encoding::{Encoding, GroundId};
use crate::logic::SortId;
use crate::sat::Lit;

/// The most cells of one sort that join the sequence at one size.
const MAX_CELLS: usize = 256;

struct Step {
    cell: GroundId,
    /// The elements below this were shown as arguments, or pinned, no later than this cell.
    shown: usize,
    /// The largest value that the cell can have.
    ceiling: usize,
    /// For each value, a literal that implies that this cell or an earlier one has it.
    taken: Vec<Lit>,
}

pub struct Symmetry {
    steps: IndexVec<SortId, Vec<Step>>,
    shown: IndexVec<SortId, usize>,
    members: FxHashSet<GroundId>,
}

impl Symmetry {
    /// The sequence of an encoding that has only its pinned constants so far.
    pub fn new(encoding: &Encoding) -> Symmetry {
        Symmetry {
            steps: encoding.named.iter().map(|_| Vec::new()).collect(),
            shown: encoding.named.iter().map(|&pinned| pinned as usize).collect(),
            members: FxHashSet::default(),
        }
    }

    /// Appends the cells that instances have mentioned, and constrains all values that are new.
    pub fn extend(&mut self, encoding: &mut Encoding) {
        let mut cells = Vec::new();
        for (id, ground) in encoding.grounds.iter_enumerated() {
            let is_eligible = encoding.sort(id) != SortId::BOOL && !ground.is_incidental;
            if is_eligible && !self.members.contains(&id) {
                cells.extend(ground.cell_args().map(|args| (args.iter().max().copied(), id, args)));
            }
        }
        cells.sort_unstable();
        let mut room = index_vec![MAX_CELLS; self.steps.len()];
        for (_, cell, args) in cells {
            let symbol = &encoding.signature.symbols[encoding.grounds[cell].symbol];
            let is_settled = encoding.sizes.overflow(symbol.result) == Lit::FALSE
                && self.shown[symbol.result] >= encoding.sizes.current[symbol.result] as usize;
            if is_settled || room[symbol.result] == 0 {
                continue;
            }
            room[symbol.result] -= 1;
            for (&sort, &arg) in symbol.arguments.iter().zip(&args) {
                self.shown[sort] = self.shown[sort].max(arg as usize + 1);
            }
            let (steps, shown) = (&mut self.steps[symbol.result], self.shown[symbol.result]);
            let ceiling = steps.last().map_or(0, |last| last.ceiling + 1).max(shown);
            steps.push(Step { cell, shown, ceiling, taken: Vec::new() });
            self.members.insert(cell);
        }
        self.steps.iter_mut().for_each(|steps| constrain(steps, encoding));
    }

    /// The cells of a sort, if every one of its terms is in the sequence.
    ///
    /// If the sort is then refuted at its size whatever the other sizes are, one of these cells has a
    /// larger value, and the first such has the very next. For the constants of an EPR problem this is
    /// the constraint that they use up the domain (Janota and Suda, section 3.3).
    pub fn all_cells(&self, sort: SortId, encoding: &Encoding) -> Option<Vec<GroundId>> {
        let terms = encoding.grounds.indices().filter(|&id| encoding.sort(id) == sort).count();
        (terms == self.steps[sort].len())
            .then(|| self.steps[sort].iter().map(|step| step.cell).collect())
    }
}

fn constrain(steps: &mut [Step], encoding: &mut Encoding) {
    let mut earlier: &[Lit] = &[];
    for Step { cell, shown, ceiling, taken } in steps {
        let (lits, solver) = (&encoding.grounds[*cell].lits, &mut encoding.solver);
        let taken_earlier = |value: usize| earlier.get(value).copied().unwrap_or(Lit::FALSE);
        for value in taken.len()..lits.len() {
            if value > *shown {
                solver.add([!lits[value], taken_earlier(value - 1)]);
            }
            if value == *ceiling {
                solver.add(lits[..=value].iter().copied());
            }
            // Later cells have seen at least as many arguments, so they ask only about these values.
            let is_asked = (*shown..=*ceiling).contains(&value);
            let lit = if is_asked { solver.fresh() } else { Lit::FALSE };
            solver.add([!lit, taken_earlier(value), lits[value]]);
            taken.push(lit);
        }
        earlier = taken;
    }
}
