//! Checks a quantifier by computing what it denotes, for all tuples at once (Reynolds, 2013).
//!
//! Each part gets a definition over the variables, in the form that the tables of symbols have: the
//! product of its arguments' definitions, passed through its operator. Where earlier literals are
//! true already, a part's value does not matter and is not computed.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::inspection::Inspection;
use crate::answer::model::{Element, Node, NodeId, TableBuilder};
use crate::engine::smt::quantifier::compiled::{Part, PartKind};
use crate::engine::smt::quantifier::round::Round;
use crate::logic::descend;

/// The definition of the disjunction of the literals so far, and then those of the operands.
type Factors = SmallVec<[NodeId; 4]>;

/// What a product computes from the factors after the first, where that one is not true.
#[derive(Clone, Copy)]
enum Operation<'a> {
    Apply(&'a Part),
    /// Whether the second is true.
    Disjoin,
}

struct Interpreter<'a, 'r> {
    inspection: &'a Inspection<'a>,
    round: &'a mut Round<'r>,
    /// Definitions that test the variables in ascending order.
    builder: TableBuilder,
    products: FxHashMap<Factors, NodeId>,
}

/// Reports a tuple from each entry of the quantifier's definition that is not true.
pub fn falsify(inspection: &Inspection, round: &mut Round) -> ControlFlow<()> {
    let mut interpreter = Interpreter {
        inspection,
        round,
        builder: TableBuilder::default(),
        products: FxHashMap::default(),
    };
    let quantifier = inspection.quantifier;
    let mut clause = interpreter.builder.leaf(0);
    let mut definitions: Vec<NodeId> = Vec::new();
    for &literal in &quantifier.literals {
        while definitions.len() <= literal {
            let part = &quantifier.parts[definitions.len()];
            definitions.push(match part.kind {
                PartKind::Variable(number) => interpreter.projection(number),
                _ => {
                    let mut factors: Factors = smallvec![clause];
                    factors.extend(part.args.iter().map(|&arg| definitions[arg]));
                    interpreter.product(Operation::Apply(part), factors)?
                }
            });
        }
        clause =
            interpreter.product(Operation::Disjoin, smallvec![clause, definitions[literal]])?;
    }
    interpreter.report_false(clause, &mut vec![0; inspection.sizes.len()])
}

impl Interpreter<'_, '_> {
    fn projection(&mut self, variable: usize) -> NodeId {
        let leaves: Vec<NodeId> =
            (0..self.inspection.sizes[variable]).map(|e| self.builder.leaf(e)).collect();
        self.builder.full_split(variable, &leaves)
    }

    fn product(&mut self, operation: Operation, factors: Factors) -> ControlFlow<(), NodeId> {
        self.products.clear();
        self.multiply(operation, factors)
    }

    fn multiply(&mut self, operation: Operation, factors: Factors) -> ControlFlow<(), NodeId> {
        self.round.spend(12, self.inspection.deadline)?;
        let value = |index: usize| match self.builder.node(factors[index]) {
            Node::Leaf(value) => Some(*value),
            Node::Split { .. } => None,
        };
        let decided = match operation {
            _ if value(0) == Some(1) => Some(1),
            Operation::Apply(part) => {
                self.inspection.candidate.apply(self.round, part, |index| value(index + 1))
            }
            Operation::Disjoin => match value(1) {
                Some(1) => Some(1),
                Some(_) => return ControlFlow::Continue(factors[0]),
                None => None,
            },
        };
        if let Some(value) = decided {
            return ControlFlow::Continue(self.builder.leaf(value));
        }
        if let Some(&known) = self.products.get(&factors) {
            return ControlFlow::Continue(known);
        }
        let (variable, elements) = self.first_test(&factors);
        // The wildcard stands for some element, so that it leads only to values that occur.
        let unlisted =
            first_unlisted(elements.iter().copied()).min(self.inspection.sizes[variable] - 1);
        let otherwise = self.restricted(operation, &factors, variable, unlisted)?;
        let mut branches = Vec::with_capacity(elements.len());
        for element in elements {
            branches.push((element, self.restricted(operation, &factors, variable, element)?));
        }
        let product = self.builder.split(variable, branches, otherwise);
        self.products.insert(factors, product);
        ControlFlow::Continue(product)
    }

    /// The least variable that a factor tests, and the elements that have a branch there.
    fn first_test(&self, factors: &Factors) -> (usize, Vec<Element>) {
        let (mut variable, mut elements) = (usize::MAX, Vec::new());
        for &factor in factors {
            let Node::Split { position, branches, .. } = self.builder.node(factor) else {
                continue;
            };
            if *position < variable {
                variable = *position;
                elements.clear();
            }
            if *position == variable {
                elements.extend(branches.iter().map(|&(element, _)| element));
            }
        }
        debug_assert!(variable < usize::MAX, "leaves decide every operation");
        elements.sort_unstable();
        elements.dedup();
        (variable, elements)
    }

    /// The product where `variable`, which no factor tests later, is `element`.
    fn restricted(
        &mut self,
        operation: Operation,
        factors: &Factors,
        variable: usize,
        element: Element,
    ) -> ControlFlow<(), NodeId> {
        let restrict = |&factor: &NodeId| match self.builder.node(factor) {
            Node::Split { position, branches, otherwise } if *position == variable => {
                Node::follow(branches, *otherwise, element)
            }
            _ => factor,
        };
        let factors = factors.iter().map(restrict).collect();
        descend(|| self.multiply(operation, factors))
    }

    fn report_false(&mut self, node: NodeId, tuple: &mut [Element]) -> ControlFlow<()> {
        self.round.spend(5, self.inspection.deadline)?;
        match self.builder.node(node).clone() {
            Node::Leaf(1) => {}
            Node::Leaf(_) => self.inspection.report(self.round, tuple)?,
            Node::Split { position, branches, otherwise } => {
                let wildcard = (first_unlisted(branches.iter().map(|branch| branch.0)), otherwise);
                for (element, child) in [wildcard].into_iter().chain(branches) {
                    tuple[position] = element;
                    descend(|| self.report_false(child, tuple))?;
                }
                tuple[position] = 0;
            }
        }
        ControlFlow::Continue(())
    }
}

/// The least element that an ascending list leaves out.
fn first_unlisted(listed: impl Iterator<Item = Element>) -> Element {
    listed.zip(0..).take_while(|(element, place)| element == place).count() as Element
}
