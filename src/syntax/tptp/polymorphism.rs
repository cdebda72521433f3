//! Makes a monomorphic problem of a TF1 one, with the copies that matching chooses.
//!
//! The copies follow from the axioms, but may say less, so they can only refute.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::notation::{atom, plain_type};
use crate::logic::{
    Formula, FormulaId, Instance, Op, Problem, Signature, SortId, SymbolId, TermId, Wording,
    descend,
};
use crate::syntax::polymorphism::{Polymorphism, Substitution};

/// The problem without type variables.
pub fn finish(
    mut polymorphism: Polymorphism,
    mut problem: Problem,
    wording: Option<Wording>,
) -> Problem {
    if !polymorphism.has_variables() {
        problem.wording = wording.map(|wording| {
            let applied = problem.signature.instances.keys();
            let sorts = applied.map(|&sort| (sort, type_text(&problem.signature, sort)));
            Arc::new(Wording { sorts: sorts.collect(), ..wording })
        });
        return problem;
    }
    let copies = polymorphism.choose_copies(&mut problem);
    let Problem { language, has_doubtful_axiom, .. } = problem;
    let target = Problem {
        language,
        has_doubtful_axiom,
        is_weakened: !polymorphism.axioms.is_empty(),
        ..Problem::default()
    };
    let formulas = std::mem::take(&mut problem.formulas);
    let (sorts, symbols) =
        (FxHashMap::from_iter([(SortId::BOOL, SortId::BOOL)]), FxHashMap::default());
    let mut copier =
        InstanceCopier { polymorphism: &mut polymorphism, source: problem, target, sorts, symbols };
    copier.copy_declarations();
    for &(id, ref images) in &copies {
        let body = copier.term(formulas[id].body, images, &mut FxHashMap::default());
        copier.target.formulas.push(Formula { body, ..formulas[id].clone() });
    }
    let originals = copies.iter().map(|&(id, _)| id);
    copier.target.wording = wording.map(|it| Arc::new(copier.wording(it, originals)));
    copier.target
}

/// A sort as TPTP writes it, with the arguments of its constructor.
fn type_text(signature: &Signature, sort: SortId) -> String {
    match signature.instances.get(&sort) {
        Some((head, arguments)) => format!("{}({})", atom(head), type_list(signature, arguments)),
        None => plain_type(signature, sort),
    }
}

fn type_list(signature: &Signature, sorts: &[SortId]) -> String {
    let texts = sorts.iter().map(|&sort| descend(|| type_text(signature, sort)));
    texts.collect::<Vec<_>>().join(",")
}

/// Copies formulas into a problem that has only the sorts without type variables.
struct InstanceCopier<'a> {
    polymorphism: &'a mut Polymorphism,
    source: Problem,
    target: Problem,
    sorts: FxHashMap<SortId, SortId>,
    symbols: FxHashMap<SymbolId, SymbolId>,
}

impl InstanceCopier<'_> {
    /// The wording of the target, whose formulas are copies of `originals`.
    fn wording(&self, source: Wording, originals: impl Iterator<Item = FormulaId>) -> Wording {
        let signature = &self.source.signature;
        let mut target = Wording { declarations: source.declarations, ..Wording::default() };
        for (copy, original) in originals.enumerate() {
            if let Some(quotation) = source.formulas.get(&original) {
                target.formulas.insert(FormulaId::new(copy), quotation.clone());
            }
        }
        for (&sort, &copy) in &self.sorts {
            if signature.instances.contains_key(&sort) {
                target.sorts.insert(copy, type_text(signature, sort));
            }
        }
        for (original, &copy) in &self.symbols {
            let Some((scheme, types)) = self.polymorphism.uses.get(original) else { continue };
            let (name, _) = self.polymorphism.schemes.get_index(*scheme).expect("it is declared");
            let instance = Instance { symbol: atom(name), types: type_list(signature, types) };
            target.symbols.insert(copy, instance);
        }
        target
    }

    fn copy_declarations(&mut self) {
        let none = Substitution::new();
        for sort in self.source.signature.sorts.indices().collect::<Vec<_>>() {
            if !self.polymorphism.open.contains(&sort) {
                self.sort(sort, &none);
            }
        }
        for symbol in self.source.signature.symbols.indices().collect::<Vec<_>>() {
            if !self.polymorphism.uses.contains_key(&symbol) {
                self.symbol(symbol, &none);
            }
        }
    }

    fn sort(&mut self, sort: SortId, images: &Substitution) -> SortId {
        let (source, target) = (&mut self.source.signature, &mut self.target.signature);
        let sort = self.polymorphism.substitute(source, sort, images);
        *self.sorts.entry(sort).or_insert_with(|| match source.theory_sorts.get(&sort) {
            Some(kind) => target.theory_sort(kind.clone()),
            None => target.sorts.push(source.sorts[sort].clone()),
        })
    }

    fn symbol(&mut self, symbol: SymbolId, images: &Substitution) -> SymbolId {
        let source = &mut self.source.signature;
        let symbol = self.polymorphism.substitute_symbol(source, symbol, images);
        if let Some(&copy) = self.symbols.get(&symbol) {
            return copy;
        }
        let mut copy = source.symbols[symbol].clone();
        copy.arguments
            .iter_mut()
            .chain([&mut copy.result])
            .for_each(|sort| *sort = self.sort(*sort, images));
        let copy = self.target.signature.symbols.push(copy);
        self.symbols.insert(symbol, copy);
        copy
    }

    fn term(
        &mut self,
        term: TermId,
        images: &Substitution,
        copies: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        if let Some(&copy) = copies.get(&term) {
            return copy;
        }
        let (sort, mut args) =
            (self.sort(self.source.terms.sort(term), images), self.source.terms.owned_args(term));
        args.iter_mut().for_each(|arg| *arg = descend(|| self.term(*arg, images, copies)));
        let copy = match (self.source.terms.op(term), self.source.terms.number(term)) {
            (_, Some(number)) => self.target.terms.numeral(number.clone(), sort),
            (Op::App(symbol), _) => {
                let symbol = self.symbol(symbol, images);
                self.target.terms.make(Op::App(symbol), &args, sort)
            }
            (op, _) => self.target.terms.make(op, &args, sort),
        };
        if let Some(names) = self.source.bound_names.get(&term) {
            self.target.bound_names.insert(copy, names.clone());
        }
        copies.insert(term, copy);
        copy
    }
}
