//! Finds inputs on which a recursive program meets its assertions, by lazy narrowing (Runciman,
//! Naylor and Lindblad, 2008).
//!
//! The formulas are run as a lazy functional program whose inputs are the constants. A part of an
//! input is chosen only when the run looks at it, so one run speaks for all inputs that agree on
//! those parts. Small inputs come first. The search refutes nothing.

mod choices;
mod machine;
mod program;

use self::choices::{Alternatives, Choices, SizeBound};
use self::machine::{Abandoned, Evaluation, Heap, Machine};
use self::program::Program;
use crate::answer::model::Model;
use crate::check::model::{FUEL, Flaw, examine};
use crate::logic::{Problem, SortKind};
use crate::preprocess::{FormOptions, SharedForm, UniversalForm};
use crate::search::{Counters, DeadEnd, Progress, Search, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

const WORK_PER_RUN: Work = 10;
const WORK_PER_TERM: Work = 60;
const WORK_PER_FUEL: Work = 30;
/// What it costs the checker to give up on a call.
const WORK_PER_DEEP_CALL: Work = 1_000_000;

pub struct NarrowingSearch<'a> {
    problem: &'a Problem,
    options: FormOptions,
    stop: &'a Stop,
    form: SharedForm,
    running: Option<Narrowing>,
}

struct Narrowing {
    form: UniversalForm,
    program: Program,
    alternatives: Alternatives,
    heap: Heap,
    enumerations: Vec<InputEnumeration>,
    /// What the checker may spend on a model.
    fuel: u64,
    runs: u64,
    work: Work,
}

struct InputEnumeration {
    choices: Choices,
    /// Its work, divided by its share.
    clock: Work,
    share: u64,
}

impl<'a> NarrowingSearch<'a> {
    /// Whether `problem` has recursive functions, and no values but integers and datatypes.
    pub fn suits(problem: &Problem) -> bool {
        let is_known = |kind: &SortKind| matches!(kind, SortKind::Int | SortKind::Datatype(_));
        !problem.recursive.is_empty()
            && problem.signature.codatatypes.is_empty()
            && problem.signature.theory_sorts.values().all(is_known)
    }

    /// `options` must ask for a form to find models in.
    pub fn new(
        problem: &'a Problem,
        options: FormOptions,
        form: SharedForm,
        stop: &'a Stop,
    ) -> Self {
        debug_assert!(options.model_sizes.is_some());
        NarrowingSearch { problem, options, stop, form, running: None }
    }
}

impl Narrowing {
    fn new(mut form: UniversalForm) -> Option<Narrowing> {
        let program = Program::compile(&mut form)?;
        let alternatives = Alternatives::new(&form.signature);
        let heap = Heap::new(&program, &form.signature, &alternatives);
        let bounds = [(SizeBound::Size, tunables().narrowing_size_share), (SizeBound::Depth, 1)];
        let enumeration =
            |(bound, share)| InputEnumeration { choices: Choices::new(bound), clock: 0, share };
        let enumerations = bounds.map(enumeration).into();
        let work = WORK_PER_TERM * form.terms.count() as Work + heap.steps;
        let fuel = tunables().first_checker_fuel;
        Some(Narrowing { form, program, alternatives, heap, enumerations, fuel, runs: 0, work })
    }

    /// Runs the program once more for the enumeration at this position.
    fn run(
        &mut self,
        position: usize,
        problem: &Problem,
        stop: &Stop,
    ) -> Result<Option<Model>, Stopped> {
        let Narrowing { form, program, alternatives, heap, .. } = self;
        let enumeration = &mut self.enumerations[position];
        let (choices, steps_before) = (&mut enumeration.choices, heap.steps);
        let verdict =
            Machine::new(program, &form.signature, alternatives, heap, Some(choices)).run();
        let mut work = WORK_PER_RUN + heap.steps - steps_before;
        let has_more = match verdict {
            Ok(Evaluation::False(reasons)) => choices.backjump(reasons),
            Err(Abandoned) => choices.give_up_run(),
            Ok(Evaluation::True) => {
                let model = heap.model(program, &form.signature);
                let model = form.reconstruction.apply(model, &form.signature, &form.terms, stop)?;
                let mut fuel = self.fuel;
                let Some(flaw) = examine(problem, &model, &mut fuel, stop)? else {
                    return Ok(Some(model));
                };
                work += WORK_PER_TERM * problem.terms.count() as Work
                    + WORK_PER_FUEL * (self.fuel - fuel);
                if fuel == 0 && self.fuel < FUEL {
                    // The same run comes again.
                    self.fuel = FUEL.min(4 * self.fuel);
                    true
                } else {
                    // The checker evaluates eagerly, and so may meet a call that never returns. Other
                    // inputs may avoid that, but would not help with an undecided axiom.
                    work += if flaw == Flaw::Undecided { WORK_PER_DEEP_CALL } else { 0 };
                    let is_restated = form.reconstruction.before_restatement.is_some();
                    !(is_restated && flaw == Flaw::Undecided) && choices.give_up_run()
                }
            }
        };
        enumeration.clock += work / enumeration.share + 1;
        self.work += work;
        self.runs += 1;
        if !has_more {
            self.enumerations.remove(position);
        }
        Ok(None)
    }
}

impl Search for NarrowingSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        if self.running.is_none() {
            let form =
                std::mem::take(&mut self.form).take(self.problem, &self.options, self.stop)?;
            self.running = Narrowing::new(form);
        }
        let Some(running) = &mut self.running else {
            return Ok(Progress::Ended(DeadEnd::Incomplete));
        };
        while running.work < until {
            self.stop.check()?;
            let positions = 0..running.enumerations.len();
            let Some(next) = positions.min_by_key(|&it| running.enumerations[it].clock) else {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            };
            if let Some(model) = running.run(next, self.problem, self.stop)? {
                return Ok(Progress::Model(model));
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.running.as_ref().map_or(0, |running| running.work)
    }

    fn position(&self) -> String {
        let first = self.running.as_ref().and_then(|running| running.enumerations.first());
        format!("narrowing, level {}", first.map_or(0, |it| it.choices.level))
    }

    fn count(&self, counters: &mut Counters) {
        if let Some(running) = &self.running {
            *counters.entry("narrowing runs").or_default() += running.runs;
        }
    }
}
