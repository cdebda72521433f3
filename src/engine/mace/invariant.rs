//! Tables that a permutation leaves as they are.
//!
//! The permutation has at most one fixed point, and a few cycles of one length. The cells of an orbit
//! share their variables, and a clause needs only one instance from each orbit, so the search is that
//! of a much smaller table. Constants are exempt. Nothing follows from a failure, so each size and
//! permutation gets a limited effort, and the next round more.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::eager::{Estimate, Grounder};
use super::encoding::{Arg, Encoding};
use super::reading::Reading;
use super::sizes::Sizes;
use super::strategy::MaceStrategy;
use crate::answer::model::{Element, Model, for_each_tuple};
use crate::candidate::Completion;
use crate::logic::{Signature, SymbolId, SymbolKind};
use crate::preprocess::{FlatClause, Pieces, Pins, Prepared, flatten};
use crate::sat::{Lit, Outcome, Solver};
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

const MAX_SIZE: u32 = 64;
const MAX_CYCLES: u32 = 4;
/// More clauses than this make it unlikely that the problem is about one regular structure.
const MAX_CLAUSES: usize = 100;
/// The work that each attempt may take in the first round, and the factor from one round to the next.
const FIRST_PATIENCE: Work = 1_000_000;
const GROWTH: Work = 6;
const WORK_PER_ATTEMPT: Work = 10_000;

/// The fixed points come first, and then the first element of each cycle, then the second, and so on.
#[derive(Clone, Copy)]
struct Permutation {
    fixed: u32,
    cycles: u32,
    length: u32,
}

impl Permutation {
    fn size(self) -> u32 {
        self.fixed + self.cycles * self.length
    }

    fn power(self, times: u32, element: Element) -> Element {
        let moved = element.checked_sub(self.fixed);
        moved.map_or(element, |moved| {
            self.fixed + (moved + times * self.cycles) % (self.cycles * self.length)
        })
    }
}

pub struct InvariantSearch<'a> {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    signature: Signature,
    pieces: Vec<FlatClause>,
    is_invariant: IndexVec<SymbolId, bool>,
    /// The permutations of this round, the next one last, and those that it has left undecided.
    queue: Vec<Permutation>,
    undecided: Vec<Permutation>,
    patience: Work,
    attempt: Option<(Permutation, Encoding)>,
    /// Of the attempts that have ended.
    work: Work,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

impl<'a> InvariantSearch<'a> {
    pub fn suits(prepared: &Prepared) -> bool {
        let set = &prepared.set;
        !prepared.is_bounded()
            && set.clauses.len() <= MAX_CLAUSES
            && set.signature.symbols.iter().all(|s| s.arity() <= 3)
    }

    pub fn new(
        prepared: &Arc<Prepared>,
        strategy: MaceStrategy,
        lower_bound: SizeLowerBound,
        stop: &'a Stop,
    ) -> Self {
        let (set, mut pieces) = (&prepared.set, Pieces::default());
        let mut signature = set.signature.clone();
        for clause in &set.clauses {
            pieces.split(flatten(&set.terms, clause, &Pins::default()), &mut signature);
        }
        let pieces = pieces.clauses.raw;
        let mut queue = Vec::new();
        for (length, cycles) in
            (2..=MAX_SIZE).flat_map(|length| (1..=MAX_CYCLES).map(move |cycles| (length, cycles)))
        {
            queue.extend([0, 1].map(|fixed| Permutation { fixed, cycles, length }));
        }
        queue.retain(|permutation| permutation.size() <= MAX_SIZE);
        queue.sort_by_key(|it| std::cmp::Reverse(it.size() * it.size() * (it.cycles + 1)));
        InvariantSearch {
            prepared: prepared.clone(),
            strategy,
            is_invariant: invariant_symbols(&signature, &pieces),
            signature,
            pieces,
            queue,
            undecided: Vec::new(),
            patience: FIRST_PATIENCE,
            attempt: None,
            work: 0,
            lower_bound,
            stop,
        }
    }

    fn is_symmetric(&self, piece: &FlatClause) -> bool {
        piece
            .literals
            .iter()
            .filter_map(|(atom, _)| atom.symbol)
            .all(|symbol| self.is_invariant[symbol])
    }

    /// The encoding for `permutation`, unless building it is beyond this round's patience.
    fn encode(&self, permutation: Permutation) -> Result<Option<Encoding>, Stopped> {
        let mut solver = Solver::new(self.strategy.sat, 0, self.stop);
        let sizes = Sizes::fixed(&self.prepared.domains, permutation.size(), &mut solver);
        let mut encoding = Encoding::new(solver, sizes, self.signature.clone(), Pins::default());
        let estimate = |piece| {
            let orbit = if self.is_symmetric(piece) { permutation.length } else { 1 };
            Estimate::of(piece, None, &encoding).divided(orbit.into())
        };
        let estimate = self.pieces.iter().map(estimate).fold(Estimate::default(), Estimate::plus);
        if estimate.work() > self.patience || estimate.bytes() > self.strategy.memory_bytes {
            return Ok(None);
        }
        for symbol in self.is_invariant.indices().filter(|&symbol| self.is_invariant[symbol]) {
            tie_orbits(&mut encoding, symbol, permutation);
        }
        let mut grounder = Grounder::new(&mut encoding, self.stop);
        for piece in &self.pieces {
            let orbits = if self.is_symmetric(piece) {
                permutation.fixed + permutation.cycles
            } else {
                permutation.size()
            };
            grounder.ground_from(piece, orbits)?;
        }
        Ok(Some(encoding))
    }

    fn model(&self, encoding: &mut Encoding) -> Result<Model, Stopped> {
        let mut reading = Reading::new(encoding);
        let symbols = self.prepared.set.signature.symbols.indices();
        let tables = symbols
            .map(|symbol| reading.samples(symbol, false).complete(Completion::Default(0)))
            .collect();
        self.prepared
            .restore(&Model { tables, sizes: reading.sizes, ..Model::default() }, self.stop)
    }
}

/// All but the constants, and the introduced symbols that depend on them.
fn invariant_symbols(signature: &Signature, pieces: &[FlatClause]) -> IndexVec<SymbolId, bool> {
    let mut is_invariant = index_vec![true; signature.symbols.len()];
    let mut exempt: Vec<SymbolId> = signature
        .symbols
        .indices()
        .filter(|&id| signature.symbols[id].arity() == 0 && !signature.symbols[id].is_predicate())
        .collect();
    while let Some(symbol) = exempt.pop() {
        if std::mem::take(&mut is_invariant[symbol]) {
            let symbols = |piece: &FlatClause| {
                piece.literals.iter().filter_map(|(atom, _)| atom.symbol).collect::<Vec<_>>()
            };
            let neighbours =
                pieces.iter().map(symbols).filter(|symbols| symbols.contains(&symbol)).flatten();
            exempt.extend(
                neighbours.filter(|&id| signature.symbols[id].kind == SymbolKind::Auxiliary),
            );
        }
    }
    is_invariant
}

/// Makes the first cell of each orbit, and gives its variables, permuted, to the others.
fn tie_orbits(encoding: &mut Encoding, symbol: SymbolId, permutation: Permutation) {
    let declared = &encoding.signature.symbols[symbol];
    let (sizes, is_predicate) =
        (vec![permutation.size(); declared.arity()], declared.is_predicate());
    for_each_tuple(&sizes, |tuple| {
        let args = |times| {
            tuple.iter().map(|&e| Arg::Element(permutation.power(times, e))).collect::<Vec<_>>()
        };
        if encoding.find(symbol, &args(0)).is_some() {
            return;
        }
        let first = encoding.mention(symbol, &args(0));
        let lits = encoding.grounds[first].lits.clone();
        if tuple.iter().all(|&element| element < permutation.fixed) {
            // A cell that stays in place holds a fixed point.
            return encoding.solver.add(
                lits.iter()
                    .copied()
                    .take(permutation.fixed as usize)
                    .chain(is_predicate.then_some(Lit::TRUE)),
            );
        }
        for times in 1..permutation.length {
            let source = |value| {
                if is_predicate { 0 } else { permutation.power(permutation.length - times, value) }
            };
            let permuted = (0..lits.len() as Element).map(|value| lits[source(value) as usize]);
            encoding.alias(symbol, &args(times), permuted.collect());
        }
    });
}

impl Search for InvariantSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work() < until {
            self.stop.check()?;
            let Some((permutation, mut encoding)) = self.attempt.take() else {
                match self.queue.pop() {
                    Some(next) if next.size() < self.lower_bound.get() => {}
                    Some(next) => match self.encode(next)? {
                        Some(encoding) => self.attempt = Some((next, encoding)),
                        None => self.undecided.push(next),
                    },
                    None if self.undecided.is_empty() || self.patience > Work::MAX / 2 / GROWTH => {
                        return Ok(Progress::Ended(DeadEnd::Incomplete));
                    }
                    None => {
                        self.queue.extend(self.undecided.drain(..).rev());
                        self.patience *= GROWTH;
                    }
                }
                self.work += WORK_PER_ATTEMPT;
                continue;
            };
            let left = self.patience.saturating_sub(encoding.solver.search_work());
            let budget = until.saturating_sub(self.work + encoding.solver.work()).min(left);
            match encoding.solver.solve(&[], budget) {
                Outcome::Satisfiable => return Ok(Progress::Model(self.model(&mut encoding)?)),
                Outcome::Undecided if budget < left => {
                    self.attempt = Some((permutation, encoding));
                    break;
                }
                Outcome::Undecided => self.undecided.push(permutation),
                Outcome::Unsatisfiable => {}
            }
            self.work += encoding.solver.work();
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work + self.attempt.as_ref().map_or(0, |(_, encoding)| encoding.solver.work())
    }

    fn position(&self) -> String {
        let size = self.attempt.as_ref().map_or(0, |(permutation, _)| permutation.size());
        format!("tables of size {size} with a symmetry")
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("invariant tables: work", self.work());
    }
}
