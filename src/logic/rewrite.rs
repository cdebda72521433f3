//! How the engine builds terms and takes them apart. Each simplification keeps the term's value.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::fold::fold;
use super::{Literal, Op, Signature, SortId, TermId, Terms, descend};

/// The operator at the top of `pattern`, applied to `args` and simplified there.
pub fn rebuild(terms: &mut Terms, pattern: TermId, args: &[TermId]) -> TermId {
    match (terms.op(pattern), args) {
        (Op::Not, &[formula]) => terms.not(formula),
        (Op::And, _) => junction(terms, false, args),
        (Op::Or, _) => junction(terms, true, args),
        (Op::Equal, &[left, right]) => equation(terms, left, right),
        (Op::Ite, &[TermId::TRUE, taken, _] | &[TermId::FALSE, _, taken]) => taken,
        (Op::Ite, &[_, then, otherwise]) if then == otherwise => then,
        (Op::Theory(op), _) => {
            let sort = terms.sort(pattern);
            fold(terms, op, args, sort).unwrap_or_else(|| terms.theory(op, args, sort))
        }
        (op, _) => terms.make(op, args, terms.sort(pattern)),
    }
}

/// The disjunction of `parts`, or else their conjunction.
pub fn junction(terms: &mut Terms, is_or: bool, parts: &[TermId]) -> TermId {
    let decisive = if is_or { TermId::TRUE } else { TermId::FALSE };
    if parts.contains(&decisive) {
        return decisive;
    }
    let is_constant = |part: TermId| part == TermId::TRUE || part == TermId::FALSE;
    let open: SmallVec<[TermId; 8]> = parts.iter().copied().filter(|&p| !is_constant(p)).collect();
    if is_or { terms.or(&open) } else { terms.and(&open) }
}

/// The universal closure of the disjunction of `literals`, which have no binders.
pub fn closure(terms: &mut Terms, literals: &[Literal]) -> TermId {
    let mut variables = terms.subterms(literals.iter().map(|literal| literal.atom));
    variables.retain(|&term| terms.is_variable(term));
    let signed = |it: &Literal| if it.positive { it.atom } else { terms.not(it.atom) };
    let parts: Vec<TermId> = literals.iter().map(signed).collect();
    let disjunction = terms.or(&parts);
    terms.quantify(Op::Forall, &variables, disjunction)
}

/// The equation of two terms, with the older one on the left. The truth values are the oldest.
pub fn equation(terms: &mut Terms, one: TermId, other: TermId) -> TermId {
    match (one.min(other), one.max(other)) {
        _ if one == other => TermId::TRUE,
        (TermId::TRUE, formula) => formula,
        (TermId::FALSE, formula) => terms.not(formula),
        (left, right) if terms.number(left).and(terms.number(right)).is_some() => TermId::FALSE,
        (left, right) => terms.equal(left, right),
    }
}

/// The formula that says that all of `args` differ, pair by pair.
pub fn pairwise_distinct(terms: &mut Terms, args: &[TermId]) -> TermId {
    let mut pairs = Vec::new();
    for (index, &one) in args.iter().enumerate() {
        for &other in &args[..index] {
            let equal = equation(terms, one, other);
            pairs.push(terms.not(equal));
        }
    }
    junction(terms, false, &pairs)
}

/// A constant that nothing mentions yet.
pub fn fresh_constant(
    signature: &mut Signature,
    terms: &mut Terms,
    prefix: &str,
    sort: SortId,
) -> TermId {
    terms.make(Op::App(signature.introduce(prefix, Vec::new(), sort)), &[], sort)
}

/// Replaces the variables that are keys of `images` in a term that binds none of them.
///
/// `images` also collects the subterms rewritten on the way.
pub fn substitute(
    terms: &mut Terms,
    term: TermId,
    images: &mut FxHashMap<TermId, TermId>,
) -> TermId {
    if terms.is_ground(term) {
        return term;
    }
    if let Some(&image) = images.get(&term) {
        return image;
    }
    let mut args = terms.owned_args(term);
    for arg in &mut args {
        *arg = descend(|| substitute(terms, *arg, images));
    }
    let image = rebuild(terms, term, &args);
    images.insert(term, image);
    image
}

/// The atom of a literal, and whether the literal affirms it.
pub fn atom_of(terms: &Terms, literal: TermId) -> (TermId, bool) {
    if terms.op(literal) == Op::Not { (terms.args(literal)[0], false) } else { (literal, true) }
}

/// Whether `term` is an equation between terms, as opposed to an equivalence.
pub fn is_equation(terms: &Terms, term: TermId) -> bool {
    terms.op(term) == Op::Equal && terms.sort(terms.args(term)[0]) != SortId::BOOL
}

/// The distinct parts of a nest of `op`, from left to right.
pub fn flatten(terms: &Terms, op: Op, formula: TermId) -> Vec<TermId> {
    let (mut parts, mut open) = (Vec::new(), vec![formula]);
    let mut seen = FxHashSet::default();
    while let Some(part) = open.pop() {
        if seen.insert(part) {
            if terms.op(part) == op {
                open.extend(terms.args(part).iter().rev())
            } else {
                parts.push(part)
            }
        }
    }
    parts
}
