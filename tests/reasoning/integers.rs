//! Linear integer arithmetic. Most problems here are unbounded, so that branching alone would not end.

use crate::common::random::{Random, number};
use crate::common::*;
use wlog::Options;

fn script(assertions: &str) -> String {
    let integers = ["a", "b", "c", "d"].map(|name| format!("(declare-const {name} Int)")).concat();
    format!("{integers}(declare-const x Real)(assert (and {assertions}))(check-sat)")
}

fn options() -> Options {
    Options::default().jobs(1).effort(200_000)
}

fn assert_refuted(problems: &[&str]) {
    let scripts: Vec<String> = problems.iter().map(|assertions| script(assertions)).collect();
    for script in &scripts {
        assert_eq!(solve(script, &options()), "unsat\n", "{script}");
    }
}

#[test]
fn parity_and_common_divisors_refute_equations() {
    assert_refuted(&[
        "(= a (* 2 b)) (= a (+ (* 2 c) 1))",
        "(= (+ a b) (* 2 c)) (= (mod (- a b) 2) 1)",
        "(= (+ (* 6 a) (* 10 b) (* 14 c)) 1)",
        "(= (mod a 4) 1) (= (mod a 6) 2)",
        // Each equation has integer solutions, and their sum is 3a + 3b + 3c = 1.
        "(= (+ a (* 2 b) d) 1) (= (+ (* 2 a) b (* 3 c)) d)",
        "(is_int (/ x 2)) (is_int (/ (+ x 1) 2))",
    ]);
}

#[test]
fn polyhedra_without_an_integer_point_are_refuted() {
    assert_refuted(&[
        // A parallelogram, and the unbounded prism over it.
        "(<= 27 (+ (* 11 a) (* 13 b)) 45) (<= (- 10) (- (* 7 a) (* 9 b)) 4)",
        "(<= 27 (+ (* 11 a) (* 13 b) (* 24 c)) 45) (<= (- 10) (- (* 7 a) (* 9 b) (* 2 c)) 4)",
        "(>= (- (* 3 a) (* 3 b) c) 1) (<= (+ (* 3 a) (* (- 3) b) c) 2) (>= c 0)",
        "(= a (+ (* 3 b) 1)) (<= 2 (- a (* 3 c)) 3)",
    ]);
}

#[test]
fn a_real_that_equals_an_integer_term_is_whole() {
    assert_refuted(&["(< 0 x 1) (= x (to_real (- a b)))", "(< 0 x 1) (= x (to_real (- (* 3 a) (* 2 b))))"]);
}

#[test]
fn solutions_far_from_the_origin_are_found() {
    let scripts = [
        "(= (+ (* 6 a) (* 10 b) (* 15 c)) 1)",
        "(= (+ (* 1000003 a) (* 999983 b)) 1) (> a 1000000000)",
        "(= (mod a 101) 7) (= (mod a 103) 11) (= (mod a 107) 13)",
        "(= (div a (- 7)) 1000000) (= (mod a (- 7)) 6)",
    ];
    assert_eq!(solve_all(&scripts.map(script), &options()), (scripts.len(), 0));
}

#[test]
fn random_unbounded_systems_are_decided_as_z3_decides_them() {
    let mut random = Random::new(0, 0, 1);
    let mut constraint = || {
        let sum = ["a", "b", "c", "d"].map(|name| format!("(* {} {name})", number(random.rng.i32(-6..7)))).join(" ");
        let low = random.rng.i32(-9..10);
        format!("(<= {} (+ {sum}) {})", number(low), number(low + random.pick(&[0, 0, 1, 2])))
    };
    // The intersection of three strips in four dimensions is empty or contains a line.
    let scripts: Vec<String> = (0..40).map(|_| script(&[(); 3].map(|()| constraint()).concat())).collect();
    let (sat, unsat) = solve_all(&scripts, &options());
    assert!(sat > 0 && unsat > 0 && sat + unsat == scripts.len(), "{sat} sat and {unsat} unsat");
}

#[test]
fn simplify_uses_whole_values_and_congruence() {
    for (assertions, expected) in [
        ("(assert (> (to_int x) 2))(assert (> x 7))", "(assert (> x 7"),
        ("(assert (or (<= n 0) (>= n 1)))(assert (or (<= n 4) (>= n 5)))", ""),
        ("(assert (= (mod n 3) 3))", "(assert false)"),
        ("(assert (= x y))(assert (> (f x) (f y)))", "(assert false)"),
    ] {
        let declarations =
            "(declare-const n Int)(declare-const x Real)(declare-const y Real)(declare-fun f (Real) Real)";
        let mut found = commands(&simplify(&format!("{declarations}{assertions}(check-sat)"), &options()), &["assert"]);
        found.retain(|assertion| assertion != "(assert true)");
        let count = usize::from(!expected.is_empty());
        assert!(found.len() == count && found.concat().starts_with(expected), "{assertions}: {found:?}");
    }
}

#[test]
fn a_sum_of_whole_branches_is_written_with_the_right_sorts() {
    let steps: String = (0..7).map(|at| format!("(ite (> x {at}) 1 0)")).collect();
    let question = format!("(declare-const x Real)(declare-const y Real)(get-qe (> (* y (+ {steps})) 3))");
    let found = solve(&question, &options());
    assert!(found.contains("(ite") && !found.contains("to_real"), "{found}");
}
