//! An application whose arguments have been read, and whose function is yet to be looked up.

use smallvec::SmallVec;

use super::sexp::Sexp;
use super::{Fault, Read};
use crate::logic::{SortId, TermId};

#[derive(Clone)]
pub struct Call<'a, 's> {
    pub whole: &'s Sexp<'a>,
    pub name: &'a str,
    /// Of `(_ name index+)`.
    pub indices: &'s [Sexp<'a>],
    /// Of `(as name sort)`.
    pub wanted: Option<SortId>,
    /// The arguments as they were written.
    pub written: &'s [Sexp<'a>],
    pub args: SmallVec<[TermId; 4]>,
}

impl<'a> Call<'a, '_> {
    pub(super) fn exactly<const N: usize>(&self) -> Read<'a, [TermId; N]> {
        self.args[..].try_into().map_err(|_| self.miscounted(&N.to_string()))
    }

    pub(super) fn at_least(&self, count: usize) -> Read<'a, ()> {
        if self.args.len() < count {
            return Err(self.miscounted(&format!("{count} or more")));
        }
        Ok(())
    }

    pub(super) fn miscounted(&self, expected: &str) -> Fault<'a> {
        let (name, given) = (self.name, self.args.len());
        self.whole.ill_sorted(format!(
            "the number of arguments of `{name}` is {expected}, not {given}: add or remove some"
        ))
    }
}
