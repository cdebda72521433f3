//! Enters the steps that lead to each kept clause into the trace.
//!
//! For a core, the premises are enough. For a proof, each step states its clause, with the denials
//! of its assumptions as further literals. A component is then named by a defined proposition.

use rustc_hash::FxHashMap;

use super::clause::Lineage;
use super::term::TermCell;
use super::translate::TermTranslator;
use crate::answer::proof::{Proof, Rule};
use crate::logic::rewrite::closure;
use crate::logic::{Literal, Op, SortId, TermId};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::sat::cdcl::{Lit, Var};

struct Name {
    atom: TermId,
    definition: Origin,
}

pub struct Recorder {
    pub translator: TermTranslator,
    /// Empty unless the trace is detailed.
    names: FxHashMap<Var, Name>,
}

impl Recorder {
    pub fn new(translator: TermTranslator) -> Recorder {
        Recorder { translator, names: FxHashMap::default() }
    }

    pub fn derive(
        &mut self,
        trace: &mut Trace,
        cells: &[TermCell],
        lineage: &Lineage,
        rule: Rule,
        premises: &[Origin],
    ) -> Origin {
        let mut formula = TermId::TRUE;
        if trace.is_detailed() {
            let mut literals = self.translator.export(cells);
            for name in &lineage.assumptions {
                let atom = self.names[&name.var()].atom;
                literals.push(Literal { atom, positive: !name.is_positive() });
            }
            formula = closure(&mut self.translator.terms, &literals);
        }
        trace.formula(formula, rule, premises)
    }

    pub fn define_component(&mut self, trace: &mut Trace, name: Lit, component: &[TermCell]) {
        if !trace.is_detailed() {
            return;
        }
        let literals = self.translator.export(component);
        let TermTranslator { signature, terms, .. } = &mut self.translator;
        let symbol = signature.introduce("split", Vec::new(), SortId::BOOL);
        let atom = terms.make(Op::App(symbol), &[], SortId::BOOL);
        let meaning = closure(terms, &literals);
        let definition = trace.formula(terms.equal(atom, meaning), Rule::Define(symbol), &[]);
        self.names.insert(name.var(), Name { atom, definition });
    }

    pub fn definition(&self, name: Lit) -> Origin {
        self.names.get(&name.var()).map_or(Origin::VALID, |name| name.definition)
    }

    pub fn proof(&self, trace: &Trace, conclusion: Origin) -> Option<Proof> {
        let TermTranslator { signature, terms, .. } = &self.translator;
        trace.proof(conclusion, signature, terms, |terms, lit| {
            let atom = self.names.get(&lit.var())?.atom;
            Some(if lit.is_positive() { atom } else { terms.not(atom) })
        })
    }
}
