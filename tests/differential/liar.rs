//! The tester's own test. wlog is put behind a filter that falsifies its input, and for each command the tester must
//! notice, have cvc5 blame wlog, and shrink the case to next to nothing.

use crate::case::Case;
use crate::check::Checker;
use crate::finding::Finding;
use crate::oracle::Blame;
use crate::script::Command;
use crate::term::{Term, apply, whole};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::time::Duration;

/// Makes each `<=` strict, in the file that is the last argument or on standard input.
const FILTER: &str = r#"for last; do :; done
if [ -f "$last" ]; then text=$(sed 's/(<= /(< /g' "$last"); echo "$text" >"$last"; exec "$0" "$@"; fi
sed 's/(<= /(< /g' | "$0" "$@""#;

/// Satisfiable only where `x + y` is 2, with much that does not matter.
fn touching(action: &'static str) -> Case {
    let [x, y, z] = ["x", "y", "z"].map(Term::Var);
    let sum = apply("+", [x.clone(), y.clone()]);
    let commands = vec![
        Command::Assert(apply("or", [Term::Var("p"), apply(">", [z.clone(), x])])),
        Command::Check(vec![]),
        Command::Push,
        Command::Assert(apply("and", [apply(">=", [sum.clone(), whole(2)]), apply("distinct", [y, z])])),
        Command::Assert(apply("<=", [sum, whole(2)])),
        Command::Check(vec![Term::Var("p").negated()]),
    ];
    let skip = vec!["witness"];
    let timeout = Duration::from_secs(10);
    Case { action, commands, skip, jobs: 2, timeout, is_piped: true, ..Case::default() }
}

/// The same kind of script, in the form of a mutant.
fn from_file() -> Case {
    let commands = vec![
        Command::Symbol("(declare-const x Real)".into()),
        Command::Symbol("(define-fun y () Real (* x x))".into()),
        Command::Assert(Term::Verbatim("(< x 9)".into())),
        Command::Assert(Term::Verbatim("(and (> x 1.) (>= y 4) (distinct x 3) (<= y 4))".into())),
        Command::Check(vec![]),
    ];
    Case { commands, effort: Some(100_000), is_large: true, ..touching("solve") }
}

pub fn expose(wlog: &Path) -> Result<()> {
    let mut checker = Checker::new(vec!["sh".into(), "-c".into(), FILTER.into(), wlog.into()])?;
    for action in ["solve", "reduce", "simplify"] {
        let case = touching(action);
        let fault = checker.examine(&case)?.with_context(|| format!("a lie of {action} went unnoticed"))?;
        let finding = Finding::new(case, fault, &mut checker)?;
        let is_small = finding.shrunk.commands.len() <= 3 && finding.shrunk.jobs == 1 && finding.shrunk.skip.is_empty();
        ensure!(finding.blame == Blame::Wlog && is_small, "a lie was not blamed and shrunk:\n{}", finding.text());
    }
    let fault = checker.examine(&from_file())?.context("a lie about a file went unnoticed")?;
    let finding = Finding::new(from_file(), fault, &mut checker)?;
    let is_small = finding.shrunk.script().0.contains("\n(assert (and (>= y 4) (<= y 4)))\n(check-sat)");
    ensure!(finding.blame == Blame::Wlog && is_small, "a lie was not blamed and shrunk:\n{}", finding.text());
    Ok(())
}
