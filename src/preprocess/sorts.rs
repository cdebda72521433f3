//! Sort inference: the finest sorts under which the formulas are still well typed.
//!
//! The arguments and the result of each symbol, and the variables of each formula, are positions.
//! Two positions have one inferred sort if a term or an equation connects them. Terms of different
//! inferred sorts are never compared, so a model may give each its own domain. It comes back once
//! the domains within each declared sort are padded to one size, which only monotone sorts allow.

use index_vec::{IndexVec, define_index_type, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::logic::{
    Clause, ClauseSet, Literal, Op, Signature, SortId, SortKind, SymbolId, TermId, Terms,
};
use crate::stop::{Stop, Stopped};

define_index_type! {
    /// An inferred sort. The first ones are the declared sorts, for those that are not split.
    pub struct DomainId = u32;
}

impl DomainId {
    pub fn whole(sort: SortId) -> DomainId {
        DomainId::new(sort.index())
    }
}

/// Formulas without quantifiers that share variables, which are numbered from 0.
pub struct Scope {
    pub variables: Vec<SortId>,
    /// All subterms of the formulas, each after its arguments.
    pub subterms: Vec<TermId>,
}

#[derive(Clone)]
pub struct InferredSorts {
    /// The declared sort of each inferred one.
    pub sorts: IndexVec<DomainId, SortId>,
    /// For each symbol, the inferred sort of its result and then those of its arguments.
    symbols: IndexVec<SymbolId, Vec<DomainId>>,
    /// For each scope, those of its variables.
    pub variables: Vec<Vec<DomainId>>,
    is_interpreted: IndexVec<SortId, bool>,
}

/// The positions, linked as the formulas demand. Each declared sort has one too, at its own index.
struct Positions {
    declared: Vec<SortId>,
    linked: UnionFind<usize>,
    /// Where the positions of each symbol start, and those of the variables of each scope.
    of_symbols: IndexVec<SymbolId, usize>,
    of_scopes: Vec<usize>,
    is_used: IndexVec<SymbolId, bool>,
    is_whole: IndexVec<SortId, bool>,
}

impl Positions {
    fn new(signature: &Signature, scopes: &[Scope], is_whole: IndexVec<SortId, bool>) -> Positions {
        let mut declared: Vec<SortId> = signature.sorts.indices().collect();
        let mut of_symbols = IndexVec::new();
        for symbol in &signature.symbols {
            of_symbols.push(declared.len());
            declared.push(symbol.result);
            declared.extend_from_slice(&symbol.arguments);
        }
        let mut of_scopes = Vec::new();
        for scope in scopes {
            of_scopes.push(declared.len());
            declared.extend_from_slice(&scope.variables);
        }
        let linked = UnionFind::new(declared.len());
        let is_used = index_vec![false; signature.symbols.len()];
        Positions { declared, linked, of_symbols, of_scopes, is_used, is_whole }
    }

    /// Links the positions that the terms of a scope connect. `of_terms` is room for their own.
    fn link(
        &mut self,
        terms: &Terms,
        index: usize,
        scope: &Scope,
        of_terms: &mut IndexVec<TermId, usize>,
    ) {
        for &term in &scope.subterms {
            let args = terms.args(term);
            of_terms[term] = match terms.op(term) {
                Op::Var(number) => self.of_scopes[index] + number as usize,
                Op::App(symbol) => {
                    self.is_used[symbol] = true;
                    let result = self.of_symbols[symbol];
                    for (position, &arg) in (result + 1..).zip(args) {
                        self.linked.union(position, of_terms[arg]);
                    }
                    result
                }
                Op::Ite => {
                    self.linked.union(of_terms[args[1]], of_terms[args[2]]);
                    of_terms[args[1]]
                }
                Op::Equal | Op::Distinct => {
                    for &arg in args {
                        self.linked.union(of_terms[args[0]], of_terms[arg]);
                    }
                    SortId::BOOL.index()
                }
                _ => {
                    // An interpreted operator may look at the whole of each sort that it touches.
                    for &touched in args.iter().chain([&term]) {
                        self.is_whole[terms.sort(touched)] = true;
                    }
                    terms.sort(term).index()
                }
            };
        }
    }

    /// The positions of unused symbols would each get a sort. One for each declared sort is enough.
    fn link_unused(&mut self, signature: &Signature) {
        for (id, symbol) in signature.symbols.iter_enumerated() {
            if !self.is_used[id] {
                for position in (self.of_symbols[id]..).take(1 + symbol.arity()) {
                    self.linked.union(position, self.declared[position].index());
                }
            }
        }
    }
}

impl InferredSorts {
    /// Splits the uninterpreted sorts for which `may_split` holds.
    pub fn infer(
        signature: &Signature,
        terms: &Terms,
        scopes: &[Scope],
        may_split: impl Fn(SortId) -> bool,
        stop: &Stop,
    ) -> Result<InferredSorts, Stopped> {
        let mut is_whole = IndexVec::new();
        let mut is_interpreted = IndexVec::new();
        for sort in signature.sorts.indices() {
            let kind = signature.kind(sort);
            is_whole.push(*kind != SortKind::Uninterpreted || !may_split(sort));
            is_interpreted.push(!matches!(kind, SortKind::Bool | SortKind::Uninterpreted));
        }
        let mut positions = Positions::new(signature, scopes, is_whole);
        let mut of_terms = index_vec![0; terms.count()];
        for (index, scope) in scopes.iter().enumerate() {
            stop.check()?;
            positions.link(terms, index, scope, &mut of_terms);
        }
        positions.link_unused(signature);

        let mut sorts: IndexVec<DomainId, SortId> = signature.sorts.indices().collect();
        let mut of_root = FxHashMap::default();
        let mut domains = Vec::with_capacity(positions.declared.len());
        for (position, &sort) in positions.declared.iter().enumerate() {
            let is_whole = positions.is_whole[sort] || position < signature.sorts.len();
            let root = positions.linked.find_mut(position);
            domains.push(if is_whole {
                of_root.insert(root, DomainId::whole(sort));
                DomainId::whole(sort)
            } else {
                *of_root.entry(root).or_insert_with(|| sorts.push(sort))
            });
        }
        let symbols = signature.symbols.iter().zip(&positions.of_symbols);
        let variables = scopes.iter().zip(&positions.of_scopes);
        Ok(InferredSorts {
            sorts,
            symbols: symbols.map(|(it, &first)| domains[first..][..=it.arity()].to_vec()).collect(),
            variables: variables
                .map(|(scope, &first)| domains[first..][..scope.variables.len()].to_vec())
                .collect(),
            is_interpreted,
        })
    }

    /// Declares a constant that was added to the signature after all symbols known here.
    pub fn add_constant(&mut self, domain: DomainId) {
        self.symbols.push(vec![domain]);
    }

    /// Whether a model may have no other elements in `domain` than the classes of its terms.
    pub fn is_enumerable(&self, domain: DomainId) -> bool {
        !self.is_interpreted[self.sorts[domain]]
    }

    /// The symbols that theories introduce later are constants.
    pub fn arguments(&self, symbol: SymbolId) -> &[DomainId] {
        self.symbols.get(symbol).map_or(&[], |domains| &domains[1..])
    }

    /// The inferred sort of a ground term.
    pub fn of(&self, terms: &Terms, mut term: TermId) -> DomainId {
        while terms.op(term) == Op::Ite && terms.sort(term) != SortId::BOOL {
            term = terms.args(term)[1];
        }
        match terms.head(term).and_then(|symbol| self.symbols.get(symbol)) {
            Some(domains) => domains[0],
            None => DomainId::whole(terms.sort(term)),
        }
    }
}

/// The clauses with their inferred sorts in place of the declared ones, and the declared sort of
/// each. Symbols keep their ids.
pub fn split(
    set: &ClauseSet,
    stop: &Stop,
) -> Result<(ClauseSet, IndexVec<SortId, SortId>), Stopped> {
    let ClauseSet { signature, terms, clauses } = set;
    let scope = |clause: &Clause| Scope {
        variables: clause.variables.clone(),
        subterms: terms.subterms(clause.atoms()),
    };
    let scopes: Vec<Scope> = clauses.iter().map(scope).collect();
    let inferred = InferredSorts::infer(signature, terms, &scopes, |_| true, stop)?;

    // Only the inferred sorts that some position has become sorts of the new signature.
    let mut split = ClauseSet::default();
    let mut parents = index_vec![SortId::BOOL];
    let mut sort_of = FxHashMap::from_iter([(DomainId::whole(SortId::BOOL), SortId::BOOL)]);
    for &domain in inferred.symbols.iter().chain(&inferred.variables).flatten() {
        sort_of.entry(domain).or_insert_with(|| {
            let parent = inferred.sorts[domain];
            split.signature.sorts.push(format!("{}#{}", signature.sorts[parent], parents.len()));
            parents.push(parent)
        });
    }
    let sorts_of = |domains: &[DomainId]| domains.iter().map(|domain| sort_of[domain]).collect();
    split.signature.symbols = signature.symbols.clone();
    for (symbol, domains) in split.signature.symbols.iter_mut().zip(&inferred.symbols) {
        symbol.result = sort_of[&domains[0]];
        symbol.arguments = sorts_of(&domains[1..]);
    }

    let mut images: IndexVec<TermId, TermId> = index_vec![TermId::TRUE; terms.count()];
    for (index, clause) in clauses.iter().enumerate() {
        let variables: Vec<SortId> = sorts_of(&inferred.variables[index]);
        for &term in &scopes[index].subterms {
            let sort = match terms.op(term) {
                Op::Var(number) => variables[number as usize],
                Op::App(symbol) => split.signature.symbols[symbol].result,
                _ => SortId::BOOL,
            };
            let mut args = terms.owned_args(term);
            for arg in &mut args {
                *arg = images[*arg];
            }
            images[term] = split.terms.make(terms.op(term), &args, sort);
        }
        let retyped = |literal: &Literal| Literal { atom: images[literal.atom], ..*literal };
        let literals = clause.literals.iter().map(retyped).collect();
        split.clauses.push(Clause { literals, variables });
    }
    Ok((split, parents))
}
