//! z3's `sat` on a script with transcendental terms is passed on only if its model passes a rigorous check.

use crate::common::*;
use std::time::Duration;
use wlog::Options;

const START: &str = "(declare-const x Real)(declare-const y Real)(declare-fun f (Real) Real)";

/// A solver named z3 that says `sat` to every check, and has this reply to `get-value`.
fn credulous(folder: &tempfile::TempDir, values: &str) -> String {
    let body = format!(
        r#"while read -r line; do case $line in
            '(echo "'*) line=${{line#'(echo "'}}; echo "${{line%%'"'*}}" ;;
            '(check-sat'*) echo sat ;;
            '(get-value'*) echo '{values}' ;;
        esac; done"#
    );
    let path = folder.path().join("z3");
    std::fs::rename(mock(folder, &body), &path).unwrap();
    path.to_str().unwrap().into()
}

/// The output behind that solver. wlog has no effort, so it has no verdict of its own.
fn behind_credulous(values: &str, commands: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let options = Options::default().solver(&credulous(&folder, values)).unwrap().jobs(1).effort(0);
    solve(&format!("{START}{commands}"), &options)
}

#[test]
fn sat_is_passed_on_only_if_the_values_satisfy_the_assertions() {
    for (assertions, values, expected) in [
        ("(assert (> (exp x) 7))", "((x 2.0))", "sat"),
        ("(assert (> (exp x) 7.39))", "((x 2.0))", "unknown"),
        ("(assert (> (exp x) 7))", "(error \"no model\")", "unknown"),
        ("(assert (> (^ 2.0 x) 3))", "((x 1.5))", "unknown"),
        ("(assert (= y (sin x)))(assert (> y 0.9))", "((x 2.0) (y (sin 2.0)))", "sat"),
        ("(assert (= y (sin x)))(assert (> y 0.91))", "((x 2.0) (y (sin 2.0)))", "unknown"),
        ("(assert (> (exp (f x)) 7))", "((x 0.0) ((f x) 2.0))", "sat"),
        ("(assert (< (exp (f x)) 7))", "((x 0.0) ((f x) 2.0))", "unknown"),
        ("(assert (< (f (exp x)) 7))", "((x 0.0))", "unknown"),
        ("(assert (> (log x) 2))", "((x 0.0))", "unknown"),
        ("(assert (< (/ 1 (sin x)) 2))", "((x 0.0))", "unknown"),
        ("(assert (> (exp x) 7))(assert (forall ((t Real)) (> (f t) x)))", "((x 2.0))", "sat"),
        ("(declare-fun exp (Real) Real)(assert (< (* y (exp x)) 0))", "(error \"not asked\")", "sat"),
        ("(push 1)(assert (< (exp x) 0))(pop 1)(assert (> (* x y) 1))", "(error \"not asked\")", "sat"),
    ] {
        assert_eq!(behind_credulous(values, &format!("{assertions}(check-sat)")).trim(), expected, "{assertions}");
    }
}

#[test]
fn a_model_that_was_not_confirmed_is_never_shown() {
    let output =
        behind_credulous("((x 2.0))", "(assert (> (exp x) 7.39))(check-sat)(get-info :reason-unknown)(get-value (x))");
    assert!(output.starts_with("unknown\n") && output.contains("not confirmed"), "{output}");
    assert!(output.contains("model is not available") && !output.contains("2.0"), "{output}");
}

#[test]
fn wlogs_own_verdict_stands() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options::default().solver(&credulous(&folder, "((x (- 17.0)))")).unwrap();
    let script = format!("{START}(assert (< (exp x) 0))(check-sat)");
    assert_eq!(solve(&script, &options.after_unknown(Duration::from_secs(3600))), "unsat\n");
}

#[test]
fn a_client_gets_the_value_of_a_transcendental_term_as_a_term() {
    let script = format!("{START}(assert (= (* 2 x) 3))(assert (> (exp x) 3))(check-sat)(get-value ((exp x)))");
    let options = Options::default().solver("z3").unwrap().after_unknown(Duration::from_secs(3600));
    assert_eq!(solve(&script, &options), "sat\n(((exp x) (exp (/ 3.0 2.0))))\n");
}
