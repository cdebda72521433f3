//! Shows that recursive definitions terminate, by the size-change principle (Lee, Jones and
//! Ben-Amram, 2001).
//!
//! A measure of a function is a parameter of a datatype, ordered by subterms, or an integer that
//! its body compares with zero. An integer counts as falling only while it is not negative. For each
//! call in a body, the tableau finds the measures that fall or stay on the way to that call. If each
//! endless sequence of calls has a measure that falls for ever, there is no such sequence.
//!
//! The tableau knows nothing of the functions in question, so their values play no part.

use std::collections::{BTreeMap, BTreeSet};

use super::Halt;
use super::definitions::Recursion;
use super::evaluator::Evaluator;
use super::tableau::{Expr, Expressions, Head, Images};
use crate::logic::{Op, Rational, SortId, SortKind, SymbolId, TheoryOp, descend};

impl Evaluator<'_> {
    pub fn is_recursive(&self, symbol: SymbolId) -> bool {
        self.recursive_definitions.contains_key(&symbol)
    }

    pub fn recursion(&self, symbol: SymbolId) -> Option<Recursion> {
        Some(self.recursive_definitions.get(&symbol)?.recursion)
    }

    pub fn is_under_analysis(&self, symbol: SymbolId) -> bool {
        self.recursion(symbol) == Some(Recursion::UnderAnalysis)
    }

    /// Whether the equation of a recursive function is shown to hold for all arguments.
    pub fn has_solution(&mut self, symbol: SymbolId) -> Result<bool, Halt> {
        if self.recursion(symbol) == Some(Recursion::Unexamined) {
            let group = self.recursive_definitions[&symbol].group.clone();
            self.note(&group, Recursion::UnderAnalysis);
            let outcome = terminates(self, &group);
            let recursion = match outcome {
                Ok(true) => Recursion::Terminating,
                Ok(false) | Err(_) => Recursion::Unconfirmed,
            };
            self.note(&group, recursion);
            outcome?;
        }
        Ok(match self.recursion(symbol) {
            Some(Recursion::Inductive) => self.open_inductive_calls == 0,
            recursion => recursion == Some(Recursion::Terminating),
        })
    }

    fn note(&mut self, group: &[SymbolId], recursion: Recursion) {
        for symbol in group {
            self.recursive_definitions.entry(*symbol).and_modify(|it| it.recursion = recursion);
        }
    }

    /// Whether each recursive definition that is not the user's own is shown to have a solution.
    pub fn confirms_definitions(&mut self) -> Result<bool, Halt> {
        for symbol in self.model.definitions.keys() {
            let needs_proof = self.recursive_definitions.get(symbol).is_some_and(|it| !it.is_users);
            if needs_proof && !self.has_solution(*symbol)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A function, applied to unknowns.
struct DefinedFunction {
    parameters: Vec<Expr>,
    body: Expr,
    measures: Vec<Expr>,
}

/// A call within a body, and the conditions under which the value of the body depends on it.
struct Site {
    call: Expr,
    path: Vec<Expr>,
}

/// How a sequence of calls changes the measures. Functions and measures are given by position.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct SizeChangeGraph {
    caller: usize,
    callee: usize,
    /// From a measure of the caller to one of the callee that is no greater: whether it is smaller.
    arcs: BTreeMap<(usize, usize), bool>,
}

impl SizeChangeGraph {
    fn then(&self, next: &SizeChangeGraph) -> SizeChangeGraph {
        let mut arcs = BTreeMap::new();
        for (&(from, via), &falls) in &self.arcs {
            for (&(_, to), &falls_next) in next.arcs.range((via, 0)..(via + 1, 0)) {
                *arcs.entry((from, to)).or_default() |= falls || falls_next;
            }
        }
        SizeChangeGraph { caller: self.caller, callee: next.callee, arcs }
    }

    fn can_repeat_for_ever(&self) -> bool {
        self.caller == self.callee
            && self.then(self) == *self
            && !self.arcs.iter().any(|(&(from, to), &falls)| from == to && falls)
    }
}

/// Whether all calls of a `group` of mutually recursive definitions are shown to return.
fn terminates(evaluator: &mut Evaluator, group: &[SymbolId]) -> Result<bool, Halt> {
    let mut analysis = TerminationAnalysis { arena: Expressions::new(evaluator), group };
    let functions = group.iter().map(|&symbol| analysis.function(symbol));
    let functions: Vec<DefinedFunction> = functions.collect::<Result<_, _>>()?;
    let mut calls = BTreeSet::new();
    for (caller, function) in functions.iter().enumerate() {
        let mut sites = Vec::new();
        analysis.find_sites(function.body, &mut Vec::new(), &mut sites)?;
        for site in sites {
            calls.extend(analysis.graph(&functions, caller, site)?);
        }
    }
    let (mut sequences, mut open) = (calls.clone(), Vec::from_iter(calls.clone()));
    while let Some(sequence) = open.pop() {
        if sequence.can_repeat_for_ever() {
            return Ok(false);
        }
        for call in calls.iter().filter(|call| call.caller == sequence.callee) {
            evaluator.fuel.burn(1 + sequence.arcs.len())?;
            let longer = sequence.then(call);
            if sequences.insert(longer.clone()) {
                open.push(longer);
            }
        }
    }
    Ok(true)
}

struct TerminationAnalysis<'g, 'e, 'a> {
    arena: Expressions<'e, 'a>,
    group: &'g [SymbolId],
}

impl TerminationAnalysis<'_, '_, '_> {
    /// The position in the group of the function that `expr` calls.
    fn callee(&self, expr: Expr) -> Option<usize> {
        let symbol = self.arena.symbol(expr)?;
        self.group.iter().position(|&member| member == symbol)
    }

    fn function(&mut self, symbol: SymbolId) -> Result<DefinedFunction, Halt> {
        let arena = &mut self.arena;
        let declared = &arena.signature.symbols[symbol];
        let parameters: Vec<Expr> =
            declared.arguments.iter().map(|&it| arena.unknown(it)).collect();
        let call = arena.intern(Head::Apply(Op::App(symbol)), declared.result, &parameters);
        let body = arena.unfold(call)?;
        let is_integer = |sort| *arena.signature.kind(sort) == SortKind::Int;
        let is_ordered =
            |&it: &Expr| arena.is_inductive(arena.sort(it)) || is_integer(arena.sort(it));
        let mut measures: Vec<Expr> = parameters.iter().copied().filter(is_ordered).collect();
        for expr in arena.subexpressions(&[body])? {
            let Some(compared) = self.arena.compared(expr) else { continue };
            let sort = self.arena.sort(compared);
            let parts = self.arena.subexpressions(&[compared])?;
            if *self.arena.signature.kind(sort) == SortKind::Int
                && self.arena.is_closed(compared)
                && parts.iter().all(|&part| self.callee(part).is_none())
            {
                let factors = [self.arena.numeral(sort, Rational::MINUS_ONE), compared];
                let opposite = self.arena.apply(Op::Theory(TheoryOp::Multiply), sort, &factors)?;
                measures.extend([compared, opposite]);
            }
        }
        measures.sort_unstable();
        measures.dedup();
        Ok(DefinedFunction { parameters, body, measures })
    }

    fn find_sites(
        &mut self,
        expr: Expr,
        path: &mut Vec<Expr>,
        sites: &mut Vec<Site>,
    ) -> Result<(), Halt> {
        if self.arena.subexpressions(&[expr])?.iter().all(|&part| self.callee(part).is_none()) {
            return Ok(());
        }
        let (head, operands) = (self.arena.head(expr), self.arena.operands(expr));
        if let Head::Forall(sort) = head {
            let variable = self.arena.unknown(sort);
            let instance = self.arena.instance(expr, variable)?;
            return descend(|| self.find_sites(instance, path, sites));
        }
        if self.callee(expr).is_some() {
            sites.push(Site { call: expr, path: path.clone() });
        }
        let length = path.len();
        for (position, &operand) in operands.iter().enumerate() {
            match (head, position) {
                (Head::Apply(Op::Ite), 1..) => {
                    path.truncate(length);
                    path.push(self.arena.signed(operands[0], position == 1));
                }
                (Head::Apply(op @ (Op::And | Op::Or)), 1..) => {
                    path.push(self.arena.signed(operands[position - 1], op == Op::And));
                }
                _ => {}
            }
            descend(|| self.find_sites(operand, path, sites))?;
        }
        path.truncate(length);
        Ok(())
    }

    /// The graph of a call, unless it is never reached.
    fn graph(
        &mut self,
        functions: &[DefinedFunction],
        caller: usize,
        Site { call, path }: Site,
    ) -> Result<Option<SizeChangeGraph>, Halt> {
        if self.arena.refutes(path.clone())? {
            return Ok(None);
        }
        let callee = self.callee(call).expect("a site is a call");
        let parameters = functions[callee].parameters.iter().copied();
        let arguments: Images = parameters.zip(self.arena.operands(call)).collect();
        let mut arcs = BTreeMap::new();
        for (to, &measure) in functions[callee].measures.iter().enumerate() {
            let after = self.arena.substitute(measure, &arguments)?;
            for (from, &before) in functions[caller].measures.iter().enumerate() {
                // Within one function, only parameters are likely to change places.
                let are_parameters =
                    self.arena.is_unknown(before) && self.arena.is_unknown(measure);
                if (caller != callee || from == to || are_parameters)
                    && let Some(falls) = self.change(before, after, &path)?
                {
                    arcs.insert((from, to), falls);
                }
            }
        }
        Ok(Some(SizeChangeGraph { caller, callee, arcs }))
    }

    /// If `after` is no greater than `before` on this path, whether it is smaller.
    fn change(&mut self, before: Expr, after: Expr, path: &[Expr]) -> Result<Option<bool>, Halt> {
        let arena = &mut self.arena;
        let sorts = [before, after].map(|measure| arena.sort(measure));
        let (falls, stays) = match sorts.map(|sort| arena.is_inductive(sort)) {
            _ if before == after => return Ok(Some(false)),
            [true, true] => {
                let stays =
                    if sorts[0] == sorts[1] { arena.equal(before, after)? } else { Expr::FALSE };
                (arena.make(Head::Below, SortId::BOOL, &[after, before])?, stays)
            }
            [false, false] => {
                let (zero, grows) =
                    (arena.numeral(sorts[0], Rational::ZERO), arena.less_equal(before, after)?);
                let conditions = [arena.not(grows), arena.less_equal(zero, before)?];
                (arena.junction(Op::And, &conditions), arena.less_equal(after, before)?)
            }
            _ => return Ok(None),
        };
        for (claim, is_strict) in [(falls, true), (stays, false)] {
            let denial = arena.not(claim);
            if arena.refutes([path, &[denial]].concat())? {
                return Ok(Some(is_strict));
            }
        }
        Ok(None)
    }
}
