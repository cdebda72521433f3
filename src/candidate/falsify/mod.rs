//! Finds the instances of a clause that a model falsifies, as a join with backjumping.
//!
//! This is `eval` and `choose_instances` of Reynolds et al. (CADE 2013), with the order of the
//! variables chosen on the way. A variable is bound only when a table tests it, and to only those
//! elements that could make the literal false. A true literal reports its critical variables, and the
//! search jumps back to the latest of them. A variable left unbound is not critical: any value will do.
//! Over small sorts, all values of the last variable are tried at once, one in each lane of a vector.

mod sweep;

use rustc_hash::FxHashMap;

use super::lanes::{LANES, Lanes};
use crate::answer::model::{Element, Model, Node, NodeId};
use crate::logic::{Clause, Op, SortId, SymbolId, Terms, descend};
use crate::search::Work;

/// A set of bound variables, by the order in which they were bound. The top bit stands for the 64th
/// and all after it.
type Critical = u64;

enum Expression {
    Variable(usize),
    Application(SymbolId, Vec<usize>),
    Equation(usize, usize),
}

/// A clause, compiled for evaluation.
pub struct Falsifier {
    expressions: Vec<Expression>,
    literals: Vec<(usize, bool)>,
    variables: Vec<SortId>,
    /// The sorts of all its terms.
    sorts: Vec<SortId>,
}

/// When a search may stop.
#[derive(Clone, Copy)]
pub struct Quota {
    pub instances: usize,
    pub work: Work,
}

pub struct Findings {
    /// Falsified instances: an element for each variable, and 0 where any would do.
    pub instances: Vec<Vec<Element>>,
    /// Whether the search ended within its quota. If so and there is no instance, the clause holds.
    pub is_complete: bool,
    pub work: Work,
}

impl Falsifier {
    pub fn new(terms: &Terms, clause: &Clause) -> Falsifier {
        let mut indices = FxHashMap::default();
        let (mut expressions, mut sorts) = (Vec::new(), Vec::new());
        for term in terms.subterms(clause.atoms()) {
            let args: Vec<usize> = terms.args(term).iter().map(|arg| indices[arg]).collect();
            indices.insert(term, expressions.len());
            sorts.push(terms.sort(term));
            expressions.push(match terms.op(term) {
                Op::Var(number) => Expression::Variable(number as usize),
                Op::App(symbol) => Expression::Application(symbol, args),
                _ => Expression::Equation(args[0], args[1]),
            });
        }
        let literals = clause.literals.iter().map(|l| (indices[&l.atom], l.positive)).collect();
        sorts.sort_unstable();
        sorts.dedup();
        Falsifier { expressions, literals, variables: clause.variables.clone(), sorts }
    }

    /// The symbols that the clause mentions, with repeats.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + '_ {
        self.expressions.iter().filter_map(|expression| match expression {
            Expression::Application(symbol, _) => Some(*symbol),
            _ => None,
        })
    }

    pub fn falsify(&self, model: &Model, quota: Quota) -> Findings {
        let mut join = Join {
            clause: self,
            model,
            quota,
            bindings: vec![None; self.variables.len()],
            values: vec![(0, Value::Known(0, 0)); self.expressions.len()],
            epoch: 1,
            rows: vec![(0, [0; LANES], 0); self.expressions.len()],
            fits_lanes: self.sorts.iter().all(|&sort| model.sizes[sort] as usize <= LANES),
            width: 0,
            open: Vec::new(),
            found: Findings { instances: Vec::new(), is_complete: true, work: 0 },
        };
        if (0..self.literals.len()).all(|literal| join.examine(literal).is_none()) {
            join.search(0, 0);
        }
        join.found
    }
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Known(Element, Critical),
    Stuck(Stuck<'a>),
}

#[derive(Clone, Copy)]
struct Stuck<'a> {
    variable: usize,
    /// If only these elements can falsify the literal: the branches that list them, and why.
    only: Option<(&'a [(Element, NodeId)], Critical)>,
}

struct Join<'a> {
    clause: &'a Falsifier,
    model: &'a Model,
    quota: Quota,
    bindings: Vec<Option<(Element, Critical)>>,
    /// The value of each function term, and the epoch of the bindings that it was computed under.
    values: Vec<(u64, Value<'a>)>,
    epoch: u64,
    /// Likewise, the values of each term for all values of the last variable, and what they depend on.
    rows: Vec<(u64, Lanes, Critical)>,
    fits_lanes: bool,
    /// How many lanes are in use.
    width: usize,
    /// A stack of frames. The top one lists the literals that are not yet false.
    open: Vec<(usize, Stuck<'a>)>,
    found: Findings,
}

impl<'a> Join<'a> {
    /// Extends the bindings in every way that falsifies the literals from `frame` on. Returns the
    /// variables that are critical for there being no more such ways.
    fn search(&mut self, frame: usize, depth: u32) -> Critical {
        let end = self.open.len();
        let size = |stuck: &Stuck| self.model.sizes[self.clause.variables[stuck.variable]] as usize;
        let choices =
            |stuck: &Stuck| stuck.only.map_or(size(stuck), |(branches, _)| branches.len());
        let Some(&(_, next)) = self.open[frame..].iter().min_by_key(|(_, stuck)| choices(stuck))
        else {
            self.found.instances.push(self.bindings.iter().map(|b| b.map_or(0, |b| b.0)).collect());
            return Critical::MAX;
        };
        let (count, size) = (choices(&next), size(&next));
        if self.fits_lanes && count > 2 && depth as usize + 1 == self.bindings.len() {
            return self.sweep(frame, next.variable, size);
        }
        let own: Critical = 1 << depth.min(63);
        let mut critical = next.only.map_or(0, |(_, critical)| critical);
        let elements =
            (0..count).map(|i| next.only.map_or(i as Element, |(branches, _)| branches[i].0));
        for element in elements.take_while(|&element| (element as usize) < size) {
            if self.found.instances.len() >= self.quota.instances
                || self.found.work > self.quota.work
            {
                self.found.is_complete = false;
                critical = 0;
                break;
            }
            self.bindings[next.variable] = Some((element, own));
            self.epoch += 1;
            let satisfied = (frame..end).find_map(|index| match self.open[index] {
                (literal, stuck) if stuck.variable == next.variable => self.examine(literal),
                unaffected => {
                    self.open.push(unaffected);
                    None
                }
            });
            let reason = satisfied.unwrap_or_else(|| descend(|| self.search(end, depth + 1)));
            self.open.truncate(end);
            if reason & own == 0 {
                critical = reason;
                break;
            }
            critical |= reason;
        }
        self.bindings[next.variable] = None;
        if depth <= 63 { critical & (own - 1) } else { critical }
    }

    /// Returns the critical variables if the literal is true, and leaves it open if it is stuck.
    fn examine(&mut self, literal: usize) -> Option<Critical> {
        let (atom, positive) = self.clause.literals[literal];
        match self.compute(atom, Some(positive.into())) {
            Value::Known(truth, critical) => (truth == Element::from(positive)).then_some(critical),
            Value::Stuck(stuck) => {
                self.open.push((literal, stuck));
                None
            }
        }
    }

    #[inline]
    fn value(&mut self, expression: usize) -> Value<'a> {
        if let Expression::Variable(variable) = self.clause.expressions[expression] {
            let stuck = Value::Stuck(Stuck { variable, only: None });
            return self.bindings[variable]
                .map_or(stuck, |(e, critical)| Value::Known(e, critical));
        }
        if self.values[expression].0 != self.epoch {
            self.values[expression] = (self.epoch, descend(|| self.compute(expression, None)));
        }
        self.values[expression].1
    }

    /// Evaluates a term, or an atom whose `harmless` truth value satisfies the clause.
    fn compute(&mut self, expression: usize, harmless: Option<Element>) -> Value<'a> {
        self.found.work += 2;
        let (symbol, args) = match &self.clause.expressions[expression] {
            Expression::Application(symbol, args) => (*symbol, args),
            Expression::Variable(_) => return self.value(expression),
            &Expression::Equation(left, right) => {
                return match (self.value(left), self.value(right)) {
                    (Value::Known(l, x), Value::Known(r, y)) => {
                        Value::Known((l == r).into(), x | y)
                    }
                    (Value::Known(..), stuck) | (stuck, _) => stuck,
                };
            }
        };
        let table = &self.model.tables[symbol];
        let (mut node, mut critical) = (table.root, 0);
        loop {
            let (arg, branches, otherwise) = match &table.nodes[node] {
                Node::Leaf(value) => return Value::Known(*value, critical),
                Node::Split { position, branches, otherwise } => {
                    (args[*position], branches, *otherwise)
                }
            };
            self.found.work += 1;
            match self.value(arg) {
                Value::Known(element, more) => {
                    node = Node::follow(branches, otherwise, element);
                    critical |= more;
                }
                Value::Stuck(Stuck { variable, .. }) => {
                    let narrows = matches!(self.clause.expressions[arg], Expression::Variable(_))
                        && matches!(table.nodes[otherwise], Node::Leaf(v) if Some(v) == harmless);
                    return Value::Stuck(Stuck {
                        variable,
                        only: narrows.then_some((branches, critical)),
                    });
                }
            }
        }
    }
}
