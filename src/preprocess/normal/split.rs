//! Splits a Skolemized formula into ground formulas and universal disjunctions.
//!
//! Disjunction is distributed over conjunction while that stays cheap. Beyond that, a part is
//! sealed: it becomes one literal, with names in place of the universal formulas in it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diamonds::common_equations;
use super::{Nesting, Normalizer, Patterns, Universal};
use crate::answer::proof::Rule;
use crate::logic::rewrite::{atom_of, flatten, junction, rebuild, substitute};
use crate::logic::{Op, TermId, descend};
use crate::sat::cdcl::trace::Origin;
use crate::stop::Stopped;
use crate::tunables::tunables;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Draft {
    literals: Vec<TermId>,
    patterns: Option<Rc<Patterns>>,
}

/// The drafts of each subformula so far.
pub type Drafts = FxHashMap<TermId, Rc<[Draft]>>;

impl Normalizer<'_> {
    pub(super) fn split(
        &mut self,
        formula: TermId,
        origin: Origin,
        is_definition: bool,
    ) -> Result<(), Stopped> {
        let (mut head, mut body) = (None, formula);
        if is_definition {
            let terms = &self.out.terms;
            let matrix =
                if terms.op(formula) == Op::Forall { terms.binder(formula).1 } else { formula };
            if let (Op::Or, &[name, definiens]) = (terms.op(matrix), terms.args(matrix)) {
                (head, body) = (Some(name), definiens);
            }
        }
        for draft in self.drafts(body)?.iter() {
            self.stop.check()?;
            let literals = head.iter().chain(&draft.literals).copied().collect();
            self.emit(Draft { literals, patterns: draft.patterns.clone() }, head, origin);
        }
        Ok(())
    }

    fn drafts(&mut self, formula: TermId) -> Result<Rc<[Draft]>, Stopped> {
        if let Some(drafts) = self.drafts.get(&formula) {
            return Ok(drafts.clone());
        }
        self.stop.check()?;
        let drafts: Rc<[Draft]> = descend(|| self.draft_anew(formula))?.into();
        self.drafts.insert(formula, drafts.clone());
        Ok(drafts)
    }

    fn draft_anew(&mut self, formula: TermId) -> Result<Vec<Draft>, Stopped> {
        let terms = &mut self.out.terms;
        let (atom, positive) = atom_of(terms, formula);
        Ok(match (terms.op(atom), positive) {
            (Op::And, true) => {
                let mut drafts = Vec::new();
                for part in flatten(terms, Op::And, formula) {
                    drafts.extend_from_slice(&self.drafts(part)?);
                }
                let mut seen = FxHashSet::default();
                drafts.retain(|draft: &Draft| seen.insert(draft.clone()));
                drafts
            }
            (Op::Or, false) => {
                let denied: Vec<_> =
                    flatten(terms, Op::Or, atom).iter().map(|&a| terms.not(a)).collect();
                let conjunction = terms.and(&denied);
                self.drafts(conjunction)?.to_vec()
            }
            (Op::Or, true) => self.distribute(formula)?,
            (Op::Forall, _) => {
                let body = terms.binder(formula).1;
                match self.patterns.get(&formula).cloned() {
                    None => self.drafts(body)?.to_vec(),
                    patterns => {
                        let sealed = self.seal(body);
                        vec![Draft { literals: flatten(&self.out.terms, Op::Or, sealed), patterns }]
                    }
                }
            }
            _ => vec![Draft { literals: vec![formula], patterns: None }],
        })
    }

    fn distribute(&mut self, formula: TermId) -> Result<Vec<Draft>, Stopped> {
        let parts = flatten(&self.out.terms, Op::Or, formula);
        let quantified = parts.iter().filter(|&&part| self.has_quantifier(part)).count();
        let mut product = vec![Draft::default()];
        for part in parts {
            // Pulling out the variables of two parts would multiply their instances.
            let is_open = !self.free.of(&self.out.terms, part).is_empty()
                && (quantified == 1 && self.nesting == Nesting::Pull || !self.has_quantifier(part));
            let factor = if is_open { Some(self.drafts(part)?) } else { None };
            let factor = factor.filter(|factor| {
                factor.len() * product.len() <= tunables().distribution_limit
                    && factor.iter().all(|draft| draft.patterns.is_none())
            });
            match factor.as_deref() {
                None => {
                    let sealed = self.seal(part);
                    product.iter_mut().for_each(|draft| draft.literals.push(sealed));
                }
                Some([only]) => product.iter_mut().for_each(|d| d.literals.extend(&only.literals)),
                Some(factor) => {
                    let join = |left: &Draft, right: &Draft| Draft {
                        literals: [&left.literals[..], &right.literals].concat(),
                        patterns: None,
                    };
                    let rows =
                        product.iter().map(|left| factor.iter().map(|right| join(left, right)));
                    product = rows.flatten().collect();
                }
            }
        }
        Ok(product)
    }

    /// `formula` with names in place of its universal subformulas.
    fn seal(&mut self, formula: TermId) -> TermId {
        if !self.has_quantifier(formula) {
            return formula;
        }
        if self.out.terms.op(formula) == Op::Forall {
            return self.name_universal(formula);
        }
        let mut args = self.out.terms.owned_args(formula);
        args.iter_mut().for_each(|arg| *arg = descend(|| self.seal(*arg)));
        rebuild(&mut self.out.terms, formula, &args)
    }

    fn name_universal(&mut self, formula: TermId) -> TermId {
        let name = self.name(formula);
        if self.defined.insert((formula, true)) {
            self.define(name, formula, true);
        }
        name
    }

    /// Simplifies a clause, and adds it as a ground formula, a universal, or some of each.
    fn emit(&mut self, mut draft: Draft, mut head: Option<TermId>, premise: Origin) {
        if draft.patterns.is_none() {
            while !self.stop.is_raised()
                && let Some(mut images) = self.solved_variable(&draft.literals)
            {
                for literal in draft.literals.iter_mut().chain(&mut head) {
                    *literal = substitute(&mut self.out.terms, *literal, &mut images);
                }
            }
        }
        let terms = &mut self.out.terms;
        let mut seen = FxHashSet::default();
        draft.literals.retain(|&literal| literal != TermId::FALSE && seen.insert(literal));
        if draft.literals.iter().any(|&l| l == TermId::TRUE || seen.contains(&terms.not(l))) {
            return;
        }
        let (mut ground, open): (Vec<_>, Vec<_>) =
            draft.literals.iter().partition(|&&literal| terms.is_ground(literal));
        let guard = match ground[..] {
            [only] => Some(atom_of(terms, only))
                .filter(|&(atom, positive)| {
                    !positive && terms.head(atom).is_some() && terms.args(atom).is_empty()
                })
                .map(|(atom, _)| atom),
            _ => None,
        };
        let groups = match draft.patterns {
            Some(_) if !open.is_empty() => vec![open],
            _ => self.independent_groups(open),
        };
        if groups.len() == 1 && (ground.is_empty() || guard.is_some()) {
            let (literals, patterns) = (groups.concat(), draft.patterns.as_deref());
            return self.emit_universal(guard, literals, head, patterns, premise);
        }
        for group in groups {
            let closure = self.closure(&group);
            self.patterns.extend(draft.patterns.clone().map(|patterns| (closure, patterns)));
            // Splitting the definition anew, and then those of its parts, would be exponential.
            let sealed = group.iter().filter(|&&literal| self.out.terms.op(literal) == Op::And);
            if draft.patterns.is_none() && sealed.count() > 3 {
                self.drafts.insert(closure, Rc::new([Draft { literals: group, patterns: None }]));
            }
            ground.push(self.name_universal(closure));
        }
        self.emit_ground(&ground, premise);
    }

    /// The substitution that a literal `x ≠ t` allows, or one that is a variable.
    fn solved_variable(&mut self, literals: &[TermId]) -> Option<FxHashMap<TermId, TermId>> {
        let terms = &self.out.terms;
        let atoms = literals.iter().map(|&literal| atom_of(terms, literal));
        if let Some((variable, positive)) = atoms.clone().find(|&(atom, _)| terms.is_variable(atom))
        {
            let value = if positive { TermId::FALSE } else { TermId::TRUE };
            return Some(FxHashMap::from_iter([(variable, value)]));
        }
        let denied = atoms.filter(|&(atom, positive)| !positive && terms.op(atom) == Op::Equal);
        let sides = denied.map(|(atom, _)| terms.args(atom));
        let mut solutions = sides.flat_map(|sides| [(sides[1], sides[0]), (sides[0], sides[1])]);
        let solution = solutions.find(|&(variable, value)| {
            terms.is_variable(variable) && !self.free.occurs(terms, variable, value)
        })?;
        Some(FxHashMap::from_iter([solution]))
    }

    /// The finest partition of `literals` in which no two groups share a variable.
    fn independent_groups(&mut self, literals: Vec<TermId>) -> Vec<Vec<TermId>> {
        let mut linked = petgraph::unionfind::UnionFind::<usize>::new(literals.len());
        let mut first_with = FxHashMap::default();
        for (index, &literal) in literals.iter().enumerate() {
            for &variable in self.free.of(&self.out.terms, literal).iter() {
                linked.union(index, *first_with.entry(variable).or_insert(index));
            }
        }
        let mut groups = vec![Vec::new(); literals.len()];
        for (index, literal) in literals.into_iter().enumerate() {
            groups[linked.find_mut(index)].push(literal);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    fn closure(&mut self, literals: &[TermId]) -> TermId {
        let terms = &mut self.out.terms;
        let variables = self.free.of_all(terms, literals.iter().copied());
        let disjunction = terms.or(literals);
        terms.quantify(Op::Forall, &variables, disjunction)
    }

    fn emit_ground(&mut self, literals: &[TermId], premise: Origin) {
        let formula = junction(&mut self.out.terms, true, literals);
        if self.emitted.insert(formula) {
            let origin = self.derive(formula, Rule::Clausify, premise);
            self.out.ground.push((formula, origin));
            let implied = common_equations(&mut self.out.terms, literals);
            self.out.ground.extend(implied.into_iter().map(|equation| (equation, origin)));
        }
    }

    fn emit_universal(
        &mut self,
        guard: Option<TermId>,
        mut literals: Vec<TermId>,
        head: Option<TermId>,
        patterns: Option<&Patterns>,
        premise: Origin,
    ) {
        let terms = &mut self.out.terms;
        literals.sort_by_cached_key(|&literal| self.free.of(terms, literal).len());
        let mut head = head.filter(|head| literals.contains(head));
        let mut patterns = patterns.cloned().unwrap_or_default();
        let bound = self.free.of_all(terms, literals.iter().copied()).len();
        let everything = literals.iter().chain(patterns.iter().flatten()).copied();
        let mut variables = terms.subterms(everything);
        variables.retain(|&term| terms.is_variable(term));
        let mut images = FxHashMap::default();
        for (number, variable) in (0..).zip(&mut variables) {
            let numbered = terms.variable(number, terms.sort(*variable));
            images.insert(std::mem::replace(variable, numbered), numbered);
        }
        variables.truncate(bound);
        for term in literals.iter_mut().chain(&mut head).chain(patterns.iter_mut().flatten()) {
            *term = substitute(terms, *term, &mut images);
        }
        let denied_guard = guard.map(|guard| terms.not(guard));
        let formula = self.closure(&[denied_guard.as_slice(), &literals].concat());
        if self.emitted.insert(formula) || !patterns.is_empty() {
            let origin = self.derive(formula, Rule::Clausify, premise);
            let universal =
                Universal { variables, guard, literals, head, patterns, is_goal: false, origin };
            self.out.universals.push(universal);
        }
    }
}
