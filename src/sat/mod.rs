//! One interface over the SAT solvers: incremental, with assumptions and a work limit.

mod cadical;
pub mod cdcl;
#[cfg(feature = "minisat")]
mod minisat;

use std::ops::Not;

use crate::search::Work;
use crate::stop::Stop;

/// A variable or its negation, numbered as in DIMACS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(i32);

impl Lit {
    pub const TRUE: Lit = Lit(1);
    pub const FALSE: Lit = Lit(-1);

    /// This literal if `positive`, otherwise its negation.
    pub fn signed(self, positive: bool) -> Lit {
        if positive { self } else { !self }
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(-self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Satisfiable,
    Unsatisfiable,
    /// The budget ran out, or the stop flag was raised.
    Undecided,
}

/// What a SAT solver must offer. `value` and `failed` speak of the last `solve`, and may be called
/// only until the next clause is added.
trait Backend {
    fn add_clause(&mut self, clause: &[Lit]);
    fn solve(&mut self, assumptions: &[Lit], budget: Work) -> Outcome;
    /// A variable that no clause mentions is false.
    fn value(&mut self, lit: Lit) -> bool;
    fn failed(&mut self, assumption: Lit) -> bool;
    /// The literal's value, if the solver knows that the clauses force it.
    fn fixed(&self, lit: Lit) -> Option<bool>;
    /// The work spent in `solve` so far.
    fn work(&self) -> Work;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SolverKind {
    #[default]
    Cadical,
    #[cfg(feature = "minisat")]
    Minisat,
}

/// The work of handing one literal to the solver.
const WORK_PER_LITERAL: Work = 4;
/// The work of making one variable.
const WORK_PER_VARIABLE: Work = 20;

pub struct Solver {
    backend: Box<dyn Backend>,
    variables: i32,
    clauses: u64,
    literals: u64,
    clause: Vec<Lit>,
}

impl Solver {
    pub fn new(kind: SolverKind, seed: u64, stop: &Stop) -> Solver {
        let mut backend: Box<dyn Backend> = match kind {
            SolverKind::Cadical => Box::new(cadical::Cadical::new(seed, stop)),
            #[cfg(feature = "minisat")]
            SolverKind::Minisat => Box::new(minisat::Minisat::new(stop)),
        };
        backend.add_clause(&[Lit::TRUE]);
        Solver { backend, variables: 1, clauses: 0, literals: 0, clause: Vec::new() }
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit(self.variables)
    }

    /// Adds a clause, which may mention [`Lit::TRUE`] and [`Lit::FALSE`].
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        for lit in clause {
            match lit {
                Lit::TRUE => return,
                Lit::FALSE => {}
                _ => self.clause.push(lit),
            }
        }
        self.clauses += 1;
        self.literals += self.clause.len() as u64;
        self.backend.add_clause(&self.clause);
    }

    pub fn solve(&mut self, assumptions: &[Lit], budget: Work) -> Outcome {
        self.backend.solve(assumptions, budget)
    }

    /// The literal's value after a satisfiable `solve`, with no clause added since.
    pub fn value(&mut self, lit: Lit) -> bool {
        self.backend.value(lit)
    }

    /// Whether the last, unsatisfiable `solve` used this assumption.
    pub fn failed(&mut self, assumption: Lit) -> bool {
        self.backend.failed(assumption)
    }

    /// The constant that `lit` is known to equal, or else `lit`.
    pub fn simplified(&self, lit: Lit) -> Lit {
        self.backend.fixed(lit).map_or(lit, |value| Lit::TRUE.signed(value))
    }

    pub fn variables(&self) -> u64 {
        self.variables as u64
    }

    pub fn clauses(&self) -> u64 {
        self.clauses
    }

    /// The work spent in `solve`.
    pub fn search_work(&self) -> Work {
        self.backend.work()
    }

    /// The work spent in `solve` and in loading.
    pub fn work(&self) -> Work {
        self.search_work() + Solver::work_to_load(self.variables(), self.literals)
    }

    pub fn bytes(&self) -> u64 {
        Solver::bytes_to_hold(self.variables(), self.clauses, self.literals)
    }

    pub fn work_to_load(variables: u64, literals: u64) -> Work {
        let for_variables = variables.saturating_mul(WORK_PER_VARIABLE);
        for_variables.saturating_add(literals.saturating_mul(WORK_PER_LITERAL))
    }

    /// An estimate from above of a solver's peak memory, garbage collection included.
    pub fn bytes_to_hold(variables: u64, clauses: u64, literals: u64) -> u64 {
        (variables.saturating_mul(500))
            .saturating_add(clauses.saturating_mul(140))
            .saturating_add(literals.saturating_mul(12))
    }
}
