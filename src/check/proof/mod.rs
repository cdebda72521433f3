//! Replays a printed TSTP refutation against the problem as it was read.
//!
//! It shares no code with the engines. The formulas come from the TPTP reader, and each step is
//! checked by a method that is sound whatever the step claims. A step that its method cannot settle,
//! for lack of theories or of patience, is listed as taken on trust.

mod annotation;
mod ground;
mod input;
mod normal;
mod subsume;
#[cfg(test)]
mod tests;

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use self::annotation::{Annotation, annotations};
use self::input::Correspondence;
use self::normal::Logic;
use crate::logic::{FormulaId, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId};
use crate::stop::Stop;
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

/// Why a step was not verified.
enum Doubt {
    Wrong(&'static str),
    Unsettled,
}

type Checked<T = ()> = Result<T, Doubt>;

fn require(holds: bool, reason: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Doubt::Wrong(reason)) }
}

#[derive(Clone, Copy)]
struct Step {
    formula: TermId,
    /// The conjecture that it quotes, which only the denial may use.
    conjecture: Option<FormulaId>,
}

struct Replayer<'a> {
    problem: &'a Problem,
    proof: &'a Problem,
    logic: Logic<'a>,
    correspondence: Correspondence<'a>,
    inputs: FxHashMap<&'a str, Vec<FormulaId>>,
    steps: FxHashMap<&'a str, Step>,
    /// The problem's distinct objects. Any others would claim that there are more individuals.
    objects: FxHashSet<&'a str>,
    /// The names of the symbols in the problem and in the steps so far.
    used: FxHashSet<&'a str>,
}

/// Checks that `solution` derives falsehood from `problem`.
pub fn replay(problem: &Problem, solution: &Source, stop: &Stop) -> Result<Replay, Rejection> {
    let annotations = annotations(solution).map_err(Rejection::Unreadable)?;
    let (proof, _) = tptp::read(solution, &[]).map_err(Rejection::Unreadable)?;
    let stated: Vec<_> = proof.formulas.iter().filter(|f| f.role != Role::Implicit).collect();
    let Some(last) = stated.last().filter(|_| stated.len() == annotations.len()) else {
        return Err(Rejection::Unreadable(solution.unusable("it is not a derivation".into())));
    };
    let mut replayer = Replayer::new(problem, &proof, stop);
    let mut replay = Replay::default();
    for (formula, annotation) in stated.iter().zip(&annotations) {
        match replayer.step(&formula.name, formula.body, formula.role, annotation) {
            _ if stop.is_raised() => return Err(Rejection::Stopped),
            Ok(()) => replay.verified += 1,
            Err(Doubt::Unsettled) => {
                replay.trusted.push(format!("{} ({})", formula.name, annotation.rule));
            }
            Err(Doubt::Wrong(reason)) => {
                return Err(Rejection::Step { name: formula.name.clone(), reason });
            }
        }
    }
    if last.body != TermId::FALSE || last.role == Role::Conjecture {
        let reason = "is the last, and does not derive $false";
        return Err(Rejection::Step { name: last.name.clone(), reason });
    }
    Ok(replay)
}

impl<'a> Replayer<'a> {
    fn new(problem: &'a Problem, proof: &'a Problem, stop: &'a Stop) -> Self {
        let mut inputs = FxHashMap::<_, Vec<_>>::default();
        for (id, formula) in problem.formulas.iter_enumerated() {
            inputs.entry(formula.name.as_str()).or_default().push(id);
        }
        let symbols = problem.signature.symbols.iter();
        let objects = symbols.clone().filter(|symbol| symbol.kind == SymbolKind::DistinctObject);
        Replayer {
            problem,
            proof,
            logic: Logic::new(proof, stop),
            correspondence: Correspondence::new(problem, proof),
            inputs,
            steps: FxHashMap::default(),
            objects: objects.map(|symbol| symbol.name.as_str()).collect(),
            used: symbols.map(|symbol| symbol.name.as_str()).collect(),
        }
    }

    fn step(&mut self, name: &'a str, formula: TermId, role: Role, why: &Annotation) -> Checked {
        let premise = |name: &String| self.steps.get(name.as_str()).copied();
        let premises: Option<Vec<Step>> = why.premises.iter().map(premise).collect();
        let premises = premises.ok_or(Doubt::Wrong("comes before one of its premises"))?;
        let mut step = Step { formula, conjecture: None };
        self.logic.renew_patience();
        let outcome = match why.rule {
            "file" => self.input(&mut step, role == Role::Conjecture, &why.subject),
            _ if role == Role::Conjecture => Err(Doubt::Wrong("is not the problem's conjecture")),
            "negate" => self.denial(formula, &premises),
            _ if premises.iter().any(|premise| premise.conjecture.is_some()) => {
                Err(Doubt::Wrong("assumes a conjecture"))
            }
            _ => self.derived(formula, &premises, why),
        };
        let Problem { terms, signature, .. } = self.proof;
        let symbols = terms.subterms([formula]).into_iter().filter_map(|term| terms.head(term));
        for Symbol { name, kind, .. } in symbols.map(|symbol| &signature.symbols[symbol]) {
            let is_known = *kind != SymbolKind::DistinctObject || self.objects.contains(&**name);
            require(is_known, "has a distinct object that the problem lacks")?;
            self.used.insert(name);
        }
        require(self.steps.insert(name, step).is_none(), "has the name of an earlier step")?;
        outcome
    }

    fn input(&mut self, step: &mut Step, is_conjecture: bool, name: &str) -> Checked {
        let mut outcome = Err(Doubt::Wrong("is not the problem's formula of that name and role"));
        for &id in self.inputs.get(name).into_iter().flatten() {
            let original = &self.problem.formulas[id];
            if (original.role == Role::Conjecture) == is_conjecture {
                match self.correspondence.compare(original.body, step.formula) {
                    Err(Doubt::Wrong(_)) => continue,
                    _ if self.problem.has_doubtful_axiom => outcome = Err(Doubt::Unsettled),
                    other => outcome = other,
                }
                step.conjecture = is_conjecture.then_some(id);
                break;
            }
        }
        outcome
    }

    /// Several conjectures stand for their conjunction, so all of them must be denied together.
    fn denial(&mut self, formula: TermId, premises: &[Step]) -> Checked {
        let quoted: FxHashSet<_> = premises.iter().map(|premise| premise.conjecture).collect();
        let is_whole =
            !quoted.contains(&None) && quoted.len() == self.problem.conjectures().count();
        let bodies: Vec<TermId> = premises.iter().map(|premise| premise.formula).collect();
        let all = self.logic.terms.and(&bodies);
        let is_denial = is_whole && !premises.is_empty() && formula == self.logic.terms.not(all);
        require(is_denial, "does not deny the problem's conjectures")
    }

    fn derived(&mut self, formula: TermId, premises: &[Step], why: &Annotation) -> Checked {
        let premises: Vec<TermId> = premises.iter().map(|premise| premise.formula).collect();
        if why.rule == "definition" {
            let symbol = self.fresh(formula, &why.subject)?;
            let is_definition = symbol.is_some_and(|symbol| self.logic.define(symbol, formula));
            return require(is_definition, "does not define its new symbol");
        }
        let is_ground = premises.iter().chain([&formula]).all(|&f| self.logic.terms.is_ground(f));
        let follows = match why.rule {
            "skolemize" => {
                let symbol = self.fresh(formula, &why.subject)?;
                self.any(&premises, |logic, premise| logic.skolemizes(premise, symbol, formula))?
            }
            "normalize" => {
                self.any(&premises, |logic, premise| logic.is_same(premise, formula))?
                    || self.logic.restates_definition(formula)?
                    || self.logic.entails(&premises, formula)?
            }
            "clausify" | "instantiate" if !is_ground => {
                self.any(&premises, |logic, premise| logic.subsumes(premise, formula))?
            }
            "core" if !is_ground => return Err(Doubt::Unsettled),
            _ => self.logic.entails(&premises, formula)?,
        };
        match follows {
            false if self.problem.has_theories() => Err(Doubt::Unsettled),
            false if !is_ground && self.has_formulas_in_terms(formula, &premises) => {
                Err(Doubt::Unsettled)
            }
            follows => require(follows, "does not follow from its premises by its rule"),
        }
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

    /// The symbol called `name`, if `formula` has it. Nothing before may have it.
    fn fresh(&self, formula: TermId, name: &str) -> Checked<Option<SymbolId>> {
        require(!self.used.contains(name), "introduces a symbol that is not new")?;
        let Problem { terms, signature, .. } = self.proof;
        Ok(terms.subterms([formula]).into_iter().find_map(|term| match terms.op(term) {
            Op::App(id) if signature.symbols[id].kind == SymbolKind::User => {
                (signature.symbols[id].name == name).then_some(id)
            }
            _ => None,
        }))
    }
}
