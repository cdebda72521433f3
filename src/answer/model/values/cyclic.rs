//! The values of codatatypes, whose fields may lead back to them.
//!
//! Equal values must be equal elements, so no two listed values are bisimilar. [`Values::construct`]
//! keeps that by itself, as its fields are listed already. Only [`Values::solve`] closes a cycle.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::{Element, Values};
use crate::logic::bisimulation::{State, representatives};
use crate::logic::{Signature, SortId, SymbolId, descend};

/// Says that an unknown value of a codatatype is `constructor` applied to `fields`.
pub struct Equation {
    pub constructor: SymbolId,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy)]
pub enum Field {
    Known(Element),
    /// The value that the equation at this place describes.
    Unknown(usize),
}

/// A constructor, and those of its fields that are no states.
type StateLabel = (SymbolId, Vec<Element>);

impl Values {
    /// The unique solution of a system of equations, with an element for each.
    pub fn solve(&mut self, signature: &Signature, equations: &[Equation]) -> Vec<Element> {
        let sort_of = |equation: &Equation| signature.symbols[equation.constructor].result;
        debug_assert!(equations.iter().all(|it| signature.codatatypes.contains(&sort_of(it))));
        let sorts: Vec<SortId> = equations.iter().map(sort_of).collect();
        let (mut elements, states) = self.states(signature, &sorts, equations);
        let listed = elements.len();

        // An unknown that is bisimilar to no earlier state is a new value, at the end of its list.
        let mut lengths = BTreeMap::new();
        let mut new = Vec::new();
        for (unknown, &first) in representatives(&states)[listed..].iter().enumerate() {
            if first < listed + unknown {
                elements.push(elements[first]);
            } else {
                let sort = sorts[unknown];
                let length = lengths.entry(sort).or_insert(self.lists[sort].len() as Element);
                elements.push(*length);
                *length += 1;
                new.push(unknown);
            }
        }
        let solution = elements.split_off(listed);
        for unknown in new {
            let element_of = |&field: &Field| match field {
                Field::Known(element) => element,
                Field::Unknown(place) => solution[place],
            };
            let Equation { constructor, fields } = &equations[unknown];
            let fields: Vec<Element> = fields.iter().map(element_of).collect();
            let element = self.construct(sorts[unknown], *constructor, &fields);
            debug_assert_eq!(element, solution[unknown], "a new value is listed last");
        }
        solution
    }

    /// The listed elements of `sorts`, and a state for each of them and then for each equation.
    fn states(
        &self,
        signature: &Signature,
        sorts: &[SortId],
        equations: &[Equation],
    ) -> (Vec<Element>, Vec<State<StateLabel>>) {
        let (mut starts, mut listed) = (BTreeMap::new(), Vec::new());
        for &sort in sorts {
            starts.entry(sort).or_insert_with(|| {
                let start = listed.len();
                listed.extend((0..self.lists[sort].len() as Element).map(|it| (sort, it)));
                start
            });
        }
        let state = |constructor: SymbolId, fields: &[Field]| {
            let (mut others, mut successors) = (Vec::new(), Vec::new());
            for (sort, &field) in signature.symbols[constructor].arguments.iter().zip(fields) {
                match (field, starts.get(sort)) {
                    (Field::Unknown(place), _) => successors.push(listed.len() + place),
                    (Field::Known(it), Some(start)) => successors.push(start + it as usize),
                    (Field::Known(it), None) => others.push(it),
                }
            }
            State { label: (constructor, others), successors }
        };
        let mut states = Vec::new();
        for &(sort, element) in &listed {
            let (constructor, fields) = self.fields(sort, element);
            let fields: Vec<Field> = fields.iter().copied().map(Field::Known).collect();
            states.push(state(constructor, &fields));
        }
        states.extend(equations.iter().map(|it| state(it.constructor, &it.fields)));
        (listed.iter().map(|&(_, element)| element).collect(), states)
    }

    /// Gives a cyclic first value to some of the `missing` sorts, none of which has a finite one.
    pub(super) fn inhabit_with_cycles(&mut self, signature: &Signature, missing: &[SortId]) {
        // The greatest set of codatatypes that can each be built from that set and from what exists.
        let mut group = missing.to_vec();
        group.retain(|sort| signature.codatatypes.contains(sort));
        loop {
            let field = |sort: &SortId| match group.iter().position(|member| member == sort) {
                Some(place) => Some(Field::Unknown(place)),
                None => (!missing.contains(sort)).then_some(Field::Known(0)),
            };
            let equation = |&constructor: &SymbolId| {
                let fields = signature.symbols[constructor].arguments.iter().map(field);
                Some(Equation { constructor, fields: fields.collect::<Option<_>>()? })
            };
            let (buildable, equations): (Vec<SortId>, Vec<Equation>) = (group.iter())
                .filter_map(|&it| Some((it, signature.constructors(it).iter().find_map(equation)?)))
                .unzip();
            if buildable == group {
                assert!(!group.is_empty(), "the reader refuses a datatype without a value");
                self.solve(signature, &equations);
                return;
            }
            group = buildable;
        }
    }

    /// Enumerates an infinite codatatype without repeats.
    ///
    /// It starts with the first value of each sort. In each round, each field of each constructor
    /// takes the next value of its sort, while the other fields keep their first. Constructors are
    /// injective, so this never runs dry.
    pub(super) fn nth_coinductive(
        &mut self,
        signature: &Signature,
        sort: SortId,
        position: u64,
    ) -> Element {
        let mut sorts = signature.all_parts(sort);
        sorts.insert(sort);
        sorts.retain(|part| signature.codatatypes.contains(part) && self.count(*part).is_none());
        let mut found: BTreeMap<SortId, IndexSet<Element>> =
            sorts.iter().map(|&sort| (sort, IndexSet::from([0]))).collect();
        let constructors = Vec::from_iter(sorts.iter().flat_map(|&it| signature.constructors(it)));
        // How many values each field has taken.
        let mut taken: BTreeMap<(SymbolId, usize), u64> = BTreeMap::new();
        while found[&sort].len() as u64 <= position {
            for &&constructor in &constructors {
                let declared = &signature.symbols[constructor];
                let mut variants = vec![vec![0; declared.arity()]];
                for (place, &field) in declared.arguments.iter().enumerate() {
                    let taken = taken.entry((constructor, place)).or_default();
                    let next = match found.get(&field) {
                        Some(elements) => elements.get_index(*taken as usize).copied(),
                        None if self.count(field) == Some(*taken) => None,
                        None => Some(descend(|| self.nth(signature, field, *taken))),
                    };
                    if let Some(element) = next {
                        *taken += 1;
                        let mut fields = vec![0; declared.arity()];
                        fields[place] = element;
                        variants.push(fields);
                    }
                }
                let values =
                    variants.iter().map(|it| self.construct(declared.result, constructor, it));
                found.entry(declared.result).or_default().extend(values);
            }
        }
        found[&sort][position as usize]
    }
}
