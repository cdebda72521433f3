//! Evaluates the graph of ground terms as cells get values, and draws conclusions about other cells.
//!
//! A term lands on a cell once its arguments have values, and has that cell's value from then on.
//! Suppose that all literals of an instance are false but one, and that one has a known side. If its
//! other side has landed, the literal is one about a cell. If it lacks only the value of an argument
//! that has landed, it lies on a line of its table, and the argument must avoid each place on the line
//! that would make the literal false.
//!
//! The reason for either is the cells under the instance's other terms, which stay as they are while
//! the implied literal stands.

use smallvec::SmallVec;

use super::cells::{Cells, OPEN};
use super::graph::{Graph, Literal};
use crate::sat::cdcl::trace::Origin;
use crate::sat::cdcl::{Analysis, ClauseRef, Lit, Propagator, Sat};
use crate::search::Work;

/// No cell, term or instance.
const NONE: u32 = u32::MAX;

/// Why a literal holds: an instance, but for its two terms that had no value, and one more literal.
#[derive(Clone, Copy)]
struct Reason {
    instance: u32,
    open: [u32; 2],
    also: Lit,
}

enum Change {
    Cell(u32),
    Landed(u32),
    Valued(u32),
    Line(u32),
}

/// All that changes during the search.
pub struct State {
    pub sat: Sat,
    pub cells: Cells,
    values: Vec<u8>,
    /// The cell that each term has landed on.
    places: Vec<u32>,
    /// The terms that wait on each open cell.
    waiting: Vec<Vec<u32>>,
    /// For each line and value, the instances with a term on the line that must have the value, each
    /// with that term and its open argument.
    lines: Vec<Vec<(u32, [u32; 2])>>,
    /// The terms whose cell has a value that they have yet to take.
    ripe: Vec<u32>,
    /// By variable.
    reasons: Vec<Reason>,
    trail: Vec<Change>,
    /// How much of the solver's trail has been read, and for each level where both trails stood.
    read: usize,
    levels: Vec<(usize, usize)>,
}

/// The error is a false clause.
type Propagation = Result<(), ClauseRef>;

impl State {
    pub fn new(graph: &Graph, cells: Cells, sat: Sat) -> State {
        let mut values = vec![OPEN; graph.terms.len()];
        (0..graph.elements as u8).for_each(|element| values[usize::from(element)] = element);
        State {
            places: vec![NONE; values.len()],
            values,
            waiting: vec![Vec::new(); cells.values.len()],
            lines: vec![Vec::new(); 2 * cells.values.len() * cells.size as usize],
            ripe: Vec::new(),
            reasons: vec![
                Reason { instance: NONE, open: [NONE; 2], also: Lit::TRUE };
                sat.variable_count()
            ],
            trail: Vec::new(),
            read: 0,
            levels: Vec::new(),
            cells,
            sat,
        }
    }

    /// Lands the terms whose arguments are elements.
    pub fn start(&mut self, graph: &Graph) -> Propagation {
        if graph.has_empty_instance() {
            return Err(self.sat.conflict(&[], Origin::VALID));
        }
        let is_cell = |&term: &u32| graph.args(term).iter().all(|&arg| arg < graph.elements);
        (graph.elements..graph.terms.len() as u32)
            .filter(is_cell)
            .try_for_each(|term| self.try_landing(graph, term))
    }

    pub fn decide(&mut self, lit: Lit) {
        self.levels.push((self.trail.len(), self.read));
        self.sat.decide(lit);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.sat.backtrack(level);
        let length;
        (length, self.read) = self.levels[level];
        self.levels.truncate(level);
        self.ripe.clear();
        for change in self.trail.drain(length..) {
            match change {
                Change::Cell(cell) => self.cells.values[cell as usize] = OPEN,
                Change::Valued(term) => self.values[term as usize] = OPEN,
                Change::Landed(term) => {
                    _ = self.waiting
                        [std::mem::replace(&mut self.places[term as usize], NONE) as usize]
                        .pop()
                }
                Change::Line(line) => _ = self.lines[line as usize].pop(),
            }
        }
    }

    pub fn propagate(&mut self, graph: &Graph) -> Propagation {
        loop {
            self.sat.propagate().map_or(Ok(()), Err)?;
            let Some(&lit) = self.sat.trail().get(self.read) else { return Ok(()) };
            self.read += 1;
            match self.cells.meaning(lit) {
                Some((cell, value, true)) => self.assign(graph, cell, value)?,
                Some((cell, value, false)) => self.exclude(graph, cell, value, lit)?,
                None => {}
            }
        }
    }

    fn assign(&mut self, graph: &Graph, cell: u32, value: u8) -> Propagation {
        self.cells.values[cell as usize] = value;
        self.trail.push(Change::Cell(cell));
        let reason = Reason { instance: NONE, open: [NONE; 2], also: self.cells.lit(cell, value) };
        let others = if self.cells.is_predicate(cell) { 0 } else { self.cells.size as u8 };
        for other in (0..others).filter(|&other| other != value) {
            self.imply(graph, !self.cells.lit(cell, other), reason)?;
        }
        self.ripe.extend_from_slice(&self.waiting[cell as usize]);
        while let Some(term) = self.ripe.pop() {
            self.values[term as usize] = self.cells.values[self.places[term as usize] as usize];
            self.trail.push(Change::Valued(term));
            self.sat.work += 2 + graph.parents.of(term).len() as Work;
            self.examine_occurrences(graph, term)?;
            graph
                .parents
                .of(term)
                .iter()
                .try_for_each(|&parent| self.try_landing(graph, parent))?;
        }
        Ok(())
    }

    /// Takes note of `also`, which says that a function's `cell` does not have `value`.
    fn exclude(&mut self, graph: &Graph, cell: u32, value: u8, also: Lit) -> Propagation {
        for (line, place) in self.cells.lines_through(cell) {
            let line = (line * self.cells.size + u32::from(value)) as usize;
            self.sat.work += 1 + self.lines[line].len() as Work / 2;
            for index in 0..self.lines[line].len() {
                let (instance, open @ [_, argument]) = self.lines[line][index];
                if self.values[argument as usize] == OPEN {
                    let lit = !self.cells.lit(self.places[argument as usize], place);
                    self.imply(graph, lit, Reason { instance, open, also })?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn try_landing(&mut self, graph: &Graph, term: u32) -> Propagation {
        let mut offset = 0;
        for &arg in graph.args(term) {
            match self.values[arg as usize] {
                OPEN if self.places[arg as usize] == NONE => return Ok(()),
                OPEN => return self.examine_occurrences(graph, term),
                value => offset = offset * self.cells.size + u32::from(value),
            }
        }
        let cell = graph.terms[term as usize].table + offset;
        self.places[term as usize] = cell;
        self.waiting[cell as usize].push(term);
        self.trail.push(Change::Landed(term));
        if self.cells.values[cell as usize] != OPEN {
            self.ripe.push(term);
            return Ok(());
        }
        self.examine_occurrences(graph, term)?;
        graph
            .parents
            .of(term)
            .iter()
            .try_for_each(|&parent| self.examine_occurrences(graph, parent))
    }

    #[inline]
    fn examine_occurrences(&mut self, graph: &Graph, term: u32) -> Propagation {
        graph.occurrences.of(term).iter().try_for_each(|&instance| self.examine(graph, instance))
    }

    #[inline]
    fn examine(&mut self, graph: &Graph, instance: u32) -> Propagation {
        self.sat.work += 1;
        let mut undecided = None;
        for &Literal { sides, positive } in graph.literals(instance) {
            let (term, value) =
                match (self.values[sides[0] as usize], self.values[sides[1] as usize]) {
                    (OPEN, OPEN) => return Ok(()),
                    (OPEN, value) => (sides[0], value),
                    (value, OPEN) => (sides[1], value),
                    (left, right) if (left == right) == positive => return Ok(()),
                    _ => continue,
                };
            if undecided.replace((term, value, positive)).is_some() {
                return Ok(());
            }
        }
        let reason = |term| Reason { instance, open: [term, NONE], also: Lit::TRUE };
        let Some((term, value, positive)) = undecided else {
            return self.imply(graph, Lit::FALSE, reason(NONE));
        };
        match self.places[term as usize] {
            NONE if positive => self.confine_to_line(graph, instance, term, value),
            NONE => Ok(()),
            cell => self.imply(graph, self.cells.lit(cell, value).signed(positive), reason(term)),
        }
    }

    /// If `term`, which must have `value`, lies on a line, keeps its argument to the places that can.
    fn confine_to_line(
        &mut self,
        graph: &Graph,
        instance: u32,
        term: u32,
        value: u8,
    ) -> Propagation {
        let (size, table) = (self.cells.size, graph.terms[term as usize].table);
        let known = |arg: u32| u32::from(self.values[arg as usize]);
        let (argument, first, stride) = match *graph.args(term) {
            [only] => (only, table, 1),
            [row, open] if known(row) < size => (open, table + known(row) * size, 1),
            [open, column] if known(column) < size => (open, table + known(column), size),
            _ => return Ok(()),
        };
        let cell = self.places[argument as usize];
        if cell == NONE
            || self.cells.values[cell as usize] != OPEN
            || self.cells.is_predicate(table)
        {
            return Ok(());
        }
        let (line, open) = (Cells::line(first, stride) * size + u32::from(value), [term, argument]);
        self.lines[line as usize].push((instance, open));
        self.trail.push(Change::Line(line));
        self.sat.work += 2 + Work::from(size / 4);
        for place in 0..size {
            let also = !self.cells.lit(first + place * stride, value);
            if self.sat.value(also) == Some(true) {
                self.imply(
                    graph,
                    !self.cells.lit(cell, place as u8),
                    Reason { instance, open, also },
                )?;
            }
        }
        Ok(())
    }

    #[inline]
    fn imply(&mut self, graph: &Graph, lit: Lit, reason: Reason) -> Propagation {
        match self.sat.value(lit) {
            Some(true) => {}
            None => {
                self.reasons[lit.var().index()] = reason;
                self.sat.imply(lit, Propagator::Theory(0));
            }
            Some(false) => {
                let mut clause = vec![!lit];
                support(graph, &self.cells, &self.places, reason, &mut clause);
                clause.iter_mut().for_each(|lit| *lit = !*lit);
                return Err(self.sat.conflict(&clause, Origin::VALID));
            }
        }
        Ok(())
    }

    /// Learns from a false clause. Here the implied literals that matter get their reasons.
    pub fn analyze(&mut self, graph: &Graph, conflict: ClauseRef) -> Analysis {
        let State { sat, cells, places, reasons, .. } = self;
        sat.analyze(conflict, &mut |lit: Lit, _, because| {
            support(graph, cells, places, reasons[lit.var().index()], because)
        })
    }
}

/// Appends the true literals that make up `reason`.
fn support(graph: &Graph, cells: &Cells, places: &[u32], reason: Reason, because: &mut Vec<Lit>) {
    because.push(reason.also);
    if reason.instance == NONE {
        return;
    }
    let mut terms: SmallVec<[u32; 32]> =
        graph.literals(reason.instance).iter().flat_map(|literal| literal.sides).collect();
    let mut next = 0;
    while let Some(&term) = terms.get(next) {
        next += 1;
        if term >= graph.elements && !reason.open.contains(&term) {
            let cell = places[term as usize];
            because.push(cells.lit(cell, cells.values[cell as usize]));
        }
        for arg in graph.args(term) {
            if *arg >= graph.elements && !terms.contains(arg) {
                terms.push(*arg);
            }
        }
    }
}
