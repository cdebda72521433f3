//! The active clauses, and the indexes over them.
//!
//! The trees hold exactly the active clauses. The fingerprint indexes also hold places of deleted
//! ones, until there are enough of those to be worth a sweep.

use std::ops::Index;

use index_vec::IndexVec;

use super::ac::AcSymbols;
use super::clause::{Clause, ClauseId, ClausePlace};
use super::index::{DiscriminationTree, FingerprintIndex};
use super::ordering::{ReductionOrdering, Variables};
use super::rewrite::{RewriteRule, RewriteRules};
use super::selection::Eligible;
use super::subsume::Features;
use super::term::{
    Head, Term, TermCell, is_unit, literals_at, orientations, renumber, sides, subterm,
    variable_count,
};
use crate::logic::{SortId, SymbolId};
use crate::search::Work;

/// What it costs to enter a clause into the indexes or to remove it, for each of its cells.
const WORK_PER_CELL: Work = 12;

pub struct ActiveClause {
    /// In canonical form.
    pub clause: Clause,
    pub variables: usize,
    pub features: Features,
    pub eligible: Eligible,
    /// For each literal, whether it is an equation whose left side is the greater.
    pub is_oriented: Box<[bool]>,
}

/// A side of an equation, or the arguments of a predicate.
pub struct IndexedPart {
    pub cells: std::ops::Range<usize>,
    /// Whether superposition may work on it.
    pub is_eligible: bool,
    pub is_side_of_positive_equation: bool,
}

impl ActiveClause {
    pub fn new(clause: Clause, eligible: Eligible, ordering: &ReductionOrdering) -> ActiveClause {
        let is_oriented = |(_, literal): (usize, &Term)| {
            literal[0].head.is_equality() && {
                let (left, right) = sides(literal);
                ordering.is_greater(left, right, Variables::Unordered)
            }
        };
        ActiveClause {
            variables: variable_count(&clause.cells),
            features: Features::of(&clause.cells),
            is_oriented: literals_at(&clause.cells).map(is_oriented).collect(),
            eligible,
            clause,
        }
    }

    pub fn cells(&self) -> &[TermCell] {
        &self.clause.cells
    }

    pub fn is_unit_equation(&self) -> bool {
        is_unit(self.cells()) && self.cells()[0].head.is_positive_equality()
    }

    /// All cells but the heads of the literals.
    pub fn parts(&self) -> Vec<IndexedPart> {
        let mut parts = Vec::new();
        for (index, (start, literal)) in literals_at(self.cells()).enumerate() {
            let (head, end) = (literal[0].head, start + literal.len());
            let middle =
                if head.is_equality() { start + 1 + literal[1].size as usize } else { end };
            for (cells, may_be_greater) in
                [(start + 1..middle, true), (middle..end, !self.is_oriented[index])]
            {
                parts.push(IndexedPart {
                    cells,
                    is_eligible: may_be_greater && self.eligible.contains(index),
                    is_side_of_positive_equation: head.is_positive_equality(),
                });
            }
        }
        parts
    }

    /// The directions in which it can rewrite, as equations with their variables renumbered.
    pub fn rewrite_rules(&self) -> Vec<Vec<TermCell>> {
        if !self.is_unit_equation() {
            return Vec::new();
        }
        let mut rules = keys(self.cells());
        rules.truncate(if self.is_oriented[0] { 1 } else { 2 });
        rules.retain(|rule| {
            let (left, right) = sides(rule);
            !left[0].head.is_variable() && variable_count(right) <= variable_count(left)
        });
        rules
    }

    fn bytes(&self) -> usize {
        size_of::<ActiveClause>() + 128 + 2 * size_of_val(self.cells())
    }
}

/// The keys for a discrimination tree under which the first literal of a clause is found.
fn keys(clause: &[TermCell]) -> Vec<Vec<TermCell>> {
    let mut keys = orientations(subterm(clause, 0));
    for key in &mut keys {
        renumber(key);
    }
    keys.dedup();
    keys
}

#[derive(Clone, Copy)]
pub struct Occurrence {
    pub place: ClausePlace,
    pub is_eligible: bool,
}

pub struct ActiveSet {
    pub ordering: ReductionOrdering,
    /// The sort of each function's values.
    pub sorts: IndexVec<SymbolId, SortId>,
    /// Without positive equations in the input there are never any, and subterms need no index.
    pub has_equations: bool,
    clauses: IndexVec<ClauseId, Option<Box<ActiveClause>>>,
    pub rules: RewriteRules,
    /// How many active unit equations are not oriented.
    pub unoriented_equations: usize,
    pub ac: AcSymbols,
    pub units: DiscriminationTree<ClauseId>,
    /// The other clauses, by their first literal.
    pub non_units: DiscriminationTree<(ClauseId, Features)>,
    pub literals: FingerprintIndex<Occurrence>,
    /// Those of the literals that are clauses by themselves, and no equations.
    pub unit_atoms: FingerprintIndex<ClauseId>,
    /// Those that are no variables.
    pub subterms: FingerprintIndex<Occurrence>,
    /// The eligible sides of positive equations.
    pub sides: FingerprintIndex<ClausePlace>,
    count: usize,
    removed_since_sweep: usize,
    clause_bytes: usize,
    work: Work,
}

impl Index<ClauseId> for ActiveSet {
    type Output = ActiveClause;

    fn index(&self, id: ClauseId) -> &ActiveClause {
        self.get(id).expect("the clause is active")
    }
}

impl ActiveSet {
    pub fn new(
        ordering: ReductionOrdering,
        sorts: IndexVec<SymbolId, SortId>,
        has_equations: bool,
    ) -> ActiveSet {
        ActiveSet {
            ordering,
            sorts,
            has_equations,
            clauses: IndexVec::new(),
            rules: Default::default(),
            unoriented_equations: 0,
            ac: Default::default(),
            units: Default::default(),
            non_units: Default::default(),
            literals: Default::default(),
            unit_atoms: Default::default(),
            subterms: Default::default(),
            sides: Default::default(),
            count: 0,
            removed_since_sweep: 0,
            clause_bytes: 0,
            work: 0,
        }
    }

    pub fn get(&self, id: ClauseId) -> Option<&ActiveClause> {
        self.clauses[id].as_deref()
    }

    pub fn contains(&self, id: ClauseId) -> bool {
        self.clauses[id].is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = &ActiveClause> {
        self.clauses.iter().filter_map(Option::as_deref)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn work(&self) -> Work {
        self.work + self.ordering.work()
    }

    pub fn bytes(&self) -> usize {
        let trees = self.rules.bytes() + self.units.bytes() + self.non_units.bytes();
        let literals = self.literals.bytes() + self.unit_atoms.bytes();
        let terms = self.subterms.bytes() + self.sides.bytes();
        trees + literals + terms + self.clause_bytes + 8 * self.clauses.len()
    }

    /// The equality of the sort of a term that is no variable.
    pub fn equality_for(&self, term: &Term) -> Head {
        Head::equality(self.sorts[term[0].head.symbol()])
    }

    pub fn insert(&mut self, active: ActiveClause) -> ClauseId {
        let id = self.clauses.next_idx();
        for rule in active.rewrite_rules() {
            let ((left, right), is_oriented) = (sides(&rule), active.is_oriented[0]);
            self.rules.insert(left, RewriteRule { clause: id, right: right.into(), is_oriented });
        }
        if active.is_unit_equation() {
            self.unoriented_equations += usize::from(!active.is_oriented[0]);
            if active.clause.lineage.assumptions.is_empty() {
                self.ac.learn(active.cells());
            }
        }
        for key in keys(active.cells()) {
            match is_unit(active.cells()) {
                true => self.units.insert(&key, id),
                false => self.non_units.insert(&key, (id, active.features)),
            }
        }
        self.insert_places(id, &active);
        self.count += 1;
        self.clause_bytes += active.bytes();
        self.work += WORK_PER_CELL * active.cells().len() as Work;
        self.clauses.push(Some(Box::new(active)))
    }

    fn insert_places(&mut self, id: ClauseId, active: &ActiveClause) {
        let cells = active.cells();
        let place = |offset: usize| ClausePlace { clause: id, offset: offset as u32 };
        for (index, (offset, literal)) in literals_at(cells).enumerate() {
            let is_eligible = active.eligible.contains(index);
            self.literals.insert(literal, Occurrence { place: place(offset), is_eligible });
        }
        if is_unit(cells) && !cells[0].head.is_equality() {
            self.unit_atoms.insert(cells, id);
        }
        if !self.has_equations {
            return;
        }
        for IndexedPart { cells: range, is_eligible, is_side_of_positive_equation } in
            active.parts()
        {
            if is_eligible && is_side_of_positive_equation {
                self.sides.insert(&cells[range.clone()], place(range.start));
            }
            for offset in range.filter(|&offset| !cells[offset].head.is_variable()) {
                let occurrence = Occurrence { place: place(offset), is_eligible };
                self.subterms.insert(subterm(cells, offset), occurrence);
            }
        }
    }

    /// Removes a clause, if it is still there.
    pub fn remove(&mut self, id: ClauseId) -> Option<Clause> {
        let active = self.clauses[id].take()?;
        for rule in active.rewrite_rules() {
            self.rules.remove(sides(&rule).0, |rule| rule.clause == id);
        }
        if active.is_unit_equation() {
            self.unoriented_equations -= usize::from(!active.is_oriented[0]);
        }
        for key in keys(active.cells()) {
            match is_unit(active.cells()) {
                true => self.units.remove(&key, |&unit| unit == id),
                false => self.non_units.remove(&key, |&(clause, _)| clause == id),
            }
        }
        self.count -= 1;
        self.clause_bytes -= active.bytes();
        self.work += WORK_PER_CELL * active.cells().len() as Work / 2;
        self.removed_since_sweep += 1;
        if self.removed_since_sweep > 16 + self.count / 2 {
            self.sweep();
        }
        Some(active.clause)
    }

    fn sweep(&mut self) {
        self.removed_since_sweep = 0;
        let is_active = |id: ClauseId| self.clauses[id].is_some();
        self.work += self.literals.retain(|occurrence| is_active(occurrence.place.clause));
        self.work += self.unit_atoms.retain(is_active);
        self.work += self.subterms.retain(|occurrence| is_active(occurrence.place.clause));
        self.work += self.sides.retain(|place| is_active(place.clause));
    }
}
