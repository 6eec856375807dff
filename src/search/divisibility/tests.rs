//! The lemmas against exact evaluation at integer points.

use super::*;
use crate::algebra::Mono;
use crate::algebra::testing::parse_poly;
use crate::formula::Model;

/// Whether the formula holds at all points whose three coordinates are between −2 and 2.
fn holds_near_zero(formula: &Formula) -> bool {
    (0..125).all(|code| {
        let values = [code % 5, code / 5 % 5, code / 25].map(|digit| Rat::from(digit - 2).into());
        let model = Model { reals: (0..3).map(Var::real).zip(values).collect(), ..Model::default() };
        model.satisfies(formula, &Budget::unlimited()) == Ok(true)
    })
}

#[test]
fn lemmas_hold_at_integer_points_and_cut_off_their_point() {
    let (mut rng, mut count) = (fastrand::Rng::with_seed(31), 0);
    let texts = ["x0", "x1", "x2", "x0*x1", "x1*x2", "x0*x2", "x0*x0", "x0*x1*x2"];
    let monos: Vec<Mono> = texts.iter().map(|text| parse_poly(text).terms()[0].0.clone()).collect();
    let integers = (0..3).map(Var::real).collect();
    for _ in 0..200 {
        let reals = monos.iter().map(|mono| (mono.clone(), Rat::from(rng.i32(-2..3)))).collect();
        let point = Values { reals, ..Values::default() };
        let cube = [Signs::EQ, Signs::EQ, Signs::GE, Signs::LE].map(|signs| {
            let term = |_| (monos[rng.usize(..monos.len())].clone(), Rat::from([1, -1, 1, 2][rng.usize(..4)]));
            let form = Poly::from_terms((0..2).map(term));
            Formula::sign(&form - &Poly::constant(point.of(&form)), signs)
        });
        // Bounds on both sides of a product make it a remainder.
        let bound = |end: i32, signs| Formula::sign(&parse_poly("x0*x1") - &Poly::constant(end), signs);
        let cube = [&cube[..], &[bound(-2, Signs::GE), bound(2, Signs::LE)]].concat();
        for (lemma, _) in violated_at(&cube, &integers, &point, true, &Budget::unlimited()).unwrap() {
            assert_eq!(lemma.evaluate(|node| node.as_atom().map(|_| point.holds(node))), Some(false), "{lemma:?}");
            assert!(holds_near_zero(&lemma), "{lemma:?}");
            count += 1;
        }
    }
    assert!(count > 50, "{count}");
}

#[test]
fn only_equations_without_a_solution_are_refuted_by_residues() {
    let is_refuted = |texts: &[&str]| {
        let zeros = texts.iter().map(|text| parse_poly(text)).collect();
        residues::conflict(zeros, &Budget::unlimited()).unwrap().is_some()
    };
    assert!(is_refuted(&["x0*x0 + x0 - 2*x1 - 1"]));
    assert!(is_refuted(&["x0*x0 - 4294967296*x1 - 3"]));
    assert!(is_refuted(&["x0 - 2*x1 - 1", "x0*x0 - 8*x2 - 4"]));
    assert!(!is_refuted(&["x0*x0 - 8*x2 - 4"]));
    assert!(!is_refuted(&["x0*x0 - 4294967296*x1 - 17"]));
}
