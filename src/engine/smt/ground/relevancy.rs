//! The part of a total assignment that the assertions need.
//!
//! A true disjunction needs one true part, and a conditional needs the branch that it takes. Any
//! structure that agrees with the assignment on the relevant nodes satisfies the assertions, so
//! the others need neither be matched nor appear in a model.

use index_vec::{IndexVec, index_vec};

use super::Context;
use super::egraph::NodeId;
use crate::logic::{Op, SortId, TermId};
use crate::sat::cdcl::{Lit, Var};

struct Marker<'a> {
    context: &'a Context,
    variables: IndexVec<Var, bool>,
    nodes: IndexVec<NodeId, bool>,
    open_variables: Vec<Var>,
    open_nodes: Vec<NodeId>,
}

impl Context {
    /// For each node, whether it is relevant under the current assignment, which is total.
    pub fn relevant_nodes(&self) -> IndexVec<NodeId, bool> {
        let mut marker = Marker {
            context: self,
            variables: index_vec![false; self.sat.variable_count()],
            nodes: index_vec![false; self.egraph.node_count()],
            open_variables: Vec::new(),
            open_nodes: Vec::new(),
        };
        for &node in [NodeId::FALSE, NodeId::TRUE].iter().chain(&self.always_relevant) {
            marker.mark_node(node);
        }
        for clause in self.assertions.split(|&lit| lit == Lit::FALSE) {
            marker.mark_one_true(clause.iter().copied());
            marker.spread();
        }
        marker.nodes
    }
}

impl Marker<'_> {
    fn mark_literal(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.variables[lit.var()], true) {
            self.open_variables.push(lit.var());
        }
    }

    fn mark_node(&mut self, node: NodeId) {
        if !std::mem::replace(&mut self.nodes[node], true) {
            self.open_nodes.push(node);
        }
    }

    /// Prefers a literal that is relevant already, and then the one that was assigned first.
    fn mark_one_true(&mut self, literals: impl Iterator<Item = Lit>) {
        let sat = &self.context.sat;
        let rank = |lit: &Lit| (!self.variables[lit.var()], sat.level_of(*lit));
        if let Some(lit) = literals.filter(|&lit| sat.value(lit) == Some(true)).min_by_key(rank) {
            self.mark_literal(lit);
        }
    }

    fn spread(&mut self) {
        loop {
            if let Some(node) = self.open_nodes.pop() {
                self.justify_node(node);
            } else if let Some(var) = self.open_variables.pop() {
                self.justify_variable(var);
            } else {
                return;
            }
        }
    }

    fn justify_variable(&mut self, var: Var) {
        let context = self.context;
        if let Some(node) = context.meanings[var].node {
            return self.mark_node(node);
        }
        let Some(formula) = context.formula(var) else { return };
        let value = context.value(Lit::positive(var)) == Some(true);
        let args = context.terms.args(formula);
        let parts = args.iter().filter_map(|&arg| context.known_literal(arg));
        match (context.terms.op(formula), value) {
            (Op::Or, true) | (Op::And, false) => {
                self.mark_one_true(parts.map(|part| part.signed(value)));
            }
            (Op::Ite, _) => self.justify_conditional(args),
            _ => parts.for_each(|part| self.mark_literal(part)),
        }
    }

    fn justify_node(&mut self, node: NodeId) {
        let Context { egraph, terms, .. } = self.context;
        egraph.args(node).iter().for_each(|&arg| self.mark_node(arg));
        if egraph.args(node).is_empty() {
            let term = egraph.term(node);
            if terms.sort(term) == SortId::BOOL {
                self.mark_term(term);
            } else if terms.op(term) == Op::Ite {
                self.justify_conditional(terms.args(term));
            }
        }
    }

    fn justify_conditional(&mut self, args: &[TermId]) {
        let value = self.context.known_literal(args[0]).and_then(|lit| self.context.value(lit));
        self.mark_term(args[0]);
        self.mark_term(if value == Some(true) { args[1] } else { args[2] });
    }

    fn mark_term(&mut self, term: TermId) {
        if let Some(lit) = self.context.known_literal(term) {
            self.mark_literal(lit);
        } else if let Some(node) = self.context.egraph.node_of(term) {
            self.mark_node(node);
        }
    }
}
