//! wlog in front of real solvers, and of broken ones.

use crate::common::random::Random;
use crate::common::*;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

const SOLVERS: [&str; 3] = ["z3", "cvc5", "yices-smt2"];
const HEAD: &str = "(set-logic QF_NRA)(declare-const x Real)(declare-const y Real)";
const DISC: &str = "(assert (< (+ (* x x) (* y y)) 1))(assert (> (* x y) 1))";
/// Leaves wlog the substitution of equations and no decider, so that the solver must answer.
const PASSIVE: [&str; 2] = ["--only", "minimise"];

fn behind(solver: &str, flags: &[&str], script: &str) -> std::process::Output {
    run(WLOG, &[&["solve", "--solver", solver], flags].concat(), script)
}

#[test]
fn each_command_is_answered_before_the_next_is_sent() {
    for solver in SOLVERS {
        let arguments = [&["solve", "--solver", solver][..], &PASSIVE].concat();
        let mut child =
            Command::new(WLOG).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for (command, expected) in [
            ("(set-option :print-success true)", "success"),
            ("(set-logic QF_NRA)", "success"),
            ("(declare-const x Real)", "success"),
            ("(declare-const p Bool)", "success"),
            ("(assert (and (> x 0.) (= (* x x) 4) (=> p (> x 3))))", "success"),
            ("(push)", "success"),
            ("(assert (< x 1))", "success"),
            ("(check-sat)", "unsat"),
            ("(pop 1)", "success"),
            ("(check-sat)", "sat"),
            ("(get-value ((+ x 1)))", if solver == "yices-smt2" { "(((+ x 1) 3))" } else { "(((+ x 1) 3.0))" }),
            ("(check-sat-assuming (p))", "unsat"),
            ("(reset)", "success"),
            ("(set-logic QF_BV)", "success"),
            ("(declare-const x (_ BitVec 4))", "success"),
            ("(assert (bvult x x))", "success"),
            ("(check-sat)", "unsat"),
            ("(exit)", "success"),
        ] {
            input.write_all(command.as_bytes()).unwrap();
            assert_eq!(output.next().unwrap().unwrap(), expected, "{solver}: {command}");
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn other_theories_cores_and_optimisation_get_the_solvers_own_output() {
    let bits =
        "(set-logic QF_BV)(declare-const v (_ BitVec 8))(assert (= (bvadd v #x01) #x10))(push 1)(assert (bvult v #x02))
        (check-sat)(pop 1)(check-sat)(get-value (v))(echo \"done\")";
    let core =
        "(set-option :produce-unsat-cores true)(set-logic QF_LRA)(declare-const x Real)(assert (! (> x 1) :named a))
        (assert (! (< x 0) :named b))(check-sat)(get-unsat-core)";
    let best =
        "(declare-const x Real)(assert (< x 9))(check-sat)(assert (<= x 3))(maximize x)(check-sat)(get-objectives)";
    let wrong = "(declare-const n Int)(assert (bvult n n))(assert (> n n))(check-sat)";
    for (solver, flag, scripts) in [("z3", "-in", &[bits, core, best, wrong][..]), ("cvc5", "-im", &[bits, core])] {
        for script in scripts {
            let (own, ours) = (run(solver, &[flag], script), behind(solver, &[], script));
            let lines = |bytes: &[u8]| {
                text(bytes).lines().map(|line| line.split("line").next().unwrap().to_string()).collect::<Vec<_>>()
            };
            assert_eq!(
                (lines(&ours.stdout), ours.status.code()),
                (lines(&own.stdout), own.status.code()),
                "{solver}: {script}"
            );
        }
    }
}

#[test]
fn a_session_keeps_one_model_and_follows_z3s_ways() {
    let start = "(declare-const x Real)(assert (> x 2))(check-sat)";
    let values = text(&behind("z3", &[], &format!("{start}(get-value (x))(get-value (x (to_int x)))")).stdout);
    let shown: Vec<&str> = values.lines().skip(1).take(2).map(|line| line.trim_end_matches(')')).collect();
    assert_eq!(shown[0], shown[1]);
    for script in [
        "(declare-const x Real)(assert (= (* 2 x) 1))(check-sat)(set-option :pp.decimal true)(get-value (x))",
        "(declare-const x Real)(assert (= x 1))(check-sat)(define-fun d () Real (+ x 1))(get-value (d))",
        "(declare-const x Real)(assert (> x 0))(check-sat)(reset-assertions)(assert (< (* x x x) 0))(check-sat)",
    ] {
        assert_eq!(text(&behind("z3", &PASSIVE, script).stdout), text(&run("z3", &["-in"], script).stdout));
    }
}

#[test]
fn wlog_gives_up_soon_after_the_solver_does() {
    let folder = tempfile::tempdir().unwrap();
    let solver =
        mock(&folder, "sed -un 's/(echo \\(.*\\))/\\1/p; /set-logic QF_LRA/e sleep 6000\ns/(check-sat)/unknown/p'");
    let script = format!("{HEAD}(declare-const z Real)(assert (= z (* x y)))(assert (< x y))(check-sat)");
    assert_eq!(text(&behind(&solver, &PASSIVE, &script).stdout), "unknown\n");
}

#[test]
fn a_solvers_model_comes_back_exact_and_whole() {
    let script = format!(
        "{HEAD}(declare-const unused Bool)(assert (= (* x x) 2))(assert (> x 0))(assert (= y (+ x 1)))(check-sat)(get-model)"
    );
    for solver in ["z3", "yices-smt2"] {
        let output = text(&behind(solver, &[&PASSIVE[..], &["--models", "z3"]].concat(), &script).stdout);
        assert!(
            output.contains("(root-obj (+ (^ x 2) (* (- 2) x) (- 1)) 2)") && output.contains("unused"),
            "{solver}: {output}"
        );
    }
}

#[test]
fn the_reduced_problems_model_is_rebuilt() {
    // This solver never finishes a script in which y is still declared, so only the reduced problem can win.
    let folder = tempfile::tempdir().unwrap();
    let solver = mock(
        &folder,
        "while read -r line; do case $line in *'declare-const y'*) sleep 600;; esac; echo \"$line\"; done | z3 -in",
    );
    let script =
        format!("{HEAD}(assert (= (* x x) 2))(assert (> x 0))(assert (= y (* 3 x)))(check-sat)(get-value ((* x y)))");
    let output = behind(&solver, &[&PASSIVE[..], &["--explain"]].concat(), &script);
    assert_eq!(text(&output.stdout), "sat\n(((* x y) 6.0))\n");
    assert!(text(&output.stderr).contains("solver on the reduced problem: sat"));
}

#[test]
fn random_scripts_get_the_solvers_verdicts_and_true_models() {
    let scripts = Random { is_rich: true, ..Random::new(1, 3, 2) }.scripts(40, 5, 2, 0);
    let (sat, unsat) =
        solve_all(&scripts, &only(&["symmetry", "minimise"]).jobs(3).solver("z3 rlimit=5000000").unwrap());
    assert!(sat + unsat >= 38, "{sat} sat, {unsat} unsat");
}

#[test]
fn a_broken_solver_is_named_and_wlog_still_answers() {
    let folder = tempfile::tempdir().unwrap();
    for (body, expected) in [
        ("echo 'out of luck' >&2; kill -SEGV $$", "out of luck"),
        ("exec sleep 600", "does not respond"),
        ("exec yes", "floods"),
        ("sed -un 's/(check-sat)/maybe/p; s/(echo \\(.*\\))/\\1/p'", "unexpected reply: maybe"),
        (
            "sed -un 's/(assert.*/(error \"no\")/p; s/(check-sat)/sat/p; s/(echo \\(.*\\))/\\1/p'",
            "unexpected reply: (error",
        ),
    ] {
        let (solver, script) = (mock(&folder, body), format!("{HEAD}{DISC}(check-sat)"));
        let alone = behind(&solver, &[&PASSIVE[..], &["--timeout", "2"]].concat(), &script);
        let message = text(&alone.stderr);
        assert!(message.contains("mock solver") && message.contains(expected), "{body}: {message}");
        assert_eq!((text(&alone.stdout), alone.status.code()), ("unknown\n".into(), Some(1)), "{body}");
        let helped = behind(&solver, &[], &script);
        assert_eq!((text(&helped.stdout), helped.status.code()), ("unsat\n".into(), Some(0)), "{body}");
    }
    let marker = folder.path().join("marker");
    let missing =
        behind(&format!("no-such-solver; touch {}", marker.display()), &[], &format!("{HEAD}{DISC}(check-sat)"));
    assert!(text(&missing.stderr).contains("no-such-solver") && missing.stdout == b"unsat\n" && !marker.exists());
}

#[test]
fn no_child_outlives_wlog() {
    let eventually = |holds: &dyn Fn() -> bool| {
        (0..3000).any(|_| holds() || (std::thread::sleep(Duration::from_millis(10)), false).1)
    };
    for ending in ["timeout", "INT", "TERM", "KILL"] {
        let folder = tempfile::tempdir().unwrap();
        let pids = folder.path().join("pids");
        let solver = mock(&folder, &format!("sleep 600 & echo $$ $! >> '{}'; wait", pids.display()));
        let arguments =
            [&["solve", "--solver", &solver, "--timeout", if ending == "timeout" { "1" } else { "600" }][..], &PASSIVE]
                .concat();
        let mut child = Command::new(WLOG)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        write!(child.stdin.take().unwrap(), "{HEAD}{DISC}(check-sat)").unwrap();
        assert!(eventually(&|| std::fs::read_to_string(&pids).is_ok_and(|text| text.ends_with('\n'))));
        if ending != "timeout" {
            run("sh", &["-c", &format!("kill -{ending} {}", child.id())], "");
        }
        child.wait().unwrap();
        for pid in std::fs::read_to_string(&pids).unwrap().split_whitespace() {
            let is_gone =
                || std::fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |stat| stat.contains(") Z "));
            assert!(eventually(&is_gone), "{pid} is left after {ending}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_wlog_quietly() {
    let mut child = Command::new(WLOG)
        .args(["solve", "--solver", "z3"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    write!(child.stdin.as_mut().unwrap(), "(declare-const n Int)(check-sat)").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(1), String::new()));
}

#[test]
fn the_scripts_timeout_ends_a_check_and_the_session_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let solver = mock(&folder, "sed -un 's/(echo \\(.*\\))/\\1/p; /check-sat/e sleep 600'");
    let script =
        format!("(set-option :timeout 200){HEAD}(push 1){DISC}(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)");
    assert_eq!(text(&behind(&solver, &PASSIVE, &script).stdout), "unknown\n(:reason-unknown \"timeout\")\nsat\n");
}

#[test]
fn pysmt_uses_wlog_as_a_generic_solver() {
    for solver in ["z3", "cvc5"] {
        let output = run(
            "python3",
            &[
                concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/pysmt_client.py"),
                WLOG,
                "solve",
                "--solver",
                solver,
            ],
            "",
        );
        assert_eq!(text(&output.stdout), "True\nFalse\nTrue 3 -1/2\n4\n", "{}", text(&output.stderr));
    }
}
