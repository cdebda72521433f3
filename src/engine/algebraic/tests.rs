//! Each family finds a model that was planted in it, which the naive semantics confirms.

use std::sync::Arc;

use super::group::{AbelianGroup, GroupType};
use super::{AffineSearch, ProductSearch, TwistedSearch};
use crate::answer::model::{Model, for_each_tuple};
use crate::engine::mace::{InvariantSearch, SizeSchedule};
use crate::logic::Problem;
use crate::preprocess::{Prepared, prepare};
use crate::search::{Progress, Search, SizeLowerBound};
use crate::stop::Stop;
use crate::testing::{ANY_SIZE, is_model, options, read_tptp};

/// The model that a search finds, if it finds one.
fn find(
    problem: &Problem,
    build: impl for<'a> Fn(&Arc<Prepared>, &'a Stop) -> Box<dyn Search + 'a>,
) -> Option<Model> {
    let stop = Stop::default();
    let mut search = build(&Arc::new(prepare(problem, ANY_SIZE, &stop).unwrap()), &stop);
    while search.work() < 50_000_000 {
        match search.advance(search.work() + 1_000_000).unwrap() {
            Progress::Paused => {}
            Progress::Model(model) => {
                assert!(is_model(problem, &model));
                return Some(model);
            }
            Progress::Ended(_) => break,
            _ => panic!("a family finds finite models or nothing"),
        }
    }
    None
}

/// The size of that model.
fn size(
    text: &str,
    build: impl for<'a> Fn(&Arc<Prepared>, &'a Stop) -> Box<dyn Search + 'a>,
) -> Option<u32> {
    let problem = read_tptp(text);
    find(&problem, build)?.size(&problem.signature)
}

#[test]
fn coefficients_are_endomorphisms() {
    for group in GroupType::all(32).into_iter().map(AbelianGroup::new) {
        for map in 0..group.endomorphisms() {
            let (x, y) = ((map % group.size) as u8, (map / 3 % group.size) as u8);
            let sum_of_images = group.add(group.apply(map, x), group.apply(map, y));
            assert_eq!(group.apply(map, group.add(x, y)), sum_of_images);
        }
    }
}

#[test]
fn affine_models_lie_over_rings_and_vector_spaces() {
    let affine = |text: &str| {
        size(text, |prepared, stop| {
            Box::new(AffineSearch::new(prepared, SizeLowerBound::default(), stop))
        })
    };
    let order = |times: usize| {
        format!(
            "fof(a,axiom,![X]: ({}X{} = X & f(X) != X)).",
            "f(".repeat(times),
            ")".repeat(times)
        )
    };
    assert_eq!(affine(&order(23)), Some(23));
    // The smallest affine maps that do not commute are those of the plane over two elements.
    let matrices =
        "fof(a,axiom,![X]: (f(f(X)) = X & g(g(X)) = X) & f(z) = z & g(z) = z & p(z) & ~p(c)).
        fof(b,conjecture,![X]: f(g(X)) = g(f(X))).";
    assert_eq!(affine(matrices), Some(4));
    assert_eq!(affine("fof(a,axiom,![X,Y]: f(X,Y) = X & f(a,b) != a)."), None);
}

#[test]
fn invariant_tables_include_cyclic_triple_systems() {
    let steiner = "fof(a,axiom,![X,Y]: (m(X,X) = X & m(X,Y) = m(Y,X) & m(X,m(X,Y)) = Y)).
        fof(b,axiom,$distinct(a,b,c,d,e,f,g,h,i,j)).";
    let problem = read_tptp(steiner);
    let found = find(&problem, |prepared, stop| {
        let strategy = options("").tables.strategy(SizeSchedule::Ascending, 1 << 30);
        Box::new(InvariantSearch::new(prepared, strategy, SizeLowerBound::default(), stop))
    });
    // The least order above 9 is 13, where there is a system with the automorphism x ↦ x + 1.
    let model = found.expect("a model");
    assert_eq!(model.size(&problem.signature), Some(13));
    let m = problem.signature.symbols.position(|symbol| symbol.name == "m").unwrap();
    let next = |x: u32| (x + 1) % 13;
    for_each_tuple(&[13, 13], |args| {
        let shifted = [next(args[0]), next(args[1])];
        assert_eq!(model.tables[m].get(&shifted), next(model.tables[m].get(args)));
    });
}

#[test]
fn a_product_breaks_each_equation_that_a_factor_breaks() {
    let text = "fof(a,axiom,![X]: f(f(f(f(f(f(X)))))) = X & f(f(a)) != a & f(f(f(b))) != b).";
    let found = size(text, |prepared, stop| {
        let options = Box::leak(Box::new(options("")));
        let strategy = options.tables.strategy(SizeSchedule::Ascending, 1 << 30);
        Box::new(ProductSearch::new(prepared, strategy, &options.settings, stop))
    });
    assert_eq!(found, Some(6));
}

#[test]
fn a_twisted_product_of_abelian_groups_need_not_be_abelian() {
    let found = size(include_str!("../../../fixtures/groups_commute.p"), |prepared, stop| {
        Box::new(TwistedSearch::new(prepared, SizeLowerBound::default(), stop))
    });
    assert_eq!(found, Some(8));
}
