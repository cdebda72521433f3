//! A universal formula, laid out so that one pass over an array evaluates or instantiates it.

use index_vec::define_index_type;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::{Egraph, Label, NodeId};
use crate::logic::rewrite::is_equation;
use crate::logic::{Op, SymbolId, TermId, descend};
use crate::preprocess::{DomainId, Universal};
use crate::sat::cdcl::trace::Origin;

define_index_type! {
    pub struct QuantifierId = u32;
}

/// A set of variables. Those from the 64th on share the last bit.
pub type Mask = u64;

pub fn bit(variable: usize) -> Mask {
    1 << variable.min(63)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    Variable(usize),
    Ground(NodeId),
    /// An uninterpreted symbol, or else the operator of a theory.
    Apply(Label, Option<SymbolId>),
    Equation(Label),
    Equivalence,
    Not,
    /// A disjunction if true, and otherwise a conjunction: one argument with this value decides.
    Junction(bool),
    Ite,
}

/// A subterm. Parts are numbered by their place in [`Quantifier::parts`].
pub struct Part {
    pub term: TermId,
    pub kind: PartKind,
    pub args: SmallVec<[usize; 3]>,
    pub variables: Mask,
}

pub struct Quantifier {
    /// The domain of each variable, and its part.
    pub domains: Vec<DomainId>,
    pub variables: Vec<usize>,
    pub guard: Option<NodeId>,
    /// Each after its arguments. Those of the literals come first, literal by literal.
    pub parts: Vec<Part>,
    pub literals: Vec<usize>,
    pub head: Option<usize>,
    pub patterns: Vec<Vec<usize>>,
    /// For each variable, its range if it is a bounded integer.
    pub ranges: Vec<Option<Bounds>>,
    pub origin: Origin,
}

/// The parts that a variable is at least, and those that it is at most.
pub struct Bounds {
    pub lower: Vec<usize>,
    pub upper: Vec<usize>,
}

struct PartCompiler<'a> {
    context: &'a mut Context,
    parts: Vec<Part>,
    known: FxHashMap<TermId, usize>,
}

impl PartCompiler<'_> {
    fn part(&mut self, term: TermId) -> usize {
        if let Some(&part) = self.known.get(&term) {
            return part;
        }
        let mut part = Part { term, kind: self.kind(term), args: SmallVec::new(), variables: 0 };
        match part.kind {
            PartKind::Variable(number) => part.variables = bit(number),
            PartKind::Ground(_) => {}
            _ => {
                for arg in self.context.terms.owned_args(term) {
                    let arg = descend(|| self.part(arg));
                    part.args.push(arg);
                    part.variables |= self.parts[arg].variables;
                }
            }
        }
        self.parts.push(part);
        self.known.insert(term, self.parts.len() - 1);
        self.parts.len() - 1
    }

    fn kind(&mut self, term: TermId) -> PartKind {
        if self.context.terms.is_ground(term) {
            return PartKind::Ground(self.context.keep_relevant(term));
        }
        let Context { terms, egraph, .. } = self.context;
        match terms.op(term) {
            Op::Var(number) => PartKind::Variable(number as usize),
            Op::Not => PartKind::Not,
            op @ (Op::And | Op::Or) => PartKind::Junction(op == Op::Or),
            Op::Ite => PartKind::Ite,
            Op::Equal if is_equation(terms, term) => {
                PartKind::Equation(egraph.label_for(terms, term))
            }
            Op::Equal => PartKind::Equivalence,
            _ => PartKind::Apply(egraph.label_for(terms, term), terms.head(term)),
        }
    }
}

impl Quantifier {
    /// Lays out `universal`, and encodes its ground subterms.
    pub fn new(universal: &Universal, domains: Vec<DomainId>, context: &mut Context) -> Quantifier {
        let guard = universal.guard.map(|guard| context.node(guard));
        let mut layout = PartCompiler { context, parts: Vec::new(), known: FxHashMap::default() };
        let mut parts_of =
            |terms: &[TermId]| terms.iter().map(|&t| layout.part(t)).collect::<Vec<_>>();
        Quantifier {
            literals: parts_of(&universal.literals),
            variables: parts_of(&universal.variables),
            head: parts_of(universal.head.as_slice()).pop(),
            patterns: universal.patterns.iter().map(|pattern| parts_of(pattern)).collect(),
            ranges: (universal.ranges.iter().map(Option::as_ref))
                .map(|it| {
                    it.map(|it| Bounds { lower: parts_of(&it.lower), upper: parts_of(&it.upper) })
                })
                .collect(),
            parts: layout.parts,
            domains,
            guard,
            origin: universal.origin,
        }
    }

    pub fn all_variables(&self) -> Mask {
        Mask::MAX >> (64 - self.variables.len().min(64))
    }

    /// The parts of the literals, without those that only patterns and ranges have.
    pub fn body(&self) -> &[Part] {
        &self.parts[..=self.literals.iter().copied().max().unwrap_or(0)]
    }

    /// The atom of a literal, and whether the literal affirms it.
    pub fn atom(&self, literal: usize) -> (usize, bool) {
        let part = &self.parts[literal];
        if part.kind == PartKind::Not { (part.args[0], false) } else { (literal, true) }
    }

    /// The parts at and below `root`, in ascending order.
    pub fn below(&self, root: usize) -> Vec<usize> {
        let mut open = std::collections::BTreeSet::from([root]);
        let mut below = Vec::new();
        while let Some(part) = open.pop_last() {
            open.extend(&self.parts[part].args);
            below.push(part);
        }
        below.reverse();
        below
    }

    /// The first literal that the e-graph makes true when the variables have the classes `tuple`.
    ///
    /// `classes` receives the class, where it is known, of each part up to that literal.
    pub fn true_literal(
        &self,
        egraph: &Egraph,
        tuple: &[NodeId],
        classes: &mut Vec<Option<NodeId>>,
    ) -> Option<usize> {
        classes.clear();
        self.literals.iter().copied().find(|&literal| {
            while classes.len() <= literal {
                classes.push(self.parts[classes.len()].class(egraph, tuple, classes));
            }
            classes[literal] == Some(NodeId::TRUE)
        })
    }
}

impl Part {
    #[inline]
    fn class(
        &self,
        egraph: &Egraph,
        tuple: &[NodeId],
        classes: &[Option<NodeId>],
    ) -> Option<NodeId> {
        let arg = |index: usize| classes[self.args[index]];
        match self.kind {
            PartKind::Variable(number) => Some(tuple[number]),
            PartKind::Ground(node) => Some(egraph.root(node)),
            PartKind::Apply(label, _) => {
                let mut roots = SmallVec::<[NodeId; 8]>::new();
                for &arg in &self.args {
                    roots.push(classes[arg]?);
                }
                Some(egraph.root(egraph.find(label, &roots)?))
            }
            PartKind::Equation(_) if arg(0)? == arg(1)? => Some(NodeId::TRUE),
            PartKind::Equation(_) => Some(egraph.root(egraph.find_equation(arg(0)?, arg(1)?)?)),
            PartKind::Equivalence => Some(NodeId::truth(arg(0)? == arg(1)?)),
            PartKind::Not => Some(NodeId::truth(arg(0)? == NodeId::FALSE)),
            PartKind::Junction(decisive) => {
                let mut values = self.args.iter().map(|&arg| classes[arg]);
                if values.clone().any(|value| value == Some(NodeId::truth(decisive))) {
                    return Some(NodeId::truth(decisive));
                }
                values.all(|value| value.is_some()).then_some(NodeId::truth(!decisive))
            }
            PartKind::Ite => arg(if arg(0)? == NodeId::TRUE { 1 } else { 2 }),
        }
    }
}
