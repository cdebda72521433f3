//! What the library answers, and what can be asked of a model.

use std::fmt;

use super::{Error, Problem, Term};
use crate::answer::{NoAnswer, model};
use crate::logic::{Language, SortKind};
use crate::stop::Stop;
use crate::syntax::smtlib::print as smtlib;
use crate::syntax::tptp::print::model as tstp;
use crate::{answer, check};

/// The outcome of [`Problem::solve`](super::Problem::solve).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// The axioms hold in this model, and if there are conjectures, one of them does not.
    Model(Model),
    /// There is no model, finite or infinite. The formulas with these names suffice to show it.
    Refuted(Vec<String>),
    /// The question is open.
    Unknown(Reason),
}

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    MemoryOut,
    /// The search was cancelled.
    Cancelled,
    /// No model has the allowed sizes. A larger one may exist, or an infinite one.
    SizesExhausted,
    /// The methods have nothing more to try.
    Incomplete,
    /// A search failed through a fault of ours, and no other found an answer.
    InternalError,
}

/// A checked model. It displays in the language of its problem.
#[derive(Clone, Debug)]
pub struct Model(Box<(Problem, model::Model)>);

/// The value of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// Of a formula.
    Truth(bool),
    /// An element of an uninterpreted sort, counted from 0.
    Element(u32),
    /// A number, bit-vector, array or datatype value, as SMT-LIB writes it.
    Theory(String),
}

impl Answer {
    pub(super) fn new(problem: &Problem, answer: answer::Answer, is_cancelled: bool) -> Answer {
        match answer {
            answer::Answer::Model(model) => {
                let (inner, model) = model.attached(&problem.inner);
                let problem = Problem { inner: inner.into_owned(), names: problem.names.clone() };
                Answer::Model(Model(Box::new((problem, model.into_owned()))))
            }
            answer::Answer::Refuted(refutation) => {
                Answer::Refuted(refutation.names(&problem.inner))
            }
            answer::Answer::Saturated(_) => unreachable!("the library asks for a finite model"),
            answer::Answer::None(reason) => Answer::Unknown(match reason {
                NoAnswer::Incomplete => Reason::Incomplete,
                NoAnswer::Memory => Reason::MemoryOut,
                NoAnswer::SizesExhausted | NoAnswer::NoFiniteModel => Reason::SizesExhausted,
                NoAnswer::InternalError => Reason::InternalError,
                _ if is_cancelled => Reason::Cancelled,
                _ => Reason::Timeout,
            }),
        }
    }
}

impl Model {
    /// The number of elements of an uninterpreted sort, if there is a finite one of this name.
    pub fn size(&self, name: &str) -> Option<u32> {
        let (Problem { inner: problem, names }, model) = &*self.0;
        let is_free = |&sort: &_| *problem.signature.kind(sort) == SortKind::Uninterpreted;
        names.sort(name).ok().filter(is_free).map(|sort| model.sizes[sort])
    }

    /// The value of a closed term or formula.
    ///
    /// ```
    /// use finitary::{Answer, Limits, Problem, Term, Value};
    ///
    /// let problem = Problem::parse(
    ///     "(declare-sort U 0) (declare-fun f (U) U) (declare-const n Int)
    ///      (assert (forall ((x U)) (distinct (f x) x))) (assert (< 6 n 8))",
    /// )?;
    /// let Answer::Model(model) = problem.solve(&Limits::new()) else { panic!("it has a model") };
    /// for element in 0..model.size("U").unwrap() {
    ///     let image = model.evaluate(&Term::apply("f", [Term::element("U", element)]))?;
    ///     assert_ne!(image, Value::Element(element));
    /// }
    /// assert_eq!(model.evaluate(&Term::constant("n"))?, Value::Theory("7".into()));
    /// assert!(model.evaluate(&Term::constant("f")).is_err());
    /// # Ok::<(), finitary::Error>(())
    /// ```
    pub fn evaluate(&self, term: &Term) -> Result<Value, Error> {
        let (Problem { inner, names }, model) = &*self.0;
        let (mut problem, mut model) = (inner.clone(), model.clone());
        let term = term.resolve(&mut problem, names, Some(&mut model))?;
        let elements = check::model::evaluate(&problem, &mut model, &[term], &Stop::default());
        let element = elements.ok_or_else(|| Error("the value is beyond the checker".into()))?[0];
        let sort = problem.terms.sort(term);
        Ok(match problem.signature.kind(sort) {
            SortKind::Bool => Value::Truth(element == 1),
            SortKind::Uninterpreted => Value::Element(element),
            _ => Value::Theory(smtlib::Printer::new(&problem, &model).value(sort, element)),
        })
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (Problem { inner: problem, .. }, model) = &*self.0;
        out.write_str(&match problem.language {
            Language::Smtlib => smtlib::Printer::new(problem, model).model(None),
            _ => tstp::model(problem, model, tstp::Layout::Interpretation),
        })
    }
}
