//! The clauses of a saturation, copied into the checker's terms, found well sorted, and indexed.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Rejection;
use super::index::Index;
use super::ordering::Order;
use super::terms::{Bank, Literal, TOP};
use crate::answer::saturation::{SaturatedClause, Saturation};
use crate::logic::{self, Op, SortId, TermId, Terms};

const ILL_SORTED: Rejection = Rejection::Malformed("a clause is not well sorted and first-order");

pub struct Clause {
    /// The largest come first, and each has its larger side on the left.
    pub literals: Vec<Literal>,
    /// The variables are numbered from 0 up to this.
    pub variables: usize,
    pub selected: Option<usize>,
    /// The same literals, over variables that no clause has.
    pub renamed: Vec<Literal>,
}

/// A positive literal of a clause, read from left to right or the other way.
#[derive(Clone, Copy)]
pub struct Direction {
    pub clause: usize,
    pub position: usize,
    pub is_reversed: bool,
}

/// A unit equation whose left side is not the smaller.
#[derive(Clone, Copy)]
pub struct Rule {
    pub left: TermId,
    pub right: TermId,
    pub variables: usize,
    /// Whether the left side is the greater in every instance.
    pub is_oriented: bool,
}

#[derive(Default)]
pub struct ClauseBase {
    pub clauses: Vec<Clause>,
    /// The equations that may add a rule to the model, by their left sides.
    pub side_premises: Index<Direction>,
    pub rules: Index<Rule>,
    /// Each clause, by the left side of its first literal.
    pub subsumers: Index<usize>,
    /// The least constant of each sort that has one.
    pub least_constants: FxHashMap<SortId, TermId>,
}

impl ClauseBase {
    pub fn new(bank: &mut Bank, saturation: &Saturation) -> Result<ClauseBase, Rejection> {
        let mut base = ClauseBase::default();
        let counts = saturation.clauses.iter().map(|it| variables(&saturation.terms, it).len());
        let unused_variable = counts.max().unwrap_or(0) as u32;
        for SaturatedClause { clause, selected } in &saturation.clauses {
            if clause.literals.is_empty() {
                return Err(Rejection::Malformed("it has the empty clause"));
            }
            if selected.is_some_and(|it| clause.literals.get(it).is_none_or(|it| it.positive)) {
                return Err(Rejection::Malformed("only a negative literal may be selected"));
            }
            let literals = import(bank, &saturation.terms, &clause.literals, 0)?;
            let renamed = import(bank, &saturation.terms, &clause.literals, unused_variable)?;
            let subterms = bank.subterms(literals.iter().flat_map(|literal| literal.sides()));
            let mut order: Vec<usize> = (0..literals.len()).collect();
            order.sort_by_key(|&position| Reverse(bank.size(literals[position].left)));
            let clause = Clause {
                literals: order.iter().map(|&position| literals[position]).collect(),
                variables: subterms.iter().filter(|&&term| bank.is_variable(term)).count(),
                selected: order.iter().position(|&position| Some(position) == *selected),
                renamed: order.iter().map(|&position| renamed[position]).collect(),
            };
            base.add(bank, clause);
        }
        for (id, symbol) in saturation.signature.symbols.iter_enumerated() {
            if symbol.arity() == 0 && !symbol.is_predicate() {
                let constant = bank.apply(id, &[]);
                let least = base.least_constants.entry(symbol.result).or_insert(constant);
                if Order::new(bank).greater(*least, constant) {
                    *least = constant;
                }
            }
        }
        Ok(base)
    }

    fn add(&mut self, bank: &Bank, clause: Clause) {
        let (order, number) = (Order::new(bank), self.clauses.len());
        self.subsumers.insert(bank, clause.literals[0].left, number);
        for (position, literal) in clause.literals.iter().enumerate() {
            if !literal.positive
                || clause.selected.is_some()
                || !order.may_be_strictly_maximal(&clause.literals, position)
            {
                continue;
            }
            for (Literal { left, right, .. }, is_reversed) in
                literal.both_ways().into_iter().zip([false, true])
            {
                if order.at_least(right, left) {
                    continue;
                }
                self.side_premises.insert(
                    bank,
                    left,
                    Direction { clause: number, position, is_reversed },
                );
                if clause.literals.len() == 1 {
                    let (variables, is_oriented) = (clause.variables, order.greater(left, right));
                    self.rules.insert(bank, left, Rule { left, right, variables, is_oriented });
                }
            }
        }
        self.clauses.push(clause);
    }
}

fn variables(terms: &Terms, saturated: &SaturatedClause) -> Vec<TermId> {
    let mut subterms = terms.subterms(saturated.clause.atoms());
    subterms.retain(|&term| terms.is_variable(term));
    subterms
}

/// Copies `literals` from `terms`, and numbers their variables from `first_variable` on.
pub fn import(
    bank: &mut Bank,
    terms: &Terms,
    literals: &[logic::Literal],
    first_variable: u32,
) -> Result<Vec<Literal>, Rejection> {
    let sides = |atom: TermId| match (terms.op(atom), terms.args(atom)) {
        (Op::Equal, &[left, right]) if terms.sort(left) != SortId::BOOL => Ok([left, right]),
        (Op::App(_), _) => Ok([atom, TOP]),
        _ => Err(ILL_SORTED),
    };
    let pairs = literals.iter().map(|it| sides(it.atom)).collect::<Result<Vec<_>, _>>()?;
    let mut images = FxHashMap::default();
    let mut next_variable = first_variable;
    for term in terms.subterms(pairs.iter().flatten().copied()) {
        let args: Vec<TermId> = terms.args(term).iter().map(|arg| images[arg]).collect();
        let image = match terms.op(term) {
            Op::Truth(true) => TOP,
            Op::Var(_) if terms.sort(term) != SortId::BOOL => {
                next_variable += 1;
                bank.variable(next_variable - 1, terms.sort(term))
            }
            Op::App(id) => {
                let declared = &bank.signature.symbols.get(id).ok_or(ILL_SORTED)?.arguments;
                let sorts = args.iter().map(|&arg| bank.sort(arg));
                if declared.contains(&SortId::BOOL) || !sorts.eq(declared.iter().copied()) {
                    return Err(ILL_SORTED);
                }
                bank.apply(id, &args)
            }
            _ => return Err(ILL_SORTED),
        };
        if bank.is_too_large(image) {
            return Err(Rejection::TooLarge);
        }
        images.insert(term, image);
    }
    let literal = |(pair, original): (&[TermId; 2], &logic::Literal)| {
        let [left, right] = pair.map(|side| images[&side]);
        let is_well_sorted = bank.sort(left) == bank.sort(right)
            && (bank.sort(left) == SortId::BOOL) == (right == TOP);
        let literal = Literal { left, right, positive: original.positive };
        let is_reversed = bank.size(left) < bank.size(right);
        is_well_sorted.then_some(literal.both_ways()[usize::from(is_reversed)]).ok_or(ILL_SORTED)
    };
    pairs.iter().zip(literals).map(literal).collect()
}
