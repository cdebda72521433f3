//! All ground instances of the clauses at one size, as one graph of shared terms.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::cells::Cells;
use crate::answer::model::for_each_tuple;
use crate::logic::{Program, spread};
use crate::stop::{Stop, Stopped};

#[derive(Clone, Copy, Default)]
pub struct Term {
    /// The first cell of its table.
    pub table: u32,
    /// A range of `arguments`.
    start: u32,
    end: u32,
}

/// An atom is an equation with the element 1.
#[derive(Clone, Copy)]
pub struct Literal {
    pub sides: [u32; 2],
    pub positive: bool,
}

/// A list of numbers for each term, all in one vector.
#[derive(Default)]
pub struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

#[derive(Default)]
pub struct Graph {
    /// The first terms are the elements. There are at least two.
    pub elements: u32,
    pub terms: Vec<Term>,
    arguments: Vec<u32>,
    pub parents: Lists,
    /// The instances in which a term is a side of a literal.
    pub occurrences: Lists,
    /// Each instance is a range of `literals`.
    instances: Vec<u32>,
    literals: Vec<Literal>,
}

impl Lists {
    fn new(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Lists {
        let mut starts = vec![0u32; count + 1];
        pairs.clone().for_each(|(key, _)| starts[key as usize] += 1);
        (1..=count).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![0; starts[count] as usize];
        for (key, item) in pairs {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Lists { starts, items }
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[u32] {
        &self.items[span(&self.starts, key)]
    }
}

#[inline]
fn span(starts: &[u32], key: u32) -> Range<usize> {
    starts[key as usize] as usize..starts[key as usize + 1] as usize
}

impl Graph {
    pub fn new(programs: &[Program], cells: &Cells, stop: &Stop) -> Result<Graph, Stopped> {
        let elements = cells.size.max(2);
        let terms = vec![Term::default(); elements as usize];
        let mut graph = Graph { elements, terms, instances: vec![0], ..Graph::default() };
        let (mut index, mut slots) = (HashTable::new(), Vec::new());
        for program in programs {
            for_each_tuple(&vec![cells.size; program.variables], |tuple| {
                if stop.is_raised() {
                    return;
                }
                slots.clear();
                slots.extend_from_slice(tuple);
                for (symbol, args) in &program.applications {
                    graph.arguments.extend(args.iter().map(|&slot| slots[slot]));
                    slots.push(graph.share(cells.first[*symbol], args.len(), &mut index));
                }
                graph.add_instance(program, &slots);
            });
            stop.check()?;
        }

        let count = graph.terms.len();
        let edges = (0..count as u32).flat_map(|term| {
            let args = graph.args(term);
            let is_first = move |&(position, arg): &(usize, &u32)| {
                *arg >= elements && !args[..position].contains(arg)
            };
            args.iter().enumerate().filter(is_first).map(move |(_, &arg)| (arg, term))
        });
        graph.parents = Lists::new(count, edges);
        let sides = (0..graph.instances.len() as u32 - 1).flat_map(|instance| {
            let sides = graph.literals(instance).iter().flat_map(|literal| literal.sides);
            sides.filter(move |&side| side >= elements).map(move |side| (side, instance))
        });
        graph.occurrences = Lists::new(count, sides);
        Ok(graph)
    }

    /// The term whose arguments are the last `arity` of `arguments`, which are dropped if it exists.
    fn share(&mut self, table: u32, arity: usize, index: &mut HashTable<(u32, u32)>) -> u32 {
        let (start, end) = (self.arguments.len() - arity, self.arguments.len());
        let args = &self.arguments[start..];
        let hash = FxBuildHasher.hash_one((table, args)) as u32;
        let same = |&(term, its): &(u32, u32)| {
            its == hash && self.terms[term as usize].table == table && self.args(term) == args
        };
        if let Some(&(term, _)) = index.find(spread(hash), same) {
            self.arguments.truncate(start);
            return term;
        }
        let term = self.terms.len() as u32;
        self.terms.push(Term { table, start: start as u32, end: end as u32 });
        index.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        term
    }

    /// Keeps the literals that depend on the tables, unless another one is true.
    fn add_instance(&mut self, program: &Program, slots: &[u32]) {
        let start = self.literals.len();
        for literal in &program.literals {
            let (left, right) =
                (slots[literal.left], literal.right.map_or(1, |right| slots[right]));
            if left != right && left.max(right) >= self.elements {
                self.literals.push(Literal { sides: [left, right], positive: literal.positive });
            } else if (left == right) == literal.positive {
                return self.literals.truncate(start);
            }
        }
        self.instances.push(self.literals.len() as u32);
    }

    pub fn has_empty_instance(&self) -> bool {
        self.instances.windows(2).any(|range| range[0] == range[1])
    }

    #[inline]
    pub fn args(&self, term: u32) -> &[u32] {
        let Term { start, end, .. } = self.terms[term as usize];
        &self.arguments[start as usize..end as usize]
    }

    #[inline]
    pub fn literals(&self, instance: u32) -> &[Literal] {
        &self.literals[span(&self.instances, instance)]
    }
}
