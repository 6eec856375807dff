//! `define-fun-rec` and `define-funs-rec`. z3 takes every such definition to be consistent, so it is no oracle here.

use crate::common::*;
use wlog::Options;

const CONSTANTS: &str = "(declare-const n Int)(declare-const x Real)(declare-const y Real)";
const FACTORIAL: &str = "(define-fun-rec fac ((i Int)) Int (ite (<= i 0) 1 (* i (fac (- i 1)))))";
const PARITY: &str = "(define-funs-rec ((even ((i Int)) Bool) (odd ((i Int)) Bool))
    ((ite (<= i 0) true (odd (- i 1))) (ite (<= i 0) false (even (- i 1)))))";

fn reply(commands: &str, effort: u64) -> String {
    flat(&solve(&format!("{CONSTANTS}{commands}"), &Options::default().jobs(1).effort(effort)))
}

#[test]
fn a_terminating_definition_gives_models_and_values() {
    let ackermann = "(define-fun-rec ack ((i Int) (j Int)) Int
        (ite (<= i 0) (+ j 1) (ite (<= j 0) (ack (- i 1) 1) (ack (- i 1) (ack i (- j 1))))))";
    let euclid = "(define-fun-rec gcd ((i Int) (j Int)) Int (ite (<= j 0) i (gcd j (mod i j))))";
    let halvings = "(define-fun-rec halvings ((t Real)) Int (ite (<= t 1) 0 (+ (halvings (/ t 2)) 1)))";
    for (definition, assertion, term, value) in [
        (FACTORIAL, "(= n (fac 10))", "n", "3628800"),
        (FACTORIAL, "(= (fac n) 120)", "n", "5"),
        (FACTORIAL, "true", "(fac 20)", "2432902008176640000"),
        (PARITY, "(and (< 4 n 7) (even n))", "n", "6"),
        (PARITY, "true", "(odd 101)", "true"),
        (ackermann, "(= n (ack 2 2))", "n", "7"),
        (euclid, "(= n (gcd 84 30))", "n", "6"),
        (halvings, "(= (halvings x) 3)", "(and (< 4 x) (<= x 8))", "true"),
    ] {
        let found = reply(&format!("{definition}(assert {assertion})(check-sat)(get-value ({term}))"), 1_000_000);
        assert_eq!(found, format!("sat (({term} {value}))"), "{assertion}");
    }
}

#[test]
fn unfolding_refutes() {
    for (definition, assertion) in [
        (FACTORIAL, "(distinct (fac 5) 120)"),
        (FACTORIAL, "(and (<= 0 n 4) (= (fac n) 7))"),
        (FACTORIAL, "(and (> n 0) (distinct (fac n) (* n (fac (- n 1)))))"),
        (PARITY, "(even 7)"),
        // These definitions are contradictory.
        ("(define-fun-rec g ((t Real)) Real (+ (g t) 1))", "(> (g x) 0)"),
        ("(define-funs-rec ((p ((i Int)) Bool) (q ((i Int)) Bool)) ((not (q i)) (p i)))", "(p n)"),
    ] {
        assert_eq!(reply(&format!("{definition}(assert {assertion})(check-sat)"), 1_000_000), "unsat", "{assertion}");
    }
}

/// No function satisfies any of these definitions, although each assertion can be evaluated.
#[test]
fn a_recursion_that_does_not_end_is_never_sat() {
    for (definition, assertion) in [
        ("(define-fun-rec g ((i Int)) Int (+ (g i) 1))", "(> x 0)"),
        ("(define-fun-rec g () Int (+ g 1))", "(> x 0)"),
        // The recursion fails to end only at 7.
        ("(define-fun-rec g ((i Int)) Int (ite (= i 7) (+ (g i) 1) (ite (<= i 0) 0 (g (- i 1)))))", "(= (g 2) 0)"),
        // The argument falls for ever, and the values would be natural numbers that fall for ever.
        ("(define-fun-rec g ((i Int)) Int (ite (= i 0) 0 (+ (abs (g (- i 1))) 1)))", "(= (g 3) 3)"),
        ("(define-fun-rec g ((t Real)) Int (ite (<= t 0) 0 (+ (abs (g (/ t 2))) 1)))", "(= (g 0.0) 0)"),
        // Each call lowers one argument and raises the other.
        (
            "(define-fun-rec g ((i Int) (j Int)) Int (ite (or (<= i 0) (<= j 0)) 0
                (+ 1 (abs (g (- i 1) (+ j 1))) (abs (g (+ i 1) (- j 1))))))",
            "(= (g 1 1) 1)",
        ),
        // One function undoes the step of the other.
        (
            "(define-funs-rec ((g ((i Int)) Int) (h ((i Int)) Int)) ((ite (<= i 0) 0 (+ (h (- i 1)) 1)) (g (+ i 1))))",
            "(= (g 0) 0)",
        ),
        // The call is in a condition, or under a quantifier.
        ("(define-fun-rec g ((i Int)) Int (ite (> (g i) 0) 0 1))", "(> x 0)"),
        ("(define-fun-rec p ((i Int)) Bool (forall ((j Int)) (not (p j))))", "(> x 0)"),
    ] {
        let found = reply(&format!("{definition}(assert {assertion})(check-sat)"), 100_000);
        assert!(found == "unsat" || found == "unknown", "{found} for {definition}");
    }
}

#[test]
fn a_definition_ends_with_its_scope_and_a_bad_one_is_an_error() {
    let endless = "(define-fun-rec fac ((i Int)) Int (+ (fac i) 1))";
    let script = format!("(push){endless}(assert (> (fac n) 0))(check-sat)(pop){FACTORIAL}(check-sat)");
    assert_eq!(reply(&script, 1_000_000), "unsat sat");
    for (definition, message) in [
        ("(define-funs-rec ((g ((i Int)) Int)) ())", "with a term for each"),
        ("(define-fun-rec g ((i Int)) Int (h i))", "h is not declared"),
        ("(define-fun-rec g ((i Int)) Bool (+ i 1))", "expected a Bool"),
    ] {
        let found = reply(&format!("{definition}(check-sat)"), 1_000_000);
        assert!(found.starts_with("(error ") && found.contains(message) && found.ends_with("\")"), "{found}");
    }
}

#[test]
fn reduce_and_simplify_keep_a_definition() {
    let script = format!(
        "{CONSTANTS}{FACTORIAL}(assert (exists ((t Real)) (< x t y)))(assert (= n (fac 4)))(check-sat)(get-value (n))"
    );
    for written in [reduce(&script, &only(&[])).script, simplify(&script, &only(&[]))] {
        assert!(!is_quantified(&written), "{written}");
        assert_eq!(text(&run("z3", &["-in", "-T:30"], &written).stdout), "sat\n((n 24))\n", "{written}");
    }
}

#[test]
fn a_call_is_not_made_where_its_guard_decides() {
    for calls in ["(p (+ i 1)) (p (+ i 2))", "(p (+ i 1)) (not (not (p (+ i 3))))"] {
        let definition = format!("(define-fun-rec p ((i Int)) Bool (or (>= i n) (and {calls})))");
        let found = reply(&format!("{definition}(assert (= n 3))(assert (p 0))(check-sat)(get-value ((p 1)))"), 20_000);
        assert_eq!(found, "sat (((p 1) true))");
    }
}

#[test]
fn a_bound_variable_is_no_ranking_function() {
    let guard = "(exists ((u Real)) (and (> u t) (> (* u u u) (+ t 1))))";
    let definition = format!("(define-fun-rec f ((t Real)) Real (ite {guard} (+ 1 (abs (f (+ t 1)))) 0))");
    assert_ne!(reply(&format!("{definition}(check-sat)"), 200_000), "sat");
}

#[test]
fn a_quantifier_that_is_passed_to_its_own_definition_gets_variables_of_its_own() {
    for commands in [
        "(define-fun-rec g ((b Bool) (k Int)) Bool (ite (<= k 0) b (g (exists ((t Real)) (and (= t k) b)) (- k 1))))
         (assert (g p 2))",
        "(declare-fun h (Bool) Bool) (declare-fun f (Bool Real) Bool) (assert (forall ((b Bool)) (= (h b) (and b p))))
         (assert (forall ((b Bool) (s Real)) (= (f b s) (h (exists ((t Real)) (and (= t s) b))))))
         (assert (f (f p 1.0) 2.0))",
    ] {
        assert_eq!(reply(&format!("(declare-const p Bool){commands}(check-sat)"), 1_000_000), "sat", "{commands}");
    }
}
