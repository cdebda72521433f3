//! The tree of choices for the inputs, searched depth first within a bound that is then raised.
//!
//! Each run of the machine takes the choices of the trail in order, and extends it. A run that fails
//! says which choices it depended on, and the search goes back to the latest of those (Prosser's
//! conflict-directed backjumping).

use index_vec::{IndexVec, index_vec};

use crate::logic::{Signature, SortId, SortKind, SymbolId};

/// A set of positions in the trail. The last bit stands for all the later ones too.
pub type Reasons = u128;
const LAST_BIT: usize = Reasons::BITS as usize - 1;

/// The levels of [`SizeBound::Depth`] end here.
const MAX_DEPTH_LEVEL: u32 = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SizeBound {
    /// All inputs together have at most as many constructors with fields, and bits, as the level.
    Size,
    /// Each has at most 2 to the level constructors on a path, and one of that many numbers. This
    /// reaches long lists of small values.
    Depth,
}

/// A part of an input that no run has looked at yet.
#[derive(Clone, Copy)]
pub struct Hole {
    pub sort: SortId,
    pub depth: u32,
}

pub enum Choice {
    Number(i64),
    Constructor(SymbolId),
}

/// The constructors of each datatype, each with what it adds to the size of its least value.
pub struct Alternatives(IndexVec<SortId, Vec<(u32, SymbolId)>>);

impl Alternatives {
    pub fn new(signature: &Signature) -> Alternatives {
        let is_datatype = |sort| !signature.constructors(sort).is_empty();
        let mut least: IndexVec<SortId, u32> = signature
            .sorts
            .indices()
            .map(|it| if is_datatype(it) { u32::MAX } else { 0 })
            .collect();
        let size = |least: &IndexVec<SortId, u32>, constructor: SymbolId| {
            let fields = &signature.symbols[constructor].arguments;
            let own = u32::from(!fields.is_empty());
            fields.iter().fold(own, |size, &field| size.saturating_add(least[field]))
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for sort in signature.sorts.indices() {
                for &constructor in signature.constructors(sort) {
                    has_changed |= size(&least, constructor) < least[sort];
                    least[sort] = least[sort].min(size(&least, constructor));
                }
            }
        }
        let mut lists = index_vec![Vec::new(); signature.sorts.len()];
        for (sort, list) in lists.iter_mut_enumerated() {
            let constructors = signature.constructors(sort).iter();
            list.extend(constructors.map(|&it| (size(&least, it) - least[sort], it)));
            list.sort_unstable();
        }
        Alternatives(lists)
    }
}

struct Decision {
    alternative: u32,
    /// How many alternatives the bound allows.
    count: u32,
    /// The earlier choices on which the failures of its alternatives have depended.
    conflicts: Reasons,
}

pub struct Choices {
    bound: SizeBound,
    pub level: u32,
    trail: Vec<Decision>,
    /// How many choices the current run has made, and their size.
    made: usize,
    size: u32,
    /// Whether a higher level would have more to try.
    is_cut_off: bool,
}

fn bit(position: usize) -> Reasons {
    1 << position.min(LAST_BIT)
}

/// The choices before this position.
fn before(position: usize) -> Reasons {
    if position > LAST_BIT { Reasons::MAX } else { bit(position) - 1 }
}

/// 0, 1, 2, -1, 3, -2, and so on.
fn nth_integer(position: u32) -> i64 {
    let half = i64::from(position / 2);
    if position < 2 {
        position.into()
    } else if position.is_multiple_of(2) {
        half + 1
    } else {
        -half
    }
}

impl Choices {
    pub fn new(bound: SizeBound) -> Choices {
        Choices { bound, level: 1, trail: Vec::new(), made: 0, size: 0, is_cut_off: false }
    }

    pub fn restart(&mut self) {
        (self.made, self.size) = (0, 0);
    }

    /// The steps that a run may take.
    pub fn step_limit(&self) -> u64 {
        let level = u64::from(self.level);
        match self.bound {
            SizeBound::Size => 1000 * level * level,
            SizeBound::Depth => 1000 << (2 * level).min(14),
        }
    }

    /// The value for a hole that exists for these `reasons`, and the bit of that choice.
    pub fn choose(
        &mut self,
        hole: Hole,
        reasons: Reasons,
        alternatives: &Alternatives,
        signature: &Signature,
    ) -> (Choice, Reasons) {
        let (position, constructors) = (self.made, &alternatives.0[hole.sort]);
        if position == self.trail.len() {
            let (count, is_all) = self.count(hole, constructors);
            let is_crowded_out = !is_all && self.bound == SizeBound::Size;
            let conflicts = if is_crowded_out { before(position) } else { reasons };
            self.trail.push(Decision { alternative: 0, count, conflicts });
            self.is_cut_off |= !is_all;
        }
        self.made += 1;
        let alternative = self.trail[position].alternative;
        let (size, choice) = match constructors.get(alternative as usize) {
            Some(&(size, constructor)) => (size, Choice::Constructor(constructor)),
            None if hole.sort == SortId::BOOL => (0, Choice::Number(alternative.into())),
            None => {
                let is_integer = *signature.kind(hole.sort) == SortKind::Int;
                let number = if is_integer { nth_integer(alternative) } else { alternative.into() };
                (u32::BITS - alternative.leading_zeros(), Choice::Number(number))
            }
        };
        self.size = self.size.saturating_add(size);
        (choice, bit(position))
    }

    /// How many alternatives the bound allows for a hole, and whether those are all.
    fn count(&self, hole: Hole, constructors: &[(u32, SymbolId)]) -> (u32, bool) {
        let (room, bits) = match self.bound {
            SizeBound::Size => (self.level - self.size, self.level - self.size),
            SizeBound::Depth if hole.depth < 1 << self.level => (u32::MAX, self.level),
            SizeBound::Depth => (0, self.level),
        };
        if hole.sort == SortId::BOOL {
            return (2, true);
        }
        if constructors.is_empty() {
            return (1 << bits.min(30), false);
        }
        let count = constructors.partition_point(|&(size, _)| size <= room);
        (count as u32, count == constructors.len())
    }

    /// Moves on after a run that has no verdict, and might have one at a higher level.
    pub fn give_up_run(&mut self) -> bool {
        self.is_cut_off = true;
        self.backjump(before(self.made))
    }

    /// Moves on after a run that has failed for these reasons. Says whether anything is left.
    pub fn backjump(&mut self, mut reasons: Reasons) -> bool {
        while let Some(mut last) = self.trail.pop() {
            let position = self.trail.len();
            if reasons & bit(position) == 0 {
                continue;
            }
            last.conflicts |= reasons & before(position);
            if last.alternative + 1 < last.count {
                last.alternative += 1;
                self.trail.push(last);
                return true;
            }
            reasons = last.conflicts;
        }
        self.level += 1;
        std::mem::take(&mut self.is_cut_off)
            && (self.bound == SizeBound::Size || self.level <= MAX_DEPTH_LEVEL)
    }
}
