//! Affine models: every sort is one abelian group, a function is `c + a1·x1 + … + ak·xk`, and a
//! predicate says that such a form is zero, or that it is not.
//!
//! The groups take turns in rounds, since the first that has a model may be a large one.

use std::sync::Arc;

use super::coefficients::{CoefficientSearch, ParameterOrder};
use super::group::GroupType;
use super::largest_size;
use crate::logic::{Clause, ClauseSet};
use crate::preprocess::Prepared;
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

struct QueuedGroup {
    group_type: GroupType,
    /// Built when the group first has its turn.
    search: Option<CoefficientSearch>,
}

pub struct AffineSearch<'a> {
    prepared: Arc<Prepared>,
    order: ParameterOrder,
    /// The groups that are not known to be exhausted or too small.
    groups: Vec<QueuedGroup>,
    /// The one whose turn is next.
    next: usize,
    /// In this round, a group gets this much work divided by its size.
    turn: Work,
    work: Work,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

impl<'a> AffineSearch<'a> {
    /// Whether the search has any chance, which it has only with few symbols and an equational law.
    pub fn suits(prepared: &Prepared) -> bool {
        // No choice of coefficients bears on a clause without symbols, such as the empty one.
        let ClauseSet { terms, clauses, .. } = &prepared.set;
        let has_symbol = |clause: &Clause| {
            terms.subterms(clause.atoms()).into_iter().any(|term| terms.head(term).is_some())
        };
        prepared.has_law()
            && prepared.set.signature.symbols.len() <= tunables().affine_max_symbols
            && clauses.len() <= tunables().affine_max_clauses
            && clauses.iter().all(has_symbol)
    }

    pub fn new(prepared: &Arc<Prepared>, lower_bound: SizeLowerBound, stop: &'a Stop) -> Self {
        let group_types = GroupType::all(largest_size(prepared)).into_iter();
        AffineSearch {
            prepared: prepared.clone(),
            order: ParameterOrder::new(prepared, |_| true),
            groups: group_types
                .map(|group_type| QueuedGroup { group_type, search: None })
                .collect(),
            next: 0,
            turn: tunables().affine_first_turn,
            work: 0,
            lower_bound,
            stop,
        }
    }
}

impl Search for AffineSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        let set = &self.prepared.set;
        while self.work < until {
            self.stop.check()?;
            if self.groups.is_empty() {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            }
            if self.next == self.groups.len() {
                self.next = 0;
                self.turn = (2 * self.turn).min(tunables().affine_longest_turn);
            }
            let QueuedGroup { group_type, search } = &mut self.groups[self.next];
            if group_type.size() < self.prepared.least_open_size(&self.lower_bound)
                || search.as_ref().is_some_and(CoefficientSearch::is_exhausted)
            {
                self.groups.remove(self.next);
                continue;
            }
            // A group joins once its turn is worth the making of its tables.
            let size = Work::from(group_type.size());
            if size.pow(3) <= 2 * self.turn {
                let search = search.get_or_insert_with(|| {
                    CoefficientSearch::new(*group_type, set, &mut self.work)
                });
                let end_of_turn = self.work + self.turn / size;
                while search.find_candidate(&self.order, &mut self.work, end_of_turn) {
                    if let Some(model) = search.check_candidate(&self.order, set, &mut self.work) {
                        return Ok(Progress::Model(self.prepared.restore(&model, self.stop)?));
                    }
                }
            }
            self.next += 1;
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work
    }

    fn position(&self) -> String {
        format!("affine maps over {} groups", self.groups.len())
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("affine: work", self.work);
    }
}
