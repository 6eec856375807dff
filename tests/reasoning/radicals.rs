//! Inequalities between radicals: a tiny set of models is never missed, and the verdicts agree with z3's.

use crate::common::random::{Random, script};
use crate::common::*;

fn over(names: &str, assertions: &[String]) -> String {
    let declarations: String = names.split(' ').map(|name| format!("(declare-const {name} Real)")).collect();
    format!("{declarations}(assert (and {}))(check-sat)", assertions.join("\n"))
}

fn root(name: &str, radicand: &str) -> String {
    format!("(and (>= {name} 0) (= (* {name} {name}) {radicand}))")
}

fn is_refuted(script: &str) -> bool {
    let output = solve(script, &only(&["radicals"]));
    assert!(["unsat", "unknown"].contains(&output.trim()), "{output}");
    output.trim() == "unsat"
}

/// The squared distance of `(first, t·abc)` from its value at a planted point is never negative, but is tiny nearby.
/// With a symmetric `first`, the border is symmetric, and only one order of the variables has the models.
#[test]
fn a_tiny_region_around_a_planted_point_is_never_missed() {
    let mut random = Random::new(700, 0, 1);
    for round in 0..24 {
        let [a, b, c] = [(); 3].map(|()| random.rng.u32(1..9));
        let (first, value) = if round % 3 > 0 { ("(* a b c)", a * b * c) } else { ("(* a a b)", a * a * b) };
        let product = f64::from(a * b + b * c + c * a).sqrt();
        let distance =
            format!("(+ (* (- {first} {value}) (- {first} {value})) (* (- t {product:.12}) (- t {product:.12})))");
        let order = [("a", a, "b", b), ("b", b, "c", c), ("c", c, "a", a)]
            .map(|(x, u, y, v)| format!("({} {x} {y})", if u > v { ">=" } else { "<=" }));
        let mut premises = vec![
            "(and (>= a 0) (>= b 0) (>= c 0))".into(),
            format!("(= (+ a b c) {})", a + b + c),
            root("t", "(+ (* a b) (* b c) (* c a))"),
        ];
        premises.extend(order.into_iter().filter(|_| round % 3 == 0));
        let below = |bound: &str| over("a b c t", &[&premises[..], &[format!("(< {distance} {bound})")]].concat());
        assert!(!is_refuted(&below("0.000000000001")), "the planted point is a model of\n{}", below("0.000000000001"));
        assert!(round >= 6 || is_refuted(&below("(- 0.000000000001)")), "{}", below("(- 0.000000000001)"));
    }
}

#[test]
fn tight_inequalities_are_proved_and_no_sharper_ones() {
    let signs = "(and (>= a 0) (>= b 0) (>= c 0))".to_string();
    let roots = |radicand: &dyn Fn(&str, &str, &str) -> String| {
        [root("u", &radicand("a", "b", "c")), root("v", &radicand("b", "c", "a")), root("w", &radicand("c", "a", "b"))]
    };
    let cases = [
        // This is tight at the centre.
        (
            "(> (* a b c) 0)",
            roots(&|a, b, c| format!("(+ (* {a} {a}) (* 8 {b} {c}))")),
            "(< (+ (/ a u) (/ b v) (/ c w)) (+ 1 GAP))",
        ),
        // This is tight at (0, 1, 2), and is not symmetric.
        (
            "(= (+ a b c) 3)",
            roots(&|_, b, _| format!("(+ 1 (* {b} {b} {b}))")),
            "(> (+ (* a u) (* b v) (* c w)) (- 5 GAP))",
        ),
        // This is tight where two roots are zero, at the boundary of their domain.
        ("(= (+ a b c) 8)", roots(&|a, _, _| format!("(- 4 {a})")), "(< (+ u v w) (+ 2 GAP))"),
    ];
    for (premise, roots, goal) in cases {
        let with_gap = |gap| {
            over("a b c u v w", &[&[signs.clone(), premise.into(), goal.replace("GAP", gap)], &roots[..]].concat())
        };
        let options = only(&["radicals", "covering", "eliminate"]).effort(600_000);
        assert_eq!(verdicts(&solve(&with_gap("0"), &options)), ["unsat"], "{goal}");
        assert!(!is_refuted(&with_gap("0.000001")), "{goal}");
    }
}

/// The only models are at the ends of a cell in which the root is undefined. At the simplest point of that cell, the
/// coefficient of the root is zero.
#[test]
fn a_root_whose_coefficient_vanishes_at_the_sample_is_not_ignored() {
    for (radicand, goal) in [
        ("(* a (- a 5))", "(and (<= a 5) (> (+ (* (- a 1) u) a) 3))"),
        ("(- (* (- (* a a) 30) (- (* a a) 30)))", "(> (+ (* (- a 1) (- a 8) u) (* (- a 3) (- 5.7 a))) 0)"),
    ] {
        assert!(!is_refuted(&over("a u", &["(>= a 0)".into(), root("u", radicand), goal.into()])), "{goal}");
    }
}

/// The weak inequalities and the radicands often leave a set without interior.
#[test]
fn random_towers_agree_with_z3() {
    let mut random = Random::new(701, 5, 1);
    let vars = random.vars.clone();
    let one = |_| {
        let base = &vars[random.rng.usize(3..5)..];
        let [a, b, c, line] = [2, 1, 1, 1].map(|degree| random.poly_over(base, degree));
        let mut assertions = vec![
            format!("({} x0 0)", random.pick(&[">=", ">=", ">"])),
            format!("(= (* x0 x0) {})", random.pick(&[a, format!("(- (* {b} {b}))")])),
            format!("(= (* x1 {}) {b})", random.pick(&["x1 x1", "(+ x0 1)", "x4"])),
            format!("({} x4 0)", random.pick(&[">", "<", "distinct", ">="])),
            format!("(>= {line} 0)"),
            format!("(<= {} 0)", random.pick(&[line, c.clone(), c, "x1".into()])),
        ];
        let known = [&vars[..2], base].concat();
        assertions.extend([(); 2].map(|()| format!("(> {} 0)", random.poly_over(&known, 1))));
        script(&vars, &assertions)
    };
    let scripts: Vec<String> = (0..120).map(one).collect();
    let (_, unsat) = solve_all(&scripts, &only(&["radicals"]).effort(100_000));
    assert!(unsat >= 25, "{unsat} unsat");
}
