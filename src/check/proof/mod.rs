//! Replays a printed TSTP refutation against the problem as it was read.
//!
//! It shares no code with the engines. The formulas come from the TPTP reader, and each step is
//! checked by a method that is sound whatever the step claims. A step that its method cannot settle,
//! for lack of theories or of patience, is listed as taken on trust.
//!
//! The invariant: a model of the axioms in which some conjecture is false can be extended to the
//! new symbols so that it satisfies every verified [`Claim::Fact`]. The last of those is false.

mod annotation;
mod doubt;
mod ground;
mod inference;
mod input;
#[cfg(test)]
mod near_misses;
mod normal;
mod shift;
mod subsume;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use self::annotation::{Annotation, annotations, error_at, place};
use self::doubt::{Checked, Doubt, require};
use self::inference::Inference;
use self::input::Correspondence;
use self::normal::Logic;
use crate::logic::{Formula, FormulaId, Op, Problem, Role, SortId, SymbolId, SymbolKind, TermId};
use crate::stop::Stop;
use crate::syntax::tptp::notation::{binds_types, words};
use crate::syntax::{InputError, Source, tptp};

/// What became of the steps of a refutation in which none is wrong.
#[derive(Debug, Default)]
pub struct Replay {
    pub verified: usize,
    /// The other steps, each as its name and its rule.
    pub trusted: Vec<String>,
}

#[derive(Debug)]
pub enum Rejection {
    Unreadable(InputError),
    Step { name: String, reason: &'static str },
    Stopped,
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rejection::Unreadable(error) => error.fmt(f),
            Rejection::Step { name, reason } => write!(f, "step `{name}` {reason}"),
            Rejection::Stopped => write!(f, "the replay was stopped"),
        }
    }
}

/// What a step offers to the later ones.
#[derive(Clone)]
enum Claim {
    Fact(TermId),
    /// The conjunction of these conjectures of the problem. It can only be conjoined or denied.
    Goal(TermId, BTreeSet<FormulaId>),
    /// A polymorphic input, with the instances that the problem has of it. Only those can be used.
    Scheme(Vec<FormulaId>),
}

const NOT_AN_INPUT: &str = "is not the problem's formula of that name and role";

struct Replayer<'a> {
    problem: &'a Problem,
    proof: &'a Problem,
    has_theories: bool,
    logic: Logic<'a>,
    correspondence: Correspondence<'a>,
    inputs: FxHashMap<&'a str, Vec<FormulaId>>,
    claims: FxHashMap<&'a str, Claim>,
    /// The names of the symbols in the problem and in the steps so far.
    used: FxHashSet<&'a str>,
    /// Whether the present step could not be settled.
    is_trusted: bool,
}

/// Checks that `solution` derives falsehood from `problem`.
pub fn replay(problem: &Problem, solution: &Source, stop: &Stop) -> Result<Replay, Rejection> {
    let annotations = annotations(solution).map_err(Rejection::Unreadable)?;
    let proof = read_formulas(solution, &annotations).map_err(Rejection::Unreadable)?;
    let steps: Vec<_> = proof.formulas.iter().filter(|f| f.role != Role::Implicit).collect();
    let Some(last) = steps.last().filter(|_| steps.len() == annotations.len()) else {
        return Err(Rejection::Unreadable(solution.unusable("it is not a derivation".into())));
    };
    let mut replayer = Replayer::new(problem, &proof, stop);
    let mut replay = Replay::default();
    for (step, annotation) in steps.iter().zip(&annotations) {
        match replayer.step(step, annotation) {
            _ if stop.is_raised() => return Err(Rejection::Stopped),
            Ok(()) => replay.verified += 1,
            Err(Doubt::Unsettled) => {
                replay.trusted.push(format!("{} ({})", step.name, annotation.rule));
            }
            Err(Doubt::Wrong(reason)) => {
                return Err(Rejection::Step { name: step.name.clone(), reason });
            }
        }
    }
    if !matches!(replayer.claims[last.name.as_str()], Claim::Fact(TermId::FALSE)) {
        let reason = "is the last, and does not derive $false";
        return Err(Rejection::Step { name: last.name.clone(), reason });
    }
    Ok(replay)
}

/// Reads the formulas of the steps, with `$true` for each polymorphic leaf. The reader would put
/// instances of its own choice in their place.
fn read_formulas(solution: &Source, annotations: &[Annotation]) -> Result<Problem, InputError> {
    let (mut text, mut copied) = (String::new(), 0);
    for step in annotations.iter().filter(|step| binds_types(step.formula)) {
        if step.rule != "file" {
            let message = "only an input formula may quantify over types";
            return Err(error_at(solution, step.formula, message));
        }
        let place = place(&solution.text, step.formula);
        text += &solution.text[copied..place.start];
        text += "$true";
        text += &"\n".repeat(step.formula.matches('\n').count());
        copied = place.end;
    }
    text += &solution.text[copied..];
    Ok(tptp::read_with_wording(&Source { path: solution.path.clone(), text }, &[])?.0)
}

impl<'a> Replayer<'a> {
    fn new(problem: &'a Problem, proof: &'a Problem, stop: &'a Stop) -> Self {
        let mut inputs = FxHashMap::<_, Vec<_>>::default();
        for (id, formula) in problem.formulas.iter_enumerated() {
            inputs.entry(formula.name.as_str()).or_default().push(id);
        }
        Replayer {
            problem,
            proof,
            has_theories: problem.has_theories(),
            logic: Logic::new(proof, stop),
            correspondence: Correspondence::new(problem, proof, stop),
            inputs,
            claims: FxHashMap::default(),
            used: problem.signature.symbols.iter().map(|symbol| symbol.name.as_str()).collect(),
            is_trusted: false,
        }
    }

    fn step(&mut self, step: &'a Formula, why: &Annotation) -> Checked {
        let premise = |name: &String| self.claims.get(name.as_str()).cloned();
        let premises: Option<Vec<Claim>> = why.premises.iter().map(premise).collect();
        let premises = premises.ok_or(Doubt::Wrong("comes before one of its premises"))?;
        self.logic.renew_patience();
        self.is_trusted = false;
        let claim = match (why.rule, &premises[..]) {
            ("file", _) => self.leaf(step, why)?,
            ("monomorphize", [Claim::Scheme(instances)]) => self.quotation(step, instances)?,
            ("conjoin", _) => self.conjunction(step.body, &premises)?,
            ("negate", _) => self.denial(step.body, &premises)?,
            _ => self.consequence(step.body, &premises, why)?,
        };
        match (&claim, step.role == Role::Conjecture) {
            (Claim::Fact(_), true) => return Err(Doubt::Wrong("is not the problem's conjecture")),
            (Claim::Goal(..), false) => return Err(Doubt::Wrong("assumes a conjecture")),
            _ => {}
        }
        self.note_symbols(step.body)?;
        require(
            self.claims.insert(&step.name, claim).is_none(),
            "has the name of an earlier step",
        )?;
        if self.is_trusted { Err(Doubt::Unsettled) } else { Ok(()) }
    }

    fn note_symbols(&mut self, formula: TermId) -> Checked {
        let Problem { terms, signature, .. } = self.proof;
        for id in terms.subterms([formula]).into_iter().filter_map(|term| terms.head(term)) {
            let symbol = &signature.symbols[id];
            let is_known =
                symbol.kind != SymbolKind::DistinctObject || self.correspondence.has_object(id);
            require(is_known, "has a distinct object that the problem lacks")?;
            self.used.insert(&symbol.name);
        }
        Ok(())
    }

    fn leaf(&mut self, step: &Formula, why: &Annotation) -> Checked<Claim> {
        let mut namesakes = self.inputs.get(why.subject.as_str()).cloned().unwrap_or_default();
        if !binds_types(why.formula) {
            return self.quotation(step, &namesakes);
        }
        let wording = self.problem.wording.as_ref();
        namesakes.retain(|id| {
            let original = wording.and_then(|wording| wording.formulas.get(id));
            original.is_some_and(|original| words(&original.formula).eq(words(why.formula)))
                && self.has_role_of(step, *id)
        });
        require(!namesakes.is_empty(), NOT_AN_INPUT)?;
        Ok(Claim::Scheme(namesakes))
    }

    /// All roles but that of a conjecture assert their formula.
    fn has_role_of(&self, step: &Formula, input: FormulaId) -> bool {
        (step.role == Role::Conjecture) == (self.problem.formulas[input].role == Role::Conjecture)
    }

    /// The claim of a step that must state one of the `candidates`.
    fn quotation(&mut self, step: &Formula, candidates: &[FormulaId]) -> Checked<Claim> {
        let (mut same, mut unsettled) = (BTreeSet::new(), BTreeSet::new());
        for &id in candidates {
            if self.has_role_of(step, id) {
                match self.correspondence.compare(self.problem.formulas[id].body, step.body) {
                    Ok(()) => same.insert(id),
                    Err(Doubt::Unsettled) => unsettled.insert(id),
                    Err(Doubt::Wrong(_)) => continue,
                };
            }
        }
        self.is_trusted = same.is_empty() || self.problem.has_doubtful_axiom;
        let inputs = if same.is_empty() { unsettled } else { same };
        require(!inputs.is_empty(), NOT_AN_INPUT)?;
        Ok(match step.role {
            Role::Conjecture => Claim::Goal(step.body, inputs),
            _ => Claim::Fact(step.body),
        })
    }

    /// The conjunction of `premises`, and the conjectures that it covers, if all of them are goals.
    fn joint_goal(&mut self, premises: &[Claim]) -> Option<(TermId, BTreeSet<FormulaId>)> {
        let (mut bodies, mut covered) = (Vec::new(), BTreeSet::new());
        for premise in premises {
            let Claim::Goal(body, conjectures) = premise else { return None };
            bodies.push(*body);
            covered.extend(conjectures);
        }
        (!bodies.is_empty()).then(|| (self.logic.terms.and(&bodies), covered))
    }

    fn conjunction(&mut self, formula: TermId, premises: &[Claim]) -> Checked<Claim> {
        match self.joint_goal(premises) {
            Some((all, covered)) if all == formula => Ok(Claim::Goal(all, covered)),
            _ => Err(Doubt::Wrong("is not the conjunction of conjectures")),
        }
    }

    /// Several conjectures stand for their conjunction, so all of them must be denied together.
    fn denial(&mut self, formula: TermId, premises: &[Claim]) -> Checked<Claim> {
        let is_denial = self.joint_goal(premises).is_some_and(|(all, covered)| {
            covered.len() == self.problem.conjectures().count()
                && formula == self.logic.terms.not(all)
        });
        require(is_denial, "does not deny the problem's conjectures")?;
        Ok(Claim::Fact(formula))
    }

    fn consequence(
        &mut self,
        formula: TermId,
        premises: &[Claim],
        why: &Annotation,
    ) -> Checked<Claim> {
        let fact = |premise: &Claim| match premise {
            Claim::Fact(fact) => Ok(*fact),
            Claim::Goal(..) => Err(Doubt::Wrong("assumes a conjecture")),
            Claim::Scheme(_) => Err(Doubt::Wrong("needs an instance of a polymorphic premise")),
        };
        let premises = premises.iter().map(fact).collect::<Checked<Vec<_>>>()?;
        match self.derived(formula, &premises, why) {
            Err(Doubt::Unsettled) => self.is_trusted = true,
            outcome => outcome?,
        }
        Ok(Claim::Fact(formula))
    }

    fn derived(&mut self, formula: TermId, premises: &[TermId], why: &Annotation) -> Checked {
        if why.rule == "definition" {
            let symbol = self.introduce(formula, &why.subject)?;
            let is_definition = symbol.is_some_and(|symbol| self.logic.define(symbol, formula));
            return require(is_definition, "does not define its new symbol");
        }
        let is_ground = premises.iter().chain([&formula]).all(|&f| self.logic.terms.is_ground(f));
        let follows = match why.rule {
            "skolemize" => {
                let symbol = self.introduce(formula, &why.subject)?;
                self.any(premises, |logic, premise| logic.skolemizes(premise, symbol, formula))?
            }
            "normalize" => self.normalizes(premises, formula)?,
            "clausify" | "instantiate" if !is_ground => {
                self.any(premises, |logic, premise| logic.subsumes(premise, formula))?
            }
            "core" if !is_ground => return Err(Doubt::Unsettled),
            rule => match Inference::named(rule) {
                Some(inference) => self.logic.infers(inference, premises, formula)?,
                None => self.logic.entails(premises, formula)?,
            },
        };
        match follows {
            false if self.has_theories => Err(Doubt::Unsettled),
            false if !is_ground && self.has_formulas_in_terms(formula, premises) => {
                Err(Doubt::Unsettled)
            }
            follows => require(follows, "does not follow from its premises by its rule"),
        }
    }

    fn normalizes(&mut self, premises: &[TermId], formula: TermId) -> Checked<bool> {
        if let &[premise] = premises
            && let Ok(true) = self.logic.shifts(premise, formula)
        {
            return Ok(true);
        }
        Ok(self.any(premises, |logic, premise| {
            logic.in_either_form(|it| it.is_same(premise, formula))
        })? || self.logic.in_either_form(|it| it.restates_definition(formula))?
            || self.logic.entails(premises, formula)?)
    }

    /// Whether a step goes beyond plain first-order syntax, where matching may miss an instance.
    fn has_formulas_in_terms(&self, formula: TermId, premises: &[TermId]) -> bool {
        let terms = &self.logic.terms;
        let is_formula = |&term: &TermId| terms.sort(term) == SortId::BOOL;
        let subterms = terms.subterms(premises.iter().copied().chain([formula]));
        subterms.iter().any(|term| match terms.op(*term) {
            Op::Ite => true,
            Op::Var(_) => is_formula(term),
            Op::App(_) => terms.args(*term).iter().any(is_formula),
            _ => false,
        })
    }

    /// Whether `check` holds of some premise. One that it cannot settle does not hide the others.
    fn any(
        &mut self,
        premises: &[TermId],
        check: impl Fn(&mut Logic, TermId) -> Checked<bool>,
    ) -> Checked<bool> {
        let mut outcome = Ok(false);
        for &premise in premises.iter().rev() {
            self.logic.renew_patience();
            match check(&mut self.logic, premise) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                unsettled => outcome = unsettled,
            }
        }
        outcome
    }

    /// The new symbol called `name`, if `formula` has it. Nothing before may have it.
    fn introduce(&mut self, formula: TermId, name: &str) -> Checked<Option<SymbolId>> {
        require(!self.used.contains(name), "introduces a symbol that is not new")?;
        let Problem { terms, signature, .. } = self.proof;
        let mut symbols = terms.subterms([formula]).into_iter().filter_map(|term| terms.head(term));
        let symbol = symbols.find(|&id| {
            signature.symbols[id].kind == SymbolKind::User && signature.symbols[id].name == name
        });
        if let Some(symbol) = symbol {
            self.correspondence.introduce(symbol);
        }
        Ok(symbol)
    }
}
