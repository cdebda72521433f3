//! The lex-leader test: whether no relabelling of a structure's elements gives a smaller word.
//!
//! The test builds relabellings as the comparison calls for them, and hands out the labels in ascending
//! order. When an argument needs the next label, it branches over all unlabelled elements. When a value
//! has no label yet, it takes the next, since any other would make the word larger.
//!
//! An unassigned cell ends a comparison, so a partial structure is rejected only if all its completions
//! would be. The test of a partial structure may give up, and that of a total one is exact.

use index_vec::IndexVec;

use super::structure::{ElementSet, MAX_SIZE, PartialStructure};
use crate::engine::cells::UNASSIGNED;
use crate::logic::{SortId, descend};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// What the relabellings below one node of the search have shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WordOrder {
    /// One gives a smaller word.
    Smaller,
    /// One gives the same word: it is an automorphism, as far as the structure is assigned.
    Equal,
    NoneSmaller,
    OutOfBudget,
}

pub struct LexLeaderTest<'a> {
    stop: &'a Stop,
    /// For each sort, the element that has each label so far.
    elements: IndexVec<SortId, Vec<u8>>,
    /// For each sort, the label of each element: the inverse of `elements`.
    labels: IndexVec<SortId, [u8; MAX_SIZE as usize]>,
    /// The sort of each label that was handed out.
    trail: Vec<SortId>,
    /// For each sort and element, smaller elements whose transposition with it is an automorphism.
    interchangeable: IndexVec<SortId, Vec<ElementSet>>,
    branches_left: u64,
}

impl<'a> LexLeaderTest<'a> {
    /// In a sort that is not permuted, each element is its own label.
    pub fn new(
        structure: &PartialStructure,
        is_permuted: impl Fn(SortId) -> bool,
        stop: &'a Stop,
    ) -> Self {
        let sizes = &structure.layout.sizes;
        let mut test = LexLeaderTest {
            stop,
            elements: sizes.iter().map(|_| Vec::new()).collect(),
            labels: sizes.iter().map(|_| [UNASSIGNED; MAX_SIZE as usize]).collect(),
            trail: Vec::new(),
            interchangeable: sizes.iter().map(|&size| vec![0; size as usize]).collect(),
            branches_left: 0,
        };
        for sort in sizes.indices().filter(|&sort| !is_permuted(sort)) {
            for element in 0..sizes[sort] as u8 {
                test.label(sort, element);
            }
        }
        test
    }

    pub fn may_be_leader(
        &mut self,
        structure: &PartialStructure,
        is_total: bool,
    ) -> Result<bool, Stopped> {
        let fixed_labels = self.trail.len();
        self.branches_left = tunables().lex_leader_branches;
        let mut order = self.compare(structure, 0, true);
        if is_total && order == WordOrder::OutOfBudget {
            // So long a search comes from many symmetries, and the simplest can be factored out.
            self.branches_left = u64::MAX;
            self.find_interchangeable(structure);
            order = self.compare(structure, 0, true);
            for sets in &mut self.interchangeable {
                sets.fill(0);
            }
        }
        debug_assert_eq!(self.trail.len(), fixed_labels);
        self.stop.check()?;
        Ok(order != WordOrder::Smaller)
    }

    fn find_interchangeable(&mut self, structure: &PartialStructure) {
        for (sort, sets) in self.interchangeable.iter_mut_enumerated() {
            for (element, set) in (0..).zip(sets) {
                for smaller in 0..element {
                    if is_automorphism(structure, sort, element, smaller) {
                        *set |= 1 << smaller;
                    }
                }
            }
        }
    }

    /// The label of `element`, which gets the next one if it has none.
    fn label(&mut self, sort: SortId, element: u8) -> u8 {
        let label = &mut self.labels[sort][usize::from(element)];
        if *label == UNASSIGNED {
            *label = self.elements[sort].len() as u8;
            self.elements[sort].push(element);
            self.trail.push(sort);
        }
        *label
    }

    fn undo_labels(&mut self, mark: usize) {
        for sort in self.trail.drain(mark..) {
            let element = self.elements[sort].pop().expect("each label has an element");
            self.labels[sort][usize::from(element)] = UNASSIGNED;
        }
    }

    /// Compares the words from the position `start` on, and takes back the labels that it hands out.
    /// `is_identity` says that each element so far is its own label.
    fn compare(
        &mut self,
        structure: &PartialStructure,
        start: usize,
        is_identity: bool,
    ) -> WordOrder {
        let mark = self.trail.len();
        let mut order = WordOrder::Equal;
        'cells: for (position, &index) in structure.order.iter().enumerate().skip(start) {
            let (cell, own_value) = (&structure.cells[index], structure.values[index]);
            if own_value == UNASSIGNED {
                break;
            }
            // The cell that the relabelling moves to this position.
            let mut source = cell.first;
            for arg in &cell.args {
                let Some(&element) = self.elements[arg.sort].get(usize::from(arg.element)) else {
                    order = descend(|| self.branch(structure, position, arg.sort, is_identity));
                    break 'cells;
                };
                source += arg.stride * usize::from(element);
            }
            let relabelled = match structure.values[source] {
                UNASSIGNED => UNASSIGNED,
                value => self.label(cell.result, value),
            };
            if relabelled != own_value {
                order = if relabelled < own_value {
                    WordOrder::Smaller
                } else {
                    WordOrder::NoneSmaller
                };
                break;
            }
        }
        self.undo_labels(mark);
        order
    }

    /// Tries each unlabelled element for the next label of `sort`, the identity's choice first.
    fn branch(
        &mut self,
        structure: &PartialStructure,
        position: usize,
        sort: SortId,
        is_identity: bool,
    ) -> WordOrder {
        let mark = self.trail.len();
        let mut seen: ElementSet = 0;
        for element in 0..structure.layout.sizes[sort] as usize {
            if self.labels[sort][element] != UNASSIGNED {
                continue;
            }
            let is_first = seen == 0;
            seen |= 1 << element;
            if self.interchangeable[sort][element] & seen != 0 {
                continue;
            }
            if self.branches_left == 0 || self.stop.is_raised() {
                return WordOrder::OutOfBudget;
            }
            self.branches_left -= 1;
            self.label(sort, element as u8);
            let order = self.compare(structure, position, is_identity && is_first);
            self.undo_labels(mark);
            match order {
                WordOrder::NoneSmaller => {}
                // An automorphism maps its subtree to the identity's, which has been searched. So the
                // search goes back to where it left the identity, and goes on from there.
                WordOrder::Equal if is_identity => {}
                WordOrder::Equal | WordOrder::Smaller | WordOrder::OutOfBudget => return order,
            }
        }
        WordOrder::NoneSmaller
    }
}

/// Whether the transposition of the elements `a` and `b` of `sort` leaves a total structure as it is.
fn is_automorphism(structure: &PartialStructure, sort: SortId, a: u8, b: u8) -> bool {
    let transpose = |its_sort: SortId, element: u8| match element {
        _ if its_sort != sort => element,
        _ if element == a => b,
        _ if element == b => a,
        _ => element,
    };
    structure.order.iter().all(|&index| {
        let cell = &structure.cells[index];
        let mut image = cell.first;
        for arg in &cell.args {
            image += arg.stride * usize::from(transpose(arg.sort, arg.element));
        }
        structure.values[image] == transpose(cell.result, structure.values[index])
    })
}
