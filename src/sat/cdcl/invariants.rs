//! The invariants of the trail and the watches, for tests to check.

use rustc_hash::FxHashMap;

use super::{Antecedent, Lit, Sat};

impl Sat {
    /// Panics unless they hold. Propagation must have ended without a conflict.
    pub fn check_invariants(&self) {
        assert!(self.is_propagated());
        self.check_trail();
        self.check_watches();
    }

    fn check_trail(&self) {
        assert_eq!(self.values.iter().flatten().count(), 2 * self.trail.len());
        let mut earlier = vec![false; self.values.len()];
        for (position, &lit) in self.trail.iter().enumerate() {
            assert_eq!((self.value(lit), self.value(!lit)), (Some(true), Some(false)));
            let level = self.level_starts.partition_point(|&start| start <= position);
            assert_eq!(self.level_of(lit), level);
            let starts_level = position == 0 || self.level_starts.binary_search(&position).is_ok();
            let antecedent = self.variables[lit.var()].reason;
            assert_eq!(antecedent == Antecedent::Decision, starts_level);
            if let Antecedent::Clause(clause) = antecedent {
                let literals = self.clauses.literals(clause);
                assert!(literals.contains(&lit));
                assert!(literals.iter().all(|&other| other == lit || earlier[(!other).index()]));
            }
            earlier[lit.index()] = true;
        }
    }

    fn check_watches(&self) {
        let mut watchers = FxHashMap::<_, Vec<usize>>::default();
        for (index, watches) in self.watches.iter().enumerate() {
            for watch in watches {
                assert!(self.clauses.literals(watch.clause).contains(&watch.blocker));
                watchers.entry(watch.clause).or_default().push(index);
            }
        }
        assert_eq!(watchers.len(), self.watched.len());
        for clause in &self.watched {
            let literals = self.clauses.literals(*clause);
            let (first, second) = (literals[0].index(), literals[1].index());
            assert_eq!(watchers[clause], [first.min(second), first.max(second)]);
            let is_true = |&lit: &Lit| self.value(lit) == Some(true);
            let is_open = |&lit: &Lit| self.value(lit).is_none();
            assert!(literals.iter().any(is_true) || literals[..2].iter().all(is_open));
        }
    }
}
