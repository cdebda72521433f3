//! The last pass for instantiation: sorts the disjunctions of Skolemized assertions into ground
//! formulas and universal ones.
//!
//! Each disjunction is simplified by destructive equality resolution, `x ≠ t ∨ C ⇒ C[x := t]`.
//! Parts of it that share no variable are then named, so that the ground solver chooses among them
//! and each is instantiated by itself. The models are the same, up to the names.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clausify::{Clausifier, Disjunction, Distribution, Nesting};
use super::diamonds::common_equations;
use crate::answer::proof::Rule;
use crate::logic::rewrite::{atom_of, junction, substitute};
use crate::logic::{Op, TermId, Terms};
use crate::preprocess::assertions::{Assertion, Assertions, Patterns, Source};
use crate::sat::cdcl::trace::Origin;
use crate::stop::Stopped;

/// A named part with more undistributed conjunctions than this is not distributed again.
const MOST_REDISTRIBUTED: usize = 3;

#[derive(Clone, Copy)]
pub struct GroundFormula {
    pub formula: TermId,
    pub origin: Origin,
    pub is_goal: bool,
}

/// A universally closed disjunction.
#[derive(Clone)]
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
    /// For each variable, the range outside which some literal is true, if one has been inferred.
    pub ranges: Vec<Option<Range>>,
    pub is_goal: bool,
    pub origin: Origin,
}

/// Terms that an integer variable is at least, and terms that it is at most. Neither list is empty,
/// and they mention only variables with smaller numbers.
#[derive(Clone)]
pub struct Range {
    pub lower: Vec<TermId>,
    pub upper: Vec<TermId>,
}

pub fn separate(
    assertions: &mut Assertions,
    nesting: Nesting,
) -> Result<(Vec<GroundFormula>, Vec<Universal>), Stopped> {
    let mut separator = Separator {
        clausifier: Clausifier::new(Distribution::Limited(nesting)),
        emitted: FxHashSet::default(),
        ground: Vec::new(),
        universals: Vec::new(),
    };
    assertions.consume(|assertions, assertion| separator.separate(assertions, assertion))?;
    Ok((separator.ground, separator.universals))
}

struct Separator {
    clausifier: Clausifier,
    /// The results so far, as closed formulas.
    emitted: FxHashSet<TermId>,
    ground: Vec<GroundFormula>,
    universals: Vec<Universal>,
}

/// A disjunction on its way to being emitted.
struct Pending {
    literals: Vec<TermId>,
    head: Option<TermId>,
    patterns: Option<Arc<Patterns>>,
    premise: Assertion,
}

impl Separator {
    fn separate(&mut self, assertions: &mut Assertions, premise: Assertion) -> Result<(), Stopped> {
        let (head, body) = match premise.source {
            Source::Naming => head_and_body(&assertions.terms, premise.formula),
            _ => (None, premise.formula),
        };
        for Disjunction { literals, patterns } in self.clausifier.disjunctions(assertions, body)? {
            assertions.stop.check()?;
            let literals = head.into_iter().chain(literals).collect();
            let mut pending = Pending { literals, head, patterns, premise };
            if pending.patterns.is_none() {
                resolve_equalities(assertions, &mut pending)?;
            }
            if remove_trivial_literals(&mut assertions.terms, &mut pending.literals) {
                self.emit(assertions, pending);
            }
        }
        Ok(())
    }

    /// Adds a simplified disjunction as one universal, or as a ground formula over the names of some.
    fn emit(&mut self, assertions: &mut Assertions, pending: Pending) {
        let terms = &assertions.terms;
        let (mut ground, open): (Vec<TermId>, Vec<TermId>) =
            pending.literals.iter().partition(|&&literal| terms.is_ground(literal));
        let guard = as_guard(terms, &ground);
        let mut components = if pending.patterns.is_some() && !open.is_empty() {
            vec![open]
        } else {
            variable_disjoint_components(assertions, open)
        };
        if components.len() == 1 && (ground.is_empty() || guard.is_some()) {
            let literals = components.remove(0);
            return self.emit_universal(assertions, guard, Pending { literals, ..pending });
        }
        for component in components {
            let closure = closure(assertions, &component);
            let conjunctions = component.iter().filter(|&&it| assertions.terms.op(it) == Op::And);
            if let Some(patterns) = &pending.patterns {
                assertions.patterns.insert(closure, patterns.clone());
            } else if conjunctions.count() > MOST_REDISTRIBUTED {
                // Distributing the definition anew, and then those of its parts, would be exponential.
                self.clausifier.keep_whole(closure, component);
            }
            ground.push(assertions.name_positively(closure));
        }
        self.emit_ground(assertions, &ground, pending.premise);
    }

    fn emit_ground(
        &mut self,
        assertions: &mut Assertions,
        literals: &[TermId],
        premise: Assertion,
    ) {
        let formula = junction(&mut assertions.terms, true, literals);
        debug_assert!(assertions.terms.is_ground(formula));
        if self.emitted.insert(formula) {
            let origin = assertions.derive(formula, Rule::Clausify, premise.origin);
            let implied = common_equations(&mut assertions.terms, literals);
            for formula in [formula].into_iter().chain(implied) {
                self.ground.push(GroundFormula { formula, origin, is_goal: premise.is_goal });
            }
        }
    }

    fn emit_universal(
        &mut self,
        assertions: &mut Assertions,
        guard: Option<TermId>,
        Pending { mut literals, head, patterns, premise }: Pending,
    ) {
        let Assertions { terms, free, .. } = assertions;
        literals.sort_by_cached_key(|&literal| free.of(terms, literal).len());
        let mut head = head.filter(|head| literals.contains(head));
        let mut patterns = patterns.as_deref().cloned().unwrap_or_default();

        // Number the variables: first those of the literals, then those that only patterns have.
        let bound = free.of_all(terms, literals.iter().copied()).len();
        let mut variables = Vec::new();
        let mut images = FxHashMap::default();
        for term in terms.subterms(literals.iter().chain(patterns.iter().flatten()).copied()) {
            if terms.is_variable(term) {
                let numbered = terms.variable(variables.len() as u32, terms.sort(term));
                images.insert(term, numbered);
                variables.push(numbered);
            }
        }
        variables.truncate(bound);
        for term in literals.iter_mut().chain(&mut head).chain(patterns.iter_mut().flatten()) {
            *term = substitute(terms, *term, &mut images);
        }

        let denied_guard = guard.map(|guard| terms.not(guard));
        let formula = closure(assertions, &[denied_guard.as_slice(), &literals].concat());
        debug_assert!(literals.iter().all(|&literal| !assertions.has_quantifier(literal)));
        if self.emitted.insert(formula) || !patterns.is_empty() {
            let origin = assertions.derive(formula, Rule::Clausify, premise.origin);
            let (is_goal, ranges) = (premise.is_goal, vec![None; variables.len()]);
            let universal =
                Universal { variables, guard, literals, head, patterns, ranges, is_goal, origin };
            self.universals.push(universal);
        }
    }
}

/// The denied name and the body of `∀xs. ¬name ∨ body`, if the formula still has that form.
fn head_and_body(terms: &Terms, formula: TermId) -> (Option<TermId>, TermId) {
    let matrix = if terms.op(formula) == Op::Forall { terms.binder(formula).1 } else { formula };
    match (terms.op(matrix), terms.args(matrix)) {
        (Op::Or, &[head, body]) if terms.head(atom_of(terms, head).0).is_some() => {
            (Some(head), body)
        }
        _ => (None, formula),
    }
}

/// The constant `p`, if the ground part of a disjunction is just `¬p`.
fn as_guard(terms: &Terms, ground: &[TermId]) -> Option<TermId> {
    let &[only] = ground else { return None };
    let (atom, positive) = atom_of(terms, only);
    (!positive && terms.head(atom).is_some() && terms.args(atom).is_empty()).then_some(atom)
}

/// Destructive equality resolution, as long as some variable is solved.
fn resolve_equalities(assertions: &mut Assertions, pending: &mut Pending) -> Result<(), Stopped> {
    while let Some(solution) = solved_variable(assertions, &pending.literals) {
        assertions.stop.check()?;
        let mut images = FxHashMap::from_iter([solution]);
        for literal in pending.literals.iter_mut().chain(&mut pending.head) {
            *literal = substitute(&mut assertions.terms, *literal, &mut images);
        }
    }
    Ok(())
}

/// A variable and the only value at which the literals can all be false: from a literal that is a
/// Boolean variable, or else from one of the form `x ≠ t`.
fn solved_variable(assertions: &mut Assertions, literals: &[TermId]) -> Option<(TermId, TermId)> {
    let Assertions { terms, free, .. } = assertions;
    for &literal in literals {
        let (atom, positive) = atom_of(terms, literal);
        if terms.is_variable(atom) {
            return Some((atom, if positive { TermId::FALSE } else { TermId::TRUE }));
        }
    }
    for &literal in literals {
        let (atom, positive) = atom_of(terms, literal);
        if let (Op::Equal, false, &[left, right]) = (terms.op(atom), positive, terms.args(atom)) {
            for (variable, value) in [(right, left), (left, right)] {
                if terms.is_variable(variable) && !free.occurs(terms, variable, value) {
                    return Some((variable, value));
                }
            }
        }
    }
    None
}

/// Drops false and repeated literals. Says whether the disjunction is still needed, not being valid.
fn remove_trivial_literals(terms: &mut Terms, literals: &mut Vec<TermId>) -> bool {
    let mut seen = FxHashSet::default();
    literals.retain(|&literal| literal != TermId::FALSE && seen.insert(literal));
    !literals.iter().any(|&literal| literal == TermId::TRUE || seen.contains(&terms.not(literal)))
}

/// The finest partition of `literals` in which no two parts share a variable.
fn variable_disjoint_components(
    assertions: &mut Assertions,
    literals: Vec<TermId>,
) -> Vec<Vec<TermId>> {
    let mut linked = UnionFind::<usize>::new(literals.len());
    let mut first_with = FxHashMap::default();
    for (index, &literal) in literals.iter().enumerate() {
        for &variable in assertions.free.of(&assertions.terms, literal).iter() {
            linked.union(index, *first_with.entry(variable).or_insert(index));
        }
    }
    let mut components = vec![Vec::new(); literals.len()];
    for (index, literal) in literals.into_iter().enumerate() {
        components[linked.find_mut(index)].push(literal);
    }
    components.retain(|component| !component.is_empty());
    components
}

/// The universal closure of the disjunction of `literals`.
fn closure(assertions: &mut Assertions, literals: &[TermId]) -> TermId {
    let Assertions { terms, free, .. } = assertions;
    let variables = free.of_all(terms, literals.iter().copied());
    let disjunction = terms.or(literals);
    terms.quantify(Op::Forall, &variables, disjunction)
}
