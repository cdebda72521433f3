//! Prints a refutation as a TSTP derivation: step by step, or in one step from its core.

use std::collections::BTreeSet;
use std::fmt::Write;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{apart, atom, declaration, numeral, quote, type_formulas};
use super::szs::delimited;
use crate::answer::proof::{Proof, Refutation, Rule, Step, StepId};
use crate::logic::{
    FormulaId, Language, Op, Problem, Role, Signature, SortId, SortKind, SymbolId, SymbolKind,
    TermId, Terms, TheoryOp, descend,
};
use crate::syntax::tptp::defined_type;

/// TPTP cannot share subterms. A derivation with more of them than this is not printed.
const MOST_SUBTERMS: u64 = 20_000_000;

/// The SZS block of the finest derivation that can be printed, for the problem called `name`.
pub fn block(problem: &Problem, refutation: &Refutation, name: &str) -> String {
    if let Some(text) = refutation.proof.as_ref().and_then(|proof| print(problem, proof, name)) {
        return delimited("Refutation", name, &text);
    }
    match print(problem, &in_one_step(problem, &refutation.core), name) {
        Some(text) => {
            "% This is a core, not a proof in small steps.\n".to_owned()
                + &delimited("Proof", name, &text)
        }
        None => "% The formulas of the core are too large to print.\n".into(),
    }
}

fn in_one_step(problem: &Problem, core: &[FormulaId]) -> Proof {
    let (signature, terms) = (problem.signature.clone(), problem.terms.clone());
    let mut proof = Proof { signature, terms, steps: IndexVec::new() };
    let (mut premises, mut conjectures) = (Vec::new(), Vec::new());
    for &id in core {
        let formula = &problem.formulas[id];
        let step = Step { formula: formula.body, rule: Rule::Input(id), premises: Vec::new() };
        match formula.role {
            Role::Implicit => {}
            Role::Conjecture => conjectures.push(proof.steps.push(step)),
            _ => premises.push(proof.steps.push(step)),
        }
    }
    if !conjectures.is_empty() {
        let bodies: Vec<TermId> =
            conjectures.iter().map(|&step| proof.steps[step].formula).collect();
        let all = proof.terms.and(&bodies);
        let formula = proof.terms.not(all);
        premises.push(proof.steps.push(Step {
            formula,
            rule: Rule::Negate,
            premises: conjectures,
        }));
    }
    proof.steps.push(Step { formula: TermId::FALSE, rule: Rule::Core, premises });
    proof
}

fn print(problem: &Problem, proof: &Proof, file: &str) -> Option<String> {
    let Proof { signature, terms, steps } = proof;
    let subterms = terms.subterms(steps.iter().map(|step| step.formula));
    let mut sizes: FxHashMap<TermId, u64> = FxHashMap::default();
    for &term in &subterms {
        let args = terms.args(term);
        let copies = if terms.op(term) == Op::Distinct { args.len() as u64 } else { 1 };
        let size = args.iter().map(|arg| copies * sizes[arg]).fold(1, u64::saturating_add);
        sizes.insert(term, size.min(MOST_SUBTERMS));
    }
    if steps.iter().map(|step| sizes[&step.formula]).sum::<u64>() >= MOST_SUBTERMS {
        return None;
    }
    let typed = problem.language != Language::UntypedTptp;
    let mut printer =
        Printer { signature, terms, typed, names: symbol_names(signature), text: String::new() };
    if typed {
        printer.declare(&subterms);
    }
    for (id, step) in steps.iter_enumerated() {
        printer.step(id, step, problem, file);
    }
    Some(printer.text)
}

/// The user's names stand, and those of new symbols keep clear of them.
fn symbol_names(signature: &Signature) -> IndexVec<SymbolId, String> {
    let users = signature.symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Auxiliary);
    let taken = users.map(|symbol| &symbol.name).chain(&signature.sorts).cloned().collect();
    let names = signature.symbols.iter().map(|symbol| match symbol.kind {
        SymbolKind::Auxiliary => atom(&apart(symbol.name.clone(), &taken)),
        SymbolKind::DistinctObject => quote(&symbol.name, '"'),
        _ => atom(&symbol.name),
    });
    names.collect()
}

/// A formula's name as it was read: a number stays one.
fn formula_name(name: &str) -> String {
    let is_number = name.parse::<u128>().is_ok_and(|number| number.to_string() == name);
    if is_number { name.to_owned() } else { atom(name) }
}

struct Printer<'a> {
    signature: &'a Signature,
    terms: &'a Terms,
    typed: bool,
    names: IndexVec<SymbolId, String>,
    text: String,
}

impl Printer<'_> {
    fn sort(&self, sort: SortId) -> String {
        let name = &self.signature.sorts[sort];
        match defined_type(self.signature.kind(sort)) {
            Some(defined) => defined.into(),
            None if name == "$i" => "$i".into(),
            None => atom(name),
        }
    }

    /// The name of the operator at the top of an application.
    ///
    /// An operator that TPTP lacks becomes a symbol of its own at each of its types.
    fn operator(&self, term: TermId) -> String {
        let terms = self.terms;
        let is_integer = *self.signature.kind(terms.sort(term)) == SortKind::Int;
        match terms.op(term) {
            Op::App(symbol) => self.names[symbol].clone(),
            Op::Ite => "$ite".into(),
            Op::Theory(TheoryOp::Add) => "$sum".into(),
            Op::Theory(TheoryOp::Multiply) => "$product".into(),
            Op::Theory(TheoryOp::LessEqual) => "$lesseq".into(),
            Op::Theory(TheoryOp::Divide) => {
                if is_integer { "$quotient_e" } else { "$quotient" }.into()
            }
            Op::Theory(TheoryOp::Widen | TheoryOp::Floor) => {
                self.sort(terms.sort(term)).replace('$', "$to_")
            }
            op => {
                let name = match (op, terms.number(term)) {
                    (_, Some(bits)) => bits.to_string(),
                    (Op::Theory(TheoryOp::Is(constructor)), _) => {
                        format!("is {}", self.signature.symbols[constructor].name)
                    }
                    (Op::Theory(op), _) => format!("{op:?}"),
                    _ => unreachable!("connectives have no name"),
                };
                let sorts = terms.args(term).iter().chain([&term]);
                let sorts: Vec<&str> =
                    sorts.map(|&t| self.signature.sorts[terms.sort(t)].as_str()).collect();
                atom(&format!("{name} of {}", sorts.join(" ")))
            }
        }
    }

    fn is_number(&self, term: TermId) -> bool {
        self.terms.number(term).is_some() && self.signature.kind(self.terms.sort(term)).is_number()
    }

    fn declare(&mut self, subterms: &[TermId]) {
        let terms = self.terms;
        let sorts: BTreeSet<String> =
            subterms.iter().map(|&term| self.sort(terms.sort(term))).collect();
        let mut declared: Vec<String> =
            sorts.iter().map(|sort| format!("{sort}: $tType")).collect();
        let mut seen = FxHashSet::default();
        for &term in subterms.iter().filter(|&&term| !self.is_number(term)) {
            let (Op::App(_) | Op::Theory(_)) = terms.op(term) else { continue };
            let arguments: Vec<String> =
                terms.args(term).iter().map(|&a| self.sort(terms.sort(a))).collect();
            let (name, result) = (self.operator(term), self.sort(terms.sort(term)));
            if seen.insert((name.clone(), arguments.len())) {
                declared.push(declaration(&name, &arguments, &result));
            }
        }
        // What TPTP defines needs no declaration, nor does a distinct object of the default type.
        declared.retain(|it| !(it.starts_with('$') || it.starts_with('"') && it.ends_with(": $i")));
        self.text += &type_formulas(&declared);
    }

    fn step(&mut self, id: StepId, step: &Step, problem: &Problem, file: &str) {
        let premises: Vec<String> =
            step.premises.iter().map(|p| format!("f{}", p.index())).collect();
        let inference = |rule: &str, status: &str| {
            format!("inference({rule},[{status}],[{}])", premises.join(","))
        };
        let consequence = |rule| ("plain", inference(rule, "status(thm)"));
        let (role, source) = match step.rule {
            Rule::Input(id) => {
                let formula = &problem.formulas[id];
                let source = format!("file({},{})", quote(file, '\''), formula_name(&formula.name));
                match formula.role {
                    Role::Implicit => consequence("distinct_objects"),
                    Role::Conjecture => ("conjecture", source),
                    Role::NegatedConjecture => ("negated_conjecture", source),
                    _ => ("axiom", source),
                }
            }
            Rule::Negate => ("negated_conjecture", inference("negate", "status(cth)")),
            Rule::Define(symbol) => (
                "definition",
                format!(
                    "introduced(definition,[new_symbols(definition,[{}])],[])",
                    self.names[symbol]
                ),
            ),
            Rule::Skolemize { variable, witness } => {
                let (symbol, variable, witness) =
                    (self.operator(witness), self.text_of(variable), self.text_of(witness));
                let status = format!(
                    "status(esa),new_symbols(skolem,[{symbol}]),skolemize({variable},{witness})"
                );
                ("plain", inference("skolemize", &status))
            }
            Rule::Normalize => consequence("normalize"),
            Rule::Clausify => consequence("clausify"),
            Rule::Instantiate => consequence("instantiate"),
            Rule::Tautology => ("plain", "introduced(tautology,[],[])".into()),
            Rule::TheoryLemma => consequence("theory_lemma"),
            Rule::Resolve => consequence("resolve"),
            Rule::Core => consequence("core"),
        };
        let _ =
            write!(self.text, "{}(f{},{role},", if self.typed { "tff" } else { "fof" }, id.index());
        self.term(step.formula);
        let _ = writeln!(self.text, ",{source}).");
    }

    /// The text of a term, which is not added to the derivation.
    fn text_of(&mut self, term: TermId) -> String {
        let start = self.text.len();
        self.term(term);
        self.text.split_off(start)
    }

    fn list(&mut self, items: &[TermId], separator: &str) {
        self.text.push('(');
        for (index, &item) in items.iter().enumerate() {
            self.text += if index == 0 { "" } else { separator };
            self.term(item);
        }
        self.text.push(')');
    }

    /// Prints a term, or a formula in a form that needs no further parentheses.
    fn term(&mut self, term: TermId) {
        let terms = self.terms;
        let args = terms.args(term);
        descend(|| match terms.op(term) {
            // Two variables may share their number, but then differ in sort.
            Op::Var(_) => self.text += &format!("X{}", term.index()),
            Op::Truth(value) => self.text += if value { "$true" } else { "$false" },
            Op::Not => {
                self.text += "~ ";
                self.term(args[0]);
            }
            Op::And => self.list(args, " & "),
            Op::Or => self.list(args, " | "),
            Op::Equal => {
                self.list(args, if terms.sort(args[0]) == SortId::BOOL { " <=> " } else { " = " })
            }
            Op::Distinct => self.distinct(args),
            op @ (Op::Forall | Op::Exists) => self.quantified(op, term),
            _ if self.is_number(term) => self.number(term),
            Op::Theory(TheoryOp::Add | TheoryOp::Multiply) => {
                self.text += &format!("{}(", self.operator(term)).repeat(args.len() - 1);
                self.term(args[0]);
                for &arg in &args[1..] {
                    self.text.push(',');
                    self.term(arg);
                    self.text.push(')');
                }
            }
            _ => {
                self.text += &self.operator(term);
                if !args.is_empty() {
                    self.list(args, ",");
                }
            }
        });
    }

    fn distinct(&mut self, args: &[TermId]) {
        self.text += "($true";
        for (index, &one) in args.iter().enumerate() {
            for &other in &args[..index] {
                self.text += " & ";
                self.list(
                    &[other, one],
                    if self.terms.sort(one) == SortId::BOOL { " <~> " } else { " != " },
                );
            }
        }
        self.text.push(')');
    }

    fn quantified(&mut self, quantifier: Op, formula: TermId) {
        let (variables, body) = self.terms.binder(formula);
        self.text += if quantifier == Op::Forall { "(! [" } else { "(? [" };
        for (index, &variable) in variables.iter().enumerate() {
            self.text += if index == 0 { "" } else { "," };
            self.term(variable);
            if self.typed {
                self.text += &format!(": {}", self.sort(self.terms.sort(variable)));
            }
        }
        self.text += "] : ";
        self.term(body);
        self.text.push(')');
    }

    fn number(&mut self, term: TermId) {
        let number = self.terms.number(term).expect("a numeral");
        self.text += &numeral(self.signature.kind(self.terms.sort(term)), number);
    }
}
