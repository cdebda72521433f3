//! Decides, clause by clause, between eager and lazy grounding, and carries out the eager part.
//!
//! A clause is expanded once that costs no more than a small allowance plus the work that its laziness
//! has already caused. So neither choice can be much worse than the other would have been.

use index_vec::{IndexVec, index_vec};

use super::Grounding;
use super::eager::{Estimate, Grounder};
use super::encoding::Encoding;
use crate::logic::{ClauseSet, Signature};
use crate::preprocess::{PieceId, Pieces, Pins, flatten};
use crate::search::Work;
use crate::stop::{Stop, Stopped};

/// Twenty times as much makes some ontologies two to four times faster, and other problems slower.
const ALLOWANCE: Work = 10_000;

struct Planned {
    pieces: Vec<PieceId>,
    /// Expanding the clause is worth this much work.
    credit: Work,
    /// What expanding it would cost, as of the last change of sizes.
    estimate: Estimate,
}

pub struct Plan {
    grounding: Grounding,
    pieces: Pieces,
    /// The sizes up to which the variables of each piece have been grounded.
    done: IndexVec<PieceId, Option<Vec<u32>>>,
    clauses: Vec<Planned>,
    /// The clauses that are not fully grounded at the current sizes.
    pub lazy: Vec<usize>,
}

impl Plan {
    /// Flattens and splits the clauses, which adds predicates to `signature`.
    pub fn new(
        set: &ClauseSet,
        pins: &Pins,
        signature: &mut Signature,
        grounding: Grounding,
        stop: &Stop,
    ) -> Result<Plan, Stopped> {
        let mut pieces = Pieces::default();
        let mut clauses = Vec::new();
        let credit = if grounding == Grounding::Eager { Work::MAX } else { ALLOWANCE };
        for clause in set.clauses.iter().filter(|_| grounding != Grounding::Lazy) {
            stop.check()?;
            let pieces = pieces.split(flatten(&set.terms, clause, pins), signature);
            clauses.push(Planned { pieces, credit, estimate: Estimate::default() });
        }
        let done = index_vec![None; pieces.clauses.len()];
        Ok(Plan { grounding, pieces, done, clauses, lazy: (0..set.clauses.len()).collect() })
    }

    /// Takes note of new sizes, at which some expanded clauses lack instances again.
    pub fn resize(&mut self, encoding: &Encoding) {
        if self.grounding == Grounding::Lazy {
            return;
        }
        self.lazy = (0..self.clauses.len()).collect();
        for clause in &mut self.clauses {
            let estimate = |&p: &PieceId| {
                Estimate::of(&self.pieces.clauses[p], self.done[p].as_deref(), encoding)
            };
            clause.estimate =
                clause.pieces.iter().map(estimate).fold(Estimate::default(), Estimate::plus);
        }
    }

    /// Shares the `work` of a round among the clauses that faulted in it, each with its own on top.
    pub fn blame(&mut self, faults: &[(usize, Work)], work: Work) {
        for &(index, own) in faults {
            if let Some(clause) = self.clauses.get_mut(index) {
                clause.credit = clause.credit.saturating_add(own + work / faults.len() as Work);
            }
        }
    }

    /// The lazy clauses that should be expanded now, and what that takes. Unless the user insists on
    /// eager grounding, they fit in `room` bytes.
    pub fn due(&self, room: u64) -> (Vec<usize>, Estimate) {
        let mut total = Estimate::default();
        let is_due = |&index: &usize| {
            let Some(Planned { credit, estimate, .. }) = self.clauses.get(index) else {
                return false;
            };
            let fits = total.plus(*estimate).bytes() <= room || self.grounding == Grounding::Eager;
            let is_due = estimate.work() <= *credit && fits;
            if is_due {
                total = total.plus(*estimate);
            }
            is_due
        };
        (self.lazy.iter().copied().filter(is_due).collect(), total)
    }

    /// Grounds the clauses `due`, which are in ascending order.
    pub fn expand(
        &mut self,
        due: &[usize],
        encoding: &mut Encoding,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let pieces = due.iter().flat_map(|&index| &self.clauses[index].pieces);
        let (units, others): (Vec<PieceId>, _) =
            pieces.partition(|&&p| self.pieces.clauses[p].literals.len() == 1);
        // A new grounder sees what the units have fixed.
        for batch in [units, others] {
            let mut grounder = Grounder::new(encoding, stop);
            for piece in batch {
                let done =
                    grounder.ground(&self.pieces.clauses[piece], self.done[piece].as_deref())?;
                self.done[piece] = Some(done);
            }
        }
        self.lazy.retain(|index| due.binary_search(index).is_err());
        Ok(())
    }
}
