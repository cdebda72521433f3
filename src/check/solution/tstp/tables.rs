//! Reads the conjuncts of a description as the entries of tables.
//!
//! A conjunct `![Xs]: (guard => f(args) = value)`, or one with a literal on the right, gives an entry
//! for each instance whose guard is true. Its parts are evaluated in the tables so far, so reading
//! goes in rounds: first the elements, then promotion functions, then the entries that use those.
//!
//! Each entry follows from the description. A conjunct is *read* once each of its instances has
//! given an entry or has a false guard, and it then holds in every completion of the tables.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::domains::DomainChoice;
use super::import::universal_parts;
use crate::answer::model::{Element, Entry, Model, Table, Values};
use crate::check::model::Partial::{Known, Needs};
use crate::check::model::{Evaluator, OPEN, SignedFormula, all_parts};
use crate::check::solution::diagram::{self, Failure, Overlaps};
use crate::logic::{Op, Problem, SortId, SymbolId, TermId, Terms, descend};
use crate::stop::Stop;

/// A quantified conjunct with more instances than this is not read.
const MAX_INSTANCES: usize = 4_000_000;

pub struct PartialStructure {
    /// Its tables may have open cells.
    pub model: Model,
    /// A completion fits the description if it satisfies these conjuncts.
    pub unread: Vec<TermId>,
}

/// Reads `conjuncts` over the domains of `candidate`, beside the definitions that `start` has.
pub fn read(
    problem: &Problem,
    conjuncts: &[TermId],
    candidate: &DomainChoice,
    start: &Model,
    stop: &Stop,
) -> Result<PartialStructure, Failure> {
    let signature = &problem.signature;
    let mut model = Model { sizes: candidate.sizes.clone(), ..start.clone() };
    model.values = Values::new(signature, &model.sizes);
    for symbol in signature.symbols.indices().filter(|it| !start.definitions.contains_key(it)) {
        model.tables[symbol] = Table::constant(OPEN);
    }
    let mut entries: IndexVec<SymbolId, IndexSet<Entry, FxBuildHasher>> =
        signature.symbols.iter().map(|_| IndexSet::default()).collect();
    let of_constant = |&(symbol, value): &_| (symbol, Entry { arguments: Vec::new(), value });
    let mut found: Vec<(SymbolId, Entry)> = candidate.constants.iter().map(of_constant).collect();
    let mut unread = conjuncts.to_vec();

    for round in 0.. {
        let mut changed = FxHashSet::default();
        for (symbol, entry) in found {
            if entries[symbol].insert(entry) {
                changed.insert(symbol);
            }
        }
        if round > 0 && changed.is_empty() {
            break;
        }
        for symbol in changed {
            let size = |&sort: &SortId| finite_size(&model, sort).unwrap_or(u32::MAX);
            let sizes: Vec<u32> = signature.symbols[symbol].arguments.iter().map(size).collect();
            model.tables[symbol] = diagram::compile(&entries[symbol], &sizes, Overlaps::MustAgree)?;
        }
        let evaluator = Evaluator::new(problem, &model, stop);
        let mut reader = EntryReader { evaluator, entries: Vec::new(), instances_left: 0 };
        unread.retain(|&conjunct| !reader.read(conjunct));
        (found, model.values) = (reader.entries, reader.evaluator.universe);
    }
    Ok(PartialStructure { model, unread })
}

/// The size of a sort, unless it is one of numbers.
pub fn finite_size(model: &Model, sort: SortId) -> Option<u32> {
    model.values.count(sort).map(|count| count as u32)
}

/// A way to read a conjunct: wherever all guards are met, `cell` has this value.
struct EntrySchema<'a> {
    guards: &'a [SignedFormula],
    /// An application of a symbol that has a table.
    cell: TermId,
    value: TermId,
    /// For each finite variable, the elements that the guards on it alone allow.
    ranges: &'a [(TermId, Vec<Element>)],
}

/// The application and the value of each way to read `literal` as an entry.
fn orientations(terms: &Terms, (atom, truth): SignedFormula) -> Vec<(TermId, TermId)> {
    match (terms.op(atom), terms.args(atom)) {
        (Op::Equal, &[left, right]) if truth => vec![(left, right), (right, left)],
        _ => vec![(atom, if truth { TermId::TRUE } else { TermId::FALSE })],
    }
}

struct EntryReader<'a> {
    evaluator: Evaluator<'a>,
    entries: Vec<(SymbolId, Entry)>,
    instances_left: usize,
}

impl EntryReader<'_> {
    /// Collects entries that follow from `conjunct`, and says whether that has read all of it.
    fn read(&mut self, conjunct: TermId) -> bool {
        let terms = self.evaluator.terms;
        let (variables, body) = universal_parts(terms, conjunct);
        // The body is false where all its parts are met. The last is the denial of the entry.
        let mut guards = all_parts(terms, (body, false)).into_vec();
        let Some((atom, denial)) = guards.pop() else { return false };
        let ranges = self.take_ranges(variables, &mut guards);
        if ranges.iter().any(|(_, allowed)| allowed.is_empty()) {
            return true;
        }
        self.instances_left = MAX_INSTANCES;
        orientations(terms, (atom, !denial)).into_iter().any(|(cell, value)| {
            terms.head(cell).is_some_and(|symbol| !self.evaluator.is_interpreted(symbol))
                && self.instantiate(&EntrySchema { guards: &guards, cell, value, ranges: &ranges })
        })
    }

    /// Moves the guards that speak of one finite variable alone into the range of that variable.
    fn take_ranges(
        &mut self,
        variables: &[TermId],
        guards: &mut Vec<SignedFormula>,
    ) -> Vec<(TermId, Vec<Element>)> {
        let Evaluator { terms, model, .. } = self.evaluator;
        let whole = |&variable: &TermId| {
            Some((variable, Vec::from_iter(0..finite_size(model, terms.sort(variable))?)))
        };
        let mut ranges: Vec<_> = variables.iter().filter_map(whole).collect();
        guards.retain(|&guard @ (formula, _)| {
            let free = self.evaluator.free.of(terms, formula);
            let Some((variable, range)) = ranges.iter_mut().find(|(it, _)| *free == [*it]) else {
                return true;
            };
            let Some(narrower) = self.elements_meeting(guard, *variable, range) else {
                return true;
            };
            *range = narrower;
            false
        });
        ranges
    }

    /// The elements of `range` at which `guard` is met, if its value is known at all of them.
    fn elements_meeting(
        &mut self,
        (formula, wanted): SignedFormula,
        variable: TermId,
        range: &[Element],
    ) -> Option<Vec<Element>> {
        let mut meeting = Vec::new();
        for &element in range {
            let binding = [(variable, Some(element))];
            if self.evaluator.with_bindings(&binding, |it| it.holds(formula)).ok()? == wanted {
                meeting.push(element);
            }
        }
        Some(meeting)
    }

    /// Collects the entries of the instances of `schema` under the present assignment, and says whether
    /// it has dealt with all. A variable is bound only when evaluation needs it.
    fn instantiate(&mut self, schema: &EntrySchema) -> bool {
        if self.instances_left == 0 || self.evaluator.stop.is_raised() {
            return false;
        }
        self.instances_left -= 1;
        let variable = match self.entry(schema) {
            Ok(entry) => {
                let symbol = self.evaluator.terms.head(schema.cell).expect("an application");
                self.entries.push((symbol, entry));
                return true;
            }
            Err(NoEntry::GuardFails) => return true,
            Err(NoEntry::Unknown) => return false,
            Err(NoEntry::Needs(variable)) => variable,
        };
        let Some(range) = schema.range(variable) else { return false };
        let mut is_complete = true;
        for &element in range {
            let shadow = self.evaluator.shadow(&[(variable, Some(element))]);
            is_complete &= descend(|| self.instantiate(schema));
            self.evaluator.restore(shadow);
        }
        is_complete
    }

    fn entry(&mut self, schema: &EntrySchema) -> Result<Entry, NoEntry> {
        for &(guard, wanted) in schema.guards {
            if self.element(guard)? != Element::from(wanted) {
                return Err(NoEntry::GuardFails);
            }
        }
        let Evaluator { terms, model, .. } = self.evaluator;
        let args = terms.args(schema.cell);
        let mut arguments = Vec::new();
        for (position, &arg) in args.iter().enumerate() {
            // An unbound variable stands for its whole range, unless it ties two arguments together.
            let is_wildcard = terms.is_variable(arg)
                && self.evaluator.assignment[arg].is_none()
                && !args[..position].contains(&arg);
            if is_wildcard {
                let size = finite_size(model, terms.sort(arg));
                let part = schema.range(arg).filter(|range| Some(range.len() as u32) != size);
                arguments.push(part.map(<[Element]>::to_vec));
            } else {
                arguments.push(Some(vec![self.element(arg)?]));
            }
        }
        Ok(Entry { arguments, value: self.element(schema.value)? })
    }

    fn element(&mut self, term: TermId) -> Result<Element, NoEntry> {
        match self.evaluator.value(term) {
            Ok(Known(element)) if !self.evaluator.has_failed_call => Ok(element),
            Ok(Needs(variable)) => Err(NoEntry::Needs(variable)),
            _ => Err(NoEntry::Unknown),
        }
    }
}

/// Why a partial instance of a schema gives no entry.
enum NoEntry {
    GuardFails,
    Needs(TermId),
    /// Some part depends on an open cell, or cannot be evaluated.
    Unknown,
}

impl EntrySchema<'_> {
    /// `None` for a variable over numbers.
    fn range(&self, variable: TermId) -> Option<&[Element]> {
        self.ranges.iter().find(|(it, _)| *it == variable).map(|(_, range)| &range[..])
    }
}
