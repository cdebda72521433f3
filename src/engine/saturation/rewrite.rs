//! Demodulation, which is ordered rewriting with unit equations, and ground joinability.
//!
//! ```text
//! l = r   C[lσ]
//! ─────────────   if lσ > rσ
//! l = r   C[rσ]
//! ```
//!
//! Terms are normalised from the inside out while they are copied, so the terms that a rule's
//! variables match are normal already.

use super::clause::ClauseId;
use super::index::{DiscriminationTree, Retrieval};
use super::ordering::{ReductionOrdering, Variables};
use super::term::{Head, MAX_CELLS, Term, TermCell, arguments, close, literals, sides, subterm};
use crate::search::Work;
use crate::tunables::tunables;

/// One direction of a unit equation. Its left side is its key in the index.
pub struct RewriteRule {
    pub clause: ClauseId,
    /// It has no variable that the left side lacks.
    pub right: Box<Term>,
    /// Whether every instance decreases.
    pub is_oriented: bool,
}

pub type RewriteRules = DiscriminationTree<RewriteRule>;

pub struct RewriteStep {
    pub by: ClauseId,
    /// In the clause as the earlier steps have left it.
    pub offset: usize,
    /// Empty unless details were asked for.
    pub replacement: Vec<TermCell>,
}

#[derive(Default)]
pub struct Rewriter {
    /// Of the last call.
    pub steps: Vec<RewriteStep>,
    pub wants_details: bool,
    /// The normal form so far.
    out: Vec<TermCell>,
    /// The terms that are being replaced, from the outermost to the innermost.
    redexes: Vec<TermCell>,
    /// For each of those, the offsets in `redexes` of the values of its rule's variables.
    bindings: Vec<u32>,
    /// The size of the whole clause after the steps so far.
    size: usize,
    instance: Vec<TermCell>,
    retrieval: Retrieval,
    cells_copied: u64,
}

#[derive(Clone, Copy)]
struct System<'a> {
    rules: &'a RewriteRules,
    ordering: &'a ReductionOrdering,
    assumed: Variables,
}

/// Appends `pattern` with each variable replaced by its `value`.
pub fn append_instance<'v>(
    pattern: &Term,
    value: &impl Fn(usize) -> &'v Term,
    out: &mut Vec<TermCell>,
) {
    if pattern[0].head.is_variable() {
        return out.extend_from_slice(value(pattern[0].head.index()));
    }
    let start = out.len();
    out.push(pattern[0]);
    for argument in arguments(pattern) {
        append_instance(argument, value, out);
    }
    close(out, start);
}

pub fn size_of_instance<'v>(pattern: &Term, value: &impl Fn(usize) -> &'v Term) -> usize {
    let size =
        |cell: &TermCell| if cell.head.is_variable() { value(cell.head.index()).len() } else { 1 };
    pattern.iter().map(size).sum()
}

impl Rewriter {
    pub fn work(&self) -> Work {
        self.retrieval.nodes_visited + self.cells_copied / 2
    }

    /// Rewrites a clause to its normal form, unless that takes too many steps or cells.
    pub fn normalize(
        &mut self,
        clause: &mut Vec<TermCell>,
        rules: &RewriteRules,
        ordering: &ReductionOrdering,
    ) {
        self.steps.clear();
        self.copy_clause(clause, System { rules, ordering, assumed: Variables::Unordered });
        std::mem::swap(clause, &mut self.out);
    }

    /// Whether both sides of `equation` have one normal form, however the terms for its `variables`
    /// compare (Martin and Nipkow 1990). Then each ground instance follows from smaller ones.
    pub fn is_ground_joinable(
        &mut self,
        equation: &Term,
        variables: usize,
        rules: &RewriteRules,
        ordering: &ReductionOrdering,
    ) -> bool {
        self.steps.clear();
        let system = System { rules, ordering, assumed: Variables::Ascending };
        self.joins_in_each_case(equation, &[], variables, system)
    }

    /// The first variables have these `ranks`, without gaps. Variables of one rank are equal.
    fn joins_in_each_case(
        &mut self,
        equation: &Term,
        ranks: &[usize],
        variables: usize,
        system: System,
    ) -> bool {
        if ranks.len() == variables {
            let mut case = equation.to_vec();
            for cell in case.iter_mut().filter(|cell| cell.head.is_variable()) {
                cell.head = Head::variable(ranks[cell.head.index()]);
            }
            self.copy_clause(&case, system);
            let (left, right) = sides(&self.out);
            return left == right;
        }
        // The next variable comes between the others, or else equals one, which seldom fails.
        let count = ranks.iter().max().map_or(0, |highest| highest + 1);
        let between = (0..=count).map(|rank| (rank, 1));
        between.chain((0..count).map(|rank| (rank, 0))).all(|(rank, shift)| {
            let shifted = ranks.iter().map(|&old| if old >= rank { old + shift } else { old });
            let ranks: Vec<usize> = shifted.chain([rank]).collect();
            self.joins_in_each_case(equation, &ranks, variables, system)
        })
    }

    fn copy_clause(&mut self, clause: &[TermCell], system: System) {
        self.out.clear();
        self.size = clause.len();
        self.cells_copied += clause.len() as u64;
        for literal in literals(clause) {
            self.copy_with_normal_arguments(literal, None, system);
        }
    }

    /// Appends a term that is no variable. If it is part of a rule, the values of its variables are
    /// in `self.bindings`, from `bound` on.
    fn copy_with_normal_arguments(&mut self, term: &Term, bound: Option<usize>, system: System) {
        let start = self.out.len();
        self.out.push(term[0]);
        for argument in arguments(term) {
            if argument[0].head.is_variable() {
                self.copy_variable(argument[0], bound);
            } else {
                let start = self.out.len();
                self.copy_with_normal_arguments(argument, bound, system);
                if system.rules.has_keys_with(argument[0].head) {
                    self.rewrite_at_top(start, system);
                }
            }
        }
        close(&mut self.out, start);
    }

    #[inline]
    fn copy_variable(&mut self, variable: TermCell, bound: Option<usize>) {
        let Some(bound) = bound else { return self.out.push(variable) };
        let offset = self.bindings[bound + variable.head.index()];
        self.out.extend_from_slice(subterm(&self.redexes, offset as usize));
    }

    /// Normalises the last term of the output, which starts at `start` and has normal arguments.
    fn rewrite_at_top(&mut self, start: usize, system: System) {
        while let Some(rule) = self.applicable_rule(start, system) {
            let (saved, bound) = (self.redexes.len(), self.bindings.len());
            self.redexes.extend_from_slice(&self.out[start..]);
            self.out.truncate(start);
            self.bindings.extend(self.retrieval.bindings.iter().map(|it| it + saved as u32));
            let collapses = rule.right[0].head.is_variable();
            if collapses {
                self.copy_variable(rule.right[0], Some(bound));
            } else {
                self.copy_with_normal_arguments(&rule.right, Some(bound), system);
            }
            self.redexes.truncate(saved);
            self.bindings.truncate(bound);
            if collapses {
                return;
            }
        }
    }

    /// Finds a rule for the last term of the output, and notes the step that it is about to make.
    fn applicable_rule<'a>(&mut self, start: usize, system: System<'a>) -> Option<&'a RewriteRule> {
        if self.steps.len() >= tunables().most_rewrite_steps {
            return None;
        }
        let redex = &self.out[start..];
        let mut size = 0;
        let rule = system.rules.find(redex, &mut self.retrieval, |rule, bindings| {
            let value = |variable: usize| subterm(redex, bindings[variable] as usize);
            size = self.size - redex.len() + size_of_instance(&rule.right, &value);
            size <= MAX_CELLS
                && (rule.is_oriented || {
                    self.instance.clear();
                    append_instance(&rule.right, &value, &mut self.instance);
                    self.cells_copied += 4 + self.instance.len() as u64;
                    system.ordering.is_greater(redex, &self.instance, system.assumed)
                })
        })?;
        self.size = size;
        self.cells_copied += 10 + redex.len() as u64 / 2;
        let mut replacement = Vec::new();
        if self.wants_details {
            let value =
                |variable: usize| subterm(redex, self.retrieval.bindings[variable] as usize);
            append_instance(&rule.right, &value, &mut replacement);
        }
        self.steps.push(RewriteStep { by: rule.clause, offset: start, replacement });
        Some(rule)
    }
}
