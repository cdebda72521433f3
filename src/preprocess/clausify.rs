//! Skolemizes formulas in negation normal form, and multiplies them out into clauses.
//!
//! A disjunction is distributed over at most one of its parts. The others are named by new
//! predicates, and so is that one if distributing would make many clauses or wide ones. A model comes
//! back by forgetting the new symbols.

use rustc_hash::{FxHashMap, FxHashSet};

use super::simplify::simplify;
use crate::logic::{ClauseSet, FreeVariables, Literal, Op, SortId, TermId, descend};
use crate::stop::{Stop, Stopped};

/// The most literals that distributing may add to the clauses.
const COPY_LIMIT: usize = 96;

/// What the variables in scope stand for: new universal variables, or Skolem terms over those.
/// A variable that is not listed stands for itself.
type Scope = FxHashMap<TermId, TermId>;

pub fn clausify(set: &mut ClauseSet, formulas: Vec<TermId>, stop: &Stop) -> Result<(), Stopped> {
    let (free, shapes, names) = Default::default();
    let mut clausifier = Clausifier { set, stop, free, shapes, names, queue: formulas };
    let mut next = 0;
    while let Some(&formula) = clausifier.queue.get(next) {
        clausifier.conjoin(&mut Vec::new(), formula, &mut Scope::default())?;
        next += 1;
    }
    let mut seen = FxHashSet::default();
    set.clauses.retain(|clause| seen.insert(clause.clone()));
    Ok(())
}

#[derive(Clone, Copy)]
struct Shape {
    /// About how many clauses the formula makes.
    clauses: usize,
    has_quantifier: bool,
}

struct Clausifier<'a> {
    set: &'a mut ClauseSet,
    stop: &'a Stop,
    free: FreeVariables,
    shapes: FxHashMap<TermId, Shape>,
    names: FxHashMap<TermId, TermId>,
    queue: Vec<TermId>,
}

impl Clausifier<'_> {
    /// Emits the clauses of `context or formula`, and leaves `context` as it was.
    fn conjoin(
        &mut self,
        context: &mut Vec<Literal>,
        formula: TermId,
        scope: &mut Scope,
    ) -> Result<(), Stopped> {
        self.stop.check()?;
        descend(|| match self.set.terms.op(formula) {
            Op::Truth(true) => Ok(()),
            Op::And => {
                let parts = self.set.terms.owned_args(formula);
                parts.into_iter().try_for_each(|part| self.conjoin(context, part, scope))
            }
            Op::Forall | Op::Exists => {
                self.enter(formula, scope, |this, body, scope| this.conjoin(context, body, scope))
            }
            _ => {
                let length = context.len();
                self.distribute(context, formula, scope)?;
                context.truncate(length);
                Ok(())
            }
        })
    }

    fn distribute(
        &mut self,
        context: &mut Vec<Literal>,
        formula: TermId,
        scope: &mut Scope,
    ) -> Result<(), Stopped> {
        let mut blocks = Vec::new();
        self.disjoin(formula, scope, context, &mut blocks);
        blocks.sort_by_cached_key(|&block| self.shape(block).clauses);
        let largest = blocks.pop();
        for block in blocks {
            context.push(self.name(block, scope));
        }
        match largest {
            Some(block) if self.is_worth_distributing(context, block, scope) => {
                return self.conjoin(context, block, scope);
            }
            Some(block) => context.push(self.name(block, scope)),
            None => {}
        }
        self.set.clauses.extend(simplify(&mut self.set.terms, context.clone()));
        Ok(())
    }

    /// Sorts the disjuncts of `formula` into literals and blocks, which make several clauses.
    fn disjoin(
        &mut self,
        formula: TermId,
        scope: &mut Scope,
        literals: &mut Vec<Literal>,
        blocks: &mut Vec<TermId>,
    ) {
        descend(|| match self.set.terms.op(formula) {
            Op::Truth(_) => {}
            Op::Or => {
                for part in self.set.terms.owned_args(formula) {
                    self.disjoin(part, scope, literals, blocks);
                }
            }
            Op::And | Op::Forall | Op::Exists if self.shape(formula).clauses > 1 => {
                blocks.push(formula)
            }
            Op::Forall | Op::Exists => {
                self.enter(formula, scope, |this, body, scope| {
                    this.disjoin(body, scope, literals, blocks)
                });
            }
            op => {
                let positive = op != Op::Not;
                let atom = if positive { formula } else { self.set.terms.args(formula)[0] };
                literals.push(Literal { atom: self.substitute(atom, scope), positive });
            }
        });
    }

    fn is_worth_distributing(&mut self, context: &[Literal], block: TermId, scope: &Scope) -> bool {
        let Shape { clauses, has_quantifier } = self.shape(block);
        if context.len() > 1 && context.len() * (clauses - 1) > COPY_LIMIT {
            return false;
        }
        let (_, shared) = self.arguments(block, scope);
        let outer = self.free.of_all(&self.set.terms, context.iter().map(|literal| literal.atom));
        let widens = outer.iter().any(|variable| !shared.contains(variable));
        !widens || !has_quantifier && clauses <= 3
    }

    /// What the free variables of `formula` stand for, and the universal variables in that.
    fn arguments(&mut self, formula: TermId, scope: &Scope) -> (Vec<TermId>, Vec<TermId>) {
        let free = self.free.of(&self.set.terms, formula);
        let images: Vec<TermId> = free.iter().map(|v| *scope.get(v).unwrap_or(v)).collect();
        let universals = self.free.of_all(&self.set.terms, images.iter().copied());
        (images, universals)
    }

    /// Visits the body of a quantified formula, which binds one variable.
    fn enter<R>(
        &mut self,
        formula: TermId,
        scope: &mut Scope,
        visit: impl FnOnce(&mut Self, TermId, &mut Scope) -> R,
    ) -> R {
        let (variables, body) = self.set.terms.binder(formula);
        let (variable, sort) = (variables[0], self.set.terms.sort(variables[0]));
        let image = if self.set.terms.op(formula) == Op::Forall {
            self.set.terms.fresh_variable(sort)
        } else {
            let (images, universals) = self.arguments(formula, scope);
            self.introduce(
                "sk",
                if images.len() < universals.len() { &images } else { &universals },
                sort,
            )
        };
        let shadowed = scope.insert(variable, image);
        let result = visit(self, body, scope);
        scope.insert(variable, shadowed.unwrap_or(variable));
        result
    }

    /// A literal that implies `block`, with as few arguments as can be.
    fn name(&mut self, block: TermId, scope: &Scope) -> Literal {
        let (images, universals) = self.arguments(block, scope);
        if universals.len() < images.len() {
            let instance = self.substitute(block, scope);
            return self.name(instance, &Scope::default());
        }
        if !self.names.contains_key(&block) {
            let free = self.free.of(&self.set.terms, block);
            let atom = self.introduce("def", &free, SortId::BOOL);
            self.names.insert(block, atom);
            self.queue.push(self.set.terms.implies(atom, block));
        }
        Literal { atom: self.substitute(self.names[&block], scope), positive: true }
    }

    fn introduce(&mut self, prefix: &str, args: &[TermId], result: SortId) -> TermId {
        let sorts = args.iter().map(|&arg| self.set.terms.sort(arg)).collect();
        let symbol = self.set.signature.introduce(prefix, sorts, result);
        self.set.terms.make(Op::App(symbol), args, result)
    }

    /// Applies `scope` to a formula. Its binders are renamed, so nothing is captured.
    fn substitute(&mut self, formula: TermId, scope: &Scope) -> TermId {
        let free = self.free.of(&self.set.terms, formula);
        let changed = |&variable: &TermId| {
            Some((variable, *scope.get(&variable).filter(|&&i| i != variable)?))
        };
        let mut images: Scope = free.iter().filter_map(changed).collect();
        if images.is_empty() {
            return formula;
        }
        let op = self.set.terms.op(formula);
        let mut args = self.set.terms.owned_args(formula);
        match op {
            Op::Forall | Op::Exists => {
                let renamed = self.set.terms.fresh_variable(self.set.terms.sort(args[0]));
                images.insert(std::mem::replace(&mut args[0], renamed), renamed);
                args[1] = descend(|| self.substitute(args[1], &images));
            }
            Op::And | Op::Or => {
                args.iter_mut().for_each(|arg| *arg = descend(|| self.substitute(*arg, scope)));
            }
            _ => return self.set.terms.replace(formula, &mut images),
        }
        self.set.terms.make(op, &args, SortId::BOOL)
    }

    fn shape(&mut self, formula: TermId) -> Shape {
        let op = self.set.terms.op(formula);
        let mut shape = Shape { clauses: 1, has_quantifier: matches!(op, Op::Forall | Op::Exists) };
        if !shape.has_quantifier && !matches!(op, Op::And | Op::Or) {
            return shape;
        }
        if let Some(&known) = self.shapes.get(&formula) {
            return known;
        }
        let parts = self.set.terms.owned_args(formula);
        shape.clauses = if op == Op::And { parts.len() } else { 1 };
        for part in parts {
            let inner = descend(|| self.shape(part));
            shape.clauses += inner.clauses - 1;
            shape.has_quantifier |= inner.has_quantifier;
        }
        self.shapes.insert(formula, shape);
        shape
    }
}
