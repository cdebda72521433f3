//! From some model to one of minimal size, and on to the least model in the canonical order.
//!
//! Each step asks a portfolio whether something smaller exists, and takes only yes or no from it. The
//! result is thus defined by the problem alone. `docs/models.md` states the order.

use index_vec::IndexVec;

use super::{Event, Observer, Portfolio};
use crate::answer::model::{Element, Model, Table, tuple_count};
use crate::answer::{Answer, NoAnswer};
use crate::check::model::find_flaw;
use crate::logic::{Formula, Op, Problem, Role, SortId, SymbolId, SymbolKind, TermId};
use crate::options::{Engine, Options};
use crate::stop::Stop;

/// No table with more cells than this can be minimised cell by cell.
const MAX_CELLS: u64 = 1 << 24;

pub fn improve(
    problem: &Problem,
    model: Model,
    options: &Options,
    stop: &Stop,
    observe: Observer,
) -> Answer {
    let engine = if problem.has_theories() { options.engine } else { Engine::Tables };
    let probe =
        Options { engine, minimal: false, canonical: false, is_probe: true, ..options.clone() };
    let labels = problem.signature.sorts.iter().map(|_| Vec::new()).collect();
    let mut minimizer = Minimizer { problem: problem.clone(), model, labels, probe, stop, observe };
    let least = minimizer.shrink().and_then(|()| match options.canonical {
        true => minimizer.least_model(problem),
        false => Ok(minimizer.model.clone()),
    });
    match least {
        Ok(mut model) => {
            let is_free_to_shrink = *options.settings.sizes().start() == 1;
            model.is_minimal =
                model.size(&problem.signature).and(is_free_to_shrink.then_some(true));
            Answer::Model(model)
        }
        Err(reason) => {
            observe(Event::Withheld(match (options.canonical, problem.has_theories()) {
                (true, true) => "a model exists, but those with theories have no canonical order",
                (true, false) => "a model exists, but the least one is not proved",
                (false, _) => "a model exists, but its size is not proved minimal",
            }));
            Answer::None(reason)
        }
    }
}

struct Minimizer<'a, 'b> {
    /// The user's problem, and all that has been settled about the least model.
    problem: Problem,
    /// A model of that.
    model: Model,
    /// For each sort, constants for the elements 0, 1, … of the least model. The elements that have
    /// none yet stay interchangeable, which the searches can exploit.
    labels: IndexVec<SortId, Vec<SymbolId>>,
    probe: Options,
    stop: &'a Stop,
    observe: Observer<'b>,
}

impl Minimizer<'_, '_> {
    /// Whether there is a model in which `claim` holds too. If so, it becomes the current one.
    fn is_possible(&mut self, claim: TermId) -> Result<bool, NoAnswer> {
        self.settle(claim);
        let answer = Portfolio::new(&self.problem, &self.probe, self.stop).run(self.observe);
        self.problem.formulas.pop();
        match answer {
            Answer::Model(model) => self.model = model,
            Answer::Refuted(_) | Answer::None(NoAnswer::SizesExhausted) => return Ok(false),
            Answer::Saturated(_) => unreachable!("a probe has limits on sizes"),
            Answer::None(reason) => return Err(reason),
        }
        Ok(true)
    }

    fn settle(&mut self, body: TermId) {
        self.problem.formulas.push(Formula { name: "least".into(), role: Role::Axiom, body });
    }

    /// Makes the largest sort as small as can be, and holds later probes to that.
    fn shrink(&mut self) -> Result<(), NoAnswer> {
        // The order is over all structures that the problem admits, doubtful axioms included.
        self.problem.has_doubtful_axiom = false;
        let least = *self.probe.settings.sizes().start();
        (self.probe.settings.size, self.probe.settings.min_size) = (None, Some(least));
        let mut size = self.model.size(&self.problem.signature).unwrap_or(least);
        while size > least && self.model.is_minimal != Some(true) {
            self.probe.settings.max_size = Some(size - 1);
            if !self.is_possible(TermId::TRUE)? {
                break;
            }
            size = self.model.size(&self.problem.signature).unwrap_or(least);
        }
        self.probe.settings.max_size = Some(size);
        Ok(())
    }

    fn least_model(&mut self, original: &Problem) -> Result<Model, NoAnswer> {
        if original.has_theories() {
            return Err(NoAnswer::Incomplete);
        }
        let signature = &original.signature;
        let mut sorts: Vec<SortId> = signature.uninterpreted_sorts().collect();
        sorts.sort_by_key(|&sort| &signature.sorts[sort]);
        match sorts[..] {
            [only] => self.probe.settings.min_size = Some(self.model.sizes[only]),
            _ => sorts.into_iter().try_for_each(|sort| self.shrink_sort(sort))?,
        }

        let mut least = Model { sizes: self.model.sizes.clone(), ..Model::trivial(signature) };
        let mut symbols: Vec<_> = signature.symbols.iter_enumerated().collect();
        symbols.sort_by_key(|(_, symbol)| {
            (symbol.arity(), &symbol.name, symbol.kind != SymbolKind::User)
        });
        for (id, symbol) in symbols {
            let sizes = least.sizes_of(&symbol.arguments);
            if tuple_count(sizes.iter().copied()) > MAX_CELLS {
                return Err(NoAnswer::Memory);
            }
            least.tables[id] = Table::try_tabulate(&sizes, |args| self.least_value(id, args))?;
        }
        match find_flaw(original, &least, self.stop) {
            Ok(None) => Ok(least),
            Ok(Some(_)) => Err(NoAnswer::InternalError),
            Err(_) => Err(NoAnswer::Stopped),
        }
    }

    fn shrink_sort(&mut self, sort: SortId) -> Result<(), NoAnswer> {
        while self.model.sizes[sort] > *self.probe.settings.sizes().start() {
            let smaller = self.at_most(sort, self.model.sizes[sort] - 1).0;
            if !self.is_possible(smaller)? {
                break;
            }
        }
        let (bound, constants) = self.at_most(sort, self.model.sizes[sort]);
        (0..).zip(constants).for_each(|(e, c)| self.model.tables[c] = Table::constant(e));
        self.settle(bound);
        Ok(())
    }

    /// Says that `size` new constants name all the elements of `sort`.
    fn at_most(&mut self, sort: SortId, size: u32) -> (TermId, Vec<SymbolId>) {
        let constants: Vec<SymbolId> = (0..size).map(|_| self.constant(sort, 0)).collect();
        let terms = &mut self.problem.terms;
        let variable = terms.fresh_variable(sort);
        let is_named = |&constant: &SymbolId| {
            let name = terms.make(Op::App(constant), &[], sort);
            terms.equal(variable, name)
        };
        let cases: Vec<TermId> = constants.iter().map(is_named).collect();
        let body = terms.or(&cases);
        (terms.quantify(Op::Forall, &[variable], body), constants)
    }

    fn constant(&mut self, sort: SortId, element: Element) -> SymbolId {
        self.model.tables.push(Table::constant(element));
        self.problem.signature.introduce("element", Vec::new(), sort)
    }

    /// The element of the current model that has this label, and the term for it.
    fn labelled(&mut self, sort: SortId, label: Element) -> (Element, TermId) {
        if sort == SortId::BOOL {
            return (label, if label == 1 { TermId::TRUE } else { TermId::FALSE });
        }
        while self.labels[sort].len() <= label as usize {
            let free = (0..).find(|&element| self.label_of(sort, element).is_none());
            self.add_label(sort, free.expect("there are fewer labels than elements"));
        }
        let constant = self.labels[sort][label as usize];
        (
            self.model.tables[constant].get(&[]),
            self.problem.terms.make(Op::App(constant), &[], sort),
        )
    }

    fn label_of(&self, sort: SortId, element: Element) -> Option<Element> {
        let holds = |&constant: &SymbolId| self.model.tables[constant].get(&[]) == element;
        let label = self.labels[sort].iter().position(holds).map(|label| label as Element);
        if sort == SortId::BOOL { Some(element) } else { label }
    }

    fn add_label(&mut self, sort: SortId, element: Element) {
        let constant = self.constant(sort, element);
        let new = self.problem.terms.make(Op::App(constant), &[], sort);
        for label in 0..self.labels[sort].len() as Element {
            let old = self.labelled(sort, label).1;
            let same = self.problem.terms.equal(old, new);
            let different = self.problem.terms.not(same);
            self.settle(different);
        }
        self.labels[sort].push(constant);
    }

    /// Settles a cell at the least value that the cells before it allow.
    fn least_value(&mut self, symbol: SymbolId, cell: &[Element]) -> Result<Element, NoAnswer> {
        self.stop.check().map_err(|_| NoAnswer::Stopped)?;
        let declared = self.problem.signature.symbols[symbol].clone();
        let sort = declared.result;
        loop {
            let (elements, args): (Vec<Element>, Vec<TermId>) = declared
                .arguments
                .iter()
                .zip(cell)
                .map(|(&of, &label)| self.labelled(of, label))
                .unzip();
            let term = self.problem.terms.make(Op::App(symbol), &args, sort);
            let element = self.model.tables[symbol].get(&elements);
            let label = self.label_of(sort, element);
            let value = label.unwrap_or(self.labels[sort].len() as Element);
            let smaller: Vec<TermId> = (0..value).map(|less| self.has_value(term, less)).collect();
            let claim = self.problem.terms.or(&smaller);
            if value == 0 || !self.is_possible(claim)? {
                if label.is_none() {
                    self.add_label(sort, element);
                }
                let fact = self.has_value(term, value);
                self.settle(fact);
                return Ok(value);
            }
        }
    }

    fn has_value(&mut self, term: TermId, label: Element) -> TermId {
        match self.labelled(self.problem.terms.sort(term), label).1 {
            TermId::TRUE => term,
            TermId::FALSE => self.problem.terms.not(term),
            element => self.problem.terms.equal(term, element),
        }
    }
}
