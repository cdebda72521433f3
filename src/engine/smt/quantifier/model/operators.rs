//! The operators of the theories, on the values of a candidate.

use dashu_int::UBig;
use index_vec::IndexVec;

use super::theory_values::TheoryValues;
use crate::answer::model::{Element, Table, Values};
use crate::engine::smt::ground::Context;
use crate::logic::{BitOp, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, TheoryOp};

/// The top of `term` applied to `args`. `None` for a recursive function.
pub fn apply(
    term: TermId,
    args: &[Element],
    candidate: &TheoryValues,
    tables: &IndexVec<SymbolId, Table>,
    context: &Context,
) -> Option<Element> {
    let Context { terms, signature, .. } = context;
    let values = &mut *candidate.values.borrow_mut();
    let sort = terms.sort(term);
    let operand = terms.sort(*terms.args(term).first()?);
    Some(match terms.op(term) {
        Op::App(symbol) => match signature.symbols[symbol].kind {
            SymbolKind::Constructor => values.construct(sort, symbol, args),
            SymbolKind::Selector(owner) => match values.fields(operand, args[0]) {
                (built, fields) if built == owner => fields[(symbol - owner).index() - 1],
                _ => tables[symbol].get(args),
            },
            _ => return None,
        },
        Op::Theory(TheoryOp::Is(constructor)) => {
            let (built, _) = values.fields(operand, args[0]);
            (built == constructor).into()
        }
        Op::Theory(TheoryOp::AtMost(bound)) => (candidate.sizes[operand] <= bound).into(),
        Op::Theory(TheoryOp::ConstantArray) => values.array(signature, sort, args[0], [].into()),
        Op::Theory(TheoryOp::Select) => {
            let (usual, exceptions) = values.contents(operand, args[0]);
            exceptions.get(&args[1]).copied().unwrap_or(usual)
        }
        Op::Theory(TheoryOp::Store) => {
            let (usual, exceptions) = values.contents(operand, args[0]);
            let mut exceptions = exceptions.clone();
            exceptions.insert(args[1], args[2]);
            values.array(signature, sort, usual, exceptions)
        }
        Op::Theory(TheoryOp::LessEqual | TheoryOp::Bits(BitOp::LessEqual)) => {
            (values.number(operand, args[0]) <= values.number(operand, args[1])).into()
        }
        Op::Theory(TheoryOp::Bits(op)) => {
            let last = args.len() - 1;
            let low_sort = terms.sort(terms.args(term)[last]);
            let (a, b) = (values.number(operand, args[0]), values.number(low_sort, args[last]));
            let [width, low_width] = [sort, low_sort].map(|it| signature.kind(it).width() as usize);
            let word = bits(op, a.to_natural()?, b.to_natural()?, low_width)? & UBig::ones(width);
            values.of_number(sort, word.into())
        }
        Op::Theory(op) => {
            let is_integer = *signature.kind(sort) == SortKind::Int;
            let result = arithmetic(op, is_integer, operand, args, values)?;
            values.of_number(sort, result)
        }
        _ => return None,
    })
}

/// The result, not yet cut to its width. `b` is the last operand, and has this `width`.
fn bits(op: BitOp, a: UBig, b: UBig, width: usize) -> Option<UBig> {
    let distance = usize::try_from(&b).ok().filter(|&distance| distance < width);
    Some(match op {
        BitOp::Not => UBig::ones(width) - a,
        BitOp::And => a & b,
        BitOp::Or => a | b,
        BitOp::Xor => a ^ b,
        BitOp::Add => a + b,
        BitOp::Multiply => a * b,
        BitOp::Divide if b.is_zero() => UBig::ones(width),
        BitOp::Remainder if b.is_zero() => a,
        BitOp::Divide => a / b,
        BitOp::Remainder => a % b,
        BitOp::ShiftLeft => distance.map_or(UBig::ZERO, |distance| a << distance),
        BitOp::ShiftRight => distance.map_or(UBig::ZERO, |distance| a >> distance),
        BitOp::Concat => (a << width) + b,
        BitOp::Extract(low) => a >> usize::from(low),
        BitOp::LessEqual => return None,
    })
}

fn arithmetic(
    op: TheoryOp,
    is_integer: bool,
    operand: SortId,
    args: &[Element],
    values: &Values,
) -> Option<Rational> {
    let number = |position: usize| values.number(operand, args[position]);
    Some(match op {
        TheoryOp::Add => (1..args.len()).fold(number(0).clone(), |sum, i| &sum + number(i)),
        TheoryOp::Multiply => {
            (1..args.len()).fold(number(0).clone(), |product, i| &product * number(i))
        }
        TheoryOp::Divide if number(1).is_zero() => Rational::ZERO,
        TheoryOp::Divide if is_integer => number(0).div_euclid(number(1)),
        TheoryOp::Divide => number(0) / number(1),
        TheoryOp::Widen => number(0).clone(),
        TheoryOp::Floor => number(0).floor(),
        _ => return None,
    })
}
