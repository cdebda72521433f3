//! Negation normal form with miniscoping, over purely first-order terms.
//!
//! The result uses only literals, `and`, `or` and quantifiers, and is small as a tree: a subformula
//! that would be copied often gets a new predicate, and a conditional term a new function. Truth
//! values in term positions become a two-element sort. A model comes back by forgetting the new
//! symbols and reading that sort as the truth values.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::Model;
use crate::logic::{
    ClauseSet, FreeVariables, Op, Signature, SortId, SymbolId, TermId, Terms, descend,
};
use crate::stop::{Stop, Stopped};

/// A shared subformula with more connectives and atoms than this is named, not copied.
const COPY_LIMIT: u32 = 8;
/// More ground terms than this are kept distinct by their numbers, and not pair by pair.
pub const MOST_PAIRED: usize = 256;

/// The ordinary sort that stands for the truth values in term positions.
#[derive(Clone, Copy)]
pub struct TruthSort {
    sort: SortId,
    /// False, then true.
    pub constants: [SymbolId; 2],
}

impl TruthSort {
    /// Renumbers the arguments of this sort so that 0 is false and 1 is true.
    pub fn restore(&self, signature: &Signature, model: &mut Model) {
        let elements = self.constants.map(|constant| model.tables[constant].get(&[]));
        for (id, symbol) in signature.symbols.iter_enumerated() {
            if symbol.arguments.contains(&self.sort) {
                let source =
                    |position: usize, element| match symbol.arguments[position] == self.sort {
                        true => elements[element as usize],
                        false => element,
                    };
                let sizes = model.sizes_of(&symbol.arguments);
                model.tables[id] = model.tables[id].renamed(&sizes, source, |value| value);
            }
        }
    }
}

/// Sentences in normal form, to be read as universally closed, that stand for `sentences`.
pub fn normalize(
    set: &mut ClauseSet,
    sentences: &[TermId],
    stop: &Stop,
) -> Result<(Vec<TermId>, Option<TruthSort>), Stopped> {
    let mut normalizer = Normalizer {
        shapes: shapes(&set.terms, sentences),
        terms: &mut set.terms,
        signature: &mut set.signature,
        stop,
        free: FreeVariables::default(),
        formulas: FxHashMap::default(),
        plain_terms: FxHashMap::default(),
        names: FxHashMap::default(),
        defined: FxHashSet::default(),
        truth: None,
        output: Vec::new(),
    };
    for &sentence in sentences {
        let normal = normalizer.formula(sentence, true)?;
        normalizer.output.push(normal);
    }
    Ok((normalizer.output, normalizer.truth))
}

#[derive(Clone, Copy, Default)]
struct Shape {
    parents: u32,
    /// Connectives and atoms, counted as in a tree.
    weight: u32,
    /// Whether some part is needed in both polarities.
    doubles: bool,
}

/// Whether the term is an equivalence or a conditional formula.
fn is_two_sided(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), Op::Equal | Op::Distinct | Op::Ite)
        && terms.args(term).last().is_some_and(|&last| terms.sort(last) == SortId::BOOL)
}

fn shapes(terms: &Terms, sentences: &[TermId]) -> IndexVec<TermId, Shape> {
    let mut shapes = index_vec![Shape::default(); terms.count()];
    for term in terms.subterms(sentences.iter().copied()) {
        let doubles = is_two_sided(terms, term);
        let is_connective = doubles
            || matches!(terms.op(term), Op::Not | Op::And | Op::Or | Op::Forall | Op::Exists);
        let mut shape =
            Shape { parents: 0, weight: (terms.sort(term) == SortId::BOOL).into(), doubles };
        for &arg in terms.args(term) {
            shapes[arg].parents += 1;
            if is_connective {
                shape.weight = shape.weight.saturating_add(shapes[arg].weight);
                shape.doubles |= shapes[arg].doubles;
            }
        }
        shapes[term] = shape;
    }
    shapes
}

struct Normalizer<'a> {
    terms: &'a mut Terms,
    signature: &'a mut Signature,
    stop: &'a Stop,
    shapes: IndexVec<TermId, Shape>,
    free: FreeVariables,
    formulas: FxHashMap<(TermId, bool), TermId>,
    plain_terms: FxHashMap<TermId, TermId>,
    /// The atom that names a subformula, and the polarities in which it has been defined.
    names: FxHashMap<TermId, TermId>,
    defined: FxHashSet<(TermId, bool)>,
    truth: Option<TruthSort>,
    output: Vec<TermId>,
}

impl Normalizer<'_> {
    /// The normal form of `formula`, or of its negation.
    fn formula(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        match self.shapes.get(formula) {
            Some(shape) if shape.parents > 1 && shape.weight > COPY_LIMIT => {
                self.named(formula, positive)
            }
            _ => self.expanded(formula, positive),
        }
    }

    /// The negation and the assertion of a formula, for a parent that needs both.
    fn both(&mut self, formula: TermId) -> Result<[TermId; 2], Stopped> {
        let doubles = self.shapes.get(formula).is_some_and(|shape| shape.doubles);
        let convert = if doubles { Self::named } else { Self::formula };
        Ok([convert(self, formula, false)?, convert(self, formula, true)?])
    }

    fn named(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let atom = match self.names.get(&formula) {
            Some(&atom) => atom,
            None => self.new_application("def", formula, SortId::BOOL)?,
        };
        self.names.insert(formula, atom);
        if self.defined.insert((formula, positive)) {
            let parts = [self.signed(atom, !positive), self.expanded(formula, positive)?];
            let definition = self.junction(Op::Or, &parts);
            self.output.push(definition);
        }
        Ok(self.signed(atom, positive))
    }

    /// A new symbol applied to the free variables of `term`.
    fn new_application(
        &mut self,
        prefix: &str,
        term: TermId,
        result: SortId,
    ) -> Result<TermId, Stopped> {
        let free = self.free.of(self.terms, term);
        let args =
            free.iter().map(|&variable| self.term(variable)).collect::<Result<Vec<_>, _>>()?;
        let sorts = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let symbol = self.signature.introduce(prefix, sorts, result);
        Ok(self.terms.make(Op::App(symbol), &args, result))
    }

    fn expanded(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        if let Some(&normal) = self.formulas.get(&(formula, positive)) {
            return Ok(normal);
        }
        self.stop.check()?;
        let normal = descend(|| self.expand(formula, positive))?;
        self.formulas.insert((formula, positive), normal);
        Ok(normal)
    }

    fn expand(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let args = self.terms.owned_args(formula);
        let (and, or) = if positive { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
        let (forall, exists) =
            if positive { (Op::Forall, Op::Exists) } else { (Op::Exists, Op::Forall) };
        let sign = usize::from(positive);
        Ok(match self.terms.op(formula) {
            Op::Truth(_) => self.signed(formula, positive),
            Op::Not => self.formula(args[0], !positive)?,
            op @ (Op::And | Op::Or) => {
                let parts = args.iter().map(|&arg| self.formula(arg, positive));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                self.junction(if op == Op::And { and } else { or }, &parts)
            }
            Op::Equal if is_two_sided(self.terms, formula) => {
                let (left, right) = (self.both(args[0])?, self.both(args[1])?);
                self.choice(left, right[sign], right[1 - sign])
            }
            Op::Ite => {
                let condition = self.both(args[0])?;
                let branches = (self.formula(args[1], positive)?, self.formula(args[2], positive)?);
                self.choice(condition, branches.0, branches.1)
            }
            Op::Distinct
                if positive && args.len() > MOST_PAIRED && self.terms.is_ground(formula) =>
            {
                self.numbered(&args)?
            }
            Op::Distinct => {
                let mut parts = Vec::new();
                for (index, &left) in args.iter().enumerate() {
                    for &right in &args[..index] {
                        let equation = self.terms.equal(left, right);
                        parts.push(self.formula(equation, !positive)?);
                    }
                }
                self.junction(and, &parts)
            }
            op @ (Op::Forall | Op::Exists) => {
                let (body, variables) = args.split_last().expect("a binder has a body");
                let mut scope = self.formula(*body, positive)?;
                for &variable in variables.iter().rev() {
                    let variable = self.term(variable)?;
                    scope = self.miniscope(
                        if op == Op::Forall { forall } else { exists },
                        variable,
                        scope,
                    );
                }
                scope
            }
            Op::Equal => {
                let (left, right) = (self.term(args[0])?, self.term(args[1])?);
                let equation =
                    if left == right { TermId::TRUE } else { self.terms.equal(left, right) };
                self.signed(equation, positive)
            }
            Op::Var(_) => {
                let (variable, value) = (self.term(formula)?, self.truth_constant(positive));
                self.terms.equal(variable, value)
            }
            _ => {
                let atom = self.application(formula)?;
                self.signed(atom, positive)
            }
        })
    }

    /// Says that new predicates spell out the position of each term in binary. That implies that the
    /// terms differ, and can be made true wherever they do.
    fn numbered(&mut self, args: &[TermId]) -> Result<TermId, Stopped> {
        let args = args.iter().map(|&arg| self.term(arg)).collect::<Result<Vec<_>, _>>()?;
        let (sort, mut parts) = (self.terms.sort(args[0]), Vec::new());
        for place in 0..=(args.len() - 1).ilog2() {
            let bit = self.signature.introduce("bit", vec![sort], SortId::BOOL);
            for (position, &arg) in args.iter().enumerate() {
                let atom = self.terms.make(Op::App(bit), &[arg], SortId::BOOL);
                parts.push(self.signed(atom, position >> place & 1 == 1));
            }
        }
        Ok(self.junction(Op::And, &parts))
    }

    fn signed(&mut self, atom: TermId, positive: bool) -> TermId {
        if positive { atom } else { self.terms.not(atom) }
    }

    fn choice(
        &mut self,
        [denied, asserted]: [TermId; 2],
        then: TermId,
        otherwise: TermId,
    ) -> TermId {
        let cases =
            [self.junction(Op::Or, &[denied, then]), self.junction(Op::Or, &[asserted, otherwise])];
        self.junction(Op::And, &cases)
    }

    /// A conjunction or disjunction without constant parts.
    fn junction(&mut self, op: Op, parts: &[TermId]) -> TermId {
        let decisive = if op == Op::And { TermId::FALSE } else { TermId::TRUE };
        if parts.contains(&decisive) {
            return decisive;
        }
        let neutral = self.terms.not(decisive);
        let parts: Vec<TermId> = parts.iter().copied().filter(|&part| part != neutral).collect();
        if op == Op::And { self.terms.and(&parts) } else { self.terms.or(&parts) }
    }

    /// Binds `variable` in as little of `scope` as possible, so that Skolem functions are narrow.
    fn miniscope(&mut self, quantifier: Op, variable: TermId, scope: TermId) -> TermId {
        if !self.free.occurs(self.terms, variable, scope) {
            return scope;
        }
        let op @ (Op::And | Op::Or) = self.terms.op(scope) else {
            return self.terms.quantify(quantifier, &[variable], scope);
        };
        let (inside, mut parts): (Vec<TermId>, Vec<TermId>) = self
            .terms
            .args(scope)
            .iter()
            .partition(|&&part| self.free.occurs(self.terms, variable, part));
        let joined = self.junction(op, &inside);
        let width = self.free.of(self.terms, joined).len();
        // Splitting an existential costs a Skolem function for each case, so it must narrow them all.
        let distributes = match (quantifier, op) {
            (Op::Forall, Op::And) => true,
            (Op::Exists, Op::Or) => {
                inside.iter().all(|&p| self.free.of(self.terms, p).len() < width)
            }
            _ => false,
        };
        if distributes || inside.len() == 1 {
            parts.extend(
                inside.iter().map(|&part| descend(|| self.miniscope(quantifier, variable, part))),
            );
        } else {
            parts.push(self.terms.quantify(quantifier, &[variable], joined));
        }
        self.junction(op, &parts)
    }

    /// The first-order term for `term`, which may be conditional or a formula.
    fn term(&mut self, term: TermId) -> Result<TermId, Stopped> {
        if let Some(&plain) = self.plain_terms.get(&term) {
            return Ok(plain);
        }
        let args = self.terms.owned_args(term);
        let plain = descend(|| match (self.terms.op(term), self.terms.sort(term)) {
            (Op::Truth(truth), _) => Ok(self.truth_constant(truth)),
            (Op::Var(number), SortId::BOOL) => {
                let sort = self.truth_sort().sort;
                Ok(self.terms.variable(number, sort))
            }
            (Op::Var(_), _) => Ok(term),
            (_, SortId::BOOL) => self.conditional(term, [term, TermId::TRUE, TermId::FALSE]),
            (Op::Ite, _) => self.conditional(term, [args[0], args[1], args[2]]),
            _ => self.application(term),
        })?;
        self.plain_terms.insert(term, plain);
        Ok(plain)
    }

    fn application(&mut self, term: TermId) -> Result<TermId, Stopped> {
        let mut args = self.terms.owned_args(term);
        for arg in &mut args {
            *arg = self.term(*arg)?;
        }
        Ok(self.terms.make(self.terms.op(term), &args, self.terms.sort(term)))
    }

    fn conditional(
        &mut self,
        term: TermId,
        [condition, then, otherwise]: [TermId; 3],
    ) -> Result<TermId, Stopped> {
        let (then, otherwise) = (self.term(then)?, self.term(otherwise)?);
        let name = self.new_application("ite", term, self.terms.sort(then))?;
        let cases = (self.terms.equal(name, then), self.terms.equal(name, otherwise));
        let condition = self.both(condition)?;
        let definition = self.choice(condition, cases.0, cases.1);
        self.output.push(definition);
        Ok(name)
    }

    fn truth_constant(&mut self, truth: bool) -> TermId {
        let TruthSort { sort, constants } = self.truth_sort();
        self.terms.make(Op::App(constants[usize::from(truth)]), &[], sort)
    }

    /// Made on first use, when it also replaces the truth values among all symbols' arguments.
    fn truth_sort(&mut self) -> TruthSort {
        if let Some(truth) = self.truth {
            return truth;
        }
        let sort = self.signature.sorts.push("Truth".into());
        let arguments = self.signature.symbols.iter_mut().flat_map(|symbol| &mut symbol.arguments);
        arguments
            .filter(|argument| **argument == SortId::BOOL)
            .for_each(|argument| *argument = sort);
        let constants =
            ["false", "true"].map(|name| self.signature.introduce(name, Vec::new(), sort));
        let truth = *self.truth.insert(TruthSort { sort, constants });

        let [no, yes] = [false, true].map(|truth| self.truth_constant(truth));
        let any = self.terms.fresh_variable(sort);
        let cases = [self.terms.equal(any, no), self.terms.equal(any, yes)];
        let same = self.terms.equal(no, yes);
        self.output.extend([self.terms.or(&cases), self.terms.not(same)]);
        truth
    }
}
