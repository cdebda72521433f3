//! Chooses, clause by clause, between eager grounding and CEGAR.
//!
//! A clause starts lazy at each size, and is grounded eagerly once
//!
//! ```text
//! the work of grounding it  ≤  an allowance + the work of the CEGAR rounds that it has failed
//! ```
//!
//! So neither choice can be much worse than the other would have been.

use index_vec::{IndexVec, index_vec};

use super::cegar::FailedCheck;
use super::eager::{EagerGrounder, GroundingCost};
use super::encoding::Encoding;
use super::options::Grounding;
use crate::logic::{ClauseSet, Signature};
use crate::preprocess::{PieceId, Pieces, Pins, flatten};
use crate::search::Work;
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// A clause, ready for eager grounding.
struct SplitClause {
    pieces: Vec<PieceId>,
    /// The right side of the inequality.
    credit: Work,
    /// Of the instances that it lacked at the last change of sizes.
    cost: GroundingCost,
}

pub struct HybridGrounding {
    mode: Grounding,
    pieces: Pieces,
    /// For each piece, the sizes up to which its variables have been grounded, if ever.
    grounded_sizes: IndexVec<PieceId, Option<Vec<u32>>>,
    /// Empty if all grounding is lazy.
    clauses: Vec<SplitClause>,
    /// The clauses that are not fully grounded at the current sizes, in ascending order.
    pub lazy: Vec<usize>,
}

impl HybridGrounding {
    /// Flattens and splits the clauses, which adds predicates to `signature`.
    pub fn new(
        set: &ClauseSet,
        pins: &Pins,
        signature: &mut Signature,
        mode: Grounding,
        stop: &Stop,
    ) -> Result<HybridGrounding, Stopped> {
        let mut pieces = Pieces::default();
        let mut clauses = Vec::new();
        if mode != Grounding::Lazy {
            let credit =
                if mode == Grounding::Eager { Work::MAX } else { tunables().eager_allowance };
            for clause in &set.clauses {
                stop.check()?;
                let pieces = pieces.split(flatten(&set.terms, clause, pins), signature);
                clauses.push(SplitClause { pieces, credit, cost: GroundingCost::default() });
            }
        }
        let grounded_sizes = index_vec![None; pieces.clauses.len()];
        let lazy = (0..set.clauses.len()).collect();
        Ok(HybridGrounding { mode, pieces, grounded_sizes, clauses, lazy })
    }

    /// Takes note of new sizes, at which the grounded clauses may lack instances again.
    pub fn resize(&mut self, encoding: &Encoding) {
        if self.mode == Grounding::Lazy {
            return;
        }
        self.lazy = (0..self.clauses.len()).collect();
        for clause in &mut self.clauses {
            clause.cost = GroundingCost::default();
            for &piece in &clause.pieces {
                let grounded = self.grounded_sizes[piece].as_deref();
                let cost = GroundingCost::of(&self.pieces.clauses[piece], grounded, encoding);
                clause.cost = clause.cost.plus(cost);
            }
        }
    }

    /// Credits each clause that failed in a round with its own check, and a share of `round_work`.
    pub fn charge(&mut self, failures: &[FailedCheck], round_work: Work) {
        if self.mode == Grounding::Lazy {
            return;
        }
        for failure in failures {
            let credit = &mut self.clauses[failure.clause].credit;
            *credit = credit.saturating_add(failure.work + round_work / failures.len() as Work);
        }
    }

    /// The lazy clauses that should be grounded now, and what that takes. Unless the user insists on
    /// eager grounding, they fit in `max_bytes`.
    pub fn due(&self, max_bytes: u64) -> (Vec<usize>, GroundingCost) {
        let (mut due, mut total) = (Vec::new(), GroundingCost::default());
        if self.mode == Grounding::Lazy {
            return (due, total);
        }
        for &index in &self.lazy {
            let SplitClause { credit, cost, .. } = self.clauses[index];
            if cost.work() <= credit
                && (self.mode == Grounding::Eager || total.plus(cost).bytes() <= max_bytes)
            {
                due.push(index);
                total = total.plus(cost);
            }
        }
        (due, total)
    }

    /// Grounds the clauses `due`.
    pub fn ground(
        &mut self,
        due: &[usize],
        encoding: &mut Encoding,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        debug_assert!(due.is_sorted());
        let pieces = due.iter().flat_map(|&index| &self.clauses[index].pieces);
        let (units, others): (Vec<PieceId>, Vec<PieceId>) =
            pieces.partition(|&&piece| self.pieces.clauses[piece].literals.len() == 1);
        // A grounder caches literals. The second one starts afresh, and so sees what the units fix.
        for batch in [units, others] {
            let mut grounder = EagerGrounder::new(encoding, stop);
            for piece in batch {
                let grounded = &mut self.grounded_sizes[piece];
                *grounded =
                    Some(grounder.ground(&self.pieces.clauses[piece], grounded.as_deref())?);
            }
        }
        self.lazy.retain(|index| due.binary_search(index).is_err());
        Ok(())
    }
}
