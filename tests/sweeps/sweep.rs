//! `wlog sweep` from outside: configurations, rows, wrong answers, resuming, shards and reduced copies.

use crate::support::{Place, SAT, UNSAT, WLOG, project, run, wait_until};
use serde_json::{Value, json};
use std::process::Stdio;

#[test]
fn three_configurations_give_full_rows() {
    let disc = "(set-logic QF_NRA)(set-info :status unsat)(declare-const x Real)(declare-const y Real)
                (assert (< (+ (* x x) (* y y)) 1))(assert (> (+ (* x x) (* y y)) 2))(check-sat)";
    let place = Place::with(&[("set/discs/deep/a.smt2", disc), ("set/notes.md", "not a script")]);
    place.wlog("sweep set --out r --solver z3 --timeout 60").exits(0).tells("wlog+z3: solved 1 of 1");
    assert_eq!(place.answers("r"), ["a.smt2 wlog unsat", "a.smt2 wlog+z3 unsat", "a.smt2 z3 unsat"]);
    let rows = place.rows("r");
    let hash = run(&mut place.command("sha256sum", "set/discs/deep/a.smt2")).out;
    for row in &rows {
        assert_eq!(
            (&row["family"], &row["status"], &row["sha256"]),
            (&json!("discs"), &json!(["unsat"]), &json!(hash[..64]))
        );
        assert_eq!(row["limits"], json!({"seconds": 60.0, "memory_mib": 4096, "cores": 1}));
        assert_eq!(row["symmetry"], json!({"scale": 0, "translation": 0, "rotation": 1}));
        assert!(["wall_seconds", "peak_memory_kib"].iter().all(|field| row[field].as_f64() > Some(0.0)), "{row}");
    }
    assert!(rows[0]["config"]["solver_version"].as_str().unwrap().starts_with("Z3 version"));
    assert_eq!((&rows[0]["by"], &rows[1]["before"]), (&json!("solver"), &json!({"variables": 2, "atoms": 2})));

    fn keeps(old: &Value, new: &Value) -> bool {
        old.as_object().into_iter().flatten().all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new)))
    }
    let sample = std::fs::read_to_string(project("tests/sweeps/rows-v1.jsonl")).unwrap();
    assert!(
        keeps(&serde_json::from_str(sample.lines().nth(1).unwrap()).unwrap(), &rows[1]),
        "a field of format 1 is gone"
    );
}

#[test]
fn a_file_in_notation_is_translated_for_each_solver() {
    let place = Place::with(&[("set/a.math", "x² < 0 ∨ 1/x = 0")]);
    place.wlog("sweep set --out r --solver z3 --timeout 60").exits(0);
    assert_eq!(place.answers("r"), ["a.math wlog unsat", "a.math wlog+z3 unsat", "a.math z3 unsat"]);
}

#[test]
fn each_real_solver_reads_loose_numerals_sources_and_scopes() {
    let loose = "(set-logic QF_NRA)(set-info :source | \\sum |)(declare-const x Real)(assert (> x 1.))(check-sat)";
    let scopes = "(set-logic QF_LRA)(declare-const x Real)(push 1)(assert (< x x))(set-info :status unsat)(check-sat)
                  (get-model)(pop 1)(echo \"unsat\")(set-info :status sat)(check-sat)";
    let place = Place::with(&[("set/loose.smt2", loose), ("set/scopes.smt2", scopes)]);
    place.wlog("sweep set --out r --timeout 60 --solver z3 --solver cvc5 --solver yices-smt2").exits(0);
    assert_eq!(place.rows("r").len(), 14);
    for row in place.rows("r") {
        let checks = if row["file"].as_str().unwrap().ends_with("loose.smt2") {
            json!(["sat"])
        } else {
            json!(["unsat", "sat"])
        };
        assert_eq!((&row["answer"], &row["checks"]), (&json!("sat"), &checks), "{row}");
    }
}

#[test]
fn effort_and_seed_reach_the_runs_and_their_rows() {
    let place = Place::with(&[("a.smt2", UNSAT)]);
    let command = "sweep a.smt2 --out r --timeout 60 --effort 1 --seed 3 --config wlog --config 'wlog --effort 900000'";
    place.wlog(command).exits(0);
    place.wlog(command).exits(0);
    let rows = place.rows("r");
    let seen = rows
        .iter()
        .map(|row| json!([row["config"]["name"], row["config"]["effort"], row["config"]["seed"], row["answer"]]));
    let expected =
        [json!(["wlog effort=1 seed=3", 1, 3, "unknown"]), json!(["wlog effort=900000 seed=3", 900000, 3, "unsat"])];
    assert_eq!(seen.collect::<Vec<_>>(), expected);
    let statistics = &rows[1]["statistics"];
    let winner = &statistics["techniques"][rows[1]["by"].as_str().unwrap()];
    assert!(statistics["work"].as_u64() >= winner["work"].as_u64() && winner["successes"].as_u64() > Some(0));
    assert_eq!(statistics["cut_short"], false);
}

#[test]
fn ablations_reach_the_engine() {
    let place = Place::with(&[("a.smt2", UNSAT)]);
    place.wlog("sweep a.smt2 --out r --timeout 60 --config 'ts-=wlog --skip rotation' --config '--r=wlog --skip translation,scale' \
                --config 'wlog --only rotation' --config 'wlog --only whitebox'").exits(0);
    let rows = place.rows("r");
    let names: Vec<_> = rows.iter().map(|row| &row["config"]["name"]).collect();
    assert_eq!(names, ["ts-", "--r", "wlog only=rotation", "wlog only=whitebox"]);
    assert_eq!(rows[1]["config"]["skip"], json!(["scale", "translation"]));
    assert!(rows[2]["by"] != "whitebox" && rows[3]["by"] == "whitebox", "{rows:?}");
}

#[test]
fn a_skipped_kind_of_task_is_part_of_the_configuration() {
    let place = Place::with(&[("a.smt2", UNSAT)]);
    place.wlog("sweep a.smt2 --out r --skip cases,scale,cases").exits(0);
    let config = &place.rows("r")[0]["config"];
    assert_eq!((&config["name"], &config["skip"]), (&json!("wlog skip=scale,cases"), &json!(["scale", "cases"])));
}

#[test]
fn a_wrong_answer_is_loud_and_stays_so_on_a_resume() {
    let place = Place::with(&[("lie.smt2", &format!("(set-info :status unsat){SAT}")), ("open.smt2", SAT)]);
    place.solver("peek", "case $script in *status*) echo unsat ;; *) echo sat ;; esac");
    place.solver("no", "echo unsat");
    for _ in 0..2 {
        place
            .wlog("sweep lie.smt2 --out r --config 'peek=sh peek'")
            .exits(1)
            .tells("WRONG ANSWER")
            .tells("peek says sat, but :status says unsat");
    }
    place.wlog("sweep open.smt2 --out s").exits(0);
    place.wlog("sweep open.smt2 --out s --config 'no=sh no'").exits(1).tells("no says unsat, but wlog says sat");
}

#[test]
fn a_killed_sweep_leaves_no_process_and_resumes_exactly() {
    let place = Place::with(&[("set/a.smt2", SAT), ("set/b.smt2", &format!("; stall\n{SAT}")), ("set/c.smt2", SAT)]);
    place.solver(
        "s",
        "case $script in *stall*) [ -e pid ] || { echo $$ >new; mv new pid; exec sleep 600; } ;; esac; echo sat",
    );
    let words = "sweep set --out r --jobs 1 --timeout 600 --config wlog --config 's=sh s'";
    let mut sweep = place.command(WLOG, words).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the solver stalls", || place.path("pid").exists());
    let second = place.wlog(words);
    sweep.kill().and_then(|()| sweep.wait()).unwrap();
    second.exits(1).tells("another sweep is writing");
    let stalled = format!("-c 'kill -0 {}'", place.read("pid").trim());
    wait_until("the solver is gone", || run(&mut place.command("sh", &stalled)).code != Some(0));

    let before = place.read("r");
    assert_eq!(before.lines().count(), 3);
    place.write("r", &format!("{before}{}", &before[..90]));
    place.wlog(words).exits(0).tells("3 runs made").tells("3 skipped");
    assert!(place.read("r").starts_with(&before));
    let expected: Vec<_> =
        ["a", "b", "c"].iter().flat_map(|file| ["s", "wlog"].map(|name| format!("{file}.smt2 {name} sat"))).collect();
    assert_eq!(place.answers("r"), expected);
}

#[test]
fn only_what_changed_runs_again() {
    let place = Place::with(&[("set/a.smt2", SAT), ("set/b.smt2", SAT)]);
    let makes = |words: &str, runs: usize| _ = place.wlog(words).exits(0).tells(&format!("\n{runs} run"));
    makes("sweep set --out r", 2);
    place.write("r", place.read("r").trim_end());
    makes("sweep ./set/../set set/a.smt2 --out r", 0);
    for text in [UNSAT, SAT] {
        place.write("set/b.smt2", text);
        makes("sweep set --out r", 1);
    }
    makes("sweep set --out r --timeout 9.87", 2);
    makes("sweep set --out r --timeout 9.87", 0);
    makes("sweep set --out r --skip scale", 2);
    place.write("r", &place.read("r").replace("\"wlog_build\":\"", "\"wlog_build\":\"old"));
    makes("sweep set --out r", 2);
}

#[test]
fn shards_part_the_files_the_same_way_wherever_they_lie() {
    let place = Place::with(&[]);
    (0..12)
        .for_each(|n| ["here", "else/where"].iter().for_each(|root| place.write(&format!("{root}/f/{n}.smt2"), SAT)));
    let mut all = vec![];
    for shard in 1..=3 {
        place.wlog(&format!("sweep here --out a{shard} --shard {shard}/3")).exits(0);
        place.wlog(&format!("sweep else/where --out b{shard} --shard {shard}/3")).exits(0);
        let part = place.answers(&format!("a{shard}"));
        assert!(!part.is_empty() && part == place.answers(&format!("b{shard}")));
        all.extend(part);
    }
    all.sort();
    place.wlog("sweep here --out whole").exits(0);
    assert_eq!(all, place.answers("whole"));
}

#[test]
fn a_list_names_files_and_folders() {
    let list = "# two families\n../set/f/deep/a.smt2\r\n\nset/g\nset/g/b.smt2\n";
    let place =
        Place::with(&[("set/f/deep/a.smt2", SAT), ("set/g/b.smt2", UNSAT), ("set/c.smt2", SAT), ("lists/l.txt", list)]);
    place.wlog("sweep lists/l.txt --out r --jobs 1").exits(0);
    assert_eq!(place.rows("r").iter().map(|row| &row["family"]).collect::<Vec<_>>(), ["f", "g"]);
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let place =
        Place::with(&[("set/a.smt2", SAT), ("l.txt", "set\nmissing.smt2\n"), ("empty/x", ""), ("mine", "my notes")]);
    for (words, code, cause) in [
        ("nowhere --out r", 1, "nowhere: No such file"),
        ("l.txt --out r", 1, "l.txt:2: missing.smt2"),
        ("empty --out r", 1, "no .smt2 file"),
        ("set --out mine", 1, "mine:1: not a row"),
        ("set --out r --solver ./no-solver", 1, "cannot start ./no-solver"),
        ("set --out r --skip magic", 2, "magic is not a technique"),
        ("set --out r --config 'wlog --fast'", 2, "wlog takes only"),
        ("set --out r --config a=wlog --config a=z3", 2, "two configurations are called a"),
        ("set --out r --shard 0/2", 2, "I from 1 to N"),
        ("set --out r --timeout 0", 2, "from 0.001"),
        ("set --out r --jobs 1 --cores 2", 2, "--cores 2 is more"),
        ("set --reduce-to set/small", 2, "must lie outside"),
        ("set --reduce-to .", 2, "lies inside --reduce-to"),
    ] {
        place.wlog(&format!("sweep {words}")).exits(code).tells(cause);
        assert!(
            !place.path("r").exists() && place.read("mine") == "my notes" && place.read("set/a.smt2") == SAT,
            "{words}"
        );
    }
}

#[test]
fn a_tree_is_reduced_past_a_malformed_file() {
    let place = Place::with(&[("set/f/a.smt2", UNSAT), ("set/bad.smt2", "\n(assert y)"), ("set/g/h/b.smt2", SAT)]);
    place.wlog("sweep set --reduce-to small").exits(1).tells("bad.smt2:2:");
    assert!(!place.path("small/bad.smt2").exists());
    for (file, answer) in [("small/f/a.smt2", "unsat\n"), ("small/g/h/b.smt2", "sat\n")] {
        assert_eq!(run(&mut place.command("z3", file)).out, answer);
    }
    assert!(!place.read("small/f/a.smt2").contains("(* x x)"));
}

#[test]
fn a_terminal_gets_a_bar_and_a_pipe_plain_lines() {
    let place = Place::with(&[("a.smt2", SAT)]);
    assert!(!place.wlog("sweep a.smt2 --out r").exits(0).errors.contains(['\x1b', '\r']));
    let mut on_terminal = place.command("python3", "-c 'import pty, sys; pty.spawn(sys.argv[1:])'");
    let shown = run(on_terminal.args([WLOG, "sweep", "a.smt2", "--out", "s"]).env("TERM", "xterm")).out;
    assert!(shown.contains("░") && shown.contains("/1 runs, 0 solved, 0 wrong"), "{shown}");
}
