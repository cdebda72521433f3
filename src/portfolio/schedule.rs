//! Picks from the table the searches for one problem, and gives each its share of work and memory.

use std::sync::Arc;

use super::findings::Findings;
use super::strategies::{EQUATIONAL_SMT_DIVISOR, ProblemShape, SATURATORS, SMT_PROBLEM_DIVISOR};
use super::stride::{Boost, Stride};
use super::table::{
    Built, FINDERS, Finder, FinderInput, Freedom, GROUND_SHARE, INFINOX, MODEL_BASED,
    MODULO_THEORIES_SHARE, NARROWING_SHARE, PROVERS, REALIZATION_SHARE, SMT_SHARE,
};
use super::task::Task;
use crate::engine::infinox::{Attempt, InfinoxSearch};
use crate::engine::narrowing::NarrowingSearch;
use crate::engine::saturation::{SaturationSearch, Strategy};
use crate::engine::smt::{
    Configuration, Methods, ModelCheck, SmtOptions, SmtSearch, TupleOrder, work_to_start,
};
use crate::logic::{Language, Problem};
use crate::options::{Engine, Goal, Options};
use crate::preprocess::{FormOptions, Prepared, Restatement, SharedClauses, SharedForm, prepare};
use crate::search::{Progress, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// A search that is not built yet, and so can still be sent to any thread.
pub struct Scheduled {
    pub stride: Stride,
    pub kind: SearchKind,
    pub memory_bytes: u64,
    /// Whether it works on the realization.
    pub is_realized: bool,
}

pub enum SearchKind {
    Finder(&'static Finder, Arc<Prepared>),
    Smt(Configuration, SharedForm),
    Saturation { strategy: Strategy, clauses: SharedClauses, wants_proof: bool },
    Narrowing(FormOptions, SharedForm),
    Infinox,
}

impl Scheduled {
    pub fn build<'a>(&mut self, task: &Task<'a>) -> Built<'a> {
        let task = &if self.is_realized { task.realized() } else { task.clone() };
        let memory_bytes = self.memory_bytes;
        match &mut self.kind {
            SearchKind::Finder(finder, prepared) => {
                let prepared = prepared.clone();
                (finder.build)(FinderInput { task: task.clone(), prepared, memory_bytes })
            }
            SearchKind::Narrowing(options, form) => {
                let form = std::mem::take(form);
                Ok(Box::new(NarrowingSearch::new(task.problem, options.clone(), form, task.stop)))
            }
            SearchKind::Smt(configuration, form) => {
                let (configuration, form) = (configuration.clone(), std::mem::take(form));
                let Task { problem, stop, .. } = *task;
                Ok(Box::new(SmtSearch::new(problem, configuration, form, memory_bytes, stop)))
            }
            SearchKind::Saturation { strategy, clauses, wants_proof } => {
                let Task { problem, stop, .. } = *task;
                let clauses = std::mem::take(clauses);
                let search = SaturationSearch::new(
                    problem,
                    *strategy,
                    clauses,
                    *wants_proof,
                    memory_bytes,
                    stop,
                );
                Ok(Box::new(search))
            }
            SearchKind::Infinox => infinox(task.problem, memory_bytes, task.stop),
        }
    }

    /// Whether the search can still add to `findings`.
    pub fn is_of_use(&self, findings: &Findings) -> bool {
        match &self.kind {
            SearchKind::Saturation { .. } => !findings.is_satisfiable(),
            SearchKind::Finder(..) | SearchKind::Narrowing(..) | SearchKind::Infinox => {
                !findings.has_no_finite_model()
            }
            SearchKind::Smt(configuration, _) => {
                configuration.instantiation.finite.is_none() || !findings.has_no_finite_model()
            }
        }
    }

    fn can_refute(&self) -> bool {
        match &self.kind {
            SearchKind::Smt(configuration, _) => configuration.form.restatement.is_none(),
            kind => !matches!(kind, SearchKind::Narrowing(..)),
        }
    }

    /// The same search once more, recording a proof, if it is one that can.
    pub fn with_proof(&self) -> Option<Scheduled> {
        let kind = match &self.kind {
            SearchKind::Smt(configuration, _) => {
                let mut configuration = configuration.clone();
                configuration.form.wants_proof = true;
                SearchKind::Smt(configuration, SharedForm::default())
            }
            &SearchKind::Saturation { strategy, .. } => SearchKind::Saturation {
                strategy,
                clauses: SharedClauses::default(),
                wants_proof: true,
            },
            _ => return None,
        };
        Some(Scheduled { stride: Stride::with_share(1), kind, ..*self })
    }
}

/// The searches for an answer. None records a proof, so `--proof` cannot cost the answer.
pub fn schedule(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
) -> Result<Vec<Scheduled>, Stopped> {
    let engine = chosen_engine(options);
    if engine == Engine::Saturation {
        return Ok(saturators(problem, options, false));
    }
    let has_theories = problem.has_theories();
    let mut searches = Vec::new();
    // A model of a weakened problem is no answer, so the finders could only refute it.
    if engine != Engine::Smt && !has_theories && (!problem.is_weakened || engine == Engine::Tables)
    {
        searches = finders(problem, options, engine, stop)?;
    }
    if engine == Engine::Tables {
        return Ok(searches);
    }
    if has_theories && options.smt.model_check.is_none() {
        searches.push(modulo_theories(problem, options));
        // Without quantifiers, the other searches would only repeat its work.
        if is_ground(problem) {
            return Ok(searches);
        }
        searches.extend(searches_for_infinite_models(problem, options, stop)?);
    }
    let configurations = configurations(problem, options, &options.smt, !searches.is_empty());
    searches.extend(smt_searches(problem, options, configurations));
    let has_largest_size = *options.settings.sizes().end() < u32::MAX;
    if engine == Engine::Auto && !is_ground(problem) && !has_largest_size {
        make_room_for_saturation(problem, &mut searches);
        searches.extend(saturators(problem, options, false));
    }
    Ok(searches)
}

/// The searches for a model of `realization`, and for a refutation of `problem`.
pub fn schedule_with_realization(
    problem: &Problem,
    realization: &Problem,
    options: &Options,
    stop: &Stop,
) -> Result<Vec<Scheduled>, Stopped> {
    let mut searches = if realization.has_theories() && chosen_engine(options) != Engine::Tables {
        let stride = Stride::with_share(options.goal.weigh(REALIZATION_SHARE, Goal::Model));
        let mut searches = vec![Scheduled { stride, ..modulo_theories(realization, options) }];
        searches.extend(searches_for_infinite_models(realization, options, stop)?);
        searches
    } else {
        schedule(realization, options, stop)?
    };
    for search in &mut searches {
        search.is_realized = true;
    }
    searches.extend(schedule(problem, options, stop)?.into_iter().filter(Scheduled::can_refute));
    // Findings are about one problem, and these finders work on two.
    searches.retain(|search| !matches!(search.kind, SearchKind::Infinox));
    Ok(searches)
}

/// The searches that can give a core or a proof, whatever engine the user has chosen.
pub fn provers(problem: &Problem, options: &Options) -> Vec<Scheduled> {
    let mut configurations = configurations(problem, options, &SmtOptions::default(), true);
    for weighted in &mut configurations {
        weighted.configuration.form.wants_proof = options.proof;
    }
    let mut searches = smt_searches(problem, options, configurations);
    if options.proof && !is_ground(problem) {
        searches.extend(saturators(problem, options, true));
    }
    searches
}

/// The search for a proof that `problem`, which has no theories, has no finite model.
pub fn infinox<'a>(problem: &Problem, memory_bytes: u64, stop: &'a Stop) -> Built<'a> {
    let prove = move |problem: &Problem, limit: Work| {
        let options = Options::default();
        let task = Task::new(problem, &options, stop);
        let mut work = 0;
        let by_superposition = saturators(problem, &options, false).into_iter().take(1);
        for mut scheduled in by_superposition.chain(provers(problem, &options).into_iter().take(1))
        {
            scheduled.memory_bytes = memory_bytes;
            let mut search = scheduled.build(&task)?;
            let progress = search.advance(work_to_start(&problem.terms) + limit)?;
            work += search.work();
            if let Progress::Refuted(refutation @ Some(_)) = progress {
                return Ok(Attempt { refutation, work });
            }
        }
        Ok(Attempt { refutation: None, work })
    };
    Ok(Box::new(InfinoxSearch::new(problem, Box::new(prove), stop)?))
}

/// A user who steers just one engine wants that engine.
fn chosen_engine(options: &Options) -> Engine {
    match (options.engine, options.tables.is_steered(), options.smt.is_steered()) {
        (Engine::Auto, true, false) => Engine::Tables,
        (Engine::Auto, false, true) => Engine::Smt,
        (engine, ..) => engine,
    }
}

fn is_ground(problem: &Problem) -> bool {
    problem.formulas.iter().all(|formula| problem.terms.is_ground(formula.body))
}

fn scaled_delay(delay: Work) -> Work {
    delay * tunables().delay_percent / 100
}

fn finders(
    problem: &Problem,
    options: &Options,
    engine: Engine,
    stop: &Stop,
) -> Result<Vec<Scheduled>, Stopped> {
    let prepared = Arc::new(prepare(problem, options.settings.sizes(), stop)?);
    let freedom = if options.is_probe {
        Freedom::None
    } else if options.engine != Engine::Auto || options.tables.is_steered() {
        Freedom::Schedule
    } else {
        Freedom::Engine
    };
    let chosen: Vec<&Finder> =
        FINDERS.iter().filter(|it| it.needs <= freedom && (it.suits)(&prepared)).collect();

    // Where finitely many sizes decide the problem, the finders are provers too.
    let (good_at, factor) = if prepared.is_bounded() {
        (Goal::Any, tunables().deciding_factor)
    } else {
        (Goal::Model, 1)
    };
    let weigh = |share| options.goal.weigh(factor * share, good_at);
    let memory = options.settings.memory_bytes() / if engine == Engine::Tables { 1 } else { 2 };
    let total: u64 = chosen.iter().map(|finder| finder.share).sum();
    let scheduled = |finder: &'static Finder| Scheduled {
        stride: Stride {
            share: weigh(finder.share),
            clock: scaled_delay(finder.delay) / factor,
            boost: Boost { share: weigh(finder.boost.share), ..finder.boost },
            refutes_sizes: finder.refutes_sizes,
        },
        kind: SearchKind::Finder(finder, prepared.clone()),
        memory_bytes: memory / total * finder.share,
        is_realized: false,
    };
    let mut searches: Vec<Scheduled> = chosen.into_iter().map(scheduled).collect();
    let is_unbounded = *prepared.sizes.end() == u32::MAX && !prepared.is_bounded();
    if engine == Engine::Auto && is_unbounded && !problem.has_doubtful_axiom {
        let stride = Stride { clock: scaled_delay(INFINOX.clock), ..INFINOX };
        searches.push(Scheduled {
            stride,
            kind: SearchKind::Infinox,
            memory_bytes: memory / 8,
            is_realized: false,
        });
    }
    Ok(searches)
}

/// Frees a quarter of the memory, and on equational problems most of the work of instantiation.
fn make_room_for_saturation(problem: &Problem, searches: &mut [Scheduled]) {
    let is_equational =
        !problem.has_theories() && ProblemShape::of(problem) == ProblemShape::Equational;
    for search in searches {
        search.memory_bytes -= search.memory_bytes / 4;
        if is_equational && matches!(search.kind, SearchKind::Smt(..)) {
            search.stride.share = search.stride.share.div_ceil(EQUATIONAL_SMT_DIVISOR);
        }
    }
}

/// The strategies of the `saturation` engine that suit the problem.
fn saturators(problem: &Problem, options: &Options, wants_proof: bool) -> Vec<Scheduled> {
    let is_alone = options.engine == Engine::Saturation;
    let is_made_for_smt = problem.has_theories() || problem.language == Language::Smtlib;
    let divisor = if is_made_for_smt && !is_alone { SMT_PROBLEM_DIVISOR } else { 1 };
    let shape = ProblemShape::of(problem);
    let chosen: Vec<_> = SATURATORS.iter().filter(|it| it.share(shape) >= divisor).collect();
    let memory = options.settings.memory_bytes() / if is_alone { 1 } else { 4 };
    let memory_bytes = memory / chosen.len() as u64;
    let all_clauses = SharedClauses::default();
    let mut searches = Vec::new();
    for saturator in chosen {
        let strategy = saturator.strategy;
        let is_selective = strategy.axiom_selection.is_some();
        let clauses = if is_selective { SharedClauses::default() } else { all_clauses.clone() };
        let share = options.goal.weigh(saturator.share(shape) / divisor, saturator.good_at);
        // The first strategy names no terms, so its saturations are the easiest to read.
        let delay = if searches.is_empty() { 0 } else { tunables().saturation_delay };
        searches.push(Scheduled {
            stride: Stride { clock: scaled_delay(delay), ..Stride::with_share(share) },
            kind: SearchKind::Saturation { strategy, clauses, wants_proof },
            memory_bytes,
            is_realized: false,
        });
    }
    searches
}

/// The thesis's configuration `fm`, which looks for models with theories.
fn modulo_theories(problem: &Problem, options: &Options) -> Scheduled {
    let model_check = Some(ModelCheck::Evaluate);
    let smt = SmtOptions { model_check, instantiate: None, ..options.smt.clone() };
    Scheduled {
        stride: Stride::with_share(options.goal.weigh(MODULO_THEORIES_SHARE, Goal::Model)),
        kind: SearchKind::Smt(smt.configuration(problem, &options.settings), SharedForm::default()),
        memory_bytes: options.settings.memory_bytes() / 4,
        is_realized: false,
    }
}

/// What joins [`modulo_theories`] where axioms can be restated, or functions are recursive.
fn searches_for_infinite_models(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
) -> Result<Vec<Scheduled>, Stopped> {
    let has_free_sizes = options.settings.sizes() == (1..=u32::MAX);
    let may_be_infinite = has_free_sizes && !options.minimal && !options.canonical;
    let mut search = modulo_theories(problem, options);
    let SearchKind::Smt(Configuration { form, .. }, shared) = &mut search.kind else {
        unreachable!("the search is one of the smt engine")
    };
    if !options.needs_plain_model {
        form.restatement = Restatement::new(problem, may_be_infinite, stop)?;
    }
    let mut searches = Vec::new();
    let restated = form.restatement.as_ref().map_or(problem, |restated| &restated.0);
    if has_free_sizes && options.engine == Engine::Auto && NarrowingSearch::suits(restated) {
        searches.push(Scheduled {
            stride: Stride::with_share(options.goal.weigh(NARROWING_SHARE, Goal::Model)),
            kind: SearchKind::Narrowing(form.clone(), shared.clone()),
            ..modulo_theories(problem, options)
        });
    }
    if form.restatement.is_some() {
        searches.insert(0, search);
    }
    Ok(searches)
}

struct Weighted {
    share: u64,
    configuration: Configuration,
}

/// The one search that `smt` describes if it is enough, or else those of the table.
fn configurations(
    problem: &Problem,
    options: &Options,
    smt: &SmtOptions,
    has_finders: bool,
) -> Vec<Weighted> {
    let base = smt.configuration(problem, &options.settings);
    if is_ground(problem) {
        return vec![Weighted { share: GROUND_SHARE, configuration: base }];
    }
    if smt.is_steered() {
        return vec![Weighted { share: SMT_SHARE, configuration: base }];
    }
    let mut all = prover_configurations(problem, smt, &base);
    if !problem.has_theories() {
        all.extend(model_based_configurations(problem, &base, has_finders));
    }
    let total: u64 = all.iter().map(|weighted| weighted.share).sum();
    for weighted in &mut all {
        weighted.share = (SMT_SHARE * weighted.share).div_ceil(total);
    }
    all
}

fn methods(text: &str) -> Methods {
    text.parse().expect("the table has well-formed strategies")
}

fn prover_configurations(
    problem: &Problem,
    smt: &SmtOptions,
    base: &Configuration,
) -> Vec<Weighted> {
    let has_many_formulas = problem.formulas.len() > tunables().formulas_for_selection;
    let mut all = Vec::new();
    for prover in PROVERS.iter().filter(|it| it.selection.is_none() || has_many_formulas) {
        let mut configuration = base.clone();
        let Configuration { form, instantiation, .. } = &mut configuration;
        form.selection = prover.selection;
        form.nesting = prover.nesting;
        form.simplifies = prover.simplifies;
        instantiation.methods = methods(prover.methods);
        instantiation.triggers = prover.triggers;
        instantiation.breadth = prover.breadth;
        instantiation.window = prover.window;
        instantiation.tuple_order = smt.tuple_order.unwrap_or(prover.tuple_order);
        instantiation.relevant_domains = prover.tuple_order != TupleOrder::Max;
        all.push(Weighted { share: prover.weight, configuration });
    }
    all
}

fn model_based_configurations(
    problem: &Problem,
    base: &Configuration,
    has_finders: bool,
) -> Vec<Weighted> {
    let symbols = &problem.signature.symbols;
    let has_functions = symbols.iter().any(|symbol| symbol.arity() > 0 && !symbol.is_predicate());
    let mut all = Vec::new();
    for search in &MODEL_BASED {
        let mut configuration = base.clone();
        configuration.instantiation.finite = search.finite;
        configuration.instantiation.methods = search.methods.map(methods).unwrap_or_default();
        let share = match search.weight_without_finders {
            Some(weight) if !has_finders => weight,
            _ if has_functions => search.weight,
            _ => search.weight_without_functions,
        };
        all.push(Weighted { share, configuration });
    }
    all
}

fn smt_searches(
    problem: &Problem,
    options: &Options,
    configurations: Vec<Weighted>,
) -> Vec<Scheduled> {
    let memory_bytes = options.settings.memory_bytes() / 2 / configurations.len() as u64;
    let mut forms: Vec<(FormOptions, SharedForm)> = Vec::new();
    let mut searches = Vec::new();
    for Weighted { share, configuration } in configurations {
        let known = forms.iter().find(|(known, _)| *known == configuration.form);
        let form = known.map(|(_, form)| form.clone()).unwrap_or_default();
        forms.push((configuration.form.clone(), form.clone()));
        let is_finder = configuration.instantiation.finite.is_some();
        let share = options.goal.weigh(share, if is_finder { Goal::Model } else { Goal::Proof });
        let kind = SearchKind::Smt(configuration, form);
        searches.push(Scheduled {
            stride: Stride::with_share(share),
            kind,
            memory_bytes,
            is_realized: false,
        });
    }
    boost_the_heaviest(&mut searches, work_to_start(&problem.terms) + tunables().prover_boost);
    searches
}

/// The search with the largest share solves most of what any does, and soon. So it has the share of
/// all for its first `work`, and the others wait for a part of that time.
fn boost_the_heaviest(searches: &mut [Scheduled], work: Work) {
    let share = searches.iter().map(|search| search.stride.share).sum();
    let start = scaled_delay(tunables().smt_delay);
    for search in searches.iter_mut() {
        search.stride.clock = start + scaled_delay(work / share / tunables().boost_wait_divisor);
    }
    // Of equals, the first is taken.
    if let Some(heaviest) = searches.iter_mut().rev().max_by_key(|search| search.stride.share) {
        heaviest.stride.clock = start;
        heaviest.stride.boost = Boost { share, work };
    }
}
