//! Counts of what a run did. They are stored as JSON, add up over runs, and print as Markdown.

use crate::case::Case;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// Each of these must take a step in a run that is to prove anything.
const TECHNIQUES: [&str; 9] =
    ["symmetry", "eliminate", "whitebox", "arrangement", "covering", "mcsat", "witness", "intervals", "enclosures"];
/// Each of these racers must decide a formula.
const WINNERS: [&str; 6] = ["search", "search: squares", "linear", "resumed", "cases", "last-resort"];
/// These win too seldom for that, and must have a turn.
const RUNNERS: [&str; 3] = ["search: synthesis", "input", "variant"];

#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    /// Each seed, with the numbers of its cases.
    pub runs: Vec<(u64, Range<u64>)>,
    pub seconds: f64,
    /// By table, then by row.
    counts: BTreeMap<String, BTreeMap<String, u64>>,
}

impl Tally {
    fn cell(&mut self, table: &str, row: &str) -> &mut u64 {
        self.counts.entry(table.into()).or_default().entry(row.into()).or_default()
    }

    fn rows(&self, table: &str) -> impl Iterator<Item = (&str, u64)> {
        self.counts.get(table).into_iter().flatten().map(|(row, count)| (&**row, *count))
    }

    pub fn count(&self, table: &str, row: &str) -> u64 {
        self.rows(table).find(|found| found.0 == row).map_or(0, |found| found.1)
    }

    pub fn total(&self, table: &str) -> u64 {
        self.rows(table).map(|row| row.1).sum()
    }

    pub fn add(&mut self, table: &str, row: &str) {
        *self.cell(table, row) += 1;
    }

    pub fn add_case(&mut self, case: &Case, stderr: &str) {
        self.add("command", &format!("{}{}", case.action, if case.has_solver { " --solver z3" } else { "" }));
        self.add("family", case.family);
        self.add("jobs", &case.jobs.to_string());
        crate::explain::racers(stderr).iter().for_each(|(outcome, racer)| self.add(outcome, racer));
        let steps = crate::explain::steps(stderr);
        steps.iter().for_each(|(effect, technique)| self.add(effect, technique));
        steps.iter().map(|step| &step.1).collect::<BTreeSet<_>>().iter().for_each(|name| self.add("either", name));
    }

    pub fn absorb(&mut self, other: Tally) -> Result<()> {
        for (seed, new) in other.runs {
            let overlaps = |run: &(u64, Range<u64>)| run.0 == seed && run.1.start < new.end && new.start < run.1.end;
            ensure!(!self.runs.iter().any(overlaps), "some of the cases {new:?} of seed {seed} would count twice");
            self.runs.push((seed, new));
        }
        self.seconds += other.seconds;
        for (table, rows) in other.counts {
            rows.into_iter().for_each(|(row, count)| *self.cell(&table, &row) += count);
        }
        Ok(())
    }

    pub fn load(path: &Path) -> Result<Tally> {
        Ok(serde_json::from_slice(&std::fs::read(path)?)?)
    }

    /// Replaces the file in one step, so that an interruption leaves the last tally whole.
    pub fn store(&self, path: &Path) -> Result<()> {
        let draft = path.with_extension("part");
        std::fs::write(&draft, serde_json::to_string_pretty(self)?)?;
        Ok(std::fs::rename(draft, path)?)
    }

    /// The findings that do not clear wlog.
    pub fn faults(&self) -> u64 {
        self.total("finding") - self.count("finding", "z3 wrong")
    }

    /// Writes some tables side by side, with each row that one of them has.
    fn write_table(&self, f: &mut fmt::Formatter, heads: &str, tables: &[&str]) -> fmt::Result {
        writeln!(f, "\n| {heads} |\n|---|{}", "--:|".repeat(tables.len()))?;
        let rows: BTreeSet<&str> = tables.iter().flat_map(|table| self.rows(table)).map(|row| row.0).collect();
        for row in rows {
            let counts: Vec<String> = tables.iter().map(|table| self.count(table, row).to_string()).collect();
            writeln!(f, "| {row} | {} |", counts.join(" | "))?;
        }
        Ok(())
    }

    /// Fails if the run could not have found much.
    pub fn demand_coverage(&self) -> Result<()> {
        let (asked, unknown) = (self.total("z3"), self.count("z3", "unknown"));
        ensure!(2 * (asked - unknown) >= self.total("command") && 4 * unknown <= asked, "z3 decided too few queries");
        ensure!(self.count("Arb", "sat") > 0, "Arb confirmed no model");
        ensure!(2 * self.count("certificate", "certified") > self.total("certificate"), "too few are certified");
        for technique in TECHNIQUES {
            ensure!(self.count("either", technique) > 0, "{technique} never changed or decided anything");
        }
        for racer in WINNERS {
            ensure!(self.count("won", racer) > 0, "the racer `{racer}` never decided anything");
        }
        for racer in RUNNERS {
            ensure!(self.count("ran", racer) > 0, "the racer `{racer}` never had a turn");
        }
        Ok(())
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let runs: Vec<String> = self.runs.iter().map(|(seed, range)| format!("{range:?} of seed {seed}")).collect();
        writeln!(f, "{} cases in {:.0} s: {}.", self.total("command"), self.seconds, runs.join(", "))?;
        let heads = "Technique | Cases searched | Cases changed | Cases decided | Changed or decided";
        self.write_table(f, heads, &["searched", "changed", "decided", "either"])?;
        self.write_table(f, "Racer | Cases with a turn | Cases with an answer", &["ran", "won"])?;
        let heads = "Family | Cases | Checks sat | Checks unsat | Checks unknown";
        self.write_table(f, heads, &["family", "sat", "unsat", "unknown"])?;
        for (table, heads) in [
            ("command", "Command | Cases"),
            ("jobs", "Threads | Cases"),
            ("verdict", "Result | Checks"),
            ("certificate", "Certificate | Cases"),
            ("z3", "z3's verdict | Queries"),
            ("Arb", "Arb's verdict | Queries"),
        ] {
            self.write_table(f, heads, &[table])?;
        }
        writeln!(f, "\n| Finding | Cases |\n|---|--:|")?;
        let labels = ["wlog wrong", "z3 wrong", "unsettled"];
        labels.iter().try_for_each(|label| writeln!(f, "| {label} | {} |", self.count("finding", label)))
    }
}
