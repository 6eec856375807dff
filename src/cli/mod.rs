//! Runs a command line, and turns its outcome into messages and an exit status.

mod arguments;
mod evidence;
mod heap;
mod manual;
mod output;
mod plot;
mod prove;
mod report;
mod shared;
mod sweep;

use anyhow::Context;
use arguments::{Command, Solve};
use shared::{Rewrite, Shared};
use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;
use wlog::{Error, Input, Options, Rewritten, Statistics, Verdict};

/// Writes a line to standard error, which may be closed.
fn print_stderr(line: &str) {
    _ = writeln!(std::io::stderr().lock(), "{line}");
}

/// Prints the statistics if they are wanted, and warns if a limit of time or memory made the run irreproducible. A run
/// with a solver is never reproducible, so it gets no warning.
fn report_statistics(statistics: &Statistics, shared: &Shared, has_solver: bool) {
    if statistics.was_cut && !has_solver {
        print_stderr("wlog: this run was cut short for want of time or memory, so another may differ");
    }
    if shared.stats {
        print_stderr(&format!("({statistics})"));
    }
}

/// The notation after `-e`, which is read from standard input if it is `-`.
fn expression_input(text: &str) -> anyhow::Result<Input<'static>> {
    if text != "-" {
        return Ok(Input::notation("-e", text)?);
    }
    let mut text = vec![];
    std::io::stdin().read_to_end(&mut text).context("<stdin>")?;
    Ok(Input::notation("<stdin>", text)?)
}

fn file_input(path: Option<&Path>) -> anyhow::Result<Input<'static>> {
    match path.filter(|path| *path != Path::new("-")) {
        Some(path) => Ok(Input::file(path)?),
        None => Ok(Input::stream("<stdin>", std::io::stdin())),
    }
}

fn input(shared: &Shared) -> anyhow::Result<Input<'static>> {
    match &shared.expression[..] {
        [] => file_input(shared.file.as_deref()),
        statements => expression_input(&statements.join("\n; ")),
    }
}

fn solve(arguments: &Solve) -> anyhow::Result<bool> {
    let options = arguments.options()?;
    let input = input(&arguments.shared)?;
    let translation = input.translation();
    if translation.is_none() && arguments.evidence.script.is_some() {
        return Err(
            Error::Option("--script needs input in mathematical notation; this is a script already".into()).into()
        );
    }
    let summary = wlog::solve(input, &options, &mut std::io::stdout())?;
    report_statistics(&summary.statistics, &arguments.shared, arguments.solver.is_some());
    arguments.evidence.deliver(&summary, translation.as_deref())?;
    Ok(summary.errors.is_empty() && !summary.solver_errors)
}

fn rewrite(
    arguments: &Rewrite,
    options: Options,
    call: fn(Input, &Options) -> Result<Rewritten, Error>,
) -> anyhow::Result<bool> {
    let result = call(input(&arguments.shared)?, &options)?;
    // The library fills only the forms that the flags or the input's language ask for.
    let text = [&result.latex, &result.infix].into_iter().find(|text| !text.is_empty()).unwrap_or(&result.script);
    output::deliver(arguments.output.as_deref(), text)?;
    result.notes.iter().for_each(|note| print_stderr(&format!("wlog: {note}")));
    report_statistics(&result.statistics, &arguments.shared, false);
    if result.checks.iter().any(|check| check.verdict != Verdict::Unknown) {
        result.checks.iter().for_each(|check| print_stderr(&check.verdict.to_string()));
    }
    Ok(true)
}

/// Returns whether all went well.
fn dispatch(command: Command) -> anyhow::Result<bool> {
    match command {
        Command::Solve(arguments) => solve(&arguments),
        Command::Reduce(arguments) => rewrite(&arguments, arguments.shared.options()?, wlog::reduce),
        Command::Simplify { rewrite: arguments, infix, latex, unknowns, assume } => {
            let options = arguments
                .shared
                .options()?
                .infix(infix)
                .latex(latex)
                .solve_for(unknowns.iter().map(|name| name.trim()));
            rewrite(&arguments, assume.iter().fold(options, |options, text| options.assume(text)), wlog::simplify)
        }
        Command::Prove(arguments) => arguments.run(),
        Command::Plot(arguments) => arguments.run(),
        Command::Sweep(arguments) => arguments.run(),
        Command::Report(arguments) => arguments.run(),
        Command::SweepStep { step } => step.run(),
        Command::Completions { shell } => manual::completions(shell).map(|()| true),
        Command::Man { output } => manual::pages(output.as_deref()).map(|()| true),
        Command::Inspect { shared, json } => {
            let options = shared.options()?;
            let found = wlog::inspect(input(&shared)?, &options)?;
            output::deliver(
                None,
                &if json { serde_json::to_string_pretty(&found)? + "\n" } else { found.to_string() },
            )?;
            Ok(true)
        }
    }
}

/// The panic hook. A faulty technique is called again for each case and each check, so each source location is reported
/// only once.
fn report_fault(panic: &std::panic::PanicHookInfo) {
    static REPORTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let place = panic.location().map(ToString::to_string).unwrap_or_default();
    if REPORTED.lock().is_ok_and(|mut reported| reported.insert(place)) {
        print_stderr(&format!("wlog: internal fault, and that step's result is dropped; please report it: {panic}"));
    }
}

pub fn run() -> ExitCode {
    heap::prepare();
    std::panic::set_hook(Box::new(report_fault));
    // The rest of a stand-in's command line is the solver's, and not for wlog's parser.
    if let [command, solver, words @ ..] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..]
        && command == "stand-in"
    {
        return wlog::stand_in(&solver.to_string_lossy(), words);
    }
    match dispatch(Command::from_command_line()) {
        Ok(is_well) => ExitCode::from(u8::from(!is_well)),
        Err(error) => {
            let cause = error.downcast_ref::<Error>();
            // A closed pipe, as after `| head`, gets no message.
            if cause != Some(&Error::Output(std::io::ErrorKind::BrokenPipe)) {
                print_stderr(&format!("wlog: {error:#}"));
            }
            ExitCode::from(if matches!(cause, Some(Error::Option(_))) { 2 } else { 1 })
        }
    }
}
