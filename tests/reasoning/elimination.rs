//! Each method of nonlinear quantifier elimination against z3 at small and so often degenerate parameters.

use crate::common;
use crate::common::watched;
use fastrand::Rng;
use std::sync::{Arc, Mutex};
use wlog::{Input, Options};

const DECLARATIONS: &str = "(declare-const a Real) (declare-const b Real) (declare-const c Real)";
const RELATIONS: [&str; 6] = ["<", "<=", "=", "distinct", ">=", ">"];
const INEQUALITIES: [&str; 4] = ["<", "<=", ">=", ">"];

fn z3(script: &str) -> Vec<String> {
    common::text(&common::run("z3", &["-in"], script).stdout).lines().map(String::from).collect()
}

fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

/// A polynomial in `x` whose coefficients can vanish, alone and together.
fn poly(random: &mut Rng, degree: usize) -> String {
    let terms = (0..=degree).map(|power| {
        let choices = ["0", "0", "1", "(- 1)", "2", "a", "b", "c", "1", "(- a b)"];
        format!("(* 1 {}{})", pick(random, &choices[if power == degree { 2 } else { 0 }..]), " x".repeat(power))
    });
    format!("(+ 0 {})", terms.collect::<Vec<_>>().join(" "))
}

fn atom(random: &mut Rng, relations: &[&str], degrees: std::ops::RangeInclusive<usize>) -> String {
    let degree = random.usize(degrees);
    format!("({} {} 0)", pick(random, relations), poly(random, degree))
}

/// The simplified script and the steps that led to it.
fn simplified(formula: &str, only: &[&str], skip: &[&str]) -> (wlog::Rewritten, String) {
    let steps = Arc::new(Mutex::new(String::new()));
    let log = steps.clone();
    let options = Options::default().jobs(1).effort(common::AMPLE).techniques(only, skip).unwrap();
    let options = options.infix(true).explain(move |line| log.lock().unwrap().push_str(line));
    let result = watched(&options, |options| {
        wlog::simplify(Input::text("test", format!("{DECLARATIONS} (assert {formula})")), options)
    });
    (result, steps.lock().unwrap().clone())
}

/// The result has no quantifier, and at each sampled point the truth that z3 finds for some `x` and `y` in the body.
fn assert_projects(body: &str, script: &str, random: &mut Rng) {
    assert!(!script.contains("exists") && !script.contains("forall"), "{body} keeps a quantifier");
    let is_kept =
        |line: &&str| !["(declare-", "(set-", "(check-sat", "(exit"].iter().any(|word| line.starts_with(word));
    let result = script.lines().filter(is_kept).collect::<Vec<_>>().join("\n");
    let values = ["0", "0", "0", "1", "1", "(- 1)", "(- 1)", "2", "(- 2)", "(/ 1 4)", "(- 3)"];
    let mut define = |name| format!("(define-fun {name} () Real (to_real {}))", pick(random, &values));
    let points: Vec<String> = (0..16).map(|_| ["a", "b", "c"].map(&mut define).concat()).collect();
    let check = |point| {
        format!(
            "(push) {point} (push) (declare-const x Real) (declare-const y Real) (assert {body})
             (check-sat-using qfnra-nlsat) (pop) {result} (check-sat-using simplify) (pop)\n"
        )
    };
    let answers = z3(&points.iter().map(check).collect::<String>());
    assert_eq!(answers.len(), 2 * points.len(), "{answers:?}");
    for (point, pair) in points.iter().zip(answers.chunks(2)) {
        assert!(pair[0] == pair[1] && pair[0].ends_with("sat"), "{pair:?} for {body} at {point}: {script}");
    }
}

/// Checks so many bodies, every other one under a universal quantifier, and that each of the steps is taken.
fn check(only: &[&str], expected: &[&str], count: u64, body: impl Fn(&mut Rng) -> String) {
    let mut taken = String::new();
    for seed in 0..count {
        let random = &mut Rng::with_seed(seed);
        let body = body(random);
        let formula = match seed % 2 {
            0 => format!("(exists ((x Real) (y Real)) {body})"),
            _ => format!("(not (forall ((x Real) (y Real)) (not {body})))"),
        };
        // A body that is or becomes linear is left to the arrangement.
        let (result, steps) = simplified(&formula, &[only, &["arrangement"]].concat(), &[]);
        assert_projects(&body, &result.script, random);
        taken += &steps;
    }
    for step in expected {
        assert!(taken.contains(step), "no body needed {step}");
    }
}

#[test]
fn test_points_on_any_boolean_structure() {
    check(&["virtual", "whitebox"], &["test points", "the roots of an equation"], 50, |random| {
        let [p, q, r] = [(); 3].map(|()| atom(random, &RELATIONS, 1..=2));
        format!("(and {p} ({} {q} {r}))", pick(random, &["and", "or"]))
    });
}

#[test]
fn test_points_on_factors() {
    check(&["virtual", "whitebox"], &["test points"], 20, |random| {
        let (p, q, relation) = (poly(random, 2), poly(random, 1), pick(random, &RELATIONS));
        format!("(and ({relation} (* {p} {q}) 0) {})", atom(random, &INEQUALITIES, 1..=1))
    });
}

#[test]
fn equations_go_into_atoms_of_any_degree() {
    check(&["virtual", "whitebox"], &["the roots of an equation"], 25, |random| {
        let (lower, other) = (pick(random, &["(* b x)", "(* c x)", "(* a x)", "x"]), atom(random, &RELATIONS, 3..=5));
        format!("(and (= (* {} x x) (+ {lower} 7)) {other})", pick(random, &["0", "a", "1"]))
    });
}

#[test]
fn the_degree_shift() {
    check(&["virtual"], &["degree shift"], 20, |random| {
        let power = pick(random, &["(* x x)", "(* x x x)"]);
        let [p, q] = [(); 2].map(|()| atom(random, &RELATIONS, 1..=2).replace(" x", &format!(" {power}")));
        format!("(and {p} {q} ({} x 0))", pick(random, &RELATIONS))
    });
}

#[test]
fn disequations_beside_each_kind_of_condition() {
    check(&["disequations", "virtual", "roots", "whitebox"], &["disequations"], 60, |random| {
        let others = match random.usize(..6) {
            0 => format!("(or {} (> a 0))", atom(random, &["distinct"], 3..=4)),
            1 => [(); 2].map(|()| atom(random, &["<", ">"], 1..=2)).concat(),
            2 => atom(random, &["<=", ">="], 2..=3),
            3 => format!("(<= (* (- (* x x) 2) (- (* x x) 2) (- x 1) (- x {})) 0)", pick(random, &["1", "1", "2"])),
            4 => [(); 3].map(|()| atom(random, &["<=", ">=", "<"], 1..=1)).concat(),
            _ => [(); 2].map(|()| atom(random, &["<=", ">="], 1..=2)).concat(),
        };
        format!("(and {others} {})", atom(random, &["distinct"], 1..=5))
    });
}

#[test]
fn root_counting_in_one_variable() {
    check(&["roots", "whitebox"], &["root counting"], 40, |random| {
        let others: String = (0..random.usize(..3)).map(|_| atom(random, &RELATIONS, 1..=1)).collect();
        format!("(and true {} {others})", atom(random, &["="], 2..=3))
    });
}

#[test]
fn root_counting_in_two_variables() {
    check(&["roots", "whitebox"], &["root counting for x, y"], 12, |random| {
        let first = pick(random, &["(= (+ (* x x) (* y y)) a)", "(= (* y y) (+ (* x x) a))"]);
        let second = pick(random, &["(= (* x y) b)", "(= (* b x y) 1)", "(= (* x x) b)"]);
        format!("(and {first} {second} ({} x {}))", pick(random, &RELATIONS), pick(random, &["0", "1"]))
    });
}

#[test]
fn inequalities_of_high_degree_by_critical_points() {
    check(&["roots", "whitebox"], &["critical points"], 16, |random| match random.bool() {
        true => atom(random, &INEQUALITIES, 3..=4),
        false => format!("(and {} {})", atom(random, &INEQUALITIES, 2..=2), atom(random, &INEQUALITIES, 1..=1)),
    });
}

#[test]
fn cells_with_two_bound_variables() {
    check(&["cells"], &["cells give"], 30, |random| {
        let p = atom(random, &RELATIONS, 1..=3).replace(" c", " y");
        let q = atom(random, &RELATIONS, 1..=1).replace(" c", " 1").replace(" x", " y");
        format!("(and {p} {q})")
    });
}

#[test]
fn cells_where_a_polynomial_vanishes_on_a_whole_line() {
    check(&["cells"], &["cells give"], 12, |random| {
        let [p, q, r] = [(); 3].map(|()| pick(random, &RELATIONS));
        format!("(and ({p} (* a x) b) ({q} (* y y) (- (* a x) b)) ({r} (* x y) 1))")
    });
}

#[test]
fn the_minimiser_keeps_the_meaning() {
    check(&["minimise"], &["eliminate: "], 30, |random| {
        let [p, q, r, s] = [(); 4].map(|()| atom(random, &RELATIONS, 1..=2).replace(" x", " a").replace(" c", " 1"));
        format!("(or (and {p} {q}) (and {r} (not {p})) (and {q} {r} {s}))")
    });
}

#[test]
fn results_in_one_or_no_variable_are_exact_and_short() {
    for (formula, expected) in [
        ("(exists ((x Real)) (and (= (+ (* x x) (* a x) 1) 0) (> x 0)))", "a <= -2"),
        ("(forall ((x Real)) (> (+ (* x x x x) (* 4 x) a) 0))", "a > 3"),
        ("(forall ((x Real)) (exists ((y Real)) (= (+ (* y y y) (* x y)) 1)))", "true"),
        ("(exists ((x Real)) (forall ((y Real)) (> (* x y y y) (- y 1))))", "false"),
        ("(and (> (* a a a) a) (> (* 2 a) 1))", "a > 1"),
    ] {
        assert_eq!(simplified(formula, &[], &[]).0.infix.trim(), expected, "{formula}");
    }
}

#[test]
fn a_quantifier_that_no_method_removes_stays() {
    let formula = "(exists ((x Real)) (= (+ (* x x x x) (* a x x) (* b x) c) 0))";
    assert!(simplified(formula, &[], &["roots", "cells"]).0.script.contains("exists"));
}

#[test]
fn root_counting_goes_on_past_the_tables() {
    for body in
        ["(and (= (+ (* x x x) (* a x) 1) 0) (> x (- 1)) (< x 1) (> (* 4 x x) 1))", "(= (+ (^ x 17) (* a x) b) 0)"]
    {
        let (result, _) = simplified(&format!("(exists ((x Real)) {body})"), &["roots"], &[]);
        assert_projects(body, &result.script, &mut Rng::with_seed(0));
    }
}

#[test]
fn a_binder_that_occurs_on_many_paths_is_eliminated_once() {
    let parts: Vec<String> = (1..25).map(|k| format!("(exists ((x Real)) (< (+ (* x x) (* a x) {k}) b))")).collect();
    let (result, _) = simplified(&format!("(xor {})", parts.join(" ")), &["virtual"], &[]);
    assert!(!result.script.contains("exists") && !result.script.contains("forall"));
}

fn script_of(formula: &str) -> String {
    format!("{DECLARATIONS} (assert {formula})")
}

#[test]
fn a_sweep_goes_where_a_full_decomposition_is_too_large() {
    check(&["cells", "minimise"], &["cells give"], 6, |random| {
        let [p, q] = [(); 2].map(|()| pick(random, &INEQUALITIES));
        let shift = pick(random, &["c", "(* 2 c)", "1"]);
        format!("(and ({p} (+ (* a x x) (* {shift} x) b) 0) ({q} (+ (* x x) (* 3 a) b) 1))")
    });
}

#[test]
fn atoms_are_reduced_modulo_equations() {
    check(&["virtual", "roots", "whitebox"], &["eliminate: "], 16, |random| {
        let circle = pick(random, &["(- (+ (* x x) (* y y)) 1)", "(- (* x x) (* a y))"]);
        let multiple = format!("(+ (* {} {circle}) {})", poly(random, 1), poly(random, 1));
        format!("(and (= {circle} 0) ({} {multiple} 0))", pick(random, &RELATIONS))
    });
}

#[test]
fn binders_side_by_side_keep_their_meaning() {
    let root = |var: &str| format!("(= (* {var} {var} {var} {var}) (+ (* a a) (* {var} {var}) (- 1)))");
    let among =
        |var: &str, others: &str| format!("(forall (({var} Real)) (=> {} (or (= {var} x) {others})))", root(var));
    let formula = format!(
        "(exists ((x Real) (y Real)) (and (< x y) {} {} {} {}))",
        root("x"),
        root("y"),
        among("u", "(= u y) (= u 0)"),
        among("v", "(>= v 0)")
    );
    let (result, _) = simplified(&formula, &["cells"], &[]);
    assert!(!common::is_quantified(&result.script));
    assert_eq!(common::z3(&[common::differ(&script_of(&formula), &result.script)]), ["unsat"]);
}

#[test]
fn a_result_may_use_polynomials_that_no_step_had() {
    for (formula, atoms) in [
        ("(and (= (* a a) 2) (= (* b b) 2) (> a 0) (> b 0))", 3),
        ("(and (>= (+ (* a a a a) 1) (* 5 a a)) (< (* a a) 2))", 2),
    ] {
        let (result, _) = simplified(formula, &[], &[]);
        assert_eq!(common::atoms(&result.script), atoms, "{}", result.infix);
        assert_eq!(common::z3(&[common::differ(&script_of(formula), &result.script)]), ["unsat"]);
    }
}

#[test]
fn polynomials_are_factored_or_named_where_that_is_shorter() {
    let product = "(> (* (+ a b 1) (+ a c 2) (- b c)) 0)";
    let long = "(+ (* 2 a a b) (* 3 b b c) (* 5 c c a) (* 7 a b c) 1)";
    let repeated = format!("(or (and (> {long} 0) (> a 0)) (and (< {long} 0) (> b 0)))");
    for (formula, mark) in [(product, ")*("), (&repeated, "where p1 = 2*a^2*b")] {
        let (result, _) = simplified(formula, &["whitebox"], &[]);
        assert!(result.infix.contains(mark), "{}", result.infix);
        assert_eq!(common::z3(&[common::differ(&script_of(formula), &common::strict(result.script))]), ["unsat"]);
        let term = common::solve(&format!("{DECLARATIONS}(get-qe {formula})"), &common::only(&["whitebox"]));
        assert_eq!(z3(&format!("{DECLARATIONS}(assert (distinct {formula} {term}))(check-sat)")), ["unsat"]);
    }
}

#[test]
fn an_unfinished_result_is_at_most_twice_as_long_as_its_input() {
    let input = script_of(
        "(exists ((s Real) (t Real)) (and (< (+ (* b b s s) (* a a t t)) (* a a b b))
         (< (+ (* (- s 6) (- s 6)) (* (- t 4) (- t 4))) (* c c))))",
    );
    let result = common::simplify(&input, &Options::default().jobs(1).effort(300_000));
    assert!(common::is_quantified(&result) && result.len() <= 2 * input.len(), "{result}");
}

/// An atom that is linear in each variable has its extremes at the vertices of a box.
#[test]
fn slices_at_the_vertices_of_a_box() {
    check(&["slices", "mcsat", "whitebox"], &["the slice"], 10, |random| {
        let (p, q, relation) = (poly(random, 1), poly(random, 1), pick(random, &INEQUALITIES));
        format!("(and (<= (- 1) x 2) (<= 1 y {}) ({relation} (+ (* {p} y) {q}) 0))", random.u8(2..5))
    });
}

/// Where the extremes are inside the box, the guess is too weak, and must not be taken for the result.
#[test]
fn slices_that_do_not_suffice_leave_the_quantifier() {
    let mut kept = 0;
    for seed in 0..8 {
        let random = &mut Rng::with_seed(seed);
        let goal = format!("(< (+ (* x x) (* {} y y) (* 9 x)) a)", pick(random, &["1", "2", "(- 1)", "(- 2)"]));
        let body = format!("(and (<= (- 1) x 2) (<= (- 1) y 2) {goal})");
        let (result, _) = simplified(&format!("(exists ((x Real) (y Real)) {body})"), &["slices", "mcsat"], &[]);
        match common::is_quantified(&result.script) {
            true => kept += 1,
            false => assert_projects(&body, &result.script, random),
        }
    }
    assert!((1..8).contains(&kept), "{kept} kept");
}

#[test]
fn equations_in_the_order_of_construction() {
    check(
        &["construction", "whitebox"],
        &["the root of an equation", "the difference of two equations"],
        12,
        |random| {
            let [p, q] = [(); 2].map(|()| pick(random, &["0", "1", "2", "(- 1)"]));
            let second = format!("(= (+ (* {}) (* {p} x) y) {q})", pick(random, &["x y", "1 (+ (* x x) (* y y))"]));
            let last = format!("({} (* a x) (+ y {}))", pick(random, &["=", "distinct"]), pick(random, &["0", "b"]));
            let first = pick(random, &["(= (+ (* x x) (* y y)) 2)", "(= (+ (* x x) (* y y)) x)"]);
            let first = if second.contains("(* x y)") { "(= (* x y y) y)" } else { first };
            format!("(and {first} {second} {last})")
        },
    );
}

#[test]
fn a_quotient_under_a_quantifier_is_cleared_where_bounds_keep_its_divisor_from_zero() {
    for (low, is_cleared) in [("(> y 0)", true), ("(>= y 0)", false)] {
        let body = format!("(and (>= x 0) {low} (< (/ (+ x (* 2 y)) (+ x y)) a))");
        let (result, _) = simplified(&format!("(exists ((x Real) (y Real)) {body})"), &[], &[]);
        assert_eq!(!common::is_quantified(&result.script), is_cleared, "{body}: {}", result.script);
        if is_cleared {
            assert_projects(&body, &result.script, &mut Rng::with_seed(0));
        }
    }
}
