//! Reads a printed saturation, and has it verified against the clauses of its problem.
//!
//! Soundness does not rest on this file. Whatever it makes of the text is a set of clauses over the
//! problem's symbols and new ones, and that set is what gets verified.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{Clausify, TIMEOUT, Verdict};
use crate::answer::saturation::{
    OrderingKind, SaturatedClause, Saturation, SymbolOrder, TermOrdering,
};
use crate::check::saturation::{InferenceCounts, Rejection, is_applicable, verify};
use crate::logic::{
    Clause, ClauseSet, Formula, Literal, Op, Problem, Role, Signature, SortId, Symbol, SymbolId,
    SymbolKind, TermId, Terms,
};
use crate::stop::Stop;
use crate::syntax::tptp::notation::{atom, plain_type, quote, tokens};
use crate::syntax::tptp::print::saturation::{ORDERING, SYMBOL, Spelling, ordering_name};
use crate::syntax::{ErrorKind, InputError, Source, tptp, visible};

pub fn judge(
    problem: &Problem,
    block: &Source,
    clausify: Clausify,
    stop: &Stop,
) -> Result<Verdict, InputError> {
    if !is_applicable(problem) {
        let why = "A saturation shows no model of a problem with theories or polymorphism.\n";
        return Ok(Verdict::Undecided(why.into()));
    }
    let Ok(input) = clausify(problem, stop) else { return Ok(Verdict::Undecided(TIMEOUT.into())) };
    let (saturation, names) = read(problem, &input, block)?;
    let refuse =
        |why: String| Verdict::Refused(format!("This is not accepted as a saturation: {why}.\n"));
    Ok(match verify(&input, &saturation, stop) {
        Ok(InferenceCounts { clauses, inputs, inferences }) => Verdict::Verified(format!(
            "The {clauses} clauses imply the problem's {inputs}, and all {inferences} inferences \
             among them are redundant.\nThe problem's conversion to clauses is trusted.\n"
        )),
        Err(Rejection::Malformed(why)) => refuse(why.into()),
        Err(Rejection::Input(position)) => {
            let spelling = Spelling::new(problem, &input.signature, &input.terms);
            let literals = input.clauses[position].literals.iter().map(|&it| spelling.literal(it));
            let clause =
                literals.reduce(|all, next| all + " | " + &next).unwrap_or("$false".into());
            refuse(format!("the problem's clause `{clause}` is not shown to follow"))
        }
        Err(Rejection::Inference { rule, main, side }) => {
            let side = side.map(|side| format!("from `{}` ", names[side])).unwrap_or_default();
            refuse(format!("the {rule} {side}on `{}` is not shown to be redundant", names[main]))
        }
        Err(Rejection::TooLarge) => Verdict::Undecided("Some term is too large to check.\n".into()),
        Err(Rejection::Stopped) => Verdict::Undecided(TIMEOUT.into()),
    })
}

/// The saturation, and the name of each of its clauses.
fn read(
    problem: &Problem,
    input: &ClauseSet,
    block: &Source,
) -> Result<(Saturation, Vec<String>), InputError> {
    let printed = match tokens(&block.text).next() {
        Some(_) => tptp::read(block, &[])?.0,
        None => Problem::default(),
    };
    let spelling = Spelling::new(problem, &input.signature, &input.terms);
    let mut copier = ClauseImporter::new(&printed, &input.signature, &spelling)
        .map_err(|why| block.unusable(why))?;
    let ordering = read_ordering(block, &copier.spellings)?;
    let selections = selections(&block.text);
    let (mut clauses, mut names) = (Vec::new(), Vec::new());
    let formulas = printed.formulas.iter().filter(|formula| formula.role != Role::Implicit);
    for (position, Formula { name, body, .. }) in formulas.enumerate() {
        let name = visible(name).to_string();
        let clause =
            copier.clause(*body).ok_or_else(|| block.unusable(format!("`{name}` is no clause")))?;
        let selected = (selections.get(position) == Some(&true)).then_some(0);
        clauses.push(SaturatedClause { clause, selected });
        names.push(name);
    }
    let ClauseImporter { signature, terms, .. } = copier;
    Ok((Saturation { signature, terms, clauses, ordering }, names))
}

/// For each formula that is no declaration, whether it is marked.
fn selections(text: &str) -> Vec<bool> {
    let tokens: Vec<&str> = tokens(text).collect();
    let units = tokens.split(|&token| token == ".").filter(|unit| unit.get(4) != Some(&"type"));
    units.map(|unit| unit.ends_with(&["[", "selected", "]", ")"])).collect()
}

fn read_ordering(
    block: &Source,
    spellings: &IndexVec<SymbolId, String>,
) -> Result<TermOrdering, InputError> {
    let error_at = |rest: &str, message: &str| {
        let offset = rest.as_ptr() as usize - block.text.as_ptr() as usize;
        block.error(ErrorKind::Syntax, &block.text.as_bytes()[offset..], message.into())
    };
    let lines_after = |prefix| block.text.lines().filter_map(move |line| line.strip_prefix(prefix));
    let name = lines_after(ORDERING).next().ok_or_else(|| {
        block.unusable(format!("a saturation needs its ordering, in a line `{ORDERING}...`"))
    })?;
    let kinds = [OrderingKind::Kbo, OrderingKind::Lpo].into_iter();
    let (kind, is_right_to_left) = (kinds.flat_map(|kind| [(kind, false), (kind, true)]))
        .find(|&(kind, direction)| ordering_name(kind, direction) == name.trim_end())
        .ok_or_else(|| {
            error_at(name, "expected an ordering such as `KBO, arguments from left to right`")
        })?;

    let mut listed = FxHashMap::default();
    for (precedence, line) in (0..).zip(lines_after(SYMBOL).rev()) {
        let (name, order) = read_symbol(line, precedence)
            .ok_or_else(|| error_at(line, "expected a line such as `weight 1, level 0, f`"))?;
        if listed.insert(name, order).is_some() {
            return Err(error_at(name, "the ordering lists this symbol twice"));
        }
    }
    let order_of = |name: &String| {
        let missing = || block.unusable(format!("the ordering leaves out `{}`", visible(name)));
        listed.get(name.as_str()).copied().ok_or_else(missing)
    };
    let symbols = spellings.iter().map(order_of).collect::<Result<_, _>>()?;
    Ok(TermOrdering { kind, is_right_to_left, symbols })
}

fn read_symbol(line: &str, precedence: u32) -> Option<(&str, SymbolOrder)> {
    let (weight, rest) = line.strip_prefix("weight ")?.split_once(", level ")?;
    let (level, name) = rest.split_once(", ")?;
    let order =
        SymbolOrder { precedence, weight: weight.parse().ok()?, level: level.parse().ok()? };
    Some((name.trim_end(), order))
}

/// Restates the printed formulas over the signature of the input's clauses.
struct ClauseImporter<'a> {
    printed: &'a Problem,
    signature: Signature,
    terms: Terms,
    /// How each symbol of `signature` is printed.
    spellings: IndexVec<SymbolId, String>,
    /// What each printed sort and symbol stands for.
    sorts: IndexVec<SortId, SortId>,
    symbols: IndexVec<SymbolId, SymbolId>,
}

impl<'a> ClauseImporter<'a> {
    fn new(printed: &'a Problem, input: &Signature, spelling: &Spelling) -> Result<Self, String> {
        let mut sorts = index_vec![];
        for sort in printed.signature.sorts.indices() {
            let name = plain_type(&printed.signature, sort);
            let known = spelling.sorts.position(|it| *it == name);
            sorts.push(
                known.ok_or_else(|| format!("the problem has no sort `{}`", visible(&name)))?,
            );
        }
        let (mut signature, mut spellings) = (input.clone(), spelling.symbols.clone());
        let known: FxHashMap<&String, SymbolId> =
            spelling.symbols.iter_enumerated().map(|(id, name)| (name, id)).collect();
        let mut symbols = index_vec![];
        for symbol in &printed.signature.symbols {
            let is_object = symbol.kind == SymbolKind::DistinctObject;
            let name = if is_object { quote(&symbol.name, '"') } else { atom(&symbol.name) };
            let arguments: Vec<SortId> = symbol.arguments.iter().map(|&sort| sorts[sort]).collect();
            let result = sorts[symbol.result];
            let id = known.get(&name).copied().unwrap_or_else(|| {
                spellings.push(name.clone());
                signature.symbols.push(Symbol {
                    arguments: arguments.clone(),
                    result,
                    ..symbol.clone()
                })
            });
            if signature.symbols[id].arguments != arguments
                || signature.symbols[id].result != result
            {
                return Err(format!("`{}` has another type in the problem", visible(&name)));
            }
            symbols.push(id);
        }
        Ok(ClauseImporter {
            printed,
            signature,
            terms: Terms::default(),
            spellings,
            sorts,
            symbols,
        })
    }

    fn clause(&mut self, mut formula: TermId) -> Option<Clause> {
        let printed = &self.printed.terms;
        while printed.op(formula) == Op::Forall {
            formula = printed.binder(formula).1;
        }
        let disjuncts = match printed.op(formula) {
            Op::Or => printed.args(formula).to_vec(),
            Op::Truth(false) => Vec::new(),
            _ => vec![formula],
        };
        let mut literals = Vec::new();
        for disjunct in disjuncts {
            let positive = printed.op(disjunct) != Op::Not;
            let atom = self.copy(if positive { disjunct } else { printed.args(disjunct)[0] })?;
            literals.push(Literal { atom, positive });
        }
        Some(Clause::new(&mut self.terms, literals))
    }

    fn copy(&mut self, atom: TermId) -> Option<TermId> {
        let printed = &self.printed.terms;
        let mut images = FxHashMap::default();
        for term in printed.subterms([atom]) {
            let op = match printed.op(term) {
                Op::App(symbol) => Op::App(self.symbols[symbol]),
                op @ (Op::Var(_) | Op::Equal) => op,
                _ => return None,
            };
            let args: Vec<TermId> = printed.args(term).iter().map(|arg| images[arg]).collect();
            images.insert(term, self.terms.make(op, &args, self.sorts[printed.sort(term)]));
        }
        Some(images[&atom])
    }
}
