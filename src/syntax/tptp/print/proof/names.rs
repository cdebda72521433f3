//! What a proof calls its sorts, symbols and variables, and how it declares them.
//!
//! Where the wording of the problem is known, the proof repeats the declarations that it needs, so
//! that its leaves mean what they meant there.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::answer::proof::Proof;
use crate::logic::{
    Language, Op, Problem, Signature, SortId, SymbolId, SymbolKind, TermId, Terms, TheoryOp,
    Wording,
};
use crate::syntax::tptp::notation::{apart, atom, plain_type, quote, words};
use crate::syntax::tptp::print::term::{Call, Vocabulary, declaration, is_foreign, type_formulas};

pub struct ProofNames<'a> {
    proof: &'a Proof,
    language: Language,
    wording: Option<&'a Wording>,
    symbols: IndexVec<SymbolId, String>,
}

impl<'a> ProofNames<'a> {
    /// The user's names stand, and those of new symbols keep clear of them.
    pub fn new(problem: &'a Problem, proof: &'a Proof) -> Self {
        let (signature, wording) = (&proof.signature, problem.wording.as_deref());
        let users = signature.symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Auxiliary);
        let mut taken: FxHashSet<String> =
            users.map(|symbol| &symbol.name).chain(&signature.sorts).cloned().collect();
        // The signature lacks the polymorphic symbols themselves, and the type constructors.
        let declarations = wording.iter().flat_map(|wording| &wording.declarations);
        taken.extend(declarations.map(|declaration| declared_name(declaration).to_owned()));
        let symbols = signature.symbols.iter().map(|symbol| match symbol.kind {
            SymbolKind::Auxiliary => atom(&apart(symbol.name.clone(), &taken)),
            SymbolKind::DistinctObject => quote(&symbol.name, '"'),
            _ => atom(&symbol.name),
        });
        ProofNames { proof, language: problem.language, wording, symbols: symbols.collect() }
    }

    /// The name of a symbol, without any type arguments.
    pub fn symbol(&self, symbol: SymbolId) -> &str {
        match self.wording.and_then(|wording| wording.symbols.get(&symbol)) {
            Some(instance) => &instance.symbol,
            None => &self.symbols[symbol],
        }
    }

    /// An operator that TPTP lacks becomes a symbol of its own at each of its types.
    fn foreign_symbol(&self, term: TermId) -> String {
        let Proof { signature, terms, .. } = self.proof;
        let name = match (terms.op(term), terms.number(term)) {
            (_, Some(bits)) => bits.to_string(),
            (Op::Theory(TheoryOp::Is(constructor)), _) => {
                format!("is {}", signature.symbols[constructor].name)
            }
            (Op::Theory(op), _) => format!("{op:?}"),
            _ => unreachable!("only the operators of theories are foreign"),
        };
        let parts = terms.args(term).iter().chain([&term]);
        let sorts: Vec<&str> = parts.map(|&t| signature.sorts[terms.sort(t)].as_str()).collect();
        atom(&format!("{name} of {}", sorts.join(" ")))
    }

    /// The `type` formulas for a derivation with these subterms, and these leaves as written.
    pub fn declarations(&self, subterms: &[TermId], leaves: &[&str]) -> String {
        let Proof { signature, terms, .. } = self.proof;
        let sorts: BTreeSet<SortId> = subterms.iter().map(|&term| terms.sort(term)).collect();
        let mut uses: Vec<String> = sorts.into_iter().map(|sort| self.sort(sort)).collect();
        let mut symbols = Vec::new();
        let mut seen = FxHashSet::default();
        for &term in subterms {
            let (name, call) = match terms.head(term) {
                Some(symbol) => (self.symbol(symbol).to_owned(), self.call(symbol)),
                None if is_foreign(signature, terms, term) => {
                    (self.foreign_symbol(term), self.foreign(term))
                }
                None => continue,
            };
            if seen.insert((call.before.clone(), terms.args(term).len())) {
                let sort = |&part: &TermId| self.sort(terms.sort(part));
                let arguments: Vec<String> = terms.args(term).iter().map(sort).collect();
                symbols.push(declaration(&name, &arguments, &sort(&term)));
                uses.push(call.before);
            }
        }
        let texts = uses.iter().map(String::as_str).chain(leaves.iter().copied());
        let mut needed: FxHashSet<&str> = texts.flat_map(words).collect();
        let quoted = self.quoted_declarations(&mut needed);

        let sorts = signature.sorts.indices().map(|sort| self.sort(sort));
        let sorts: BTreeSet<String> = sorts.filter(|sort| needed.contains(&**sort)).collect();
        let known: FxHashSet<&str> = quoted.iter().map(|text| declared_name(text)).collect();
        let ours = sorts.iter().map(|sort| format!("{sort}: $tType")).chain(symbols);
        // What TPTP defines needs no declaration, nor does a distinct object of the default type.
        let is_missing = |text: &String| {
            let is_defined =
                text.starts_with('$') || text.starts_with('"') && text.ends_with(": $i");
            !is_defined && !known.contains(declared_name(text))
        };
        let all = quoted.iter().map(|&text| text.to_owned()).chain(ours.filter(is_missing));
        type_formulas(&all.collect::<Vec<_>>())
    }

    /// The problem's declarations of the `needed` names, and of the types that those mention.
    fn quoted_declarations<'n>(&self, needed: &mut FxHashSet<&'n str>) -> Vec<&'a str>
    where
        'a: 'n,
    {
        let mut quoted = Vec::new();
        // A type is declared before it is used.
        for text in self.wording.iter().flat_map(|wording| wording.declarations.iter().rev()) {
            if needed.contains(declared_name(text)) {
                needed.extend(words(text));
                quoted.push(text.as_str());
            }
        }
        quoted.reverse();
        quoted
    }
}

fn declared_name(declaration: &str) -> &str {
    words(declaration).find(|&word| word != "(").unwrap_or_default()
}

impl Vocabulary for ProofNames<'_> {
    fn signature(&self) -> &Signature {
        &self.proof.signature
    }

    fn terms(&self) -> &Terms {
        &self.proof.terms
    }

    fn is_typed(&self) -> bool {
        self.language != Language::UntypedTptp
    }

    fn sort(&self, sort: SortId) -> String {
        let applied = self.wording.and_then(|wording| wording.sorts.get(&sort));
        applied.cloned().unwrap_or_else(|| plain_type(&self.proof.signature, sort))
    }

    /// Two variables may share their number, but then differ in sort.
    fn variable(&self, variable: TermId) -> String {
        format!("X{}", variable.index())
    }

    fn call(&self, symbol: SymbolId) -> Call {
        let (name, arity) = (self.symbol(symbol), self.proof.signature.symbols[symbol].arity());
        match self.wording.and_then(|wording| wording.symbols.get(&symbol)) {
            None => Call::new(name, arity),
            Some(instance) if arity == 0 => Call::new(&format!("{name}({})", instance.types), 0),
            Some(instance) => {
                Call { before: format!("{name}({},", instance.types), after: ")".into() }
            }
        }
    }

    fn foreign(&self, term: TermId) -> Call {
        Call::new(&self.foreign_symbol(term), self.proof.terms.args(term).len())
    }
}
