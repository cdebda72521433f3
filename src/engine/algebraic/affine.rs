//! Affine models: every sort is one abelian group, a function is `a·x + b·y + … + c`, and a predicate
//! says that such a form is zero, or that it is not.
//!
//! The groups take turns, since the first that has a model may be a large one.

use std::sync::Arc;

use super::group::Shape;
use super::largest_size;
use super::odometer::{Layout, Odometer};
use crate::preprocess::Prepared;
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// With more symbols than this, the odometer would never get past the first few.
const MAX_SYMBOLS: usize = 64;
const MAX_CLAUSES: usize = 200;
/// A group's turn is this much work, divided by its size. Each round doubles it, up to a limit.
const FIRST_TURN: Work = 50_000;
const LONGEST_TURN: Work = 10_000_000;

pub struct AffineSearch<'a> {
    prepared: Arc<Prepared>,
    layout: Layout,
    /// The groups that are not exhausted. Each is built when it first has its turn.
    groups: Vec<(Shape, Option<Odometer>)>,
    next: usize,
    turn: Work,
    work: Work,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

impl<'a> AffineSearch<'a> {
    /// Whether the search has any chance, which it has only with few symbols and an equational law.
    pub fn suits(prepared: &Prepared) -> bool {
        prepared.has_law()
            && prepared.set.signature.symbols.len() <= MAX_SYMBOLS
            && prepared.set.clauses.len() <= MAX_CLAUSES
    }

    pub fn new(prepared: &Arc<Prepared>, lower_bound: SizeLowerBound, stop: &'a Stop) -> Self {
        let layout = Layout::new(prepared, |_| true);
        let shapes = Shape::all(largest_size(&prepared.set));
        let groups = shapes.into_iter().map(|shape| (shape, None)).collect();
        AffineSearch {
            prepared: prepared.clone(),
            layout,
            groups,
            next: 0,
            turn: FIRST_TURN,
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
            if self.next == self.groups.len() {
                (self.next, self.turn) = (0, (2 * self.turn).min(LONGEST_TURN));
            }
            let Some((shape, odometer)) = self.groups.get_mut(self.next) else {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            };
            if shape.size() < self.lower_bound.get()
                || odometer.as_ref().is_some_and(Odometer::is_exhausted)
            {
                self.groups.remove(self.next);
                continue;
            }
            let size = Work::from(shape.size());
            // A group joins once its turn is worth the making of its tables.
            if size.pow(3) > 2 * self.turn {
                self.next += 1;
                continue;
            }
            let odometer =
                odometer.get_or_insert_with(|| Odometer::new(*shape, set, &mut self.work));
            let end = self.work + self.turn / size;
            while odometer.seek(&self.layout, &mut self.work, end) {
                if let Some(model) = odometer.confirm(&self.layout, set, &mut self.work) {
                    return Ok(Progress::Model(self.prepared.restore(&model, self.stop)?));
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
