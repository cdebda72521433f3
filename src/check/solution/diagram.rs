//! Compiles a list of entries with wildcards into a decision diagram.
//!
//! A cell that no entry matches is left [`OPEN`].

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::answer::model::{Element, Entry, NodeId, Table, TableBuilder};
use crate::check::model::OPEN;
use crate::logic::descend;

/// What holds in a cell that several entries match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlaps {
    FirstCounts,
    MustAgree,
}

pub enum Failure {
    /// Two entries that must agree give one cell different values.
    Disagreement,
    /// Overlapping wildcards can make the diagram exponentially large. Those that we print never do.
    TooLarge,
}

/// The table of `entries`, none of which is empty, over domains of these sizes.
pub fn compile<'a>(
    entries: impl IntoIterator<Item = &'a Entry>,
    sizes: &[u32],
    overlaps: Overlaps,
) -> Result<Table, Failure> {
    let entries = Vec::from_iter(entries);
    let mut compiler = DiagramCompiler {
        builder: TableBuilder::default(),
        sizes,
        overlaps,
        is_tested: vec![false; sizes.len()],
        steps_left: 1_000_000 + 100 * entries.len() * (sizes.len() + 1),
    };
    let root = compiler.node(&entries)?;
    Ok(compiler.builder.finish(root))
}

struct DiagramCompiler<'a> {
    builder: TableBuilder,
    sizes: &'a [u32],
    overlaps: Overlaps,
    /// For each argument, whether a node above the present one tests it.
    is_tested: Vec<bool>,
    steps_left: usize,
}

impl DiagramCompiler<'_> {
    /// The diagram of the `entries` that match the arguments which are tested so far.
    fn node(&mut self, entries: &[&Entry]) -> Result<NodeId, Failure> {
        let Some(first) = entries.first() else { return Ok(self.builder.leaf(OPEN)) };
        self.steps_left = self.steps_left.checked_sub(entries.len()).ok_or(Failure::TooLarge)?;

        // Of the arguments that the first entry restricts, test the one that most entries restrict.
        let untested = (0..self.sizes.len())
            .filter(|&position| !self.is_tested[position] && first.arguments[position].is_some());
        let restrictions = |&position: &usize| {
            entries.iter().filter(|entry| entry.arguments[position].is_some()).count()
        };
        if let Some(position) = untested.rev().max_by_key(restrictions) {
            self.is_tested[position] = true;
            let split = self.split(position, entries);
            self.is_tested[position] = false;
            return split;
        }

        // The first entry matches all that is left, and thus overlaps with each of the others.
        let agree = entries.iter().all(|entry| entry.value == first.value);
        if self.overlaps == Overlaps::MustAgree && !agree {
            return Err(Failure::Disagreement);
        }
        Ok(self.builder.leaf(first.value))
    }

    fn split(&mut self, position: usize, entries: &[&Entry]) -> Result<NodeId, Failure> {
        // The places in `entries` of those that list each element, and of those with a wildcard.
        let (mut listing, mut wild) = (BTreeMap::<Element, Vec<usize>>::new(), Vec::new());
        for (place, entry) in entries.iter().enumerate() {
            match &entry.arguments[position] {
                None => wild.push(place),
                Some(elements) => {
                    elements.iter().for_each(|&it| listing.entry(it).or_default().push(place))
                }
            }
        }
        let is_all_listed = listing.len() == self.sizes[position] as usize;

        // Elements that the same entries list share a child.
        let mut children = FxHashMap::<Vec<usize>, NodeId>::default();
        let mut child = |listed: Vec<usize>| {
            if let Some(&known) = children.get(&listed) {
                return Ok(known);
            }
            let mut places = [&listed[..], &wild].concat();
            places.sort_unstable();
            let matching: Vec<&Entry> = places.into_iter().map(|place| entries[place]).collect();
            let node = descend(|| self.node(&matching))?;
            children.insert(listed, node);
            Ok(node)
        };
        let mut branches = Vec::new();
        for (element, listed) in listing {
            branches.push((element, child(listed)?));
        }
        let otherwise = match branches.last() {
            Some(&(_, last)) if is_all_listed => last,
            _ => child(Vec::new())?,
        };
        Ok(self.builder.split(position, branches, otherwise))
    }
}
