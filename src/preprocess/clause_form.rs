//! The pipeline for the finders: from a problem without theories to clauses over inferred sorts.
//!
//! Every pass keeps, for each choice of sizes of the user's sorts, whether a model exists.
//! Uncurrying changes sizes, so it is no such pass, and comes before them in a search of its own.

use std::ops::RangeInclusive;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::assertions::Assertions;
use super::bounds::Domain;
use super::formula::clausify::{Clausifier, Distribution};
use super::formula::nnf::Expansion;
use super::formula::skolem::SkolemArguments;
use super::formula::{definitions, fool, miniscope, naming, nnf, skolem};
use super::reconstruct::{Reconstruction, Step, TruthSort};
use super::simplify::clause_of;
use super::{blocked, bounds, cliques, ground_terms, monotonicity, sorts, uncurry, units};
use crate::answer::model::Model;
use crate::logic::{
    ClauseSet, FormulaId, Literal, Op, Problem, Signature, SortId, SymbolId, Terms,
};
use crate::sat::cdcl::trace::Trace;
use crate::search::SizeLowerBound;
use crate::stop::{Stop, Stopped};

pub type Domains = IndexVec<SortId, Domain>;

/// The clauses that the finders share.
pub struct Prepared {
    pub set: ClauseSet,
    pub domains: Domains,
    /// Whether the problem is worth searching [`Uncurried`](super::Uncurried) as well.
    pub is_curried: bool,
    /// The sizes that the user allows in each of their sorts.
    pub sizes: RangeInclusive<u32>,
    /// From before sort inference. The steps of the reconstruction are stated in these.
    declared_signature: Signature,
    declared_terms: Terms,
    reconstruction: Reconstruction,
}

/// The result of the passes over formulas.
struct Clausified {
    set: ClauseSet,
    truth: Option<TruthSort>,
    reconstruction: Reconstruction,
}

fn assertions_of<'a>(problem: &Problem, stop: &'a Stop) -> Assertions<'a> {
    let all: Vec<FormulaId> = problem.formulas.indices().collect();
    let mut assertions = Assertions::new(problem, &all, &[], Trace::new(false), stop);
    assertions.patterns.clear();
    assertions
}

fn clausify(mut assertions: Assertions) -> Result<Clausified, Stopped> {
    let truth = fool::eliminate(&mut assertions)?;
    nnf::convert(&mut assertions, Expansion::All)?;
    miniscope::miniscope(&mut assertions)?;
    naming::name_blocks(&mut assertions)?;
    skolem::skolemize(&mut assertions, SkolemArguments::Fewest)?;
    naming::name_blocks(&mut assertions)?;
    assertions.check_invariants();

    let mut clausifier = Clausifier::new(Distribution::Full);
    let mut clauses = Vec::new();
    let mut seen = FxHashSet::default();
    assertions.consume(|assertions, assertion| {
        for disjunction in clausifier.disjunctions(assertions, assertion.formula)? {
            let clause = clause_of(&mut assertions.terms, &disjunction.literals);
            clauses.extend(clause.filter(|clause| seen.insert(clause.clone())));
        }
        Ok(())
    })?;
    let Assertions { signature, terms, reconstruction, .. } = assertions;
    Ok(Clausified { set: ClauseSet { signature, terms, clauses }, truth, reconstruction })
}

/// Clauses whose models, once the new symbols are forgotten, are exactly those of `problem`. If truth
/// values occur as terms they get a sort, and the constants for false and true are returned too.
pub fn plain_clauses(
    problem: &Problem,
    stop: &Stop,
) -> Result<(ClauseSet, Option<[SymbolId; 2]>), Stopped> {
    let Clausified { set, truth, .. } = clausify(assertions_of(problem, stop))?;
    Ok((set, truth.map(|truth| truth.constants)))
}

/// Prepares a search for models in which each of the user's sorts has one of these `sizes`.
pub fn prepare(
    problem: &Problem,
    sizes: RangeInclusive<u32>,
    stop: &Stop,
) -> Result<Prepared, Stopped> {
    let mut assertions = assertions_of(problem, stop);
    definitions::eliminate_unused(&mut assertions)?;
    let Clausified { mut set, mut reconstruction, .. } = clausify(assertions)?;
    units::propagate(&mut set, stop)?;
    reconstruction.push(Step::Redefine(blocked::eliminate(&mut set, stop)?));

    let (split, domains) = split_sorts(problem, &set, *sizes.start(), stop)?;
    Ok(Prepared {
        set: split,
        domains,
        is_curried: uncurry::is_curried(problem),
        sizes,
        declared_signature: set.signature,
        declared_terms: set.terms,
        reconstruction,
    })
}

/// The clauses of the whole problem over inferred sorts, with nothing eliminated.
pub fn inferred_sorts(problem: &Problem, stop: &Stop) -> Result<(ClauseSet, Domains), Stopped> {
    let (set, _) = plain_clauses(problem, stop)?;
    split_sorts(problem, &set, 1, stop)
}

fn split_sorts(
    problem: &Problem,
    set: &ClauseSet,
    min_size: u32,
    stop: &Stop,
) -> Result<(ClauseSet, Domains), Stopped> {
    let (mut split, parents) = sorts::split(set, stop)?;
    let paddings = monotonicity::analyse(&split, stop)?;
    let user_sorts = problem.signature.sorts.len();
    let mut domains = bounds::domains(&split, &parents, paddings, user_sorts, min_size);
    ground_terms::name(&mut split, stop)?;
    cliques::find(problem, &split, &mut domains);
    Ok((split, domains))
}

impl Prepared {
    /// Whether finitely many sizes decide the problem, as they do in EPR.
    pub fn is_bounded(&self) -> bool {
        self.domains.iter().all(|domain| domain.bound.is_some())
    }

    /// Whether sizes are unbounded, and some clause equates terms with variables, as in algebra.
    pub fn has_law(&self) -> bool {
        let terms = &self.set.terms;
        let is_law = |literal: &Literal| {
            literal.positive
                && terms.op(literal.atom) == Op::Equal
                && !terms.is_ground(literal.atom)
        };
        !self.is_bounded() && self.set.clauses.iter().flat_map(|it| &it.literals).any(is_law)
    }

    /// Whether all inferred sorts were split from the problem's only one. The first sort of each
    /// signature is that of the truth values.
    pub fn has_one_sort(&self) -> bool {
        self.reconstruction.input_sorts == 2
            && self.domains.iter().skip(1).all(|domain| domain.is_users)
    }

    /// Whether some sort has separable constants that are not known to differ anyway.
    pub fn is_separable(&self) -> bool {
        self.domains.iter().any(|domain| domain.separable.len() > domain.clique.len().max(1))
    }

    /// The least size that the user allows and no search has refuted, if all sorts have one size.
    pub fn least_open_size(&self, lower_bound: &SizeLowerBound) -> u32 {
        lower_bound.get().max(*self.sizes.start())
    }

    /// Whether each sort that cannot be padded is as large as all its siblings, and as the user demands.
    pub fn can_restore(&self, found: &Model) -> bool {
        self.domains.iter().zip(&found.sizes).all(|(domain, &size)| {
            let least = if domain.is_users { *self.sizes.start() } else { 1 };
            let needed = found.sizes[domain.leader].max(least);
            size == needed || domain.is_monotone() && size < needed
        })
    }

    /// Makes a model of the problem from a model of its clauses that [`Prepared::can_restore`].
    pub fn restore(&self, found: &Model, stop: &Stop) -> Result<Model, Stopped> {
        let signature = &self.declared_signature;
        let mut model = Model::trivial(signature);
        // A sort that no clause mentions has no domain, and may have any size.
        for sort in (1..self.reconstruction.input_sorts).map(SortId::new) {
            model.sizes[sort] = *self.sizes.start();
        }
        for (domain, &size) in self.domains.iter().zip(&found.sizes) {
            model.sizes[domain.parent] = model.sizes[domain.parent].max(size);
        }
        for (symbol, declared) in signature.symbols.iter_enumerated() {
            let sizes = model.sizes_of(&declared.arguments);
            let padding = |sort: SortId| self.domains[sort].padding.as_ref();
            model.tables[symbol] =
                monotonicity::pad(&self.set.signature, padding, found, symbol, &sizes);
        }
        self.reconstruction.apply(model, signature, &self.declared_terms, stop)
    }
}
