//! Answers as JSON, one line each. `docs/models.md` gives the schema.
//!
//! Users store these. A field may be added; any other change needs a new version and a migration.

use serde::{Deserialize, Serialize};

use super::InputError;
use super::names::Names;
use super::tptp::print::{saturation, szs};
use crate::answer::model::{Element, Node, NodeId, for_each_tuple, tuple_count};
use crate::answer::{Answer, NoAnswer, model};
use crate::logic::{Problem, Signature, SortId, SymbolKind, descend};

pub const VERSION: u32 = 1;

/// A table up to this size has an entry for each cell.
const PLAIN_CELLS: u64 = 4096;

#[derive(Default, Serialize, Deserialize)]
pub struct Document {
    pub version: u32,
    pub problem: String,
    pub status: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<Model>,
    /// In place of `model`: the text of the SZS block.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saturation: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub core: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Model {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub minimal: Option<bool>,
    pub sorts: Vec<Sort>,
    pub symbols: Vec<Symbol>,
    /// In place of `symbols`, for a problem with theories.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smtlib: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Sort {
    pub name: String,
    pub elements: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub distinct_object: bool,
    pub arguments: Vec<String>,
    pub result: String,
    /// The first entry that matches gives the value, and `None` matches any element.
    pub table: Vec<Entry>,
}

pub type Entry = (Vec<Option<Element>>, Element);

impl Document {
    fn new(status: &str, name: &str) -> Document {
        Document {
            version: VERSION,
            problem: name.into(),
            status: status.into(),
            ..Document::default()
        }
    }

    fn line(&self) -> String {
        serde_json::to_string(self).expect("the keys are strings") + "\n"
    }
}

pub fn answer(problem: &Problem, answer: &Answer, name: &str) -> String {
    let mut document = Document::new(szs::status(problem, answer), name);
    match answer {
        Answer::Model(found) => document.model = Some(model(problem, found)),
        Answer::Saturated(found) => {
            document.saturation = Some(saturation::saturation(problem, found))
        }
        Answer::Refuted(refutation) => document.core = Some(refutation.names(problem)),
        Answer::None(reason) => return no_answer(*reason, name),
    }
    document.line()
}

pub fn no_answer(reason: NoAnswer, name: &str) -> String {
    let (status, remark) = szs::open_status(reason);
    Document { message: remark.map(String::from), ..Document::new(status, name) }.line()
}

pub fn refusal(error: &InputError, name: &str) -> String {
    Document { message: Some(error.to_string()), ..Document::new(szs::error_status(error), name) }
        .line()
}

pub fn sort_name(signature: &Signature, sort: SortId) -> &str {
    if sort == SortId::BOOL { "$o" } else { &signature.sorts[sort] }
}

fn model(problem: &Problem, model: &model::Model) -> Model {
    let (signature, names) = (&problem.signature, Names::new(problem, model));
    let sort = |sort: SortId| Sort {
        name: signature.sorts[sort].clone(),
        elements: names.elements(sort).to_vec(),
    };
    let sort_name = |&sort: &SortId| sort_name(signature, sort).to_owned();
    let smtlib = names.model_with_theories();
    let tables = signature.symbols.iter().zip(&model.tables).filter(|_| smtlib.is_none());
    let symbols = tables.map(|(symbol, table)| Symbol {
        name: symbol.name.clone(),
        distinct_object: symbol.kind == SymbolKind::DistinctObject,
        arguments: symbol.arguments.iter().map(sort_name).collect(),
        result: sort_name(&symbol.result),
        table: entries(table, &model.sizes_of(&symbol.arguments)),
    });
    let (sorts, symbols) = (signature.uninterpreted_sorts().map(sort).collect(), symbols.collect());
    Model { minimal: model.is_minimal, sorts, symbols, smtlib }
}

fn entries(table: &model::Table, sizes: &[u32]) -> Vec<Entry> {
    let mut entries = Vec::new();
    if tuple_count(sizes.iter().copied()) <= PLAIN_CELLS {
        for_each_tuple(sizes, |args| {
            entries.push((args.iter().copied().map(Some).collect(), table.get(args)))
        });
    } else {
        walk(table, table.root, sizes, &mut vec![None; sizes.len()], &mut entries);
    }
    entries
}

/// Lists the paths from `node`, each branch before the wildcard that it is an exception to.
fn walk(
    table: &model::Table,
    node: NodeId,
    sizes: &[u32],
    path: &mut Vec<Option<Element>>,
    entries: &mut Vec<Entry>,
) {
    descend(|| match &table.nodes[node] {
        Node::Leaf(value) => entries.push((path.clone(), *value)),
        Node::Split { position, branches, otherwise } => {
            if let Some(element) = path[*position] {
                return walk(
                    table,
                    Node::follow(branches, *otherwise, element),
                    sizes,
                    path,
                    entries,
                );
            }
            for &(element, child) in branches.iter().filter(|branch| branch.0 < sizes[*position]) {
                path[*position] = Some(element);
                walk(table, child, sizes, path, entries);
            }
            path[*position] = None;
            walk(table, *otherwise, sizes, path, entries);
        }
    });
}
