//! Datatypes and codatatypes: their declarations, the instances of parametric ones, and `match`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::call::Call;
use super::context::Local;
use super::declarations::{Constructor, ConstructorTemplate, Fixpoint, Function, SortDefinition};
use super::sexp::{Form, Sexp};
use super::{Context, Read};
use crate::logic::{Op, Signature, SortId, SortKind, SymbolId, TermId, TheoryOp};

/// One datatype of a declaration, before its fields are read.
pub struct UnreadDatatype<'a, 's> {
    name: &'s Sexp<'a>,
    parameters: Vec<&'a str>,
    constructors: &'s [Sexp<'a>],
}

impl<'a, 's> UnreadDatatype<'a, 's> {
    /// Reads `(constructor+)` or `(par (parameter+) (constructor+))`.
    pub(super) fn new(name: &'s Sexp<'a>, body: &'s Sexp<'a>) -> Read<'a, Self> {
        let (parameters, constructors) = match body.after("par") {
            Some([parameters, constructors]) => (parameters.list("parameters")?, constructors),
            _ => (&[][..], body),
        };
        let parameters = parameters.iter().map(Sexp::symbol).collect::<Read<_>>()?;
        Ok(UnreadDatatype {
            name,
            parameters,
            constructors: constructors.list("a list of constructors")?,
        })
    }

    /// Reads the two lists of `declare-datatypes`, in the form of SMT-LIB 2.6 or the one before it.
    pub(super) fn group(heads: &'s Sexp<'a>, bodies: &'s Sexp<'a>) -> Read<'a, Vec<Self>> {
        let (names, items) = (heads.list("a list of sorts")?, bodies.list("a list of datatypes")?);
        if names.is_empty() {
            let datatype = |body: &'s Sexp<'a>| match body.items() {
                Some([name, constructors @ ..]) => {
                    Ok(UnreadDatatype { name, parameters: vec![], constructors })
                }
                _ => Err(body.expected("a name and constructors")),
            };
            return items.iter().map(datatype).collect();
        }
        if names.len() != items.len() {
            return Err(bodies.expected("one datatype for each sort"));
        }
        let datatype = |(head, body): (&'s Sexp<'a>, _)| {
            let Some([name, arity]) = head.items() else {
                return Err(head.expected("(name arity)"));
            };
            let datatype = UnreadDatatype::new(name, body)?;
            if datatype.parameters.len() != arity.small_numeral()? as usize {
                return Err(arity.ill_sorted("the datatype has another number of parameters"));
            }
            Ok(datatype)
        };
        names.iter().zip(items).map(datatype).collect()
    }
}

impl Context {
    /// Declares mutually recursive datatypes. Each gets a sort only when it is first used.
    pub(super) fn declare_datatypes<'a>(
        &mut self,
        datatypes: &[UnreadDatatype<'a, '_>],
        fixpoint: Fixpoint,
    ) -> Read<'a, ()> {
        for datatype in datatypes {
            self.declare_sort(
                datatype.name,
                datatype.parameters.len(),
                SortDefinition::Datatype(Rc::new([]), fixpoint),
            )?;
        }
        for datatype in datatypes {
            let constructors =
                (0..datatype.constructors.len()).map(|i| self.read_constructor(datatype, i));
            let definition = SortDefinition::Datatype(constructors.collect::<Read<_>>()?, fixpoint);
            self.sorts[datatype.name.symbol()?].definition = definition;
        }
        let signature = &self.problem.signature;
        let (sorts, symbols) = (signature.sorts.next_idx(), signature.symbols.len());
        let instances = self.instances.len();
        let outcome =
            datatypes.iter().try_for_each(|datatype| self.check_well_founded(datatype, sorts));
        // The instances that were made for the check are no part of the problem.
        let signature = &mut self.problem.signature;
        signature.sorts.truncate(sorts.index());
        signature.theory_sorts.split_off(&sorts);
        signature.codatatypes.split_off(&sorts);
        signature.instances.split_off(&sorts);
        signature.symbols.truncate(symbols);
        self.instances.truncate(instances);
        outcome
    }

    /// Checks one instance, which speaks for all, as no property depends on the parameters.
    /// The sorts before `first_new` are known to have values.
    fn check_well_founded<'a>(
        &mut self,
        datatype: &UnreadDatatype<'a, '_>,
        first_new: SortId,
    ) -> Read<'a, ()> {
        let arguments = vec![SortId::BOOL; datatype.parameters.len()];
        let sort = self.instance(datatype.name.symbol()?, arguments, 0);
        let sort = sort.map_err(|error| error.at(datatype.name))?;
        if empty_datatypes(&self.problem.signature, first_new).contains(&sort) {
            return Err(datatype.name.ill_sorted("this datatype has no finite value"));
        }
        if recurs_through_array(&self.problem.signature, sort) {
            return Err(datatype.name.unsupported("a datatype that recurs through an array"));
        }
        if mixes_fixpoints(&self.problem.signature, sort) {
            return Err(datatype.name.unsupported("recursion through a datatype and a codatatype"));
        }
        Ok(())
    }

    fn read_constructor<'a>(
        &mut self,
        datatype: &UnreadDatatype<'a, '_>,
        position: usize,
    ) -> Read<'a, ConstructorTemplate> {
        let sexp = &datatype.constructors[position];
        let (name, selectors) = sexp.items().and_then(<[_]>::split_first).unwrap_or((sexp, &[]));
        let constructor = Constructor { datatype: datatype.name.symbol()?.into(), position };
        self.name_function(name, Function::Constructor(constructor.clone()))?;
        let mut fields = Vec::new();
        for (field, selector) in selectors.iter().enumerate() {
            let Some([name, sort]) = selector.items() else {
                return Err(selector.expected("(selector sort)"));
            };
            self.name_function(name, Function::Selector(constructor.clone(), field))?;
            fields
                .push((name.symbol()?.into(), self.sort_template(sort, &datatype.parameters, 0)?));
        }
        Ok(ConstructorTemplate { name: name.symbol()?.into(), fields })
    }

    /// The symbol of `constructor` in `sort`, which should be an instance of its datatype.
    pub(super) fn constructor_in<'a>(
        &self,
        at: &Sexp<'a>,
        constructor: &Constructor,
        sort: SortId,
    ) -> Read<'a, SymbolId> {
        let signature = &self.problem.signature;
        let name = &signature.sorts[sort];
        let head = signature.instances.get(&sort).map_or(name, |(head, _)| head);
        let datatype = &*constructor.datatype;
        let found =
            signature.constructors(sort).get(constructor.position).filter(|_| head == datatype);
        found
            .copied()
            .ok_or_else(|| at.ill_sorted(format!("expected a `{datatype}`, not `{name}`")))
    }

    /// The symbol that selects a field of `constructor` in `sort`.
    pub(super) fn selector_in<'a>(
        &self,
        at: &Sexp<'a>,
        constructor: &Constructor,
        field: usize,
        sort: SortId,
    ) -> Read<'a, SymbolId> {
        let mut selectors =
            self.problem.signature.selectors(self.constructor_in(at, constructor, sort)?);
        Ok(selectors.nth(field).expect("the constructor has this field"))
    }

    /// The symbol of `constructor` that takes arguments of these sorts, or that has the sort `wanted`.
    pub(super) fn constructor_for<'a>(
        &mut self,
        at: &Sexp<'a>,
        constructor: &Constructor,
        arguments: &[SortId],
        wanted: Option<SortId>,
    ) -> Read<'a, SymbolId> {
        if let Some(sort) = wanted {
            return self.constructor_in(at, constructor, sort);
        }
        let declaration = &self.sorts[&*constructor.datatype];
        let SortDefinition::Datatype(templates, _) = &declaration.definition else {
            unreachable!("a datatype")
        };
        let mut parameters = vec![None; declaration.arity];
        for ((_, template), &sort) in templates[constructor.position].fields.iter().zip(arguments) {
            self.infer(template, sort, &mut parameters);
        }
        let ambiguous = || at.ill_sorted("the sort of this constructor must be given with `as`");
        let arguments = parameters.into_iter().collect::<Option<_>>().ok_or_else(ambiguous)?;
        let sort = self.instance(&constructor.datatype, arguments, 0).map_err(|e| e.at(at))?;
        self.constructor_in(at, constructor, sort)
    }

    pub(super) fn is_constructor(&self, name: &str) -> bool {
        self.functions.named(name).iter().any(|it| matches!(it, Function::Constructor(_)))
    }

    /// The symbol of the constructor called `name` in `sort`.
    fn constructor_named<'a>(&self, at: &Sexp<'a>, name: &str, sort: SortId) -> Read<'a, SymbolId> {
        let mut fault = None;
        for function in self.functions.named(name) {
            if let Function::Declared(symbol) = function
                && self.problem.signature.constructors(sort).contains(symbol)
            {
                return Ok(*symbol);
            }
            if let Function::Constructor(constructor) = function {
                match self.constructor_in(at, constructor, sort) {
                    Ok(symbol) => return Ok(symbol),
                    Err(mismatch) => fault = Some(mismatch),
                }
            }
        }
        Err(fault.unwrap_or_else(|| at.ill_sorted(format!("unknown constructor `{name}`"))))
    }

    /// Whether `term` was built by the constructor called `name`.
    pub(super) fn tester<'a>(
        &mut self,
        at: &Sexp<'a>,
        name: &str,
        term: TermId,
    ) -> Read<'a, TermId> {
        let symbol = self.constructor_named(at, name, self.problem.terms.sort(term))?;
        Ok(self.problem.terms.theory(TheoryOp::Is(symbol), &[term], SortId::BOOL))
    }

    /// `((_ update selector) record value)`. A record of another constructor stays as it is.
    pub(super) fn update<'a>(
        &mut self,
        call: &Call<'a, '_>,
        selector: &Sexp<'a>,
    ) -> Read<'a, TermId> {
        let ([record, value], name) = (call.exactly()?, selector.symbol()?);
        let sort = self.problem.terms.sort(record);
        let found = self.functions.named(name).iter().find_map(|function| {
            let Function::Selector(constructor, field) = function else { return None };
            Some((self.constructor_in(selector, constructor, sort).ok()?, *field))
        });
        let Some((constructor, field)) = found else {
            let sort = &self.problem.signature.sorts[sort];
            return Err(selector.ill_sorted(format!("`{name}` is no selector of `{sort}`")));
        };
        let mut fields = self.fields(constructor, record);
        fields[field] =
            self.coerce(&call.written[1], value, self.problem.terms.sort(fields[field]))?;
        let terms = &mut self.problem.terms;
        let updated = terms.make(Op::App(constructor), &fields, sort);
        if self.problem.signature.constructors(sort).len() == 1 {
            return Ok(updated);
        }
        let has_field = terms.theory(TheoryOp::Is(constructor), &[record], SortId::BOOL);
        Ok(terms.ite(has_field, updated, record))
    }

    /// Each selector of `constructor`, applied to `term`.
    pub(super) fn fields(&mut self, constructor: SymbolId, term: TermId) -> Vec<TermId> {
        let (signature, terms) = (&self.problem.signature, &mut self.problem.terms);
        let select = |id| terms.make(Op::App(id), &[term], signature.symbols[id].result);
        signature.selectors(constructor).map(select).collect()
    }

    /// Spells a `match` with testers and selectors.
    pub(super) fn match_term<'a>(
        &mut self,
        subject: &Sexp<'a>,
        cases: &Sexp<'a>,
    ) -> Read<'a, TermId> {
        let term = self.term(subject)?;
        let sort = self.problem.terms.sort(term);
        let mut uncovered = self.problem.signature.constructors(sort).to_vec();
        if uncovered.is_empty() {
            return Err(subject.ill_sorted("only a datatype can be matched"));
        }
        let (mut tests, mut results) = (Vec::new(), Vec::new());
        for case in cases.list("a list of cases")? {
            let Some([pattern, result]) = case.items() else {
                return Err(case.expected("(pattern term)"));
            };
            let (constructor, bindings) = self.pattern(pattern, term)?;
            uncovered.retain(|&other| constructor.is_some_and(|covered| covered != other));
            tests.push(constructor.map_or(TermId::TRUE, |constructor| {
                self.problem.terms.theory(TheoryOp::Is(constructor), &[term], SortId::BOOL)
            }));
            results.push(self.with_locals(&bindings, |context| context.term(result))?);
        }
        if let Some(&missing) = uncovered.first() {
            let name = &self.problem.signature.symbols[missing].name;
            return Err(cases.ill_sorted(format!("no case covers `{name}`")));
        }
        self.unify(cases, &mut results)?;
        let mut chain = results.pop().expect("some case covers a constructor");
        for (test, result) in tests.into_iter().zip(results).rev() {
            chain = self.problem.terms.ite(test, result, chain);
        }
        Ok(chain)
    }

    /// The constructor that `pattern` asks of `term`, if any, and the names that it binds.
    fn pattern<'a>(
        &mut self,
        pattern: &Sexp<'a>,
        term: TermId,
    ) -> Read<'a, (Option<SymbolId>, Vec<Local<'a>>)> {
        let (head, variables) = match &pattern.form {
            Form::List(items) if !items.is_empty() => (&items[0], &items[1..]),
            _ => (pattern, &[][..]),
        };
        let name = head.symbol()?;
        if variables.is_empty() && !self.is_constructor(name) {
            return Ok((None, vec![(name, term)]));
        }
        let constructor = self.constructor_named(head, name, self.problem.terms.sort(term))?;
        let arity = self.problem.signature.symbols[constructor].arity();
        if variables.len() != arity {
            return Err(pattern.ill_sorted(format!("`{name}` has {arity} fields")));
        }
        let mut bindings = Vec::new();
        for (variable, field) in variables.iter().zip(self.fields(constructor, term)) {
            bindings.push((variable.symbol()?, field));
        }
        Ok((Some(constructor), bindings))
    }
}

/// The datatypes from `first` on that have no value. A codatatype has one if it has a constructor.
pub(super) fn empty_datatypes(signature: &Signature, first: SortId) -> FxHashSet<SortId> {
    let new = signature.theory_sorts.range(first..);
    let datatypes = new.filter(|(_, kind)| matches!(kind, SortKind::Datatype(_)));
    let mut empty: FxHashSet<SortId> = datatypes.map(|(&sort, _)| sort).collect();
    loop {
        let is_blocked =
            |&c: &SymbolId| signature.symbols[c].arguments.iter().any(|s| empty.contains(s));
        let is_empty = |&sort: &SortId| match signature.codatatypes.contains(&sort) {
            true => signature.constructors(sort).is_empty(),
            false => signature.constructors(sort).iter().all(is_blocked),
        };
        let still: FxHashSet<SortId> = empty.iter().copied().filter(is_empty).collect();
        if still.len() == empty.len() {
            return empty;
        }
        empty = still;
    }
}

/// Whether `datatype` is mutually recursive with a sort that is a codatatype unless it is one itself.
pub(super) fn mixes_fixpoints(signature: &Signature, datatype: SortId) -> bool {
    let is_coinductive = |sort| signature.codatatypes.contains(&sort);
    let is_other_kind = |&part: &SortId| is_coinductive(part) != is_coinductive(datatype);
    let mut others = signature.all_parts(datatype).into_iter().filter(is_other_kind);
    others.any(|part| signature.all_parts(part).contains(&datatype))
}

pub(super) fn recurs_through_array(signature: &Signature, datatype: SortId) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![(datatype, false)];
    while let Some((sort, in_array)) = pending.pop() {
        if seen.insert((sort, in_array)) {
            let in_array = in_array || matches!(signature.kind(sort), SortKind::Array { .. });
            pending.extend(signature.parts(sort).into_iter().map(|part| (part, in_array)));
        }
    }
    seen.contains(&(datatype, true))
}
