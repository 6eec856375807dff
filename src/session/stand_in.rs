//! wlog in the place of z3 or cvc5, with their command line, their final output and their exit status.

use super::state::{CheckResult, Done, Halt, Session, StandIn};
use crate::backend::{Backend, Flags, INSIDE, Kind, Log, Purpose, Solver};
use crate::budget::Budget;
use crate::smtlib::Tree;
use crate::{Error, Input, Options};
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// wlog's portfolio stops this long before the solver's hard limit, and the watchdog acts this long after it. A solver
/// that was started at once applies the limit itself in between, and prints its statistics.
const MARGIN: Duration = Duration::from_millis(100);
/// The exit statuses for a wrong call, and for a program that is not found, as a shell has them.
const WRONG_USAGE: u8 = 2;
const NOT_FOUND: u8 = 127;

/// Starts a watchdog that ends this process as the solver would at its hard limit. The solver cannot be relied on for
/// that, since its clock starts late if commands were deferred.
fn watch(limit: Duration, kind: Kind, is_over: Arc<Mutex<bool>>) {
    _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(limit + MARGIN);
        let Some(_held) = is_over.lock().ok().filter(|is_over| !**is_over) else { return };
        if kind == Kind::Z3 {
            _ = writeln!(std::io::stdout(), "timeout");
            std::process::exit(0);
        }
        _ = writeln!(std::io::stderr(), "cvc5 interrupted by timeout.");
        std::process::abort();
    });
}

impl Session<'_> {
    /// Has the solver judge the flags that wlog does not know.
    fn validate_flags(&mut self) -> Done {
        if self.stand_in.as_ref().is_some_and(|stand_in| stand_in.flags.has_unknown) && self.solver().is_some() {
            self.await_replies(Purpose::Hidden, &Budget::unlimited())?;
        }
        Ok(())
    }

    /// Ends the solver's input, and prints what it then says.
    fn finish(&mut self) -> Done {
        let Some(StandIn { flags, .. }) = &self.stand_in else { return Ok(()) };
        let (reports, prints_model) = (flags.reports_at_end, flags.prints_model_at_end);
        let mut model = None;
        if prints_model {
            model = self.own_answer(&Tree::own("(get-model)"))?;
            if model.is_none()
                && matches!(
                    self.last.as_ref().map(|last| &last.outcome),
                    Some(CheckResult::Model(_) | CheckResult::Facts(_))
                )
            {
                self.replay_own_result()?;
            }
        }
        let is_constrained = self.backend.as_ref().is_some_and(Backend::is_constrained);
        let is_own = self.last.as_ref().is_some_and(|last| last.outcome.is_own());
        if is_own && (model.is_some() || !is_constrained) || is_constrained && !reports && !prints_model {
            self.kill_solver()?;
        }
        if reports && !self.is_solver_running() {
            self.backend.iter_mut().for_each(|backend| backend.log = Log::default());
            self.solver();
        }
        self.output.restore();
        let ended = self.read_final_output();
        if is_constrained {
            // The solver may have refused one of wlog's assertions, which is not the user's error.
            self.stand_in.iter_mut().for_each(|stand_in| stand_in.status = None);
        }
        self.output.write(&model.unwrap_or_default())?;
        ended
    }

    fn read_final_output(&mut self) -> Done {
        let Some(backend) = self.backend.as_mut().filter(|backend| backend.is_running()) else { return Ok(()) };
        backend.expect_final_output();
        self.await_replies(Purpose::Question, &Budget::unlimited()).map(drop)
    }

    fn exit_code(&self) -> ExitCode {
        let status = self.stand_in.as_ref().and_then(|stand_in| stand_in.status);
        if let Some(signal) = status.and_then(|status| status.signal()) {
            // SAFETY: plain system calls, after which this process ends as the solver did.
            unsafe {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
        // z3 goes on after an error and fails at the end, but a process that was started again has forgotten some.
        let has_failed = self.summary.solver_errors && self.kind() == Some(Kind::Z3) || !self.summary.errors.is_empty();
        match status.and_then(|status| status.code()).unwrap_or(0) {
            0 => ExitCode::from(u8::from(has_failed)),
            code => ExitCode::from(code as u8),
        }
    }
}

fn run(kind: Kind, program: &str, flags: Flags, mut input: Input) -> ExitCode {
    let mut options = Options::default().warnings(|line| _ = writeln!(std::io::stderr(), "wlog: {line}"));
    options.solver = Some(Solver { is_imitated: true, ..Solver::new(kind, program.into(), flags.arguments.clone()) });
    let options = match options.keep_history(false).with_environment() {
        Ok(options) => options,
        Err(error) => {
            _ = writeln!(std::io::stderr(), "wlog: {error}");
            return ExitCode::from(WRONG_USAGE);
        }
    };
    let is_over = Arc::new(Mutex::new(false));
    flags.hard_limit.into_iter().for_each(|limit| watch(limit, kind, is_over.clone()));
    let budget =
        Budget::unlimited().at_most(flags.hard_limit.map_or(Duration::MAX, |limit| limit - MARGIN.min(limit / 4)));
    let stand_in = StandIn { flags, budget, is_over: is_over.clone(), status: None };
    let mut out = std::io::stdout();
    let mut session = Session::new(&mut input, &options, Some(stand_in), &mut out);
    let done =
        session.validate_flags().and_then(|()| session.run_commands(&mut input.reader)).and_then(|()| session.finish());
    is_over.lock().into_iter().for_each(|mut is_over| *is_over = true);
    session.backend = None;
    let code = match done {
        Err(Halt::Failed(Error::Output(_))) => ExitCode::FAILURE,
        Err(Halt::Failed(error)) => {
            _ = writeln!(std::io::stderr(), "wlog: {error}");
            ExitCode::FAILURE
        }
        Ok(()) | Err(Halt::End) => session.exit_code(),
    };
    // The process ends here, which frees a long script sooner than dropping it would.
    std::mem::forget(session);
    code
}

/// The whole of `z3-wlog` or `cvc5-wlog`, after the solver's name and with its command line. It may end the process.
#[doc(hidden)]
pub fn stand_in(name: &str, words: &[OsString]) -> ExitCode {
    let (kind, variable) = match name {
        "z3" => (Kind::Z3, "WLOG_Z3"),
        "cvc5" => (Kind::Cvc5, "WLOG_CVC5"),
        _ => {
            _ = writeln!(std::io::stderr(), "wlog: there are stand-ins for z3 and cvc5");
            return ExitCode::from(WRONG_USAGE);
        }
    };
    if std::env::var_os(INSIDE).is_some_and(|value| !value.is_empty()) {
        _ = writeln!(std::io::stderr(), "{name}-wlog: {name} is this stand-in itself; set {variable} to the real one");
        return ExitCode::FAILURE;
    }
    let program = std::env::var(variable).ok().filter(|program| !program.is_empty()).unwrap_or(name.into());
    let texts: Option<Vec<String>> = words.iter().map(|word| word.to_str().map(String::from)).collect();
    if let Some(flags) = texts.and_then(|texts| Flags::parse(kind, &texts)) {
        let input = flags.file.as_ref().map_or(Ok(Input::stream("<stdin>", std::io::stdin())), Input::file);
        if let Ok(input) = input {
            return run(kind, &program, flags, input);
        }
    }
    // Any call other than one run of a readable script is left to the solver.
    let error = Command::new(&program).args(words).env(INSIDE, "1").exec();
    _ = writeln!(std::io::stderr(), "{name}-wlog: cannot run {program}: {error}");
    ExitCode::from(NOT_FOUND)
}
