//! Turns a fault into a finding: shrunk, settled, and written as a script whose comments say how to run it.

use crate::case::Case;
use crate::check::{Checker, Fault};
use crate::oracle::{Blame, settle};
use crate::shrink::shrink;
use anyhow::Result;

pub struct Finding {
    pub blame: Blame,
    pub original: Case,
    pub shrunk: Case,
    /// As the shrunk case shows it.
    pub fault: Fault,
}

fn blame(fault: &Fault) -> Result<Blame> {
    if fault.answers.is_empty() { Ok(Blame::Wlog) } else { settle(&fault.answers) }
}

impl Finding {
    pub fn new(original: Case, mut fault: Fault, checker: &mut Checker) -> Result<Finding> {
        let (tally, first) = (std::mem::take(&mut checker.tally), blame(&fault)?);
        let shrunk = shrink(original.clone(), |case| {
            let same = checker.examine(case)?.filter(|other| other.kind == fault.kind);
            Ok(same.map(|same| fault = same).is_some())
        })?;
        checker.tally = tally;
        // cvc5 often settles only the small case, and shrinking can slip from a fault of wlog to one of z3.
        Ok(Finding { blame: first.max(blame(&fault)?), original, shrunk, fault })
    }

    pub fn label(&self) -> &'static str {
        match self.blame {
            Blame::Wlog => "wlog wrong",
            Blame::Z3 => "z3 wrong",
            Blame::Unsettled => "unsettled",
        }
    }

    pub fn headline(&self) -> String {
        let [before, after] = [&self.original, &self.shrunk].map(|case| case.script().0.len());
        format!("{}: {}, shrunk from {before} to {after} bytes", self.label(), self.fault.kind)
    }

    pub fn text(&self) -> String {
        let line =
            |case: &Case| format!("wlog {} {}FILE", case.arguments().join(" "), if case.is_piped { "< " } else { "" });
        let comment = |text: String| text.lines().map(|line| format!("; {line}\n")).collect::<String>();
        let mut notes = format!("\nThe output:\n{}", self.fault.detail);
        notes.extend(
            self.fault
                .answers
                .iter()
                .map(|answer| format!("\nThe oracle says {} to:\n{}\n", answer.verdict, answer.query)),
        );
        notes.extend(self.original.origin.iter().map(|origin| format!("\nFrom {origin}\n")));
        notes += &format!("\nBefore shrinking:\n{}\n{}", line(&self.original), self.original.script().0);
        comment(format!("{}\n{}", self.headline(), line(&self.shrunk))) + &self.shrunk.script().0 + &comment(notes)
    }
}
