//! The command `realize`: a client's own model of a theory that the script goes on to axiomatise.
//!
//! The axioms of arrays, sets or gcd help proofs, but have no model that a search could find. So the
//! script is read twice. Refutations come from the script as it stands. Models come from its
//! *realization*, in which the theory's sorts and functions have the client's definitions, and its
//! axioms, which the client knows to hold of those, are left out. A model of the realization is then
//! one of the script. A refutation of the realization proves nothing.
//!
//! Why3 renames what it sends, and gives the name in the source as a comment. So functions and
//! axioms are known by that comment. Where that leaves a doubt, the axioms stay: a theory counts only
//! if all of its functions were declared, and an assertion only if no other of that name could be meant.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use super::declarations::{Function, RealizedFunction, RealizedTheory, SortDefinition};
use super::overloading::Rank;
use super::sexp::Sexp;
use super::{Context, Read};
use crate::logic::{
    Formula, FormulaId, Op, Problem, Role, SortId, SortKind, Symbol, SymbolId, SymbolKind, TermId,
    TheoryOp, descend,
};

impl Context {
    pub(super) fn realize<'a>(
        &mut self,
        whole: &Sexp<'a>,
        attributes: &[Sexp<'a>],
    ) -> Read<'a, ()> {
        let mut theory = RealizedTheory::default();
        self.comment = None;
        for attribute in attributes.chunks(2) {
            let [keyword, value] = attribute else {
                return Err(whole.expected("a value after each keyword"));
            };
            match keyword.keyword()? {
                ":definitions" => {
                    for command in value.list("a list of commands")? {
                        self.realizing_definition(command)?;
                    }
                }
                ":sort" => theory.sort = Some(self.realizing_datatype(value)?),
                ":functions" => {
                    for pair in value.list("a list of pairs")? {
                        let (name, definition) = pair.binding("(name definition)")?;
                        let (source_name, definition) =
                            (name.into(), self.only_function(definition)?);
                        theory.functions.push(RealizedFunction {
                            source_name,
                            definition,
                            declared_as: None,
                        });
                    }
                }
                ":unused" => theory.unused = names(value)?,
                ":axioms" => theory.axioms = names(value)?,
                ":equivalence" => theory.equivalence = Some(self.only_function(value)?),
                ":normal-form" => theory.normal_form = Some(self.only_function(value)?),
                ":inversion-suffix" => theory.inversion_suffix = Some(value.symbol()?.into()),
                ":fields" => theory.fields = names(value)?,
                _ => return Err(keyword.expected("an attribute of `realize`")),
            }
        }
        self.realized.push(theory);
        Ok(())
    }

    fn realizing_definition<'a>(&mut self, command: &Sexp<'a>) -> Read<'a, ()> {
        if let Some([head, args @ ..]) = command.items()
            && (head.text.starts_with("define-") || head.text.starts_with("declare-"))
            && self.change(command, head.text, args)?
        {
            return Ok(());
        }
        Err(command.expected("a declaration or a definition"))
    }

    fn realizing_datatype<'a>(&self, name: &Sexp<'a>) -> Read<'a, String> {
        match self.sorts.get(name.symbol()?).map(|declaration| &declaration.definition) {
            Some(SortDefinition::Datatype(..)) => Ok(name.symbol()?.into()),
            _ => Err(name.expected("the name of a datatype")),
        }
    }

    fn only_function<'a>(&self, name: &Sexp<'a>) -> Read<'a, Function> {
        match self.functions.named(name.symbol()?) {
            [only @ (Function::Declared(_) | Function::Defined { .. })] => Ok(only.clone()),
            _ => Err(name.expected("the name of one defined function")),
        }
    }

    /// Whether this `declare-sort` declares what a theory has realized.
    pub(super) fn is_realized_sort(&self, name: &Sexp, arity: &Sexp) -> bool {
        let (Ok(name), Ok(arity)) = (name.symbol(), arity.small_numeral()) else { return false };
        self.realized.iter().any(|theory| theory.sort.as_deref() == Some(name))
            && self.sorts.get(name).is_some_and(|it| it.arity == arity as usize)
    }

    /// The definition for the function that is being declared, if a theory has one.
    ///
    /// It may be a namesake of the user's. That loses models but adds none, as its axioms stay.
    pub(super) fn realized_function(&mut self, name: &Sexp, rank: &Rank) -> Option<Function> {
        let comment = self.comment.clone()?;
        for theory in self.realized.iter_mut().filter(|theory| theory.unused.contains(&comment)) {
            theory.declared_unused.push(name.symbol().ok()?.into());
        }
        for theory in 0..self.realized.len() {
            for place in 0..self.realized[theory].functions.len() {
                let known = &self.realized[theory].functions[place];
                if known.source_name == comment
                    && let Some(function) = self.with_rank(name, known.definition.clone(), rank)
                {
                    let declared_as = &mut self.realized[theory].functions[place].declared_as;
                    declared_as.get_or_insert(name.symbol().ok()?.into());
                    return Some(function);
                }
            }
        }
        None
    }

    /// `function` with its sort parameters renamed so that it has `rank`.
    fn with_rank(&mut self, at: &Sexp, function: Function, rank: &Rank) -> Option<Function> {
        let own = self.rank(at, &function, &[], None)?;
        let [own, wanted] = [&own, rank].map(|Rank { arguments, result }| {
            let sorts = [&arguments[..], &[*result]].concat();
            self.polymorphism.variables_in(&self.problem.signature, sorts).len()
        });
        let renamed = self.rank(at, &function, &rank.arguments, Some(rank.result))?;
        let fits = own == wanted && renamed == *rank;
        self.specialize(function, &rank.arguments, Some(rank.result)).filter(|_| fits)
    }

    /// The theory of which `sort` is the datatype, or an instance of it.
    fn theory_of(&self, sort: SortId) -> Option<&RealizedTheory> {
        let signature = &self.problem.signature;
        let head = signature.instances.get(&sort).map_or(&signature.sorts[sort], |(head, _)| head);
        self.realized.iter().find(|theory| theory.sort.as_ref() == Some(head))
    }

    pub(super) fn equivalence_on(&self, sort: SortId) -> Option<Function> {
        self.theory_of(sort)?.equivalence.clone()
    }

    /// Whether `sort` is a datatype that the client does not know.
    pub fn is_realized(&self, sort: SortId) -> bool {
        self.theory_of(sort).is_some()
    }

    /// If `sort` is a record to the client, its name and what the script calls its fields.
    pub fn realized_record(&self, sort: SortId) -> Option<(&str, Vec<&str>)> {
        let theory = self.theory_of(sort).filter(|theory| !theory.fields.is_empty())?;
        let declared_as = |field: &String| {
            theory.functions.iter().find(|it| it.source_name == *field)?.declared_as.as_deref()
        };
        let fields: Vec<&str> = theory.fields.iter().map(declared_as).collect::<Option<_>>()?;
        let signature = &self.problem.signature;
        let &[constructor] = signature.constructors(sort) else { return None };
        let fits = signature.symbols[constructor].arity() == fields.len();
        fits.then_some((theory.sort.as_deref()?, fields))
    }

    /// Replaces the axioms of the realized theories by `true`, and returns what they were.
    pub(super) fn drop_realized_axioms(&mut self) -> Vec<(FormulaId, TermId)> {
        let Problem { formulas, terms, signature, .. } = &self.problem;
        let mut theories: Vec<_> = self.realized.iter().filter(|it| it.is_complete()).collect();
        let dropped = loop {
            let dropped = axioms_of(&theories, formulas);
            let kept = formulas.iter_enumerated().filter(|(id, _)| !dropped.contains(id));
            let subterms = terms.subterms(kept.map(|(_, formula)| formula.body));
            let heads = subterms.into_iter().filter_map(|term| terms.head(term));
            let used: BTreeSet<&String> = heads.map(|head| &signature.symbols[head].name).collect();
            let count = theories.len();
            theories
                .retain(|theory| theory.declared_unused.iter().all(|name| !used.contains(name)));
            if theories.len() == count {
                break dropped;
            }
        };
        let drop = |id: FormulaId| {
            (id, std::mem::replace(&mut self.problem.formulas[id].body, TermId::TRUE))
        };
        dropped.into_iter().map(drop).collect()
    }

    /// A model of representatives is one of the values that they stand for only if no formula can
    /// tell equivalent ones apart: by an equation, as an index, or as the argument of a free function.
    pub(super) fn note_formulas_that_tell_representatives_apart(&mut self) {
        let (signature, terms) = (&self.problem.signature, &self.problem.terms);
        let quotients: Vec<SortId> =
            signature.sorts.indices().filter(|&sort| self.equivalence_on(sort).is_some()).collect();
        if quotients.is_empty() {
            return;
        }
        let has_quotient = |sort: SortId| {
            quotients.iter().any(|it| *it == sort || signature.all_parts(sort).contains(it))
        };
        let tells_apart = |term: TermId| {
            let has_such_argument =
                || terms.args(term).iter().any(|&it| has_quotient(terms.sort(it)));
            let is_free = |symbol: SymbolId| {
                matches!(signature.symbols[symbol].kind, SymbolKind::User | SymbolKind::Auxiliary)
                    && !self.problem.recursive.contains_key(&symbol)
            };
            // On the other constructors, a selector is a free function.
            let is_partial_selector = |symbol: SymbolId| {
                let Symbol { kind, arguments, .. } = &signature.symbols[symbol];
                matches!(kind, SymbolKind::Selector(_))
                    && signature.constructors(arguments[0]).len() > 1
                    && !self.is_realized(arguments[0])
            };
            match (terms.op(term), signature.kind(terms.sort(term))) {
                (_, &SortKind::Array { index, .. }) if has_quotient(index) => true,
                (Op::Equal | Op::Distinct | Op::Theory(TheoryOp::AtMost(_)), _) => {
                    has_such_argument()
                }
                (Op::App(symbol), _) => {
                    (is_free(symbol) || is_partial_selector(symbol)) && has_such_argument()
                }
                _ => false,
            }
        };
        let mut culprits = Vec::new();
        for (id, formula) in self.problem.formulas.iter_enumerated() {
            let mut root = formula.body;
            if self.problem.recursive.values().any(|&equation| equation == root) {
                let equation =
                    if terms.op(root) == Op::Forall { terms.binder(root).1 } else { root };
                root = terms.args(equation)[1];
            }
            if terms.subterms([root]).into_iter().any(tells_apart) {
                culprits.push(id);
            }
        }
        self.problem.weakened_formulas.extend(culprits);
    }

    /// Asks that the constants, and the fields of those that are records, be in normal form.
    pub(super) fn assert_normal_forms(&mut self) {
        if self.realized.iter().all(|theory| theory.normal_form.is_none()) {
            return;
        }
        let mut conditions = Vec::new();
        for id in self.problem.signature.symbols.indices() {
            let symbol = &self.problem.signature.symbols[id];
            if symbol.kind == SymbolKind::User && symbol.arity() == 0 {
                let constant = self.problem.terms.make(Op::App(id), &[], symbol.result);
                self.collect_normal_forms(constant, &mut conditions);
            }
        }
        let body = self.problem.terms.and(&conditions);
        self.problem.formulas.push(Formula {
            name: "normal forms".into(),
            role: Role::Axiom,
            body,
        });
    }

    fn collect_normal_forms(&mut self, term: TermId, conditions: &mut Vec<TermId>) {
        let sort = self.problem.terms.sort(term);
        let signature = &self.problem.signature;
        if let Some(predicate) = self.theory_of(sort).and_then(|it| it.normal_form.clone()) {
            if let Some(Function::Defined { parameters, body }) =
                self.specialize(predicate, &[sort], None)
                && self.sorts_of(&parameters) == [sort]
                && self.problem.terms.sort(body) == SortId::BOOL
            {
                let mut images = [(parameters[0], term)].into_iter().collect();
                conditions.push(self.problem.terms.replace(body, &mut images));
            }
        } else if let &[constructor] = signature.constructors(sort)
            && !signature.is_recursive(sort)
        {
            for field in self.fields(constructor, term) {
                descend(|| self.collect_normal_forms(field, conditions));
            }
        }
    }
}

/// The formulas that are beyond doubt axioms of `theories`.
fn axioms_of(
    theories: &[&RealizedTheory],
    formulas: &IndexVec<FormulaId, Formula>,
) -> BTreeSet<FormulaId> {
    let mut found = BTreeMap::<&str, Vec<FormulaId>>::new();
    for (id, formula) in formulas.iter_enumerated() {
        found.entry(&formula.name).or_default().push(id);
    }
    let named = |name: &String| found.get(name.as_str()).map_or(&[][..], Vec::as_slice);
    let claims = |name: &String| theories.iter().filter(|it| it.axioms.contains(name)).count();
    let mut axioms = BTreeSet::new();
    for theory in theories {
        let unique = theory.axioms.iter().filter(|&it| claims(it) == 1 && named(it).len() == 1);
        let unique: Vec<FormulaId> = unique.map(|name| named(name)[0]).collect();
        // Nothing of the user's stands between two axioms of one theory.
        let is_within =
            |&id: &&FormulaId| unique.iter().any(|it| it < id) && unique.iter().any(|it| it > id);
        for name in &theory.axioms {
            let within: Vec<&FormulaId> = named(name).iter().filter(is_within).collect();
            if named(name).len() == claims(name) {
                axioms.extend(named(name));
            } else if let [only] = within[..] {
                axioms.insert(*only);
            }
        }
    }
    // Why3 1.8 sends a conjunction `a` in parts, as `a'1`, `a'0` and `a`.
    for whole in axioms.clone() {
        let is_part = |&id: &FormulaId| {
            let (stem, number) = formulas[id].name.rsplit_once('\'').unwrap_or_default();
            stem == formulas[whole].name && number.parse::<u32>().is_ok()
        };
        axioms.extend((0..whole.index()).rev().map(FormulaId::new).take_while(is_part));
    }
    axioms
}

fn names<'a>(list: &Sexp<'a>) -> Read<'a, Vec<String>> {
    list.list("a list of names")?.iter().map(|name| Ok(name.symbol()?.to_owned())).collect()
}
