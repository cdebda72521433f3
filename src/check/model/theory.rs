//! The meaning of the theory operators, and of the functions that a model gives by definition.

use dashu_int::UBig;
use smallvec::SmallVec;

use super::Halt;
use super::evaluator::Partial::Known;
use super::evaluator::{Arguments, CallState, Evaluator, Partial};
use crate::answer::model::{Definition, Element};
use crate::logic::{BitOp, Op, Rational, SortKind, SymbolId, SymbolKind, TermId, TheoryOp};

/// How many calls of defined functions may be open at once.
const MAX_OPEN_CALLS: usize = 100_000;

impl Evaluator<'_> {
    /// An application of a theory operator, a constructor, a selector or a defined function.
    pub fn operation(&mut self, term: TermId) -> Result<Partial, Halt> {
        let mut values = Arguments::new();
        for &arg in self.terms.args(term) {
            match self.value(arg)? {
                Known(value) => values.push(value),
                stuck => return Ok(stuck),
            }
        }
        self.apply(term, values).map(Known)
    }

    /// The top of such a term, applied to these values.
    pub fn apply(&mut self, term: TermId, args: Arguments) -> Result<Element, Halt> {
        let symbol = match self.terms.op(term) {
            Op::App(symbol) => symbol,
            Op::Theory(op) => return Ok(self.apply_operator(op, term, &args)),
            _ => unreachable!("the term is an application"),
        };
        let declaration = &self.signature.symbols[symbol];
        Ok(match declaration.kind {
            SymbolKind::Constructor => self.universe.construct(declaration.result, symbol, &args),
            SymbolKind::Selector(constructor) => {
                match self.universe.fields(declaration.arguments[0], args[0]) {
                    (actual, fields) if actual == constructor => {
                        fields[symbol.index() - constructor.index() - 1]
                    }
                    _ if self.model.has_gaps => return Err(Halt::Undecided),
                    _ => self.model.tables[symbol].get(&args),
                }
            }
            _ => self
                .call(symbol, self.model.definitions[&symbol], args)
                .inspect_err(|_| self.has_failed_call = true)?,
        })
    }

    fn call(
        &mut self,
        symbol: SymbolId,
        definition: Definition,
        args: Arguments,
    ) -> Result<Element, Halt> {
        self.stop.check()?;
        // A call that leads back to itself takes the table's value there, and must then confirm it.
        let assumed = self.model.tables[symbol].get(&args);
        let bindings = self.terms.args(definition.call).iter().zip(&args);
        let bindings: SmallVec<[_; 4]> =
            bindings.map(|(&parameter, &arg)| (parameter, Some(arg))).collect();
        let key = (symbol, args);
        match self.calls.get_mut(&key) {
            Some(CallState::Closed(value)) => return Ok(*value),
            Some(CallState::Open { is_assumed }) => {
                *is_assumed = true;
                return Ok(assumed);
            }
            None if self.open_calls == MAX_OPEN_CALLS => return Err(Halt::Undecided),
            None => self.calls.insert(key.clone(), CallState::Open { is_assumed: false }),
        };
        self.open_calls += 1;
        let value = self.with_bindings(&bindings, |this| this.closed_value(definition.body))?;
        self.open_calls -= 1;
        match self.calls.insert(key, CallState::Closed(value)) {
            Some(CallState::Open { is_assumed: true }) if value != assumed => Err(Halt::Undecided),
            _ => Ok(value),
        }
    }

    pub fn theory(&mut self, op: TheoryOp, term: TermId) -> Result<Partial, Halt> {
        let terms = self.terms;
        let operand = |position: usize| terms.sort(terms.args(term)[position]);
        if let TheoryOp::AtMost(bound) = op {
            return Ok(Known((self.model.sizes[operand(0)] <= bound).into()));
        }
        if op == TheoryOp::Select
            && let Known(array) = self.value(terms.args(term)[0])?
            && let (usual, exceptions) = self.universe.contents(operand(0), array)
            && exceptions.is_empty()
        {
            return Ok(Known(usual));
        }
        self.operation(term)
    }

    fn apply_operator(&mut self, op: TheoryOp, term: TermId, args: &[Element]) -> Element {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let operand = |position: usize| terms.sort(terms.args(term)[position]);
        let universe = &mut self.universe;
        let number = |position: usize| universe.number(operand(position), args[position]);
        let numbers = (0..args.len()).map(number);
        let result = match op {
            TheoryOp::Numeral(_) => terms.number(term).expect("a numeral has a value").clone(),
            TheoryOp::Add => numbers.fold(Rational::ZERO, |sum, summand| &sum + summand),
            TheoryOp::Multiply => numbers.fold(Rational::ONE, |product, factor| &product * factor),
            TheoryOp::Divide if number(1).is_zero() => Rational::ZERO,
            TheoryOp::Divide if *self.signature.kind(sort) == SortKind::Int => {
                number(0).div_euclid(number(1))
            }
            TheoryOp::Divide => number(0) / number(1),
            TheoryOp::Widen => number(0).clone(),
            TheoryOp::Floor => number(0).floor(),
            TheoryOp::LessEqual | TheoryOp::Bits(BitOp::LessEqual) => {
                return (number(0) <= number(1)).into();
            }
            TheoryOp::Bits(op) => {
                let width = |sort| self.signature.kind(sort).width() as usize;
                let last = args.len() - 1;
                let [a, b] = [0, last].map(|i| number(i).to_natural().expect("it is unsigned"));
                (on_bits(op, a, b, width(operand(last))) & UBig::ones(width(sort))).into()
            }
            TheoryOp::Is(constructor) => {
                let (actual, _) = universe.fields(operand(0), args[0]);
                return (actual == constructor).into();
            }
            TheoryOp::Select => {
                let (usual, exceptions) = universe.contents(operand(0), args[0]);
                return exceptions.get(&args[1]).copied().unwrap_or(usual);
            }
            TheoryOp::Store => {
                let (usual, exceptions) = universe.contents(sort, args[0]);
                let mut exceptions = exceptions.clone();
                exceptions.insert(args[1], args[2]);
                return universe.array(self.signature, sort, usual, exceptions);
            }
            TheoryOp::ConstantArray => {
                return universe.array(self.signature, sort, args[0], [].into());
            }
            TheoryOp::AtMost(_) => unreachable!("it needs no value"),
        };
        universe.of_number(sort, result)
    }
}

/// The result before it is cut to its width. `width` is that of `b`, which repeats a lone operand.
fn on_bits(op: BitOp, a: UBig, b: UBig, width: usize) -> UBig {
    let distance = usize::try_from(&b).map_or(width, |distance| distance.min(width));
    match op {
        BitOp::Not => a ^ UBig::ones(width),
        BitOp::And => a & b,
        BitOp::Or => a | b,
        BitOp::Xor => a ^ b,
        BitOp::Add => a + b,
        BitOp::Multiply => a * b,
        BitOp::Divide if b.is_zero() => UBig::ones(width),
        BitOp::Divide => a / b,
        BitOp::Remainder if b.is_zero() => a,
        BitOp::Remainder => a % b,
        BitOp::ShiftLeft => a << distance,
        BitOp::ShiftRight => a >> distance,
        BitOp::Concat => (a << width) | b,
        BitOp::Extract(low) => a >> usize::from(low),
        BitOp::LessEqual => unreachable!("it gives a truth value"),
    }
}
