//! Prints answers, values and models in SMT-LIB.
//!
//! The usual spelling is the one that both Why3 and Isabelle can parse: a model opens with `(model`,
//! elements are `@uc_<sort>_<number>`, and a core has one name on each line. Nunchaku has a
//! [`Dialect`] of its own.

mod cyclic;
mod nunchaku;
#[cfg(test)]
mod problem;
mod term;
mod why3;

use std::fmt::Write;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use self::why3::Why3Spelling;
pub use self::why3::{Constant, Why3Version};
use super::{Spelling, is_simple_symbol, without_bars};
use crate::answer::model::{Element, Model, Node, NodeId, Value};
use crate::answer::{Answer, NoAnswer};
use crate::logic::{Language, Problem, Rational, SortId, SortKind, SymbolId, SymbolKind, descend};
use crate::syntax::InputError;

pub fn verdict(answer: &Answer) -> &'static str {
    match answer {
        Answer::Model(_) | Answer::Saturated(_) => "sat\n",
        Answer::Refuted(_) => "unsat\n",
        Answer::None(_) => "unknown\n",
    }
}

pub fn reason_unknown(reason: NoAnswer) -> &'static str {
    match reason {
        NoAnswer::Stopped => "timeout",
        NoAnswer::Steps => "resourceout",
        NoAnswer::Terminated | NoAnswer::Interrupted => "interrupted",
        NoAnswer::Memory => "memout",
        NoAnswer::Incomplete
        | NoAnswer::SizesExhausted
        | NoAnswer::NoFiniteModel
        | NoAnswer::InternalError => "incomplete",
    }
}

/// An error response, on one line.
pub fn error(error: &InputError) -> String {
    let place = error.place.as_ref().map(|place| format!(":{}:{}", place.line, place.column));
    let text = format!("{}{}: {}", error.file, place.unwrap_or_default(), error.message);
    format!("(error \"{}\")\n", text.replace('"', "\"\"").replace(char::is_control, " "))
}

/// A list with each item on a line of its own.
pub fn lines(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().fold("(\n".to_owned(), |text, item| text + &item + "\n") + ")\n"
}

/// A name as a token: bare if it can be, otherwise between bars.
pub fn symbol(name: &str) -> String {
    if is_simple_symbol(name) { name.to_owned() } else { format!("|{}|", without_bars(name)) }
}

/// A way to spell the replies of a session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Usual,
    /// What Nunchaku expects of cvc5. It reads no reply but a verdict or the answer to a question.
    Nunchaku,
}

impl Dialect {
    /// Whether the client can read every function of this model.
    pub fn can_express(self, problem: &Problem, model: &Model) -> bool {
        self == Dialect::Usual || nunchaku::can_read(problem, model)
    }
}

pub struct Printer<'a> {
    problem: &'a Problem,
    model: &'a Model,
    dialect: Dialect,
    spelling: Spelling,
    /// Empty for the sorts that are interpreted.
    elements: IndexVec<SortId, Vec<String>>,
    /// The text of a value or a table is abandoned once it has more bytes than this.
    limit: usize,
    /// Whether an element is written `(as element sort)`.
    pub qualifies_elements: bool,
    why3: Option<Why3Spelling<'a>>,
}

impl<'a> Printer<'a> {
    pub fn new(problem: &'a Problem, model: &'a Model) -> Printer<'a> {
        Printer::in_dialect(problem, model, Dialect::Usual)
    }

    pub fn in_dialect(problem: &'a Problem, model: &'a Model, dialect: Dialect) -> Printer<'a> {
        let spelling = Spelling::new(problem);
        let mut elements = index_vec![Vec::new(); problem.signature.sorts.len()];
        for sort in problem.signature.uninterpreted_sorts() {
            let size = model.sizes[sort];
            elements[sort] = match dialect {
                Dialect::Usual => {
                    spelling.elements(sort).take(size as usize).map(|name| symbol(&name)).collect()
                }
                Dialect::Nunchaku => (0..size)
                    .map(|number| nunchaku::element_name(&problem.signature, sort, number))
                    .collect(),
            };
        }
        Printer {
            problem,
            model,
            dialect,
            spelling,
            elements,
            limit: usize::MAX,
            qualifies_elements: false,
            why3: None,
        }
    }

    /// A model then leaves out each table of more than `limit` bytes. Any other text that
    /// [is over the limit](Self::is_over_limit) is incomplete.
    pub fn with_limit(self, limit: usize) -> Printer<'a> {
        Printer { limit, ..self }
    }

    pub fn is_over_limit(&self, text: &str) -> bool {
        text.len() > self.limit
    }

    fn name(&self, id: SymbolId) -> String {
        symbol(&self.spelling.symbols[id])
    }

    /// The reply to `get-model`, with a first line of comment if there is a `caveat`.
    pub fn model(&self, caveat: Option<&str>) -> String {
        let signature = &self.problem.signature;
        let mut lines: Vec<String> = caveat.iter().map(|caveat| format!("; {caveat}")).collect();
        let is_closed = |sort: &SortId| !self.problem.open_sorts.contains(sort);
        for sort in signature.uninterpreted_sorts().filter(is_closed) {
            let line =
                format!("; universe of {}: {}", self.sort(sort), self.domain(sort).join(" "));
            lines.push(line.replace(char::is_control, " "));
        }
        lines.extend(self.datatypes());
        let bodies = self.model.definitions.values().map(|definition| definition.body);
        let terms = &self.problem.terms;
        let needed: FxHashSet<_> =
            terms.subterms(bodies).iter().filter_map(|&t| terms.head(t)).collect();
        for (symbol, declared) in signature.symbols.iter_enumerated() {
            let is_shown = match declared.kind {
                SymbolKind::User | SymbolKind::DistinctObject => true,
                SymbolKind::Auxiliary => needed.contains(&symbol),
                SymbolKind::Constructor | SymbolKind::Selector(_) => false,
            };
            if is_shown && !self.model.definitions.contains_key(&symbol) {
                lines.push(self.table_definition(symbol));
            }
        }
        lines.extend(self.definitions());
        lines.iter().fold("(model\n".to_owned(), |text, line| text + "  " + line + "\n") + ")\n"
    }

    /// Declares the datatypes that the model puts in place of uninterpreted sorts.
    fn datatypes(&self) -> Option<String> {
        let signature = &self.problem.signature;
        let field =
            |id| format!(" ({} {})", self.name(id), self.sort(signature.symbols[id].result));
        let constructor = |&id: &SymbolId| {
            format!("({}{})", self.name(id), String::from_iter(signature.selectors(id).map(field)))
        };
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for &sort in &self.model.datatypes {
            heads.push(format!("({} 0)", self.sort(sort)));
            let constructors = Vec::from_iter(signature.constructors(sort).iter().map(constructor));
            bodies.push(format!("({})", constructors.join(" ")));
        }
        let (heads, bodies) = (heads.join(" "), bodies.join(" "));
        (!heads.is_empty()).then(|| format!("(declare-datatypes ({heads}) ({bodies}))"))
    }

    fn table_definition(&self, symbol: SymbolId) -> String {
        let body = self.body(symbol);
        if self.is_over_limit(&body) {
            return format!("; {} is too large to print", self.name(symbol))
                .replace(char::is_control, " ");
        }
        format!("(define-fun {} {body})", self.heading(symbol))
    }

    /// The functions that are given by terms. Those that refer to any such function come together.
    fn definitions(&self) -> Vec<String> {
        let (terms, definitions) = (&self.problem.terms, &self.model.definitions);
        let (mut lines, mut headings, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        for (&symbol, definition) in definitions {
            let mut heads =
                terms.subterms([definition.body]).into_iter().filter_map(|t| terms.head(t));
            if heads.any(|head| definitions.contains_key(&head)) {
                headings.push(format!("({})", self.heading(symbol)));
                bodies.push(self.body(symbol));
            } else {
                lines.push(format!("(define-fun {} {})", self.heading(symbol), self.body(symbol)));
            }
        }
        if !bodies.is_empty() {
            lines.push(format!(
                "(define-funs-rec ({}) ({}))",
                headings.join(" "),
                bodies.join(" ")
            ));
        }
        lines
    }

    /// A function as the value in a reply to `get-value`.
    pub fn lambda(&self, symbol: SymbolId) -> String {
        let mut body = String::new();
        if let Some(definition) = self.model.definitions.get(&symbol) {
            body = self.term(definition.body);
        } else {
            let mut known = vec![None; self.problem.signature.symbols[symbol].arity()];
            self.write_decision_tree(symbol, self.model.tables[symbol].root, &mut known, &mut body);
        }
        format!("(lambda ({}) {body})", self.parameters(symbol))
    }

    /// Writes a table with one equation in each condition, and none on an argument that is `known`
    /// from a condition further up. Nunchaku, which asks for functions, can read no other.
    fn write_decision_tree(
        &self,
        symbol: SymbolId,
        node: NodeId,
        known: &mut [Option<Element>],
        text: &mut String,
    ) {
        let declared = &self.problem.signature.symbols[symbol];
        let (position, branches, otherwise) = match &self.model.tables[symbol].nodes[node] {
            _ if self.is_over_limit(text) => return,
            Node::Leaf(value) => return self.write_value(declared.result, *value, text),
            Node::Split { position, branches, otherwise } => (*position, branches, *otherwise),
        };
        if let Some(element) = known[position] {
            let child = Node::follow(branches, otherwise, element);
            return descend(|| self.write_decision_tree(symbol, child, known, text));
        }
        let (parameter, sort) = (self.parameter(symbol, position), declared.arguments[position]);
        for &(element, child) in branches {
            _ = write!(text, "(ite (= {parameter} {}) ", self.value(sort, element));
            known[position] = Some(element);
            descend(|| self.write_decision_tree(symbol, child, known, text));
            text.push(' ');
        }
        known[position] = None;
        descend(|| self.write_decision_tree(symbol, otherwise, known, text));
        *text += &")".repeat(branches.len());
    }

    pub fn domain(&self, sort: SortId) -> &[String] {
        &self.elements[sort]
    }

    fn heading(&self, symbol: SymbolId) -> String {
        let result = self.sort(self.problem.signature.symbols[symbol].result);
        format!("{} ({}) {result}", self.name(symbol), self.parameters(symbol))
    }

    fn parameters(&self, symbol: SymbolId) -> String {
        let sorts = self.problem.signature.symbols[symbol].arguments.iter().enumerate();
        let parameter = |(position, &sort)| {
            format!("({} {})", self.parameter(symbol, position), self.sort(sort))
        };
        sorts.map(parameter).collect::<Vec<_>>().join(" ")
    }

    fn parameter(&self, symbol: SymbolId, position: usize) -> String {
        match self.model.definitions.get(&symbol) {
            Some(definition) => self.term(self.problem.terms.args(definition.call)[position]),
            None => self.spelling.local(format!("_arg_{}", position + 1)),
        }
    }

    fn body(&self, symbol: SymbolId) -> String {
        if let Some(definition) = self.model.definitions.get(&symbol) {
            return self.term(definition.body);
        }
        let mut text = String::new();
        self.write_table(symbol, self.model.tables[symbol].root, &mut text);
        text
    }

    fn write_table(&self, symbol: SymbolId, node: NodeId, text: &mut String) {
        let declared = &self.problem.signature.symbols[symbol];
        let (position, branches, otherwise) = match &self.model.tables[symbol].nodes[node] {
            _ if self.is_over_limit(text) => return,
            Node::Leaf(value) => return self.write_value(declared.result, *value, text),
            Node::Split { position, branches, otherwise } => (*position, branches, *otherwise),
        };
        let (parameter, sort) = (self.parameter(symbol, position), declared.arguments[position]);
        let test = |&(element, _): &(Element, NodeId)| {
            format!("(= {parameter} {})", self.value(sort, element))
        };
        let mut branches = branches.to_vec();
        branches.sort_by_key(|&(_, child)| child);
        let groups: Vec<_> = branches.chunk_by(|a, b| a.1 == b.1).collect();
        for group in &groups {
            let tests = group.iter().map(test).collect::<Vec<_>>().join(" ");
            *text += &if group.len() == 1 {
                format!("(ite {tests} ")
            } else {
                format!("(ite (or {tests}) ")
            };
            descend(|| self.write_table(symbol, group[0].1, text));
            text.push(' ');
        }
        descend(|| self.write_table(symbol, otherwise, text));
        *text += &")".repeat(groups.len());
    }

    fn sort(&self, sort: SortId) -> String {
        let signature = &self.problem.signature;
        if let Some(text) = self.sort_for_why3(sort) {
            return text;
        }
        let applied = |head: &str, arguments: &[SortId]| {
            let arguments: Vec<String> =
                arguments.iter().map(|&s| descend(|| self.sort(s))).collect();
            format!("({head} {})", arguments.join(" "))
        };
        match (signature.kind(sort), signature.instances.get(&sort)) {
            (SortKind::Int, _) => "Int".into(),
            (SortKind::Rational | SortKind::Real, _) => "Real".into(),
            (SortKind::BitVector(width), _) => format!("(_ BitVec {width})"),
            (&SortKind::Array { index, element }, _) => applied("Array", &[index, element]),
            (_, Some((head, arguments))) if self.problem.language != Language::Smtlib => {
                applied(&symbol(&super::spelling::without_backslashes(head)), arguments)
            }
            (_, Some((head, arguments))) => applied(&symbol(head), arguments),
            _ if self.problem.language == Language::Smtlib => symbol(&signature.sorts[sort]),
            _ => symbol(&self.spelling.sorts[sort]),
        }
    }

    pub fn value(&self, sort: SortId, element: Element) -> String {
        let mut text = String::new();
        self.write_value(sort, element, &mut text);
        text
    }

    fn write_value(&self, sort: SortId, element: Element, text: &mut String) {
        let signature = &self.problem.signature;
        match signature.kind(sort) {
            _ if self.is_over_limit(text) => return,
            _ if self.write_value_for_why3(sort, element, text) => return,
            SortKind::Bool => return *text += if element == 1 { "true" } else { "false" },
            SortKind::Uninterpreted if self.qualifies_elements => {
                let name = &self.elements[sort][element as usize];
                return *text += &format!("(as {name} {})", self.sort(sort));
            }
            SortKind::Uninterpreted => {
                return *text += &self.elements[sort][element as usize];
            }
            _ if signature.codatatypes.contains(&sort) => {
                return self.write_coinductive(sort, element, &mut Vec::new(), text);
            }
            _ => {}
        }
        let part = |sort, element, text: &mut String| {
            text.push(' ');
            descend(|| self.write_value(sort, element, text));
        };
        match self.model.values.get(sort, element) {
            Value::Number(number) => *text += &self.number(sort, number),
            Value::Constructed(constructor, fields) if fields.is_empty() => {
                *text += &self.function(*constructor);
            }
            Value::Constructed(constructor, fields) => {
                _ = write!(text, "({}", self.function(*constructor));
                let sorts = &signature.symbols[*constructor].arguments;
                sorts.iter().zip(fields).for_each(|(&sort, &field)| part(sort, field, text));
                text.push(')');
            }
            Value::Array { usual, exceptions } => {
                let [index, content] = signature.parts(sort)[..] else { unreachable!("an array") };
                _ = write!(
                    text,
                    "{}((as const {})",
                    "(store ".repeat(exceptions.len()),
                    self.sort(sort)
                );
                part(content, *usual, text);
                text.push(')');
                for (&place, &held) in exceptions {
                    part(index, place, text);
                    part(content, held, text);
                    text.push(')');
                }
            }
        }
    }

    /// The head of an application. It states its sort if its arguments might not tell it.
    fn function(&self, symbol: SymbolId) -> String {
        let (signature, name) = (&self.problem.signature, self.name(symbol));
        let declared = &signature.symbols[symbol];
        let is_parametric = declared.kind == SymbolKind::Constructor
            && signature.instances.contains_key(&declared.result)
            && !self.model.datatypes.contains(&declared.result);
        if is_parametric || self.problem.overloaded_names.contains(&declared.name) {
            return format!("(as {name} {})", self.sort(declared.result));
        }
        name
    }

    fn number(&self, sort: SortId, number: &Rational) -> String {
        match *self.problem.signature.kind(sort) {
            _ if number.is_negative() => format!("(- {})", self.number(sort, &-number)),
            SortKind::BitVector(width) => {
                let natural = number.to_natural().expect("a bit-vector is a natural number");
                format!("#b{natural:0width$b}", width = width as usize)
            }
            SortKind::Int => number.to_string(),
            _ if number.is_integer() => format!("{number}.0"),
            _ => format!("(/ {}.0 {}.0)", number.numerator(), number.denominator()),
        }
    }
}
