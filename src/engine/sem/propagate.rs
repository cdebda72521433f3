//! SEM-style propagation: evaluates the ground terms as cells get values, and infers facts about other
//! cells.
//!
//! A term *denotes* a cell once all its arguments have values, and has that cell's value as soon as
//! there is one. Suppose that all literals of an instance are false but one, of which one side has the
//! value `d`. With `t ⇝ c` for "`t` denotes the cell `c`", the rules are:
//!
//! ```text
//! t = d,  t ⇝ c                        ⊢  c = d      assignment
//! t ≠ d,  t ⇝ c                        ⊢  c ≠ d      elimination
//! f(a, t) = d,  t ⇝ c,  f(a, e) ≠ d    ⊢  c ≠ e      negative propagation
//! ```
//!
//! The last also applies to `f(t, a)` and `f(t)`. The cells `f(a, ·)` are called a *line* of the table.
//!
//! Explanations are lazy. An implied literal records only its instance, and conflict analysis asks for
//! the cells under that instance's terms. Those keep their values while the literal is assigned.

use smallvec::SmallVec;

use super::graph::{GroundGraph, GroundLiteral};
use super::variables::{CellFact, CellVariables, TableLine};
use crate::engine::cells::UNASSIGNED;
use crate::sat::cdcl::trace::Origin;
use crate::sat::cdcl::{Analysis, ClauseRef, Lit, Propagator, Sat};
use crate::search::Work;

/// No cell, term or instance.
const NONE: u32 = u32::MAX;

/// Why a literal was implied.
#[derive(Clone, Copy)]
struct Justification {
    instance: u32,
    /// The terms of the instance that had no value then. Their cells are no part of the explanation.
    unassigned: [u32; 2],
    /// One more true literal.
    premise: Lit,
}

impl Justification {
    fn of_literal(premise: Lit) -> Justification {
        Justification { instance: NONE, unassigned: [NONE; 2], premise }
    }

    fn of_instance(instance: u32, unassigned: u32) -> Justification {
        Justification { instance, unassigned: [unassigned, NONE], premise: Lit::TRUE }
    }
}

/// An instance that forces `term = d`, where `term` lacks only the value of `argument`. It waits for
/// the cells on the term's line to lose the value `d`.
#[derive(Clone, Copy)]
struct LineWatch {
    instance: u32,
    term: u32,
    argument: u32,
}

impl LineWatch {
    fn justification(self, premise: Lit) -> Justification {
        Justification { instance: self.instance, unassigned: [self.term, self.argument], premise }
    }
}

/// A change that backtracking must undo.
enum SemUndo {
    CellValue { cell: u32 },
    Denotation { term: u32 },
    TermValue { term: u32 },
    LineWatch { list: u32 },
}

/// Where the two trails stood when a decision was made.
#[derive(Clone, Copy)]
struct LevelStart {
    trail_length: usize,
    propagated: usize,
}

pub struct SemPropagator {
    pub sat: Sat,
    pub cells: CellVariables,
    /// By term.
    values: Vec<u8>,
    /// The cell that each term denotes, or [`NONE`].
    denoted: Vec<u32>,
    /// The terms that denote each cell.
    denoting: Vec<Vec<u32>>,
    /// By [`SemPropagator::watch_list`].
    line_watches: Vec<Vec<LineWatch>>,
    /// The terms whose cell has a value that they have yet to take.
    pending: Vec<u32>,
    /// By variable.
    justifications: Vec<Justification>,
    trail: Vec<SemUndo>,
    /// How much of the SAT solver's trail has been propagated here.
    propagated: usize,
    levels: Vec<LevelStart>,
}

/// The error is a false clause.
type Propagation = Result<(), ClauseRef>;

impl SemPropagator {
    pub fn new(graph: &GroundGraph, cells: CellVariables, sat: Sat) -> SemPropagator {
        let mut values = vec![UNASSIGNED; graph.term_count() as usize];
        for element in 0..graph.elements as u8 {
            values[usize::from(element)] = element;
        }
        SemPropagator {
            denoted: vec![NONE; values.len()],
            values,
            denoting: vec![Vec::new(); cells.values.len()],
            line_watches: vec![Vec::new(); 2 * cells.values.len() * cells.size as usize],
            pending: Vec::new(),
            justifications: vec![Justification::of_literal(Lit::TRUE); sat.variable_count()],
            trail: Vec::new(),
            propagated: 0,
            levels: Vec::new(),
            cells,
            sat,
        }
    }

    /// Propagates from the terms whose arguments are elements.
    pub fn start(&mut self, graph: &GroundGraph) -> Propagation {
        if graph.has_empty_instance() {
            return Err(self.sat.conflict(&[], Origin::VALID));
        }
        for term in graph.elements..graph.term_count() {
            if graph.args(term).iter().all(|&arg| arg < graph.elements) {
                self.update_denotation(graph, term)?;
            }
        }
        Ok(())
    }

    pub fn decide(&mut self, lit: Lit) {
        debug_assert!(self.pending.is_empty() && self.propagated == self.sat.trail().len());
        self.levels
            .push(LevelStart { trail_length: self.trail.len(), propagated: self.propagated });
        self.sat.decide(lit);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.sat.backtrack(level);
        let LevelStart { trail_length, propagated } = self.levels[level];
        self.propagated = propagated;
        self.levels.truncate(level);
        self.pending.clear();
        // Each list loses as many entries from its end as it has gained, so the order is immaterial.
        for change in self.trail.drain(trail_length..) {
            match change {
                SemUndo::CellValue { cell } => self.cells.values[cell as usize] = UNASSIGNED,
                SemUndo::TermValue { term } => self.values[term as usize] = UNASSIGNED,
                SemUndo::Denotation { term } => {
                    let cell = std::mem::replace(&mut self.denoted[term as usize], NONE);
                    self.denoting[cell as usize].pop();
                }
                SemUndo::LineWatch { list } => {
                    self.line_watches[list as usize].pop();
                }
            }
        }
    }

    /// Alternates unit propagation with the rules here, until neither has anything to add.
    pub fn propagate(&mut self, graph: &GroundGraph) -> Propagation {
        loop {
            if let Some(conflict) = self.sat.propagate() {
                return Err(conflict);
            }
            let Some(&lit) = self.sat.trail().get(self.propagated) else { return Ok(()) };
            self.propagated += 1;
            match self.cells.fact(lit) {
                Some(CellFact::Has { cell, value }) => self.assign(graph, cell, value)?,
                Some(CellFact::Lacks { cell, value }) => self.eliminate(graph, cell, value, lit)?,
                None => {}
            }
        }
    }

    /// Takes note that `cell` has `value`, and evaluates all terms that it can.
    fn assign(&mut self, graph: &GroundGraph, cell: u32, value: u8) -> Propagation {
        self.cells.values[cell as usize] = value;
        self.trail.push(SemUndo::CellValue { cell });
        if !self.cells.is_predicate(cell) {
            // Functionality.
            let justification = Justification::of_literal(self.cells.lit(cell, value));
            for other in (0..self.cells.size as u8).filter(|&other| other != value) {
                self.imply(graph, !self.cells.lit(cell, other), justification)?;
            }
            // Injectivity.
            let lines: SmallVec<[TableLine; 2]> = self.cells.permuted_lines(cell).collect();
            for line in lines {
                self.sat.work += Work::from(self.cells.size / 4);
                for other in line.cells().filter(|&other| other != cell) {
                    self.imply(graph, !self.cells.lit(other, value), justification)?;
                }
            }
        }
        self.pending.extend_from_slice(&self.denoting[cell as usize]);
        while let Some(term) = self.pending.pop() {
            self.values[term as usize] = self.cells.values[self.denoted[term as usize] as usize];
            self.trail.push(SemUndo::TermValue { term });
            let parents = graph.parents.of(term);
            self.sat.work += 2 + parents.len() as Work;
            self.examine_occurrences(graph, term)?;
            for &parent in parents {
                self.update_denotation(graph, parent)?;
            }
        }
        Ok(())
    }

    /// Negative propagation from `premise`, which says that a function's `cell` lacks `value`.
    fn eliminate(
        &mut self,
        graph: &GroundGraph,
        cell: u32,
        value: u8,
        premise: Lit,
    ) -> Propagation {
        match self.cells.describe(cell).args[..] {
            [only] => self.notify_line(graph, cell, 1, only.element, value, premise),
            [row, column] => {
                self.notify_line(graph, cell, 1, column.element, value, premise)?;
                self.notify_line(graph, cell, self.cells.size, row.element, value, premise)
            }
            _ => Ok(()),
        }
    }

    /// The same, for the line with this `stride` on which `cell` is at `position`.
    #[inline]
    fn notify_line(
        &mut self,
        graph: &GroundGraph,
        cell: u32,
        stride: u32,
        position: u8,
        value: u8,
        premise: Lit,
    ) -> Propagation {
        let list = self.watch_list(cell - stride * u32::from(position), stride, value) as usize;
        self.sat.work += 1 + self.line_watches[list].len() as Work / 2;
        for index in 0..self.line_watches[list].len() {
            let watch = self.line_watches[list][index];
            if self.values[watch.argument as usize] == UNASSIGNED {
                let lit = !self.cells.lit(self.denoted[watch.argument as usize], position);
                self.imply(graph, lit, watch.justification(premise))?;
            }
        }
        Ok(())
    }

    /// The list for `value` and the line that starts at the cell `first`. A row has the stride 1.
    #[inline]
    fn watch_list(&self, first: u32, stride: u32, value: u8) -> u32 {
        let line = 2 * first + u32::from(stride > 1);
        line * self.cells.size + u32::from(value)
    }

    /// Looks at `term` after one of its arguments has got a value.
    #[inline]
    fn update_denotation(&mut self, graph: &GroundGraph, term: u32) -> Propagation {
        let mut offset = 0;
        for &arg in graph.args(term) {
            match self.values[arg as usize] {
                UNASSIGNED if self.denoted[arg as usize] == NONE => return Ok(()),
                // Negative propagation may apply now.
                UNASSIGNED => return self.examine_occurrences(graph, term),
                value => offset = offset * self.cells.size + u32::from(value),
            }
        }
        let cell = graph.first_cell(term) + offset;
        debug_assert_eq!(self.denoted[term as usize], NONE);
        self.denoted[term as usize] = cell;
        self.denoting[cell as usize].push(term);
        self.trail.push(SemUndo::Denotation { term });
        if self.cells.values[cell as usize] != UNASSIGNED {
            self.pending.push(term);
            return Ok(());
        }
        // The first two rules may apply to the term, and the third to its parents.
        self.examine_occurrences(graph, term)?;
        for &parent in graph.parents.of(term) {
            self.examine_occurrences(graph, parent)?;
        }
        Ok(())
    }

    #[inline]
    fn examine_occurrences(&mut self, graph: &GroundGraph, term: u32) -> Propagation {
        for &instance in graph.occurrences.of(term) {
            self.examine(graph, instance)?;
        }
        Ok(())
    }

    /// Reports a false instance, and applies the rules to one that has a single undecided literal.
    #[inline]
    fn examine(&mut self, graph: &GroundGraph, instance: u32) -> Propagation {
        self.sat.work += 1;
        let mut undecided = None;
        for &GroundLiteral { sides: [left, right], positive } in graph.literals(instance) {
            let (term, value) = match (self.values[left as usize], self.values[right as usize]) {
                (UNASSIGNED, UNASSIGNED) => return Ok(()),
                (UNASSIGNED, value) => (left, value),
                (value, UNASSIGNED) => (right, value),
                (one, other) if (one == other) == positive => return Ok(()),
                _ => continue,
            };
            if undecided.is_some() {
                return Ok(());
            }
            undecided = Some((term, value, positive));
        }
        let Some((term, value, positive)) = undecided else {
            return self.imply(graph, Lit::FALSE, Justification::of_instance(instance, NONE));
        };
        match self.denoted[term as usize] {
            NONE if positive => self.watch_line(graph, instance, term, value),
            NONE => Ok(()),
            cell => {
                let lit = self.cells.lit(cell, value).signed(positive);
                self.imply(graph, lit, Justification::of_instance(instance, term))
            }
        }
    }

    /// Starts negative propagation for `term`, which must have `value`, if it lies on a line.
    fn watch_line(
        &mut self,
        graph: &GroundGraph,
        instance: u32,
        term: u32,
        value: u8,
    ) -> Propagation {
        let (size, table) = (self.cells.size, graph.first_cell(term));
        let value_of = |arg: u32| u32::from(self.values[arg as usize]);
        let (argument, first, stride) = match *graph.args(term) {
            [only] => (only, table, 1),
            [row, column] if value_of(row) < size => (column, table + value_of(row) * size, 1),
            [row, column] if value_of(column) < size => (row, table + value_of(column), size),
            _ => return Ok(()),
        };
        let cell = self.denoted[argument as usize];
        if cell == NONE
            || self.cells.values[cell as usize] != UNASSIGNED
            || self.cells.is_predicate(table)
        {
            return Ok(());
        }
        let watch = LineWatch { instance, term, argument };
        let list = self.watch_list(first, stride, value);
        self.line_watches[list as usize].push(watch);
        self.trail.push(SemUndo::LineWatch { list });
        self.sat.work += 2 + Work::from(size / 4);
        // Some cells of the line may have lost the value already.
        for position in 0..size {
            let premise = !self.cells.lit(first + position * stride, value);
            if self.sat.value(premise) == Some(true) {
                self.imply(
                    graph,
                    !self.cells.lit(cell, position as u8),
                    watch.justification(premise),
                )?;
            }
        }
        Ok(())
    }

    #[inline]
    fn imply(
        &mut self,
        graph: &GroundGraph,
        lit: Lit,
        justification: Justification,
    ) -> Propagation {
        match self.sat.value(lit) {
            Some(true) => Ok(()),
            Some(false) => Err(self.conflict(graph, lit, justification)),
            None => {
                self.justifications[lit.var().index()] = justification;
                self.sat.imply(lit, Propagator::Theory(0));
                Ok(())
            }
        }
    }

    /// The clause by which `justification` implies `lit`, which is false.
    fn conflict(
        &mut self,
        graph: &GroundGraph,
        lit: Lit,
        justification: Justification,
    ) -> ClauseRef {
        let mut true_literals = vec![!lit];
        explain(graph, &self.cells, &self.denoted, justification, &mut true_literals);
        debug_assert!(true_literals.iter().all(|&lit| self.sat.value(lit) == Some(true)));
        let clause: Vec<Lit> = true_literals.into_iter().map(|lit| !lit).collect();
        self.sat.conflict(&clause, Origin::VALID)
    }

    /// Learns from a false clause. Only here do the implied literals that matter get explanations.
    pub fn analyze(&mut self, graph: &GroundGraph, conflict: ClauseRef) -> Analysis {
        let SemPropagator { sat, cells, denoted, justifications, .. } = self;
        sat.analyze(conflict, &mut |lit: Lit, _, true_literals| {
            explain(graph, cells, denoted, justifications[lit.var().index()], true_literals)
        })
    }

    /// What holds whenever propagation has ended without a conflict.
    pub fn check_invariants(&self, graph: &GroundGraph) {
        let has_value = |term: &u32| self.values[*term as usize] != UNASSIGNED;
        for term in graph.elements..graph.term_count() {
            let cell = self.denoted[term as usize];
            debug_assert_eq!(cell != NONE, graph.args(term).iter().all(has_value));
            let value = if cell == NONE { UNASSIGNED } else { self.cells.values[cell as usize] };
            debug_assert_eq!(self.values[term as usize], value);
        }
        let is_false = |literal: &GroundLiteral| {
            let [left, right] = literal.sides.map(|side| self.values[side as usize]);
            literal.sides.iter().all(has_value) && (left == right) != literal.positive
        };
        for instance in 0..graph.instance_count() {
            debug_assert!(!graph.literals(instance).iter().all(is_false));
        }
    }
}

/// Appends the true literals that make up `justification`: the values of the cells under its instance.
fn explain(
    graph: &GroundGraph,
    cells: &CellVariables,
    denoted: &[u32],
    justification: Justification,
    true_literals: &mut Vec<Lit>,
) {
    true_literals.push(justification.premise);
    if justification.instance == NONE {
        return;
    }
    // A breadth-first walk, in which this list is both the queue and the set of visited terms.
    let mut terms: SmallVec<[u32; 32]> =
        graph.literals(justification.instance).iter().flat_map(|literal| literal.sides).collect();
    let mut next = 0;
    while let Some(&term) = terms.get(next) {
        next += 1;
        if term >= graph.elements && !justification.unassigned.contains(&term) {
            let cell = denoted[term as usize];
            true_literals.push(cells.lit(cell, cells.values[cell as usize]));
        }
        for &arg in graph.args(term) {
            if arg >= graph.elements && !terms.contains(&arg) {
                terms.push(arg);
            }
        }
    }
}
