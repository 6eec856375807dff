//! Small models and small domains of nonlinear integer problems, and long products.

use crate::common::*;
use wlog::Options;

fn answer(assertions: &str) -> String {
    let integers = ["a", "b", "c", "d"].map(|name| format!("(declare-const {name} Int)")).concat();
    let script = format!("{integers}(assert (and {assertions}))(check-sat)");
    solve(&script, &Options::default().jobs(1).effort(1_000_000))
}

#[test]
fn small_solutions_of_diophantine_equations_are_found() {
    // 4³ + 6³ + 7³, and 3⁴ + 5⁴ − 2⁵.
    assert_eq!(answer("(= (+ (* a a a) (* b b b) (* c c c)) 623)"), "sat\n");
    assert_eq!(answer("(= (+ (* a a a a) (* b b b b) (* c c c c c)) 674)"), "sat\n");
}

#[test]
fn small_domains_are_exhausted() {
    let fermat = "(<= 1 a 12) (<= 1 b 12) (= (+ (* a a a) (* b b b)) (* c c c))";
    assert_eq!(answer(fermat), "unsat\n");
    assert_eq!(answer(&fermat.replace("(* c c c)", "(+ (* c c c) 1) 1729")), "sat\n");
}

#[test]
fn a_long_product_is_zero_exactly_if_a_factor_is() {
    let factors: String = (1..=40).map(|k| format!("(+ a (* {k} b) (* {} c) d {k})", k * k)).collect();
    assert_eq!(answer(&format!("(> a 0) (> b 0) (> c 0) (> d 0) (= (* {factors}) 0)")), "unsat\n");
    assert_eq!(answer(&format!("(> b 0) (> c 0) (> d 0) (= 0 (* {factors}))")), "sat\n");
    assert_eq!(answer(&format!("(= (+ a b c d 1) 0) (distinct (* {factors}) 0)")), "unsat\n");
}

#[test]
fn a_huge_coefficient_does_not_hold_up_the_other_searches() {
    let product = format!("(* 1{}7 b b b b b b b)", "0".repeat(3000));
    assert_eq!(answer(&format!("(> b 1) (= (+ (* b b b b b b b b) {product} (* a b)) 5)")), "sat\n");
}

#[test]
fn local_search_finds_whole_values_that_are_too_large_to_enumerate() {
    let script = include_str!("planted_integers.smt2");
    assert_eq!(solve(script, &Options::default().jobs(1).effort(300_000)), "sat\n");
}
