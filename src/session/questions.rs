//! The replies to the commands that only ask.

use super::options::UNSUPPORTED;
use super::{Check, Session};
use crate::answer::Answer;
use crate::answer::model::{Element, Model};
use crate::check;
use crate::logic::{FormulaId, SortId, TermId};
use crate::syntax::smtlib::print::{Dialect, Printer};
use crate::syntax::smtlib::{Query, Question, print as smtlib};

/// A reply, or why there is none.
type Reply<T = String> = Result<T, &'static str>;

impl Session<'_> {
    pub(super) fn respond(&self, question: Question) -> Reply {
        let context = &self.reader.context;
        match question {
            Question::Model => {
                let is_checked = matches!(self.check, Some(Check { answer: Answer::Model(_), .. }));
                let caveat = "unchecked candidate: it may falsify some assertions";
                Ok(self.printer(&self.model()?).model((!is_checked).then_some(caveat)))
            }
            Question::Values(queries) => self.values(&queries),
            Question::Domain(sort) => {
                Ok(format!("({})\n", self.printer(&self.model()?).domain(sort).join(" ")))
            }
            Question::Assignment => self.assignment(),
            Question::UnsatCore => {
                let (core, _) = self.refutation()?;
                let used = context.named.iter().filter(|id| core.binary_search(id).is_ok());
                let names = used.map(|&id| &context.problem.formulas[id].name);
                Ok(smtlib::lines(names.map(|name| smtlib::symbol(name))))
            }
            Question::UnsatAssumptions => {
                let (core, assumptions) = self.refutation()?;
                let places = core
                    .iter()
                    .filter_map(|id| id.index().checked_sub(context.problem.formulas.len()));
                let used: Vec<&str> = places.map(|place| assumptions[place].as_str()).collect();
                Ok(format!("({})\n", used.join(" ")))
            }
            Question::Info(keyword) => self.info(keyword),
            Question::Option(option) => Ok(self.flags.show(option)),
            Question::Echo(text) => Ok(format!("{text}\n")),
            Question::Unsupported => Ok(UNSUPPORTED.into()),
        }
    }

    fn printer<'a>(&'a self, model: &'a Model) -> Printer<'a> {
        let dialect = self.format.dialect().unwrap_or(Dialect::Usual);
        Printer::in_dialect(&self.reader.context.problem, model, dialect)
    }

    /// The model or candidate, extended to whatever the questions since then have added to the signature.
    fn model(&self) -> Reply<Model> {
        let mut model = match &self.check {
            Some(Check { answer: Answer::Model(model), .. })
            | Some(Check { answer: Answer::None(_), candidate: Some(model), .. }) => model.clone(),
            _ => return Err("there is no model: these assertions have not been found satisfiable"),
        };
        model.extend(&self.reader.context.problem.signature);
        Ok(model)
    }

    /// The core, and the assumptions that it may mention.
    fn refutation(&self) -> Reply<(&[FormulaId], &[String])> {
        let Some(Check { answer: Answer::Refuted(refutation), assumptions, .. }) = &self.check
        else {
            return Err("there is no core: these assertions have not been found unsatisfiable");
        };
        Ok((&refutation.core, assumptions))
    }

    fn evaluate(&self, model: &mut Model, terms: &[TermId]) -> Reply<Vec<Element>> {
        check::model::evaluate(&self.reader.context.problem, model, terms, self.stop)
            .ok_or("a term cannot be evaluated in the model")
    }

    fn values(&self, queries: &[(&str, Query)]) -> Reply {
        let (problem, mut model) = (&self.reader.context.problem, self.model()?);
        let terms = queries.iter().filter_map(|(_, query)| match query {
            Query::Term(term) => Some(*term),
            _ => None,
        });
        let mut elements = self.evaluate(&mut model, &terms.collect::<Vec<_>>())?.into_iter();
        let printer = self.printer(&model);
        let pairs = queries.iter().map(|(text, query)| {
            let value = match *query {
                Query::Term(term) => printer
                    .value(problem.terms.sort(term), elements.next().expect("one for each term")),
                Query::Function(symbol) => printer.lambda(symbol),
                Query::Size(sort) => model.sizes[sort].to_string(),
            };
            format!("({text} {value})")
        });
        Ok(format!("({})\n", pairs.collect::<Vec<_>>().join("\n ")))
    }

    fn assignment(&self) -> Reply {
        let context = &self.reader.context;
        let is_formula = |term| context.problem.terms.sort(term) == SortId::BOOL;
        let labels = context.labels.iter().filter(|&&(_, term)| is_formula(term));
        let (names, formulas): (Vec<_>, Vec<_>) = labels.cloned().unzip();
        let truths = self.evaluate(&mut self.model()?, &formulas)?;
        let pair = |(name, truth): (&String, Element)| {
            format!("({} {})", smtlib::symbol(name), truth == 1)
        };
        Ok(format!("({})\n", names.iter().zip(truths).map(pair).collect::<Vec<_>>().join("\n ")))
    }

    fn info(&self, keyword: &str) -> Reply {
        let value = match (keyword, &self.check) {
            (":name", _) => "\"Finitary\"",
            (":version", _) => concat!('"', env!("CARGO_PKG_VERSION"), '"'),
            (":authors", _) => "\"The Finitary project\"",
            (":error-behavior", _) => "continued-execution",
            (":reason-unknown", Some(Check { answer: Answer::None(reason), .. })) => {
                smtlib::reason_unknown(*reason)
            }
            (":reason-unknown", _) => return Err("the last answer was not `unknown`"),
            _ => return Ok(UNSUPPORTED.into()),
        };
        Ok(format!("({keyword} {value})\n"))
    }
}
