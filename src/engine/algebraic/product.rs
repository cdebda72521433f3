//! Direct products of small models, for Horn clauses.
//!
//! ```text
//! f((x1, y1), …, (xk, yk)) = (f_A(x1, …, xk), f_B(y1, …, yk))
//! p((x1, y1), …, (xk, yk)) ↔ p_A(x1, …, xk) ∧ p_B(y1, …, yk)
//! ```
//!
//! A definite clause, with one positive literal, holds in a product if it holds in every factor. A goal
//! clause, with none, holds if it holds in one. So for each goal clause that the product so far
//! falsifies, the MACE-style finder looks for one more factor: a model of it and the definite clauses.
//! The pair `(x, y)` is numbered `x·|B| + y`.

use std::sync::Arc;

use super::largest_size;
use crate::answer::model::{Element, Model, Table};
use crate::candidate::{Falsifier, Quota};
use crate::engine::mace::{MaceSearch, MaceStrategy};
use crate::logic::{Clause, ClauseSet, Formula, Op, Problem, Role, TermId, Terms};
use crate::preprocess::{Prepared, prepare};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// What preparing a factor's problem costs for each of its terms.
const WORK_PER_TERM: Work = 200;
const WORK_PER_CELL: Work = 10;

pub struct ProductSearch<'a> {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    settings: &'a Settings,
    /// The product of the factors so far, which is a model of the definite clauses.
    product: Option<Model>,
    factor_search: Option<MaceSearch<'a>>,
    /// The work of all but `factor_search`.
    work: Work,
    stop: &'a Stop,
}

fn positive_literals(clause: &Clause) -> usize {
    clause.literals.iter().filter(|literal| literal.positive).count()
}

fn is_definite(clause: &Clause) -> bool {
    positive_literals(clause) == 1
}

fn is_goal(clause: &Clause) -> bool {
    positive_literals(clause) == 0
}

fn universal_closure(terms: &mut Terms, clause: &Clause) -> TermId {
    let mut literals = Vec::new();
    for literal in &clause.literals {
        literals.push(if literal.positive { literal.atom } else { terms.not(literal.atom) });
    }
    let mut variables = Vec::new();
    for (number, &sort) in (0..).zip(&clause.variables) {
        variables.push(terms.variable(number, sort));
    }
    let matrix = terms.or(&literals);
    terms.quantify(Op::Forall, &variables, matrix)
}

impl<'a> ProductSearch<'a> {
    /// Whether the clauses are Horn, and there are goals and room for two factors.
    pub fn suits(prepared: &Prepared) -> bool {
        let clauses = &prepared.set.clauses;
        clauses.iter().all(|clause| positive_literals(clause) <= 1)
            && clauses.iter().filter(|clause| is_goal(clause)).count() > 1
            && !prepared.is_bounded()
            && largest_size(prepared) >= 4
    }

    pub fn new(
        prepared: &Arc<Prepared>,
        strategy: MaceStrategy,
        settings: &'a Settings,
        stop: &'a Stop,
    ) -> Self {
        ProductSearch {
            prepared: prepared.clone(),
            strategy,
            settings,
            product: None,
            factor_search: None,
            work: 0,
            stop,
        }
    }

    /// The first goal clause that the product does not satisfy yet.
    fn next_goal(&mut self) -> Option<usize> {
        let ClauseSet { terms, clauses, .. } = &self.prepared.set;
        for (index, goal) in clauses.iter().enumerate().filter(|(_, clause)| is_goal(clause)) {
            let Some(product) = &self.product else { return Some(index) };
            let found = Falsifier::new(terms, goal).falsify(product, Quota::ONE_INSTANCE);
            self.work += found.work;
            if !found.instances.is_empty() {
                return Some(index);
            }
        }
        None
    }

    fn start_factor_search(&mut self, goal: usize) -> Result<MaceSearch<'a>, Stopped> {
        let ClauseSet { signature, terms, clauses } = &self.prepared.set;
        let mut problem =
            Problem { signature: signature.clone(), terms: terms.clone(), ..Problem::default() };
        for clause in clauses.iter().filter(|clause| is_definite(clause)).chain([&clauses[goal]]) {
            let body = universal_closure(&mut problem.terms, clause);
            problem.formulas.push(Formula { name: String::new(), role: Role::Axiom, body });
        }
        self.work += WORK_PER_TERM * terms.count() as Work;
        let prepared = Arc::new(prepare(&problem, 1..=largest_size(&self.prepared), self.stop)?);
        // The sizes of a factor say nothing about those of the problem's models.
        let own_bound = SizeLowerBound::default();
        MaceSearch::new(&prepared, self.strategy, self.settings, own_bound, self.stop)
    }

    /// The direct product, unless it is too large.
    fn multiply(&mut self, left: &Model, right: &Model) -> Option<Model> {
        let signature = &self.prepared.set.signature;
        let mut product = Model::trivial(signature);
        for sort in signature.uninterpreted_sorts() {
            product.sizes[sort] = left.sizes[sort] * right.sizes[sort];
        }
        if product.size(signature)? > largest_size(&self.prepared) {
            return None;
        }
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let value = |args: &[Element]| {
                self.work += WORK_PER_CELL;
                let (mut left_args, mut right_args) = (Vec::new(), Vec::new());
                for (&arg, &sort) in args.iter().zip(&symbol.arguments) {
                    left_args.push(arg / right.sizes[sort]);
                    right_args.push(arg % right.sizes[sort]);
                }
                let (x, y) = (left.tables[id].get(&left_args), right.tables[id].get(&right_args));
                if symbol.is_predicate() { x & y } else { x * right.sizes[symbol.result] + y }
            };
            product.tables[id] = Table::tabulate(&product.sizes_of(&symbol.arguments), value);
        }
        Some(product)
    }

    /// The answer, once the product satisfies all goals.
    fn finish(&self) -> Result<Progress, Stopped> {
        Ok(match &self.product {
            Some(product) if self.prepared.can_restore(product) => {
                Progress::Model(self.prepared.restore(product, self.stop)?)
            }
            _ => Progress::Ended(DeadEnd::Incomplete),
        })
    }
}

impl Search for ProductSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        let mut search = match self.factor_search.take() {
            Some(search) => search,
            None => match self.next_goal() {
                Some(goal) => self.start_factor_search(goal)?,
                None => return self.finish(),
            },
        };
        let progress = search.advance(until.saturating_sub(self.work))?;
        if let Progress::Paused = progress {
            self.factor_search = Some(search);
            return Ok(Progress::Paused);
        }
        self.work += search.work();
        let Progress::Model(factor) = progress else {
            return Ok(Progress::Ended(DeadEnd::Incomplete));
        };
        self.product = match self.product.take() {
            Some(product) => self.multiply(&product, &factor),
            None => Some(factor),
        };
        Ok(match self.product {
            Some(_) => Progress::Paused,
            None => Progress::Ended(DeadEnd::Incomplete),
        })
    }

    fn work(&self) -> Work {
        self.work + self.factor_search.as_ref().map_or(0, MaceSearch::work)
    }

    fn position(&self) -> String {
        "a product of small models".into()
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("product: work", self.work());
    }
}
