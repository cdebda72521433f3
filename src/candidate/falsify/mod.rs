//! Finds counterexamples: the instances of a clause that a model falsifies.
//!
//! This is `eval` and `choose_instances` of Reynolds et al. (CADE 2013, section 2.2), as a
//! backtracking search with conflict-directed backjumping and a dynamic order of the variables:
//!
//! - A literal is evaluated until a table tests an unbound variable. It is then *blocked* on that one.
//! - The search binds the blocking variable with the fewest values that could falsify its literal.
//! - A true literal reports its *critical variables*, those that its evaluation has read. The search
//!   jumps back to the latest of them, since no change to a later one can falsify the literal.
//! - A variable that is still unbound when all literals are false is not critical: any value will do.
//!
//! Every instance that is returned is false, and a complete search returns one if there is one.

mod simd;
mod vectorised;

use self::vectorised::VectorValue;
use crate::answer::model::{Element, Model, Node, NodeId};
use crate::logic::{Clause, CompiledClause, Register, SortId, SymbolId, Terms, descend};
use crate::search::Work;
use crate::tunables::tunables;

/// A set of bound variables. Bit n stands for the one that was bound at depth n, and the top bit also
/// for all deeper ones.
type CriticalSet = u64;
const TOP_BIT: u32 = CriticalSet::BITS - 1;

/// Finds the counterexamples to one clause, in any number of models.
pub struct Falsifier {
    clause: CompiledClause,
    /// The sorts of all its terms.
    sorts: Vec<SortId>,
}

/// A search stops once it has found this many instances, or has done this much work.
#[derive(Clone, Copy)]
pub struct Quota {
    pub instances: usize,
    pub work: Work,
}

impl Quota {
    /// Enough to decide whether the clause holds.
    pub const ONE_INSTANCE: Quota = Quota { instances: 1, work: Work::MAX };
}

pub struct Counterexamples {
    /// Falsified instances: an element for each variable, and 0 where any would do.
    pub instances: Vec<Vec<Element>>,
    /// Whether the search ended within its quota. If so and there is no instance, the clause holds.
    pub is_complete: bool,
    pub work: Work,
}

impl Falsifier {
    pub fn new(terms: &Terms, clause: &Clause) -> Falsifier {
        let clause = CompiledClause::new(terms, clause);
        let mut sorts = clause.variables.clone();
        sorts.extend(clause.applications.iter().map(|application| application.result));
        sorts.sort_unstable();
        sorts.dedup();
        Falsifier { clause, sorts }
    }

    pub fn clause(&self) -> &CompiledClause {
        &self.clause
    }

    /// The symbols that the clause mentions, with repeats.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + '_ {
        self.clause.symbols()
    }

    pub fn falsify(&self, model: &Model, quota: Quota) -> Counterexamples {
        let registers = self.clause.register_count();
        let mut search = Backjumper {
            clause: &self.clause,
            model,
            quota,
            bindings: vec![None; self.clause.variables.len()],
            epoch: 1,
            values: vec![Cached::stale(PartialValue::Known(KnownValue::default())); registers],
            vectors: vec![Cached::stale(VectorValue::default()); registers],
            fits_vectors: self.sorts.iter().all(|&sort| model.sizes[sort] as usize <= simd::WIDTH),
            vector_length: 0,
            open: Vec::new(),
            found: Counterexamples { instances: Vec::new(), is_complete: true, work: 0 },
        };
        let mut literals = 0..self.clause.literals.len();
        if literals.all(|literal| search.examine(literal).is_none()) {
            search.search(0, 0);
        }
        debug_assert!(search.found.instances.iter().all(|it| self.is_false(model, it)));
        search.found
    }

    /// Evaluates one instance in the plain way.
    fn is_false(&self, model: &Model, instance: &[Element]) -> bool {
        let mut registers = instance.to_vec();
        for application in &self.clause.applications {
            let args: Vec<Element> = application.args.iter().map(|&arg| registers[arg]).collect();
            registers.push(model.tables[application.symbol].get(&args));
        }
        self.clause.literals.iter().all(|literal| {
            let right = literal.right_value(|right| registers[right]);
            (registers[literal.left] == right) != literal.positive
        })
    }
}

/// The result of evaluating a term while some variables are unbound.
#[derive(Clone, Copy)]
enum PartialValue<'a> {
    Known(KnownValue),
    Blocked(Blocker<'a>),
}

#[derive(Clone, Copy, Default)]
struct KnownValue {
    element: Element,
    critical: CriticalSet,
}

/// The unbound variable that an evaluation needs next.
#[derive(Clone, Copy)]
struct Blocker<'a> {
    variable: Register,
    restriction: Option<Restriction<'a>>,
}

/// Only the elements that these branches of a table list can falsify the literal.
#[derive(Clone, Copy)]
struct Restriction<'a> {
    branches: &'a [(Element, NodeId)],
    /// The variables that led the evaluation to these branches.
    critical: CriticalSet,
}

/// A literal that is neither true nor false yet.
#[derive(Clone, Copy)]
struct OpenLiteral<'a> {
    index: usize,
    blocker: Blocker<'a>,
}

/// A value that is valid while the search is in this epoch.
#[derive(Clone, Copy)]
struct Cached<T> {
    epoch: u64,
    value: T,
}

impl<T> Cached<T> {
    fn stale(value: T) -> Cached<T> {
        Cached { epoch: 0, value }
    }
}

/// One search for counterexamples.
struct Backjumper<'a> {
    clause: &'a CompiledClause,
    model: &'a Model,
    quota: Quota,
    bindings: Vec<Option<KnownValue>>,
    /// Goes up whenever the bindings change.
    epoch: u64,
    /// By register.
    values: Vec<Cached<PartialValue<'a>>>,
    /// By register, the values for all elements in place of the last variable.
    vectors: Vec<Cached<VectorValue>>,
    /// Whether all sorts of the clause are small enough for vectors.
    fits_vectors: bool,
    /// How many positions of the vectors are in use.
    vector_length: usize,
    /// A stack with one frame for each depth, which lists the literals that are open there.
    open: Vec<OpenLiteral<'a>>,
    found: Counterexamples,
}

impl<'a> Backjumper<'a> {
    /// Extends the bindings in every way that falsifies the top frame, which starts at `frame`.
    /// Returns the variables of which one must change before there can be more such ways.
    fn search(&mut self, frame: usize, depth: u32) -> CriticalSet {
        let blockers = self.open[frame..].iter().map(|literal| &literal.blocker);
        let Some(&blocker) = blockers.min_by_key(|blocker| self.choice_count(blocker)) else {
            self.found.instances.push(self.instance());
            return CriticalSet::MAX;
        };
        let is_last_variable = depth as usize + 1 == self.bindings.len();
        if self.fits_vectors
            && is_last_variable
            && self.choice_count(&blocker) >= tunables().vectorised_min_choices
        {
            return self.search_last_variable(frame, blocker.variable);
        }
        self.branch(blocker, frame, depth)
    }

    /// Tries each value of the blocking variable, and returns what [`Backjumper::search`] does.
    #[inline]
    fn branch(&mut self, blocker: Blocker<'a>, frame: usize, depth: u32) -> CriticalSet {
        let Blocker { variable, restriction } = blocker;
        let (size, frame_end) = (self.domain_size(variable), self.open.len());
        let own_bit: CriticalSet = 1 << depth.min(TOP_BIT);
        let mut critical = restriction.map_or(0, |restriction| restriction.critical);
        for choice in 0..self.choice_count(&blocker) {
            let element = match restriction {
                Some(Restriction { branches, .. }) => {
                    let (element, _) = branches[choice];
                    element
                }
                None => choice as Element,
            };
            // A table may list elements that the sort no longer has.
            if element as usize >= size {
                break;
            }
            if self.found.instances.len() >= self.quota.instances
                || self.found.work > self.quota.work
            {
                // With no critical variable, the search jumps back past all levels.
                self.found.is_complete = false;
                critical = 0;
                break;
            }
            self.bindings[variable] = Some(KnownValue { element, critical: own_bit });
            self.epoch += 1;
            let reason = match self.push_frame(frame..frame_end, variable) {
                Some(critical_for_true_literal) => critical_for_true_literal,
                None => descend(|| self.search(frame_end, depth + 1)),
            };
            self.open.truncate(frame_end);
            if reason & own_bit == 0 {
                // The other values of this variable would fail for the same reason: backjump.
                critical = reason;
                break;
            }
            critical |= reason;
        }
        self.bindings[variable] = None;
        // Below the top bit's own depth, that bit also stands for variables that are still bound.
        if depth <= TOP_BIT { critical & (own_bit - 1) } else { critical }
    }

    /// Pushes the literals of `frame` that stay open now that `variable` is bound. Stops at a true
    /// literal, and returns its critical variables.
    #[inline]
    fn push_frame(
        &mut self,
        frame: std::ops::Range<usize>,
        variable: Register,
    ) -> Option<CriticalSet> {
        for position in frame {
            let literal = self.open[position];
            if literal.blocker.variable != variable {
                self.open.push(literal);
            } else if let Some(critical) = self.examine(literal.index) {
                return Some(critical);
            }
        }
        None
    }

    fn domain_size(&self, variable: Register) -> usize {
        self.model.sizes[self.clause.variables[variable]] as usize
    }

    fn choice_count(&self, blocker: &Blocker) -> usize {
        match blocker.restriction {
            Some(restriction) => restriction.branches.len(),
            None => self.domain_size(blocker.variable),
        }
    }

    /// The present bindings, with 0 for each unbound variable.
    fn instance(&self) -> Vec<Element> {
        self.bindings.iter().map(|binding| binding.map_or(0, |known| known.element)).collect()
    }

    /// Returns the critical variables if the literal is true, and pushes it if it is open.
    fn examine(&mut self, index: usize) -> Option<CriticalSet> {
        let literal = &self.clause.literals[index];
        let satisfying = Element::from(literal.positive);
        let truth = match literal.right {
            Some(right) => self.evaluate_equation(literal.left, right),
            None => self.evaluate_application(literal.left, Some(satisfying)),
        };
        match truth {
            PartialValue::Known(truth) => (truth.element == satisfying).then_some(truth.critical),
            PartialValue::Blocked(blocker) => {
                self.open.push(OpenLiteral { index, blocker });
                None
            }
        }
    }

    #[inline]
    fn value(&mut self, register: Register) -> PartialValue<'a> {
        match self.bindings.get(register) {
            Some(&Some(known)) => PartialValue::Known(known),
            Some(None) => PartialValue::Blocked(Blocker { variable: register, restriction: None }),
            None => {
                if self.values[register].epoch != self.epoch {
                    let value = descend(|| self.evaluate_application(register, None));
                    self.values[register] = Cached { epoch: self.epoch, value };
                }
                self.values[register].value
            }
        }
    }

    fn evaluate_equation(&mut self, left: Register, right: Register) -> PartialValue<'a> {
        self.found.work += 2;
        match (self.value(left), self.value(right)) {
            (PartialValue::Known(left), PartialValue::Known(right)) => {
                let element = (left.element == right.element).into();
                PartialValue::Known(KnownValue {
                    element,
                    critical: left.critical | right.critical,
                })
            }
            (PartialValue::Known(_), blocked) | (blocked, _) => blocked,
        }
    }

    /// Walks down the symbol's table, and evaluates only the arguments that it tests. For an atom,
    /// `satisfying` is the truth value that makes its literal true.
    fn evaluate_application(
        &mut self,
        register: Register,
        satisfying: Option<Element>,
    ) -> PartialValue<'a> {
        self.found.work += 2;
        let application = self.clause.application(register).expect("it is no variable");
        let (table, args) = (&self.model.tables[application.symbol], &application.args[..]);
        let (mut node, mut critical) = (table.root, 0);
        loop {
            let (arg, branches, otherwise) = match &table.nodes[node] {
                &Node::Leaf(element) => {
                    return PartialValue::Known(KnownValue { element, critical });
                }
                Node::Split { position, branches, otherwise } => {
                    (args[*position], branches, *otherwise)
                }
            };
            self.found.work += 1;
            match self.value(arg) {
                PartialValue::Known(known) => {
                    node = Node::follow(branches, otherwise, known.element);
                    critical |= known.critical;
                }
                PartialValue::Blocked(Blocker { variable, .. }) => {
                    // If each unlisted element satisfies the literal, only the listed need be tried.
                    let is_restricted = arg == variable
                        && matches!(table.nodes[otherwise], Node::Leaf(v) if Some(v) == satisfying);
                    let restriction = is_restricted.then_some(Restriction { branches, critical });
                    return PartialValue::Blocked(Blocker { variable, restriction });
                }
            }
        }
    }
}
