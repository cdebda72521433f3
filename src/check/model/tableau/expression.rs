//! The expressions of the tableau: terms over the model's values and over unknowns, in normal form.
//!
//! Equal expressions have equal ids. A bound variable is its de Bruijn index, so the names that a
//! formula gives to its variables do not matter, and a closed expression can be put anywhere.

use index_vec::{IndexVec, define_index_type};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::answer::model::Element;
use crate::check::model::Halt;
use crate::check::model::evaluator::{Evaluator, SignedFormula};
use crate::logic::{Op, Rational, Signature, SortId, SymbolId, TermId, descend};

define_index_type! {
    /// An expression of one [`Expressions`] arena.
    pub struct Expr = u32;
}

impl Expr {
    pub const FALSE: Expr = Expr::from_raw_unchecked(0);
    pub const TRUE: Expr = Expr::from_raw_unchecked(1);

    pub fn truth(truth: bool) -> Expr {
        if truth { Expr::TRUE } else { Expr::FALSE }
    }
}

pub type Operands = SmallVec<[Expr; 3]>;
pub type Images = FxHashMap<Expr, Expr>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Value(Element),
    /// Stands for any value.
    Unknown(u32),
    /// The variable of the binder that lies this many binders further out.
    Bound(u32),
    /// Binds one variable of this sort. There is no existential quantifier.
    Forall(SortId),
    /// Whether the first operand is a proper subterm of the second.
    Below,
    Apply(Op),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ExpressionNode {
    head: Head,
    sort: SortId,
    operands: Operands,
}

pub struct Expressions<'e, 'a> {
    pub evaluator: &'e mut Evaluator<'a>,
    pub signature: &'a Signature,
    shapes: IndexSet<ExpressionNode, FxBuildHasher>,
    /// How many binders each expression needs around it.
    open_binders: IndexVec<Expr, u32>,
    /// The body of each call that has been unfolded.
    bodies: Images,
}

/// What the variables of a term mean, and the translations that depend on just that.
#[derive(Default)]
pub struct Scope {
    meanings: FxHashMap<TermId, Meaning>,
    binders: u32,
    translations: FxHashMap<TermId, Expr>,
}

#[derive(Clone, Copy)]
enum Meaning {
    Closed(Expr),
    /// Bound by the binder with this many others around it.
    Level(u32),
}

impl Scope {
    /// Any other free variable has its value from the evaluator.
    pub fn new(bindings: impl IntoIterator<Item = (TermId, Expr)>) -> Scope {
        let meanings = bindings.into_iter().map(|(variable, it)| (variable, Meaning::Closed(it)));
        Scope { meanings: meanings.collect(), ..Scope::default() }
    }
}

impl<'e, 'a> Expressions<'e, 'a> {
    pub fn new(evaluator: &'e mut Evaluator<'a>) -> Self {
        let (shapes, open_binders, bodies) = Default::default();
        let signature = evaluator.signature;
        let mut arena = Expressions { evaluator, signature, shapes, open_binders, bodies };
        arena.value(SortId::BOOL, 0);
        arena.value(SortId::BOOL, 1);
        arena
    }

    pub fn head(&self, expr: Expr) -> Head {
        self.shapes[expr.index()].head
    }

    pub fn sort(&self, expr: Expr) -> SortId {
        self.shapes[expr.index()].sort
    }

    pub fn operands(&self, expr: Expr) -> Operands {
        self.shapes[expr.index()].operands.clone()
    }

    pub fn is_closed(&self, expr: Expr) -> bool {
        self.open_binders[expr] == 0
    }

    pub fn is_unknown(&self, expr: Expr) -> bool {
        matches!(self.head(expr), Head::Unknown(_))
    }

    pub fn element(&self, expr: Expr) -> Option<Element> {
        if let Head::Value(element) = self.head(expr) { Some(element) } else { None }
    }

    pub fn symbol(&self, expr: Expr) -> Option<SymbolId> {
        if let Head::Apply(Op::App(symbol)) = self.head(expr) { Some(symbol) } else { None }
    }

    /// The value of an expression whose sort is one of numbers or bit-vectors.
    pub fn number(&self, expr: Expr) -> Option<&Rational> {
        Some(self.evaluator.universe.number(self.sort(expr), self.element(expr)?))
    }

    /// The atom of a literal, and whether the literal affirms it.
    pub fn atom(&self, literal: Expr) -> (Expr, bool) {
        match self.head(literal) {
            Head::Apply(Op::Not) => (self.operands(literal)[0], false),
            _ => (literal, true),
        }
    }

    /// The expression with exactly this shape.
    pub fn intern(&mut self, head: Head, sort: SortId, operands: &[Expr]) -> Expr {
        let (index, is_new) =
            self.shapes.insert_full(ExpressionNode { head, sort, operands: operands.into() });
        if is_new {
            let inner = operands.iter().map(|&it| self.open_binders[it]).max().unwrap_or(0);
            self.open_binders.push(match head {
                Head::Bound(index) => index + 1,
                Head::Forall(_) => inner.saturating_sub(1),
                _ => inner,
            });
        }
        Expr::new(index)
    }

    pub fn value(&mut self, sort: SortId, element: Element) -> Expr {
        self.intern(Head::Value(element), sort, &[])
    }

    pub fn numeral(&mut self, sort: SortId, number: Rational) -> Expr {
        let element = self.evaluator.universe.of_number(sort, number);
        self.value(sort, element)
    }

    /// An unknown that nothing mentions yet.
    pub fn unknown(&mut self, sort: SortId) -> Expr {
        self.intern(Head::Unknown(self.shapes.len() as u32), sort, &[])
    }

    /// The distinct subexpressions of `roots`, each before its operands.
    pub fn subexpressions(&mut self, roots: &[Expr]) -> Result<Vec<Expr>, Halt> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut open: Vec<Expr> = roots.iter().rev().copied().collect();
        while let Some(expr) = open.pop() {
            if seen.insert(expr) {
                found.push(expr);
                open.extend(self.shapes[expr.index()].operands.iter().rev());
            }
        }
        self.evaluator.fuel.burn(1 + found.len() / 4)?;
        Ok(found)
    }

    pub fn translate(&mut self, term: TermId, scope: &mut Scope) -> Result<Expr, Halt> {
        if let Some(&known) = scope.translations.get(&term) {
            return Ok(known);
        }
        let expr = descend(|| self.translate_anew(term, scope))?;
        scope.translations.insert(term, expr);
        Ok(expr)
    }

    /// The formula that no values of their free variables meet all the `goals`.
    pub fn universal_denial(&mut self, goals: &[SignedFormula]) -> Result<Expr, Halt> {
        let terms = self.evaluator.terms;
        let variables = self.evaluator.free.of_all(terms, goals.iter().map(|&(goal, _)| goal));
        let meanings = variables.iter().copied().zip((0..).map(Meaning::Level)).collect();
        let mut scope = Scope { meanings, binders: variables.len() as u32, ..Scope::default() };
        let mut failures = Vec::new();
        for &(goal, wanted) in goals {
            let goal = self.translate(goal, &mut scope)?;
            failures.push(self.signed(goal, !wanted));
        }
        let mut denial = self.junction(Op::Or, &failures);
        for &variable in variables.iter().rev() {
            denial = self.make(Head::Forall(terms.sort(variable)), SortId::BOOL, &[denial])?;
        }
        Ok(denial)
    }

    fn translate_anew(&mut self, term: TermId, scope: &mut Scope) -> Result<Expr, Halt> {
        let terms = self.evaluator.terms;
        let (args, sort) = (terms.args(term), terms.sort(term));
        if let Some(number) = terms.number(term) {
            return Ok(self.numeral(sort, number.clone()));
        }
        match terms.op(term) {
            Op::Truth(truth) => Ok(Expr::truth(truth)),
            Op::Var(_) => Ok(match scope.meanings.get(&term) {
                Some(&Meaning::Closed(expr)) => expr,
                Some(&Meaning::Level(level)) => {
                    self.intern(Head::Bound(scope.binders - 1 - level), sort, &[])
                }
                None => self.value(sort, self.evaluator.assignment[term].ok_or(Halt::Undecided)?),
            }),
            op @ (Op::Forall | Op::Exists) => {
                let (variables, body) = terms.binder(term);
                let (meanings, binders) = (scope.meanings.clone(), scope.binders);
                let mut inner = Scope { meanings, binders, ..Scope::default() };
                for &variable in variables {
                    inner.meanings.insert(variable, Meaning::Level(inner.binders));
                    inner.binders += 1;
                }
                let body = self.translate(body, &mut inner)?;
                let mut expr = self.signed(body, op == Op::Forall);
                for &variable in variables.iter().rev() {
                    expr = self.make(Head::Forall(terms.sort(variable)), sort, &[expr])?;
                }
                Ok(self.signed(expr, op == Op::Forall))
            }
            op => self.make_lazily(Head::Apply(op), sort, args.len(), |this, position| {
                this.translate(args[position], scope)
            }),
        }
    }

    /// Asks only for the operands that evaluation from left to right can reach, since a call that
    /// it cannot reach need not return.
    fn make_lazily(
        &mut self,
        head: Head,
        sort: SortId,
        arity: usize,
        mut operand: impl FnMut(&mut Self, usize) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let mut operands = Operands::new();
        for position in 0..arity {
            match (head, position, operand(self, position)?) {
                (Head::Apply(Op::Ite), 0, Expr::TRUE) => return operand(self, 1),
                (Head::Apply(Op::Ite), 0, Expr::FALSE) => return operand(self, 2),
                (Head::Apply(Op::And), _, Expr::FALSE) => return Ok(Expr::FALSE),
                (Head::Apply(Op::Or), _, Expr::TRUE) => return Ok(Expr::TRUE),
                (.., expr) => operands.push(expr),
            }
        }
        self.make(head, sort, &operands)
    }

    /// The body of a defined function, with the closed arguments of `call` for its parameters.
    pub fn unfold(&mut self, call: Expr) -> Result<Expr, Halt> {
        if let Some(&body) = self.bodies.get(&call) {
            return Ok(body);
        }
        let symbol = self.symbol(call).expect("it is a call");
        let definition = self.evaluator.model.definitions[&symbol];
        let parameters = self.evaluator.terms.args(definition.call).iter().copied();
        let mut scope = Scope::new(parameters.zip(self.operands(call)));
        let body = self.translate(definition.body, &mut scope)?;
        self.bodies.insert(call, body);
        Ok(body)
    }

    /// Replaces, all at once, the closed expressions that are keys of `images`.
    pub fn substitute(&mut self, expr: Expr, images: &Images) -> Result<Expr, Halt> {
        self.substitute_once(expr, images, &mut Images::default())
    }

    fn substitute_once(
        &mut self,
        expr: Expr,
        images: &Images,
        done: &mut Images,
    ) -> Result<Expr, Halt> {
        if let Some(&image) = images.get(&expr).or_else(|| done.get(&expr)) {
            return Ok(image);
        }
        let operands = self.operands(expr);
        if operands.is_empty() {
            return Ok(expr);
        }
        let image =
            self.make_lazily(self.head(expr), self.sort(expr), operands.len(), |this, i| {
                descend(|| this.substitute_once(operands[i], images, done))
            })?;
        done.insert(expr, image);
        Ok(image)
    }

    /// The instance of a closed universal formula at a closed expression.
    pub fn instance(&mut self, universal: Expr, argument: Expr) -> Result<Expr, Halt> {
        debug_assert!(self.is_closed(universal) && self.is_closed(argument));
        debug_assert_eq!(self.head(universal), Head::Forall(self.sort(argument)));
        self.bind(self.operands(universal)[0], 0, argument, &mut FxHashMap::default())
    }

    /// Puts `argument` for the variable with this `index`, which is the outermost of `expr`.
    fn bind(
        &mut self,
        expr: Expr,
        index: u32,
        argument: Expr,
        done: &mut FxHashMap<(Expr, u32), Expr>,
    ) -> Result<Expr, Halt> {
        if self.open_binders[expr] <= index {
            return Ok(expr);
        }
        if let Some(&image) = done.get(&(expr, index)) {
            return Ok(image);
        }
        let (head, operands) = (self.head(expr), self.operands(expr));
        let inner = match head {
            Head::Bound(_) => return Ok(argument),
            Head::Forall(_) => index + 1,
            _ => index,
        };
        let image = self.make_lazily(head, self.sort(expr), operands.len(), |this, position| {
            descend(|| this.bind(operands[position], inner, argument, done))
        })?;
        done.insert((expr, index), image);
        Ok(image)
    }
}
