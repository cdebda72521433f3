//! Finds the functions that are a permutation in one argument, for all values of the others, in every
//! model whose sorts have one finite size.
//!
//! Between finite sets of one size, a map is injective exactly if it is surjective. With `x` for distinct
//! variables other than `y`, either of these clauses thus makes `f(x, ·)` a permutation:
//!
//! ```text
//! f(x, y) ≠ f(x, z) ∨ y = z     it is injective
//! f(x, t) = y                   it is surjective
//! ```
//!
//! More generally, take an equation `g(s, t) = y` in which `y` does not occur in `s`. For all values of
//! the other variables, `y ↦ t` and `g(s, ·)` compose to the identity, so both are bijections. The same
//! argument applies to `t` in turn, and each `f(x, ·)` on the way down is a permutation.
//!
//! None of this holds in infinite models, so it may serve to refute a size, but never a problem.

use index_vec::{IndexVec, index_vec};

use crate::logic::{Clause, ClauseSet, Op, SymbolId, TermId, Terms};

/// For each symbol, the argument positions in which it is a permutation.
pub type Permutations = IndexVec<SymbolId, Vec<usize>>;

pub fn find_permutations(set: &ClauseSet) -> Permutations {
    let terms = &set.terms;
    let mut found = Vec::new();
    for clause in &set.clauses {
        found.extend(cancellation(terms, clause));
        if let [literal] = clause.literals[..]
            && literal.positive
            && let Some([left, right]) = equated(terms, literal.atom)
        {
            add_surjections(terms, left, right, &mut found);
            add_surjections(terms, right, left, &mut found);
        }
    }
    found.sort_unstable();
    found.dedup();
    let mut permutations = index_vec![Vec::new(); set.signature.symbols.len()];
    for (symbol, position) in found {
        permutations[symbol].push(position);
    }
    permutations
}

fn equated(terms: &Terms, atom: TermId) -> Option<[TermId; 2]> {
    terms.args(atom).try_into().ok().filter(|_| terms.op(atom) == Op::Equal)
}

fn is_variable(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

fn are_distinct_variables(terms: &Terms, list: &[TermId]) -> bool {
    let is_new_variable = |i: usize| is_variable(terms, list[i]) && !list[..i].contains(&list[i]);
    (0..list.len()).all(is_new_variable)
}

/// The function and the position that a clause `f(x, y) ≠ f(x, z) ∨ y = z` makes injective.
fn cancellation(terms: &Terms, clause: &Clause) -> Option<(SymbolId, usize)> {
    let [first, second] = clause.literals[..] else { return None };
    let (premise, conclusion) = match (first.positive, second.positive) {
        (false, true) => (first.atom, second.atom),
        (true, false) => (second.atom, first.atom),
        _ => return None,
    };
    let ([left, right], [y, z]) = (equated(terms, premise)?, equated(terms, conclusion)?);
    let symbol = terms.head(left).filter(|&symbol| terms.head(right) == Some(symbol))?;
    let (left, right) = (terms.args(left), terms.args(right));
    let differing: Vec<usize> = (0..left.len()).filter(|&i| left[i] != right[i]).collect();
    let [position] = differing[..] else { return None };
    let pair = [left[position], right[position]];
    let all_arguments = [left, &[right[position]]].concat();
    let is_cancellation =
        (pair == [y, z] || pair == [z, y]) && are_distinct_variables(terms, &all_arguments);
    is_cancellation.then_some((symbol, position))
}

/// Adds what the equation `term = variable` makes surjective, from the root of `term` downwards.
fn add_surjections(
    terms: &Terms,
    mut term: TermId,
    variable: TermId,
    found: &mut Vec<(SymbolId, usize)>,
) {
    if !is_variable(terms, variable) {
        return;
    }
    while let Some(symbol) = terms.head(term) {
        let mut others = terms.args(term).to_vec();
        let has_variable = |&i: &usize| terms.subterms([others[i]]).contains(&variable);
        let positions: Vec<usize> = (0..others.len()).filter(has_variable).collect();
        let [position] = positions[..] else { return };
        term = others.remove(position);
        if are_distinct_variables(terms, &others) {
            found.push((symbol, position));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preprocess::plain_clauses;
    use crate::stop::Stop;
    use crate::testing::read_tptp;

    fn positions_of_f(clause: &str) -> Vec<usize> {
        let problem = read_tptp(&format!("cnf(c, axiom, {clause})."));
        let (set, _) = plain_clauses(&problem, &Stop::default()).unwrap();
        let f = set.signature.symbols.position(|symbol| symbol.name == "f").unwrap();
        find_permutations(&set)[f].clone()
    }

    #[test]
    fn cancellation_and_inverses_make_permutations() {
        assert_eq!(positions_of_f("f(X,Y) != f(X,Z) | Y = Z"), [1]);
        assert_eq!(positions_of_f("Z = Y | f(Y,X) != f(Z,X)"), [0]);
        assert_eq!(positions_of_f("g(h(X), f(X,Y)) = Y"), [1]);
        assert_eq!(positions_of_f("f(f(f(Y,X),Y),Y) = X"), [0, 1]);
        assert_eq!(positions_of_f("X = f(Y, f(X, f(f(Y,X),Y)))"), [1]);
    }

    #[test]
    fn near_misses_make_none() {
        for clause in [
            "f(a,Y) != f(a,Z) | Y = Z",
            "f(Y,Y) != f(Y,Z) | Y = Z",
            "f(X,Y) != f(X,Z) | X = Z",
            "f(X,Y) != f(W,Z) | Y = Z",
            "f(X,Y) = f(X,Z) | Y = Z",
            "f(g(X),Y) = Y",
            "f(X,X) = X",
            "f(X,X,Y) = Y",
            "g(Y, f(X,Y)) = Y",
            "f(X,Y) = Y | p(X)",
        ] {
            assert_eq!(positions_of_f(clause), [0; 0], "{clause}");
        }
    }
}
