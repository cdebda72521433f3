//! The candidate model: the assignment, completed to a structure (Reynolds and others, 2013, 2.1).
//!
//! Each relevant class is an element, and each relevant application is a cell of a table. The other
//! cells are guessed from the instances at the distinguished terms, in one of two ways:
//!
//! - Over classes: in the selected literal, which makes such an instance true, each application
//!   lends its value to all others that differ only where it has variables.
//! - With theories: an argument at which the assignment is silent behaves as the distinguished term.

use std::cell::RefCell;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::{Calls, Equations};
use super::theory_values::{Arguments, TheoryValues};
use super::variables::{Sample, sample};
use super::{ArgumentOrder, operators};
use crate::answer::model::{Element, Model, Node, Table};
use crate::candidate::{ANY, Fallback, Samples, reorder};
use crate::engine::smt::ground::egraph::{Label, NodeId};
use crate::engine::smt::quantifier::compiled::{Part, PartKind};
use crate::engine::smt::quantifier::round::{Round, Tuple};
use crate::logic::{SortId, SymbolId, SymbolKind};
use crate::preprocess::DomainId;
use crate::search::Work;

/// The value of an interpreted term that the assignment says nothing about.
pub const UNKNOWN: Element = Element::MAX;

/// The positions of the arguments of a symbol, in the order in which they are tested.
pub type Order = SmallVec<[usize; 4]>;

pub struct Candidate {
    tables: IndexVec<SymbolId, Table>,
    /// Without these, an interpreted term has a value only if the e-graph has its class.
    pub theory_values: Option<TheoryValues>,
    /// Evaluates the recursive functions, if there are any.
    pub calls: Option<Calls>,
    pub argument_order: ArgumentOrder,
    /// The tables in the other orders that evaluation has asked for.
    indexes: RefCell<FxHashMap<(SymbolId, Order), Rc<Table>>>,
    /// The values to try in each theory sort that evaluation has asked about.
    samples: RefCell<FxHashMap<SortId, Rc<[Sample]>>>,
}

impl Candidate {
    pub fn over_classes(round: &mut Round, argument_order: ArgumentOrder) -> Candidate {
        let mut samples = empty_samples(round);
        add_relevant_applications(round, &mut samples);
        add_selected_applications(round, &mut samples);
        let mut tables = IndexVec::with_capacity(samples.len());
        for samples in samples {
            let (table, work) = samples.defining_map(Fallback::Value(samples.commonest_value()));
            round.context.charge(work);
            tables.push(table);
        }
        Candidate::new(tables, None, argument_order)
    }

    pub fn with_theories(
        values: TheoryValues,
        equations: &Equations,
        round: &mut Round,
        argument_order: ArgumentOrder,
    ) -> Candidate {
        let mut samples = empty_samples(round);
        for (symbol, args, value) in values.applications() {
            samples[symbol].add(args, value);
        }
        let context = &*round.context;
        let mut tables = index_vec![Table::constant(0); samples.len()];
        for (id, symbol) in context.signature.symbols.iter_enumerated() {
            if samples[id].volume() > 0 && symbol.kind != SymbolKind::Constructor {
                let distinguished = |&sort| {
                    let node = round.distinguished.get(DomainId::whole(sort)).copied().flatten()?;
                    values.element(context.egraph.root(node))
                };
                let arguments: Vec<_> = symbol.arguments.iter().map(distinguished).collect();
                (tables[id], _) = samples[id].defining_map(Fallback::Projection(&arguments));
            }
        }
        // A quantified formula in a body is asked for only where a call has been unfolded.
        for demand in equations.values().filter_map(|equation| equation.demand) {
            (tables[demand], _) = samples[demand].defining_map(Fallback::Value(0));
        }
        let calls = (!equations.is_empty()).then(|| Calls::new(equations.clone()));
        Candidate { calls, ..Candidate::new(tables, Some(values), argument_order) }
    }

    fn new(
        tables: IndexVec<SymbolId, Table>,
        theory_values: Option<TheoryValues>,
        argument_order: ArgumentOrder,
    ) -> Candidate {
        let (indexes, samples) = (RefCell::default(), RefCell::default());
        Candidate { tables, theory_values, calls: None, argument_order, indexes, samples }
    }

    /// The values to try for a variable of `sort`, if those are not just its relevant classes.
    pub fn values_to_try(&self, sort: SortId, round: &mut Round) -> Option<Rc<[Sample]>> {
        let values = self.theory_values.as_ref()?;
        if !round.context.signature.theory_sorts.contains_key(&sort) {
            return None;
        }
        let mut samples = self.samples.borrow_mut();
        let sampled = || sample(sort, values, round.is_thorough, round.context).into();
        Some(samples.entry(sort).or_insert_with(sampled).clone())
    }

    /// The element of the class of `node`.
    pub fn element(&self, round: &Round, node: NodeId) -> Element {
        let root = round.context.egraph.root(node);
        let element = match &self.theory_values {
            Some(values) => values.element(root),
            None => round.term_index.element(root),
        };
        element.unwrap_or(UNKNOWN)
    }

    /// The table that gives all values of `symbol`, unless a theory or a recursion does.
    pub fn table(&self, symbol: SymbolId) -> Option<&Table> {
        let is_computed = self.theory_values.as_ref().is_some_and(|it| it.is_computed[symbol]);
        (!is_computed).then(|| &self.tables[symbol])
    }

    /// The table of `symbol` that tests its arguments in this order. Adds the cost to `work`.
    pub fn index(&self, symbol: SymbolId, order: Order, work: &mut Work) -> Rc<Table> {
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry((symbol, order)).or_insert_with_key(|(_, order)| {
            let (table, cost) = reorder(&self.tables[symbol], order);
            *work += cost;
            Rc::new(table)
        });
        index.clone()
    }

    /// The value of a part that is not a variable, if the values that `arg` knows decide it.
    #[inline]
    pub fn apply(
        &self,
        round: &Round,
        part: &Part,
        mut arg: impl FnMut(usize) -> Option<Element>,
    ) -> Option<Element> {
        Some(match part.kind {
            PartKind::Variable(_) => return None,
            PartKind::Ground(node) => self.element(round, node),
            PartKind::Apply(label, symbol) => match symbol.and_then(|symbol| self.table(symbol)) {
                Some(table) => look_up(table, arg)?,
                None => {
                    let args: Arguments = (0..part.args.len()).map(arg).collect::<Option<_>>()?;
                    self.interpreted(round, part, label, &args).unwrap_or(UNKNOWN)
                }
            },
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
                1 => arg(1)?,
                _ => arg(2)?,
            },
            PartKind::Junction(decisive) => junction(decisive, (0..part.args.len()).map(arg))?,
        })
    }

    /// The value of an operator that has no table, if that is known.
    fn interpreted(
        &self,
        round: &Round,
        part: &Part,
        label: Label,
        args: &Arguments,
    ) -> Option<Element> {
        if args.contains(&UNKNOWN) {
            return None;
        }
        let context = &*round.context;
        if let Some(values) = &self.theory_values {
            let call = || {
                let symbol = context.terms.head(part.term)?;
                self.calls.as_ref()?.value(symbol, args, values, &self.tables, context)
            };
            return operators::apply(part.term, args, values, &self.tables, context)
                .or_else(call)
                .or_else(|| values.assigned(part.term, args, context));
        }
        let mut roots = Tuple::new();
        for (&operand, &element) in context.terms.args(part.term).iter().zip(args) {
            let classes = &round.term_index.classes[DomainId::whole(context.terms.sort(operand))];
            roots.push(*classes.get(element as usize)?);
        }
        round.term_index.element(context.egraph.root(context.egraph.find(label, &roots)?))
    }

    /// The structure as a model, in which each inferred sort is padded to the size of its sort.
    pub fn into_model(self, round: &Round) -> Model {
        if let Some(values) = self.theory_values {
            return values.into_model(self.tables);
        }
        let size = |domain: DomainId| round.term_index.classes[domain].len().max(1) as u32;
        let mut model = Model::trivial(&round.context.signature);
        for (domain, &sort) in round.sorts.sorts.iter_enumerated() {
            model.sizes[sort] = model.sizes[sort].max(size(domain));
        }
        for (symbol, table) in self.tables.into_iter_enumerated() {
            let sizes = model.sizes_of(&round.context.signature.symbols[symbol].arguments);
            let domains = round.sorts.arguments(symbol);
            let is_padded =
                domains.iter().zip(&sizes).any(|(&domain, &padded)| size(domain) < padded);
            // Each new element is a copy of the first.
            let source = |position: usize, e| if e < size(domains[position]) { e } else { 0 };
            model.tables[symbol] =
                if is_padded { table.renamed(&sizes, source, |value| value) } else { table };
        }
        model
    }
}

/// Follows `table`, asking only for the arguments that it tests.
#[inline]
pub fn look_up(table: &Table, mut arg: impl FnMut(usize) -> Option<Element>) -> Option<Element> {
    let mut node = table.root;
    loop {
        match &table.nodes[node] {
            Node::Leaf(value) => return Some(*value),
            Node::Split { position, branches, otherwise } => match arg(*position)? {
                UNKNOWN => return Some(UNKNOWN),
                value => node = Node::follow(branches, *otherwise, value),
            },
        }
    }
}

/// A disjunction if `decisive` is true, and otherwise a conjunction.
#[inline]
fn junction(decisive: bool, parts: impl Iterator<Item = Option<Element>>) -> Option<Element> {
    let (mut is_open, mut is_unknown) = (false, false);
    for part in parts {
        match part {
            Some(value) if value == Element::from(decisive) => return Some(value),
            Some(value) => is_unknown |= value == UNKNOWN,
            None => is_open = true,
        }
    }
    (!is_open).then_some(if is_unknown { UNKNOWN } else { Element::from(!decisive) })
}

fn empty_samples(round: &Round) -> IndexVec<SymbolId, Samples> {
    round.context.signature.symbols.iter().map(|symbol| Samples::new(symbol.arity())).collect()
}

fn add_relevant_applications(round: &Round, samples: &mut IndexVec<SymbolId, Samples>) {
    let (index, egraph) = (round.term_index, &round.context.egraph);
    let element = |node| index.element(egraph.root(node));
    for row in index.relations.iter().flat_map(|relation| &relation.rows) {
        if let Some(symbol) = round.context.terms.head(egraph.term(row.node))
            && let Some(value) = element(row.node)
        {
            let args = egraph.args(row.node).iter().map(|&arg| element(arg).unwrap_or(ANY));
            samples[symbol].add(&args.collect::<Arguments>(), value);
        }
    }
}

fn add_selected_applications(round: &mut Round, samples: &mut IndexVec<SymbolId, Samples>) {
    for &id in round.active {
        let Some(literal) = round.selected_literal(id) else { continue };
        let parts = &round.quantifiers[id].parts;
        let element = |part: usize| round.term_index.element(round.classes[part]?);
        let pattern = |&arg: &usize| match parts[arg].kind {
            PartKind::Variable(_) => Some(ANY),
            _ => element(arg),
        };
        for part in round.quantifiers[id].below(literal) {
            if let PartKind::Apply(_, Some(symbol)) = parts[part].kind
                && let Some(args) =
                    parts[part].args.iter().map(pattern).collect::<Option<Arguments>>()
                && let Some(value) = element(part)
            {
                samples[symbol].add(&args, value);
            }
        }
    }
}
