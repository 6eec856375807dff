//! What wlog does after the solver's `unknown`, and under a resource limit of the solver's.

use crate::common::*;
use std::time::Duration;
use wlog::{Input, Options, Verdict};

const Z3: &str = env!("CARGO_BIN_EXE_z3-wlog");
const START: &str = "(declare-const x Real)(declare-const y Real)(declare-const n Int)(declare-fun f (Real) Real)";
const DISC: &str = "(assert (< (+ (* x x) (* y y)) 1))(assert (> (* x y) 1))";

/// A solver that accepts every command, runs `on_check` at each check, and then answers `unknown`.
fn giving_up(folder: &tempfile::TempDir, on_check: &str) -> String {
    let body = format!(
        r#"while read -r line; do case $line in
            '(echo "'*) line=${{line#'(echo "'}}; echo "${{line%%'"'*}}" ;;
            '(check-sat'*) {on_check}; echo unknown ;;
        esac; done"#
    );
    mock(folder, &body)
}

/// Fourteen pigeons in thirteen holes: linear, and far too hard for wlog.
fn pigeons() -> String {
    let names: Vec<String> = (0..14).map(|at| format!("p{at}")).collect();
    let each = names.iter().map(|name| {
        let places: String = (0..13).map(|hole| format!("(= {name} {})", hole * hole)).collect();
        format!("(declare-const {name} Real)(assert (or {places}))")
    });
    format!("{}(assert (distinct {}))", each.collect::<String>(), names.join(" "))
}

#[test]
fn wlog_goes_on_only_with_a_query_that_is_nonlinear_outside_its_axioms() {
    let folder = tempfile::tempdir().unwrap();
    let solver = giving_up(&folder, ":");
    let product = "(declare-fun Mul (Int Int) Int)(assert (forall ((a Int) (b Int)) (= (Mul a b) (* a b))))";
    for (query, goes_on) in [
        ("(assert (> (* 2 x) (/ y 3) (div n 2)))".to_string(), false),
        ("(assert (forall ((t Real)) (> (f t) (* t t))))(assert (> x 0))".into(), false),
        ("(assert (forall ((s Real) (t Real)) (>= (* s s t t) 0)))(assert (> n 0))".into(), false),
        (format!("{product}(assert (> (Mul 2 n) 5))"), false),
        (format!("{product}(assert (> (Mul n n) 5))"), true),
        ("(assert (> (* x y) 1))".into(), true),
        ("(assert (> (/ 1 y) 1))".into(), true),
        ("(assert (> (sin x) y))".into(), true),
        ("(assert (> (^ x y) 2))".into(), true),
        ("(assert (not (forall ((t Real)) (> (f t) (* t t)))))".into(), true),
    ] {
        // If wlog goes on, only its effort ends the check.
        let options = Options::default().solver(&solver).unwrap().jobs(1).after_unknown(Duration::from_secs(3600));
        let script = format!("{START}{}{query}(check-sat)", pigeons());
        let options = options.effort(if goes_on { 100_000 } else { 1 << 40 });
        let summary = wlog::solve(Input::text("", script), &options, &mut vec![]).unwrap();
        assert_eq!(summary.checks[0].verdict, Verdict::Unknown, "{query}");
        assert!(!summary.statistics.was_cut && (!goes_on || summary.statistics.work >= 100_000), "{query}");
    }
}

#[test]
fn the_flag_and_the_variable_set_the_time_after_unknown() {
    let folder = tempfile::tempdir().unwrap();
    let solver = giving_up(&folder, ":");
    let stand_in = format!("WLOG_Z3={solver}");
    let [easy, hard] =
        [DISC.to_string(), pigeons() + "(assert (> (* x y) 1))"].map(|query| format!("{START}{query}(check-sat)"));
    for (command, script, expected) in [
        (&["WLOG_AFTER_UNKNOWN=3600", &stand_in, Z3, "-in"][..], &easy, "unsat\n"),
        (&["WLOG_AFTER_UNKNOWN=0", &stand_in, Z3, "-in", "-t:3600000"], &hard, "unknown\n"),
        (&["WLOG_AFTER_UNKNOWN=", &stand_in, Z3, "-in", "-t:3600000"], &hard, "unknown\n"),
        (&["WLOG_AFTER_UNKNOWN=soon", WLOG, "--solver", &solver, "--after-unknown", "3600"], &easy, "unsat\n"),
    ] {
        assert_eq!(text(&run("env", command, script).stdout), expected, "{command:?}");
    }
    for (value, command) in [("soon", &[Z3, "-in"][..]), ("-1", &[WLOG, "--solver", "z3"])] {
        let output = run("env", &[&[&*format!("WLOG_AFTER_UNKNOWN={value}")], command].concat(), &easy);
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), String::new()));
        assert!(text(&output.stderr).contains(&format!("WLOG_AFTER_UNKNOWN is \"{value}\"; expected a number")));
    }
}

#[test]
fn under_a_resource_limit_the_work_is_the_same_whenever_the_solver_gives_up() {
    let script = |limit: u64| {
        let hard = format!("(push){}(assert (> (* x y) 1))(check-sat)(pop)", pigeons());
        format!("(set-option :rlimit {limit}){START}{hard}{hard}")
    };
    let work = |limit: u64, on_check: &str, jobs: usize, after_unknown: u64| {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::default().solver(&giving_up(&folder, on_check)).unwrap().jobs(jobs);
        let options = options.after_unknown(Duration::from_millis(after_unknown));
        wlog::solve(Input::text("", script(limit)), &options, &mut vec![]).unwrap().statistics.work
    };
    let least = work(40_000, ":", 1, 1000);
    assert_eq!(work(40_000, "sleep 0.3", 4, 1000), least);
    assert!((3 * least..5 * least).contains(&work(160_000, ":", 1, 1000)), "the effort is in proportion");
    assert!((60_000..70_000).contains(&work(1 << 40, ":", 1, 30)), "the time after unknown caps the effort");
}

#[test]
fn each_form_of_resource_limit_gives_wlog_its_effort() {
    let script = |options: &str| format!("{options}(set-logic ALL){START}{DISC}(check-sat)");
    for (command, options) in [
        (&[Z3, "-in", "rlimit=LIMIT"][..], ""),
        (&[Z3, "-in"], "(set-option :rlimit LIMIT)"),
        (&[WLOG, "--solver", "z3 rlimit=LIMIT"], ""),
        (&[env!("CARGO_BIN_EXE_cvc5-wlog"), "--rlimit-per=LIMIT"], ""),
        (&[WLOG, "--solver", "cvc5 --rlimit-per LIMIT"], ""),
        (&[WLOG, "--solver", "cvc5"], "(set-option :reproducible-resource-limit LIMIT)"),
    ] {
        for (limit, expected) in [("1", "unknown"), ("1000000", "unsat")] {
            let words: Vec<String> = command.iter().map(|word| word.replace("LIMIT", limit)).collect();
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let printed = text(&run("env", &words, &script(&options.replace("LIMIT", limit))).stdout);
            assert_eq!(verdicts(&printed), [expected], "{words:?} {options}: {printed}");
        }
    }
}

#[test]
fn under_a_resource_limit_one_solver_process_finishes_every_check() {
    let folder = tempfile::tempdir().unwrap();
    let finished = folder.path().join("finished");
    let solver = giving_up(&folder, &format!("sleep 0.3; echo $$ >> '{}'", finished.display()));
    let check = format!("(push){DISC}(check-sat)(pop)");
    let script = format!("(set-option :rlimit 1000000){START}{check}{check}{check}");
    assert_eq!(text(&run(WLOG, &["--solver", &solver], &script).stdout), "unsat\nunsat\nunsat\n");
    let processes = std::fs::read_to_string(finished).unwrap();
    let processes: Vec<&str> = processes.lines().collect();
    assert_eq!(processes, [processes[0]; 3]);
}
