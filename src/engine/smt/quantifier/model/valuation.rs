//! Gives a value to each relevant class of an assignment that every theory accepts.
//!
//! The classes of an uninterpreted sort are its elements. A number that no theory has fixed gets one
//! above all others. A *free* class is one of an infinite datatype that holds no constructor term.
//!
//! Different classes of a datatype must get different values. So the free classes are valued one at
//! a time, each after all the classes that do not depend on it or on a later one, and each with a
//! value that occurs nowhere in the values so far. Whatever is then built from that value is new too.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::{Element, Equation, Field, Model, Value, Values};
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Numbers};
use crate::engine::smt::quantifier::round::Round;
use crate::engine::smt::theory::Needs;
use crate::engine::smt::theory::arrays::Survey;
use crate::engine::smt::theory::datatypes::constructor;
use crate::logic::{Op, Rational, SortId, SortKind, SymbolId, TheoryOp, descend};
use crate::preprocess::DomainId;

/// How the value of a class is made from those of other classes.
enum Recipe {
    Constructed(SymbolId, Vec<NodeId>),
    /// `reads` holds pairs of an index and a content.
    Array {
        usual: Option<NodeId>,
        reads: Vec<[NodeId; 2]>,
    },
    Free,
}

impl Recipe {
    fn ingredients(&self) -> Vec<NodeId> {
        match self {
            Recipe::Constructed(_, fields) => fields.clone(),
            Recipe::Array { usual, reads } => {
                usual.iter().chain(reads.iter().flatten()).copied().collect()
            }
            Recipe::Free => Vec::new(),
        }
    }
}

/// By the root of each relevant class of a datatype or of arrays.
type Recipes = FxHashMap<NodeId, Recipe>;

/// Sets the sizes and values of `model`, and returns the element of each relevant class by its root.
pub fn valuate(model: &mut Model, needs: &Needs, round: &Round) -> FxHashMap<NodeId, Element> {
    let (context, numbers) = (&*round.context, round.numbers);
    let plain = number_uninterpreted(model, round);
    let recipes = recipes(needs, round);
    let order = order_by_last_free_class(needs, &recipes, context);
    let above = |number: &Rational| &number.abs().floor() + &Rational::ONE;
    let ceiling = numbers.values().map(above).max().unwrap_or_default();

    // An array does not show an index at which it has its usual content. It can thus depend on a
    // later free class without being new, and make a class equal to an earlier free one. That free
    // class must then avoid the value, and finitely many values can be built from the earlier ones.
    let mut values = Values::new(&context.signature, &model.sizes);
    let mut avoided = FxHashSet::default();
    loop {
        let mut valuation = Valuation {
            context,
            numbers,
            recipes: &recipes,
            values: &mut values,
            elements: plain.clone(),
            ceiling: ceiling.clone(),
            avoided: &avoided,
            occupied: FxHashSet::default(),
            positions: FxHashMap::default(),
        };
        for &node in &order {
            valuation.element(node);
        }
        let collisions = valuation.collisions();
        let elements = valuation.elements;
        if collisions.is_empty() || context.stop.is_raised() {
            model.values = values;
            return elements;
        }
        avoided.extend(collisions);
    }
}

fn sort_of(node: NodeId, context: &Context) -> SortId {
    context.terms.sort(context.egraph.term(node))
}

/// The two truth values, and the classes of each uninterpreted sort in the order of the term index.
/// These set the size of the sort.
fn number_uninterpreted(model: &mut Model, round: &Round) -> FxHashMap<NodeId, Element> {
    let mut elements = FxHashMap::from_iter([(NodeId::FALSE, 0), (NodeId::TRUE, 1)]);
    for sort in round.context.signature.uninterpreted_sorts() {
        let classes = &round.term_index.classes[DomainId::whole(sort)];
        elements.extend(classes.iter().copied().zip(0..));
        model.sizes[sort] = classes.len().max(1) as u32;
    }
    elements
}

fn recipes(needs: &Needs, round: &Round) -> Recipes {
    let context = &*round.context;
    let egraph = &context.egraph;
    let survey = Survey::new(needs, context);
    let links = survey.links(survey.constants.iter().chain(&survey.stores), context);
    let mut reads: FxHashMap<NodeId, Vec<[NodeId; 2]>> = FxHashMap::default();
    for &select in &survey.selects {
        let &[array, index] = egraph.args(select) else { unreachable!("a read has two arguments") };
        reads.entry(egraph.root(array)).or_default().push([index, select]);
    }
    let reads_of = |array| reads.get(&egraph.root(array)).map_or(&[][..], Vec::as_slice);
    let is_distinguished = |index| {
        let node = round.distinguished[DomainId::whole(sort_of(index, context))];
        node.is_some_and(|node| egraph.root(node) == egraph.root(index))
    };
    // Arrays that stores link share the content at the indices that nothing reads.
    let usual_content = |root| {
        let linked = links.get(&root).map(|link| link.source);
        let is_constant = |&node: &NodeId| {
            context.terms.op(egraph.term(node)) == Op::Theory(TheoryOp::ConstantArray)
        };
        if let Some(constant) = linked.filter(is_constant) {
            return Some(egraph.args(constant)[0]);
        }
        let at_distinguished =
            reads_of(linked.unwrap_or(root)).iter().find(|&&[index, _]| is_distinguished(index));
        at_distinguished.map(|&[_, content]| content)
    };

    let mut recipes = Recipes::default();
    for &node in &needs.nodes {
        let root = egraph.root(node);
        match (context.signature.kind(sort_of(node, context)), constructor(node, context)) {
            (_, Some(symbol)) => {
                recipes.insert(root, Recipe::Constructed(symbol, egraph.args(node).to_vec()));
            }
            (SortKind::Datatype(_), None) => {
                recipes.entry(root).or_insert(Recipe::Free);
            }
            (SortKind::Array { .. }, None) => {
                recipes.entry(root).or_insert_with(|| Recipe::Array {
                    usual: usual_content(root),
                    reads: reads_of(root).to_vec(),
                });
            }
            _ => {}
        }
    }
    recipes
}

/// The relevant nodes: first those that depend on no free class, then those that depend on just the
/// oldest one, then those whose newest is the second oldest, and so on.
fn order_by_last_free_class(needs: &Needs, recipes: &Recipes, context: &Context) -> Vec<NodeId> {
    fn rank(
        node: NodeId,
        ranks: &mut FxHashMap<NodeId, usize>,
        recipes: &Recipes,
        context: &Context,
    ) -> usize {
        let root = context.egraph.root(node);
        if let Some(&known) = ranks.get(&root) {
            return known;
        }
        // A class of a codatatype may be met again among its own parts.
        ranks.insert(root, 0);
        let mut highest = 0;
        for part in recipes.get(&root).map(Recipe::ingredients).unwrap_or_default() {
            highest = highest.max(descend(|| rank(part, ranks, recipes, context)));
        }
        ranks.insert(root, highest);
        highest
    }

    let mut ranks = FxHashMap::default();
    for root in needs.nodes.iter().map(|&node| context.egraph.root(node)) {
        if matches!(recipes.get(&root), Some(Recipe::Free)) {
            let next = ranks.len() + 1;
            ranks.entry(root).or_insert(next);
        }
    }
    let mut order = needs.nodes.clone();
    if !ranks.is_empty() {
        order.sort_by_cached_key(|&node| rank(node, &mut ranks, recipes, context));
    }
    order
}

struct Valuation<'a> {
    context: &'a Context,
    numbers: &'a Numbers,
    recipes: &'a Recipes,
    values: &'a mut Values,
    /// By the root of each class that has been valued.
    elements: FxHashMap<NodeId, Element>,
    /// Above the magnitude of every number so far.
    ceiling: Rational,
    /// The values that no free class may take.
    avoided: &'a FxHashSet<(SortId, Element)>,
    /// The values of the classes so far, and all their parts.
    occupied: FxHashSet<(SortId, Element)>,
    /// Where the enumeration of each datatype goes on.
    positions: FxHashMap<SortId, u64>,
}

impl Valuation<'_> {
    fn element(&mut self, node: NodeId) -> Element {
        let (root, sort) = (self.context.egraph.root(node), sort_of(node, self.context));
        if let Some(&element) = self.elements.get(&root) {
            return element;
        }
        let element = descend(|| match self.recipes.get(&root) {
            Some(Recipe::Constructed(..)) if self.is_coinductive(root) => self.solve_from(root),
            Some(Recipe::Constructed(symbol, fields)) => {
                let fields: Vec<Element> = fields.iter().map(|&it| self.element(it)).collect();
                self.values.construct(sort, *symbol, &fields)
            }
            Some(Recipe::Array { usual, reads }) => {
                let usual = usual.map_or(0, |content| self.element(content));
                let read =
                    |&[index, content]: &[_; 2]| (self.element(index), self.element(content));
                let exceptions = reads.iter().map(read).collect();
                self.values.array(&self.context.signature, sort, usual, exceptions)
            }
            Some(Recipe::Free) if self.values.count(sort) == Some(1) => 0,
            Some(Recipe::Free) => self.unoccupied_value(sort),
            None => {
                let number = self.numbers.get(&root).cloned().unwrap_or_else(|| self.new_number());
                self.values.of_number(sort, number)
            }
        });
        self.occupy(sort, element);
        self.elements.insert(root, element);
        element
    }

    fn is_coinductive(&self, node: NodeId) -> bool {
        self.context.signature.codatatypes.contains(&sort_of(node, self.context))
    }

    /// Values at once all the classes of codatatypes that `start` leads to, as they may form cycles.
    fn solve_from(&mut self, start: NodeId) -> Element {
        let (mut unknowns, mut equations) = (IndexSet::from([start]), Vec::new());
        while let Some(root) = unknowns.get_index(equations.len()) {
            let Recipe::Constructed(constructor, parts) = &self.recipes[root] else {
                unreachable!("only constructed classes are unknowns")
            };
            let mut fields = Vec::new();
            for part in parts.iter().map(|&part| self.context.egraph.root(part)) {
                let is_unknown = self.is_coinductive(part)
                    && matches!(self.recipes.get(&part), Some(Recipe::Constructed(..)))
                    && !self.elements.contains_key(&part);
                fields.push(match is_unknown {
                    true => Field::Unknown(unknowns.insert_full(part).0),
                    false => Field::Known(self.element(part)),
                });
            }
            equations.push(Equation { constructor: *constructor, fields });
        }
        let solution = self.values.solve(&self.context.signature, &equations);
        self.elements.extend(unknowns.into_iter().zip(solution));
        self.elements[&start]
    }

    fn new_number(&mut self) -> Rational {
        let number = self.ceiling.clone();
        self.ceiling += &Rational::ONE;
        number
    }

    /// A value of an infinite datatype that occurs in no value so far.
    fn unoccupied_value(&mut self, sort: SortId) -> Element {
        debug_assert!(self.values.count(sort).is_none(), "a finite class has a constructor");
        let position = self.positions.entry(sort).or_default();
        // To build a value can take time in proportion to its position, so the steps double.
        let mut step = 1;
        loop {
            let element = self.values.nth(&self.context.signature, sort, *position);
            if !self.occupied.contains(&(sort, element)) && !self.avoided.contains(&(sort, element))
            {
                *position += 1;
                return element;
            }
            *position += step;
            step *= 2;
        }
    }

    fn occupy(&mut self, sort: SortId, element: Element) {
        let signature = &self.context.signature;
        let mut open = vec![(sort, element)];
        while let Some((sort, element)) = open.pop() {
            let has_parts =
                matches!(signature.kind(sort), SortKind::Datatype(_) | SortKind::Array { .. });
            if !has_parts || !self.occupied.insert((sort, element)) {
                continue;
            }
            match (self.values.get(sort, element), signature.kind(sort)) {
                (Value::Constructed(symbol, fields), _) => {
                    let sorts = signature.symbols[*symbol].arguments.iter().copied();
                    open.extend(sorts.zip(fields.iter().copied()));
                }
                (Value::Array { usual, exceptions }, &SortKind::Array { index, element }) => {
                    open.push((element, *usual));
                    open.extend(exceptions.keys().map(|&place| (index, place)));
                    open.extend(exceptions.values().map(|&content| (element, content)));
                }
                _ => unreachable!("the value is of its sort"),
            }
        }
    }

    /// The values that a free class shares with another class.
    fn collisions(&self) -> Vec<(SortId, Element)> {
        let (mut free, mut constructed) = (Vec::new(), FxHashSet::default());
        for (&root, recipe) in self.recipes {
            let value = (sort_of(root, self.context), self.elements[&root]);
            if matches!(recipe, Recipe::Free) && self.values.count(value.0).is_none() {
                free.push(value);
            } else {
                constructed.insert(value);
            }
        }
        free.retain(|value| constructed.contains(value));
        free
    }
}
