//! Decides the formulas of a branch that speak of bit-vectors, by binary decision diagrams.
//!
//! Any closed expression that is no operator on bit-vectors counts as unknown bits, so a refutation
//! holds whatever it means. The bits of all unknowns are interleaved, the lowest first, which keeps
//! sums and comparisons small. Products of wide unknowns outgrow the limit, and are left undecided.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expression::{Expr, Expressions, Head};
use crate::check::model::Halt;
use crate::logic::{BitOp, Op, Rational, SortId, SortKind, TheoryOp, descend};

/// The most choices that the diagrams of one branch may compute.
const MAX_CHOICES: usize = 100_000;
/// The work on a word is quadratic in its width, so a wider one counts as no bit-vector.
const MAX_WIDTH: u32 = 256;

/// A node, or one of the two leaves.
type Diagram = usize;
const ZERO: Diagram = 0;
const ONE: Diagram = 1;

/// The lowest bit comes first. A formula is a word of one bit.
type Word = Vec<Diagram>;

/// One bit of an unknown word. Nodes test them in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bit {
    position: usize,
    owner: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DiagramNode {
    bit: Bit,
    low: Diagram,
    high: Diagram,
}

/// Once it [is full](Diagrams::is_full), its results mean nothing.
#[derive(Default)]
struct Diagrams {
    nodes: IndexSet<DiagramNode, FxBuildHasher>,
    choices: FxHashMap<[Diagram; 3], Diagram>,
    words: FxHashMap<Expr, Word>,
    /// The expressions that have been given unknown bits.
    owners: Vec<Expr>,
}

impl Diagrams {
    fn is_full(&self) -> bool {
        self.choices.len() >= MAX_CHOICES
    }

    fn top(&self, diagram: Diagram) -> Option<DiagramNode> {
        Some(self.nodes[diagram.checked_sub(2)?])
    }

    fn node(&mut self, bit: Bit, low: Diagram, high: Diagram) -> Diagram {
        if low == high { low } else { 2 + self.nodes.insert_full(DiagramNode { bit, low, high }).0 }
    }

    fn choose(&mut self, condition: Diagram, then: Diagram, otherwise: Diagram) -> Diagram {
        let operands = [condition, then, otherwise];
        if condition == ONE || then == otherwise || self.is_full() {
            return then;
        }
        if condition == ZERO {
            return otherwise;
        }
        if let Some(&known) = self.choices.get(&operands) {
            return known;
        }
        let bits = operands.into_iter().filter_map(|it| Some(self.top(it)?.bit));
        let bit = bits.min().expect("the condition is no leaf");
        let [low, high] = [false, true].map(|is_set| {
            let [condition, then, otherwise] = operands.map(|operand| match self.top(operand) {
                Some(node) if node.bit == bit && is_set => node.high,
                Some(node) if node.bit == bit => node.low,
                _ => operand,
            });
            descend(|| self.choose(condition, then, otherwise))
        });
        let result = self.node(bit, low, high);
        self.choices.insert(operands, result);
        result
    }

    fn not(&mut self, diagram: Diagram) -> Diagram {
        self.choose(diagram, ZERO, ONE)
    }

    fn xor(&mut self, one: Diagram, other: Diagram) -> Diagram {
        let flipped = self.not(other);
        self.choose(one, flipped, other)
    }

    /// Where `diagram` holds for all values of the bits of `owner`.
    fn for_all(
        &mut self,
        owner: Expr,
        diagram: Diagram,
        done: &mut FxHashMap<Diagram, Diagram>,
    ) -> Diagram {
        let Some(DiagramNode { bit, low, high }) = self.top(diagram) else { return diagram };
        if let Some(&known) = done.get(&diagram) {
            return known;
        }
        let [low, high] = [low, high].map(|child| descend(|| self.for_all(owner, child, done)));
        let result = if bit.owner == owner {
            self.choose(low, high, ZERO)
        } else {
            self.node(bit, low, high)
        };
        done.insert(diagram, result);
        result
    }

    fn select(&mut self, condition: Diagram, then: &[Diagram], otherwise: &[Diagram]) -> Word {
        then.iter().zip(otherwise).map(|(&a, &b)| self.choose(condition, a, b)).collect()
    }

    fn add(&mut self, a: &[Diagram], b: &[Diagram], mut carry: Diagram) -> Word {
        let mut sum = Word::new();
        for (&a, &b) in a.iter().zip(b) {
            let differ = self.xor(a, b);
            sum.push(self.xor(differ, carry));
            carry = self.choose(differ, carry, a);
        }
        sum
    }

    fn less_equal(&mut self, a: &[Diagram], b: &[Diagram]) -> Diagram {
        let mut holds = ONE;
        for (&a, &b) in a.iter().zip(b) {
            let differ = self.xor(a, b);
            holds = self.choose(differ, b, holds);
        }
        holds
    }

    /// The quotient and the remainder. By zero, this gives what SMT-LIB prescribes.
    fn divide(&mut self, a: &[Diagram], b: &[Diagram]) -> [Word; 2] {
        let divisor = [b, &[ZERO]].concat();
        let flipped: Word = divisor.iter().map(|&bit| self.not(bit)).collect();
        let (mut quotient, mut remainder) = (vec![ZERO; a.len()], vec![ZERO; a.len()]);
        for position in (0..a.len()).rev() {
            remainder.insert(0, a[position]);
            quotient[position] = self.less_equal(&divisor, &remainder);
            let reduced = self.add(&remainder, &flipped, ONE);
            remainder = self.select(quotient[position], &reduced, &remainder);
            remainder.pop();
        }
        [quotient, remainder]
    }

    fn operate(&mut self, op: BitOp, a: &[Diagram], b: &[Diagram], width: usize) -> Word {
        let pairs = a.iter().copied().zip(b.iter().copied());
        match op {
            BitOp::Not => a.iter().map(|&bit| self.not(bit)).collect(),
            BitOp::And => pairs.map(|(a, b)| self.choose(a, b, ZERO)).collect(),
            BitOp::Or => pairs.map(|(a, b)| self.choose(a, ONE, b)).collect(),
            BitOp::Xor => pairs.map(|(a, b)| self.xor(a, b)).collect(),
            BitOp::Add => self.add(a, b, ZERO),
            BitOp::Multiply => {
                // A factor that is a value needs a sum only for each bit that is set.
                let (a, b) = if a.iter().all(|&bit| bit <= ONE) { (b, a) } else { (a, b) };
                let mut product = vec![ZERO; width];
                for (position, &bit) in b.iter().enumerate().filter(|&(_, &bit)| bit != ZERO) {
                    let more = self.add(&product, &shifted(a, position, true), ZERO);
                    product = self.select(bit, &more, &product);
                }
                product
            }
            BitOp::Divide | BitOp::Remainder => {
                let [quotient, remainder] = self.divide(a, b);
                if op == BitOp::Divide { quotient } else { remainder }
            }
            BitOp::ShiftLeft | BitOp::ShiftRight => {
                let mut word = a.to_vec();
                for (position, &bit) in b.iter().enumerate() {
                    let moved = shifted(&word, 1 << position.min(16), op == BitOp::ShiftLeft);
                    word = self.select(bit, &moved, &word);
                }
                word
            }
            BitOp::LessEqual => vec![self.less_equal(a, b)],
            BitOp::Concat => [b, a].concat(),
            BitOp::Extract(low) => a[low.into()..][..width].to_vec(),
        }
    }
}

fn shifted(word: &[Diagram], distance: usize, is_left: bool) -> Word {
    let source = |at: usize| if is_left { at.checked_sub(distance) } else { Some(at + distance) };
    (0..word.len())
        .map(|at| source(at).and_then(|it| word.get(it)).map_or(ZERO, |&it| it))
        .collect()
}

impl Expressions<'_, '_> {
    pub fn refutes_bits(&mut self, conjuncts: &[Expr]) -> Result<bool, Halt> {
        Ok(self.diagram(conjuncts)?.is_some_and(|(_, root)| root == ZERO))
    }

    /// The value of `unknown` in some solution of the diagram of `conjuncts`.
    pub fn bits_of_solution(
        &mut self,
        unknown: Expr,
        conjuncts: &[Expr],
    ) -> Result<Option<Rational>, Halt> {
        let is_word = self.width(self.sort(unknown)).is_some();
        let Some((diagrams, mut rest)) = self.diagram(conjuncts)?.filter(|_| is_word) else {
            return Ok(None);
        };
        let mut number = UBig::ZERO;
        while let Some(DiagramNode { bit, low, high }) = diagrams.top(rest) {
            if low == ZERO && bit.owner == unknown {
                number.set_bit(bit.position);
            }
            rest = if low == ZERO { high } else { low };
        }
        Ok(Some(number.into()))
    }

    fn width(&self, sort: SortId) -> Option<usize> {
        match *self.signature.kind(sort) {
            SortKind::Bool => Some(1),
            SortKind::BitVector(width @ ..=MAX_WIDTH) => Some(width as usize),
            _ => None,
        }
    }

    fn diagram(&mut self, conjuncts: &[Expr]) -> Result<Option<(Diagrams, Diagram)>, Halt> {
        if !self.signature.theory_sorts.values().any(|it| matches!(it, SortKind::BitVector(_))) {
            return Ok(None);
        }
        let (mut diagrams, mut root) = (Diagrams::default(), ONE);
        for &conjunct in conjuncts {
            let holds = self.word(conjunct, &mut diagrams)?[0];
            root = diagrams.choose(root, holds, ZERO);
        }
        self.evaluator.fuel.burn(diagrams.choices.len() / 4)?;
        Ok((!diagrams.is_full()).then_some((diagrams, root)))
    }

    /// The bits of a closed expression whose sort has a width.
    fn word(&mut self, expr: Expr, diagrams: &mut Diagrams) -> Result<Word, Halt> {
        if let Some(known) = diagrams.words.get(&expr) {
            return Ok(known.clone());
        }
        let width = self.width(self.sort(expr)).expect("it is a word");
        self.evaluator.fuel.burn(1 + width / 4)?;
        let word = descend(|| self.computed_word(expr, width, diagrams))?.unwrap_or_else(|| {
            diagrams.owners.push(expr);
            (0..width)
                .map(|position| diagrams.node(Bit { position, owner: expr }, ZERO, ONE))
                .collect()
        });
        diagrams.words.insert(expr, word.clone());
        Ok(word)
    }

    fn computed_word(
        &mut self,
        expr: Expr,
        width: usize,
        diagrams: &mut Diagrams,
    ) -> Result<Option<Word>, Halt> {
        let operands = self.operands(expr);
        let op = match self.head(expr) {
            Head::Value(_) if expr <= Expr::TRUE => return Ok(Some(vec![expr.index()])),
            Head::Value(_) => {
                let number = self.number(expr).and_then(Rational::to_natural).expect("a word");
                return Ok(Some((0..width).map(|position| number.bit(position).into()).collect()));
            }
            Head::Forall(sort) if self.width(sort).is_some() => {
                let variable = self.unknown(sort);
                let instance = self.instance(expr, variable)?;
                let known_owners = diagrams.owners.len();
                let body = self.word(instance, diagrams)?[0];
                // Unknown bits stay the same as the variable changes, so none may depend on it.
                let mut others = diagrams.owners[known_owners..].to_vec();
                others.retain(|&owner| owner != variable);
                if self.subexpressions(&others)?.contains(&variable) {
                    return Ok(None);
                }
                return Ok(Some(vec![diagrams.for_all(variable, body, &mut FxHashMap::default())]));
            }
            Head::Apply(Op::App(_)) => return Ok(None),
            Head::Apply(op) if operands.iter().all(|&it| self.width(self.sort(it)).is_some()) => op,
            _ => return Ok(None),
        };
        let words = operands.iter().map(|&operand| self.word(operand, diagrams));
        let words: Vec<Word> = words.collect::<Result<_, _>>()?;
        Ok(Some(match op {
            Op::Not => vec![diagrams.not(words[0][0])],
            Op::And => vec![words.iter().fold(ONE, |all, it| diagrams.choose(all, it[0], ZERO))],
            Op::Or => vec![words.iter().fold(ZERO, |any, it| diagrams.choose(any, ONE, it[0]))],
            Op::Ite => diagrams.select(words[0][0], &words[1], &words[2]),
            Op::Equal => {
                let differences = diagrams.operate(BitOp::Xor, &words[0], &words[1], width);
                vec![differences.into_iter().rfold(ONE, |all, it| diagrams.choose(it, ZERO, all))]
            }
            Op::Theory(TheoryOp::Bits(op)) => {
                diagrams.operate(op, &words[0], &words[words.len() - 1], width)
            }
            _ => return Ok(None),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operator_agrees_with_machine_arithmetic() {
        type Meaning = fn(usize, usize) -> usize;
        let meanings: [(BitOp, usize, Meaning); 13] = [
            (BitOp::Not, 4, |a, _| !a),
            (BitOp::And, 4, |a, b| a & b),
            (BitOp::Or, 4, |a, b| a | b),
            (BitOp::Xor, 4, |a, b| a ^ b),
            (BitOp::Add, 4, |a, b| a + b),
            (BitOp::Multiply, 4, |a, b| a * b),
            (BitOp::Divide, 4, |a, b| a.checked_div(b).unwrap_or(15)),
            (BitOp::Remainder, 4, |a, b| a.checked_rem(b).unwrap_or(a)),
            (BitOp::ShiftLeft, 4, |a, b| a << b),
            (BitOp::ShiftRight, 4, |a, b| a >> b),
            (BitOp::LessEqual, 1, |a, b| (a <= b).into()),
            (BitOp::Concat, 8, |a, b| a << 4 | b),
            (BitOp::Extract(1), 2, |a, _| a >> 1),
        ];
        let mut diagrams = Diagrams::default();
        let [x, y] = [0, 1].map(Expr::new).map(|owner| {
            Word::from_iter(
                (0..4).map(|position| diagrams.node(Bit { position, owner }, ZERO, ONE)),
            )
        });
        for (op, width, meaning) in meanings {
            let word = diagrams.operate(op, &x, &y, width);
            for (a, b) in (0..16).flat_map(|a| (0..16).map(move |b| (a, b))) {
                let mut result = 0;
                for (position, mut diagram) in word.iter().copied().enumerate() {
                    while let Some(DiagramNode { bit, low, high }) = diagrams.top(diagram) {
                        let is_set = [a, b][bit.owner.index()] >> bit.position & 1 == 1;
                        diagram = if is_set { high } else { low };
                    }
                    result |= diagram << position;
                }
                assert_eq!(result, meaning(a, b) % (1 << width), "{op:?} {a} {b}");
            }
        }
    }
}
