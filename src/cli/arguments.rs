//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;
use wlog::{Dialect, Options};

const EXIT_STATUS: &str = "The exit status is 0 when every check got an answer, unknown too; 1 for bad input, or when a \
    failed solver left a check undecided; and 2 for a wrong command line.";

/// Stands in front of SMT solvers for real arithmetic: gives a verdict, or a smaller problem.
#[derive(Parser)]
#[command(name = "wlog", version, args_conflicts_with_subcommands = true, arg_required_else_help = true)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: Solve,
}

// Only the subcommand that is called has its arguments built, so the others cost `wlog FILE` nothing.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Print what an SMT solver prints for the script (the default)
    Solve(Solve),
    /// Write an equisatisfiable, smaller script
    Reduce(Rewrite),
    /// Write an equivalent script over the same constants, without quantifiers where possible
    Simplify {
        #[command(flatten)]
        rewrite: Rewrite,
        /// Write ordinary mathematics instead of a script
        #[arg(long)]
        infix: bool,
    },
    /// Describe the variables, atoms, degrees and symmetries
    Inspect {
        #[command(flatten)]
        shared: Shared,
        /// Write JSON
        #[arg(long)]
        json: bool,
    },
    /// Draw the solutions in one or two constants, as SVG
    Plot(super::plot::Plot),
    /// Run configurations side by side on many files, and store a row for each run
    Sweep(super::sweep::Sweep),
    /// Turn stored rows into tables and plots
    Report(super::report::Report),
    /// Print the script that completes wlog's command lines in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man {
        /// Write it, and a page for each subcommand, into this folder
        #[arg(short, long, value_name = "FOLDER")]
        output: Option<PathBuf>,
    },
    #[command(hide = true)]
    SweepStep {
        #[command(subcommand)]
        step: crate::sweep::Step,
    },
}

#[derive(Args)]
pub struct Shared {
    /// The SMT-LIB 2 script; standard input if it is - or left out
    pub file: Option<PathBuf>,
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
    /// Leave out these techniques, or parts of them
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
pub struct Solve {
    #[command(flatten)]
    pub shared: Shared,
    /// The solver for what wlog cannot decide: z3, cvc5, yices-smt2, a path, or a command line
    #[arg(long, value_name = "CMD")]
    pub solver: Option<String>,
    /// Time limit for all checks together
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    total_timeout: Option<Duration>,
    /// How long to go on with a nonlinear check after the solver's unknown [default: $WLOG_AFTER_UNKNOWN, or 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    after_unknown: Option<Duration>,
    /// How to print models [default: as the solver does, or z3]
    #[arg(long, value_name = "FORM")]
    models: Option<Models>,
    /// Write the evidence for each unsat to this file, for wlog-check
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Models {
    Z3,
    Cvc5,
    Yices,
    SmtComp,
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
        options = options.warnings(|line| super::tell(&format!("wlog: {line}")));
        if let Some(units) = self.effort {
            options = options.effort(units);
        }
        if let Some(limit) = self.timeout {
            options = options.timeout(limit);
        }
        if let Some(jobs) = self.jobs {
            options = options.jobs(jobs.into());
        }
        Ok(if self.explain { options.explain(super::tell) } else { options })
    }
}

impl Solve {
    pub fn options(&self) -> Result<Options, wlog::Error> {
        let mut options = self.shared.options()?.certify(self.certificate.is_some()).keep_history(false);
        if let Some(limit) = self.after_unknown {
            options = options.after_unknown(limit);
        }
        if let Some(limit) = self.total_timeout {
            options = options.total_timeout(limit);
        }
        if let Some(models) = self.models {
            options =
                options.dialect([Dialect::Z3, Dialect::Cvc5, Dialect::Yices, Dialect::Competition][models as usize]);
        }
        self.solver.iter().try_fold(options, |options, command| options.solver(command))
    }
}
