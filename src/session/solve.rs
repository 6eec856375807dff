//! The command loop of `solve`. Whenever the next command has not arrived, all before it are answered.

use super::queries::is_query;
use super::state::{Done, Halt, Session};
use crate::backend::{Kind, Purpose};
use crate::budget::guard;
use crate::smtlib::{Certificate, Reader, Tree, is_check};
use crate::{Error, Input, Options, Summary};
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Answers a script as an SMT solver does, on `out`.
///
/// Bad input is reported on `out` as `(error "FILE:LINE:COLUMN: cause")` and listed in the summary. A file stops there,
/// and a stream goes on. The result is an error only if the input or `out` fails, or if
/// `WLOG_AFTER_UNKNOWN` has a bad value.
pub fn solve(mut input: Input, options: &Options, out: &mut dyn Write) -> Result<Summary, Error> {
    let start = Instant::now();
    let options = &options.for_one_run().with_environment()?;
    let mut session = Session::new(&mut input, options, None, out);
    if let Err(Halt::Failed(error)) = session.converse(&mut input.reader) {
        return Err(error);
    }
    let log = session.mirror.map(|mirror| mirror.log);
    guard::discard((session.stack, session.last, log), start);
    let certificate = session.certificate.and_then(Certificate::finished);
    Ok(Summary { statistics: options.recorder.read(), certificate, ..session.summary })
}

impl Session<'_> {
    /// Carries out the commands up to `exit` or the end of the input.
    pub(super) fn converse(&mut self, reader: &mut Reader) -> Done {
        if self.mirror.take_if(|mirror| !mirror.solver.exists()).is_some() {
            self.blame("was not found, or is not executable");
        }
        reader.cuts_as_z3 = self.mirror.is_some() && self.kind() == Some(Kind::Z3);
        reader.copies_z3 = reader.cuts_as_z3 && self.is_copy();
        loop {
            if self.is_interactive && self.is_solver_running() && reader.is_drained() {
                self.settle()?;
            }
            let start = Instant::now();
            let Some(command) = reader.next_leniently()?.map(Arc::new) else { return self.settle() };
            // The time that a client takes to write is not wlog's.
            self.pace.spent += if self.is_interactive { Duration::ZERO } else { start.elapsed() };
            self.pace.move_to(reader.length);
            if command.name() == "exit" && command.fault().is_none() {
                return self.settle().and_then(|()| self.succeed());
            }
            self.await_solvers_verdict()?;
            let start = Instant::now();
            let done = match command.fault() {
                Some(fault) if reader.is_cut_short => return self.pass_on_rest(&command, fault),
                _ if is_check(command.name()) => self.check(&command),
                _ => self.carry_out(&command).inspect(|()| self.pace.spent += start.elapsed()),
            };
            match done {
                Err(Halt::Failed(error @ Error::Input { .. })) => self.settle().and_then(|()| self.report(error))?,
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
                self.settle().and_then(|()| self.hand_over()).and_then(|()| self.change(command))
            }
            _ => self.change(command),
        }
    }

    /// The input ends inside this command, so no marker can follow it.
    fn pass_on_rest(&mut self, command: &Arc<Tree>, fault: &Error) -> Done {
        self.settle()?;
        if !self.is_copy() {
            return self.report(fault.clone());
        }
        if let Some(mirror) = self.solver() {
            mirror.close_batch();
            mirror.append(command, Purpose::Change);
            mirror.close_input();
        }
        self.settle()
    }
}
