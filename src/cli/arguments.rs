//! The command line.

use super::evidence::Evidence;
use super::shared::{Rewrite, Shared, seconds};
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

/// The command line if its first word is a subcommand. It spares the building of the arguments of `wlog FILE`.
#[derive(Parser)]
#[command(name = "wlog")]
struct WithSubcommand {
    #[command(subcommand)]
    command: Command,
}

impl Command {
    /// Reads the command line of the process, and exits if it is wrong or asks for help.
    pub fn from_command_line() -> Command {
        if std::env::args_os().nth(1).is_some_and(|word| word.to_str().is_some_and(Command::has_subcommand)) {
            return WithSubcommand::parse().command;
        }
        let arguments = Arguments::parse();
        arguments.command.unwrap_or(Command::Solve(arguments.solve))
    }
}

// Only the subcommand that is called has its arguments built, so the others cost `wlog FILE` nothing.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Print what an SMT solver prints for the script (the default)
    Solve(Solve),
    /// Say whether a claim holds for all values: true, false with a counterexample, or unknown
    Prove(super::prove::Prove),
    /// Write an equisatisfiable, smaller script
    Reduce(Rewrite),
    /// Write an equivalent script over the same constants, without quantifiers where possible
    Simplify {
        #[command(flatten)]
        rewrite: Rewrite,
        /// Write ordinary mathematics instead of a script
        #[arg(long)]
        infix: bool,
        /// Write LaTeX instead of a script
        #[arg(long, conflicts_with = "infix")]
        latex: bool,
        /// Solve for these variables in this order, or optimise over them; the others are parameters
        #[arg(long = "for", value_name = "NAMES", value_delimiter = ',')]
        unknowns: Vec<String>,
        /// What is known, in mathematical notation; the result does not repeat it
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        assume: Vec<String>,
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
    #[command(flatten)]
    pub evidence: Evidence,
}

#[derive(Clone, Copy, ValueEnum)]
enum Models {
    Z3,
    Cvc5,
    Yices,
    SmtComp,
}

impl Solve {
    pub fn options(&self) -> Result<Options, wlog::Error> {
        let mut options =
            self.evidence.applied(self.shared.options()?, self.shared.file.as_deref())?.keep_history(false);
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
