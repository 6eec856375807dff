//! The competition harness: the real BenchExec, the submission archive, and the unpacking of an SMT-LIB release.
#![cfg(target_os = "linux")]

use crate::support::{Place, Ran, SAT, UNSAT, WLOG, project, run};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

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
    // A log starts with the command of its run.
    let commands = run(&mut place.command("sh", "-c 'head -qn1 results/*.logfiles/*'")).exits(0).out;
    assert_eq!(commands.lines().filter(|line| line.contains(" --timeout=1200 ")).count(), 10, "{commands}");
}

const BASE: &str = "--solver-licence licence --solver-contributor base --solver-website https://example.org/base";

fn submit(place: &Place, words: &str) -> Ran {
    let fixed = "--out out --contributor team --contact 'team <team@example.org>' --url https://example.org/a.tar.gz \
                 --seed 7 --website https://example.org --system-description https://example.org/a.pdf";
    run(&mut place.command(project("scripts/build-submission"), &format!("{fixed} {words}")))
}

fn path_of(place: &Place, program: &str) -> String {
    run(&mut place.command("sh", &format!("-c 'command -v {program}'"))).exits(0).out.trim().into()
}

fn submission(place: &Place, name: &str) -> Value {
    serde_json::from_str(&place.read(&format!("out/{name}.json"))).unwrap()
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

/// A command of the unpacked archive, on a machine that has no other solver. The limit only turns a hang into a failure.
fn unpacked(place: &Place, words: &[&str]) -> Command {
    let mut command = place.command("timeout", "120");
    command.arg(place.path(words[0])).args(&words[1..]).env_clear().env("PATH", "/usr/bin:/bin");
    command
}

/// The reply to a file, with standard error mixed in as the competition does.
fn answer(place: &Place, words: &[&str], script: &str) -> String {
    place.write("problem.smt2", script);
    let ran = run(unpacked(place, words).arg("problem.smt2")).exits(0);
    ran.errors + &ran.out
}

/// An assertion on `x` that needs all of the logic, and holds for `x = 3`.
fn assertion(logic: &str) -> &'static str {
    match logic {
        "QF_LRA" => "(assert (= (+ x x) 6))",
        "QF_NRA" => "(assert (and (<= 3 x 3) (> (* x x) 8)))",
        "LRA" => "(assert (forall ((y Real)) (=> (> y x) (> y 0))))",
        "NRA" => "(assert (forall ((y Real)) (=> (= y 2) (> (* x x y) 1))))",
        _ => panic!("no sample of {logic}"),
    }
}

/// Sends each command only after the reply to the one before, as the trace executor does.
fn converse(place: &Place, words: &[&str], logic: &str) {
    let mut command = unpacked(place, words);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    for (line, reply) in [
        ("(set-option :print-success true)", "success"),
        (&format!("(set-logic {logic})"), "success"),
        ("(declare-fun x () Real)", "success"),
        (assertion(logic), "success"),
        ("(push 1)", "success"),
        ("(assert (< x x))", "success"),
        ("(check-sat)", "unsat"),
        ("(pop 1)", "success"),
        ("(check-sat)", "sat"),
        ("(exit)", "success"),
    ] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(replies.next().unwrap().unwrap(), reply, "{words:?}: {line}");
    }
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && ended.stderr.is_empty(), "{words:?}: {ended:?}");
}

/// Runs a submission on a sample of each track and logic that it enters, and returns those.
fn compete(place: &Place, submission: &Value) -> Vec<String> {
    let mut entered = vec![];
    for participation in submission["participations"].as_array().unwrap() {
        let words = strings(participation.get("command").unwrap_or(&submission["command"]));
        let track = strings(&participation["tracks"]).concat();
        for logic in strings(&participation["logics"]) {
            let script = format!("(set-logic {logic})(declare-fun x () Real){}(check-sat)", assertion(logic));
            match track.as_str() {
                "SingleQuery" => assert_eq!(answer(place, &words, &script), "sat\n", "{words:?} in {logic}"),
                "Incremental" => converse(place, &words, logic),
                "ModelValidation" => {
                    let reply = answer(place, &words, &format!("(set-option :produce-models true){script}(get-model)"));
                    // Yices 2.6 itself writes `3`, and starts the list with the word of older standards.
                    let model: String = reply.replace("3.0", "3").replace("(model", "(").split_whitespace().collect();
                    assert_eq!(model, "sat((define-funx()Real3))", "{words:?} in {logic}");
                }
                _ => panic!("no sample of {track}"),
            }
            entered.push(format!("{track} {logic}"));
        }
    }
    entered
}

#[test]
fn a_faulty_request_leaves_no_submission() {
    let place = Place::with(&[("licence", "terms"), ("z3", "#!/bin/sh\n")]);
    submit(&place, &format!("{BASE} --solver z3")).exits(1).tells("not a 64-bit Linux executable");
    submit(&place, &format!("{BASE} --solver z3 --final")).exits(1).tells("zenodo");
    submit(&place, &format!("{BASE} --solver licence")).exits(1).tells("must start with");
    submit(&place, "--solver z3").exits(2).tells("go together");
    submit(&place, BASE).exits(2).tells("go together");
    submit(&place, "--affiliation one --affiliation two").exits(2).tells("one for each");
    assert!(!place.path("out").exists());
}

#[test]
fn a_derived_tool_comes_with_its_base_source_and_description() {
    let place = Place::with(&[("licence", "terms"), ("base.tar", "code")]);
    let z3 = path_of(&place, "z3");
    submit(&place, &format!("{BASE} --solver '{z3}' --solver-source base.tar --affiliation place --wlog '{WLOG}'"))
        .exits(0);
    let entry = submission(&place, "z3-wlog");
    let base = submission(&place, "z3-wlog-base");
    assert_eq!(
        [&entry["name"], &entry["solver_type"], &base["competitive"]],
        [&json!("z3-wlog"), &json!("derived"), &json!(false)]
    );
    assert_eq!(entry["archive"]["h"]["sha256"], run(&mut place.command("sha256sum", "out/z3-wlog.tar.gz")).out[..64]);
    let description = place.read("out/z3-wlog.md");
    assert!(description.contains("team (place)") && description.contains("derived from Z3"), "{description}");

    run(&mut place.command("tar", "-xf out/z3-wlog.tar.gz")).exits(0);
    assert_eq!(place.read("z3-wlog/LICENSE-z3"), "terms");
    assert_eq!(place.read("z3-wlog/source/base.tar"), "code");
    for name in ["Cargo.toml", "Cargo.lock", "src"] {
        run(place.command("diff", &format!("-r -x .* z3-wlog/source/wlog/{name}")).arg(project(name))).exits(0);
    }

    assert_eq!(compete(&place, &entry), compete(&place, &base));
    converse(&place, &["z3-wlog/smtcomp_run_incremental"], "LRA");
    let words = strings(&entry["command"]);
    assert_eq!(answer(&place, &words, BITS), "sat\n");
    let root = "(set-option :produce-models true)(set-logic QF_NRA)(declare-const x Real)(assert (= (* x x) 2))(check-sat)(get-model)";
    let model = answer(&place, &words, root);
    assert!(model.starts_with("sat\n") && model.contains("(root-of-with-interval (coeffs (- 2) 0 1) "), "{model}");
}

/// Packing wlog takes seconds, so these archives get a small program in its place, which a link then replaces.
#[test]
fn each_entry_runs_in_its_logics_for_the_whole_time() {
    for (name, solver, divisions) in [("wlog", "", 8), ("cvc5-wlog", "cvc5", 8), ("yices-wlog", "yices-smt2", 5)] {
        let place = Place::with(&[("licence", "terms")]);
        let base = if solver.is_empty() { "".into() } else { format!("{BASE} --solver '{}'", path_of(&place, solver)) };
        submit(&place, &format!("{base} --wlog /bin/true")).exits(0).tells("no system description");
        run(&mut place.command("tar", &format!("-xf out/{name}.tar.gz"))).exits(0);
        let entry = submission(&place, name);
        let wlog = format!("{name}/wlog");

        place.write(&wlog, "#!/bin/sh\necho a warning >&2\necho \"$@\"\n");
        let arguments = answer(&place, &strings(&entry["command"]), SAT);
        assert!(arguments.starts_with("solve --timeout 1200 "), "{arguments}");

        run(&mut place.command("ln", &format!("-sf '{WLOG}' {wlog}"))).exits(0);
        let entered = compete(&place, &entry);
        assert_eq!(entered.len(), divisions, "{entered:?}");
        if solver.is_empty() {
            assert_eq!(entry["solver_type"], "Standalone");
            assert!(!place.path("out/wlog-base.json").exists());
        } else {
            assert_eq!(compete(&place, &submission(&place, &format!("{name}-base"))), entered);
            assert_eq!(answer(&place, &strings(&entry["command"]), BITS), "sat\n");
        }
    }
}
