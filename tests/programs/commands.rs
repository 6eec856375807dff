//! The command line: output, messages and exit status.

use crate::common::*;

const XY: &str = "(declare-const x Real)(declare-const y Real)";

fn printed(arguments: &[&str], script: &str) -> String {
    text(&run(WLOG, arguments, script).stdout)
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    for arguments in [
        &["solve", "--timeout", "-1"][..],
        &["solve", "--only", "magic"],
        &["reduce", "--jobs", "0"],
        &["solve", "--solver", "'"],
        &[],
    ] {
        let output = run(WLOG, arguments, "");
        assert!(output.status.code() == Some(2) && !output.stderr.is_empty(), "{arguments:?}");
    }
    let missing = run(WLOG, &["no-such-file.smt2"], "");
    assert!(missing.status.code() == Some(1) && text(&missing.stderr).contains("no-such-file.smt2"));
}

#[test]
fn errors_name_line_column_and_cause() {
    for (script, expected) in [
        ("(declare-const x Real)\r\n(assert (< x |é| 1))", "2:14: |é| is not declared"),
        ("(assert (< 1 2)\n(check-sat)", "1:1: the input ends inside this command"),
        ("(declare-const x Rael)", "1:18: Rael is not a known sort"),
        ("(define-fun f ((a Real)) Real a)\n(assert (= (f 1 2) 1))", "2:13: f takes 1 argument(s), not 2"),
        ("(define-fun f ((a Real)) Bool\n a)", "2:2: expected a Bool"),
        ("\u{1b}[0m(assert false)", "1:1: unexpected character '\\u{1b}' (U+001B): save the script without"),
        ("(set-info :source a,b)", "1:20: unexpected character ','"),
        ("(asert false)", "1:1: asert is not a command"),
        ("(set-logic QF_NRA)(assert (= #x01 #x01))", "1:30: #x01 is not part of the logic QF_NRA"),
        ("(assert (let ((a 1) (a 2)) true))", "1:21: a is bound twice"),
    ] {
        let output = solve(&format!("{script}(check-sat)"), &only(&[]));
        assert!(
            output.starts_with(&format!("(error \"test.smt2:{expected}")) && verdicts(&output).is_empty(),
            "{output}"
        );
    }
}

#[test]
fn standard_input_goes_on_after_an_error() {
    let output = run(WLOG, &["solve"], &format!("{XY}(assert (< z 0))\n{{\n(assert (< x x))(check-sat)"));
    assert_eq!((text(&output.stdout).matches("(error \"<stdin>:").count(), output.status.code()), (2, Some(1)));
    assert!(text(&output.stdout).ends_with("unsat\n"));
}

#[test]
fn queries_are_answered_in_the_users_symbols() {
    let script =
        "(set-option :print-success true)(declare-const |a b| Real)(declare-const p Bool)(define-fun d () Real 3)
        (assert (! (= (* d |a b|) (- 1)) :named third))(assert (not p))(check-sat)(get-model)(get-assignment)
        (get-value ((ite p 1 (/ 1 |a b|)) (forall ((z Real)) (> (+ (* z z) 1) |a b|))))(get-assertions)
        (get-option :print-success)(echo \"a \"\"b\"\"\")(push 2)(get-info :assertion-stack-levels)(get-model)(exit)";
    let expected = "sat\n(\n  (define-fun |a b| () Real\n    (- (/ 1.0 3.0)))\n  (define-fun p () Bool\n    false)\n)\n((third true))\n\
        (((ite p 1 (/ 1 |a b|)) (- 3.0))\n ((forall ((z Real)) (> (+ (* z z) 1) |a b|)) true))\n\
        ((! (= (* d |a b|) (- 1)) :named third)\n (not p))\ntrue\na \"b\"\nsuccess\n(:assertion-stack-levels 2)\n\
        (error \"<stdin>:4:94: model is not available\")\nsuccess\n";
    assert_eq!(printed(&["solve"], script), "success\n".repeat(6) + expected);
}

#[test]
fn scopes_and_resets_forget_what_they_should() {
    let script =
        "(declare-const x Real)(push 3)(assert false)(pop 2)(check-sat)(assert (< x x))(check-sat)(reset-assertions)
        (declare-const x Bool)(check-sat)(reset)(set-option :global-declarations true)(push 1)(declare-const x Real)
        (assert (< x x))(pop 1)(assert (> x 0))(check-sat)";
    assert_eq!(printed(&["solve"], script), "sat\nunsat\nsat\nsat\n");
}

#[test]
fn a_spent_timeout_gives_unknown_or_the_script_so_far() {
    let script =
        format!("{XY}(assert (> (* x y) 1))(assert (< (+ (* x x) (* y y)) 1))(check-sat)(get-info :reason-unknown)");
    assert_eq!(printed(&["solve", "--timeout", "0"], &script), "unknown\n(:reason-unknown \"timeout\")\n");
    for command in ["reduce", "simplify"] {
        assert_eq!(z3(&[strict(printed(&[command, "--timeout", "0"], &script))]), ["unsat"]);
    }
}

#[test]
fn simplify_writes_what_a_person_would() {
    let script =
        format!("{XY}(assert (<= (+ x (* (- 1) 1)) 0))(assert (or (> (/ x y) 2) (= (- x (* 2 y)) 0)))(assert (< x 5))");
    assert!(
        printed(&["simplify"], &script).ends_with("(assert (<= x 1))\n(assert (or (> (/ x y) 2) (= x (* 2 y))))\n")
    );
    assert_eq!(printed(&["simplify", "--infix"], &script), "x <= 1 and (x/y > 2 or x = 2*y)\n");
    let long = format!("{XY}(assert (or (> (^ (+ x y 1) 7) 2) (> (^ (- x y 1) 5) 3)))");
    assert!(strict(printed(&["simplify", "--only", "whitebox"], &long)).lines().all(|line| line.len() <= 100));
    let parity = format!("{XY}(assert (xor (> x 0) (> y 0) (> x y) (> (* x y) 1)))");
    assert!(atoms(&printed(&["simplify"], &parity)) <= 4);
}

#[test]
fn reduce_keeps_other_theories_and_what_queries_need() {
    let script = format!(
        "{XY}(declare-const z Real)(declare-fun f (Real) Int)(define-fun g ((a Real)) Real (+ a z))(assert (> (f x) -1))
        (assert (> x 5.))(assert (= (- y z) 2))(check-sat)(get-value ((- (g 2.0) y)))"
    );
    let reduced = strict(printed(&["reduce"], &script));
    assert!(reduced.contains("(declare-fun x () Real)") && reduced.contains("(define-fun y () Real"), "{reduced}");
    assert_eq!(text(&run("z3", &["-in"], &reduced).stdout), "sat\n(((- (g 2.0) y) 0.0))\n");
    let core =
        format!("(set-option :produce-unsat-cores true){XY}(assert (! (< x x) :named a))(check-sat)(get-unsat-core)");
    assert_eq!(text(&run("z3", &["-in"], &strict(printed(&["reduce"], &core))).stdout), "unsat\n(a)\n");
}

#[test]
fn reduce_and_simplify_leave_z3s_whole_output_as_it_was() {
    let global = "(set-option :global-declarations true)";
    for script in [
        format!("{global}(declare-const n Int)(push 1)(assert (! (< n 0) :named a))(pop 1)(assert (> n 0))(check-sat)"),
        format!("{global}{XY}(push 1)(define-fun-rec f ((a Real)) Real a)(pop 1)(assert (> (f x) 0))(check-sat)"),
        format!("{XY}(assert (> pi 3))(assert (exists ((pi Real)) (and (< pi 1) (> (* pi y) 1))))(check-sat)"),
        format!(
            "(set-logic QF_UFLRA)(declare-sort Set 0)(declare-const s Set){XY}(assert (= s s))(assert (< x y))(check-sat)"
        ),
        format!("{XY}(assert (= y 0))(assert (= (/ x y) 5))(check-sat)(get-value ((/ x y)))"),
        format!(
            "{XY}(assert (= x 2))(check-sat)(set-info :a 1)(get-value (x))(define-fun d () Real (+ x 1))(get-value (d))"
        ),
        format!("{XY}(push 1)(assert (< x x))(check-sat)(pop 1)(declare-const n Int)(assert (> n 0))(check-sat)"),
    ] {
        for command in ["reduce", "simplify"] {
            let written = printed(&[command], &script);
            assert_eq!(
                text(&run("z3", &["-in"], &written).stdout),
                text(&run("z3", &["-in"], &script).stdout),
                "{written}"
            );
        }
    }
}

#[test]
fn subformulas_shared_across_binders_are_written_once() {
    let nest = |inner, at| format!("(forall ((a{at} Real)) (= (> (* a{at} a{at} a{at} x) (+ y a{at} {at})) {inner}))");
    let script = format!("{XY}(assert {})(check-sat)", (0..26).fold("(> y 0)".to_string(), nest));
    assert!(strict(printed(&["reduce", "--only", "swap"], &script)).len() < 100_000);
}

#[test]
fn a_decided_problem_becomes_a_trivial_script() {
    let output = run(WLOG, &["reduce"], &format!("{XY}(assert (= (* x x) 2))(assert (= y 3))(check-sat)"));
    let script = strict(text(&output.stdout));
    assert!(script.contains("(set-info :status sat)") && script.contains("(define-fun y () Real 3.0)"), "{script}");
    assert_eq!((text(&output.stderr), z3(&[script])), ("sat\n".into(), vec!["sat".into()]));
}

#[test]
fn completions_and_man_pages_know_every_public_command() {
    let names = ["solve", "reduce", "simplify", "inspect", "sweep", "report"];
    for shell in ["bash", "zsh", "fish"] {
        let script = printed(&["completions", shell], "");
        assert!(names.iter().chain(&["infix", "total-timeout"]).all(|word| script.contains(word)), "{shell}");
        assert!(!script.contains("sweep-step"), "{shell}");
    }
    let ask = "COMP_WORDS=(wlog simplify --in); COMP_CWORD=2; _wlog wlog --in simplify; echo ${COMPREPLY[@]}";
    assert_eq!(text(&run("bash", &[], &(printed(&["completions", "bash"], "") + ask)).stdout), "--infix\n");

    let folder = tempfile::tempdir().unwrap();
    assert!(run(WLOG, &["man", "-o", folder.path().join("man1").to_str().unwrap()], "").status.success());
    let page = |name: &str| std::fs::read_to_string(folder.path().join(format!("man1/{name}.1"))).unwrap();
    assert_eq!(page("wlog"), printed(&["man"], ""));
    assert!(names.iter().all(|name| page(&format!("wlog-{name}")).contains(".SH OPTIONS")));
    assert!(page("wlog-simplify").contains("infix") && page("wlog").contains("exit status"));
}
