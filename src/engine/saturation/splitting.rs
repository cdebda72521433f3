//! Splitting through a SAT solver, in the manner of AVATAR (Voronkov 2014).
//!
//! A clause `C₁ ∨ … ∨ Cₙ` whose components share no variable becomes the propositional clause of
//! their names. Saturation goes on under the assumption of one component of each such clause, which
//! is true in the solver's model. An empty clause makes the solver change its model.
//!
//! When a component is retracted, all that was derived from it is deleted, and all that it helped
//! to make redundant comes back. So between two changes the clauses are those of one branch, and
//! each split clause whose own assumptions stand has an assumed component.

use std::cell::RefCell;
use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, ClauseId, Lineage, NewClause, canonical};
use super::derivation::Recorder;
use super::ordering::ReductionOrdering;
use super::term::{TermCell, is_ground, is_unit, literals, variable_count, variables};
use crate::answer::proof::Rule;
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::sat::cdcl::{Analysis, Lit, Sat};
use crate::search::Work;
use crate::tunables::tunables;

/// The finest partition of the literals in which no two parts share a variable, if it has several.
pub fn components(clause: &[TermCell]) -> Option<Vec<Vec<TermCell>>> {
    if clause.is_empty() || is_unit(clause) {
        return None;
    }
    let mut parts = literals(clause).count();
    let mut linked = UnionFind::<usize>::new(parts);
    let mut first_with = vec![None; variable_count(clause)];
    for (index, literal) in literals(clause).enumerate() {
        for variable in variables(literal) {
            parts -= usize::from(linked.union(index, *first_with[variable].get_or_insert(index)));
        }
    }
    if parts == 1 {
        return None;
    }
    let mut components = vec![Vec::new(); linked.len()];
    for (index, literal) in literals(clause).enumerate() {
        components[linked.find_mut(index)].extend_from_slice(literal);
    }
    components.retain(|component| !component.is_empty());
    Some(components)
}

struct Component {
    /// Its only assumption is itself.
    clause: Clause,
    is_assumed: bool,
    /// The clauses that became active under it.
    dependents: Vec<ClauseId>,
    /// The first of several components to be retracted takes the candidate.
    suspended: Vec<Rc<RefCell<Option<NewClause>>>>,
    /// The split clauses for which it stands.
    splits: Vec<Split>,
}

struct Split {
    names: Vec<Lit>,
    lineage: Lineage,
}

/// What a new model of the propositional clauses means for saturation.
#[derive(Default)]
pub struct BranchChange {
    pub retracted: Vec<ClauseId>,
    pub added: Vec<NewClause>,
}

pub enum Solved {
    Paused,
    Refuted(Origin),
    Model(BranchChange),
}

pub struct Splitter {
    pub sat: Sat,
    /// A ground literal is listed by its atom.
    names: FxHashMap<Box<[TermCell]>, Lit>,
    components: FxHashMap<Lit, Component>,
    assumed: Vec<Lit>,
    known_clauses: FxHashSet<Vec<Lit>>,
    new_clauses: Vec<(Vec<Lit>, Origin)>,
    /// Those that may have no assumed component.
    open_splits: Vec<Split>,
    /// Whether the assumptions are known to be contradictory, or the solver is in mid-search.
    pub needs_model: bool,
    conflicts_at_last_model: u64,
    next_restart: u64,
    suspended: usize,
    stored_bytes: usize,
}

impl Splitter {
    pub fn new(trace: Trace) -> Splitter {
        Splitter {
            sat: Sat::new(trace),
            names: Default::default(),
            components: Default::default(),
            assumed: Vec::new(),
            known_clauses: Default::default(),
            new_clauses: Vec::new(),
            open_splits: Vec::new(),
            needs_model: false,
            conflicts_at_last_model: 0,
            next_restart: 0,
            suspended: 0,
            stored_bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        const BYTES_PER_SUSPENDED: usize = 64;
        self.sat.bytes() as usize + self.stored_bytes + BYTES_PER_SUSPENDED * self.suspended
    }

    pub fn has_open_splits(&self) -> bool {
        !self.open_splits.is_empty()
    }

    /// Whether all the assumptions of a clause stand.
    pub fn stands(&self, lineage: &Lineage) -> bool {
        lineage.assumptions.iter().all(|name| self.components[name].is_assumed)
    }

    fn component(&mut self, name: Lit) -> &mut Component {
        self.components.get_mut(&name).expect("the literal names a component")
    }

    pub fn note_active(&mut self, id: ClauseId, lineage: &Lineage) {
        for &name in &lineage.assumptions {
            self.component(name).dependents.push(id);
        }
    }

    /// Keeps a candidate of lineage `own`, which is redundant under the assumptions of `reason`,
    /// until one of those is retracted.
    pub fn suspend(&mut self, candidate: NewClause, own: &Lineage, reason: &Lineage) {
        let is_fixed = |name| self.sat.value(name) == Some(true) && self.sat.level_of(name) == 0;
        let further = reason.assumptions.iter().copied();
        let further: Vec<Lit> =
            further.filter(|&name| !own.assumptions.contains(&name) && !is_fixed(name)).collect();
        if further.is_empty() {
            return;
        }
        self.sat.work += 10 * further.len() as Work;
        self.suspended += further.len();
        let shared = Rc::new(RefCell::new(Some(candidate)));
        for name in further {
            self.component(name).suspended.push(shared.clone());
        }
    }

    /// Frees the suspended candidates that are not worth keeping.
    pub fn sweep(&mut self, keeps: impl Fn(&NewClause) -> bool) {
        self.sat.work += 4 * (self.suspended + self.components.len()) as Work;
        self.suspended = 0;
        for Component { suspended, .. } in self.components.values_mut() {
            suspended.retain(|shared| shared.borrow().as_ref().is_some_and(&keeps));
            self.suspended += suspended.len();
        }
    }

    /// Takes over an empty clause, which denies its assumptions.
    pub fn contradict(&mut self, clause: &Clause) {
        let denial = clause.lineage.assumptions.iter().map(|&name| !name).collect();
        self.new_clauses.push((denial, clause.origin));
        self.needs_model = true;
    }

    /// Takes over a clause that has these `components`.
    pub fn split(
        &mut self,
        clause: Clause,
        components: &[Vec<TermCell>],
        ordering: &ReductionOrdering,
        recorder: &mut Recorder,
    ) {
        self.sat.work += 60 * components.len() as Work + 4 * clause.cells.len() as Work;
        let name = |cells: &Vec<TermCell>| self.name(canonical(cells, ordering), recorder);
        let names: Vec<Lit> = components.iter().map(name).collect();
        let denied = clause.lineage.assumptions.iter().map(|&name| !name);
        let mut lits: Vec<Lit> = denied.chain(names.iter().copied()).collect();
        lits.sort_unstable();
        if self.known_clauses.insert(lits.clone()) {
            let definitions = names.iter().map(|&name| recorder.definition(name));
            let premises: Vec<Origin> = definitions.chain([clause.origin]).collect();
            let origin = self.sat.trace.clause(&lits, Rule::Splitting, &premises);
            self.stored_bytes += size_of::<Split>() + 64 + 2 * size_of_val(&lits[..]);
            self.new_clauses.push((lits, origin));
        }
        self.open_splits.push(Split { names, lineage: clause.lineage });
    }

    fn name(&mut self, cells: Box<[TermCell]>, recorder: &mut Recorder) -> Lit {
        let mut key = cells.clone();
        let is_negated = is_ground(&cells) && !cells[0].head.is_positive();
        if is_negated {
            key[0].head = key[0].head.negated();
        }
        let positive = *self.names.entry(key).or_insert_with_key(|key| {
            let name = self.sat.fresh();
            recorder.define_component(&mut self.sat.trace, name, key);
            name
        });
        let name = positive.signed(!is_negated);
        self.components.entry(name).or_insert_with(|| {
            self.stored_bytes += 2 * (size_of::<Component>() + size_of_val(&*cells));
            let lineage =
                Lineage { assumptions: [name].into_iter().collect(), ..Lineage::default() };
            let definition = [recorder.definition(name)];
            let origin =
                recorder.derive(&mut self.sat.trace, &cells, &lineage, Rule::Clausify, &definition);
            let (dependents, suspended, splits) = Default::default();
            let clause = Clause { cells, lineage, origin };
            Component { clause, is_assumed: false, dependents, suspended, splits }
        });
        name
    }

    /// Looks for a model, with as few changes as may be, until it has done `budget` more work.
    pub fn solve(&mut self, budget: Work) -> Solved {
        let until = self.sat.work.saturating_add(budget);
        self.needs_model = true;
        let mut conflict = None;
        loop {
            if let Some(clause) = conflict.take().or_else(|| self.sat.propagate()) {
                match self.sat.analyze(clause, &mut |_, _, _: &mut Vec<Lit>| {}) {
                    Analysis::Refuted(origin) => return Solved::Refuted(origin),
                    Analysis::Learned { mut clause, origin, glue, level } => {
                        self.sat.backtrack(level);
                        conflict = self.sat.add(&mut clause, origin, glue);
                    }
                }
            } else if self.sat.work >= until {
                return Solved::Paused;
            } else if let Some((mut clause, origin)) = self.new_clauses.pop() {
                conflict = self.sat.add(&mut clause, origin, 0);
            } else if self.sat.level() > 0 && self.sat.conflicts >= self.next_restart {
                self.next_restart = self.sat.conflicts + tunables().splitting_restart_interval;
                self.sat.backtrack(0);
            } else if self.sat.level() == 0 && self.sat.is_reduction_due() {
                self.sat.reduce();
            } else if let Some((lit, _)) = self.sat.suggestion() {
                self.sat.work += 4;
                self.sat.decide(lit);
            } else {
                self.needs_model = false;
                return Solved::Model(self.follow_model());
            }
        }
    }

    fn follow_model(&mut self) -> BranchChange {
        let mut change = BranchChange::default();
        // Without a conflict, no literal has changed its value.
        if self.conflicts_at_last_model != self.sat.conflicts {
            self.conflicts_at_last_model = self.sat.conflicts;
            self.sat.work += self.assumed.len() as Work / 4;
            let is_false = |name: &mut Lit| self.sat.value(*name) == Some(false);
            let retracted: Vec<Lit> = self.assumed.extract_if(.., is_false).collect();
            retracted.into_iter().for_each(|name| self.retract(name, &mut change));
        }
        let mut open = std::mem::take(&mut self.open_splits);
        self.sat.work += 20 * open.len() as Work;
        open.retain(|split| self.stands(&split.lineage));
        open.into_iter().for_each(|split| self.choose_component(split, &mut change));
        change
    }

    fn retract(&mut self, name: Lit, change: &mut BranchChange) {
        let component = self.component(name);
        component.is_assumed = false;
        change.retracted.append(&mut component.dependents);
        let suspended = std::mem::take(&mut component.suspended);
        let mut splits = std::mem::take(&mut component.splits);
        self.open_splits.append(&mut splits);
        self.suspended -= suspended.len();
        change.added.extend(suspended.into_iter().filter_map(|shared| shared.take()));
    }

    fn choose_component(&mut self, split: Split, change: &mut BranchChange) {
        let true_names = split.names.iter().filter(|&&name| self.sat.value(name) == Some(true));
        let best = true_names.max_by_key(|&name| self.components[name].is_assumed);
        let name = *best.expect("the model satisfies the clause");
        let component = self.components.get_mut(&name).expect("the literal names a component");
        if !std::mem::replace(&mut component.is_assumed, true) {
            let mut clause = component.clause.clone();
            clause.lineage.generation = split.lineage.generation;
            clause.lineage.is_from_goal = split.lineage.is_from_goal;
            change.added.push(NewClause::Stored(Box::new(clause)));
            self.assumed.push(name);
        }
        component.splits.push(split);
    }
}
