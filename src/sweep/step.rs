//! What wlog does when a sweep starts it as a child. The script is on standard input.

use super::config::Flags;
use super::row::{Insight, Size, Symmetry};
use super::transcript::RECORD;
use std::io::{Read, Write};
use std::time::Duration;

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Step {
    Supervise,
    Inspect {
        microseconds: u64,
    },
    Solve {
        microseconds: u64,
        cores: usize,
        name: String,
        #[command(flatten)]
        flags: Flags,
    },
}

/// The whole script at once, as from a file: a stream would be treated as an interactive session.
fn input(name: &str) -> std::io::Result<wlog::Input<'static>> {
    let mut text = vec![];
    std::io::stdin().read_to_end(&mut text)?;
    Ok(wlog::Input::text(name, text))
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
                let found = wlog::inspect(input("")?, &options)?.symmetry;
                let [scale, translation, rotation] = [found.scale, found.translation, found.rotation]
                    .map(|group| group.complete.then_some(group.dimension));
                record(&Symmetry { scale, translation, rotation }).map(|()| true)
            }
            Step::Solve { microseconds, cores, name, flags } => {
                let limit = Duration::from_micros(microseconds);
                let options = flags.options()?.jobs(cores).timeout(limit).total_timeout(limit);
                let options = options.warnings(|line| _ = writeln!(std::io::stderr(), "wlog: {line}"));
                let summary = wlog::solve(input(&name)?, &options, &mut std::io::stdout())?;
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
