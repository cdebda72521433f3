//! Brings a problem into the form that the engine works on: ground formulas, and universally closed
//! disjunctions of formulas without quantifiers.
//!
//! Each formula goes through negation normal form, Skolemization and splitting. Ground structure is
//! left to the encoder, and so is any part that would multiply the clauses. Only subformulas with
//! quantifiers are ever named. The result has a model if the problem has one, and every model of
//! the result is a model of the problem.

mod diamonds;
mod nnf;
mod skolem;
mod split;
mod symmetry;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::split::Drafts;
use crate::answer::proof::Rule;
use crate::logic::{
    FormulaId, FreeVariables, Op, Problem, Role, Signature, SortId, SymbolId, TermId, Terms,
    descend,
};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::stop::{Stop, Stopped};

/// Alternative triggers, each a list of terms to be matched together.
pub type Patterns = Vec<Vec<TermId>>;

/// What becomes of a universal formula inside a disjunction that has variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    /// Its variables join those of the disjunction, which saves a round.
    Pull,
    /// It gets a name, and is instantiated only where an instance of the disjunction needs it.
    Name,
}

/// A universally closed disjunction.
pub struct Universal {
    /// Numbered from 0, in order of occurrence.
    pub variables: Vec<TermId>,
    /// A propositional constant. Unless it is true, the disjunction asks for nothing.
    pub guard: Option<TermId>,
    /// Formulas with variables and without quantifiers, those with few variables first.
    pub literals: Vec<TermId>,
    /// In a definition, the literal of the name that it defines.
    pub head: Option<TermId>,
    /// The user's triggers, which may have further variables.
    pub patterns: Patterns,
    pub is_goal: bool,
    pub origin: Origin,
}

pub struct NormalForm {
    pub signature: Signature,
    pub terms: Terms,
    pub trace: Trace,
    /// Ground formulas, each with a formula that it follows from. Those of the goal come first.
    pub ground: Vec<(TermId, Origin)>,
    /// How many of them come from the goal.
    pub ground_of_goal: usize,
    pub universals: Vec<Universal>,
}

/// A closed formula in negation normal form that waits for the later passes.
struct Task {
    formula: TermId,
    origin: Origin,
    /// It is an implication from the literal of a name to what that stands for.
    is_definition: bool,
    is_skolemized: bool,
}

struct Normalizer<'a> {
    out: NormalForm,
    nesting: Nesting,
    stop: &'a Stop,
    free: FreeVariables,
    /// By quantified formula, in each of the shapes that it takes.
    patterns: FxHashMap<TermId, Rc<Patterns>>,
    has_quantifier: FxHashMap<TermId, bool>,
    definitions: FxHashMap<SymbolId, Origin>,
    /// The atom that stands for each named formula.
    names: FxHashMap<TermId, TermId>,
    /// The named formulas, with a polarity, that their names are known to imply.
    defined: FxHashSet<(TermId, bool)>,
    /// The clauses so far, as formulas.
    emitted: FxHashSet<TermId>,
    drafts: Drafts,
    tasks: Vec<Task>,
}

/// The normal form of the `chosen` formulas, which include all conjectures.
pub fn normalize(
    problem: &Problem,
    chosen: &[FormulaId],
    nesting: Nesting,
    trace: Trace,
    stop: &Stop,
) -> Result<NormalForm, Stopped> {
    let (signature, terms) = (problem.signature.clone(), problem.terms.clone());
    let mut normalizer = Normalizer {
        out: NormalForm {
            signature,
            terms,
            trace,
            ground: Vec::new(),
            ground_of_goal: 0,
            universals: Vec::new(),
        },
        nesting,
        stop,
        free: FreeVariables::default(),
        patterns: problem.patterns.iter().map(|(&q, list)| (q, Rc::new(list.clone()))).collect(),
        has_quantifier: FxHashMap::default(),
        definitions: FxHashMap::default(),
        names: FxHashMap::default(),
        defined: FxHashSet::default(),
        emitted: FxHashSet::default(),
        drafts: Drafts::default(),
        tasks: Vec::new(),
    };
    let NormalForm { terms, trace, .. } = &mut normalizer.out;
    let (mut conjectures, mut goals, mut axioms) = (Vec::new(), Vec::new(), Vec::new());
    let goal = super::select::goal(problem);
    for &id in chosen {
        let formula = &problem.formulas[id];
        let input = (formula.body, trace.formula(formula.body, Rule::Input(id), &[]));
        match formula.role {
            Role::Conjecture => conjectures.push(input),
            _ if goal.binary_search(&id).is_ok() => goals.push(input),
            _ => axioms.push(input),
        }
    }
    if !conjectures.is_empty() {
        let (bodies, origins): (Vec<_>, Vec<_>) = conjectures.into_iter().unzip();
        let all = terms.and(&bodies);
        let denial = terms.not(all);
        goals.push((denial, trace.formula(denial, Rule::Negate, &origins)));
    }
    for (formula, origin) in goals {
        normalizer.add(formula, origin)?;
    }
    normalizer.out.ground_of_goal = normalizer.out.ground.len();
    normalizer.out.universals.iter_mut().for_each(|universal| universal.is_goal = true);
    for (formula, origin) in axioms {
        normalizer.add(formula, origin)?;
    }
    Ok(normalizer.out)
}

impl NormalForm {
    /// Keeps only some of the models. No formula may be asserted besides those that are here.
    ///
    /// The new clauses rest on all formulas, for the core's sake. A proof could not derive them.
    pub fn break_symmetry(&mut self) {
        if self.universals.is_empty() && !self.trace.is_detailed() {
            let (formulas, origins): (Vec<_>, Vec<_>) = self.ground.iter().copied().unzip();
            let mut shared = None;
            for clause in symmetry::breaking_clauses(&self.signature, &mut self.terms, &formulas) {
                let record = || self.trace.formula(clause, Rule::Clausify, &origins);
                self.ground.push((clause, *shared.get_or_insert_with(record)));
            }
        }
    }
}

impl Normalizer<'_> {
    fn add(&mut self, formula: TermId, origin: Origin) -> Result<(), Stopped> {
        let normal = self.negation_normal_form(formula)?;
        let origin = self.derive(normal, Rule::Normalize, origin);
        self.tasks.push(Task {
            formula: normal,
            origin,
            is_definition: false,
            is_skolemized: false,
        });
        while let Some(task) = self.tasks.pop() {
            self.stop.check()?;
            let (formula, origin) = match task.is_skolemized {
                true => (task.formula, task.origin),
                false => self.skolemize(task.formula, task.origin),
            };
            self.split(formula, origin, task.is_definition)?;
        }
        self.drafts = Drafts::default();
        Ok(())
    }

    /// Records that `formula` follows from `premise` and the definitions of the names in it.
    fn derive(&mut self, formula: TermId, rule: Rule, premise: Origin) -> Origin {
        let mut premises = vec![premise];
        if self.out.trace.is_detailed() {
            let terms = &self.out.terms;
            let symbols = terms.subterms([formula]).into_iter().filter_map(|term| terms.head(term));
            premises.extend(symbols.filter_map(|symbol| self.definitions.get(&symbol)));
        }
        self.out.trace.formula(formula, rule, &premises)
    }

    fn has_quantifier(&mut self, term: TermId) -> bool {
        if self.out.terms.is_ground(term) {
            return false;
        }
        if let Some(&known) = self.has_quantifier.get(&term) {
            return known;
        }
        let args = self.out.terms.owned_args(term);
        let found = matches!(self.out.terms.op(term), Op::Forall | Op::Exists)
            || descend(|| args.iter().any(|&arg| self.has_quantifier(arg)));
        self.has_quantifier.insert(term, found);
        found
    }

    /// A new symbol applied to `variables`.
    fn introduce(
        &mut self,
        prefix: &str,
        variables: &[TermId],
        result: SortId,
    ) -> (SymbolId, TermId) {
        let sorts = variables.iter().map(|&variable| self.out.terms.sort(variable)).collect();
        let symbol = self.out.signature.introduce(prefix, sorts, result);
        (symbol, self.out.terms.make(Op::App(symbol), variables, result))
    }

    /// An atom over the free variables of `formula` that is defined to be equivalent to it.
    fn name(&mut self, formula: TermId) -> TermId {
        if let Some(&name) = self.names.get(&formula) {
            return name;
        }
        let variables = self.free.of(&self.out.terms, formula);
        let (symbol, name) = self.introduce("def", &variables, SortId::BOOL);
        let equivalence = self.out.terms.equal(name, formula);
        let definition = self.out.terms.quantify(Op::Forall, &variables, equivalence);
        let origin = self.out.trace.formula(definition, Rule::Define(symbol), &[]);
        self.definitions.insert(symbol, origin);
        self.names.insert(formula, name);
        name
    }

    /// Has the literal of a name imply `body`, which is what it stands for in negation normal form.
    fn define(&mut self, literal: TermId, body: TermId, is_skolemized: bool) {
        let terms = &mut self.out.terms;
        let (name, _) = crate::logic::rewrite::atom_of(terms, literal);
        let variables = terms.owned_args(name);
        let implication = terms.implies(literal, body);
        let formula = terms.quantify(Op::Forall, &variables, implication);
        let origin = self.derive(formula, Rule::Normalize, Origin::VALID);
        self.tasks.push(Task { formula, origin, is_definition: true, is_skolemized });
    }
}
