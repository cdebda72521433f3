//! Chooses the triggers of a quantifier: sets of terms that together hold all of its variables.
//!
//! The user's patterns stand as they are. Otherwise single terms are preferred to sets, and plain
//! terms to those that match badly: equations, arithmetic, and Skolem terms, which only the
//! quantifier's own instances can bring about.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::quantifier::{Mask, PartKind, Quantifier};
use super::query::{Demand, Query};
use crate::engine::smt::ground::Context;
use crate::logic::{Op, SymbolKind, TheoryOp};

/// Which of the terms that hold all variables become triggers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TriggerChoice {
    /// Those with no such term inside, which match often.
    Smallest,
    /// Those inside no such term, which match seldom.
    Largest,
    /// The smallest, and sets of terms as well, even beside the user's patterns.
    Generous,
}

pub struct Trigger {
    pub query: Query,
    /// Its first term.
    pub lead: usize,
}

/// How well a part matches, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grade {
    Plain,
    Interpreted,
    Skolem,
    Unmatchable,
}

/// The parts that are compared pair by pair, at most.
const MOST_CANDIDATES: usize = 64;
/// The most triggers of several terms for one quantifier.
const MOST_SETS: usize = 3;

struct Chooser<'a> {
    quantifier: &'a Quantifier,
    grades: Vec<Grade>,
}

pub fn triggers(quantifier: &Quantifier, context: &Context, choice: TriggerChoice) -> Vec<Trigger> {
    let Context { signature, terms, .. } = context;
    let mut grades: Vec<Grade> = Vec::new();
    for part in &quantifier.parts {
        let own = match part.kind {
            PartKind::Variable(_) | PartKind::Ground(_) => Grade::Plain,
            PartKind::Apply(_, Some(symbol)) => {
                let symbol = &signature.symbols[symbol];
                let is_skolem = symbol.kind == SymbolKind::Auxiliary && !symbol.is_predicate();
                if is_skolem { Grade::Skolem } else { Grade::Plain }
            }
            PartKind::Apply(_, None) if is_structural(terms.op(part.term)) => Grade::Plain,
            PartKind::Apply(_, None) | PartKind::Equation(_) => Grade::Interpreted,
            _ => Grade::Unmatchable,
        };
        grades.push(part.args.iter().map(|&arg| grades[arg]).fold(own, Grade::max));
    }
    let chooser = Chooser { quantifier, grades };
    let completed =
        |pattern: &Vec<usize>| chooser.cover(pattern.clone(), &chooser.candidates(Grade::Skolem));
    let given: Vec<_> =
        quantifier.patterns.iter().filter_map(|p| chooser.trigger(completed(p)?)).collect();
    if !given.is_empty() && choice != TriggerChoice::Generous {
        return given;
    }
    chooser
        .infer(choice)
        .into_iter()
        .filter_map(|terms| chooser.trigger(terms))
        .chain(given)
        .collect()
}

/// Whether the terms that an operator builds are found as they are written, unlike sums.
fn is_structural(op: Op) -> bool {
    use TheoryOp::{ConstantArray, Is, Select, Store};
    matches!(op, Op::Theory(Select | Store | ConstantArray | Is(_)))
}

impl Chooser<'_> {
    fn variables(&self, part: usize) -> Mask {
        self.quantifier.parts[part].variables
    }

    fn literal_of(&self, atom: usize) -> Option<usize> {
        self.quantifier.literals.iter().copied().find(|&l| self.quantifier.atom(l).0 == atom)
    }

    fn is_denied(&self, atom: usize) -> bool {
        self.literal_of(atom).is_some_and(|literal| literal != atom)
    }

    /// The variables that the name in a definition binds. It joins every trigger.
    fn given(&self) -> Mask {
        self.quantifier.head.map_or(0, |head| self.variables(head))
    }

    fn candidates(&self, worst: Grade) -> Vec<usize> {
        let is_candidate = |&part: &usize| match self.quantifier.parts[part].kind {
            PartKind::Apply(..) => true,
            PartKind::Equation(_) => !self.is_denied(part),
            _ => false,
        };
        let graded = (0..self.quantifier.body().len()).filter(|&part| self.grades[part] <= worst);
        graded.filter(is_candidate).take(MOST_CANDIDATES).collect()
    }

    fn infer(&self, choice: TriggerChoice) -> Vec<Vec<usize>> {
        if self.given() == self.quantifier.all_variables() {
            return vec![Vec::new()];
        }
        let mut inferred = Vec::new();
        for grade in [Grade::Plain, Grade::Interpreted, Grade::Skolem] {
            let candidates = self.candidates(grade);
            if inferred.is_empty() {
                inferred
                    .extend(self.singles(&candidates, choice).into_iter().map(|part| vec![part]));
                if inferred.is_empty() || choice == TriggerChoice::Generous {
                    inferred.extend(self.sets(&candidates));
                }
            } else if grade == Grade::Skolem {
                let singles = self.singles(&candidates, choice).into_iter();
                inferred.extend(
                    singles.filter(|&part| self.grades[part] == grade).map(|part| vec![part]),
                );
            }
        }
        inferred
    }

    fn is_total(&self, part: usize) -> bool {
        self.variables(part) | self.given() == self.quantifier.all_variables()
    }

    /// Terms that hold all variables. Those that would match in a loop are taken only if all would.
    fn singles(&self, candidates: &[usize], choice: TriggerChoice) -> Vec<usize> {
        let total: Vec<usize> =
            candidates.iter().copied().filter(|&part| self.is_total(part)).collect();
        let loops = |part| candidates.iter().any(|&other| self.has_larger_instance(part, other));
        let safe: Vec<usize> = total.iter().copied().filter(|&part| !loops(part)).collect();
        let pool = if safe.is_empty() { total } else { safe };
        let below: Vec<Vec<usize>> = pool.iter().map(|&part| self.quantifier.below(part)).collect();
        let is_inside = |inner: usize, outer: usize| {
            inner != outer && below[outer].binary_search(&pool[inner]).is_ok()
        };
        let is_outdone = |one| {
            (0..pool.len()).any(|other| match choice {
                TriggerChoice::Smallest | TriggerChoice::Generous => is_inside(other, one),
                TriggerChoice::Largest => is_inside(one, other),
            })
        };
        (0..pool.len()).filter(|&index| !is_outdone(index)).map(|index| pool[index]).collect()
    }

    /// Whether `target` is `pattern` with terms for its variables, and one of them has grown.
    fn has_larger_instance(&self, pattern: usize, target: usize) -> bool {
        let parts = &self.quantifier.parts;
        if pattern == target || parts[pattern].kind != parts[target].kind {
            return false;
        }
        let (mut images, mut open) = (FxHashMap::default(), vec![(pattern, target)]);
        let mut has_grown = false;
        while let Some((from, to)) = open.pop() {
            match (images.insert(from, to), parts[from].kind) {
                (Some(earlier), _) if earlier == to => {}
                (None, PartKind::Variable(_)) => has_grown |= !parts[to].args.is_empty(),
                (None, kind) if kind == parts[to].kind => {
                    open.extend(
                        parts[from].args.iter().copied().zip(parts[to].args.iter().copied()),
                    );
                }
                _ => return false,
            }
        }
        has_grown
    }

    /// A few sets of terms, each grown from another start. Those of the premises come first.
    fn sets(&self, candidates: &[usize]) -> Vec<Vec<usize>> {
        let mut partial: Vec<usize> =
            candidates.iter().copied().filter(|&part| !self.is_total(part)).collect();
        partial.sort_by_key(|&part| {
            (!self.is_denied(part), Reverse(self.variables(part).count_ones()))
        });
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for &start in &partial {
            if sets.len() < MOST_SETS && !sets.iter().any(|set| set.contains(&start)) {
                sets.extend(self.cover(vec![start], &partial));
            }
        }
        sets
    }

    /// Extends `terms` greedily until it holds all variables, by terms that join where possible.
    fn cover(&self, mut terms: Vec<usize>, candidates: &[usize]) -> Option<Vec<usize>> {
        loop {
            let held = terms.iter().fold(self.given(), |held, &part| held | self.variables(part));
            let missing = self.quantifier.all_variables() & !held;
            if missing == 0 {
                return Some(terms);
            }
            let useful =
                candidates.iter().copied().filter(|&part| self.variables(part) & missing != 0);
            terms.push(useful.min_by_key(|&part| {
                let variables = self.variables(part);
                (
                    variables & held == 0,
                    !self.is_denied(part),
                    Reverse((variables & missing).count_ones()),
                )
            })?);
        }
    }

    /// A literal is matched only where it is false: elsewhere the instance would be true already.
    fn trigger(&self, mut terms: Vec<usize>) -> Option<Trigger> {
        terms.extend(self.quantifier.head.map(|head| self.quantifier.atom(head).0));
        let demand =
            |&part: &usize| self.literal_of(part).map_or(Demand::Exists(part), Demand::False);
        let query = Query::new(self.quantifier, &terms.iter().map(demand).collect::<Vec<_>>())?;
        Some(Trigger { query, lead: *terms.first()? })
    }
}
