//! What codatatypes need beyond the theory of datatypes (Reynolds and Blanchette, 2015).
//!
//! Their values may be cyclic, and two that unfold alike are equal. A final check merges the classes
//! whose constructor terms are bisimilar. A recursive codatatype is infinite unless it has just one
//! value, as the streams over a sort of one element have. Its classes are then merged as well.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::datatypes::constructor;
use super::{Needs, state};
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Theory};
use crate::logic::bisimulation::{State, representatives};
use crate::logic::rewrite::{equation, fresh_constant};
use crate::logic::{Signature, SortId, TermId, TheoryOp};
use crate::search::Work;

pub struct Codatatypes {
    /// The recursive codatatypes that have one value if each of these uninterpreted sorts has.
    singletons: BTreeMap<SortId, Vec<SortId>>,
    /// For an uninterpreted sort, the formula that it has several elements.
    is_plural: FxHashMap<SortId, TermId>,
    /// The equations between terms of such codatatypes for which the lemma has been stated.
    stated: FxHashSet<TermId>,
}

/// A constructor term of each class of a codatatype that has one, by its root.
type ConstructorTerms = BTreeMap<NodeId, NodeId>;

impl Codatatypes {
    pub fn new(signature: &Signature) -> Codatatypes {
        let recursive = signature.codatatypes.iter().filter(|&&sort| signature.is_recursive(sort));
        let singletons =
            recursive.filter_map(|&sort| Some((sort, signature.singleton_if(sort)?))).collect();
        Codatatypes { singletons, is_plural: FxHashMap::default(), stated: FxHashSet::default() }
    }

    /// States that the classes of a sort are equal, unless something gives it several values.
    fn merge_singletons(&mut self, context: &mut Context) {
        let mut firsts = FxHashMap::default();
        for node in Needs::of(context).nodes {
            let term = context.egraph.term(node);
            let sort = context.terms.sort(term);
            let Some(parts) = self.singletons.get(&sort) else { continue };
            let first = *firsts.entry(sort).or_insert(node);
            if context.egraph.root(first) == context.egraph.root(node) {
                continue;
            }
            let mut cases = vec![equation(&mut context.terms, context.egraph.term(first), term)];
            if self.stated.insert(cases[0]) {
                for &part in parts {
                    let known = self.is_plural.entry(part);
                    cases.push(*known.or_insert_with(|| has_several_elements(part, context)));
                }
                state(&cases, context);
            }
        }
    }
}

fn has_several_elements(sort: SortId, context: &mut Context) -> TermId {
    let Context { signature, terms, .. } = context;
    let witness = fresh_constant(signature, terms, "witness", sort);
    let is_single = terms.theory(TheoryOp::AtMost(1), &[witness], SortId::BOOL);
    terms.not(is_single)
}

fn built_classes(context: &Context) -> ConstructorTerms {
    let mut built = ConstructorTerms::new();
    for node in (0..context.egraph.node_count()).map(NodeId::new) {
        let sort = context.terms.sort(context.egraph.term(node));
        if context.signature.codatatypes.contains(&sort) && constructor(node, context).is_some() {
            built.entry(context.egraph.root(node)).or_insert(node);
        }
    }
    built
}

/// Pairs of different classes that unfold alike. A field that is not `built` is like only itself.
fn bisimilar_classes(built: &ConstructorTerms, context: &Context) -> Vec<[NodeId; 2]> {
    let roots: Vec<NodeId> = built.keys().copied().collect();
    let state = |&node: &NodeId| {
        let (mut leaves, mut successors) = (Vec::new(), Vec::new());
        for root in context.egraph.args(node).iter().map(|&field| context.egraph.root(field)) {
            let place = roots.binary_search(&root).ok();
            successors.extend(place);
            leaves.push(place.is_none().then_some(root));
        }
        State { label: (constructor(node, context), leaves), successors }
    };
    let firsts = representatives(&built.values().map(state).collect::<Vec<_>>());
    let pairs = firsts.into_iter().enumerate().filter(|(place, first)| place != first);
    pairs.map(|(place, first)| [roots[first], roots[place]]).collect()
}

/// Adds the lemma that two bisimilar classes are equal, given the equalities that make them so.
fn merge_bisimilar(pair: [NodeId; 2], built: &ConstructorTerms, context: &mut Context) {
    let egraph = &mut context.egraph;
    let (mut because, mut seen, mut open) = (Vec::new(), FxHashSet::default(), vec![pair]);
    while let Some([one, other]) = open.pop() {
        let roots = [egraph.root(one), egraph.root(other)];
        if roots[0] == roots[1] {
            egraph.explain_equal(one, other, &mut because);
            continue;
        }
        let [left, right] = roots.map(|root| built[&root]);
        egraph.explain_equal(one, left, &mut because);
        egraph.explain_equal(other, right, &mut because);
        if seen.insert(roots) {
            open.extend(egraph.args(left).iter().zip(egraph.args(right)).map(|(&a, &b)| [a, b]));
        }
    }
    let [one, other] = pair.map(|node| egraph.term(node));
    let mut clause: Vec<_> = because.into_iter().map(|lit| !lit).collect();
    clause.push(context.equation(one, other));
    context.lemma(&clause);
}

impl Theory for Codatatypes {
    fn final_check(&mut self, context: &mut Context) {
        let built = built_classes(context);
        context.charge((context.egraph.node_count() + 40 * built.len()) as Work);
        for pair in bisimilar_classes(&built, context) {
            merge_bisimilar(pair, &built, context);
        }
        if !self.singletons.is_empty() {
            self.merge_singletons(context);
        }
    }
}
