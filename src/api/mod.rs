//! The public interface: thin owners of the private types, which may then change freely.

mod answer;
mod limits;
mod names;
mod term;

use std::fmt;
use std::path::Path;

pub use self::answer::{Answer, Model, Reason, Value};
pub use self::limits::{Cancel, Limits};
use self::names::NameIndex;
pub use self::term::Term;
use crate::logic::{self, Formula, Language, Role, SortId, Symbol, SymbolKind};
use crate::portfolio::Portfolio;
use crate::stop::Stop;
use crate::syntax::{InputError, Source, include_path, load};

/// Bad input. The message names the cause, and for text the file and the line.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Sorts, symbols, axioms and conjectures.
///
/// ```
/// use finitary::{Answer, Limits, Problem, Term};
///
/// let mut problem = Problem::new();
/// problem.declare_sort("person")?;
/// problem.declare_function("socrates", &[], "person")?;
/// problem.declare_predicate("mortal", &["person"])?;
/// let is_mortal = |who| Term::apply("mortal", [who]);
/// problem.assert("all_die", &Term::forall("x", "person", is_mortal(Term::variable("x"))))?;
/// problem.conjecture("he_dies", &is_mortal(Term::constant("socrates")))?;
///
/// let Answer::Refuted(core) = problem.solve(&Limits::new()) else { panic!("it is a theorem") };
/// assert_eq!(core, ["all_die", "he_dies"]);
/// # Ok::<(), finitary::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    inner: logic::Problem,
    names: NameIndex,
}

impl Default for Problem {
    fn default() -> Problem {
        Problem::around(logic::Problem { language: Language::TypedTptp, ..Default::default() })
    }
}

impl Problem {
    /// The empty problem.
    pub fn new() -> Problem {
        Problem::default()
    }

    /// Reads TPTP, or an SMT-LIB script up to its first `check-sat`. In untyped TPTP the sort is `$i`.
    pub fn parse(text: &str) -> Result<Problem, Error> {
        Problem::load(Ok(Source::from_text(text)))
    }

    /// Reads a file as [`Problem::parse`] does. Includes are found beside it, or under `$TPTP`.
    pub fn read(path: impl AsRef<Path>) -> Result<Problem, Error> {
        Problem::load(Source::from_file(path.as_ref()))
    }

    fn around(inner: logic::Problem) -> Problem {
        Problem { names: NameIndex::new(&inner), inner }
    }

    fn load(source: Result<Source, InputError>) -> Result<Problem, Error> {
        let loaded = source.and_then(|source| load(&source, &include_path(&[])));
        loaded
            .map(|(problem, _)| Problem::around(problem))
            .map_err(|error| Error(error.to_string()))
    }

    /// Declares an uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Result<(), Error> {
        if self.names.sort(name).is_ok() {
            return Err(Error(format!("the sort `{name}` is already declared")));
        }
        if self.inner.language == Language::UntypedTptp {
            self.inner.language = Language::TypedTptp;
        }
        self.names.sorts.insert(name.into(), self.inner.signature.sorts.push(name.into()));
        Ok(())
    }

    /// Declares a function, or with no `arguments` a constant, by the names of its sorts.
    pub fn declare_function(
        &mut self,
        name: &str,
        arguments: &[&str],
        result: &str,
    ) -> Result<(), Error> {
        self.declare(name, arguments, self.names.sort(result)?)
    }

    /// Declares a predicate by the names of its sorts.
    pub fn declare_predicate(&mut self, name: &str, arguments: &[&str]) -> Result<(), Error> {
        self.declare(name, arguments, SortId::BOOL)
    }

    fn declare(&mut self, name: &str, arguments: &[&str], result: SortId) -> Result<(), Error> {
        if self.names.symbol(name).is_ok() {
            return Err(Error(format!("`{name}` is already declared")));
        }
        let arguments =
            arguments.iter().map(|name| self.names.sort(name)).collect::<Result<_, _>>()?;
        let symbol = self.inner.signature.symbols.push(Symbol {
            name: name.into(),
            arguments,
            result,
            kind: SymbolKind::User,
        });
        self.names.symbols.insert(name.into(), symbol);
        Ok(())
    }

    /// Adds a closed formula that a model must satisfy.
    pub fn assert(&mut self, name: &str, formula: &Term) -> Result<(), Error> {
        self.add(name, Role::Axiom, formula)
    }

    /// Adds a closed formula to prove. A model must falsify one of the conjectures.
    pub fn conjecture(&mut self, name: &str, formula: &Term) -> Result<(), Error> {
        self.add(name, Role::Conjecture, formula)
    }

    fn add(&mut self, name: &str, role: Role, formula: &Term) -> Result<(), Error> {
        let body = formula.resolve(&mut self.inner, &self.names, None)?;
        if self.inner.terms.sort(body) != SortId::BOOL {
            return Err(Error(format!("`{name}` is a term, where a formula is needed")));
        }
        self.inner.formulas.push(Formula { name: name.into(), role, body });
        Ok(())
    }

    /// Looks for a model and for a refutation. Without a time limit or a way to cancel, it may never
    /// return.
    pub fn solve(&self, limits: &Limits) -> Answer {
        let (options, stop) = (limits.options(), Stop::default());
        let search = || Portfolio::new(&self.inner, &options, &stop).run(&mut |_| {});
        let answer = stop.with_timer(limits.time, || limits.is_cancelled(), search);
        Answer::new(self, answer, limits.is_cancelled())
    }
}
