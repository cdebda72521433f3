//! Brings the integers of a model close to zero, for the person who reads it.
//!
//! The arithmetic solver keeps values apart by moving them far. Here each wide gap between two
//! integers of the model is narrowed, by moving all beyond it or only the nearest of them. Lengths
//! and indices are integers too, so arrays get shorter. A move stays only if the checker's verdict
//! does.

use std::collections::BTreeSet;

use crate::answer::model::{Element, Model, Node, Value};
use crate::check::model::undecided_assertions;
use crate::logic::{FormulaId, Problem, Rational, SortId, SortKind, SymbolKind};
use crate::stop::Stop;
use crate::tunables::tunables;

/// The widest gap that counts as narrow.
const WIDEST_GAP: i64 = 4;

/// A model as good as `model`, which satisfies all formulas but perhaps the `undecided` ones.
pub fn shrink(problem: &Problem, model: Model, undecided: &[FormulaId], stop: &Stop) -> Model {
    let mut sorts = problem.signature.theory_sorts.iter();
    let Some((&integers, _)) = sorts.find(|(_, kind)| **kind == SortKind::Int) else {
        return model;
    };
    let shown = shown_integers(problem, &model, integers);
    let budget = tunables().shrinking_budget;
    let mut shrinker = Shrinker { problem, model, undecided, stop, integers, shown, budget };
    for sign in [1, -1] {
        shrinker.narrow_gaps(sign);
    }
    shrinker.model
}

struct Shrinker<'a> {
    problem: &'a Problem,
    model: Model,
    undecided: &'a [FormulaId],
    stop: &'a Stop,
    integers: SortId,
    shown: BTreeSet<Element>,
    /// What is left for the checker, in terms and units of fuel.
    budget: u64,
}

impl Shrinker<'_> {
    /// The magnitudes of the shown integers with this sign, in ascending order.
    fn magnitudes(&self, sign: i64) -> Vec<i64> {
        let numbers = self.shown.iter().map(|&it| self.model.values.number(self.integers, it));
        let signed = numbers.filter_map(|number| number.to_i64()?.checked_mul(sign));
        Vec::from_iter(signed.filter(|&magnitude| magnitude > 0).collect::<BTreeSet<_>>())
    }

    fn narrow_gaps(&mut self, sign: i64) {
        for place in 0..self.magnitudes(sign).len() {
            let all = self.magnitudes(sign);
            let (below, beyond) = all.split_at(place.min(all.len()));
            // A large number that cannot move should not hold up those beyond it.
            let mut last_small = 0;
            for &magnitude in below {
                if magnitude - last_small <= WIDEST_GAP {
                    last_small = magnitude;
                }
            }
            if !self.move_towards(last_small, beyond, sign)
                && let Some(&nearest) = below.last().filter(|&&nearest| nearest != last_small)
            {
                self.move_towards(nearest, beyond, sign);
            }
        }
    }

    /// Tries to bring the first of ascending `magnitudes` close to `floor`: with all the others, with
    /// those near it, or alone.
    fn move_towards(&mut self, floor: i64, magnitudes: &[i64], sign: i64) -> bool {
        let Some(gap) = magnitudes.first().map(|first| first - floor) else { return false };
        let near = 1 + magnitudes.windows(2).take_while(|pair| pair[1] - pair[0] < gap).count();
        let mut counts = vec![magnitudes.len(), near, 1];
        counts.dedup();
        for new_gap in [1, 2, WIDEST_GAP].into_iter().filter(|&new_gap| new_gap < gap) {
            for &count in &counts {
                if self.try_moving(&magnitudes[..count], gap - new_gap, sign) {
                    return true;
                }
            }
        }
        false
    }

    /// Lowers ascending `magnitudes` by `distance`, and returns whether the checker allows it.
    fn try_moving(&mut self, magnitudes: &[i64], distance: i64, sign: i64) -> bool {
        let Some(budget) = self.budget.checked_sub(self.problem.terms.count() as u64) else {
            return false;
        };
        let mut moved = self.model.clone();
        for &magnitude in magnitudes {
            let [old, new] = [magnitude, magnitude - distance].map(|it| Rational::from(sign * it));
            moved.values.swap_numbers(self.integers, old, new);
        }
        let fuel = tunables().first_checker_fuel;
        let verdict = undecided_assertions(self.problem, &moved, fuel, self.stop);
        let (undecided, spent) = verdict.unwrap_or((None, budget));
        self.budget = budget.saturating_sub(spent);
        let is_as_good =
            undecided.is_some_and(|all| all.iter().all(|it| self.undecided.contains(it)));
        if is_as_good {
            self.model = moved;
        }
        is_as_good
    }
}

/// The integers in the tables of the user's symbols, and within the values there.
fn shown_integers(problem: &Problem, model: &Model, integers: SortId) -> BTreeSet<Element> {
    let signature = &problem.signature;
    let mut pending = Vec::new();
    for (symbol, table) in signature.symbols.iter().zip(&model.tables) {
        for node in table.nodes.iter().filter(|_| symbol.kind == SymbolKind::User) {
            match node {
                Node::Leaf(value) => pending.push((symbol.result, *value)),
                Node::Split { position, branches, .. } => {
                    pending
                        .extend(branches.iter().map(|&(at, _)| (symbol.arguments[*position], at)));
                }
            }
        }
    }
    let mut seen = BTreeSet::new();
    while let Some((sort, element)) = pending.pop() {
        if !signature.theory_sorts.contains_key(&sort) || !seen.insert((sort, element)) {
            continue;
        }
        match (model.values.get(sort, element), signature.kind(sort)) {
            (Value::Constructed(constructor, fields), _) => {
                let sorts = signature.symbols[*constructor].arguments.iter().copied();
                pending.extend(sorts.zip(fields.iter().copied()));
            }
            (Value::Array { usual, exceptions }, &SortKind::Array { index, element }) => {
                pending.push((element, *usual));
                pending.extend(
                    exceptions.iter().flat_map(|(&at, &held)| [(index, at), (element, held)]),
                );
            }
            _ => {}
        }
    }
    seen.into_iter().filter(|&(sort, _)| sort == integers).map(|(_, element)| element).collect()
}
