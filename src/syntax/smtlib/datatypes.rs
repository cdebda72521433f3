//! Datatypes and codatatypes: their declarations, the instances of parametric ones, and `match`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::context::{Function, Local};
use super::sexp::{Form, Sexp};
use super::sorts::{Meaning, Shape, TooDeep};
use super::{Context, Read};
use crate::logic::{
    Op, Signature, SortId, SortKind, Symbol, SymbolId, SymbolKind, TermId, TheoryOp, descend,
};

/// Whether a declaration is one of datatypes, or of codatatypes, whose values may be infinite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixpoint {
    Least,
    Greatest,
}

impl Fixpoint {
    pub(super) fn of_command(name: &str) -> Fixpoint {
        if name.starts_with("declare-codatatype") { Fixpoint::Greatest } else { Fixpoint::Least }
    }
}

pub struct ConstructorShape {
    name: String,
    fields: Vec<(String, Shape)>,
}

/// A constructor of all instances of a datatype.
#[derive(Clone)]
pub struct Constructor {
    datatype: Rc<str>,
    position: usize,
}

/// One datatype of a declaration, before its fields are read.
pub struct Draft<'a, 's> {
    name: &'s Sexp<'a>,
    parameters: Vec<&'a str>,
    constructors: &'s [Sexp<'a>],
}

impl<'a, 's> Draft<'a, 's> {
    /// Reads `(constructor+)` or `(par (parameter+) (constructor+))`.
    pub(super) fn new(name: &'s Sexp<'a>, body: &'s Sexp<'a>) -> Read<'a, Self> {
        let (parameters, constructors) = match body.after("par") {
            Some([parameters, constructors]) => (parameters.list("parameters")?, constructors),
            _ => (&[][..], body),
        };
        let parameters = parameters.iter().map(Sexp::symbol).collect::<Read<_>>()?;
        Ok(Draft { name, parameters, constructors: constructors.list("a list of constructors")? })
    }

    /// Reads the two lists of `declare-datatypes`, in the form of SMT-LIB 2.6 or the one before it.
    pub(super) fn group(heads: &'s Sexp<'a>, bodies: &'s Sexp<'a>) -> Read<'a, Vec<Self>> {
        let (names, items) = (heads.list("a list of sorts")?, bodies.list("a list of datatypes")?);
        if names.is_empty() {
            let draft = |body: &'s Sexp<'a>| match body.items() {
                Some([name, constructors @ ..]) => {
                    Ok(Draft { name, parameters: vec![], constructors })
                }
                _ => Err(body.expected("a name and constructors")),
            };
            return items.iter().map(draft).collect();
        }
        if names.len() != items.len() {
            return Err(bodies.expected("one datatype for each sort"));
        }
        let draft = |(head, body): (&'s Sexp<'a>, _)| {
            let Some([name, arity]) = head.items() else {
                return Err(head.expected("(name arity)"));
            };
            let draft = Draft::new(name, body)?;
            if draft.parameters.len() != arity.small_numeral()? as usize {
                return Err(arity.ill_sorted("the datatype has another number of parameters"));
            }
            Ok(draft)
        };
        names.iter().zip(items).map(draft).collect()
    }
}

impl Context {
    /// Declares mutually recursive datatypes. Each gets a sort only when it is first used.
    pub(super) fn declare_datatypes<'a>(
        &mut self,
        drafts: &[Draft<'a, '_>],
        fixpoint: Fixpoint,
    ) -> Read<'a, ()> {
        for draft in drafts {
            let meaning = Meaning::Datatype(Rc::new([]), fixpoint);
            self.declare_sort(draft.name, draft.parameters.len(), meaning)?;
        }
        for draft in drafts {
            let constructors =
                (0..draft.constructors.len()).map(|i| self.read_constructor(draft, i));
            let meaning = Meaning::Datatype(constructors.collect::<Read<_>>()?, fixpoint);
            self.sorts[draft.name.symbol()?].meaning = meaning;
        }
        let signature = &self.problem.signature;
        let (sorts, symbols) = (signature.sorts.next_idx(), signature.symbols.len());
        let instances = self.instances.len();
        let outcome = drafts.iter().try_for_each(|draft| self.try_out(draft, sorts));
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
    fn try_out<'a>(&mut self, draft: &Draft<'a, '_>, first_new: SortId) -> Read<'a, ()> {
        let arguments = vec![SortId::BOOL; draft.parameters.len()];
        let sort = self.instance(draft.name.symbol()?, arguments, 0);
        let sort = sort.map_err(|error| error.at(draft.name))?;
        if empty_datatypes(&self.problem.signature, first_new).contains(&sort) {
            return Err(draft.name.ill_sorted("this datatype has no finite value"));
        }
        if recurs_through_array(&self.problem.signature, sort) {
            return Err(draft.name.unsupported("a datatype that recurs through an array"));
        }
        if mixes_fixpoints(&self.problem.signature, sort) {
            return Err(draft.name.unsupported("recursion through a datatype and a codatatype"));
        }
        Ok(())
    }

    fn read_constructor<'a>(
        &mut self,
        draft: &Draft<'a, '_>,
        position: usize,
    ) -> Read<'a, ConstructorShape> {
        let sexp = &draft.constructors[position];
        let (name, selectors) = sexp.items().and_then(<[_]>::split_first).unwrap_or((sexp, &[]));
        let constructor = Constructor { datatype: draft.name.symbol()?.into(), position };
        self.name_function(name, Function::Constructor(constructor.clone()))?;
        let mut fields = Vec::new();
        for (field, selector) in selectors.iter().enumerate() {
            let Some([name, sort]) = selector.items() else {
                return Err(selector.expected("(selector sort)"));
            };
            self.name_function(name, Function::Selector(constructor.clone(), field))?;
            fields.push((name.symbol()?.into(), self.shape(sort, &draft.parameters, 0)?));
        }
        Ok(ConstructorShape { name: name.symbol()?.into(), fields })
    }

    /// Makes `sort` the datatype with these constructors, whose parameters are `actual`.
    pub(super) fn add_constructors(
        &mut self,
        sort: SortId,
        shapes: &[ConstructorShape],
        actual: &[SortId],
        depth: u32,
    ) -> Result<(), TooDeep> {
        let mut constructors = Vec::new();
        for ConstructorShape { name, fields } in shapes {
            let field = |(_, shape): &_| descend(|| self.instantiate(shape, actual, depth + 1));
            let sorts: Vec<SortId> = fields.iter().map(field).collect::<Result<_, _>>()?;
            let symbols = &mut self.problem.signature.symbols;
            let mut add = |name: &String, arguments, result, kind| {
                symbols.push(Symbol { name: name.clone(), arguments, result, kind })
            };
            let constructor = add(name, sorts.clone(), sort, SymbolKind::Constructor);
            for ((name, _), result) in fields.iter().zip(sorts) {
                add(name, vec![sort], result, SymbolKind::Selector(constructor));
            }
            constructors.push(constructor);
        }
        self.problem.signature.theory_sorts.insert(sort, SortKind::Datatype(constructors));
        Ok(())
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

    /// The symbol of `constructor` that takes these arguments, or that has the sort `wanted`.
    pub(super) fn constructor_for<'a>(
        &mut self,
        at: &Sexp<'a>,
        constructor: &Constructor,
        args: &[TermId],
        wanted: Option<SortId>,
    ) -> Read<'a, SymbolId> {
        if let Some(sort) = wanted {
            return self.constructor_in(at, constructor, sort);
        }
        let declaration = &self.sorts[&*constructor.datatype];
        let Meaning::Datatype(shapes, _) = &declaration.meaning else { unreachable!("a datatype") };
        let mut parameters = vec![None; declaration.arity];
        for ((_, shape), &arg) in shapes[constructor.position].fields.iter().zip(args) {
            self.infer(shape, self.problem.terms.sort(arg), &mut parameters);
        }
        let ambiguous = || at.ill_sorted("the sort of this constructor must be given with `as`");
        let arguments = parameters.into_iter().collect::<Option<_>>().ok_or_else(ambiguous)?;
        let sort = self.instance(&constructor.datatype, arguments, 0).map_err(|e| e.at(at))?;
        self.constructor_in(at, constructor, sort)
    }

    pub(super) fn constructor_named(&self, name: &str) -> Option<&Constructor> {
        match self.functions.get(name) {
            Some(Function::Constructor(constructor)) => Some(constructor),
            _ => None,
        }
    }

    /// Whether `term` was built by the constructor called `name`.
    pub(super) fn tester<'a>(
        &mut self,
        at: &Sexp<'a>,
        name: &str,
        term: TermId,
    ) -> Read<'a, TermId> {
        let unknown = || at.ill_sorted(format!("unknown constructor `{name}`"));
        let constructor = self.constructor_named(name).ok_or_else(unknown)?;
        let symbol = self.constructor_in(at, constructor, self.problem.terms.sort(term))?;
        Ok(self.problem.terms.theory(TheoryOp::Is(symbol), &[term], SortId::BOOL))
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
        let last = results.pop().expect("some case covers a constructor");
        let earlier = tests.into_iter().zip(results).rev();
        Ok(earlier.fold(last, |rest, (test, result)| self.problem.terms.ite(test, result, rest)))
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
        let constructor = match self.constructor_named(name) {
            Some(constructor) => {
                self.constructor_in(head, constructor, self.problem.terms.sort(term))?
            }
            None if variables.is_empty() => return Ok((None, vec![(name, term)])),
            None => return Err(head.ill_sorted(format!("unknown constructor `{name}`"))),
        };
        let arity = self.problem.signature.symbols[constructor].arity();
        if variables.len() != arity {
            return Err(pattern.ill_sorted(format!("`{name}` has {arity} fields")));
        }
        let mut bindings = Vec::new();
        for (variable, selector) in
            variables.iter().zip(self.problem.signature.selectors(constructor))
        {
            let sort = self.problem.signature.symbols[selector].result;
            bindings.push((
                variable.symbol()?,
                self.problem.terms.make(Op::App(selector), &[term], sort),
            ));
        }
        Ok((Some(constructor), bindings))
    }
}

/// The datatypes from `first` on that have no value. A codatatype has one if it has a constructor.
fn empty_datatypes(signature: &Signature, first: SortId) -> FxHashSet<SortId> {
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
fn mixes_fixpoints(signature: &Signature, datatype: SortId) -> bool {
    let is_coinductive = |sort| signature.codatatypes.contains(&sort);
    let is_other_kind = |&part: &SortId| is_coinductive(part) != is_coinductive(datatype);
    let mut others = signature.all_parts(datatype).into_iter().filter(is_other_kind);
    others.any(|part| signature.all_parts(part).contains(&datatype))
}

fn recurs_through_array(signature: &Signature, datatype: SortId) -> bool {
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
