//! Clausification: multiplies a Skolemized formula out into disjunctions, whose variables are
//! universal.
//!
//! ```text
//! A ∨ (B ∧ C)  ⇒  (A ∨ B) ∧ (A ∨ C)        A ∨ ∀x. B  ⇒  A ∨ B
//! ```
//!
//! The second rule is sound because no two binders share a variable. For instantiation, distribution
//! stops where it would cost too much. Such a part stays whole and counts as one literal, with names
//! in place of the universal formulas in it. The models are the same, up to those names.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::rewrite::{atom_of, flatten, rebuild};
use crate::logic::{Op, TermId, descend};
use crate::preprocess::assertions::{Assertions, Patterns};
use crate::stop::Stopped;
use crate::tunables::tunables;

/// What becomes of a universal formula inside a disjunction that has variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    /// Its variables join those of the disjunction, which saves a round of instantiation.
    Pull,
    /// It gets a name, and is instantiated only where an instance of the disjunction needs it.
    Name,
}

/// How far disjunction is distributed over conjunction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Distribution {
    /// Down to the atoms. The pass `naming` has made that cheap.
    Full,
    /// Over the parts with free variables, while that makes few disjunctions.
    Limited(Nesting),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Disjunction {
    pub literals: Vec<TermId>,
    /// The user's triggers, if it is the body of a quantifier that has some.
    pub patterns: Option<Arc<Patterns>>,
}

pub struct Clausifier {
    distribution: Distribution,
    /// The results for the subformulas that may be met again.
    known: FxHashMap<TermId, Rc<[Disjunction]>>,
}

impl Clausifier {
    pub fn new(distribution: Distribution) -> Clausifier {
        Clausifier { distribution, known: FxHashMap::default() }
    }

    /// Has `formula` give this one disjunction from now on.
    pub fn keep_whole(&mut self, formula: TermId, literals: Vec<TermId>) {
        self.known.insert(formula, Rc::new([Disjunction { literals, patterns: None }]));
    }

    /// Distinct disjunctions whose conjunction stands for `formula`.
    pub fn disjunctions(
        &mut self,
        assertions: &mut Assertions,
        formula: TermId,
    ) -> Result<Vec<Disjunction>, Stopped> {
        let mut found = Vec::new();
        let mut conjuncts = vec![formula];
        let mut seen = FxHashSet::default();
        while let Some(conjunct) = conjuncts.pop() {
            assertions.stop.check()?;
            if !seen.insert(conjunct) {
                continue;
            }
            if let Some(known) = self.known.get(&conjunct) {
                found.extend_from_slice(known);
                continue;
            }
            let terms = &mut assertions.terms;
            let (atom, positive) = atom_of(terms, conjunct);
            match (terms.op(atom), positive) {
                (Op::And, true) => conjuncts.extend(terms.args(atom).iter().rev()),
                (Op::Or, false) => {
                    let disjuncts = terms.owned_args(atom);
                    conjuncts.extend(disjuncts.iter().rev().map(|&part| terms.not(part)));
                }
                (Op::Or, true) => {
                    let product = descend(|| self.distribute(assertions, conjunct))?;
                    found.extend_from_slice(&product);
                    self.known.insert(conjunct, product.into());
                }
                (Op::Forall, _) => {
                    let (_, body) = terms.binder(conjunct);
                    match assertions.patterns.get(&conjunct).cloned() {
                        None => conjuncts.push(body),
                        patterns => {
                            // The patterns cover the whole body, which must thus stay in one piece.
                            let body = name_universals(assertions, body);
                            let literals = flatten(&assertions.terms, Op::Or, body);
                            found.push(Disjunction { literals, patterns });
                        }
                    }
                }
                (op, _) => {
                    debug_assert!(op != Op::Exists, "the formula is not Skolemized");
                    found.push(Disjunction { literals: vec![conjunct], patterns: None });
                }
            }
        }
        if found.len() > 1 {
            let mut seen = FxHashSet::default();
            found.retain(|disjunction| seen.insert(disjunction.clone()));
        }
        Ok(found)
    }

    /// The product of what the parts of a disjunction give.
    fn distribute(
        &mut self,
        assertions: &mut Assertions,
        formula: TermId,
    ) -> Result<Vec<Disjunction>, Stopped> {
        let parts = flatten(&assertions.terms, Op::Or, formula);
        let quantified = parts.iter().filter(|&&part| assertions.has_quantifier(part)).count();
        let mut product = vec![Disjunction::default()];
        for part in parts {
            let factor = match self.factor(assertions, part, quantified, product.len())? {
                Some(factor) => factor,
                None => {
                    let literals = vec![name_universals(assertions, part)];
                    vec![Disjunction { literals, patterns: None }]
                }
            };
            product = multiply(product, &factor);
        }
        Ok(product)
    }

    /// The disjunctions of one `part` of a disjunction, unless it is to stay whole. Of all the parts,
    /// `quantified` have quantifiers, and those before this one give `so_far` disjunctions.
    fn factor(
        &mut self,
        assertions: &mut Assertions,
        part: TermId,
        quantified: usize,
        so_far: usize,
    ) -> Result<Option<Vec<Disjunction>>, Stopped> {
        let (atom, _) = atom_of(&assertions.terms, part);
        if !matches!(assertions.terms.op(atom), Op::And | Op::Or | Op::Forall) {
            return Ok(None);
        }
        let Distribution::Limited(nesting) = self.distribution else {
            return self.disjunctions(assertions, part).map(Some);
        };
        // Pulling out the variables of two parts would multiply their instances.
        let may_pull = quantified == 1 && nesting == Nesting::Pull;
        if assertions.free.of(&assertions.terms, part).is_empty()
            || (assertions.has_quantifier(part) && !may_pull)
        {
            return Ok(None);
        }
        let factor = self.disjunctions(assertions, part)?;
        let is_cheap = factor.len() * so_far <= tunables().distribution_limit;
        let has_patterns = factor.iter().any(|disjunction| disjunction.patterns.is_some());
        Ok((is_cheap && !has_patterns).then_some(factor))
    }
}

fn multiply(mut product: Vec<Disjunction>, factor: &[Disjunction]) -> Vec<Disjunction> {
    // Growing in place keeps a long clause linear.
    if let [only] = factor {
        for disjunction in &mut product {
            disjunction.literals.extend_from_slice(&only.literals);
        }
        return product;
    }
    let mut larger = Vec::with_capacity(product.len() * factor.len());
    for left in &product {
        for right in factor {
            let literals = [&left.literals[..], &right.literals].concat();
            larger.push(Disjunction { literals, patterns: None });
        }
    }
    larger
}

/// `formula` with names in place of its universal subformulas.
fn name_universals(assertions: &mut Assertions, formula: TermId) -> TermId {
    if !assertions.has_quantifier(formula) {
        return formula;
    }
    if assertions.terms.op(formula) == Op::Forall {
        return assertions.name_positively(formula);
    }
    let mut args = assertions.terms.owned_args(formula);
    for arg in &mut args {
        *arg = descend(|| name_universals(assertions, *arg));
    }
    rebuild(&mut assertions.terms, formula, &args)
}
