//! The tests notice the faults that the library survives.

use crate::common::faults::{PLANTING, with_faults};
use crate::common::*;
use wlog::Input;

fn faults_of(options: wlog::Options) -> (String, Vec<String>) {
    let script = "(declare-const x Real) (declare-const y Real) (assert (< x y (+ x 1))) (check-sat)";
    let _planting = PLANTING.write().unwrap();
    let mut output = vec![];
    let (_, faults) = with_faults(&options, |options| wlog::solve(Input::text("", script), options, &mut output));
    (text(&output), faults)
}

#[test]
fn a_panic_inside_a_technique_is_seen_although_the_answer_comes() {
    // The technique itself explains a translation.
    let (output, faults) = faults_of(only(&[]).explain(|line| assert!(!line.starts_with("translation"), "planted")));
    assert_eq!(output, "sat\n");
    assert!(!faults.is_empty() && faults.iter().all(|fault| fault.contains("planted")), "{faults:?}");
}
