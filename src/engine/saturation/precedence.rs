//! Chooses the parameters of the ordering from the symbols of the input.

use index_vec::{IndexVec, index_vec};

use super::clause::Clause;
use super::ordering::ReductionOrdering;
use super::strategy::{Levels, Precedence, Strategy, SymbolWeights};
use crate::answer::saturation::SymbolOrder;
use crate::logic::{Signature, SymbolId};

/// How the input clauses use a symbol.
#[derive(Clone, Copy)]
pub struct Usage {
    pub occurrences: u32,
    /// The least generation of a clause that has it. Only the goal has generation 0.
    pub distance: u32,
}

pub fn usage(signature: &Signature, clauses: &[Clause]) -> IndexVec<SymbolId, Usage> {
    let unused = Usage { occurrences: 0, distance: u32::MAX };
    let mut usage = index_vec![unused; signature.symbols.len()];
    for clause in clauses {
        let heads = clause.cells.iter().map(|cell| cell.head);
        for head in heads.filter(|head| !head.is_variable() && !head.is_equality()) {
            let Usage { occurrences, distance } = &mut usage[head.symbol()];
            *occurrences += 1;
            *distance = clause.lineage.generation.min(*distance);
        }
    }
    usage
}

/// The symbols from `first_name` on are the names of terms.
pub fn ordering(
    strategy: &Strategy,
    signature: &Signature,
    usage: &IndexVec<SymbolId, Usage>,
    first_name: SymbolId,
) -> ReductionOrdering {
    let mut ascending: Vec<SymbolId> = signature.symbols.indices().collect();
    ascending.sort_by_cached_key(|&id| {
        let arity = signature.symbols[id].arity() as u32;
        let rarity = u32::MAX - usage[id].occurrences;
        let rank = match strategy.precedence {
            Precedence::Rare => [rarity, arity],
            Precedence::RareFunction => [arity.min(1), rarity],
            Precedence::Wide => [arity, rarity],
            Precedence::Unary => [if arity == 1 { u32::MAX } else { arity }, rarity],
            Precedence::Irrelevant => [usage[id].distance, rarity],
        };
        (signature.symbols[id].is_predicate(), id < first_name, rank)
    });

    let mut frequencies: Vec<u32> = usage.iter().map(|usage| usage.occurrences).collect();
    frequencies.sort_unstable();
    frequencies.dedup();
    let greatest_function = ascending.iter().rfind(|&&id| !signature.symbols[id].is_predicate());
    let mut symbols = index_vec![SymbolOrder { precedence: 0, weight: 1, level: 0 }; usage.len()];
    for (precedence, &id) in (0..).zip(&ascending) {
        let symbol = &signature.symbols[id];
        let weight = match strategy.weights {
            SymbolWeights::GreatestFree if Some(&id) == greatest_function => {
                u32::from(symbol.arity() != 1)
            }
            SymbolWeights::Rarity if symbol.arity() > 0 => {
                let rarer = frequencies.partition_point(|&count| count < usage[id].occurrences);
                (frequencies.len() - rarer) as u32
            }
            _ => 1,
        };
        let level = match strategy.levels {
            Levels::Equality if symbol.is_predicate() => 1,
            Levels::Precedence if symbol.is_predicate() => 1 + precedence,
            _ => 0,
        };
        symbols[id] = SymbolOrder { precedence, weight, level };
    }
    ReductionOrdering::new(strategy.ordering, symbols)
}
