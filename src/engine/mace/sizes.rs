//! Domain sizes as assumptions of an incremental SAT solver.
//!
//! The literal `E(s, d)` says that the sort `s` has the element `d`. At the current size `n`:
//!
//! ```text
//! E(s, d) → E(s, d − 1)     a clause, for each d ≤ n
//! ¬E(s, n)                  an assumption
//! ```
//!
//! So an unsatisfiable core names the sorts that must grow. `E(s, n)` is called the sort's *overflow*
//! literal, and is false for good once the sort has reached its proven bound. A sort that is not
//! monotone may turn out smaller than its current size, so its instances are guarded by `E`.
//!
//! Only leaders have such literals. Every other sort has its leader's size, up to its own bound.

use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};

use crate::answer::model::Element;
use crate::logic::SortId;
use crate::preprocess::Domain;
use crate::sat::{Lit, Solver};

pub struct DomainSizes {
    domains: IndexVec<SortId, Domain>,
    /// The sorts whose size each leader decides, itself included.
    pub followers: IndexVec<SortId, Vec<SortId>>,
    /// The most elements that the user allows in one of their sorts.
    max_size: u32,
    pub current: IndexVec<SortId, u32>,
    /// For a leader, `E` for each element, up to and including the overflow literal.
    exists: IndexVec<SortId, Vec<Lit>>,
    /// Whether some sizes were ruled out without being refuted.
    pub has_skipped_sizes: bool,
}

impl DomainSizes {
    /// Starts each sort at the size in `least`, or as much larger as its leader and the user demand.
    pub fn new(
        domains: &IndexVec<SortId, Domain>,
        least: &IndexVec<SortId, u32>,
        allowed: RangeInclusive<u32>,
        solver: &mut Solver,
    ) -> DomainSizes {
        let (min_size, max_size) = allowed.into_inner();
        let mut current = least.clone();
        let mut followers = index_vec![Vec::new(); domains.len()];
        for (sort, domain) in domains.iter_enumerated() {
            followers[domain.leader].push(sort);
            current[domain.leader] = current[domain.leader].max(least[sort]);
        }
        // A monotone sort may stay below the user's minimum, since its model is padded afterwards.
        let mut has_skipped_sizes = false;
        for (domain, size) in domains.iter().zip(&mut current) {
            if domain.is_users && !domain.is_monotone() && *size < min_size {
                *size = min_size;
                has_skipped_sizes = true;
            }
        }
        let exists = current.iter().map(|&size| vec![Lit::TRUE; size as usize]).collect();
        let domains = domains.clone();
        let mut sizes =
            DomainSizes { domains, followers, max_size, current, exists, has_skipped_sizes };
        for leader in sizes.leaders().collect::<Vec<_>>() {
            sizes.add_overflow(leader, solver);
            sizes.update_followers(leader);
        }
        sizes
    }

    /// Gives every sort exactly `size` elements, for good.
    pub fn fixed(
        domains: &IndexVec<SortId, Domain>,
        size: u32,
        solver: &mut Solver,
    ) -> DomainSizes {
        let mut domains = domains.clone();
        for domain in &mut domains {
            domain.bound = Some(size);
        }
        DomainSizes::new(&domains, &index_vec![size; domains.len()], 1..=size, solver)
    }

    pub fn leaders(&self) -> impl Iterator<Item = SortId> {
        let is_leader = |&sort: &SortId| sort != SortId::BOOL && self.domains[sort].leader == sort;
        self.domains.indices().filter(is_leader)
    }

    pub fn exists(&self, sort: SortId, element: Element) -> Lit {
        self.exists[self.domains[sort].leader][element as usize]
    }

    /// The literal that lets a term of this sort have none of the current elements as its value.
    pub fn overflow(&self, sort: SortId) -> Lit {
        if self.is_at_bound(sort) { Lit::FALSE } else { self.exists(sort, self.current[sort]) }
    }

    /// Whether it is proved that the sort needs no more elements.
    pub fn is_at_bound(&self, sort: SortId) -> bool {
        self.domains[sort].bound.is_some_and(|bound| self.current[sort] >= bound)
    }

    /// Whether the user allows the sort one more element.
    pub fn is_below_limit(&self, leader: SortId) -> bool {
        !self.domains[leader].is_users || self.current[leader] < self.max_size
    }

    pub fn exceeds_limit(&self) -> bool {
        self.leaders().any(|sort| self.domains[sort].is_users && self.current[sort] > self.max_size)
    }

    fn assumed_leaders(&self) -> impl Iterator<Item = SortId> {
        self.leaders().filter(|&leader| !self.is_at_bound(leader))
    }

    pub fn assumptions(&self) -> Vec<Lit> {
        self.assumed_leaders().map(|leader| !self.overflow(leader)).collect()
    }

    /// The leaders whose sizes the last refutation relied on.
    pub fn core(&self, solver: &mut Solver) -> Vec<SortId> {
        self.assumed_leaders().filter(|&leader| solver.failed(!self.overflow(leader))).collect()
    }

    /// Adds an element. `is_forced` says that no model is smaller, whatever the other sizes are.
    /// A monotone sort may be made to have the element anyway, since a smaller model can be padded.
    pub fn grow(&mut self, leader: SortId, is_forced: bool, solver: &mut Solver) {
        debug_assert!(self.domains[leader].leader == leader && !self.is_at_bound(leader));
        if is_forced || self.domains[leader].is_monotone() {
            solver.add([self.overflow(leader)]);
            self.exists[leader].fill(Lit::TRUE);
        }
        self.current[leader] += 1;
        self.add_overflow(leader, solver);
        self.update_followers(leader);
    }

    fn add_overflow(&mut self, leader: SortId, solver: &mut Solver) {
        let overflow = if self.is_at_bound(leader) { Lit::FALSE } else { solver.fresh() };
        solver.add([!overflow, self.exists(leader, self.current[leader] - 1)]);
        self.exists[leader].push(overflow);
    }

    fn update_followers(&mut self, leader: SortId) {
        for &sort in self.followers[leader].iter().filter(|&&sort| sort != leader) {
            let bound = self.domains[sort].bound.unwrap_or(u32::MAX);
            self.current[sort] = self.current[leader].min(bound);
        }
    }

    /// The sizes in the solver's satisfying assignment.
    pub fn assigned(&self, solver: &mut Solver) -> IndexVec<SortId, u32> {
        let mut sizes = index_vec![2; self.current.len()];
        for sort in self.current.indices().filter(|&sort| sort != SortId::BOOL) {
            let last = (1..self.current[sort]).rfind(|&it| solver.value(self.exists(sort, it)));
            sizes[sort] = last.unwrap_or(0) + 1;
        }
        sizes
    }

    pub fn check_invariants(&self) {
        for leader in self.leaders() {
            let size = self.current[leader];
            debug_assert_eq!(self.exists[leader].len(), size as usize + 1);
            debug_assert_eq!(self.exists(leader, 0), Lit::TRUE, "no sort is empty");
            debug_assert_eq!(self.exists(leader, size) == Lit::FALSE, self.is_at_bound(leader));
            for &sort in &self.followers[leader] {
                debug_assert!(self.current[sort] <= size);
                debug_assert!(self.current[sort] == size || self.is_at_bound(sort));
            }
        }
    }
}
