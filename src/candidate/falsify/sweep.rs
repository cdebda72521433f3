//! The last level of the join: all values of one variable at once, each in a lane.

use super::{Critical, Expression, Join};
use crate::answer::model::{Element, Node, NodeId, Table};
use crate::candidate::lanes::{self, LANES, Lanes, Mask};
use crate::logic::descend;
use crate::search::Work;

impl Join<'_> {
    /// Does what [`Join::search`] does, for the one `variable` that is still unbound.
    pub(super) fn sweep(&mut self, frame: usize, variable: usize, size: usize) -> Critical {
        (self.epoch, self.width) = (self.epoch + 1, size);
        let (mut falsifying, mut critical) = (Mask::MAX >> (LANES - size), 0);
        for index in frame..self.open.len() {
            let (atom, positive) = self.clause.literals[self.open[index].0];
            let (truths, reason) = self.row(atom);
            let satisfying = lanes::holding(&truths, positive.into()) & falsifying;
            critical |= if satisfying == 0 { 0 } else { reason };
            falsifying ^= satisfying;
            if falsifying == 0 {
                return critical;
            }
        }
        for element in (0..size).filter(|lane| falsifying >> lane & 1 == 1) {
            if self.found.instances.len() >= self.quota.instances {
                self.found.is_complete = false;
                break;
            }
            let mut instance: Vec<Element> =
                self.bindings.iter().map(|b| b.map_or(0, |b| b.0)).collect();
            instance[variable] = element as Element;
            self.found.instances.push(instance);
        }
        Critical::MAX
    }

    fn row(&mut self, expression: usize) -> (Lanes, Critical) {
        if self.rows[expression].0 != self.epoch {
            self.found.work += 3;
            let (row, critical) = match self.clause.expressions[expression] {
                Expression::Variable(variable) => match self.bindings[variable] {
                    Some((element, critical)) => ([element as u8; LANES], critical),
                    None => (std::array::from_fn(|lane| lane as u8), 0),
                },
                Expression::Equation(left, right) => {
                    let ((left, x), (right, y)) = (self.row(left), self.row(right));
                    (lanes::equal(&left, &right), x | y)
                }
                Expression::Application(symbol, ref args) => {
                    let table = &self.model.tables[symbol];
                    descend(|| self.row_below(table, table.root, args))
                }
            };
            self.rows[expression] = (self.epoch, row, critical);
        }
        (self.rows[expression].1, self.rows[expression].2)
    }

    fn row_below(&mut self, table: &Table, node: NodeId, args: &[usize]) -> (Lanes, Critical) {
        let (arg, branches, otherwise) = match &table.nodes[node] {
            Node::Leaf(value) => return ([*value as u8; LANES], 0),
            Node::Split { position, branches, otherwise } => {
                (args[*position], branches, *otherwise)
            }
        };
        let (elements, mut critical) = self.row(arg);
        self.found.work += 2;
        if elements == [elements[0]; LANES] {
            let (row, more) =
                self.row_below(table, Node::follow(branches, otherwise, elements[0].into()), args);
            return (row, critical | more);
        }
        let leaf = |node: NodeId| {
            if let Node::Leaf(value) = table.nodes[node] { Some(value as u8) } else { None }
        };
        let line = leaf(otherwise).and_then(|usual| {
            let mut line = [usual; LANES];
            for &(element, child) in branches.iter().filter(|branch| (branch.0 as usize) < LANES) {
                line[element as usize] = leaf(child)?;
            }
            Some(line)
        });
        if let Some(line) = line {
            return (lanes::look_up(&line, &elements), critical);
        }
        // The lanes part ways here, so each walks on alone.
        let mut row = [0; LANES];
        for (lane, value) in row.iter_mut().enumerate().take(self.width) {
            let mut node = Node::follow(branches, otherwise, elements[lane].into());
            while let Node::Split { position, branches, otherwise } = &table.nodes[node] {
                let (elements, more) = self.row(args[*position]);
                (node, critical) =
                    (Node::follow(branches, *otherwise, elements[lane].into()), critical | more);
            }
            *value = leaf(node).expect("the walk ends at a leaf");
        }
        self.found.work += self.width as Work;
        (row, critical)
    }
}
