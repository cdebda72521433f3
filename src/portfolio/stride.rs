//! Whose turn it is: stride scheduling over counted work.
//!
//! Each search has a virtual clock, which its work advances at the inverse of its share. The search
//! whose clock is furthest behind runs next. No real time enters, so every run takes the same turns.

use crate::search::Work;
use crate::tunables::tunables;

/// Of the joint share of two searches that refute sizes, what the one that refuted the last takes.
pub fn leaders_share(joint: u64) -> u64 {
    joint * 3 / 4
}

#[derive(Clone, Copy, Default)]
pub struct Stride {
    /// Of the work, relative to the other searches. It is positive.
    pub share: u64,
    /// Starts at the time for which the search lets the others go first, as work for each unit of
    /// their shares.
    pub clock: Work,
    pub boost: Boost,
    /// Whether it refutes the sizes one by one. Two such searches do the same job, and the one that
    /// is better at it for small sizes tends to stay so.
    pub refutes_sizes: bool,
}

/// A larger share for the first part of a search's work.
#[derive(Clone, Copy, Default)]
pub struct Boost {
    pub share: u64,
    pub work: Work,
}

impl Boost {
    pub const NONE: Boost = Boost { share: 0, work: 0 };
}

impl Stride {
    pub fn with_share(share: u64) -> Stride {
        Stride { share, ..Stride::default() }
    }

    /// When a search that has done `work` is due again.
    pub fn due(&self, work: Work) -> Work {
        self.clock.saturating_add(tunables().shortest_turn / self.share_after(work))
    }

    /// Accounts for a turn that took the search's work from `before` to `after`.
    pub fn charge(&mut self, before: Work, after: Work) {
        let end_of_boost = self.boost.work.clamp(before.min(after), after);
        let boosted = end_of_boost.saturating_sub(before) / self.share_after(before);
        self.clock = self.clock.saturating_add(boosted + (after - end_of_boost) / self.share);
    }

    fn share_after(&self, work: Work) -> u64 {
        debug_assert!(self.share > 0);
        if work < self.boost.work { self.boost.share } else { self.share }
    }

    /// Rewards this search for refuting a size before the `other` did.
    pub fn overtake(&mut self, other: &mut Stride) {
        let joint = self.share + other.share;
        self.share = leaders_share(joint);
        other.share = joint - self.share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_boost_is_charged_at_its_own_share_however_the_turns_fall() {
        let boost = Boost { share: 100, work: 1000 };
        for turns in [&[0, 3000][..], &[0, 500, 1000, 3000], &[0, 900, 2000, 3000]] {
            let mut stride = Stride { boost, ..Stride::with_share(10) };
            turns.windows(2).for_each(|turn| stride.charge(turn[0], turn[1]));
            assert_eq!(stride.clock, 1000 / 100 + 2000 / 10);
        }
    }

    #[test]
    fn overtaking_keeps_the_joint_share() {
        let [mut one, mut other] = [130, 70].map(Stride::with_share);
        other.overtake(&mut one);
        assert_eq!((one.share, other.share), (50, 150));
        one.overtake(&mut other);
        assert_eq!((one.share, other.share), (150, 50));
    }
}
