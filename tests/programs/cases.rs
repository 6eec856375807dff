//! The worked cases in `tests/cases`, each held to its row of `expected.tsv`.

use crate::common::*;

#[test]
fn every_case_does_what_its_row_says() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");
    let table = std::fs::read_to_string(format!("{folder}/expected.tsv")).unwrap();
    let mut differences = vec![];
    for row in table.lines().skip(1) {
        let [file, check, expected] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("bad row {row}") };
        let path = format!("{folder}/{file}");
        let wlog = |arguments: &[&str]| run(WLOG, &[arguments, &["--timeout", "30", &path]].concat(), "");
        // For a text in notation, the row has the command and its whole output.
        if file.ends_with(".math") {
            let words = shlex::split(check).unwrap();
            let output = wlog(&words.iter().map(String::as_str).collect::<Vec<_>>());
            assert_eq!(flat(&text(&output.stdout)), expected, "{file}: {}", text(&output.stderr));
            continue;
        }
        let (solved, expected_verdicts) = (wlog(&["solve"]), expected.split(' ').collect::<Vec<_>>());
        let output = text(&solved.stdout);
        match check {
            "error" => {
                assert!(solved.status.code() == Some(1) && verdicts(&output).is_empty(), "{file}: {output}");
                assert!(output.contains(&format!(".smt2:{expected}:")), "{file}: {output}");
                for command in ["reduce", "simplify"] {
                    let failed = wlog(&[command]);
                    assert!(failed.status.code() == Some(1) && failed.stdout.is_empty(), "{file}");
                    assert!(text(&failed.stderr).contains(&format!(".smt2:{expected}:")), "{file}");
                }
                assert_eq!(wlog(&["solve", "--solver", "z3"]).stdout, solved.stdout, "{file}");
            }
            // z3 is no oracle for transcendental functions, so the row says how the output of wlog begins.
            "begins" => {
                assert!(flat(&output).starts_with(expected), "{file}: {output}");
                assert!(solved.status.success() && solved.stderr.is_empty(), "{file}: {}", text(&solved.stderr));
            }
            "simplify" => {
                let result = strict(text(&wlog(&["simplify"]).stdout));
                assert!(!is_quantified(&result) && atoms(&result) <= expected.parse().unwrap(), "{file}: {result}");
                differences.push(differ(&std::fs::read_to_string(&path).unwrap(), &result));
            }
            _ => {
                let is_allowed =
                    |(found, wanted): (&&str, &&str)| found == wanted || (check == "sound" && *found == "unknown");
                let found = verdicts(&output);
                assert!(
                    found.len() == expected_verdicts.len() && found.iter().zip(&expected_verdicts).all(is_allowed),
                    "{file}: {output}"
                );
                assert!(solved.status.success() && solved.stderr.is_empty(), "{file}: {}", text(&solved.stderr));
                assert_eq!(verdicts(&text(&wlog(&["solve", "--solver", "z3"]).stdout)), expected_verdicts, "{file}");
                for arguments in [&["reduce"][..], &["reduce", "--only", "symmetry"], &["simplify"]] {
                    let written = strict(text(&wlog(arguments).stdout));
                    let answer = text(&run("z3", &["-in"], &written).stdout);
                    assert!(
                        verdicts(&answer) == expected_verdicts && !answer.contains("(error"),
                        "{file}: {written}\n{answer}"
                    );
                }
            }
        }
    }
    z3_never("sat", &differences);
}
