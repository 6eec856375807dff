//! Optima with transcendental terms, and enclosed values in the typed interface.

use crate::common::*;
use std::f64::consts::{E, FRAC_PI_2, PI, SQRT_2};
use wlog::{Bool, Dialect, Objective, Optimum, Options, Real, Solver, Verdict};

fn options() -> Options {
    Options::default().jobs(1).effort(3_000_000)
}

fn reply(commands: &str, options: &Options) -> String {
    let constants = "(declare-const x Real)(declare-const y Real)(declare-const n Int)";
    flat(&solve(&format!("{constants}{commands}(check-sat)(get-objectives)"), options))
}

/// Asserts that the decimals with a `?` in the reply are within one unit of their last digits of these numbers.
fn assert_encloses(commands: &str, expected: &[f64]) {
    let reply = reply(commands, &options());
    let pieces: Vec<&str> = reply.split('?').collect();
    assert!(reply.starts_with("sat ") && pieces.len() == expected.len() + 1, "{commands}: {reply}");
    for (piece, expected) in pieces.iter().zip(expected) {
        let (before, decimal) = piece.rsplit_once(' ').unwrap();
        let value = decimal.parse::<f64>().unwrap() * if before.ends_with("(-") { -1.0 } else { 1.0 };
        let unit = 0.1_f64.powi(decimal.split_once('.').unwrap().1.len() as i32);
        assert!(unit < 2e-6 && (value - expected).abs() <= unit * 1.001, "{commands}: {reply}");
    }
}

#[test]
fn an_irrational_optimum_is_within_one_unit_of_its_last_digit() {
    assert_encloses("(maximize (* x (exp (- x))))", &[1.0 / E]);
    assert_encloses("(assert (> x 0))(minimize (* x (log x)))", &[-1.0 / E]);
    assert_encloses("(assert (<= 0 x 3))(maximize (+ (sin x) (cos x)))", &[SQRT_2]);
    assert_encloses("(assert (< (exp x) 1000))(maximize x)", &[1000_f64.ln()]);
    assert_encloses("(set-option :opt.priority box)(assert (< 1 x pi))(maximize x)(minimize (exp x))", &[PI, E]);
}

#[test]
fn a_rational_optimum_that_a_model_attains_is_exact() {
    for (commands, expected) in [
        ("(maximize (cos x))", "((cos x) 1)"),
        ("(minimize (- (exp x) x))", "((- (exp x) x) 1)"),
        ("(assert (< n (* 10 pi)))(maximize n)", "(n 31)"),
        ("(assert (<= y (+ 2 x) 5))(assert (<= (exp x) 1))(maximize x)(maximize y)", "(x 0) (y 2)"),
    ] {
        assert_eq!(reply(commands, &options()), format!("sat (objectives {expected} )"));
    }
}

#[test]
fn an_optimum_that_is_not_proved_gives_unknown() {
    for commands in ["(maximize (+ x (sin x)))", "(assert (<= 0 y x pi))(maximize x)(maximize y)"] {
        let reply = reply(commands, &options().effort(300_000));
        assert!(reply.starts_with("unknown ") && reply.contains(" oo))") && !reply.contains('?'), "{reply}");
    }
    assert!(reply("(assert (< (exp x) 0))(maximize x)", &options()).starts_with("unsat"));
}

#[test]
fn an_optimum_that_depends_on_an_undefined_term_gives_a_warning() {
    let script = "(declare-const x Real)(assert (<= x 1))(maximize (log x))(check-sat)";
    let (summary, warnings) = crate::common::faults::with_faults(&options().effort(300_000), |options| {
        wlog::solve(wlog::Input::text("", script), options, &mut std::io::sink())
    });
    assert_eq!(summary.unwrap().checks[0].verdict, Verdict::Unknown);
    assert!(warnings.iter().any(|line| line.contains("outside its domain")), "{warnings:?}");
}

#[test]
fn the_competition_gets_no_enclosed_optimum() {
    let reply = reply("(assert (< x pi))(maximize x)", &options().dialect(Dialect::Competition));
    assert!(reply.starts_with("unknown ") && !reply.contains('?'), "{reply}");
}

#[test]
fn each_function_of_the_typed_interface_agrees_with_floats() {
    let answer = Solver::new().check();
    let (half, two) = (Real::from(1) / 2, Real::from(2));
    for (term, text, expected) in [
        (Real::pi(), "pi", PI),
        (two.exp(), "exp(2)", 2_f64.exp()),
        (half.ln(), "log(1/2)", 0.5_f64.ln()),
        (two.sin(), "sin(2)", 2_f64.sin()),
        (two.cos(), "cos(2)", 2_f64.cos()),
        (two.tan(), "tan(2)", 2_f64.tan()),
        (half.asin(), "asin(1/2)", 0.5_f64.asin()),
        (half.acos(), "acos(1/2)", 0.5_f64.acos()),
        (two.atan(), "atan(2)", 2_f64.atan()),
        (two.atan2(-1), "atan2(2, -1)", 2_f64.atan2(-1.0)),
        (two.sinh(), "sinh(2)", 2_f64.sinh()),
        (two.cosh(), "cosh(2)", 2_f64.cosh()),
        (two.tanh(), "tanh(2)", 2_f64.tanh()),
        (two.asinh(), "asinh(2)", 2_f64.asinh()),
        (two.acosh(), "acosh(2)", 2_f64.acosh()),
        (half.atanh(), "atanh(1/2)", 0.5_f64.atanh()),
        (half.powf(Real::pi()), "(1/2)^pi", 0.5_f64.powf(PI)),
    ] {
        assert_eq!(term.to_string(), text);
        let value = answer.model().unwrap().value(&term).expect(text);
        assert!(!value.is_exact() && value.as_ratio::<String>().is_none() && value.to_real().is_none(), "{text}");
        let (lower, upper) = value.bounds();
        assert!([&value, &lower, &upper].iter().all(|own| (own.to_f64() - expected).abs() < 1e-12), "{text}");
        let printed: f64 = value.to_string().strip_suffix('?').unwrap().parse().unwrap();
        assert!((printed - expected).abs() <= 1e-10, "{text}: {value}");
    }
    let model = answer.model().unwrap();
    assert_eq!(model.value(Real::from(-2).powf(3)).unwrap().as_integer(), Some(-8));
    assert_eq!(model.value(two.powf(&half)).unwrap().as_algebraic(), Some((vec![-2, 0, 1], 2)));
    assert!(model.value((-two).ln()).is_none());
}

#[test]
fn an_enclosed_constant_has_its_value_in_every_term() {
    let x = Real::new("x");
    let mut solver = Solver::with_options(&options());
    solver.assert(x.cos().eq(&x));
    let answer = solver.check();
    let model = answer.model().unwrap();
    assert_eq!(format!("{:.6}", model.value(&x).unwrap()), "0.739085?");
    assert_eq!(format!("{:.6}", model.value(-2 * &x).unwrap()), "-1.478170?");
    assert_eq!([x.eq(0), x.gt(0), x.cos().eq(&x)].map(|own| model.holds(own)), [Some(false), Some(true), Some(true)]);
}

#[test]
fn the_typed_interface_gives_an_enclosed_minimum() {
    let x = Real::new("x");
    let answer = Solver::with_options(&options()).optimize([Objective::minimize(x.atan())]);
    let [Optimum::Enclosed(least)] = answer.optima() else { panic!("{answer:?}") };
    let (lower, upper) = least.bounds();
    assert_eq!(answer.verdict(), Verdict::Sat);
    assert!(lower.to_f64() <= -FRAC_PI_2 && -FRAC_PI_2 <= upper.to_f64() && upper.to_f64() < -1.569, "{least:?}");
}

#[test]
fn an_elimination_keeps_transcendental_terms_as_they_were_written() {
    let [a, b, x] = ["a", "b", "x"].map(Real::new);
    let between = Bool::exists([&x], a.sinh().lt(&x) & x.lt(b.sin())).unwrap();
    let mut solver = Solver::with_options(&options());
    let result = solver.eliminate(between).unwrap();
    assert!(["sinh(a)", "sin(b)"].iter().all(|term| result.to_string().contains(term)), "{result}");
    solver.assert(result ^ a.sinh().lt(b.sin()));
    assert_eq!(solver.check().verdict(), Verdict::Unsat);
}
