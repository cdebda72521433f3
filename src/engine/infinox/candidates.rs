//! The functions and relations that may force infinity: the problem's symbols and its terms, each in
//! every choice of its variables.
//!
//! The variable of a function is `X0`, and those of a relation are `X0` and `X1`. The others are
//! parameters, numbered from [`FIRST_PARAMETER`] on.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{Op, Problem, SortId, TermId, Terms};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// A principle binds the variables below this one.
pub const FIRST_PARAMETER: u32 = 3;

/// A term with more variables gives too many candidates, and none that a prover can use.
const MOST_VARIABLES: usize = 5;

/// Nor does a term with more subterms than this.
const MOST_SUBTERMS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InfinityCandidate {
    /// The value of a function, or the formula of a relation.
    pub body: TermId,
    pub is_relation: bool,
    pub sort: SortId,
    /// An atom in `X0`. Only the elements that satisfy it count.
    pub subset: Option<TermId>,
}

/// The simplest come first.
pub fn candidates(problem: &mut Problem, stop: &Stop) -> Result<Vec<InfinityCandidate>, Stopped> {
    let sources = sources(problem);
    let terms = &mut problem.terms;
    let most = tunables().infinox_breadth << tunables().infinox_rounds;
    let mut whole = IndexSet::<InfinityCandidate, FxBuildHasher>::default();
    let mut subsets = Vec::new();
    for source in sources {
        stop.check()?;
        let mut variables = terms.subterms([source]);
        variables.retain(|&term| terms.is_variable(term));
        if variables.len() > MOST_VARIABLES || whole.len() >= most {
            continue;
        }
        if terms.sort(source) != SortId::BOOL {
            whole.extend(functions(terms, source, &variables));
        } else if let [only] = variables[..] {
            subsets.push((terms.sort(only), renamed(terms, source, &[only], &variables)));
        } else {
            whole.extend(relations(terms, source, &variables));
        }
    }

    // The pairs of a candidate and a subset, by the sum of their positions.
    let mut confined = IndexSet::<InfinityCandidate, FxBuildHasher>::default();
    for sum in 0..whole.len() + subsets.len().min(most) {
        for (position, &(sort, subset)) in subsets.iter().enumerate().take(sum + 1) {
            let candidate = whole.get_index(sum - position).filter(|it| it.sort == sort);
            confined.extend(candidate.map(|&it| InfinityCandidate { subset: Some(subset), ..it }));
        }
        if confined.len() >= most {
            break;
        }
    }
    // The two kinds take turns.
    let batch = tunables().infinox_batch;
    let (whole, confined) = (Vec::from_iter(whole), Vec::from_iter(confined));
    let (mut first, mut second) = (whole.chunks(batch), confined.chunks(batch));
    let mut all = Vec::new();
    while all.len() < whole.len() + confined.len() {
        all.extend(first.next().into_iter().chain(second.next()).flatten());
    }
    Ok(all)
}

/// Each symbol applied to variables, and then the small open terms and atoms by size.
fn sources(problem: &mut Problem) -> Vec<TermId> {
    let Problem { signature, terms, formulas, .. } = problem;
    let mut sizes = FxHashMap::default();
    let mut occurring = Vec::new();
    for term in terms.subterms(formulas.iter().map(|formula| formula.body)) {
        let is_plain = |arg: &TermId| terms.sort(*arg) != SortId::BOOL && sizes.contains_key(arg);
        let args = terms.args(term);
        if matches!(terms.op(term), Op::Var(_) | Op::App(_) | Op::Equal)
            && args.iter().all(is_plain)
        {
            let size = 1 + args.iter().map(|arg| sizes[arg]).sum::<usize>();
            if size <= MOST_SUBTERMS {
                sizes.insert(term, size);
                occurring.push(term);
            }
        }
    }
    let is_trivial = |term| {
        terms.head(term).is_none() && terms.args(term).iter().all(|&arg| terms.is_variable(arg))
    };
    occurring.retain(|&term| !terms.is_ground(term) && !is_trivial(term));
    occurring.sort_by_key(|term| sizes[term]);

    let mut sources = Vec::new();
    for (id, symbol) in signature.symbols.iter_enumerated() {
        if (1..=MOST_VARIABLES).contains(&symbol.arity())
            && !symbol.arguments.contains(&SortId::BOOL)
        {
            let numbered = (0..).zip(&symbol.arguments);
            let variables: Vec<TermId> =
                numbered.map(|(n, &sort)| terms.variable(n, sort)).collect();
            sources.push(terms.make(Op::App(id), &variables, symbol.result));
        }
    }
    // A function of one argument and a relation of two have no parameters.
    sources.sort_by_key(|&it| terms.args(it).len() - usize::from(terms.sort(it) == SortId::BOOL));
    sources.extend(occurring);
    sources
}

/// `source` with `chosen` as `X0`, `X1`, and the rest of its `variables` as parameters.
fn renamed(terms: &mut Terms, source: TermId, chosen: &[TermId], variables: &[TermId]) -> TermId {
    let parameters = (FIRST_PARAMETER..).zip(variables.iter().filter(|it| !chosen.contains(it)));
    let mut images = FxHashMap::default();
    for (number, &variable) in (0..).zip(chosen).chain(parameters) {
        images.insert(variable, terms.variable(number, terms.sort(variable)));
    }
    terms.replace(source, &mut images)
}

fn functions(terms: &mut Terms, source: TermId, variables: &[TermId]) -> Vec<InfinityCandidate> {
    let sort = terms.sort(source);
    let mut found = Vec::new();
    for &variable in variables {
        if terms.sort(variable) == sort {
            let body = renamed(terms, source, &[variable], variables);
            found.push(InfinityCandidate { body, is_relation: false, sort, subset: None });
        }
    }
    found
}

/// The atom in both directions; its strict part, in case it is a preorder; and its negation.
fn relations(terms: &mut Terms, source: TermId, variables: &[TermId]) -> Vec<InfinityCandidate> {
    let mut forms = [Vec::new(), Vec::new(), Vec::new()];
    for &one in variables {
        for &other in variables {
            let sort = terms.sort(one);
            if one != other && sort == terms.sort(other) {
                let atom = renamed(terms, source, &[one, other], variables);
                let converse = renamed(terms, source, &[other, one], variables);
                let denial = terms.not(converse);
                let bodies = [atom, terms.and(&[atom, denial]), denial];
                for (form, body) in forms.iter_mut().zip(bodies) {
                    form.push(InfinityCandidate { body, is_relation: true, sort, subset: None });
                }
            }
        }
    }
    forms.concat()
}
