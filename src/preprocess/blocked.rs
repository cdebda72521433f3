//! Pure predicate elimination and blocked clause elimination.
//!
//! `p(s) ∨ C` is blocked on `p(s)` if, for each clause `¬p(t) ∨ D`, the flat resolvent
//!
//! ```text
//! s ≠ t ∨ C ∨ D
//! ```
//!
//! is valid. The arguments are equated and not unified, because different terms may denote one element.
//! A model comes back by making `p(s)` true wherever `C` is false. That falsifies no other clause: it
//! would falsify a resolvent too. The same holds with the signs exchanged.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::redefine::{MAX_VARIABLES, Redefinition};
use super::simplify::is_reflexive;
use crate::logic::{
    Clause, ClauseSet, FreeVariables, Literal, Op, Substitution, SymbolId, TermId, Terms,
};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// Removes clauses, and returns the steps that repair a model of the others, to be made last first.
pub fn eliminate(set: &mut ClauseSet, stop: &Stop) -> Result<Vec<Redefinition>, Stopped> {
    let mut elimination = ClauseElimination::new(set);
    // Going round the predicates in turn, a busy one is not revisited after every removal.
    let mut next = SymbolId::new(0);
    while let Some(predicate) = elimination.take_pending(next) {
        stop.check()?;
        elimination.eliminate_on(predicate, true);
        elimination.eliminate_on(predicate, false);
        next = predicate + 1;
    }
    let ClauseElimination { is_kept, repairs, .. } = elimination;
    let mut is_kept = is_kept.into_iter();
    set.clauses.retain(|_| is_kept.next() == Some(true));
    Ok(repairs)
}

struct ClauseElimination<'a> {
    terms: &'a mut Terms,
    clauses: &'a [Clause],
    is_kept: Vec<bool>,
    /// For each predicate, the clauses with a negative and with a positive occurrence.
    occurrences: IndexVec<SymbolId, [Vec<usize>; 2]>,
    /// The predicates that have lost an occurrence since they were last tried.
    pending: BTreeSet<SymbolId>,
    repairs: Vec<Redefinition>,
}

impl<'a> ClauseElimination<'a> {
    fn new(set: &'a mut ClauseSet) -> Self {
        let ClauseSet { signature, terms, clauses } = set;
        let mut occurrences: IndexVec<SymbolId, [Vec<usize>; 2]> =
            index_vec![Default::default(); signature.symbols.len()];
        let mut pending = BTreeSet::new();
        for (index, clause) in clauses.iter().enumerate() {
            for literal in &clause.literals {
                if let Some(predicate) = terms.head(literal.atom) {
                    occurrences[predicate][usize::from(literal.positive)].push(index);
                    pending.insert(predicate);
                }
            }
        }
        let is_kept = vec![true; clauses.len()];
        ClauseElimination { terms, clauses, is_kept, occurrences, pending, repairs: Vec::new() }
    }

    /// The first pending predicate from `start` on, or else the first of all.
    fn take_pending(&mut self, start: SymbolId) -> Option<SymbolId> {
        let predicate = *self.pending.range(start..).next().or(self.pending.first())?;
        self.pending.take(&predicate)
    }

    /// Removes the clauses that are pure or blocked on a literal with this predicate and sign.
    fn eliminate_on(&mut self, predicate: SymbolId, positive: bool) {
        for list in &mut self.occurrences[predicate] {
            list.retain(|&index| self.is_kept[index]);
        }
        let own = &self.occurrences[predicate][usize::from(positive)];
        let partners = &self.occurrences[predicate][usize::from(!positive)];
        let mut removed = Vec::new();
        if partners.is_empty() && !own.is_empty() {
            let body = if positive { TermId::TRUE } else { TermId::FALSE };
            self.repairs.push(Redefinition { symbol: predicate, parameters: Vec::new(), body });
            removed.clone_from(own);
        } else if partners.len() <= tunables().blocked_max_partners {
            for &index in own {
                let (clause, partners) =
                    (&self.clauses[index], partners.iter().map(|&partner| &self.clauses[partner]));
                if let Some(repair) = repair_if_blocked(self.terms, clause, predicate, partners) {
                    self.repairs.push(repair);
                    removed.push(index);
                }
            }
        }
        for index in removed {
            self.is_kept[index] = false;
            let atoms = self.clauses[index].atoms();
            self.pending.extend(atoms.filter_map(|atom| self.terms.head(atom)));
        }
    }
}

/// A clause, and the literal of it that is resolved upon.
#[derive(Clone, Copy)]
struct ResolutionPremise<'a> {
    clause: &'a Clause,
    pivot: Literal,
}

impl<'a> ResolutionPremise<'a> {
    /// If the clause is short, and exactly one of its literals `is_pivot`.
    fn new(clause: &'a Clause, is_pivot: impl Fn(&Literal) -> bool) -> Option<Self> {
        if clause.literals.len() > tunables().blocked_max_literals {
            return None;
        }
        let mut pivots = clause.literals.iter().copied().filter(is_pivot);
        match (pivots.next(), pivots.next()) {
            (Some(pivot), None) => Some(ResolutionPremise { clause, pivot }),
            _ => None,
        }
    }
}

/// How to satisfy `clause` afterwards, if it is blocked on its literal with `predicate`.
fn repair_if_blocked<'a>(
    terms: &mut Terms,
    clause: &Clause,
    predicate: SymbolId,
    partners: impl Iterator<Item = &'a Clause>,
) -> Option<Redefinition> {
    let own = ResolutionPremise::new(clause, |l| terms.head(l.atom) == Some(predicate))?;
    if clause.literals.len() == 1 || clause.variables.len() > MAX_VARIABLES {
        return None;
    }
    for partner in partners {
        let partner = ResolutionPremise::new(partner, |l| {
            terms.head(l.atom) == Some(predicate) && l.positive != own.pivot.positive
        })?;
        if !has_valid_resolvent(terms, own, partner) && !has_valid_resolvent(terms, partner, own) {
            return None;
        }
    }
    let repair = repair(terms, own, predicate);
    repair.is_cheap(terms).then_some(repair)
}

/// A sufficient test. It uses only the equations `x = t` between the pivots' arguments in which `x` is
/// a variable of `first`, and looks for a literal of `first` that they make true or complementary to
/// one of `second`.
fn has_valid_resolvent(
    terms: &mut Terms,
    first: ResolutionPremise,
    second: ResolutionPremise,
) -> bool {
    let equations = terms.args(first.pivot.atom).iter().zip(terms.args(second.pivot.atom));
    let mut substitution: Substitution =
        equations.map(|(&x, &t)| (x, t)).filter(|&(x, _)| terms.is_variable(x)).collect();
    for &literal in &first.clause.literals {
        if terms.head(literal.atom) == terms.head(first.pivot.atom) {
            continue;
        }
        // The clauses are not renamed apart, so a variable left over could pass for one of `second`.
        let is_unbound = |term: TermId| terms.is_variable(term) && !substitution.binds(term);
        if terms.subterms([literal.atom]).into_iter().any(is_unbound) {
            continue;
        }
        let image = Literal { atom: substitution.apply(terms, literal.atom), ..literal };
        let is_true = image.positive && is_reflexive(terms, image.atom);
        if is_true || second.clause.literals.contains(&!image) {
            return true;
        }
    }
    false
}

/// For `p(s) ∨ C`, this is `p(x) := p(x) ∨ ∃y. (x = s ∧ ¬C)`, and dually for a negative pivot.
fn repair(terms: &mut Terms, blocked: ResolutionPremise, predicate: SymbolId) -> Redefinition {
    let ResolutionPremise { clause, pivot } = blocked;
    let (mut parameters, mut conditions) = (Vec::new(), Vec::new());
    for arg in terms.owned_args(pivot.atom) {
        if terms.is_variable(arg) && !parameters.contains(&arg) {
            parameters.push(arg);
        } else {
            let parameter = terms.fresh_variable(terms.sort(arg));
            conditions.push(terms.equal(parameter, arg));
            parameters.push(parameter);
        }
    }
    for other in clause.literals.iter().filter(|&&other| other != pivot) {
        conditions.push(if other.positive { terms.not(other.atom) } else { other.atom });
    }
    let mut other_variables = FreeVariables::default().of_all(terms, clause.atoms());
    other_variables.retain(|variable| !parameters.contains(variable));
    let conditions = terms.and(&conditions);
    let forced = terms.quantify(Op::Exists, &other_variables, conditions);
    let old = terms.make(Op::App(predicate), &parameters, terms.sort(pivot.atom));
    let unforced = terms.not(forced);
    let body = if pivot.positive { terms.or(&[old, forced]) } else { terms.and(&[old, unforced]) };
    Redefinition { symbol: predicate, parameters, body }
}
