//! Terms: binders, annotations and applications, with their sorts checked.
//!
//! An integer is accepted wherever a real is expected.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::call::Call;
use super::declarations::Function;
use super::sexp::{Form, Sexp};
use super::unsupported::known_elsewhere;
use super::{Context, Read};
use crate::logic::{FreeVariables, Op, Rational, SortId, SortKind, SymbolId, TermId, descend};
use crate::syntax::{ErrorKind, MAX_DIGITS, too_many_digits};

impl Context {
    pub(super) fn term<'a>(&mut self, sexp: &Sexp<'a>) -> Read<'a, TermId> {
        let items = match sexp.form {
            Form::List(ref items) => items,
            Form::Symbol(_) => return self.application(sexp, sexp, &[]),
            Form::Numeral | Form::Decimal if sexp.text.len() > MAX_DIGITS => {
                return Err(sexp.fault(ErrorKind::Input, too_many_digits()));
            }
            Form::Numeral | Form::Decimal => {
                let is_real = self.numerals_are_real || matches!(sexp.form, Form::Decimal);
                let sort = self.theory_sort(if is_real { SortKind::Real } else { SortKind::Int });
                let number = Rational::from_decimal(sexp.text).expect("the token has digits");
                return Ok(self.problem.terms.numeral(number, sort));
            }
            Form::Bits(digits, bits) => {
                let sort = self.bit_vector_sort(sexp, digits.len() as u64 * u64::from(bits))?;
                let number =
                    Rational::from_digits(digits, 1 << bits).expect("the token has digits");
                return Ok(self.problem.terms.numeral(number, sort));
            }
            Form::String => return Err(sexp.unsupported("the theory of strings")),
            Form::Keyword => return Err(sexp.expected("a term")),
        };
        let Some((head, rest)) = items.split_first() else { return Err(sexp.expected("a term")) };
        descend(|| match (head.text, rest) {
            ("let", [bindings, body]) => self.let_term(bindings, body),
            ("forall", [variables, body]) => self.quantified(Op::Forall, variables, body),
            ("exists", [variables, body]) => self.quantified(Op::Exists, variables, body),
            ("mu", [variable, body]) if self.is_mu_binder(variable) => self.mu_term(variable, body),
            ("match", [subject, cases]) => self.match_term(subject, cases),
            ("let" | "forall" | "exists" | "match", _) => {
                Err(sexp.expected(&format!("two parts after `{}`", head.text)))
            }
            ("!", [term, attributes @ ..]) => self.annotated(term, attributes),
            ("_" | "as", _) => self.application(sexp, sexp, &[]),
            _ => self.application(sexp, head, rest),
        })
    }

    pub(super) fn term_of_sort<'a>(&mut self, sexp: &Sexp<'a>, sort: SortId) -> Read<'a, TermId> {
        let term = self.term(sexp)?;
        self.coerce(sexp, term, sort)
    }

    pub(super) fn kind_of(&self, term: TermId) -> &SortKind {
        self.problem.signature.kind(self.problem.terms.sort(term))
    }

    pub(super) fn coerce<'a>(
        &mut self,
        at: &Sexp<'a>,
        term: TermId,
        sort: SortId,
    ) -> Read<'a, TermId> {
        let (signature, actual) = (&self.problem.signature, self.problem.terms.sort(term));
        if actual == sort {
            return Ok(term);
        }
        let is_whole = self.problem.terms.number(term).is_some_and(Rational::is_integer);
        let converted = match (signature.kind(actual), signature.kind(sort)) {
            (SortKind::Int | SortKind::Rational, SortKind::Rational | SortKind::Real) => {
                Some(self.problem.widened(term, sort))
            }
            (SortKind::Real, SortKind::Rational) => self.narrowed(term, &mut FxHashMap::default()),
            (SortKind::Real, SortKind::Int) if is_whole => Some(self.problem.floor(term)),
            _ => None,
        };
        converted.ok_or_else(|| {
            let [expected, found] = [sort, actual].map(|it| &self.problem.signature.sorts[it]);
            at.ill_sorted(format!("expected a term of sort `{expected}`, not `{found}`"))
        })
    }

    /// Brings one or more terms to one sort, and returns it.
    pub(super) fn unify<'a>(&mut self, at: &Sexp<'a>, terms: &mut [TermId]) -> Read<'a, SortId> {
        let of_kind = |kind| terms.iter().find(|&&term| *self.kind_of(term) == kind);
        let widest = of_kind(SortKind::Real).or_else(|| of_kind(SortKind::Rational));
        let sort = self.problem.terms.sort(*widest.unwrap_or(&terms[0]));
        for term in terms {
            *term = self.coerce(at, *term, sort)?;
        }
        Ok(sort)
    }

    fn let_term<'a>(&mut self, bindings: &Sexp<'a>, body: &Sexp<'a>) -> Read<'a, TermId> {
        let mut locals = Vec::new();
        for binding in bindings.list("a list of bindings")? {
            let (name, value) = binding.binding("(name term)")?;
            locals.push((name, self.term(value)?));
        }
        self.with_locals(&locals, |context| context.term(body))
    }

    fn quantified<'a>(
        &mut self,
        op: Op,
        variables: &Sexp<'a>,
        body: &Sexp<'a>,
    ) -> Read<'a, TermId> {
        let declarations = variables.list("a list of variables")?;
        let (variables, (body, patterns)) = self.with_variables(declarations, |context| {
            Ok((context.term_of_sort(body, SortId::BOOL)?, context.patterns(body)))
        })?;
        let formula = self.problem.terms.quantify(op, &variables, body);
        if variables.is_empty() {
            return Ok(formula);
        }
        let names = declarations.iter().map(|pair| Ok(pair.binding("(name sort)")?.0.to_owned()));
        self.problem.bound_names.insert(formula, names.collect::<Read<_>>()?);
        if !patterns.is_empty() {
            self.problem.patterns.insert(formula, patterns);
        }
        Ok(formula)
    }

    /// The patterns on a quantifier's body. They are only hints, so a faulty one is passed over.
    fn patterns(&mut self, body: &Sexp) -> Vec<Vec<TermId>> {
        let attributes = body.after("!").unwrap_or_default();
        let mut patterns = Vec::new();
        for pair in attributes.windows(2).filter(|pair| pair[0].text == ":pattern") {
            patterns.extend(self.pattern_terms(&pair[1]).filter(|terms| !terms.is_empty()));
        }
        patterns
    }

    /// A list of terms, or else a single term, as older clients write it.
    fn pattern_terms(&mut self, pattern: &Sexp) -> Option<Vec<TermId>> {
        if let Some(items) = pattern.items()
            && let Ok(terms) = items.iter().map(|term| self.term(term)).collect()
        {
            return Some(terms);
        }
        Some(vec![self.term(pattern).ok()?])
    }

    fn annotated<'a>(&mut self, sexp: &Sexp<'a>, attributes: &[Sexp<'a>]) -> Read<'a, TermId> {
        let term = self.term(sexp)?;
        let mut attributes = attributes.iter().peekable();
        while let Some(attribute) = attributes.next() {
            let value = attributes.next_if(|next| !matches!(next.form, Form::Keyword));
            if attribute.keyword()? == ":named" {
                let name = value.ok_or_else(|| attribute.expected("a name after `:named`"))?;
                if !FreeVariables::default().of(&self.problem.terms, term).is_empty() {
                    return Err(name.ill_sorted("a named term must not have free variables"));
                }
                if self.is_polymorphic(term) {
                    // It has no one value, so the name serves only for cores.
                    continue;
                }
                self.name_function(name, Function::Defined { parameters: [].into(), body: term })?;
                self.labels.push((name.symbol()?.into(), term));
            }
        }
        Ok(term)
    }

    fn application<'a>(
        &mut self,
        whole: &Sexp<'a>,
        head: &Sexp<'a>,
        written: &[Sexp<'a>],
    ) -> Read<'a, TermId> {
        let (identifier, wanted) = match head.after("as") {
            Some([identifier, sort]) => (identifier, Some(self.sort(sort)?)),
            Some(_) => return Err(head.expected("(as name sort)")),
            None => (head, None),
        };
        let (name, indices) = match identifier.after("_") {
            Some([name, indices @ ..]) if !indices.is_empty() => (name.symbol()?, indices),
            _ => (identifier.symbol()?, &[][..]),
        };
        let args = match written.iter().map(|arg| self.term(arg)).collect() {
            Ok(args) => args,
            Err(fault) if self.functions.contains(name) => return Err(fault),
            // An operator that we lack may take what is no term, as a binder does.
            Err(fault) => return Err(known_elsewhere(whole, name).unwrap_or(fault)),
        };
        let term = self.apply(&mut Call { whole, name, indices, wanted, written, args })?;
        wanted.map_or(Ok(term), |sort| self.coerce(whole, term, sort))
    }

    fn apply<'a>(&mut self, call: &mut Call<'a, '_>) -> Read<'a, TermId> {
        if !call.indices.is_empty() {
            return self.indexed_operator(call);
        }
        if let Some(&term) = self.locals.get(call.name).and_then(|meanings| meanings.last()) {
            return call.exactly::<0>().map(|_| term);
        }
        let function = match self.functions.named(call.name) {
            [] => return self.operator(call),
            [only] => Ok(only.clone()),
            _ => self.resolve(call.whole, call.name, &self.sorts_of(&call.args), call.wanted),
        };
        let applied = function.and_then(|it| self.apply_function(&mut call.clone(), it));
        // A function of the user's hides an operator only for the arguments that it takes.
        applied.or_else(|fault| self.operator(call).map_err(|_| fault))
    }

    pub(super) fn apply_function<'a>(
        &mut self,
        call: &mut Call<'a, '_>,
        function: Function,
    ) -> Read<'a, TermId> {
        let Some(function) = self.specialize(function, &self.sorts_of(&call.args), call.wanted)
        else {
            let name = call.name;
            return Err(call.whole.ill_sorted(format!(
                "these arguments give no instance of `{name}`: check them, or write `(as {name} SORT)`"
            )));
        };
        let symbol = match function {
            Function::Defined { parameters, body } => return self.expand(call, &parameters, body),
            Function::Declared(symbol) => symbol,
            Function::Constructor(constructor) => {
                let arguments = self.sorts_of(&call.args);
                self.constructor_for(call.whole, &constructor, &arguments, call.wanted)?
            }
            Function::Selector(constructor, field) => {
                let [record] = call.exactly()?;
                let sort = self.problem.terms.sort(record);
                self.selector_in(&call.written[0], &constructor, field, sort)?
            }
        };
        self.apply_symbol(call, symbol)
    }

    fn apply_symbol<'a>(&mut self, call: &mut Call<'a, '_>, symbol: SymbolId) -> Read<'a, TermId> {
        let declaration = &self.problem.signature.symbols[symbol];
        let result = declaration.result;
        self.fit(call, &SmallVec::<[SortId; 8]>::from_slice(&declaration.arguments))?;
        Ok(self.problem.terms.make(Op::App(symbol), &call.args, result))
    }

    /// Checks that the arguments have these sorts.
    pub(super) fn fit<'a>(&mut self, call: &mut Call<'a, '_>, sorts: &[SortId]) -> Read<'a, ()> {
        if call.args.len() != sorts.len() {
            return Err(call.miscounted(&sorts.len().to_string()));
        }
        for ((arg, written), &sort) in call.args.iter_mut().zip(call.written).zip(sorts) {
            *arg = self.coerce(written, *arg, sort)?;
        }
        Ok(())
    }

    fn expand<'a>(
        &mut self,
        call: &mut Call<'a, '_>,
        parameters: &[TermId],
        body: TermId,
    ) -> Read<'a, TermId> {
        self.fit(call, &self.sorts_of(parameters))?;
        if parameters.is_empty() {
            return Ok(body);
        }
        let (terms, patterns) = (&mut self.problem.terms, &mut self.problem.patterns);
        let mut images: FxHashMap<_, _> =
            parameters.iter().copied().zip(call.args.clone()).collect();
        let expansion = terms.replace(body, &mut images);
        let annotated: Vec<TermId> =
            images.keys().copied().filter(|t| patterns.contains_key(t)).collect();
        for formula in annotated {
            let mut carried = patterns[&formula].clone();
            for term in carried.iter_mut().flatten() {
                *term = terms.replace(*term, &mut images);
            }
            patterns.insert(images[&formula], carried);
        }
        Ok(expansion)
    }
}
