//! The state of the ground search, and what a theory or a strategy may do to it.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::egraph::{Egraph, NodeId};
use crate::answer::proof::Rule;
use crate::logic::{Signature, TermId, Terms};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::sat::cdcl::{ClauseRef, Lit, Propagator, Sat, Var};
use crate::search::Work;
use crate::stop::Stop;

/// What a propositional variable stands for.
#[derive(Clone, Copy, Default)]
pub(super) struct VariableMeaning {
    pub formula: Option<TermId>,
    pub node: Option<NodeId>,
    /// A bit for each theory that listens to it.
    pub listeners: u16,
}

pub struct Context {
    pub signature: Signature,
    pub terms: Terms,
    pub egraph: Egraph,
    pub sat: Sat,
    pub stop: Stop,
    /// The instantiation depth of each node: how many nested instances it took to make it.
    pub generations: IndexVec<NodeId, u32>,
    /// The generation of the nodes that are made now.
    pub generation: u32,
    pub(super) meanings: IndexVec<Var, VariableMeaning>,
    /// By term: the literal of each encoded formula.
    pub(super) literals: Vec<Option<Lit>>,
    /// The asserted clauses, each ended by [`Lit::FALSE`]. Relevancy starts from them.
    pub(super) assertions: Vec<Lit>,
    /// Terms that are relevant under every assignment.
    pub(super) always_relevant: Vec<NodeId>,
    pub(super) new_clauses: VecDeque<(Vec<Lit>, Origin)>,
    pub(super) conflict: Option<ClauseRef>,
    /// The theory that is being called.
    pub(super) caller: u8,
    work: Work,
}

impl Context {
    pub fn new(signature: Signature, terms: Terms, trace: Trace, stop: &Stop) -> Context {
        let truth = VariableMeaning { formula: Some(TermId::TRUE), ..VariableMeaning::default() };
        Context {
            egraph: Egraph::new(&terms),
            sat: Sat::new(trace),
            signature,
            terms,
            stop: stop.clone(),
            generations: IndexVec::from_vec(vec![0, 0]),
            generation: 0,
            meanings: IndexVec::from_vec(vec![truth]),
            literals: vec![Some(Lit::FALSE), Some(Lit::TRUE)],
            assertions: Vec::new(),
            always_relevant: Vec::new(),
            new_clauses: VecDeque::new(),
            conflict: None,
            caller: 0,
            work: 0,
        }
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.sat.value(lit)
    }

    /// The literal of a formula, if it has been encoded.
    pub fn known_literal(&self, formula: TermId) -> Option<Lit> {
        self.literals.get(formula.index()).copied().flatten()
    }

    /// The formula that a variable stands for.
    pub fn formula(&self, var: Var) -> Option<TermId> {
        self.meanings[var].formula
    }

    /// A new variable. One that stands for no formula cannot appear in a proof.
    pub fn fresh(&mut self, formula: Option<TermId>) -> Lit {
        self.work += 20;
        self.meanings.push(VariableMeaning { formula, ..VariableMeaning::default() });
        self.sat.fresh()
    }

    /// Subscribes the calling theory to the assignments of this variable.
    ///
    /// Call it while registering the atom, or on a variable that has just been made.
    pub fn listen(&mut self, lit: Lit) {
        self.meanings[lit.var()].listeners |= 1 << self.caller;
    }

    /// Adds a permanent clause that is valid in the calling theory.
    ///
    /// It may also constrain variables and constants that the theory has introduced, provided that
    /// every model of the assertions has values for them that satisfy all such clauses.
    pub fn lemma(&mut self, clause: &[Lit]) {
        self.derive(clause, Rule::TheoryLemma, &[]);
    }

    pub(super) fn derive(&mut self, clause: &[Lit], rule: Rule, premises: &[Origin]) {
        let origin = self.sat.trace.clause(clause, rule, premises);
        self.new_clauses.push_back((clause.to_vec(), origin));
    }

    /// Makes an open literal true. The calling theory must be able to explain it.
    pub fn imply(&mut self, lit: Lit) {
        self.sat.imply(lit, Propagator::Theory(self.caller));
    }

    /// Reports true literals that contradict each other in the calling theory.
    pub fn conflict(&mut self, literals: &[Lit]) {
        self.contradict(literals, Rule::TheoryLemma);
    }

    pub(super) fn contradict(&mut self, literals: &[Lit], rule: Rule) {
        if self.conflict.is_none() {
            let clause: Vec<Lit> = literals.iter().map(|&lit| !lit).collect();
            let origin = self.sat.trace.clause(&clause, rule, &[]);
            self.conflict = Some(self.sat.conflict(&clause, origin));
        }
    }

    /// Encodes a term, and makes it relevant under every assignment.
    pub fn keep_relevant(&mut self, term: TermId) -> NodeId {
        let node = self.node(term);
        self.always_relevant.push(node);
        node
    }

    pub fn charge(&mut self, work: Work) {
        self.work += work;
    }

    pub fn work(&self) -> Work {
        self.work + self.sat.work + self.egraph.work
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> u64 {
        self.sat.bytes() + 400 * self.egraph.node_count() as u64 + 100 * self.terms.count() as u64
    }
}
