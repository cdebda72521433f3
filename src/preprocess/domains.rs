//! Inferred sorts, here called domains: the parts of a sort whose terms never meet.
//!
//! Two positions share a domain if a term or an equation connects them. Terms of different domains
//! need not be compared, nor substituted for each other's variables, and a model gives each domain
//! its own elements. The smaller ones are then padded with copies of an element. That keeps every
//! formula true unless it can equate a bare variable to something, so such a sort is left whole.

use index_vec::{IndexVec, define_index_type};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::normal::NormalForm;
use crate::logic::rewrite::atom_of;
use crate::logic::{Op, SortId, SortKind, SymbolId, TermId, Terms};

define_index_type! {
    /// The first domains are the sorts themselves, for what is not split.
    pub struct DomainId = u32;
}

impl DomainId {
    pub fn whole(sort: SortId) -> DomainId {
        DomainId::new(sort.index())
    }
}

pub struct Domains {
    pub sorts: IndexVec<DomainId, SortId>,
    /// For each symbol, the domains of its arguments and then that of its result.
    symbols: IndexVec<SymbolId, Vec<DomainId>>,
    /// For each universal, the domains of its variables.
    pub variables: Vec<Vec<DomainId>>,
    is_enumerable: IndexVec<SortId, bool>,
}

/// Positions, linked as the formulas demand. Each sort has one too, which stands for all of it.
struct Inference<'a> {
    terms: &'a Terms,
    linked: UnionFind<usize>,
    first_position: IndexVec<SymbolId, usize>,
    is_whole: IndexVec<SortId, bool>,
}

impl Inference<'_> {
    /// Links the positions in `formulas`. The variables have those from `first_variable` on.
    fn link(&mut self, formulas: impl Iterator<Item = TermId>, first_variable: usize) {
        let terms = self.terms;
        let mut positions: FxHashMap<TermId, usize> = FxHashMap::default();
        for term in terms.subterms(formulas) {
            let args = terms.args(term);
            let position = match terms.op(term) {
                Op::Var(number) => first_variable + number as usize,
                Op::App(symbol) => {
                    let first = self.first_position[symbol];
                    for (position, arg) in (first..).zip(args) {
                        self.linked.union(position, positions[arg]);
                    }
                    first + args.len()
                }
                Op::Ite => {
                    self.linked.union(positions[&args[1]], positions[&args[2]]);
                    positions[&args[1]]
                }
                Op::Equal | Op::Distinct => {
                    for arg in args {
                        self.linked.union(positions[&args[0]], positions[arg]);
                    }
                    SortId::BOOL.index()
                }
                _ => {
                    args.iter().chain([&term]).for_each(|&t| self.is_whole[terms.sort(t)] = true);
                    terms.sort(term).index()
                }
            };
            positions.insert(term, position);
        }
    }

    /// Keeps whole the sorts of the variables that `literals` may equate to something.
    fn find_bare_variables(&mut self, literals: &[TermId]) {
        let terms = self.terms;
        let inside = |literal: &TermId| match atom_of(terms, *literal) {
            (atom, false) if terms.op(atom) == Op::Equal => terms.owned_args(atom),
            _ => [*literal].into_iter().collect(),
        };
        for term in terms.subterms(literals.iter().flat_map(inside)) {
            if matches!(terms.op(term), Op::Equal | Op::Ite) {
                for &arg in terms.args(term).iter().filter(|&&arg| terms.is_variable(arg)) {
                    self.is_whole[terms.sort(arg)] = true;
                }
            }
        }
    }
}

impl Domains {
    pub fn infer(normal: &NormalForm, may_split: bool) -> Domains {
        let NormalForm { signature, terms, ground, universals, .. } = normal;
        let mut sort_at: Vec<SortId> = signature.sorts.indices().collect();
        let mut allot = |sorts: &mut dyn Iterator<Item = SortId>| {
            let first = sort_at.len();
            sort_at.extend(sorts);
            first..sort_at.len()
        };
        let of_symbols: IndexVec<SymbolId, _> = (signature.symbols.iter())
            .map(|symbol| allot(&mut symbol.arguments.iter().copied().chain([symbol.result])))
            .collect();
        let of_variables: Vec<_> = (universals.iter())
            .map(|universal| allot(&mut universal.variables.iter().map(|&v| terms.sort(v))))
            .collect();
        let kinds: Vec<&SortKind> =
            signature.sorts.indices().map(|sort| signature.kind(sort)).collect();
        // Padding a sort would add values to the arrays and datatypes over it.
        let may_split = may_split
            && !kinds
                .iter()
                .any(|kind| matches!(kind, SortKind::Array { .. } | SortKind::Datatype(_)));
        let mut inference = Inference {
            terms,
            linked: UnionFind::new(sort_at.len()),
            first_position: of_symbols.iter().map(|positions| positions.start).collect(),
            is_whole: kinds
                .iter()
                .map(|&kind| *kind != SortKind::Uninterpreted || !may_split)
                .collect(),
        };
        inference.link(ground.iter().map(|&(formula, _)| formula), 0);
        for (universal, positions) in universals.iter().zip(&of_variables) {
            inference.link(universal.literals.iter().copied(), positions.start);
            inference.find_bare_variables(&universal.literals);
        }
        let mut sorts: IndexVec<DomainId, SortId> = signature.sorts.indices().collect();
        let mut of_root = FxHashMap::default();
        let mut domain_at = |position: usize| match sort_at[position] {
            sort if inference.is_whole[sort] => DomainId::whole(sort),
            sort => {
                let root = inference.linked.find_mut(position);
                *of_root.entry(root).or_insert_with(|| sorts.push(sort))
            }
        };
        let symbols = of_symbols.into_iter().map(|p| p.map(&mut domain_at).collect()).collect();
        let variables = of_variables.into_iter().map(|p| p.map(&mut domain_at).collect()).collect();
        let is_enumerable = kinds
            .iter()
            .map(|kind| matches!(kind, SortKind::Bool | SortKind::Uninterpreted))
            .collect();
        Domains { sorts, symbols, variables, is_enumerable }
    }

    /// Declares a constant that was added to the signature after all symbols known here.
    pub fn add_constant(&mut self, domain: DomainId) {
        self.symbols.push(vec![domain]);
    }

    /// Whether a model may have no other elements in `domain` than the classes of its terms.
    pub fn is_enumerable(&self, domain: DomainId) -> bool {
        self.is_enumerable[self.sorts[domain]]
    }

    /// The symbols that theories introduce later are constants.
    pub fn arguments(&self, symbol: SymbolId) -> &[DomainId] {
        self.symbols.get(symbol).map_or(&[], |domains| &domains[..domains.len() - 1])
    }

    /// The domain of a ground term.
    pub fn of(&self, terms: &Terms, mut term: TermId) -> DomainId {
        while terms.op(term) == Op::Ite && terms.sort(term) != SortId::BOOL {
            term = terms.args(term)[1];
        }
        let known = terms.head(term).and_then(|symbol| self.symbols.get(symbol)?.last().copied());
        known.unwrap_or(DomainId::whole(terms.sort(term)))
    }
}
