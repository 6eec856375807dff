//! The certificates that wlog writes for scripts with sorts, functions, integers and axioms.

use crate::common::random::Random;
use crate::{certificate, certificate_with, judged};
use std::sync::{Arc, Mutex};

pub const DECLARATIONS: &str = "(declare-sort U 0) (declare-const u U) (declare-const w U) (declare-const b Bool)
    (declare-const x Real) (declare-const y Real) (declare-const n Int) (declare-const m Int) (declare-const k Int)
    (declare-fun f (Real) Real) (declare-fun g (Int) Int) (declare-fun p (U) Bool) (declare-fun h (Bool) U)
    (declare-fun box (Real) U) (declare-fun unbox (U) Real)\n";

/// Assertions without a model, each with something that its certificate must have.
pub const EXAMPLES: [(&str, &str); 17] = [
    ("(and (<= x y x) (> (f x) (f y)))", " congruence "),
    ("(and (or (= x y) (= x 1)) (distinct (f x) (f y) (f 1)))", " congruence "),
    ("(and (= u w) (p u) (not (p w)))", " congruence "),
    ("(and (> x 0) (distinct (h (> x 0)) (h true)))", " congruence "),
    ("(and (= x y) (> (/ x 0) (/ y 0)))", " congruence "),
    ("(< (* 3 n) (* 3 m) (+ (* 3 n) 2))", " integer "),
    ("(and (= n (* 2 m)) (< (* 2 k) n (+ (* 2 k) 2)))", " integer "),
    ("(and (= (to_int x) 0) (< x 0))", " meaning (to_int "),
    ("(= (mod (* n n) 4) 3)", " residues "),
    ("(and (> m 0) (distinct (mod (+ (* k m) n) m) (mod n m)))", " meaning (div "),
    ("(and (> m 0) (> k 0) (distinct (mod (mod n (* m k)) m) (mod n m)))", " integer "),
    ("(and (forall ((s Real)) (= (f s) (* s s))) (< (+ (f x) (f y)) (* 2 x y)))", " instance "),
    (
        "(and (forall ((s Real)) (! (= (unbox (box s)) s) :pattern ((box s)))) (= (box x) (box y)) (< x y))",
        " instance ",
    ),
    ("(and (forall ((i Int)) (> (g i) i)) (exists ((j Int)) (< (g (g j)) (+ j 2))))", " witness "),
    ("(and (forall ((s Real) (t Real)) (=> (< s t) (< (f s) t))) (> (f x) x))", " witness "),
    ("(and (forall ((c Bool)) (= (p (h c)) c)) (p (h (or b (> x 0)))) (not b) (< x 0))", " instance "),
    ("(and (or b (forall ((s U)) (p s))) (or (not b) (p w)) (not (p w)))", " instance "),
];

pub fn script(assertion: &str) -> String {
    format!("{DECLARATIONS}(assert {assertion})\n(check-sat)\n")
}

#[track_caller]
fn certified(script: &str) -> String {
    let certificate = certificate(script);
    assert_eq!(judged(script, &certificate, &[]), "certified unsat at check 1 of 1\n", "{script}{certificate}");
    certificate
}

#[test]
fn each_kind_of_term_is_certified() {
    for (assertion, expected) in EXAMPLES {
        let certificate = certified(&script(assertion));
        assert!(certificate.starts_with("(wlog-certificate 2)") && certificate.contains(expected), "{certificate}");
    }
}

#[test]
fn each_kind_of_declaration_is_certified() {
    for commands in [
        "(define-fun-rec fac ((i Int)) Int (ite (<= i 0) 1 (* i (fac (- i 1))))) (assert (distinct (fac 6) 720))",
        "(define-funs-rec ((ev ((i Int)) Bool) (od ((i Int)) Bool))
           ((or (= i 0) (and (> i 0) (od (- i 1)))) (and (> i 0) (ev (- i 1))))) (assert (ev 3))",
        "(declare-datatype L ((nil) (cons (hd Real) (tl L)))) (declare-const l L)
         (assert (< (hd (tl l)) x)) (assert (< x (hd (tl l))))",
        "(define-sort S (T) (Array T T)) (declare-sort T 0) (declare-const t T) (assert (distinct t t))",
        "(declare-const i Int) (assert (is_int x)) (assert (< i x (+ i 1)))",
        "(declare-datatypes () ((T (t)))) (declare-datatypes ((P 1)) ((par (A) ((pack (get A)))))) (assert (< n n))",
        "(define-sort N () Int) (declare-const i N) (assert (< 0 i 1))",
        "(declare-fun size ((Array Int |U|)) Int) (declare-const a (Array Int U)) (assert (= (select a 0) u))
         (assert (not (forall ((c (Array Int U))) (>= (* (size c) (size c)) (size c)))))",
        "(declare-fun abs (Real) Real) (assert (= x y)) (assert (< (abs x) (abs y) (max x y)))",
        "(assert (= #b0 #b0)) (assert (! (< 0 n) :named a)) (assert (=> a (< (* 2 n) 2)))",
    ] {
        certified(&format!("{DECLARATIONS}{commands} (check-sat)"));
    }
}

/// Assertions with roots and transcendental functions that have no model, each with a part of its certificate.
pub const ANALYTIC: [(&str, &str); 9] = [
    ("(< (exp x) (+ 1 x))", "(slope "),
    ("(<= (exp (* x y)) 0)", "(function "),
    ("(and (<= 0.5 x 2) (< (* (exp x) (cos (/ x 3))) (* 1.4 x x)))", "(taylor "),
    ("(and (> x 0) (> (* x (log x)) (- (* x x) x)))", "(products "),
    ("(and (< 0 x (/ pi 2)) (<= (tan x) x))", "(pi)"),
    ("(and (distinct x 0) (>= (abs (atan x)) (abs x)))", " boxes "),
    ("(and (<= 1 x 2) (<= 1 y 2) (> (sin (* x y)) (- (+ x y) 1)))", "(split y "),
    ("(and (>= x 0) (> (* 2 (sqrt x)) (+ x 1)))", " meaning (sqrt "),
    ("(and (= x y) (< (sin x) (sin y)))", " congruence "),
];

#[test]
fn roots_and_transcendental_functions_are_certified() {
    for (assertion, expected) in ANALYTIC {
        let certificate = certified(&script(assertion));
        assert!(certificate.contains(expected), "no {expected} for {assertion} in\n{certificate}");
    }
}

#[test]
fn the_proof_starts_with_the_instances_that_gave_the_verdict() {
    let script = script("(and (forall ((i Int)) (! (> (g (+ i 1)) (g i)) :pattern ((g i)))) (< (g (+ n 3)) (g n)))");
    let lines = Arc::new(Mutex::new(String::new()));
    let own = lines.clone();
    let options = wlog::Options::default().explain(move |line| *own.lock().unwrap() += &format!("{line}\n"));
    assert!(judged(&script, &certificate_with(&script, options).unwrap(), &[]).starts_with("certified"));
    let lines = lines.lock().unwrap();
    let stage = lines.lines().find_map(|line| line.strip_prefix("certificate: the instances are those of ")).unwrap();
    let verdict = lines.lines().take_while(|line| !line.starts_with("certificate")).last().unwrap();
    assert!(verdict.starts_with(&format!("in {stage}, ")) && verdict.contains("unsat"), "{lines}");
}

#[test]
fn a_proof_in_real_arithmetic_keeps_version_1() {
    let start = "(declare-fun f (Real) Real) (declare-const n Int) (declare-const x Real) (assert (> (f x) n))";
    assert!(certified(&format!("{start} (assert (< (* x x) 0)) (check-sat)")).starts_with("(wlog-certificate 1)"));
}

/// A random term of the sort, in which the names in `bound` may occur.
fn term(random: &mut Random, sort: &str, depth: usize, bound: &mut Vec<(String, &'static str)>) -> String {
    let (leaves, forms): (&[&str], &[&str]) = match sort {
        "I" => (
            &["n", "m", "0", "1", "2"],
            &["(g I)", "(+ I I)", "(* 2 I)", "(mod I 2)", "(div I I)", "(to_int R)", "(ite B I I)"],
        ),
        "R" => (&["x", "y", "0.5"], &["(f R)", "(f R)", "(- R R)", "(to_real I)", "(unbox U)", "(/ R R)", "(abs R)"]),
        "U" => (&["u", "w"], &["(box R)", "(h B)", "(ite B U U)"]),
        _ => (
            &["b"],
            &[
                "(< I I)", "(= I I)", "(< R R)", "(= R R)", "(= U U)", "(p U)", "(not B)", "(or B B)", "(= B B)", "Q",
                "Q",
            ],
        ),
    };
    if depth == 0 || sort != "B" && random.rng.u8(..3) == 0 {
        let names = bound.iter().filter(|own| own.1 == sort).map(|own| own.0.clone());
        return random
            .rng
            .choice(names.collect::<Vec<_>>())
            .filter(|_| random.rng.bool())
            .unwrap_or(random.pick(leaves).into());
    }
    let form = random.pick(forms);
    if form == "Q" {
        let (letter, sort) = random.pick(&[("I", "Int"), ("R", "Real"), ("U", "U"), ("B", "Bool")]);
        let name = format!("v{}", bound.len());
        bound.push((name.clone(), letter));
        let body = term(random, "B", depth, bound);
        bound.pop();
        return format!("({} (({name} {sort})) {body})", random.pick(&["forall", "forall", "exists"]));
    }
    let part = |c: char| if c.is_uppercase() { term(random, &c.to_string(), depth - 1, bound) } else { c.into() };
    form.chars().map(part).collect()
}

#[test]
fn random_refutations_are_certified_and_none_is_rejected() {
    let mut random = Random::new(330, 0, 0);
    let (mut certified, mut conditional) = (0, 0);
    for _ in 0..60 {
        let parts: Vec<String> = (0..7).map(|at| term(&mut random, "B", 2 + at % 2, &mut vec![])).collect();
        let script = script(&format!("(and {})", parts.join(" ")));
        let Some(certificate) = certificate_with(&script, wlog::Options::default().effort(20_000)) else { continue };
        let text = judged(&script, &certificate, &[]);
        assert!(!text.starts_with("rejected"), "{text}{script}{certificate}");
        *(if text.starts_with("certified") { &mut certified } else { &mut conditional }) += 1;
    }
    assert!(certified >= 10 && certified >= 4 * conditional, "{certified} and {conditional}");
}
