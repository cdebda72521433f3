//! Sort inference: the finest sorts under which the clauses are still well typed.
//!
//! Argument positions, results and variables are nodes, joined whenever a clause passes a term from
//! one to another. Symbols keep their ids. A model comes back once the sorts that were split from one
//! parent have one size, which is the business of `monotonicity`.

use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::logic::{Clause, ClauseSet, Literal, Op, SortId, SymbolId, TermId};
use crate::stop::{Stop, Stopped};

/// The clauses over inferred sorts, and the parent of each such sort.
pub fn infer(
    set: &ClauseSet,
    stop: &Stop,
) -> Result<(ClauseSet, IndexVec<SortId, SortId>), Stopped> {
    let ClauseSet { signature, terms, clauses } = set;
    // The declared sort of each node. A symbol has a node for its result and then one for each
    // argument, and a clause has one for each variable.
    let mut declared: Vec<SortId> = Vec::new();
    let mut allocate = |sorts: &mut dyn Iterator<Item = &SortId>| {
        let first = declared.len();
        declared.extend(sorts);
        first
    };
    let symbol_nodes: IndexVec<SymbolId, usize> = signature
        .symbols
        .iter()
        .map(|s| allocate(&mut [&s.result].into_iter().chain(&s.arguments)))
        .collect();
    let clause_nodes: Vec<usize> =
        clauses.iter().map(|c| allocate(&mut c.variables.iter())).collect();
    let node = |term: TermId, clause: usize| match terms.op(term) {
        Op::Var(number) => clause_nodes[clause] + number as usize,
        Op::App(symbol) => symbol_nodes[symbol],
        _ => unreachable!("clauses have first-order terms"),
    };

    let mut nodes = UnionFind::<usize>::new(declared.len());
    let mut used = IndexVec::<SymbolId, bool>::from_vec(vec![false; signature.symbols.len()]);
    let subterms: Vec<Vec<TermId>> = clauses.iter().map(|c| terms.subterms(c.atoms())).collect();
    for (clause, subterms) in subterms.iter().enumerate() {
        stop.check()?;
        for &term in subterms {
            let args = terms.args(term);
            if let Some(symbol) = terms.head(term) {
                used[symbol] = true;
                for (position, &arg) in (symbol_nodes[symbol] + 1..).zip(args) {
                    nodes.union(position, node(arg, clause));
                }
            } else if let [left, right] = *args {
                nodes.union(node(left, clause), node(right, clause));
            }
        }
    }
    // The positions of unused symbols would each get a sort; one for each parent is enough.
    let mut idle = FxHashMap::default();
    for (symbol, _) in used.iter_enumerated().filter(|(_, used)| !**used) {
        for position in (symbol_nodes[symbol]..).take(1 + signature.symbols[symbol].arity()) {
            nodes.union(position, *idle.entry(declared[position]).or_insert(position));
        }
    }

    let mut split = ClauseSet::default();
    let mut parents = IndexVec::from_vec(vec![SortId::BOOL]);
    let mut sort_of_root = FxHashMap::default();
    let mut inferred = |node: usize| match declared[node] {
        SortId::BOOL => SortId::BOOL,
        parent => *sort_of_root.entry(nodes.find_mut(node)).or_insert_with(|| {
            parents.push(parent);
            split.signature.sorts.push(format!("{}#{}", signature.sorts[parent], parents.len() - 1))
        }),
    };
    let sorts: Vec<SortId> = (0..declared.len()).map(&mut inferred).collect();

    split.signature.symbols = signature.symbols.clone();
    for (symbol, &first) in split.signature.symbols.iter_mut().zip(&symbol_nodes) {
        symbol.result = sorts[first];
        symbol.arguments = sorts[first + 1..][..symbol.arity()].to_vec();
    }
    let mut images = IndexVec::<TermId, TermId>::from_vec(vec![TermId::TRUE; terms.count()]);
    let mut args = Vec::new();
    for (index, clause) in clauses.iter().enumerate() {
        for &term in &subterms[index] {
            let op = terms.op(term);
            let sort = if op == Op::Equal { SortId::BOOL } else { sorts[node(term, index)] };
            args.clear();
            args.extend(terms.args(term).iter().map(|&arg| images[arg]));
            images[term] = split.terms.make(op, &args, sort);
        }
        split.clauses.push(Clause {
            literals: clause
                .literals
                .iter()
                .map(|l| Literal { atom: images[l.atom], ..*l })
                .collect(),
            variables: sorts[clause_nodes[index]..][..clause.variables.len()].to_vec(),
        });
    }
    Ok((split, parents))
}
