//! Whether a structure can be the leader of its isomorphism class: the one whose values, read in the
//! order of search, come first.
//!
//! The test looks for a relabelling that reads smaller. It hands out labels in ascending order, as
//! the cells call for them: an argument's label may go to any element, and a value takes the least
//! that is free. An open cell ends a comparison, so a partial structure is rejected only if all its
//! completions would be.

use index_vec::IndexVec;

use super::cells::{Cells, OPEN};
use crate::logic::{SortId, descend};
use crate::stop::{Stop, Stopped};

/// The branches that the test of a partial structure may take before it lets the structure pass.
const PATIENCE: u64 = 2000;

enum Finding {
    Smaller,
    /// A relabelling reads the same: its siblings can find nothing that the identity's have not.
    Symmetry,
    Nothing,
    OutOfPatience,
}

pub struct LeaderTest<'a> {
    stop: &'a Stop,
    /// For each sort, the element that holds each label so far.
    holders: IndexVec<SortId, Vec<u8>>,
    /// For each sort, the label of each element.
    labels: IndexVec<SortId, [u8; 64]>,
    /// The sort of each label that was handed out.
    trail: Vec<SortId>,
    /// For each sort and element, the smaller elements that it can be swapped with, as bits.
    twins: IndexVec<SortId, Vec<u64>>,
    patience: u64,
}

impl<'a> LeaderTest<'a> {
    /// The elements of the sorts that are not `is_free` keep their labels.
    pub fn new(cells: &Cells, is_free: impl Fn(SortId) -> bool, stop: &'a Stop) -> Self {
        let mut test = LeaderTest {
            stop,
            holders: cells.sizes.iter().map(|_| Vec::new()).collect(),
            labels: cells.sizes.iter().map(|_| [OPEN; 64]).collect(),
            trail: Vec::new(),
            twins: cells.sizes.iter().map(|&size| vec![0; size as usize]).collect(),
            patience: 0,
        };
        for (sort, &size) in cells.sizes.iter_enumerated().filter(|(sort, _)| !is_free(*sort)) {
            (0..size).for_each(|element| _ = test.label(sort, element as u8));
        }
        test
    }

    /// Is exact if the structure `is_total`.
    pub fn may_lead(&mut self, cells: &Cells, is_total: bool) -> Result<bool, Stopped> {
        self.patience = PATIENCE;
        let mut finding = self.compare(cells, 0, true);
        if is_total && matches!(finding, Finding::OutOfPatience) {
            self.patience = u64::MAX;
            self.find_twins(cells);
            finding = self.compare(cells, 0, true);
            self.twins.iter_mut().for_each(|twins| twins.fill(0));
        }
        self.stop.check()?;
        Ok(!matches!(finding, Finding::Smaller))
    }

    fn find_twins(&mut self, cells: &Cells) {
        for (sort, twins) in self.twins.iter_mut_enumerated() {
            for (a, b) in (0..twins.len() as u8).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let swap =
                    |of: SortId, e| if of == sort && (e == a || e == b) { a + b - e } else { e };
                let is_kept = |&index: &usize| {
                    let cell = &cells.all[index];
                    let offsets =
                        cell.args.iter().map(|x| x.stride * usize::from(swap(x.sort, x.element)));
                    cells.values[cell.first + offsets.sum::<usize>()]
                        == swap(cell.result, cells.values[index])
                };
                twins[usize::from(a)] |= u64::from(cells.order.iter().all(is_kept)) << b;
            }
        }
    }

    fn label(&mut self, sort: SortId, element: u8) -> u8 {
        let label = &mut self.labels[sort][usize::from(element)];
        if *label == OPEN {
            *label = self.holders[sort].len() as u8;
            self.holders[sort].push(element);
            self.trail.push(sort);
        }
        *label
    }

    fn unlabel(&mut self, mark: usize) {
        for sort in self.trail.drain(mark..) {
            let element = self.holders[sort].pop().expect("each label has a holder");
            self.labels[sort][usize::from(element)] = OPEN;
        }
    }

    /// Compares from `start` on, and takes back the labels that it hands out.
    fn compare(&mut self, cells: &Cells, start: usize, is_identity: bool) -> Finding {
        let mark = self.trail.len();
        let mut finding = Finding::Symmetry;
        'cells: for (position, &index) in cells.order.iter().enumerate().skip(start) {
            let (cell, own) = (&cells.all[index], cells.values[index]);
            if own == OPEN {
                break;
            }
            let mut source = cell.first;
            for arg in &cell.args {
                let Some(&holder) = self.holders[arg.sort].get(usize::from(arg.element)) else {
                    finding = descend(|| self.branch(cells, position, arg.sort, is_identity));
                    break 'cells;
                };
                source += arg.stride * usize::from(holder);
            }
            let value = cells.values[source];
            let image = if value == OPEN { OPEN } else { self.label(cell.result, value) };
            if image != own {
                finding = if image < own { Finding::Smaller } else { Finding::Nothing };
                break;
            }
        }
        self.unlabel(mark);
        finding
    }

    /// Tries each element for the next label of `sort`, the identity's choice first.
    fn branch(
        &mut self,
        cells: &Cells,
        position: usize,
        sort: SortId,
        is_identity: bool,
    ) -> Finding {
        let (mark, mut unlabelled) = (self.trail.len(), 0u64);
        for element in 0..cells.sizes[sort] as usize {
            if self.labels[sort][element] != OPEN {
                continue;
            }
            let is_first = unlabelled == 0;
            unlabelled |= 1 << element;
            if self.twins[sort][element] & unlabelled != 0 {
                continue;
            }
            if self.patience == 0 || self.stop.is_raised() {
                return Finding::OutOfPatience;
            }
            self.patience -= 1;
            self.label(sort, element as u8);
            let finding = self.compare(cells, position, is_identity && is_first);
            self.unlabel(mark);
            match finding {
                Finding::Nothing => {}
                Finding::Symmetry if is_identity => {}
                _ => return finding,
            }
        }
        Finding::Nothing
    }
}
