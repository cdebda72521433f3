//! A model as operation tables and relations, in plain text.

use super::rules::rules;
use crate::answer::Answer;
use crate::answer::model::{Element, Entry, Model};
use crate::check::account::accounts;
use crate::logic::{Problem, Role, SortId, SymbolId};
use crate::stop::Stop;
use crate::syntax::names::{Names, symbol_name, with_visible_symbols};
use crate::syntax::tptp::print::{model as tstp, szs};

pub fn answer(problem: &Problem, answer: &Answer, name: &str) -> String {
    if let Answer::Saturated(saturation) = answer
        && let Some(rules) = rules(problem, saturation)
    {
        return szs::verdict(problem, answer, name) + &rules;
    }
    let Answer::Model(model) = answer else {
        return szs::answer(problem, answer, name, tstp::Layout::Interpretation);
    };
    szs::verdict(problem, answer, name)
        + &szs::minimality(problem, model, "% ")
        + &tables(problem, model)
}

fn tables(problem: &Problem, model: &Model) -> String {
    let names = Names::new(problem, model);
    let mut paragraphs = Vec::new();
    if let Some(text) = names.model_with_theories() {
        paragraphs.push(with_visible_symbols(&text));
    } else {
        let domain =
            |sort| format!("{} = {{{}}}\n", names.sort(sort), names.elements(sort).join(", "));
        paragraphs.push(problem.signature.uninterpreted_sorts().map(domain).collect());
        let (constants, others): (Vec<_>, _) = names.symbols().partition(|(_, s)| s.arity() == 0);
        paragraphs.push(constants.into_iter().map(|(id, _)| constant(&names, id)).collect());
        paragraphs.extend(others.into_iter().map(|(id, _)| table(&names, id)));
    }
    let goals = problem.formulas.iter().filter_map(|formula| match formula.role {
        Role::Conjecture => Some((formula, false)),
        Role::NegatedConjecture => Some((formula, true)),
        _ => None,
    });
    paragraphs.extend(accounts(problem, model, &goals.collect::<Vec<_>>(), &Stop::default()));
    paragraphs.iter().filter(|text| !text.is_empty()).map(|text| format!("\n{text}")).collect()
}

/// A constant that names its element needs no line.
fn constant(names: &Names, id: SymbolId) -> String {
    let symbol = &names.problem.signature.symbols[id];
    let (name, value) =
        (symbol_name(symbol), names.element(symbol.result, names.model.tables[id].get(&[])));
    if name == value && !symbol.is_predicate() {
        String::new()
    } else {
        format!("{name} = {value}\n")
    }
}

/// A grid with more columns than this would not fit a screen.
const MAX_COLUMNS: u32 = 64;

pub fn table(names: &Names, id: SymbolId) -> String {
    let (symbol, table) = (&names.problem.signature.symbols[id], &names.model.tables[id]);
    let (name, sizes) = (symbol_name(symbol), names.model.sizes_of(&symbol.arguments));
    let cell = |args: &[Element]| match (symbol.is_predicate(), table.get(args)) {
        (true, truth) => (if truth == 1 { "x" } else { "." }).to_owned(),
        (false, value) => names.element(symbol.result, value),
    };
    let row = |head: &str, cells: Vec<String>| [vec![head.to_owned()], cells].concat();
    match symbol.arguments[..] {
        _ if sizes.iter().any(|&size| size > MAX_COLUMNS) => entries(names, id),
        [sort] if symbol.is_predicate() => {
            let members =
                (0..sizes[0]).filter(|&e| table.get(&[e]) == 1).map(|e| names.element(sort, e));
            format!("{name} = {{{}}}\n", members.collect::<Vec<_>>().join(", "))
        }
        [sort] => grid(&[
            row(&name, names.elements(sort).to_vec()),
            row("", (0..sizes[0]).map(|x| cell(&[x])).collect()),
        ]),
        [left, right] => {
            let mut rows = vec![row(&name, names.elements(right).to_vec())];
            for (x, head) in (0..).zip(names.elements(left)) {
                rows.push(row(head, (0..sizes[1]).map(|y| cell(&[x, y])).collect()));
            }
            grid(&rows)
        }
        _ => entries(names, id),
    }
}

/// Rows of equal length. The first row and the first column are headings.
fn grid(rows: &[Vec<String>]) -> String {
    let width = |text: &String| text.chars().count();
    let head = rows.iter().map(|row| width(&row[0])).max().unwrap_or(0);
    let widths: Vec<usize> = (1..rows[0].len())
        .map(|column| rows.iter().map(|row| width(&row[column])).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row[1..].iter().zip(&widths).map(|(text, width)| format!(" {text:width$}"));
        format!("{:head$} |{}\n", row[0], cells.collect::<String>().trim_end())
    };
    let rule =
        format!("{}+{}\n", "-".repeat(head + 1), "-".repeat(widths.iter().map(|w| w + 1).sum()));
    [line(&rows[0]), rule].into_iter().chain(rows[1..].iter().map(line)).collect()
}

/// One line for each box of arguments, with `_` for any. A predicate lists only those where it holds.
fn entries(names: &Names, id: SymbolId) -> String {
    let symbol = &names.problem.signature.symbols[id];
    let argument = |(&sort, allowed): (&SortId, &Option<Vec<Element>>)| match allowed.as_deref() {
        None => "_".to_owned(),
        Some([only]) if names.element(sort, *only) == "_" => "'_'".to_owned(),
        Some([only]) => names.element(sort, *only),
        Some(some) => format!(
            "{{{}}}",
            some.iter().map(|&e| names.element(sort, e)).collect::<Vec<_>>().join(", ")
        ),
    };
    let line = |entry: &Entry| {
        let args: Vec<String> =
            symbol.arguments.iter().zip(&entry.arguments).map(argument).collect();
        format!(
            "{}({}) = {}\n",
            symbol_name(symbol),
            args.join(", "),
            names.element(symbol.result, entry.value)
        )
    };
    let entries = names.model.tables[id].entries(&names.model.sizes_of(&symbol.arguments));
    let (hidden, shown): (Vec<_>, Vec<_>) =
        entries.iter().partition(|e| symbol.is_predicate() && e.value == 0);
    let rest = if shown.is_empty() { "everywhere" } else { "elsewhere" };
    let rest = (!hidden.is_empty()).then(|| format!("{} is false {rest}\n", symbol_name(symbol)));
    shown.into_iter().map(line).chain(rest).collect()
}
