//! The identities with unknown multipliers give only true models, whoever solves them, and never `unsat`.

use crate::common::random::{Random, number, script};
use crate::common::*;
use std::time::Duration;
use wlog::Options;

fn with_parameters(assertions: &[String]) -> String {
    script(&["c0".into(), "c1".into()], assertions)
}

/// No decider for a nonlinear identity, and behind that a z3 which gives up on any script with a quantifier.
fn behind_a_ground_solver(folder: &tempfile::TempDir) -> Options {
    let filter = r#"while read -r line; do
        case $line in *forall*) quantified=yes;; esac
        case $quantified$line in 'yes(check-sat)') line='(echo "unknown")';; esac
        printf '%s\n' "$line"
    done"#;
    // A reply is noted before wlog has it, and may end the process.
    let note = r#"while read -r line; do printf '%s\n' "$line" >> "$0.replies"; printf '%s\n' "$line"; done"#;
    let solver = mock(folder, &format!("{filter} | z3 -in | {note}"));
    only(&["multipliers"]).timeout(Duration::from_secs(10)).solver(&solver).unwrap()
}

#[test]
fn the_solver_finds_multipliers_that_are_not_0_or_1() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Random::new(600, 0, 1);
    let one = |_| {
        let form = format!("(+ x (* {} y))", random.coefficient());
        let premise = format!("({} (* c0 {form}) {})", random.pick(&[">", ">="]), random.rng.u8(1..9));
        let implication = format!("(forall ((x Real) (y Real)) (=> {premise} (> {form} c1)))");
        with_parameters(&[implication, format!("(> c0 {})", random.rng.u8(1..5)), "(> c1 0)".into()])
    };
    let scripts: Vec<String> = (0..8).map(one).collect();
    assert_eq!(solve_all(&scripts, &only(&["multipliers"])), (0, 0));
    assert_eq!(solve_all(&scripts, &behind_a_ground_solver(&folder)), (8, 0));
}

/// A quadratic form that is semidefinite for some `c0`, and for none a sum of squares of `x`, `y`, `x + y` and `x - y`.
fn lopsided_form(random: &mut Random) -> String {
    let cross = random.pick(&[-4, -3, -2, 2, 3, 4]);
    let form = format!("(+ (* c0 x x) (* {} x y) (* y y) c1)", number(2 * cross));
    with_parameters(&[
        format!("(forall ((x Real) (y Real)) (>= {form} 0))"),
        format!("(< c0 {})", cross * cross + random.rng.i32(1..9)),
        "(< c1 1)".into(),
    ])
}

#[test]
fn the_solvers_unsat_on_the_identities_does_not_count() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Random::new(601, 0, 1);
    for _ in 0..4 {
        let input = lopsided_form(&mut random);
        assert_eq!(verdicts(&solve(&input, &behind_a_ground_solver(&folder))), ["unknown"], "{input}");
    }
    let replies = std::fs::read_to_string(folder.path().join("mock solver.replies")).unwrap();
    assert!(verdicts(&replies).contains(&"unsat"), "{replies}");
}

#[test]
fn the_last_level_has_any_sum_of_squares() {
    let mut random = Random::new(602, 0, 1);
    let scripts: Vec<String> = (0..8).map(|_| lopsided_form(&mut random)).collect();
    let options = only(&["multipliers", "witness", "whitebox"]).effort(300_000);
    let (sat, unsat) = solve_all(&scripts, &options);
    assert!(sat >= 6 && unsat == 0, "{sat} sat, {unsat} unsat");
}

/// A cubic must separate two discs that are far from the origin. A sentence has no model to check, so its `sat` rests on
/// the bounds.
#[test]
fn a_disc_is_enclosed_by_linear_bounds() {
    let mut random = Random::new(603, 0, 1);
    let on_disc = |(x, y): (i32, i32), square: &str, relation: &str| {
        let (x, y) = (format!("(- x {})", number(x)), format!("(- y {})", number(y)));
        let template = "(+ (* x x x) (* x y y) c1 (* c0 x))";
        format!("(forall ((x Real) (y Real)) (=> (<= (+ (* {x} {x}) (* {y} {y})) {square}) ({relation} {template} 0)))")
    };
    let one = |round: usize| {
        let (x, y) = (random.rng.i32(2..6), random.rng.i32(-3..4));
        // In every second script the discs overlap, so there is no model.
        let square = ["0.3", "2.3"][round % 2];
        let both = [on_disc((x, y), square, "<"), on_disc((x + 3, y), square, ">")].join(" ");
        script(&[], &[format!("(exists ((c0 Real) (c1 Real)) (and {both}))")])
    };
    let scripts: Vec<String> = (0..6).map(one).collect();
    let found: Vec<String> =
        scripts.iter().map(|script| solve(script, &only(&["multipliers"]).effort(100_000))).collect();
    assert_eq!(verdicts(&found.concat()), ["sat", "unknown"].repeat(3));
}
