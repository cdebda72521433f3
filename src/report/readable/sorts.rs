//! The inferred sorts of a problem: what each is the sort of, and what is known of its size.

use index_vec::IndexVec;

use super::dot::string;
use super::names::{legible, symbol_name};
use crate::logic::{ClauseSet, Problem, SortId, SymbolKind};
use crate::prepare::Domains;

fn heading(problem: &Problem, domains: &Domains, sort: SortId) -> [String; 2] {
    let domain = &domains[sort];
    let number = domains[..=sort].iter().filter(|other| other.parent == domain.parent).count();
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
    let paragraph = |sort: SortId| {
        let lines: String = members[sort].iter().map(|member| format!("  {member}\n")).collect();
        format!("{}\n{lines}", heading(problem, domains, sort).join(": "))
    };
    domains.indices().filter(|&sort| domains[sort].is_users).map(paragraph).collect()
}

pub fn sorts_as_dot(problem: &Problem, set: &ClauseSet, domains: &Domains) -> String {
    let mut text = String::from("digraph sorts {\n  node [fontname=Helvetica]\n");
    for sort in domains.indices().filter(|&sort| domains[sort].is_users) {
        let label = string(&heading(problem, domains, sort).join("\n").replace("; ", "\n"), "\\n");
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
