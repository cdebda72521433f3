//! One round of refinement (Janota and Suda, algorithm 2): completes the assignment to a candidate,
//! and adds what the candidate gets wrong: missing congruences, or else falsified instances.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::encoding::{Arg, Encoding};
use super::instance::add_instance;
use super::reading::Reading;
use super::{Complete, MaceStrategy};
use crate::answer::model::Model;
use crate::candidate::{Completion, Falsifier, Quota, Samples};
use crate::logic::{Symbol, SymbolId};
use crate::preprocess::Prepared;
use crate::search::Work;
use crate::stop::{Stop, Stopped};

/// What a clause's first search for counterexamples may take. Whichever part runs out then grows.
const FIRST_QUOTA: Quota = Quota { instances: 4, work: 20_000 };
const MOST_INSTANCES: usize = 2000;
/// Below this arity, learning a predicate costs more than it saves.
const LEARNED_ARITY: usize = 4;

struct Watched {
    falsifier: Falsifier,
    /// The round in which the clause was last seen to hold.
    held: Option<u64>,
    quota: Quota,
}

pub enum Round {
    Model(Model),
    /// These clauses did not check out, each at this cost of its own.
    Faulted(Vec<(usize, Work)>),
}

pub struct Refiner {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    clauses: Vec<Watched>,
    candidate: Model,
    /// What each table was completed from, and the round in which that last changed.
    sources: IndexVec<SymbolId, (Option<Samples>, u64)>,
    pub rounds: u64,
    pub instances: u64,
    pub work: Work,
}

impl Refiner {
    pub fn new(prepared: &Arc<Prepared>, strategy: MaceStrategy) -> Self {
        let set = &prepared.set;
        let quota = FIRST_QUOTA;
        let watch =
            |clause| Watched { falsifier: Falsifier::new(&set.terms, clause), held: None, quota };
        Refiner {
            prepared: prepared.clone(),
            strategy,
            clauses: set.clauses.iter().map(watch).collect(),
            candidate: Model::trivial(&set.signature),
            sources: index_vec![(None, 0); set.signature.symbols.len()],
            rounds: 0,
            instances: 0,
            work: 0,
        }
    }

    /// Tests the solver's assignment against the clauses `lazy`. It satisfies all the others.
    pub fn round(
        &mut self,
        encoding: &mut Encoding,
        lazy: &[usize],
        stop: &Stop,
    ) -> Result<Round, Stopped> {
        self.rounds += 1;
        let mut is_watched = index_vec![false; self.sources.len()];
        let symbols = lazy.iter().flat_map(|&clause| self.clauses[clause].falsifier.symbols());
        symbols.for_each(|symbol| is_watched[symbol] = true);
        self.work += 2 * lazy.len() as Work;

        let mut reading = Reading::new(encoding);
        if reading.sizes != self.candidate.sizes {
            self.candidate.sizes.clone_from(&reading.sizes);
            self.clauses.iter_mut().for_each(|clause| clause.held = None);
        }
        let watched = is_watched.indices().filter(|&symbol| is_watched[symbol]);
        let samples: Vec<_> =
            watched.map(|symbol| (symbol, reading.samples(symbol, true))).collect();
        self.work += reading.work;
        if !reading.missing_links.is_empty() {
            let links = reading.missing_links;
            links.iter().for_each(|(nested, args)| encoding.link(*nested, args));
            is_watched.iter_mut().for_each(|is_broken| *is_broken = false);
            links
                .iter()
                .for_each(|(nested, _)| is_watched[encoding.grounds[*nested].symbol] = true);
            let is_broken =
                |clause: &usize| self.clauses[*clause].falsifier.symbols().any(|s| is_watched[s]);
            let refined = lazy.iter().copied().filter(is_broken);
            return Ok(Round::Faulted(refined.map(|clause| (clause, 0)).collect()));
        }
        samples.into_iter().for_each(|(symbol, samples)| self.complete(symbol, samples));

        let (mut faults, mut instances) = (Vec::new(), Vec::new());
        for &index in lazy {
            let Watched { falsifier, held, quota } = &mut self.clauses[index];
            if held.is_some_and(|round| falsifier.symbols().all(|s| self.sources[s].1 <= round)) {
                continue;
            }
            stop.check()?;
            let findings = falsifier.falsify(&self.candidate, *quota);
            self.work += findings.work + 30;
            *held = (findings.is_complete && findings.instances.is_empty()).then_some(self.rounds);
            if held.is_none() {
                faults.push((index, findings.work));
            }
            if findings.instances.len() >= quota.instances {
                quota.instances = (quota.instances + quota.instances / 4 + 1).min(MOST_INSTANCES);
            } else if !findings.is_complete && findings.instances.is_empty() {
                quota.work = (2 * quota.work).min(Work::MAX / 2);
            }
            instances.extend(findings.instances.into_iter().map(|instance| (index, instance)));
        }
        if faults.is_empty() {
            for symbol in is_watched.indices().filter(|&symbol| !is_watched[symbol]) {
                self.complete(symbol, reading.samples(symbol, false));
            }
            return Ok(Round::Model(self.candidate.clone()));
        }
        self.instantiate(encoding, &instances);
        Ok(Round::Faulted(faults))
    }

    fn complete(&mut self, symbol: SymbolId, samples: Samples) {
        if self.sources[symbol].0.as_ref() != Some(&samples) {
            let completion =
                self.completion(&self.prepared.set.signature.symbols[symbol], &samples);
            let effort = if matches!(completion, Completion::Default(_)) { 2 } else { 10 };
            self.work += effort * samples.volume() as Work + 30;
            let table = samples.complete(completion);
            if table != self.candidate.tables[symbol] {
                self.candidate.tables[symbol] = table;
                self.sources[symbol].1 = self.rounds;
            }
            self.sources[symbol].0 = Some(samples);
        }
    }

    fn completion(&self, symbol: &Symbol, samples: &Samples) -> Completion {
        match self.strategy.complete {
            Complete::Tree => Completion::Tree,
            Complete::ThresholdTree => Completion::ThresholdTree,
            Complete::Auto if symbol.is_predicate() && symbol.arity() >= LEARNED_ARITY => {
                Completion::ThresholdTree
            }
            _ if symbol.is_predicate() => Completion::Default(0),
            _ => Completion::Default(samples.commonest_value()),
        }
    }

    fn instantiate(&mut self, encoding: &mut Encoding, instances: &[(usize, Vec<u32>)]) {
        // The first constant to name each element, if the strategy prefers those (section 3.5).
        let mut names = FxHashMap::default();
        for (id, symbol) in self.prepared.set.signature.symbols.iter_enumerated() {
            if self.strategy.own_constants && symbol.arity() == 0 && !symbol.is_predicate() {
                let name = match encoding.pins.get(&id) {
                    Some(&element) => Some((element, Arg::Element(element))),
                    None => encoding
                        .find(id, &[])
                        .map(|c| (self.candidate.tables[id].get(&[]), Arg::Term(c))),
                };
                if let Some((element, name)) = name {
                    let best = names.entry((symbol.result, element)).or_insert(name);
                    *best = name.min(*best);
                }
            }
        }
        for (index, elements) in instances {
            let clause = &self.prepared.set.clauses[*index];
            let name =
                |(&sort, &element)| *names.get(&(sort, element)).unwrap_or(&Arg::Element(element));
            let bindings: Vec<Arg> = clause.variables.iter().zip(elements).map(name).collect();
            add_instance(encoding, &self.prepared.set.terms, clause, &bindings);
            self.work += 15 * clause.literals.len() as Work;
        }
        self.instances += instances.len() as u64;
    }
}
