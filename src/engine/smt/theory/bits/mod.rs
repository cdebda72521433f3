//! Fixed-width bit-vectors, by a circuit for each term.
//!
//! The clauses only define new variables, and tie each atom to the output of its circuit. A final
//! check adds the equations that the congruence closure and the bits disagree about.

mod circuit;

use std::rc::Rc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use self::circuit::{Circuit, Gates};
use super::Needs;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Numbers, Theory};
use crate::logic::{BitOp, Op, SortKind, TermId, TheoryOp};
use crate::sat::cdcl::Lit;
use crate::search::Work;

#[derive(Default)]
pub struct BitVectors {
    gates: Gates,
    /// The bits of each term, the least significant first.
    bits: FxHashMap<TermId, Rc<[Lit]>>,
    nodes: Vec<NodeId>,
}

impl BitVectors {
    fn value(&self, node: NodeId, context: &Context) -> Option<UBig> {
        let bits = self.bits.get(&context.egraph.term(node))?.iter().enumerate();
        let mut value = UBig::ZERO;
        bits.filter(|&(_, &bit)| context.value(bit) == Some(true))
            .for_each(|(place, _)| value.set_bit(place));
        Some(value)
    }
}

impl Theory for BitVectors {
    fn register(&mut self, term: TermId, context: &mut Context) {
        let (op, node) = (context.terms.op(term), context.node(term));
        let args: Vec<_> =
            context.terms.args(term).iter().filter_map(|arg| self.bits.get(arg).cloned()).collect();
        let kind = context.signature.kind(context.terms.sort(term)).clone();
        let number = context.terms.number(term).and_then(|number| number.to_natural());
        let mut circuit = Circuit { gates: &mut self.gates, context };
        let output = match (op, kind, &args[..]) {
            (Op::Equal, _, [a, b]) => circuit.equal(a, b),
            (Op::Theory(TheoryOp::Bits(BitOp::LessEqual)), _, [a, b]) => circuit.at_most(a, b),
            (_, SortKind::BitVector(width), _) => {
                let width = width as usize;
                let bits = match (op, number) {
                    (Op::Theory(TheoryOp::Bits(op)), _) => {
                        circuit.apply(op, &args[0], &args[args.len() - 1], width)
                    }
                    (_, Some(number)) => {
                        (0..width).map(|place| Lit::TRUE.signed(number.bit(place))).collect()
                    }
                    _ => (0..width).map(|_| context.fresh(None)).collect(),
                };
                self.bits.insert(term, bits.into());
                return self.nodes.push(node);
            }
            _ => return,
        };
        let atom = context.literal(term);
        context.lemma(&[!atom, output]);
        context.lemma(&[atom, !output]);
    }

    fn final_check(&mut self, context: &mut Context) {
        let needs = Needs::of(context);
        context.charge(40 * self.nodes.len() as Work);
        let egraph = &context.egraph;
        let value =
            |node| Some((context.terms.sort(egraph.term(node)), self.value(node, context)?));
        let mut pairs = needs.coincidences(egraph, value);
        let unequal = self.nodes.iter().filter(|&&node| value(node) != value(egraph.root(node)));
        pairs.extend(unequal.map(|&node| [node, egraph.root(node)]));
        for [one, other] in pairs {
            context.equation(context.egraph.term(one), context.egraph.term(other));
        }
    }

    fn evaluate(&self, context: &Context, numbers: &mut Numbers) {
        let value =
            |&node: &NodeId| Some((context.egraph.root(node), self.value(node, context)?.into()));
        numbers.extend(self.nodes.iter().filter_map(value));
    }
}
