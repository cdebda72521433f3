//! A branch of the tableau, and all that can be done to it without a split into cases.
//!
//! Each step keeps whether the conjuncts can be met. It takes a conjunction apart, gives a witness
//! to a false universal, or rewrites one conjunct by another.

use rustc_hash::FxHashSet;

use super::expression::{Expr, Expressions, Head, Images};
use super::linear::leaves;
use crate::check::model::Halt;
use crate::logic::{Op, SortId, SortKind, SymbolId, TheoryOp, descend};

/// Rewriting by equations need not end, and is broken off after this many passes.
const MAX_PASSES: usize = 8;

#[derive(Clone, Default)]
pub struct Branch {
    /// Closed formulas that must all be true.
    pub conjuncts: Vec<Expr>,
    /// How many phases of the search have begun.
    pub phase: usize,
    /// What this phase has yet to expand, the last one first.
    pub agenda: Vec<Expr>,
    pub expanded: Vec<Expr>,
    /// How many of those were recursive calls.
    pub unfoldings: u32,
}

impl Branch {
    pub fn of(conjuncts: Vec<Expr>) -> Branch {
        Branch { conjuncts, ..Branch::default() }
    }
}

/// An equation or a literal, read from left to right.
struct Rule {
    from: Expr,
    to: Expr,
}

impl Expressions<'_, '_> {
    /// The branch with one more conjunct.
    pub fn assume(&mut self, branch: &Branch, formula: Expr) -> Result<Branch, Halt> {
        let (atom, holds) = self.atom(formula);
        let (mut branch, images) =
            (branch.clone(), Images::from_iter([(atom, Expr::truth(holds))]));
        for conjunct in &mut branch.conjuncts {
            *conjunct = self.substitute(*conjunct, &images)?;
        }
        branch.conjuncts.push(formula);
        Ok(branch)
    }

    /// Simplifies the branch, and says whether it is still open.
    pub fn propagate(&mut self, branch: &mut Branch) -> Result<bool, Halt> {
        // A conjunct is rewritten by those before it, so the passes go forth and back.
        for _ in 0..MAX_PASSES {
            let before = branch.conjuncts.clone();
            for _ in 0..2 {
                if !self.rewrite_in_order(branch)? {
                    return Ok(false);
                }
                branch.conjuncts.reverse();
            }
            if branch.conjuncts == before {
                break;
            }
        }
        Ok(true)
    }

    fn rewrite_in_order(&mut self, branch: &mut Branch) -> Result<bool, Halt> {
        let mut pending = std::mem::take(&mut branch.conjuncts);
        pending.reverse();
        let mut rules = Images::default();
        while let Some(conjunct) = pending.pop() {
            let conjunct = self.substitute(conjunct, &rules)?;
            if conjunct == Expr::FALSE {
                return Ok(false);
            }
            let (atom, holds) = self.atom(conjunct);
            rules.insert(atom, Expr::truth(holds));
            if let Some(parts) = self.parts(conjunct)? {
                pending.extend(parts.into_iter().rev());
                continue;
            }
            match self.rule(conjunct)? {
                // The unknown is gone for good, and its equation with it.
                Some(Rule { from, to }) if self.is_unknown(from) => {
                    pending.extend(branch.conjuncts.drain(..).rev());
                    rules.clear();
                    let images = Images::from_iter([(from, to)]);
                    let Branch { agenda, expanded, .. } = branch;
                    for expr in pending.iter_mut().chain(agenda).chain(expanded) {
                        *expr = self.substitute(*expr, &images)?;
                    }
                    continue;
                }
                Some(Rule { from, to }) => _ = rules.insert(from, to),
                None => {}
            }
            branch.conjuncts.push(conjunct);
        }
        Ok(true)
    }

    /// Simpler formulas that can be met together exactly if `conjunct` can.
    fn parts(&mut self, conjunct: Expr) -> Result<Option<Vec<Expr>>, Halt> {
        let (atom, holds) = self.atom(conjunct);
        let operands = self.operands(atom);
        Ok(Some(match (self.head(atom), holds) {
            (Head::Value(_), _) => Vec::new(),
            (Head::Apply(Op::And), true) | (Head::Apply(Op::Or), false) => {
                operands.into_iter().map(|part| self.signed(part, holds)).collect()
            }
            (Head::Forall(sort), false) => {
                let witness = self.unknown(sort);
                let instance = self.instance(atom, witness)?;
                vec![self.not(instance)]
            }
            (Head::Apply(Op::Theory(TheoryOp::Is(constructor))), true) => {
                vec![self.built_by(operands[0], constructor)?]
            }
            (Head::Apply(Op::Equal), false) => {
                let kind = self.signature.kind(self.sort(operands[0]));
                let &SortKind::Array { index, element } = kind else { return Ok(None) };
                let (place, select) = (self.unknown(index), Op::Theory(TheoryOp::Select));
                let left = self.apply(select, element, &[operands[0], place])?;
                let right = self.apply(select, element, &[operands[1], place])?;
                let agree = self.equal(left, right)?;
                vec![self.not(agree)]
            }
            _ => return Ok(None),
        }))
    }

    /// `constructor` applied to new unknowns.
    pub fn most_general(&mut self, constructor: SymbolId) -> Result<Expr, Halt> {
        let declared = &self.signature.symbols[constructor];
        let fields: Vec<Expr> = declared.arguments.iter().map(|&it| self.unknown(it)).collect();
        self.apply(Op::App(constructor), declared.result, &fields)
    }

    pub fn built_by(&mut self, subject: Expr, constructor: SymbolId) -> Result<Expr, Halt> {
        let pattern = self.most_general(constructor)?;
        self.equal(subject, pattern)
    }

    /// How `conjunct` says that something can be replaced. Unknowns are replaced first, and else
    /// newer expressions by older ones. Values and constructors stay.
    fn rule(&mut self, conjunct: Expr) -> Result<Option<Rule>, Halt> {
        let (atom, holds) = self.atom(conjunct);
        if self.is_unknown(atom) {
            return Ok(Some(Rule { from: atom, to: Expr::truth(holds) }));
        }
        if !holds || self.head(atom) != Head::Apply(Op::Equal) || self.question(conjunct).is_some()
        {
            return Ok(None);
        }
        let mut rules = Vec::new();
        if let Some(compared) = self.compared(atom) {
            for (from, _) in leaves(&self.sum(compared)).rev() {
                rules.extend(self.solved_for(compared, from).map(|to| Rule { from, to }));
            }
        } else if let [older, newer] = self.operands(atom)[..] {
            rules.extend([Rule { from: newer, to: older }, Rule { from: older, to: newer }]);
        }
        rules.sort_by_key(|rule| !self.is_unknown(rule.from));
        for rule in rules {
            if self.element(rule.from).is_none()
                && self.constructed(rule.from).is_none()
                && !self.subexpressions(&[rule.to])?.contains(&rule.from)
            {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// The first atom on whose truth `conjunct` depends, unless it is a literal without conditions.
    pub fn question(&self, conjunct: Expr) -> Option<Expr> {
        let (atom, _) = self.atom(conjunct);
        self.first_atom(atom, &mut FxHashSet::default()).filter(|&first| first != atom)
    }

    fn first_atom(&self, expr: Expr, seen: &mut FxHashSet<Expr>) -> Option<Expr> {
        match self.head(expr) {
            _ if !seen.insert(expr) => None,
            Head::Value(_) => None,
            Head::Forall(_) => Some(expr),
            _ => {
                let mut operands = self.operands(expr).into_iter();
                let inner = operands.find_map(|operand| descend(|| self.first_atom(operand, seen)));
                inner.or((self.sort(expr) == SortId::BOOL).then_some(expr))
            }
        }
    }
}
