//! What the sorts and symbols of a problem are called in an SMT-LIB model.
//!
//! The printer of models and their reader both ask here. A name stays as the user wrote it, unless
//! it would then mean two things, and what we name ourselves keeps clear of the user's names.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::logic::{Language, Problem, SortId, SortKind, SymbolId, SymbolKind};

/// The symbols that no script may declare.
pub(super) const CORE: [&str; 10] =
    ["true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"];

/// The further symbols that a model of a TPTP problem with numbers may use.
const ARITHMETIC: [&str; 8] = ["+", "-", "*", "/", "<=", "div", "to_real", "to_int"];

/// How the name of each of our elements starts.
pub(super) const ELEMENT: &str = "@uc_";

const VARIABLE: &str = "_var_";

/// All names are without their bars.
pub struct Spelling {
    /// No two uninterpreted sorts have the same.
    pub sorts: IndexVec<SortId, String>,
    pub symbols: IndexVec<SymbolId, String>,
    taken: FxHashSet<String>,
}

/// A name without the one character that no symbol can hold.
pub fn without_bars(name: &str) -> String {
    name.replace('|', "#7C")
}

/// The standard allows no backslash in a symbol either. A script that has one gets it back as it is.
pub(super) fn without_backslashes(text: &str) -> String {
    text.replace('\\', "#5C")
}

fn apart(mut name: String, taken: &FxHashSet<String>) -> String {
    while taken.contains(&name) {
        name.push('!');
    }
    name
}

fn claim(name: &str, taken: &mut FxHashSet<String>) -> String {
    let name = apart(without_bars(name), taken);
    taken.insert(name.clone());
    name
}

impl Spelling {
    pub fn new(problem: &Problem) -> Spelling {
        // TPTP lets symbols share a name, and lets names be those that SMT-LIB has built in.
        let (signature, is_foreign) = (&problem.signature, problem.language != Language::Smtlib);
        let built_in = signature
            .theory_sorts
            .values()
            .map(|kind| if *kind == SortKind::Int { "Int" } else { "Real" });
        let mut taken = built_in.chain(["Bool"]).filter(|_| is_foreign).map(String::from).collect();
        let legal = |name: &str| if is_foreign { without_backslashes(name) } else { name.into() };
        let mut sorts = signature.sorts.clone();
        for sort in signature.uninterpreted_sorts() {
            sorts[sort] = claim(&legal(&sorts[sort]), &mut taken);
        }

        let mut taken: FxHashSet<String> = CORE.map(String::from).into_iter().collect();
        taken.extend(problem.taken_names.iter().cloned());
        if is_foreign && !signature.theory_sorts.is_empty() {
            taken.extend(ARITHMETIC.map(String::from));
        }
        let symbols = signature.symbols.iter().map(|symbol| match symbol.kind {
            SymbolKind::DistinctObject => {
                claim(&format!("\"{}\"", legal(&symbol.name)), &mut taken)
            }
            _ if is_foreign => claim(&legal(&symbol.name), &mut taken),
            _ => {
                taken.insert(symbol.name.clone());
                symbol.name.clone()
            }
        });
        Spelling { sorts, symbols: symbols.collect(), taken }
    }

    /// The names of the elements of an uninterpreted sort. A number that would name a symbol is skipped.
    pub fn elements(&self, sort: SortId) -> impl Iterator<Item = String> {
        let names = (0_u64..).map(move |number| format!("{ELEMENT}{}_{number}", self.sorts[sort]));
        names.filter(|name| !self.taken.contains(name))
    }

    /// The position of `name` among [`Spelling::elements`].
    pub(super) fn element_named(&self, sort: SortId, name: &str) -> Option<u32> {
        let prefix = format!("{ELEMENT}{}_", self.sorts[sort]);
        let number_in = |name: &str| {
            let digits = name.strip_prefix(&prefix)?;
            digits.parse::<u32>().ok().filter(|number| number.to_string() == digits)
        };
        let number = number_in(name).filter(|_| !self.taken.contains(name))?;
        let taken_numbers = self.taken.iter().filter_map(|name| number_in(name));
        Some(number - taken_numbers.filter(|&taken| taken < number).count() as u32)
    }

    /// What may stand before the number of an element: for cvc5, for Z3, and for us.
    pub(super) fn element_prefixes(&self, sort: SortId) -> [String; 3] {
        let name = &self.sorts[sort];
        [format!("@{name}_"), format!("{name}!val!"), format!("{ELEMENT}{name}_")]
    }

    /// A name for a parameter or a `let` that hides no symbol.
    pub fn local(&self, name: String) -> String {
        apart(name, &self.taken)
    }

    pub fn variable(&self, number: u32, sort: SortId) -> String {
        self.local(format!("{VARIABLE}{number}_{}", sort.index()))
    }
}

/// Whether [`Spelling::variable`] gives this name to a variable of `sort`.
pub(super) fn is_variable_of(name: &str, sort: SortId) -> bool {
    name.starts_with(VARIABLE)
        && name.trim_end_matches('!').ends_with(&format!("_{}", sort.index()))
}
