//! Relevant domains (Ge and de Moura, 2009): for a variable, the classes that occur where it does.
//!
//! For `x` in `f(x, y) < g(x)`, those are the first arguments of `f` and the arguments of `g`.

use index_vec::{IndexSlice, IndexVec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::engine::smt::ground::egraph::{Label, NodeId};
use crate::engine::smt::quantifier::compiled::{PartKind, Quantifier, QuantifierId};
use crate::engine::smt::quantifier::round::Round;
use crate::preprocess::DomainId;
use crate::search::Work;

/// Where a variable occurs.
#[derive(PartialEq, Eq, Hash)]
struct ArgumentPlaces {
    domain: DomainId,
    /// Operators, each with the place of an argument.
    columns: Vec<(Label, usize)>,
    /// The ground terms beside it in an equation or under an interpreted operator.
    ground_neighbours: Vec<NodeId>,
}

pub struct RelevantDomains {
    /// Variables that occur alike share an entry.
    entries: IndexSet<ArgumentPlaces, FxBuildHasher>,
    /// For each variable of each quantifier, its entry.
    of_variables: IndexVec<QuantifierId, Vec<usize>>,
    /// For each entry, its classes in this round. Empty until they are asked for.
    classes: Vec<Vec<NodeId>>,
}

impl RelevantDomains {
    pub fn new(quantifiers: &IndexSlice<QuantifierId, [Quantifier]>) -> RelevantDomains {
        let mut entries = IndexSet::default();
        let mut of_variables = IndexVec::new();
        for quantifier in quantifiers {
            let mut places = Vec::new();
            for occurrences in ArgumentPlaces::of_variables(quantifier) {
                let (place, _) = entries.insert_full(occurrences);
                places.push(place);
            }
            of_variables.push(places);
        }
        RelevantDomains { entries, of_variables, classes: Vec::new() }
    }

    /// Forgets the classes of the last round.
    pub fn start_round(&mut self) {
        self.classes = vec![Vec::new(); self.entries.len()];
    }

    /// The relevant domain of each variable of a quantifier. None is empty.
    pub fn of(&mut self, round: &mut Round, id: QuantifierId) -> Vec<&[NodeId]> {
        for &entry in &self.of_variables[id] {
            if self.classes[entry].is_empty() {
                self.classes[entry] = self.entries[entry].classes(round);
            }
        }
        self.of_variables[id].iter().map(|&entry| &self.classes[entry][..]).collect()
    }
}

impl ArgumentPlaces {
    fn of_variables(quantifier: &Quantifier) -> Vec<ArgumentPlaces> {
        let mut all = Vec::new();
        for &domain in &quantifier.domains {
            all.push(ArgumentPlaces { domain, columns: Vec::new(), ground_neighbours: Vec::new() });
        }
        for part in quantifier.body() {
            let (PartKind::Apply(label, _) | PartKind::Equation(label)) = part.kind else {
                continue;
            };
            let is_uninterpreted = matches!(part.kind, PartKind::Apply(_, Some(_)));
            for (column, &arg) in part.args.iter().enumerate() {
                let PartKind::Variable(variable) = quantifier.parts[arg].kind else { continue };
                all[variable].columns.push((label, column));
                if is_uninterpreted {
                    continue;
                }
                for &neighbour in &part.args {
                    if let PartKind::Ground(node) = quantifier.parts[neighbour].kind {
                        all[variable].ground_neighbours.push(node);
                    }
                }
            }
        }
        for ArgumentPlaces { columns, .. } in &mut all {
            columns.sort_unstable();
            columns.dedup();
        }
        all
    }

    /// In the order of terms. Where nothing occurs yet, the first class of the sort stands in.
    fn classes(&self, round: &mut Round) -> Vec<NodeId> {
        let (term_index, egraph) = (round.term_index, &round.context.egraph);
        let all = &term_index.classes[self.domain];
        let cells =
            self.columns.iter().flat_map(|&(label, column)| term_index.column(label, column));
        let neighbours = self.ground_neighbours.iter().map(|&node| egraph.root(node));
        let mut occurs = vec![false; all.len()];
        let mut visited = all.len();
        for class in cells.copied().chain(neighbours) {
            visited += 1;
            if let Some(element) = term_index.element(class)
                && term_index.domain(class) == self.domain
            {
                occurs[element as usize] = true;
            }
        }
        round.context.charge(10 + visited as Work / 3);
        if !occurs.contains(&true) {
            return vec![all[0]];
        }
        all.iter().zip(occurs).filter_map(|(&class, occurs)| occurs.then_some(class)).collect()
    }
}
