//! Completes the assignment to a structure (Reynolds and others, 2013, section 2.1).
//!
//! The elements are the relevant classes, and each row of the term index is an entry of a table. The
//! other values are guessed from the instances at the distinguished terms: in the literal that makes
//! one true, each application lends its value to all others that differ only where it has variables.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::answer::model;
use crate::answer::model::{Element, Model, Node, Table, TableBuilder};
use crate::engine::smt::commonest;
use crate::engine::smt::quantifier::quantifier::{Part, PartKind};
use crate::engine::smt::quantifier::round::Round;
use crate::logic::{SymbolId, descend};
use crate::preprocess::domains::DomainId;
use crate::search::Work;

/// The value of an interpreted term that the assignment says nothing about.
pub const UNKNOWN: Element = Element::MAX;

/// How much larger than its entries a table may grow.
const MOST_STEPS_PER_CELL: usize = 30;

/// `None` is a wildcard.
#[derive(Clone)]
struct Entry {
    args: SmallVec<[Option<Element>; 4]>,
    value: Element,
}

pub struct Candidate {
    tables: IndexVec<SymbolId, Table>,
}

impl Candidate {
    pub fn new(round: &mut Round) -> Candidate {
        let mut entries = index_vec![Vec::new(); round.context.signature.symbols.len()];
        add_rows(round, &mut entries);
        add_selected(round, &mut entries);
        let table = |entries| {
            let (table, work) = complete(entries);
            round.context.charge(work);
            table
        };
        Candidate { tables: entries.into_iter().map(table).collect() }
    }

    /// The value of a part that is not a variable, if the values that `arg` knows decide it.
    #[inline]
    pub fn apply(
        &self,
        round: &Round,
        part: &Part,
        mut arg: impl FnMut(usize) -> Option<Element>,
    ) -> Option<Element> {
        let element =
            |node| round.term_index.element(round.context.egraph.root(node)).unwrap_or(UNKNOWN);
        Some(match part.kind {
            PartKind::Variable(_) => return None,
            PartKind::Ground(node) => element(node),
            PartKind::Apply(_, Some(symbol)) => {
                let table = &self.tables[symbol];
                let mut node = table.root;
                loop {
                    match &table.nodes[node] {
                        Node::Leaf(value) => break *value,
                        Node::Split { position, branches, otherwise } => match arg(*position)? {
                            UNKNOWN => break UNKNOWN,
                            value => node = Node::follow(branches, *otherwise, value),
                        },
                    }
                }
            }
            PartKind::Apply(label, None) => {
                let terms = &round.context.terms;
                let mut roots = SmallVec::<[_; 4]>::new();
                for (index, &operand) in terms.args(part.term).iter().enumerate() {
                    let classes = &round.term_index.classes[DomainId::whole(terms.sort(operand))];
                    let Some(&root) = classes.get(arg(index)? as usize) else {
                        return Some(UNKNOWN);
                    };
                    roots.push(root);
                }
                round.context.egraph.find(label, &roots).map_or(UNKNOWN, element)
            }
            PartKind::Equation(_) | PartKind::Equivalence => match (arg(0)?, arg(1)?) {
                (UNKNOWN, _) | (_, UNKNOWN) => UNKNOWN,
                (left, right) => (left == right).into(),
            },
            PartKind::Not => match arg(0)? {
                UNKNOWN => UNKNOWN,
                value => 1 - value,
            },
            PartKind::Ite => match arg(0)? {
                UNKNOWN => UNKNOWN,
                value => arg(2 - value as usize)?,
            },
            PartKind::Junction(decisive) => {
                let mut result = Some(Element::from(!decisive));
                for value in (0..part.args.len()).map(arg) {
                    match value {
                        Some(value) if value == Element::from(decisive) => return Some(value),
                        Some(UNKNOWN) => result = result.and(value),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result?
            }
        })
    }

    /// The structure as a model, in which each domain is padded to the size of its sort.
    pub fn into_model(self, round: &Round) -> Model {
        let size = |domain: DomainId| round.term_index.classes[domain].len().max(1) as u32;
        let mut model = Model::trivial(&round.context.signature);
        for (domain, &sort) in round.domains.sorts.iter_enumerated() {
            model.sizes[sort] = model.sizes[sort].max(size(domain));
        }
        for (symbol, table) in self.tables.into_iter_enumerated() {
            let sizes = model.sizes_of(&round.context.signature.symbols[symbol].arguments);
            let domains = round.domains.arguments(symbol);
            let is_padded =
                domains.iter().zip(&sizes).any(|(&domain, &padded)| size(domain) < padded);
            let source = |position: usize, e| if e < size(domains[position]) { e } else { 0 };
            model.tables[symbol] =
                if is_padded { table.renamed(&sizes, source, |value| value) } else { table };
        }
        model
    }
}

fn add_rows(round: &Round, entries: &mut IndexVec<SymbolId, Vec<Entry>>) {
    let (term_index, egraph) = (round.term_index, &round.context.egraph);
    let element = |node| term_index.element(egraph.root(node));
    for row in term_index.relations.iter().flat_map(|relation| &relation.rows) {
        if let Some(symbol) = round.context.terms.head(egraph.term(row.node)) {
            let args = egraph.args(row.node).iter().map(|&arg| element(arg)).collect();
            entries[symbol].extend(element(row.node).map(|value| Entry { args, value }));
        }
    }
}

fn add_selected(round: &mut Round, entries: &mut IndexVec<SymbolId, Vec<Entry>>) {
    for &id in round.active {
        let Some(literal) = round.selected_literal(id) else { continue };
        let parts = &round.quantifiers[id].parts;
        let element = |part: usize| round.term_index.element(round.classes[part]?);
        for part in round.quantifiers[id].below(literal) {
            let PartKind::Apply(_, Some(symbol)) = parts[part].kind else { continue };
            let pattern = |&arg: &usize| match parts[arg].kind {
                PartKind::Variable(_) => Some(None),
                _ => element(arg).map(Some),
            };
            if let (Some(args), Some(value)) =
                (parts[part].args.iter().map(pattern).collect(), element(part))
            {
                entries[symbol].push(Entry { args, value });
            }
        }
    }
}

/// The table in which the most specific entry that fits decides, and the work that it took.
///
/// Overlapping wildcards can make it exponentially large. Then they are dropped.
fn complete(mut entries: Vec<Entry>) -> (Table, Work) {
    let wildcards = |entry: &Entry| entry.args.iter().filter(|arg| arg.is_none()).count();
    entries.sort_by_cached_key(wildcards);
    let mut seen = FxHashSet::default();
    let distinct: Vec<&Entry> = entries.iter().filter(|&entry| seen.insert(&entry.args)).collect();
    let volume: usize = distinct.iter().map(|entry| 1 + entry.args.len()).sum();
    let mut completion = Completion {
        builder: TableBuilder::default(),
        default: commonest(distinct.iter().map(|entry| entry.value)).unwrap_or(0),
        steps: 0,
        most_steps: MOST_STEPS_PER_CELL * volume,
    };
    let root = completion.decide(&distinct, 0).or_else(|| {
        completion.most_steps = usize::MAX;
        completion.decide(&distinct[..distinct.partition_point(|entry| wildcards(entry) == 0)], 0)
    });
    let work = 10 + 6 * (volume + completion.steps) as Work;
    (completion.builder.finish(root.expect("the second try has no limit")), work)
}

struct Completion {
    builder: TableBuilder,
    default: Element,
    steps: usize,
    most_steps: usize,
}

impl Completion {
    /// The diagram that gives the value of the first entry that fits, from `position` on.
    fn decide(&mut self, entries: &[&Entry], position: usize) -> Option<model::NodeId> {
        let fits_all = |entry: &&Entry| entry.args[position..].iter().all(Option::is_none);
        let entries = entries.iter().position(fits_all).map_or(entries, |last| &entries[..=last]);
        let fallback =
            entries.last().filter(|last| fits_all(last)).map_or(self.default, |last| last.value);
        if entries.iter().all(|entry| entry.value == fallback) {
            return Some(self.builder.leaf(fallback));
        }
        self.steps += entries.len();
        if self.steps > self.most_steps {
            return None;
        }
        let mut order: Vec<(Option<Element>, usize)> =
            entries.iter().map(|entry| entry.args[position]).zip(0..).collect();
        order.sort_unstable();
        let (wild, specific) = order.split_at(order.partition_point(|(arg, _)| arg.is_none()));
        let mut child = |specific: &[(Option<Element>, usize)]| {
            let mut fitting: Vec<usize> =
                specific.iter().chain(wild).map(|&(_, index)| index).collect();
            fitting.sort_unstable();
            let fitting: Vec<&Entry> = fitting.into_iter().map(|index| entries[index]).collect();
            descend(|| self.decide(&fitting, position + 1))
        };
        let otherwise = child(&[])?;
        let groups = specific.chunk_by(|a, b| a.0 == b.0);
        let branches =
            groups.map(|group| Some((group[0].0?, child(group)?))).collect::<Option<_>>()?;
        Some(self.builder.split(position, branches, otherwise))
    }
}
