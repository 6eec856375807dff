//! Certificates: each rule of `wlog-check` alone, those that wlog writes, those mutated, the readers, and the commands.

mod box_rules;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod coq;
mod mutations;
mod prose;
mod readers;
mod rules;
mod scripts;
mod sorted_proofs;
mod sorted_rules;
mod written;

const CHECKER: &str = env!("CARGO_BIN_EXE_wlog-check");

/// What the checker prints, after its exit status has been held against its first word.
fn judged(script: &str, certificate: &str, flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let paths = [("script.smt2", script), ("certificate", certificate)].map(|(name, text)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_str().unwrap().to_string()
    });
    let output = common::run(CHECKER, &[&[&paths[0], "--certificate", &paths[1]], flags].concat(), "");
    let text = common::text(&output.stdout);
    let status = match text.split(' ').next() {
        Some("certified" | "confirmed") => 0,
        Some("rejected") if !text.contains("internal fault") => 1,
        Some("conditional") => 3,
        _ => panic!("{output:?} for\n{script}\n{certificate}"),
    };
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

fn certificate_with(script: &str, options: wlog::Options) -> Option<String> {
    let options = options.jobs(1).certify(true);
    common::watched(&options, |options| {
        wlog::solve(wlog::Input::text("test.smt2", script), options, &mut std::io::sink())
    })
    .certificate
}

fn certificate(script: &str) -> String {
    certificate_with(script, wlog::Options::default()).unwrap_or_else(|| panic!("no unsat for\n{script}"))
}

/// A script with one check, over those of the usual names that the assertion has.
fn script(assertion: &str) -> String {
    let words: Vec<&str> = assertion.split(['(', ')', ' ']).collect();
    let used = "x y z u v w b b2".split(' ').filter(|name| words.contains(name)).map(String::from);
    common::random::script(&used.collect::<Vec<_>>(), &[assertion.into()])
}
