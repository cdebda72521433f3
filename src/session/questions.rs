//! The replies to the commands that only ask.

use std::mem::replace;

use super::{LastCheck, NO_FINITE_MODEL, Session, UNSUPPORTED};
use crate::answer::model::{Element, Model, Table};
use crate::answer::{Answer, NoAnswer};
use crate::check;
use crate::logic::{FormulaId, SortId, SymbolId, TermId};
use crate::syntax::smtlib::print::{Constant, Dialect, Printer};
use crate::syntax::smtlib::{Query, Question, print as smtlib};

/// The most bytes for the value of one symbol in a candidate. A search that finds no model can build
/// values whose text is exponentially long, and these help nobody.
const MAX_CANDIDATE_VALUE: usize = 10_000;

/// A reply, or why there is none.
type Reply<T = String> = Result<T, &'static str>;

impl LastCheck {
    /// The model, or else the candidate.
    fn model_mut(&mut self) -> Option<&mut Model> {
        match &mut self.answer {
            Answer::Model(model) => Some(model),
            _ => self.candidate.as_mut(),
        }
    }
}

impl Session<'_> {
    /// Responds with the model's own terms and symbols attached to the problem for the while.
    pub(super) fn respond_within_model(&mut self, question: Question) -> Reply {
        let model = self.check.as_mut().and_then(LastCheck::model_mut);
        let Some(model) = model.filter(|model| model.extension.is_some()) else {
            return self.respond(question);
        };
        let problem = &mut self.reader.model_context_mut().problem;
        let (joined, attached) = model.attached(problem);
        let (joined, attached) = (joined.into_owned(), attached.into_owned());
        let (own_problem, own_model) = (replace(problem, joined), replace(model, attached));
        let reply = self.respond(question);
        self.reader.model_context_mut().problem = own_problem;
        *self.check.as_mut().and_then(LastCheck::model_mut).expect("it is still there") = own_model;
        reply
    }

    fn respond(&self, question: Question) -> Reply {
        let context = &self.reader.context;
        match question {
            Question::Model => self.whole_model(),
            Question::Values { queries, abstract_values } => {
                self.values(&queries, &abstract_values)
            }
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
                let used: Vec<&str> =
                    places.filter_map(|place| assumptions.get(place)).map(String::as_str).collect();
                Ok(format!("({})\n", used.join(" ")))
            }
            Question::Info(keyword) => self.info(keyword),
            Question::Option(option) => Ok(self.option(option)),
            Question::Echo(text) => Ok(format!("{text}\n")),
            Question::Unsupported => Ok(UNSUPPORTED.into()),
        }
    }

    fn whole_model(&self) -> Reply {
        let mut model = self.model()?;
        let caveat = match self.undecided() {
            _ if self.is_model_checked() => None,
            Some(names) => Some(format!(
                "unchecked candidate: it satisfies all assertions but perhaps {names}"
            )),
            None => Some("unchecked candidate: it may falsify some assertions".into()),
        };
        let Some(version) = self.options.why3_version() else {
            return Ok(self.printer(&model).model(caveat.as_deref()));
        };
        let context = self.reader.model_context();
        let mut named_terms = context.constants();
        for (&symbol, definition) in &model.definitions {
            let declared = &context.problem.signature.symbols[symbol];
            if declared.arity() == 0 {
                named_terms.push((&declared.name, definition.call));
            }
        }
        let mut constants = Vec::new();
        for (name, term) in named_terms {
            if let Ok(elements) = self.evaluate(&mut model, &[term]) {
                constants.push(Constant {
                    name,
                    sort: context.problem.terms.sort(term),
                    value: elements[0],
                });
            }
        }
        Ok(self.printer(&model).model_for_why3(context, version, &constants, caveat.as_deref()))
    }

    /// The names of the formulas that keep the candidate from being a model, on one line.
    fn undecided(&self) -> Option<String> {
        let names = self.check.as_ref()?.undecided.as_ref()?.join(", ");
        Some(names.replace(|c: char| c.is_control() || "\"()".contains(c), " "))
    }

    fn printer<'a>(&'a self, model: &'a Model) -> Printer<'a> {
        let dialect = self.format.dialect().unwrap_or(Dialect::Usual);
        let mut printer = Printer::in_dialect(&self.reader.model_context().problem, model, dialect);
        printer.qualifies_elements = self.options.qualifies_elements();
        if self.is_model_checked() { printer } else { printer.with_limit(MAX_CANDIDATE_VALUE) }
    }

    fn is_model_checked(&self) -> bool {
        matches!(self.check, Some(LastCheck { answer: Answer::Model(_), .. }))
    }

    /// The model or candidate, extended to whatever the questions since then have added to the signature.
    fn model(&self) -> Reply<Model> {
        let mut model = match &self.check {
            Some(LastCheck { answer: Answer::Model(model), .. })
            | Some(LastCheck { answer: Answer::None(_), candidate: Some(model), .. }) => {
                model.clone()
            }
            Some(LastCheck { answer: Answer::Saturated(_), .. }) => return Err(NO_FINITE_MODEL),
            _ => return Err("there is no model: these assertions have not been found satisfiable"),
        };
        model.extend(&self.reader.model_context().problem.signature);
        Ok(model)
    }

    /// The core, and the assumptions that it may mention.
    fn refutation(&self) -> Reply<(&[FormulaId], &[String])> {
        let Some(LastCheck { answer: Answer::Refuted(refutation), assumptions, .. }) = &self.check
        else {
            return Err("there is no core: these assertions have not been found unsatisfiable");
        };
        Ok((&refutation.core, assumptions))
    }

    fn evaluate(&self, model: &mut Model, terms: &[TermId]) -> Reply<Vec<Element>> {
        check::model::evaluate(&self.reader.model_context().problem, model, terms, self.stop)
            .ok_or("a term cannot be evaluated in the model")
    }

    fn values(&self, queries: &[(&str, Query)], abstract_values: &[(SymbolId, Element)]) -> Reply {
        let (problem, mut model) = (&self.reader.model_context().problem, self.model()?);
        for &(constant, element) in abstract_values {
            let sort = problem.signature.symbols[constant].result;
            if element >= model.sizes[sort] || model.datatypes.contains(&sort) {
                return Err("the model has no element of this name");
            }
            model.tables[constant] = Table::constant(element);
        }
        let terms = queries.iter().filter_map(|(_, query)| match query {
            Query::Term(term) => Some(*term),
            _ => None,
        });
        let mut elements = self.evaluate(&mut model, &terms.collect::<Vec<_>>())?.into_iter();
        let printer = self.printer(&model);
        let mut pairs = Vec::new();
        for (text, query) in queries {
            let value = match *query {
                Query::Term(term) => printer
                    .value(problem.terms.sort(term), elements.next().expect("one for each term")),
                Query::Function(symbol) => printer.lambda(symbol),
                Query::Size(sort) => model.sizes[sort].to_string(),
            };
            if printer.is_over_limit(&value) {
                return Err("a value in this unchecked candidate is too large to print");
            }
            pairs.push(format!("({text} {value})"));
        }
        Ok(format!("({})\n", pairs.join("\n ")))
    }

    fn assignment(&self) -> Reply {
        let context = self.reader.model_context();
        let is_formula = |term| context.problem.terms.sort(term) == SortId::BOOL;
        let labels = context.labels.iter().filter(|&&(_, term)| is_formula(term));
        let (names, formulas): (Vec<_>, Vec<_>) = labels.cloned().unzip();
        let truths = self.evaluate(&mut self.model()?, &formulas)?;
        let pair = |(name, truth): (&String, Element)| {
            format!("({} {})", smtlib::symbol(name), truth == 1)
        };
        Ok(format!("({})\n", names.iter().zip(truths).map(pair).collect::<Vec<_>>().join("\n ")))
    }

    fn option(&self, name: &str) -> String {
        match self.options.get(name) {
            Some(value) => format!("{value}\n"),
            None if name == ":global-declarations" => {
                format!("{}\n", self.reader.stack.has_global_declarations)
            }
            None => UNSUPPORTED.into(),
        }
    }

    fn info(&self, keyword: &str) -> Reply {
        let value = match (keyword, &self.check) {
            (":name", _) => "\"Finitary\"",
            (":version", _) => concat!('"', env!("CARGO_PKG_VERSION"), '"'),
            (":authors", _) => "\"The Finitary project\"",
            (":assertion-stack-levels", _) => &self.reader.stack.levels().to_string(),
            (":error-behavior", _) => "continued-execution",
            (
                ":reason-unknown",
                Some(LastCheck { answer: Answer::None(NoAnswer::Incomplete), .. }),
            ) if self.options.why3_version().is_some() && self.undecided().is_some() => {
                &format!("\"unchecked: {}\"", self.undecided().unwrap_or_default())
            }
            (":reason-unknown", Some(LastCheck { answer: Answer::None(reason), .. })) => {
                smtlib::reason_unknown(*reason)
            }
            (":reason-unknown", _) => return Err("the last answer was not `unknown`"),
            _ => return Ok(UNSUPPORTED.into()),
        };
        Ok(format!("({keyword} {value})\n"))
    }
}
