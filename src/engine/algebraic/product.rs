//! Products of small models, for Horn clauses.
//!
//! A definite clause holds in a product if it holds in every factor, and a clause without a positive
//! literal if it holds in one. So each of those is given a factor of its own to hold in, found by table
//! search, unless the product so far satisfies it.

use std::sync::Arc;

use super::largest_size;
use crate::answer::model::{Element, Model, Table};
use crate::candidate::{Falsifier, Quota};
use crate::engine::mace::{MaceSearch, MaceStrategy};
use crate::logic::{Clause, ClauseSet, Formula, Op, Problem, Role, TermId};
use crate::preprocess::{Prepared, prepare};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// What preparing a factor's problem costs for each of its terms.
const WORK_PER_TERM: Work = 200;

pub struct ProductSearch<'a> {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    settings: &'a Settings,
    /// A model of the definite clauses.
    product: Option<Model>,
    factor: Option<MaceSearch<'a>>,
    /// The work of all but the search for the present factor.
    work: Work,
    stop: &'a Stop,
}

fn positives(clause: &Clause) -> usize {
    clause.literals.iter().filter(|literal| literal.positive).count()
}

impl<'a> ProductSearch<'a> {
    pub fn suits(prepared: &Prepared) -> bool {
        let clauses = &prepared.set.clauses;
        clauses.iter().all(|clause| positives(clause) <= 1)
            && clauses.iter().filter(|clause| positives(clause) == 0).count() > 1
            && !prepared.is_bounded()
            && largest_size(&prepared.set) >= 4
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
            factor: None,
            work: 0,
            stop,
        }
    }

    /// The first clause without a positive literal that the product does not satisfy yet.
    fn unmet(&mut self) -> Option<usize> {
        let ClauseSet { terms, clauses, .. } = &self.prepared.set;
        let mut goals = (0..clauses.len()).filter(|&index| positives(&clauses[index]) == 0);
        let Some(product) = &self.product else { return goals.next() };
        goals.find(|&index| {
            let findings = Falsifier::new(terms, &clauses[index])
                .falsify(product, Quota { instances: 1, work: Work::MAX });
            self.work += findings.work;
            !findings.instances.is_empty()
        })
    }

    fn search_for(&mut self, goal: usize) -> Result<MaceSearch<'a>, Stopped> {
        let ClauseSet { signature, terms, clauses } = &self.prepared.set;
        let mut problem =
            Problem { signature: signature.clone(), terms: terms.clone(), ..Problem::default() };
        for clause in
            clauses.iter().filter(|&clause| positives(clause) == 1).chain([&clauses[goal]])
        {
            let terms = &mut problem.terms;
            let literals: Vec<TermId> = clause
                .literals
                .iter()
                .map(|l| if l.positive { l.atom } else { terms.not(l.atom) })
                .collect();
            let variables: Vec<TermId> = (0..)
                .zip(&clause.variables)
                .map(|(number, &sort)| terms.variable(number, sort))
                .collect();
            let matrix = terms.or(&literals);
            let body = terms.quantify(Op::Forall, &variables, matrix);
            problem.formulas.push(Formula { name: String::new(), role: Role::Axiom, body });
        }
        self.work += WORK_PER_TERM * terms.count() as Work;
        let prepared = Arc::new(prepare(&problem, 1, self.stop)?);
        MaceSearch::new(
            &prepared,
            self.strategy,
            self.settings,
            SizeLowerBound::default(),
            self.stop,
        )
    }

    /// Multiplies the product by `factor`, unless that makes it too large.
    fn multiply(&mut self, factor: Model) -> Option<()> {
        let Some(left) = self.product.take() else {
            self.product = Some(factor);
            return Some(());
        };
        let signature = &self.prepared.set.signature;
        let mut product = Model::trivial(signature);
        signature
            .uninterpreted_sorts()
            .for_each(|sort| product.sizes[sort] = left.sizes[sort] * factor.sizes[sort]);
        (product.size(signature)? <= largest_size(&self.prepared.set)).then_some(())?;
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let value = |args: &[Element]| {
                let parts = args
                    .iter()
                    .zip(&symbol.arguments)
                    .map(|(e, &sort)| (e / factor.sizes[sort], e % factor.sizes[sort]));
                let (lefts, rights): (Vec<Element>, Vec<Element>) = parts.unzip();
                let (x, y) = (left.tables[id].get(&lefts), factor.tables[id].get(&rights));
                self.work += 10;
                if symbol.is_predicate() { x & y } else { x * factor.sizes[symbol.result] + y }
            };
            product.tables[id] = Table::tabulate(&product.sizes_of(&symbol.arguments), value);
        }
        self.product = Some(product);
        Some(())
    }
}

impl Search for ProductSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        let mut factor = match (self.factor.take(), self.product.clone()) {
            (Some(factor), _) => factor,
            (None, product) => match (self.unmet(), product) {
                (Some(goal), _) => self.search_for(goal)?,
                (None, Some(product)) if self.prepared.can_restore(&product) => {
                    return Ok(Progress::Model(self.prepared.restore(&product, self.stop)?));
                }
                (None, _) => return Ok(Progress::Ended(DeadEnd::Incomplete)),
            },
        };
        match factor.advance(until.saturating_sub(self.work))? {
            Progress::Paused => self.factor = Some(factor),
            news => {
                self.work += factor.work();
                let factor = if let Progress::Model(model) = news { Some(model) } else { None };
                if factor.and_then(|factor| self.multiply(factor)).is_none() {
                    return Ok(Progress::Ended(DeadEnd::Incomplete));
                }
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work + self.factor.as_ref().map_or(0, MaceSearch::work)
    }

    fn position(&self) -> String {
        "a product of small models".into()
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("product: work", self.work());
    }
}
