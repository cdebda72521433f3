//! Evaluates the body of a universal formula in a structure, with only some variables bound.

use rustc_hash::{FxHashMap, FxHashSet};

use super::structure::{Arguments, Structure};
use super::unfold::Unfolder;
use crate::answer::model::{Element, Node};
use crate::engine::smt::ground::Context;
use crate::logic::{Op, Rational, SortKind, SymbolId, SymbolKind, TermId, TheoryOp, descend};
use crate::search::Work;

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// It depends on the variable with this number.
    Unbound(usize),
    /// It applies a bit-vector operator or a recursive function where the assignment says nothing.
    Unstated,
}

pub type Evaluation = Result<Element, Gap>;

pub struct Evaluator<'a> {
    pub structure: &'a mut Structure,
    unfolder: &'a Unfolder,
    pub work: Work,
    /// By the number of each variable.
    bindings: Vec<Option<Element>>,
    /// The values under the present bindings, and the order in which they were found.
    known: FxHashMap<TermId, Element>,
    trail: Vec<TermId>,
    gaps: FxHashMap<TermId, Gap>,
}

impl<'a> Evaluator<'a> {
    pub fn new(structure: &'a mut Structure, unfolder: &'a Unfolder) -> Evaluator<'a> {
        let (bindings, known, trail, gaps) = Default::default();
        Evaluator { structure, unfolder, work: 0, bindings, known, trail, gaps }
    }

    /// Binds an unbound variable, and returns the mark with which to unbind it.
    pub fn bind(&mut self, variable: usize, element: Element) -> usize {
        self.bindings.resize(self.bindings.len().max(variable + 1), None);
        self.bindings[variable] = Some(element);
        self.gaps.clear();
        self.trail.len()
    }

    pub fn unbind(&mut self, variable: usize, mark: usize) {
        self.bindings[variable] = None;
        self.gaps.clear();
        self.trail.drain(mark..).for_each(|term| _ = self.known.remove(&term));
    }

    pub fn value(&mut self, term: TermId, context: &Context) -> Evaluation {
        self.work += 2;
        if let Op::Var(number) = context.terms.op(term) {
            return self
                .bindings
                .get(number as usize)
                .copied()
                .flatten()
                .ok_or(Gap::Unbound(number as usize));
        }
        if let Some(result) =
            self.known.get(&term).map(|&e| Ok(e)).or_else(|| self.gaps.get(&term).map(|&g| Err(g)))
        {
            return result;
        }
        let stated =
            context.terms.is_ground(term).then(|| self.structure.element_of(term, context));
        let result = stated.flatten().map_or_else(|| descend(|| self.compute(term, context)), Ok);
        match result {
            Ok(element) => {
                self.known.insert(term, element);
                self.trail.push(term);
            }
            Err(gap) => _ = self.gaps.insert(term, gap),
        }
        result
    }

    pub fn number(&mut self, term: TermId, context: &Context) -> Result<Rational, Gap> {
        let element = self.value(term, context)?;
        Ok(self.structure.model.values.number(context.terms.sort(term), element).clone())
    }

    /// The disjunction of `parts` if `decisive` is 1, and their conjunction if it is 0.
    pub fn junction(
        &mut self,
        parts: &[TermId],
        decisive: Element,
        context: &Context,
    ) -> Evaluation {
        let mut result = Ok(1 - decisive);
        for &part in parts {
            match self.value(part, context) {
                Ok(truth) if truth == decisive => return Ok(decisive),
                Err(gap) if !matches!(result, Err(Gap::Unbound(_))) => result = Err(gap),
                _ => {}
            }
        }
        result
    }

    fn compute(&mut self, term: TermId, context: &Context) -> Evaluation {
        self.work += 4;
        let (op, args) = (context.terms.op(term), context.terms.args(term));
        match op {
            Op::And | Op::Or => return self.junction(args, (op == Op::Or).into(), context),
            Op::Ite => {
                let condition = self.value(args[0], context)?;
                return self.value(args[2 - condition as usize], context);
            }
            Op::App(symbol) if self.is_tabulated(symbol, context) => {
                return self.look_up(symbol, args, context);
            }
            _ => {}
        }
        let values: Vec<Evaluation> = args.iter().map(|&arg| self.value(arg, context)).collect();
        if let Some(gap) = values.iter().filter_map(|value| value.err()).min() {
            return Err(gap);
        }
        let values: Arguments = values.into_iter().flatten().collect();
        let stated = |structure: &Structure| {
            structure.facts.get(&(op, context.terms.sort(term), values.clone())).copied()
        };
        self.apply(term, &values, context).or_else(|| stated(self.structure)).ok_or(Gap::Unstated)
    }

    fn is_tabulated(&self, symbol: SymbolId, context: &Context) -> bool {
        let kind = context.signature.symbols[symbol].kind;
        !matches!(kind, SymbolKind::Constructor | SymbolKind::Selector(_))
            && !self.unfolder.defines(symbol)
    }

    fn look_up(&mut self, symbol: SymbolId, args: &[TermId], context: &Context) -> Evaluation {
        let mut node = self.structure.model.tables[symbol].root;
        loop {
            let argument = match self.structure.model.tables[symbol].nodes[node] {
                Node::Leaf(value) => return Ok(value),
                Node::Split { position, .. } => self.value(args[position], context)?,
            };
            if let Node::Split { branches, otherwise, .. } =
                &self.structure.model.tables[symbol].nodes[node]
            {
                node = Node::follow(branches, *otherwise, argument);
            }
        }
    }

    /// The top of `term` applied to elements, unless only the assignment can tell.
    fn apply(&mut self, term: TermId, args: &[Element], context: &Context) -> Option<Element> {
        let (Context { terms, signature, .. }, model) = (context, &mut self.structure.model);
        let (sort, values) = (terms.sort(term), &mut model.values);
        let operand = terms.args(term).first().map_or(sort, |&arg| terms.sort(arg));
        let number = |position: usize| values.number(operand, args[position]);
        let op = match terms.op(term) {
            Op::Theory(op) => op,
            Op::Truth(truth) => return Some(truth.into()),
            Op::Not => return Some(1 - args[0]),
            Op::Equal => return Some((args[0] == args[1]).into()),
            Op::Distinct => {
                let mut seen = FxHashSet::default();
                return Some(args.iter().all(|arg| seen.insert(arg)).into());
            }
            Op::App(symbol) => {
                return match signature.symbols[symbol].kind {
                    SymbolKind::Constructor => Some(values.construct(sort, symbol, args)),
                    SymbolKind::Selector(owner) => Some(match values.fields(operand, args[0]) {
                        (built, fields) if built == owner => fields[(symbol - owner).index() - 1],
                        _ => model.tables[symbol].get(args),
                    }),
                    _ => None,
                };
            }
            _ => return None,
        };
        let result = match op {
            TheoryOp::Numeral(_) => terms.number(term)?.clone(),
            TheoryOp::Add => (1..args.len()).fold(number(0).clone(), |sum, i| &sum + number(i)),
            TheoryOp::Multiply => {
                (1..args.len()).fold(number(0).clone(), |product, i| &product * number(i))
            }
            TheoryOp::Divide if number(1).is_zero() => Rational::ZERO,
            TheoryOp::Divide if *signature.kind(sort) == SortKind::Int => {
                number(0).div_euclid(number(1))
            }
            TheoryOp::Divide => number(0) / number(1),
            TheoryOp::Widen => number(0).clone(),
            TheoryOp::Floor => number(0).floor(),
            TheoryOp::LessEqual => return Some((number(0) <= number(1)).into()),
            TheoryOp::Is(constructor) => {
                return Some((values.fields(operand, args[0]).0 == constructor).into());
            }
            TheoryOp::AtMost(bound) => return Some((model.sizes[operand] <= bound).into()),
            TheoryOp::ConstantArray => {
                return Some(values.array(signature, sort, args[0], [].into()));
            }
            TheoryOp::Select | TheoryOp::Store => {
                let (usual, exceptions) = values.contents(operand, args[0]);
                let Some(&held) = args.get(2) else {
                    return Some(*exceptions.get(&args[1]).unwrap_or(&usual));
                };
                let exceptions =
                    exceptions.iter().map(|(&i, &e)| (i, e)).chain([(args[1], held)]).collect();
                return Some(values.array(signature, sort, usual, exceptions));
            }
            TheoryOp::Bits(_) => return None,
        };
        self.work += result.words().pow(2) as Work;
        Some(values.of_number(sort, result))
    }
}
