//! Clause splitting: cuts a flat clause into pieces with fewer variables each, and so with fewer
//! ground instances.
//!
//! ```text
//! C(x, y) ∨ D(y, z)   ⇒   C(x, y) ∨ ¬s(y),   s(y) ∨ D(y, z)     with a new predicate s
//! ```
//!
//! Variables are neighbours if they share a literal. The one with the fewest neighbours is split off
//! first, with its literals. Clauses that split off the same piece share it. The pieces imply the
//! clause, and a model of the clause extends to them, so a model comes back by forgetting `s`.

use std::collections::BTreeSet;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::flatten::{FlatAtom, FlatClause, FlatLiteral, Slot};
use crate::logic::{Signature, SortId, SymbolId};
use crate::tunables::tunables;

define_index_type! {
    /// A clause of [`Pieces`].
    pub struct PieceId = u32;
}

/// The results of splitting any number of clauses.
#[derive(Default)]
pub struct Pieces {
    pub clauses: IndexVec<PieceId, FlatClause>,
    /// The predicate and the piece of each part that has been split off.
    known: FxHashMap<SplitPart, (SymbolId, PieceId)>,
}

/// The `C(x, y)` of the rule, with the variables `y` numbered first.
#[derive(PartialEq, Eq, Hash)]
struct SplitPart {
    clause: FlatClause,
    shared_count: usize,
}

/// The `x` and the `y` of the rule.
struct SplitVariables {
    private: Vec<usize>,
    shared: Vec<usize>,
}

impl Pieces {
    /// Adds pieces that together stand for `clause`, and their predicates to `signature`.
    pub fn split(&mut self, clause: FlatClause, signature: &mut Signature) -> Vec<PieceId> {
        let variable_count = clause.variables.len();
        let mut rest = Remainder::new(clause);
        let mut pieces = Vec::new();
        while let Some(SplitVariables { private, shared }) = rest.next_split() {
            let literals = rest.remove(&private);
            let clause = renumbered(literals, &shared, &rest.sorts);
            debug_assert!(clause.variables.len() < variable_count);
            let (predicate, piece) =
                self.define(SplitPart { clause, shared_count: shared.len() }, signature);
            rest.add(split_literal(predicate, shared.iter().copied(), true));
            for &variable in &shared {
                rest.update_rank(variable);
            }
            pieces.push(piece);
        }
        let last = renumbered(rest.literals.into_iter().flatten().collect(), &[], &rest.sorts);
        pieces.push(self.clauses.push(last));
        pieces
    }

    /// The predicate `s` and the piece `C(x, y) ∨ ¬s(y)`.
    fn define(&mut self, part: SplitPart, signature: &mut Signature) -> (SymbolId, PieceId) {
        *self.known.entry(part).or_insert_with_key(|part| {
            let sorts = part.clause.variables[..part.shared_count].to_vec();
            let predicate = signature.introduce("split", sorts, SortId::BOOL);
            let mut piece = part.clause.clone();
            piece.literals.push(split_literal(predicate, 0..part.shared_count, false));
            (predicate, self.clauses.push(piece))
        })
    }
}

fn split_literal(
    predicate: SymbolId,
    variables: impl Iterator<Item = usize>,
    positive: bool,
) -> FlatLiteral {
    let slots = variables.map(Slot::Variable).collect();
    FlatLiteral { atom: FlatAtom { symbol: Some(predicate), slots }, positive }
}

/// The clause of `literals`, with the variables `first` numbered first, and the rest as they come.
fn renumbered(mut literals: Vec<FlatLiteral>, first: &[usize], sorts: &[SortId]) -> FlatClause {
    let mut numbers: FxHashMap<usize, usize> = first.iter().copied().zip(0..).collect();
    let mut variables: Vec<SortId> = first.iter().map(|&variable| sorts[variable]).collect();
    for slot in literals.iter_mut().flat_map(|literal| &mut literal.atom.slots) {
        if let Slot::Variable(variable) = slot {
            *variable = *numbers.entry(*variable).or_insert_with(|| {
                variables.push(sorts[*variable]);
                variables.len() - 1
            });
        }
    }
    FlatClause { literals, variables }
}

/// What is left of a clause, with its variables ranked by the size of their neighbourhoods.
struct Remainder {
    sorts: Vec<SortId>,
    /// `None` where a literal has been split off.
    literals: Vec<Option<FlatLiteral>>,
    /// For each variable, the literals that are left and have it.
    occurrences: Vec<BTreeSet<usize>>,
    /// For each variable, the size of its neighbourhood.
    widths: Vec<usize>,
    /// The width and the number of each variable that is left.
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
        for literal in literals {
            rest.add(literal);
        }
        for variable in 0..count {
            rest.update_rank(variable);
        }
        rest
    }

    fn add(&mut self, literal: FlatLiteral) {
        for variable in literal.atom.variables() {
            self.occurrences[variable].insert(self.literals.len());
        }
        self.literals.push(Some(literal));
    }

    /// The variables in the literals of `variable`, itself included, with repeats.
    fn neighbours(&self, variable: usize) -> impl Iterator<Item = usize> + '_ {
        let literals = self.occurrences[variable].iter().flat_map(|&index| &self.literals[index]);
        literals.flat_map(|literal| literal.atom.variables())
    }

    /// The neighbours without repeats. The list ends as soon as it is too long for a piece.
    fn neighbourhood(&self, variable: usize) -> Vec<usize> {
        let max_width = tunables().split_max_width;
        let mut neighbourhood = Vec::new();
        for neighbour in self.neighbours(variable) {
            if !neighbourhood.contains(&neighbour) {
                neighbourhood.push(neighbour);
                if neighbourhood.len() > max_width {
                    break;
                }
            }
        }
        neighbourhood
    }

    fn update_rank(&mut self, variable: usize) {
        self.ranking.remove(&(self.widths[variable], variable));
        self.widths[variable] = self.neighbourhood(variable).len();
        self.ranking.insert((self.widths[variable], variable));
    }

    /// The variables of the narrowest piece, unless it would have all that are left, or too many.
    fn next_split(&self) -> Option<SplitVariables> {
        let &(width, variable) = self.ranking.first()?;
        if width >= self.ranking.len() || width > tunables().split_max_width {
            return None;
        }
        let piece = self.neighbourhood(variable);
        let is_private = |&member: &usize| self.neighbours(member).all(|it| piece.contains(&it));
        let (private, shared) = piece.iter().copied().partition(is_private);
        Some(SplitVariables { private, shared })
    }

    /// Takes out `variables`, and returns their literals.
    fn remove(&mut self, variables: &[usize]) -> Vec<FlatLiteral> {
        let mut indices = BTreeSet::<usize>::new();
        for &variable in variables {
            indices.extend(&self.occurrences[variable]);
            self.ranking.remove(&(self.widths[variable], variable));
        }
        let mut removed = Vec::new();
        for index in indices {
            let literal = self.literals[index].take().expect("occurrences list only what is left");
            for variable in literal.atom.variables() {
                self.occurrences[variable].remove(&index);
            }
            removed.push(literal);
        }
        removed
    }
}
