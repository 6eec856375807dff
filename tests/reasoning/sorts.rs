//! Sorts and names in mixed scripts: what a term means, and what it may hide.

use crate::common::*;
use wlog::Options;

const RECORD: &str = "(declare-datatypes ((D 0)) (((mk (v Real) (w Int))))) (declare-const d D)";

fn options() -> Options {
    Options::default().jobs(1).effort(2_000_000)
}

fn verdict(script: &str) -> String {
    solve(&format!("{script} (check-sat)"), &options()).trim().into()
}

/// Demands the true verdict or `unknown`.
fn is_at_most(truth: &str, script: &str) {
    let found = verdict(script);
    assert!(found == truth || found == "unknown", "{found} for {script}");
}

#[test]
fn recursion_inside_a_hole_is_no_definition() {
    is_at_most(
        "unsat",
        "(declare-fun f (Int) Real) (assert (forall ((n Int)) (= (f n) (ite (> n 0) (- (^ (f n) n) 1.0) 0.0))))",
    );
    for same in [
        "(match e ((A (f x)) (B (f x))))",
        "(select (_ as-array f) x)",
        "(select ((_ map f) ((as const (Array Int Real)) x)) 0)",
        "((as f Real) x)",
    ] {
        let declarations = "(declare-datatypes ((E 0)) (((A) (B)))) (declare-const e E) (declare-fun f (Real) Real)";
        is_at_most("unsat", &format!("{declarations} (assert (forall ((x Real)) (= (f x) (+ 1.0 {same}))))"));
    }
}

#[test]
fn applied_sorts_are_told_apart() {
    for declarations in ["(declare-sort P 1)", "(declare-sort Q 1) (define-sort P (X) (Q X))"] {
        let script = |sort: &str| {
            format!(
                "{declarations} (declare-const b (Array Int (P Bool))) (declare-fun g ((P Bool)) Real)
                (assert (forall ((a (Array Int (P {sort}))) (i Int) (j Int)) (= (select a i) (select a j))))
                (assert (< (g (select b 0)) (g (select b 1))))"
            )
        };
        is_at_most("sat", &script("Int"));
        assert_eq!(verdict(&script("Bool")), "unsat");
    }
    let aliases = "(define-sort Same (X) X) (define-sort Again (X) (Same X)) (declare-const n (Again Int))";
    assert_eq!(verdict(&format!("{aliases} (assert (< 0 n 1))")), "unsat");
}

#[test]
fn behind_z3_a_reset_of_the_assertions_keeps_the_scopes() {
    let script = "(declare-const x Real) (assert false) (push) (define-fun max ((a Real) (b Real)) Real a)
        (reset-assertions) (push)
        (declare-const i Int) (declare-const j Int) (declare-const k Int)
        (assert (= (+ (* i i i) (* j j j) (* k k k)) 29)) (assert (> (* i i) 9))
        (assert (< (max x 1.0) 0.0)) (check-sat)
        (pop 2) (define-fun max ((a Real) (b Real)) Real b) (assert (< (max x 1.0) 0.0)) (check-sat)";
    let options = Options::default().solver("z3").unwrap();
    let output = solve(&format!("(set-option :timeout 2000) {script}"), &options);
    assert!(matches!(verdicts(&output)[..], ["sat" | "unknown", "unsat"]), "{output}");
}

#[test]
fn a_datatype_may_have_the_name_of_a_built_in_sort() {
    for (sort, declaration) in [
        ("Int", "(declare-datatypes ((Int 0)) (((A) (B))))"),
        ("Int", "(declare-datatypes () ((Int A B)))"),
        ("Real", "(declare-datatype Real ((A) (B)))"),
    ] {
        let constants = ["x", "y", "z"].map(|name| format!("(declare-const {name} {sort})")).concat();
        is_at_most("unsat", &format!("(set-logic QF_DT) {declaration} {constants} (assert (distinct x y z))"));
    }
    let popped = "(push) (declare-datatype Int ((A))) (pop) (declare-const n Int) (assert (< 0 n 1))";
    assert_eq!(verdict(popped), "unsat");
}

#[test]
fn constructors_and_selectors_are_not_extensions() {
    for name in ["min", "max", "abs", "sqrt"] {
        let selector = format!("(declare-datatype R ((r ({name} Real)))) (declare-const a R)");
        is_at_most("sat", &format!("{selector} (assert (< ({name} a) 0.0))"));
        let constructor = format!("(declare-datatype R (({name} (field Real))))");
        is_at_most("unsat", &format!("{constructor} (assert (= ({name} 1.0) ({name} (- 1.0))))"));
    }
    let pair = "(declare-datatype R ((implies (left Bool) (right Bool))))";
    is_at_most("sat", &format!("{pair} (assert (distinct (implies false true) (implies true true)))"));
    let list = "(set-logic QF_DT) (declare-datatype L ((end) (link (+ L)) (knot (next L)))) (declare-const a L)";
    is_at_most("sat", &format!("{list} (assert (distinct (+ (next a)) (next a)))"));
}

#[test]
fn a_local_array_hides_a_function() {
    let arrays = "(declare-const b (Array Int Real)) (declare-const c (Array Int Real))";
    for assertions in [
        "(declare-fun a (Int) Real) (assert (let ((a b)) (> (a 0) 0.0))) (assert (< (a 0) 0.0))",
        "(define-fun a ((i Int)) Real 0.0) (assert (let ((a b)) (> (a 0) 0.0)))",
        "(assert (let ((a b)) (> ((as a (Array Int Real)) 0) 0.0)))
        (assert (let ((a c)) (< ((as a (Array Int Real)) 0) 0.0)))",
    ] {
        is_at_most("sat", &format!("{arrays} {assertions}"));
    }
}

#[test]
fn a_term_of_unknown_sort_may_be_coerced() {
    for assertion in [
        "(= (mod (v d) 2) 0)",
        "(= (div 7 (+ (v d) 1)) 7)",
        "(not (= (w d) true))",
        "(not (iff (w d) true))",
        "(= (ite true (w d) false) 2)",
        "(= (same (v d)) 0)",
        "(= (select (store a 0 (v d)) 0) 0)",
        "(distinct (select (store a 0 7) (v d)) (select a (v d)))",
    ] {
        let declarations = "(define-fun same ((i Int)) Int i) (declare-const a (Array Int Int))";
        let values = "(assert (= (v d) 0.5)) (assert (= (w d) 2))";
        is_at_most("sat", &format!("{RECORD} {declarations} {values} (assert {assertion})"));
    }
    let congruent = "(declare-fun f (Int) Real) (assert (= (w d) 2)) (assert (< (f (w d)) (f 2)))";
    assert_eq!(verdict(&format!("{RECORD} {congruent}")), "unsat");
}

#[test]
fn a_later_declaration_changes_no_earlier_term() {
    let definition = "(declare-const y Real) (define-fun g ((x Real)) Real (abs x))";
    for later in ["(declare-fun abs (Real) Real)", "(declare-datatype R ((abs (field Real))))"] {
        assert_eq!(verdict(&format!("{definition} {later} (assert (< (g y) 0.0))")), "unsat");
    }
    is_at_most(
        "sat",
        "(declare-const y Real) (assert (= (^ (abs 1.0) y) 1.0))
        (declare-fun abs (Real) Real) (assert (= (^ (abs 1.0) y) 2.0))",
    );
}

#[test]
fn a_witness_does_not_take_the_name_of_a_theory_symbol() {
    let script = "(set-logic ALL) (declare-fun f (Real) Real)
        (assert (exists ((exp Real) (pi Real)) (< (f exp) (* exp pi) (f pi)))) (check-sat)";
    let reduced = reduce(script, &options()).script;
    assert!(reduced.contains("(declare-fun exp!1 () Real)"), "{reduced}");
    assert!(reduced.contains("(declare-fun pi!1 () Real)"), "{reduced}");
}
