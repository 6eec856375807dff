//! The command line of `sweep`.

use super::shared::seconds;
use crate::sweep::{Limits, Plan, Request, Shard};
use clap::{Args, value_parser};
use std::path::PathBuf;

#[derive(Args)]
pub struct Sweep {
    /// Folders (searched for .smt2 and .math), scripts, and lists of either (.txt, .list or .set, with a path on each line)
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Add the rows to this file; runs that it already holds are not repeated
    #[arg(short, long, value_name = "FILE", required_unless_present = "reduce_to")]
    out: Option<PathBuf>,
    #[command(flatten)]
    request: Request,
    /// Wall time for each run
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = limit)]
    timeout: f64,
    /// Resident memory for all processes of a run together, in MiB
    #[arg(long, value_name = "MIB", default_value = "4096", value_parser = value_parser!(u32).range(1..))]
    memory: u32,
    /// Cores for each run
    #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u16).range(1..))]
    cores: u16,
    /// Cores for the whole sweep [default: all physical cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// Take only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Have wlog-check judge a certificate for each run of wlog that says unsat, and store the result in its row
    #[arg(long, requires = "out")]
    certify: bool,
    /// Write the reduced copy of each file below this folder
    #[arg(long, value_name = "DIR")]
    reduce_to: Option<PathBuf>,
}

/// Whole milliseconds survive the trip through JSON exactly, so a stored limit compares equal on a resume.
fn limit(text: &str) -> Result<f64, String> {
    let limit = (seconds(text)?.as_secs_f64() * 1e3).round() / 1e3;
    if (0.001..=1e9).contains(&limit) { Ok(limit) } else { Err("expected from 0.001 to 1000000000 seconds".into()) }
}

impl Sweep {
    pub fn run(self) -> anyhow::Result<bool> {
        let Sweep { paths, out, request, timeout, memory, cores, jobs, shard, certify, reduce_to } = self;
        let limits = Limits { seconds: timeout, memory_mib: memory.into(), cores: cores.into() };
        let jobs = jobs.map(usize::from);
        crate::sweep::sweep(&Plan { paths, out, reduce_to, request, limits, jobs, shard, certify })
    }
}
