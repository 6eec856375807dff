//! Proofs for Coq. `coqc` checks each of them, and then that its theorem has the statement that the test gives.

use crate::{common, script};
use wlog::{Input, Options, ProofFormat, Summary};

fn options() -> Options {
    Options::default().jobs(1).proof(ProofFormat::Coq)
}

fn solved(script: &str, options: &Options) -> Summary {
    common::watched(options, |options| wlog::solve(Input::text("test.smt2", script), options, &mut std::io::sink()))
}

fn proof_of(summary: Summary) -> String {
    summary.proof.unwrap_or_else(|| panic!("{:?}", summary.proof_failures))
}

/// Runs `coqc` on a file that has no word by which it could assume something or start a search.
fn assert_accepted(file: &str) {
    let is_forbidden =
        |word: &&str| "Admitted admit Axiom Parameter Unset nra psatz".split(' ').any(|own| own == *word);
    assert_eq!(file.split(|c: char| !c.is_alphanumeric() && c != '_').find(is_forbidden), None);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Proof.v");
    std::fs::write(&path, file).unwrap();
    let output = common::run("coqc", &["-noglob", path.to_str().unwrap()], "");
    assert!(output.status.success() && output.stderr.is_empty(), "{file}\n{}", common::text(&output.stderr));
}

/// One script with a check for each case, so that `coqc` loads the reals and checks each lemma of the library once. A
/// case has commands, the statement of its theorem, and names of lemmas that show which rules its proof uses.
fn assert_proved(options: &Options, cases: &[(&str, &str, &str)]) {
    let checks: String = cases.iter().map(|case| format!("(push) {} (check-sat) (pop)\n", case.0)).collect();
    let summary = solved(&checks, options);
    assert_eq!(summary.proof_failures, [""; 0]);
    let mut file = proof_of(summary);
    for (number, (commands, statement, lemmas)) in (1..).zip(cases) {
        let module = file.split("\nModule Check").nth(number).unwrap();
        for lemma in lemmas.split_whitespace() {
            assert!(module.contains(&format!("{lemma} ")), "no {lemma} in the proof of {commands}");
        }
        file += &format!("\nGoal {statement}. Proof. exact Check{number}.unsat. Qed.");
    }
    assert_accepted(&file);
}

const XY: &str = "(declare-const x Real) (declare-const y Real)";

#[test]
fn coq_accepts_each_rule_and_each_way_to_write_an_assertion() {
    let xy = |commands: &str| format!("{XY} {commands}");
    let xyz = |commands: &str| format!("{XY} (declare-const z Real) {commands}");
    assert_proved(&options(), &[
        (
            &xy("(assert (< 0 x y 0.5)) (assert (or (> (- x (/ y 3)) 1) (= (- 0) (* 2.0 x))))"),
            "forall x y, 0 < x /\\ x < y /\\ y < 0.5 -> x - y / 3 > 1 \\/ Ropp 0 = 2 * x -> False",
            "",
        ),
        (
            &xyz("(assert (and (> x 0) (> y 0) (> z 0)))
                  (assert (< (+ (/ x (+ y z)) (/ y (+ z x)) (/ z (+ x y))) 1.5))"),
            "forall x y z, x > 0 /\\ y > 0 /\\ z > 0 -> x / (y + z) + y / (z + x) + z / (x + y) < 1.5 -> False",
            "quotient_meaning",
        ),
        (
            &xy("(assert (< (+ (* (^ x 4) y y) (* x x (^ y 4)) 1) (* 3 x x y y)))"),
            "forall x y, x ^ 4 * y * y + x * x * y ^ 4 + 1 < 3 * x * x * y * y -> False",
            "",
        ),
        (
            "(declare-const x Real) (assert (= (* x x) 2)) (assert (distinct (^ x 4) 4))",
            "forall x, x * x = 2 -> x ^ 4 <> 4 -> False",
            "",
        ),
        (
            "(declare-const p Bool) (declare-const |a b| Real) (declare-const nra Real) (declare-const R Real)
             (declare-sort Unused 0) (declare-const fun Bool)
             (define-fun half ((R Real) (p Bool)) Real (ite p (/ R (+ 1 1)) R))
             (define-const big Bool (> (abs R) 2))
             (assert (! (xor p fun) :named one)) (assert (=> one fun (distinct R R 1)))
             (assert (let ((R nra) (nra R)) (= (half R p) nra |a b|)))
             (assert (ite p big false)) (assert (< (- 4) nra 4)) (assert (ite true true fun))",
            "forall (p : Prop) (a n r : R) (f : Prop), (p <-> ~ f) -> ((p <-> ~ f) -> f -> r <> r /\\ r <> 1 /\\ r <> 1) ->
             ite p (n / (1 + 1)) n = r /\\ r = a -> p /\\ Rabs r > 2 \\/ ~ p /\\ False -> -4 < n /\\ n < 4 ->
             True /\\ True \\/ ~ True /\\ f -> False",
            "ite_parts abs_as_ite iff_by_cases",
        ),
        (
            &xy("(define-fun size ((abs Real)) Real (abs abs))
                 (assert (let ((abs x) (max y)) (< (max (abs abs) max) (- (size y) (abs y)))))"),
            "forall x y, Rmax (Rabs x) y < Rabs y - Rabs y -> False",
            "",
        ),
        ("(assert (< 1 (/ 1 2)))", "1 < 1 / 2 -> False", "fails"),
    ]);
}

#[test]
fn coq_accepts_rotations_translations_flips_and_scalings() {
    let options = common::only(&["symmetry", "arrangement", "whitebox", "intervals"]).proof(ProofFormat::Coq);
    let xyz = |assertion: &str| format!("{XY} (declare-const z Real) (assert {assertion})");
    assert_proved(
        &options,
        &[
            (
                &xyz("(let ((d (+ (* x x) (* y y) (* z z)))) (< (* d d) (- (* 2 d) 2)))"),
                "forall x y z, (let d := x * x + y * y + z * z in d * d < 2 * d - 2) -> False",
                "turn",
            ),
            (
                &xyz("(let ((p (- x y))) (and (= (* p p) (* 2 z z)) (distinct z 0) (= (^ p 4) (* 3 p z z z))))"),
                "forall x y z, (let p := x - y in p * p = 2 * z * z /\\ z <> 0 /\\ p ^ 4 = 3 * p * z * z * z) -> False",
                "normaliser",
            ),
        ],
    );
}

#[test]
fn the_theorem_of_a_claim_is_the_claim_with_its_conditions() {
    let cases = [
        ("forall x > 0: x + 1/x >= 2", "forall x, x > 0 -> x <> 0 /\\ x + 1 / x >= 2"),
        (
            "a, b >= 0; a + b >= 2*sqrt(a*b)",
            "forall a b, a >= 0 /\\ b >= 0 -> a * b >= 0 /\\ a + b >= 2 * sqrt (a * b)",
        ),
        ("(α - β)^2/2 + max(α, β) >= -abs(α)", "forall a b, (a - b) ^ 2 / 2 + Rmax a b >= - Rabs a"),
    ];
    let mut file = String::new();
    for (number, (claim, statement)) in cases.into_iter().enumerate() {
        let prove = |options: &Options| wlog::prove(Input::notation("claim", claim)?, options);
        let proof = proof_of(common::watched(&options(), prove).summary);
        assert!(!claim.contains('α') || proof.contains("forall (alpha beta : R)"), "{proof}");
        let (header, body) = proof.split_once("\n\n").unwrap();
        file += if number == 0 { header } else { "" };
        file += &format!("\nModule M{number}.\n{body}\nGoal {statement}. Proof. exact statement. Qed.\nEnd M{number}.");
    }
    assert_accepted(&file);
}

#[test]
fn a_problem_beyond_coq_gets_the_cause_and_no_file() {
    for (script, cause) in [
        (script("(forall ((u Real)) (> u x))"), "(forall ((u Real)) (> u x))"),
        ("(declare-const n Int) (assert (< 0 n 1)) (check-sat)".into(), "state n,"),
    ] {
        let summary = solved(&script, &options());
        assert!(summary.proof.is_none() && summary.proof_failures[0].contains(cause), "{:?}", summary.proof_failures);
    }
}
