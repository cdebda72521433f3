//! The current size of each sort, and the literals that say which elements exist.
//!
//! Only leaders have such literals. The solver is told, as an assumption, that the first element past
//! the current size does not exist, so a core names the sorts that must grow. A sort that cannot be
//! padded may turn out smaller than its current size; its instances are guarded accordingly.

use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};

use crate::answer::model::Element;
use crate::logic::SortId;
use crate::preprocess::Domain;
use crate::sat::{Lit, Solver};

pub struct Sizes {
    domains: IndexVec<SortId, Domain>,
    /// The sorts whose size each leader decides, itself included.
    pub followers: IndexVec<SortId, Vec<SortId>>,
    /// The most elements that the user allows in one of their sorts.
    max_size: u32,
    pub current: IndexVec<SortId, u32>,
    /// For a leader, whether each element exists, up to and including the first one too many.
    exists: IndexVec<SortId, Vec<Lit>>,
    /// Whether some sizes were ruled out without being refuted.
    pub skips_small_models: bool,
}

impl Sizes {
    /// Starts each sort at the size in `least`, or as much larger as its leader and the user demand.
    pub fn new(
        domains: &IndexVec<SortId, Domain>,
        least: &IndexVec<SortId, u32>,
        allowed: RangeInclusive<u32>,
        solver: &mut Solver,
    ) -> Sizes {
        let mut current = least.clone();
        let mut followers = index_vec![Vec::new(); domains.len()];
        for (sort, domain) in domains.iter_enumerated() {
            followers[domain.leader].push(sort);
            current[domain.leader] = current[domain.leader].max(least[sort]);
        }
        let mut skips_small_models = false;
        for (domain, size) in domains.iter().zip(&mut current) {
            if domain.is_users && !domain.is_monotone() && *size < *allowed.start() {
                (*size, skips_small_models) = (*allowed.start(), true);
            }
        }
        let exists = current.iter().map(|&size| vec![Lit::TRUE; size as usize]).collect();
        let mut sizes = Sizes {
            domains: domains.clone(),
            followers,
            max_size: *allowed.end(),
            current,
            exists,
            skips_small_models,
        };
        for leader in sizes.leaders().collect::<Vec<_>>() {
            sizes.add_overflow(leader, solver);
            sizes.follow(leader);
        }
        sizes
    }

    /// Gives every sort exactly `size` elements, for good.
    pub fn fixed(domains: &IndexVec<SortId, Domain>, size: u32, solver: &mut Solver) -> Sizes {
        let mut domains = domains.clone();
        domains.iter_mut().for_each(|domain| domain.bound = Some(size));
        Sizes::new(&domains, &domains.iter().map(|_| size).collect(), 1..=size, solver)
    }

    pub fn leaders(&self) -> impl Iterator<Item = SortId> {
        let domains = &self.domains;
        domains.indices().skip(1).filter(move |&sort| domains[sort].leader == sort)
    }

    pub fn exists(&self, sort: SortId, element: Element) -> Lit {
        self.exists[self.domains[sort].leader][element as usize]
    }

    /// The literal that lets a term of this sort have none of the current elements as its value.
    pub fn overflow(&self, sort: SortId) -> Lit {
        if self.is_at_bound(sort) { Lit::FALSE } else { self.exists(sort, self.current[sort]) }
    }

    fn is_at_bound(&self, sort: SortId) -> bool {
        self.domains[sort].bound.is_some_and(|bound| self.current[sort] >= bound)
    }

    pub fn assumptions(&self) -> Vec<Lit> {
        self.leaders().filter(|&s| !self.is_at_bound(s)).map(|s| !self.overflow(s)).collect()
    }

    /// The leaders whose sizes the last refutation relied on.
    pub fn core(&self, solver: &mut Solver) -> Vec<SortId> {
        self.leaders()
            .filter(|&s| !self.is_at_bound(s) && solver.failed(!self.overflow(s)))
            .collect()
    }

    pub fn may_grow(&self, leader: SortId) -> bool {
        !self.domains[leader].is_users || self.current[leader] < self.max_size
    }

    pub fn exceeds_limit(&self) -> bool {
        self.leaders().any(|s| self.domains[s].is_users && self.current[s] > self.max_size)
    }

    /// Adds an element. `is_forced` says that no model is smaller, whatever the other sizes are.
    /// A monotone sort may be made to have the element anyway, since a smaller model can be padded.
    pub fn grow(&mut self, leader: SortId, is_forced: bool, solver: &mut Solver) {
        if is_forced || self.domains[leader].is_monotone() {
            solver.add([self.overflow(leader)]);
            self.exists[leader].fill(Lit::TRUE);
        }
        self.current[leader] += 1;
        self.add_overflow(leader, solver);
        self.follow(leader);
    }

    fn add_overflow(&mut self, leader: SortId, solver: &mut Solver) {
        let overflow = if self.is_at_bound(leader) { Lit::FALSE } else { solver.fresh() };
        solver.add([!overflow, self.exists(leader, self.current[leader] - 1)]);
        self.exists[leader].push(overflow);
    }

    fn follow(&mut self, leader: SortId) {
        for &sort in self.followers[leader].iter().filter(|&&sort| sort != leader) {
            let bound = self.domains[sort].bound.unwrap_or(u32::MAX);
            self.current[sort] = self.current[leader].min(bound);
        }
    }

    /// The sizes in the solver's satisfying assignment.
    pub fn actual(&self, solver: &mut Solver) -> IndexVec<SortId, u32> {
        let mut size = |sort: SortId| {
            let last = (1..self.current[sort]).rfind(|&e| solver.value(self.exists(sort, e)));
            last.map_or(1, |element| element + 1)
        };
        self.current
            .indices()
            .map(|sort| if sort == SortId::BOOL { 2 } else { size(sort) })
            .collect()
    }
}
