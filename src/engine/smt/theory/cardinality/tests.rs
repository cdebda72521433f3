//! The regions and both methods, against brute-force graph colouring.

use std::rc::Rc;

use fastrand::Rng;

use super::graph::VertexId;
use super::regions::{Finding, Partition};
use super::{Cardinality, CardinalityMethod};
use crate::answer::model::for_each_tuple;
use crate::answer::proof::Rule;
use crate::engine::smt::ground::{Context, Outcome, Solver};
use crate::preprocess::{FormOptions, GroundFormula, Nesting, UniversalForm};
use crate::search::Work;
use crate::stop::Stop;
use crate::testing::{read_tptp, seeds};
use crate::tunables::Tunables;

struct RandomGraph {
    order: usize,
    edges: Vec<[usize; 2]>,
}

impl RandomGraph {
    fn new(rng: &mut Rng, largest_order: usize) -> RandomGraph {
        let (order, density) = (rng.usize(2..=largest_order), rng.u8(15..80));
        let mut edges = vec![[1, 0]];
        for one in 2..order {
            edges.extend((0..one).filter(|_| rng.u8(..100) < density).map(|other| [one, other]));
        }
        rng.shuffle(&mut edges);
        RandomGraph { order, edges }
    }

    fn is_colourable(&self, colours: usize) -> bool {
        // Colours can be renamed so that no vertex has one above its own number.
        let choices: Vec<u32> = (1..=self.order).map(|count| count.min(colours) as u32).collect();
        let mut found = false;
        for_each_tuple(&choices, |colour| {
            found = found || self.edges.iter().all(|&[one, other]| colour[one] != colour[other]);
        });
        found
    }
}

fn is_clique(partition: &Partition, vertices: &[VertexId]) -> bool {
    let is_adjacent_to_earlier =
        |i: usize| vertices[..i].iter().all(|&it| partition.graph.are_adjacent(it, vertices[i]));
    (0..vertices.len()).all(is_adjacent_to_earlier)
}

/// Checks the region invariant by its definition, on every set of `bound + 1` vertices.
fn assert_no_clique_spans_regions(partition: &Partition, order: usize, bound: usize) {
    for set in (0..1u32 << order).filter(|set| set.count_ones() as usize == bound + 1) {
        let vertices: Vec<VertexId> =
            (0..order).filter(|vertex| set >> vertex & 1 == 1).map(VertexId::new).collect();
        if is_clique(partition, &vertices) {
            let region = partition.graph.region(vertices[0]);
            assert!(vertices.iter().all(|&vertex| partition.graph.region(vertex) == region));
        }
    }
}

/// Follows the suggestions of the regions, and backtracks from their cliques.
fn colour(partition: &mut Partition, order: usize, bound: usize) -> bool {
    let finding = partition.suggest(bound);
    partition.check_invariants(bound);
    match finding {
        None => {
            assert!(partition.graph.class_count() <= bound);
            true
        }
        Some(Finding::Clique(clique)) => {
            assert!(clique.len() == bound + 1 && is_clique(partition, &clique));
            false
        }
        Some(Finding::Merge(one, other)) => {
            assert_no_clique_spans_regions(partition, order, bound);
            assert_eq!(partition.graph.region(one), partition.graph.region(other));
            let checkpoint = partition.checkpoint();
            partition.graph.merge(one, other);
            if colour(partition, order, bound) {
                return true;
            }
            partition.restore(checkpoint);
            partition.check_invariants(bound);
            partition.graph.separate(one, other);
            colour(partition, order, bound)
        }
    }
}

#[test]
fn the_suggestions_of_regions_colour_exactly_the_graphs_that_brute_force_does() {
    let mut verdicts = [0, 0];
    for seed in seeds(300) {
        let graph = RandomGraph::new(&mut Rng::with_seed(seed), 9);
        let mut partition = Partition::default();
        let vertices: Vec<_> = (0..graph.order).map(|_| partition.graph.add_vertex()).collect();
        let without_edges = partition.checkpoint();
        for bound in 1..=4 {
            for &[one, other] in &graph.edges {
                partition.graph.separate(vertices[one], vertices[other]);
                partition.find_clique(bound);
                partition.check_invariants(bound);
            }
            assert_no_clique_spans_regions(&partition, graph.order, bound);
            let is_coloured = colour(&mut partition, graph.order, bound);
            assert_eq!(is_coloured, graph.is_colourable(bound), "seed {seed}, bound {bound}");
            if is_coloured {
                for edge in &graph.edges {
                    let [one, other] = edge.map(|end| partition.graph.find(vertices[end]));
                    assert_ne!(one, other, "seed {seed}, bound {bound}");
                }
            }
            verdicts[usize::from(is_coloured)] += 1;
            partition.restore(without_edges);
            assert_eq!(partition.graph.regions_by_size().count(), graph.order);
        }
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn two_triangles_joined_by_an_edge_stay_in_separate_regions() {
    let mut partition = Partition::default();
    let vertices: Vec<_> = (0..6).map(|_| partition.graph.add_vertex()).collect();
    let mut add_edge = |[one, other]: [usize; 2]| {
        partition.graph.separate(vertices[one], vertices[other]);
        partition.find_clique(2).is_some()
    };
    let edges = [[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5]];
    assert_eq!(edges.map(&mut add_edge), [false, false, true, false, false, true]);
    add_edge([2, 3]);
    let sizes = partition.graph.regions_by_size().map(|it| partition.graph.members(it).len());
    assert_eq!(sizes.collect::<Vec<_>>(), [3, 3]);
}

/// The number of classes that the ground solver leaves, given the edges as disequalities.
fn classes_left(graph: &RandomGraph, method: CardinalityMethod) -> usize {
    let disequality = |[one, other]: &[usize; 2]| format!("cnf(e,axiom,v{one} != v{other}).");
    let problem = read_tptp(&graph.edges.iter().map(disequality).collect::<String>());
    let stop = Stop::default();
    let options = FormOptions {
        restatement: None,
        selection: None,
        nesting: Nesting::Pull,
        simplifies: false,
        model_sizes: Some(1..=u32::MAX),
        wants_proof: false,
    };
    let normal = UniversalForm::new(&problem, &options, &stop).unwrap();
    let domains = Rc::new(normal.sorts);
    let mut constants = normal.terms.subterms(normal.ground.iter().map(|ground| ground.formula));
    constants.retain(|&term| normal.terms.head(term).is_some());
    let sort = domains.of(&normal.terms, constants[0]);

    let mut context = Context::new(normal.signature, normal.terms, normal.trace, &stop);
    let cardinality = Cardinality::new(domains, |it| it == sort, method, &mut context);
    for GroundFormula { formula, origin, .. } in normal.ground {
        context.assert(formula, Rule::Clausify, origin);
    }
    let mut solver = Solver::new(context, vec![Box::new(cardinality)]);
    assert_eq!(solver.solve(Work::MAX).unwrap(), Outcome::Consistent);
    let egraph = &solver.context.egraph;
    let nodes = constants.iter().map(|&constant| egraph.node_of(constant).unwrap());
    nodes.filter(|&node| egraph.root(node) == node).count()
}

#[test]
fn both_methods_find_the_chromatic_number_if_the_bound_rises_by_one() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let graph = RandomGraph::new(&mut rng, 9);
        let chromatic_number = (1..).find(|&colours| graph.is_colourable(colours)).unwrap();
        let tunables = Tunables { total_bound_growth: 1, ..Tunables::random(&mut rng) };
        for method in [CardinalityMethod::Greedy, CardinalityMethod::Regions] {
            let classes = tunables.apply(|| classes_left(&graph, method));
            assert_eq!(classes, chromatic_number, "seed {seed}, {method:?}");
        }
    }
}
