//! What the tests share: z3 as the oracle, the strict parser, and calls into wlog.
#![allow(dead_code)] // Each test binary uses its own part.

pub mod faults;
pub mod random;

pub use faults::watched;

use smt2parser::{CommandStream, concrete::SyntaxBuilder};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output, Stdio};
use wlog::{Input, Options};

pub const WLOG: &str = env!("CARGO_BIN_EXE_wlog");

/// Runs a program on this standard input. It must not report a fault of its own.
pub fn run(program: &str, arguments: &[&str], input: &str) -> Output {
    let output = run_with_faults(program, arguments, input);
    // This is how wlog tells of a panic or a dropped model.
    assert!(!text(&output.stderr).contains("please report"), "{program} {arguments:?}: {}", text(&output.stderr));
    output
}

pub fn run_with_faults(program: &str, arguments: &[&str], input: &str) -> Output {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot run {program} ({error}); use scripts/test"));
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_string());
    std::thread::spawn(move || stdin.write_all(input.as_bytes()));
    child.wait_with_output().unwrap()
}

/// A solver that is this shell script.
pub fn mock(folder: &tempfile::TempDir, body: &str) -> String {
    let path = folder.path().join("mock solver");
    // Written by a child, so that no thread of this process holds the file open when it is run.
    run("sh", &["-c", "cat > \"$0\"", path.to_str().unwrap()], &format!("#!/bin/sh\n{body}\n"));
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    path.to_str().unwrap().into()
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// The text on one line, with single spaces.
pub fn flat(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn verdicts(output: &str) -> Vec<&str> {
    output.lines().filter(|line| matches!(*line, "sat" | "unsat" | "unknown")).collect()
}

/// z3's verdict on each script, which has one check. Any error fails the test.
pub fn z3(scripts: &[String]) -> Vec<String> {
    let each = |scripts: &[String]| {
        let input: String = scripts
            .iter()
            .map(|script| format!("(reset)(set-info :status unknown)\n{script}\n(echo \"next\")\n"))
            .collect();
        let output = text(&run("z3", &["-in", "-t:1000", "-T:30"], &input).stdout);
        let mut replies = output.split("next\n");
        let verdict = |script: &String| {
            let reply = replies.next().unwrap_or_default();
            assert!(!reply.contains("(error") || reply.contains("canceled"), "z3 says {reply} to\n{script}");
            verdicts(reply).first().unwrap_or(&"unknown").to_string()
        };
        scripts.iter().map(verdict).collect::<Vec<_>>()
    };
    scripts.chunks(50).flat_map(each).collect()
}

/// Demands that z3 never gives the `wrong` verdict, and that it decides most of the scripts.
pub fn z3_never(wrong: &str, scripts: &[String]) {
    let verdicts = z3(scripts);
    for (verdict, script) in verdicts.iter().zip(scripts) {
        assert_ne!(verdict, wrong, "for\n{script}");
    }
    assert!(4 * verdicts.iter().filter(|verdict| *verdict == "unknown").count() <= scripts.len(), "z3 decided too few");
}

/// The script, after `smt2parser` has read all of it. That parser stops silently at some faults, so it must reach a
/// last command.
pub fn strict(script: String) -> String {
    // Version 0.6.1 reads the list of get-value as one term, so it is given a function to apply.
    let input = format!("{}(get-info :the-end)", script.replace("(get-value (", "(get-value (list "));
    let commands: Result<Vec<_>, _> = CommandStream::new(input.as_bytes(), SyntaxBuilder, None).collect();
    let last = commands.unwrap_or_else(|error| panic!("{error} in\n{script}")).pop();
    assert!(last.is_some_and(|last| last.to_string().contains("the-end")), "not all is read of\n{script}");
    script
}

/// An effort for a test that expects every script to be decided.
pub const AMPLE: u64 = 30_000_000;

/// These techniques on one thread. The limit is one of work, so that the load of the machine changes no result.
pub fn only(techniques: &[&str]) -> Options {
    Options::default().effort(1_000_000).jobs(1).techniques(techniques, &[]).unwrap()
}

pub fn solve(script: &str, options: &Options) -> String {
    let mut output = vec![];
    watched(options, |options| wlog::solve(Input::text("test.smt2", script), options, &mut output));
    text(&output)
}

pub fn reduce(script: &str, options: &Options) -> wlog::Rewritten {
    let mut result = watched(options, |options| wlog::reduce(Input::text("test.smt2", script), options));
    result.script = strict(result.script);
    result
}

pub fn simplify(script: &str, options: &Options) -> String {
    strict(watched(options, |options| wlog::simplify(Input::text("test.smt2", script), options)).script)
}

pub fn atoms(script: &str) -> usize {
    ["(< ", "(<= ", "(> ", "(>= ", "(= ", "(distinct "]
        .iter()
        .map(|head| script.replace('\n', " ").matches(head).count())
        .sum()
}

pub fn is_quantified(script: &str) -> bool {
    script.contains("(exists") || script.contains("(forall")
}

/// The commands of a script that begin with one of the heads, on one line each.
pub fn commands(script: &str, heads: &[&str]) -> Vec<String> {
    let all = CommandStream::new(script.as_bytes(), SyntaxBuilder, None).map(|command| command.unwrap().to_string());
    all.filter(|command| heads.iter().any(|head| command[1..].starts_with(head))).collect()
}

/// The conjunction of the assertions.
pub fn conjunction(script: &str) -> String {
    let assertions = commands(script, &["assert"]);
    format!("(and true {})", assertions.iter().map(|line| &line[8..line.len() - 1]).collect::<Vec<_>>().join(" "))
}

/// A script that is unsatisfiable exactly when the two are equivalent.
pub fn differ(before: &str, after: &str) -> String {
    let head = [commands(before, &["declare", "define"]), commands(after, &["define"])].concat().join("\n");
    format!("{head}\n(assert (distinct {} {}))\n(check-sat)", conjunction(before), conjunction(after))
}

/// A script that is unsatisfiable exactly when every model of the reduced script gives one of the input.
pub fn model_is_lost(input: &str, reduced: &str) -> String {
    format!(
        "{}\n(assert (not {}))\n(check-sat)",
        commands(reduced, &["declare", "define", "assert"]).join("\n"),
        conjunction(input)
    )
}

/// The input with the values of a printed model, which is satisfiable if the model is right.
pub fn at_model(input: &str, output: &str) -> String {
    let model = output[output.find('(').unwrap() + 1..output.rfind(')').unwrap()].to_string();
    let model = model.replace("define-fun /0", "define-fun at-zero");
    let constants = model.matches("define-fun").count() - model.matches("at-zero").count();
    assert_eq!(constants, commands(input, &["declare"]).len(), "{output}");
    format!("{model}\n{}\n(check-sat)", commands(input, &["define", "assert"]).join("\n"))
}

/// Solves each script and compares with z3, models included. Returns how many were found sat and unsat.
pub fn solve_all(scripts: &[String], options: &Options) -> (usize, usize) {
    let (mut models, mut refuted) = (vec![], vec![]);
    for script in scripts {
        let output = solve(&format!("{script}(get-model)"), options);
        match verdicts(&output)[..] {
            ["sat"] => models.push(at_model(script, &output)),
            ["unsat"] => refuted.push(script.clone()),
            _ => assert!(output.starts_with("unknown"), "{output} for\n{script}"),
        }
    }
    z3_never("unsat", &models);
    z3_never("sat", &refuted);
    (models.len(), refuted.len())
}

/// Reduces each script. z3 must give the same verdict before and after, and the definitions must rebuild a model.
pub fn reduce_all(scripts: &[String], options: &Options) -> Vec<wlog::Rewritten> {
    let results: Vec<_> = scripts.iter().map(|script| reduce(script, options)).collect();
    let reduced: Vec<String> = results.iter().map(|result| result.script.clone()).collect();
    for (at, (before, after)) in z3(scripts).iter().zip(z3(&reduced)).enumerate() {
        assert!(
            *before == after || before == "unknown" || after == "unknown",
            "{before}:\n{}\n{after}:\n{}",
            scripts[at],
            reduced[at]
        );
    }
    let plain = scripts.iter().zip(&reduced).filter(|(script, _)| !is_quantified(script) && !script.contains("(/ x"));
    z3_never("sat", &plain.map(|(input, output)| model_is_lost(input, output)).collect::<Vec<_>>());
    results
}
