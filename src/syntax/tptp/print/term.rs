//! Prints terms and formulas. Models and proofs differ only in what they call things.

use crate::logic::{Op, Signature, SortId, SortKind, SymbolId, TermId, Terms, TheoryOp, descend};
use crate::syntax::tptp::notation::{defined_type, numeral};

/// The text around the arguments of an application. Without `after`, no arguments are printed.
pub struct Call {
    pub before: String,
    pub after: String,
}

impl Call {
    pub fn new(name: &str, arity: usize) -> Call {
        match arity {
            0 => Call { before: name.into(), after: String::new() },
            _ => Call { before: format!("{name}("), after: ")".into() },
        }
    }
}

/// The names in a model or a proof.
pub trait Vocabulary {
    fn signature(&self) -> &Signature;

    fn terms(&self) -> &Terms;

    /// Whether variables are declared with their types.
    fn is_typed(&self) -> bool;

    fn sort(&self, sort: SortId) -> String;

    fn variable(&self, variable: TermId) -> String;

    fn call(&self, symbol: SymbolId) -> Call;

    /// A term of a theory operator that TPTP lacks.
    fn foreign(&self, term: TermId) -> Call;

    fn binding(&self, variable: &str, sort: SortId) -> String {
        if self.is_typed() { format!("{variable}: {}", self.sort(sort)) } else { variable.into() }
    }
}

/// TPTP's name for the operator of a theory at the top of `term`.
fn arithmetic_symbol(signature: &Signature, terms: &Terms, term: TermId) -> Option<String> {
    let kind = signature.kind(terms.sort(term));
    Some(match terms.op(term) {
        Op::Theory(TheoryOp::Add) => "$sum".into(),
        Op::Theory(TheoryOp::Multiply) => "$product".into(),
        Op::Theory(TheoryOp::LessEqual) => "$lesseq".into(),
        Op::Theory(TheoryOp::Divide) if *kind == SortKind::Int => "$quotient_e".into(),
        Op::Theory(TheoryOp::Divide) => "$quotient".into(),
        Op::Theory(TheoryOp::Widen | TheoryOp::Floor) => defined_type(kind)?.replace('$', "$to_"),
        _ => return None,
    })
}

/// Whether the operator at the top of `term` belongs to a theory that TPTP lacks.
pub fn is_foreign(signature: &Signature, terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::Theory(TheoryOp::Numeral(_)) => !signature.kind(terms.sort(term)).is_number(),
        Op::Theory(_) => arithmetic_symbol(signature, terms, term).is_none(),
        _ => false,
    }
}

/// A term, or a formula in a form that needs no further parentheses.
pub fn text(vocabulary: &dyn Vocabulary, term: TermId) -> String {
    let mut writer = Writer { vocabulary, sharing: None, names: Vec::new(), text: String::new() };
    writer.term(term);
    writer.text
}

/// Like [`text`], with a `$let` for each subterm that is used more than once.
pub fn text_with_sharing(
    vocabulary: &dyn Vocabulary,
    term: TermId,
    name: &dyn Fn(TermId) -> String,
) -> String {
    let mut writer =
        Writer { vocabulary, sharing: Some(name), names: Vec::new(), text: String::new() };
    writer.scope(term);
    writer.text
}

struct Writer<'a> {
    vocabulary: &'a dyn Vocabulary,
    /// What to call a shared subterm, if those are named.
    sharing: Option<&'a dyn Fn(TermId) -> String>,
    /// The subterms that have been named since the innermost quantifier, in ascending order.
    names: Vec<(TermId, String)>,
    text: String,
}

impl Writer<'_> {
    /// Writes the whole term, or the body of a quantifier.
    fn scope(&mut self, term: TermId) {
        let Some(name_of) = self.sharing else { return self.term(term) };
        let (terms, outer) = (self.vocabulary.terms(), std::mem::take(&mut self.names));
        for shared in terms.shared_subterms(term) {
            let (name, sort) = (name_of(shared), self.vocabulary.sort(terms.sort(shared)));
            self.text += &format!("$let({name}: {sort},{name} := ");
            self.term(shared);
            self.text.push(',');
            self.names.push((shared, name));
        }
        self.term(term);
        self.text += &")".repeat(self.names.len());
        self.names = outer;
    }

    fn term(&mut self, term: TermId) {
        if let Ok(place) = self.names.binary_search_by_key(&term, |&(named, _)| named) {
            self.text += &self.names[place].1;
            return;
        }
        let terms = self.vocabulary.terms();
        let args = terms.args(term);
        let is_about_formulas = args.first().is_some_and(|&arg| terms.sort(arg) == SortId::BOOL);
        descend(|| match terms.op(term) {
            Op::Var(_) => self.text += &self.vocabulary.variable(term),
            Op::Truth(value) => self.text += if value { "$true" } else { "$false" },
            Op::Not => {
                self.text += "~ ";
                self.term(args[0]);
            }
            Op::And => self.infix(args, " & "),
            Op::Or => self.infix(args, " | "),
            Op::Equal => self.infix(args, if is_about_formulas { " <=> " } else { " = " }),
            // Only typed TPTP has `$distinct`, and few provers read it. But pairs repeat subterms.
            Op::Distinct if self.sharing.is_some() => {
                self.apply(&Call::new("$distinct", args.len()), args);
            }
            Op::Distinct => self.pairs(args, if is_about_formulas { " <~> " } else { " != " }),
            Op::Ite => self.apply(&Call::new("$ite", args.len()), args),
            Op::Forall => self.quantified('!', term),
            Op::Exists => self.quantified('?', term),
            Op::App(symbol) => self.apply(&self.vocabulary.call(symbol), args),
            Op::Theory(op) => self.interpreted(op, term),
        });
    }

    fn list(&mut self, items: &[TermId], separator: &str) {
        for (index, &item) in items.iter().enumerate() {
            if index > 0 {
                self.text += separator;
            }
            self.term(item);
        }
    }

    fn infix(&mut self, operands: &[TermId], operator: &str) {
        self.text.push('(');
        self.list(operands, operator);
        self.text.push(')');
    }

    fn apply(&mut self, call: &Call, args: &[TermId]) {
        self.text += &call.before;
        if !call.after.is_empty() {
            self.list(args, ",");
            self.text += &call.after;
        }
    }

    fn pairs(&mut self, members: &[TermId], relation: &str) {
        self.text += "($true";
        for (index, &one) in members.iter().enumerate() {
            for &other in &members[..index] {
                self.text += " & ";
                self.infix(&[other, one], relation);
            }
        }
        self.text.push(')');
    }

    fn quantified(&mut self, mark: char, formula: TermId) {
        let vocabulary = self.vocabulary;
        let (variables, body) = vocabulary.terms().binder(formula);
        let binding = |&variable: &TermId| {
            vocabulary.binding(&vocabulary.variable(variable), vocabulary.terms().sort(variable))
        };
        let bindings: Vec<String> = variables.iter().map(binding).collect();
        self.text += &format!("({mark} [{}] : ", bindings.join(","));
        self.scope(body);
        self.text.push(')');
    }

    fn interpreted(&mut self, op: TheoryOp, term: TermId) {
        let (signature, terms) = (self.vocabulary.signature(), self.vocabulary.terms());
        let (args, kind) = (terms.args(term), signature.kind(terms.sort(term)));
        if let Some(number) = terms.number(term).filter(|_| kind.is_number()) {
            self.text += &numeral(kind, number);
            return;
        }
        let Some(symbol) = arithmetic_symbol(signature, terms, term) else {
            return self.apply(&self.vocabulary.foreign(term), args);
        };
        if !matches!(op, TheoryOp::Add | TheoryOp::Multiply) {
            return self.apply(&Call::new(&symbol, args.len()), args);
        }
        // In TPTP, sums and products have two operands.
        self.text += &format!("{symbol}(").repeat(args.len() - 1);
        self.term(args[0]);
        for &arg in &args[1..] {
            self.text.push(',');
            self.term(arg);
            self.text.push(')');
        }
    }
}

/// The declaration of a symbol, as [`type_formulas`] takes it.
pub fn declaration(name: &str, arguments: &[String], result: &str) -> String {
    match arguments {
        [] => format!("{name}: {result}"),
        [only] => format!("{name}: {only} > {result}"),
        _ => format!("{name}: ({}) > {result}", arguments.join(" * ")),
    }
}

pub fn type_formulas(declarations: &[String]) -> String {
    (1..).zip(declarations).map(|(number, it)| format!("tff(type_{number},type,{it}).\n")).collect()
}
