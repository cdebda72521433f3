//! Terms as a caller builds them: trees of names, which get their meaning from a problem.

use super::{Error, NameIndex};
use crate::answer::model::{Model, Table};
use crate::logic::{Op, Problem, SortId, SortKind, TermId, descend};

/// A term or formula. Its names and sorts are checked when a problem or a model is given it.
/// The operator `!` negates a formula.
#[derive(Clone, Debug)]
pub struct Term {
    head: Head,
    args: Vec<Term>,
}

#[derive(Clone, Debug)]
enum Head {
    Symbol(String),
    Variable(String),
    Element(String, u32),
    Connective(Op),
    /// With the name and the sort of its variable.
    Binder(Op, String, String),
}

impl Drop for Term {
    fn drop(&mut self) {
        descend(|| self.args.clear());
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term::new(Head::Connective(Op::Not), [self])
    }
}

impl Term {
    fn new(head: Head, args: impl IntoIterator<Item = Term>) -> Term {
        Term { head, args: args.into_iter().collect() }
    }

    /// A function or predicate, applied.
    pub fn apply(name: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Head::Symbol(name.into()), arguments)
    }

    /// A constant, or a predicate without arguments.
    pub fn constant(name: &str) -> Term {
        Term::apply(name, [])
    }

    /// The variable of the nearest enclosing quantifier that has this name.
    pub fn variable(name: &str) -> Term {
        Term::new(Head::Variable(name.into()), [])
    }

    /// An element of a model, counted from 0. It has no place in a problem.
    pub fn element(sort: &str, index: u32) -> Term {
        Term::new(Head::Element(sort.into(), index), [])
    }

    /// An equation, or between formulas an equivalence.
    pub fn equals(self, other: Term) -> Term {
        Term::new(Head::Connective(Op::Equal), [self, other])
    }

    /// An implication.
    pub fn implies(self, conclusion: Term) -> Term {
        Term::or([!self, conclusion])
    }

    /// A conjunction, which is true if it is empty.
    pub fn and(formulas: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Head::Connective(Op::And), formulas)
    }

    /// A disjunction, which is false if it is empty.
    pub fn or(formulas: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Head::Connective(Op::Or), formulas)
    }

    /// A universal quantifier.
    pub fn forall(variable: &str, sort: &str, body: Term) -> Term {
        Term::new(Head::Binder(Op::Forall, variable.into(), sort.into()), [body])
    }

    /// An existential quantifier.
    pub fn exists(variable: &str, sort: &str, body: Term) -> Term {
        Term::new(Head::Binder(Op::Exists, variable.into(), sort.into()), [body])
    }

    /// Each element that the term mentions becomes a new constant of `problem` and `model`.
    pub(super) fn resolve(
        &self,
        problem: &mut Problem,
        names: &NameIndex,
        model: Option<&mut Model>,
    ) -> Result<TermId, Error> {
        Resolver { problem, names, model, scope: Vec::new() }.term(self)
    }
}

struct Resolver<'a> {
    problem: &'a mut Problem,
    names: &'a NameIndex,
    model: Option<&'a mut Model>,
    scope: Vec<(&'a str, TermId)>,
}

impl<'a> Resolver<'a> {
    fn term(&mut self, term: &'a Term) -> Result<TermId, Error> {
        if let Head::Binder(_, name, of) = &term.head {
            let of = self.names.sort(of)?;
            self.scope.push((name, self.problem.terms.fresh_variable(of)));
        }
        let args: Vec<TermId> =
            term.args.iter().map(|arg| descend(|| self.term(arg))).collect::<Result<_, _>>()?;
        let sorts: Vec<SortId> = args.iter().map(|&arg| self.problem.terms.sort(arg)).collect();
        let require = |holds: bool, complaint: String| holds.then_some(()).ok_or(Error(complaint));
        match &term.head {
            Head::Symbol(name) => {
                let id = self.names.symbol(name)?;
                let declared = &self.problem.signature.symbols[id];
                require(
                    declared.arguments == sorts,
                    format!("the arguments of `{name}` do not fit its declaration"),
                )?;
                Ok(self.problem.terms.make(Op::App(id), &args, declared.result))
            }
            Head::Variable(name) => {
                let binding = self.scope.iter().rfind(|(bound, _)| bound == name);
                binding
                    .map(|&(_, variable)| variable)
                    .ok_or_else(|| Error(format!("the variable `{name}` is not bound")))
            }
            Head::Element(of, index) => self.element(of, *index),
            Head::Connective(Op::Equal) => {
                require(
                    sorts[0] == sorts[1],
                    "the sides of an equation have different sorts".into(),
                )?;
                Ok(self.problem.terms.equal(args[0], args[1]))
            }
            Head::Connective(op) | Head::Binder(op, ..) => {
                require(
                    sorts.iter().all(|&sort| sort == SortId::BOOL),
                    "a connective or quantifier needs formulas".into(),
                )?;
                let terms = &mut self.problem.terms;
                Ok(match op {
                    Op::Not => terms.not(args[0]),
                    Op::And => terms.and(&args),
                    Op::Or => terms.or(&args),
                    _ => terms.quantify(
                        *op,
                        &[self.scope.pop().expect("it was pushed above").1],
                        args[0],
                    ),
                })
            }
        }
    }

    fn element(&mut self, name: &str, index: u32) -> Result<TermId, Error> {
        let of = self.names.sort(name)?;
        let is_free = *self.problem.signature.kind(of) == SortKind::Uninterpreted;
        let model = self.model.as_mut().filter(|model| is_free && index < model.sizes[of]);
        let model =
            model.ok_or_else(|| Error(format!("there is no element {index} of `{name}` here")))?;
        model.tables.push(Table::constant(index));
        let constant = self.problem.signature.introduce("element", Vec::new(), of);
        Ok(self.problem.terms.make(Op::App(constant), &[], of))
    }
}
