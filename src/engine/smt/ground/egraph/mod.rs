//! Congruence closure that can backtrack and explain.
//!
//! Atoms are nodes too, equations included, and an assigned atom joins the class of true or of
//! false. One mechanism thus propagates predicates, equalities and disequalities, and the only
//! conflict is that true meets false.
//!
//! Nodes are never removed. One that is entered in the table of signatures above level 0 leaves it
//! on backtracking, and is entered again by the next [`Egraph::close`].

mod explain;
#[cfg(test)]
mod invariants;
mod signatures;

use hashbrown::HashTable;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use self::explain::{Cause, ProofForest};
use crate::logic::{Op, SortId, TermId, Terms};
use crate::sat::cdcl::Lit;
use crate::search::Work;

define_index_type! {
    /// A ground term in an [`Egraph`].
    pub struct NodeId = u32;
}

define_index_type! {
    /// An operator at particular sorts and with a particular number of arguments.
    pub struct Label = u32;
}

impl NodeId {
    /// The truth values are always the roots of their classes.
    pub const FALSE: NodeId = NodeId::from_raw_unchecked(0);
    pub const TRUE: NodeId = NodeId::from_raw_unchecked(1);

    pub fn truth(value: bool) -> NodeId {
        if value { NodeId::TRUE } else { NodeId::FALSE }
    }

    pub fn is_truth(self) -> bool {
        self <= NodeId::TRUE
    }
}

/// A `distinct` of more terms than this takes no part in congruence, because each merge of one of
/// them would hash them all again. Its theory decides it from their classes alone.
pub const HUGE_DISTINCT: usize = 1000;

struct ENode {
    term: TermId,
    label: Label,
    first_argument: u32,
    arity: u32,
    /// The next member of its class, in a ring.
    next: NodeId,
    /// At a root, the number of members.
    size: u32,
    literal: Option<Lit>,
    /// The hash of its signature, while it stands for that signature in the table.
    hash: u32,
    in_table: bool,
    is_equation: bool,
}

enum UndoRecord {
    Entered(NodeId),
    /// `parents` is how many the root had before, and `moved` how long [`Egraph::moved`] was.
    Merged {
        absorbed: NodeId,
        edge: [NodeId; 2],
        parents: u32,
        moved: u32,
    },
}

/// Two classes have become one.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub root: NodeId,
    /// The root of the other class until then.
    pub absorbed: NodeId,
}

pub struct Egraph {
    pub work: Work,
    /// Literals that the closure has found true. The owner empties this list and the next.
    pub implied: Vec<Lit>,
    /// The merges of classes that are not truth values or atoms.
    pub merges: Vec<Merge>,
    nodes: IndexVec<NodeId, ENode>,
    roots: IndexVec<NodeId, NodeId>,
    arguments: Vec<NodeId>,
    /// At a root, at least the nodes in the table that have an argument in its class.
    parents: IndexVec<NodeId, Vec<NodeId>>,
    node_of: Vec<Option<NodeId>>,
    labels: FxHashMap<(Op, SortId, SortId, usize), Label>,
    table: HashTable<NodeId>,
    forest: ProofForest,
    /// The applications that the next [`Egraph::close`] enters in the table.
    unhashed: Vec<NodeId>,
    /// The merges that are yet to be made.
    pending: Vec<(NodeId, NodeId, Cause)>,
    changes: Vec<UndoRecord>,
    /// The nodes whose signatures the merges in `changes` altered.
    moved: Vec<NodeId>,
    level_starts: Vec<usize>,
}

impl Egraph {
    pub fn new(terms: &Terms) -> Egraph {
        let mut egraph = Egraph {
            work: 0,
            implied: Vec::new(),
            merges: Vec::new(),
            nodes: IndexVec::new(),
            roots: IndexVec::new(),
            arguments: Vec::new(),
            parents: IndexVec::new(),
            node_of: Vec::new(),
            labels: FxHashMap::default(),
            table: HashTable::new(),
            forest: ProofForest::default(),
            unhashed: Vec::new(),
            pending: Vec::new(),
            changes: Vec::new(),
            moved: Vec::new(),
            level_starts: Vec::new(),
        };
        egraph.add(terms, TermId::FALSE, &[], Some(Lit::FALSE));
        egraph.add(terms, TermId::TRUE, &[], Some(Lit::TRUE));
        egraph
    }

    /// The label of the operator at the top of `term`, which need not be ground.
    pub fn label_for(&mut self, terms: &Terms, term: TermId) -> Label {
        let operand = terms.args(term).first().map_or(SortId::BOOL, |&arg| terms.sort(arg));
        let fresh = Label::new(self.labels.len());
        let key = (terms.op(term), terms.sort(term), operand, terms.args(term).len());
        *self.labels.entry(key).or_insert(fresh)
    }

    /// Adds a node for `term`. Without `args` it is opaque. A formula comes with its literal.
    pub fn add(
        &mut self,
        terms: &Terms,
        term: TermId,
        args: &[NodeId],
        literal: Option<Lit>,
    ) -> NodeId {
        let (id, label) = (self.nodes.next_idx(), self.label_for(terms, term));
        self.nodes.push(ENode {
            term,
            label,
            first_argument: self.arguments.len() as u32,
            arity: args.len() as u32,
            next: id,
            size: 1,
            literal,
            hash: 0,
            in_table: false,
            is_equation: terms.op(term) == Op::Equal && !args.is_empty(),
        });
        self.arguments.extend_from_slice(args);
        self.roots.push(id);
        self.parents.push(Vec::new());
        self.forest.add_node();
        self.node_of.resize(self.node_of.len().max(term.index() + 1), None);
        self.node_of[term.index()] = Some(id);
        let is_huge = args.len() > HUGE_DISTINCT && terms.op(term) == Op::Distinct;
        if !args.is_empty() && !is_huge {
            self.unhashed.push(id);
        }
        id
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn node_of(&self, term: TermId) -> Option<NodeId> {
        self.node_of.get(term.index()).copied().flatten()
    }

    pub fn term(&self, node: NodeId) -> TermId {
        self.nodes[node].term
    }

    pub fn label(&self, node: NodeId) -> Label {
        self.nodes[node].label
    }

    pub fn literal(&self, node: NodeId) -> Option<Lit> {
        self.nodes[node].literal
    }

    pub fn is_equation(&self, node: NodeId) -> bool {
        self.nodes[node].is_equation
    }

    #[inline]
    pub fn args(&self, node: NodeId) -> &[NodeId] {
        let node = &self.nodes[node];
        &self.arguments[node.first_argument as usize..][..node.arity as usize]
    }

    #[inline]
    pub fn root(&self, node: NodeId) -> NodeId {
        self.roots[node]
    }

    /// The members of the class of `node`.
    pub fn class(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let after = move |&member: &NodeId| Some(self.nodes[member].next).filter(|&n| n != node);
        std::iter::successors(Some(node), after)
    }

    /// The roots of the two sides of an equation.
    #[inline]
    pub fn sides(&self, equation: NodeId) -> [NodeId; 2] {
        let args = self.args(equation);
        [self.roots[args[0]], self.roots[args[1]]]
    }

    /// Notes that `lit`, the literal of `atom` or its negation, is true.
    pub fn assert(&mut self, atom: NodeId, lit: Lit) {
        let cause = Cause::Literal(lit);
        self.pending.push((atom, NodeId::truth(lit.is_positive()), cause));
        if lit.is_positive() && self.nodes[atom].is_equation {
            self.pending.push((self.args(atom)[0], self.args(atom)[1], cause));
        }
    }

    pub fn is_closed(&self) -> bool {
        self.pending.is_empty() && self.unhashed.is_empty()
    }

    /// Draws all consequences. On a conflict, returns true literals that contradict each other.
    pub fn close(&mut self) -> Result<(), Vec<Lit>> {
        self.enter_unhashed();
        self.merge_pending()
    }

    fn enter_unhashed(&mut self) {
        while let Some(node) = self.unhashed.pop() {
            if self.enter(node) {
                for index in 0..self.args(node).len() {
                    let root = self.roots[self.args(node)[index]];
                    self.parents[root].push(node);
                }
            }
            self.changes.push(UndoRecord::Entered(node));
        }
    }

    /// Each merge may schedule more, so the list grows while it is read.
    fn merge_pending(&mut self) -> Result<(), Vec<Lit>> {
        let mut next = 0;
        while let Some(&(left, right, cause)) = self.pending.get(next) {
            next += 1;
            let (left_root, right_root) = (self.roots[left], self.roots[right]);
            if left_root == right_root {
                continue;
            }
            if left_root.is_truth() && right_root.is_truth() {
                self.pending.clear();
                return Err(self.explain_conflict(left, right, cause));
            }
            // The smaller class moves, but a truth value always stays the root.
            let weight = |root: NodeId| {
                (root.is_truth(), self.nodes[root].size as usize + self.parents[root].len())
            };
            if weight(left_root) <= weight(right_root) {
                self.merge(left, right, cause);
            } else {
                self.merge(right, left, cause);
            }
        }
        self.pending.clear();
        Ok(())
    }

    /// Moves the class of `from` into that of `into`.
    fn merge(&mut self, from: NodeId, into: NodeId, cause: Cause) {
        let (absorbed, root) = (self.roots[from], self.roots[into]);
        debug_assert!(absorbed != root && !absorbed.is_truth());

        // The signatures of the parents are about to change, so they leave the table.
        let parents = std::mem::take(&mut self.parents[absorbed]);
        self.work += 8 + 2 * Work::from(self.nodes[absorbed].size) + parents.len() as Work;
        let first_moved = self.moved.len();
        for &parent in &parents {
            if self.leave(parent) {
                self.moved.push(parent);
            }
        }
        self.parents[absorbed] = parents;
        self.changes.push(UndoRecord::Merged {
            absorbed,
            edge: [from, into],
            parents: self.parents[root].len() as u32,
            moved: first_moved as u32,
        });
        self.forest.link(from, into, cause);

        // The owner hears of atoms that gain a truth value, and of terms that become equal.
        if root.is_truth() {
            let mut implied = std::mem::take(&mut self.implied);
            let literals = self.class(absorbed).filter_map(|member| self.nodes[member].literal);
            implied.extend(literals.map(|lit| lit.signed(root == NodeId::TRUE)));
            self.implied = implied;
        } else if self.nodes[root].literal.is_none() {
            self.merges.push(Merge { root, absorbed });
        }

        // The classes join, and the parents come back under their new signatures.
        self.set_root(absorbed, root);
        self.splice(absorbed, root);
        self.nodes[root].size += self.nodes[absorbed].size;
        for index in first_moved..self.moved.len() {
            let parent = self.moved[index];
            if self.enter(parent) {
                self.parents[root].push(parent);
            }
        }
    }

    fn set_root(&mut self, ring: NodeId, root: NodeId) {
        let mut member = ring;
        loop {
            self.roots[member] = root;
            member = self.nodes[member].next;
            if member == ring {
                return;
            }
        }
    }

    /// Joins two rings, or parts them again.
    fn splice(&mut self, one: NodeId, other: NodeId) {
        let after_one = self.nodes[one].next;
        self.nodes[one].next = std::mem::replace(&mut self.nodes[other].next, after_one);
    }

    pub fn push_level(&mut self) {
        debug_assert!(self.is_closed());
        self.level_starts.push(self.changes.len());
    }

    /// Undoes the levels above `level`, of which there is at least one.
    pub fn backtrack(&mut self, level: usize) {
        while self.changes.len() > self.level_starts[level] {
            let change = self.changes.pop().expect("the loop's condition");
            self.undo(change);
        }
        self.level_starts.truncate(level);
        self.pending.clear();
        self.implied.clear();
        self.merges.clear();
    }

    fn undo(&mut self, change: UndoRecord) {
        match change {
            UndoRecord::Entered(node) => {
                if self.leave(node) {
                    for index in 0..self.args(node).len() {
                        let root = self.roots[self.args(node)[index]];
                        self.parents[root].pop();
                    }
                }
                self.unhashed.push(node);
            }
            UndoRecord::Merged { absorbed, edge, parents, moved } => {
                let (root, moved) = (self.roots[absorbed], moved as usize..self.moved.len());
                self.work += 4 + 6 * moved.len() as Work;
                for index in moved.clone() {
                    self.leave(self.moved[index]);
                }
                self.parents[root].truncate(parents as usize);
                self.nodes[root].size -= self.nodes[absorbed].size;
                self.splice(absorbed, root);
                self.set_root(absorbed, absorbed);
                self.forest.cut(edge);
                for index in moved.clone() {
                    let parent = self.moved[index];
                    self.insert(parent, self.hash(parent));
                }
                self.moved.truncate(moved.start);
            }
        }
    }
}
