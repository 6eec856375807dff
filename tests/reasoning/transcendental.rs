//! Transcendental functions, with Arb as the oracle. z3 works to a tolerance on them, and so cannot be one.

use crate::common::*;
use wlog::{Dialect, Options};

const CONSTANTS: &str = "(declare-const x Real)(declare-const y Real)(declare-const z Real)";
/// Three equations whose solutions have too high a degree to be computed.
const SYSTEM: &str = "(assert (= (+ (^ x 7) (* 3 (^ y 5) z) (* x z)) 2))
    (assert (= (+ (^ y 7) (* x x (^ z 4)) (- y)) 3)) (assert (= (+ (^ z 7) (* (^ x 5) y) (* 2 z)) 1))";

fn with_effort(units: u64) -> Options {
    Options::default().jobs(1).effort(units)
}

fn reply(commands: &str, options: &Options) -> String {
    flat(&solve(&format!("{CONSTANTS}{commands}"), options))
}

fn verdict(formula: &str, options: &Options) -> String {
    reply(&format!("(assert {formula})(check-sat)"), options)
}

/// The fields of each line that `scripts/plant_points.py` prints.
fn from_arb<const FIELDS: usize>(arguments: &[&str]) -> Vec<[String; FIELDS]> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/plant_points.py");
    let output = run("python3", &[&[script], arguments].concat(), "");
    assert!(output.status.success(), "{}; use scripts/test", text(&output.stderr));
    let fields = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>().try_into().unwrap();
    text(&output.stdout).lines().map(fields).collect()
}

/// The decimals with a `?` in a reply, each as a term for its value and one for the unit of its last digit.
fn decimals(reply: &str) -> Vec<[String; 2]> {
    let decimal = |piece: &str| {
        let (before, digits) = piece.strip_suffix('?')?.rsplit_once(' ')?;
        let unit = format!("0.{:0>1$}", 1, digits.split_once('.')?.1.len());
        Some([if before.ends_with("(-") { format!("(- {digits})") } else { digits.into() }, unit])
    };
    reply.split_inclusive('?').filter_map(decimal).collect()
}

#[test]
fn a_formula_with_a_planted_point_is_never_refuted() {
    let seed = std::env::var("WLOG_SEED").unwrap_or_else(|_| "0".into());
    let cases = from_arb::<2>(&["planted", &seed, "120"]);
    // A model that is found early would hide a wrong refutation, so each method also runs without its rivals.
    let skipped: [&[&str]; 3] = [&[], &["newton"], &["enclosures"]];
    let mut solved = 0;
    for ([formula, point], skip) in cases.iter().zip(skipped.iter().cycle()) {
        let options = with_effort(15_000).techniques(&[], skip).unwrap();
        let found = verdict(formula, &options);
        assert_ne!(found, "unsat", "{formula} holds where {point}; skipped: {skip:?}");
        assert_ne!(verdict(&format!("(and {formula} {point})"), &options), "unsat", "{formula} where {point}");
        solved += usize::from(found == "sat");
    }
    assert!(2 * solved > cases.len(), "{solved}");
}

#[test]
fn each_function_is_right_at_huge_and_tiny_arguments_and_at_the_ends_of_its_domain() {
    let (cases, mut claims) = (from_arb::<3>(&["values"]), vec![]);
    for [term, low, high] in &cases {
        let asked = format!("(check-sat)(get-value ({term}))(get-value ((< {low} {term} {high})))");
        let output = reply(&asked, &with_effort(1_000_000));
        assert!(output.ends_with(" true))") && !output.contains("unsupported"), "{output} for {term}");
        assert_ne!(verdict(&format!("(< {low} {term} {high})"), &with_effort(2000)), "unsat", "{term}");
        // Arb's enclosure has a value within one unit of the decimal. It is far narrower than that unit.
        let within = |[value, unit]: [String; 2]| format!("(<= (- {low} {unit}) {value} (+ {high} {unit}))");
        claims.extend(decimals(&output).into_iter().map(within));
    }
    assert!(claims.len() > 300, "{}", claims.len());
    z3_never("unsat", &claims.iter().map(|claim| format!("(assert {claim})(check-sat)")).collect::<Vec<_>>());
}

#[test]
fn no_verdict_depends_on_a_value_outside_the_domain() {
    for term in [
        "(log 0)",
        "(log (- 1))",
        "(asin 1.0000000000000000000000001)",
        "(acosh 0.9999999999999999999999999)",
        "(atanh 1)",
        "(arcsec 0)",
        "(tan (/ pi 2))",
        "(csc pi)",
        "(atan2 0 0)",
        "(^ (- 2.0) pi)",
        "(exp (log (- (* x x))))",
    ] {
        assert_eq!(verdict(&format!("(= {term} 0.5)"), &with_effort(10_000)), "unknown", "{term}");
    }
}

#[test]
fn tight_theorems_are_proved() {
    for negation in [
        "(< (exp x) (+ 1 x))",
        "(and (> x 0) (> (log x) (- x 1)))",
        "(and (> x 0) (>= (sin x) x))",
        "(and (> x 0) (>= (atan x) x))",
        "(< (cos x) (- 1 (/ (* x x) 2)))",
        "(< (cosh x) 1)",
        "(and (> x 0) (< (* x (log x)) (- x 1)))",
        "(and (> x 0) (> (log x) (/ x euler)))",
        "(and (<= 0 x (/ pi 2)) (< (* pi (sin x)) (* 2 x)))",
        "(and (< 0 x 1) (<= (asin x) x))",
        "(distinct (+ (* (sin x) (sin x)) (* (cos x) (cos x))) 1)",
        "(distinct (sin (+ x y)) (+ (* (sin x) (cos y)) (* (cos x) (sin y))))",
        "(distinct (exp (+ x y)) (* (exp x) (exp y)))",
        "(and (> x 0) (> y 0) (distinct (log (* x y)) (+ (log x) (log y))))",
        "(< (exp x) (* (exp y) (+ 1 (- x y))))",
        "(>= (exp (* pi (sqrt 163))) 262537412640768744)",
    ] {
        assert_eq!(verdict(negation, &with_effort(AMPLE)), "unsat", "{negation}");
    }
}

#[test]
fn an_equation_counts_as_solved_only_for_the_values_that_its_terms_have() {
    let functions = "(declare-fun f (Real) Real)(assert (= (f y) 0.5))(assert (= y z))";
    for commands in [
        "(assert (= x (+ (/ pi 4) 0.000000000000000000000000000001)))(assert (= (* (tan x) (- (tan x) 1)) 0))".into(),
        format!("{functions}(assert (= (+ x (sin x)) (f z)))(assert (< 0.05 x 0.1))"),
        format!("{functions}(assert (= x (+ pi (f z))))(assert (> x 5))"),
    ] {
        assert_ne!(reply(&format!("{commands}(check-sat)"), &with_effort(50_000)), "sat", "{commands}");
    }
    let asked = "(assert (= x (/ pi 4)))(assert (or (= (tan x) 0) (> x 0)))(check-sat)(get-value ((= (tan x) 0)))";
    assert_eq!(reply(asked, &with_effort(AMPLE)), "sat (((= (tan x) 0) false))");
}

#[test]
fn a_polynomial_system_gets_an_enclosed_model_that_nearly_solves_it() {
    let output = reply(&format!("{SYSTEM}(check-sat)(get-value (x y z))"), &with_effort(AMPLE));
    let number = |[value, _]: [String; 2]| value.replace("(- ", "-").replace(')', "").parse::<f64>().unwrap();
    let [x, y, z] = decimals(&output).into_iter().map(number).collect::<Vec<_>>()[..] else { panic!("{output}") };
    let residuals = [
        x.powi(7) + 3.0 * y.powi(5) * z + x * z - 2.0,
        y.powi(7) + x * x * z.powi(4) - y - 3.0,
        z.powi(7) + x.powi(5) * y + 2.0 * z - 1.0,
    ];
    assert!(residuals.iter().all(|residual| residual.abs() < 1e-6), "{output}");
}

#[test]
fn a_client_that_needs_exact_models_never_gets_an_enclosed_one() {
    let competition = with_effort(60_000).dialect(Dialect::Competition);
    assert_eq!(verdict("(= (cos x) x)", &competition), "unknown");
    assert_eq!(reply(&format!("{SYSTEM}(check-sat)"), &competition), "unknown");
    let output = reply("(assert (> (cos x) x 0.5))(check-sat)(get-model)(get-value ((cos x)))", &competition);
    assert!(output.starts_with("sat") && output.contains("define-fun x") && !output.contains('?'), "{output}");
}

#[test]
fn a_name_that_the_script_gives_stays_the_scripts() {
    for (commands, expected) in [
        ("(declare-fun sin (Real) Real)(assert (> (sin x) 2))", "sat"),
        ("(declare-const pi Real)(assert (< pi 0))", "sat"),
        ("(define-fun exp ((a Real)) Real (- a))(assert (< (exp x) 0))", "sat"),
        ("(assert (let ((euler 1.0)) (< euler 2)))", "sat"),
        ("(assert (exists ((pi Real)) (< (* pi pi) 1)))", "sat"),
        ("(declare-fun cos (Real) Real)(assert (= (cos 0.0) 0))(assert (= (tan 0.0) 0))", "sat"),
        ("(push 1)(declare-const pi Real)(pop 1)(assert (< pi 3))", "unsat"),
    ] {
        assert_eq!(reply(&format!("{commands}(check-sat)"), &with_effort(AMPLE)), expected, "{commands}");
    }
}

#[test]
fn an_integer_beside_a_transcendental_term_never_gets_a_fraction() {
    let symbols = "(declare-const m Int)(declare-const n Int)(declare-fun f (Int) Int)";
    for formula in [
        "(and (= (* 2 n) (+ (* 2 m) 1)) (> (exp n) 0.5))",
        "(and (<= 2 n 3) (= (sin (* pi n)) 1) (or (<= (* 2 n) 5) (> (exp n) 10)))",
        "(and (= (* x x) (f 0)) (< 1 (f 0) 4) (> (exp x) 2.0) (forall ((k Int)) (distinct (f k) 2 3)))",
    ] {
        assert_ne!(reply(&format!("{symbols}(assert {formula})(check-sat)"), &with_effort(50_000)), "sat", "{formula}");
    }
}

#[test]
fn an_equation_that_holds_where_its_terms_are_defined_is_not_assumed_elsewhere() {
    let commands = "(declare-fun f (Real) Real) (assert (and (= x pi) (= y 0) (> (f y) 1)))
        (assert (or (< (f 0) 1) (and (= x (* pi (/ (/ 1 y) (/ 1 y)))) (= (/ 1 y) 0) (= (/ 0 y) 0)))) (check-sat)";
    assert_ne!(reply(commands, &with_effort(50_000)), "sat");
}
