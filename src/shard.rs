//! One of several equal parts of a numbered sequence of jobs.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Counted from 0.
    index: u64,
    count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    pub fn contains(self, job: u64) -> bool {
        job % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| i.parse::<u64>().ok().zip(n.parse().ok()));
        let (number, count) = numbers
            .filter(|&(i, n)| (1..=n).contains(&i))
            .ok_or("expected I/N with I from 1 to N, as in 2/8")?;
        Ok(Shard { index: number - 1, count })
    }
}
