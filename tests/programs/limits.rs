//! Extreme scripts under a cap on memory. `benchmarks/extremes.py` has more of them, and measures their times.

use crate::common::*;

const HEAD: &str = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)(declare-const q Bool)";

const CUT: &str = "wlog: this run was cut short for want of time or memory, so another may differ\n";

fn nest(count: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(count), close.repeat(count))
}

fn script(term: &str) -> String {
    format!("{HEAD}(assert {term})(check-sat)")
}

/// The output of a run with so many megabytes of addresses, which must end by itself and without a fault.
fn capped(megabytes: u32, arguments: &str, script: &str) -> String {
    let output = run("sh", &["-c", &format!("ulimit -v {}; exec \"$0\" {arguments}", megabytes << 10), WLOG], script);
    let errors = text(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)) && !errors.contains("fault"), "{errors} for {script:.200}");
    text(&output.stdout) + &errors
}

#[test]
fn sharing_and_depth_do_not_blow_up() {
    for term in [
        nest(60, "(let ((p (xor p (> x y) q))) (let ((q (= q p))) ", "(and p (not p))", "))"),
        nest(60, "(let ((x (* x x))) ", "(< (* x x) 0)", ")"),
        nest(60, "(let ((x (ite p (+ x 1) (* x y)))) ", "(< x x)", ")"),
        nest(100_000, "(let ((x (+ x 1))) ", "(< x x)", ")"),
        nest(50_000, "(not (not ", "(< x x)", "))").replacen("(not (not ", "(and true (and true ", 2),
        format!("(< {} x)", nest(1_000_000, "(+ 1 ", "x", ")")),
    ] {
        let output = capped(1024, "solve --timeout 20", &script(&term));
        assert!(output == "unsat\n" || (term.contains("xor") && output == "unknown\n"), "{output:.200} for {term:.80}");
    }
}

#[test]
fn a_limit_is_named_by_every_command() {
    for (term, limit) in [
        (nest(1_000_000, "(not ", "p", ")"), "limit of 100000 levels"),
        (format!("(> x {})", "7".repeat(1_000_000)), "limit of 30000 digits"),
    ] {
        for command in ["solve", "reduce", "simplify", "inspect"] {
            let output = capped(1024, command, &format!("{HEAD}(assert {term})"));
            assert!(output.contains(limit) && output.contains("<stdin>:1:"), "{command}: {output:.200}");
        }
    }
}

#[test]
fn past_a_limit_the_solver_gets_the_script() {
    let output = run(WLOG, &["solve", "--solver", "z3"], &script(&format!("(> x {} x)", "7".repeat(31_000))));
    assert_eq!((text(&output.stdout), output.status.code()), ("unsat\n".into(), Some(0)));
}

#[test]
fn a_huge_power_is_not_expanded() {
    let names: Vec<String> = (1..=20).map(|at| format!("x{at}")).collect();
    let head: String = names.iter().map(|name| format!("(declare-const {name} Real)")).collect();
    let script = format!("{head}(assert (< (^ (+ {}) 50) 0))(check-sat)", names.join(" "));
    assert!(matches!(&*capped(1024, "solve --timeout 1", &script), "unsat\n" | "unknown\n"));
    for command in ["reduce", "simplify"] {
        assert!(capped(1024, &format!("{command} --timeout 1"), &script).contains("(check-sat)"));
    }
}

#[test]
fn short_memory_gives_unknown_or_the_script_as_it_came() {
    let names: Vec<String> = (1..=20).map(|at| format!("x{at}")).collect();
    let head: String = names.iter().map(|name| format!("(declare-const {name} Real)")).collect();
    let powers: String = (0..3000).map(|at| format!("(assert (> (^ (+ {} {at}) 4) 1))\n", names.join(" "))).collect();
    let script = format!("{head}{powers}(check-sat)");
    assert_eq!(capped(400, "solve", &script), format!("unknown\n{CUT}"));
    let written = capped(400, "reduce", &script);
    assert!(written.matches("(assert").count() == 3000 && written.contains("memory ran short"), "{written:.300}");
}

#[test]
fn inspect_stops_reading_at_its_timeout_and_says_so() {
    let script = format!("{}{HEAD})", "(set-info :source |none|)".repeat(2000));
    let output = capped(1024, "inspect --timeout 0.000001", &script);
    assert!(output.contains("not understood") && output.contains("scale: unknown"), "{output}");
}

#[test]
fn a_long_file_that_is_not_read_in_time_is_never_sat() {
    let links: String = (0..60_000).map(|at| format!("(declare-const v{at} Real)(assert (<= v{at} x))\n")).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{HEAD}{links}(assert (< x v59999))(check-sat)(define-const c Real v59999)"))
        .unwrap();
    for timeout in ["0.001", "0.1", "0.5"] {
        let output = capped(1024, &format!("solve --timeout {timeout} {}", file.path().display()), "");
        assert!(matches!(output.trim_end_matches(CUT), "unknown\n" | "unsat\n"), "{output:.200} within {timeout} s");
    }
}

#[test]
fn at_the_deadline_a_long_script_is_copied_whole() {
    let script = format!("(declare-const x Real)\n{}(check-sat)\n", "(assert (<  x 1.))\n".repeat(100_000));
    assert!(capped(1024, "reduce --timeout 0.001", &script).starts_with(&script));
}
