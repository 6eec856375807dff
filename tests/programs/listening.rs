//! wlog keeps its own picture beside the solver, and answers the questions that follow its verdict.

use crate::common::*;

/// z3, but it never finishes a check of the user's own problem. So each verdict is wlog's. Only wlog's assertions, which
/// are `false` or equations, and its own problems, which set a logic, let a check through.
const STUCK: &str = r#"while read -r line; do
    case $line in
        '(assert false)' | '(assert (= '* | '(set-logic '*) told=1 ;;
        '(check-sat'*) [ -n "$told" ] || sleep 600 ;;
    esac
    printf '%s\n' "$line"
done | z3 "$@""#;
const REALS: &str = "(declare-const x Real)(declare-const y Real)";
const DISC: &str = "(assert (! (< (+ (* x x) (* y y)) 1) :named disc))(assert (! (> (* x y) 1) :named |far out|))";

fn before_stuck_z3(flags: &[&str], script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let solver = format!("WLOG_Z3={}", mock(&folder, STUCK));
    text(&run("env", &[&[&solver, env!("CARGO_BIN_EXE_z3-wlog"), "-in", "-T:100"], flags].concat(), script).stdout)
}

#[test]
fn wlog_decides_before_after_and_beside_foreign_commands() {
    for (start, printed) in [
        ("(declare-const n Int)", ""),
        ("(declare-fun f (Real) Int)(assert (forall ((w Real)) (> (f w) 0)))", ""),
        ("(push)(declare-const v (_ BitVec 8))(assert (bvult v #x07))(pop)", ""),
        ("(declare-datatypes ((Unit 0)) (((unit))))(set-option :smt.mbqi false)", ""),
        ("(declare-const a,b Real)(assert (> a,b 0))", ""),
        ("(declare-const k Int)(maximize k)", ""),
        ("(simplify (+ 1 2))(frobnicate)", "3\nunsupported\n"),
        (
            "(pop)",
            "(error \"line 1 column 5: invalid pop command, argument is greater than the current stack depth\")\n",
        ),
        ("(push)(include \"/dev/null\")(reset)", ""),
    ] {
        let script = format!("{start}{REALS}(push){DISC}(check-sat)(pop)(assert (< (* x x) 0))(check-sat)");
        assert_eq!(before_stuck_z3(&[], &script), format!("{printed}unsat\nunsat\n"), "{start}");
    }
}

#[test]
fn questions_after_wlogs_verdict_do_not_wait_for_the_solver() {
    let script = format!(
        "(set-option :produce-unsat-cores true){REALS}(assert (! (> x (- 5)) :named spare)){DISC}(check-sat)
        (get-unsat-core)(get-info :reason-unknown)(get-model)(get-info :rlimit)"
    );
    let printed = before_stuck_z3(&["-st"], &script);
    let lines: Vec<&str> = printed.lines().collect();
    assert_eq!(lines[..3], ["unsat", "(disc |far out|)", "(:reason-unknown \"\")"]);
    assert!(lines[3].ends_with("model is not available\")") && lines[4].starts_with("(:rlimit "), "{printed}");
    assert!(printed.contains(":total-time"), "{printed}");
}

#[test]
fn the_solver_completes_wlogs_values() {
    let script = format!(
        "{REALS}(declare-const v (_ BitVec 4))(assert (< 0 x 2))(assert (>= (* x x) 1))(assert (<= (* x x x) 1))
        (assert (and (> x 0) (= (bvadd v v) #x2) (bvult v #x8)))(check-sat)(get-value (x v))"
    );
    assert_eq!(before_stuck_z3(&[], &script), "sat\n((x 1.0)\n (v #x1))\n");
}

#[test]
fn what_wlog_would_misread_is_the_solvers_alone() {
    for script in [
        // The two functions are not the same.
        "(declare-fun f (Real) Real)(declare-fun f (Int) Real)(declare-const n Int)(declare-const x Real)
         (assert (= x (to_real n)))(assert (< (f x) (f n)))(check-sat)",
        // z3 keeps the first of two terms, and pops before it finds the stray word.
        "(declare-const x Real)(assert (< x x) true)(check-sat)",
        "(declare-const x Real)(push)(assert (< x x))(pop 1 junk)(check-sat)",
        // Not every model is a best one.
        "(declare-const x Real)(assert (<= 0 x 7))(maximize x)(check-sat)(get-value (x))",
    ] {
        let folder = tempfile::tempdir().unwrap();
        let slow = format!("WLOG_Z3={}", mock(&folder, "sed -u '/^(check-sat/e sleep 0.5' | z3 \"$@\""));
        let printed = run("env", &[&slow, env!("CARGO_BIN_EXE_z3-wlog"), "-in"], script);
        assert_eq!(text(&printed.stdout), text(&run("z3", &["-in"], script).stdout));
    }
}

#[test]
fn the_scripts_timeout_does_not_count_the_solvers_start() {
    let folder = tempfile::tempdir().unwrap();
    let late = mock(&folder, "sleep 3; exec z3 -in");
    let script = "(set-option :timeout 1000)(declare-const v (_ BitVec 4))(assert (= (bvmul v v) #x9))(check-sat)";
    assert_eq!(text(&run(WLOG, &["solve", "--solver", &late], script).stdout), "sat\n");
    assert_eq!(text(&run("env", &[&format!("WLOG_Z3={late}"), WLOG, "stand-in", "z3"], script).stdout), "sat\n");
}

#[test]
fn no_reply_speaks_of_wlogs_own_assertions() {
    let script = "(set-logic QF_LRA)(declare-const x Real)(assert (! (> x 1) :named a))(assert (! (< x 0) :named b))
        (check-sat)";
    for (solver, question, expected) in [
        ("z3 unsat_core=true", "(get-unsat-core)", "(a b)"),
        ("cvc5 --check-unsat-cores", "(get-unsat-core)", "b\na"),
        ("z3 proof=true", "(get-proof)", "(> x 1.0)"),
    ] {
        let printed = text(&run(WLOG, &["solve", "--solver", solver], &format!("{script}{question}")).stdout);
        assert!(printed.contains(expected), "{solver}: {printed}");
    }
}

#[test]
fn the_solver_keeps_to_the_values_that_wlog_has_printed() {
    let script = "(declare-const x Real)(assert (> (/ x 0.0) 5.0))(check-sat)(get-value ((/ x 0.0)))
        (get-value ((/ x 0.0) \"text\"))";
    let printed = before_stuck_z3(&[], script);
    let lines: Vec<&str> = printed.lines().map(|line| line.trim_end_matches(')')).collect();
    assert_eq!(lines[1], lines[2], "{printed}");
}

#[test]
fn a_solvers_candidate_is_not_shown_as_wlogs_model() {
    let script = "(set-logic ALL)(declare-datatypes ((D 0)) (((A) (B))))(declare-const d D)(declare-fun f (Real) Real)
        (assert (forall ((x Real)) (= (f x) (+ x 1.0))))(declare-const y Real)(assert (> (* y y) 2.0))
        (check-sat)(get-value (d (f 1.0)))";
    let printed = text(&run(WLOG, &["solve", "--solver", "cvc5"], script).stdout);
    assert!(printed.starts_with("sat\n(error") || printed.contains("((f 1.0) 2.0)"), "{printed}");
}

#[test]
fn a_proof_is_the_solvers_own() {
    let script =
        "(set-option :produce-proofs true)(declare-const x Real)(assert (> x 1))(assert (< x 0))(check-sat)(get-proof)";
    let printed = text(&run(WLOG, &["solve", "--solver", "z3"], script).stdout);
    assert!(printed.starts_with("unsat\n") && printed.contains("(asserted (> x "), "{printed}");
}

#[test]
fn wlog_alone_gives_minimal_cores_and_assumptions() {
    let script = format!(
        "(set-option :produce-unsat-cores true)(set-option :produce-unsat-assumptions true){REALS}
        (declare-const p Bool)(declare-const q Bool)(assert (=> p (> x 2)))(assert (! (> y (- 9)) :named spare))
        (assert (! (< (* x x) 1) :named small))(check-sat-assuming ((not q) p))(get-unsat-core)(get-unsat-assumptions)
        (check-sat)(get-unsat-core)"
    );
    let printed = solve(&script, &wlog::Options::default());
    assert!(printed.starts_with("unsat\n(small)\n(p)\nsat\n(error") && printed.contains("not unsat"), "{printed}");
}

#[test]
fn z3_refutes_each_core_of_random_assertions() {
    let mut random = random::Random::new(14, 3, 2);
    let mut cores = vec![];
    for _ in 0..60 {
        let vars = random.vars.clone();
        let atoms: Vec<String> =
            (0..9).map(|_| format!("({} {} 0)", random.pick(&["<", ">="]), random.poly_over(&vars, 2))).collect();
        let named: Vec<String> =
            atoms.iter().enumerate().map(|(at, atom)| format!("(! {atom} :named n{at})")).collect();
        let script = format!("(set-option :produce-unsat-cores true){}(get-unsat-core)", random::script(&vars, &named));
        if let Some(core) = solve(&script, &only(&[])).strip_prefix("unsat\n") {
            let numbers =
                core.trim().trim_matches(['(', ')']).split_whitespace().map(|name| name[1..].parse::<usize>());
            cores.push(random::script(&vars, &numbers.map(|at| atoms[at.unwrap()].clone()).collect::<Vec<_>>()));
        }
    }
    assert!(cores.len() >= 20, "{} refuted", cores.len());
    z3_never("sat", &cores);
}

#[test]
fn yices_gets_quantifiers_in_any_scope() {
    let script =
        "(set-logic LIA)(declare-const y Int)(push 1)(assert (forall ((x Int)) (=> (> x y) (> x 0))))(check-sat)
        (assert (< y (- 3)))(check-sat)(pop 1)(assert (forall ((x Int)) (or (< x y) (> x (- y 1)))))(check-sat)";
    let printed = run(WLOG, &["solve", "--solver", "yices-smt2", "--only", "minimise"], script);
    assert_eq!((text(&printed.stdout), text(&printed.stderr)), ("sat\nunsat\nsat\n".into(), String::new()));
}

#[test]
fn z3_completes_a_model_with_an_irrational_value_under_assumptions_and_in_scopes() {
    let assertion = "(assert (! (and (= (* x x) 6) (> x 0) (= y 1)) :named root))";
    for check in ["(check-sat-assuming (p))", "(push)(check-sat)"] {
        let script = format!("{REALS}(declare-const p Bool){assertion}{check}(get-assignment)");
        assert_eq!(before_stuck_z3(&[], &script), "sat\n((root true))\n");
    }
}

#[test]
fn the_core_and_the_assumptions_of_one_check_are_unsatisfiable_together() {
    let check = "(set-option :produce-unsat-cores true)(set-option :produce-unsat-assumptions true)
        (declare-const x Real)(declare-const b Bool)(assert (> x 0))(assert (=> b (< x 0)))(assert (! (< x 0) :named n))
        (check-sat-assuming (b))";
    for (questions, expected) in [
        ("(get-unsat-core)(get-unsat-assumptions)(get-unsat-core)", "unsat\n()\n(b)\n()\n"),
        ("(get-unsat-assumptions)(get-unsat-core)(get-unsat-assumptions)", "unsat\n()\n(n)\n()\n"),
    ] {
        assert_eq!(solve(&format!("{check}{questions}"), &wlog::Options::default()), expected);
    }
}

#[test]
fn a_forgotten_variable_leaves_nothing_to_the_next_that_gets_its_number() {
    let script = "(declare-const x Real)(define-fun g ((t Real)) Real (/ 1.0 t))
        (push)(declare-const n Int)(assert (< 0 n (g x) 1))(check-sat)(pop)
        (push)(declare-const r Real)(declare-const s Real)(assert (< 0 r s 1))(assert (> (g x) 1))(check-sat)(pop)
        (push)(define-fun h ((t Int)) Int t)(pop)(declare-const y Real)(define-fun k ((t Int)) Int t)
        (assert (= x 2))(assert (= y (g x)))(check-sat)(get-value (y (k 3)))";
    assert_eq!(solve(script, &wlog::Options::default()), "unsat\nsat\nsat\n((y (/ 1.0 2.0))\n ((k 3) 3))\n");
}
