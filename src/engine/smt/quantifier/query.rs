//! Matching modulo equality, as a join over the tables of [`TermIndex`].
//!
//! A pattern is flattened into atoms, one for each application in it. The join always goes on with
//! the atom that has the fewest rows left. It is incremental: once a query has been settled, later
//! runs report only the matches that use a row which has changed since.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::quantifier::{PartKind, Quantifier};
use super::round::Round;
use super::term_index::TermIndex;
use crate::engine::smt::ground::egraph::{Label, NodeId};
use crate::search::Work;

/// The most atoms of a query, which bounds the depth of the join.
const MOST_ATOMS: usize = 64;
const UNBOUND: NodeId = NodeId::from_raw_unchecked(u32::MAX);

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
    is_equation: bool,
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
                    (atom, false) if matches!(parts[atom].kind, PartKind::Equation(_)) => {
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
            match parts[part].kind {
                _ if !seen.insert(part) => {}
                PartKind::Ground(node) => pins.push((part, node)),
                PartKind::Apply(label, _) | PartKind::Equation(label) => {
                    let columns = parts[part].args.iter().chain([&part]);
                    let slots: SmallVec<_> = columns.map(|&part| same.find(part)).collect();
                    slots.iter().for_each(|&slot| is_bound[slot] = true);
                    let is_equation = matches!(parts[part].kind, PartKind::Equation(_));
                    atoms.push(Atom { label, is_equation, slots });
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
            .map(|&(_, node)| round.term_index.representative(round.context.egraph.root(node)))
    }

    /// Declares that no match of this round need be reported again.
    pub fn settle(&mut self, round: &Round) {
        let mut pinned = std::mem::take(&mut self.settled.1);
        pinned.clear();
        pinned.extend(self.pinned(round));
        self.settled = (round.term_index.round, pinned);
    }

    /// Reports matches until `on_match` breaks off, or `effort` is spent, which breaks off too.
    pub fn run(
        &self,
        round: &mut Round,
        effort: Work,
        on_match: &mut impl OnMatch,
    ) -> ControlFlow<()> {
        let term_index = round.term_index;
        round.context.charge(2 + self.atoms.len() as Work);
        let rows = |atom: &Atom| &term_index.relations[atom.label].rows;
        if self.atoms.iter().any(|atom| rows(atom).is_empty()) {
            return ControlFlow::Continue(());
        }
        let is_settled = self.pinned(round).eq(self.settled.1.iter().copied());
        let settled = if is_settled { self.settled.0 } else { 0 };
        let is_new = |atom| rows(atom).last().is_some_and(|row| row.since > settled);
        if !self.atoms.iter().any(is_new) {
            return ControlFlow::Continue(());
        }
        round.context.charge(10);
        let deadline = round.context.work().saturating_add(effort);
        let mut join = Join {
            query: self,
            term_index,
            slots: vec![UNBOUND; self.slot_count],
            bound: Vec::new(),
            ranges: self.atoms.iter().map(|atom| 0..rows(atom).len() as u32).collect(),
            deadline,
            round,
            on_match,
        };
        for &(slot, node) in &self.pins {
            let class = join.round.context.egraph.root(node);
            if ![UNBOUND, class].contains(&std::mem::replace(&mut join.slots[slot], class)) {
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
    term_index: &'a TermIndex,
    slots: Vec<NodeId>,
    /// The slots that the rows so far have filled, in order.
    bound: Vec<usize>,
    /// The rows that each atom may take.
    ranges: SmallVec<[Range<u32>; 8]>,
    deadline: Work,
    round: &'a mut Round<'r>,
    on_match: &'a mut F,
}

/// Rows that may fit an atom: `count` in a row from `offset`, or listed and less `offset`.
struct Choice<'a> {
    atom: usize,
    count: usize,
    listed: Option<&'a [u32]>,
    offset: u32,
}

impl<'a, F: OnMatch> Join<'a, '_, F> {
    /// Matches the atoms whose bits are set in `remaining`.
    fn extend(&mut self, remaining: u64, generation: u32) -> ControlFlow<()> {
        let (query, term_index) = (self.query, self.term_index);
        if remaining == 0 {
            let tuple: SmallVec<[NodeId; 8]> =
                query.variables.iter().map(|&slot| self.slots[slot]).collect();
            return (self.on_match)(self.round, &tuple, generation);
        }
        let Choice { atom: index, count, listed, offset } = self.narrowest(remaining);
        if count == 0 {
            return ControlFlow::Continue(());
        }
        let atom = &query.atoms[index];
        let (rows, cells) =
            (&term_index.relations[atom.label].rows, term_index.cells_from(atom.label));
        let (slots, bound) = (&atom.slots[..], self.bound.len());
        for place in 0..count {
            self.round.context.charge(2 + slots.len() as Work / 4);
            if self.round.context.work() > self.deadline {
                return ControlFlow::Break(());
            }
            let row = listed.map_or(offset + place as u32, |cells| cells[place] - offset) as usize;
            let fits = slots.iter().enumerate().all(|(column, &slot)| {
                let class = cells[column * rows.len() + row];
                if self.slots[slot] == UNBOUND {
                    self.slots[slot] = class;
                    self.bound.push(slot);
                }
                self.slots[slot] == class
            });
            if fits {
                self.extend(remaining & !(1 << index), generation.max(rows[row].generation))?;
            }
            self.bound[bound..].iter().for_each(|&slot| self.slots[slot] = UNBOUND);
            self.bound.truncate(bound);
        }
        ControlFlow::Continue(())
    }

    fn narrowest(&mut self, mut remaining: u64) -> Choice<'a> {
        let mut best = Choice { atom: 0, count: usize::MAX, listed: None, offset: 0 };
        while remaining != 0 && best.count > 1 {
            let choice = self.choice(remaining.trailing_zeros() as usize);
            remaining &= remaining - 1;
            if choice.count < best.count {
                best = choice;
            }
        }
        best
    }

    /// One row if all arguments are bound, and otherwise those with the rarest class that is.
    #[inline]
    fn choice(&mut self, index: usize) -> Choice<'a> {
        let (atom, range, term_index) =
            (&self.query.atoms[index], &self.ranges[index], self.term_index);
        let run = |offset, count| Choice { atom: index, count, listed: None, offset };
        let classes = atom.slots.iter().map(|&slot| self.slots[slot]);
        let arguments = classes.clone().take(atom.slots.len() - 1);
        if range.len() <= 1 {
            return run(range.start, range.len());
        }
        self.round.context.charge(1 + atom.slots.len() as Work / 4);
        if !atom.is_equation && arguments.clone().all(|class| class != UNBOUND) {
            self.round.context.charge(3);
            let arguments: SmallVec<[NodeId; 8]> = arguments.collect();
            let row = term_index.row_at(&self.round.context.egraph, atom.label, &arguments);
            return row.filter(|row| range.contains(row)).map_or(run(0, 0), |row| run(row, 1));
        }
        let bound = classes.enumerate().filter(|&(_, class)| class != UNBOUND);
        let Some((column, class)) = bound.min_by_key(|&(_, class)| term_index.uses(class).len())
        else {
            return run(range.start, range.len());
        };
        self.round.context.charge(3);
        let (cells, offset) = term_index.rows_with(atom.label, column, class, range);
        Choice { atom: index, count: cells.len(), listed: Some(cells), offset }
    }
}
