//! The abstraction on small scripts whose answers are known, and on random ones against enumeration.

use super::*;
use crate::budget::work::{Effort, units};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Formula;
use crate::scheduler::Context;
use crate::smtlib::{Reader, Script};
use std::sync::Arc;

const DECLARATIONS: &str = "(declare-fun f (Int) Int) (declare-fun g (Real) Real) (declare-const i Int)
                            (declare-const j Int) (declare-const x Real) (declare-const y Real)";

fn abstraction_of(assertions: &[&str]) -> (Abstraction, Context) {
    let text = assertions.iter().fold(DECLARATIONS.to_string(), |text, own| format!("{text} (assert {own})"));
    let mut reader = Reader::new("test", Box::new(text.as_bytes()));
    let mut script = Script::default();
    while let Some(command) = reader.next().unwrap() {
        script.apply(&Arc::new(command), &Budget::unlimited()).unwrap();
    }
    let formulas: Vec<Formula> = script.entries.iter().filter_map(|entry| entry.abstracted().cloned()).collect();
    let store = &script.env.store;
    let closure = store.closure(Formula::all(formulas.iter().cloned()).vars());
    let effort = Effort::new(units(2_000_000));
    let context = Context { symbols: store.symbols.clone(), effort, ..Context::default() };
    (Abstraction::new(store, &closure, &formulas, true), context)
}

fn is_satisfiable(assertions: &[&str]) -> Limited<bool> {
    let (abstraction, context) = abstraction_of(assertions);
    Ok(matches!(Cegar::new(abstraction, &context).run(false, &context)?, Conclusion::Sat(..)))
}

#[test]
fn each_kind_of_lemma_refutes_what_needs_it() {
    let congruence = ["(<= x y)", "(<= y x)", "(< (g x) (g y))"];
    let zero_divisor = ["(= x 1.0)", "(= y 0.0)", "(distinct (/ x y) (/ 1.0 y))"];
    let integers = ["(< 0 i 3)", "(< 0 j 3)", "(= (* i j) 3)"];
    let instance = ["(forall ((z Real)) (> (g z) z))", "(> x 0.0)", "(< (g (g x)) 0.0)"];
    for assertions in [congruence, zero_divisor, integers, instance] {
        assert_eq!(is_satisfiable(&assertions), Ok(false), "{assertions:?}");
        assert_eq!(is_satisfiable(&assertions[1..]), Ok(true), "{assertions:?} without the first");
    }
}

#[test]
fn a_model_that_depends_on_another_theory_is_no_answer() {
    assert_eq!(is_satisfiable(&["(> (real.erf x) 2.0)"]), Err(Stop::Incomplete));
    assert_eq!(is_satisfiable(&["(> (real.erf x) 2.0)", "(< (real.erf x) 1.0)"]), Ok(false));
}

#[test]
fn only_an_axiom_without_recursion_becomes_a_definition() {
    for (body, is_definition) in [("(* z z)", true), ("(ite (< z 0.0) (- z) z)", true), ("(g (+ z 1.0))", false)] {
        let axiom = format!("(forall ((z Real)) (= (g z) {body}))");
        let (mut abstraction, context) = abstraction_of(&[&axiom, "(< (g x) y)"]);
        abstraction.open(true, &context.budget).unwrap();
        assert_eq!(abstraction.definitions.len(), usize::from(is_definition), "{axiom}");
    }
}

#[test]
fn random_scripts_over_a_small_range_agree_with_enumeration() {
    // The values of i and j, and then those of f at 0, 1 and 2.
    type Values = [i32; 5];
    type Evaluation = fn(&Values) -> i32;
    let terms: [(&str, Evaluation); 6] = [
        ("i", |own| own[0]),
        ("j", |own| own[1]),
        ("(f i)", |own| own[2 + own[0] as usize]),
        ("(f j)", |own| own[2 + own[1] as usize]),
        ("(f 1)", |own| own[3]),
        ("(f (f i))", |own| own[2 + own[2 + own[0] as usize] as usize]),
    ];
    let mut counts = [0, 0];
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Each is `a + b = c + k` or its negation.
        let sums = [(); 4].map(|()| ([(); 3].map(|()| terms[rng.usize(..terms.len())]), rng.i32(0..3), rng.bool()));
        let written = sums.iter().map(|([a, b, c], k, is_equal)| {
            format!("({} (+ {} {}) (+ {} {k}))", if *is_equal { "=" } else { "distinct" }, a.0, b.0, c.0)
        });
        let assertions: Vec<String> = terms.iter().map(|term| format!("(<= 0 {} 2)", term.0)).chain(written).collect();
        let expected = (0..3_i32.pow(5)).any(|code| {
            let values: Values = std::array::from_fn(|at| code / 3_i32.pow(at as u32) % 3);
            sums.iter().all(|([a, b, c], k, is_equal)| (a.1(&values) + b.1(&values) == c.1(&values) + k) == *is_equal)
        });
        let assertions: Vec<&str> = assertions.iter().map(String::as_str).collect();
        assert_eq!(is_satisfiable(&assertions), Ok(expected), "{assertions:?}");
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}
