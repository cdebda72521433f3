//! Uses an axiom `forall xs. f(xs) = t` over an infinite sort as the definition of `f`.
//!
//! No table could satisfy such an axiom. With `t` in place of each call, the rest of the problem
//! has a model exactly if all of it has, and `f` is then defined by `t`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{
    FormulaId, FreeVariables, Op, Problem, Role, SymbolId, SymbolKind, TermId, Terms, descend,
};
use crate::model::Definition;
use crate::smt::rewrite::{flatten, rebuild};
use crate::stop::{Stop, Stopped};

/// The most terms that expansion may add. Beyond that, the definitions stay axioms.
const MAX_GROWTH: usize = 500_000;

type Definitions = BTreeMap<SymbolId, Definition>;

/// Rewrites the formulas, and returns the definitions and the formulas that they came from.
pub fn expand(
    problem: &mut Problem,
    stop: &Stop,
) -> Result<(Definitions, Vec<FormulaId>), Stopped> {
    let (mut definitions, mut sources) = (Definitions::new(), Vec::new());
    let counts = problem.signature.cardinalities(|_| Some(1));
    let terms = &problem.terms;
    for (id, formula) in
        problem.formulas.iter_enumerated().filter(|(_, f)| f.role != Role::Conjecture)
    {
        stop.check()?;
        for axiom in
            flatten(terms, Op::And, formula.body).into_iter().filter(|&a| terms.op(a) == Op::Forall)
        {
            let mut equation = axiom;
            while terms.op(equation) == Op::Forall {
                equation = terms.binder(equation).1;
            }
            let (Op::Equal, &[left, right]) = (terms.op(equation), terms.args(equation)) else {
                continue;
            };
            let is_wanted = |definition: &Definition| {
                terms.args(definition.call).iter().any(|&arg| counts[terms.sort(arg)].is_none())
            };
            let readings =
                [(left, right), (right, left)].map(|(call, body)| Definition { call, body });
            let mut readings = readings.into_iter().filter(is_wanted);
            if let Some((symbol, definition)) =
                readings.find_map(|d| Some((defined(problem, d, &definitions)?, d)))
            {
                definitions.insert(symbol, definition);
                sources.push(id);
            }
        }
    }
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

/// The symbol that this is a proper definition of, beside the `earlier` ones.
fn defined(
    problem: &Problem,
    Definition { call, body }: Definition,
    earlier: &Definitions,
) -> Option<SymbolId> {
    let terms = &problem.terms;
    let symbol =
        terms.head(call).filter(|&s| problem.signature.symbols[s].kind == SymbolKind::User)?;
    let parameters: FxHashSet<TermId> =
        terms.args(call).iter().copied().filter(|&a| terms.is_variable(a)).collect();
    if parameters.len() < terms.args(call).len()
        || earlier.contains_key(&symbol)
        || problem.recursive.contains_key(&symbol)
        || !FreeVariables::default().of(terms, body).iter().all(|free| parameters.contains(free))
        || bound_variables(terms, body).iter().any(|bound| parameters.contains(bound))
    {
        return None;
    }
    let (mut open, mut seen) = (vec![body], FxHashSet::default());
    while let Some(term) = open.pop() {
        for head in terms
            .subterms([term])
            .into_iter()
            .filter_map(|t| terms.head(t))
            .filter(|&h| seen.insert(h))
        {
            open.extend(
                earlier.get(&head).map(|d| d.body).or(problem.recursive.get(&head).copied()),
            );
        }
    }
    (!seen.contains(&symbol)).then_some(symbol)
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
