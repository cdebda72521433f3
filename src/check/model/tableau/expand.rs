//! What a branch of literals can be told about its expressions: the cases of a datatype, the cells
//! of a table, the body of a call, the signs in a product, and instances of its universals.
//!
//! All of it is true in the model, so the choice among these is only a matter of success.

use rustc_hash::FxHashSet;

use super::branch::Branch;
use super::expression::{Expr, Expressions, Head};
use super::linear::leaves;
use crate::answer::model::{Node, NodeId};
use crate::check::model::Halt;
use crate::check::model::evaluator::OPEN;
use crate::logic::{Op, SymbolId, SymbolKind, TheoryOp, descend};

/// The most instances in one phase of a lone binder, and of each of several.
const MAX_INSTANCES: usize = 8;
const MAX_NESTED_INSTANCES: usize = 4;

impl Expressions<'_, '_> {
    /// The closed expressions of `branch` that are not expanded yet, the most promising last.
    pub fn agenda(&mut self, branch: &Branch) -> Result<Vec<Expr>, Halt> {
        let mut agenda = self.subexpressions(&branch.conjuncts)?;
        agenda.retain(|expr| !self.operands(*expr).is_empty() && !branch.expanded.contains(expr));
        agenda.reverse();
        // A call on a constructor unfolds without a split, and one that is denied is often the point.
        agenda.sort_by_cached_key(|&expr| {
            let is_call = self.symbol(expr).is_some_and(|it| self.evaluator.is_recursive(it));
            let is_ready = self.operands(expr).iter().any(|&it| self.constructed(it).is_some());
            let is_denied = branch.conjuncts.iter().any(|&it| self.atom(it) == (expr, false));
            (is_call && is_ready, is_call && is_denied, is_call)
        });
        Ok(agenda)
    }

    /// Formulas about `expr` of which one is true, for some values of the new unknowns in it.
    pub fn expansion(&mut self, expr: Expr) -> Result<Option<Vec<Expr>>, Halt> {
        if let Some(subject) = self.inspected(expr) {
            let constructors = self.signature.constructors(self.sort(subject)).iter();
            let cases = constructors.map(|&constructor| self.built_by(subject, constructor));
            return cases.collect::<Result<_, _>>().map(Some);
        }
        if let Some(cases) = self.nonlinear_cases(expr)? {
            return Ok(Some(cases));
        }
        let Some(symbol) = self.symbol(expr).filter(|_| self.is_closed(expr)) else {
            return Ok(None);
        };
        let meaning = if let Some(table) = self.table(symbol) {
            let is_constructor = self.signature.symbols[symbol].kind == SymbolKind::Constructor;
            if is_constructor || table.nodes.iter().any(|node| *node == Node::Leaf(OPEN)) {
                return Ok(None);
            }
            self.cells(symbol, table.root, &self.operands(expr))?
        } else if self.evaluator.is_recursive(symbol) && self.evaluator.has_solution(symbol)? {
            self.unfold(expr)?
        } else {
            return Ok(None);
        };
        Ok(Some(vec![self.equal(expr, meaning)?]))
    }

    /// The closed operand of `expr` whose constructor matters, and cannot be seen.
    fn inspected(&mut self, expr: Expr) -> Option<Expr> {
        let operands = self.operands(expr);
        let subject = match self.head(expr) {
            Head::Apply(Op::Theory(TheoryOp::Is(_))) => operands[0],
            Head::Apply(Op::App(symbol)) => match self.signature.symbols[symbol].kind {
                SymbolKind::Selector(_) => operands[0],
                _ => return None,
            },
            Head::Apply(Op::Equal) if self.constructed(operands[0]).is_some() => operands[1],
            Head::Apply(Op::Equal) if self.constructed(operands[1]).is_some() => operands[0],
            Head::Below => operands[1],
            _ => return None,
        };
        (self.is_closed(subject) && self.constructed(subject).is_none()).then_some(subject)
    }

    /// The table of `symbol` from this node on, as a conditional.
    fn cells(&mut self, symbol: SymbolId, node: NodeId, operands: &[Expr]) -> Result<Expr, Halt> {
        let (model, sort) = (self.evaluator.model, self.signature.symbols[symbol].result);
        let (position, branches, otherwise) = match &model.tables[symbol].nodes[node] {
            &Node::Leaf(element) => return Ok(self.value(sort, element)),
            Node::Split { position, branches, otherwise } => (*position, branches, *otherwise),
        };
        let mut cells = descend(|| self.cells(symbol, otherwise, operands))?;
        for &(element, child) in branches {
            let key = self.value(self.sort(operands[position]), element);
            let is_taken = self.equal(operands[position], key)?;
            if is_taken != Expr::FALSE {
                let below = descend(|| self.cells(symbol, child, operands))?;
                cells = self.apply(Op::Ite, sort, &[is_taken, below, cells])?;
            }
        }
        Ok(cells)
    }

    /// Instances of the universals of a branch at expressions that it has.
    pub fn instances(&mut self, branch: &Branch) -> Result<Vec<Expr>, Halt> {
        let mut known = self.subexpressions(&branch.conjuncts)?;
        known.retain(|&expr| self.is_closed(expr));
        let (mut open, mut instances) = (branch.conjuncts.clone(), Vec::new());
        while let Some(formula) = open.pop() {
            if let Head::Forall(_) = self.head(formula) {
                let is_lone = branch.conjuncts.contains(&formula)
                    && !matches!(self.head(self.operands(formula)[0]), Head::Forall(_));
                let most = if is_lone { MAX_INSTANCES } else { MAX_NESTED_INSTANCES };
                for argument in self.arguments_for(formula, &known)?.into_iter().take(most) {
                    open.push(self.instance(formula, argument)?);
                }
            } else if !branch.conjuncts.contains(&formula) {
                instances.push(formula);
            }
        }
        Ok(instances)
    }

    /// What the variable of `universal` is compared with, and what stands in its places among the
    /// `known` expressions.
    fn arguments_for(&mut self, universal: Expr, known: &[Expr]) -> Result<Vec<Expr>, Halt> {
        let Head::Forall(sort) = self.head(universal) else { unreachable!("it is a universal") };
        let variable = self.unknown(sort);
        let body = self.instance(universal, variable)?;
        let (mut equated, mut matched, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for expr in self.subexpressions(&[body])? {
            let (head, operands) = (self.head(expr), self.operands(expr));
            if let Some(compared) = self.compared(expr) {
                if leaves(&self.sum(compared)).any(|(leaf, _)| leaf == variable) {
                    let is_equation = head == Head::Apply(Op::Equal);
                    let found = if is_equation { &mut equated } else { &mut bounds };
                    found.extend(self.solved_for(compared, variable));
                }
            } else if head == Head::Apply(Op::Equal) && operands.contains(&variable) {
                equated.extend(operands);
            } else if matches!(head, Head::Apply(Op::App(_) | Op::Theory(TheoryOp::Select))) {
                for &other in known {
                    if self.head(other) == head {
                        matched.extend(self.matching(
                            variable,
                            &operands,
                            &self.operands(other),
                        )?);
                    }
                }
            }
        }
        matched.sort_by_key(|&(misses, _)| misses);
        let matched = matched.into_iter().map(|(_, argument)| argument);
        let unknowns = Vec::from_iter(known.iter().copied().filter(|&expr| self.is_unknown(expr)));
        let (mut arguments, mut seen) = (Vec::new(), FxHashSet::default());
        for argument in equated.into_iter().chain(matched).chain(unknowns).chain(bounds) {
            if arguments.len() < MAX_INSTANCES
                && self.sort(argument) == sort
                && self.is_closed(argument)
                && seen.insert(argument)
                && !self.subexpressions(&[argument])?.contains(&variable)
            {
                arguments.push(argument);
            }
        }
        Ok(arguments)
    }

    /// The value of `variable` that makes one of `patterns` equal to its target, preceded by
    /// the number of other closed patterns that differ from theirs.
    fn matching(
        &mut self,
        variable: Expr,
        patterns: &[Expr],
        targets: &[Expr],
    ) -> Result<Option<(usize, Expr)>, Halt> {
        let (mut misses, mut value) = (0, None);
        for (&pattern, &target) in patterns.iter().zip(targets) {
            if self.sort(pattern) != self.sort(target) {
                return Ok(None);
            }
            if pattern == variable {
                value = Some(target);
            } else if self.signature.kind(self.sort(pattern)).is_number()
                && leaves(&self.sum(pattern)).any(|(leaf, _)| leaf == variable)
            {
                let equation = self.equal(pattern, target)?;
                value = self.compared(equation).and_then(|it| self.solved_for(it, variable));
            } else {
                misses += usize::from(pattern != target && self.is_closed(pattern));
            }
        }
        Ok(value.map(|value| (misses, value)))
    }
}
