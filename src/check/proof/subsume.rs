//! Settles clausification and instantiation: some instance of the premise denies no more than the
//! conclusion allows.
//!
//! The conclusion is taken to be false at new constants, which makes some ground formulas false.
//! The search then looks for values of the premise's variables under which those falsify it too.
//! Where a false formula is a conjunction and that is not enough, each conjunct is a case.

use super::doubt::Checked;
use super::normal::{Images, Logic, Scope};
use crate::logic::{Op, TermId, Terms, descend};

fn plain(images: &Images) -> Scope<'_> {
    Scope { images, depth: 0, unfolds: false }
}

impl Logic<'_> {
    pub fn subsumes(&mut self, premise: TermId, conclusion: TermId) -> Checked<bool> {
        let premise = self.form(premise, true, plain(&Images::default()))?;
        let conclusion = self.form(conclusion, true, plain(&Images::default()))?;
        self.in_each_case(premise, conclusion, Vec::new(), 0)
    }

    /// Adds `news` to the `denied` formulas. The conjunctions before `unsplit` have had their cases.
    fn in_each_case(
        &mut self,
        premise: TermId,
        news: TermId,
        mut denied: Vec<TermId>,
        unsplit: usize,
    ) -> Checked<bool> {
        self.deny(news, &mut denied)?;
        if denied.contains(&TermId::TRUE)
            || self.falsify(vec![premise], &Images::default(), &denied)?
        {
            return Ok(true);
        }
        let Some(place) = (unsplit..denied.len()).find(|&i| self.terms.op(denied[i]) == Op::And)
        else {
            return Ok(false);
        };
        for case in self.terms.owned_args(denied[place]) {
            if !descend(|| self.in_each_case(premise, case, denied.clone(), place + 1))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Appends closed formulas that are false where the canonical `formula` is.
    fn deny(&mut self, formula: TermId, denied: &mut Vec<TermId>) -> Checked {
        let mut open = vec![formula];
        while let Some(formula) = open.pop() {
            let args = self.terms.owned_args(formula);
            match self.terms.op(formula) {
                Op::Or => open.extend(args),
                Op::Forall => {
                    let (&body, variables) = args.split_last().expect("a binder has a body");
                    let constant = |&x: &TermId| (x, self.fresh_constant(self.terms.sort(x)));
                    let images = variables.iter().map(constant).collect();
                    open.push(self.form(body, true, plain(&images))?);
                }
                _ => {
                    denied.push(formula);
                    let names_universal =
                        |(_, meaning): &(_, _)| self.terms.op(*meaning) == Op::Forall;
                    if let Some((images, meaning)) = self.meaning(formula).filter(names_universal) {
                        open.push(self.form(meaning, true, plain(&images))?);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether some extension of `images` makes all `goals` false.
    fn falsify(
        &mut self,
        mut goals: Vec<TermId>,
        images: &Images,
        denied: &[TermId],
    ) -> Checked<bool> {
        self.spend(10 + goals.len() + images.len() + denied.len())?;
        let Some(next) = (0..goals.len()).min_by_key(|&i| self.rank(goals[i], images)) else {
            return Ok(true);
        };
        let goal = goals.swap_remove(next);
        let args = self.terms.owned_args(goal);
        let go_on = |logic: &mut Self, more: &[TermId], images: &Images| {
            descend(|| logic.falsify([&goals, more].concat(), images, denied))
        };
        let is_bound = self.is_bound(goal, images);
        if is_bound {
            let instance = self.form(goal, true, plain(images))?;
            if instance == TermId::FALSE || denied.contains(&instance) {
                return go_on(self, &[], images);
            }
        }
        let options: Vec<(Option<TermId>, Images)> = match self.terms.op(goal) {
            Op::Or => return go_on(self, &args, images),
            Op::Forall => {
                let (&body, variables) = args.split_last().expect("a binder has a body");
                let fresh = |&x: &TermId| (x, self.terms.fresh_variable(self.terms.sort(x)));
                let mut renaming = variables.iter().map(fresh).collect();
                let body = self.terms.replace(body, &mut renaming);
                return go_on(self, &[body], images);
            }
            Op::And => args.iter().map(|&part| (Some(part), images.clone())).collect(),
            Op::Exists => Vec::new(),
            _ if is_bound => Vec::new(),
            _ => self.bindings(goal, images, denied).into_iter().map(|b| (Some(goal), b)).collect(),
        };
        for (part, images) in options {
            if go_on(self, part.as_slice(), &images)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_bound(&mut self, term: TermId, images: &Images) -> bool {
        self.free.of(&self.terms, term).iter().all(|variable| images.contains_key(variable))
    }

    fn disequation(&self, literal: TermId) -> Option<[TermId; 2]> {
        let atom =
            *self.terms.args(literal).first().filter(|_| self.terms.op(literal) == Op::Not)?;
        self.terms.args(atom).try_into().ok().filter(|_| self.terms.op(atom) == Op::Equal)
    }

    /// Goals that leave no choice come first, and disequations wait for their variables.
    fn rank(&mut self, goal: TermId, images: &Images) -> (u8, usize) {
        let variables = self.free.of(&self.terms, goal);
        let unbound = variables.iter().filter(|x| !images.contains_key(x)).count();
        match (self.terms.op(goal), self.disequation(goal)) {
            (Op::And, _) => (if unbound == 0 { 1 } else { 4 }, unbound),
            (Op::Or | Op::Forall, _) => (0, 0),
            (_, Some(sides)) if !sides.iter().any(|&side| self.is_bound(side, images)) => {
                (5, unbound)
            }
            (_, Some(_)) if unbound > 0 => (3, unbound),
            _ => (if unbound == 0 { 0 } else { 2 }, if unbound == variables.len() { 1 } else { 0 }),
        }
    }

    /// Proper extensions of `images` under which `literal` may be false. The caller checks them.
    fn bindings(&mut self, literal: TermId, images: &Images, denied: &[TermId]) -> Vec<Images> {
        let mut bindings = Vec::new();
        let mut attempt = |terms: &Terms, pattern, target, crossed| {
            let mut images = images.clone();
            if matches(terms, pattern, target, crossed, &mut images) && !bindings.contains(&images)
            {
                bindings.push(images);
            }
        };
        for &target in denied {
            attempt(&self.terms, literal, target, false);
            attempt(&self.terms, literal, target, true);
        }
        let Some([left, right]) = self.disequation(literal) else { return bindings };
        for (known, pattern) in [(left, right), (right, left)] {
            if self.is_bound(known, images) {
                let target = self.terms.replace(known, &mut images.clone());
                attempt(&self.terms, pattern, target, false);
            }
        }
        // A side that nothing else constrains may take any value.
        for side in [left, right] {
            let variables = self.free.of(&self.terms, side);
            let mut extended = images.clone();
            for &x in variables.iter().filter(|x| !images.contains_key(x)) {
                extended.insert(x, self.fresh_constant(self.terms.sort(x)));
            }
            bindings.extend((extended.len() > images.len()).then_some(extended));
        }
        bindings
    }
}

/// Extends `images` to make `pattern` the ground `target`. Equations are turned round if `crossed`.
fn matches(
    terms: &Terms,
    pattern: TermId,
    target: TermId,
    crossed: bool,
    images: &mut Images,
) -> bool {
    if terms.is_variable(pattern) {
        return terms.sort(pattern) == terms.sort(target)
            && *images.entry(pattern).or_insert(target) == target;
    }
    let (patterns, targets) = (terms.args(pattern), terms.args(target));
    let turn = usize::from(crossed && terms.op(pattern) == Op::Equal);
    terms.op(pattern) == terms.op(target)
        && patterns.len() == targets.len()
        && (0..patterns.len())
            .all(|i| descend(|| matches(terms, patterns[i], targets[i ^ turn], crossed, images)))
}
