//! The built-in operators of the core theory, arithmetic, arrays, datatypes and cardinality.

use super::call::Call;
use super::unsupported::unknown;
use super::{Context, Read};
use crate::logic::{Op, SortId, SortKind, TermId, Terms, TheoryOp};

impl Context {
    pub(super) fn operator<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, TermId> {
        match call.name {
            "true" => call.exactly::<0>().map(|_| TermId::TRUE),
            "false" => call.exactly::<0>().map(|_| TermId::FALSE),
            "not" | "and" | "or" | "=>" | "implies" | "xor" | "iff" => self.connective(call),
            "=" | "distinct" => {
                call.at_least(if call.name == "=" { 2 } else { 1 })?;
                let sort = self.unify(call.whole, &mut call.args)?;
                if let ("=", Some(equivalence)) = (call.name, self.equivalence_on(sort))
                    && call.args.len() == 2
                {
                    return self.apply_function(call, equivalence);
                }
                let terms = &mut self.problem.terms;
                Ok(match call.args[..] {
                    _ if call.name == "=" => chain(terms, &call.args, Terms::equal),
                    [_] => TermId::TRUE,
                    [left, right] => unequal(terms, left, right),
                    _ => terms.make(Op::Distinct, &call.args, SortId::BOOL),
                })
            }
            "ite" => {
                let [condition, mut branches @ ..] = call.exactly::<3>()?;
                self.coerce(&call.written[0], condition, SortId::BOOL)?;
                self.unify(&call.written[2], &mut branches)?;
                Ok(self.problem.terms.ite(condition, branches[0], branches[1]))
            }
            "+" | "-" | "*" | "/" | "div" | "mod" | "abs" | "<=" | "<" | ">=" | ">" | "to_real"
            | "to_int" | "is_int" => self.arithmetic(call),
            "select" | "store" | "const" => self.array_operator(call),
            "fmf.card" => {
                let [witness, _] = call.exactly()?;
                self.at_most(call, witness, call.written[1].small_numeral()?)
            }
            name => {
                if let Some(constructor) = name.strip_prefix("is-")
                    && self.is_constructor(constructor)
                {
                    return self.tester(call.whole, constructor, call.exactly::<1>()?[0]);
                }
                self.bit_operator(call)?.ok_or_else(|| unknown(call.whole, "symbol", name))
            }
        }
    }

    pub(super) fn indexed_operator<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, TermId> {
        match (call.name, call.indices) {
            ("is", [constructor]) => {
                self.tester(call.whole, constructor.symbol()?, call.exactly::<1>()?[0])
            }
            ("update" | "update-field", [selector]) => self.update(call, selector),
            ("divisible", [divisor]) => {
                let int = self.theory_sort(SortKind::Int);
                self.fit(call, &[int])?;
                let (term, problem) = (self.term_of_sort(divisor, int)?, &mut self.problem);
                if !problem.terms.number(term).is_some_and(|number| number.is_positive()) {
                    return Err(divisor.expected("a positive numeral"));
                }
                let quotient = problem.quotient(call.args[0], term);
                let multiple = problem.product(&[term, quotient]);
                Ok(problem.terms.equal(call.args[0], multiple))
            }
            ("fmf.card", [sort, bound]) => {
                call.exactly::<0>()?;
                let sort = self.sort(sort)?;
                let witness = self.problem.signature.introduce("witness", Vec::new(), sort);
                let witness = self.problem.terms.make(Op::App(witness), &[], sort);
                self.at_most(call, witness, bound.small_numeral()?)
            }
            (name, _) => self
                .indexed_bit_operator(call)?
                .ok_or_else(|| unknown(call.whole, "indexed symbol", name)),
        }
    }

    fn connective<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, TermId> {
        for (&arg, written) in call.args.iter().zip(call.written) {
            self.coerce(written, arg, SortId::BOOL)?;
        }
        let terms = &mut self.problem.terms;
        match call.name {
            "and" => return Ok(terms.and(&call.args)),
            "or" => return Ok(terms.or(&call.args)),
            "not" => return Ok(terms.not(call.exactly::<1>()?[0])),
            _ => call.at_least(2)?,
        }
        let last = call.args.len() - 1;
        Ok(match call.name {
            "iff" => chain(terms, &call.args, Terms::equal),
            "xor" => call.args[1..].iter().fold(call.args[0], |odd, &arg| unequal(terms, odd, arg)),
            _ => {
                for premise in &mut call.args[..last] {
                    *premise = terms.not(*premise);
                }
                terms.or(&call.args)
            }
        })
    }

    /// Checks the arguments of an arithmetic operator, brings them to one sort, and returns it.
    fn numeric_arguments<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, SortId> {
        match call.name {
            "abs" | "to_real" | "to_int" | "is_int" => _ = call.exactly::<1>()?,
            "mod" => _ = call.exactly::<2>()?,
            "+" | "-" | "*" => call.at_least(1)?,
            _ => call.at_least(2)?,
        }
        if let Some(odd) = call.args.iter().position(|&arg| !self.kind_of(arg).is_number()) {
            return Err(call.written[odd].ill_sorted(format!("`{}` takes numbers", call.name)));
        }
        let sort = match call.name {
            "/" | "to_real" => self.theory_sort(SortKind::Real),
            "div" | "mod" => self.theory_sort(SortKind::Int),
            _ => self.unify(call.whole, &mut call.args)?,
        };
        self.fit(call, &vec![sort; call.args.len()])?;
        Ok(sort)
    }

    fn arithmetic<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, TermId> {
        let sort = self.numeric_arguments(call)?;
        let (problem, args) = (&mut self.problem, &mut call.args[..]);
        Ok(match call.name {
            "+" => problem.terms.sum(args, sort),
            "-" => {
                let first_negated = if args.len() == 1 { 0 } else { 1 };
                for arg in &mut args[first_negated..] {
                    *arg = problem.negated(*arg);
                }
                problem.terms.sum(args, sort)
            }
            "*" => problem.product(args),
            "abs" => problem.absolute(args[0]),
            "to_real" => args[0],
            "to_int" => problem.floor(args[0]),
            "is_int" => problem.is_integer(args[0]),
            "<=" => chain(&mut problem.terms, args, Terms::less_equal),
            "<" => chain(&mut problem.terms, args, Terms::less),
            ">=" => chain(&mut problem.terms, args, |terms, a, b| terms.less_equal(b, a)),
            ">" => chain(&mut problem.terms, args, |terms, a, b| terms.less(b, a)),
            name => args[1..].iter().fold(args[0], |a, &b| {
                let quotient = problem.quotient(a, b);
                let result =
                    if name == "mod" { problem.remainder([a, b], quotient) } else { quotient };
                self.by_zero.guard(problem, name, [a, b], result)
            }),
        })
    }

    fn array_operator<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, TermId> {
        call.at_least(1)?;
        let array = match call.name {
            "const" => call.wanted.ok_or_else(|| call.whole.expected("(as const sort)"))?,
            _ => self.problem.terms.sort(call.args[0]),
        };
        let SortKind::Array { index, element } = *self.problem.signature.kind(array) else {
            return Err(call.whole.ill_sorted(format!("`{}` needs an array sort", call.name)));
        };
        let (op, arguments, result) = match call.name {
            "select" => (TheoryOp::Select, &[array, index][..], element),
            "store" => (TheoryOp::Store, &[array, index, element][..], array),
            _ => (TheoryOp::ConstantArray, &[element][..], array),
        };
        self.fit(call, arguments)?;
        Ok(self.problem.terms.theory(op, &call.args, result))
    }

    fn at_most<'a>(
        &mut self,
        call: &Call<'a, '_>,
        witness: TermId,
        bound: u32,
    ) -> Read<'a, TermId> {
        const MAX_BOUND: u32 = 100_000;
        if *self.kind_of(witness) != SortKind::Uninterpreted {
            return Err(call.whole.ill_sorted("`fmf.card` speaks of an uninterpreted sort"));
        }
        if bound > MAX_BOUND {
            return Err(call.whole.unsupported(&format!("a cardinality above {MAX_BOUND}")));
        }
        Ok(self.problem.terms.theory(TheoryOp::AtMost(bound), &[witness], SortId::BOOL))
    }
}

/// The conjunction of `relation` between each term and the next.
fn chain(
    terms: &mut Terms,
    args: &[TermId],
    relation: fn(&mut Terms, TermId, TermId) -> TermId,
) -> TermId {
    let links: Vec<TermId> =
        args.windows(2).map(|pair| relation(terms, pair[0], pair[1])).collect();
    terms.and(&links)
}

fn unequal(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    let equal = terms.equal(left, right);
    terms.not(equal)
}
