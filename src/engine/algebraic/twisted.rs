//! Twisted products, for problems whose laws, the clauses with variables, are all equations.
//!
//! An element is a pair `(x, u)` from a *base* model `B` and a *fibre* `F`, which is a linear model over
//! a prime field. A *cocycle* `h` gives an element of the field for each cell of the base:
//!
//! ```text
//! f((x1, u1), …, (xk, uk)) = (f_B(x1, …, xk),  f_F(u1, …, uk) + h_f(x1, …, xk))
//! ```
//!
//! If base and fibre obey the laws, each instance of a law in the base is a linear equation for `h`. A
//! random solution then obeys the laws too, and unlike a direct product may break others that both
//! factors obey. The pair `(x, u)` is numbered `x·|F| + u`.

use std::sync::Arc;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::affine::AffineSearch;
use super::coefficients::{CoefficientSearch, ParameterOrder};
use super::group::GroupType;
use super::largest_size;
use super::linear::PrimeFieldSystem;
use crate::answer::model::{Element, Model, Table, for_each_tuple};
use crate::engine::cells::CellLayout;
use crate::logic::{Clause, ClauseSet, CompiledClause, Op, Signature, SymbolId};
use crate::preprocess::Prepared;
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// An affine model of the laws.
struct AffineFactor {
    size: u32,
    layout: CellLayout,
    /// By cell.
    values: Vec<u8>,
    /// Whether it can be a fibre: it is over a prime field, and all its offsets are zero.
    is_linear: bool,
}

impl AffineFactor {
    fn new(model: &Model, signature: &Signature, group_type: GroupType) -> AffineFactor {
        let size = group_type.size();
        let layout = CellLayout::uniform(signature, size);
        let mut values = Vec::with_capacity(layout.cell_count());
        for (symbol, table) in signature.symbols.iter().zip(&model.tables) {
            for_each_tuple(&vec![size; symbol.arity()], |args| values.push(table.get(args) as u8));
        }
        let is_linear = group_type.is_prime_field()
            && signature.symbols.indices().all(|symbol| values[layout.first_cell(symbol)] == 0);
        AffineFactor { size, layout, values, is_linear }
    }

    fn value(&self, symbol: SymbolId, args: impl IntoIterator<Item = u8>) -> u8 {
        self.values[self.layout.cell(symbol, args)]
    }
}

/// Indices of two factors.
#[derive(Clone, Copy)]
struct FactorPair {
    base: usize,
    fibre: usize,
}

struct TwistedProduct<'a> {
    base: &'a AffineFactor,
    fibre: &'a AffineFactor,
    /// By cell of the base.
    cocycle: Vec<u8>,
}

impl TwistedProduct<'_> {
    fn size(&self) -> u32 {
        self.base.size * self.fibre.size
    }

    fn value(&self, symbol: SymbolId, args: impl Iterator<Item = u8> + Clone) -> u8 {
        let prime = self.fibre.size as u8;
        let base_cell = self.base.layout.cell(symbol, args.clone().map(|arg| arg / prime));
        let in_fibre = self.fibre.value(symbol, args.map(|arg| arg % prime));
        self.base.values[base_cell] * prime + (in_fibre + self.cocycle[base_cell]) % prime
    }
}

/// The values of the constants that no law mentions, and that may therefore be anything.
type FreeConstants = IndexVec<SymbolId, Option<u8>>;

pub struct TwistedSearch<'a> {
    prepared: Arc<Prepared>,
    /// For the laws alone.
    order: ParameterOrder,
    laws: Vec<CompiledClause>,
    /// The positive units come first, since they define constants that the others test.
    ground_clauses: Vec<CompiledClause>,
    /// The groups whose models are still to be listed, the smallest last.
    groups: Vec<GroupType>,
    factors: Vec<AffineFactor>,
    /// Those that are still to be tried, the smallest base last.
    pairs: Vec<FactorPair>,
    random: Rng,
    work: Work,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

impl<'a> TwistedSearch<'a> {
    pub fn suits(prepared: &Prepared) -> bool {
        let ClauseSet { signature, terms, clauses } = &prepared.set;
        let is_equation = |clause: &Clause| match clause.literals[..] {
            [unit] => unit.positive && terms.op(unit.atom) == Op::Equal,
            _ => false,
        };
        AffineSearch::suits(prepared)
            && signature.symbols.iter().all(|symbol| !symbol.is_predicate() && symbol.arity() <= 3)
            && clauses.iter().all(|clause| clause.variables.is_empty() || is_equation(clause))
    }

    pub fn new(prepared: &Arc<Prepared>, lower_bound: SizeLowerBound, stop: &'a Stop) -> Self {
        let set = &prepared.set;
        let clauses = set.clauses.iter().map(|clause| CompiledClause::new(&set.terms, clause));
        let (mut ground_clauses, laws): (Vec<_>, Vec<_>) =
            clauses.partition(|clause| clause.variables.is_empty());
        ground_clauses
            .sort_by_key(|clause| !matches!(clause.literals[..], [unit] if unit.positive));
        let mut groups =
            GroupType::all(tunables().twisted_max_factor.min(largest_size(prepared) / 2));
        groups.reverse();
        TwistedSearch {
            prepared: prepared.clone(),
            order: ParameterOrder::new(prepared, |clause| !clause.variables.is_empty()),
            laws,
            ground_clauses,
            groups,
            factors: Vec::new(),
            pairs: Vec::new(),
            random: Rng::with_seed(0),
            work: 0,
            lower_bound,
            stop,
        }
    }

    /// Lists some affine models of the laws over one more group.
    fn add_factors(&mut self, group_type: GroupType) {
        let (set, order) = (&self.prepared.set, &self.order);
        let mut search = CoefficientSearch::new(group_type, set, &mut self.work);
        let max_factors = self.factors.len() + tunables().twisted_models_per_group;
        let until = self.work + tunables().twisted_work_per_group;
        while self.factors.len() < max_factors
            && search.find_candidate(order, &mut self.work, until)
        {
            let Some(model) = search.check_candidate(order, set, &mut self.work) else { continue };
            search.backtrack(order);
            let factor = AffineFactor::new(&model, &set.signature, group_type);
            // Moving the origin to an element that is a submodel gives a copy that is listed anyway.
            let is_submodel = |element: u8| {
                let mut symbols = set.signature.symbols.indices().filter(|&it| order.has(it));
                symbols.all(|symbol| factor.value(symbol, std::iter::repeat(element)) == element)
            };
            if is_submodel(0) || !(1..factor.size as u8).any(is_submodel) {
                self.factors.push(factor);
            }
        }
    }

    /// Small bases are tried first, since the linear system grows with the base alone.
    fn pair_factors(&mut self) {
        let largest = largest_size(&self.prepared);
        for base in (0..self.factors.len()).rev() {
            for fibre in (0..self.factors.len()).rev() {
                let pair = FactorPair { base, fibre };
                if self.factors[fibre].is_linear && self.product_size(pair) <= largest {
                    self.pairs.push(pair);
                }
            }
        }
    }

    fn product_size(&self, pair: FactorPair) -> u32 {
        self.factors[pair.base].size * self.factors[pair.fibre].size
    }

    /// Twists the pair by a random cocycle, and looks for constants that satisfy the ground clauses.
    fn attempt(&mut self, pair: FactorPair) -> Option<Model> {
        let (base, fibre) = (&self.factors[pair.base], &self.factors[pair.fibre]);
        if base.layout.cell_count() > tunables().twisted_max_unknowns {
            return None;
        }
        let equations = cocycle_equations(&self.laws, base, fibre, &mut self.work);
        let cocycle = equations.random_solution(&mut self.random);
        let product = TwistedProduct { base, fibre, cocycle };

        let signature = &self.prepared.set.signature;
        for _ in 0..tunables().twisted_tries {
            let mut constants: FreeConstants = index_vec![None; signature.symbols.len()];
            let is_model = self.ground_clauses.iter().all(|clause| {
                self.work += 5 * clause.applications.len() as Work;
                guess_and_evaluate(clause, &product, &self.order, &mut constants, &mut self.random)
            });
            if is_model {
                return Some(tabulate(&product, &constants, signature));
            }
        }
        None
    }
}

/// The linear equations for the cocycles under which the laws hold.
fn cocycle_equations(
    laws: &[CompiledClause],
    base: &AffineFactor,
    fibre: &AffineFactor,
    work: &mut Work,
) -> PrimeFieldSystem {
    debug_assert!(fibre.is_linear);
    let mut system = PrimeFieldSystem::new(fibre.size as u8, base.layout.cell_count());
    for law in laws {
        let derivatives = derivatives(law, fibre);
        for_each_tuple(&vec![base.size; law.variables.len()], |tuple| {
            let mut registers: Vec<u8> = tuple.iter().map(|&element| element as u8).collect();
            let mut summands = Vec::new();
            for application in &law.applications {
                let args = application.args.iter().map(|&arg| registers[arg]);
                let cell = base.layout.cell(application.symbol, args);
                summands.push((cell, derivatives[registers.len()]));
                registers.push(base.values[cell]);
            }
            debug_assert!(law.holds(&registers), "the base obeys the laws");
            *work += 20 + system.add(&summands);
        });
    }
    system
}

/// For each register of the law `s = t`, how much `s − t` grows in the fibre with that register's value.
/// The chain rule gives this from the outermost terms inwards.
fn derivatives(law: &CompiledClause, fibre: &AffineFactor) -> Vec<u8> {
    let (prime, equation) = (fibre.size, law.literals[0]);
    let mut derivatives = vec![0; law.register_count()];
    derivatives[equation.left] = 1;
    derivatives[equation.right.expect("a law is an equation")] += prime - 1;
    for (index, application) in law.applications.iter().enumerate().rev() {
        let outer = derivatives[law.variables.len() + index];
        for (position, &arg) in application.args.iter().enumerate() {
            let unit_vector = (0..application.args.len()).map(|it| u8::from(it == position));
            let coefficient = u32::from(fibre.value(application.symbol, unit_vector));
            derivatives[arg] = (derivatives[arg] + outer * coefficient) % prime;
        }
    }
    derivatives.into_iter().map(|derivative| (derivative % prime) as u8).collect()
}

/// Whether a ground clause holds. A free constant `c` that has no value yet takes that of `t` if the
/// clause has `t = c`, and else a random one.
fn guess_and_evaluate(
    clause: &CompiledClause,
    product: &TwistedProduct,
    law_symbols: &ParameterOrder,
    constants: &mut FreeConstants,
    random: &mut Rng,
) -> bool {
    let mut registers: Vec<u8> = Vec::with_capacity(clause.applications.len());
    for (register, application) in clause.applications.iter().enumerate() {
        let symbol = application.symbol;
        let value = if !application.args.is_empty() || law_symbols.has(symbol) {
            product.value(symbol, application.args.iter().map(|&arg| registers[arg]))
        } else {
            *constants[symbol].get_or_insert_with(|| {
                let mut literals = clause.literals.iter();
                match literals
                    .find(|l| l.positive && l.right == Some(register) && l.left < register)
                {
                    Some(definition) => registers[definition.left],
                    None => random.u8(..product.size() as u8),
                }
            })
        };
        registers.push(value);
    }
    clause.holds(&registers)
}

fn tabulate(product: &TwistedProduct, constants: &FreeConstants, signature: &Signature) -> Model {
    let mut model = Model::trivial(signature);
    for sort in signature.uninterpreted_sorts() {
        model.sizes[sort] = product.size();
    }
    for (id, symbol) in signature.symbols.iter_enumerated() {
        let value = |args: &[Element]| match constants[id] {
            Some(value) => value.into(),
            None => product.value(id, args.iter().map(|&arg| arg as u8)).into(),
        };
        model.tables[id] = Table::tabulate(&model.sizes_of(&symbol.arguments), value);
    }
    model
}

impl Search for TwistedSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work < until {
            self.stop.check()?;
            if let Some(group_type) = self.groups.pop() {
                self.add_factors(group_type);
                if self.groups.is_empty() {
                    self.pair_factors();
                }
            } else if let Some(pair) = self.pairs.pop() {
                if self.product_size(pair) >= self.prepared.least_open_size(&self.lower_bound)
                    && let Some(model) = self.attempt(pair)
                {
                    return Ok(Progress::Model(self.prepared.restore(&model, self.stop)?));
                }
            } else {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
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
