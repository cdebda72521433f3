//! Reads the domains of a description.
//!
//! A domain closure axiom `![X]: (X = t1 | ... | X = tn)` lists terms for all elements of a sort. So
//! does the surjectivity `![X]: ?[D]: X = up(D)` of a promotion function, if the sort of `D` is
//! listed. Terms that are not said to differ may denote one element, and each way to identify some
//! of them gives a candidate for the domains. A complete description has just one.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::import::universal_parts;
use crate::answer::model::{Element, Model};
use crate::check::model::all_parts;
use crate::logic::{Op, Problem, SortId, SymbolId, TermId, Terms, descend};

/// Up to this many ways to identify the listed terms are tried.
const MAX_CANDIDATES: usize = 1000;
/// A sort that is not listed is tried at the sizes up to this one, for a structure that fails.
const MAX_UNLISTED_SIZE: u32 = 4;

#[derive(Clone)]
pub struct DomainChoice {
    pub sizes: IndexVec<SortId, u32>,
    /// For each listed term, a new constant that a conjunct equates with it, and its element.
    pub constants: Vec<(SymbolId, Element)>,
}

pub struct DescribedDomains {
    pub candidates: Vec<DomainChoice>,
    /// Why a structure with other domains might fit the description, if one might.
    pub incompleteness: Option<String>,
}

impl DescribedDomains {
    /// Replaces the closure axioms among `conjuncts` by equations for the new constants.
    pub fn read(problem: &mut Problem, conjuncts: &mut Vec<TermId>) -> DescribedDomains {
        let mut unlisted = sorts_in_use(problem, conjuncts);
        let listings = take_listings(&mut problem.terms, &unlisted, conjuncts);
        unlisted.retain(|sort| !listings.contains_key(sort));
        let differences = Differences::read(&problem.terms, conjuncts);

        let mut sizes = Model::trivial(&problem.signature).sizes;
        listings.keys().for_each(|&sort| sizes[sort] = 0);
        let mut candidates = vec![DomainChoice { sizes, constants: Vec::new() }];
        let mut incompleteness = None;
        for (&sort, listed) in &listings {
            for (position, &term) in listed.iter().enumerate() {
                let constant = problem.signature.introduce("element", Vec::new(), sort);
                let name = problem.terms.make(Op::App(constant), &[], sort);
                conjuncts.push(problem.terms.equal(term, name));
                let differs = |&earlier: &TermId| differences.hold(&problem.terms, earlier, term);
                let differs: Vec<bool> = listed[..position].iter().map(differs).collect();
                candidates = extend(candidates, sort, constant, &differs);
                if candidates.len() > MAX_CANDIDATES {
                    candidates.truncate(MAX_CANDIDATES);
                    let name = &problem.signature.sorts[sort];
                    incompleteness.get_or_insert(format!(
                        "The solution does not say that the elements of `{name}` differ.\n"
                    ));
                }
            }
        }

        if let Some(&sort) = unlisted.first() {
            let name = &problem.signature.sorts[sort];
            incompleteness =
                Some(format!("The solution does not list the elements of `{name}`.\n"));
            candidates = with_small_sizes(&candidates, &unlisted);
        }
        DescribedDomains { candidates, incompleteness }
    }
}

/// Each way to give `constant` an element: a new one, or one that no term has from which it differs.
///
/// `differs` speaks of the earlier terms of its sort, whose constants are the latest so far.
fn extend(
    candidates: Vec<DomainChoice>,
    sort: SortId,
    constant: SymbolId,
    differs: &[bool],
) -> Vec<DomainChoice> {
    let mut extended = Vec::new();
    for candidate in candidates {
        let size = candidate.sizes[sort];
        let mut is_allowed = vec![true; size as usize + 1];
        for (&(_, element), &differs) in candidate.constants.iter().rev().zip(differs.iter().rev())
        {
            is_allowed[element as usize] &= !differs;
        }
        for element in (0..=size).rev().filter(|&element| is_allowed[element as usize]) {
            let mut next = candidate.clone();
            next.sizes[sort] = size.max(element + 1);
            next.constants.push((constant, element));
            extended.push(next);
        }
        if extended.len() > MAX_CANDIDATES {
            break;
        }
    }
    extended
}

fn with_small_sizes(candidates: &[DomainChoice], unlisted: &[SortId]) -> Vec<DomainChoice> {
    let mut sized = Vec::new();
    for size in 1..=MAX_UNLISTED_SIZE {
        for mut candidate in candidates.iter().cloned() {
            unlisted.iter().for_each(|&sort| candidate.sizes[sort] = size);
            sized.push(candidate);
        }
    }
    sized
}

/// The uninterpreted sorts that some term has. The size of any other changes no truth value.
fn sorts_in_use(problem: &Problem, conjuncts: &[TermId]) -> Vec<SortId> {
    let formulas = problem.formulas.iter().map(|formula| formula.body);
    let subterms = problem.terms.subterms(formulas.chain(conjuncts.iter().copied()));
    let used: FxHashSet<SortId> = subterms.iter().map(|&term| problem.terms.sort(term)).collect();
    problem.signature.uninterpreted_sorts().filter(|sort| used.contains(sort)).collect()
}

type Listings = BTreeMap<SortId, Vec<TermId>>;

/// Takes the first closure axiom for each of `sorts` out of `conjuncts`, with the terms that it lists.
fn take_listings(terms: &mut Terms, sorts: &[SortId], conjuncts: &mut Vec<TermId>) -> Listings {
    let mut listings = Listings::new();
    // A promotion function is read only after the listing of its own domain.
    loop {
        let before = listings.len();
        conjuncts.retain(|&conjunct| {
            let (&[variable], body) = universal_parts(terms, conjunct) else { return true };
            let sort = terms.sort(variable);
            if listings.contains_key(&sort) || !sorts.contains(&sort) {
                return true;
            }
            let listed = listed_terms(terms, variable, body)
                .or_else(|| promoted_terms(terms, variable, body, &listings));
            let Some(listed) = listed else { return true };
            listings.insert(sort, listed);
            false
        });
        if listings.len() == before {
            return listings;
        }
    }
}

/// The other side of an equation with `variable` on one side.
fn other_side(terms: &Terms, variable: TermId, equation: TermId) -> Option<TermId> {
    match (terms.op(equation), terms.args(equation)) {
        (Op::Equal, &[left, right]) if left == variable => Some(right),
        (Op::Equal, &[left, right]) if right == variable => Some(left),
        _ => None,
    }
}

/// The ground terms of a `body` of the form `X = t1 | ... | X = tn`.
fn listed_terms(terms: &Terms, variable: TermId, body: TermId) -> Option<Vec<TermId>> {
    let listed = |(equation, wanted): (TermId, bool)| {
        other_side(terms, variable, equation).filter(|&term| !wanted && terms.is_ground(term))
    };
    all_parts(terms, (body, false)).into_iter().map(listed).collect()
}

/// For a `body` of the form `?[D]: X = up(D)`, the images under `up` of the terms listed for `D`.
fn promoted_terms(
    terms: &mut Terms,
    variable: TermId,
    body: TermId,
    listings: &Listings,
) -> Option<Vec<TermId>> {
    let (Op::Exists, &[source, equation]) = (terms.op(body), terms.args(body)) else { return None };
    let image = other_side(terms, variable, equation).filter(|&it| terms.args(it) == [source])?;
    let (promotion, sort) = (terms.head(image)?, terms.sort(image));
    let listed = listings.get(&terms.sort(source))?;
    Some(listed.iter().map(|&term| terms.make(Op::App(promotion), &[term], sort)).collect())
}

/// The ground terms that a description says to differ.
#[derive(Default)]
struct Differences {
    pairs: FxHashSet<[TermId; 2]>,
    /// For each term, the `$distinct` formulas in which it occurs.
    groups: FxHashMap<TermId, Vec<TermId>>,
    injections: FxHashSet<SymbolId>,
}

impl Differences {
    fn read(terms: &Terms, conjuncts: &[TermId]) -> Differences {
        let mut differences = Differences::default();
        for &conjunct in conjuncts {
            match (terms.op(conjunct), terms.args(conjunct)) {
                (Op::Distinct, members) => {
                    for &member in members {
                        differences.groups.entry(member).or_default().push(conjunct);
                    }
                }
                (Op::Not, &[equation]) => {
                    if let (Op::Equal, &[left, right]) = (terms.op(equation), terms.args(equation))
                    {
                        differences.pairs.extend([[left, right], [right, left]]);
                    }
                }
                _ => differences.injections.extend(injection(terms, conjunct)),
            }
        }
        differences
    }

    fn hold(&self, terms: &Terms, one: TermId, other: TermId) -> bool {
        let groups = |term| self.groups.get(&term).map_or(&[][..], Vec::as_slice);
        let share_a_group = groups(one).iter().any(|group| groups(other).contains(group));
        if one != other && share_a_group || self.pairs.contains(&[one, other]) {
            return true;
        }
        let is_injection = terms.head(one).is_some_and(|head| self.injections.contains(&head));
        is_injection
            && terms.head(one) == terms.head(other)
            && descend(|| self.hold(terms, terms.args(one)[0], terms.args(other)[0]))
    }
}

/// The function `up` of a formula `![D, E]: (up(D) = up(E) => D = E)`.
fn injection(terms: &Terms, formula: TermId) -> Option<SymbolId> {
    let (&[one, other], body) = universal_parts(terms, formula) else { return None };
    let (premise, conclusion) = match all_parts(terms, (body, false))[..] {
        [(premise, true), (conclusion, false)] | [(conclusion, false), (premise, true)] => {
            (premise, conclusion)
        }
        _ => return None,
    };
    let (Op::Equal, &[left, right]) = (terms.op(premise), terms.args(premise)) else { return None };
    let arguments = [terms.args(left), terms.args(right)];
    let is_injectivity = other_side(terms, one, conclusion) == Some(other)
        && one != other
        && (arguments == [[one], [other]] || arguments == [[other], [one]])
        && terms.head(left) == terms.head(right);
    terms.head(left).filter(|_| is_injectivity)
}
