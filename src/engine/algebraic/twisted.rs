//! Twisted products, for problems whose laws are all equations.
//!
//! An element is a pair of one from a base model and one from a linear model over a prime field, the
//! fibre. An operation acts on both parts, and adds to the second an amount that depends on the first.
//! If base and fibre obey the laws, the laws are linear equations in those amounts. A random solution
//! then obeys the laws too, and unlike a plain product may break others that both factors obey.

use std::sync::Arc;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::group::Shape;
use super::largest_size;
use super::linear::System;
use super::odometer::{Layout, Odometer};
use crate::answer::model::{Element, Model, Table, for_each_tuple};
use crate::logic::{Clause, ClauseSet, Op, Program, SymbolId};
use crate::preprocess::Prepared;
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// The largest base and fibre, and how many models of the laws are kept for each group.
const MAX_FACTOR: u32 = 23;
const MODELS_PER_GROUP: usize = 48;
const WORK_PER_GROUP: Work = 100_000;
const MAX_UNKNOWNS: usize = 600;
/// How many random values of the constants are tried on the facts.
const TRIES: usize = 48;

/// A model of the laws.
struct Factor {
    size: u32,
    /// The table of each symbol, in row-major order.
    tables: IndexVec<SymbolId, Vec<u8>>,
    /// Whether it is over a prime field, and zero is a submodel.
    is_linear: bool,
}

pub struct TwistedSearch<'a> {
    prepared: Arc<Prepared>,
    layout: Layout,
    laws: Vec<Program>,
    facts: Vec<Program>,
    /// The groups whose models are still to be listed, the smallest last.
    shapes: Vec<Shape>,
    factors: Vec<Factor>,
    /// The bases and fibres still to be tried together, the smallest last.
    pairs: Vec<(usize, usize)>,
    random: Rng,
    work: Work,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

fn cell(size: u32, args: impl Iterator<Item = u8>) -> usize {
    args.fold(0, |cell, arg| cell * size as usize + usize::from(arg))
}

impl<'a> TwistedSearch<'a> {
    pub fn suits(prepared: &Prepared) -> bool {
        let ClauseSet { signature, terms, clauses } = &prepared.set;
        let is_equation = |clause: &Clause| matches!(clause.literals[..], [only] if only.positive && terms.op(only.atom) == Op::Equal);
        super::AffineSearch::suits(prepared)
            && signature.symbols.iter().all(|symbol| !symbol.is_predicate() && symbol.arity() <= 3)
            && clauses.iter().all(|clause| clause.variables.is_empty() || is_equation(clause))
    }

    pub fn new(prepared: &Arc<Prepared>, lower_bound: SizeLowerBound, stop: &'a Stop) -> Self {
        let set = &prepared.set;
        let programs = set.clauses.iter().map(|clause| Program::new(&set.terms, clause));
        let (facts, laws) = programs.partition(|program| program.variables == 0);
        TwistedSearch {
            layout: Layout::new(prepared, |clause| !clause.variables.is_empty()),
            shapes: Shape::all(MAX_FACTOR.min(largest_size(set) / 2)).into_iter().rev().collect(),
            prepared: prepared.clone(),
            laws,
            facts,
            factors: Vec::new(),
            pairs: Vec::new(),
            random: Rng::with_seed(0),
            work: 0,
            lower_bound,
            stop,
        }
    }

    /// Lists the models of the laws over one more group.
    fn add_factors(&mut self, shape: Shape) {
        let (set, size, known) = (&self.prepared.set, shape.size(), self.factors.len());
        let mut odometer = Odometer::new(shape, set, &mut self.work);
        let end = self.work + WORK_PER_GROUP;
        while self.factors.len() < known + MODELS_PER_GROUP
            && odometer.seek(&self.layout, &mut self.work, end)
        {
            let Some(model) = odometer.confirm(&self.layout, set, &mut self.work) else { continue };
            odometer.step(&self.layout);
            let mut tables = index_vec![Vec::new(); model.tables.len()];
            for (id, symbol) in set.signature.symbols.iter_enumerated() {
                for_each_tuple(&vec![size; symbol.arity()], |args| {
                    tables[id].push(model.tables[id].get(args) as u8)
                });
            }
            let is_linear = shape.is_prime_field() && tables.iter().all(|table| table[0] == 0);
            // Moving the origin to an element that is a submodel gives a copy that is listed anyway.
            let is_submodel = |x: u8| {
                set.signature.symbols.iter_enumerated().all(|(id, symbol)| {
                    !self.layout.has(id)
                        || tables[id][cell(size, std::iter::repeat_n(x, symbol.arity()))] == x
                })
            };
            if is_submodel(0) || !(1..size as u8).any(is_submodel) {
                self.factors.push(Factor { size, tables, is_linear });
            }
        }
    }

    /// The effort grows with the base alone.
    fn pair_factors(&mut self) {
        let set = &self.prepared.set;
        let (factors, largest) = (&self.factors, largest_size(set));
        let size = |&(base, fibre): &(usize, usize)| factors[base].size * factors[fibre].size;
        let pairs =
            (0..factors.len()).flat_map(|base| (0..factors.len()).map(move |fibre| (base, fibre)));
        self.pairs =
            pairs.filter(|pair| factors[pair.1].is_linear && size(pair) <= largest).collect();
        self.pairs.reverse();
    }

    /// Random amounts under which the laws hold: for each cell of the base, from the returned starts.
    fn twist(
        &mut self,
        (base, fibre): (usize, usize),
    ) -> Option<(IndexVec<SymbolId, usize>, Vec<u8>)> {
        let (base, fibre) = (&self.factors[base], &self.factors[fibre]);
        let mut unknowns = 0;
        let mut starts = IndexVec::<SymbolId, usize>::new();
        for table in &base.tables {
            starts.push(unknowns);
            unknowns += table.len();
        }
        let mut system =
            (unknowns <= MAX_UNKNOWNS).then(|| System::new(fibre.size as u8, unknowns))?;
        for law in &self.laws {
            let weights = weights(law, fibre);
            for_each_tuple(&vec![base.size; law.variables], |tuple| {
                let mut slots: Vec<u8> = tuple.iter().map(|&element| element as u8).collect();
                let mut row = Vec::new();
                for ((symbol, args), &weight) in
                    law.applications.iter().zip(&weights[law.variables..])
                {
                    let cell = cell(base.size, args.iter().map(|&slot| slots[slot]));
                    slots.push(base.tables[*symbol][cell]);
                    row.push((starts[*symbol] + cell, weight));
                }
                self.work += 20 + system.add(&row);
            });
        }
        Some((starts, system.random_solution(&mut self.random)))
    }

    fn attempt(&mut self, pair: (usize, usize)) -> Option<Model> {
        let (starts, amounts) = self.twist(pair)?;
        let (base, fibre, signature) =
            (&self.factors[pair.0], &self.factors[pair.1], &self.prepared.set.signature);
        let (size, prime) = (base.size * fibre.size, fibre.size as u8);
        let operate = |symbol: SymbolId, args: &[u8]| {
            let below = cell(base.size, args.iter().map(|arg| arg / prime));
            let above = fibre.tables[symbol][cell(fibre.size, args.iter().map(|arg| arg % prime))];
            base.tables[symbol][below] * prime + (above + amounts[starts[symbol] + below]) % prime
        };
        let is_free =
            |symbol: SymbolId| signature.symbols[symbol].arity() == 0 && !self.layout.has(symbol);
        let constants = (0..TRIES).find_map(|_| {
            let mut constants: IndexVec<SymbolId, Option<u8>> =
                index_vec![None; signature.symbols.len()];
            // The equations that define constants come last, each after those that it builds on.
            let (definitions, others): (Vec<_>, Vec<_>) = self
                .facts
                .iter()
                .partition(|fact| matches!(fact.literals[..], [only] if only.positive));
            let holds = |fact: &Program| {
                self.work += 5 * fact.applications.len() as Work;
                let mut slots: Vec<u8> = Vec::new();
                for (slot, (symbol, args)) in fact.applications.iter().enumerate() {
                    let args: Vec<u8> = args.iter().map(|&arg| slots[arg]).collect();
                    let definition = fact
                        .literals
                        .iter()
                        .find(|l| l.positive && l.right == Some(slot) && l.left < slot);
                    let guess = || {
                        definition.map_or_else(|| self.random.u8(..size as u8), |l| slots[l.left])
                    };
                    slots.push(if is_free(*symbol) {
                        *constants[*symbol].get_or_insert_with(guess)
                    } else {
                        operate(*symbol, &args)
                    });
                }
                fact.holds(&slots)
            };
            definitions.into_iter().chain(others).all(holds).then_some(constants)
        })?;

        let mut model = Model::trivial(signature);
        signature.uninterpreted_sorts().for_each(|sort| model.sizes[sort] = size);
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let value = |args: &[Element]| {
                constants[id].unwrap_or_else(|| {
                    operate(id, &args.iter().map(|&e| e as u8).collect::<Vec<_>>())
                })
            };
            model.tables[id] =
                Table::tabulate(&vec![size; symbol.arity()], |args| value(args).into());
        }
        Some(model)
    }
}

/// For each slot, how much the difference of the law's sides grows in the fibre with its value.
fn weights(law: &Program, fibre: &Factor) -> Vec<u8> {
    let (prime, equation) = (fibre.size, law.literals[0]);
    let mut weights = vec![0; law.variables + law.applications.len()];
    weights[equation.left] = 1;
    weights[equation.right.expect("a law is an equation")] += prime - 1;
    for (index, (symbol, args)) in law.applications.iter().enumerate().rev() {
        for (position, &arg) in args.iter().enumerate() {
            let unit = cell(prime, (0..args.len()).map(|other| u8::from(other == position)));
            weights[arg] = (weights[arg]
                + weights[law.variables + index] * u32::from(fibre.tables[*symbol][unit]))
                % prime;
        }
    }
    weights.into_iter().map(|weight| (weight % prime) as u8).collect()
}

impl Search for TwistedSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work < until {
            self.stop.check()?;
            let Some(pair) = self.pairs.pop() else {
                let Some(shape) = self.shapes.pop() else {
                    return Ok(Progress::Ended(DeadEnd::Incomplete));
                };
                self.add_factors(shape);
                if self.shapes.is_empty() {
                    self.pair_factors();
                }
                continue;
            };
            if self.factors[pair.0].size * self.factors[pair.1].size >= self.lower_bound.get()
                && let Some(model) = self.attempt(pair)
            {
                return Ok(Progress::Model(self.prepared.restore(&model, self.stop)?));
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work
    }

    fn position(&self) -> String {
        format!("twisted products of {} small models", self.factors.len())
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("twisted products: work", self.work);
    }
}
