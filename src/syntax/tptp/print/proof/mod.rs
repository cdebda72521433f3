//! Prints a refutation as a TSTP derivation: step by step, or in one step from its core.
//!
//! The derivation follows the rules that GDV enforces. Its leaves are copies of the input, if the
//! reader has kept the wording, and a negated conjecture has one parent.

mod names;

use std::fmt::Write;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::names::ProofNames;
use super::term::{self, Vocabulary};
use crate::answer::proof::{Proof, Refutation, Rule, Step, StepId};
use crate::logic::{FormulaId, Op, Problem, Quotation, Role, TermId};
use crate::syntax::tptp::notation::{atom, binds_types, quote};

/// TPTP cannot share subterms. A derivation with more of them than this is not printed.
const MOST_SUBTERMS: u64 = 20_000_000;

/// The roles of asserted formulas that a leaf keeps. It calls all others `axiom`.
const KEPT_ROLES: [&str; 5] = ["hypothesis", "definition", "lemma", "theorem", "corollary"];

/// The derivation in small steps, unless there is none or it is too large. `file` names the problem.
pub fn steps(problem: &Problem, refutation: &Refutation, file: &str) -> Option<String> {
    print(problem, refutation.proof.as_ref()?, file)
}

/// The derivation of falsehood from the core in one step, unless it is too large.
pub fn core(problem: &Problem, refutation: &Refutation, file: &str) -> Option<String> {
    print(problem, &in_one_step(problem, &refutation.core), file)
}

fn in_one_step(problem: &Problem, core: &[FormulaId]) -> Proof {
    let mut proof = Proof::new(&problem.signature, &problem.terms);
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
    let subterms = proof.terms.subterms(proof.steps.iter().map(|step| step.formula));
    if is_too_large(proof, &subterms) {
        return None;
    }
    let mut printer = Printer {
        problem,
        proof,
        file,
        names: ProofNames::new(problem, proof),
        lines: IndexVec::new(),
        line_count: 0,
        leaves: Vec::new(),
        polymorphic_leaves: FxHashMap::default(),
        text: String::new(),
    };
    for step in &proof.steps {
        let line = printer.step(step);
        printer.lines.push(line);
    }
    if printer.names.is_typed() {
        let declarations = printer.names.declarations(&subterms, &printer.leaves);
        printer.text.insert_str(0, &declarations);
    }
    Some(printer.text)
}

fn is_too_large(proof: &Proof, subterms: &[TermId]) -> bool {
    let mut sizes: FxHashMap<TermId, u64> = FxHashMap::default();
    for &term in subterms {
        let args = proof.terms.args(term);
        let copies = if proof.terms.op(term) == Op::Distinct { args.len() as u64 } else { 1 };
        let size = args.iter().map(|arg| copies * sizes[arg]).fold(1, u64::saturating_add);
        sizes.insert(term, size.min(MOST_SUBTERMS));
    }
    proof.steps.iter().map(|step| sizes[&step.formula]).sum::<u64>() >= MOST_SUBTERMS
}

/// A formula's name as it was read: a number stays one.
fn formula_name(name: &str) -> String {
    let is_number = name.parse::<u128>().is_ok_and(|number| number.to_string() == name);
    if is_number { name.to_owned() } else { atom(name) }
}

/// The number of a printed formula, which is called `f` and that number.
type Line = usize;

fn inference(rule: &str, details: &str, parents: &[Line]) -> String {
    let parents: Vec<String> = parents.iter().map(|line| format!("f{line}")).collect();
    format!("inference({rule},[{details}],[{}])", parents.join(","))
}

struct Printer<'a> {
    problem: &'a Problem,
    proof: &'a Proof,
    file: &'a str,
    names: ProofNames<'a>,
    /// Where each step so far ends. Some take two lines.
    lines: IndexVec<StepId, Line>,
    line_count: usize,
    /// The formulas that have been copied from the input.
    leaves: Vec<&'a str>,
    /// By name and text. Each is printed once, however many of its instances are used.
    polymorphic_leaves: FxHashMap<(&'a str, &'a str), Line>,
    text: String,
}

impl<'a> Printer<'a> {
    fn write_in(&mut self, dialect: &str, role: &str, formula: &str, source: &str) -> Line {
        let line = self.line_count;
        self.line_count += 1;
        let _ = writeln!(self.text, "{dialect}(f{line},{role},{formula},{source}).");
        line
    }

    fn write(&mut self, role: &str, formula: &str, source: &str) -> Line {
        self.write_in(if self.names.is_typed() { "tff" } else { "fof" }, role, formula, source)
    }

    fn term(&self, term: TermId) -> String {
        term::text(&self.names, term)
    }

    fn step(&mut self, step: &Step) -> Line {
        let parents: Vec<Line> = step.premises.iter().map(|&premise| self.lines[premise]).collect();
        let consequence = |rule| ("plain", inference(rule, "status(thm)", &parents));
        let (role, source) = match step.rule {
            Rule::Input(id) if self.problem.formulas[id].role == Role::Implicit => {
                consequence("distinct_objects")
            }
            Rule::Input(id) => return self.input(id, step.formula),
            Rule::Negate => return self.denial(step, &parents),
            Rule::Define(symbol) => {
                let symbol = self.names.symbol(symbol);
                let source =
                    format!("introduced(definition,[new_symbols(definition,[{symbol}])],[])");
                ("definition", source)
            }
            Rule::Skolemize { variable, witness } => {
                let head = self.proof.terms.head(witness).expect("a new symbol heads a witness");
                let details = format!(
                    "status(esa),new_symbols(skolem,[{}]),skolemize({},{})",
                    self.names.symbol(head),
                    self.term(variable),
                    self.term(witness)
                );
                ("plain", inference("skolemize", &details, &parents))
            }
            Rule::Normalize => consequence("normalize"),
            Rule::Clausify => consequence("clausify"),
            Rule::Instantiate => consequence("instantiate"),
            Rule::Tautology => ("plain", "introduced(tautology,[],[])".into()),
            Rule::TheoryLemma => consequence("theory_lemma"),
            Rule::Resolve => consequence("resolve"),
            Rule::Superposition => consequence("superposition"),
            Rule::Resolution => consequence("resolution"),
            Rule::Factoring => consequence("factoring"),
            Rule::EqualityResolution => consequence("equality_resolution"),
            Rule::EqualityFactoring => consequence("equality_factoring"),
            Rule::Demodulation => consequence("demodulation"),
            Rule::SimplifyReflect => consequence("simplify_reflect"),
            Rule::SubsumptionResolution => consequence("subsumption_resolution"),
            Rule::Splitting => consequence("splitting"),
            Rule::Core => consequence("core"),
        };
        self.write(role, &self.term(step.formula), &source)
    }

    fn quotation(&self, id: FormulaId) -> Option<&'a Quotation> {
        self.problem.wording.as_ref()?.formulas.get(&id)
    }

    /// Prints a leaf, and after a polymorphic one the instance `body`.
    fn input(&mut self, id: FormulaId, body: TermId) -> Line {
        let (formula, quotation) = (&self.problem.formulas[id], self.quotation(id));
        let source = format!("file({},{})", quote(self.file, '\''), formula_name(&formula.name));
        let role = match (formula.role, quotation) {
            (Role::Conjecture, _) => "conjecture",
            (Role::NegatedConjecture, _) => "negated_conjecture",
            (_, Some(Quotation { role, .. })) if KEPT_ROLES.contains(&role.as_str()) => role,
            _ => "axiom",
        };
        let Some(Quotation { dialect, formula: text, .. }) = quotation else {
            return self.write(role, &self.term(body), &source);
        };
        self.leaves.push(text);
        if !binds_types(text) {
            return self.write_in(dialect, role, text, &source);
        }
        let key = (formula.name.as_str(), text.as_str());
        let known = self.polymorphic_leaves.get(&key).copied();
        let leaf = known.unwrap_or_else(|| self.write_in(dialect, role, text, &source));
        self.polymorphic_leaves.insert(key, leaf);
        // A type that merely exists has been given a name, as by Skolemization.
        let (role, status) = match formula.role {
            Role::Conjecture => ("conjecture", "status(ecs)"),
            _ if quotation.is_some_and(|it| it.has_skolem_type) => ("plain", "status(esa)"),
            _ => ("plain", "status(thm)"),
        };
        self.write(role, &self.term(body), &inference("monomorphize", status, &[leaf]))
    }

    /// Prints the conjunction of the conjectures, if there are several, and then its negation.
    fn denial(&mut self, step: &Step, parents: &[Line]) -> Line {
        let conjectures: Vec<String> = step.premises.iter().map(|&p| self.conjecture(p)).collect();
        let (all, parent) = match (&conjectures[..], parents) {
            ([only], &[parent]) => (only.clone(), parent),
            _ => {
                let all = format!("({})", conjectures.join(" & "));
                let source = inference("conjoin", "status(thm)", parents);
                let line = self.write("conjecture", &all, &source);
                (all, line)
            }
        };
        let source = inference("negate", "status(cth)", &[parent]);
        self.write("negated_conjecture", &format!("~ {all}"), &source)
    }

    /// The conjecture of an input step as an operand, in its own words if they can be one.
    fn conjecture(&self, step: StepId) -> String {
        let Step { formula, rule, .. } = self.proof.steps[step];
        let quotation = if let Rule::Input(id) = rule { self.quotation(id) } else { None };
        match quotation {
            Some(it) if it.dialect != "cnf" && !binds_types(&it.formula) => {
                format!("({})", it.formula)
            }
            _ => self.term(formula),
        }
    }
}
