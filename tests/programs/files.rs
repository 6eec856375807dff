//! Files as people save them, and output that cannot be written.

use crate::common::*;
use std::process::{Command, Stdio};
use wlog::Input;

const XY: &str = "(declare-const x Real)(declare-const y Real)";

#[test]
fn output_files_are_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.smt2");
    let name = path.to_str().unwrap();
    std::fs::write(&path, format!("{XY}(assert (< x x))(check-sat)")).unwrap();
    assert!(run(WLOG, &["reduce", name, "-o", name], "").status.success());
    let written = std::fs::read_to_string(&path).unwrap();
    assert!(written.contains("(assert false)"));
    assert_eq!(run(WLOG, &["reduce", "-o", name], "(assert z)").status.code(), Some(1));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), written);
    for target in [&format!("{name}/below"), "/dev/full"] {
        let failed = run(WLOG, &["reduce", name, "-o", target], "");
        assert!(failed.status.code() == Some(1) && text(&failed.stderr).contains("cannot write"));
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.smt2");
    let script: String = (0..500).map(|at| format!("(declare-const x{at} Real)(assert (> x{at} 0))\n")).collect();
    std::fs::write(&path, &script).unwrap();
    // A limit on the size of files fails a write as a full disk does.
    let line = "ulimit -f 1; exec \"$0\" simplify \"$1\" -o \"$1\"";
    let failed = run("sh", &["-c", line, WLOG, path.to_str().unwrap()], "");
    assert!(failed.status.code() == Some(1) && text(&failed.stderr).starts_with("wlog: cannot write"), "{failed:?}");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), script);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_is_silent_and_a_full_device_is_named() {
    let example = "benchmarks/examples/quadratic.smt2";
    for arguments in
        [["inspect", example], ["reduce", example], ["simplify", example], ["completions", "zsh"], ["man", "--"]]
            .into_iter()
            .chain([["solve", "benchmarks/examples/triangle.smt2"]])
    {
        let errors = |out: Stdio| {
            let output = Command::new(WLOG).args(arguments).stdout(out).output().unwrap();
            assert_eq!(output.status.code(), Some(1), "{arguments:?}");
            text(&output.stderr)
        };
        let closed = std::io::pipe().unwrap().1;
        assert_eq!(errors(closed.into()), "", "{arguments:?}");
        let full = errors(std::fs::File::create("/dev/full").unwrap().into());
        assert!(full.starts_with("wlog: cannot write") && full.lines().count() == 1, "{full}");
    }
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    let script = "; Größe\n(declare-const |é| Real)\n(assert (= (* 2 |é|) 1.))\n(check-sat)\n(get-value (|é|))";
    let wide = |mark: &str, unit: fn(u16) -> [u8; 2]| format!("{mark}{script}").encode_utf16().flat_map(unit).collect();
    let forms: [Vec<u8>; 8] = [
        script.into(),
        format!("\u{feff}{script}").into(),
        script.replace('\n', "\r\n").into(),
        script.replace('\n', "\r").into(),
        script.chars().map(|c| c as u8).collect(),
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        // This starts as UTF-16 without a byte-order mark would.
        format!(";\0\n{script}").into(),
    ];
    for bytes in forms {
        let mut output = vec![];
        watched(&only(&[]), |options| wlog::solve(Input::text("", bytes.clone()), options, &mut output));
        assert_eq!(text(&output), "sat\n((|é| (/ 1.0 2.0)))\n", "{bytes:?}");
    }
}
