//! Builds sums, multiples, comparisons and conditionals, without their trivial cases.

use super::{Op, Rational, SortId, TermId, Terms, TheoryOp};

impl Terms {
    pub fn theory(&mut self, op: TheoryOp, args: &[TermId], sort: SortId) -> TermId {
        self.make(Op::Theory(op), args, sort)
    }

    /// The sum of numbers of this sort.
    pub fn sum(&mut self, summands: &[TermId], sort: SortId) -> TermId {
        match summands {
            [] => self.numeral(Rational::ZERO, sort),
            [only] => *only,
            _ => self.theory(TheoryOp::Add, summands, sort),
        }
    }

    /// `factor` times `term`. The factor is a number of the term's sort.
    pub fn scaled(&mut self, factor: &Rational, term: TermId) -> TermId {
        let sort = self.sort(term);
        match self.number(term) {
            _ if *factor == Rational::ONE => term,
            Some(number) => self.numeral(factor * number, sort),
            None => {
                let factor = self.numeral(factor.clone(), sort);
                self.theory(TheoryOp::Multiply, &[factor, term], sort)
            }
        }
    }

    pub fn difference(&mut self, left: TermId, right: TermId) -> TermId {
        let negated = self.scaled(&Rational::MINUS_ONE, right);
        self.sum(&[left, negated], self.sort(left))
    }

    pub fn less_equal(&mut self, left: TermId, right: TermId) -> TermId {
        self.theory(TheoryOp::LessEqual, &[left, right], SortId::BOOL)
    }

    pub fn less(&mut self, left: TermId, right: TermId) -> TermId {
        let converse = self.less_equal(right, left);
        self.not(converse)
    }

    pub fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        match condition {
            TermId::TRUE => then,
            TermId::FALSE => otherwise,
            _ if then == otherwise => then,
            _ => self.make(Op::Ite, &[condition, then, otherwise], self.sort(then)),
        }
    }
}
