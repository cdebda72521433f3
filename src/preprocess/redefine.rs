//! How an elimination is undone: a symbol gets a new table, computed from a term.
//!
//! The term is evaluated under a partial assignment of the parameters. The table tests a parameter
//! only where the value depends on it, so it is no larger than the evaluation was long.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::{Element, Model, Node, NodeId, TableBuilder};
use crate::logic::{Op, SymbolId, TermId, Terms, descend};
use crate::stop::{Stop, Stopped};

/// The most variables that may be in scope at once in a body. With [`MAX_SIZE`] it keeps undoing an
/// elimination cheap beside the search.
pub const MAX_VARIABLES: usize = 5;
/// The largest body, as a tree.
const MAX_SIZE: usize = 2000;

/// `symbol(parameters) := body`, where the body reads the old table of `symbol`.
#[derive(Clone)]
pub struct Redefinition {
    pub symbol: SymbolId,
    pub parameters: Vec<TermId>,
    pub body: TermId,
}

impl Redefinition {
    pub fn is_cheap(&self, terms: &Terms) -> bool {
        let mut stack = vec![(self.body, self.parameters.len())];
        for _ in 0..MAX_SIZE {
            let Some((term, mut in_scope)) = stack.pop() else { return true };
            if matches!(terms.op(term), Op::Forall | Op::Exists) {
                in_scope += terms.binder(term).0.len();
            }
            if in_scope > MAX_VARIABLES {
                return false;
            }
            stack.extend(terms.args(term).iter().map(|&arg| (arg, in_scope)));
        }
        false
    }
}

/// Undoes `steps`, last first, as far as the first `kept` symbols depend on them.
pub fn undo(
    steps: &[Redefinition],
    terms: &Terms,
    model: &mut Model,
    kept: usize,
    stop: &Stop,
) -> Result<(), Stopped> {
    let mut read = FxHashSet::default();
    let mut needed = Vec::new();
    for step in steps {
        if step.symbol.index() < kept || read.contains(&step.symbol) {
            read.extend(terms.subterms([step.body]).into_iter().filter_map(|t| terms.head(t)));
            needed.push(step);
        }
    }
    for step in needed.into_iter().rev() {
        let mut tabulator = Tabulator { terms, model, stop, values: FxHashMap::default() };
        let mut builder = TableBuilder::default();
        let root = tabulator.tabulate(step, &mut builder)?;
        model.tables[step.symbol] = builder.finish(root);
    }
    Ok(())
}

/// A value, or the unbound variable that it waits for.
type PartialValue = Result<Element, TermId>;

struct Tabulator<'a> {
    terms: &'a Terms,
    model: &'a Model,
    stop: &'a Stop,
    values: FxHashMap<TermId, Element>,
}

impl Tabulator<'_> {
    /// Branches on a parameter only when the body's value waits for it.
    fn tabulate(
        &mut self,
        step: &Redefinition,
        builder: &mut TableBuilder,
    ) -> Result<NodeId, Stopped> {
        let value = self.value(step.body);
        self.stop.check()?;
        let parameter = match value {
            Ok(value) => return Ok(builder.leaf(value)),
            Err(parameter) => parameter,
        };
        let mut children = Vec::new();
        for element in 0..self.model.sizes[self.terms.sort(parameter)] {
            self.values.insert(parameter, element);
            children.push(self.tabulate(step, builder)?);
        }
        self.values.remove(&parameter);
        let position = step.parameters.iter().position(|&p| p == parameter);
        Ok(builder.full_split(position.expect("only parameters are free"), &children))
    }

    fn value(&mut self, term: TermId) -> PartialValue {
        let args = self.terms.args(term);
        descend(|| match self.terms.op(term) {
            Op::Var(_) => self.values.get(&term).copied().ok_or(term),
            Op::Truth(truth) => Ok(truth.into()),
            Op::App(symbol) => {
                let table = &self.model.tables[symbol];
                let mut node = table.root;
                loop {
                    match &table.nodes[node] {
                        Node::Leaf(value) => return Ok(*value),
                        Node::Split { position, branches, otherwise } => {
                            node = Node::follow(branches, *otherwise, self.value(args[*position])?);
                        }
                    }
                }
            }
            Op::Not => Ok(1 - self.value(args[0])?),
            op @ (Op::And | Op::Or) => {
                let decisive = Element::from(op == Op::Or);
                let mut outcome = Ok(1 - decisive);
                for &arg in args {
                    match self.value(arg) {
                        Ok(truth) if truth == decisive => return Ok(decisive),
                        value => outcome = outcome.and(value),
                    }
                }
                outcome
            }
            Op::Equal => Ok((self.value(args[0])? == self.value(args[1])?).into()),
            Op::Distinct => {
                let mut values = FxHashSet::default();
                for &arg in args {
                    values.insert(self.value(arg)?);
                }
                Ok((values.len() == args.len()).into())
            }
            Op::Ite => {
                let condition = self.value(args[0])?;
                self.value(if condition == 1 { args[1] } else { args[2] })
            }
            op @ (Op::Forall | Op::Exists) => {
                let (variables, body) = self.terms.binder(term);
                let shadowed: Vec<_> =
                    variables.iter().filter_map(|v| self.values.remove_entry(v)).collect();
                let value = self.quantified(variables, body, (op == Op::Exists).into());
                self.values.extend(shadowed);
                value
            }
            Op::Theory(_) => unreachable!("problems with theories are not prepared"),
        })
    }

    /// `decisive` if some values of `variables` give `body` that truth value, else its opposite.
    fn quantified(
        &mut self,
        variables: &[TermId],
        body: TermId,
        decisive: Element,
    ) -> PartialValue {
        let variable = match self.value(body) {
            Err(variable) if variables.contains(&variable) && !self.stop.is_raised() => variable,
            value => return value,
        };
        let mut outcome = Ok(1 - decisive);
        for element in 0..self.model.sizes[self.terms.sort(variable)] {
            self.values.insert(variable, element);
            outcome = self.quantified(variables, body, decisive);
            if outcome != Ok(1 - decisive) {
                break;
            }
        }
        self.values.remove(&variable);
        outcome
    }
}
