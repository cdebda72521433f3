//! Turns a problem without theories into clauses over inferred sorts, and a model of those back.
//!
//! Every pass keeps, for each choice of sizes of the user's sorts, whether a model exists. Each says
//! in its own file how a model comes back through it; [`Prepared::restore`] goes through them all.
//! Uncurrying changes sizes, so it is no such pass, and comes before them in a search of its own.

mod blocked;
mod bounds;
mod clausify;
mod cliques;
mod definitions;
pub mod domains;
mod flatten;
mod ground_terms;
mod monotonicity;
pub mod normal;
mod normalize;
mod redefine;
pub mod select;
mod simplify;
mod sorts;
mod split;
mod uncurry;
mod units;

use index_vec::IndexVec;

pub use self::flatten::{FlatAtom, FlatClause, Pins, Slot, flatten};
use self::monotonicity::Padding;
use self::normalize::TruthSort;
use self::redefine::Redefinition;
pub use self::split::{PieceId, Pieces};
pub use self::uncurry::Uncurried;
use crate::answer::model::Model;
use crate::logic::{ClauseSet, Op, Problem, Signature, SortId, SymbolId, TermId, Terms};
use crate::stop::{Stop, Stopped};

/// What is known about the size of an inferred sort.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The sort that this one was split from.
    pub parent: SortId,
    /// How a model can be given more elements of this sort, if it always can.
    padding: Option<Padding>,
    /// The sort whose size this one follows, up to its own bound. A sort that cannot be padded leads
    /// all its siblings; otherwise each leads itself.
    pub leader: SortId,
    /// If there is a model, there is one within the bounds of all sorts.
    pub bound: Option<u32>,
    /// Constants that differ in every model.
    pub clique: Vec<SymbolId>,
    /// If the sort has no positive equation, the constants that stand for no compound term. If there
    /// is a model, there is one in which these differ: it can be given copies of its elements.
    pub separable: Vec<SymbolId>,
    /// Whether the user's limits on sizes apply.
    pub is_users: bool,
}

impl Domain {
    pub fn is_monotone(&self) -> bool {
        self.padding.is_some()
    }
}

pub type Domains = IndexVec<SortId, Domain>;

pub struct Prepared {
    pub set: ClauseSet,
    pub domains: Domains,
    /// Whether the problem is worth searching [`Uncurried`] as well.
    pub is_curried: bool,
    min_size: u32,
    /// How many sorts and symbols the problem has.
    users: (usize, usize),
    /// The signature and terms from before sort inference, in which the eliminations are stated.
    unsplit: (Signature, Terms),
    eliminated_clauses: Vec<Redefinition>,
    truth: Option<TruthSort>,
    eliminated_definitions: Vec<Redefinition>,
}

/// What a model must make true, over the signature and terms of a set that has no clauses yet.
fn sentences(problem: &Problem) -> (ClauseSet, Vec<TermId>) {
    let (signature, terms) = (problem.signature.clone(), problem.terms.clone());
    let mut set = ClauseSet { signature, terms, clauses: Vec::new() };
    let mut sentences: Vec<TermId> = problem.assertions().map(|formula| formula.body).collect();
    if problem.has_conjecture() {
        let goals: Vec<TermId> = problem.conjectures().map(|formula| formula.body).collect();
        let goal = set.terms.and(&goals);
        sentences.push(set.terms.not(goal));
    }
    (set, sentences)
}

/// Clauses whose models, once the new symbols are forgotten, are exactly those of `problem`. If truth
/// values occur as terms they get a sort, and the constants for false and true are returned too.
pub fn plain_clauses(
    problem: &Problem,
    stop: &Stop,
) -> Result<(ClauseSet, Option<[SymbolId; 2]>), Stopped> {
    let (mut set, sentences) = sentences(problem);
    let (normal, truth) = normalize::normalize(&mut set, &sentences, stop)?;
    clausify::clausify(&mut set, normal, stop)?;
    Ok((set, truth.map(|truth| truth.constants)))
}

/// Prepares a search for models with at least `min_size` elements in each of the user's sorts.
pub fn prepare(problem: &Problem, min_size: u32, stop: &Stop) -> Result<Prepared, Stopped> {
    let (mut set, mut sentences) = sentences(problem);
    let eliminated_definitions = definitions::eliminate(&mut set.terms, &mut sentences, stop)?;
    let (normal, truth) = normalize::normalize(&mut set, &sentences, stop)?;
    clausify::clausify(&mut set, normal, stop)?;
    units::propagate(&mut set, stop)?;
    let eliminated_clauses = blocked::eliminate(&mut set, stop)?;

    let (split, domains) = split_sorts(problem, &set, min_size, stop)?;
    let unsplit = (set.signature, set.terms);
    Ok(Prepared {
        set: split,
        domains,
        is_curried: uncurry::is_curried(problem),
        min_size,
        users: (problem.signature.sorts.len(), problem.signature.symbols.len()),
        unsplit,
        eliminated_clauses,
        truth,
        eliminated_definitions,
    })
}

/// The clauses of the whole problem over inferred sorts, with nothing eliminated.
pub fn inferred_sorts(problem: &Problem, stop: &Stop) -> Result<(ClauseSet, Domains), Stopped> {
    split_sorts(problem, &plain_clauses(problem, stop)?.0, 1, stop)
}

fn split_sorts(
    problem: &Problem,
    set: &ClauseSet,
    min_size: u32,
    stop: &Stop,
) -> Result<(ClauseSet, Domains), Stopped> {
    let (mut split, parents) = sorts::infer(set, stop)?;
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
        let mut literals = self.set.clauses.iter().flat_map(|clause| &clause.literals);
        !self.is_bounded()
            && literals
                .any(|l| l.positive && terms.op(l.atom) == Op::Equal && !terms.is_ground(l.atom))
    }

    /// Whether all inferred sorts were split from the problem's only one.
    pub fn has_one_sort(&self) -> bool {
        self.users.0 == 2 && self.domains.iter().skip(1).all(|domain| domain.is_users)
    }

    /// Whether some sort has separable constants that are not known to differ anyway.
    pub fn is_separable(&self) -> bool {
        self.domains.iter().any(|domain| domain.separable.len() > domain.clique.len().max(1))
    }

    /// Whether each sort that cannot be padded is as large as all its siblings.
    pub fn can_restore(&self, found: &Model) -> bool {
        self.domains.iter().zip(&found.sizes).all(|(domain, &size)| {
            size == found.sizes[domain.leader]
                || domain.is_monotone() && size < found.sizes[domain.leader]
        })
    }

    /// Makes a model of the problem from a model of its clauses that [`Prepared::can_restore`].
    pub fn restore(&self, found: &Model, stop: &Stop) -> Result<Model, Stopped> {
        let (signature, terms) = &self.unsplit;
        let mut model = Model::trivial(signature);
        for (domain, &size) in self.domains.iter().zip(&found.sizes) {
            let least = if domain.is_users { self.min_size } else { 1 };
            model.sizes[domain.parent] = model.sizes[domain.parent].max(size).max(least);
        }
        for (symbol, table) in model.tables.iter_mut_enumerated() {
            let sizes: Vec<u32> =
                signature.symbols[symbol].arguments.iter().map(|&s| model.sizes[s]).collect();
            *table = monotonicity::pad(self, found, symbol, &sizes);
        }
        let (user_sorts, user_symbols) = self.users;
        redefine::undo(&self.eliminated_clauses, terms, &mut model, user_symbols, stop)?;
        if let Some(truth) = &self.truth {
            truth.restore(signature, &mut model);
        }
        redefine::undo(&self.eliminated_definitions, terms, &mut model, user_symbols, stop)?;
        model.sizes.truncate(user_sorts);
        model.tables.truncate(user_symbols);
        Ok(model)
    }
}
