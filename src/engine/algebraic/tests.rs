//! Each family finds a model that was planted in it, which the naive semantics confirms.

use std::sync::Arc;

use super::group::{Group, Shape};
use super::{AffineSearch, ProductSearch, TwistedSearch};
use crate::engine::mace::{InvariantSearch, SizeSchedule};
use crate::preprocess::{Prepared, prepare};
use crate::search::{Progress, Search, SizeLowerBound};
use crate::stop::Stop;
use crate::testing::{is_model, options, read_tptp};

/// The size of the model that a search finds, if it finds one.
fn size(
    text: &str,
    build: impl for<'a> Fn(&Arc<Prepared>, &'a Stop) -> Box<dyn Search + 'a>,
) -> Option<u32> {
    let (problem, stop) = (read_tptp(text), Stop::default());
    let mut search = build(&Arc::new(prepare(&problem, 1, &stop).unwrap()), &stop);
    while search.work() < 50_000_000 {
        match search.advance(search.work() + 1_000_000).unwrap() {
            Progress::Paused => {}
            Progress::Model(model) => {
                assert!(is_model(&problem, &model), "{text}");
                return model.size(&problem.signature);
            }
            Progress::Ended(_) => break,
            Progress::Refuted(_) => panic!("a family refutes nothing"),
        }
    }
    None
}

#[test]
fn coefficients_are_endomorphisms() {
    for shape in Shape::all(32) {
        let group = Group::new(shape);
        for (map, x, y) in
            (0..group.endomorphisms()).map(|map| (map, map % group.size, map / 3 % group.size))
        {
            let (x, y) = (x as u8, y as u8);
            assert_eq!(
                group.apply(map, group.add(x, y)),
                group.add(group.apply(map, x), group.apply(map, y))
            );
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
    let found = size(steiner, |prepared, stop| {
        let strategy = options("").tables.strategy(SizeSchedule::Ascending, 1 << 30);
        Box::new(InvariantSearch::new(prepared, strategy, SizeLowerBound::default(), stop))
    });
    assert!(found.is_some_and(|size| [1, 3].contains(&(size % 6))), "{found:?}");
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
