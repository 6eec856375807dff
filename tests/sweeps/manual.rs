//! Runs the commands in the manual's `console` blocks, and compares what they print with what the manual shows. In a
//! shown output, `…` stands for any text. Also runs the script that measures the manual's figures, on a tiny corpus.
#![cfg(target_os = "linux")]

use crate::support::{Place, SAT, WLOG, project, run};
use std::path::Path;

#[derive(Debug, PartialEq)]
struct Example {
    command: String,
    output: String,
}

/// Whether a shell would wait for another line.
fn is_unfinished(command: &str) -> bool {
    command.ends_with(['\\', '|']) || shlex::split(command).is_none()
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = vec![];
    for block in page.split("```console\n").skip(1) {
        let mut lines = block.lines().take_while(|line| *line != "```").peekable();
        while let Some(first) = lines.next() {
            let mut command = first.strip_prefix("$ ").expect("a block starts with a command").to_string();
            while is_unfinished(&command) {
                command = format!("{command}\n{}", lines.next().expect("a command ends in its block"));
            }
            let shown = std::iter::from_fn(|| lines.next_if(|line| !line.starts_with("$ ")));
            examples.push(Example { command, output: shown.map(|line| format!("{line}\n")).collect() });
        }
    }
    examples
}

/// Whether the printed text matches the shown text, in which each `…` matches any text.
fn fits(shown: &str, printed: &str) -> bool {
    let Some((start, later)) = shown.split_once('…') else { return shown == printed };
    let Some(rest) = printed.strip_prefix(start) else { return false };
    (0..=rest.len()).filter_map(|skipped| rest.get(skipped..)).any(|end| fits(later, end))
}

/// Runs the examples of a page in order, in one scratch folder with a link to the project's `benchmarks`.
fn check(page: &str) {
    let place = Place::with(&[]);
    std::os::unix::fs::symlink(project("benchmarks"), place.path("benchmarks")).unwrap();
    let path = format!("{}:{}", Path::new(WLOG).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let examples = examples(&std::fs::read_to_string(project(page)).unwrap());
    assert!(!examples.is_empty(), "{page} has no example");
    for Example { command, output } in examples {
        let mut shell = place.command("bash", "-o pipefail -c");
        let ran = run(shell.arg(format!("exec 2>&1\n{command}")).env("PATH", &path));
        let is_right = ran.code == Some(0) && fits(&output, &ran.out);
        assert!(is_right, "{page} shows\n$ {command}\n{output}but it ends with {:?} after\n{}", ran.code, ran.out);
    }
}

#[test]
fn the_readme_shows_what_is_printed() {
    check("README.md");
}

#[test]
fn the_tutorial_shows_what_is_printed() {
    check("docs/tutorial.md");
}

#[test]
fn the_page_on_notation_shows_what_is_printed() {
    check("docs/notation.md");
}

#[test]
fn the_page_on_solved_forms_shows_what_is_printed() {
    check("docs/solved-forms.md");
}

#[test]
fn the_cookbook_shows_what_is_printed() {
    check("docs/cookbook.md");
}

#[test]
fn the_worked_examples_show_what_is_printed() {
    let pages = "techniques commands plots elimination mixed integers transcendental optima certificates proofs coq";
    for page in pages.split(' ') {
        check(&format!("docs/{page}.md"));
    }
}

#[test]
fn a_command_may_span_lines_and_an_output_may_have_gaps() {
    let page = "```sh\nleft out\n```\n```console\n$ echo 'a\n$ b' |\n  wc -l\n2\n$ true\n```\ntext\n";
    let example = |command: &str, output: &str| Example { command: command.into(), output: output.into() };
    assert_eq!(examples(page), [example("echo 'a\n$ b' |\n  wc -l", "2\n"), example("true", "")]);
    assert!(fits("after … units\n…", "after 12 units\nunsat\n"));
    assert!(!fits("sat\n", "unsat\n"));
    assert!(!fits("sat\n", "sat\nmore\n"));
    assert!(!fits("after … units\nsat\n", "after 12 units\nunsat\n"));
}

#[test]
fn one_command_measures_the_figures_and_writes_them_in_place() {
    let folders = "nlsat/hong nlsat/keymaera nlsat/kissing nlsat/meti-tarski nlsat/zankl qf_nra smtlib qf_lra nra lra \
                   theorems/inequalities theorems/geometry theorems/squares linear olympiad integers lemmas dafny";
    let place = Place::with(&[]);
    folders.split(' ').for_each(|folder| place.write(&format!("corpus/{folder}/a.smt2"), SAT));
    for page in ["README.md", "docs/measurements.md"] {
        place.write(page, &std::fs::read_to_string(project(page)).unwrap());
    }
    let figures = |words: &str| {
        let mut command = place.command("python3", "-B");
        command.arg(project("benchmarks/figures.py")).args(["corpus", "rows", "--wlog", WLOG, "--every", "1000"]);
        run(command.args(words.split(' ')))
    };
    let printed =
        figures("--only solved times cactus symmetry headline certificates --write README.md docs/measurements.md")
            .exits(0);
    // A busy machine may change what is solved in time, so only the counts of files are compared.
    for (page, start) in [
        ("README.md", "| Nonlinear, industrial | 2 |"),
        ("docs/measurements.md", "| zankl | 1 |"),
        ("docs/measurements.md", "| Linear, industrial | 0 | 0 | 0 |"),
        ("docs/measurements.md", "| All | 5 (8,992) |"),
    ] {
        let written = place.read(page);
        let line = written.lines().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{start}: {written}"));
        assert!(printed.out.contains(line), "{line}");
    }
    assert!(place.read("docs/nlsat-cactus.svg").contains("Yices"));
    assert_eq!(place.rows("rows/qf_lra.jsonl").len(), 5);
    figures("--only solved").exits(0);
    assert_eq!(place.rows("rows/qf_lra.jsonl").len(), 5);
    figures("--only arrangement").exits(1).tells("thesis-dense has no .smt2 file");
}

#[test]
fn the_figures_of_transcendental_functions_give_cvc5_its_own_spellings() {
    let place = Place::with(&[]);
    let theorem = "(set-info :status unsat)(declare-const x Real)(assert (> (sin x) pi))(check-sat)";
    for family in ["metitarski", "flyspeck", "propafp", "powersystems", "systems"] {
        place.write(&format!("corpus/transcendental/{family}/a.smt2"), theorem);
    }
    for family in ["ibex", "flyspeck-algebraic", "lppaver-packing"] {
        place.write(&format!("corpus/systems/{family}/a.smt2"), SAT);
    }
    let mut command = place.command("python3", "-B");
    command.arg(project("benchmarks/figures.py")).args(["corpus", "rows", "--wlog", WLOG, "--only", "transcendental"]);
    let printed = run(&mut command).exits(0);
    assert!(printed.out.contains("| MetiTarski | 1 |") && printed.out.contains("| Packings | 1 |"));
    assert!(place.read("rows/cvc5/transcendental/propafp/a.smt2").contains("(define-fun pi () Real real.pi)"));
}
