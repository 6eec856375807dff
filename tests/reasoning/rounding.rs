//! Bounds on rounding errors and on unrolled computations are proved, and bounds that are too tight are not.

use crate::common::*;
use wlog::Options;

/// A script that negates the claim. Each of `e1` to `e4` is at most the unit roundoff `u` in magnitude.
fn script(vars: &str, premises: &str, claim: &str) -> String {
    let names = vars.split(' ').chain(["e1", "e2", "e3", "e4"]);
    let declarations: String = names.map(|name| format!("(declare-const {name} Real)")).collect();
    let errors: String = (1..=4).map(|at| format!("(assert (<= (mag e{at}) u))")).collect();
    format!(
        "(define-fun u () Real (/ 1.0 16777216.0)) (define-fun mag ((x Real)) Real (ite (< x 0.0) (- x) x))
         (define-fun rnd ((x Real) (e Real)) Real (* x (+ 1.0 e)))
         {declarations} {errors} (assert (and {premises})) (assert (not {claim})) (check-sat)"
    )
}

/// The claim holds with the first number in place of `K`, and fails with the second.
fn holds_only_with(vars: &str, premises: &str, claim: &str, [valid, invalid]: [&str; 2]) {
    let options =
        Options::default().jobs(1).techniques(&["intervals", "arrangement"], &["linearisation", "cases"]).unwrap();
    let is_proved = |bound: &str, effort: u64| {
        let output = solve(&script(vars, premises, &claim.replace('K', bound)), &options.clone().effort(effort));
        verdicts(&output) == ["unsat"]
    };
    assert!(is_proved(valid, 1_000_000), "{claim}");
    assert!(!is_proved(invalid, 50_000), "{claim}");
}

#[test]
fn the_absolute_error_of_a_quotient_is_bounded() {
    let claim = "(<= (mag (- (rnd (/ (rnd (* x y) e1) (rnd (+ x y) e2)) e3) (/ (* x y) (+ x y)))) (* K u))";
    holds_only_with("x y", "(<= 1.0 x 4.0) (<= 1.0 y 4.0)", claim, ["6.5", "5.9"]);
}

#[test]
fn the_error_of_a_sum_is_bounded_by_the_magnitudes_of_its_terms() {
    let claim = "(<= (mag (- (rnd (+ (rnd (+ a b) e1) (rnd (+ c d) e2)) e3) (+ a b c d)))
                     (* K u (+ (mag a) (mag b) (mag c) (mag d))))";
    holds_only_with("a b c d", "true", claim, ["2.001", "2.0"]);
}

#[test]
fn the_error_of_a_sum_is_bounded_by_its_partial_sums() {
    let claim = "(<= (mag (- (rnd (+ (rnd (+ a b) e1) c) e2) (+ a b c))) (* K u (+ (mag (+ a b)) (mag (+ a b c)))))";
    holds_only_with("a b c", "true", claim, ["1.001", "1.0"]);
}

#[test]
fn relative_errors_need_no_variables_of_their_own() {
    let premises = "(<= (mag (- p (* a b))) (* u (mag (* a b)))) (<= (mag (- q (* c d))) (* u (mag (* c d))))
                    (<= (mag (- r (+ p q))) (* u (mag (+ p q))))";
    let claim = "(<= (mag (- r (+ (* a b) (* c d)))) (* K u (+ (mag (* a b)) (mag (* c d)))))";
    holds_only_with("a b c d p q r", premises, claim, ["2.001", "2.0"]);
}

#[test]
fn an_unrolled_system_with_saturation_stays_in_a_range() {
    let step = |at: usize| {
        let (x, next) = (format!("x{at}"), at + 1);
        format!(
            "(= x{next} (+ {x} (* 0.1 (- (* {x} {x} {x}) (ite (> {x} 0.4) 0.4 (ite (< {x} (- 0.4)) (- 0.4) {x}))))))"
        )
    };
    let premises = format!("(<= (- 0.5) x0 0.5) {}", (0..6).map(step).collect::<String>());
    holds_only_with("x0 x1 x2 x3 x4 x5 x6", &premises, "(<= x6 K)", ["0.4", "0.3"]);
}
