//! Reads our JSON back into a model, or the text of one or of a saturation.

use std::collections::BTreeMap;

use super::diagram::{self, Overlaps};
use crate::answer::model::{Entry, Model};
use crate::check::model::has_open_cell;
use crate::logic::{Problem, SymbolKind};
use crate::syntax::json::{self, Document, VERSION, sort_name};
use crate::syntax::tptp::print::szs;
use crate::syntax::{InputError, Source};

pub enum Content {
    Tables(Box<Model>),
    Smtlib(Source),
    Saturation(Source),
}

pub fn read(problem: &Problem, source: &Source) -> Result<Content, InputError> {
    let refuse = |message: String| source.unusable(message);
    let malformed = |error: serde_json::Error| refuse(error.to_string());
    let value: serde_json::Value = serde_json::from_str(&source.text).map_err(malformed)?;
    if value["version"] != VERSION {
        return Err(refuse(format!(
            "its version is {}, and this release reads {VERSION}",
            value["version"]
        )));
    }
    let document: Document = serde_json::from_str(&source.text).map_err(malformed)?;
    if document.model.is_none() && document.saturation.is_none() {
        return Err(refuse(format!("it holds no model: its status is {}", document.status)));
    }
    let expected = szs::model_status(problem);
    if document.status != expected {
        return Err(refuse(format!(
            "its status is {}, where a model makes it {expected}",
            document.status
        )));
    }
    let Some(stored) = document.model else {
        let text = document.saturation.unwrap_or_default();
        return Ok(Content::Saturation(Source { path: source.path.clone(), text }));
    };
    if let Some(text) = stored.smtlib {
        return Ok(Content::Smtlib(Source { path: source.path.clone(), text }));
    }
    if problem.has_theories() {
        return Err(refuse("the problem has theories, and the model has no field `smtlib`".into()));
    }
    Ok(Content::Tables(Box::new(tables(problem, &stored, source)?)))
}

fn tables(problem: &Problem, stored: &json::Model, source: &Source) -> Result<Model, InputError> {
    let refuse = |message: String| source.unusable(message);
    let signature = &problem.signature;
    let mut model = Model::trivial(signature);
    let sizes: BTreeMap<_, _> =
        stored.sorts.iter().map(|it| (&it.name, it.elements.len() as u32)).collect();
    for sort in signature.uninterpreted_sorts() {
        let name = &signature.sorts[sort];
        let size = sizes.get(name).filter(|&&size| size > 0);
        model.sizes[sort] =
            *size.ok_or_else(|| refuse(format!("the sort `{name}` has no elements")))?;
    }
    let mut symbols = BTreeMap::<_, Vec<_>>::new();
    for symbol in &stored.symbols {
        symbols.entry((&symbol.name, symbol.distinct_object)).or_default().push(symbol);
    }
    for (id, symbol) in signature.symbols.iter_enumerated() {
        let flawed = |flaw: &str| refuse(format!("the table of `{}` {flaw}", symbol.name));
        let key = (&symbol.name, symbol.kind == SymbolKind::DistinctObject);
        let namesakes = symbols.get(&key).ok_or_else(|| flawed("is missing"))?;
        // Only the sorts tell the symbols of an overloaded name apart.
        let sorts = symbol.arguments.iter().chain([&symbol.result]);
        let sorts: Vec<&str> = sorts.map(|&sort| sort_name(signature, sort)).collect();
        let alike = namesakes.iter().find(|it| it.arguments.iter().chain([&it.result]).eq(&sorts));
        let entries = &alike.unwrap_or(&namesakes[0]).table;
        let sizes = model.sizes_of(&symbol.arguments);
        let fits = |(args, value): &json::Entry| {
            args.len() == sizes.len()
                && *value < model.sizes[symbol.result]
                && args
                    .iter()
                    .zip(&sizes)
                    .all(|(arg, &size)| arg.is_none_or(|element| element < size))
        };
        if let Some(entry) = entries.iter().position(|entry| !fits(entry)) {
            return Err(flawed(&format!("does not fit its sorts in entry {}", entry + 1)));
        }
        let as_box = |(args, value): &json::Entry| Entry {
            arguments: args.iter().map(|arg| arg.map(|element| vec![element])).collect(),
            value: *value,
        };
        let entries: Vec<Entry> = entries.iter().map(as_box).collect();
        let table = diagram::compile(&entries, &sizes, Overlaps::FirstCounts)
            .map_err(|_| flawed("has too many overlapping entries"))?;
        if has_open_cell(&table) {
            return Err(flawed("leaves a cell without a value"));
        }
        model.tables[id] = table;
    }
    Ok(model)
}
