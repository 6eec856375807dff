//! The competition harness: the real BenchExec, the submission archive, and the unpacking of an SMT-LIB release.
#![cfg(target_os = "linux")]

mod sweep_support;

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use sweep_support::{Place, Ran, SAT, UNSAT, WLOG, project, run};

const BITS: &str = "(set-logic QF_BV)(declare-const v (_ BitVec 8))(assert (= (bvmul v v) #x31))(check-sat)\n";

/// A place that holds `release.tar.zst`, laid out as SMT-LIB's archives are.
fn release(files: &[(&str, &str)]) -> Place {
    let place = Place::with(&[]);
    files.iter().for_each(|(name, text)| place.write(&format!("non-incremental/QF_NRA/family/{name}"), text));
    run(&mut place.command("tar", "--zstd -cf release.tar.zst non-incremental")).exits(0);
    place
}

fn fetch(place: &Place, words: &str) -> Ran {
    run(&mut place.command(project("scripts/fetch-smtlib"), words))
}

#[test]
fn a_release_is_unpacked_whole_or_not_at_all() {
    let place = release(&[("a b.smt2", SAT), ("c.smt2", UNSAT)]);
    let archive = std::fs::read(place.path("release.tar.zst")).unwrap();
    std::fs::write(place.path("cut.tar.zst"), &archive[..archive.len() / 2]).unwrap();
    fetch(&place, "--archive cut.tar.zst QF_NRA").exits(1).tells("is damaged");
    fetch(&place, "--archive release.tar.zst NRA").exits(1).tells("no folder NRA");
    fetch(&place, "--archive release.tar.zst --md5 0 QF_NRA").exits(1).tells("checksum");
    fetch(&place, "--archive release.tar.zst ../up").exits(2).tells("usage");
    assert_eq!(place.path("smt-lib").read_dir().unwrap().count(), 0);

    let sum = run(&mut place.command("md5sum", "release.tar.zst")).out;
    fetch(&place, &format!("--archive release.tar.zst --md5 {} QF_NRA", &sum[..32])).exits(0);
    fetch(&place, "--archive release.tar.zst QF_NRA").exits(1).tells("exists already");
    place.wlog("sweep smt-lib/QF_NRA.set --out r").exits(0);
    assert_eq!(place.answers("r"), ["a b.smt2 wlog sat", "c.smt2 wlog unsat"]);
}

#[test]
fn benchexec_runs_the_benchmark_definition() {
    let lie = format!("(set-info :status unsat)\n{SAT}");
    let place =
        release(&[("a.smt2", SAT), ("b.smt2", UNSAT), ("c.smt2", BITS), ("d.smt2", "(assert"), ("e.smt2", &lie)]);
    fetch(&place, "--archive release.tar.zst QF_NRA").exits(0);
    place.write("competition/wlog.xml", &std::fs::read_to_string(project("competition/wlog.xml")).unwrap());
    // The limits on CPU time, memory and cores need cgroups, and the container needs namespaces.
    let words = "-m benchexec.benchexec competition/wlog.xml --no-container --no-compress-results -T -1 -M -1 -c -1 --tool-directory";
    let mut command = place.command("python3", words);
    command
        .arg(std::path::Path::new(WLOG).parent().unwrap())
        .env("PYTHONPATH", project(""))
        .env("PYTHONDONTWRITEBYTECODE", "1");
    run(&mut command).exits(0);
    for (name, bits) in [("wlog", "unknown"), ("z3-wlog", "true")] {
        let mut files = place.path("results").read_dir().unwrap().map(|entry| entry.unwrap().path());
        let file = files.find(|path| path.to_str().unwrap().ends_with(&format!(".results.{name}.QF_NRA.xml"))).unwrap();
        let text = std::fs::read_to_string(file).unwrap();
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let results = roxmltree::Document::parse_with_options(&text, options).unwrap();
        assert_eq!(results.root_element().attribute("version"), Some(env!("CARGO_PKG_VERSION")));
        let statuses = results.descendants().filter(|node| node.attribute("title") == Some("status"));
        let statuses: Vec<_> = statuses.filter_map(|node| node.attribute("value")).collect();
        assert_eq!(statuses, ["true", "false", bits, "ERROR (1)", "WRONG (sat)"]);
    }
}

fn submit(place: &Place, words: &str) -> Ran {
    let fixed = "--out out --solver-licence licence --solver-contributor base --solver-website https://example.org/base \
                 --contributor team --contact 'team <team@example.org>' --url https://example.org/a.tar.gz --seed 7 \
                 --website https://example.org --system-description https://example.org/a.pdf";
    run(place.command(project("scripts/build-submission"), &format!("{fixed} {words}")).args(["--wlog", WLOG]))
}

#[test]
fn the_submission_runs_as_the_competition_runs_it() {
    let root = "(set-option :produce-models true)(set-logic QF_NRA)(declare-const x Real)(assert (= (* x x) 2))(check-sat)(get-model)";
    let place = Place::with(&[("licence", "terms"), ("z3", "#!/bin/sh\n"), ("a.smt2", BITS), ("root.smt2", root)]);
    submit(&place, "--solver z3").exits(1).tells("not a 64-bit Linux executable");
    submit(&place, "--solver z3 --final").exits(1).tells("zenodo");
    assert!(!place.path("out").exists());
    let z3 = run(&mut place.command("sh", "-c 'command -v z3'")).out;
    submit(&place, &format!("--solver '{}'", z3.trim())).exits(0);

    let [entry, base] = ["out/z3-wlog.json", "out/z3-wlog-base.json"]
        .map(|name| serde_json::from_str::<Value>(&place.read(name)).unwrap());
    assert_eq!(
        [&entry["name"], &entry["solver_type"], &base["competitive"]],
        [&json!("z3-wlog"), &json!("derived"), &json!(false)]
    );
    assert_eq!(entry["archive"]["h"]["sha256"], run(&mut place.command("sha256sum", "out/z3-wlog.tar.gz")).out[..64]);
    run(&mut place.command("tar", "-xf out/z3-wlog.tar.gz")).exits(0);
    assert_eq!(place.read("z3-wlog/LICENSE-z3"), "terms");

    let command = |submission: &Value, file| {
        let mut command = place.command(place.path(submission["command"][0].as_str().unwrap()), file);
        command.env_clear().env("PATH", "/usr/bin:/bin");
        command
    };
    for submission in [&entry, &base] {
        let ran = run(&mut command(submission, "a.smt2")).exits(0);
        assert_eq!(ran.errors + &ran.out, "sat\n");
    }
    let model = run(&mut command(&entry, "root.smt2")).exits(0).out;
    assert!(model.starts_with("sat\n") && model.contains("(root-of-with-interval (coeffs (- 2) 0 1) "), "{model}");

    let mut child = command(&entry, "").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut replies) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(set-logic LRA)", "success"),
        ("(push 1)", "success"),
        ("(assert (forall ((x Real)) (> x 0)))", "success"),
        ("(check-sat)", "unsat"),
        ("(pop 1)", "success"),
        ("(check-sat)", "sat"),
        ("(exit)", "success"),
    ] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(replies.next().unwrap().unwrap(), reply, "{line}");
    }
    assert!(child.wait().unwrap().success());
}
