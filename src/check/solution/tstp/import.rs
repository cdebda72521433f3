//! Brings the formulas of a description into the problem's signature, as a list of conjuncts.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Op, Problem, Signature, SortId, Symbol, SymbolId, SymbolKind, TermId, Terms};

/// What `description` says, in terms of `problem`. Sorts and symbols are the same if their names are.
///
/// No conjunct is a conjunction, or one under universal quantifiers.
pub fn conjuncts(description: &Problem, problem: &mut Problem) -> Result<Vec<TermId>, String> {
    let sorts = import_sorts(&description.signature, &mut problem.signature);
    let symbols = import_symbols(&description.signature, &sorts, &mut problem.signature)?;
    let (from, into) = (&description.terms, &mut problem.terms);
    let bodies = || description.formulas.iter().map(|formula| formula.body);
    let mut images = FxHashMap::<TermId, TermId>::default();
    for term in from.subterms(bodies()) {
        let sort = sorts[from.sort(term)];
        let args: Vec<TermId> = from.args(term).iter().map(|arg| images[arg]).collect();
        let image = match (from.op(term), from.number(term)) {
            (_, Some(number)) => into.numeral(number.clone(), sort),
            (Op::App(symbol), _) => into.make(Op::App(symbols[symbol]), &args, sort),
            // The reader makes `$ite(0 = 0, by_zero(X), ...)` of a division of `X` by zero.
            (Op::Ite, _) if is_reflexive(into, args[0]) => args[1],
            (op, _) => into.make(op, &args, sort),
        };
        images.insert(term, image);
    }
    let mut formulas: Vec<TermId> = bodies().map(|body| images[&body]).collect();
    formulas.extend(objects_differ(problem));
    Ok(split(&mut problem.terms, formulas))
}

fn is_reflexive(terms: &Terms, formula: TermId) -> bool {
    matches!((terms.op(formula), terms.args(formula)), (Op::Equal, [left, right]) if left == right)
}

fn import_sorts(from: &Signature, into: &mut Signature) -> IndexVec<SortId, SortId> {
    let by_name: FxHashMap<String, SortId> =
        into.uninterpreted_sorts().map(|sort| (into.sorts[sort].clone(), sort)).collect();
    let mut images = IndexVec::from_vec(vec![SortId::BOOL]);
    for (sort, name) in from.sorts.iter_enumerated().skip(1) {
        images.push(match from.theory_sorts.get(&sort) {
            Some(kind) => into.theory_sort(kind.clone()),
            None => by_name.get(name).copied().unwrap_or_else(|| into.sorts.push(name.clone())),
        });
    }
    images
}

fn import_symbols(
    from: &Signature,
    sorts: &IndexVec<SortId, SortId>,
    into: &mut Signature,
) -> Result<IndexVec<SymbolId, SymbolId>, String> {
    let mut by_name = FxHashMap::<_, Vec<SymbolId>>::default();
    for (id, symbol) in into.symbols.iter_enumerated() {
        by_name.entry(tptp_name(symbol)).or_default().push(id);
    }
    let mut images = IndexVec::new();
    for symbol in &from.symbols {
        let arguments = symbol.arguments.iter().map(|&sort| sorts[sort]).collect();
        let symbol = Symbol { arguments, result: sorts[symbol.result], ..symbol.clone() };
        let namesakes = by_name.get(&tptp_name(&symbol)).map_or(&[][..], Vec::as_slice);
        let same = namesakes.iter().copied().find(|&id| {
            into.symbols[id].arguments == symbol.arguments
                && into.symbols[id].result == symbol.result
        });
        // A reader's own symbols, such as the results of dividing by zero, have one name for all sorts.
        if same.is_none() && !namesakes.is_empty() && symbol.kind != SymbolKind::Auxiliary {
            return Err(format!("the problem gives `{}` another type", symbol.name));
        }
        images.push(same.unwrap_or_else(|| into.symbols.push(symbol)));
    }
    Ok(images)
}

/// What the TPTP reader knows a symbol by: its name, its arity, and whether it is a distinct object.
fn tptp_name(symbol: &Symbol) -> (String, usize, bool) {
    let name = match (symbol.kind, symbol.name.as_str()) {
        (SymbolKind::Auxiliary, "div by zero") => "$quotient_e by zero",
        (SymbolKind::Auxiliary, "mod by zero") => "$remainder_e by zero",
        (SymbolKind::Auxiliary, "/ by zero") => "$quotient by zero",
        (_, name) => name,
    };
    (name.to_owned(), symbol.arity(), symbol.kind == SymbolKind::DistinctObject)
}

/// Says that the distinct objects of the problem and of the description all differ.
fn objects_differ(problem: &mut Problem) -> Vec<TermId> {
    let mut by_sort = BTreeMap::<SortId, Vec<TermId>>::new();
    for (id, symbol) in problem.signature.symbols.iter_enumerated() {
        if symbol.kind == SymbolKind::DistinctObject {
            let object = problem.terms.make(Op::App(id), &[], symbol.result);
            by_sort.entry(symbol.result).or_default().push(object);
        }
    }
    let groups = by_sort.values().filter(|objects| objects.len() > 1);
    groups.map(|objects| problem.terms.make(Op::Distinct, objects, SortId::BOOL)).collect()
}

/// The variables and the body of a formula, of which only the outermost quantifier is universal.
pub fn universal_parts(terms: &Terms, formula: TermId) -> (&[TermId], TermId) {
    if terms.op(formula) == Op::Forall { terms.binder(formula) } else { (&[], formula) }
}

/// Splits conjunctions, also under universal quantifiers, and merges nested ones of those.
fn split(terms: &mut Terms, mut pending: Vec<TermId>) -> Vec<TermId> {
    let (mut conjuncts, mut seen) = (Vec::new(), FxHashSet::default());
    pending.reverse();
    while let Some(formula) = pending.pop() {
        if !seen.insert(formula) {
            continue;
        }
        let (variables, body) = universal_parts(terms, formula);
        let mut variables = variables.to_vec();
        match terms.op(body) {
            Op::And => {
                for &part in terms.owned_args(body).iter().rev() {
                    pending.push(terms.quantify(Op::Forall, &variables, part));
                }
            }
            Op::Forall => {
                let (inner, rest) = terms.binder(body);
                variables.retain(|variable| !inner.contains(variable));
                variables.extend(inner);
                pending.push(terms.quantify(Op::Forall, &variables, rest));
            }
            _ => conjuncts.push(formula),
        }
    }
    conjuncts
}
