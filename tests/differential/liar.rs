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
    let (only, skip, timeout) = (vec![], vec!["witness"], Duration::from_secs(10));
    Case { family: "", action, commands, only, skip, jobs: 2, timeout, has_solver: false, is_piped: true }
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
    Ok(())
}
