//! Goals inside an encoding: boxes, selectors, guarded definitions, and a prelude of axioms with patterns.

use crate::common::*;
use wlog::Options;

const ENCODING: &str = "(declare-sort U 0) (declare-const level Int) (declare-const u U) (declare-const v U)
(declare-const x Real) (declare-const y Real) (declare-const z Real)
(declare-fun box (Real) U) (declare-fun unbox (U) Real) (declare-fun pair (U U) U) (declare-fun ok (U) Bool)
(declare-fun fst (U) U) (declare-fun snd (U) U) (declare-fun sq (Real) Real) (declare-fun norm (U) Real)
(assert (forall ((r Real)) (! (= (unbox (box r)) r) :pattern ((box r)))))
(assert (forall ((a U) (b U)) (! (and (= (fst (pair a b)) a) (= (snd (pair a b)) b)) :pattern ((pair a b)))))
(assert (=> (< 1 level) (forall ((r Real)) (! (= (sq r) (* r r)) :pattern ((sq r))))))
(assert (forall ((a U)) (! (=> (ok a) (= (norm a) (+ (sq (unbox (fst a))) (sq (unbox (snd a))))))
    :pattern ((norm a)))))";

/// Axioms that no goal needs, and whose instances bring new terms for ever.
fn prelude(count: usize) -> String {
    let axiom = |at| {
        format!(
            "(declare-fun p{at} (Int) Int)
             (assert (forall ((i Int)) (! (< (p{at} i) (p{at} (+ i 1))) :pattern ((p{at} i)))))"
        )
    };
    (0..count).map(axiom).collect()
}

fn verdict(script: &str, effort: u64) -> String {
    flat(&solve(&format!("{script}(check-sat)"), &Options::default().jobs(1).effort(effort)))
}

#[test]
fn a_lemma_is_proved_through_its_encoding_only_where_the_guards_hold() {
    let hypotheses = ["(= level 2)", "(ok u)", "(= u (pair (box x) v))", "(= v (box y))"];
    let goal = |hypotheses: &[&str]| format!("(assert (and {} (< (norm u) (* 2.0 x y))))", hypotheses.join(" "));
    for count in [0, 10, 120] {
        let axioms = format!("{ENCODING}{}", prelude(count));
        assert_eq!(verdict(&format!("{axioms}{}", goal(&hypotheses)), 2_000_000), "unsat", "{count}");
        for left_out in 0..hypotheses.len() {
            let fewer = [&hypotheses[..left_out], &hypotheses[left_out + 1..]].concat();
            assert_ne!(verdict(&format!("{axioms}{}", goal(&fewer)), 20_000), "unsat", "{count} {fewer:?}");
        }
    }
}

#[test]
fn a_pattern_is_only_a_hint() {
    for pattern in ["((undeclared r))", "((+ r 1.0))", "()", "r", "((box r) (sq (unbox (box r))))", "((sq r r))"] {
        let axiom = format!("(assert (forall ((r Real)) (! (ok (box r)) :pattern {pattern})))");
        assert_eq!(verdict(&format!("{ENCODING}{axiom}(assert (not (ok (box z))))"), 2_000_000), "unsat", "{pattern}");
    }
}

#[test]
fn macros_are_expanded_inside_the_axioms_of_a_prelude_at_each_check() {
    let axioms = "(declare-fun f (Int) Int) (declare-fun d (Int) Int) (declare-fun above (Int) Bool)
        (assert (forall ((i Int)) (= (d i) (+ i 1))))
        (assert (forall ((i Int)) (= (above i) (forall ((j Int)) (> (f j) (d i))))))
        (assert (forall ((k Int)) (! (=> (> (f k) 5) (above (d k))) :pattern ((f k)))))";
    // With f(3) > 5, every value of f is above 5.
    let check = |goal: &str| format!("(push 1) (assert (and {goal})) (check-sat) (pop 1)");
    let [refuted, possible] = [check("(= (f 3) 6) (= (f 0) 5)"), check("(= (f 3) 5) (= (f 0) 5)")];
    let script = format!("{axioms}{refuted}{possible}{refuted}");
    assert_eq!(flat(&solve(&script, &Options::default().jobs(1).effort(2_000_000))), "unsat sat unsat");
}

/// A random term of sort Int, and its value where `f(i) = i²`, `g(i, j) = i − j` and `h(i) = |i|`.
fn term(rng: &mut fastrand::Rng, constants: &[i64; 3], depth: usize) -> (String, i64) {
    if depth == 0 {
        let at = rng.usize(..4);
        return constants.get(at).map_or(("1".into(), 1), |&value| (format!("c{at}"), value));
    }
    let [(a, i), (b, j)] = [(); 2].map(|()| {
        let depth = rng.usize(..depth);
        term(rng, constants, depth)
    });
    match rng.usize(..5) {
        0 => (format!("(f {a})"), i * i),
        1 => (format!("(g {a} {b})"), i - j),
        2 => (format!("(h {a})"), i.abs()),
        3 if j != 0 => (format!("(mod {a} {b})"), i.rem_euclid(j)),
        _ => (format!("(+ {a} {b})"), i + j),
    }
}

#[test]
fn clauses_that_hold_in_a_known_model_are_never_refuted() {
    let axioms = "(declare-const c0 Int) (declare-const c1 Int) (declare-const c2 Int) (declare-const on Bool)
        (declare-fun f (Int) Int) (declare-fun g (Int Int) Int) (declare-fun h (Int) Int)
        (assert (=> on (forall ((i Int)) (! (= (f i) (* i i)) :pattern ((f i))))))
        (assert (forall ((i Int) (j Int)) (=> on (= (+ (g i j) j) i))))
        (assert (forall ((i Int)) (! (and (=> (<= 0 i) (= (h i) i)) (=> (< i 0) (= (h i) (- i)))) :pattern ((h i)))))
        (assert (forall ((i Int) (j Int)) (! (=> (<= (h i) (h j)) (<= (f i) (f j))) :pattern ((f i) (h j)))))";
    let axioms = format!("{axioms}{}", prelude(8));
    let number = |value: i64| if value < 0 { format!("(- {})", -value) } else { value.to_string() };
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let constants = [(); 3].map(|()| rng.i64(-2..3));
        let mut literal = |holds: bool| {
            let [(a, i), (b, j)] = [1, 2].map(|depth| term(&mut rng, &constants, depth));
            let (relation, is_true) = if rng.bool() { ("=", i == j) } else { ("<", i < j) };
            if is_true == holds { format!("({relation} {a} {b})") } else { format!("(not ({relation} {a} {b}))") }
        };
        let clauses = format!("on {} {} (or {} {})", literal(true), literal(true), literal(false), literal(true));
        assert_ne!(verdict(&format!("{axioms}(assert (and {clauses}))"), 10_000), "unsat", "{clauses}");
        let values: String = (0..3).map(|at| format!("(= c{at} {})", number(constants[at]))).collect();
        let denial = format!("(assert (and on {values} {}))", literal(false));
        assert_eq!(verdict(&format!("{axioms}{denial}"), 2_000_000), "unsat", "{denial}");
    }
}

#[test]
fn a_pattern_may_mention_the_function_that_its_axiom_defines() {
    let script = "(declare-fun p (Int) Bool) (declare-fun q (Int Int) Bool) (declare-const a Int)
        (assert (forall ((x Int)) (= (p x) (forall ((y Int)) (! (q x y) :pattern ((p y)))))))
        (assert (p a)) (assert (not (q a 3))) (check-sat)";
    assert_eq!(solve(script, &Options::default().jobs(1).effort(100_000)), "unsat\n");
}
