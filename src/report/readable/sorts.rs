//! The inferred sorts of a problem: what each is the sort of, and what is known of its size.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::dot::string;
use crate::logic::{ClauseSet, Problem, SortId, SymbolKind};
use crate::preprocess::Domains;
use crate::syntax::names::{legible, symbol_name};

/// The sorts that stem from the user's, each with its name and what is known of it.
fn headings(problem: &Problem, domains: &Domains) -> Vec<(SortId, [String; 2])> {
    let (mut counts, mut headings) = (FxHashMap::<SortId, usize>::default(), Vec::new());
    for (sort, domain) in domains.iter_enumerated() {
        let number = *counts.entry(domain.parent).and_modify(|count| *count += 1).or_insert(1);
        if domain.is_users {
            headings.push((sort, heading(problem, domains, sort, number)));
        }
    }
    headings
}

fn heading(problem: &Problem, domains: &Domains, sort: SortId, number: usize) -> [String; 2] {
    let domain = &domains[sort];
    let least = domain.clique.len().max(1);
    let size = match domain.bound {
        Some(bound) => format!("size at least {least}, and {bound} is enough"),
        None => format!("size at least {least}, with no known bound"),
    };
    let growth = if domain.is_monotone() { "monotone" } else { "not known to be monotone" };
    [
        format!("{}#{number}", legible(&problem.signature.sorts[domain.parent])),
        format!("{growth}; {size}"),
    ]
}

/// Each place of a user's symbol that has an inferred sort: the argument, or `None` for the result.
fn places(set: &ClauseSet) -> impl Iterator<Item = (usize, Option<usize>, SortId)> {
    let symbols = set.signature.symbols.iter().enumerate();
    symbols.filter(|(_, symbol)| symbol.kind != SymbolKind::Auxiliary).flat_map(|(id, symbol)| {
        let arguments =
            (1..).zip(&symbol.arguments).map(move |(number, &sort)| (id, Some(number), sort));
        arguments.chain([(id, None, symbol.result)])
    })
}

pub fn sorts_as_text(problem: &Problem, set: &ClauseSet, domains: &Domains) -> String {
    let mut members: IndexVec<SortId, Vec<String>> = domains.iter().map(|_| Vec::new()).collect();
    for (id, place, sort) in places(set) {
        let symbol = &set.signature.symbols[id];
        members[sort].push(match (place, symbol.arity()) {
            (Some(number), _) => format!("argument {number} of {}", symbol_name(symbol)),
            (None, 0) => symbol_name(symbol),
            (None, _) => format!("result of {}", symbol_name(symbol)),
        });
    }
    let paragraph = |(sort, heading): (SortId, [String; 2])| {
        let lines: String = members[sort].iter().map(|member| format!("  {member}\n")).collect();
        format!("{}\n{lines}", heading.join(": "))
    };
    headings(problem, domains).into_iter().map(paragraph).collect()
}

pub fn sorts_as_dot(problem: &Problem, set: &ClauseSet, domains: &Domains) -> String {
    let mut text = String::from("digraph sorts {\n  node [fontname=Helvetica]\n");
    for (sort, heading) in headings(problem, domains) {
        let label = string(&heading.join("\n").replace("; ", "\n"), "\\n");
        text += &format!("  s{} [shape=box label={label}]\n", sort.index());
    }
    let mut last = None;
    for (id, place, sort) in places(set).filter(|&(.., sort)| domains[sort].is_users) {
        if last.replace(id) != Some(id) {
            text += &format!(
                "  f{id} [label={}]\n",
                string(&symbol_name(&set.signature.symbols[id]), " ")
            );
        }
        text += &match place {
            Some(number) => format!("  s{} -> f{id} [label={number}]\n", sort.index()),
            None => format!("  f{id} -> s{}\n", sort.index()),
        };
    }
    text + "}\n"
}
