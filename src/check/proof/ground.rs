//! Settles ground steps by plain search: unit propagation, naive congruence closure, and cases.
//!
//! Every subformula is a propositional variable. One with a quantifier at its top is opaque.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::doubt::Checked;
use super::normal::Logic;
use crate::logic::{Op, SortId, SymbolKind, TermId, descend};

/// A place among the subterms, and a truth value for it.
type Literal = (usize, bool);

struct Puzzle {
    /// Each after its arguments, from false and true on.
    subterms: Vec<TermId>,
    arguments: Vec<Vec<usize>>,
    clauses: Vec<Vec<Literal>>,
}

impl Logic<'_> {
    pub fn entails(&mut self, premises: &[TermId], conclusion: TermId) -> Checked<bool> {
        let mut facts = [&[TermId::TRUE], premises, &[self.terms.not(conclusion)]].concat();
        for term in self.terms.subterms(facts.clone()) {
            if self.terms.op(term) == Op::Distinct && self.terms.is_ground(term) {
                let pairs = self.pairwise(&self.terms.owned_args(term))?;
                facts.push(self.terms.equal(term, pairs));
            }
        }
        let terms = &self.terms;
        let subterms = terms.subterms([TermId::FALSE].iter().chain(&facts).copied());
        let places: FxHashMap<TermId, usize> = subterms.iter().copied().zip(0..).collect();
        let arguments: Vec<Vec<usize>> = subterms
            .iter()
            .map(|&t| terms.args(t).iter().map(|arg| places[arg]).collect())
            .collect();
        let formulas = (0..subterms.len()).filter(|&i| terms.sort(subterms[i]) == SortId::BOOL);
        let mut clauses: Vec<_> = formulas.map(|i| vec![(i, false), (i, true)]).collect();
        clauses.extend(facts.iter().map(|fact| vec![(places[fact], true)]));
        clauses.push(vec![(0, false)]);
        for (gate, (&term, args)) in subterms.iter().zip(&arguments).enumerate() {
            match terms.op(term) {
                Op::Not => clauses.extend([true, false].map(|v| vec![(gate, v), (args[0], v)])),
                op @ (Op::And | Op::Or) => {
                    let value = op == Op::Or;
                    clauses.extend(args.iter().map(|&arg| vec![(gate, value), (arg, !value)]));
                    clauses
                        .push(args.iter().map(|&a| (a, value)).chain([(gate, !value)]).collect());
                }
                Op::Equal if terms.sort(subterms[args[0]]) == SortId::BOOL => {
                    for [x, y] in [[false, false], [false, true], [true, false], [true, true]] {
                        clauses.push(vec![(args[0], !x), (args[1], !y), (gate, x == y)]);
                    }
                }
                _ => {}
            }
        }
        let values = vec![None; subterms.len()];
        self.refutes(&Puzzle { subterms, arguments, clauses }, values)
    }

    fn refutes(&mut self, puzzle: &Puzzle, mut values: Vec<Option<bool>>) -> Checked<bool> {
        let (mut is_moving, mut choice) = (true, None);
        while std::mem::take(&mut is_moving) {
            self.spend(puzzle.clauses.len() / 4)?;
            choice = None;
            for clause in &puzzle.clauses {
                if clause.iter().any(|&(place, value)| values[place] == Some(value)) {
                    continue;
                }
                let mut open = clause.iter().filter(|literal| values[literal.0].is_none());
                let Some(&first) = open.next() else { return Ok(true) };
                if open.all(|&other| other == first) {
                    (values[first.0], is_moving) = (Some(first.1), true);
                }
                choice = Some(first.0);
            }
        }
        if self.is_incongruous(puzzle, &values)? {
            return Ok(true);
        }
        let Some(place) = choice else { return Ok(false) };
        for value in [false, true] {
            values[place] = Some(value);
            if !descend(|| self.refutes(puzzle, values.clone()))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the laws of equality make true false, or one distinct object another.
    fn is_incongruous(&mut self, puzzle: &Puzzle, values: &[Option<bool>]) -> Checked<bool> {
        let mut equal = UnionFind::<usize>::new(values.len());
        let mut is_moving = true;
        while std::mem::take(&mut is_moving) {
            self.spend(values.len())?;
            let mut signatures = FxHashMap::default();
            for (place, (&term, args)) in puzzle.subterms.iter().zip(&puzzle.arguments).enumerate()
            {
                if let Some(value) = values[place] {
                    is_moving |= equal.union(place, usize::from(value));
                }
                let roots: Vec<usize> = args.iter().map(|&arg| equal.find_mut(arg)).collect();
                match self.terms.op(term) {
                    Op::Equal if roots[0] == roots[1] => is_moving |= equal.union(place, 1),
                    Op::Equal if equal.equiv(place, 1) => {
                        is_moving |= equal.union(args[0], args[1])
                    }
                    Op::Ite if values[args[0]].is_some() => {
                        is_moving |= equal
                            .union(place, args[if values[args[0]] == Some(true) { 1 } else { 2 }]);
                    }
                    op @ (Op::App(_) | Op::Theory(_)) => {
                        let twin =
                            *signatures.entry((op, self.terms.sort(term), roots)).or_insert(place);
                        is_moving |= equal.union(place, twin);
                    }
                    _ => {}
                }
            }
        }
        let is_object = |&place: &usize| {
            let symbol = self.terms.head(puzzle.subterms[place]);
            let symbol = symbol.and_then(|symbol| self.signature.symbols.get(symbol));
            symbol.is_some_and(|symbol| symbol.kind == SymbolKind::DistinctObject)
        };
        let mut roots = rustc_hash::FxHashSet::default();
        Ok(![0, 1]
            .into_iter()
            .chain((0..values.len()).filter(is_object))
            .all(|place| roots.insert(equal.find(place))))
    }
}
