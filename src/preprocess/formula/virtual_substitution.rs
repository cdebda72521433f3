//! Eliminates the numeric variables that occur only in linear atoms, by virtual substitution.
//!
//! As such a variable grows, the atoms change their truth only at their roots. So some value makes
//! the formula true exactly if one of these does: a value below all roots, a root, or the next
//! value after a root (Loos and Weispfenning, 1993). An integer under a division by `k` is first
//! split into its `k` residues, after which it comes out of the division. The result is equivalent.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::linear::{Linear, Linearizer, coefficient};
use crate::logic::rewrite::{flatten, junction, rebuild};
use crate::logic::{
    FreeVariables, Op, Rational, Signature, SortId, SortKind, TermId, Terms, TheoryOp, descend,
};
use crate::preprocess::assertions::Assertions;
use crate::stop::Stopped;
use crate::tunables::tunables;

struct VariableEliminator<'a> {
    signature: &'a Signature,
    terms: &'a mut Terms,
    forms: Linearizer,
    free: FreeVariables,
    images: FxHashMap<TermId, TermId>,
    fuel: usize,
}

/// `slope · x + rest` is at most zero, or else equal to zero.
struct Atom {
    term: TermId,
    slope: Rational,
    rest: Linear,
}

/// How a variable occurs.
enum Occurrences {
    Linear(Vec<Atom>),
    /// In a division by this number, among other places.
    Divided(Rational),
    /// In an `ite` between numbers, which is a summand of this atom.
    Conditional {
        atom: TermId,
        ite: TermId,
    },
}

enum TestPoint {
    Lowest,
    At(Linear),
    JustAbove(Linear),
}

pub fn eliminate(assertions: &mut Assertions) -> Result<(), Stopped> {
    let Assertions { signature, terms, list, stop, .. } = assertions;
    let mut eliminator = VariableEliminator {
        signature,
        terms,
        forms: Linearizer::default(),
        free: FreeVariables::default(),
        images: FxHashMap::default(),
        fuel: tunables().elimination_steps,
    };
    for assertion in list {
        stop.check()?;
        assertion.formula = eliminator.rewrite(assertion.formula);
    }
    Ok(())
}

impl VariableEliminator<'_> {
    fn rewrite(&mut self, term: TermId) -> TermId {
        if self.terms.is_ground(term) {
            return term;
        }
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let (op, mut args) = (self.terms.op(term), self.terms.owned_args(term));
        args.iter_mut().for_each(|arg| *arg = descend(|| self.rewrite(*arg)));
        let image = if matches!(op, Op::Forall | Op::Exists) {
            let mut body = args.pop().expect("a binder has a body");
            // Reals go first, since taking out an integer can put a real under a floor.
            for kinds in [&[SortKind::Real, SortKind::Rational][..], &[SortKind::Int]] {
                args.retain(|&mut x| {
                    let is_due = kinds.contains(self.signature.kind(self.terms.sort(x)));
                    let result =
                        is_due.then(|| self.project_modestly(x, body, op == Op::Exists)).flatten();
                    result.inspect(|&result| body = result).is_none()
                });
            }
            self.terms.quantify(op, &args, body)
        } else {
            self.terms.make(op, &args, self.terms.sort(term))
        };
        self.images.insert(term, image);
        image
    }

    fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    fn occurs(&mut self, x: TermId, term: TermId) -> bool {
        self.free.occurs(self.terms, x, term)
    }

    /// A much larger formula is no gain while it still has variables.
    fn project_modestly(&mut self, x: TermId, formula: TermId, some: bool) -> Option<TermId> {
        let result = self.project(x, formula, some)?;
        let size = |term| self.terms.subterms([term]).len();
        (self.terms.is_ground(result)
            || size(result) <= tunables().elimination_growth + size(formula))
        .then_some(result)
    }

    /// That `formula` holds for `some` value of `x`, or else for all, said without `x`.
    fn project(&mut self, x: TermId, formula: TermId, some: bool) -> Option<TermId> {
        self.spend()?;
        match self.terms.op(formula) {
            _ if !self.occurs(x, formula) => Some(formula),
            Op::Not => {
                let denied = descend(|| self.project(x, self.terms.args(formula)[0], !some))?;
                Some(self.terms.not(denied))
            }
            op @ (Op::And | Op::Or) => {
                let (is_or, parts) = (op == Op::Or, flatten(self.terms, op, formula));
                let (with, mut results): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|&&part| self.occurs(x, part));
                if is_or == some || with.len() == 1 {
                    for part in with {
                        results.push(descend(|| self.project(x, part, some))?);
                    }
                } else {
                    let together = junction(self.terms, is_or, &with);
                    results.push(self.by_cases(x, together, some)?);
                }
                Some(junction(self.terms, is_or, &results))
            }
            _ => self.by_cases(x, formula, some),
        }
    }

    fn by_cases(&mut self, x: TermId, formula: TermId, some: bool) -> Option<TermId> {
        let mut cases = Vec::new();
        match self.occurrences(x, formula)? {
            Occurrences::Divided(modulus) => {
                for residue in 0..modulus.to_i64()? {
                    let value =
                        Linear::from(Rational::from(residue)).plus(&modulus, &Linear::leaf(x));
                    let value = value.to_term(self.terms, self.terms.sort(x));
                    let case =
                        self.substitute(x, formula, &mut FxHashMap::from_iter([(x, value)]))?;
                    cases.push(descend(|| self.project(x, case, some))?);
                }
            }
            Occurrences::Conditional { atom, ite } => {
                let [condition, branches @ ..] = [0, 1, 2].map(|place| self.terms.args(ite)[place]);
                let [then, otherwise] = branches.map(|branch| {
                    self.substitute(x, atom, &mut FxHashMap::from_iter([(ite, branch)]))
                });
                let lifted = self.terms.ite(condition, then?, otherwise?);
                let formula =
                    self.substitute(x, formula, &mut FxHashMap::from_iter([(atom, lifted)]))?;
                return descend(|| self.project(x, formula, some));
            }
            Occurrences::Linear(atoms) => {
                for point in self.points(x, &atoms) {
                    let truths =
                        atoms.iter().map(|atom| Some((atom.term, self.truth_at(atom, &point)?)));
                    let mut images = truths.collect::<Option<_>>()?;
                    cases.push(self.substitute(x, formula, &mut images)?);
                }
            }
        }
        cases.sort_unstable();
        cases.dedup();
        Some(junction(self.terms, some, &cases))
    }

    /// `None` if `x` occurs anywhere but in linear atoms that connectives join.
    fn occurrences(&mut self, x: TermId, formula: TermId) -> Option<Occurrences> {
        let (mut atoms, mut open, mut seen) = (Vec::new(), vec![formula], FxHashSet::default());
        let (kind, mut modulus, mut conditional) =
            (self.signature.kind(self.terms.sort(x)), None, None);
        while let Some(term) = open.pop() {
            self.spend()?;
            if !self.occurs(x, term) || !seen.insert(term) {
                continue;
            }
            let operand = self.terms.sort(*self.terms.args(term).last()?);
            match self.terms.op(term) {
                Op::Not | Op::And | Op::Or | Op::Ite | Op::Equal if operand == SortId::BOOL => {
                    open.extend(self.terms.args(term));
                }
                Op::Equal | Op::Theory(TheoryOp::LessEqual)
                    if self.signature.kind(operand).is_number() =>
                {
                    let form = self.forms.difference(self.terms, term);
                    // Between two reals there is a rational, but a real need not be one.
                    if *kind == SortKind::Rational
                        && *self.signature.kind(operand) == SortKind::Real
                    {
                        return None;
                    }
                    let mut leaves = form.leaves.iter().map(|leaf| leaf.0);
                    if let Some(ite) =
                        leaves.find(|&leaf| self.terms.op(leaf) == Op::Ite && self.occurs(x, leaf))
                    {
                        conditional = Some(Occurrences::Conditional { atom: term, ite });
                        continue;
                    }
                    modulus = self.modulus(x, &form)?.or(modulus);
                    let slope = coefficient(&form.leaves, x).cloned().unwrap_or_default();
                    atoms.push(Atom { term, rest: form.plus(&-&slope, &Linear::leaf(x)), slope });
                }
                _ => return None,
            }
        }
        conditional.or(Some(modulus.map_or(Occurrences::Linear(atoms), Occurrences::Divided)))
    }

    /// The divisor of an innermost division of `x` in `form`. `None` if `x` is in any other leaf.
    fn modulus(&mut self, x: TermId, form: &Linear) -> Option<Option<Rational>> {
        let mut modulus = None;
        for &(leaf, _) in &form.leaves {
            if leaf != x && self.occurs(x, leaf) {
                self.spend()?;
                let (dividend, divisor) = self.integer_division(leaf)?;
                let inner = self.forms.form(self.terms, dividend);
                modulus = descend(|| self.modulus(x, &inner))?.or(Some(divisor.abs()));
            }
        }
        Some(modulus)
    }

    fn integer_division(&self, term: TermId) -> Option<(TermId, Rational)> {
        let is_integer = *self.signature.kind(self.terms.sort(term)) == SortKind::Int;
        let (Op::Theory(TheoryOp::Divide), &[dividend, divisor]) =
            (self.terms.op(term), self.terms.args(term))
        else {
            return None;
        };
        self.terms
            .number(divisor)
            .filter(|n| is_integer && !n.is_zero())
            .map(|n| (dividend, n.clone()))
    }

    fn points(&mut self, x: TermId, atoms: &[Atom]) -> Vec<TestPoint> {
        let (sort, mut points, mut seen) =
            (self.terms.sort(x), vec![TestPoint::Lowest], FxHashSet::default());
        for Atom { slope, rest, .. } in atoms.iter().filter(|atom| !atom.slope.is_zero()) {
            let root = rest.times(&(&Rational::MINUS_ONE / slope));
            if !seen.insert(root.clone()) {
                continue;
            }
            if *self.signature.kind(sort) == SortKind::Int {
                let floor = self.floor(&root, sort);
                points.extend([floor.minus(&Rational::MINUS_ONE.into()), floor].map(TestPoint::At));
            } else {
                points.extend([TestPoint::At(root.clone()), TestPoint::JustAbove(root)]);
            }
        }
        points
    }

    fn floor(&mut self, form: &Linear, int: SortId) -> Linear {
        let Some(sort) = form.sort(self.signature, self.terms) else {
            return form.constant.floor().into();
        };
        if sort != int {
            let term = form.to_term(self.terms, sort);
            return Linear::leaf(self.terms.theory(TheoryOp::Floor, &[term], int));
        }
        let divisor = form.content().denominator();
        let mut dividend = form.times(&divisor);
        dividend.constant = dividend.constant.floor();
        if divisor == Rational::ONE {
            return dividend;
        }
        let operands = [dividend.to_term(self.terms, int), self.terms.numeral(divisor, int)];
        Linear::leaf(self.terms.theory(TheoryOp::Divide, &operands, int))
    }

    fn truth_at(&mut self, Atom { term, slope, rest }: &Atom, point: &TestPoint) -> Option<TermId> {
        self.spend()?;
        let is_equation = self.terms.op(*term) == Op::Equal;
        let (form, is_nudged) = match point {
            _ if slope.is_zero() => (rest.clone(), false),
            TestPoint::Lowest if slope.is_positive() && !is_equation => return Some(TermId::TRUE),
            TestPoint::Lowest => return Some(TermId::FALSE),
            TestPoint::At(value) => (rest.plus(slope, value), false),
            TestPoint::JustAbove(value) => (rest.plus(slope, value), true),
        };
        let signs = [form.clone(), form.times(&Rational::MINUS_ONE)];
        let [at_most, at_least] = signs.map(|form| form.at_most_zero(self.signature, self.terms));
        Some(match (is_equation, is_nudged) {
            (true, true) => TermId::FALSE,
            (true, false) => junction(self.terms, false, &[at_most, at_least]),
            (false, true) if slope.is_positive() => self.terms.not(at_least),
            (false, _) => at_most,
        })
    }

    /// Applies `images` wherever `x` occurs, and takes `x` out of the divisions that divide it evenly.
    ///
    /// `None` if `x` occurs below a binder, where a key of `images` may mean something else.
    fn substitute(
        &mut self,
        x: TermId,
        term: TermId,
        images: &mut FxHashMap<TermId, TermId>,
    ) -> Option<TermId> {
        self.spend()?;
        if let Some(&image) = images.get(&term) {
            return Some(image);
        }
        if !self.occurs(x, term) {
            return Some(term);
        }
        if matches!(self.terms.op(term), Op::Forall | Op::Exists) {
            return None;
        }
        let mut args = self.terms.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.substitute(x, *arg, images))?;
        }
        let mut image = rebuild(self.terms, term, &args);
        if let Some((dividend, divisor)) = self.integer_division(image) {
            let (form, sort) = (self.forms.form(self.terms, dividend), self.terms.sort(image));
            let slope = coefficient(&form.leaves, x).cloned().unwrap_or_default();
            let share = &slope / &divisor;
            if share.is_integer() {
                let rest = form.plus(&-&slope, &Linear::leaf(x));
                let quotient = match rest.leaves[..] {
                    [] => rest.constant.div_euclid(&divisor).into(),
                    _ => {
                        let rest = rest.to_term(self.terms, sort);
                        Linear::leaf(self.terms.theory(TheoryOp::Divide, &[rest, args[1]], sort))
                    }
                };
                image = quotient.plus(&share, &Linear::leaf(x)).to_term(self.terms, sort);
            }
        }
        images.insert(term, image);
        Some(image)
    }
}
