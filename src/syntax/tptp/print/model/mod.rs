//! Prints a model as TPTP formulas that fix it completely: domains, distinctness and total tables.
//!
//! Elements of `$i` are distinct objects, and the problem's own stand for themselves. Elements of
//! other sorts are new constants.

mod theories;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::term::{Vocabulary, declaration, type_formulas};
use crate::answer::model::{Element, Entry, Model, Table, for_each_tuple, tuple_count};
use crate::logic::{Language, Problem, SortId, Symbol, SymbolKind};
use crate::syntax::tptp::notation::{apart, atom, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// All in one formula.
    Interpretation,
    /// A formula for each sort and each symbol.
    Roles,
}

impl Layout {
    /// A table up to this size is printed cell by cell. Readers of the older format expect that.
    fn plain_cells(self) -> u64 {
        if self == Layout::Roles { 10_000 } else { 64 }
    }
}

/// The first line of a model that is printed as a comment. `check` knows such a model by it.
pub const SMTLIB_FOLLOWS: &str = "TPTP cannot express this model, so it follows in SMT-LIB.";

/// Quantified entries are worth reading only if each replaces this many cells on average.
const CELLS_PER_ENTRY: u64 = 6;

pub fn model(problem: &Problem, model: &Model, layout: Layout) -> String {
    if let Some(comment) = theories::beyond_tptp(problem, model) {
        return comment;
    }
    let typed = problem.language != Language::UntypedTptp;
    let signature = &problem.signature;
    let used = signature.symbols.iter().map(|symbol| &symbol.name).chain(&signature.sorts);
    let mut taken = used.cloned().collect();
    let elements = element_names(problem, model, &mut taken);
    let printer = Printer { problem, model, typed, layout, elements, taken };
    let mut text = if typed { printer.declarations() } else { String::new() };
    let domains = signature.uninterpreted_sorts().map(|sort| printer.domain(sort));
    // A model of no sort and no symbol still needs a formula.
    let has_parts = signature.uninterpreted_sorts().count() + printer.symbols().count() > 0;
    if layout == Layout::Roles && has_parts {
        for (number, domain) in (1..).zip(domains) {
            text += &printer.conjunction(&format!("domain_{number}"), "fi_domain", &domain);
        }
        for (number, (symbol, table)) in (1..).zip(printer.symbols()) {
            let role = if symbol.is_predicate() { "fi_predicates" } else { "fi_functors" };
            text += &printer.conjunction(
                &format!("table_{number}"),
                role,
                &printer.facts(symbol, table),
            );
        }
    } else {
        let tables = printer.symbols().map(|(symbol, table)| printer.facts(symbol, table));
        let facts: Vec<String> = domains.chain(tables).flatten().collect();
        text += &printer.conjunction("model", "interpretation", &facts);
    }
    text + &printer.equations()
}

fn is_individual(problem: &Problem, sort: SortId) -> bool {
    problem.signature.sorts[sort] == "$i"
}

fn element_names(
    problem: &Problem,
    model: &Model,
    taken: &mut FxHashSet<String>,
) -> IndexVec<SortId, Vec<String>> {
    let signature = &problem.signature;
    let mut unused = |name: String| {
        let name = apart(name, taken);
        taken.insert(name.clone());
        name
    };
    let mut names = IndexVec::from_vec(vec![vec!["$false".to_owned(), "$true".to_owned()]]);
    for sort in signature.sorts.indices().skip(1) {
        if signature.kind(sort).is_number() {
            names.push(theories::numbers(problem, model, sort));
            continue;
        }
        let name = |number: u32| match is_individual(problem, sort) {
            true => quote(&unused(number.to_string()), '"'),
            false => atom(&unused(format!("{}_{number}", signature.sorts[sort]))),
        };
        names.push((1..=model.sizes[sort]).map(name).collect());
    }
    for (symbol, table) in signature.symbols.iter().zip(&model.tables) {
        if symbol.kind == SymbolKind::DistinctObject {
            names[symbol.result][table.get(&[]) as usize] = quote(&symbol.name, '"');
        }
    }
    names
}

struct Printer<'a> {
    problem: &'a Problem,
    model: &'a Model,
    typed: bool,
    layout: Layout,
    elements: IndexVec<SortId, Vec<String>>,
    /// The names of the sorts, the symbols and the elements.
    taken: FxHashSet<String>,
}

impl Printer<'_> {
    fn symbols(&self) -> impl Iterator<Item = (&Symbol, &Table)> {
        let symbols = self.problem.signature.symbols.iter_enumerated();
        symbols
            .filter(|&(id, symbol)| symbol.kind == SymbolKind::User && !self.needs_equation(id))
            .map(|(id, symbol)| (symbol, &self.model.tables[id]))
    }

    fn declarations(&self) -> String {
        let mut declared = Vec::new();
        let sorts = self.problem.signature.uninterpreted_sorts();
        for sort in sorts.filter(|&sort| !is_individual(self.problem, sort)) {
            let name = self.sort(sort);
            declared.push(format!("{name}: $tType"));
            declared.extend(self.elements[sort].iter().map(|element| format!("{element}: {name}")));
        }
        for symbol in self.problem.signature.symbols.iter().filter(|s| s.kind == SymbolKind::User) {
            let arguments: Vec<String> = symbol.arguments.iter().map(|&s| self.sort(s)).collect();
            declared.push(declaration(&atom(&symbol.name), &arguments, &self.sort(symbol.result)));
        }
        type_formulas(&declared)
    }

    fn conjunction(&self, name: &str, role: &str, facts: &[String]) -> String {
        let dialect = if self.typed { "tff" } else { "fof" };
        let body = match facts {
            [] => "$true".to_owned(),
            [only] => only.clone(),
            _ => format!("( {} )", facts.join("\n    & ")),
        };
        format!("{dialect}({name},{role},\n    {body} ).\n")
    }

    fn domain(&self, sort: SortId) -> Vec<String> {
        let elements = &self.elements[sort];
        let cases: Vec<String> = elements.iter().map(|element| format!("X = {element}")).collect();
        let mut facts =
            vec![format!("! [{}] : ( {} )", self.binding("X", sort), cases.join(" | "))];
        if elements.len() > 1 && !is_individual(self.problem, sort) {
            facts.push(format!("$distinct({})", elements.join(",")));
        }
        facts
    }

    fn facts(&self, symbol: &Symbol, table: &Table) -> Vec<String> {
        let sizes = self.model.sizes_of(&symbol.arguments);
        let cells = tuple_count(sizes.iter().copied());
        if cells > self.layout.plain_cells() {
            let entries = table.entries(&sizes);
            if entries.len() as u64 * CELLS_PER_ENTRY <= cells {
                return entries.iter().map(|entry| self.quantified_fact(symbol, entry)).collect();
            }
        }
        let mut facts = Vec::new();
        for_each_tuple(&sizes, |tuple| {
            let name = |(&sort, &e): (&SortId, &Element)| self.elements[sort][e as usize].as_str();
            let args: Vec<&str> = symbol.arguments.iter().zip(tuple).map(name).collect();
            facts.push(self.fact(symbol, &args.join(","), table.get(tuple)));
        });
        facts
    }

    fn fact(&self, symbol: &Symbol, args: &str, value: Element) -> String {
        let name = atom(&symbol.name);
        let applied = if args.is_empty() { name } else { format!("{name}({args})") };
        match (symbol.is_predicate(), value) {
            (true, 0) => format!("~ {applied}"),
            (true, _) => applied,
            (false, _) => format!("{applied} = {}", self.elements[symbol.result][value as usize]),
        }
    }

    fn quantified_fact(&self, symbol: &Symbol, entry: &Entry) -> String {
        let (mut args, mut bindings, mut guards) = (Vec::new(), Vec::new(), Vec::new());
        for (number, (&sort, allowed)) in (1..).zip(symbol.arguments.iter().zip(&entry.arguments)) {
            if let Some([only]) = allowed.as_deref() {
                args.push(self.elements[sort][*only as usize].clone());
                continue;
            }
            let variable = format!("X{number}");
            bindings.push(self.binding(&variable, sort));
            guards.extend(allowed.as_ref().map(|allowed| self.guard(&variable, sort, allowed)));
            args.push(variable);
        }
        let fact = self.fact(symbol, &args.join(","), entry.value);
        let bindings = bindings.join(",");
        match &guards[..] {
            _ if bindings.is_empty() => fact,
            [] => format!("! [{bindings}] : ( {fact} )"),
            [only] => format!("! [{bindings}] : ( {only} => {fact} )"),
            _ => format!("! [{bindings}] : ( ( {} ) => {fact} )", guards.join(" & ")),
        }
    }

    /// Says that `variable` is among `allowed`, by listing those or the others, whichever are fewer.
    fn guard(&self, variable: &str, sort: SortId, allowed: &[Element]) -> String {
        let names = &self.elements[sort];
        let case = |relation, e: Element| format!("{variable} {relation} {}", names[e as usize]);
        let (cases, connective): (Vec<String>, _) = if 2 * allowed.len() <= names.len() {
            (allowed.iter().map(|&element| case("=", element)).collect(), " | ")
        } else {
            let others = (0..names.len() as Element).filter(|e| allowed.binary_search(e).is_err());
            (others.map(|element| case("!=", element)).collect(), " & ")
        };
        if let [only] = &cases[..] {
            only.clone()
        } else {
            format!("( {} )", cases.join(connective))
        }
    }
}
