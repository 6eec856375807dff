//! What wlog does when a sweep starts it as a child. The script is on standard input.

use super::certify::certification;
use super::config::Flags;
use super::row::{Insight, Size, Symmetry};
use super::transcript::RECORD;
use std::io::{Read, Write};
use std::time::Duration;

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Step {
    Supervise,
    Inspect { microseconds: u64 },
    Solve(Run),
    Certify(Run),
}

#[derive(clap::Args)]
pub struct Run {
    microseconds: u64,
    cores: usize,
    name: String,
    #[command(flatten)]
    flags: Flags,
}

impl Run {
    fn options(&self) -> Result<wlog::Options, wlog::Error> {
        let limit = Duration::from_micros(self.microseconds);
        let options = self.flags.options()?.jobs(self.cores).timeout(limit).total_timeout(limit);
        Ok(options.warnings(|line| _ = writeln!(std::io::stderr(), "wlog: {line}")))
    }
}

/// Reads the whole script at once, as from a file, since a stream would be treated as interactive.
fn script() -> std::io::Result<Vec<u8>> {
    let mut text = vec![];
    std::io::stdin().read_to_end(&mut text).map(|_| text)
}

fn record(value: &impl serde::Serialize) -> anyhow::Result<()> {
    Ok(writeln!(std::io::stdout(), "{RECORD}{}", serde_json::to_string(value)?)?)
}

impl Step {
    /// Returns whether all went well.
    pub fn run(self) -> anyhow::Result<bool> {
        match self {
            Step::Supervise => super::supervisor::serve().map(|()| true),
            Step::Inspect { microseconds } => {
                let options = wlog::Options::default().jobs(1).timeout(Duration::from_micros(microseconds));
                let found = wlog::inspect(wlog::Input::text("", script()?), &options)?.symmetry;
                let [scale, translation, rotation] = [found.scale, found.translation, found.rotation]
                    .map(|group| group.complete.then_some(group.dimension));
                record(&Symmetry { scale, translation, rotation }).map(|()| true)
            }
            Step::Certify(run) => record(&certification(script()?, run.options()?)?).map(|()| true),
            Step::Solve(run) => {
                let input = wlog::Input::text(&run.name, script()?);
                let summary = wlog::solve(input, &run.options()?, &mut std::io::stdout())?;
                if let Some(check) = summary.checks.last() {
                    let [before, after] = [check.before, check.after].map(|size| {
                        (check.before != wlog::Size::default())
                            .then_some(Size { variables: size.variables, atoms: size.atoms })
                    });
                    record(&Insight {
                        by: Some(check.by.into()),
                        before,
                        after,
                        statistics: Some((&summary.statistics).into()),
                    })?;
                }
                Ok(summary.errors.is_empty() && !summary.solver_errors)
            }
        }
    }
}
