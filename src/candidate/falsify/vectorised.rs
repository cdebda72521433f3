//! The innermost level of the search, vectorised: evaluates the open literals for all values of the
//! last unbound variable at once.
//!
//! Position n of each vector belongs to the instance in which that variable is the element n.

use super::simd::{self, ElementVector, PositionSet, WIDTH};
use super::{Backjumper, Cached, CriticalSet};
use crate::answer::model::{Element, Node, NodeId, Table};
use crate::logic::{CompiledLiteral, Register, descend};
use crate::search::Work;

/// The values of a term, and the bound variables that any of them depends on.
#[derive(Clone, Copy, Default)]
pub struct VectorValue {
    elements: ElementVector,
    critical: CriticalSet,
}

impl Backjumper<'_> {
    /// Does what [`Backjumper::search`] does, for the one `variable` that is still unbound.
    pub(super) fn search_last_variable(&mut self, frame: usize, variable: Register) -> CriticalSet {
        debug_assert_eq!(self.bindings.iter().filter(|binding| binding.is_none()).count(), 1);
        let size = self.domain_size(variable);
        self.epoch += 1;
        self.vector_length = size;

        let mut falsifying = PositionSet::MAX >> (WIDTH - size);
        let mut critical = 0;
        for position in frame..self.open.len() {
            let literal = &self.clause.literals[self.open[position].index];
            let truths = self.atom_vector(literal);
            let satisfying = simd::positions_of(&truths.elements, literal.positive.into());
            if satisfying & falsifying != 0 {
                critical |= truths.critical;
                falsifying &= !satisfying;
            }
            if falsifying == 0 {
                return critical;
            }
        }

        for element in (0..size).filter(|element| falsifying & (1 << element) != 0) {
            if self.found.instances.len() >= self.quota.instances {
                self.found.is_complete = false;
                break;
            }
            let mut instance = self.instance();
            instance[variable] = element as Element;
            self.found.instances.push(instance);
        }
        CriticalSet::MAX
    }

    fn atom_vector(&mut self, literal: &CompiledLiteral) -> VectorValue {
        let left = self.vector(literal.left);
        let Some(right) = literal.right else { return left };
        let right = self.vector(right);
        self.found.work += 3;
        VectorValue {
            elements: simd::equal(&left.elements, &right.elements),
            critical: left.critical | right.critical,
        }
    }

    fn vector(&mut self, register: Register) -> VectorValue {
        if self.vectors[register].epoch != self.epoch {
            self.found.work += 3;
            let value = if let Some(application) = self.clause.application(register) {
                let table = &self.model.tables[application.symbol];
                descend(|| self.walk_table(table, table.root, &application.args))
            } else if let Some(known) = self.bindings[register] {
                VectorValue { elements: [known.element as u8; WIDTH], critical: known.critical }
            } else {
                VectorValue { elements: std::array::from_fn(|element| element as u8), critical: 0 }
            };
            self.vectors[register] = Cached { epoch: self.epoch, value };
        }
        self.vectors[register].value
    }

    /// The values of `table` at `args`, where all positions have reached `node`.
    fn walk_table(&mut self, table: &Table, node: NodeId, args: &[Register]) -> VectorValue {
        let (arg, branches, otherwise) = match &table.nodes[node] {
            Node::Leaf(value) => {
                return VectorValue { elements: [*value as u8; WIDTH], critical: 0 };
            }
            Node::Split { position, branches, otherwise } => {
                (args[*position], branches, *otherwise)
            }
        };
        let VectorValue { elements: tested, mut critical } = self.vector(arg);
        self.found.work += 2;

        // All positions take the same branch.
        if tested == [tested[0]; WIDTH] {
            let child = Node::follow(branches, otherwise, tested[0].into());
            let below = self.walk_table(table, child, args);
            return VectorValue { elements: below.elements, critical: critical | below.critical };
        }
        // This is the last test, so one shuffle looks up all positions.
        if let Some(leaves) = leaves(table, branches, otherwise) {
            return VectorValue { elements: simd::look_up(&leaves, &tested), critical };
        }
        // The positions part ways, so each walks on alone.
        let mut elements = [0; WIDTH];
        for (index, element) in elements.iter_mut().enumerate().take(self.vector_length) {
            let mut node = Node::follow(branches, otherwise, tested[index].into());
            *element = loop {
                match &table.nodes[node] {
                    Node::Leaf(value) => break *value as u8,
                    Node::Split { position, branches, otherwise } => {
                        let next = self.vector(args[*position]);
                        node = Node::follow(branches, *otherwise, next.elements[index].into());
                        critical |= next.critical;
                    }
                }
            };
        }
        self.found.work += self.vector_length as Work;
        VectorValue { elements, critical }
    }
}

/// The value for each element, if all children of a node are leaves.
#[inline]
fn leaves(
    table: &Table,
    branches: &[(Element, NodeId)],
    otherwise: NodeId,
) -> Option<ElementVector> {
    let leaf = |node: NodeId| match table.nodes[node] {
        Node::Leaf(value) => Some(value as u8),
        Node::Split { .. } => None,
    };
    let mut values = [leaf(otherwise)?; WIDTH];
    for &(element, child) in branches {
        if let Some(value) = values.get_mut(element as usize) {
            *value = leaf(child)?;
        }
    }
    Some(values)
}
