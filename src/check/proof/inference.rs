//! Settles the inferences of saturation, whose premises and conclusions are clauses with variables.
//!
//! The conclusion is taken to be false at new constants. The rule is then applied to the premises in
//! every way, with no regard to orderings, until some instance of its result has only false literals.
//! That is sound, since each result follows from the premises.

use super::doubt::Checked;
use super::normal::{Images, Logic};
use crate::logic::{Literal, Op, TermId, descend};

/// The ways to derive a clause. Each includes instantiation, and dropping `t ≠ t` and repetitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inference {
    /// Nothing more.
    Instance,
    /// Nothing more, but a name in the conclusion stands for the clause that defines it.
    Splitting,
    Resolution,
    /// Replaces one occurrence of a term, or all, by what an equation makes it equal to.
    Paramodulation,
    EqualityFactoring,
}

impl Inference {
    pub fn named(rule: &str) -> Option<Inference> {
        Some(match rule {
            "factoring" | "equality_resolution" => Inference::Instance,
            "splitting" => Inference::Splitting,
            "resolution" | "subsumption_resolution" => Inference::Resolution,
            "superposition" | "demodulation" | "simplify_reflect" => Inference::Paramodulation,
            "equality_factoring" => Inference::EqualityFactoring,
            _ => return None,
        })
    }
}

/// `clause` without its literal at `index`.
fn without(clause: &[Literal], index: usize) -> Vec<Literal> {
    [&clause[..index], &clause[index + 1..]].concat()
}

impl Logic<'_> {
    pub fn infers(
        &mut self,
        rule: Inference,
        premises: &[TermId],
        conclusion: TermId,
    ) -> Checked<bool> {
        let Some(mut denied) = self.literals(conclusion, true) else { return Ok(false) };
        if rule == Inference::Splitting {
            self.deny_meanings(&mut denied);
        }
        // Each premise has two copies, since a clause may be both premises.
        let mut copies = [Vec::new(), Vec::new()];
        for copy in &mut copies {
            copy.extend(premises.iter().filter_map(|&premise| self.literals(premise, false)));
        }
        let mut search =
            InferenceSearch { logic: self, denied, bindings: Images::default(), trail: Vec::new() };
        for first in &copies[0] {
            let follows = match rule {
                Inference::Instance | Inference::Splitting => search.is_false(first.clone())?,
                Inference::EqualityFactoring => search.factors_equations(first)?,
                Inference::Resolution => search.resolves(first, &copies[1])?,
                Inference::Paramodulation => search.paramodulates(first, &copies[1])?,
            };
            if follows {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The literals of a closed formula that is a clause, over new constants or else new variables.
    fn literals(&mut self, mut formula: TermId, is_frozen: bool) -> Option<Vec<Literal>> {
        let mut images = Images::default();
        while self.terms.op(formula) == Op::Forall {
            let mut variables = self.terms.owned_args(formula);
            formula = variables.pop()?;
            for variable in variables {
                let sort = self.terms.sort(variable);
                let image = match is_frozen {
                    true => self.fresh_constant(sort),
                    false => self.terms.fresh_variable(sort),
                };
                images.insert(variable, image);
            }
        }
        if self.has_binder(formula) {
            return None;
        }
        let (mut literals, mut parts) =
            (Vec::new(), vec![self.terms.replace(formula, &mut images)]);
        while let Some(part) = parts.pop() {
            match (self.terms.op(part), self.terms.args(part)) {
                (Op::Truth(false), _) => {}
                (Op::Or, disjuncts) => parts.extend(disjuncts),
                (Op::Not, &[atom]) => literals.push(Literal { atom, positive: false }),
                _ => literals.push(Literal { atom: part, positive: true }),
            }
        }
        Some(literals)
    }

    /// Where the name of a clause is false, so is an instance of that. Where the name of a ground
    /// literal is true, so is that.
    fn deny_meanings(&mut self, denied: &mut Vec<Literal>) {
        for name in denied.clone() {
            let meaning = self.meaning(name.atom).filter(|(parameters, _)| parameters.is_empty());
            let Some((_, meaning)) = meaning else { continue };
            match self.literals(meaning, true).unwrap_or_default()[..] {
                ref literals if name.positive => denied.extend(literals),
                [only] if self.terms.is_ground(meaning) => denied.push(!only),
                _ => {}
            }
        }
    }
}

struct InferenceSearch<'s, 'a> {
    logic: &'s mut Logic<'a>,
    /// The ground literals that are false.
    denied: Vec<Literal>,
    /// The values may have bound variables, but never in a cycle.
    bindings: Images,
    trail: Vec<TermId>,
}

impl InferenceSearch<'_, '_> {
    /// The sides of an equation in both orders, and nothing for another atom.
    fn orientations(&self, atom: TermId) -> Vec<[TermId; 2]> {
        match (self.logic.terms.op(atom), self.logic.terms.args(atom)) {
            (Op::Equal, &[left, right]) => vec![[left, right], [right, left]],
            _ => Vec::new(),
        }
    }

    /// The atom, and its mirror image if it is an equation.
    fn spellings(&mut self, atom: TermId) -> Vec<TermId> {
        let mirrored = self.orientations(atom).pop();
        [atom].into_iter().chain(mirrored.map(|[s, t]| self.logic.terms.equal(s, t))).collect()
    }

    /// The positive equations of a clause in both orders, each after its index.
    fn equations(&self, clause: &[Literal]) -> Vec<(usize, [TermId; 2])> {
        let mut equations = Vec::new();
        for (index, literal) in clause.iter().enumerate().filter(|(_, literal)| literal.positive) {
            equations
                .extend(self.orientations(literal.atom).into_iter().map(|sides| (index, sides)));
        }
        equations
    }

    fn resolves(&mut self, clause: &[Literal], partners: &[Vec<Literal>]) -> Checked<bool> {
        for (index, ours) in clause.iter().enumerate().filter(|(_, literal)| literal.positive) {
            for atom in self.spellings(ours.atom) {
                for partner in partners {
                    for (other, theirs) in partner.iter().enumerate() {
                        let resolvent =
                            || [without(clause, index), without(partner, other)].concat();
                        if !theirs.positive
                            && self.given([atom, theirs.atom], |it| it.is_false(resolvent()))?
                        {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    fn factors_equations(&mut self, clause: &[Literal]) -> Checked<bool> {
        let equations = self.equations(clause);
        for &(index, [s, u]) in &equations {
            for &(_, [t, v]) in equations.iter().filter(|(other, _)| *other != index) {
                let is_false = self.given([s, t], |search| {
                    let mut factor = clause.to_vec();
                    factor[index] =
                        Literal { atom: search.logic.terms.equal(u, v), positive: false };
                    search.is_false(factor)
                })?;
                if is_false {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn paramodulates(&mut self, clause: &[Literal], partners: &[Vec<Literal>]) -> Checked<bool> {
        for (index, [old, new]) in self.equations(clause) {
            let rest = without(clause, index);
            for partner in partners {
                for term in self.logic.terms.subterms(partner.iter().map(|literal| literal.atom)) {
                    if self.given([old, term], |it| it.replaces(partner, term, new, &rest))? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Whether `clause ∨ rest` is false once `new` stands for all occurrences of `old`, or for one.
    fn replaces(
        &mut self,
        clause: &[Literal],
        old: TermId,
        new: TermId,
        rest: &[Literal],
    ) -> Checked<bool> {
        let mut instances = Images::default();
        let mut replacement = Images::from_iter([(self.instance(old, &mut instances), new)]);
        let mut everywhere = rest.to_vec();
        for literal in clause {
            let atom = self.instance(literal.atom, &mut instances);
            everywhere.push(Literal {
                atom: self.logic.terms.replace(atom, &mut replacement),
                ..*literal
            });
        }
        self.logic.spend(instances.len())?;
        if self.is_false(everywhere)? {
            return Ok(true);
        }
        for (index, literal) in clause.iter().enumerate() {
            for atom in self.with_one_replaced(literal.atom, old, new)? {
                let mut once = [clause, rest].concat();
                once[index].atom = atom;
                if self.is_false(once)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn with_one_replaced(
        &mut self,
        term: TermId,
        old: TermId,
        new: TermId,
    ) -> Checked<Vec<TermId>> {
        if term == old {
            return Ok(vec![new]);
        }
        let (args, mut results) = (self.logic.terms.owned_args(term), Vec::new());
        for (position, &arg) in args.iter().enumerate() {
            for image in descend(|| self.with_one_replaced(arg, old, new))? {
                let (terms, mut args) = (&mut self.logic.terms, args.clone());
                args[position] = image;
                results.push(terms.make(terms.op(term), &args, terms.sort(term)));
            }
        }
        self.logic.spend(1 + results.len())?;
        Ok(results)
    }

    /// Whether further bindings make all `literals` false. The one with the fewest ways goes first.
    fn is_false(&mut self, mut literals: Vec<Literal>) -> Checked<bool> {
        let mut best: Option<(usize, Vec<[TermId; 2]>)> = None;
        for (index, &literal) in literals.iter().enumerate() {
            let ways = self.ways_to_falsify(literal)?;
            if best.as_ref().is_none_or(|(_, fewest)| ways.len() < fewest.len()) {
                let is_forced = ways.len() <= 1;
                best = Some((index, ways));
                if is_forced {
                    break;
                }
            }
        }
        let Some((index, ways)) = best else { return Ok(true) };
        literals.swap_remove(index);
        for pair in ways {
            if self.given(pair, |search| descend(|| search.is_false(literals.clone())))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The unifiable pairs of terms whose unifiers make `literal` false.
    fn ways_to_falsify(&mut self, literal: Literal) -> Checked<Vec<[TermId; 2]>> {
        let mut pairs = Vec::new();
        for atom in self.spellings(literal.atom) {
            let of_its_sign =
                self.denied.iter().filter(|denied| denied.positive == literal.positive);
            pairs.extend(of_its_sign.map(|denied| [atom, denied.atom]));
        }
        pairs.extend(self.orientations(literal.atom).pop().filter(|_| !literal.positive));
        let mut ways = Vec::new();
        for pair in pairs {
            if self.given(pair, |_| Ok(true))? {
                ways.push(pair);
            }
        }
        Ok(ways)
    }

    /// Whether two terms unify, and `holds` then. The bindings are undone afterwards.
    fn given(
        &mut self,
        [s, t]: [TermId; 2],
        holds: impl FnOnce(&mut Self) -> Checked<bool>,
    ) -> Checked<bool> {
        let kept = self.trail.len();
        let outcome = self.unify(s, t)? && holds(self)?;
        for variable in self.trail.drain(kept..) {
            self.bindings.remove(&variable);
        }
        Ok(outcome)
    }

    fn value(&self, mut term: TermId) -> TermId {
        while let Some(&value) = self.bindings.get(&term) {
            term = value;
        }
        term
    }

    fn unify(&mut self, s: TermId, t: TermId) -> Checked<bool> {
        let mut pairs = vec![(s, t)];
        while let Some((s, t)) = pairs.pop() {
            self.logic.spend(1)?;
            let (s, t, terms) = (self.value(s), self.value(t), &self.logic.terms);
            let (s, t) = if terms.is_variable(s) { (s, t) } else { (t, s) };
            if s == t {
                continue;
            }
            if terms.sort(s) != terms.sort(t) {
                return Ok(false);
            }
            if terms.is_variable(s) {
                if self.occurs(s, t)? {
                    return Ok(false);
                }
                self.bindings.insert(s, t);
                self.trail.push(s);
            } else if terms.op(s) == terms.op(t) && terms.args(s).len() == terms.args(t).len() {
                pairs.extend(terms.args(s).iter().copied().zip(terms.args(t).iter().copied()));
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn occurs(&mut self, variable: TermId, term: TermId) -> Checked<bool> {
        let mut open = vec![term];
        while let Some(term) = open.pop() {
            self.logic.spend(1)?;
            match self.value(term) {
                value if value == variable => return Ok(true),
                value if self.logic.terms.is_ground(value) => {}
                value => open.extend(self.logic.terms.args(value)),
            }
        }
        Ok(false)
    }

    /// `term` under the bindings. `known` remembers the results.
    fn instance(&mut self, term: TermId, known: &mut Images) -> TermId {
        let term = self.value(term);
        if let Some(&instance) = known.get(&term) {
            return instance;
        }
        let mut args = self.logic.terms.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.instance(*arg, known));
        }
        let terms = &mut self.logic.terms;
        let instance = terms.make(terms.op(term), &args, terms.sort(term));
        known.insert(term, instance);
        instance
    }
}
