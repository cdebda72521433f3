//! Eager grounding: all instances of a flat clause that an earlier, smaller size did not have.
//!
//! The variables are nested loops. Each literal is looked up in the outermost loop that fixes it, and
//! one that is known to be true skips all the loops inside.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::encoding::{Arg, Encoding};
use crate::answer::model::{Element, tuple_count};
use crate::logic::{SortId, SymbolId, descend};
use crate::preprocess::{FlatAtom, FlatClause, Slot};
use crate::sat::{Lit, Solver};
use crate::search::Work;
use crate::stop::{Stop, Stopped};

/// A table with more literals than this is reached through the encoding's hash table.
const MAX_DENSE: u64 = 1 << 22;

/// What grounding would hand to the SAT solver, at most.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    clauses: u64,
    literals: u64,
    variables: u64,
}

impl Estimate {
    /// For `clause`, whose variables have so far been grounded up to the sizes `done`.
    pub fn of(clause: &FlatClause, done: Option<&[u32]>, encoding: &Encoding) -> Estimate {
        let size = |variable: usize| encoding.sizes.current[clause.variables[variable]];
        let all = tuple_count((0..clause.variables.len()).map(size));
        let clauses = all - done.map_or(0, |done| tuple_count(done.iter().copied()));
        let literals = clauses.saturating_mul(clause.literals.len() as u64);
        let unmade = |(atom, _): &(FlatAtom, bool)| {
            let made = encoding.by_symbol[atom.symbol?].len() as u64;
            let cells = tuple_count(atom.variables().map(size));
            Some(cells.saturating_sub(made).min(clauses))
        };
        let variables = clause.literals.iter().filter_map(unmade).fold(0, u64::saturating_add);
        Estimate { clauses, literals, variables }
    }

    pub fn plus(self, other: Estimate) -> Estimate {
        Estimate {
            clauses: self.clauses.saturating_add(other.clauses),
            literals: self.literals.saturating_add(other.literals),
            variables: self.variables.saturating_add(other.variables),
        }
    }

    pub fn divided(self, by: u64) -> Estimate {
        Estimate {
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
pub struct Grounder<'a> {
    encoding: &'a mut Encoding,
    stop: &'a Stop,
    /// For each symbol, the literals of its cells in row-major order, filled in on first use.
    dense: IndexVec<SymbolId, Vec<Option<Lit>>>,
    values: Vec<Element>,
    clause: Vec<Lit>,
}

/// The loop over one variable. The first loop has none, and runs once.
#[derive(Default)]
struct Loop<'c> {
    sort: Option<SortId>,
    size: u32,
    /// The elements below this were grounded before.
    done: u32,
    /// Whether some inner loop has new elements.
    grows_inside: bool,
    lookups: Vec<Lookup<'c>>,
}

/// A place in a dense table: an offset, plus a stride for each variable.
type Place = (usize, SmallVec<[(usize, usize); 4]>);

struct Lookup<'c> {
    atom: &'c FlatAtom,
    positive: bool,
    place: Option<Place>,
}

impl<'a> Grounder<'a> {
    pub fn new(encoding: &'a mut Encoding, stop: &'a Stop) -> Self {
        let dense = index_vec![Vec::new(); encoding.signature.symbols.len()];
        Grounder { encoding, stop, dense, values: Vec::new(), clause: Vec::new() }
    }

    /// Adds the instances of `clause` beyond the sizes `done`, and returns the sizes that are done now.
    pub fn ground(
        &mut self,
        clause: &FlatClause,
        done: Option<&[u32]>,
    ) -> Result<Vec<u32>, Stopped> {
        let sizes: Vec<u32> =
            clause.variables.iter().map(|&s| self.encoding.sizes.current[s]).collect();
        if done != Some(&sizes) {
            self.ground_box(clause, done, &sizes)?;
        }
        Ok(sizes)
    }

    /// Adds the instances of `clause` whose first variable is below `limit`.
    pub fn ground_from(&mut self, clause: &FlatClause, limit: u32) -> Result<(), Stopped> {
        let mut sizes: Vec<u32> =
            clause.variables.iter().map(|&s| self.encoding.sizes.current[s]).collect();
        sizes.iter_mut().take(1).for_each(|size| *size = limit);
        self.ground_box(clause, None, &sizes)
    }

    fn ground_box(
        &mut self,
        clause: &FlatClause,
        done: Option<&[u32]>,
        sizes: &[u32],
    ) -> Result<(), Stopped> {
        let mut loops = vec![Loop { size: 1, done: done.is_some().into(), ..Loop::default() }];
        for (variable, (&sort, &size)) in clause.variables.iter().zip(sizes).enumerate() {
            self.encoding.named[sort] = size;
            let done = done.map_or(0, |done| done[variable]);
            loops.iter_mut().for_each(|outer| outer.grows_inside |= done < size);
            loops.push(Loop { sort: Some(sort), size, done, ..Loop::default() });
        }
        for (atom, positive) in &clause.literals {
            let depth = atom.variables().max().map_or(0, |variable| variable + 1);
            loops[depth].lookups.push(Lookup {
                atom,
                positive: *positive,
                place: self.place(atom),
            });
        }
        self.values.resize(loops.len(), 0);
        self.run(&loops, 0, false)
    }

    fn place(&mut self, atom: &FlatAtom) -> Option<Place> {
        let symbol = &self.encoding.signature.symbols[atom.symbol?];
        let sorts = symbol.arguments.iter().chain([&symbol.result]).take(atom.slots.len());
        let sizes: SmallVec<[u32; 4]> =
            sorts.map(|&sort| self.encoding.sizes.current[sort]).collect();
        let length =
            Some(tuple_count(sizes.iter().copied())).filter(|&length| length <= MAX_DENSE)?;
        self.dense[atom.symbol?].resize(length as usize, None);
        let (mut offset, mut strides, mut stride) = (0, SmallVec::new(), 1);
        for (slot, size) in atom.slots.iter().zip(sizes).rev() {
            match *slot {
                Slot::Element(element) => offset += stride * element as usize,
                Slot::Variable(variable) => strides.push((variable + 1, stride)),
            }
            stride *= size as usize;
        }
        Some((offset, strides))
    }

    fn run(&mut self, loops: &[Loop], depth: usize, is_new: bool) -> Result<(), Stopped> {
        self.stop.check()?;
        let this = &loops[depth];
        let length = self.clause.len();
        let first = if is_new || this.grows_inside { 0 } else { this.done };
        'elements: for element in first..this.size {
            self.values[depth] = element;
            self.clause.truncate(length);
            let guard =
                this.sort.map_or(Lit::FALSE, |sort| !self.encoding.sizes.exists(sort, element));
            if guard != Lit::FALSE {
                self.clause.push(guard);
            }
            for lookup in &this.lookups {
                match self.look_up(lookup).signed(lookup.positive) {
                    Lit::TRUE => continue 'elements,
                    Lit::FALSE => {}
                    lit => self.clause.push(lit),
                }
            }
            if depth + 1 < loops.len() {
                descend(|| self.run(loops, depth + 1, is_new || element >= this.done))?;
            } else {
                self.encoding.solver.add(self.clause.iter().copied());
            }
        }
        self.clause.truncate(length);
        Ok(())
    }

    #[inline]
    fn look_up(&mut self, lookup: &Lookup) -> Lit {
        let (Some(symbol), Some((offset, strides))) = (lookup.atom.symbol, &lookup.place) else {
            return self.make(lookup.atom);
        };
        let place = strides
            .iter()
            .fold(*offset, |sum, &(depth, stride)| sum + stride * self.values[depth] as usize);
        self.dense[symbol][place].unwrap_or_else(|| {
            let lit = self.make(lookup.atom);
            self.dense[symbol][place] = Some(lit);
            lit
        })
    }

    fn make(&mut self, atom: &FlatAtom) -> Lit {
        let element = |slot: &Slot| match *slot {
            Slot::Variable(variable) => self.values[variable + 1],
            Slot::Element(element) => element,
        };
        let Some(symbol) = atom.symbol else {
            return Lit::TRUE.signed(element(&atom.slots[0]) == element(&atom.slots[1]));
        };
        let (args, value) = atom.slots.split_at(self.encoding.signature.symbols[symbol].arity());
        let args: SmallVec<[Arg; 8]> =
            args.iter().map(|slot| Arg::Element(element(slot))).collect();
        let cell = self.encoding.mention(symbol, &args);
        let lit = self.encoding.grounds[cell].lits[value.first().map_or(0, element) as usize];
        self.encoding.solver.simplified(lit)
    }
}
