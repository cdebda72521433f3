//! Turns ground formulas into literals and clauses, and ground terms into nodes.
//!
//! This is Tseitin's encoding: each connective gets a variable. A proof reads that variable as the
//! formula itself, so the clauses that define it are tautologies.

use smallvec::SmallVec;

use super::Context;
use super::egraph::NodeId;
use crate::answer::proof::Rule;
use crate::logic::rewrite::pairwise_distinct;
use crate::logic::{Op, SortId, TermId, descend};
use crate::sat::cdcl::Lit;
use crate::sat::cdcl::trace::Origin;

/// The most arguments of a `distinct` whose pairs are spelled out.
const WIDEST_DISTINCT: usize = 48;

impl Context {
    /// Asserts a closed formula without quantifiers, which follows by `rule` from `premise`.
    pub fn assert(&mut self, formula: TermId, rule: Rule, premise: Origin) {
        let disjuncts = match self.terms.op(formula) {
            Op::Or => self.terms.owned_args(formula),
            _ => SmallVec::from_slice(&[formula]),
        };
        let clause: SmallVec<[Lit; 8]> = disjuncts.iter().map(|&part| self.literal(part)).collect();
        self.assertions.extend(clause.iter().filter(|&&lit| lit != Lit::FALSE));
        self.assertions.push(Lit::FALSE);
        self.derive(&clause, rule, &[premise]);
    }

    /// The literal of a ground formula, which is encoded if it is new.
    pub fn literal(&mut self, formula: TermId) -> Lit {
        if let Some(lit) = self.known_literal(formula) {
            return lit;
        }
        let lit = descend(|| self.encode(formula));
        self.literals.resize(self.literals.len().max(formula.index() + 1), None);
        self.literals[formula.index()] = Some(lit);
        lit
    }

    /// The literal that says that two ground terms are equal.
    pub fn equation(&mut self, left: TermId, right: TermId) -> Lit {
        let equation = self.terms.equal(left.min(right), left.max(right));
        self.literal(equation)
    }

    /// The node of a ground term, which is encoded if it is new.
    pub fn node(&mut self, term: TermId) -> NodeId {
        if let Some(node) = self.egraph.node_of(term) {
            return node;
        }
        descend(|| match self.terms.op(term) {
            _ if self.terms.sort(term) == SortId::BOOL => self.formula_as_argument(term),
            Op::Ite => self.conditional(term),
            _ => self.application(term, false),
        })
    }

    /// Whether a `distinct` is encoded as the conjunction of its pairs.
    pub fn is_spelled_out(&self, distinct: TermId) -> bool {
        self.terms.args(distinct).len() <= WIDEST_DISTINCT
    }

    fn encode(&mut self, formula: TermId) -> Lit {
        debug_assert!(self.terms.is_ground(formula) && self.terms.sort(formula) == SortId::BOOL);
        let args = self.terms.owned_args(formula);
        match self.terms.op(formula) {
            Op::Not => !self.literal(args[0]),
            Op::And => self.junction(formula, &args, false),
            Op::Or => self.junction(formula, &args, true),
            Op::Ite => {
                let [condition, then, otherwise] = [0, 1, 2].map(|i| self.literal(args[i]));
                self.choice(formula, condition, then, otherwise)
            }
            Op::Equal if args[0] == args[1] => Lit::TRUE,
            Op::Equal if args[0] > args[1] => self.equation(args[0], args[1]),
            Op::Equal if self.terms.sort(args[0]) == SortId::BOOL => {
                let [left, right] = [0, 1].map(|i| self.literal(args[i]));
                self.choice(formula, left, right, !right)
            }
            Op::Distinct if self.is_spelled_out(formula) => {
                let pairs = pairwise_distinct(&mut self.terms, &args);
                self.literal(pairs)
            }
            _ => {
                let atom = self.application(formula, true);
                self.egraph.literal(atom).expect("an atom has a literal")
            }
        }
    }

    fn tautology(&mut self, clause: &[Lit]) {
        self.derive(clause, Rule::Tautology, &[]);
    }

    /// A disjunction, or by duality a conjunction.
    fn junction(&mut self, formula: TermId, args: &[TermId], is_or: bool) -> Lit {
        let mut clause: Vec<Lit> =
            args.iter().map(|&arg| self.literal(arg).signed(is_or)).collect();
        let gate = self.fresh(Some(formula));
        for &part in &clause {
            self.tautology(&[gate.signed(is_or), !part]);
        }
        clause.push(!gate.signed(is_or));
        self.tautology(&clause);
        gate
    }

    fn choice(&mut self, formula: TermId, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let gate = self.fresh(Some(formula));
        for (case, branch) in [(condition, then), (!condition, otherwise)] {
            self.tautology(&[!case, !branch, gate]);
            self.tautology(&[!case, branch, !gate]);
        }
        gate
    }

    fn add_node(&mut self, term: TermId, args: &[NodeId], is_formula: bool) -> NodeId {
        self.charge(40);
        let literal = is_formula.then(|| self.fresh(Some(term)));
        let node = self.egraph.add(&self.terms, term, args, literal);
        self.generations.push(self.generation);
        if let Some(lit) = literal {
            self.meanings[lit.var()].node = Some(node);
        }
        node
    }

    fn application(&mut self, term: TermId, is_atom: bool) -> NodeId {
        let args = self.terms.owned_args(term);
        let args: SmallVec<[NodeId; 8]> = args.iter().map(|&arg| self.node(arg)).collect();
        self.add_node(term, &args, is_atom)
    }

    /// An atom is its own node. Any other formula gets an opaque one, tied to its literal.
    fn formula_as_argument(&mut self, formula: TermId) -> NodeId {
        let lit = self.literal(formula);
        self.egraph.node_of(formula).unwrap_or_else(|| {
            let node = self.add_node(formula, &[], true);
            let proxy = self.egraph.literal(node).expect("a formula has a literal");
            self.tautology(&[!proxy, lit]);
            self.tautology(&[proxy, !lit]);
            node
        })
    }

    fn conditional(&mut self, term: TermId) -> NodeId {
        let args = self.terms.owned_args(term);
        let condition = self.literal(args[0]);
        self.node(args[1]);
        self.node(args[2]);
        let node = self.add_node(term, &[], false);
        for (case, branch) in [(condition, args[1]), (!condition, args[2])] {
            let equation = self.equation(term, branch);
            self.tautology(&[!case, equation]);
        }
        node
    }
}
