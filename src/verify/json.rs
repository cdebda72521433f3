//! Reads our JSON back into a model.

use std::collections::BTreeMap;

use crate::answer::model::{Model, NodeId, TableBuilder};
use crate::logic::{Problem, SymbolKind, descend};
use crate::syntax::json::{Document, Entry, VERSION, sort_name};
use crate::syntax::tptp::print::szs;
use crate::syntax::{InputError, Source};

pub enum Content {
    Tables(Box<Model>),
    Smtlib(Source),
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
    let stored = document
        .model
        .ok_or_else(|| refuse(format!("it holds no model: its status is {}", document.status)))?;
    let expected = szs::model_status(problem);
    if document.status != expected {
        return Err(refuse(format!(
            "its status is {}, where a model makes it {expected}",
            document.status
        )));
    }
    if let Some(text) = stored.smtlib {
        return Ok(Content::Smtlib(Source { path: source.path.clone(), text }));
    }
    if problem.has_theories() {
        return Err(refuse("the problem has theories, and the model has no field `smtlib`".into()));
    }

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
        let fits = |(args, value): &Entry| {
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
        let (builder, tested) = (TableBuilder::default(), vec![false; sizes.len()]);
        let patience = 1_000_000 + 100 * entries.len() * (sizes.len() + 1);
        let mut compiler = Compiler { builder, sizes: &sizes, tested, patience };
        let root = compiler.node(entries.iter().collect()).map_err(flawed)?;
        model.tables[id] = compiler.builder.finish(root);
    }
    Ok(Content::Tables(Box::new(model)))
}

/// Turns a list of entries into a diagram.
struct Compiler<'a> {
    builder: TableBuilder,
    sizes: &'a [u32],
    tested: Vec<bool>,
    /// Overlapping wildcards can make the diagram exponentially large, and ours never do.
    patience: usize,
}

impl Compiler<'_> {
    /// The diagram of the `entries` that match the arguments which are tested so far.
    fn node(&mut self, entries: Vec<&Entry>) -> Result<NodeId, &'static str> {
        let (first, value) = entries.first().ok_or("leaves a cell without a value")?;
        self.patience =
            self.patience.checked_sub(entries.len()).ok_or("has too many overlapping entries")?;
        let open = (0..first.len())
            .filter(|&position| !self.tested[position] && first[position].is_some());
        let demand =
            |&position: &usize| entries.iter().filter(|entry| entry.0[position].is_some()).count();
        let Some(position) = open.rev().max_by_key(demand) else {
            return Ok(self.builder.leaf(*value));
        };
        // The places of the entries for each element, and of those for any.
        let (mut cases, mut wild) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
        for (place, entry) in entries.iter().enumerate() {
            match entry.0[position] {
                None => wild.push(place),
                case => cases.entry(case).or_default().push(place),
            }
        }
        let others = (cases.len() < self.sizes[position] as usize).then_some((None, Vec::new()));

        self.tested[position] = true;
        let mut children = Vec::new();
        for (case, mut places) in cases.into_iter().chain(others) {
            places.extend(&wild);
            places.sort_unstable();
            let matching = places.into_iter().map(|place| entries[place]);
            children.push((case.unwrap_or_default(), descend(|| self.node(matching.collect()))?));
        }
        self.tested[position] = false;
        let (_, otherwise) = children.pop().expect("the first entry is a case");
        Ok(self.builder.split(position, children, otherwise))
    }
}
