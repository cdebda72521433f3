//! The CDCL loop of the SEM-style finder, at one size.
//!
//! Its only decision variables are those of the cells. No instance of a clause becomes a SAT clause:
//! the propagator stands for them all, as a theory does in CDCL(T). There are no restarts, except to
//! reduce the learned clauses.

use super::graph::GroundGraph;
use super::permutations::Permutations;
use super::propagate::SemPropagator;
use super::variables::CellVariables;
use crate::answer::model::Model;
use crate::engine::cells::CellLayout;
use crate::logic::{CompiledClause, Signature};
use crate::sat::Outcome;
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::sat::cdcl::{Analysis, ClauseRef, Sat};
use crate::search::Work;
use crate::stop::{Stop, Stopped};

pub struct SemSolver {
    layout: CellLayout,
    graph: GroundGraph,
    propagator: SemPropagator,
    /// A false clause that has yet to be analysed.
    conflict: Option<ClauseRef>,
}

impl SemSolver {
    pub fn new(
        signature: &Signature,
        clauses: &[CompiledClause],
        permutations: &Permutations,
        size: u32,
        stop: &Stop,
    ) -> Result<SemSolver, Stopped> {
        let layout = CellLayout::uniform(signature, size);
        let mut sat = Sat::new(Trace::new(false));
        let variables = CellVariables::new(
            layout.describe_cells(signature),
            permutations.clone(),
            size,
            &mut sat,
        );
        let conflict = variables.add_clauses(signature, &mut sat);
        let graph = GroundGraph::new(clauses, &layout, size, stop)?;
        let mut propagator = SemPropagator::new(&graph, variables, sat);
        let conflict = conflict.or_else(|| propagator.start(&graph).err());
        Ok(SemSolver { layout, graph, propagator, conflict })
    }

    pub fn sat(&self) -> &Sat {
        &self.propagator.sat
    }

    /// Searches until the solver's work reaches `until`.
    pub fn solve(&mut self, until: Work, stop: &Stop) -> Result<Outcome, Stopped> {
        let SemSolver { graph, propagator, .. } = self;
        while propagator.sat.work < until {
            stop.check()?;
            let conflict = self.conflict.take().or_else(|| propagator.propagate(graph).err());
            if let Some(conflict) = conflict {
                let Analysis::Learned { mut clause, glue, level, .. } =
                    propagator.analyze(graph, conflict)
                else {
                    return Ok(Outcome::Unsatisfiable);
                };
                propagator.backtrack(level);
                self.conflict = propagator.sat.add(&mut clause, Origin::VALID, glue);
            } else if propagator.sat.is_reduction_due() {
                if propagator.sat.level() > 0 {
                    propagator.backtrack(0);
                } else {
                    propagator.sat.reduce();
                }
            } else if let Some(lit) = propagator.cells.choose_decision(&mut propagator.sat) {
                propagator.decide(lit);
            } else {
                if cfg!(debug_assertions) {
                    propagator.check_invariants(graph);
                }
                return Ok(Outcome::Satisfiable);
            }
        }
        Ok(Outcome::Undecided)
    }

    /// The model, after [`Outcome::Satisfiable`].
    pub fn model(&self, signature: &Signature) -> Model {
        self.layout.model(signature, &self.propagator.cells.values)
    }
}
