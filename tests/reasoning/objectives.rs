//! Integer objectives, soft assertions, Pareto fronts, and objectives that wlog cannot optimise.

use crate::common::random::{Random, number};
use crate::common::*;
use wlog::Options;

const CONSTANTS: &str = "(declare-const x Real)(declare-const y Real)(declare-const m Int)(declare-const n Int)";
const ASK: &str = "(check-sat)(get-objectives)";
const PARETO: &str = "(set-option :opt.priority pareto)";

fn reply(commands: &str) -> String {
    flat(&solve(&format!("{CONSTANTS}{commands}"), &Options::default().jobs(1).effort(1_000_000)))
}

fn assert_as_z3(commands: &str) {
    let expected = text(&run("z3", &["-in", "-T:30"], &format!("{CONSTANTS}{commands}{ASK}")).stdout);
    assert_eq!(reply(&format!("{commands}{ASK}")), flat(&expected), "{commands}");
}

#[test]
fn integer_optima_are_printed_as_z3_prints_them() {
    for commands in [
        "(assert (<= (* 2 n) 7))(maximize n)",
        "(assert (> (* 2 n) 7))(minimize n)",
        "(assert (= n (* 3 m)))(maximize n)",
        "(assert (< x n 3))(maximize x)",
        "(assert (< x 3))(maximize (to_int x))",
        "(maximize (mod n 7))",
        "(assert (and (<= (* 7 n) 1000000000) (= (mod n 5) 1)))(maximize n)",
        "(assert (and (>= n 0) (>= m 0) (<= (+ (* 3 n) (* 5 m)) 47)))(maximize m)(maximize n)",
        "(set-option :opt.priority box)(assert (and (>= n 0) (>= m 0) (<= (+ (* 3 n) (* 5 m)) 47)))
        (maximize m)(maximize n)",
    ] {
        assert_as_z3(commands);
    }
}

#[test]
fn nonlinear_integer_optima_are_exact() {
    for (commands, expected) in [
        ("(assert (< (* n n) 50))(minimize n)", "(n (- 7))"),
        ("(assert (> n 0))(maximize (* n n))", "((* n n) oo)"),
        ("(assert (<= 1 n 4))(maximize (div 8 n))", "((div 8 n) 8)"),
        ("(assert (and (< n 3) (<= (* x x) n)))(maximize x)", "(x (root-obj (+ (^ x 2) (- 2)) 2))"),
    ] {
        assert_eq!(reply(&format!("{commands}{ASK}")), format!("sat (objectives {expected} )"));
    }
}

#[test]
fn soft_assertions_have_z3s_weights_groups_order_and_scopes() {
    for commands in [
        "(assert (< x 1))(assert-soft (> x 2) :weight 3)(assert-soft (> x 0) :weight 2)(assert-soft (< x 0))",
        "(assert-soft (> x 2) :weight 0.5)(assert-soft (< x 0) :weight 1.5)",
        "(assert-soft (> x 2) :weight -2)(assert-soft (> x 3))",
        "(assert-soft (> x 2) :id a)(assert-soft (< x 0) :id b :weight 5)(assert-soft (> x 1) :id a)",
        "(assert (<= x 5))(assert-soft (<= x 2))(maximize x)",
        "(assert (<= x 5))(maximize x)(assert-soft (<= x 2))",
        "(push)(assert-soft false)(pop)(assert-soft (> x 0))",
    ] {
        assert_as_z3(commands);
    }
}

#[test]
fn random_soft_assertions_get_z3s_penalty() {
    for seed in 0..12 {
        let mut random = Random::new(seed, 0, 1);
        random.vars = vec!["x".into(), "(to_real n)".into()];
        let soft = |_| format!("(assert-soft {} :weight {})", random.atom(), random.rng.u8(1..6));
        assert_as_z3(&(0..8).map(soft).collect::<String>());
    }
}

#[test]
fn a_malformed_soft_assertion_is_an_error() {
    for (command, message) in [
        ("(assert-soft x)", "expected a Bool"),
        ("(assert-soft (> x 0) :weight y)", "the weight must be a number"),
        ("(assert-soft (> x 0) :weight)", "expected (assert-soft TERM"),
    ] {
        let found = reply(&format!("{command}(check-sat)"));
        assert!(found.starts_with("(error ") && found.contains(message) && found.ends_with("\")"), "{found}");
    }
}

#[test]
fn a_pareto_front_is_the_one_that_enumeration_finds() {
    let mut sizes = vec![];
    for seed in 0..10 {
        let mut random = Random::new(seed, 0, 1);
        let [a, b, c] = [1..4, 1..4, 0..3].map(|range| random.rng.i32(range));
        let most = random.rng.i32(4..14);
        let grid = (0..36).map(|at| (at / 6, at % 6));
        let models: Vec<(i32, i32)> = grid.filter(|&(m, n)| a * m + b * n + c * m * n <= most).collect();
        let is_dominated = |p: &(i32, i32)| models.iter().any(|q| q != p && q.0 >= p.0 && q.1 >= p.1);
        let line = |&(m, n): &(i32, i32)| format!("sat (objectives (m {m}) ((- n) {}) )", number(-n));
        let front: Vec<String> = models.iter().filter(|point| !is_dominated(point)).map(line).collect();
        let found = reply(&format!(
            "{PARETO}(assert (and (<= 0 m 5) (<= 0 n 5) (<= (+ (* {a} m) (* {b} n) (* {c} m n)) {most})))
            (maximize m)(minimize (- n)){}(check-sat)",
            ASK.repeat(front.len())
        ));
        assert!(front.iter().all(|point| found.contains(point)) && found.ends_with(" unsat"), "{front:?}: {found}");
        sizes.push(front.len());
    }
    assert!(sizes.iter().any(|&size| size >= 3), "{sizes:?}");
}

#[test]
fn a_pareto_front_starts_again_after_its_end_or_a_change() {
    let start = format!(
        "{PARETO}(assert (or (and (<= x 1) (<= y 3)) (and (<= x 2) (<= y 2))))(maximize x)(maximize y)
        (check-sat)(check-sat)"
    );
    assert_eq!(reply(&format!("{start}{}", "(check-sat)".repeat(4))), "sat sat unsat sat sat unsat");
    assert_eq!(
        reply(&format!("{start}(assert (> y 2)){ASK}(check-sat)")),
        "sat sat sat (objectives (x 1) (y 3) ) unsat"
    );
    // No model is on the front if an optimum is not attained.
    assert_eq!(
        reply(&format!("{PARETO}(assert (and (< x 1) (<= y 1)))(maximize x)(maximize y)(check-sat)")),
        "unknown"
    );
}

#[test]
fn sat_never_follows_an_objective_that_was_not_optimised() {
    for (objective, printed) in [("(maximize v)", "unsupported "), ("(assert-soft (= v #x1))", "")] {
        let script = format!(
            "(declare-const v (_ BitVec 4))(push)(assert (<= y 1))(maximize y){objective}(check-sat)(check-sat)
            (assert (> y 1))(check-sat)(pop)(check-sat)"
        );
        assert_eq!(reply(&script), format!("{printed}unknown unknown unsat sat"), "{objective}");
    }
}

#[test]
fn a_warning_says_when_an_undefined_term_shapes_the_optimum() {
    for (commands, expected, warning) in [
        ("(assert (<= 0 x 1))(minimize (/ 1 x))", "sat (objectives ((/ 1 x) (* (- 1) oo)) )", "division by zero"),
        ("(assert (and (< 0 x) (<= x 1)))(minimize (/ 1 x))", "sat (objectives ((/ 1 x) 1) )", ""),
        // The divisor can be zero, but the optimum is the same without that model.
        ("(assert (<= 0 x 1))(maximize (/ 1 x))", "sat (objectives ((/ 1 x) oo) )", ""),
        ("(assert (<= x 4))(maximize (sqrt x))", "unknown (objectives ((sqrt x) (interval 2 oo)) )", "its domain"),
        ("(assert (<= 0 n 4))(maximize (div 8 n))", "unknown (objectives ((div 8 n) (interval 8 oo)) )", "its domain"),
        (
            "(assert (and (<= 1 n 20) (<= 0 m 5)))(maximize (mod n m))",
            "unknown (objectives ((mod n m) (interval 4 oo)) )",
            "its domain",
        ),
        ("(assert (< 0 x 4))(assert-soft (> (sqrt (- x 2)) 1) :id a)", "sat (objectives (a 0) )", ""),
        ("(assert (<= 0 x 4))(maximize (sqrt x))", "sat (objectives ((sqrt x) 2) )", ""),
    ] {
        let output = run(WLOG, &["solve", "--effort", "1000000"], &format!("{CONSTANTS}{commands}{ASK}"));
        assert_eq!(flat(&text(&output.stdout)), expected);
        let told = text(&output.stderr);
        assert!(told.contains(warning) && told.is_empty() == warning.is_empty(), "{commands}: {told}");
    }
}

#[test]
fn an_optimum_under_an_existential_quantifier_is_exact() {
    for (objective, optimum) in [("x", "(+ 5.0 (* (- 1.0) epsilon))"), ("n", "4")] {
        let plain = format!("(assert (>= y 0))(assert (<= 0 {objective} 100))(maximize {objective})");
        let quantified = format!("(exists ((u Real)) (and (> u y) (or (<= u 0) (<= (+ {objective} u) 5))))");
        let found = reply(&format!("{plain}(assert {quantified}){ASK}"));
        assert_eq!(found, format!("sat (objectives ({objective} {optimum}) )"));
    }
}

#[test]
fn the_terms_of_a_later_objective_do_not_spoil_the_model() {
    for (objective, claim) in [("(f x)", "(and (= x y) (= (f y) 5))"), ("(/ x y)", "(and (= y 0) (= (/ x 0) 5))")] {
        let script = format!(
            "{CONSTANTS}(set-option :opt.priority box)(declare-fun f (Real) Real)(declare-const z Real)(maximize z)
            (maximize {objective})(assert (<= z 1))(assert {claim})(check-sat)(get-value ({claim} z))"
        );
        let found = flat(&text(&run(WLOG, &["solve", "--effort", "1000000"], &script).stdout));
        assert_eq!(found, format!("sat (({claim} true) (z 1.0))"));
    }
}

#[test]
fn a_guarded_root_in_a_soft_assertion_is_defined() {
    let commands = "(assert (< (- 4) x (- 1)))(assert-soft (=> (>= x 0) (> (sqrt x) 1)) :id a)";
    assert_eq!(reply(&format!("{commands}{ASK}")), "sat (objectives (a 0) )");
}

#[test]
fn an_objective_after_an_optimum_that_is_not_attained_gets_its_limit_with_integers() {
    for (commands, last) in [
        ("(assert (>= n 0))(assert (<= m 3))(maximize n)(maximize m)", "(m 3)"),
        ("(assert (> x 0))(maximize x)(assert-soft (> y 0) :id a)", "(a 0)"),
        ("(assert (> x 0))(maximize x)(assert-soft (< x 7) :id a :weight 2)", "(a 2)"),
        ("(assert (<= m 3))(assert (or (<= n 9) (<= m 1)))(maximize n)(maximize m)", "(m 1)"),
        ("(assert (< x 2))(assert (<= (+ x m) 5))(assert (<= m 6))(maximize x)(maximize m)", "(m 3)"),
    ] {
        let found = reply(&format!("{commands}{ASK}"));
        assert!(found.starts_with("sat ") && found.ends_with(&format!(" {last} )")), "{commands}: {found}");
    }
}

#[test]
fn a_pareto_front_belongs_to_its_assumptions_and_its_end_has_no_core() {
    let start = format!(
        "(set-option :produce-unsat-cores true){PARETO}(declare-const p Bool)
        (assert (! (and (<= m 5) (<= n 5)) :named a))(assert (=> p (<= m 1)))(maximize m)(maximize n)(check-sat)"
    );
    let assuming = reply(&format!("{start}(check-sat-assuming (p))(get-objectives)"));
    assert_eq!(assuming, "sat sat (objectives (m 1) (n 5) )");
    let ended = reply(&format!("{start}(check-sat)(get-unsat-core)"));
    assert!(ended.starts_with("sat unsat (error ") && ended.contains("ended the Pareto front"), "{ended}");
    assert_eq!(reply(&format!("{start}(assert (> n 5))(check-sat)(get-unsat-core)")), "sat unsat (a)");
}

#[test]
fn a_label_in_an_objective_is_defined() {
    let soft = "(assert-soft (! (> x 1) :named a) :id s)(assert (not a))";
    assert_eq!(reply(&format!("{soft}{ASK}")), "sat (objectives (s 1) )");
    assert_eq!(reply("(maximize (! (+ n 1) :named a))(assert (< a 4))(check-sat)(get-value (n))"), "sat ((n 2))");
}

#[test]
fn an_unused_recursive_definition_matters_only_if_it_may_not_end() {
    let script = |body| format!("(define-fun-rec f ((i Int)) Int {body})(assert (<= n 4))(maximize n)(check-sat)");
    let factorial = script("(ite (<= i 0) 1 (* i (f (- i 1))))");
    assert_eq!(reply(&format!("{factorial}(get-value (n (f n)))")), "sat ((n 4) ((f n) 24))");
    assert_ne!(reply(&script("(+ (f i) 1)")), "sat");
}

#[test]
fn an_objective_that_the_time_does_not_suffice_to_read_is_not_called_unsupported() {
    let options = Options::default().timeout(std::time::Duration::from_nanos(1));
    assert_eq!(solve("(declare-const x Real)(maximize (+ x 1))(check-sat)", &options), "unknown\n");
}
