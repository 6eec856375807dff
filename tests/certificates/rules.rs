//! Steps that the checker must accept, and steps that it must reject with their cause.

use crate::judged;

const DECLARATIONS: &str = "(declare-const x Real) (declare-fun y () Real) (declare-const z Real)
    (declare-const b Bool) (declare-const c Bool)";
pub const OK: &str = "";
pub const NOT_SO: &str = "does not follow";

/// Each row is the lines of a part, and the cause for which the last is rejected. A row that starts with a clause is one
/// step, after the declarations of `#1` to `#3`.
#[track_caller]
fn table(commands: &str, rows: &[(&str, &str)]) {
    table_of_version(1, commands, "", rows);
}

/// Like [`table`], with further lines before each row.
#[track_caller]
pub fn table_of_version(version: usize, commands: &str, lines: &str, rows: &[(&str, &str)]) {
    let start = format!("(wlog-certificate {version}) (check 1) (declare #1) (declare #2) (declare #3) {lines}");
    let script = format!("{DECLARATIONS} {commands} (check-sat)");
    for (lines, cause) in rows {
        let is_step = !["(step", "(define", "(declare"].iter().any(|start| lines.starts_with(start));
        let lines = if is_step { format!("(step #9 {lines})") } else { lines.to_string() };
        let text = judged(&script, &format!("{start}\n{lines}\n(step #99 () script) (end)"), &["--effort", "300000"]);
        match *cause {
            OK => assert!(text.starts_with("conditional"), "{lines}: {text}"),
            _ => {
                assert!(text.starts_with("rejected check 1, step #9, line") && text.contains(cause), "{lines}: {text}")
            }
        }
    }
}

#[test]
fn assertions_are_read_up_to_their_normal_form() {
    let no = "does not assert this";
    for (asserted, written, cause) in [
        ("(< (* 2 x) 1.)", "(> (- 0.5 x) 0)", OK),
        ("(< (* 2 x) 1)", "(<= (* 2 x) 1)", no),
        ("(< (* 2 x) 1)", "(< (* (- 2) x) (- 1))", no),
        ("(< x -1.5)", "(< (+ x 1.5) 0)", OK),
        ("(< x y z)", "(and (< y z) (< x y))", OK),
        ("(distinct x y z)", "(and (distinct x y) (distinct y z) (distinct x z))", OK),
        ("(distinct x y z)", "(and (distinct x y) (distinct y z))", no),
        ("(and (>= x 0) (and b (<= x 0)))", "(and b (= x 0))", OK),
        ("(=> b c (> x 0))", "(or (not b) (not c) (> x 0))", OK),
        ("(=> b c)", "(=> c b)", no),
        ("(xor b c)", "(or (and b (not c)) (and (not b) c))", OK),
        ("(= b c)", "(xor b c)", no),
        ("(= (- x y z) (/ 1 2 3))", "(= (* 6 x) (+ 1 (* 6 y) (* 6 z)))", OK),
        ("(> (^ (+ x 1) 2) (abs y))", "(> (+ (* x x) x x 1) (ite (< y 0) (- y) y))", OK),
        ("(let ((x y) (y x)) (< x y))", "(< y x)", OK),
        ("(let ((x y) (y x)) (< x y))", "(< x y)", no),
        ("(and (let ((x 1)) (< x y)) (< x z))", "(and (< 1 y) (< x z))", OK),
        ("(! (> |x| (as y Real)) :named n)", "(> x y)", OK),
        ("(forall ((x Real) (w Real)) (exists ((v Real)) (< x v)))", "(bind (#1) (not (bind (#2) (>= #1 #2))))", OK),
        ("(forall ((x Real)) (exists ((v Real)) (< x v)))", "(not (bind (#2) (not (bind (#1) (< #1 #2)))))", no),
        ("(forall ((x Real)) (> x y))", "(bind (#1) (> x y))", no),
        ("(forall ((p Bool)) (or p b))", "(bind (#1) (or (> #1 0) b))", OK),
        ("(forall ((n Int)) (>= (* n n) n))", "(bind (#1) (>= (* #1 #1) #1))", "expected Real or Bool"),
        ("(forall ((w Real)) (> (/ 1 w) y))", "(bind (#1) (> (/ 1 #1) y))", no),
        ("(> (/ x 0) 1)", "(> (/ y 0) 1)", no),
        ("(> (^ x 0) 0)", "(> x 0)", "positive whole exponent"),
        ("(> (sin x) 1)", "(> x 1)", "as far as it is read"),
    ] {
        table(&format!("(assert {asserted})"), &[(&format!("({written}) assertion"), cause)]);
    }
}

#[test]
fn only_what_is_in_force_is_asserted() {
    let no = "does not assert this";
    let popped = "(push) (define-const d Real x) (pop)";
    for (commands, cause) in [
        ("(push 2) (assert (> x 0)) (push) (pop 1)", OK),
        ("(push 2) (assert (> x 0)) (pop 1)", no),
        ("(assert (> x 0)) (reset-assertions)", no),
        ("(assert (> x 0)) (reset) (declare-const x Real)", no),
        ("(reset-assertions) (assert (> x 0))", OK),
        ("(reset-assertions) (declare-const x Real) (assert (> x 0))", OK),
        ("(define-fun f ((y Real)) Bool (> y 0)) (assert (f x))", OK),
        ("(define-fun f ((y Real)) Bool (> x 0)) (assert (let ((x z)) (f y)))", OK),
        ("(define-fun f ((n Int)) Bool (> n 0)) (assert (f x))", "Real or Bool"),
        ("(push) (define-const d Real x) (pop) (assert (> d 0))", "no constant"),
        ("(set-option :global-declarations true) (push) (define-const d Real x) (pop) (assert (> d 0))", OK),
        ("(define-fun to_real ((y Real)) Real 1) (assert (> (to_real x) 0))", no),
        ("(declare-fun to_real (Real) Real) (assert (> (to_real x) 0))", "needs a certificate of version 2"),
        ("(assert (> x 0)) (declare-const x Bool)", "declared twice"),
        ("(declare-datatypes ((T 0)) (((t)))) (assert (> x 0))", OK),
        ("(declare-rel r (Real)) (assert (> x 0))", "a standard declaration"),
        ("(assert-soft b)\x0c(check-sat-assuming-model () ()) (assert (> x 0))", OK),
        (&format!("(set-option :global-declarations true) (reset) {DECLARATIONS} {popped} (assert (> d 0))"), OK),
        ("(declare-fun iff (Bool Bool) Bool) (reset-assertions) (declare-const x Real) (assert (> x 0))", "differ"),
        ("(declare-const |-1| Real) (assert (> x (+ 1 -1)))", no),
        ("(define-const -1 Real 0) (assert (> x -1))", OK),
        ("(define-fun |!| ((p Bool)) Bool p) (assert (|!| (> x 0)))", "reserved"),
        ("(assert (or b (! (> x 0) :named n))) (assert n)", OK),
        ("(set-info :source |(assert (> x 0))|) (echo \"\"\"(assert (> x 0))\") ; (assert (> x 0))\n", no),
    ] {
        table(commands, &[("((> x 0)) assertion", cause)]);
    }
}

#[test]
fn definitions() {
    table(
        "",
        &[
            ("((not (and b c)) b) connective", OK),
            ("((and b c (> x 0)) (not (and b c)) (<= x 0)) connective", OK),
            ("((not (or b c)) b c) connective", OK),
            ("((not (and b c (> x 0) (> y 0))) (>= x 0)) connective", OK),
            ("((not (or b c)) b) connective", NOT_SO),
            ("((and b c) (not b)) connective", NOT_SO),
            ("((not (and b (>= x 0))) (> x 0)) connective", NOT_SO),
            ("((not b) (= (ite b x y) x)) meaning (ite b x y)", OK),
            ("(b (= (ite b x y) y)) meaning (ite b x y)", OK),
            ("(b (= (ite b x y) x)) meaning (ite b x y)", NOT_SO),
            ("((= y 0) (= (* y (/ x y)) x)) meaning (/ x y)", OK),
            ("((= (* y (/ x y)) x)) meaning (/ x y)", NOT_SO),
            ("((= x 0)) meaning (/ x 0)", NOT_SO),
            ("((= #1 (* x y))) definition #1 (* x y)", OK),
            ("((= x 1)) definition x 1", "not new"),
            ("((= #1 (+ (* #1 #1) 1))) definition #1 (+ (* #1 #1) 1)", "not new"),
            ("((= #1 (ite (> #1 0) 0 1))) definition #1 (ite (> #1 0) 0 1)", "not new"),
            ("(step #8 ((= #1 1)) definition #1 1) (step #9 ((= #1 2)) definition #1 2)", "not new"),
            ("(step #8 ((= #1 #2)) definition #1 #2) (step #9 ((= #2 2)) definition #2 2)", "not new"),
            ("(define #9 #9)", "not defined"),
            ("(declare #9) (define #9 x)", "label is taken"),
        ],
    );
}

#[test]
fn propagation_and_cases() {
    let premises = "(step #4 ((or b c)) assertion) (step #5 ((not (or b c)) b c) connective)
        (step #6 ((not b) (> x 0)) obligation) (step #7 ((not c) (> x 0)) obligation)";
    for (step, cause) in [
        ("((> x 0)) propagation #4 #6 #7 #5", OK),
        ("((>= x 0)) propagation #6 #7 #4 #5", OK),
        ("((> x 1)) propagation #4 #6 #7 #5", NOT_SO),
        ("((> x 0)) propagation #4 #6 #5", NOT_SO),
        ("((> x 0)) propagation #5 #4 #6 #7", NOT_SO),
        ("((> x 0)) propagation #9", "no earlier step"),
        ("((< y 0) (= y 0) (> y 0)) propagation", OK),
        ("((< y 0) (> y 0)) propagation", NOT_SO),
        ("((> x 0)) cases b (#6) (#4 #5 #7)", OK),
        ("((> x 0)) cases b (#7) (#4 #5 #7)", "first case"),
        ("((> x 0)) cases b (#6) (#7)", NOT_SO),
        ("((> x 0)) guess", "expected a rule"),
    ] {
        table("(assert (or b c))", &[(&format!("{premises} (step #9 {step})"), cause)]);
    }
}

#[test]
fn identities() {
    let allowed = "allow its value";
    let no_number = "does not multiply out";
    let indefinite = "not positive semidefinite";
    let form = "(define #4 (+ (* x x) (* y y) (* (- 2) x y)))";
    let cubic = "(define #4 (+ (^ x 3) 2 (* (- 3) x)))";
    table(
        "",
        &[
            ("((<= (- x y) 0) (< y 0) (> x 0)) identity (+ (- x y) y (- x))", OK),
            ("((< (- x y) 0) (< y 0) (> x 0)) identity (+ (- x y) y (- x))", allowed),
            ("((<= (- x y) 0) (< y 0) (> x 0)) identity (+ (- x y) y)", no_number),
            ("((< x 1) (> x 0)) identity (+ (- x 1) (- x))", OK),
            ("((< x 0) (> x 1)) identity (+ x (- 1 x))", allowed),
            ("((= x 0) (= y 0) (distinct (* x y) 0)) identity (+ (* x y) (- (* x y)))", OK),
            ("((= x 0) (distinct (* x y) 0)) identity (+ (* x y) (- (* x y)))", allowed),
            ("((distinct x 1) (= (* x y) y)) identity (+ (* y (- x 1)) (- y (* x y)))", OK),
            (&format!("{form} (step #9 ((>= #4 0)) identity (+ (^ (- x y) 2) (- #4)))"), OK),
            (&format!("{form} (step #9 ((> #4 0)) identity (+ (^ (- x y) 2) (- #4)))"), allowed),
            ("((>= (^ x 3) 0)) identity (+ (^ x 3) (- (^ x 3)))", allowed),
            (&format!("{form} (step #9 ((>= #4 0)) identity (+ (gram (x y) (1) ((- 1) 1)) (- #4)))"), OK),
            (&format!("{form} (step #9 ((> #4 0) (= x 0)) identity (+ (gram (x y) (1) ((- 1) 1)) (- #4)))"), allowed),
            ("((> (* x x) 0) (= x 0)) identity (+ (gram (x) (1)) (- (* x x)))", OK),
            ("() identity (gram (x y) (1) (2 1))", indefinite),
            ("() identity (gram (x y) (0) (1 0))", indefinite),
            ("() identity (gram (x y z) (1) (0 (- 1)) (0 0 0))", indefinite),
            ("() identity (gram (x y z) (2) ((- 1) 2) ((- 2) (- 1) 2))", indefinite),
            ("() identity (gram (x y) (1) (0))", "diagonal"),
            (&format!("{cubic} (step #9 ((< x 0) (>= #4 0)) identity (+ (mean (x) (- 3) (1 3) (2 0)) (- #4)))"), OK),
            (&format!("{cubic} (step #9 ((>= #4 0)) identity (+ (mean (x) (- 3) (1 3) (2 0)) (- #4)))"), "negative"),
            ("((< x 0)) identity (mean (x) (- 4) (1 3) (2 0))", "too small"),
            ("((< x 0)) identity (mean (x) (- 2) (1 3) (1 0))", "no polynomial"),
            ("((< x 0)) identity (mean (x) 0 (2 2) ((- 1) 4))", "not positive"),
            ("() identity (^ (+ x y z 1) 100000)", "too much work"),
            ("() identity (^ 9 4000000000)", "too much work"),
        ],
    );
}

#[test]
fn substitution() {
    table(
        "",
        &[
            ("((distinct x (+ y 1)) (<= (* x z) 0) (> (+ (* y z) z) 0)) substitution 1 (x (+ y 1))", OK),
            ("((<= (* x z) 0) (> (+ (* y z) z) 0)) substitution 1 (x (+ y 1))", "equation"),
            ("((distinct x 0) (not (or b (> x z))) (or b (< z 0))) substitution 1 (x 0)", OK),
            ("((distinct x 0) (not (or b (> x z))) (or b (> z 0))) substitution 1 (x 0)", NOT_SO),
            ("((distinct x 0) (not (bind (#1) (> (* x #1) z))) (< z 0)) substitution 1 (x 0)", OK),
            ("((>= y 0) (distinct (* x y) z) (<= x 1) (< z y)) substitution y (x z)", OK),
            ("((>= y 0) (distinct (* x y) z) (<= x 1) (> z y)) substitution y (x z)", NOT_SO),
            ("((= y 0) (distinct (* x y) z) (<= x 1) (> z y)) substitution y (x z)", NOT_SO),
            ("((= y 0) (distinct (* x y) z) (<= (* x x) 1) (> (* z z) (* y y))) substitution y (x z)", OK),
            ("((< y 0) (distinct (* x y) z) (distinct x 1) (= z y)) substitution y (x z)", "may be zero"),
        ],
    );
}

#[test]
fn quantifiers() {
    let all = "(bind (#1) (> #1 x))";
    let nested = "(not (bind (#2) (<= #2 #1)))";
    table(
        "",
        &[
            (&format!("((not {all}) (> (* y y) x)) instance (> #1 x) (#1 (* y y))"), OK),
            (&format!("((not {all}) (> y x)) instance (> #1 x) (#1 z)"), NOT_SO),
            (&format!("({all} (<= y x)) instance (> #1 x) (#1 y)"), NOT_SO),
            (&format!("((not (bind (#1) {nested})) (not (bind (#3) (<= #3 #2)))) instance {nested} (#1 #2)"), OK),
            (&format!("((not (bind (#1) {nested}))) instance {nested} (#1 #2)"), NOT_SO),
            (&format!("({all} (<= #2 x)) witness (> #1 x) (#1 #2)"), OK),
            (&format!("({all} (<= y x)) witness (> #1 x) (#1 y)"), "not new"),
            (&format!("({all} (<= 0 x)) witness (> #1 x) (#1 0)"), "no variable"),
            (&format!("((not {all}) (<= #2 x)) witness (> #1 x) (#1 #2)"), NOT_SO),
            ("((bind (#1) (= #1 #2))) witness (= #1 #2) (#1 #2)", "not new"),
            ("((bind (#1 #2) (= #1 #2))) witness (= #1 #2) (#1 #3) (#2 #3)", "not new"),
        ],
    );
}

#[test]
fn tables_of_signs() {
    let two = "two roots";
    table(
        "",
        &[
            ("((>= (* x x) 2) (<= (^ x 3) 3)) table x (- 2) 0 1.43 2", OK),
            ("((>= (* x x) 2) (<= (^ x 3) 3)) table x (- 2) 0 2", two),
            ("((>= (* x x) 2) (<= (^ x 3) 3)) table x (- 2) 1.43 2", two),
            ("((>= (* x x) 2) (<= (^ x 3) 2)) table x (- 2) 0 1.3 2", "hold at a point"),
            ("((>= (* x x) 2) (<= (^ x 3) 2)) table x (- 2) 0", "beyond the points"),
            ("((> (* x x) 2) (<= (^ x 4) 4)) table x (- 2) 0 2", OK),
            ("((> (* x x) 2) (< (^ x 4) 4)) table x (- 2) 0 2", "hold at a root"),
            ("((> (^ (- x 1) 2) 0)) table x 0 2", "hold at a root"),
            ("((> (^ (- x 1) 2) 0) (= (* x x) 1)) table x (- 2) 0 2", OK),
            ("((> (^ (- x 1) 2) 0)) table x 1", "is a root"),
            ("((> (^ (- x 1) 2) 0)) table x 2 0", "do not ascend"),
            ("((> (+ (* x x) x 1) 0)) table x 0", OK),
            ("((> (+ (* x x) y 1) 0)) table x 0", "hold at a point"),
            ("() table x", "expected a point"),
            ("((> (^ x 1000000000) 1)) table x 0", "too much work"),
        ],
    );
}

#[test]
fn symmetries() {
    let none = "no symmetry";
    let disc = "(< (+ (* x x) (* y y)) z)";
    let shifted = "(< (+ (^ (- x 1) 2) (* y y)) z)";
    let saddle = "(< (* x x) (* y y))";
    let cyclic = "(> (+ (* x x y) (* y y z) (* z z x)) 1)";
    for (formula, rule, rows, condition, cause) in [
        ("(< x y)", "translation", "(x #1 1) (y #2 1)", "(= #1 0)", OK),
        ("(< x y)", "translation", "(x #1 1) (y #2 2)", "(= #1 0)", none),
        ("(< x y)", "translation", "(x #1 1) (y #2 1)", "(= #2 0)", NOT_SO),
        ("(< x 1)", "translation", "(x #1 0) (y #2 1)", "(= #1 0)", "first is not zero"),
        ("(> (* x y) 1)", "translation", "(x #1 x) (y #2 (- y))", "(= #1 0)", "one number"),
        ("(< x y)", "translation", "(x #1 1) (y #1 1)", "(= #1 0)", "not new"),
        ("(< x y)", "translation", "(x z 1) (y #2 1)", "(= #1 0)", "not new"),
        ("(< (* x x) y)", "scale", "(x #1 1) (y #2 2)", "(or (= #1 0) (= #1 1) (= #1 (- 1)))", OK),
        ("(< (* x x) y)", "scale", "(x #1 1) (y #2 2)", "(or (= #1 1) (= #1 (- 1)))", NOT_SO),
        ("(< (* x x) y)", "scale", "(x #1 1) (y #2 1)", "(or (= #1 0) (= #1 1) (= #1 (- 1)))", none),
        (disc, "rotation", "(x #1 0 y) (y #2 0 (- x))", "(and (= #2 0) (>= #1 0))", OK),
        (disc, "rotation", "(x #1 0 y) (y #2 0 (- x))", "(and (= #2 0) (> #1 0))", NOT_SO),
        (shifted, "rotation", "(x #1 1 y) (y #2 0 (- 1 x))", "(and (= #2 0) (>= #1 1))", OK),
        (shifted, "rotation", "(x #1 0 y) (y #2 0 (- x))", "(and (= #2 0) (>= #1 0))", none),
        (saddle, "rotation", "(x #1 0 y) (y #2 0 x)", "(and (= #2 0) (<= #1 0))", "distance"),
        (disc, "rotation", "(x #1 0 (* y y)) (y #2 0 (- (* x y)))", "true", "not linear"),
        ("(> (* x y) z)", "flip", "(x #1) (y #2)", "(>= #1 0)", OK),
        ("(> (* x y) z)", "flip", "(x #1) (y #2)", "(> #1 0)", NOT_SO),
        ("(> (* x x y) z)", "flip", "(x #1) (y #2)", "(>= #1 0)", none),
        ("(and (> x 0) (> y 0))", "permutation", "(x #1 y) (y #2 x)", "(<= #1 #2)", OK),
        ("(and (> x 0) (> y 0))", "permutation", "(x #1 y) (y #2 x)", "(< #1 #2)", NOT_SO),
        ("(and (> x 0) (> y 1))", "permutation", "(x #1 y) (y #2 x)", "(<= #1 #2)", none),
        ("(> y 0)", "permutation", "(x #1 y) (y #2 y)", "(<= #1 #2)", "no permutation"),
        (cyclic, "permutation", "(x #1 y) (y #2 z) (z #3 x)", "(and (<= #1 #2) (<= #1 #3))", OK),
        (cyclic, "permutation", "(x #1 y) (y #2 x) (z #3 z)", "(<= #1 #2)", none),
    ] {
        let copy =
            formula.replace('x', "#1").replace('y', "#2").replace('z', if rows.contains("#3") { "#3" } else { "z" });
        table("", &[(&format!("((not {formula}) (and {copy} {condition})) {rule} {formula} {rows}"), cause)]);
    }
}

#[test]
fn obligations() {
    table(
        "(assert (> x 0)) (assert b)",
        &[
            ("((> x y)) obligation", OK),
            ("((and b c)) obligation", OK),
            ("((> (^ x 1000000000) 0)) obligation", "too much work"),
            ("() script (>  x 0) b", OK),
            ("() script (>= x 0) b", "does not assert these"),
        ],
    );
    let script = format!("{DECLARATIONS} (assert (< (* x x) (- y))) (assert (> y 0)) (check-sat)");
    let with = |lemma: &str| {
        let steps = "(step #1 ((< (* x x) (- y))) assertion) (step #2 ((> y 0)) assertion)";
        format!("(wlog-certificate 1) (check 1) {steps} (step #3 {lemma}) (step #4 () propagation #1 #2 #3) (end)")
    };
    let valid = with("((>= (* x x) (- y)) (<= y 0)) obligation");
    for (certificate, solver, expected) in [
        (&valid, "z3", "confirmed unsat at check 1 of 1\n"),
        (&valid, "cvc5", "confirmed"),
        (&valid, "yices-smt2", "confirmed"),
        (&with("() script"), "z3", "confirmed"),
        (&with("((>= (* x x) (- y))) obligation"), "z3", "rejected check 1, step #3: the solver satisfies"),
        (
            &valid,
            "no-such-solver",
            "conditional unsat at check 1 of 1\ncheck 1, step #3 is an obligation, and the solver fails",
        ),
        (&valid, "sh -c 'echo \"(error)\"; echo unsat'", "conditional"),
    ] {
        let text = judged(&script, certificate, &["--solver", solver]);
        assert!(text.starts_with(expected), "{solver}: {text}");
    }
    for (formula, expected) in [
        ("(forall ((u Real)) (exists ((v Real)) (and (< u v) (or b (not b) (> y 0)))))", "confirmed"),
        ("(exists ((v Real)) (forall ((u Real)) (< u v)))", "rejected"),
        ("(=> (forall ((u Real)) (> (* u u) x)) (< x 0))", "confirmed"),
        ("(=> (forall ((u Real)) (>= (* u u) x)) (< x 0))", "rejected"),
    ] {
        let certificate =
            with(&format!("({formula}) obligation) (step #5 () script")).replace(" #3) (end", " #5) (end");
        assert!(judged(&script, &certificate, &["--solver", "z3"]).starts_with(expected), "{formula}");
    }
    let text = judged(&script, &valid, &["--solver", "sh -c 'exec sleep 100'", "--timeout", "0.05"]);
    assert!(text.starts_with("conditional") && text.contains("its time is up"), "{text}");
}

#[test]
fn the_frame_and_the_limits() {
    let script = "(assert false) (check-sat) (check-sat)";
    let part = "(step #1 () assertion)";
    let deep = format!("(define #1 {}1{})", "(- ".repeat(200_000), ")".repeat(200_000));
    for (certificate, expected) in [
        (
            format!("(wlog-certificate 1) (check 1) {part} (check 2) {part} (end)"),
            "certified unsat at check 1, 2 of 2\n",
        ),
        (format!("(wlog-certificate 1) (check 2) {part} (check 1) {part} (end)"), "rising order"),
        (format!("(wlog-certificate 1) (check 3) {part} (end)"), "has no check 3"),
        (format!("(wlog-certificate 3) (check 1) {part} (end)"), "has version 3"),
        (format!("(wlog-certificate 1) (check 1) {part}"), "truncated"),
        (format!("(wlog-certificate 1) (check 1) {part} (end"), "line 1: this list does not end"),
        (format!("(wlog-certificate 1) (check 1) {deep} (end)"), "too deep"),
        ("(wlog-certificate 1) (check 1) (end)".into(), "no step has the empty clause"),
        ("(wlog-certificate 1) (end)".into(), "expected (check N)"),
        (script.into(), "no certificate of wlog"),
        (String::new(), "no certificate of wlog"),
    ] {
        let text = judged(script, &certificate, &[]);
        assert!(text.contains(expected), "{certificate:.200}: {text}");
    }
    let proof = format!("(wlog-certificate 1) (check 1) {part} (end)");
    for hidden in ["(set-info :a #| | ) (assert false) ; |# a)\n", "(set-info :a |\\|) (assert false) ; |)\n"] {
        assert!(judged(&format!("{hidden} (check-sat)"), &proof, &[]).contains("line 1: solvers differ"));
    }
    let large = "(wlog-certificate 1) (check 1) (declare #1) (declare #2) (define #3 (^ (+ #1 #2 1) 300)) (end)";
    assert!(judged(script, large, &["--memory", "1"]).starts_with("rejected at step #3: out of memory"));
}
