//! Tuple orders, from *Fair and Adventurous Enumeration of Quantifier Instantiations*, section III.
//!
//! A digit is the place of a term among the candidates for a variable. Each order visits every tuple
//! of digits once. The fair ones observe Pareto dominance: they never visit a tuple before one that
//! is at most as large in every place. The adventurous ones walk a spanning tree of the Pareto graph,
//! in which a step raises one digit, at or after the place of the last step.

use std::ops::{ControlFlow, Range};
use std::str::FromStr;

use crate::logic::descend;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TupleOrder {
    /// By the largest digit, then lexicographically.
    #[default]
    Max,
    /// By the sum of the digits, then lexicographically.
    Sum,
    /// By the digits sorted downwards, then lexicographically.
    Leximax,
    /// Iterative deepening: depth first, each time this many steps deeper.
    Deepening(u32),
    /// A random step from any tuple visited so far.
    RandomWalk,
    /// One of the others, drawn anew for each round.
    Mixed,
}

impl FromStr for TupleOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<TupleOrder, Self::Err> {
        match text {
            "max" => Ok(TupleOrder::Max),
            "sum" => Ok(TupleOrder::Sum),
            "leximax" => Ok(TupleOrder::Leximax),
            "random-walk" => Ok(TupleOrder::RandomWalk),
            "mixed" => Ok(TupleOrder::Mixed),
            _ => match text.strip_prefix("deepening:").map(str::parse) {
                Some(Ok(step)) if step > 0 => Ok(TupleOrder::Deepening(step)),
                _ => {
                    Err("expected max, sum, leximax, deepening:N with N > 0, random-walk or mixed")
                }
            },
        }
    }
}

/// Visits a whole tuple, or says of a shorter one whether its completions are wanted.
type Visitor<'a> = dyn FnMut(&[u32]) -> ControlFlow<(), bool> + 'a;

impl TupleOrder {
    pub fn for_round(self, random: &mut fastrand::Rng) -> TupleOrder {
        use TupleOrder::*;
        let others = [Max, Sum, Leximax, Deepening(2), Deepening(4), RandomWalk];
        if self == Mixed { others[random.usize(..others.len())] } else { self }
    }

    /// Goes through the tuples of digits below `sizes`. There is a size, and none is 0.
    pub fn traverse(
        self,
        sizes: &[u32],
        random: &mut fastrand::Rng,
        visit: &mut Visitor,
    ) -> ControlFlow<()> {
        debug_assert!(!sizes.is_empty() && !sizes.contains(&0));
        match self {
            TupleOrder::Max => by_maximal_digit(sizes, visit),
            TupleOrder::Sum => by_sum_of_digits(sizes, visit),
            TupleOrder::Leximax => by_leximax(sizes, visit),
            TupleOrder::Deepening(step) => by_iterative_deepening(sizes, step.into(), visit),
            TupleOrder::RandomWalk => by_random_walk(sizes, random, visit),
            TupleOrder::Mixed => self.for_round(random).traverse(sizes, random, visit),
        }
    }
}

fn largest_sum(sizes: &[u32]) -> u64 {
    sizes.iter().map(|&size| u64::from(size - 1)).sum()
}

/// Completes `tuple` to `length` in lexicographic order, with the digits that `next` offers.
fn complete<Digits: IntoIterator<Item = u32>>(
    tuple: &mut Vec<u32>,
    length: usize,
    next: &impl Fn(&[u32]) -> Digits,
    visit: &mut Visitor,
) -> ControlFlow<()> {
    for digit in next(tuple) {
        tuple.push(digit);
        if visit(tuple)? && tuple.len() < length {
            descend(|| complete(tuple, length, next, visit))?;
        }
        tuple.pop();
    }
    ControlFlow::Continue(())
}

fn by_maximal_digit(sizes: &[u32], visit: &mut Visitor) -> ControlFlow<()> {
    for maximum in 0.. {
        // Each tuple of this stage has the maximum somewhere, at the latest in this place.
        let Some(last_place) = sizes.iter().rposition(|&size| size > maximum) else { break };
        let next = |prefix: &[u32]| {
            let is_forced = prefix.len() == last_place && !prefix.contains(&maximum);
            let least = if is_forced { maximum } else { 0 };
            least..sizes[prefix.len()].min(maximum + 1)
        };
        complete(&mut Vec::new(), sizes.len(), &next, visit)?;
    }
    ControlFlow::Continue(())
}

fn by_sum_of_digits(sizes: &[u32], visit: &mut Visitor) -> ControlFlow<()> {
    for sum in 0..=largest_sum(sizes) {
        let next = |prefix: &[u32]| {
            let place = prefix.len();
            let missing = sum - prefix.iter().map(|&digit| u64::from(digit)).sum::<u64>();
            let least = missing.saturating_sub(largest_sum(&sizes[place + 1..]));
            let end = (missing + 1).min(sizes[place].into());
            least as u32..end as u32
        };
        complete(&mut Vec::new(), sizes.len(), &next, visit)?;
    }
    ControlFlow::Continue(())
}

/// A stage is a tuple that is sorted downwards, and visits its permutations.
fn by_leximax(sizes: &[u32], visit: &mut Visitor) -> ControlFlow<()> {
    let mut limits = sizes.to_vec();
    limits.sort_unstable_by(|a, b| b.cmp(a));
    let mut stage = vec![0; sizes.len()];
    loop {
        let next = |prefix: &[u32]| {
            let mut unused = Vec::new();
            for run in stage.chunk_by(|a, b| a == b).rev() {
                let digit = run[0];
                let used = prefix.iter().filter(|&&it| it == digit).count();
                if used < run.len() && digit < sizes[prefix.len()] {
                    unused.push(digit);
                }
            }
            unused
        };
        complete(&mut Vec::new(), sizes.len(), &next, visit)?;
        let can_rise = |&i: &usize| stage[i] + 1 < limits[i] && (i == 0 || stage[i] < stage[i - 1]);
        let Some(place) = (0..stage.len()).rfind(can_rise) else {
            return ControlFlow::Continue(());
        };
        stage[place] += 1;
        stage[place + 1..].fill(0);
    }
}

fn by_iterative_deepening(sizes: &[u32], step: u64, visit: &mut Visitor) -> ControlFlow<()> {
    let mut tuple = vec![0; sizes.len()];
    visit(&tuple)?;
    for stage in 0..largest_sum(sizes).div_ceil(step) {
        depth_first(sizes, &mut tuple, 0, stage * step..(stage + 1) * step, visit)?;
    }
    ControlFlow::Continue(())
}

/// Steps on from `tuple` at the places from `first_place` on.
///
/// The next step has depth 0. Only steps at `depths` are visited: earlier stages had those above.
fn depth_first(
    sizes: &[u32],
    tuple: &mut [u32],
    first_place: usize,
    depths: Range<u64>,
    visit: &mut Visitor,
) -> ControlFlow<()> {
    if depths.end == 0 {
        return ControlFlow::Continue(());
    }
    for place in first_place..sizes.len() {
        if tuple[place] + 1 < sizes[place] && visit(&tuple[..place])? {
            tuple[place] += 1;
            if depths.start == 0 {
                visit(tuple)?;
            }
            let deeper = depths.start.saturating_sub(1)..depths.end - 1;
            descend(|| depth_first(sizes, tuple, place, deeper, visit))?;
            tuple[place] -= 1;
        }
    }
    ControlFlow::Continue(())
}

fn by_random_walk(
    sizes: &[u32],
    random: &mut fastrand::Rng,
    visit: &mut Visitor,
) -> ControlFlow<()> {
    let mut frontier = vec![(vec![0; sizes.len()], 0)];
    while !frontier.is_empty() {
        let (tuple, first_place) = frontier.swap_remove(random.usize(..frontier.len()));
        visit(&tuple)?;
        for place in first_place..sizes.len() {
            if tuple[place] + 1 < sizes[place] && visit(&tuple[..place])? {
                let mut next = tuple.clone();
                next[place] += 1;
                frontier.push((next, place));
            }
        }
    }
    ControlFlow::Continue(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::model::for_each_tuple;

    fn visited(order: &str, sizes: &[u32], seed: u64) -> Vec<Vec<u32>> {
        let mut tuples = Vec::new();
        let order: TupleOrder = order.parse().unwrap();
        let _ = order.traverse(sizes, &mut fastrand::Rng::with_seed(seed), &mut |digits| {
            tuples.extend((digits.len() == sizes.len()).then(|| digits.to_vec()));
            ControlFlow::Continue(true)
        });
        tuples
    }

    #[test]
    fn every_order_visits_every_tuple_once() {
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let sizes: Vec<u32> = (0..random.usize(1..5)).map(|_| random.u32(1..6)).collect();
            let mut all = Vec::new();
            for_each_tuple(&sizes, |tuple| all.push(tuple.to_vec()));
            for order in
                ["max", "sum", "leximax", "deepening:1", "deepening:3", "random-walk", "mixed"]
            {
                let mut tuples = visited(order, &sizes, seed);
                tuples.sort();
                assert_eq!(tuples, all, "{order} over {sizes:?}");
            }
        }
    }

    #[test]
    fn each_order_follows_its_definition() {
        let spelled = |order| {
            let tuples = visited(order, &[3, 3], 0);
            tuples.iter().map(|t| format!("{}{}", t[0], t[1])).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(spelled("max"), "00 01 10 11 02 12 20 21 22");
        assert_eq!(spelled("sum"), "00 01 10 02 11 20 12 21 22");
        assert_eq!(spelled("leximax"), "00 01 10 11 02 20 12 21 22");
        assert_eq!(spelled("deepening:2"), "00 10 20 11 01 02 21 22 12");
    }
}
