//! Definitional clause form: names subformulas until multiplying out gives few and narrow clauses.
//!
//! A block is a part of a disjunction that makes several clauses. Each disjunction keeps at most one
//! block, and a new predicate stands for each of the others. That one is named too if distributing
//! would copy many literals, or would give its clauses more variables.
//!
//! The pass runs twice. Before Skolemization, a name can take an existential variable as one
//! argument, where its Skolem term would bring several. After it, a name can do without the
//! variables that have become constants. Each block is named in the run that gives fewer arguments.
//!
//! It takes and gives negation normal form. The models are the same, and one comes back by
//! forgetting the names.

use rustc_hash::FxHashMap;

use crate::logic::rewrite::flatten;
use crate::logic::{Op, TermId, descend};
use crate::preprocess::assertions::Assertions;
use crate::stop::Stopped;
use crate::tunables::tunables;

pub fn name_blocks(assertions: &mut Assertions) -> Result<(), Stopped> {
    let mut namer = Namer::default();
    let mut done = Vec::new();
    assertions.consume(|assertions, assertion| {
        let formula = namer.visit(assertions, assertion.formula, &Siblings::default())?;
        done.push(assertions.restate(assertion, formula));
        Ok(())
    })?;
    assertions.list = done;
    Ok(())
}

/// What multiplying out makes of a formula.
#[derive(Clone, Copy)]
struct ClauseEstimate {
    /// The number of clauses, if each disjunction in it keeps one block.
    clauses: usize,
    /// The number of literals, if there is one clause.
    literals: usize,
    has_quantifier: bool,
    has_universal: bool,
}

/// The literals that distributing would add to each clause of a subformula.
#[derive(Clone, Default)]
struct Siblings {
    literals: usize,
    /// The universal variables in them that are bound further out.
    variables: Vec<TermId>,
    binds_variables: bool,
}

#[derive(Default)]
struct Namer {
    estimates: FxHashMap<TermId, ClauseEstimate>,
    /// For each existential variable in scope, the universal variables of its Skolem term.
    dependencies: FxHashMap<TermId, Vec<TermId>>,
}

impl Namer {
    fn visit(
        &mut self,
        assertions: &mut Assertions,
        formula: TermId,
        siblings: &Siblings,
    ) -> Result<TermId, Stopped> {
        if self.estimate(assertions, formula).clauses == 1 {
            return Ok(formula);
        }
        assertions.stop.check()?;
        descend(|| match assertions.terms.op(formula) {
            Op::And => {
                let mut parts = assertions.terms.owned_args(formula);
                for part in &mut parts {
                    *part = self.visit(assertions, *part, siblings)?;
                }
                Ok(assertions.terms.and(&parts))
            }
            Op::Or => self.visit_disjunction(assertions, formula, siblings.clone()),
            _ => self.visit_quantified(assertions, formula, siblings),
        })
    }

    fn visit_quantified(
        &mut self,
        assertions: &mut Assertions,
        formula: TermId,
        siblings: &Siblings,
    ) -> Result<TermId, Stopped> {
        let quantifier = assertions.terms.op(formula);
        let mut variables = assertions.terms.owned_args(formula);
        let body = variables.pop().expect("a binder has a body");
        let universals = (quantifier == Op::Exists).then(|| self.universals(assertions, formula));
        let mut shadowed = Vec::new();
        for &variable in &variables {
            shadowed.extend(self.dependencies.remove_entry(&variable));
            self.dependencies.extend(universals.clone().map(|universals| (variable, universals)));
        }
        let body = self.visit(assertions, body, siblings)?;
        for variable in &variables {
            self.dependencies.remove(variable);
        }
        self.dependencies.extend(shadowed);
        Ok(assertions.terms.quantify(quantifier, &variables, body))
    }

    fn visit_disjunction(
        &mut self,
        assertions: &mut Assertions,
        formula: TermId,
        mut siblings: Siblings,
    ) -> Result<TermId, Stopped> {
        let (mut parts, mut blocks) = (Vec::new(), Vec::new());
        for part in flatten(&assertions.terms, Op::Or, formula) {
            let estimate = self.estimate(assertions, part);
            if estimate.clauses > 1 {
                blocks.push(part);
            } else {
                siblings.literals += estimate.literals;
                siblings.binds_variables |= estimate.has_universal;
                siblings.variables.extend(self.universals(assertions, part));
                parts.push(part);
            }
        }
        blocks.sort_by_cached_key(|&block| self.estimate(assertions, block).clauses);
        let largest = blocks.pop().expect("the disjunction makes several clauses");
        for block in blocks {
            siblings.literals += 1;
            siblings.variables.extend(self.universals(assertions, block));
            parts.push(self.name(assertions, block)?);
        }
        siblings.variables.sort_unstable();
        siblings.variables.dedup();
        parts.push(if self.is_worth_distributing(assertions, largest, &siblings) {
            self.visit(assertions, largest, &siblings)?
        } else {
            self.name(assertions, largest)?
        });
        Ok(assertions.terms.or(&parts))
    }

    fn is_worth_distributing(
        &mut self,
        assertions: &mut Assertions,
        block: TermId,
        siblings: &Siblings,
    ) -> bool {
        let ClauseEstimate { clauses, has_quantifier, .. } = self.estimate(assertions, block);
        let copied_literals = siblings.literals.saturating_mul(clauses - 1);
        if siblings.literals > 1 && copied_literals > tunables().most_copied_literals {
            return false;
        }
        let own = self.universals(assertions, block);
        let adds_variables =
            siblings.binds_variables || siblings.variables.iter().any(|it| !own.contains(it));
        !adds_variables || (!has_quantifier && clauses <= tunables().most_widened_clauses)
    }

    /// A literal that implies `block`, or else the block itself if the second run will do better.
    fn name(&mut self, assertions: &mut Assertions, block: TermId) -> Result<TermId, Stopped> {
        let arguments_now = assertions.free.of(&assertions.terms, block).len();
        if self.universals(assertions, block).len() < arguments_now {
            return self.visit(assertions, block, &Siblings::default());
        }
        Ok(assertions.name_positively(block))
    }

    /// The variables that will be free in `formula` after Skolemization, in ascending order.
    fn universals(&self, assertions: &mut Assertions, formula: TermId) -> Vec<TermId> {
        let mut universals = Vec::new();
        for &variable in assertions.free.of(&assertions.terms, formula).iter() {
            match self.dependencies.get(&variable) {
                Some(dependencies) => universals.extend_from_slice(dependencies),
                None => universals.push(variable),
            }
        }
        universals.sort_unstable();
        universals.dedup();
        universals
    }

    fn estimate(&mut self, assertions: &Assertions, formula: TermId) -> ClauseEstimate {
        let terms = &assertions.terms;
        let op = terms.op(formula);
        let mut estimate = ClauseEstimate {
            clauses: 1,
            literals: 0,
            has_quantifier: matches!(op, Op::Forall | Op::Exists),
            has_universal: op == Op::Forall,
        };
        let parts = match op {
            Op::And | Op::Or => terms.args(formula),
            Op::Forall | Op::Exists => &[terms.binder(formula).1],
            _ => return ClauseEstimate { literals: 1, ..estimate },
        };
        if let Some(&known) = self.estimates.get(&formula) {
            return known;
        }
        if op == Op::And {
            estimate.clauses = parts.len();
        }
        for &part in parts {
            let inner = descend(|| self.estimate(assertions, part));
            estimate.clauses = estimate.clauses.saturating_add(inner.clauses - 1);
            estimate.literals = estimate.literals.saturating_add(inner.literals);
            estimate.has_quantifier |= inner.has_quantifier;
            estimate.has_universal |= inner.has_universal;
        }
        self.estimates.insert(formula, estimate);
        estimate
    }
}
