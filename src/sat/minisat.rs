//! MiniSat, whose propagations measure its work.

use rustsat::solvers::{GetInternalStats, Solve, SolveIncremental, SolveStats, SolverResult};
use rustsat::types::{Clause, TernaryVal};
use rustsat_minisat::{Limit, core};

use super::{Backend, Lit, Outcome};
use crate::search::Work;
use crate::stop::Stop;

const WORK_PER_PROPAGATION: Work = 15;
const WORK_PER_CALL: Work = 1000;
/// MiniSat cannot poll the stop flag, so it runs in slices of this much work.
const SLICE: Work = 10_000_000;
const OUT_OF_MEMORY: &str = "MiniSat fails only when memory runs out";

pub struct Minisat {
    solver: core::Minisat,
    stop: Stop,
    calls: u64,
    /// The negations of the assumptions that the last refutation used.
    core: Vec<rustsat::types::Lit>,
}

fn convert(lit: Lit) -> rustsat::types::Lit {
    rustsat::types::Lit::new(lit.0.unsigned_abs() - 1, lit.0 < 0)
}

impl Minisat {
    pub fn new(stop: &Stop) -> Minisat {
        Minisat { solver: core::Minisat::default(), stop: stop.clone(), calls: 0, core: Vec::new() }
    }
}

impl Backend for Minisat {
    fn add_clause(&mut self, clause: &[Lit]) {
        let clause: Clause = clause.iter().copied().map(convert).collect();
        self.solver.add_clause(clause).expect(OUT_OF_MEMORY);
    }

    fn solve(&mut self, assumptions: &[Lit], budget: Work) -> Outcome {
        let assumptions: Vec<_> = assumptions.iter().copied().map(convert).collect();
        for lit in &assumptions {
            self.solver.reserve(lit.var()).expect(OUT_OF_MEMORY);
        }
        let until = self.work().saturating_add(budget);
        loop {
            let slice = until.saturating_sub(self.work()).min(SLICE);
            self.solver.set_limit(Limit::Propagations((1 + slice / WORK_PER_PROPAGATION) as i64));
            self.calls += 1;
            match self.solver.solve_assumps(&assumptions).expect(OUT_OF_MEMORY) {
                SolverResult::Sat => return Outcome::Satisfiable,
                SolverResult::Unsat => {
                    self.core = self.solver.core().expect("a refutation has a core");
                    return Outcome::Unsatisfiable;
                }
                SolverResult::Interrupted if self.work() < until && !self.stop.is_raised() => {}
                SolverResult::Interrupted => return Outcome::Undecided,
            }
        }
    }

    fn value(&mut self, lit: Lit) -> bool {
        let variable = convert(lit).var();
        let is_true = self.solver.max_var() >= Some(variable)
            && self.solver.var_val(variable).expect("there is a model") == TernaryVal::True;
        is_true == (lit.0 > 0)
    }

    fn failed(&mut self, assumption: Lit) -> bool {
        self.core.contains(&convert(!assumption))
    }

    fn fixed(&self, _: Lit) -> Option<bool> {
        None
    }

    fn work(&self) -> Work {
        self.calls * WORK_PER_CALL + self.solver.propagations() as Work * WORK_PER_PROPAGATION
    }
}
