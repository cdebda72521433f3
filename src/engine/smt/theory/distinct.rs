//! `distinct` over so many terms that the encoder does not spell out its pairs.
//!
//! A true one denies the equations of the pairs that share a class. A false one needs such a pair,
//! and is spelled out after all if the search has none.

use rustc_hash::FxHashMap;

use crate::engine::smt::ground::egraph::HUGE_DISTINCT;
use crate::engine::smt::ground::{Context, Theory};
use crate::logic::rewrite::pairwise_distinct;
use crate::logic::{Op, TermId};
use crate::search::Work;

#[derive(Default)]
pub struct WideDistinct {
    atoms: Vec<TermId>,
}

/// Offers the search the equations between neighbours in a huge list, which are far fewer than its
/// pairs. Says whether any of them is new.
fn offer_neighbours(args: &[TermId], context: &mut Context) -> bool {
    let variables = context.sat.variable_count();
    if args.len() > HUGE_DISTINCT {
        for pair in args.windows(2) {
            let equation = context.equation(pair[0], pair[1]);
            context.sat.prefer(equation);
        }
    }
    context.sat.variable_count() > variables
}

impl Theory for WideDistinct {
    fn register(&mut self, term: TermId, context: &mut Context) {
        if context.terms.op(term) == Op::Distinct && !context.is_spelled_out(term) {
            self.atoms.push(term);
        }
    }

    fn final_check(&mut self, context: &mut Context) {
        self.atoms.retain(|&atom| {
            let (lit, args) = (context.literal(atom), context.terms.owned_args(atom));
            context.charge(4 * args.len() as Work);
            let mut last_in_class = FxHashMap::default();
            let mut equal_pairs = Vec::new();
            for &arg in &args {
                let node = context.node(arg);
                if let Some(earlier) = last_in_class.insert(context.egraph.root(node), arg) {
                    equal_pairs.push((earlier, arg));
                }
            }
            if context.value(lit) == Some(true) {
                for (one, other) in equal_pairs {
                    let equation = context.equation(one, other);
                    context.lemma(&[!lit, !equation]);
                }
            } else if equal_pairs.is_empty() && !offer_neighbours(&args, context) {
                // Once it is tied to its pairs, the atom needs no more checks.
                let pairs = pairwise_distinct(&mut context.terms, &args);
                let pairs = context.literal(pairs);
                context.lemma(&[lit, !pairs]);
                context.lemma(&[!lit, pairs]);
                return false;
            }
            true
        });
    }
}
