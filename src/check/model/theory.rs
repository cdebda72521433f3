//! The meaning of the theory operators, and of the functions that a model gives by definition.

use dashu_int::UBig;
use smallvec::SmallVec;

use super::Halt;
use super::definitions::Recursion;
use super::evaluator::Partial::Known;
use super::evaluator::{Arguments, CallState, Evaluator, Partial};
use crate::answer::model::{Definition, Element};
use crate::logic::{BitOp, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, TheoryOp};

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
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let operand = |position: usize| terms.sort(terms.args(term)[position]);
        match (terms.op(term), terms.number(term)) {
            (_, Some(number)) => Ok(self.universe.of_number(sort, number.clone())),
            (Op::App(symbol), _) => self.apply_symbol(symbol, args),
            (Op::Theory(op), _) => Ok(self.apply_operator(op, sort, operand, &args)),
            _ => unreachable!("the term is an application"),
        }
    }

    /// A constructor, a selector or a defined function, applied to these values.
    pub fn apply_symbol(&mut self, symbol: SymbolId, args: Arguments) -> Result<Element, Halt> {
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
        // An inductive predicate is false there.
        let is_inductive = self.recursion(symbol) == Some(Recursion::Inductive);
        let assumed = if is_inductive { 0 } else { self.model.tables[symbol].get(&args) };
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
        self.open_inductive_calls += usize::from(is_inductive);
        let value = self.with_bindings(&bindings, |this| this.closed_value(definition.body))?;
        self.open_calls -= 1;
        self.open_inductive_calls -= usize::from(is_inductive);
        if matches!(self.calls[&key], CallState::Open { is_assumed: true }) && value != assumed {
            if !is_inductive {
                return Err(Halt::Undecided);
            }
            // It holds even without its own help. What was found false on the way may not be.
            self.fuel.burn(self.values.len() / 16 + self.calls.len())?;
            self.forget();
        }
        self.calls.insert(key, CallState::Closed(value));
        Ok(value)
    }

    pub fn has_at_most(&self, sort: SortId, bound: u32) -> bool {
        match self.model.datatypes.contains(&sort) {
            true => self.universe.count(sort).is_some_and(|count| count <= bound.into()),
            false => self.model.sizes[sort] <= bound,
        }
    }

    pub fn theory(&mut self, op: TheoryOp, term: TermId) -> Result<Partial, Halt> {
        let terms = self.terms;
        let operand = |position: usize| terms.sort(terms.args(term)[position]);
        if let TheoryOp::AtMost(bound) = op {
            return Ok(Known(self.has_at_most(operand(0), bound).into()));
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

    /// An operator with a result of this `sort`. `operand` gives the sort at each position.
    pub fn apply_operator(
        &mut self,
        op: TheoryOp,
        sort: SortId,
        operand: impl Fn(usize) -> SortId,
        args: &[Element],
    ) -> Element {
        let universe = &mut self.universe;
        let number = |position: usize| universe.number(operand(position), args[position]);
        let numbers = (0..args.len()).map(number);
        let result = match op {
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
            TheoryOp::Numeral(_) | TheoryOp::AtMost(_) => unreachable!("it needs no value"),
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
