//! `z3-wlog` and `cvc5-wlog` in their solver's place. The differential tester has them in random conversations.

use crate::common::*;
use std::process::Output;

const Z3: &str = env!("CARGO_BIN_EXE_z3-wlog");
const CVC5: &str = env!("CARGO_BIN_EXE_cvc5-wlog");
const CUBES: &str = "(set-logic QF_NIA)(declare-const a Int)(declare-const b Int)(declare-const c Int)
    (assert (= (+ (* a a a) (* b b b) (* c c c)) 33))";

fn transcript(output: Output) -> (String, std::process::ExitStatus) {
    (text(&output.stdout), output.status)
}

#[test]
fn the_stand_ins_take_the_solvers_flags() {
    let folder = tempfile::tempdir().unwrap();
    let (file, script) = (
        folder.path().join("a b.smt2"),
        "(set-logic QF_LIA)(declare-const n Int)(assert (< 0 n 2))(check-sat)(get-value (n))",
    );
    std::fs::write(&file, script).unwrap();
    let stand_in = |name: &str, flags: &[&str]| {
        let (wlog, path) = (format!("WLOG={WLOG}"), format!("{}/scripts/{name}-wlog", env!("CARGO_MANIFEST_DIR")));
        text(&run("env", &[&[wlog.as_str(), &path], flags].concat(), script).stdout)
    };
    let file = file.to_str().unwrap();
    for flags in [&["-in", "-smt2", "-t:60000"][..], &["-T:60", "smt.random_seed=1", file]] {
        assert_eq!(stand_in("z3", flags), "sat\n((n 1))\n");
    }
    for flags in [
        &["--lang", "smt2", "--incremental", "--produce-models", "--tlimit=60000"][..],
        &["--lang=smt2", "--tlimit-per", "60000", "--seed", "1", file],
    ] {
        assert_eq!(stand_in("cvc5", flags), "sat\n((n 1))\n");
    }
    assert!(
        stand_in("z3", &["-version"]).starts_with("Z3 version") && stand_in("cvc5", &["--version"]).contains("cvc5")
    );
}

/// Runs a worked case, on standard input if the command line says `-in`.
fn run_case(program: &[&str], flags: &str, case: &str) -> (String, std::process::ExitStatus) {
    let path = format!("{}/tests/cases/{case}.smt2", env!("CARGO_MANIFEST_DIR"));
    let mut arguments: Vec<&str> = program[1..].iter().copied().chain(flags.split_whitespace()).collect();
    arguments.extend((!arguments.contains(&"-in")).then_some(&*path));
    transcript(run(program[0], &arguments, &std::fs::read_to_string(&path).unwrap()))
}

#[test]
fn the_worked_cases_print_what_the_solver_does() {
    for (case, solver, flags) in [
        ("reset-keeps-timeout", "z3", "-in"),
        ("reset-keeps-global-declarations", "z3", "-in"),
        ("own-implies", "z3", ""),
        ("comma-in-symbol", "z3", "-in"),
        ("best-model-at-timeout", "z3", "-in"),
        ("integer-value", "z3", ""),
        ("compliant-mode", "z3", "-in smtlib2_compliant=true"),
        ("decimal-parameter", "z3", "-in pp.decimal=true"),
        ("hard-timeout", "z3", "-T:1"),
        ("flag-with-value", "cvc5", "--simplification none"),
        ("reason-unknown", "cvc5", "--tlimit-per=300"),
        ("yices-quantifiers", "yices-smt2", ""),
    ] {
        let stand_in = match solver {
            "z3" => &[Z3][..],
            "cvc5" => &[CVC5],
            _ => &[WLOG, "solve", "--solver", solver],
        };
        let case = format!("drop-in/{case}");
        assert_eq!(run_case(stand_in, flags, &case), run_case(&[solver], flags, &case), "{case}");
    }
}

#[test]
fn a_command_line_in_doubt_goes_to_the_solver_alone() {
    for (solver, stand_in, flags) in [
        ("cvc5", CVC5, "--parse-o"),
        ("cvc5", CVC5, "--preprocess-o"),
        ("cvc5", CVC5, "--simplification-m none"),
        ("cvc5", CVC5, "--output-l=smt2 --dump-mod"),
        ("cvc5", CVC5, "--lang=smtx"),
        ("cvc5", CVC5, "--sat-solver none"),
        ("cvc5", CVC5, "--no-quiet"),
        ("cvc5", CVC5, "--decision help"),
        ("z3", Z3, "-vers"),
        ("z3", Z3, "-T:1.5"),
        ("z3", Z3, "-t:+5"),
    ] {
        let case = "clients/abbreviated-flag";
        assert_eq!(run_case(&[stand_in], flags, case), run_case(&[solver], flags, case), "{solver} {flags}");
    }
}

#[test]
fn the_worked_cases_are_decided_in_front_of_z3() {
    for (case, flags, expected) in [
        ("unused-integer", "", "unsat\n"),
        ("axiom", "", "unsat\n"),
        ("core", "", "unsat\n(unit-u unit-v too-aligned)\n"),
        ("decimal-option", "", "unsat\n"),
        ("resource-count", "", "unsat\n(:rlimit "),
        ("verifier-flags", "-smt2 sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 -st", "unsat\n(:"),
        ("after-other-theory", "", "sat\nunsat\n"),
    ] {
        let (printed, status) = run_case(&[Z3, "-T:100"], flags, &format!("listening/{case}"));
        assert!(printed.starts_with(expected) && status.success(), "{case}: {printed}");
    }
}

#[test]
fn each_ends_as_its_solver_does() {
    let check = format!("{CUBES}(check-sat)(echo \"next\")");
    let stray = "(declare-const x Real)(assert (é x))(check-sat)";
    for (solver, flags, script) in [
        ("z3", &["-in", "-T:1"][..], &*check),
        ("cvc5", &["--tlimit", "300"], &check),
        ("z3", &["-in", "-no-such-flag"], "(check-sat)"),
        ("z3", &["-in", "no_such_parameter=1"], "(check-sat)"),
        ("cvc5", &["--no-such-flag"], "(check-sat)"),
        ("z3", &["no such file.smt2"], ""),
        ("z3", &["-in"], "(assert y)(check-sat)"),
        ("z3", &["-in"], "(check-sat)(assert (and true"),
        ("z3", &["-in"], stray),
        ("z3", &["-in"], "(declare-const |a\\|b| Bool)(assert (not |a\\|b|))(check-sat)(get-value (|a\\|b|))"),
        ("z3", &["-in"], "; note\r(assert false)\n(assert (and true ; note\rfalse\n))(check-sat)"),
        ("cvc5", &[], "(set-option :regular-output-channel stderr)(set-logic QF_BV)(check-sat)"),
        ("z3", &["-in", "smtlib2_compliant=true"], "(set-option :print-success false)(set-option :timeout 900)(push)"),
        ("z3", &["-in", "-dimacs"], "p cnf 1 1\n1 0\n"),
        ("cvc5", &[], "(set-logic ALL)(check-sat)(get-unsat-core)(echo \"never\")"),
    ] {
        let stand_in = if solver == "z3" { Z3 } else { CVC5 };
        let expected = transcript(run(solver, flags, script));
        assert_eq!(transcript(run(stand_in, flags, script)), expected, "{solver} {flags:?}: {script}");
    }
}

#[test]
fn the_hard_limit_holds_while_no_solver_runs() {
    let mut command = std::process::Command::new(Z3);
    command.args(["-in", "-T:1"]).stdin(std::process::Stdio::piped()).stdout(std::process::Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(text(&child.wait_with_output().unwrap().stdout), "timeout\n");
}

#[test]
fn replies_follow_the_output_channel() {
    let folder = tempfile::tempdir().unwrap();
    let outputs = [("z3", "solver"), (Z3, "stand-in")].map(|(program, name)| {
        let file = folder.path().join(name);
        let script = format!(
            "(set-option :regular-output-channel \"{}\")\n(declare-const n Int)(assert (< 0 n 2))(check-sat)
            (get-value (n))(assert y)(set-option :regular-output-channel \"stdout\")(check-sat)",
            file.display()
        );
        (transcript(run(program, &["-in"], &script)), std::fs::read_to_string(file).unwrap())
    });
    assert_eq!(outputs[1], outputs[0]);
    assert!(outputs[0].1.starts_with("sat\n((n 1))\n(error"));
}

#[test]
fn one_that_is_installed_as_z3_finds_the_real_one() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(Z3, folder.path().join("z3")).unwrap();
    let path = format!("PATH={}:{}", folder.path().display(), std::env::var("PATH").unwrap());
    let script = "(simplify (+ 1 2))";
    assert_eq!(text(&run("env", &[&path, "z3", "-in"], script).stdout), "3\n");
    let looped = run("env", &[&format!("WLOG_Z3={Z3}"), Z3, "-in"], script);
    assert!(!looped.status.success() && text(&looped.stderr).contains("WLOG_Z3"));
}

/// The first block of a language in `docs/clients.md`.
fn recipe(language: &str) -> String {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/clients.md")).unwrap();
    let rest = page.split(&format!("```{language}\n")).nth(1).unwrap();
    rest.split("```").next().unwrap().into()
}

/// Runs Why3 on `goals.mlw` with these `[prover]` sections, and compares the first word of each result.
#[track_caller]
fn assert_why3_reports(provers: &str, flags: &[&str], expected: [&str; 4]) {
    let folder = tempfile::tempdir().unwrap();
    let settings = folder.path().join("why3.conf");
    let provers = provers.replace("z3-wlog", Z3).replace("cvc5-wlog", CVC5);
    std::fs::write(&settings, format!("[main]\nmagic = 14\n\n{provers}")).unwrap();
    let goals = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/goals.mlw");
    let output = run("why3", &[&["prove", "-C", settings.to_str().unwrap()], flags, &[goals]].concat(), "");
    let printed = text(&output.stdout);
    let results = printed.split("Prover result is: ").skip(1).filter_map(|rest| rest.split(' ').next());
    assert_eq!(results.collect::<Vec<_>>(), expected, "{flags:?}: {printed}{}", text(&output.stderr));
}

/// z3 alone needs far longer than the limit for the first goal. The last goal needs the axioms of `sqrt`, which Why3's
/// driver drops.
#[test]
fn why3_proves_goals_through_z3s_stand_in() {
    assert_why3_reports(&recipe("ini"), &["-P", "wlog", "-t", "30"], ["Valid", "Valid", "Unknown", "Unknown"]);
}

#[test]
fn why3_proves_a_goal_about_square_roots_with_the_driver_of_the_manual() {
    let folder = tempfile::tempdir().unwrap();
    let driver = folder.path().join("z3_sqrt.drv");
    let data = text(&run("why3", &["--print-datadir"], "").stdout);
    std::fs::write(&driver, recipe("drv").replace("/usr/share/why3", data.trim())).unwrap();
    let provers = recipe("ini").replace("z3_471", driver.to_str().unwrap());
    assert_why3_reports(&provers, &["-P", "wlog", "-t", "30"], ["Valid", "Valid", "Unknown", "Valid"]);
    assert_why3_reports(&provers, &["-P", "wlog", "-s", "2000000"], ["Valid", "Valid", "Unknown", "Valid"]);
}

#[test]
fn why3_proves_goals_through_cvc5s_stand_in() {
    for flags in [["-P", "wlog-cvc5", "-t", "30"], ["-P", "wlog-cvc5", "-s", "200000"]] {
        assert_why3_reports(&recipe("ini"), &flags, ["Valid", "Valid", "Unknown", "Valid"]);
    }
}
