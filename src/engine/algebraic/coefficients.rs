//! A backtracking search for the coefficients of an affine model over one abelian group:
//!
//! ```text
//! f(x1, …, xk) = c + a1·x1 + … + ak·xk
//! p(x1, …, xk) ↔ c + a1·x1 + … + ak·xk = 0,  or ≠ 0
//! ```
//!
//! The *parameters* are the offset `c`, the endomorphisms `ai`, and a predicate's polarity. They are
//! chosen symbol after symbol. A clause is tried on a few sample instances as soon as all its symbols
//! have their parameters, and on all instances once every symbol has.

use index_vec::{IndexVec, index_vec};

use super::group::{AbelianGroup, GroupType};
use crate::answer::model::{Element, Model, Table};
use crate::candidate::{Falsifier, Quota};
use crate::logic::{Clause, ClauseSet, Op, SymbolId, SymbolKind};
use crate::preprocess::Prepared;
use crate::search::Work;
use crate::tunables::tunables;

/// What a parameter ranges over.
#[derive(Clone, Copy)]
enum ParameterKind {
    /// Zero and the basis vectors, which up to a change of basis are most of the elements.
    Offset,
    /// All elements: the value of a constant that other constants may force to be anything.
    ConstantValue,
    /// The first coefficient of all, which a change of basis can make a representative.
    FirstCoefficient,
    /// All endomorphisms.
    Coefficient,
    /// 0 for `= 0`, and 1 for `≠ 0`.
    Polarity,
}

struct AffineParameter {
    kind: ParameterKind,
    /// The clauses that can be evaluated once this parameter is chosen, and no earlier.
    ready: Vec<ScheduledClause>,
}

struct ScheduledClause {
    index: usize,
    falsifier: Falsifier,
}

/// A symbol's parameters are consecutive: its offset, its coefficients, and a predicate's polarity.
#[derive(Clone, Copy)]
struct SymbolParameters {
    first: usize,
    is_predicate: bool,
}

/// The order in which the parameters are chosen, which all groups share.
pub struct ParameterOrder {
    parameters: Vec<AffineParameter>,
    /// `None` for a symbol that none of the clauses mentions.
    symbols: IndexVec<SymbolId, Option<SymbolParameters>>,
}

impl ParameterOrder {
    /// The order for the clauses that are wanted. So that clauses prune early, it serves next the one
    /// that lacks the fewest symbols, and those with variables before the ground ones.
    pub fn new(prepared: &Prepared, is_wanted: impl Fn(&Clause) -> bool) -> ParameterOrder {
        let set = &prepared.set;
        let symbols = index_vec![None; set.signature.symbols.len()];
        let mut order = ParameterOrder { parameters: Vec::new(), symbols };
        let mut waiting = Vec::new();
        for (index, clause) in set.clauses.iter().enumerate() {
            if is_wanted(clause) {
                waiting
                    .push(ScheduledClause { index, falsifier: Falsifier::new(&set.terms, clause) });
            }
        }
        loop {
            let ready: Vec<ScheduledClause> =
                waiting.extract_if(.., |clause| order.missing_symbols(clause).is_empty()).collect();
            if let Some(last) = order.parameters.last_mut() {
                last.ready.extend(ready);
            }
            let next = waiting.iter().min_by_key(|clause| {
                let is_ground = clause.falsifier.clause().variables.is_empty();
                (is_ground, order.missing_symbols(clause).len())
            });
            let Some(next) = next else { return order };
            let missing = order.missing_symbols(next).into_iter();
            let symbol = missing.min_by_key(|&symbol| set.signature.symbols[symbol].arity());
            order.push_symbol(prepared, symbol.expect("the clause is not ready"));
        }
    }

    pub fn has(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol].is_some()
    }

    fn missing_symbols(&self, clause: &ScheduledClause) -> Vec<SymbolId> {
        let mut symbols: Vec<SymbolId> =
            clause.falsifier.symbols().filter(|&symbol| !self.has(symbol)).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    fn push_symbol(&mut self, prepared: &Prepared, symbol: SymbolId) {
        let declared = &prepared.set.signature.symbols[symbol];
        let is_predicate = declared.is_predicate();
        self.symbols[symbol] =
            Some(SymbolParameters { first: self.parameters.len(), is_predicate });

        let clique = &prepared.domains[declared.result].clique;
        let needs_all_values = (clique.len() > 2 && clique.contains(&symbol))
            || (declared.kind == SymbolKind::Auxiliary && is_defined(&prepared.set, symbol));
        self.push(if needs_all_values {
            ParameterKind::ConstantValue
        } else {
            ParameterKind::Offset
        });
        for _ in 0..declared.arity() {
            let has_first =
                self.parameters.iter().any(|it| matches!(it.kind, ParameterKind::FirstCoefficient));
            self.push(if has_first {
                ParameterKind::Coefficient
            } else {
                ParameterKind::FirstCoefficient
            });
        }
        if is_predicate {
            self.push(ParameterKind::Polarity);
        }
    }

    fn push(&mut self, kind: ParameterKind) {
        self.parameters.push(AffineParameter { kind, ready: Vec::new() });
    }
}

/// Whether `symbol` is a constant with a term definition: a ground unit `t = symbol`.
fn is_defined(set: &ClauseSet, symbol: SymbolId) -> bool {
    let terms = &set.terms;
    let defines = |clause: &Clause| {
        let [unit] = clause.literals[..] else { return false };
        unit.positive
            && clause.variables.is_empty()
            && terms.op(unit.atom) == Op::Equal
            && terms.head(terms.args(unit.atom)[1]) == Some(symbol)
    };
    set.signature.symbols[symbol].arity() == 0 && set.clauses.iter().any(defines)
}

pub struct CoefficientSearch {
    group: AbelianGroup,
    /// The values of the first parameters. All but the last have passed their samples.
    chosen: Vec<usize>,
    /// For each clause, the values of its variables in each sample, the last counterexample first.
    samples: Vec<Vec<u8>>,
    sample_count: usize,
    registers: Vec<u8>,
}

impl CoefficientSearch {
    pub fn new(group_type: GroupType, set: &ClauseSet, work: &mut Work) -> CoefficientSearch {
        let group = AbelianGroup::new(group_type);
        *work += (group.size * (group.size + group.endomorphisms() / 2)) as Work;
        let mut random = fastrand::Rng::with_seed(0);
        let (sample_count, largest) = (tunables().affine_samples, (group.size - 1) as u8);
        let mut samples = Vec::new();
        for clause in &set.clauses {
            let length = sample_count * clause.variables.len();
            samples.push((0..length).map(|_| random.u8(..=largest)).collect());
        }
        CoefficientSearch { group, chosen: vec![0], samples, sample_count, registers: Vec::new() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.chosen.is_empty()
    }

    /// Goes on until all parameters are chosen and pass their samples. Returns false if the search is
    /// exhausted, or `work` reaches `until`, before that.
    pub fn find_candidate(&mut self, order: &ParameterOrder, work: &mut Work, until: Work) -> bool {
        // Without any parameter there is nothing to search.
        self.chosen.truncate(order.parameters.len());
        while *work < until && !self.is_exhausted() {
            *work += 1;
            let ready = &order.parameters[self.chosen.len() - 1].ready;
            if !ready.iter().all(|clause| self.passes_samples(clause, order, work)) {
                self.backtrack(order);
            } else if self.chosen.len() < order.parameters.len() {
                self.chosen.push(0);
            } else {
                return true;
            }
        }
        false
    }

    /// Gives the last parameter its next value, after dropping those that have none left.
    pub fn backtrack(&mut self, order: &ParameterOrder) {
        while let Some(value) = self.chosen.pop() {
            let next_below = |limit: usize| (value + 1 < limit).then_some(value + 1);
            let next = match order.parameters[self.chosen.len()].kind {
                ParameterKind::Offset => {
                    let mut offsets = self.group.zero_and_basis.iter().map(|&it| usize::from(it));
                    offsets.find(|&offset| offset > value)
                }
                ParameterKind::ConstantValue => next_below(self.group.size),
                ParameterKind::FirstCoefficient => next_below(self.group.representatives),
                ParameterKind::Coefficient => next_below(self.group.endomorphisms()),
                ParameterKind::Polarity => next_below(2),
            };
            if let Some(next) = next {
                self.chosen.push(next);
                return;
            }
        }
    }

    /// The candidate, if it is a model. If not, backtracks past the first clause that it falsifies.
    pub fn check_candidate(
        &mut self,
        order: &ParameterOrder,
        set: &ClauseSet,
        work: &mut Work,
    ) -> Option<Model> {
        debug_assert_eq!(self.chosen.len(), order.parameters.len());
        let model = self.tabulate(order, set);
        for table in &model.tables {
            *work += 4 * (table.nodes.len() * self.group.size) as Work;
        }
        for (position, parameter) in order.parameters.iter().enumerate() {
            for clause in &parameter.ready {
                let found = clause.falsifier.falsify(&model, Quota::ONE_INSTANCE);
                *work += found.work;
                if let Some(counterexample) = found.instances.first() {
                    self.add_sample(clause.index, counterexample);
                    self.chosen.truncate(position + 1);
                    self.backtrack(order);
                    return None;
                }
            }
        }
        Some(model)
    }

    /// Puts `instance` first among the samples of a clause, and drops the last.
    fn add_sample(&mut self, clause: usize, instance: &[Element]) {
        let samples = &mut self.samples[clause];
        samples.rotate_right(instance.len());
        for (sample, &element) in samples.iter_mut().zip(instance) {
            *sample = element as u8;
        }
    }

    fn passes_samples(
        &mut self,
        scheduled: &ScheduledClause,
        order: &ParameterOrder,
        work: &mut Work,
    ) -> bool {
        let clause = scheduled.falsifier.clause();
        let width = clause.variables.len();
        for sample in 0..if width == 0 { 1 } else { self.sample_count } {
            *work += 1 + clause.applications.len() as Work / 2;
            self.registers.clear();
            self.registers
                .extend_from_slice(&self.samples[scheduled.index][sample * width..][..width]);
            for application in &clause.applications {
                let symbol = order.symbols[application.symbol].expect("the clause is ready");
                let value =
                    self.value(symbol, application.args.iter().map(|&it| self.registers[it]));
                self.registers.push(value);
            }
            if !clause.holds(&self.registers) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn value(&self, symbol: SymbolParameters, args: impl ExactSizeIterator<Item = u8>) -> u8 {
        let (parameters, arity) = (&self.chosen[symbol.first..], args.len());
        let mut sum = parameters[0] as u8;
        for (&coefficient, arg) in parameters[1..].iter().zip(args) {
            sum = self.group.add(sum, self.group.apply(coefficient, arg));
        }
        if !symbol.is_predicate {
            return sum;
        }
        let is_true_at_zero = parameters[arity + 1] == 0;
        u8::from((sum == 0) == is_true_at_zero)
    }

    fn tabulate(&self, order: &ParameterOrder, set: &ClauseSet) -> Model {
        let mut model = Model::trivial(&set.signature);
        for sort in set.signature.uninterpreted_sorts() {
            model.sizes[sort] = self.group.size as u32;
        }
        for (id, declared) in set.signature.symbols.iter_enumerated() {
            let Some(symbol) = order.symbols[id] else { continue };
            let value = |args: &[Element]| self.value(symbol, args.iter().map(|&x| x as u8)).into();
            model.tables[id] = Table::tabulate(&model.sizes_of(&declared.arguments), value);
        }
        model
    }
}
