//! Backward simplification: finds the active clauses that a new one subsumes or can simplify.

use super::active::{ActiveClause, ActiveSet};
use super::clause::{ClauseId, ClausePlace};
use super::index::IndexRelation;
use super::ordering::Variables;
use super::rewrite::{append_instance, size_of_instance};
use super::subsume::{Matcher, Subsumption};
use super::term::{MAX_CELLS, Term, TermCell, orientations, renumber, sides, subterm};

#[derive(Default)]
pub struct Affected {
    pub subsumed: Vec<ClauseId>,
    /// Forward simplification will change these. A clause may be listed several times.
    pub reducible: Vec<ClauseId>,
}

pub fn affected(active: &ActiveSet, given: ClauseId, matcher: &mut Matcher) -> Affected {
    let (general, mut affected) = (&active[given], Affected::default());
    for id in subsumption_candidates(active, given, matcher) {
        match matcher.subsumption(general.cells(), general.variables, active[id].cells()) {
            Some(Subsumption::Whole) => affected.subsumed.push(id),
            Some(Subsumption::Cuts(_)) => affected.reducible.push(id),
            None => {}
        }
    }
    for rule in general.rewrite_rules() {
        let mut places = Vec::new();
        let (left, _) = sides(&rule);
        matcher.work +=
            active.subterms.retrieve(left, IndexRelation::Instance, |it| places.push(it.place));
        for place in places {
            if place.clause != given
                && active.contains(place.clause)
                && affected.reducible.last() != Some(&place.clause)
                && rewrites(active, general, &rule, place, matcher)
            {
                affected.reducible.push(place.clause);
            }
        }
    }
    affected
}

/// The clauses with an instance of the first literal of `given` or of its complement.
fn subsumption_candidates(
    active: &ActiveSet,
    given: ClauseId,
    matcher: &mut Matcher,
) -> Vec<ClauseId> {
    let general = &active[given];
    let mut candidates = Vec::new();
    for mut query in orientations(subterm(general.cells(), 0)) {
        for head in [query[0].head, query[0].head.negated()] {
            query[0].head = head;
            matcher.work +=
                active.literals.retrieve(&query, IndexRelation::Instance, |occurrence| {
                    let id = occurrence.place.clause;
                    let may_simplify =
                        |it: &ActiveClause| general.features.may_simplify(&it.features);
                    if id != given && active.get(id).is_some_and(may_simplify) {
                        candidates.push(id);
                    }
                });
        }
    }
    candidates.sort_unstable();
    candidates.dedup();
    candidates
}

/// Whether a `rule` of the unit `equation` may rewrite the subterm at `place`.
fn rewrites(
    active: &ActiveSet,
    equation: &ActiveClause,
    rule: &Term,
    place: ClausePlace,
    matcher: &mut Matcher,
) -> bool {
    let (target, offset) = (&active[place.clause], place.offset as usize);
    let (redex, (left, right)) = (subterm(target.cells(), offset), sides(rule));
    let Some(bindings) = matcher.bindings(left, equation.variables, redex) else { return false };
    let value = |variable: usize| subterm(redex, bindings[variable].expect("it is bound") as usize);
    if target.cells().len() - redex.len() + size_of_instance(right, &value) > MAX_CELLS {
        return false;
    }
    let mut result: Vec<TermCell> = Vec::new();
    append_instance(right, &value, &mut result);
    let is_greater = |s, t| active.ordering.is_greater(s, t, Variables::Unordered);
    if !equation.is_oriented[0] && !is_greater(redex, &result) {
        return false;
    }
    // An equation is redundant only by a smaller or a more general one (Duarte and Korovin 2022).
    match other_side(target, offset) {
        Some(other) if is_variant(redex, left) => is_greater(other, &result),
        _ => true,
    }
}

/// The other side, if a side of a positive unit equation starts at `offset`.
fn other_side(clause: &ActiveClause, offset: usize) -> Option<&Term> {
    let (left, right) = clause.is_unit_equation().then(|| sides(clause.cells()))?;
    match offset - 1 {
        0 => Some(right),
        start => (start == left.len()).then_some(left),
    }
}

/// The variables of `key` are numbered by first occurrence.
fn is_variant(term: &Term, key: &Term) -> bool {
    let mut renumbered = term.to_vec();
    renumber(&mut renumbered);
    renumbered == key
}
