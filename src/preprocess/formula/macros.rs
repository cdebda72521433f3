//! Macro expansion: uses an axiom `∀xs. f(xs) = t` over an infinite sort as the definition of `f`.
//!
//! No table could satisfy such an axiom. With `t` in place of each call, the rest of the problem
//! has a model exactly if all of it has. A model comes back by defining `f` as `t`, which must be a
//! term of the input: so this pass comes first.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::readings;
use crate::answer::model::Definition;
use crate::answer::proof::Rule;
use crate::logic::rewrite::{flatten, rebuild};
use crate::logic::{Op, Problem, SymbolId, SymbolKind, TermId, Terms, descend};
use crate::preprocess::assertions::Assertions;
use crate::preprocess::reconstruct::Step;
use crate::sat::cdcl::trace::Origin;
use crate::stop::Stopped;
use crate::tunables::tunables;

/// Expands the macros among the assertions, which are still those of `problem`.
pub fn expand(assertions: &mut Assertions, problem: &Problem) -> Result<(), Stopped> {
    let Macros { definitions, origins, .. } = Macros::collect(assertions, problem)?;
    if definitions.is_empty() {
        return Ok(());
    }
    let mut expander = Expander {
        most_terms: assertions.terms.count() + tunables().macro_growth,
        terms: &mut assertions.terms,
        definitions: &definitions,
        images: FxHashMap::default(),
    };
    let expansions = assertions.list.iter().map(|assertion| expander.expand(assertion.formula));
    let Some(expansions) = expansions.collect::<Option<Vec<TermId>>>() else { return Ok(()) };

    let trace = &mut assertions.trace;
    let all_macros = trace.formula(TermId::TRUE, Rule::Normalize, &origins);
    for (assertion, formula) in assertions.list.iter_mut().zip(expansions) {
        if formula != assertion.formula {
            assertion.formula = formula;
            assertion.origin =
                trace.formula(formula, Rule::Normalize, &[assertion.origin, all_macros]);
        }
    }
    for (symbol, definition) in definitions {
        assertions.reconstruction.push(Step::Define(symbol, definition));
    }
    Ok(())
}

/// Definitions without a cycle among them, each from the first axiom that can give it.
struct Macros<'a> {
    problem: &'a Problem,
    definitions: BTreeMap<SymbolId, Definition>,
    /// Of the assertions that they come from.
    origins: Vec<Origin>,
    /// The symbols in their bodies, and in the user's recursive definitions.
    called: FxHashSet<SymbolId>,
}

impl<'a> Macros<'a> {
    fn collect(assertions: &Assertions, problem: &'a Problem) -> Result<Macros<'a>, Stopped> {
        let terms = &assertions.terms;
        let counts = problem.signature.cardinalities(|_| Some(1));
        let is_infinite = |&arg: &TermId| counts[terms.sort(arg)].is_none();
        let called = symbols_in(terms, problem.recursive.values().copied()).collect();
        let mut macros =
            Macros { problem, definitions: BTreeMap::new(), origins: Vec::new(), called };
        for assertion in &assertions.list {
            assertions.stop.check()?;
            for axiom in flatten(terms, Op::And, assertion.formula) {
                if terms.op(axiom) != Op::Forall {
                    continue;
                }
                for (symbol, definition) in readings(terms, axiom) {
                    if terms.args(definition.call).iter().any(is_infinite)
                        && macros.admits(symbol, definition)
                    {
                        macros.called.extend(symbols_in(terms, [definition.body]));
                        macros.definitions.insert(symbol, definition);
                        macros.origins.push(assertion.origin);
                        break;
                    }
                }
            }
        }
        Ok(macros)
    }

    /// Whether this is a proper definition beside the earlier ones.
    fn admits(&self, symbol: SymbolId, Definition { call, body }: Definition) -> bool {
        let Problem { terms, signature, recursive, .. } = self.problem;
        signature.symbols[symbol].kind == SymbolKind::User
            && !self.definitions.contains_key(&symbol)
            && !recursive.contains_key(&symbol)
            && !bound_variables(terms, body).iter().any(|bound| terms.args(call).contains(bound))
            && !self.leads_to(body, symbol)
    }

    /// Whether unfolding `body` can bring up `symbol`.
    fn leads_to(&self, body: TermId, symbol: SymbolId) -> bool {
        let Problem { terms, recursive, .. } = self.problem;
        let mut open = vec![body];
        let mut seen = FxHashSet::default();
        while let Some(term) = open.pop() {
            for head in symbols_in(terms, [term]) {
                // Without the second test, a chain of definitions would be walked once for each link.
                if seen.insert(head) && self.called.contains(&symbol) {
                    let definition = self.definitions.get(&head).map(|known| known.body);
                    open.extend(definition.or(recursive.get(&head).copied()));
                }
            }
        }
        seen.contains(&symbol)
    }
}

fn symbols_in(
    terms: &Terms,
    roots: impl IntoIterator<Item = TermId>,
) -> impl Iterator<Item = SymbolId> {
    terms.subterms(roots).into_iter().filter_map(|term| terms.head(term))
}

fn bound_variables(terms: &Terms, term: TermId) -> Vec<TermId> {
    let mut variables = Vec::new();
    for subterm in terms.subterms([term]) {
        if matches!(terms.op(subterm), Op::Forall | Op::Exists) {
            variables.extend_from_slice(terms.binder(subterm).0);
        }
    }
    variables
}

struct Expander<'a> {
    terms: &'a mut Terms,
    definitions: &'a BTreeMap<SymbolId, Definition>,
    images: FxHashMap<TermId, TermId>,
    most_terms: usize,
}

impl Expander<'_> {
    /// `term` without calls of macros, unless that takes too many terms.
    fn expand(&mut self, term: TermId) -> Option<TermId> {
        if let Some(&image) = self.images.get(&term) {
            return Some(image);
        }
        if self.states_a_definition(term) {
            return Some(TermId::TRUE);
        }
        let mut args = self.terms.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.expand(*arg))?;
        }
        let image = match self.definition_of(term) {
            None => rebuild(self.terms, term, &args),
            Some(Definition { call, body }) => {
                let body = descend(|| self.expand(body))?;
                let mut images: FxHashMap<_, _> =
                    self.terms.owned_args(call).into_iter().zip(args).collect();
                // With new names, the variables that the body binds cannot capture an argument.
                for bound in bound_variables(self.terms, body) {
                    images.insert(bound, self.terms.fresh_variable(self.terms.sort(bound)));
                }
                self.terms.replace(body, &mut images)
            }
        };
        self.images.insert(term, image);
        (self.terms.count() <= self.most_terms).then_some(image)
    }

    fn definition_of(&self, call: TermId) -> Option<Definition> {
        self.definitions.get(&self.terms.head(call)?).copied()
    }

    fn states_a_definition(&self, term: TermId) -> bool {
        let (Op::Equal, &[left, right]) = (self.terms.op(term), self.terms.args(term)) else {
            return false;
        };
        self.definition_of(left) == Some(Definition { call: left, body: right })
            || self.definition_of(right) == Some(Definition { call: right, body: left })
    }
}
