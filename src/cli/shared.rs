//! The arguments that several subcommands share.

use clap::Args;
use std::path::PathBuf;
use std::time::Duration;
use wlog::Options;

#[derive(Args)]
pub struct Shared {
    /// An SMT-LIB 2 script, or mathematical notation if it ends in .math; a script on standard input if - or left out
    pub file: Option<PathBuf>,
    /// Read this mathematical notation instead of a file, or standard input if it is -; each -e is a statement
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "file")]
    pub expression: Vec<String>,
    /// Time limit: for each check of solve, and for the whole of the other commands
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Limit of work for each check, in units of about a microsecond; unlike a time limit, it always ends at one point
    #[arg(long, value_name = "N")]
    effort: Option<u64>,
    /// The seed of every search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// Run only these techniques, or parts of them
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave out these techniques, parts of them, or kinds of task (cases, input, variant, last-resort, linearisation,
    /// cubes)
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    skip: Vec<String>,
    /// Tell each step on standard error
    #[arg(long)]
    explain: bool,
    /// Tell the work, time and successes of each technique on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
pub struct Rewrite {
    #[command(flatten)]
    pub shared: Shared,
    /// Write to this file, all or nothing, instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 2 or 0.5".into())
}

impl Shared {
    pub fn options(&self) -> Result<Options, wlog::Error> {
        let [only, skip] =
            [&self.only, &self.skip].map(|names| names.iter().map(|name| name.trim()).collect::<Vec<_>>());
        let mut options = Options::default().techniques(&only, &skip)?.seed(self.seed);
        options = options.warnings(|line| super::print_stderr(&format!("wlog: {line}")));
        if let Some(units) = self.effort {
            options = options.effort(units);
        }
        if let Some(limit) = self.timeout {
            options = options.timeout(limit);
        }
        if let Some(jobs) = self.jobs {
            options = options.jobs(jobs.into());
            if jobs == 1 {
                super::heap::share();
            }
        }
        Ok(if self.explain { options.explain(super::print_stderr) } else { options })
    }
}
