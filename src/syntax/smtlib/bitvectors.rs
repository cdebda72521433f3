//! The bit-vector operators of SMT-LIB, spelled with those of [`BitOp`].

use super::call::Call;
use super::{Context, Read};
use crate::logic::{BitOp, MAX_WIDTH, Problem, Rational, SortId, SortKind, TermId, TheoryOp};

impl Context {
    /// The application, or `None` if no operator has this name.
    pub(super) fn bit_operator<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, Option<TermId>> {
        let unary: fn(&mut Bits, TermId) -> TermId = match call.name {
            "bvnot" => |bits, a| bits.not(a),
            "bvneg" => |bits, a| bits.negate(a),
            "bv2nat" | "bv2int" | "ubv_to_int" => |bits, a| bits.natural(a),
            "sbv_to_int" => |bits, a| bits.signed_value(a),
            "bvnego" => |bits, a| bits.is_least_signed(a),
            _ => return self.binary_bit_operator(call),
        };
        let [operand] = call.exactly()?;
        self.width(call, 0)?;
        Ok(Some(unary(&mut Bits(&mut self.problem), operand)))
    }

    fn binary_bit_operator<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, Option<TermId>> {
        let Some(binary) = binary_operator(call.name) else { return Ok(None) };
        match call.name {
            "concat" | "bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul" => call.at_least(2)?,
            _ => _ = call.exactly::<2>()?,
        }
        let widths = (0..call.args.len()).map(|position| self.width(call, position));
        let total = widths.sum::<Read<u64>>()?;
        match call.name {
            "concat" => self.bit_vector_sort(call.whole, total)?,
            _ => self.unify(call.whole, &mut call.args)?,
        };
        // These compute the exact result, in more bits than the operands have.
        let exact_width = match call.name {
            "bvsaddo" | "bvssubo" => total / 2 + 1,
            "bvumulo" | "bvsmulo" => total,
            _ => 0,
        };
        if exact_width > MAX_WIDTH.into() {
            return Err(call.whole.unsupported(&format!("`{}` at this width", call.name)));
        }
        let bits = &mut Bits(&mut self.problem);
        Ok(call.args.iter().copied().reduce(|a, b| binary(bits, a, b)))
    }

    /// The application, or `None` if no operator has this name and number of indices.
    pub(super) fn indexed_bit_operator<'a>(
        &mut self,
        call: &mut Call<'a, '_>,
    ) -> Read<'a, Option<TermId>> {
        let literal =
            call.name.strip_prefix("bv").filter(|d| d.bytes().all(|b| b.is_ascii_digit()));
        let literal = literal.and_then(|digits| Rational::from_digits(digits, 10));
        let index = call.indices[0].small_numeral();
        Ok(Some(match (call.name, call.indices, literal) {
            (_, [_], Some(value)) => {
                let (width, []) = (index?, call.exactly()?);
                self.bit_vector_sort(call.whole, width.into())?;
                Bits(&mut self.problem).constant(value, width)
            }
            ("int2bv" | "int_to_bv", [_], _) => {
                let (width, int) = (index?, self.theory_sort(SortKind::Int));
                self.bit_vector_sort(call.whole, width.into())?;
                self.fit(call, &[int])?;
                Bits(&mut self.problem).low_bits(call.args[0], width)
            }
            ("extract", [_, low], _) => {
                let (high, low, [operand]) = (index?, low.small_numeral()?, call.exactly()?);
                if low > high || u64::from(high) >= self.width(call, 0)? {
                    return Err(call
                        .whole
                        .ill_sorted("these bits are not a range of the argument"));
                }
                Bits(&mut self.problem).extract(operand, low, high - low + 1)
            }
            ("zero_extend" | "sign_extend" | "repeat" | "rotate_left" | "rotate_right", [_], _) => {
                let (count, [operand], width) = (index?, call.exactly()?, self.width(call, 0)?);
                let new_width = match call.name {
                    "repeat" => width * u64::from(count),
                    "zero_extend" | "sign_extend" => width + u64::from(count),
                    _ => width,
                };
                self.bit_vector_sort(call.whole, new_width)?;
                Bits(&mut self.problem).rearrange(call.name, operand, count)
            }
            _ => return Ok(None),
        }))
    }

    fn width<'a>(&self, call: &Call<'a, '_>, position: usize) -> Read<'a, u64> {
        match *self.kind_of(call.args[position]) {
            SortKind::BitVector(width) => Ok(width.into()),
            _ => {
                Err(call.written[position].ill_sorted(format!("`{}` takes bit-vectors", call.name)))
            }
        }
    }
}

fn binary_operator(name: &str) -> Option<fn(&mut Bits, TermId, TermId) -> TermId> {
    Some(match name {
        "concat" => |bits, a, b| bits.concat(a, b),
        "bvand" => |bits, a, b| bits.apply(BitOp::And, a, b),
        "bvor" => |bits, a, b| bits.apply(BitOp::Or, a, b),
        "bvxor" => |bits, a, b| bits.apply(BitOp::Xor, a, b),
        "bvadd" => |bits, a, b| bits.add(a, b),
        "bvmul" => |bits, a, b| bits.multiply(a, b),
        "bvudiv" => |bits, a, b| bits.apply(BitOp::Divide, a, b),
        "bvurem" => |bits, a, b| bits.apply(BitOp::Remainder, a, b),
        "bvshl" => |bits, a, b| bits.apply(BitOp::ShiftLeft, a, b),
        "bvlshr" => |bits, a, b| bits.apply(BitOp::ShiftRight, a, b),
        "bvnand" => |bits, a, b| bits.inverted(BitOp::And, a, b),
        "bvnor" => |bits, a, b| bits.inverted(BitOp::Or, a, b),
        "bvxnor" => |bits, a, b| bits.inverted(BitOp::Xor, a, b),
        "bvsub" => |bits, a, b| bits.subtract(a, b),
        "bvashr" => |bits, a, b| bits.shift_signed(a, b),
        "bvsdiv" => |bits, a, b| bits.divide_signed(a, b),
        "bvsrem" => |bits, a, b| bits.remainder_signed(a, b),
        "bvsmod" => |bits, a, b| bits.modulo_signed(a, b),
        "bvcomp" => |bits, a, b| bits.compare(a, b),
        "bvule" => |bits, a, b| bits.at_most(a, b),
        "bvuge" => |bits, a, b| bits.at_most(b, a),
        "bvult" => |bits, a, b| bits.below(a, b),
        "bvugt" => |bits, a, b| bits.below(b, a),
        "bvsle" => |bits, a, b| bits.signed(Bits::at_most, a, b),
        "bvsge" => |bits, a, b| bits.signed(Bits::at_most, b, a),
        "bvslt" => |bits, a, b| bits.signed(Bits::below, a, b),
        "bvsgt" => |bits, a, b| bits.signed(Bits::below, b, a),
        "bvuaddo" => |bits, a, b| bits.unsigned_sum_overflows(a, b),
        "bvusubo" => |bits, a, b| bits.below(a, b),
        "bvumulo" => |bits, a, b| bits.unsigned_product_overflows(a, b),
        "bvsaddo" => |bits, a, b| bits.signed_overflow(Bits::add, 1, a, b),
        "bvssubo" => |bits, a, b| bits.signed_overflow(Bits::subtract, 1, a, b),
        "bvsmulo" => |bits, a, b| bits.signed_overflow(Bits::multiply, bits.width(a), a, b),
        "bvsdivo" => |bits, a, b| bits.signed_quotient_overflows(a, b),
        _ => return None,
    })
}

/// Builds terms from operands whose widths have been checked.
struct Bits<'p>(&'p mut Problem);

impl Bits<'_> {
    fn width(&self, a: TermId) -> u32 {
        self.0.signature.kind(self.0.terms.sort(a)).width()
    }

    fn make(&mut self, op: BitOp, args: &[TermId], width: u32) -> TermId {
        let sort = self.0.signature.theory_sort(SortKind::BitVector(width));
        self.0.terms.theory(TheoryOp::Bits(op), args, sort)
    }

    fn constant(&mut self, value: Rational, width: u32) -> TermId {
        let sort = self.0.signature.theory_sort(SortKind::BitVector(width));
        self.0.terms.numeral(value.rem_euclid(&Rational::power(2, width as usize)), sort)
    }

    /// All ones if `condition` holds, and all zeros if not.
    fn spread(&mut self, condition: TermId, width: u32) -> TermId {
        let [ones, zeros] = [-1, 0].map(|value| self.constant(value.into(), width));
        self.0.terms.ite(condition, ones, zeros)
    }

    fn apply(&mut self, op: BitOp, a: TermId, b: TermId) -> TermId {
        self.make(op, &[a, b], self.width(a))
    }

    fn not(&mut self, a: TermId) -> TermId {
        self.make(BitOp::Not, &[a], self.width(a))
    }

    fn inverted(&mut self, op: BitOp, a: TermId, b: TermId) -> TermId {
        let result = self.apply(op, a, b);
        self.not(result)
    }

    fn add(&mut self, a: TermId, b: TermId) -> TermId {
        self.apply(BitOp::Add, a, b)
    }

    fn multiply(&mut self, a: TermId, b: TermId) -> TermId {
        self.apply(BitOp::Multiply, a, b)
    }

    fn subtract(&mut self, a: TermId, b: TermId) -> TermId {
        let complement = self.not(a);
        self.inverted(BitOp::Add, complement, b)
    }

    fn negate(&mut self, a: TermId) -> TermId {
        let zero = self.constant(Rational::ZERO, self.width(a));
        self.subtract(zero, a)
    }

    fn concat(&mut self, high: TermId, low: TermId) -> TermId {
        self.make(BitOp::Concat, &[high, low], self.width(high) + self.width(low))
    }

    fn extract(&mut self, a: TermId, low: u32, width: u32) -> TermId {
        self.make(BitOp::Extract(low as u16), &[a], width)
    }

    fn is_set(&mut self, a: TermId, position: u32) -> TermId {
        let (bit, one) = (self.extract(a, position, 1), self.constant(Rational::ONE, 1));
        self.0.terms.equal(bit, one)
    }

    fn is_negative(&mut self, a: TermId) -> TermId {
        self.is_set(a, self.width(a) - 1)
    }

    fn compare(&mut self, a: TermId, b: TermId) -> TermId {
        let equal = self.0.terms.equal(a, b);
        self.spread(equal, 1)
    }

    fn at_most(&mut self, a: TermId, b: TermId) -> TermId {
        self.0.terms.theory(TheoryOp::Bits(BitOp::LessEqual), &[a, b], SortId::BOOL)
    }

    fn below(&mut self, a: TermId, b: TermId) -> TermId {
        let converse = self.at_most(b, a);
        self.0.terms.not(converse)
    }

    /// A signed comparison is the unsigned one with both sign bits flipped.
    fn signed(
        &mut self,
        order: fn(&mut Self, TermId, TermId) -> TermId,
        a: TermId,
        b: TermId,
    ) -> TermId {
        let width = self.width(a);
        let sign = self.constant(Rational::power(2, width as usize - 1), width);
        let [a, b] = [a, b].map(|operand| self.apply(BitOp::Xor, operand, sign));
        order(self, a, b)
    }

    fn shift_signed(&mut self, a: TermId, distance: TermId) -> TermId {
        let negative = self.is_negative(a);
        let mask = self.spread(negative, self.width(a));
        let flipped = self.apply(BitOp::Xor, a, mask);
        let shifted = self.apply(BitOp::ShiftRight, flipped, distance);
        self.apply(BitOp::Xor, shifted, mask)
    }

    /// `a`, negated if `model` is negative.
    fn with_sign_of(&mut self, model: TermId, a: TermId) -> TermId {
        let (negative, negated) = (self.is_negative(model), self.negate(a));
        self.0.terms.ite(negative, negated, a)
    }

    fn on_magnitudes(&mut self, op: BitOp, a: TermId, b: TermId) -> TermId {
        let [a, b] = [a, b].map(|operand| self.with_sign_of(operand, operand));
        self.apply(op, a, b)
    }

    fn divide_signed(&mut self, a: TermId, b: TermId) -> TermId {
        let (signs, quotient) =
            (self.apply(BitOp::Xor, a, b), self.on_magnitudes(BitOp::Divide, a, b));
        self.with_sign_of(signs, quotient)
    }

    fn remainder_signed(&mut self, a: TermId, b: TermId) -> TermId {
        let remainder = self.on_magnitudes(BitOp::Remainder, a, b);
        self.with_sign_of(a, remainder)
    }

    fn modulo_signed(&mut self, a: TermId, b: TermId) -> TermId {
        let (signs, remainder) = (self.apply(BitOp::Xor, a, b), self.remainder_signed(a, b));
        let (differ, zero) =
            (self.is_negative(signs), self.constant(Rational::ZERO, self.width(a)));
        let (inexact, moved) = (self.below(zero, remainder), self.apply(BitOp::Add, remainder, b));
        let must_move = self.0.terms.and(&[differ, inexact]);
        self.0.terms.ite(must_move, moved, remainder)
    }

    fn is_least_signed(&mut self, a: TermId) -> TermId {
        let width = self.width(a);
        let least = self.constant(Rational::power(2, width as usize - 1), width);
        self.0.terms.equal(a, least)
    }

    fn unsigned_sum_overflows(&mut self, a: TermId, b: TermId) -> TermId {
        let room = self.not(a);
        self.below(room, b)
    }

    fn unsigned_product_overflows(&mut self, a: TermId, b: TermId) -> TermId {
        let width = self.width(a);
        let [a, b] = [a, b].map(|operand| self.rearrange("zero_extend", operand, width));
        let product = self.multiply(a, b);
        let high = self.extract(product, width, width);
        let zero = self.constant(Rational::ZERO, width);
        self.below(zero, high)
    }

    /// Whether the exact result, which needs `extra` more bits, differs from the one that wraps.
    fn signed_overflow(
        &mut self,
        operation: fn(&mut Self, TermId, TermId) -> TermId,
        extra: u32,
        a: TermId,
        b: TermId,
    ) -> TermId {
        let [wide_a, wide_b] = [a, b].map(|operand| self.rearrange("sign_extend", operand, extra));
        let exact = operation(self, wide_a, wide_b);
        let low = self.extract(exact, 0, self.width(a));
        let wrapped = self.rearrange("sign_extend", low, extra);
        let fits = self.0.terms.equal(exact, wrapped);
        self.0.terms.not(fits)
    }

    fn signed_quotient_overflows(&mut self, a: TermId, b: TermId) -> TermId {
        let minus_one = self.constant(Rational::MINUS_ONE, self.width(b));
        let conditions = [self.is_least_signed(a), self.0.terms.equal(b, minus_one)];
        self.0.terms.and(&conditions)
    }

    fn rearrange(&mut self, operation: &str, a: TermId, count: u32) -> TermId {
        let width = self.width(a);
        let high = match operation {
            _ if count == 0 => return a,
            "repeat" => return (1..count).fold(a, |copies, _| self.concat(copies, a)),
            "rotate_left" => return self.rotate_right(a, (width - count % width) % width),
            "rotate_right" => return self.rotate_right(a, count % width),
            "sign_extend" => self.is_negative(a),
            _ => TermId::FALSE,
        };
        let extension = self.spread(high, count);
        self.concat(extension, a)
    }

    fn rotate_right(&mut self, a: TermId, count: u32) -> TermId {
        if count == 0 {
            return a;
        }
        let (low, high) =
            (self.extract(a, 0, count), self.extract(a, count, self.width(a) - count));
        self.concat(low, high)
    }

    fn natural(&mut self, a: TermId) -> TermId {
        let (width, int) = (self.width(a), self.0.signature.theory_sort(SortKind::Int));
        let place_value = |position| {
            let weights = [Rational::power(2, position as usize), Rational::ZERO];
            let [weight, zero] = weights.map(|weight| self.0.terms.numeral(weight, int));
            let is_set = self.is_set(a, position);
            self.0.terms.ite(is_set, weight, zero)
        };
        let summands: Vec<TermId> = (0..width).map(place_value).collect();
        self.0.terms.sum(&summands, int)
    }

    /// The integer that `a` is in two's complement.
    fn signed_value(&mut self, a: TermId) -> TermId {
        let (natural, negative) = (self.natural(a), self.is_negative(a));
        let modulus = Rational::power(2, self.width(a) as usize);
        let modulus = self.0.terms.numeral(modulus, self.0.terms.sort(natural));
        let zero = self.0.number_like(0, natural);
        let excess = self.0.terms.ite(negative, modulus, zero);
        self.0.terms.difference(natural, excess)
    }

    fn low_bits(&mut self, integer: TermId, width: u32) -> TermId {
        let two = self.0.number_like(2, integer);
        let (mut rest, mut bits) = (integer, Vec::new());
        for _ in 0..width {
            let half = self.0.quotient(rest, two);
            let even = self.0.product(&[two, half]);
            let is_odd = self.0.terms.less(even, rest);
            bits.push(self.spread(is_odd, 1));
            rest = half;
        }
        bits.into_iter().reduce(|low, high| self.concat(high, low)).expect("a width is positive")
    }
}
