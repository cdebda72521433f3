//! FOOL elimination: makes every term first-order, for the engines that work on clauses.
//!
//! A conditional term `ite(c, s, t)` becomes `f(xs)` for a new function, with the assertion
//! `∀xs. ite(c, f(xs) = s, f(xs) = t)`. Truth values in term positions become an ordinary sort of two
//! elements, and a formula `p` in such a position is read as `ite(p, true, false)`.
//!
//! The models are the same. One comes back by forgetting the new symbols, and reading the new sort
//! as the truth values.

use rustc_hash::FxHashMap;

use crate::logic::{Op, SortId, TermId, Terms, descend};
use crate::preprocess::assertions::{Assertions, Source};
use crate::preprocess::reconstruct::{Step, TruthSort};
use crate::stop::Stopped;

/// Returns the sort of the truth values, if one was needed.
pub fn eliminate(assertions: &mut Assertions) -> Result<Option<TruthSort>, Stopped> {
    let terms = &assertions.terms;
    if (0..terms.count()).all(|index| is_first_order(terms, TermId::new(index))) {
        return Ok(None);
    }
    let mut eliminator = FoolEliminator::default();
    assertions.rewrite(|assertions, assertion| {
        let formula = eliminator.formula(assertions, assertion.formula)?;
        Ok(assertions.restate(assertion, formula))
    })?;
    if let Some(truth) = eliminator.truth {
        assertions.reconstruction.push(Step::ReadTruthValues(truth));
    }
    Ok(eliminator.truth)
}

/// Whether the top of `term` needs no elimination.
pub fn is_first_order(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::Var(_) => terms.sort(term) != SortId::BOOL,
        Op::Ite => terms.sort(term) == SortId::BOOL,
        Op::App(_) => terms.args(term).iter().all(|&arg| terms.sort(arg) != SortId::BOOL),
        _ => true,
    }
}

#[derive(Default)]
struct FoolEliminator {
    /// The images of what stands where a formula does, and of what stands where a term does.
    formulas: FxHashMap<TermId, TermId>,
    terms: FxHashMap<TermId, TermId>,
    truth: Option<TruthSort>,
}

impl FoolEliminator {
    fn formula(&mut self, assertions: &mut Assertions, formula: TermId) -> Result<TermId, Stopped> {
        if let Some(&image) = self.formulas.get(&formula) {
            return Ok(image);
        }
        assertions.stop.check()?;
        let image = descend(|| self.formula_anew(assertions, formula))?;
        self.formulas.insert(formula, image);
        Ok(image)
    }

    fn formula_anew(
        &mut self,
        assertions: &mut Assertions,
        formula: TermId,
    ) -> Result<TermId, Stopped> {
        let op = assertions.terms.op(formula);
        if let Op::Var(_) = op {
            let variable = self.term(assertions, formula)?;
            let truth = self.truth_constant(assertions, true);
            return Ok(assertions.terms.equal(variable, truth));
        }
        let mut args = assertions.terms.owned_args(formula);
        let arity = args.len();
        for (position, arg) in args.iter_mut().enumerate() {
            let is_term_position = match op {
                Op::App(_) => true,
                Op::Forall | Op::Exists => position + 1 < arity,
                _ => assertions.terms.sort(*arg) != SortId::BOOL,
            };
            *arg = if is_term_position {
                self.term(assertions, *arg)?
            } else {
                self.formula(assertions, *arg)?
            };
        }
        Ok(assertions.terms.make(op, &args, SortId::BOOL))
    }

    fn term(&mut self, assertions: &mut Assertions, term: TermId) -> Result<TermId, Stopped> {
        if let Some(&image) = self.terms.get(&term) {
            return Ok(image);
        }
        let image = descend(|| self.term_anew(assertions, term))?;
        self.terms.insert(term, image);
        Ok(image)
    }

    fn term_anew(&mut self, assertions: &mut Assertions, term: TermId) -> Result<TermId, Stopped> {
        let mut args = assertions.terms.owned_args(term);
        match (assertions.terms.op(term), assertions.terms.sort(term)) {
            (Op::Truth(truth), _) => Ok(self.truth_constant(assertions, truth)),
            (Op::Var(number), SortId::BOOL) => {
                let sort = self.truth_sort(assertions).sort;
                Ok(assertions.terms.variable(number, sort))
            }
            (_, SortId::BOOL) => {
                self.conditional(assertions, term, [term, TermId::TRUE, TermId::FALSE])
            }
            (Op::Ite, _) => self.conditional(assertions, term, [args[0], args[1], args[2]]),
            (op, sort) => {
                for arg in &mut args {
                    *arg = self.term(assertions, *arg)?;
                }
                Ok(assertions.terms.make(op, &args, sort))
            }
        }
    }

    /// A new function of the free variables of `term`, defined by cases.
    fn conditional(
        &mut self,
        assertions: &mut Assertions,
        term: TermId,
        [condition, then, otherwise]: [TermId; 3],
    ) -> Result<TermId, Stopped> {
        let then = self.term(assertions, then)?;
        let otherwise = self.term(assertions, otherwise)?;
        let mut variables = assertions.free.of(&assertions.terms, term).to_vec();
        for variable in &mut variables {
            *variable = self.term(assertions, *variable)?;
        }
        let name = assertions.introduce("ite", &variables, assertions.terms.sort(then));
        let condition = self.formula(assertions, condition)?;
        let terms = &mut assertions.terms;
        let parts = [condition, terms.equal(name, then), terms.equal(name, otherwise)];
        let cases = terms.make(Op::Ite, &parts, SortId::BOOL);
        let definition = terms.quantify(Op::Forall, &variables, cases);
        assertions.add(definition, Source::Other);
        Ok(name)
    }

    fn truth_constant(&mut self, assertions: &mut Assertions, truth: bool) -> TermId {
        let TruthSort { sort, constants } = self.truth_sort(assertions);
        assertions.terms.make(Op::App(constants[usize::from(truth)]), &[], sort)
    }

    /// Made on first use, when it also replaces the truth values among all symbols' arguments.
    fn truth_sort(&mut self, assertions: &mut Assertions) -> TruthSort {
        if let Some(truth) = self.truth {
            return truth;
        }
        let signature = &mut assertions.signature;
        let sort = signature.sorts.push("Truth".into());
        for argument in signature.symbols.iter_mut().flat_map(|symbol| &mut symbol.arguments) {
            if *argument == SortId::BOOL {
                *argument = sort;
            }
        }
        let constants = ["false", "true"].map(|name| signature.introduce(name, Vec::new(), sort));
        let truth = *self.truth.insert(TruthSort { sort, constants });

        let [no, yes] = [false, true].map(|truth| self.truth_constant(assertions, truth));
        let terms = &mut assertions.terms;
        let any = terms.fresh_variable(sort);
        let cases = [terms.equal(any, no), terms.equal(any, yes)];
        let either = terms.or(&cases);
        let at_most_two = terms.quantify(Op::Forall, &[any], either);
        let same = terms.equal(no, yes);
        let at_least_two = terms.not(same);
        assertions.add(at_most_two, Source::Other);
        assertions.add(at_least_two, Source::Other);
        truth
    }
}
