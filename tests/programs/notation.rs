//! The commands on mathematical notation, and `wlog prove`.

use crate::common::*;

const CHECKER: &str = env!("CARGO_BIN_EXE_wlog-check");

fn printed(arguments: &[&str], input: &str) -> String {
    let output = run(WLOG, arguments, input);
    assert!(output.status.success(), "{arguments:?}: {}", text(&output.stderr));
    text(&output.stdout)
}

#[test]
fn every_command_reads_notation_and_reports_its_errors() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.math");
    std::fs::write(&path, "x > 0\ny < 1/2x\n").unwrap();
    for (command, expected) in
        [("solve", "sat\nx = "), ("prove", "false\nx = 1"), ("simplify", "x"), ("inspect", "1 real"), ("plot", "<svg")]
    {
        let output = printed(&[command, "-e", "-x > 1"], "");
        assert!(output.contains(expected) && !output.contains("(assert"), "{command}: {output}");
        let failed = run(WLOG, &[command, path.to_str().unwrap()], "");
        assert!(failed.status.code() == Some(1) && failed.stdout.is_empty());
        assert!(text(&failed.stderr).contains("bad.math:2:5: 1/2x is ambiguous"), "{}", text(&failed.stderr));
    }
    assert_eq!(printed(&["-e", "2x = 1 # half", "-e", "-y = x"], ""), "sat\nx = 1/2, y = -1/2\n");
    assert!(printed(&["inspect", "-e", "x > y\n\nsin(x) > z"], "").contains("line 3: "));
    assert_eq!(printed(&["prove", "-e", "-"], "x² ≥ 0"), "true\n");
}

#[test]
fn a_name_that_looks_like_a_product_gets_a_warning() {
    let warning = |command: &str, source: &str| text(&run(WLOG, &[command, "-e", source], "").stderr);
    for command in ["solve", "prove", "reduce", "simplify", "inspect", "plot"] {
        let told = warning(command, "x^2 + 2xy + y^2 >= 0");
        assert!(told.contains("-e:1:8: xy is read as one name: write x*y"), "{command}: {told}");
    }
    assert!(warning("simplify", "exists x: ax + b = 0").contains("write a*x"));
    for meant in ["real xy; xy > x*y", "`xy` > x*y", "kp > k", "exists x: ax = x", "let xy = x*y; xy > 0"] {
        assert_eq!(warning("solve", meant), "", "for {meant}");
    }
    assert!(warning("simplify", "maximize a*x - x^2").contains("simplify --for"));
}

#[test]
fn a_certificate_is_checked_against_the_written_script() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["certificate", "script.smt2"].map(|name| folder.path().join(name));
    let [certificate, script] = [0, 1].map(|at| paths[at].to_str().unwrap());
    for (command, source, verdict) in
        [("prove", "forall α > 0: α + 1/α >= 2", "true\n"), ("solve", "x^2 + y^2 < 2x*y", "unsat\n")]
    {
        assert_eq!(printed(&[command, "-e", source, "--certificate", certificate, "--script", script], ""), verdict);
        assert!(text(&run(CHECKER, &["--certificate", certificate, script], "").stdout).starts_with("certified"));
    }
    assert_eq!(run(WLOG, &["prove", script, "--script", script], "").status.code(), Some(2));
}

#[test]
fn prove_takes_a_script_and_assumptions() {
    let script = "(declare-const x Real) (assert (> (* x x x) 0)) (assert (> (+ x 1) 0)) (check-sat)";
    assert_eq!(printed(&["prove"], script), "false\nx = 0\n");
    assert_eq!(printed(&["prove", "--assume", "x > 0"], script), "true\n");
    assert_eq!(printed(&["prove"], "(assert (forall ((a Real) (n Int)) (< a n)))"), "false\na = 1, n = 1\n");
    assert_eq!(printed(&["prove", "-e", "let d = a - b; a > b", "--assume", "d > 0"], ""), "true\n");
    for (bad, cause) in
        [("(assert\n (> y 0))", ":2:5: y is not declared"), ("(push) (pop)", "no pop"), ("", "no assertion")]
    {
        let failed = run(WLOG, &["prove"], bad);
        assert!(failed.status.code() == Some(1) && text(&failed.stderr).contains(cause), "{}", text(&failed.stderr));
    }
}

#[test]
fn a_solver_answers_in_notation_and_one_that_refuses_a_command_is_left_out() {
    let all = wlog::technique_names().join(",");
    for solver in ["z3", "yices-smt2"] {
        let arguments = ["solve", "--solver", solver, "--skip", &all, "-e", "integer n; 2n = 6 and 2α = n and p"];
        assert_eq!(printed(&arguments, ""), "sat\nn = 3, α = 3/2, p = true\n", "{solver}");
    }
    assert_eq!(printed(&["prove", "--solver", "yices-smt2", "-e", "exp(x) > 0"], ""), "true\n");
}
