//! The command loop of `solve`. Before it waits for the next command, it has answered all earlier commands.

use super::in_notation::solve_notation;
use super::queries::is_query;
use super::state::{Done, Halt, Session};
use crate::backend::{Kind, Purpose};
use crate::budget::guard;
use crate::exposition::Proofs;
use crate::smtlib::{Certificate, Reader, Tree, is_check};
use crate::{Error, Input, Options, Summary};
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Answers a script as an SMT solver does, on `out`.
///
/// For a text in mathematical notation it writes the verdict, a line for each optimum, and the model in that notation.
///
/// Bad input is reported on `out` as `(error "FILE:LINE:COLUMN: cause")` and listed in the summary. A file stops there,
/// and a stream goes on. The result is an error only if the input or `out` fails, or if
/// `WLOG_AFTER_UNKNOWN` has a bad value.
pub fn solve(mut input: Input, options: &Options, out: &mut dyn Write) -> Result<Summary, Error> {
    let start = Instant::now();
    let options = &options.for_run_on(&input).with_environment()?;
    input.doubt().inspect(|doubt| options.warn(doubt));
    if let Some(notation) = &input.notation {
        return solve_notation(notation, options, out);
    }
    let mut session = Session::new(&mut input, options, None, out);
    if let Err(Halt::Failed(error)) = session.run_commands(&mut input.reader) {
        return Err(error);
    }
    Ok(session.finished(start))
}

impl Session<'_> {
    /// Ends a conversation that began at `start`.
    pub(super) fn finished(self, start: Instant) -> Summary {
        let log = self.backend.map(|backend| backend.log);
        guard::discard((self.stack, self.last, log), start);
        let certificate = self.certificate.and_then(Certificate::finished);
        let proof = self.proofs.and_then(Proofs::finished);
        Summary { statistics: self.options.recorder.read(), certificate, proof, ..self.summary }
    }

    /// Carries out the commands up to `exit` or the end of the input.
    pub(super) fn run_commands(&mut self, reader: &mut Reader) -> Done {
        if self.backend.take_if(|backend| !backend.solver.exists()).is_some() {
            self.report_solver_fault("was not found, or is not executable");
        }
        reader.cuts_as_z3 = self.backend.is_some() && self.kind() == Some(Kind::Z3);
        reader.needs_bars = self.backend.is_some();
        reader.copies_z3 = reader.cuts_as_z3 && self.imitates_solver();
        loop {
            if self.is_interactive && self.is_solver_running() && reader.is_drained() {
                self.flush_replies()?;
            }
            let start = Instant::now();
            let Some(command) = reader.next_leniently()?.map(Arc::new) else { return self.flush_replies() };
            // The time that a client takes to write a command does not count against wlog's limit.
            self.reading.spent += if self.is_interactive { Duration::ZERO } else { start.elapsed() };
            self.reading.move_to(reader.length);
            if command.name() == "exit" && command.fault().is_none() {
                return self.flush_replies().and_then(|()| self.succeed());
            }
            self.await_solvers_verdict()?;
            let start = Instant::now();
            let done = match command.fault() {
                Some(fault) if reader.is_cut_short => return self.pass_on_rest(&command, fault),
                _ if is_check(command.name()) => self.check(&command),
                _ => self.carry_out(&command).inspect(|()| self.reading.spent += start.elapsed()),
            };
            match done {
                Err(Halt::Failed(error @ Error::Input { .. })) => {
                    self.flush_replies().and_then(|()| self.report(error))?
                }
                other => other?,
            }
        }
    }

    fn carry_out(&mut self, command: &Arc<Tree>) -> Done {
        match command.name() {
            "reset" if command.root().exactly::<1>().is_some() => self.reset(),
            "set-option" => self.set_option(command),
            name if is_query(name) => self.query(command),
            // These depend on the solver's own model.
            "block-model" | "block-model-values" => {
                self.flush_replies().and_then(|()| self.rerun_on_solver()).and_then(|()| self.change(command))
            }
            _ => self.change(command),
        }
    }

    /// Handles a command inside which the input ends. No end-of-reply marker can be sent after it.
    fn pass_on_rest(&mut self, command: &Arc<Tree>, fault: &Error) -> Done {
        self.flush_replies()?;
        if !self.imitates_solver() {
            return self.report(fault.clone());
        }
        if let Some(backend) = self.solver() {
            backend.close_batch();
            backend.append(command, Purpose::Change);
            backend.close_input();
        }
        self.flush_replies()
    }
}
