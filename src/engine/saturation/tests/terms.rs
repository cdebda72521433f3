//! The orderings, unification and the indexes, on random terms against their definitions.

use std::cmp::Ordering::{Equal, Greater};

use fastrand::Rng;

use crate::answer::saturation::{OrderingKind, SymbolOrder};
use crate::engine::saturation::index::{
    DiscriminationTree, FingerprintIndex, IndexRelation, Retrieval,
};
use crate::engine::saturation::ordering::{ReductionOrdering, Variables};
use crate::engine::saturation::rewrite::append_instance;
use crate::engine::saturation::subsume::Matcher;
use crate::engine::saturation::term::{Head, Term, TermCell, close, renumber, subterm};
use crate::engine::saturation::unify::{Position, Unifier};
use crate::logic::SymbolId;

const ARITIES: [usize; 5] = [0, 0, 1, 2, 2];
const VARIABLES: usize = 3;

fn random_term(rng: &mut Rng, depth: u32, is_ground: bool) -> Vec<TermCell> {
    if !is_ground && rng.u32(..=depth) == 0 && rng.u8(..4) > 0 {
        return vec![TermCell::leaf(Head::variable(rng.usize(..VARIABLES)))];
    }
    let symbol = rng.usize(..if depth == 0 { 2 } else { ARITIES.len() });
    let mut cells = vec![TermCell::leaf(Head::of(SymbolId::new(symbol)))];
    for _ in 0..ARITIES[symbol] {
        cells.extend(random_term(rng, depth - 1, is_ground));
    }
    close(&mut cells, 0);
    cells
}

fn instance(term: &Term, values: &[Vec<TermCell>]) -> Vec<TermCell> {
    let mut cells = Vec::new();
    append_instance(term, &|variable| &values[variable][..], &mut cells);
    cells
}

#[test]
fn an_ordering_is_total_on_ground_terms_and_agrees_with_itself_on_instances() {
    let rng = &mut Rng::with_seed(0);
    for kind in [OrderingKind::Kbo, OrderingKind::Lpo] {
        let order = |(precedence, weight)| SymbolOrder { precedence, weight, level: 0 };
        let symbols = [(1, 1), (0, 2), (4, 0), (2, 1), (3, 2)].map(order);
        let ordering = ReductionOrdering::new(kind, symbols.into_iter().collect());
        let mut only_when_ascending = 0;
        for _ in 0..4000 {
            let [s, t] = [(); 2].map(|()| random_term(rng, 3, false));
            let mut values = [(); VARIABLES].map(|()| random_term(rng, 2, true));
            let on_instances = |values: &[Vec<TermCell>]| {
                let (s, t) = (instance(&s, values), instance(&t, values));
                let order = ordering.compare(&s, &t).expect("ground terms are comparable");
                assert_eq!(ordering.compare(&t, &s), Some(order.reverse()));
                assert_eq!(order == Equal, s == t);
                order
            };
            let order = ordering.compare(&s, &t);
            assert!(order.is_none_or(|order| order == on_instances(&values)), "{s:?} {t:?}");
            assert!((1..s.len()).all(|at| ordering.compare(&s, subterm(&s, at)) == Some(Greater)));

            values.sort_by(|one, other| ordering.compare(one, other).unwrap());
            if values.windows(2).all(|pair| pair[0] != pair[1])
                && ordering.is_greater(&s, &t, Variables::Ascending)
            {
                assert_eq!(on_instances(&values), Greater, "{s:?} {t:?}");
                only_when_ascending += usize::from(order.is_none());
            }
        }
        assert!(only_when_ascending > 30, "{only_when_ascending}");
    }
}

fn unifies(s: &Term, t: &Term) -> bool {
    let mut unifier = Unifier::default();
    unifier.reset(VARIABLES);
    if !matches!(unifier.unify([s, t], Position::new(0, 0), Position::new(1, 0)), Ok(true)) {
        return false;
    }
    let mut instances = [Vec::new(), Vec::new()];
    for (clause, out) in instances.iter_mut().enumerate() {
        assert!(unifier.instantiate([s, t], clause, out).is_ok());
    }
    assert_eq!(instances[0], instances[1]);
    true
}

#[test]
fn the_indexes_find_what_a_scan_finds() {
    let rng = &mut Rng::with_seed(0);
    let mut keys: Vec<Vec<TermCell>> = (0..300).map(|_| random_term(rng, 3, false)).collect();
    keys.retain_mut(|key| renumber(key) == 0 || key.len() > 1);
    let (mut tree, mut fingerprints) = (DiscriminationTree::default(), FingerprintIndex::default());
    for (number, key) in keys.iter().enumerate() {
        tree.insert(key, number);
        fingerprints.insert(key, number);
    }
    let stays = |number: usize| !number.is_multiple_of(3);
    for number in (0..keys.len()).filter(|&number| !stays(number)) {
        tree.remove(&keys[number], |&it| it == number);
    }
    fingerprints.retain(stays);

    let matches = |s: &Term, t: &Term| Matcher::default().bindings(s, VARIABLES, t).is_some();
    let (mut proposed, mut needed) = (0, 0);
    for _ in 0..200 {
        let query = random_term(rng, 3, false);
        let scan = |holds: &dyn Fn(&Term) -> bool| -> Vec<usize> {
            (0..keys.len()).filter(|&number| stays(number) && holds(&keys[number])).collect()
        };
        let unifiable = scan(&|key| unifies(key, &query));
        let instances = scan(&|key| matches(&query, key));
        assert!(instances.iter().all(|number| unifiable.contains(number)));
        for (relation, expected) in
            [(IndexRelation::Unifiable, unifiable), (IndexRelation::Instance, instances)]
        {
            let mut found = Vec::new();
            fingerprints.retrieve(&query, relation, |number| found.push(number));
            assert!(expected.iter().all(|number| found.contains(number)));
            (proposed, needed) = (proposed + found.len(), needed + expected.len());
        }
        if !query[0].head.is_variable() {
            let mut found = Vec::new();
            tree.find(&query, &mut Retrieval::default(), |&number, _| {
                found.push(number);
                false
            });
            found.sort_unstable();
            assert_eq!(found, scan(&|key| matches(key, &query)));
        }
    }
    assert!(needed > 1000 && proposed < 2 * needed, "{proposed} for {needed}");
}
