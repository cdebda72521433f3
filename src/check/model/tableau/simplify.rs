//! Builds expressions in normal form. Each rule keeps the value, whatever the unknowns are.
//!
//! An operator on values is evaluated, and a definition without recursion is unfolded. A table is
//! left alone until its arguments are values, and so is a recursive function.

use super::expression::{Expr, Expressions, Head, Operands};
use crate::answer::model::{Node, Table};
use crate::check::model::Halt;
use crate::check::model::evaluator::{Arguments, OPEN};
use crate::logic::{Op, SortId, SortKind, SymbolId, SymbolKind, TheoryOp, descend};

impl Expressions<'_, '_> {
    pub fn make(&mut self, head: Head, sort: SortId, operands: &[Expr]) -> Result<Expr, Halt> {
        self.evaluator.fuel.burn(1)?;
        let simpler = match (head, operands) {
            (Head::Forall(_), &[body]) => self.is_closed(body).then_some(body),
            (Head::Below, &[part, whole]) => self.below(part, whole)?,
            (Head::Apply(op), _) => descend(|| self.simplify(op, sort, operands))?,
            _ => None,
        };
        Ok(simpler.unwrap_or_else(|| self.intern(head, sort, operands)))
    }

    pub fn apply(&mut self, op: Op, sort: SortId, operands: &[Expr]) -> Result<Expr, Halt> {
        self.make(Head::Apply(op), sort, operands)
    }

    pub fn equal(&mut self, left: Expr, right: Expr) -> Result<Expr, Halt> {
        self.apply(Op::Equal, SortId::BOOL, &[left, right])
    }

    pub fn less_equal(&mut self, left: Expr, right: Expr) -> Result<Expr, Halt> {
        self.apply(Op::Theory(TheoryOp::LessEqual), SortId::BOOL, &[left, right])
    }

    pub fn not(&mut self, formula: Expr) -> Expr {
        match self.atom(formula) {
            (Expr::TRUE, _) => Expr::FALSE,
            (Expr::FALSE, _) => Expr::TRUE,
            (atom, false) => atom,
            (atom, true) => self.intern(Head::Apply(Op::Not), SortId::BOOL, &[atom]),
        }
    }

    /// The formula that `formula` has this truth value.
    pub fn signed(&mut self, formula: Expr, truth: bool) -> Expr {
        if truth { formula } else { self.not(formula) }
    }

    /// A conjunction or a disjunction.
    pub fn junction(&mut self, op: Op, parts: &[Expr]) -> Expr {
        let (decisive, neutral) = (Expr::truth(op == Op::Or), Expr::truth(op == Op::And));
        if parts.contains(&decisive) {
            return decisive;
        }
        let kept: Operands = parts.iter().copied().filter(|&part| part != neutral).collect();
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(Head::Apply(op), SortId::BOOL, &kept),
        }
    }

    /// The constructor at the top of `expr` and its fields, if they can be seen.
    pub fn constructed(&mut self, expr: Expr) -> Option<(SymbolId, Operands)> {
        let (sort, symbols) = (self.sort(expr), &self.signature.symbols);
        if let (Some(element), SortKind::Datatype(_)) =
            (self.element(expr), self.signature.kind(sort))
        {
            let (constructor, fields) = self.evaluator.universe.fields(sort, element);
            let fields = Arguments::from_slice(fields);
            let sorted = symbols[constructor].arguments.iter().zip(fields);
            return Some((constructor, sorted.map(|(&sort, it)| self.value(sort, it)).collect()));
        }
        let symbol = self.symbol(expr)?;
        (symbols[symbol].kind == SymbolKind::Constructor).then(|| (symbol, self.operands(expr)))
    }

    /// Whether the values of `sort` are finite trees of constructors.
    pub fn is_inductive(&self, sort: SortId) -> bool {
        !self.signature.constructors(sort).is_empty() && !self.signature.codatatypes.contains(&sort)
    }

    /// The table of a symbol, if the model gives all its values by that.
    pub fn table(&self, symbol: SymbolId) -> Option<&Table> {
        let model = self.evaluator.model;
        let is_gap = model.has_gaps
            && matches!(
                self.signature.symbols[symbol].kind,
                SymbolKind::Auxiliary | SymbolKind::Selector(_)
            );
        (!is_gap && !model.definitions.contains_key(&symbol)).then(|| &model.tables[symbol])
    }

    fn elements(&self, operands: &[Expr]) -> Option<Arguments> {
        operands.iter().map(|&operand| self.element(operand)).collect()
    }

    fn simplify(&mut self, op: Op, sort: SortId, operands: &[Expr]) -> Result<Option<Expr>, Halt> {
        Ok(match (op, operands) {
            (Op::Not, &[formula]) => Some(self.not(formula)),
            (Op::And | Op::Or, _) => Some(self.junction(op, operands)),
            (Op::Ite, &[Expr::TRUE, taken, _] | &[Expr::FALSE, _, taken]) => Some(taken),
            (Op::Ite, &[_, then, otherwise]) => (then == otherwise).then_some(then),
            (Op::Equal, &[left, right]) => Some(self.equation(left, right)?),
            (Op::Distinct, _) => {
                let mut pairs = Vec::new();
                for (position, &one) in operands.iter().enumerate() {
                    for &other in &operands[..position] {
                        let equal = self.equal(one, other)?;
                        pairs.push(self.not(equal));
                    }
                }
                Some(self.junction(Op::And, &pairs))
            }
            (Op::App(symbol), _) => self.application(symbol, operands)?,
            (Op::Theory(op), _) => self.operator(op, sort, operands)?,
            _ => unreachable!("variables, truth values and binders have heads of their own"),
        })
    }

    fn equation(&mut self, one: Expr, other: Expr) -> Result<Expr, Halt> {
        let (left, right) = (one.min(other), one.max(other));
        if left == right || self.elements(&[left, right]).is_some() {
            return Ok(Expr::truth(left == right));
        }
        if left <= Expr::TRUE {
            return Ok(self.signed(right, left == Expr::TRUE));
        }
        if self.signature.kind(self.sort(left)).is_number() {
            return Ok(self.comparison(Op::Equal, left, right));
        }
        if let (Some((first, these)), Some((second, those))) =
            (self.constructed(left), self.constructed(right))
        {
            let mut parts = vec![Expr::truth(first == second)];
            for (this, that) in these.into_iter().zip(those).filter(|_| first == second) {
                parts.push(self.equal(this, that)?);
            }
            return Ok(self.junction(Op::And, &parts));
        }
        // An operand is older than its expression, so only the left side can lie within the other.
        if self.element(left).is_none() && self.below(left, right)? == Some(Expr::TRUE) {
            return Ok(Expr::FALSE);
        }
        Ok(self.intern(Head::Apply(Op::Equal), SortId::BOOL, &[left, right]))
    }

    /// Whether `part` is a proper subterm of `whole`, by the fields of `whole`. The values of a
    /// codatatype count as having no subterms, so the relation is well-founded.
    fn below(&mut self, part: Expr, whole: Expr) -> Result<Option<Expr>, Halt> {
        if !self.is_inductive(self.sort(whole)) {
            return Ok(Some(Expr::FALSE));
        }
        let Some((_, fields)) = self.constructed(whole) else { return Ok(None) };
        let mut ways = Vec::new();
        for field in fields {
            ways.push(Expr::truth(field == part));
            ways.push(descend(|| self.make(Head::Below, SortId::BOOL, &[part, field]))?);
        }
        // A field that is only equal to `part` in value is found once they are the same expression.
        Ok(ways.contains(&Expr::TRUE).then_some(Expr::TRUE))
    }

    fn application(&mut self, symbol: SymbolId, operands: &[Expr]) -> Result<Option<Expr>, Halt> {
        let (declared, elements) = (&self.signature.symbols[symbol], self.elements(operands));
        let sort = declared.result;
        if self.evaluator.model.definitions.contains_key(&symbol) {
            return self.call(symbol, operands);
        }
        match declared.kind {
            SymbolKind::Constructor => {
                let universe = &mut self.evaluator.universe;
                let element = elements.map(|fields| universe.construct(sort, symbol, &fields));
                return Ok(element.map(|element| self.value(sort, element)));
            }
            SymbolKind::Selector(owner) => match self.constructed(operands[0]) {
                Some((constructor, fields)) if constructor == owner => {
                    return Ok(Some(fields[symbol.index() - owner.index() - 1]));
                }
                Some(_) => {}
                None => return Ok(None),
            },
            _ => {}
        }
        let element = self.table(symbol).and_then(|table| match table.nodes[table.root] {
            Node::Leaf(element) => Some(element),
            Node::Split { .. } => Some(table.get(&elements?)),
        });
        Ok(element.filter(|&element| element != OPEN).map(|element| self.value(sort, element)))
    }

    fn call(&mut self, symbol: SymbolId, operands: &[Expr]) -> Result<Option<Expr>, Halt> {
        let sort = self.signature.symbols[symbol].result;
        if !self.evaluator.is_recursive(symbol) {
            let call = self.intern(Head::Apply(Op::App(symbol)), sort, operands);
            return self.is_closed(call).then(|| self.unfold(call)).transpose();
        }
        match self.elements(operands) {
            Some(elements) if !self.evaluator.is_under_analysis(symbol) => {
                let element = self.evaluator.apply_symbol(symbol, elements)?;
                Ok(Some(self.value(sort, element)))
            }
            _ => Ok(None),
        }
    }

    fn operator(
        &mut self,
        op: TheoryOp,
        sort: SortId,
        operands: &[Expr],
    ) -> Result<Option<Expr>, Halt> {
        let sorts: Vec<SortId> = operands.iter().map(|&operand| self.sort(operand)).collect();
        if let TheoryOp::AtMost(bound) = op {
            return Ok(Some(Expr::truth(self.evaluator.has_at_most(sorts[0], bound))));
        }
        if let Some(elements) = self.elements(operands) {
            let element = self.evaluator.apply_operator(op, sort, |i| sorts[i], &elements);
            return Ok(Some(self.value(sort, element)));
        }
        Ok(match (op, operands) {
            (TheoryOp::LessEqual, &[left, right]) => {
                Some(self.comparison(Op::Theory(op), left, right))
            }
            (TheoryOp::Add | TheoryOp::Multiply | TheoryOp::Widen | TheoryOp::Divide, _) => {
                self.arithmetic(op, sort, operands)
            }
            (TheoryOp::Is(wanted), &[subject]) => {
                self.constructed(subject).map(|(constructor, _)| Expr::truth(constructor == wanted))
            }
            (TheoryOp::Select, &[array, index]) => self.read(array, index, sort)?,
            _ => None,
        })
    }

    /// The content of `array` at `index`, by cases on what was written there.
    fn read(&mut self, array: Expr, index: Expr, sort: SortId) -> Result<Option<Expr>, Halt> {
        let (mut content, writes) = match (self.head(array), &self.operands(array)[..]) {
            (Head::Apply(Op::Theory(TheoryOp::ConstantArray)), &[content]) => (content, vec![]),
            (Head::Apply(Op::Theory(TheoryOp::Store)), &[earlier, place, written]) => {
                let before = self.apply(Op::Theory(TheoryOp::Select), sort, &[earlier, index])?;
                (before, vec![(place, written)])
            }
            (Head::Value(element), _) => {
                let (usual, others) = self.evaluator.universe.contents(self.sort(array), element);
                let mut writes = Vec::new();
                for (place, held) in others.clone() {
                    writes.push((self.value(self.sort(index), place), self.value(sort, held)));
                }
                (self.value(sort, usual), writes)
            }
            _ => return Ok(None),
        };
        for (place, written) in writes {
            let is_there = self.equal(index, place)?;
            content = self.apply(Op::Ite, sort, &[is_there, written, content])?;
        }
        Ok(Some(content))
    }
}
