//! Runs through the affine structures over one group, and stops at those that satisfy some clauses.
//!
//! The coefficients are the digits of an odometer, symbol after symbol. A clause is tried on a few
//! tuples as soon as all its symbols have theirs, and on all tuples once every symbol has.

use index_vec::{IndexVec, index_vec};

use super::group::{Group, Shape};
use crate::answer::model::{Element, Model, Table};
use crate::candidate::{Falsifier, Quota};
use crate::logic::{Clause, ClauseSet, Op, Program, SymbolId, SymbolKind};
use crate::preprocess::Prepared;
use crate::search::Work;

/// The tuples that a clause is tried on before it is believed.
const SAMPLES: usize = 12;

#[derive(Clone, Copy)]
enum Digit {
    /// With `true`, the first coefficient of all, which a change of basis can make typical.
    Coefficient(bool),
    Offset,
    /// A constant's offset, which other constants may force to be anything.
    Value,
    Negation,
}

/// The order of the search, which all groups share.
pub struct Layout {
    /// Each with the clauses whose last digit it is.
    digits: Vec<(Digit, Vec<(usize, Program)>)>,
    /// Where the digits of a symbol start: its offset, its coefficients, and a predicate's negation.
    starts: IndexVec<SymbolId, Option<(usize, bool)>>,
}

pub struct Odometer {
    group: Group,
    digits: Vec<usize>,
    /// For each clause, the tuples to try it on, the last counterexample first.
    samples: Vec<Vec<u8>>,
    slots: Vec<u8>,
}

impl Layout {
    pub fn has(&self, symbol: SymbolId) -> bool {
        self.starts[symbol].is_some()
    }

    /// Of the clauses that are wanted, takes next the one that needs the fewest new symbols, and laws
    /// before facts.
    pub fn new(prepared: &Prepared, is_wanted: impl Fn(&Clause) -> bool) -> Layout {
        let set = &prepared.set;
        let mut layout =
            Layout { digits: Vec::new(), starts: index_vec![None; set.signature.symbols.len()] };
        let wanted = set.clauses.iter().enumerate().filter(|(_, clause)| is_wanted(clause));
        let mut waiting: Vec<_> =
            wanted.map(|(index, clause)| (index, Program::new(&set.terms, clause))).collect();
        let mut is_first = true;
        loop {
            let missing = |(_, program): &(usize, Program)| {
                let mut symbols: Vec<SymbolId> =
                    program.applications.iter().map(|it| it.0).collect();
                symbols.retain(|&symbol| layout.starts[symbol].is_none());
                symbols.sort_unstable();
                symbols.dedup();
                symbols
            };
            let ready: Vec<_> =
                waiting.extract_if(.., |program| missing(program).is_empty()).collect();
            let next = waiting
                .iter()
                .min_by_key(|program| (program.1.variables == 0, missing(program).len()))
                .map(missing);
            if let Some((_, programs)) = layout.digits.last_mut() {
                programs.extend(ready);
            }
            let Some(symbols) = next else { return layout };
            let symbol = symbols
                .into_iter()
                .min_by_key(|&id| set.signature.symbols[id].arity())
                .expect("it is not ready");
            let declared = &set.signature.symbols[symbol];
            layout.starts[symbol] = Some((layout.digits.len(), declared.is_predicate()));
            let clique = &prepared.domains[declared.result].clique;
            let is_free = clique.len() > 2 && clique.contains(&symbol)
                || declared.kind == SymbolKind::Auxiliary && is_defined(set, symbol);
            let mut digits = vec![if is_free { Digit::Value } else { Digit::Offset }];
            digits.extend(
                (0..declared.arity()).map(|_| Digit::Coefficient(std::mem::take(&mut is_first))),
            );
            digits.extend(declared.is_predicate().then_some(Digit::Negation));
            layout.digits.extend(digits.into_iter().map(|digit| (digit, Vec::new())));
        }
    }
}

/// Whether `symbol` is a constant that a ground equation gives its value.
fn is_defined(set: &ClauseSet, symbol: SymbolId) -> bool {
    let defines = |clause: &Clause| match clause.literals[..] {
        [only]
            if only.positive
                && clause.variables.is_empty()
                && set.terms.op(only.atom) == Op::Equal =>
        {
            set.terms.head(set.terms.args(only.atom)[1]) == Some(symbol)
        }
        _ => false,
    };
    set.signature.symbols[symbol].arity() == 0 && set.clauses.iter().any(defines)
}

impl Odometer {
    pub fn is_exhausted(&self) -> bool {
        self.digits.is_empty()
    }

    pub fn new(shape: Shape, set: &ClauseSet, work: &mut Work) -> Odometer {
        let (group, mut random) = (Group::new(shape), fastrand::Rng::with_seed(0));
        *work += (group.size * (group.size + group.endomorphisms() / 2)) as Work;
        let tuples = |clause: &Clause| {
            (0..SAMPLES * clause.variables.len())
                .map(|_| random.u8(..=(group.size - 1) as u8))
                .collect()
        };
        Odometer {
            samples: set.clauses.iter().map(tuples).collect(),
            group,
            digits: vec![0],
            slots: Vec::new(),
        }
    }

    #[inline]
    fn value(
        &self,
        (start, is_predicate): (usize, bool),
        args: impl ExactSizeIterator<Item = u8>,
    ) -> u8 {
        let (digits, arity) = (&self.digits[start..], args.len());
        let terms =
            digits[1..].iter().zip(args).map(|(&coefficient, x)| self.group.apply(coefficient, x));
        let form = terms.fold(digits[0] as u8, |sum, term| self.group.add(sum, term));
        if is_predicate { u8::from((form == 0) == (digits[arity + 1] == 0)) } else { form }
    }

    fn passes(
        &mut self,
        (clause, program): &(usize, Program),
        layout: &Layout,
        work: &mut Work,
    ) -> bool {
        let width = program.variables;
        (0..if width == 0 { 1 } else { SAMPLES }).all(|sample| {
            *work += 1 + program.applications.len() as Work / 2;
            self.slots.clear();
            self.slots.extend_from_slice(&self.samples[*clause][sample * width..][..width]);
            for (symbol, args) in &program.applications {
                let start = layout.starts[*symbol].expect("a clause waits for its symbols");
                self.slots.push(self.value(start, args.iter().map(|&slot| self.slots[slot])));
            }
            program.holds(&self.slots)
        })
    }

    /// Moves the last digit on, and drops those that run out. None is left when all is tried.
    pub fn step(&mut self, layout: &Layout) {
        while let Some(digit) = self.digits.pop() {
            let below = |limit: usize| Some(digit + 1).filter(|&next| next < limit);
            let next = match layout.digits[self.digits.len()].0 {
                Digit::Coefficient(true) => below(self.group.typical),
                Digit::Coefficient(false) => below(self.group.endomorphisms()),
                Digit::Offset => self
                    .group
                    .corners
                    .iter()
                    .map(|&corner| corner.into())
                    .find(|&corner| corner > digit),
                Digit::Value => below(self.group.size),
                Digit::Negation => below(2),
            };
            if let Some(next) = next {
                return self.digits.push(next);
            }
        }
    }

    /// Goes on until `work` reaches `until`, or all digits pass their samples.
    pub fn seek(&mut self, layout: &Layout, work: &mut Work, until: Work) -> bool {
        self.digits.truncate(layout.digits.len());
        while *work < until && !self.digits.is_empty() {
            *work += 1;
            if !layout.digits[self.digits.len() - 1]
                .1
                .iter()
                .all(|program| self.passes(program, layout, work))
            {
                self.step(layout);
            } else if self.digits.len() < layout.digits.len() {
                self.digits.push(0);
            } else {
                return true;
            }
        }
        false
    }

    fn structure(&self, layout: &Layout, set: &ClauseSet) -> Model {
        let mut model = Model::trivial(&set.signature);
        set.signature
            .uninterpreted_sorts()
            .for_each(|sort| model.sizes[sort] = self.group.size as u32);
        for (id, symbol) in set.signature.symbols.iter_enumerated() {
            let Some(start) = layout.starts[id] else { continue };
            let value = |args: &[Element]| self.value(start, args.iter().map(|&x| x as u8)).into();
            model.tables[id] = Table::tabulate(&model.sizes_of(&symbol.arguments), value);
        }
        model
    }

    /// The structure of the digits, if it is a model. If not, moves past the first clause that fails.
    pub fn confirm(&mut self, layout: &Layout, set: &ClauseSet, work: &mut Work) -> Option<Model> {
        let model = self.structure(layout, set);
        *work += model
            .tables
            .iter()
            .map(|table| 4 * (table.nodes.len() * self.group.size) as Work)
            .sum::<Work>();
        for (place, (_, programs)) in layout.digits.iter().enumerate() {
            for &(clause, _) in programs {
                let falsifier = Falsifier::new(&set.terms, &set.clauses[clause]);
                let findings = falsifier.falsify(&model, Quota { instances: 1, work: Work::MAX });
                *work += findings.work;
                if let Some(instance) = findings.instances.first() {
                    let samples = &mut self.samples[clause];
                    samples.rotate_right(instance.len());
                    samples
                        .iter_mut()
                        .zip(instance)
                        .for_each(|(sample, &element)| *sample = element as u8);
                    self.digits.truncate(place + 1);
                    self.step(layout);
                    return None;
                }
            }
        }
        Some(model)
    }
}
