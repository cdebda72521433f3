//! Completes an assignment that every theory accepts to a structure with values.
//!
//! Each relevant class gets a value, and the relevant applications are the rows of the tables. A
//! table takes the value that it has at the typical term, or else its commonest one, wherever the
//! assignment is silent.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::valuation::valuate;
use crate::answer::model;
use crate::answer::model::{Definition, Element, Model, TableBuilder, Value};
use crate::engine::smt::commonest;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Numbers};
use crate::engine::smt::theory::Needs;
use crate::logic::rewrite::fresh_constant;
use crate::logic::{Op, Problem, SortId, SymbolId, SymbolKind, TermId, TheoryOp, descend};
use crate::search::Work;

pub type Arguments = SmallVec<[Element; 4]>;

pub struct Structure {
    pub model: Model,
    /// By the root of each relevant class.
    elements: FxHashMap<NodeId, Element>,
    /// For each sort, the elements of the relevant classes, each with its oldest term.
    pub named: BTreeMap<SortId, BTreeMap<Element, TermId>>,
    /// The values of the relevant applications.
    pub facts: FxHashMap<(Op, SortId, Arguments), Element>,
}

impl Structure {
    pub fn new(
        needs: &Needs,
        numbers: Numbers,
        typical: &BTreeMap<SortId, TermId>,
        context: &mut Context,
    ) -> Structure {
        context.charge(
            (40 * needs.nodes.len() + 20 * context.signature.symbols.len() + 10 * numbers.len())
                as Work,
        );
        let mut model = Model::trivial(&context.signature);
        let elements = valuate(&mut model, needs, &numbers, typical, context);
        let mut structure =
            Structure { model, elements, named: BTreeMap::new(), facts: FxHashMap::default() };
        let Context { egraph, terms, .. } = &*context;
        let mut rows: BTreeMap<SymbolId, Vec<(Arguments, Element)>> = BTreeMap::new();
        for &node in &needs.nodes {
            let (term, element) = (egraph.term(node), structure.elements[&egraph.root(node)]);
            structure.named.entry(terms.sort(term)).or_default().entry(element).or_insert(term);
            let args: Arguments = egraph
                .args(node)
                .iter()
                .map(|&arg| structure.elements[&egraph.root(arg)])
                .collect();
            if let Some(symbol) = terms.head(term) {
                rows.entry(symbol).or_default().push((args.clone(), element));
            }
            structure.facts.insert((terms.op(term), terms.sort(term), args), element);
        }
        for (symbol, mut rows) in rows {
            let declared = &context.signature.symbols[symbol];
            if declared.kind != SymbolKind::Constructor {
                rows.sort_unstable();
                rows.dedup();
                let typical =
                    |sort| typical.get(sort).and_then(|&term| structure.element_of(term, context));
                let typical: Vec<_> = declared.arguments.iter().map(typical).collect();
                let mut builder = TableBuilder::default();
                let root = diagram(&mut builder, &rows, &typical, 0);
                structure.model.tables[symbol] = builder.finish(root);
            }
        }
        structure
    }

    /// The element of a ground term, if its class is relevant.
    pub fn element_of(&self, term: TermId, context: &Context) -> Option<Element> {
        self.elements.get(&context.egraph.root(context.egraph.node_of(term)?)).copied()
    }

    /// A term that has this value. For a cyclic value without a name, one that starts like it.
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
        let term = match self.model.values.get(sort, element) {
            Value::Number(number) => context.terms.numeral(number.clone(), sort),
            Value::Constructed(constructor, fields) => {
                let sorts = context.signature.symbols[*constructor].arguments.clone();
                let fields: Vec<TermId> =
                    sorts.into_iter().zip(fields).map(|(s, &e)| part(s, e, context)).collect();
                context.terms.make(Op::App(*constructor), &fields, sort)
            }
            Value::Array { usual, exceptions } => {
                let [index, content] = context.signature.parts(sort)[..] else {
                    unreachable!("an array")
                };
                let usual = part(content, *usual, context);
                let constant = context.terms.theory(TheoryOp::ConstantArray, &[usual], sort);
                exceptions.iter().fold(constant, |array, (&place, &held)| {
                    let args = [array, part(index, place, context), part(content, held, context)];
                    context.terms.theory(TheoryOp::Store, &args, sort)
                })
            }
        };
        enclosing.remove(&(sort, element));
        term
    }

    /// The structure over the signature of `problem` alone.
    pub fn into_model(
        mut self,
        problem: &Problem,
        definitions: &BTreeMap<SymbolId, Definition>,
    ) -> Model {
        self.model.tables.truncate(problem.signature.symbols.len());
        Model { definitions: definitions.clone(), ..self.model }
    }
}

/// The diagram of sorted `rows` that agree before `position`.
fn diagram(
    builder: &mut TableBuilder,
    rows: &[(Arguments, Element)],
    typical: &[Option<Element>],
    position: usize,
) -> model::NodeId {
    if position == typical.len() {
        return builder.leaf(rows[0].1);
    }
    let groups = rows.chunk_by(|a, b| a.0[position] == b.0[position]);
    let branch = |rows: &[(Arguments, _)]| {
        (rows[0].0[position], descend(|| diagram(builder, rows, typical, position + 1)))
    };
    let branches: Vec<_> = groups.map(branch).collect();
    let at_typical = branches.iter().find(|branch| Some(branch.0) == typical[position]);
    let otherwise = match at_typical {
        Some(branch) => branch.1,
        None => commonest(branches.iter().map(|branch| branch.1)).expect("there is a row"),
    };
    builder.split(position, branches, otherwise)
}
