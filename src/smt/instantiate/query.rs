//! Matching modulo equality, as a join over the tables of [`Facts`].
//!
//! A pattern is flattened into atoms, one for each application in it. The join always goes on with
//! the atom that has the fewest rows left. It is incremental: once a query has been settled, later
//! runs report only the matches that use a row which has changed since.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::facts::Facts;
use super::quantifier::{Quantifier, Shape};
use super::round::Round;
use crate::search::Work;
use crate::smt::egraph::{Label, NodeId};

/// The most atoms of a query, which bounds the depth of the join.
const MOST_ATOMS: usize = 64;

/// What a query asks of a part.
#[derive(Clone, Copy)]
pub enum Demand {
    /// Some term of the e-graph equals it.
    Exists(usize),
    /// This literal is false.
    False(usize),
}

/// A row of `label`, with a slot for each column.
struct Atom {
    label: Label,
    slots: SmallVec<[usize; 4]>,
}

pub struct Query {
    atoms: Vec<Atom>,
    /// Slots that must hold the class of a node.
    pins: Vec<(usize, NodeId)>,
    /// The slot of each variable of the quantifier.
    variables: Vec<usize>,
    slot_count: usize,
    /// The last round in which all matches were dealt with, and the pins' representatives then.
    settled: (u32, Vec<NodeId>),
}

/// Takes the classes of the variables, and the highest generation among the matched rows.
pub trait OnMatch: FnMut(&mut Round, &[NodeId], u32) -> ControlFlow<()> {}

impl<F: FnMut(&mut Round, &[NodeId], u32) -> ControlFlow<()>> OnMatch for F {}

impl Query {
    /// `None` if the demands leave a variable free. What lies below a connective is left out.
    pub fn new(quantifier: &Quantifier, demands: &[Demand]) -> Option<Query> {
        let parts = &quantifier.parts;
        let mut same = petgraph::unionfind::UnionFind::<usize>::new(parts.len());
        let (mut pins, mut open) = (Vec::new(), Vec::new());
        for &demand in demands {
            match demand {
                Demand::Exists(part) => open.push(part),
                Demand::False(literal) => match quantifier.atom(literal) {
                    (atom, false) if matches!(parts[atom].shape, Shape::Equation(_)) => {
                        same.union(parts[atom].args[0], parts[atom].args[1]);
                        open.extend(&parts[atom].args);
                    }
                    (atom, positive) => {
                        pins.push((atom, NodeId::truth(!positive)));
                        open.push(atom);
                    }
                },
            }
        }
        let (mut atoms, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut is_bound = vec![false; parts.len()];
        while let Some(part) = open.pop() {
            match parts[part].shape {
                _ if !seen.insert(part) => {}
                Shape::Ground(node) => pins.push((part, node)),
                Shape::Apply(label, _) | Shape::Equation(label) => {
                    let columns = parts[part].args.iter().chain([&part]);
                    let slots: SmallVec<_> = columns.map(|&part| same.find(part)).collect();
                    slots.iter().for_each(|&slot| is_bound[slot] = true);
                    atoms.push(Atom { label, slots });
                    open.extend(&parts[part].args);
                }
                _ => {}
            }
        }
        pins.iter_mut().for_each(|(slot, _)| *slot = same.find(*slot));
        let variables: Vec<usize> =
            quantifier.variables.iter().map(|&part| same.find(part)).collect();
        let is_usable = atoms.len() <= MOST_ATOMS && variables.iter().all(|&slot| is_bound[slot]);
        is_usable.then(|| Query {
            atoms,
            pins,
            variables,
            slot_count: parts.len(),
            settled: (0, Vec::new()),
        })
    }

    fn pinned<'a>(&'a self, round: &'a Round) -> impl Iterator<Item = NodeId> + 'a {
        self.pins
            .iter()
            .map(|&(_, node)| round.facts.representative(round.context.egraph.root(node)))
    }

    /// Declares that no match of this round need be reported again.
    pub fn settle(&mut self, round: &Round) {
        let mut pinned = std::mem::take(&mut self.settled.1);
        pinned.clear();
        pinned.extend(self.pinned(round));
        self.settled = (round.facts.round, pinned);
    }

    /// Reports matches until `on_match` breaks off, or `effort` is spent, which breaks off too.
    pub fn run(
        &self,
        round: &mut Round,
        effort: Work,
        on_match: &mut impl OnMatch,
    ) -> ControlFlow<()> {
        let facts = round.facts;
        round.context.charge(2 + self.atoms.len() as Work);
        let rows = |atom: &Atom| &facts.relations[atom.label].rows;
        if self.atoms.iter().any(|atom| rows(atom).is_empty()) {
            return ControlFlow::Continue(());
        }
        let is_settled = self.pinned(round).eq(self.settled.1.iter().copied());
        let settled = if is_settled { self.settled.0 } else { 0 };
        let deadline = round.context.work().saturating_add(effort);
        let mut join = Join {
            query: self,
            facts,
            slots: SmallVec::from_elem(None, self.slot_count),
            ranges: self.atoms.iter().map(|atom| 0..rows(atom).len() as u32).collect(),
            deadline,
            round,
            on_match,
        };
        for &(slot, node) in &self.pins {
            let class = join.round.context.egraph.root(node);
            if join.slots[slot].replace(class).is_some_and(|other| other != class) {
                return ControlFlow::Continue(());
            }
        }
        // Each match is found once, with the first of its atoms that takes a changed row.
        for (index, atom) in self.atoms.iter().enumerate() {
            let unchanged = rows(atom).partition_point(|row| row.since <= settled) as u32;
            join.ranges[index].start = unchanged;
            if !join.ranges[index].is_empty() {
                join.extend(u64::MAX >> (64 - self.atoms.len()), 0)?;
            }
            join.ranges[index] = 0..unchanged;
            if unchanged == 0 {
                break;
            }
        }
        ControlFlow::Continue(())
    }
}

struct Join<'a, 'r, F> {
    query: &'a Query,
    facts: &'a Facts,
    slots: SmallVec<[Option<NodeId>; 32]>,
    /// The rows that each atom may take.
    ranges: SmallVec<[Range<u32>; 8]>,
    deadline: Work,
    round: &'a mut Round<'r>,
    on_match: &'a mut F,
}

/// Rows that may fit an atom: all of its range, or a list from the index.
struct Choice<'a> {
    atom: usize,
    count: usize,
    listed: Option<(&'a [u32], u32)>,
}

impl<'a, F: OnMatch> Join<'a, '_, F> {
    /// Matches the atoms whose bits are set in `remaining`.
    fn extend(&mut self, remaining: u64, generation: u32) -> ControlFlow<()> {
        let (query, facts) = (self.query, self.facts);
        if remaining == 0 {
            let tuple: SmallVec<[NodeId; 8]> =
                query.variables.iter().filter_map(|&s| self.slots[s]).collect();
            return (self.on_match)(self.round, &tuple, generation);
        }
        let Choice { atom: index, count, listed } = self.narrowest(remaining);
        let atom = &query.atoms[index];
        let free: SmallVec<[usize; 4]> =
            atom.slots.iter().copied().filter(|&s| self.slots[s].is_none()).collect();
        for place in 0..count {
            self.round.context.charge(2);
            if self.round.context.work() > self.deadline {
                return ControlFlow::Break(());
            }
            let row = listed
                .map_or(self.ranges[index].start + place as u32, |(cells, top)| cells[place] - top)
                as usize;
            let fits = atom.slots.iter().enumerate().all(|(column, &slot)| {
                let class = facts.column(atom.label, column)[row];
                *self.slots[slot].get_or_insert(class) == class
            });
            if fits {
                let generation = generation.max(facts.relations[atom.label].rows[row].generation);
                self.extend(remaining & !(1 << index), generation)?;
            }
            free.iter().for_each(|&slot| self.slots[slot] = None);
        }
        ControlFlow::Continue(())
    }

    fn narrowest(&mut self, mut remaining: u64) -> Choice<'a> {
        let mut best = Choice { atom: 0, count: usize::MAX, listed: None };
        while remaining != 0 && best.count > 1 {
            let index = remaining.trailing_zeros() as usize;
            remaining &= remaining - 1;
            let (atom, range) = (&self.query.atoms[index], &self.ranges[index]);
            if range.len() < best.count {
                best = Choice { atom: index, count: range.len(), listed: None };
            }
            for (column, &slot) in atom.slots.iter().enumerate() {
                if let Some(class) = self.slots[slot].filter(|_| best.count > 1) {
                    self.round.context.charge(3);
                    let listed = self.facts.rows_with(atom.label, column, class, range);
                    if listed.0.len() < best.count {
                        best = Choice { atom: index, count: listed.0.len(), listed: Some(listed) };
                    }
                }
            }
        }
        best
    }
}
