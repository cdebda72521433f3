//! Unification of terms from two clauses, which are kept apart without being copied.
//!
//! A variable is bound to a position in one of the clauses. Bindings may mention bound variables,
//! but never in a cycle. They are followed only when an instance is built.

use super::term::{Head, MAX_CELLS, TermCell, close};
use crate::search::Work;

/// A subterm of the first or the second clause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Position(u32);

impl Position {
    pub fn new(clause: usize, offset: usize) -> Position {
        Position((2 * offset + clause) as u32)
    }

    fn clause(self) -> usize {
        self.0 as usize % 2
    }

    fn offset(self) -> usize {
        self.0 as usize / 2
    }

    fn after(self, cells: u32) -> Position {
        Position(self.0 + 2 * cells)
    }
}

#[derive(Clone, Copy)]
enum Binding {
    Free,
    To(Position),
    /// It is free, and this variable stands for it in the instances.
    Renamed(Head),
}

/// The unifier or an instance would exceed [`MAX_CELLS`].
pub struct TooLarge;

#[derive(Default)]
pub struct Unifier {
    /// The variables of the two clauses alternate.
    bindings: Vec<Binding>,
    renamed: usize,
    steps: usize,
    earlier_steps: u64,
}

type Clauses<'c> = [&'c [TermCell]; 2];

fn cell(clauses: Clauses, at: Position) -> TermCell {
    clauses[at.clause()][at.offset()]
}

fn slot(variable: Head, at: Position) -> usize {
    2 * variable.index() + at.clause()
}

impl Unifier {
    pub fn work(&self) -> Work {
        self.earlier_steps / 2
    }

    /// Frees all variables, of which each clause has at most `variables`.
    pub fn reset(&mut self, variables: usize) {
        self.bindings.clear();
        self.bindings.resize(2 * variables, Binding::Free);
        self.renamed = 0;
        self.earlier_steps += std::mem::take(&mut self.steps) as u64;
    }

    #[inline]
    fn step(&mut self) -> Result<(), TooLarge> {
        self.steps += 1;
        if self.steps > 4 * MAX_CELLS { Err(TooLarge) } else { Ok(()) }
    }

    #[inline]
    fn dereference(&self, clauses: Clauses, mut at: Position) -> (Position, TermCell) {
        loop {
            let cell = cell(clauses, at);
            if cell.head.is_variable()
                && let Binding::To(value) = self.bindings[slot(cell.head, at)]
            {
                at = value;
            } else {
                return (at, cell);
            }
        }
    }

    /// Unifies two terms of one sort.
    pub fn unify(&mut self, clauses: Clauses, s: Position, t: Position) -> Result<bool, TooLarge> {
        self.step()?;
        let ((s, f), (t, g)) = (self.dereference(clauses, s), self.dereference(clauses, t));
        match (f.head.is_variable(), g.head.is_variable()) {
            (true, true) if slot(f.head, s) == slot(g.head, t) => Ok(true),
            (true, _) => self.bind(clauses, slot(f.head, s), t),
            (_, true) => self.bind(clauses, slot(g.head, t), s),
            _ => Ok(f.head == g.head && (s == t || self.unify_arguments(clauses, s, t)?)),
        }
    }

    /// Unifies the arguments of two terms or literals of one symbol.
    pub fn unify_arguments(
        &mut self,
        clauses: Clauses,
        s: Position,
        t: Position,
    ) -> Result<bool, TooLarge> {
        let end = s.after(cell(clauses, s).size);
        let (mut s, mut t) = (s.after(1), t.after(1));
        while s != end {
            if !self.unify(clauses, s, t)? {
                return Ok(false);
            }
            (s, t) = (s.after(cell(clauses, s).size), t.after(cell(clauses, t).size));
        }
        Ok(true)
    }

    fn bind(&mut self, clauses: Clauses, slot: usize, value: Position) -> Result<bool, TooLarge> {
        let is_cyclic = self.occurs(clauses, slot, value)?;
        if !is_cyclic {
            self.bindings[slot] = Binding::To(value);
        }
        Ok(!is_cyclic)
    }

    fn occurs(&mut self, clauses: Clauses, sought: usize, at: Position) -> Result<bool, TooLarge> {
        self.step()?;
        let size = cell(clauses, at).size as usize;
        for cell in &clauses[at.clause()][at.offset()..][..size] {
            if cell.head.is_variable() {
                let occurs = match self.bindings[slot(cell.head, at)] {
                    Binding::To(value) => self.occurs(clauses, sought, value)?,
                    _ => slot(cell.head, at) == sought,
                };
                if occurs {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Writes the instance of one of the clauses to `out`. No unification may follow.
    pub fn instantiate(
        &mut self,
        clauses: Clauses,
        clause: usize,
        out: &mut Vec<TermCell>,
    ) -> Result<(), TooLarge> {
        out.clear();
        let end = Position::new(clause, clauses[clause].len());
        self.append_instances(clauses, Position::new(clause, 0), end, out)?;
        self.steps += out.len();
        Ok(())
    }

    fn append_instances(
        &mut self,
        clauses: Clauses,
        mut next: Position,
        end: Position,
        out: &mut Vec<TermCell>,
    ) -> Result<(), TooLarge> {
        while next != end {
            let (at, top) = self.dereference(clauses, next);
            next = next.after(cell(clauses, next).size);
            let start = out.len();
            if start >= MAX_CELLS {
                return Err(TooLarge);
            }
            if top.head.is_variable() {
                out.push(TermCell::leaf(self.rename(slot(top.head, at))));
                continue;
            }
            out.push(top);
            if top.size > 1 {
                self.append_instances(clauses, at.after(1), at.after(top.size), out)?;
                close(out, start);
            }
        }
        Ok(())
    }

    fn rename(&mut self, slot: usize) -> Head {
        if let Binding::Renamed(variable) = self.bindings[slot] {
            return variable;
        }
        let variable = Head::variable(self.renamed);
        self.renamed += 1;
        self.bindings[slot] = Binding::Renamed(variable);
        variable
    }
}
