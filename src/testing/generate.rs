//! Small random problems that reach the corners: several sorts, bounded sorts, definitions, shadowed
//! variables, shared subformulas, conditionals, and truth values as terms.

use fastrand::Rng;

use super::is_model;
use crate::answer::model::{Model, Table};
use crate::logic::{
    Formula, Language, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId,
};

pub fn random_problem(seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let problem = Problem { language: Language::Smtlib, ..Problem::default() };
    let is_exotic = rng.u8(..4) == 0;
    let mut generator =
        Generator { rng, problem, is_exotic, scope: Vec::new(), closed: Vec::new() };
    generator.signature();
    for number in 0..generator.rng.usize(1..8) {
        let body = generator.sentence();
        let role = if generator.rng.u8(..8) == 0 { Role::Conjecture } else { Role::Axiom };
        generator.problem.formulas.push(Formula { name: format!("a{number}"), role, body });
    }
    generator.problem
}

pub fn random_model(problem: &Problem, seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let mut model = Model::trivial(&problem.signature);
    problem.signature.uninterpreted_sorts().for_each(|sort| model.sizes[sort] = rng.u32(1..5));
    for (id, symbol) in problem.signature.symbols.iter_enumerated() {
        let (size, usual) = (model.sizes[symbol.result], rng.u32(..model.sizes[symbol.result]));
        let value = |_: &[u32]| if rng.bool() { usual } else { rng.u32(..size) };
        model.tables[id] = Table::tabulate(&model.sizes_of(&symbol.arguments), value);
    }
    model
}

/// A random problem, with each formula denied that a random structure makes false, and that model.
pub fn planted_problem(seed: u64) -> (Problem, Model) {
    let mut problem = random_problem(seed);
    let planted = random_model(&problem, seed);
    for mut formula in std::mem::take(&mut problem.formulas) {
        formula.role = Role::Axiom;
        let last = problem.formulas.push(formula);
        if !is_model(&problem, &planted) {
            problem.formulas[last].body = problem.terms.not(problem.formulas[last].body);
        }
    }
    (problem, planted)
}

/// Laws and disequalities that hold in a random algebra of two to four elements, and that algebra.
///
/// Such a problem seldom has a model of one element, and suits the searches that want equations.
pub fn planted_algebra(seed: u64) -> (Problem, Model) {
    const ATTEMPTS: usize = 200;
    const MOST_FORMULAS: usize = 12;
    let problem = Problem { language: Language::Smtlib, ..Problem::default() };
    let rng = Rng::with_seed(seed);
    let mut generator =
        Generator { rng, problem, is_exotic: false, scope: Vec::new(), closed: Vec::new() };
    let sort = generator.problem.signature.sorts.push("s".into());
    for arity in [0, 0, 1, generator.rng.usize(1..=2)] {
        generator.declare(arity, sort);
    }
    let mut models =
        std::iter::repeat_with(|| random_model(&generator.problem, generator.rng.u64(..)));
    let planted = models.find(|model| model.sizes[sort] > 1).unwrap();

    let mut kept = Vec::new();
    for attempt in 0..ATTEMPTS {
        let body = if attempt < MOST_FORMULAS {
            let equation = generator.equation(sort);
            generator.problem.terms.not(equation)
        } else {
            generator.quantified(Op::Forall, |this| this.equation(sort))
        };
        let formula = Formula { name: format!("a{attempt}"), role: Role::Axiom, body };
        generator.problem.formulas = vec![formula.clone()].into();
        if kept.len() < MOST_FORMULAS && is_model(&generator.problem, &planted) {
            kept.push(formula);
        }
    }
    generator.problem.formulas = kept.into();
    (generator.problem, planted)
}

/// A few short clauses over few symbols, in TPTP. About a third of such sets have no model.
pub fn random_clauses(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let symbols = rng.choice([&["f", "f"][..], &["f", "g"], &["m"], &["f", "m"]]).unwrap();
    let (equations, longest) = rng.choice([(4, 1), (4, 2), (2, 2), (2, 3), (0, 3)]).unwrap();
    let mut text = String::new();
    for number in 0..rng.usize(2..5) + 2 * (longest - 1) {
        let mut literals = Vec::new();
        for _ in 0..rng.usize(1..=longest) {
            let [one, other] = [2, 1].map(|depth| random_term(&mut rng, symbols, depth));
            literals.push(match (rng.u8(..4) < equations, rng.u8(..6)) {
                (true, 0..4) => format!("{one} = {other}"),
                // A disequation with variables mostly fails at once.
                (true, _) => format!("{one} != {other}").replace('Y', "b").replace('Z', "a"),
                (false, 0..2) => format!("p({one})"),
                (false, 2..4) => format!("~ p({one})"),
                (false, 4) => format!("r({one},{other})"),
                (false, _) => format!("~ r({one},{other})"),
            });
        }
        text += &format!("cnf(c{number},axiom,{}).\n", literals.join(" | "));
    }
    text
}

fn random_term(rng: &mut Rng, symbols: &[&str], depth: u32) -> String {
    if depth == 0 || rng.u8(..4) == 0 {
        return rng.choice(["X", "X", "Y", "Z", "a", "b"]).unwrap().into();
    }
    let symbol = *rng.choice(symbols).unwrap();
    let arity = if symbol == "m" { 2 } else { 1 };
    let args: Vec<String> = (0..arity).map(|_| random_term(rng, symbols, depth - 1)).collect();
    format!("{symbol}({})", args.join(","))
}

struct Generator {
    rng: Rng,
    problem: Problem,
    /// Whether truth values may be terms, and terms conditional.
    is_exotic: bool,
    scope: Vec<TermId>,
    /// Closed formulas, to be used again.
    closed: Vec<TermId>,
}

impl Generator {
    fn signature(&mut self) {
        for number in 0..self.rng.choice([1, 1, 2, 2, 3]).unwrap() {
            let sort = self.problem.signature.sorts.push(format!("s{number}"));
            self.declare(0, sort);
        }
        let function_arity = self.rng.usize(..3);
        for _ in 0..self.rng.usize(..5) {
            let (arity, sort) = (self.rng.usize(..=function_arity), self.uninterpreted_sort());
            self.declare(arity, sort);
        }
        for _ in 0..self.rng.usize(1..4) {
            let arity = self.rng.usize(..3);
            self.declare(arity, SortId::BOOL);
        }
    }

    fn declare(&mut self, arity: usize, result: SortId) {
        let arguments = (0..arity).map(|_| self.sort()).collect();
        let name = format!("f{}", self.problem.signature.symbols.len());
        self.problem.signature.symbols.push(Symbol {
            name,
            arguments,
            result,
            kind: SymbolKind::User,
        });
    }

    fn uninterpreted_sort(&mut self) -> SortId {
        SortId::new(self.rng.usize(1..self.problem.signature.sorts.len()))
    }

    fn sort(&mut self) -> SortId {
        if self.is_exotic && self.rng.u8(..4) == 0 {
            SortId::BOOL
        } else {
            self.uninterpreted_sort()
        }
    }

    fn sentence(&mut self) -> TermId {
        let sentence = match self.rng.u8(..8) {
            0 => self.definition(),
            1 => {
                let sort = self.uninterpreted_sort();
                let args: Vec<_> = (0..self.rng.usize(2..4)).map(|_| self.term(sort, 1)).collect();
                self.problem.terms.make(Op::Distinct, &args, SortId::BOOL)
            }
            2..=5 => self.quantified(Op::Forall, |this| this.junction(Op::Or, 1, 0)),
            _ => self.formula(4),
        };
        self.closed.push(sentence);
        sentence
    }

    fn definition(&mut self) -> TermId {
        let id = SymbolId::new(self.rng.usize(..self.problem.signature.symbols.len()));
        let Symbol { arguments, result, .. } = self.problem.signature.symbols[id].clone();
        self.scope =
            (0..).zip(arguments).map(|(n, sort)| self.problem.terms.variable(n, sort)).collect();
        let head = self.problem.terms.make(Op::App(id), &self.scope, result);
        let body = self.term(result, 2);
        let equation = self.problem.terms.equal(head, body);
        self.problem.terms.quantify(Op::Forall, &std::mem::take(&mut self.scope), equation)
    }

    fn quantified(&mut self, quantifier: Op, body: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let (outer, first) = (self.scope.len(), self.rng.u32(..3));
        for number in first..first + self.rng.choice([1, 1, 2, 2, 3]).unwrap() {
            let sort = self.sort();
            self.scope.push(self.problem.terms.variable(number, sort));
        }
        let body = body(self);
        let variables = self.scope.split_off(outer);
        self.problem.terms.quantify(quantifier, &variables, body)
    }

    fn junction(&mut self, op: Op, least: usize, depth: u32) -> TermId {
        let parts: Vec<_> = (0..self.rng.usize(least..4)).map(|_| self.formula(depth)).collect();
        if op == Op::And { self.problem.terms.and(&parts) } else { self.problem.terms.or(&parts) }
    }

    fn formula(&mut self, depth: u32) -> TermId {
        let formula = match self.rng.u8(..10) {
            _ if depth == 0 => self.atom(),
            0 | 1 => self.junction(Op::And, 2, depth - 1),
            2 | 3 => self.junction(Op::Or, 2, depth - 1),
            4 => {
                let (left, right) = (self.formula(depth - 1), self.formula(depth - 1));
                self.problem.terms.equal(left, right)
            }
            5..=7 if self.scope.len() < 3 => {
                let quantifier = if self.rng.bool() { Op::Forall } else { Op::Exists };
                self.quantified(quantifier, |this| this.formula(depth - 1))
            }
            8 if self.is_exotic => self.conditional(SortId::BOOL, depth - 1),
            8 if !self.closed.is_empty() => self.closed[self.rng.usize(..self.closed.len())],
            _ => self.atom(),
        };
        if self.rng.bool() { formula } else { self.problem.terms.not(formula) }
    }

    fn atom(&mut self) -> TermId {
        if self.rng.u8(..5) >= 2 {
            return self.simple_term(SortId::BOOL, 2).unwrap();
        }
        let sort = self.uninterpreted_sort();
        let (left, right) = (self.term(sort, 2), self.term(sort, 1));
        self.problem.terms.equal(left, right)
    }

    /// An equation between two different terms.
    fn equation(&mut self, sort: SortId) -> TermId {
        loop {
            let (left, right) = (self.term(sort, 3), self.term(sort, 2));
            if left != right {
                return self.problem.terms.equal(left, right);
            }
        }
    }

    fn conditional(&mut self, sort: SortId, depth: u32) -> TermId {
        let args = [SortId::BOOL, sort, sort].map(|sort| self.term(sort, depth));
        self.problem.terms.make(Op::Ite, &args, sort)
    }

    fn term(&mut self, sort: SortId, depth: u32) -> TermId {
        match self.rng.u8(..8) {
            0..=3 if sort == SortId::BOOL && depth > 1 => self.formula(depth),
            0 if self.is_exotic && depth > 0 => self.conditional(sort, depth - 1),
            _ => self.simple_term(sort, depth).unwrap_or(TermId::TRUE),
        }
    }

    /// A variable or an application. Only the truth values may have neither at depth 0.
    fn simple_term(&mut self, sort: SortId, depth: u32) -> Option<TermId> {
        let terms = &self.problem.terms;
        let variables: Vec<_> =
            self.scope.iter().copied().filter(|&v| terms.sort(v) == sort).collect();
        if !variables.is_empty() && self.rng.u8(..5) < 3 {
            return self.rng.choice(variables);
        }
        let symbols = self.problem.signature.symbols.iter_enumerated();
        let fitting = symbols.filter(|(_, s)| s.result == sort && (depth > 0 || s.arity() == 0));
        let (id, arguments) = self
            .rng
            .choice(fitting.map(|(id, s)| (id, s.arguments.clone())).collect::<Vec<_>>())?;
        let args: Vec<_> = arguments.into_iter().map(|sort| self.term(sort, depth - 1)).collect();
        Some(self.problem.terms.make(Op::App(id), &args, sort))
    }
}
