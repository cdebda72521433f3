//! A canonical form of formulas, and the steps that it settles: normalisation and Skolemization.
//!
//! The form is a negation normal form without truth constants, whose conjunctions and disjunctions
//! are flat sorted sets, whose equations are oriented, and whose variables are numbered by the
//! depth of their binders. It is equivalent to the formula, so equal forms mean equal meanings.

use rustc_hash::FxHashMap;

use super::doubt::{Checked, Doubt};
use crate::logic::{
    FreeVariables, Op, Problem, Signature, SortId, SymbolId, TermId, Terms, descend,
};
use crate::stop::Stop;

/// How many elementary moves one check may make.
const PATIENCE: usize = 20_000_000;

pub type Images = FxHashMap<TermId, TermId>;

/// The proof's terms, and what is known of its new symbols.
pub struct Logic<'a> {
    pub terms: Terms,
    pub signature: &'a Signature,
    pub free: FreeVariables,
    /// The atom over the parameters of each defined predicate, and what that stands for.
    pub definitions: FxHashMap<SymbolId, (TermId, TermId)>,
    /// The forms of ground formulas, by polarity, by whether definitions are unfolded, and by
    /// whether equivalences are folded.
    ground_forms: FxHashMap<(TermId, [bool; 3]), TermId>,
    /// Whether a ground equivalence whose sides have one form is true, or is spelled out like any
    /// other. A prover may do either.
    folds_equivalences: bool,
    constants: usize,
    patience: usize,
    stop: &'a Stop,
}

/// Where a subformula stands.
#[derive(Clone, Copy)]
pub struct Scope<'s> {
    pub images: &'s Images,
    pub depth: u32,
    pub unfolds: bool,
}

impl<'a> Logic<'a> {
    pub fn new(proof: &'a Problem, stop: &'a Stop) -> Self {
        Logic {
            terms: proof.terms.clone(),
            signature: &proof.signature,
            free: FreeVariables::default(),
            definitions: FxHashMap::default(),
            ground_forms: FxHashMap::default(),
            folds_equivalences: true,
            constants: 0,
            patience: 0,
            stop,
        }
    }

    pub fn renew_patience(&mut self) {
        self.patience = PATIENCE;
    }

    pub fn spend(&mut self, moves: usize) -> Checked {
        self.patience = self.patience.saturating_sub(moves);
        if self.patience == 0 || self.stop.is_raised() { Err(Doubt::Unsettled) } else { Ok(()) }
    }

    /// A constant that nothing mentions yet. The signature does not list it.
    pub fn fresh_constant(&mut self, sort: SortId) -> TermId {
        self.constants += 1;
        self.terms.make(Op::App(self.signature.symbols.next_idx() + self.constants), &[], sort)
    }

    /// The variables of a universal closure, and its body.
    fn matrix(&self, formula: TermId) -> (&[TermId], TermId) {
        if self.terms.op(formula) == Op::Forall {
            self.terms.binder(formula)
        } else {
            (&[], formula)
        }
    }

    /// Takes note of `formula` if it is an explicit definition of the predicate or constant `symbol`.
    pub fn define(&mut self, symbol: SymbolId, formula: TermId) -> bool {
        let ((variables, body), terms) = (self.matrix(formula), &self.terms);
        let (Op::Equal, &[name, meaning]) = (terms.op(body), terms.args(body)) else {
            return false;
        };
        let is_definition = terms.head(name) == Some(symbol)
            && (terms.sort(name) == SortId::BOOL || variables.is_empty())
            && terms.args(name) == variables
            && terms.subterms([meaning]).iter().all(|&term| terms.head(term) != Some(symbol));
        self.definitions.extend(is_definition.then_some((symbol, (name, meaning))));
        is_definition
    }

    /// Whether `check` holds with trivial equivalences folded, or else with them spelled out.
    pub fn in_either_form(&mut self, check: impl Fn(&mut Self) -> Checked<bool>) -> Checked<bool> {
        if check(self)? {
            return Ok(true);
        }
        self.folds_equivalences = false;
        let outcome = check(self);
        self.folds_equivalences = true;
        outcome
    }

    /// Whether two closed formulas are equivalent by their form and the definitions.
    pub fn is_same(&mut self, one: TermId, other: TermId) -> Checked<bool> {
        for unfolds in [false, true] {
            let scope = Scope { images: &Images::default(), depth: 0, unfolds };
            if self.form(one, true, scope)? == self.form(other, true, scope)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `formula` says that a literal implies what the definitions make of it.
    pub fn restates_definition(&mut self, formula: TermId) -> Checked<bool> {
        let (variables, body) = self.matrix(formula);
        let (Op::Or, &[denied, meaning]) = (self.terms.op(body), self.terms.args(body)) else {
            return Ok(false);
        };
        let (variables, literal) = (variables.to_vec(), self.terms.not(denied));
        let constant = |&x: &TermId| (x, self.fresh_constant(self.terms.sort(x)));
        let images = variables.iter().map(constant).collect();
        let scope = Scope { images: &images, depth: 0, unfolds: true };
        Ok(self.form(literal, true, scope)? == self.form(meaning, true, scope)?)
    }

    /// Whether `conclusion` is `premise` with a term of the new `symbol` for its first existential.
    ///
    /// Sound: only universals are above that one, and the term has all variables free in its scope.
    pub fn skolemizes(
        &mut self,
        premise: TermId,
        symbol: Option<SymbolId>,
        conclusion: TermId,
    ) -> Checked<bool> {
        let expected = symbol.and_then(|symbol| self.with_witness(premise, symbol));
        self.is_same(expected.unwrap_or(premise), conclusion)
    }

    /// An existential whose scope would capture a variable of the witness is passed over.
    fn with_witness(&mut self, formula: TermId, symbol: SymbolId) -> Option<TermId> {
        let (op, mut args) = (self.terms.op(formula), self.terms.owned_args(formula));
        match op {
            Op::Exists => {
                let mut free = self.free.of(&self.terms, formula).to_vec();
                free.sort_by_key(
                    |&x| if let Op::Var(depth) = self.terms.op(x) { depth } else { 0 },
                );
                let declared = &self.signature.symbols[symbol];
                let sorts = free.iter().chain(&args[..1]).map(|&x| self.terms.sort(x));
                sorts
                    .eq(declared.arguments.iter().copied().chain([declared.result]))
                    .then_some(())?;
                let witness = self.terms.make(Op::App(symbol), &free, declared.result);
                let terms = &self.terms;
                let is_binder = |&term: &TermId| matches!(terms.op(term), Op::Forall | Op::Exists);
                let binders = terms.subterms(args.last().copied()).into_iter().filter(is_binder);
                let mut inner = binders
                    .flat_map(|binder| terms.binder(binder).0)
                    .chain(&args[1..args.len() - 1]);
                if inner.any(|variable| *variable == args[0] || free.contains(variable)) {
                    return None;
                }
                let body =
                    self.terms.replace(args.pop()?, &mut Images::from_iter([(args[0], witness)]));
                Some(self.terms.quantify(op, &args[1..], body))
            }
            Op::And | Op::Or | Op::Forall => {
                let mut parts = args.iter().enumerate();
                let (place, part) = descend(|| {
                    parts.find_map(|(place, &part)| Some((place, self.with_witness(part, symbol)?)))
                })?;
                args[place] = part;
                Some(self.terms.make(op, &args, SortId::BOOL))
            }
            _ => None,
        }
    }

    /// The canonical form of `formula` if `positive`, and otherwise that of its negation.
    pub fn form(&mut self, formula: TermId, positive: bool, scope: Scope) -> Checked<TermId> {
        self.spend(10)?;
        let key = (formula, [positive, scope.unfolds, self.folds_equivalences]);
        if let Some(&known) = self.ground_forms.get(&key) {
            return Ok(known);
        }
        let form = descend(|| self.form_anew(formula, positive, scope))?;
        if self.terms.is_ground(formula) && self.terms.is_ground(form) {
            self.ground_forms.insert(key, form);
        }
        Ok(form)
    }

    fn form_anew(&mut self, formula: TermId, positive: bool, scope: Scope) -> Checked<TermId> {
        let args = self.terms.owned_args(formula);
        match self.terms.op(formula) {
            Op::Not => self.form(args[0], !positive, scope),
            op @ (Op::And | Op::Or) => {
                let parts = args.iter().map(|&arg| self.form(arg, positive, scope));
                let parts = parts.collect::<Checked<Vec<_>>>()?;
                Ok(self.junction((op == Op::Or) == positive, &parts))
            }
            Op::Equal if self.terms.sort(args[0]) == SortId::BOOL => {
                if self.folds_equivalences
                    && self.terms.is_ground(formula)
                    && self.form(args[0], true, scope)? == self.form(args[1], true, scope)?
                {
                    return Ok(if positive { TermId::TRUE } else { TermId::FALSE });
                }
                self.choice(args[0], [(args[1], positive), (args[1], !positive)], scope)
            }
            Op::Ite => self.choice(args[0], [(args[1], positive), (args[2], positive)], scope),
            Op::Distinct => {
                let pairs = self.pairwise(&args)?;
                self.form(pairs, positive, scope)
            }
            op @ (Op::Forall | Op::Exists) => {
                let (variables, body) = self.bound_form(formula, positive, scope)?;
                let op = if (op == Op::Forall) == positive { Op::Forall } else { Op::Exists };
                Ok(self.terms.quantify(op, &variables, body))
            }
            _ => self.literal(formula, positive, scope),
        }
    }

    /// The form of the body of a quantified formula, and those of its variables that are left in it.
    fn bound_form(
        &mut self,
        formula: TermId,
        positive: bool,
        scope: Scope,
    ) -> Checked<(Vec<TermId>, TermId)> {
        let (variables, body) = self.terms.binder(formula);
        let (mut kept, mut images) = (variables.to_vec(), scope.images.clone());
        kept.retain(|&variable| self.free.occurs(&self.terms, variable, body));
        loop {
            self.spend(images.len())?;
            let number =
                |(depth, &x): (u32, &TermId)| self.terms.variable(depth, self.terms.sort(x));
            let numbered: Vec<TermId> = (scope.depth..).zip(&kept).map(number).collect();
            images.extend(kept.iter().copied().zip(numbered.iter().copied()));
            let depth = scope.depth + kept.len() as u32;
            let form = self.form(body, positive, Scope { images: &images, depth, ..scope })?;
            let is_lost = |&variable: &TermId| !self.free.occurs(&self.terms, variable, form);
            let Some(lost) = numbered.iter().position(is_lost) else { return Ok((numbered, form)) };
            // The body does not depend on it, so any value will do.
            let constant = self.fresh_constant(self.terms.sort(kept[lost]));
            images.insert(kept.remove(lost), constant);
        }
    }

    /// The form of what says that the first branch holds if `condition` does, and else the second.
    fn choice(
        &mut self,
        condition: TermId,
        branches: [(TermId, bool); 2],
        scope: Scope,
    ) -> Checked<TermId> {
        let mut cases = Vec::new();
        for (escape, (branch, positive)) in [false, true].into_iter().zip(branches) {
            let parts = [self.form(condition, escape, scope)?, self.form(branch, positive, scope)?];
            cases.push(self.junction(true, &parts));
        }
        Ok(self.junction(false, &cases))
    }

    fn literal(&mut self, atom: TermId, positive: bool, scope: Scope) -> Checked<TermId> {
        // A binder inside an atom could capture the images.
        if self.has_binder(atom) {
            return Err(Doubt::Unsettled);
        }
        let variables = self.free.of(&self.terms, atom);
        let mut images =
            variables.iter().filter_map(|x| Some((*x, *scope.images.get(x)?))).collect();
        let mut atom = self.terms.replace(atom, &mut images);
        if let Some((images, meaning)) = self.meaning(atom).filter(|_| scope.unfolds) {
            return self.form(meaning, positive, Scope { images: &images, ..scope });
        }
        if let (Op::Equal, &[x, y]) = (self.terms.op(atom), self.terms.args(atom)) {
            atom = if x == y { TermId::TRUE } else { self.terms.equal(x.min(y), x.max(y)) };
        }
        Ok(if positive { atom } else { self.terms.not(atom) })
    }

    pub fn has_binder(&self, term: TermId) -> bool {
        let is_binder = |&term: &TermId| matches!(self.terms.op(term), Op::Forall | Op::Exists);
        !self.terms.is_ground(term) && self.terms.subterms([term]).iter().any(is_binder)
    }

    /// What a defined atom stands for, with the arguments by parameter.
    pub fn meaning(&self, atom: TermId) -> Option<(Images, TermId)> {
        let &(name, meaning) = self.definitions.get(&self.terms.head(atom)?)?;
        let pairs = self.terms.args(name).iter().zip(self.terms.args(atom));
        Some((pairs.map(|(&parameter, &arg)| (parameter, arg)).collect(), meaning))
    }

    /// The formula that says that `members` differ, pair by pair.
    pub fn pairwise(&mut self, members: &[TermId]) -> Checked<TermId> {
        self.spend(members.len() * members.len())?;
        let mut pairs = Vec::new();
        for (index, &one) in members.iter().enumerate() {
            for &other in &members[..index] {
                let equation = self.terms.equal(other, one);
                pairs.push(self.terms.not(equation));
            }
        }
        Ok(self.terms.and(&pairs))
    }

    fn junction(&mut self, is_or: bool, parts: &[TermId]) -> TermId {
        let (op, decisive) = if is_or { (Op::Or, TermId::TRUE) } else { (Op::And, TermId::FALSE) };
        if parts.contains(&decisive) {
            return decisive;
        }
        let mut flat = Vec::new();
        for part in parts.iter().filter(|&&part| part > TermId::TRUE) {
            let is_nested = self.terms.op(*part) == op;
            flat.extend(if is_nested {
                self.terms.args(*part)
            } else {
                std::slice::from_ref(part)
            });
        }
        flat.sort_unstable();
        flat.dedup();
        if is_or { self.terms.or(&flat) } else { self.terms.and(&flat) }
    }
}
