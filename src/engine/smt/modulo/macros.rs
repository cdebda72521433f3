//! Uses an axiom `forall xs. f(xs) = t` over an infinite sort as the definition of `f`.
//!
//! No table could satisfy such an axiom. With `t` in place of each call, the rest of the problem
//! has a model exactly if all of it has, and `f` is then defined by `t`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::Definition;
use crate::logic::rewrite::{flatten, rebuild};
use crate::logic::{
    FormulaId, FreeVariables, Op, Problem, Role, SymbolId, SymbolKind, TermId, Terms, descend,
};
use crate::stop::{Stop, Stopped};

/// The most terms that expansion may add. Beyond that, the definitions stay axioms.
const MAX_GROWTH: usize = 500_000;

type Definitions = BTreeMap<SymbolId, Definition>;

/// Rewrites the formulas, and returns the definitions and the formulas that they came from.
pub fn expand(
    problem: &mut Problem,
    stop: &Stop,
) -> Result<(Definitions, Vec<FormulaId>), Stopped> {
    let (definitions, sources) = collect(problem, stop)?;
    if definitions.is_empty() {
        return Ok(Default::default());
    }
    let room = problem.terms.count() + MAX_GROWTH;
    let mut expander = Expander {
        terms: &mut problem.terms,
        definitions: &definitions,
        images: FxHashMap::default(),
        room,
    };
    let Some(bodies) =
        problem.formulas.iter().map(|f| expander.expand(f.body)).collect::<Option<Vec<_>>>()
    else {
        return Ok(Default::default());
    };
    problem.formulas.iter_mut().zip(bodies).for_each(|(formula, body)| formula.body = body);
    Ok((definitions, sources))
}

/// Definitions without a cycle among them, each from the first axiom that can give it.
fn collect(problem: &Problem, stop: &Stop) -> Result<(Definitions, Vec<FormulaId>), Stopped> {
    let (terms, counts) = (&problem.terms, problem.signature.cardinalities(|_| Some(1)));
    let is_infinite = |&arg: &TermId| counts[terms.sort(arg)].is_none();
    let called = symbols_in(terms, problem.recursive.values().copied()).collect();
    let mut collection = Collection { problem, definitions: Definitions::new(), called };
    let mut sources = Vec::new();
    for (id, formula) in
        problem.formulas.iter_enumerated().filter(|(_, f)| f.role != Role::Conjecture)
    {
        stop.check()?;
        for axiom in flatten(terms, Op::And, formula.body) {
            let mut equation = axiom;
            while terms.op(equation) == Op::Forall {
                equation = terms.binder(equation).1;
            }
            if let (Op::Equal, &[left, right]) = (terms.op(equation), terms.args(equation))
                && equation != axiom
                && [(left, right), (right, left)].into_iter().any(|(call, body)| {
                    terms.args(call).iter().any(is_infinite) && collection.adopt(call, body)
                })
            {
                sources.push(id);
            }
        }
    }
    Ok((collection.definitions, sources))
}

struct Collection<'a> {
    problem: &'a Problem,
    definitions: Definitions,
    /// The symbols in their bodies, and in the user's recursive definitions.
    called: FxHashSet<SymbolId>,
}

impl Collection<'_> {
    /// Takes `call = body` if it is a proper definition beside the earlier ones, and says so.
    fn adopt(&mut self, call: TermId, body: TermId) -> bool {
        let Problem { terms, signature, recursive, .. } = self.problem;
        let Some(symbol) = terms.head(call) else { return false };
        let parameters: FxHashSet<TermId> =
            terms.args(call).iter().copied().filter(|&a| terms.is_variable(a)).collect();
        let is_proper = signature.symbols[symbol].kind == SymbolKind::User
            && parameters.len() == terms.args(call).len()
            && !self.definitions.contains_key(&symbol)
            && !recursive.contains_key(&symbol)
            && FreeVariables::default()
                .of(terms, body)
                .iter()
                .all(|free| parameters.contains(free))
            && !bound_variables(terms, body).iter().any(|bound| parameters.contains(bound))
            && !self.leads_to(body, symbol);
        if is_proper {
            self.called.extend(symbols_in(terms, [body]));
            self.definitions.insert(symbol, Definition { call, body });
        }
        is_proper
    }

    /// Whether unfolding `body` can bring up `symbol`.
    fn leads_to(&self, body: TermId, symbol: SymbolId) -> bool {
        let Problem { terms, recursive, .. } = self.problem;
        let (mut open, mut seen) = (vec![body], FxHashSet::default());
        while let Some(term) = open.pop() {
            for head in symbols_in(terms, [term]).filter(|&head| seen.insert(head)) {
                // Without this test, a chain of definitions would be walked once for each link.
                if self.called.contains(&symbol) {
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
    let binders = terms
        .subterms([term])
        .into_iter()
        .filter(|&t| matches!(terms.op(t), Op::Forall | Op::Exists));
    binders.flat_map(|binder| terms.binder(binder).0.to_vec()).collect()
}

struct Expander<'a> {
    terms: &'a mut Terms,
    definitions: &'a Definitions,
    images: FxHashMap<TermId, TermId>,
    room: usize,
}

impl Expander<'_> {
    fn expand(&mut self, term: TermId) -> Option<TermId> {
        if let Some(&image) = self.images.get(&term) {
            return Some(image);
        }
        let mut args = self.terms.owned_args(term);
        let is_definition = |&[call, body]: &[TermId; 2]| {
            self.terms.head(call).and_then(|head| self.definitions.get(&head))
                == Some(&Definition { call, body })
        };
        if self.terms.op(term) == Op::Equal
            && [[args[0], args[1]], [args[1], args[0]]].iter().any(is_definition)
        {
            return Some(TermId::TRUE);
        }
        for arg in &mut args {
            *arg = descend(|| self.expand(*arg))?;
        }
        let image = match self.terms.head(term).and_then(|head| self.definitions.get(&head)) {
            None => rebuild(self.terms, term, &args),
            Some(&Definition { call, body }) => {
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
        (self.terms.count() <= self.room).then_some(image)
    }
}
