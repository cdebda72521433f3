//! Eliminates pure predicates and blocked clauses.
//!
//! A clause is blocked on a literal if each resolvent on it is valid, even when different terms may
//! denote one element. A model comes back by making that literal true wherever the clause is false,
//! which falsifies no other clause: it would falsify a resolvent too.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::redefine::{MAX_VARIABLES, Redefinition};
use super::simplify::sides;
use crate::logic::{Clause, ClauseSet, FreeVariables, Literal, Op, SymbolId, TermId, Terms};
use crate::stop::{Stop, Stopped};

/// A literal with more resolution partners than this, or in a longer clause, is not tried.
const MAX_PARTNERS: usize = 16;
const MAX_LITERALS: usize = 16;

pub fn eliminate(set: &mut ClauseSet, stop: &Stop) -> Result<Vec<Redefinition>, Stopped> {
    let ClauseSet { signature, terms, clauses } = set;
    let predicates = |terms: &Terms, clause: &Clause| -> Vec<(SymbolId, usize)> {
        let signed = |literal: &Literal| Some((terms.head(literal.atom)?, literal.positive.into()));
        clause.literals.iter().filter_map(signed).collect()
    };
    // For each predicate, the clauses with a negative and with a positive occurrence.
    let mut occurrences: IndexVec<SymbolId, [Vec<usize>; 2]> =
        index_vec![Default::default(); signature.symbols.len()];
    let mut pending = BTreeSet::new();
    for (index, clause) in clauses.iter().enumerate() {
        for (predicate, sign) in predicates(terms, clause) {
            occurrences[predicate][sign].push(index);
            pending.insert(predicate);
        }
    }

    let mut eliminated = Vec::new();
    let mut alive = vec![true; clauses.len()];
    let mut next = SymbolId::new(0);
    // Going round the predicates in turn, a busy one is not revisited after every removal.
    while let Some(&symbol) = pending.range(next..).next().or(pending.first()) {
        stop.check()?;
        pending.remove(&symbol);
        next = symbol + 1;
        for positive in [true, false] {
            occurrences[symbol].iter_mut().for_each(|list| list.retain(|&index| alive[index]));
            let [own, partners] =
                [positive, !positive].map(|s| &occurrences[symbol][usize::from(s)]);
            let mut removed = Vec::new();
            if partners.is_empty() && !own.is_empty() {
                let body = if positive { TermId::TRUE } else { TermId::FALSE };
                eliminated.push(Redefinition { symbol, parameters: Vec::new(), body });
                removed.clone_from(own);
            } else if partners.len() <= MAX_PARTNERS {
                for &index in own {
                    let partners = partners.iter().map(|&partner| &clauses[partner]);
                    if let Some(repair) = block(terms, &clauses[index], symbol, partners) {
                        eliminated.push(repair);
                        removed.push(index);
                    }
                }
            }
            for index in removed {
                alive[index] = false;
                pending.extend(predicates(terms, &clauses[index]).iter().map(|it| it.0));
            }
        }
    }
    let mut alive = alive.into_iter();
    clauses.retain(|_| alive.next() == Some(true));
    Ok(eliminated)
}

/// The one literal of a short clause that passes `test`.
fn only(clause: &Clause, test: impl Fn(&Literal) -> bool) -> Option<Literal> {
    if clause.literals.len() > MAX_LITERALS {
        return None;
    }
    let mut passing = clause.literals.iter().copied().filter(test);
    passing.next().filter(|_| passing.next().is_none())
}

/// How to satisfy `clause` afterwards, if it is blocked on its literal with `symbol`.
fn block<'a>(
    terms: &mut Terms,
    clause: &Clause,
    symbol: SymbolId,
    partners: impl Iterator<Item = &'a Clause>,
) -> Option<Redefinition> {
    let literal = only(clause, |literal| terms.head(literal.atom) == Some(symbol))?;
    if clause.literals.len() == 1 || clause.variables.len() > MAX_VARIABLES {
        return None;
    }
    for partner in partners {
        let opposes =
            |l: &Literal| terms.head(l.atom) == Some(symbol) && l.positive != literal.positive;
        let (ours, theirs) = ((clause, literal), (partner, only(partner, opposes)?));
        if !clashes(terms, ours, theirs) && !clashes(terms, theirs, ours) {
            return None;
        }
    }
    Some(repair(terms, clause, literal, symbol)).filter(|repair| repair.is_cheap(terms))
}

/// Whether, when the two literals have equal arguments, another literal of the first clause is the
/// complement of another of the second. It uses only the equations that bind the first's variables.
fn clashes(
    terms: &mut Terms,
    (clause, literal): (&Clause, Literal),
    (other, its): (&Clause, Literal),
) -> bool {
    let pairs = terms.args(literal.atom).iter().copied().zip(terms.args(its.atom).iter().copied());
    let mut images: FxHashMap<_, _> = pairs.filter(|&(arg, _)| terms.is_variable(arg)).collect();
    let pivot = terms.head(literal.atom);
    clause.literals.iter().any(|&candidate| {
        let is_bound = |term: &TermId| !terms.is_variable(*term) || images.contains_key(term);
        if terms.head(candidate.atom) == pivot
            || !terms.subterms([candidate.atom]).iter().all(is_bound)
        {
            return false;
        }
        let image = Literal { atom: terms.replace(candidate.atom, &mut images), ..candidate };
        let is_true = image.positive && sides(terms, image.atom).is_some_and(|(l, r)| l == r);
        is_true || other.literals.contains(&!image)
    })
}

/// Makes `literal` true on the arguments for which some instance of the rest of `clause` is false.
fn repair(terms: &mut Terms, clause: &Clause, literal: Literal, symbol: SymbolId) -> Redefinition {
    let (mut parameters, mut conditions) = (Vec::new(), Vec::new());
    for arg in terms.owned_args(literal.atom) {
        if terms.is_variable(arg) && !parameters.contains(&arg) {
            parameters.push(arg);
        } else {
            let parameter = terms.fresh_variable(terms.sort(arg));
            conditions.push(terms.equal(parameter, arg));
            parameters.push(parameter);
        }
    }
    for other in clause.literals.iter().filter(|&&other| other != literal) {
        conditions.push(if other.positive { terms.not(other.atom) } else { other.atom });
    }
    let mut local = FreeVariables::default().of_all(terms, clause.atoms());
    local.retain(|variable| !parameters.contains(variable));
    let conditions = terms.and(&conditions);
    let forced = terms.quantify(Op::Exists, &local, conditions);
    let old = terms.make(Op::App(symbol), &parameters, terms.sort(literal.atom));
    let unforced = terms.not(forced);
    let body =
        if literal.positive { terms.or(&[old, forced]) } else { terms.and(&[old, unforced]) };
    Redefinition { symbol, parameters, body }
}
