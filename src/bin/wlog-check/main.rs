//! `wlog-check`: checks a certificate of `wlog solve --certificate` against its script.
//!
//! It shares no code with the library. The trusted code behind the verdict `certified` is in `checker/`, and
//! `docs/certificates.md` defines the format.

mod checker;
mod memory;
mod solver;

use checker::{Checked, Obligation, Report};
use clap::Parser;
use solver::{Answer, Solver};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// The stack size, which suffices for the deepest term that is accepted. Only the part in use takes memory.
const STACK: usize = 512 << 20;

const EXIT_STATUS: &str = "The first word and the exit status are: certified 0, confirmed 0 (the solver refutes every \
    obligation), rejected 1, conditional 3 (obligations are left). A wrong command line gives 2.";

/// Checks a certificate of `wlog solve --certificate` against its script.
#[derive(Parser)]
#[command(name = "wlog-check", version, after_help = EXIT_STATUS)]
struct Arguments {
    /// The SMT-LIB 2 script
    file: PathBuf,
    /// The certificate
    #[arg(long, value_name = "OUT")]
    certificate: PathBuf,
    /// The solver for the obligations: a command that takes the path of a script
    #[arg(long, value_name = "CMD")]
    solver: Option<String>,
    /// The solver's time for each obligation
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// Write each obligation into this folder, as a script that must be unsat
    #[arg(long, value_name = "FOLDER")]
    obligations: Option<PathBuf>,
    /// Reject past this much work, in units of about a microsecond [default: 30,000,000, and 20 for each byte of input]
    #[arg(long, value_name = "N")]
    effort: Option<u64>,
    /// Reject past this much memory
    #[arg(long, value_name = "MB", default_value_t = 4096)]
    memory: usize,
}

enum Verdict {
    Certified,
    Confirmed,
    Conditional,
}

fn seconds(text: &str) -> Checked<Duration> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 2 or 0.5".into())
}

fn read(path: &Path) -> Checked<Vec<u8>> {
    std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

fn store(obligations: &[Obligation], folder: &Path) -> Checked<()> {
    let write = |obligation: &Obligation| {
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&obligation.script)?;
        let name = format!("check-{}-step-{}.smt2", obligation.check, obligation.step);
        file.persist(folder.join(name)).map(drop).map_err(|failure| failure.error)
    };
    let written = std::fs::create_dir_all(folder).and_then(|()| obligations.iter().try_for_each(write));
    written.map_err(|error| format!("cannot write into {}: {error}", folder.display()))
}

/// Gives the obligations to the solver, and returns a line for each that it does not refute.
fn discharge(obligations: &[Obligation], solver: Option<&Solver>) -> Checked<Vec<String>> {
    let mut left = vec![];
    for Obligation { check, step, script } in obligations {
        let place = format!("check {check}, step #{step}");
        match solver.map(|solver| solver.ask(script)) {
            None => left.push(format!("{place} is an obligation")),
            Some(Answer::Unsat) => {}
            Some(Answer::Sat) => return Err(format!("{place}: the solver satisfies the obligation")),
            Some(Answer::Neither(why)) => left.push(format!("{place} is an obligation, and the solver {why}")),
        }
    }
    Ok(left)
}

/// The verdict, with the rest of its line and the lines after it.
fn judge(arguments: &Arguments) -> Checked<(Verdict, String)> {
    let script = read(&arguments.file)?;
    let certificate = read(&arguments.certificate)?;
    let Report { refuted, checks, obligations } = checker::check(&script, &certificate, arguments.effort)?;
    if let Some(folder) = &arguments.obligations {
        store(&obligations, folder)?;
    }
    let solver = arguments.solver.clone().map(|command| Solver { command, timeout: arguments.timeout });
    let left = discharge(&obligations, solver.as_ref())?;
    let verdict = match (obligations.len(), left.len()) {
        (0, _) => Verdict::Certified,
        (_, 0) => Verdict::Confirmed,
        _ => Verdict::Conditional,
    };
    let numbers: Vec<String> = refuted.iter().map(usize::to_string).collect();
    let scope = format!("unsat at check {} of {checks}", numbers.join(", "));
    Ok((verdict, left.iter().fold(scope, |text, line| text + "\n" + line)))
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    memory::limit(arguments.memory.saturating_mul(1 << 20));
    let outcome = std::thread::Builder::new()
        .stack_size(STACK)
        .spawn(move || judge(&arguments))
        .map_err(|error| format!("cannot start: {error}"))
        .and_then(|thread| thread.join().unwrap_or_else(|_| Err("internal fault; please report it".into())));
    let (word, status, rest) = match outcome {
        Ok((Verdict::Certified, rest)) => ("certified", 0, rest),
        Ok((Verdict::Confirmed, rest)) => ("confirmed", 0, rest),
        Ok((Verdict::Conditional, rest)) => ("conditional", 3, rest),
        Err(cause) => ("rejected", 1, cause),
    };
    _ = writeln!(std::io::stdout(), "{word} {rest}");
    ExitCode::from(status)
}
