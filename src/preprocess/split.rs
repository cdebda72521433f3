//! Clause splitting: cuts a flat clause into pieces with fewer variables each.
//!
//! The variable with the fewest neighbours leaves first, with its literals, behind a new predicate
//! over those neighbours. Clauses that shed the same piece share it. The pieces imply the clause, and a
//! model of the clause extends to them, so a model comes back by forgetting the new predicates.

use std::collections::BTreeSet;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::flatten::{FlatAtom, FlatClause, Slot};
use crate::logic::{Signature, SortId, SymbolId};

define_index_type! {
    /// A clause of [`Pieces`].
    pub struct PieceId = u32;
}

/// A piece wider than this could never be grounded, so no effort goes into finding one.
const MAX_WIDTH: usize = 24;

#[derive(Default)]
pub struct Pieces {
    pub clauses: IndexVec<PieceId, FlatClause>,
    /// Each piece that was cut off, by its literals and how many leading variables it shares.
    known: FxHashMap<(FlatClause, usize), (SymbolId, PieceId)>,
}

impl Pieces {
    /// Adds pieces that together stand for `clause`.
    pub fn split(&mut self, clause: FlatClause, signature: &mut Signature) -> Vec<PieceId> {
        let mut rest = Remainder::new(clause);
        let mut pieces = Vec::new();
        while let Some((private, shared)) = rest.next_cut() {
            let literals = rest.remove(&private);
            let cut = renumbered(literals, &shared, &rest.sorts);
            let (symbol, piece) =
                *self.known.entry((cut, shared.len())).or_insert_with_key(|(cut, arity)| {
                    let symbol = signature.introduce(
                        "split",
                        cut.variables[..*arity].to_vec(),
                        SortId::BOOL,
                    );
                    let mut piece = cut.clone();
                    piece.literals.push((link(symbol, 0..*arity), false));
                    (symbol, self.clauses.push(piece))
                });
            rest.add(link(symbol, shared.iter().copied()), true);
            shared.iter().for_each(|&variable| rest.rank(variable));
            pieces.push(piece);
        }
        let last = renumbered(rest.literals.into_iter().flatten().collect(), &[], &rest.sorts);
        pieces.push(self.clauses.push(last));
        pieces
    }
}

fn link(symbol: SymbolId, variables: impl Iterator<Item = usize>) -> FlatAtom {
    FlatAtom { symbol: Some(symbol), slots: variables.map(Slot::Variable).collect() }
}

/// The clause of `literals`, with the variables `first` numbered first, and the rest as they come.
fn renumbered(
    mut literals: Vec<(FlatAtom, bool)>,
    first: &[usize],
    sorts: &[SortId],
) -> FlatClause {
    let mut numbers: FxHashMap<usize, usize> = first.iter().copied().zip(0..).collect();
    let mut variables: Vec<SortId> = first.iter().map(|&variable| sorts[variable]).collect();
    for slot in literals.iter_mut().flat_map(|(atom, _)| &mut atom.slots) {
        if let Slot::Variable(variable) = slot {
            *variable = *numbers.entry(*variable).or_insert_with(|| {
                variables.push(sorts[*variable]);
                variables.len() - 1
            });
        }
    }
    FlatClause { literals, variables }
}

/// What is left of a clause, with its variables ranked by their number of neighbours.
struct Remainder {
    sorts: Vec<SortId>,
    literals: Vec<Option<(FlatAtom, bool)>>,
    occurrences: Vec<BTreeSet<usize>>,
    widths: Vec<usize>,
    ranking: BTreeSet<(usize, usize)>,
}

impl Remainder {
    fn new(FlatClause { literals, variables }: FlatClause) -> Remainder {
        let count = variables.len();
        let mut rest = Remainder {
            sorts: variables,
            literals: Vec::new(),
            occurrences: vec![BTreeSet::new(); count],
            widths: vec![0; count],
            ranking: BTreeSet::new(),
        };
        literals.into_iter().for_each(|(atom, positive)| rest.add(atom, positive));
        (0..count).for_each(|variable| rest.rank(variable));
        rest
    }

    fn add(&mut self, atom: FlatAtom, positive: bool) {
        for variable in atom.variables() {
            self.occurrences[variable].insert(self.literals.len());
        }
        self.literals.push(Some((atom, positive)));
    }

    /// The variables in the literals of `variable`, itself included, repeats too.
    fn around(&self, variable: usize) -> impl Iterator<Item = usize> + '_ {
        let literals = self.occurrences[variable].iter().flat_map(|&index| &self.literals[index]);
        literals.flat_map(|(atom, _)| atom.variables())
    }

    /// Those variables without repeats, cut off just past [`MAX_WIDTH`].
    fn scope(&self, variable: usize) -> Vec<usize> {
        let mut scope = Vec::new();
        for neighbour in self.around(variable) {
            if !scope.contains(&neighbour) {
                scope.push(neighbour);
                if scope.len() > MAX_WIDTH {
                    break;
                }
            }
        }
        scope
    }

    fn rank(&mut self, variable: usize) {
        self.ranking.remove(&(self.widths[variable], variable));
        self.widths[variable] = self.scope(variable).len();
        self.ranking.insert((self.widths[variable], variable));
    }

    /// The variables that leave with the next piece, and those that it shares with the rest.
    fn next_cut(&self) -> Option<(Vec<usize>, Vec<usize>)> {
        let &(width, variable) = self.ranking.first()?;
        let scope = self.scope(variable);
        let is_private = |&v: &usize| self.around(v).all(|neighbour| scope.contains(&neighbour));
        (width < self.ranking.len() && width <= MAX_WIDTH)
            .then(|| scope.iter().copied().partition(is_private))
    }

    /// Takes out `variables`, and returns their literals.
    fn remove(&mut self, variables: &[usize]) -> Vec<(FlatAtom, bool)> {
        let indices: BTreeSet<usize> =
            variables.iter().flat_map(|&v| &self.occurrences[v]).copied().collect();
        for &variable in variables {
            self.ranking.remove(&(self.widths[variable], variable));
        }
        let mut removed = Vec::new();
        for index in indices {
            let literal = self.literals[index].take().expect("occurrences list live literals");
            for variable in literal.0.variables() {
                self.occurrences[variable].remove(&index);
            }
            removed.push(literal);
        }
        removed
    }
}
