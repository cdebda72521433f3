//! Gives one instance of an unflattened clause to the SAT solver.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::encoding::{Arg, Encoding};
use crate::logic::{Clause, Op, TermId, Terms, descend};
use crate::sat::Lit;

/// Adds `clause` with `bindings` in place of its variables.
pub fn add_instance(encoding: &mut Encoding, terms: &Terms, clause: &Clause, bindings: &[Arg]) {
    let mut lits = SmallVec::<[Lit; 8]>::new();
    for (&sort, &binding) in clause.variables.iter().zip(bindings) {
        if let Arg::Element(element) = binding {
            encoding.named[sort] = encoding.named[sort].max(element + 1);
            lits.push(!encoding.sizes.exists(sort, element));
        }
    }
    let mut instance = Instance { encoding, terms, bindings, known: FxHashMap::default() };
    lits.extend(clause.literals.iter().map(|l| instance.atom(l.atom).signed(l.positive)));
    encoding.solver.add(lits);
}

struct Instance<'a> {
    encoding: &'a mut Encoding,
    terms: &'a Terms,
    bindings: &'a [Arg],
    known: FxHashMap<TermId, Arg>,
}

impl Instance<'_> {
    fn atom(&mut self, atom: TermId) -> Lit {
        let args = self.arguments(atom);
        let Some(predicate) = self.terms.head(atom) else {
            return self.encoding.equation(args[0], args[1]);
        };
        let ground = self.encoding.mention(predicate, &args);
        self.encoding.grounds[ground].lits[0]
    }

    fn arguments(&mut self, term: TermId) -> SmallVec<[Arg; 8]> {
        self.terms.args(term).iter().map(|&arg| self.term(arg)).collect()
    }

    fn term(&mut self, term: TermId) -> Arg {
        let symbol = match self.terms.op(term) {
            Op::Var(number) => return self.bindings[number as usize],
            Op::App(symbol) => symbol,
            _ => unreachable!("clauses have first-order terms"),
        };
        if let Some(&element) = self.encoding.pins.get(&symbol) {
            return Arg::Element(element);
        }
        self.known.get(&term).copied().unwrap_or_else(|| {
            let args = descend(|| self.arguments(term));
            let ground = Arg::Term(self.encoding.mention(symbol, &args));
            self.known.insert(term, ground);
            ground
        })
    }
}
