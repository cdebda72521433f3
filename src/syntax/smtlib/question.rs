//! The commands that only ask.

use std::collections::BTreeSet;

use super::context::Local;
use super::declarations::Function;
use super::sexp::{Form, Sexp};
use super::spelling::{ELEMENT, Spelling};
use super::unsupported::unknown_command;
use super::{Context, Read};
use crate::answer::model::Element;
use crate::logic::{Op, SortId, SortKind, SymbolId, TermId};

/// Texts are as the user wrote them.
pub enum Question<'a> {
    Model,
    Values {
        queries: Vec<(&'a str, Query)>,
        /// The constants that stand in the queries for elements of the model.
        abstract_values: Vec<(SymbolId, Element)>,
    },
    Domain(SortId),
    Assignment,
    UnsatCore,
    UnsatAssumptions,
    Info(&'a str),
    Option(&'a str),
    Echo(&'a str),
    /// A request for information that we do not give.
    Unsupported,
}

impl Question<'_> {
    pub(super) fn is_about_model(&self) -> bool {
        use Question::{Assignment, Domain, Model, Values};
        matches!(self, Model | Values { .. } | Domain(_) | Assignment)
    }
}

/// What `get-value` may ask about.
pub enum Query {
    Term(TermId),
    Function(SymbolId),
    /// The number of elements of an uninterpreted sort.
    Size(SortId),
}

impl Context {
    pub(super) fn question<'a>(
        &mut self,
        whole: &Sexp<'a>,
        name: &str,
        args: &[Sexp<'a>],
    ) -> Read<'a, Question<'a>> {
        Ok(match (name, args) {
            ("get-model", []) => Question::Model,
            ("get-value", [terms]) => self.values(terms)?,
            ("get-model-domain-elements", [sexp]) => {
                let sort = self.sort(sexp)?;
                Question::Domain(self.uninterpreted(sexp, sort)?)
            }
            ("get-assignment", []) => Question::Assignment,
            ("get-unsat-core", []) => Question::UnsatCore,
            ("get-unsat-assumptions", []) => Question::UnsatAssumptions,
            ("get-proof" | "get-assertions", []) => Question::Unsupported,
            ("get-info", [keyword]) => Question::Info(keyword.keyword()?),
            ("get-option", [keyword]) => Question::Option(keyword.keyword()?),
            ("echo", [text]) if matches!(text.form, Form::String) => Question::Echo(text.text),
            _ => return Err(unknown_command(whole, name)),
        })
    }

    /// The monomorphic constants that the script defines, each with its term.
    pub fn constants(&self) -> Vec<(&str, TermId)> {
        let mut constants = Vec::new();
        for (name, function) in self.functions.all() {
            if let Function::Defined { parameters, body } = function
                && parameters.is_empty()
                && !self.polymorphism.open.contains(&self.problem.terms.sort(*body))
                && self.has_needed_copies(*body)
            {
                constants.push((name, *body));
            }
        }
        constants
    }

    fn values<'a>(&mut self, list: &Sexp<'a>) -> Read<'a, Question<'a>> {
        let terms = list.list("a list of terms")?;
        let (locals, abstract_values) = self.abstract_values(list);
        let queries = self.with_locals(&locals, |context| {
            terms.iter().map(|sexp| Ok((sexp.text, context.query(sexp)?))).collect::<Read<_>>()
        })?;
        Ok(Question::Values { queries, abstract_values })
    }

    /// Makes a constant for each name in `sexp` that a printed model would give to an element.
    fn abstract_values<'a>(
        &mut self,
        sexp: &Sexp<'a>,
    ) -> (Vec<Local<'a>>, Vec<(SymbolId, Element)>) {
        let is_ours = |name: &&str| name.starts_with(ELEMENT) && !self.functions.contains(name);
        let names: BTreeSet<&str> = sexp.symbols().into_iter().filter(is_ours).collect();
        let (mut locals, mut constants) = (Vec::new(), Vec::new());
        if names.is_empty() {
            return (locals, constants);
        }
        let spelling = Spelling::new(&self.problem);
        for name in names {
            let mut sorts = self.problem.signature.uninterpreted_sorts();
            let found = sorts.find_map(|sort| Some((sort, spelling.element_named(sort, name)?)));
            if let Some((sort, element)) = found {
                let constant = self.problem.signature.introduce("element", Vec::new(), sort);
                locals.push((name, self.problem.terms.make(Op::App(constant), &[], sort)));
                constants.push((constant, element));
            }
        }
        (locals, constants)
    }

    fn query<'a>(&mut self, sexp: &Sexp<'a>) -> Read<'a, Query> {
        if let Some([witness]) = sexp.after("fmf.card.val") {
            let term = self.monomorphic_term(witness)?;
            return self.uninterpreted(witness, self.problem.terms.sort(term)).map(Query::Size);
        }
        if let Form::Symbol(name) = sexp.form
            && let &[Function::Declared(symbol)] = self.functions.named(name)
            && self.problem.signature.symbols[symbol].arity() > 0
            && !self.polymorphism.uses.contains_key(&symbol)
        {
            return Ok(Query::Function(symbol));
        }
        let term = self.monomorphic_term(sexp)?;
        if !self.has_needed_copies(term) {
            return Err(
                sexp.unsupported("the value of a definition at sorts that no assertion uses")
            );
        }
        Ok(Query::Term(term))
    }

    fn uninterpreted<'a>(&self, at: &Sexp<'a>, sort: SortId) -> Read<'a, SortId> {
        if *self.problem.signature.kind(sort) != SortKind::Uninterpreted {
            return Err(at.ill_sorted("expected an uninterpreted sort"));
        }
        Ok(sort)
    }
}
