//! Cardinality as a theory (Reynolds, 2013): no domain has more classes than its bound.
//!
//! The literals `|S| ≤ k` are decided first and smallest first, under a bound on their sum, so that
//! no domain grows for ever while another stays small. A sweep over the terms, oldest first, then
//! keeps a clique of classes that are known to differ. It tries to merge each other class into one
//! of them, and where none will do, the clique grows or refutes the bound.
//!
//! The bounds mean nothing to the problem, and a refutation never rests on them: making all the
//! literals that this theory introduces false satisfies each of its lemmas.

mod regions;

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Theory, Turn};
use crate::logic::TermId;
use crate::preprocess::domains::{DomainId, Domains};
use crate::sat::cdcl::Lit;
use crate::search::Work;

/// A domain whose size is bounded.
#[derive(Default)]
struct Bounded {
    /// The literals `|S| ≤ 1`, `|S| ≤ 2` and so on.
    at_most: Vec<Lit>,
    /// The least `k` for which `|S| ≤ k` is not false.
    size: usize,
    clique: Vec<NodeId>,
    equations: Vec<NodeId>,
    /// The number of equations and the size when its regions were last searched.
    searched: (usize, usize),
}

struct Member {
    node: NodeId,
    domain: usize,
    /// The node of the clique with which it last shared a class.
    partner: NodeId,
}

/// How far the work has got on the current branch.
#[derive(Clone, Copy, Default)]
struct Position {
    /// The domains whose bounds are decided.
    bounded: usize,
    /// The members swept by each [`Turn`]. The first sweep takes only domains of one element.
    swept: [usize; 2],
    growths: usize,
    is_within_total: bool,
}

pub struct Cardinality {
    domains: Rc<Domains>,
    place: IndexVec<DomainId, Option<usize>>,
    bounded: Vec<Bounded>,
    /// The literal that allows all domains together this many elements beyond their first.
    /// The number doubles: refuting one that is only just too small is hard, and gains little.
    total: (Lit, usize),
    members: Vec<Member>,
    /// The literal that says of a list of nodes that they are all the elements of their domain.
    exhaustive: FxHashMap<Vec<NodeId>, Lit>,
    /// The domains whose cliques have grown, in order.
    growths: Vec<usize>,
    position: Position,
    saved: Vec<Position>,
}

impl Cardinality {
    pub fn new(
        domains: Rc<Domains>,
        is_bounded: impl Fn(DomainId) -> bool,
        context: &mut Context,
    ) -> Self {
        let mut bounded = Vec::new();
        let mut add = || {
            bounded.push(Bounded::default());
            bounded.len() - 1
        };
        let place =
            domains.sorts.indices().map(|domain| is_bounded(domain).then(&mut add)).collect();
        Cardinality {
            domains,
            place,
            bounded,
            total: (context.fresh(None), 0),
            members: Vec::new(),
            exhaustive: FxHashMap::default(),
            growths: Vec::new(),
            position: Position::default(),
            saved: Vec::new(),
        }
    }

    /// The next bound to decide: that on the sum, and then the least possible one of each domain.
    fn next_bound(&mut self, context: &mut Context) -> Option<Lit> {
        if context.value(self.total.0) == Some(false) {
            self.total = (context.fresh(None), 2 * self.total.1 + 1);
        }
        if context.value(self.total.0).is_none() {
            return Some(self.total.0);
        }
        while let Some(domain) = self.bounded.get_mut(self.position.bounded) {
            let is_refuted = |&&lit: &&Lit| context.value(lit) == Some(false);
            domain.size = 1 + domain.at_most.iter().take_while(is_refuted).count();
            if domain.size > domain.at_most.len() {
                let looser = context.fresh(None);
                if let Some(&tighter) = domain.at_most.last() {
                    context.lemma(&[!tighter, looser]);
                }
                domain.at_most.push(looser);
            }
            let bound = domain.at_most[domain.size - 1];
            if context.value(bound).is_none() {
                return Some(bound);
            }
            self.position.bounded += 1;
        }
        None
    }

    /// Whether the bounds keep to their total. If not, a lemma says so.
    fn check_total(&mut self, context: &mut Context) -> bool {
        context.charge(self.bounded.len() as Work);
        let grown = self.bounded.iter().filter(|domain| domain.size > 1);
        let is_within = grown.clone().map(|domain| domain.size - 1).sum::<usize>() <= self.total.1;
        if !is_within {
            let refuted = grown.map(|domain| domain.at_most[domain.size - 2]);
            context.lemma(&refuted.chain([!self.total.0]).collect::<Vec<_>>());
        }
        is_within
    }

    /// Whether no region of a changed disequality graph shows a clique above its bound.
    fn check_regions(&mut self, context: &mut Context) -> bool {
        for index in 0..self.bounded.len() {
            let Bounded { equations, size, searched, .. } = &mut self.bounded[index];
            if *size == 1 || std::mem::replace(searched, (equations.len(), *size)) == *searched {
                continue;
            }
            context.charge(4 * equations.len() as Work);
            let egraph = &context.egraph;
            let false_ones = equations.iter().filter(|&&node| egraph.root(node) == NodeId::FALSE);
            let edges = false_ones.map(|&equation| egraph.sides(equation));
            if let Some(mut clique) = regions::find_clique(edges, *size + 1) {
                let oldest = |root: &mut NodeId| *root = egraph.class(*root).min().unwrap_or(*root);
                clique.iter_mut().for_each(oldest);
                clique.sort_unstable();
                let last = clique.pop().expect("the clique exceeds the bound");
                self.state_totality(index, &clique, last, context);
                return false;
            }
        }
        true
    }

    /// Sweeps on, until a decision is needed or a lemma has been made.
    fn sweep(&mut self, turn: Turn, context: &mut Context) -> Option<Lit> {
        while let Some(member) = self.members.get_mut(self.position.swept[turn as usize]) {
            let (node, index) = (member.node, member.domain);
            let Bounded { clique, size, .. } = &mut self.bounded[index];
            context.charge(1 + clique.len() as Work / 2);
            let egraph = &context.egraph;
            let is_with = |one, other| egraph.root(one) == egraph.root(other);
            if let Some(&partner) = clique.iter().find(|&&other| is_with(other, node)) {
                member.partner = partner;
            } else if turn == Turn::Calm || *size == 1 {
                let mut open = clique.iter().filter(|&&other| !egraph.are_distinct(other, node));
                if clique.len() == *size && open.clone().nth(1).is_none() {
                    let clique = clique.clone();
                    self.state_totality(index, &clique, node, context);
                    return None;
                }
                let familiar = open.clone().find(|&&other| is_with(other, member.partner));
                if let Some(&partner) = familiar.or_else(|| open.next()) {
                    let (one, other) = (egraph.term(node), egraph.term(partner));
                    context.charge(4 * clique.len() as Work);
                    return Some(context.equation(one, other));
                }
                clique.push(node);
                self.growths.push(index);
                self.position.growths += 1;
            }
            self.position.swept[turn as usize] += 1;
        }
        None
    }

    /// States that where `clique` is as large as its domain may be, `node` equals one of it.
    fn state_totality(
        &mut self,
        domain: usize,
        clique: &[NodeId],
        node: NodeId,
        context: &mut Context,
    ) {
        let equation = |context: &mut Context, one, other| {
            context.equation(context.egraph.term(one), context.egraph.term(other))
        };
        let bound = self.bounded[domain].at_most[clique.len() - 1];
        let exhaustive = match self.exhaustive.get(clique) {
            Some(&known) => known,
            None if clique.len() == 1 => bound,
            None => {
                let mut failures = vec![!bound];
                for (index, &one) in clique.iter().enumerate() {
                    failures
                        .extend(clique[..index].iter().map(|&other| equation(context, one, other)));
                }
                let exhaustive = context.fresh(None);
                failures.iter().for_each(|&failure| context.lemma(&[!exhaustive, !failure]));
                failures.push(exhaustive);
                context.lemma(&failures);
                self.exhaustive.insert(clique.to_vec(), exhaustive);
                exhaustive
            }
        };
        let mut choices: Vec<Lit> =
            clique.iter().map(|&other| equation(context, node, other)).collect();
        choices.push(!exhaustive);
        context.lemma(&choices);
    }
}

impl Theory for Cardinality {
    fn register(&mut self, term: TermId, context: &mut Context) {
        let node = context.node(term);
        let is_equation = context.egraph.is_equation(node);
        let subject = if is_equation { context.terms.args(term)[0] } else { term };
        match self.place[self.domains.of(&context.terms, subject)] {
            Some(domain) if is_equation => self.bounded[domain].equations.push(node),
            Some(domain) => self.members.push(Member { node, domain, partner: node }),
            None => {}
        }
    }

    fn decide(&mut self, turn: Turn, context: &mut Context) -> Option<Lit> {
        if !self.position.is_within_total {
            if let Some(bound) = self.next_bound(context) {
                return Some(bound);
            }
            if !self.check_total(context) || !self.check_regions(context) {
                return None;
            }
            self.position.is_within_total = true;
        }
        self.sweep(turn, context)
    }

    fn push_level(&mut self) {
        self.saved.push(self.position);
    }

    fn backtrack(&mut self, level: usize) {
        self.position = self.saved[level];
        self.saved.truncate(level);
        for domain in self.growths.drain(self.position.growths..) {
            self.bounded[domain].clique.pop();
        }
    }
}
