//! The certificates that wlog writes.

use crate::common::random::Random;
use crate::{certificate, certificate_with, judged, script};

/// Assertions without a model, each with something that its certificate must have.
pub const EXAMPLES: [(&str, &str); 20] = [
    ("(and (< x y z) (or (< z x) (and b (not b))))", " identity "),
    ("(and (xor b b2) (= b b2))", " connective"),
    ("(and (> (ite b x y) 0) (< x 0) (< (abs y) (- y)))", " meaning (ite "),
    ("(and (> x 0) (> y 0) (< (/ x y) 0))", " meaning (/ "),
    ("(and (= (* x x x) 2) (= (+ (* x x x x) x) 3))", " identity "),
    ("(and (< (+ (* x x) (* y y) (* z z) (* u u) (* v v)) 1) (> (* x y z u v) 1))", " identity "),
    ("(< (+ (^ x 4) (^ y 4) (^ z 4) (^ u 4)) (* 4 x y z u))", "(mean "),
    ("(< (* (+ (* x x) (* y y) (* z z)) (+ (* u u) (* v v) (* w w))) (^ (+ (* x u) (* y v) (* z w)) 2))", "(mean "),
    ("(< (+ (^ (+ (* x y) z (- u) 1) 2) (^ (- (* z u) x y 2) 2) (^ (+ (* x x) (* y z) (- (* u u))) 2)) 0)", "(gram "),
    (
        "(and (> x 0) (> y 0) (> z 0) (> u 0)
          (< (+ (/ x (+ y z u)) (/ y (+ z u x)) (/ z (+ u x y)) (/ u (+ x y z))) (/ 4 3)))",
        " substitution ",
    ),
    (
        "(and (> x 0) (> y 0) (> z 0) (>= u 0) (>= v 0) (= (* u u) (+ (* x x) (* y y))) (= (* v v) (+ (* y y) (* z z)))
          (< (+ u v) (+ x z)))",
        " identity ",
    ),
    (
        "(and (distinct (- (* x v) (* y u)) 0) (= (+ (* x z) (* y w)) (+ x y)) (= (+ (* u z) (* v w)) (+ u v))
          (distinct (* z z w) 1))",
        " identity ",
    ),
    ("(let ((d (+ (^ (- x z) 2) (^ (- y u) 2)))) (< (^ d 5) (- (* 5 d) 5)))", " rotation "),
    (
        "(let ((p (- x y)) (q (- z u)))
          (and (= (^ p 3) (* 2 (^ q 3))) (distinct q 0) (= (+ (^ p 44) (* p (^ q 43))) (* 3 (^ q 44)))))",
        " scale , flip , table , translation ",
    ),
    ("(forall ((u Real)) (exists ((v Real)) (and (< x v u) (< v y))))", " instance "),
    ("(exists ((u Real)) (forall ((v Real)) (or (<= v u) (>= v (+ u 1)))))", " witness "),
    ("(forall ((p Bool)) (exists ((q Bool)) (and p (xor q b))))", " instance "),
    ("(and (> x 0) (forall ((u Real)) (=> (<= 0 u x) (> (* u y) 0))))", " instance "),
    ("(not (forall ((u Real) (v Real)) (>= (+ (* u u) (* v v)) (* 2 u v))))", " witness "),
    (
        "(and (> x 0) (> y 0) (> z 0)
          (< (+ (* x x x (- x y) (- x z)) (* y y y (- y x) (- y z)) (* z z z (- z x) (- z y))) 0))",
        " permutation ",
    ),
];

#[test]
fn each_kind_of_reasoning_is_certified() {
    for (assertion, expected) in EXAMPLES {
        let script = script(assertion);
        let certificate = certificate(&script);
        assert_eq!(judged(&script, &certificate, &[]), "certified unsat at check 1 of 1\n", "{script}{certificate}");
        assert!(expected.split(',').all(|rule| certificate.contains(rule)), "no {expected} for\n{script}{certificate}");
    }
}

#[test]
fn interchangeable_variables_are_put_in_order() {
    // Products of the hypotheses prove Schur's inequality only once the differences of the variables have signs.
    let script = script(EXAMPLES[19].0);
    let options = wlog::Options::default().techniques(&[], &["differences", "gram", "mcsat", "arrangement"]).unwrap();
    let certificate = certificate_with(&script, options).unwrap();
    assert_eq!(judged(&script, &certificate, &[]), "certified unsat at check 1 of 1\n", "{certificate}");
    assert_eq!(certificate.matches(" permutation ").count(), 2, "{certificate}");
}

#[test]
fn random_refutations_are_certified_and_none_is_rejected() {
    for (seed, vars, degree, depth, quantifiers) in [(1, 3, 1, 2, 0), (2, 2, 2, 1, 0), (3, 3, 3, 0, 0), (4, 2, 1, 2, 2)]
    {
        let mut random = Random::new(190 + seed, vars, degree);
        random.is_rich = quantifiers == 0 && depth > 0;
        let mut certified = 0;
        let mut conditional = 0;
        for script in random.scripts(60, 7, depth, quantifiers) {
            let Some(certificate) = certificate_with(&script, wlog::Options::default().effort(100_000)) else {
                continue;
            };
            let text = judged(&script, &certificate, &["--solver", "z3", "--timeout", "1"]);
            assert!(!text.starts_with("rejected"), "{text}{script}{certificate}");
            *(if text.starts_with("certified") { &mut certified } else { &mut conditional }) += 1;
        }
        assert!(certified >= 8 && certified >= 4 * conditional, "{certified} and {conditional} for seed {seed}");
    }
}

/// Products of a few short polynomials, equations that are linear in a variable, square roots and quotients.
fn structured(random: &mut Random) -> String {
    let vars = random.vars.clone();
    let pool: Vec<String> = (0..3).map(|at| random.poly_over(&vars, 1 + at / 2)).chain(vars.clone()).collect();
    let mut assertions = vec![];
    for _ in 0..random.rng.usize(3..7) {
        let [p, q, r] = [(); 3].map(|()| random.pick(&pool));
        let [x, y] = [(); 2].map(|()| random.pick(&vars));
        let relation = random.pick(&["<", "<=", ">", ">=", ">", "=", "distinct"]);
        assertions.push(match random.rng.u8(..9) {
            0 => format!("(= (* {p} {x}) {q})"),
            1 => format!("(and (= (+ (* {p} {x}) (* {q} {y})) 1) (= (+ (* {q} {x}) (* {r} {y})) 0))"),
            2 => format!("(and (>= {x} 0) (= (* {x} {x}) (+ (* {y} {y}) {p})))"),
            3 => format!("({relation} (/ {p} {q}) {r})"),
            4 => format!("({relation} (* {p} {p} {q} {r}) 0)"),
            5 => format!("(<= (+ (* {p} {p}) (* {q} {q})) 0)"),
            6 => format!("({relation} (* {p} {q}) 0)"),
            _ => format!("({relation} {p} {})", random.pick(&["0", "0", &q])),
        });
    }
    crate::common::random::script(&vars, &assertions)
}

#[test]
fn each_technique_alone_certifies_what_it_refutes() {
    for (seed, technique) in [(195, "squares"), (196, "ideal"), (197, "mcsat"), (198, "arrangement")] {
        let mut random = Random::new(seed, 4, 2);
        let options = wlog::Options::default().techniques(&[technique], &[]).unwrap().effort(30_000);
        let mut certified = 0;
        let mut conditional = 0;
        for script in (0..60).map(|_| structured(&mut random)) {
            let Some(certificate) = certificate_with(&script, options.clone()) else { continue };
            let text = judged(&script, &certificate, &["--solver", "z3", "--timeout", "1"]);
            assert!(!text.starts_with("rejected"), "{text}{script}{certificate}");
            *(if text.starts_with("certified") { &mut certified } else { &mut conditional }) += 1;
        }
        assert!(certified >= 10 && certified >= 3 * conditional, "{certified} and {conditional} for {technique}");
    }
}

#[test]
fn each_check_that_is_unsat_has_its_part_in_the_scripts_own_names() {
    let script = "(declare-const |a b| Real) (declare-const |#1| Real) (declare-const p Bool)
        (define-fun square ((x Real)) Real (* x x))
        (assert (=> p (< (square |a b|) |#1|)))
        (push 1) (assert p) (assert (< |#1| 0)) (check-sat) (pop 1)
        (check-sat)
        (assert (! (= |#1| 0) :named zero))
        (check-sat-assuming (p zero))
        (reset) (declare-const p Real) (assert (< p p)) (check-sat)";
    let certificate = certificate(script);
    assert!(certificate.contains("|a b|") && certificate.contains("|#1|"), "{certificate}");
    assert_eq!(judged(script, &certificate, &[]), "certified unsat at check 1, 3, 4 of 4\n");
    assert!(judged(&script.replace("(p zero)", "(zero)"), &certificate, &[]).starts_with("rejected check 3, step"));
}

#[test]
fn a_term_of_another_theory_is_left_out_or_an_obligation() {
    let start = "(declare-const a (Array Real Real)) (declare-const x Real) (declare-const y Real)";
    for (assertions, alone, with_solver) in [
        ("(assert (> (select a x) y)) (assert (< (* x x) 0))", "certified", "certified"),
        ("(assert (= x y)) (assert (> (select a x) (select a y)))", "conditional", "confirmed"),
        ("(declare-sort U 0) (assert (< x y x))", "certified", "certified"),
        ("(assert (forall ((u Real)) (> (ite (> u 0) u x) 1)))", "certified", "certified"),
    ] {
        let script = format!("{start} {assertions} (check-sat)");
        let certificate = certificate(&script);
        assert!(judged(&script, &certificate, &[]).starts_with(alone), "{script}");
        assert!(judged(&script, &certificate, &["--solver", "z3"]).starts_with(with_solver), "{script}");
        assert!(judged(&script.replace('>', ">=").replace('<', "<="), &certificate, &[]).starts_with("rejected"));
    }
}

#[test]
fn what_no_rule_covers_is_a_small_obligation() {
    // Only an irrational instance would do for the first, and the second gets too little work.
    let elimination = "(and (> x 0) (> y x) (forall ((u Real)) (distinct (* u u) (+ (* y y) 1))))";
    let reduction = "(let ((d (+ (^ (- x z) 2) (^ (- y u) 2)))) (< (^ d 5) (- (* 5 d) 5)))";
    for (assertion, effort, rule) in [(elimination, 200_000, "(bind "), (reduction, 5000, " rotation ")] {
        let script = script(assertion);
        let certificate = certificate_with(&script, wlog::Options::default().effort(effort)).unwrap();
        assert!(certificate.contains(rule) && certificate.contains(" obligation)"), "{certificate}");
        assert!(judged(&script, &certificate, &["--solver", "z3"]).starts_with("confirmed"), "{certificate}");
    }
}

#[test]
fn the_explanation_of_a_proof_has_no_empty_line() {
    let options = wlog::Options::default().techniques(&["gram"], &[]).unwrap();
    let options = options.explain(|text| assert!(text.lines().all(|line| !line.trim().is_empty()), "{text}"));
    assert!(certificate_with(&script(EXAMPLES[8].0), options).unwrap().contains("(gram "));
}

#[test]
fn a_certificate_repeats_and_changes_no_output() {
    let script = script(EXAMPLES[9].0);
    assert_eq!(certificate(&script), certificate(&script));
    let run = |certify| {
        let options = wlog::Options::default().jobs(1).certify(certify);
        let mut output = vec![];
        let summary = crate::common::watched(&options, |options| {
            wlog::solve(wlog::Input::text("test.smt2", script.as_str()), options, &mut output)
        });
        assert_eq!(summary.certificate.is_some(), certify);
        (output, summary.statistics.work)
    };
    assert_eq!(run(false), run(true));
}

/// Every later checker must accept what a release wrote.
#[test]
fn a_stored_certificate_of_version_1_is_accepted() {
    let text = judged(include_str!("version-1.smt2"), include_str!("version-1.txt"), &["--solver", "z3"]);
    assert!(text.starts_with("confirmed"), "{text}");
}

/// The determinant of a foot's two equations is a squared distance, and the case in which it is zero needs an identity.
#[test]
fn the_degenerate_line_of_a_foot_is_certified() {
    let script = script(
        "(and (= (* (- u z) (- y w)) (* (- v w) (- x z))) (= (+ (* (- u z) x) (* (- v w) y)) 0)
          (distinct (* u w) (* v z)) (distinct (+ (* x x) (* y y)) (+ (* x z) (* y w))))",
    );
    let certificate = certificate_with(&script, wlog::Options::default().techniques(&["ideal"], &[]).unwrap()).unwrap();
    assert_eq!(judged(&script, &certificate, &[]), "certified unsat at check 1 of 1\n", "{certificate}");
}
