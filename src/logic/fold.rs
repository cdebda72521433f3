//! The simplifications of arithmetic that are made whenever the engine builds a term.
//!
//! A term changes only if it gets shorter, so that patterns still match what the user wrote.

use super::{Op, Rational, SortId, TermId, Terms, TheoryOp, gather};

/// A longer sum is not merged into the sum around it.
const LONGEST_MERGED: usize = 8;

/// A shorter term with the value of `op` applied to `args`, if one is at hand.
pub fn fold(terms: &mut Terms, op: TheoryOp, args: &[TermId], sort: SortId) -> Option<TermId> {
    let truth = |holds| if holds { TermId::TRUE } else { TermId::FALSE };
    let number = |position: usize| terms.number(args[position]);
    let value = match op {
        TheoryOp::LessEqual if args[0] == args[1] => return Some(TermId::TRUE),
        TheoryOp::LessEqual => return Some(truth(number(0)? <= number(1)?)),
        TheoryOp::Add => return fold_sum(terms, args, sort),
        TheoryOp::Multiply => {
            (0..args.len()).try_fold(Rational::ONE, |product, i| Some(&product * number(i)?))?
        }
        TheoryOp::Widen => number(0)?.clone(),
        TheoryOp::Floor => number(0)?.floor(),
        _ => return None,
    };
    Some(terms.numeral(value, sort))
}

fn fold_sum(terms: &mut Terms, args: &[TermId], sort: SortId) -> Option<TermId> {
    // A numeral is a multiple of no term.
    let mut summands: Vec<(Option<TermId>, Rational)> = Vec::new();
    let mut open: Vec<(TermId, Rational)> = args.iter().map(|&arg| (arg, Rational::ONE)).collect();
    while let Some((term, factor)) = open.pop() {
        let has_room = open.len() + summands.len() < args.len() + LONGEST_MERGED;
        match (terms.op(term), terms.args(term), terms.number(term)) {
            (_, _, Some(number)) => summands.push((None, number * &factor)),
            (Op::Theory(TheoryOp::Add), parts, _) if has_room && parts.len() <= LONGEST_MERGED => {
                open.extend(parts.iter().map(|&part| (part, factor.clone())));
            }
            (Op::Theory(TheoryOp::Multiply), &[left, right], _) if terms.number(left).is_some() => {
                open.push((right, terms.number(left)? * &factor));
            }
            _ => summands.push((Some(term), factor)),
        }
    }
    let before = summands.len();
    let summands = gather(summands);
    if summands.len() == before {
        return None;
    }
    let summand = |(term, factor): &(Option<TermId>, Rational)| match term {
        Some(term) => terms.scaled(factor, *term),
        None => terms.numeral(factor.clone(), sort),
    };
    let summands: Vec<TermId> = summands.iter().rev().map(summand).collect();
    Some(terms.sum(&summands, sort))
}
