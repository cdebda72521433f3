//! The MACE-style encoding, restricted to tables that a given permutation `π` leaves invariant:
//!
//! ```text
//! f(π x1, …, π xk) = π f(x1, …, xk)          p(π x1, …, π xk) ↔ p(x1, …, xk)
//! ```
//!
//! `π` has at most one fixed point, and a few cycles of one length. The cells of an orbit share their
//! SAT variables, and a clause needs only one instance from each orbit, so the search is that of a much
//! smaller table. Constants are exempt, or they could only be fixed points.
//!
//! Nothing follows from a failure. So each permutation gets a limited budget, and those that are left
//! undecided get a larger one in the next round.

use std::cmp::Reverse;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::assignment::AssignmentReader;
use super::eager::{EagerGrounder, GroundingCost};
use super::encoding::{Encoding, GroundArg};
use super::sizes::DomainSizes;
use super::strategy::MaceStrategy;
use crate::answer::model::{Element, Model, for_each_tuple};
use crate::candidate::Completion;
use crate::logic::{Signature, SymbolId, SymbolKind};
use crate::preprocess::{FlatClause, Pieces, Pins, Prepared, flatten};
use crate::sat::{Outcome, Solver};
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

const WORK_PER_ATTEMPT: Work = 10_000;

/// The elements are numbered so: the fixed points, the first element of each cycle, the second of each
/// cycle, and so on. The first `fixed_points + cycles` elements thus represent the orbits.
#[derive(Clone, Copy)]
struct Permutation {
    fixed_points: u32,
    cycles: u32,
    cycle_length: u32,
}

impl Permutation {
    /// All that are tried, the likely easiest last.
    fn all(max_size: u32) -> Vec<Permutation> {
        let max_size = max_size.min(tunables().invariant_max_size);
        let mut all = Vec::new();
        for cycle_length in 2..=max_size {
            for cycles in 1..=tunables().invariant_max_cycles {
                for fixed_points in [0, 1] {
                    all.push(Permutation { fixed_points, cycles, cycle_length });
                }
            }
        }
        all.retain(|permutation| permutation.size() <= max_size);
        all.sort_by_key(|it| Reverse(it.size() * it.size() * (it.cycles + 1)));
        all
    }

    fn size(self) -> u32 {
        self.fixed_points + self.cycles * self.cycle_length
    }

    /// The image of `element` when the permutation is applied so many `times`.
    fn power(self, times: u32, element: Element) -> Element {
        if element < self.fixed_points {
            return element;
        }
        let moved = element - self.fixed_points + times * self.cycles;
        self.fixed_points + moved % (self.cycles * self.cycle_length)
    }
}

/// The SAT problem for one permutation.
struct PermutationAttempt {
    permutation: Permutation,
    encoding: Encoding,
}

pub struct InvariantSearch<'a> {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    /// With the predicates that splitting has introduced.
    signature: Signature,
    pieces: Vec<FlatClause>,
    is_invariant: IndexVec<SymbolId, bool>,
    /// The permutations that are left in this round, the next one last.
    queue: Vec<Permutation>,
    undecided: Vec<Permutation>,
    /// The work that each attempt of this round may take to encode, and again to solve.
    budget: Work,
    attempt: Option<PermutationAttempt>,
    /// Of the attempts that have ended.
    work: Work,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

impl<'a> InvariantSearch<'a> {
    pub fn suits(prepared: &Prepared) -> bool {
        let set = &prepared.set;
        !prepared.is_bounded()
            && set.clauses.len() <= tunables().invariant_max_clauses
            && set.signature.symbols.iter().all(|symbol| symbol.arity() <= 3)
    }

    pub fn new(
        prepared: &Arc<Prepared>,
        strategy: MaceStrategy,
        lower_bound: SizeLowerBound,
        stop: &'a Stop,
    ) -> Self {
        let set = &prepared.set;
        let (mut pieces, mut signature) = (Pieces::default(), set.signature.clone());
        for clause in &set.clauses {
            pieces.split(flatten(&set.terms, clause, &Pins::default()), &mut signature);
        }
        let pieces = pieces.clauses.raw;
        InvariantSearch {
            prepared: prepared.clone(),
            strategy,
            is_invariant: invariant_symbols(&signature, &pieces),
            signature,
            pieces,
            queue: Permutation::all(*prepared.sizes.end()),
            undecided: Vec::new(),
            budget: tunables().invariant_first_budget,
            attempt: None,
            work: 0,
            lower_bound,
            stop,
        }
    }

    /// Takes the next permutation, or starts the next round. Returns false if there is neither.
    fn start_attempt(&mut self) -> Result<bool, Stopped> {
        let growth = tunables().invariant_budget_growth;
        match self.queue.pop() {
            Some(permutation)
                if permutation.size() < self.prepared.least_open_size(&self.lower_bound) => {}
            Some(permutation) => match self.encode(permutation)? {
                Some(encoding) => self.attempt = Some(PermutationAttempt { permutation, encoding }),
                None => self.undecided.push(permutation),
            },
            None if self.undecided.is_empty() || self.budget > Work::MAX / 2 / growth => {
                return Ok(false);
            }
            None => {
                self.queue.extend(self.undecided.drain(..).rev());
                self.budget *= growth;
            }
        }
        self.work += WORK_PER_ATTEMPT;
        Ok(true)
    }

    /// Whether the instances of one orbit give the same SAT clause.
    fn is_symmetric(&self, piece: &FlatClause) -> bool {
        piece.symbols().all(|symbol| self.is_invariant[symbol])
    }

    /// The encoding for `permutation`, unless building it is beyond the budget.
    fn encode(&self, permutation: Permutation) -> Result<Option<Encoding>, Stopped> {
        let mut solver = Solver::new(self.strategy.sat, 0, self.stop);
        let sizes = DomainSizes::fixed(&self.prepared.domains, permutation.size(), &mut solver);
        let mut encoding = Encoding::new(solver, sizes, self.signature.clone(), Pins::default());

        let mut cost = GroundingCost::default();
        for piece in &self.pieces {
            let orbit_length = if self.is_symmetric(piece) { permutation.cycle_length } else { 1 };
            cost =
                cost.plus(GroundingCost::of(piece, None, &encoding).divided(orbit_length.into()));
        }
        if cost.work() > self.budget || cost.bytes() > self.strategy.memory_bytes {
            return Ok(None);
        }

        for symbol in self.is_invariant.indices().filter(|&symbol| self.is_invariant[symbol]) {
            let sizes = vec![permutation.size(); self.signature.symbols[symbol].arity()];
            for_each_tuple(&sizes, |tuple| encode_orbit(&mut encoding, symbol, tuple, permutation));
        }
        let mut grounder = EagerGrounder::new(&mut encoding, self.stop);
        for piece in &self.pieces {
            let limit = if self.is_symmetric(piece) {
                permutation.fixed_points + permutation.cycles
            } else {
                permutation.size()
            };
            grounder.ground_first_variable_below(piece, limit)?;
        }
        Ok(Some(encoding))
    }

    fn model(&self, encoding: &mut Encoding) -> Result<Model, Stopped> {
        let mut reader = AssignmentReader::new(encoding);
        let symbols = self.prepared.set.signature.symbols.indices();
        let tables =
            symbols.map(|symbol| reader.cells(symbol).complete(Completion::Default(0))).collect();
        self.prepared.restore(&Model { tables, sizes: reader.sizes, ..Model::default() }, self.stop)
    }
}

/// All but the constants, and the introduced symbols that share a clause with an exempt symbol.
fn invariant_symbols(signature: &Signature, pieces: &[FlatClause]) -> IndexVec<SymbolId, bool> {
    let symbols = &signature.symbols;
    let is_constant = |&id: &SymbolId| symbols[id].arity() == 0 && !symbols[id].is_predicate();
    let mut is_invariant: IndexVec<SymbolId, bool> = index_vec![true; symbols.len()];
    let mut exempt: Vec<SymbolId> = symbols.indices().filter(is_constant).collect();
    while let Some(symbol) = exempt.pop() {
        if !is_invariant[symbol] {
            continue;
        }
        is_invariant[symbol] = false;
        for piece in pieces.iter().filter(|piece| piece.symbols().any(|id| id == symbol)) {
            exempt.extend(piece.symbols().filter(|&id| symbols[id].kind == SymbolKind::Auxiliary));
        }
    }
    is_invariant
}

/// Makes the cell at `tuple`, unless it exists, and gives its variables to the rest of its orbit.
fn encode_orbit(
    encoding: &mut Encoding,
    symbol: SymbolId,
    tuple: &[Element],
    permutation: Permutation,
) {
    let image = |times: u32| -> Vec<GroundArg> {
        tuple.iter().map(|&element| GroundArg::Element(permutation.power(times, element))).collect()
    };
    if encoding.find(symbol, &image(0)).is_some() {
        return;
    }
    let is_predicate = encoding.signature.symbols[symbol].is_predicate();
    let first = encoding.mention(symbol, &image(0));
    let lits = encoding.terms[first].lits.clone();
    if tuple.iter().all(|&element| element < permutation.fixed_points) {
        // The cell is its whole orbit, so its value is a fixed point.
        if !is_predicate {
            encoding.solver.add(lits[..permutation.fixed_points as usize].iter().copied());
        }
        return;
    }
    for times in 1..permutation.cycle_length {
        let mut permuted = lits.clone();
        if !is_predicate {
            for (value, &lit) in (0..).zip(&lits) {
                permuted[permutation.power(times, value) as usize] = lit;
            }
        }
        encoding.insert(symbol, &image(times), permuted);
    }
}

impl Search for InvariantSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work() < until {
            self.stop.check()?;
            let Some(mut attempt) = self.attempt.take() else {
                if self.start_attempt()? {
                    continue;
                }
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            };
            let solver = &mut attempt.encoding.solver;
            let left_for_attempt = self.budget.saturating_sub(solver.search_work());
            let left_for_turn = until.saturating_sub(self.work + solver.work());
            match solver.solve(&[], left_for_turn.min(left_for_attempt)) {
                Outcome::Satisfiable => {
                    return Ok(Progress::Model(self.model(&mut attempt.encoding)?));
                }
                Outcome::Undecided if left_for_turn < left_for_attempt => {
                    self.attempt = Some(attempt);
                    break;
                }
                Outcome::Undecided => self.undecided.push(attempt.permutation),
                Outcome::Unsatisfiable => {}
            }
            self.work += attempt.encoding.solver.work();
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work + self.attempt.as_ref().map_or(0, |attempt| attempt.encoding.solver.work())
    }

    fn position(&self) -> String {
        let size = self.attempt.as_ref().map_or(0, |attempt| attempt.permutation.size());
        format!("tables of size {size} with a symmetry")
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("invariant tables: work", self.work());
    }
}
