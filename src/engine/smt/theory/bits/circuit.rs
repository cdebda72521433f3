//! Circuits over literals. Constants are folded, and equal gates are one gate.

use rustc_hash::FxHashMap;

use crate::engine::smt::ground::Context;
use crate::logic::BitOp;
use crate::sat::cdcl::Lit;

/// The output of each multiplexer, by its inputs. Every other gate is a special case of it.
#[derive(Default)]
pub struct Gates(FxHashMap<[Lit; 3], Lit>);

pub struct Circuit<'a> {
    pub gates: &'a mut Gates,
    pub context: &'a mut Context,
}

impl Circuit<'_> {
    fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let given = |lit: Lit, known: Lit| {
            if lit.var() == known.var() { Lit::TRUE.signed(lit == known) } else { lit }
        };
        match (condition, then, otherwise) {
            (Lit::TRUE, ..) => return then,
            _ if !condition.is_positive() => return self.choose(!condition, otherwise, then),
            _ => {}
        }
        let inputs = match (given(then, condition), given(otherwise, !condition)) {
            (then, otherwise) if then == otherwise => return then,
            (Lit::TRUE, Lit::FALSE) => return condition,
            (Lit::FALSE, Lit::TRUE) => return !condition,
            // After a stop the search ends before it can use the circuit, so any output will do.
            _ if self.context.stop.is_raised() => return condition,
            (then, otherwise) => [condition, then, otherwise],
        };
        let context = &mut *self.context;
        *self.gates.0.entry(inputs).or_insert_with(|| {
            let ([condition, then, otherwise], output) = (inputs, context.fresh(None));
            for (case, input) in [(condition, then), (!condition, otherwise)] {
                context.lemma(&[!case, !input, output]);
                context.lemma(&[!case, input, !output]);
            }
            if then != !otherwise {
                context.lemma(&[!then, !otherwise, output]);
                context.lemma(&[then, otherwise, !output]);
            }
            output
        })
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a.min(b), a.max(b), Lit::FALSE)
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a.min(b), !a.max(b), a.max(b))
    }

    fn zip(
        &mut self,
        a: &[Lit],
        b: &[Lit],
        mut gate: impl FnMut(&mut Self, Lit, Lit) -> Lit,
    ) -> Vec<Lit> {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        self.zip(a, b, Circuit::xor)
            .into_iter()
            .fold(Lit::TRUE, |all, differs| self.and(all, !differs))
    }

    pub fn at_most(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::TRUE, |below, (&a, &b)| {
            let differs = self.xor(a, b);
            self.choose(differs, b, below)
        })
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Vec<Lit>, Lit) {
        let sum = self.zip(a, b, |circuit, a, b| {
            let differs = circuit.xor(a, b);
            let sum = circuit.xor(differs, carry);
            carry = circuit.choose(differs, carry, a);
            sum
        });
        (sum, carry)
    }

    fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let mut product = vec![Lit::FALSE; a.len()];
        for (place, &digit) in b.iter().enumerate().filter(|&(_, &digit)| digit != Lit::FALSE) {
            let row: Vec<Lit> =
                a[..a.len() - place].iter().map(|&bit| self.and(bit, digit)).collect();
            let (sum, _) = self.add(&product[place..], &row, Lit::FALSE);
            product[place..].copy_from_slice(&sum);
        }
        product
    }

    /// Long division. By zero it gives all ones and leaves the dividend, as SMT-LIB has it.
    fn divide(&mut self, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
        let (mut quotient, mut remainder) = (vec![Lit::FALSE; a.len()], vec![Lit::FALSE; a.len()]);
        let complement: Vec<Lit> = b.iter().map(|&bit| !bit).collect();
        for place in (0..a.len()).rev() {
            remainder.rotate_right(1);
            remainder[0] = a[place];
            let (difference, fits) = self.add(&remainder, &complement, Lit::TRUE);
            remainder = self.zip(&difference, &remainder, |circuit, less, same| {
                circuit.choose(fits, less, same)
            });
            quotient[place] = fits;
        }
        (quotient, remainder)
    }

    fn shift_left(&mut self, mut bits: Vec<Lit>, distance: &[Lit]) -> Vec<Lit> {
        for (place, &digit) in distance.iter().enumerate() {
            let step = 2usize.saturating_pow(place as u32).min(bits.len());
            let shifted = [&vec![Lit::FALSE; step][..], &bits].concat();
            bits = self
                .zip(&shifted, &bits, |circuit, moved, kept| circuit.choose(digit, moved, kept));
        }
        bits
    }

    /// The `width` bits of the result. `b` repeats a lone operand.
    pub fn apply(&mut self, op: BitOp, a: &[Lit], b: &[Lit], width: usize) -> Vec<Lit> {
        match op {
            BitOp::Not => a.iter().map(|&bit| !bit).collect(),
            BitOp::And => self.zip(a, b, Circuit::and),
            BitOp::Or => self.zip(a, b, |circuit, a, b| !circuit.and(!a, !b)),
            BitOp::Xor => self.zip(a, b, Circuit::xor),
            BitOp::Add => self.add(a, b, Lit::FALSE).0,
            BitOp::Multiply => self.multiply(a, b),
            BitOp::Divide => self.divide(a, b).0,
            BitOp::Remainder => self.divide(a, b).1,
            BitOp::ShiftLeft => self.shift_left(a.to_vec(), b),
            BitOp::ShiftRight => {
                self.shift_left(a.iter().rev().copied().collect(), b).into_iter().rev().collect()
            }
            BitOp::Concat => [b, a].concat(),
            BitOp::Extract(low) => a[low.into()..][..width].to_vec(),
            BitOp::LessEqual => unreachable!("it gives a truth value"),
        }
    }
}
