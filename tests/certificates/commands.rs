//! `wlog solve --certificate`, the flags of `wlog-check`, and `wlog sweep --certify`.

use crate::common::{WLOG, mock, run, run_with_faults, text};
use crate::{CHECKER, judged, script};
use std::fs::{read_dir, read_to_string, write};

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| write(folder.path(name), text).unwrap());
        folder
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }
}

#[test]
fn the_file_is_written_after_unsat_and_never_over_the_script() {
    let unsat = script("(< (* x x) 0)");
    let folder = Folder::with(&[("unsat.smt2", &unsat), ("sat.smt2", &script("(> x 0)")), ("out", "old")]);
    let solve = |out, file| run(WLOG, &["solve", "--certificate", &folder.path(out), &folder.path(file)], "");
    assert_eq!(text(&solve("out", "sat.smt2").stdout), "sat\n");
    assert_eq!(read_to_string(folder.path("out")).unwrap(), "old");
    let proved = solve("out", "unsat.smt2");
    assert_eq!((text(&proved.stdout), text(&proved.stderr)), ("unsat\n".into(), String::new()));
    assert!(judged(&unsat, &read_to_string(folder.path("out")).unwrap(), &[]).starts_with("certified"));
    assert_eq!(solve("unsat.smt2", "unsat.smt2").status.code(), Some(2));
    assert_eq!(read_to_string(folder.path("unsat.smt2")).unwrap(), unsat);
    let failed = solve("no/folder", "unsat.smt2");
    assert!(failed.status.code() == Some(1) && text(&failed.stderr).contains("cannot write"));
    let piped = text(&run(WLOG, &["solve", "--certificate", "-"], &unsat).stdout);
    assert!(judged(&unsat, piped.strip_prefix("unsat\n").unwrap(), &[]).starts_with("certified"));
    let missing = run(CHECKER, &["--certificate", &folder.path("none"), &folder.path("unsat.smt2")], "");
    assert!(missing.status.code() == Some(1) && text(&missing.stdout).starts_with("rejected cannot read"));
}

#[test]
fn a_solvers_word_is_an_obligation_that_can_be_written_out() {
    let bits = "(declare-const v (_ BitVec 4)) (assert (bvult v #x0)) (check-sat)";
    let folder = Folder::with(&[("a.smt2", bits)]);
    let [out, file, obligations] = ["out", "a.smt2", "obligations"].map(|name| folder.path(name));
    let solved = run(WLOG, &["solve", "--solver", "z3", "--certificate", &out, &file], "");
    assert_eq!(text(&solved.stdout), "unsat\n");
    assert!(text(&solved.stderr).contains("check 1, so its certificate only repeats the script"));
    assert_eq!(run(CHECKER, &["--certificate", &out, "--obligations", &obligations, &file], "").status.code(), Some(3));
    let written: Vec<_> = read_dir(obligations).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(written.len() == 1 && written[0].ends_with("check-1-step-1.smt2"));
    assert_eq!(text(&run("cvc5", &["-q", written[0].to_str().unwrap()], "").stdout), "unsat\n");
}

#[test]
fn a_wrong_unsat_gets_a_warning_and_a_certificate_that_is_rejected() {
    let script = script("(= (* x x) 2)");
    let folder = Folder::with(&[("a.smt2", &script)]);
    let liar = mock(&folder.0, "sed -u 's/(assert /(assert false)&/' | z3 -in");
    let [out, file] = ["out", "a.smt2"].map(|name| folder.path(name));
    let output =
        run_with_faults(WLOG, &["solve", "--only", "whitebox", "--solver", &liar, "--certificate", &out, &file], "");
    assert_eq!(text(&output.stdout), "unsat\n");
    assert!(text(&output.stderr).contains("this unsat is wrong"));
    assert!(judged(&script, &read_to_string(out).unwrap(), &[]).contains("no step has the empty clause"));
}

#[test]
fn a_sweep_stores_what_the_checker_says() {
    let foreign = "(assert (and false (= #b0 #b1))) (check-sat)";
    let files = [("a.smt2", &*script("(< (* x x) 0)")), ("b.smt2", &script("(> x 0)")), ("c.smt2", foreign)];
    let folder = Folder::with(&files);
    let [all, out] = ["", "rows.jsonl"].map(|name| folder.path(name));
    let sweep = |flags: &[&str]| {
        let output = run(WLOG, &[&["sweep", &all, "--out", &out, "--jobs", "1"], flags].concat(), "");
        assert!(output.status.success(), "{output:?}");
        text(&output.stderr)
    };
    assert!(!sweep(&[]).contains("certificates"));
    for made in ["2 runs made", "0 runs made"] {
        let told = sweep(&["--certify"]);
        assert!(told.contains("certificates: 1 certified, 1 conditional") && told.contains(made), "{told}");
    }
    let rows = read_to_string(&out).unwrap();
    let rows: Vec<serde_json::Value> = rows.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let results: Vec<_> = rows.iter().map(|row| row["certificate"]["result"].as_str()).collect();
    assert_eq!(results, [None, None, None, Some("certified"), Some("conditional")]);
    assert!(rows[3]["certificate"]["bytes"].as_u64() > Some(0));
}

#[test]
fn the_checker_is_short_and_uses_nothing_of_the_library() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/bin/wlog-check");
    let files = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file());
    let source: String = files.map(|entry| read_to_string(entry.path()).unwrap()).collect();
    assert!((1000..4500).contains(&source.lines().count()));
    assert!(!source.contains("wlog::") && !source.contains("#[path") && !source.contains("include!"));
}

#[test]
fn the_checker_reads_each_encoding_that_wlog_does() {
    let script = "; café\r(declare-const |é| Real)\r\n(assert (< (* |é| |é|) -1.))(check-sat)";
    let units = || script.encode_utf16();
    let folder = Folder::with(&[]);
    let [out, file] = ["out", "a.smt2"].map(|name| folder.path(name));
    for bytes in [
        format!("\u{feff}{script}").into_bytes(),
        units().map(|unit| unit as u8).collect(),
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect(),
        [0xFEFF].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
    ] {
        write(&file, bytes).unwrap();
        assert_eq!(text(&run(WLOG, &["solve", "--certificate", &out, &file], "").stdout), "unsat\n");
        assert!(text(&run(CHECKER, &["--certificate", &out, &file], "").stdout).starts_with("certified"));
    }
    // Neither guesses UTF-16 without a byte-order mark.
    let wide: String = "(assert false)(check-sat)".chars().flat_map(|c| [c, '\0']).collect();
    write(&file, format!(" \0{wide}")).unwrap();
    write(&out, "(wlog-certificate 1) (check 1) (step #1 () assertion) (end)").unwrap();
    assert!(text(&run(WLOG, &["solve", &file], "").stdout).contains("needs a byte-order mark"));
    assert!(text(&run(CHECKER, &["--certificate", &out, &file], "").stdout).starts_with("rejected"));
}
