//! Receives the solver's output: prints its replies to the commands that were passed on, and handles its exit.

use super::state::{Done, Halt, Session};
use crate::Error;
use crate::backend::{self, Backend, Fate, Purpose, Reply, Termination, excerpt, has_error, said};
use crate::budget::Budget;
use crate::smtlib::Tree;
use std::sync::Arc;
use std::time::Duration;

/// After this many faults wlog goes on without the solver.
const MAX_FAULTS: usize = 3;
/// How long wlog waits for a solver that [may be skipping](Backend::may_be_skipping) before it closes the solver's
/// input.
const SKIPPING: Duration = Duration::from_secs(1);

pub enum Received {
    Nothing,
    /// The reply to a question. The solver may have ended after it.
    Answer(String),
    /// No solver runs.
    Lost,
}

/// The messages in a reply, each from its `(error` to the next.
fn messages(reply: &str) -> impl Iterator<Item = &str> {
    let later = reply.match_indices("\n(error").map(|(at, _)| at + 1);
    let ends: Vec<usize> = later.chain([reply.len()]).collect();
    ends.into_iter().scan(0, |start, end| Some(&reply[std::mem::replace(start, end)..end]))
}

impl Session<'_> {
    /// Warns of a fault of the solver, and abandons the solver after [`MAX_FAULTS`] of them.
    pub fn report_solver_fault(&mut self, fault: &str) {
        if let Some(solver) = &self.options.solver {
            self.options.warn(&format!("the solver {} {fault}", solver.program));
        }
        self.faults += 1;
        if self.faults >= MAX_FAULTS {
            self.backend = None;
        }
    }

    /// Starts the solver if it is not running. Returns `None` if there is no solver or it cannot be started.
    pub fn solver(&mut self) -> Option<&mut Backend> {
        if let Err(fault) = self.backend.as_mut()?.start() {
            self.report_solver_fault(&fault);
        }
        self.backend.as_mut().filter(|backend| backend.is_running())
    }

    /// Prints output of the solver, and notes whether it contains an error.
    pub fn show(&mut self, text: &str) -> Done {
        self.summary.solver_errors |= has_error(text);
        Ok(self.output.write(text)?)
    }

    /// Carries out the commands that a solver has left unanswered.
    fn take_over(&mut self, commands: Vec<Arc<Tree>>) -> Done {
        commands.iter().try_for_each(|command| match self.change_alone(command) {
            Err(Halt::Failed(error @ Error::Input { .. })) => self.report(error),
            other => other,
        })
    }

    pub fn kill_solver(&mut self) -> Done {
        let unanswered = self.backend.as_mut().map(Backend::kill).unwrap_or_default();
        self.take_over(unanswered)
    }

    /// Kills a solver whose reply shows that its assertions are not those of the user.
    pub fn reject_reply(&mut self, reply: &str, mut unanswered: Vec<Arc<Tree>>) -> Done {
        unanswered.extend(self.backend.as_mut().map(Backend::kill).unwrap_or_default());
        self.report_solver_fault(&format!("gave an unexpected reply: {}", excerpt(reply)));
        self.take_over(unanswered)
    }

    /// Handles the solver's refusal of a deferred command, which wlog has already reported as accepted.
    fn handle_late_refusal(&mut self, reply: &str) -> Done {
        if !self.imitates_solver() {
            return self.reject_reply(reply, vec![]);
        }
        self.stack.lose();
        self.backend.iter_mut().for_each(|backend| backend.log.doubt_deferred());
        self.show(&reply.split_inclusive('\n').filter(|line| line.trim() != "success").collect::<String>())
    }

    /// Records what the solver made of a batch of changes, and prints the reply. Returns whether the user was shown an
    /// error of the solver.
    fn take_changes(&mut self, reply: Reply) -> Done<bool> {
        if self.imitates_solver() || !has_error(&reply.text) {
            reply.commands.iter().for_each(|(command, fate)| self.record_and_queue(command, *fate));
            self.show(&reply.text)?;
            if !self.imitates_solver() && said(&reply.text).next().is_none() {
                self.succeed()?;
            }
            return Ok(has_error(&reply.text));
        }
        let mut messages = messages(&reply.text);
        let mut is_shown = false;
        for (at, (command, fate)) in reply.commands.iter().enumerate() {
            if *fate == Fate::Refused {
                let message = messages.next().unwrap_or_default();
                let budget = self.time_left().watching(&self.gauge);
                let judged = self.stack.read_all(&budget).judge(command, &budget);
                match judged {
                    Err(error) => {
                        self.report(error)?;
                        continue;
                    }
                    Ok(true) => {
                        let rest = reply.commands[at..].iter().map(|(command, _)| command.clone());
                        return self.reject_reply(message, rest.collect()).map(|()| false);
                    }
                    Ok(false) => self.show(message)?,
                }
                is_shown = true;
            }
            self.record_and_queue(command, *fate);
        }
        let rest: String = messages.collect();
        self.show(&rest).map(|()| is_shown || has_error(&rest))
    }

    /// A stand-in ends as its solver does.
    fn exit_with_solver(&mut self, termination: Termination) -> Done<Received> {
        let Reply { purpose, text, .. } = termination.final_output;
        let is_replay = matches!(purpose, Purpose::Hidden | Purpose::Deferred);
        let text: String = text.split_inclusive('\n').filter(|line| !is_replay || line.trim() != "success").collect();
        if let Some(stand_in) = &mut self.stand_in {
            stand_in.status = termination.status;
            stand_in.is_over.lock().into_iter().for_each(|mut is_over| *is_over = true);
        }
        self.output.write(&text)?;
        Err(Halt::End)
    }

    /// Handles the end of a solver process that wlog has not killed.
    fn handle_termination(&mut self, termination: Termination, was_constrained: bool) -> Done<Received> {
        let purpose = termination.final_output.purpose;
        if was_constrained && purpose == Purpose::Hidden {
            return Ok(Received::Lost);
        }
        if self.imitates_solver() {
            return self.exit_with_solver(termination);
        }
        let Termination { final_output, mut unanswered, fault, .. } = termination;
        match purpose {
            Purpose::Question if has_error(&final_output.text) => return Ok(Received::Answer(final_output.text)),
            // cvc5 and Yices exit at an error. If the user is shown the solver's error, the conversation ends too.
            Purpose::Change if has_error(&final_output.text) => {
                if self.take_changes(final_output)? {
                    return Err(Halt::End);
                }
            }
            _ => {
                self.report_solver_fault(format!("{fault} {}", excerpt(&final_output.text)).trim_end());
                let begun = final_output.commands.into_iter().filter(|_| purpose == Purpose::Change);
                unanswered.splice(..0, begun.map(|(command, _)| command));
            }
        }
        self.take_over(unanswered).map(|()| Received::Lost)
    }

    /// Handles the replies that have arrived, up to the first reply to a question. It does not wait.
    pub fn receive(&mut self) -> Done<Received> {
        while let Some(backend) = self.backend.as_mut().filter(|backend| backend.is_running()) {
            let was_constrained = backend.is_constrained();
            match backend.poll() {
                Ok(None) => return Ok(Received::Nothing),
                Ok(Some(reply)) => match reply.purpose {
                    Purpose::Question => return Ok(Received::Answer(reply.text)),
                    Purpose::Change => drop(self.take_changes(reply)?),
                    Purpose::Deferred if has_error(&reply.text) => self.handle_late_refusal(&reply.text)?,
                    Purpose::Deferred | Purpose::Hidden => {}
                },
                Err(termination) => return self.handle_termination(*termination, was_constrained),
            }
        }
        Ok(Received::Lost)
    }

    /// Handles replies until none of this purpose is outstanding, or until a question is answered, whose reply is
    /// returned. The solver is killed if the budget ends first.
    pub fn await_replies(&mut self, purpose: Purpose, budget: &Budget) -> Done<Option<String>> {
        self.backend.iter_mut().for_each(Backend::close_batch);
        let mut skipping = None;
        while self.backend.as_ref().is_some_and(|backend| backend.awaits(purpose)) {
            if let Received::Answer(text) = self.receive()? {
                return Ok(Some(text));
            }
            let Some(backend) = self.backend.as_mut().filter(|backend| backend.awaits(purpose)) else { break };
            skipping = backend.may_be_skipping().then(|| skipping.unwrap_or(Budget::unlimited().at_most(SKIPPING)));
            if skipping.as_ref().is_some_and(|skipping| skipping.check().is_err()) {
                backend.close_input();
            }
            if budget.check().is_err() {
                self.kill_solver()?;
                break;
            }
            backend::wait(backend.process(), None, budget.remaining().unwrap_or(Duration::MAX));
        }
        Ok(None)
    }

    /// Waits for the replies to all changes that were sent so far, and prints them.
    pub fn flush_replies(&mut self) -> Done {
        if self.backend.as_ref().is_some_and(|backend| backend.awaits(Purpose::Change)) {
            self.await_replies(Purpose::Change, &self.time_left())?;
        }
        Ok(())
    }

    /// Kills a process that cannot take this change or check. The next process starts from the log.
    pub fn kill_solver_if_unfit(&mut self, name: &str) -> Done {
        if self.backend.as_mut().is_some_and(|backend| !backend.can_take(name)) {
            self.flush_replies()?;
            self.kill_solver()?;
        }
        Ok(())
    }

    /// The solver's reply to a command that changes nothing.
    pub fn ask(&mut self, command: &Arc<Tree>) -> Done<Option<String>> {
        let Some(backend) = self.solver() else { return Ok(None) };
        backend.send(command, Purpose::Question);
        self.await_replies(Purpose::Question, &self.time_left())
    }

    /// Prints the reply to a question, and ends the conversation if the solver has ended with it.
    pub fn show_answer(&mut self, text: &str) -> Done {
        self.show(text)?;
        if has_error(text) && !self.is_solver_running() { Err(Halt::End) } else { Ok(()) }
    }

    /// Prints what the solver says to a command that changes nothing.
    pub fn forward(&mut self, command: &Arc<Tree>) -> Done {
        match self.ask(command)? {
            Some(text) => self.show_answer(&text),
            None => self.refuse(command.root(), "the solver gave no answer"),
        }
    }
}
