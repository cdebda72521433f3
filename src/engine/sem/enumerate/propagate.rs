//! Propagation over the unflattened ground instances of clauses, with a trail to undo it.
//!
//! An instance watches its frontier: the open cells whose arguments are known. When that is a single
//! cell, the instance is examined under each value that the cell may have, and goes on watching under
//! that supposition. A value under which it is false is struck. No model is lost that way.

use super::cells::{Cells, OPEN};
use crate::answer::model::for_each_tuple;
use crate::logic::{ClauseSet, Program};
use crate::stop::{Stop, Stopped};

#[derive(Clone, Copy)]
struct Watch {
    program: u32,
    /// Where the values of the variables start in `bindings`.
    binding: u32,
    /// A cell and a value that it is supposed to have.
    supposition: Option<(u32, u8)>,
}

enum Change {
    Assigned(usize),
    Watched(usize),
    Narrowed(usize, u64),
}

/// Some instance is false.
pub struct Conflict;

pub struct Propagator {
    pub cells: Cells,
    /// The values that each cell may still have, as bits.
    pub choices: Vec<u64>,
    programs: Vec<Program>,
    bindings: Vec<u8>,
    watches: Vec<Vec<Watch>>,
    trail: Vec<Change>,
    /// The open cells that have one choice left.
    forced: Vec<usize>,
    /// Each slot's value, and whether it came through the cell that was assigned last.
    slots: Vec<(u8, bool)>,
    /// The frontier of the last evaluation, each cell with whether it is newly reached.
    frontier: Vec<(usize, bool)>,
}

impl Propagator {
    /// Grounds the clauses. Returns `None` if some instance is false whatever the tables are.
    pub fn new(set: &ClauseSet, cells: Cells, stop: &Stop) -> Result<Option<Propagator>, Stopped> {
        let choices: Vec<u64> =
            cells.all.iter().map(|cell| u64::MAX >> (64 - cells.sizes[cell.result])).collect();
        let mut this = Propagator {
            programs: set.clauses.iter().map(|c| Program::new(&set.terms, c)).collect(),
            watches: vec![Vec::new(); choices.len()],
            forced: (0..choices.len()).filter(|&cell| choices[cell] == 1).collect(),
            choices,
            cells,
            bindings: Vec::new(),
            trail: Vec::new(),
            slots: Vec::new(),
            frontier: Vec::new(),
        };
        let mut is_consistent = true;
        for (program, clause) in (0..).zip(&set.clauses) {
            let extents: Vec<u32> = clause.variables.iter().map(|&s| this.cells.sizes[s]).collect();
            for_each_tuple(&extents, |tuple| {
                if is_consistent && !stop.is_raised() {
                    let binding = this.bindings.len() as u32;
                    this.bindings.extend(tuple.iter().map(|&element| element as u8));
                    let watch = Watch { program, binding, supposition: None };
                    is_consistent = this.examine(watch, None).is_ok();
                }
            });
            stop.check()?;
        }
        is_consistent = is_consistent && this.propagate().is_ok();
        this.trail.clear();
        Ok(is_consistent.then_some(this))
    }

    /// A point to [`Propagator::undo`] to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.forced.clear();
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Assigned(cell) => self.cells.values[cell] = OPEN,
                Change::Watched(cell) => _ = self.watches[cell].pop(),
                Change::Narrowed(cell, choices) => self.choices[cell] = choices,
            }
        }
    }

    pub fn decide(&mut self, cell: usize, value: u8) -> Result<(), Conflict> {
        self.narrow(cell, 1 << value)?;
        self.propagate()
    }

    fn narrow(&mut self, cell: usize, allowed: u64) -> Result<(), Conflict> {
        let (old, new) = (self.choices[cell], self.choices[cell] & allowed);
        if new != old {
            self.trail.push(Change::Narrowed(cell, old));
            self.choices[cell] = new;
            self.forced.extend(new.is_power_of_two().then_some(cell));
        }
        if new == 0 { Err(Conflict) } else { Ok(()) }
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(cell) = self.forced.pop() {
            self.cells.values[cell] = self.choices[cell].trailing_zeros() as u8;
            self.trail.push(Change::Assigned(cell));
            for index in 0..self.watches[cell].len() {
                let watch = self.watches[cell][index];
                match watch.supposition {
                    None => self.examine(watch, Some(cell))?,
                    Some((supposed, value)) => {
                        let supposed = supposed as usize;
                        let is_live = self.cells.values[supposed] == OPEN
                            && self.choices[supposed] >> value & 1 == 1;
                        if is_live {
                            self.suppose(watch, supposed, value, cell)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Looks at an instance for the first time, or because `assigned` has its value now.
    fn examine(&mut self, watch: Watch, assigned: Option<usize>) -> Result<(), Conflict> {
        match self.evaluate(watch, assigned) {
            Some(truth) => return if truth { Ok(()) } else { Err(Conflict) },
            None => self.watch_frontier(watch),
        }
        let [(only, _)] = self.frontier[..] else { return Ok(()) };
        let mut choices = self.choices[only];
        while choices != 0 && !self.choices[only].is_power_of_two() {
            let value = choices.trailing_zeros() as u8;
            choices &= choices - 1;
            self.suppose(
                Watch { supposition: Some((only as u32, value)), ..watch },
                only,
                value,
                only,
            )?;
        }
        Ok(())
    }

    fn suppose(
        &mut self,
        watch: Watch,
        cell: usize,
        value: u8,
        assigned: usize,
    ) -> Result<(), Conflict> {
        self.cells.values[cell] = value;
        let truth = self.evaluate(watch, Some(assigned));
        self.cells.values[cell] = OPEN;
        match truth {
            Some(true) => {}
            Some(false) => self.narrow(cell, !(1 << value))?,
            None => self.watch_frontier(watch),
        }
        Ok(())
    }

    fn watch_frontier(&mut self, watch: Watch) {
        for &(cell, _) in self.frontier.iter().filter(|(_, is_new)| *is_new) {
            self.watches[cell].push(watch);
            self.trail.push(Change::Watched(cell));
        }
    }

    /// The truth of the instance, if the assignment settles it.
    fn evaluate(&mut self, watch: Watch, assigned: Option<usize>) -> Option<bool> {
        let Propagator { slots, frontier, .. } = self;
        let program = &self.programs[watch.program as usize];
        let binding = &self.bindings[watch.binding as usize..][..program.variables];
        slots.clear();
        slots.extend(binding.iter().map(|&element| (element, false)));
        frontier.clear();
        'applications: for (symbol, args) in &program.applications {
            let (mut cell, mut is_new) = (self.cells.first[*symbol], assigned.is_none());
            for (&slot, arg) in args.iter().zip(&self.cells.all[cell].args) {
                let (value, is_fresh) = slots[slot];
                if value == OPEN {
                    slots.push((OPEN, false));
                    continue 'applications;
                }
                cell += arg.stride * usize::from(value);
                is_new |= is_fresh;
            }
            let value = self.cells.values[cell];
            if value == OPEN && frontier.iter().all(|&(known, _)| known != cell) {
                frontier.push((cell, is_new));
            }
            slots.push((value, is_new || assigned == Some(cell)));
        }
        let mut truth = Some(false);
        for literal in &program.literals {
            match (slots[literal.left].0, literal.right.map_or(1, |right| slots[right].0)) {
                (OPEN, _) | (_, OPEN) => truth = None,
                (left, right) if (left == right) == literal.positive => return Some(true),
                _ => {}
            }
        }
        truth
    }
}
