//! Algebraic datatypes.
//!
//! The selectors of a constructor term give back its arguments, which makes constructors injective,
//! and a tester is an equation with a constructor term. Different constructors clash when their
//! classes merge. A final check refutes cycles, and has each class choose a constructor, unless it
//! may take any fresh value: its sort is infinite and nothing looks inside it.
//!
//! All of this holds for codatatypes too, except that they may have cycles.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Needs;
use super::representatives::Representatives;
use crate::engine::smt::ground::egraph::{Egraph, Merge, NodeId};
use crate::engine::smt::ground::{Context, Theory};
use crate::logic::{Op, Signature, SortId, SymbolId, SymbolKind, TermId, TheoryOp, descend};
use crate::search::Work;

/// Up to this many constants of a datatype are told in advance that they differ.
const MOST_CONSTANTS: usize = 256;

pub struct Datatypes {
    /// Whether a sort is recursive, or else infinite however small the uninterpreted sorts are.
    is_unbounded: IndexVec<SortId, bool>,
    /// A constructor term of each class.
    representatives: Representatives,
    /// The constructors without arguments that have been met.
    constants: FxHashMap<SortId, Vec<TermId>>,
}

/// The constructor at the top of a node.
pub fn constructor(node: NodeId, context: &Context) -> Option<SymbolId> {
    let head = context.terms.head(context.egraph.term(node));
    head.filter(|&symbol| context.signature.symbols[symbol].kind == SymbolKind::Constructor)
}

fn select(selector: SymbolId, term: TermId, context: &mut Context) -> TermId {
    context.terms.make(Op::App(selector), &[term], context.signature.symbols[selector].result)
}

/// The formula that `constructor` builds `term` from its fields.
fn is_built_by(constructor: SymbolId, term: TermId, context: &mut Context) -> TermId {
    let selectors = context.signature.selectors(constructor);
    let fields: Vec<TermId> = selectors.map(|selector| select(selector, term, context)).collect();
    let built = context.terms.make(Op::App(constructor), &fields, context.terms.sort(term));
    context.terms.equal(term, built)
}

/// Whether two constructor terms of one class agree. If not, it reports the conflict.
fn agree(one: NodeId, other: NodeId, context: &mut Context) -> bool {
    let is_same = constructor(one, context) == constructor(other, context);
    if !is_same {
        refute(&[(one, other)], context);
    }
    is_same
}

/// Reports that these equalities, which the e-graph holds, are impossible together.
fn refute(equalities: &[(NodeId, NodeId)], context: &mut Context) {
    let mut because = Vec::new();
    for &(one, other) in equalities {
        context.egraph.explain_equal(one, other, &mut because);
    }
    context.conflict(&because);
}

/// The occurs check: a depth-first search for a class that is a proper part of itself.
struct CycleSearch<'a> {
    /// A constructor term of each class that has one, by its root.
    built: &'a FxHashMap<NodeId, NodeId>,
    egraph: &'a Egraph,
    /// A class maps to its place on the path while it is there, and to `None` afterwards.
    places: FxHashMap<NodeId, Option<usize>>,
    /// For each class on the path, the node by which it was entered, and its constructor term.
    path: Vec<(NodeId, NodeId)>,
}

impl CycleSearch<'_> {
    /// The equalities between fields and constructor terms along a cycle that `node` leads to.
    fn cycle_from(&mut self, node: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
        let root = self.egraph.root(node);
        let term = *self.built.get(&root)?;
        if let Some(&place) = self.places.get(&root) {
            return Some([&self.path[place? + 1..], &[(node, term)]].concat());
        }
        self.places.insert(root, Some(self.path.len()));
        self.path.push((node, term));
        for &field in self.egraph.args(term) {
            if let Some(cycle) = descend(|| self.cycle_from(field)) {
                return Some(cycle);
            }
        }
        self.path.pop();
        self.places.insert(root, None);
        None
    }
}

impl Datatypes {
    pub fn new(signature: &Signature) -> Datatypes {
        let mut is_unbounded: IndexVec<SortId, bool> =
            signature.cardinalities(|_| Some(1)).iter().map(Option::is_none).collect();
        for &sort in &signature.codatatypes {
            is_unbounded[sort] |= signature.is_recursive(sort);
        }
        Datatypes {
            is_unbounded,
            representatives: Representatives::default(),
            constants: FxHashMap::default(),
        }
    }

    fn add_constructed(&mut self, term: TermId, symbol: SymbolId, context: &mut Context) {
        let args = context.terms.owned_args(term);
        for (selector, &arg) in context.signature.selectors(symbol).zip(&args) {
            let field = select(selector, term, context);
            let equation = context.equation(field, arg);
            context.lemma(&[equation]);
        }
        let constants = self.constants.entry(context.terms.sort(term)).or_default();
        if args.is_empty() && constants.len() < MOST_CONSTANTS {
            for &other in constants.iter() {
                let equation = context.equation(term, other);
                context.lemma(&[!equation]);
            }
            constants.push(term);
        }
    }

    /// The nodes that must have a constructor for `node` to have a value.
    fn inspected(&self, node: NodeId, context: &Context) -> [Option<NodeId>; 2] {
        let (term, signature) = (context.egraph.term(node), &context.signature);
        let looks_inside = match context.terms.op(term) {
            Op::App(symbol) => matches!(signature.symbols[symbol].kind, SymbolKind::Selector(_)),
            op => matches!(op, Op::Theory(TheoryOp::Is(_))),
        };
        let sort = context.terms.sort(term);
        let is_finite = !signature.constructors(sort).is_empty() && !self.is_unbounded[sort];
        [looks_inside.then(|| context.egraph.args(node)[0]), is_finite.then_some(node)]
    }
}

impl Theory for Datatypes {
    fn register(&mut self, term: TermId, context: &mut Context) {
        let node = context.node(term);
        if let Some(symbol) = constructor(node, context) {
            self.add_constructed(term, symbol, context);
        } else if let Op::Theory(TheoryOp::Is(symbol)) = context.terms.op(term) {
            let equation = is_built_by(symbol, context.terms.args(term)[0], context);
            let (tester, equation) = (context.literal(term), context.literal(equation));
            context.lemma(&[!tester, equation]);
            context.lemma(&[tester, !equation]);
        }
    }

    fn merge(&mut self, merge: Merge, context: &mut Context) {
        let is_constructed = |node| constructor(node, context).is_some();
        if let Some([one, other]) =
            self.representatives.merge(merge, &context.egraph, is_constructed)
        {
            agree(one, other, context);
        }
    }

    fn final_check(&mut self, context: &mut Context) {
        let needs = Needs::of(context);
        context.charge((context.egraph.node_count() + 6 * needs.nodes.len()) as Work);
        let (mut built, mut is_settled) = (FxHashMap::default(), FxHashSet::default());
        for node in (0..context.egraph.node_count()).map(NodeId::new) {
            if constructor(node, context).is_some() {
                let root = context.egraph.root(node);
                if !agree(*built.entry(root).or_insert(node), node, context) {
                    return;
                }
                if needs.is_relevant(node) {
                    is_settled.insert(root);
                }
            }
        }
        let sort_of = |node| context.terms.sort(context.egraph.term(node));
        built.retain(|&root, _| !context.signature.codatatypes.contains(&sort_of(root)));
        let mut search = CycleSearch {
            built: &built,
            egraph: &context.egraph,
            places: FxHashMap::default(),
            path: Vec::new(),
        };
        if let Some(cycle) = needs.nodes.iter().find_map(|&node| search.cycle_from(node)) {
            return refute(&cycle, context);
        }

        // A class that needs a constructor and has none must choose one.
        for &node in &needs.nodes {
            for open in self.inspected(node, context).into_iter().flatten() {
                if is_settled.insert(context.egraph.root(open)) {
                    let term = context.egraph.term(open);
                    let constructors =
                        context.signature.constructors(context.terms.sort(term)).to_vec();
                    let cases: Vec<TermId> =
                        constructors.iter().map(|&c| is_built_by(c, term, context)).collect();
                    super::state(&cases, context);
                }
            }
        }
    }
}
