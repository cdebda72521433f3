//! Arrays with extensionality and constant arrays, by instances of their axioms on demand.
//!
//! Read-over-write lemmas are added in both directions, until arrays that stores link agree wherever
//! they are read and not written. Everywhere else, linked arrays can then share one content: that of
//! a constant array among them, if there is one. Two constant arrays of different contents can be
//! linked only if the stores between them cover the whole index sort.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Needs, state};
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Theory};
use crate::logic::rewrite::{fresh_constant, pairwise_distinct};
use crate::logic::{Op, Signature, SortId, SortKind, TermId, TheoryOp};
use crate::sat::cdcl::Lit;
use crate::search::Work;

pub struct Arrays {
    /// The least number of values that each sort has, or `None` for infinitely many.
    least_counts: IndexVec<SortId, Option<u64>>,
    /// The stores and constant arrays that have been read, each with the index.
    read: FxHashSet<(TermId, TermId)>,
    /// The pairs of arrays that have an index at which they differ, if they do.
    has_extensionality: FxHashSet<[TermId; 2]>,
    /// For a finite sort, as many different constants as it surely has values.
    inhabitants: FxHashMap<SortId, Vec<TermId>>,
}

/// The relevant applications of the array operators.
#[derive(Default)]
pub struct Survey {
    pub selects: Vec<NodeId>,
    pub stores: Vec<NodeId>,
    pub constants: Vec<NodeId>,
    /// By class: the stores that are in it or write to it, and the constant arrays in it.
    neighbours: FxHashMap<NodeId, Vec<NodeId>>,
}

impl Survey {
    pub fn new(needs: &Needs, context: &Context) -> Survey {
        let (mut survey, egraph) = (Survey::default(), &context.egraph);
        for &node in &needs.nodes {
            let mut add_neighbour =
                |array| survey.neighbours.entry(egraph.root(array)).or_default().push(node);
            match context.terms.op(egraph.term(node)) {
                Op::Theory(TheoryOp::Select) => survey.selects.push(node),
                Op::Theory(TheoryOp::Store) => {
                    [node, egraph.args(node)[0]].into_iter().for_each(add_neighbour);
                    survey.stores.push(node);
                }
                Op::Theory(TheoryOp::ConstantArray) => {
                    add_neighbour(node);
                    survey.constants.push(node);
                }
                _ => {}
            }
        }
        survey
    }

    fn neighbours(&self, root: NodeId) -> &[NodeId] {
        self.neighbours.get(&root).map_or(&[], Vec::as_slice)
    }

    /// The classes that stores link to `sources`, each with the way that it was first reached.
    pub fn links<'a>(
        &self,
        sources: impl Iterator<Item = &'a NodeId>,
        context: &Context,
    ) -> FxHashMap<NodeId, Link> {
        let (egraph, mut links) = (&context.egraph, FxHashMap::default());
        for &source in sources {
            let mut open = VecDeque::from([Link { source, entry: source, exit: None }]);
            while let Some(link) = open.pop_front() {
                let root = egraph.root(link.entry);
                let Entry::Vacant(place) = links.entry(root) else { continue };
                place.insert(link);
                for &store in self.neighbours(root) {
                    if let [base, _, _] = *egraph.args(store) {
                        let (exit, entry) =
                            if egraph.root(store) == root { (store, base) } else { (base, store) };
                        open.push_back(Link { source, entry, exit: Some(exit) });
                    }
                }
            }
        }
        links
    }
}

/// How a class is reached from `source`: last by a store between `exit` and its own `entry`.
#[derive(Clone, Copy)]
pub struct Link {
    pub source: NodeId,
    entry: NodeId,
    exit: Option<NodeId>,
}

fn parts(array: TermId, context: &Context) -> Option<(SortId, SortId)> {
    match *context.signature.kind(context.terms.sort(array)) {
        SortKind::Array { index, element } => Some((index, element)),
        _ => None,
    }
}

fn select(array: TermId, index: TermId, context: &mut Context) -> TermId {
    let (_, element) = parts(array, context).expect("only arrays are read");
    context.terms.theory(TheoryOp::Select, &[array, index], element)
}

fn fresh_index(sort: SortId, context: &mut Context) -> TermId {
    fresh_constant(&mut context.signature, &mut context.terms, "index", sort)
}

impl Arrays {
    pub fn new(signature: &Signature) -> Arrays {
        let (read, has_extensionality, inhabitants) = Default::default();
        Arrays {
            least_counts: signature.cardinalities(|_| Some(1)),
            read,
            has_extensionality,
            inhabitants,
        }
    }

    /// States what a store or a constant array holds at `index`, and says whether that is new.
    fn state_read(&mut self, array: TermId, index: TermId, context: &mut Context) -> bool {
        if !self.read.insert((array, index)) {
            return false;
        }
        let content = select(array, index, context);
        let clause = match context.terms.owned_args(array)[..] {
            [base, place, _] if place != index => {
                let before = select(base, index, context);
                vec![context.terms.equal(place, index), context.terms.equal(content, before)]
            }
            [.., held] => vec![context.terms.equal(content, held)],
            [] => unreachable!("the array has arguments"),
        };
        state(&clause, context);
        true
    }

    /// Propagates every read over every store that it can reach. Says whether nothing was new.
    fn read_over_write(&mut self, survey: &Survey, context: &mut Context) -> bool {
        let mut is_closed = true;
        for &store in &survey.stores {
            let store = context.egraph.term(store);
            is_closed &= !self.state_read(store, context.terms.args(store)[1], context);
        }

        // Walk from each read over the stores that do not write to its index. A lemma is needed
        // where the two sides of a store do not yet have reads of one class there.
        let egraph = &context.egraph;
        let place = |&select: &NodeId| [0, 1].map(|i| egraph.root(egraph.args(select)[i]));
        let contents: FxHashMap<_, _> =
            survey.selects.iter().map(|s| (place(s), egraph.root(*s))).collect();
        let mut open: Vec<_> =
            survey.selects.iter().rev().map(|s| (place(s)[0], egraph.args(*s)[1])).collect();
        let (mut visited, mut crossed) = (FxHashSet::default(), FxHashSet::default());
        while let Some((array, index)) = open.pop() {
            let at = context.egraph.root(index);
            if !visited.insert([array, at]) || context.stop.is_raised() {
                continue;
            }
            for &neighbour in survey.neighbours(array) {
                context.charge(8);
                let egraph = &context.egraph;
                let (args, own) = (egraph.args(neighbour), egraph.root(neighbour));
                let content = |array| contents.get(&[array, at]).copied();
                let expected = match *args {
                    [_, written, _] if egraph.root(written) == at => continue,
                    [base, _, _] => {
                        open.extend([own, egraph.root(base)].map(|array| (array, index)));
                        content(egraph.root(base))
                    }
                    _ => Some(egraph.root(args[0])),
                };
                if (expected.is_none() || content(own) != expected)
                    && crossed.insert((neighbour, at))
                {
                    is_closed &=
                        !self.state_read(egraph.term(neighbour), egraph.term(index), context);
                }
            }
        }
        is_closed
    }

    /// Gives each pair of arrays that must differ an index at which they do.
    ///
    /// The index is a new constant for just that pair, so any model can give it such a value.
    fn extensionality(&mut self, needs: &Needs, context: &mut Context) -> bool {
        let egraph = &context.egraph;
        let is_array = |node| parts(egraph.term(node), context).is_some();
        let mut pairs: Vec<[NodeId; 2]> =
            needs.apart.iter().copied().filter(|pair| is_array(pair[0])).collect();
        // Congruence takes arrays of different classes for different, where one operator has both.
        let mut looked_up: FxHashMap<_, Vec<NodeId>> = FxHashMap::default();
        for &(array, user) in needs.lookups.iter().filter(|(array, _)| is_array(*array)) {
            let looked_up = looked_up
                .entry((egraph.label(user), context.terms.sort(egraph.term(array))))
                .or_default();
            if looked_up.iter().all(|&earlier| egraph.root(earlier) != egraph.root(array)) {
                pairs.extend(looked_up.iter().map(|&earlier| [earlier, array]));
                looked_up.push(array);
            }
        }
        let mut is_closed = true;
        for pair in pairs {
            context.charge(5);
            let [one, other] = pair.map(|node| context.egraph.term(node));
            if self.has_extensionality.insert([one.min(other), one.max(other)]) {
                let index = fresh_index(parts(one, context).expect("an array").0, context);
                let [left, right] = [one, other].map(|array| select(array, index, context));
                let (same, agree) =
                    (context.terms.equal(one, other), context.terms.equal(left, right));
                state(&[same, context.terms.not(agree)], context);
                is_closed = false;
            }
        }
        is_closed
    }

    /// Deals with constant arrays of different contents that stores link.
    fn reconcile_constants(&mut self, survey: &Survey, needs: &Needs, context: &mut Context) {
        let links = survey.links(survey.constants.iter(), context);
        for &constant in &survey.constants {
            let egraph = &mut context.egraph;
            let source = links[&egraph.root(constant)].source;
            let contents = [source, constant].map(|array| egraph.args(array)[0]);
            if egraph.root(contents[0]) == egraph.root(contents[1]) {
                continue;
            }
            // Follow the chain of stores back to the other constant array.
            let (mut because, mut stores, mut next) = (Vec::new(), 0, Some(constant));
            while let Some(node) = next {
                let link = links[&egraph.root(node)];
                egraph.explain_equal(node, link.entry, &mut because);
                next = link.exit;
                stores += u64::from(next.is_some());
            }
            let [one, other, array] =
                [contents[0], contents[1], constant].map(|node| egraph.term(node));
            let (index, _) = parts(array, context).expect("an array");
            match self.least_counts[index].filter(|&count| count <= stores) {
                Some(count) => self.read_everywhere(array, index, count, needs, context),
                None => {
                    // The stores are too few to cover the index sort, so the two agree somewhere.
                    let clause: Vec<Lit> = because.iter().map(|&lit| !lit).collect();
                    let equation = context.equation(one, other);
                    context.lemma(&[&clause[..], &[equation]].concat());
                }
            }
        }
    }

    /// Reads `array` at `count` different indices, and at every index that has a relevant term.
    ///
    /// The sort has at least `count` values in every model, so new constants may be said to differ.
    fn read_everywhere(
        &mut self,
        array: TermId,
        sort: SortId,
        count: u64,
        needs: &Needs,
        context: &mut Context,
    ) {
        let inhabitants = self.inhabitants.entry(sort).or_insert_with(|| {
            let constants: Vec<TermId> = (0..count).map(|_| fresh_index(sort, context)).collect();
            state(&[pairwise_distinct(&mut context.terms, &constants)], context);
            constants
        });
        let mut classes = FxHashSet::default();
        let nodes = needs.nodes.iter().filter(|&&node| classes.insert(context.egraph.root(node)));
        let terms = nodes
            .map(|&node| context.egraph.term(node))
            .filter(|&term| context.terms.sort(term) == sort);
        for index in terms.chain(inhabitants.iter().copied()).collect::<Vec<_>>() {
            self.state_read(array, index, context);
        }
    }
}

impl Theory for Arrays {
    fn final_check(&mut self, context: &mut Context) {
        let needs = Needs::of(context);
        let survey = Survey::new(&needs, context);
        context.charge((needs.nodes.len() + 10 * survey.selects.len()) as Work);
        // Each phase relies on the earlier ones having added nothing.
        if !self.read_over_write(&survey, context) {
            return;
        }
        if !self.extensionality(&needs, context) {
            return;
        }
        self.reconcile_constants(&survey, &needs, context);
    }
}
