//! Completes an assignment that every theory accepts to a structure with values.
//!
//! The relevant classes of an uninterpreted sort are its elements. A number or a datatype that no
//! theory has fixed gets a value of its own. A table takes the value that it has at the typical
//! term, or else its commonest one, wherever the assignment is silent.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::answer::model;
use crate::answer::model::{Definition, Element, Model, TableBuilder, Value, Values};
use crate::engine::smt::commonest;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Numbers};
use crate::engine::smt::theory::Needs;
use crate::engine::smt::theory::arrays::{Link, Survey};
use crate::engine::smt::theory::datatypes::constructor;
use crate::logic::{
    Op, Problem, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, TheoryOp, descend,
};
use crate::search::Work;

pub type Arguments = SmallVec<[Element; 4]>;

/// How often the free values of datatypes are spread further apart, to avoid the constructed ones.
const ATTEMPTS: u32 = 16;

pub struct Structure {
    pub model: Model,
    /// By the root of each relevant class.
    elements: FxHashMap<NodeId, Element>,
    /// For each sort, the elements of the relevant classes, each with its oldest term.
    pub named: BTreeMap<SortId, BTreeMap<Element, TermId>>,
    /// The values of the relevant applications.
    pub facts: FxHashMap<(Op, SortId, Arguments), Element>,
}

/// Gives each relevant class its element.
struct Valuation<'a> {
    context: &'a Context,
    values: Values,
    elements: FxHashMap<NodeId, Element>,
    numbers: &'a Numbers,
    /// Above the magnitude of every number so far.
    ceiling: Rational,
    built: &'a FxHashMap<NodeId, NodeId>,
    reads: &'a FxHashMap<NodeId, Vec<NodeId>>,
    links: &'a FxHashMap<NodeId, Link>,
    typical: &'a BTreeMap<SortId, TermId>,
    /// The distance between the positions of the free values of a datatype, and the next ones.
    stride: u64,
    positions: FxHashMap<SortId, u64>,
}

impl Valuation<'_> {
    fn element(&mut self, node: NodeId) -> Element {
        let Context { egraph, terms, signature, .. } = self.context;
        let (root, sort) = (egraph.root(node), terms.sort(egraph.term(node)));
        if let Some(&element) = self.elements.get(&root) {
            return element;
        }
        let element = descend(|| match (signature.kind(sort), self.built.get(&root)) {
            (SortKind::Array { .. }, _) => self.array(root, sort),
            (_, Some(&built)) => {
                let fields: Arguments =
                    egraph.args(built).iter().map(|&arg| self.element(arg)).collect();
                self.values.construct(
                    sort,
                    constructor(built, self.context).expect("it is built"),
                    &fields,
                )
            }
            (SortKind::Datatype(_), None) => {
                let position = self.positions.entry(sort).or_insert(self.stride - 1);
                *position += self.stride;
                self.values.nth(signature, sort, *position - self.stride)
            }
            _ => {
                let number = self.numbers.get(&root).cloned().unwrap_or_else(|| {
                    self.ceiling += &Rational::ONE;
                    &self.ceiling - &Rational::ONE
                });
                self.values.of_number(sort, number)
            }
        });
        self.elements.insert(root, element);
        element
    }

    fn array(&mut self, root: NodeId, sort: SortId) -> Element {
        let Context { egraph, terms, signature, .. } = self.context;
        let reads = |root| self.reads.get(&root).map_or(&[][..], Vec::as_slice);
        let source = self.links.get(&root).map_or(root, |link| link.source);
        let is_typical = |&&read: &&NodeId| {
            let index = egraph.args(read)[1];
            let typical =
                self.typical.get(&terms.sort(egraph.term(index))).and_then(|&t| egraph.node_of(t));
            typical.is_some_and(|typical| egraph.root(typical) == egraph.root(index))
        };
        let usual = match terms.op(egraph.term(source)) {
            Op::Theory(TheoryOp::ConstantArray) if self.links.contains_key(&root) => {
                Some(egraph.args(source)[0])
            }
            _ => reads(egraph.root(source)).iter().find(is_typical).copied(),
        };
        let reads = reads(root);
        let usual = usual.map_or(0, |node| self.element(node));
        let exceptions = reads
            .iter()
            .map(|&read| (self.element(egraph.args(read)[1]), self.element(read)))
            .collect();
        self.values.array(signature, sort, usual, exceptions)
    }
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

    /// A term that has this value.
    pub fn term_for(&self, sort: SortId, element: Element, context: &mut Context) -> TermId {
        if let Some(&term) = self.named.get(&sort).and_then(|named| named.get(&element)) {
            return term;
        }
        let part = |sort, element, context: &mut Context| {
            descend(|| self.term_for(sort, element, context))
        };
        match self.model.values.get(sort, element) {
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
        }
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

/// Sets the sizes and values of `model`, and returns the element of each relevant class.
fn valuate(
    model: &mut Model,
    needs: &Needs,
    numbers: &Numbers,
    typical: &BTreeMap<SortId, TermId>,
    context: &Context,
) -> FxHashMap<NodeId, Element> {
    let Context { egraph, terms, signature, .. } = context;
    let sort = |node| terms.sort(egraph.term(node));
    let mut plain = FxHashMap::from_iter([(NodeId::FALSE, 0), (NodeId::TRUE, 1)]);
    let mut counts = FxHashMap::<SortId, u32>::default();
    for &node in
        needs.nodes.iter().filter(|&&node| *signature.kind(sort(node)) == SortKind::Uninterpreted)
    {
        plain.entry(egraph.root(node)).or_insert_with(|| {
            let count = counts.entry(sort(node)).or_default();
            *count += 1;
            model.sizes[sort(node)] = *count;
            *count - 1
        });
    }
    let survey = Survey::new(needs, context);
    let links = survey.links(survey.constants.iter().chain(&survey.stores), context);
    let mut reads: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    survey
        .selects
        .iter()
        .for_each(|&read| reads.entry(egraph.root(egraph.args(read)[0])).or_default().push(read));
    let built = needs.nodes.iter().filter(|&&node| constructor(node, context).is_some());
    let built = built.map(|&node| (egraph.root(node), node)).collect();
    let ceiling = numbers
        .values()
        .map(|number| &number.abs().floor() + &Rational::ONE)
        .max()
        .unwrap_or_default();
    let attempt = |stride| {
        let mut valuation = Valuation {
            context,
            values: Values::new(signature, &model.sizes),
            elements: plain.clone(),
            numbers,
            ceiling: ceiling.clone(),
            built: &built,
            reads: &reads,
            links: &links,
            typical,
            stride,
            positions: FxHashMap::default(),
        };
        needs.nodes.iter().for_each(|&node| _ = valuation.element(node));
        valuation
    };
    let is_injective = |valuation: &Valuation| {
        let mut seen = FxHashSet::default();
        let mut datatypes = valuation
            .elements
            .iter()
            .filter(|&(&root, _)| !signature.constructors(sort(root)).is_empty());
        valuation.positions.is_empty()
            || datatypes.all(|(&root, &element)| seen.insert((sort(root), element)))
    };
    let mut attempts = (0..ATTEMPTS)
        .take_while(|_| !context.stop.is_raised())
        .map(|doublings| attempt(1 << doublings));
    let Valuation { values, elements, .. } =
        attempts.find(is_injective).unwrap_or_else(|| attempt(1));
    model.values = values;
    elements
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
