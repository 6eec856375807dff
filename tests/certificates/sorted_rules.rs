//! The rules and the reader of version 2: sorts, functions and integers.

use crate::rules::{NOT_SO, OK, table_of_version};

const DECLARATIONS: &str = "(declare-sort U 0) (declare-sort V 0) (declare-const u U) (declare-const w U)
    (declare-const v V) (declare-const n Int) (declare-const m Int) (declare-fun f (Real) Real)
    (declare-fun g (Real) Real) (declare-fun k (Int U) Int) (declare-fun p (U) Bool) (declare-fun h (Bool) U)";
const WRONG_SORT: &str = "may not have the sort";

/// The labels `#1` to `#3` are reals, `#4` and `#5` are integers, and `#6` and `#7` have the sort `U`.
#[track_caller]
fn table(commands: &str, rows: &[(&str, &str)]) {
    let labels = "(declare #4 Int) (declare #5 Int) (declare #6 U) (declare #7 U)";
    table_of_version(2, &format!("{DECLARATIONS} {commands}"), labels, rows);
}

#[test]
fn terms_are_read_up_to_their_normal_form() {
    let no = "does not assert this";
    for (asserted, written, cause) in [
        ("(> (f (+ x x)) 0)", "(> (apply f (* 2 x)) 0)", OK),
        ("(> (f x) 0)", "(> (apply g x) 0)", no),
        ("(distinct u w)", "(distinct (- w u) 0)", OK),
        ("(p (ite b u w))", "(apply p (ite b u w))", OK),
        ("(= (mod n 3) 1)", "(= (- n (* 3 (div n 3))) 1)", OK),
        ("(= (mod n m) 1)", "(= (- n (* m (div n m))) 1)", no),
        ("(= (mod n m) 1)", "(= (ite (= m 0) (mod n 0) (- n (* m (div n m)))) 1)", OK),
        ("(= m (div (- (* 6 n) 7) (- 2)))", "(= m (- 4 (* 3 n)))", OK),
        ("(= m (div (- 7) 2))", "(= m (- 4))", OK),
        ("(= m (to_int (- 0.5)))", "(= m (- 1))", OK),
        ("(= m (to_int (* n n)))", "(= m (* n n))", OK),
        ("(= m (to_int (/ n 2)))", "(= m (/ n 2))", no),
        ("(is_int x)", "(= x (to_int x))", OK),
        ("(> (min x y z) 0)", "(> (let ((s (ite (<= x y) x y))) (ite (<= s z) s z)) 0)", OK),
        ("(forall ((i Int)) (>= (* i i) i))", "(bind (#4) (>= (* #4 #4) #4))", OK),
        ("(forall ((i Int)) (>= (* i i) i))", "(bind (#1) (>= (* #1 #1) #1))", no),
        ("(forall ((s U)) (= s u))", "(bind (#6) (= #6 u))", OK),
        ("(forall ((s U)) (= s u))", "(bind (#1) (= #1 u))", no),
        ("(forall ((s Real)) (! (> (/ 1 (f s)) y) :pattern ((f s))))", "(bind (#1) (> (/ 1 (apply f #1)) y))", OK),
        ("(forall ((x Real)) (> (f x) x))", "(bind (#1) (> (apply f x) #1))", no),
        (
            "(forall ((s Real)) (p (h (exists ((t Real)) (< s t)))))",
            "(bind (#2) (apply p (apply h (not (bind (#1) (>= #2 #1))))))",
            OK,
        ),
        (
            "(forall ((s Real)) (p (h (exists ((t Real)) (< t s)))))",
            "(bind (#2) (apply p (apply h (not (bind (#1) (>= #2 #1))))))",
            no,
        ),
        // None of these is read.
        ("(> (div x 2) 0)", "(> n 0)", "not read"),
        ("(> (k x u) 0)", "(> n 0)", "do not have its sorts"),
        ("(> (f u) 0)", "(> n 0)", "do not have its sorts"),
        ("(< u w)", "(< u w)", "another sort"),
        ("(forall ((s Real)) (! (> (f s) 0) :named a))", "(> n 0)", "has a bound variable"),
    ] {
        table(&format!("(assert {asserted})"), &[(&format!("({written}) assertion"), cause)]);
    }
}

#[test]
fn declarations_give_names_their_sorts() {
    let no = "does not assert this";
    let axiom = "(bind (#4) (= (apply r #4) (+ (apply r #4) 1)))";
    let recursive = "(define-fun-rec r ((i Int)) Int (+ (r i) 1))";
    for (commands, written, cause) in [
        ("(define-sort N () Int) (assert (forall ((i N)) (> i x)))", "(bind (#4) (> #4 x))", OK),
        ("(define-sort Real () Int) (assert (forall ((s Real)) (> s x)))", "(bind (#1) (> #1 x))", "not one fixed"),
        ("(define-sort S (T) (Array T T)) (declare-sort T 0) (declare-const t T) (assert (= t u))", "(= t u)", OK),
        ("(declare-sort-parameter A) (declare-fun q (A) Bool) (assert (q u))", "(apply q u)", "declared function"),
        ("(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (assert (> (hd nil) 0))", "(> (apply hd nil) 0)", OK),
        ("(declare-datatypes () ((E e1 (e2)))) (assert (= e1 e2))", "(= e1 e2)", OK),
        ("(declare-datatypes ((P 1)) ((par (T) ((abs (get T)))))) (assert (> x 0))", "(> x 0)", OK),
        (
            "(declare-datatypes ((P 1)) ((par (T) ((abs (get T)))))) (assert (= (abs x) (abs y)))",
            "(= (abs x) (abs y))",
            no,
        ),
        ("(declare-fun div (Int Int) Int) (assert (> (div n 2) 0))", "(> (div n 2) 0)", no),
        ("(declare-fun div (Int Int) Int) (assert (> (div n 2) 0))", "(> (apply div n 2) 0)", OK),
        (recursive, axiom, OK),
        (&format!("(push) {recursive} (pop)"), "false", no),
        (&format!("{recursive} (reset-assertions)"), "false", no),
        (
            "(define-funs-rec ((ev ((i Int)) Bool) (od ((i Int)) Bool)) ((od (- i 1)) (not (ev i))))",
            "(bind (#4) (= (apply od #4) (not (apply ev #4))))",
            OK,
        ),
    ] {
        table(commands, &[(&format!("({written}) assertion"), cause)]);
    }
    let stale = "(define-fun div ((i Int) (j Int)) Int 0) (reset-assertions) (assert (> (div 4 2) 0)) (check-sat)";
    let forged = "(wlog-certificate 2) (check 1) (step #1 () assertion) (end)";
    assert!(crate::judged(stale, forged, &[]).contains("solvers differ"));
}

/// Each script is satisfiable, by the standard or for z3, and seems to assert `false` if one name is misread.
#[test]
fn no_name_is_given_a_meaning_that_it_has_lost_or_shares() {
    for commands in [
        "(set-option :global-declarations true) (reset) (declare-fun exp (Real) Real) (push 1) (declare-sort exp 0)
         (declare-const y Real) (pop 1) (declare-sort y 0) (assert (= (exp 0.0) 5.0))",
        "(define-fun pi () Real 3.0) (reset-assertions) (assert (> pi 3.0))",
        "(define-fun exp ((x Real)) Real 0.0) (reset-assertions) (assert (> (exp 1.0) 0.0))",
        "(define-fun max ((x Real) (y Real)) Real 0.0) (reset-assertions) (assert (> (max 1.0 2.0) 0.0))",
        "(assert (! true :named pi)) (reset-assertions) (assert (distinct pi true))",
        "(declare-sort U 0) (define-fun select ((a U) (i Int)) Int 0) (declare-const m (Array Int Int))
         (assert (= (select m 1) 1))",
        "(declare-sort U 0) (declare-datatype D ((a) (b))) (define-fun is-a ((x U)) Bool false) (assert (is-a a))",
        "(define-sort I (T) T) (define-fun g ((x (I Int))) (I Int) x) (declare-const r (I Real))
         (assert (distinct (g r) r))",
        "(define-sort A (T) (Array T T)) (declare-const a (A Int)) (declare-const b (Array Int Int))
         (declare-const c Bool) (assert (let ((abs (ite c a b))) (< (abs 1) 0)))",
    ] {
        for version in [1, 2] {
            let forged = format!("(wlog-certificate {version}) (check 1) (step #1 (false) assertion) (end)");
            let text = crate::judged(&format!("{commands} (check-sat)"), &forged, &[]);
            assert!(text.starts_with("rejected"), "{commands}: {text}");
        }
    }
}

#[test]
fn an_obligation_has_no_recursive_definition_that_was_removed() {
    let folder = tempfile::tempdir().unwrap();
    let script = "(define-fun-rec r () Bool (not r)) (reset-assertions) (check-sat)";
    let flags = ["--obligations", folder.path().to_str().unwrap()];
    crate::judged(script, "(wlog-certificate 2) (check 1) (step #1 () script) (end)", &flags);
    let obligation = std::fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
    assert_eq!(std::fs::read_to_string(obligation).unwrap(), "(check-sat)\n");
}

#[test]
fn high_powers_and_long_terms_count_as_work() {
    let powers: String = (0..400).map(|at| format!(" (^ x {})", 536_870_911 - 2 * at)).collect();
    let claims = " (taylor #8 0)".repeat(20);
    let tree = format!("(split x 0 (refute (- x 0.5)) (split x 1 (refute x {claims}) (refute (- x 0.5))))");
    let sum: String = (1..2000).map(|at| format!(" (^ x {at})")).collect();
    let casts: String = (0..10_000).map(|at| format!("(t{at} (as s Real))")).collect();
    table(
        "",
        &[
            (&format!("(define #8 (+{powers})) (step #9 ((distinct x 0.5)) boxes {tree})"), "too much work"),
            (&format!("(define #9 (let ((s (+{sum}))) (let ({casts}) s)))"), "too much work"),
        ],
    );
}

#[test]
fn congruence() {
    table(
        "",
        &[
            ("((distinct x y) (= (apply f x) (apply f y))) congruence (apply f x) (apply f y)", OK),
            ("((= (apply f x) (apply f y))) congruence (apply f x) (apply f y)", NOT_SO),
            ("((> x y) (= (apply f x) (apply f y))) congruence (apply f x) (apply f y)", NOT_SO),
            ("((distinct x y) (= (apply f x) (apply g y))) congruence (apply f x) (apply g y)", "different functions"),
            ("((distinct n m) (= (apply k n u) (apply k m w))) congruence (apply k n u) (apply k m w)", NOT_SO),
            ("((distinct u w) (not (apply p u)) (apply p w)) congruence (apply p u) (apply p w)", OK),
            ("((distinct u w) (apply p u) (apply p w)) congruence (not (apply p u)) (apply p w)", "an application"),
            ("((not (= b c)) (= (apply h b) (apply h c))) congruence (apply h b) (apply h c)", OK),
            ("((not b) (= (apply h b) (apply h c))) congruence (apply h b) (apply h c)", NOT_SO),
            ("((distinct x y) (= (/ x 0) (/ y 0))) congruence (/ x 0) (/ y 0)", OK),
            ("((= (div n 0) (mod n 0))) congruence (div n 0) (mod n 0)", "different functions"),
            ("((= x y)) congruence x y", "an application"),
        ],
    );
}

#[test]
fn integers() {
    table(
        "",
        &[
            ("((<= (* n m) 3) (>= (* n m) 4)) integer (- (* n m) 3)", OK),
            ("((<= (apply k n u) 0) (>= (apply k n u) 1)) integer (apply k n u)", OK),
            ("((<= (ite b n 2) 0) (>= (ite b n 2) 1)) integer (ite b n 2)", OK),
            ("((<= n 0) (> n 1)) integer n", NOT_SO),
            ("((<= x 0) (>= x 1)) integer x", "may not be an integer"),
            ("((<= u 0) (>= u 1)) integer u", "may not be an integer"),
            ("((<= n 0) (>= n 2)) integer (/ n 2)", "may not be an integer"),
            ("((<= (ite b n x) 0) (>= (ite b n x) 1)) integer (ite b n x)", "may not be an integer"),
            ("((<= (/ n m) 0) (>= (/ n m) 1)) integer (/ n m)", "may not be an integer"),
            ("((< x (+ (to_int x) 1))) meaning (to_int x)", OK),
            ("((>= x (to_int x))) meaning (to_int x)", OK),
            ("((> x (to_int x))) meaning (to_int x)", NOT_SO),
            ("((= m 0) (>= n (* m (div n m)))) meaning (div n m)", OK),
            ("((>= n (* m (div n m)))) meaning (div n m)", NOT_SO),
            ("((>= m 0) (< (- n (* m (div n m))) (- m))) meaning (div n m)", OK),
            ("((= m 0) (< (- n (* m (div n m))) m)) meaning (div n m)", NOT_SO),
            ("((distinct (* n n) (+ (* 4 m) 3))) residues 4", OK),
            ("((distinct (* n n) (+ (* 4 m) 3))) residues 2", "have a solution"),
            ("((distinct (* n n) (+ (* 4 m) 1))) residues 4", "have a solution"),
            ("((distinct (* n n) (+ (* 4 x) 3))) residues 4", "have a solution"),
            ("((> (* n n) (+ (* 4 m) 3))) residues 4", "have a solution"),
            ("((distinct n (* 2 m)) (distinct (* n n) (+ (* 2 #4) 1))) residues 2", OK),
            ("((distinct (* n n) 2)) residues 0", "less than 2"),
            ("((distinct (* 2 n m n m) (+ (* 2 #4 #5) 1))) residues 4294967294", "too much work"),
            ("((= #4 (* n m))) definition #4 (* n m)", OK),
            ("((= #4 x)) definition #4 x", WRONG_SORT),
            ("((= #6 1)) definition #6 1", WRONG_SORT),
            ("((= #4 (+ (apply k #4 u) 1))) definition #4 (+ (apply k #4 u) 1)", "not new"),
        ],
    );
}

#[test]
fn instances_and_witnesses_have_the_sorts_of_their_variables() {
    let nested = "(bind (#2) (> (apply f (+ #1 #2)) #2))";
    for (body, var, value, image, cause) in [
        ("(>= (* #4 #4) #4)", "#4", "(+ n 1)", "(>= (* (+ n 1) (+ n 1)) (+ n 1))", OK),
        ("(>= (* #4 #4) #4)", "#4", "0.5", "false", WRONG_SORT),
        ("(>= (* #4 #4) #4)", "#4", "x", "(>= (* x x) x)", WRONG_SORT),
        ("(= #6 u)", "#6", "(apply h b)", "(= (apply h b) u)", OK),
        ("(= #6 u)", "#6", "(ite b u w)", "(= (ite b u w) u)", OK),
        ("(= #6 u)", "#6", "(+ u 1)", "false", WRONG_SORT),
        ("(= #6 u)", "#6", "v", "(= v u)", WRONG_SORT),
        ("(= #6 u)", "#6", "(ite b u v)", "(= (ite b u v) u)", WRONG_SORT),
        ("(> (apply f #1) (/ 1 #1))", "#1", "2", "(> (apply f 2) 0.5)", OK),
        ("(> (apply f #1) #1)", "#1", "2", "(> (apply f #1) 2)", NOT_SO),
        ("(apply p (apply h (> #1 0)))", "#1", "(or b c)", "(apply p (apply h (or b c)))", OK),
        ("(> #1 1)", "#1", "b", "b", "found a Bool"),
        (nested, "#1", "#2", "(bind (#3) (> (apply f (+ #2 #3)) #3))", OK),
        (nested, "#1", "#2", "(bind (#2) (> (apply f (+ #2 #2)) #2))", NOT_SO),
    ] {
        table("", &[(&format!("((not (bind ({var}) {body})) {image}) instance {body} ({var} {value})"), cause)]);
    }
    let fails_at = |witness: &str| {
        format!("((bind (#1) (> (apply f #1) 0)) (<= (apply f {witness}) 0)) witness (> (apply f #1) 0) (#1 {witness})")
    };
    table(
        "",
        &[
            (&fails_at("#2"), OK),
            (&fails_at("#4"), "wrong sort"),
            ("((bind (#1) (> #1 x)) (<= #6 x)) witness (> #1 x) (#1 #6)", "wrong sort"),
            ("((bind (#6) (apply p #6)) (not (apply p #7))) witness (apply p #6) (#6 #7)", OK),
            ("((bind (#4) (> #4 n)) (<= #1 n)) witness (> #4 n) (#4 #1)", WRONG_SORT),
            (
                "((bind (#1) (= #1 (apply f #2))) (distinct #2 (apply f #2))) witness (= #1 (apply f #2)) (#1 #2)",
                "not new",
            ),
        ],
    );
}

#[test]
fn the_rules_for_the_reals_take_an_application_for_a_variable() {
    let axiom = "(bind (#3) (> (apply f (+ x #3)) 0))";
    table(
        "",
        &[
            ("((distinct x 1) (<= (* x (apply f x)) 0) (> (apply f x) 0)) substitution 1 (x 1)", OK),
            ("((<= (* n n) n) (and (> (* #1 #1) #1) (= #1 0))) translation (> (* n n) n) (n #1 1)", "no symmetry"),
            ("((<= n x) (and (> #1 #2) (= #1 0))) translation (> n x) (n #1 1) (x #2 1)", OK),
            ("((>= n x) (and (< #1 #4) (= #1 0))) translation (< n x) (n #1 1) (x #4 1)", "wrong sort"),
            (
                &format!(
                    "((not {axiom}) (and (bind (#3) (> (apply f (+ #1 #3)) 0)) (= #1 0))) translation {axiom} (x #1 1)"
                ),
                NOT_SO,
            ),
            ("((> (apply f x) n)) obligation", OK),
            ("((bind (#4) (>= (* #4 #4) #4))) obligation", "cannot quantify"),
            ("((bind (#1) (> (apply f #1) 0))) obligation", "bound variable"),
        ],
    );
}

#[test]
fn version_1_has_none_of_this() {
    let rows = [
        ("((<= 1 0) (>= x 1)) integer x", "expected a rule"),
        ("(declare #9 Int)", "in version 1"),
        ("((>= x (to_int x))) meaning (to_int x)", "version 2"),
        ("((> (apply f x) 0)) obligation", "version 2"),
    ];
    table_of_version(1, DECLARATIONS, "", &rows);
}
