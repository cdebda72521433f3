//! The part of a candidate that the theories give: a value for each relevant class.
//!
//! Unlike the classes, the values are not all that a variable can take. Evaluation meets new ones,
//! and [`TheoryValues::term_for`] spells any of them as a term for an instance.

use std::cell::RefCell;
use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::valuation::valuate;
use crate::answer::model::{Element, Model, Table, Value, Values};
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::quantifier::round::Round;
use crate::engine::smt::theory::Needs;
use crate::logic::rewrite::fresh_constant;
use crate::logic::{Op, SortId, SymbolId, SymbolKind, TermId, TheoryOp, descend};
use crate::search::Work;

pub type Arguments = SmallVec<[Element; 4]>;

/// An operator with the sort of its result, applied to elements.
#[derive(PartialEq, Eq, Hash)]
struct OperatorApplication {
    op: Op,
    sort: SortId,
    args: Arguments,
}

pub struct TheoryValues {
    pub sizes: IndexVec<SortId, u32>,
    /// Grows as evaluation meets values.
    pub values: RefCell<Values>,
    /// For each sort, the elements of the relevant classes, each with its oldest term.
    pub named: BTreeMap<SortId, BTreeMap<Element, TermId>>,
    /// Whether a symbol has its values from a theory or a recursive definition, and not from a table.
    pub is_computed: IndexVec<SymbolId, bool>,
    /// By the root of each relevant class.
    elements: FxHashMap<NodeId, Element>,
    /// The values of the relevant applications.
    assigned: FxHashMap<OperatorApplication, Element>,
}

impl TheoryValues {
    pub fn new(
        needs: &Needs,
        is_recursive: impl Fn(SymbolId) -> bool,
        round: &mut Round,
    ) -> TheoryValues {
        let symbols = round.context.signature.symbols.len();
        let work = 40 * needs.nodes.len() + 20 * symbols + 10 * round.numbers.len();
        round.context.charge(work as Work);
        let mut model = Model::trivial(&round.context.signature);
        let elements = valuate(&mut model, needs, round);

        let Context { egraph, terms, signature, .. } = &*round.context;
        let mut named: BTreeMap<SortId, BTreeMap<Element, TermId>> = BTreeMap::new();
        let mut assigned = FxHashMap::default();
        for &node in &needs.nodes {
            let (term, element) = (egraph.term(node), elements[&egraph.root(node)]);
            let (op, sort) = (terms.op(term), terms.sort(term));
            named.entry(sort).or_default().entry(element).or_insert(term);
            let args = egraph.args(node).iter().map(|&arg| elements[&egraph.root(arg)]).collect();
            assigned.insert(OperatorApplication { op, sort, args }, element);
        }
        let mut is_computed = IndexVec::with_capacity(symbols);
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let is_built_in =
                matches!(symbol.kind, SymbolKind::Constructor | SymbolKind::Selector(_));
            is_computed.push(is_built_in || is_recursive(id));
        }
        let values = RefCell::new(model.values);
        TheoryValues { sizes: model.sizes, values, named, is_computed, elements, assigned }
    }

    /// The element of a relevant class.
    pub fn element(&self, root: NodeId) -> Option<Element> {
        self.elements.get(&root).copied()
    }

    /// The symbol, the arguments and the value of each relevant application of a symbol.
    pub fn applications(&self) -> impl Iterator<Item = (SymbolId, &[Element], Element)> {
        self.assigned.iter().filter_map(|(application, &value)| match application.op {
            Op::App(symbol) => Some((symbol, &application.args[..], value)),
            _ => None,
        })
    }

    /// What the assignment says of the top of `term`, applied to `args`.
    pub fn assigned(&self, term: TermId, args: &Arguments, context: &Context) -> Option<Element> {
        let (op, sort) = (context.terms.op(term), context.terms.sort(term));
        self.assigned.get(&OperatorApplication { op, sort, args: args.clone() }).copied()
    }

    /// A ground term that has this value. For a cyclic value without a name, one that starts like it.
    pub fn term_for(&self, sort: SortId, element: Element, context: &mut Context) -> TermId {
        self.term_within(sort, element, &mut FxHashSet::default(), context)
    }

    /// `enclosing` holds the values of which this one is a part.
    fn term_within(
        &self,
        sort: SortId,
        element: Element,
        enclosing: &mut FxHashSet<(SortId, Element)>,
        context: &mut Context,
    ) -> TermId {
        if let Some(&term) = self.named.get(&sort).and_then(|named| named.get(&element)) {
            return term;
        }
        if !enclosing.insert((sort, element)) {
            let any = self.named.get(&sort).and_then(|named| named.values().next().copied());
            let Context { signature, terms, .. } = context;
            return any.unwrap_or_else(|| fresh_constant(signature, terms, "cyclic", sort));
        }
        let mut part = |sort, element, context: &mut Context| {
            descend(|| self.term_within(sort, element, enclosing, context))
        };
        let term = match self.values.borrow().get(sort, element) {
            Value::Number(number) => context.terms.numeral(number.clone(), sort),
            Value::Constructed(constructor, fields) => {
                let sorts = context.signature.symbols[*constructor].arguments.clone();
                let fields: Vec<TermId> =
                    sorts.into_iter().zip(fields).map(|(s, &e)| part(s, e, context)).collect();
                context.terms.make(Op::App(*constructor), &fields, sort)
            }
            Value::Array { usual, exceptions } => {
                let [index, content] = context.signature.parts(sort)[..] else {
                    unreachable!("an array sort has two parts")
                };
                let usual = part(content, *usual, context);
                let mut array = context.terms.theory(TheoryOp::ConstantArray, &[usual], sort);
                for (&place, &held) in exceptions {
                    let args = [array, part(index, place, context), part(content, held, context)];
                    array = context.terms.theory(TheoryOp::Store, &args, sort);
                }
                array
            }
        };
        enclosing.remove(&(sort, element));
        term
    }

    pub fn into_model(self, tables: IndexVec<SymbolId, Table>) -> Model {
        Model { sizes: self.sizes, tables, values: self.values.into_inner(), ..Model::default() }
    }
}
