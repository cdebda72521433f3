//! All ground instances of the clauses at one size, unflattened, as one graph of shared terms.
//!
//! Terms and instances are numbered. The first terms are the elements, and every other term comes after
//! its arguments. Each literal is an equation or a disequation, since an atom is equated with the
//! element 1. Literals that no table can change are evaluated at once. The graph never changes.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::answer::model::for_each_tuple;
use crate::engine::cells::CellLayout;
use crate::logic::{CompiledClause, spread};
use crate::stop::{Stop, Stopped};

#[derive(Clone, Copy, Default)]
struct GraphTerm {
    /// The first cell of its symbol's table.
    first_cell: u32,
    /// Its range of [`GroundGraph::arguments`].
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
pub struct GroundLiteral {
    pub sides: [u32; 2],
    pub positive: bool,
}

/// An entry of the table for hash-consing. With the hash at hand, growing the table reads no term.
struct HashedTerm {
    term: u32,
    hash: u32,
}

#[derive(Default)]
pub struct GroundGraph {
    /// How many terms are elements. There are at least two, for the truth values.
    pub elements: u32,
    terms: Vec<GraphTerm>,
    arguments: Vec<u32>,
    /// The terms of which a term is an argument.
    pub parents: AdjacencyLists,
    /// The instances in which a term is a side of a literal.
    pub occurrences: AdjacencyLists,
    /// Where the literals of each instance start, and at last where all end.
    instance_starts: Vec<u32>,
    literals: Vec<GroundLiteral>,
}

/// A list of numbers for each term, all in one vector. An element's list is empty.
#[derive(Default)]
pub struct AdjacencyLists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl AdjacencyLists {
    /// By a counting sort of `edges`, each a term and an item of its list.
    fn new(term_count: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> AdjacencyLists {
        // `for_each`, unlike a `for` loop, compiles nested iterators to nested loops.
        let mut starts = vec![0u32; term_count + 1];
        edges.clone().for_each(|(term, _)| starts[term as usize] += 1);
        for term in 1..=term_count {
            starts[term] += starts[term - 1];
        }
        // Each entry is now the end of its list. Filling the list backwards moves it to the start.
        let mut items = vec![0; starts[term_count] as usize];
        edges.for_each(|(term, item)| {
            starts[term as usize] -= 1;
            items[starts[term as usize] as usize] = item;
        });
        AdjacencyLists { starts, items }
    }

    #[inline]
    pub fn of(&self, term: u32) -> &[u32] {
        &self.items[span(&self.starts, term)]
    }
}

#[inline]
fn span(starts: &[u32], index: u32) -> Range<usize> {
    starts[index as usize] as usize..starts[index as usize + 1] as usize
}

impl GroundGraph {
    pub fn new(
        clauses: &[CompiledClause],
        layout: &CellLayout,
        size: u32,
        stop: &Stop,
    ) -> Result<GroundGraph, Stopped> {
        let elements = size.max(2);
        let terms = vec![GraphTerm::default(); elements as usize];
        let mut graph =
            GroundGraph { elements, terms, instance_starts: vec![0], ..GroundGraph::default() };
        let (mut index, mut registers) = (HashTable::new(), Vec::new());
        for clause in clauses {
            for_each_tuple(&vec![size; clause.variables.len()], |tuple| {
                if stop.is_raised() {
                    return;
                }
                registers.clear();
                registers.extend_from_slice(tuple);
                for application in &clause.applications {
                    let first_cell = layout.first_cell(application.symbol) as u32;
                    let args = application.args.iter().map(|&arg| registers[arg]);
                    let term = graph.make_term(first_cell, args, &mut index);
                    registers.push(term);
                }
                graph.add_instance(clause, &registers);
            });
            stop.check()?;
        }
        graph.parents = graph.list_parents();
        graph.occurrences = graph.list_occurrences();
        Ok(graph)
    }

    /// The one term with this table and these arguments.
    fn make_term(
        &mut self,
        first_cell: u32,
        args: impl Iterator<Item = u32>,
        index: &mut HashTable<HashedTerm>,
    ) -> u32 {
        let start = self.arguments.len();
        self.arguments.extend(args);
        let args = &self.arguments[start..];
        let hash = FxBuildHasher.hash_one((first_cell, args)) as u32;
        let same = |it: &HashedTerm| {
            it.hash == hash && self.first_cell(it.term) == first_cell && self.args(it.term) == args
        };
        if let Some(known) = index.find(spread(hash), same) {
            self.arguments.truncate(start);
            return known.term;
        }
        let term = self.term_count();
        debug_assert!(args.iter().all(|&arg| arg < term));
        let end = self.arguments.len() as u32;
        self.terms.push(GraphTerm { first_cell, start: start as u32, end });
        index.insert_unique(spread(hash), HashedTerm { term, hash }, |it| spread(it.hash));
        term
    }

    /// Keeps the literals that depend on the tables, unless another one is true.
    fn add_instance(&mut self, clause: &CompiledClause, registers: &[u32]) {
        let start = self.literals.len();
        for literal in &clause.literals {
            let (left, right) = (registers[literal.left], literal.right_value(|it| registers[it]));
            if left != right && left.max(right) >= self.elements {
                self.literals
                    .push(GroundLiteral { sides: [left, right], positive: literal.positive });
            } else if (left == right) == literal.positive {
                self.literals.truncate(start);
                return;
            }
        }
        self.instance_starts.push(self.literals.len() as u32);
    }

    fn list_parents(&self) -> AdjacencyLists {
        let edges = (0..self.term_count()).flat_map(|parent| {
            let args = self.args(parent);
            let is_listed =
                move |&i: &usize| args[i] >= self.elements && !args[..i].contains(&args[i]);
            (0..args.len()).filter(is_listed).map(move |i| (args[i], parent))
        });
        AdjacencyLists::new(self.terms.len(), edges)
    }

    fn list_occurrences(&self) -> AdjacencyLists {
        let edges = (0..self.instance_count()).flat_map(|instance| {
            let sides = self.literals(instance).iter().flat_map(|literal| literal.sides);
            sides.filter(|&side| side >= self.elements).map(move |side| (side, instance))
        });
        AdjacencyLists::new(self.terms.len(), edges)
    }

    pub fn term_count(&self) -> u32 {
        self.terms.len() as u32
    }

    pub fn instance_count(&self) -> u32 {
        self.instance_starts.len() as u32 - 1
    }

    pub fn has_empty_instance(&self) -> bool {
        (0..self.instance_count()).any(|instance| self.literals(instance).is_empty())
    }

    /// The first cell of the table of the term's symbol.
    #[inline]
    pub fn first_cell(&self, term: u32) -> u32 {
        self.terms[term as usize].first_cell
    }

    #[inline]
    pub fn args(&self, term: u32) -> &[u32] {
        let GraphTerm { start, end, .. } = self.terms[term as usize];
        &self.arguments[start as usize..end as usize]
    }

    #[inline]
    pub fn literals(&self, instance: u32) -> &[GroundLiteral] {
        &self.literals[span(&self.instance_starts, instance)]
    }
}
