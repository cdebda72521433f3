//! Eager grounding: all instances of a flat clause that an earlier, smaller size did not have.
//!
//! With `E` as in `sizes`, the instance `C[d1, …, dk]` becomes `¬E(d1) ∨ … ∨ ¬E(dk) ∨ C[d1, …, dk]`.
//!
//! The variables are nested loops. Each literal is looked up in the outermost loop that fixes it, and
//! one that is known to be true skips all the loops inside. Depth 0 is a loop without a variable, which
//! runs once and has the ground literals, so the variable `v` is at depth `v + 1`.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::encoding::{Encoding, GroundArg};
use crate::answer::model::{Element, tuple_count};
use crate::logic::{SortId, SymbolId, descend};
use crate::preprocess::{FlatAtom, FlatClause, Slot};
use crate::sat::{Lit, Solver};
use crate::search::Work;
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// What grounding would hand to the SAT solver, at most.
#[derive(Clone, Copy, Default)]
pub struct GroundingCost {
    clauses: u64,
    literals: u64,
    variables: u64,
}

impl GroundingCost {
    /// For `clause`, whose variables have so far been grounded up to the sizes `grounded`.
    pub fn of(clause: &FlatClause, grounded: Option<&[u32]>, encoding: &Encoding) -> GroundingCost {
        let size = |variable: usize| encoding.sizes.current[clause.variables[variable]];
        let all = tuple_count((0..clause.variables.len()).map(size));
        let clauses = all - grounded.map_or(0, |sizes| tuple_count(sizes.iter().copied()));
        let literals = clauses.saturating_mul(clause.literals.len() as u64);
        let mut variables: u64 = 0;
        for literal in &clause.literals {
            if let Some(symbol) = literal.atom.symbol {
                let needed = tuple_count(literal.atom.variables().map(size));
                let existing = encoding.by_symbol[symbol].len() as u64;
                variables = variables.saturating_add(needed.saturating_sub(existing).min(clauses));
            }
        }
        GroundingCost { clauses, literals, variables }
    }

    pub fn plus(self, other: GroundingCost) -> GroundingCost {
        GroundingCost {
            clauses: self.clauses.saturating_add(other.clauses),
            literals: self.literals.saturating_add(other.literals),
            variables: self.variables.saturating_add(other.variables),
        }
    }

    pub fn divided(self, by: u64) -> GroundingCost {
        GroundingCost {
            clauses: self.clauses / by,
            literals: self.literals / by,
            variables: self.variables / by,
        }
    }

    pub fn work(self) -> Work {
        Solver::work_to_load(self.variables, self.literals)
    }

    pub fn bytes(self) -> u64 {
        Solver::bytes_to_hold(self.variables, self.clauses, self.literals)
    }
}

/// Grounds clauses at the current sizes, which must not change while it lives.
pub struct EagerGrounder<'a> {
    encoding: &'a mut Encoding,
    stop: &'a Stop,
    /// For each symbol, the SAT literals of its flat atoms in row-major order, filled in on first use.
    cache: IndexVec<SymbolId, Vec<Option<Lit>>>,
    /// The element of the loop at each depth.
    elements: Vec<Element>,
    /// The literals that the outer loops have fixed.
    clause: Vec<Lit>,
}

#[derive(Default)]
struct VariableLoop<'c> {
    /// `None` at depth 0.
    sort: Option<SortId>,
    size: u32,
    /// The elements below this were grounded before.
    old_size: u32,
    /// Whether some inner loop has new elements.
    grows_inside: bool,
    /// The literals whose last variable this is.
    literals: Vec<LoopLiteral<'c>>,
}

struct LoopLiteral<'c> {
    atom: &'c FlatAtom,
    positive: bool,
    /// `None` for an equation between variables, and for a table too large to cache.
    cache_index: Option<CacheIndex>,
}

/// `offset + Σ stride · element` is the place of an atom in its symbol's cache.
struct CacheIndex {
    offset: usize,
    /// The depth of each variable's loop, and its stride.
    strides: SmallVec<[(usize, usize); 4]>,
}

impl<'a> EagerGrounder<'a> {
    pub fn new(encoding: &'a mut Encoding, stop: &'a Stop) -> Self {
        let cache = index_vec![Vec::new(); encoding.signature.symbols.len()];
        EagerGrounder { encoding, stop, cache, elements: Vec::new(), clause: Vec::new() }
    }

    /// Adds the instances of `clause` beyond the sizes `grounded`. Returns its variables' sizes.
    pub fn ground(
        &mut self,
        clause: &FlatClause,
        grounded: Option<&[u32]>,
    ) -> Result<Vec<u32>, Stopped> {
        let sizes = self.variable_sizes(clause);
        if grounded != Some(&sizes) {
            self.ground_between(clause, grounded, &sizes)?;
        }
        Ok(sizes)
    }

    /// Adds the instances of `clause` whose first variable is below `limit`.
    pub fn ground_first_variable_below(
        &mut self,
        clause: &FlatClause,
        limit: u32,
    ) -> Result<(), Stopped> {
        let mut sizes = self.variable_sizes(clause);
        if let Some(first) = sizes.first_mut() {
            *first = limit;
        }
        self.ground_between(clause, None, &sizes)
    }

    fn variable_sizes(&self, clause: &FlatClause) -> Vec<u32> {
        clause.variables.iter().map(|&sort| self.encoding.sizes.current[sort]).collect()
    }

    /// Adds the instances that lie within `sizes` and not within `old_sizes`.
    fn ground_between(
        &mut self,
        clause: &FlatClause,
        old_sizes: Option<&[u32]>,
        sizes: &[u32],
    ) -> Result<(), Stopped> {
        let old_size = u32::from(old_sizes.is_some());
        let mut loops = vec![VariableLoop { size: 1, old_size, ..VariableLoop::default() }];
        for (variable, (&sort, &size)) in clause.variables.iter().zip(sizes).enumerate() {
            self.encoding.mentioned_elements[sort] = size;
            let old_size = old_sizes.map_or(0, |old_sizes| old_sizes[variable]);
            debug_assert!(old_size <= size, "sorts only grow");
            for outer in &mut loops {
                outer.grows_inside |= old_size < size;
            }
            loops.push(VariableLoop {
                sort: Some(sort),
                size,
                old_size,
                ..VariableLoop::default()
            });
        }
        for literal in &clause.literals {
            let (atom, positive) = (&literal.atom, literal.positive);
            let depth = atom.variables().max().map_or(0, |variable| variable + 1);
            let cache_index = self.cache_index(atom);
            loops[depth].literals.push(LoopLiteral { atom, positive, cache_index });
        }
        self.elements.resize(loops.len(), 0);
        self.run_loop(&loops, 0, false)
    }

    /// Also makes room in the cache.
    fn cache_index(&mut self, atom: &FlatAtom) -> Option<CacheIndex> {
        let symbol = atom.symbol?;
        let declared = &self.encoding.signature.symbols[symbol];
        let sorts = declared.arguments.iter().chain([&declared.result]).take(atom.slots.len());
        let sizes: SmallVec<[u32; 4]> =
            sorts.map(|&sort| self.encoding.sizes.current[sort]).collect();
        let length = tuple_count(sizes.iter().copied());
        if length > tunables().eager_cache_literals {
            return None;
        }
        self.cache[symbol].resize(length as usize, None);
        let mut index = CacheIndex { offset: 0, strides: SmallVec::new() };
        let mut stride = 1;
        for (slot, size) in atom.slots.iter().zip(sizes).rev() {
            match *slot {
                Slot::Element(element) => index.offset += stride * element as usize,
                Slot::Variable(variable) => index.strides.push((variable + 1, stride)),
            }
            stride *= size as usize;
        }
        Some(index)
    }

    /// `is_new` says that an outer loop is at a new element, so that all instances inside are new.
    fn run_loop(
        &mut self,
        loops: &[VariableLoop],
        depth: usize,
        is_new: bool,
    ) -> Result<(), Stopped> {
        self.stop.check()?;
        let this = &loops[depth];
        let outer_length = self.clause.len();
        let first = if is_new || this.grows_inside { 0 } else { this.old_size };
        'elements: for element in first..this.size {
            self.elements[depth] = element;
            self.clause.truncate(outer_length);
            if let Some(sort) = this.sort {
                let exists = self.encoding.sizes.exists(sort, element);
                if exists != Lit::TRUE {
                    self.clause.push(!exists);
                }
            }
            for literal in &this.literals {
                match self.look_up(literal).signed(literal.positive) {
                    Lit::TRUE => continue 'elements,
                    Lit::FALSE => {}
                    lit => self.clause.push(lit),
                }
            }
            if depth + 1 < loops.len() {
                descend(|| self.run_loop(loops, depth + 1, is_new || element >= this.old_size))?;
            } else {
                self.encoding.solver.add(self.clause.iter().copied());
            }
        }
        self.clause.truncate(outer_length);
        Ok(())
    }

    /// The SAT literal of the atom under the loops' elements.
    #[inline]
    fn look_up(&mut self, literal: &LoopLiteral) -> Lit {
        let (Some(symbol), Some(index)) = (literal.atom.symbol, &literal.cache_index) else {
            return self.encode_atom(literal.atom);
        };
        let mut place = index.offset;
        for &(depth, stride) in &index.strides {
            place += stride * self.elements[depth] as usize;
        }
        if let Some(lit) = self.cache[symbol][place] {
            return lit;
        }
        let lit = self.encode_atom(literal.atom);
        self.cache[symbol][place] = Some(lit);
        lit
    }

    fn encode_atom(&mut self, atom: &FlatAtom) -> Lit {
        let element = |slot: &Slot| match *slot {
            Slot::Variable(variable) => self.elements[variable + 1],
            Slot::Element(element) => element,
        };
        let Some(symbol) = atom.symbol else {
            return Lit::TRUE.signed(element(&atom.slots[0]) == element(&atom.slots[1]));
        };
        let (args, value) = atom.slots.split_at(self.encoding.signature.symbols[symbol].arity());
        let args: SmallVec<[GroundArg; 8]> =
            args.iter().map(|slot| GroundArg::Element(element(slot))).collect();
        let cell = self.encoding.mention(symbol, &args);
        // A predicate has no slot for a value, and only one literal.
        let lit = self.encoding.terms[cell].lits[value.first().map_or(0, element) as usize];
        self.encoding.solver.simplified(lit)
    }
}
