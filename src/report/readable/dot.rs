//! A model as a Graphviz drawing.
//!
//! Elements are nodes, labelled with their properties. Binary relations and unary functions are
//! edges. An order, given as a relation or as a semilattice operation, is a Hasse diagram. Any other
//! table stands beside the graph as text.

use rustc_hash::FxHashMap;

use super::table::table;
use crate::answer::Answer;
use crate::answer::model::{Element, Model};
use crate::logic::{Problem, SortId, Symbol, SymbolId};
use crate::syntax::names::{Names, symbol_name, with_visible_symbols};
use crate::syntax::tptp::print::szs;

const COLOURS: [&str; 6] =
    ["black", "royalblue3", "firebrick3", "green4", "darkorange3", "purple3"];
const HASSE: &str = "dir=none penwidth=2";
/// A relation on more elements than this is not searched for structure, or drawn.
const MAX_DRAWN: u32 = 200;

/// Any text as a DOT string. Lines end with `break_mark`.
pub fn string(text: &str, break_mark: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace('\n', break_mark))
}

/// A binary relation on the elements `0..size`.
#[derive(PartialEq)]
struct BinaryRelation {
    matrix: Vec<Vec<bool>>,
}

impl BinaryRelation {
    fn new(size: u32, holds: impl Fn(Element, Element) -> bool) -> BinaryRelation {
        let row = |x| (0..size).map(|y| holds(x, y)).collect();
        BinaryRelation { matrix: (0..size).map(row).collect() }
    }

    fn holds(&self, x: Element, y: Element) -> bool {
        self.matrix[x as usize][y as usize]
    }

    fn elements(&self) -> std::ops::Range<Element> {
        0..self.matrix.len() as Element
    }

    fn pairs(&self) -> impl Iterator<Item = (Element, Element)> {
        self.elements()
            .flat_map(|x| self.elements().map(move |y| (x, y)))
            .filter(|&(x, y)| self.holds(x, y))
    }

    /// Whether it is a partial order, strict or not, that relates some two elements.
    fn is_order(&self) -> bool {
        self.pairs().any(|(x, y)| x != y)
            && self.elements().all(|x| self.holds(x, x) == self.holds(0, 0))
            && self.pairs().all(|(x, y)| {
                (x == y || !self.holds(y, x))
                    && self.elements().all(|z| !self.holds(y, z) || self.holds(x, z))
            })
    }

    /// The edges of its Hasse diagram: the related pairs with nothing strictly between.
    fn covers(&self) -> Vec<(Element, Element)> {
        let is_below = |x, y| x != y && self.holds(x, y);
        let is_cover = |&(x, y): &(Element, Element)| {
            x != y && !self.elements().any(|z| is_below(x, z) && is_below(z, y))
        };
        self.pairs().filter(is_cover).collect()
    }
}

#[derive(Default)]
struct Picture {
    statements: Vec<String>,
    /// The edges that belong to no Hasse diagram.
    arrows: Vec<String>,
    has_diagram: bool,
    /// The colour and meaning of each kind of edge.
    legend: Vec<(&'static str, String)>,
    notes: Vec<String>,
    /// The orders that semilattice operations have drawn, with their entries in the legend.
    orders: Vec<(SortId, BinaryRelation, usize)>,
}

pub fn answer(problem: &Problem, answer: &Answer, name: &str) -> String {
    let status = szs::verdict(problem, answer, name);
    let Answer::Model(model) = answer else { return empty_drawing(&status) };
    format!("// {status}{}{}", szs::minimality(problem, model, "// "), drawing(problem, model))
}

pub fn empty_drawing(status: &str) -> String {
    format!("// {status}digraph model {{}}\n")
}

fn drawing(problem: &Problem, model: &Model) -> String {
    let (names, mut picture) = (Names::new(problem, model), Picture::default());
    if let Some(text) = names.model_with_theories() {
        picture.notes.push(with_visible_symbols(&text));
    } else {
        picture.nodes(&names);
        names.symbols().for_each(|(id, symbol)| picture.symbol(&names, id, symbol));
    }
    picture.finish()
}

fn node(sort: SortId, element: Element) -> String {
    format!("e{}_{element}", sort.index())
}

/// What the label of an element says besides its name.
#[derive(Default)]
struct Remarks {
    /// The other constants that denote it.
    aliases: Vec<String>,
    /// The unary predicates that hold of it.
    properties: Vec<String>,
}

fn remarks(names: &Names) -> FxHashMap<(SortId, Element), Remarks> {
    let mut remarks = FxHashMap::<_, Remarks>::default();
    for (id, symbol) in names.symbols() {
        let (table, text) = (&names.model.tables[id], symbol_name(symbol));
        match (&symbol.arguments[..], symbol.result) {
            (&[sort], SortId::BOOL) => {
                for element in (0..names.model.sizes[sort]).filter(|&e| table.get(&[e]) == 1) {
                    remarks.entry((sort, element)).or_default().properties.push(text.clone());
                }
            }
            ([], sort) if text != names.element(sort, table.get(&[])) => {
                remarks.entry((sort, table.get(&[]))).or_default().aliases.push(text);
            }
            _ => {}
        }
    }
    remarks
}

impl Picture {
    fn nodes(&mut self, names: &Names) {
        let (signature, mut remarks) = (&names.problem.signature, remarks(names));
        let is_alone = signature.uninterpreted_sorts().count() == 1;
        for sort in signature.uninterpreted_sorts() {
            if !is_alone {
                let label = string(&names.sort(sort), " ");
                self.statements
                    .push(format!("subgraph cluster{} {{ label={label} color=gray", sort.index()));
            }
            for (element, name) in (0..).zip(names.elements(sort)) {
                let Remarks { aliases, properties } =
                    remarks.remove(&(sort, element)).unwrap_or_default();
                let mut label = name.clone();
                for alias in aliases.iter().rev() {
                    label += &format!(" = {alias}");
                }
                for property in &properties {
                    label += &format!("\n{property}");
                }
                let label = string(&label, "\\n");
                self.statements.push(format!("{} [label={label}]", node(sort, element)));
            }
            if !is_alone {
                self.statements.push("}".into());
            }
        }
    }

    fn symbol(&mut self, names: &Names, id: SymbolId, symbol: &Symbol) {
        let (name, at) = (symbol_name(symbol), |x, y| names.model.tables[id].get(&[x, y]));
        let size = |sort: SortId| names.model.sizes[sort];
        let is_drawable =
            symbol.arguments.iter().all(|&s| s != SortId::BOOL && size(s) <= MAX_DRAWN);
        match (&symbol.arguments[..], symbol.result) {
            ([], SortId::BOOL) => {
                self.notes.push(format!("{name} = {}\n", names.model.tables[id].get(&[]) == 1));
            }
            ([], _) => {}
            _ if !is_drawable => self.notes.push(table(names, id)),
            ([_], SortId::BOOL) => {}
            (&[from], to) => {
                let arrows = (0..size(from)).map(|x| (x, names.model.tables[id].get(&[x])));
                self.edges((from, to), arrows.collect(), "style=dashed", format!("x ⇢ {name}(x)"));
            }
            (&[from, to], SortId::BOOL) => {
                let relation = BinaryRelation::new(size(from).max(size(to)), |x, y| {
                    x < size(from) && y < size(to) && at(x, y) == 1
                });
                self.relation(&name, from, to, &relation);
            }
            (&[left, right], sort)
                if left == sort && right == sort && is_semilattice(size(sort), at) =>
            {
                self.semilattice(&name, sort, size(sort), at);
            }
            _ => self.notes.push(table(names, id)),
        }
    }

    fn relation(&mut self, name: &str, from: SortId, to: SortId, relation: &BinaryRelation) {
        let (pairs, style, meaning) = if from == to && relation.is_order() {
            let kind = if relation.holds(0, 0) { "x at or below y" } else { "x below y" };
            (relation.covers(), HASSE, kind)
        } else if from == to && relation.pairs().all(|(x, y)| relation.holds(y, x)) {
            (relation.pairs().filter(|(x, y)| x <= y).collect(), "dir=both", "x ↔ y")
        } else {
            (relation.pairs().collect(), "", "x → y")
        };
        self.edges((from, to), pairs, style, format!("{name}(x, y): {meaning}"));
    }

    /// Draws the operation as a meet, unless it is the join of an order that is drawn already.
    fn semilattice(
        &mut self,
        name: &str,
        sort: SortId,
        size: u32,
        at: impl Fn(Element, Element) -> Element,
    ) {
        let as_join = BinaryRelation::new(size, |x, y| at(x, y) == y);
        let drawn = self.orders.iter().find(|(of, order, _)| *of == sort && *order == as_join);
        if let Some(&(.., entry)) = drawn {
            let (_, meaning) = &mut self.legend[entry];
            *meaning += &format!("; {name} is the least upper bound");
            return;
        }
        let order = BinaryRelation::new(size, |x, y| at(x, y) == x);
        let meaning = format!("{name} is the greatest lower bound");
        self.edges((sort, sort), order.covers(), HASSE, meaning);
        self.orders.push((sort, order, self.legend.len() - 1));
    }

    fn edges(
        &mut self,
        (from, to): (SortId, SortId),
        pairs: Vec<(Element, Element)>,
        style: &str,
        meaning: String,
    ) {
        let colour = COLOURS[self.legend.len() % COLOURS.len()];
        self.has_diagram |= style == HASSE;
        let edges = if style == HASSE { &mut self.statements } else { &mut self.arrows };
        // Once the colours repeat, they no longer tell the edges apart.
        let number = self.legend.len() + 1;
        let label =
            if number > COLOURS.len() { format!(" xlabel={number}") } else { String::new() };
        for (x, y) in pairs {
            edges.push(format!(
                "{} -> {} [color={colour} {style}{label}]",
                node(from, x),
                node(to, y)
            ));
        }
        self.legend.push((
            colour,
            if label.is_empty() { meaning } else { format!("{number}: {meaning}") },
        ));
    }

    fn finish(mut self) -> String {
        // Where there is a Hasse diagram, it alone decides the heights.
        if self.has_diagram {
            self.statements.push("edge [constraint=false]".into());
        }
        self.statements.append(&mut self.arrows);
        if !self.notes.is_empty() {
            let text = string(&self.notes.join("\n"), "\\l");
            self.statements.push(format!("tables [shape=plaintext fontname=Courier label={text}]"));
        }
        if !self.legend.is_empty() {
            let line = |(colour, meaning): &(&str, String)| {
                let text = meaning.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                format!("<font color=\"{colour}\">{text}</font><br/>")
            };
            self.statements
                .push(format!("label=<{}>", self.legend.iter().map(line).collect::<String>()));
        }
        let body: String =
            self.statements.iter().map(|statement| format!("  {statement}\n")).collect();
        format!(
            "digraph model {{\n  rankdir=BT labelloc=b fontname=Helvetica\n  node [fontname=Helvetica]\n{body}}}\n"
        )
    }
}

fn is_semilattice(size: u32, at: impl Fn(Element, Element) -> Element) -> bool {
    let is_lawful =
        |x, y| at(x, y) == at(y, x) && (0..size).all(|z| at(at(x, y), z) == at(x, at(y, z)));
    size > 1 && (0..size).all(|x| at(x, x) == x && (0..size).all(|y| is_lawful(x, y)))
}
