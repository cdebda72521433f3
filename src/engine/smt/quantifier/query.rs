//! Matching modulo equality, as a join over the tables of the [`TermIndex`] (relational E-matching).
//!
//! A pattern is flattened into atoms, one for each application in it, over slots that hold classes.
//! `p(f(x), x)` becomes `f(x, s)` and `p(s, x, t)`, where the last column is the result. The join
//! always goes on with the atom that has the fewest rows left.
//!
//! It is incremental: after [`Query::mark_seen`], runs report only the matches that use a row which
//! has changed since, and each of those once.

use std::ops::{ControlFlow, Range};

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::compiled::{PartKind, Quantifier};
use super::round::Round;
use super::term_index::{Row, Rows, TermIndex};
use crate::engine::smt::ground::egraph::{Label, NodeId};
use crate::search::Work;

/// A set of the atoms of a query, by their places.
type AtomSet = u64;

const MOST_ATOMS: usize = AtomSet::BITS as usize;
const UNBOUND: NodeId = NodeId::from_raw_unchecked(u32::MAX);

/// What a query asks of a part of its quantifier.
#[derive(Clone, Copy)]
pub enum Demand {
    /// Some term of the e-graph equals it.
    Exists(usize),
    /// This literal is false.
    False(usize),
}

/// A row of `label`, with a slot for each column.
struct JoinAtom {
    label: Label,
    is_equation: bool,
    slots: SmallVec<[usize; 4]>,
}

/// A slot that must hold the class of a ground term or a truth value.
#[derive(Clone, Copy)]
struct Constant {
    slot: usize,
    node: NodeId,
}

/// Slots are numbered like the parts of the quantifier. Parts that must be equal share one.
pub struct Query {
    atoms: Vec<JoinAtom>,
    constants: Vec<Constant>,
    /// The slot of each variable of the quantifier.
    variables: Vec<usize>,
    slot_count: usize,
    /// The last round whose matches were all dealt with, or 0.
    seen_round: u32,
    /// The representatives of the constants in that round. If they change, old rows match anew.
    seen_constants: Vec<NodeId>,
}

/// Takes the classes of the variables, and the highest generation among the matched rows.
pub trait OnMatch: FnMut(&mut Round, &[NodeId], u32) -> ControlFlow<()> {}

impl<F: FnMut(&mut Round, &[NodeId], u32) -> ControlFlow<()>> OnMatch for F {}

impl Query {
    /// `None` if the demands leave a variable free. What lies below a connective is left out.
    pub fn new(quantifier: &Quantifier, demands: &[Demand]) -> Option<Query> {
        let parts = &quantifier.parts;
        let mut slots = UnionFind::<usize>::new(parts.len());
        let mut truth_values = Vec::new();
        let mut patterns = Vec::new();
        for &demand in demands {
            match demand {
                Demand::Exists(part) => patterns.push(part),
                Demand::False(literal) => {
                    let (atom, is_positive) = quantifier.atom(literal);
                    if !is_positive && matches!(parts[atom].kind, PartKind::Equation(_)) {
                        // `s ≠ t` is false where both sides have one class.
                        slots.union(parts[atom].args[0], parts[atom].args[1]);
                        patterns.extend(&parts[atom].args);
                    } else {
                        truth_values.push((atom, NodeId::truth(!is_positive)));
                        patterns.push(atom);
                    }
                }
            }
        }
        let constant = |(atom, node)| Constant { slot: slots.find(atom), node };
        let mut query = Query {
            atoms: Vec::new(),
            constants: truth_values.into_iter().map(constant).collect(),
            variables: quantifier.variables.iter().map(|&part| slots.find(part)).collect(),
            slot_count: parts.len(),
            seen_round: 0,
            seen_constants: Vec::new(),
        };
        query.flatten(quantifier, patterns, &slots);
        (query.atoms.len() <= MOST_ATOMS && query.binds_all_variables()).then_some(query)
    }

    /// Adds an atom for each application in `patterns`, and a constant for each ground term.
    fn flatten(&mut self, quantifier: &Quantifier, patterns: Vec<usize>, slots: &UnionFind<usize>) {
        let mut pending = patterns;
        let mut seen = FxHashSet::default();
        while let Some(index) = pending.pop() {
            if !seen.insert(index) {
                continue;
            }
            let part = &quantifier.parts[index];
            match part.kind {
                PartKind::Ground(node) => {
                    self.constants.push(Constant { slot: slots.find(index), node });
                }
                PartKind::Apply(label, _) | PartKind::Equation(label) => {
                    let columns = part.args.iter().chain([&index]);
                    self.atoms.push(JoinAtom {
                        label,
                        is_equation: matches!(part.kind, PartKind::Equation(_)),
                        slots: columns.map(|&column| slots.find(column)).collect(),
                    });
                    pending.extend(&part.args);
                }
                _ => {}
            }
        }
    }

    fn binds_all_variables(&self) -> bool {
        let mut is_bound = vec![false; self.slot_count];
        for &slot in self.atoms.iter().flat_map(|atom| &atom.slots) {
            is_bound[slot] = true;
        }
        self.variables.iter().all(|&slot| is_bound[slot])
    }

    /// Declares that no match of this round need be reported again.
    pub fn mark_seen(&mut self, round: &Round) {
        self.seen_round = round.term_index.round;
        self.seen_constants.clear();
        self.seen_constants.extend(self.constants.iter().map(|it| it.representative(round)));
    }

    /// The round up to which rows are old: a match of old rows alone has been seen.
    fn last_old_round(&self, round: &Round) -> u32 {
        let representatives = self.constants.iter().map(|constant| constant.representative(round));
        if representatives.eq(self.seen_constants.iter().copied()) { self.seen_round } else { 0 }
    }

    /// The slots with the constants filled in, unless two of those disagree.
    fn initial_slots(&self, round: &Round) -> Option<Vec<NodeId>> {
        let mut slots = vec![UNBOUND; self.slot_count];
        for &Constant { slot, node } in &self.constants {
            let class = round.context.egraph.root(node);
            if slots[slot] != UNBOUND && slots[slot] != class {
                return None;
            }
            slots[slot] = class;
        }
        Some(slots)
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
        if self.atoms.iter().any(|atom| atom.rows(term_index).is_empty()) {
            return ControlFlow::Continue(());
        }
        let last_old_round = self.last_old_round(round);
        let has_new_row = |atom: &JoinAtom| {
            atom.rows(term_index).last().is_some_and(|row| row.since > last_old_round)
        };
        if !self.atoms.iter().any(has_new_row) {
            return ControlFlow::Continue(());
        }
        round.context.charge(10);
        let Some(slots) = self.initial_slots(round) else { return ControlFlow::Continue(()) };
        let mut join = Join {
            query: self,
            term_index,
            slots,
            trail: Vec::new(),
            ranges: self.atoms.iter().map(|atom| 0..atom.rows(term_index).len() as u32).collect(),
            deadline: round.context.work().saturating_add(effort),
            round,
            on_match,
        };
        join.report_new_matches(last_old_round)
    }
}

impl JoinAtom {
    fn rows<'a>(&self, term_index: &'a TermIndex) -> &'a [Row] {
        &term_index.relations[self.label].rows
    }
}

impl Constant {
    fn representative(&self, round: &Round) -> NodeId {
        round.term_index.representative(round.context.egraph.root(self.node))
    }
}

/// A backtracking search for a row of each atom.
struct Join<'a, 'r, F> {
    query: &'a Query,
    term_index: &'a TermIndex,
    slots: Vec<NodeId>,
    /// The slots that the rows so far have filled, in order.
    trail: Vec<usize>,
    /// The rows that each atom may take.
    ranges: SmallVec<[Range<u32>; 8]>,
    deadline: Work,
    round: &'a mut Round<'r>,
    on_match: &'a mut F,
}

impl<'a, F: OnMatch> Join<'a, '_, F> {
    /// Semi-naive evaluation: each atom in turn takes the new rows, while those before it keep to
    /// the old ones. So each match is found once, with the first of its atoms that has a new row.
    fn report_new_matches(&mut self, last_old_round: u32) -> ControlFlow<()> {
        let all_atoms = AtomSet::MAX >> (MOST_ATOMS - self.query.atoms.len());
        for (index, atom) in self.query.atoms.iter().enumerate() {
            let rows = atom.rows(self.term_index);
            let old_rows = rows.partition_point(|row| row.since <= last_old_round) as u32;
            self.ranges[index].start = old_rows;
            if !self.ranges[index].is_empty() {
                self.extend(all_atoms, 0)?;
            }
            if old_rows == 0 {
                break;
            }
            self.ranges[index] = 0..old_rows;
        }
        ControlFlow::Continue(())
    }

    /// Matches the `remaining` atoms. `generation` is the highest among the rows so far.
    fn extend(&mut self, remaining: AtomSet, generation: u32) -> ControlFlow<()> {
        let (query, term_index) = (self.query, self.term_index);
        if remaining == 0 {
            let tuple: SmallVec<[NodeId; 8]> =
                query.variables.iter().map(|&slot| self.slots[slot]).collect();
            debug_assert!(!tuple.contains(&UNBOUND));
            return (self.on_match)(self.round, &tuple, generation);
        }
        let (index, candidates) = self.most_constrained(remaining);
        let atom = &query.atoms[index];
        let rows = atom.rows(term_index);
        let cells = term_index.cells_from(atom.label);
        let trail_len = self.trail.len();
        for place in 0..candidates.count() {
            self.round.context.charge(2 + atom.slots.len() as Work / 4);
            if self.round.context.work() > self.deadline {
                return ControlFlow::Break(());
            }
            let row = candidates.get(place);
            let mut columns = atom.slots.iter().enumerate();
            if columns.all(|(column, &slot)| self.bind(slot, cells[column * rows.len() + row])) {
                self.extend(remaining & !(1 << index), generation.max(rows[row].generation))?;
            }
            for &slot in &self.trail[trail_len..] {
                self.slots[slot] = UNBOUND;
            }
            self.trail.truncate(trail_len);
        }
        ControlFlow::Continue(())
    }

    /// Fills a slot with `class` if it is empty, and says whether it now holds that class.
    #[inline]
    fn bind(&mut self, slot: usize, class: NodeId) -> bool {
        if self.slots[slot] == UNBOUND {
            self.slots[slot] = class;
            self.trail.push(slot);
        }
        self.slots[slot] == class
    }

    /// The first of `atoms` that has at most one candidate row, or else the one with the fewest.
    fn most_constrained(&mut self, mut atoms: AtomSet) -> (usize, Rows<'a>) {
        let mut best = (0, Rows::NONE);
        let mut fewest = usize::MAX;
        while atoms != 0 && fewest > 1 {
            let index = atoms.trailing_zeros() as usize;
            atoms &= !(1 << index);
            let rows = self.candidate_rows(index);
            if rows.count() < fewest {
                fewest = rows.count();
                best = (index, rows);
            }
        }
        best
    }

    /// Rows among which are all that fit an atom under the current slots.
    #[inline]
    fn candidate_rows(&mut self, index: usize) -> Rows<'a> {
        let (atom, term_index) = (&self.query.atoms[index], self.term_index);
        let range = &self.ranges[index];
        if range.len() <= 1 {
            return Rows::consecutive(range);
        }
        self.round.context.charge(1 + atom.slots.len() as Work / 4);
        let classes = atom.slots.iter().map(|&slot| self.slots[slot]);

        // By congruence, the arguments determine the row.
        let arguments = classes.clone().take(atom.slots.len() - 1);
        if !atom.is_equation && arguments.clone().all(|class| class != UNBOUND) {
            self.round.context.charge(3);
            let arguments: SmallVec<[NodeId; 8]> = arguments.collect();
            return match term_index.row_at(&self.round.context.egraph, atom.label, &arguments) {
                Some(row) if range.contains(&row) => Rows::consecutive(&(row..row + 1)),
                _ => Rows::NONE,
            };
        }

        // Otherwise the rarest class that is bound selects the rows.
        let bound = classes.enumerate().filter(|&(_, class)| class != UNBOUND);
        let rarest = bound.min_by_key(|&(_, class)| term_index.occurrences(class).len());
        let Some((column, class)) = rarest else { return Rows::consecutive(range) };
        self.round.context.charge(3);
        term_index.rows_with(atom.label, column, class, range)
    }
}
