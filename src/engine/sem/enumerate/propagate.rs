//! Forward checking over the unflattened ground instances of clauses, with a trail to undo it.
//!
//! An instance watches its *blocking cells*: those that its evaluation reaches and finds unassigned.
//! When there is only one, `c`, the instance is evaluated under each hypothesis `c = d`:
//!
//! ```text
//! the instance is false if c = d   ⊢   c ≠ d
//! ```
//!
//! If it is still undecided under a hypothesis, it goes on watching under that one. A cell with one
//! possible value left is assigned. No model is lost by any of this.

use super::structure::{ElementSet, PartialStructure};
use crate::answer::model::for_each_tuple;
use crate::engine::cells::UNASSIGNED;
use crate::logic::{ClauseSet, CompiledClause};
use crate::stop::{Stop, Stopped};

#[derive(Clone, Copy)]
struct InstanceWatch {
    clause: u32,
    /// Where the values of its variables start in [`ForwardChecker::bindings`].
    bindings_start: u32,
    hypothesis: Option<Hypothesis>,
}

/// That an unassigned cell has this value.
#[derive(Clone, Copy)]
struct Hypothesis {
    cell: u32,
    value: u8,
}

/// A change that backtracking must undo.
enum CheckerUndo {
    Assigned { cell: usize },
    Watched { cell: usize },
    Restricted { cell: usize, old: ElementSet },
}

#[derive(Clone, Copy)]
struct RegisterValue {
    value: u8,
    /// Whether it depends on the cell that was assigned last.
    is_new: bool,
}

#[derive(Clone, Copy)]
struct BlockingCell {
    cell: usize,
    /// Whether it is reached for the first time. The instance watches the others already.
    is_new: bool,
}

/// Some instance is false in every completion of the structure.
pub struct Inconsistent;

pub struct ForwardChecker {
    pub structure: PartialStructure,
    /// By cell.
    pub possible_values: Vec<ElementSet>,
    clauses: Vec<CompiledClause>,
    /// The values of the variables of all instances.
    bindings: Vec<u8>,
    /// By cell.
    watches: Vec<Vec<InstanceWatch>>,
    trail: Vec<CheckerUndo>,
    /// The unassigned cells that have one possible value left.
    forced: Vec<usize>,
    /// Of the last evaluation.
    registers: Vec<RegisterValue>,
    blocking: Vec<BlockingCell>,
}

impl ForwardChecker {
    /// Grounds the clauses. Returns `None` if that already shows that there is no model.
    pub fn new(
        set: &ClauseSet,
        structure: PartialStructure,
        stop: &Stop,
    ) -> Result<Option<ForwardChecker>, Stopped> {
        let sizes = structure.layout.sizes.clone();
        let all_of = |sort| ElementSet::MAX >> (ElementSet::BITS - sizes[sort]);
        let possible_values: Vec<ElementSet> =
            structure.cells.iter().map(|cell| all_of(cell.result)).collect();
        let cell_count = possible_values.len();
        let mut checker = ForwardChecker {
            clauses: set.clauses.iter().map(|it| CompiledClause::new(&set.terms, it)).collect(),
            watches: vec![Vec::new(); cell_count],
            forced: (0..cell_count).filter(|&cell| possible_values[cell] == 1).collect(),
            possible_values,
            structure,
            bindings: Vec::new(),
            trail: Vec::new(),
            registers: Vec::new(),
            blocking: Vec::new(),
        };
        let mut is_consistent = true;
        for (index, clause) in (0..).zip(&set.clauses) {
            let variable_sizes: Vec<u32> = clause.variables.iter().map(|&it| sizes[it]).collect();
            for_each_tuple(&variable_sizes, |tuple| {
                if is_consistent && !stop.is_raised() {
                    let bindings_start = checker.bindings.len() as u32;
                    checker.bindings.extend(tuple.iter().map(|&element| element as u8));
                    let watch = InstanceWatch { clause: index, bindings_start, hypothesis: None };
                    is_consistent = checker.examine(watch, None).is_ok();
                }
            });
            stop.check()?;
        }
        if !is_consistent || checker.propagate().is_err() {
            return Ok(None);
        }
        // What holds before any decision is never undone.
        checker.trail.clear();
        Ok(Some(checker))
    }

    /// A point to [`ForwardChecker::undo`] to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.forced.clear();
        for change in self.trail.drain(mark..).rev() {
            match change {
                CheckerUndo::Assigned { cell } => self.structure.values[cell] = UNASSIGNED,
                CheckerUndo::Restricted { cell, old } => self.possible_values[cell] = old,
                CheckerUndo::Watched { cell } => {
                    self.watches[cell].pop();
                }
            }
        }
    }

    pub fn decide(&mut self, cell: usize, value: u8) -> Result<(), Inconsistent> {
        self.restrict(cell, 1 << value)?;
        self.propagate()
    }

    fn restrict(&mut self, cell: usize, allowed: ElementSet) -> Result<(), Inconsistent> {
        let old = self.possible_values[cell];
        let new = old & allowed;
        if new != old {
            self.trail.push(CheckerUndo::Restricted { cell, old });
            self.possible_values[cell] = new;
            if new.is_power_of_two() {
                self.forced.push(cell);
            }
        }
        if new == 0 { Err(Inconsistent) } else { Ok(()) }
    }

    fn propagate(&mut self) -> Result<(), Inconsistent> {
        while let Some(cell) = self.forced.pop() {
            self.structure.values[cell] = self.possible_values[cell].trailing_zeros() as u8;
            self.trail.push(CheckerUndo::Assigned { cell });
            for index in 0..self.watches[cell].len() {
                let watch = self.watches[cell][index];
                match watch.hypothesis {
                    None => self.examine(watch, Some(cell))?,
                    Some(hypothesis) if self.is_undecided(hypothesis) => {
                        self.examine_under(hypothesis, watch, cell)?;
                    }
                    Some(_) => {}
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn is_undecided(&self, Hypothesis { cell, value }: Hypothesis) -> bool {
        self.structure.values[cell as usize] == UNASSIGNED
            && self.possible_values[cell as usize] & (1 << value) != 0
    }

    /// Looks at an instance for the first time, or because `assigned` has its value now.
    fn examine(
        &mut self,
        watch: InstanceWatch,
        assigned: Option<usize>,
    ) -> Result<(), Inconsistent> {
        match self.evaluate(watch, assigned) {
            Some(true) => return Ok(()),
            Some(false) => return Err(Inconsistent),
            None => self.watch_blocking_cells(watch),
        }
        let [BlockingCell { cell, .. }] = self.blocking[..] else { return Ok(()) };
        let mut untried = self.possible_values[cell];
        // The last possible value needs no hypothesis: it is about to be assigned.
        while untried != 0 && !self.possible_values[cell].is_power_of_two() {
            let hypothesis =
                Hypothesis { cell: cell as u32, value: untried.trailing_zeros() as u8 };
            untried &= untried - 1;
            self.examine_under(hypothesis, watch, cell)?;
        }
        Ok(())
    }

    /// Applies the rule. `assigned` is the cell that has got a value since the last evaluation.
    fn examine_under(
        &mut self,
        hypothesis: Hypothesis,
        watch: InstanceWatch,
        assigned: usize,
    ) -> Result<(), Inconsistent> {
        let cell = hypothesis.cell as usize;
        debug_assert_eq!(self.structure.values[cell], UNASSIGNED);
        self.structure.values[cell] = hypothesis.value;
        let truth = self.evaluate(watch, Some(assigned));
        self.structure.values[cell] = UNASSIGNED;
        match truth {
            Some(true) => {}
            Some(false) => self.restrict(cell, !(1 << hypothesis.value))?,
            None => {
                self.watch_blocking_cells(InstanceWatch { hypothesis: Some(hypothesis), ..watch })
            }
        }
        Ok(())
    }

    fn watch_blocking_cells(&mut self, watch: InstanceWatch) {
        for &BlockingCell { cell, is_new } in &self.blocking {
            if is_new {
                self.watches[cell].push(watch);
                self.trail.push(CheckerUndo::Watched { cell });
            }
        }
    }

    /// The truth of the instance, if the structure settles it. Lists its blocking cells.
    fn evaluate(&mut self, watch: InstanceWatch, assigned: Option<usize>) -> Option<bool> {
        let ForwardChecker { registers, blocking, structure, .. } = self;
        let clause = &self.clauses[watch.clause as usize];
        let bindings = &self.bindings[watch.bindings_start as usize..][..clause.variables.len()];
        registers.clear();
        registers.extend(bindings.iter().map(|&value| RegisterValue { value, is_new: false }));
        blocking.clear();
        'applications: for application in &clause.applications {
            let table = structure.layout.table(application.symbol);
            let (mut cell, mut is_new) = (table.cells.start, assigned.is_none());
            for (&arg, stride) in application.args.iter().zip(&table.strides) {
                let arg = registers[arg];
                if arg.value == UNASSIGNED {
                    registers.push(RegisterValue { value: UNASSIGNED, is_new: false });
                    continue 'applications;
                }
                cell += stride * usize::from(arg.value);
                is_new |= arg.is_new;
            }
            let value = structure.values[cell];
            if value == UNASSIGNED && blocking.iter().all(|known| known.cell != cell) {
                blocking.push(BlockingCell { cell, is_new });
            }
            registers.push(RegisterValue { value, is_new: is_new || assigned == Some(cell) });
        }
        let mut truth = Some(false);
        for literal in &clause.literals {
            match (registers[literal.left].value, literal.right_value(|it| registers[it].value)) {
                (UNASSIGNED, _) | (_, UNASSIGNED) => truth = None,
                (left, right) if (left == right) == literal.positive => return Some(true),
                _ => {}
            }
        }
        truth
    }

    /// What holds whenever propagation has ended without an inconsistency.
    pub fn check_invariants(&self) {
        debug_assert!(self.forced.is_empty());
        for (&value, &possible) in self.structure.values.iter().zip(&self.possible_values) {
            match value {
                UNASSIGNED => debug_assert!(possible.count_ones() > 1),
                value => debug_assert_eq!(possible, 1 << value),
            }
        }
    }
}
