//! Hears the solver: prints its replies to the commands that were passed on, and deals with its end.

use super::state::{Done, Halt, Session};
use crate::Error;
use crate::backend::{self, Fate, Gone, Mirror, Purpose, Reply, excerpt, has_error, said};
use crate::budget::Budget;
use crate::smtlib::Tree;
use std::sync::Arc;
use std::time::Duration;

/// After so many faults the solver is left alone.
const MAX_FAULTS: usize = 3;
/// How long a solver that [may be skipping](Mirror::may_be_skipping) has to show that it is not.
const SKIPPING: Duration = Duration::from_secs(1);

pub enum Heard {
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
    pub fn blame(&mut self, fault: &str) {
        if let Some(solver) = &self.options.solver {
            self.options.warn(&format!("the solver {} {fault}", solver.program));
        }
        self.faults += 1;
        if self.faults >= MAX_FAULTS {
            self.mirror = None;
        }
    }

    /// Starts the solver, unless it runs. Returns it if it does now.
    pub fn solver(&mut self) -> Option<&mut Mirror> {
        if let Err(fault) = self.mirror.as_mut()?.start() {
            self.blame(&fault);
        }
        self.mirror.as_mut().filter(|mirror| mirror.is_running())
    }

    /// Prints text of the solver's.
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
        let unanswered = self.mirror.as_mut().map(Mirror::kill).unwrap_or_default();
        self.take_over(unanswered)
    }

    /// Ends a solver whose reply shows that it has another problem than the user's.
    pub fn distrust(&mut self, reply: &str, mut unanswered: Vec<Arc<Tree>>) -> Done {
        unanswered.extend(self.mirror.as_mut().map(Mirror::kill).unwrap_or_default());
        self.blame(&format!("gave an unexpected reply: {}", excerpt(reply)));
        self.take_over(unanswered)
    }

    /// The solver refuses what wlog has answered for.
    fn disagree(&mut self, reply: &str) -> Done {
        if !self.is_copy() {
            return self.distrust(reply, vec![]);
        }
        self.stack.lose();
        self.mirror.iter_mut().for_each(|mirror| mirror.log.doubt_kept());
        self.show(&reply.split_inclusive('\n').filter(|line| line.trim() != "success").collect::<String>())
    }

    /// Returns whether the user was shown an error of the solver's.
    fn take_changes(&mut self, reply: Reply) -> Done<bool> {
        if self.is_copy() || !has_error(&reply.text) {
            reply.commands.iter().for_each(|(command, fate)| self.record_and_queue(command, *fate));
            self.show(&reply.text)?;
            if !self.is_copy() && said(&reply.text).next().is_none() {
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
                        return self.distrust(message, rest.collect()).map(|()| false);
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
    fn follow_to_the_end(&mut self, gone: Gone) -> Done<Heard> {
        let Reply { purpose, text, .. } = gone.last_words;
        let is_replay = matches!(purpose, Purpose::Hidden | Purpose::Kept);
        let text: String = text.split_inclusive('\n').filter(|line| !is_replay || line.trim() != "success").collect();
        if let Some(standing) = &mut self.standing {
            standing.status = gone.status;
            standing.is_over.lock().into_iter().for_each(|mut is_over| *is_over = true);
        }
        self.output.write(&text)?;
        Err(Halt::End)
    }

    fn mourn(&mut self, gone: Gone, was_pinned: bool) -> Done<Heard> {
        let purpose = gone.last_words.purpose;
        if was_pinned && purpose == Purpose::Hidden {
            return Ok(Heard::Lost);
        }
        if self.is_copy() {
            return self.follow_to_the_end(gone);
        }
        let Gone { last_words, mut unanswered, fault, .. } = gone;
        match purpose {
            Purpose::Question if has_error(&last_words.text) => return Ok(Heard::Answer(last_words.text)),
            // cvc5 and Yices exit at an error. If it is theirs to report, so does wlog in their place.
            Purpose::Change if has_error(&last_words.text) => {
                if self.take_changes(last_words)? {
                    return Err(Halt::End);
                }
            }
            _ => {
                self.blame(format!("{fault} {}", excerpt(&last_words.text)).trim_end());
                let begun = last_words.commands.into_iter().filter(|_| purpose == Purpose::Change);
                unanswered.splice(..0, begun.map(|(command, _)| command));
            }
        }
        self.take_over(unanswered).map(|()| Heard::Lost)
    }

    /// Takes in what has arrived, up to the reply to a question. It does not wait.
    pub fn hear(&mut self) -> Done<Heard> {
        while let Some(mirror) = self.mirror.as_mut().filter(|mirror| mirror.is_running()) {
            let was_pinned = mirror.is_pinned();
            match mirror.poll() {
                Ok(None) => return Ok(Heard::Nothing),
                Ok(Some(reply)) => match reply.purpose {
                    Purpose::Question => return Ok(Heard::Answer(reply.text)),
                    Purpose::Change => drop(self.take_changes(reply)?),
                    Purpose::Kept if has_error(&reply.text) => self.disagree(&reply.text)?,
                    Purpose::Kept | Purpose::Hidden => {}
                },
                Err(gone) => return self.mourn(*gone, was_pinned),
            }
        }
        Ok(Heard::Lost)
    }

    /// Hears the solver until no reply of this purpose is due. At the end of the budget it is killed.
    pub fn listen(&mut self, purpose: Purpose, budget: &Budget) -> Done<Option<String>> {
        self.mirror.iter_mut().for_each(Mirror::close_batch);
        let mut skipping = None;
        while self.mirror.as_ref().is_some_and(|mirror| mirror.awaits(purpose)) {
            if let Heard::Answer(text) = self.hear()? {
                return Ok(Some(text));
            }
            let Some(mirror) = self.mirror.as_mut().filter(|mirror| mirror.awaits(purpose)) else { break };
            skipping = mirror.may_be_skipping().then(|| skipping.unwrap_or(Budget::unlimited().at_most(SKIPPING)));
            if skipping.as_ref().is_some_and(|skipping| skipping.check().is_err()) {
                mirror.close_input();
            }
            if budget.check().is_err() {
                self.kill_solver()?;
                break;
            }
            backend::wait(mirror.process(), None, budget.remaining().unwrap_or(Duration::MAX));
        }
        Ok(None)
    }

    /// Prints the replies to all commands so far.
    pub fn settle(&mut self) -> Done {
        if self.mirror.as_ref().is_some_and(|mirror| mirror.awaits(Purpose::Change)) {
            self.listen(Purpose::Change, &self.time_left())?;
        }
        Ok(())
    }

    /// Ends a process that cannot take this change or check. The next starts from the log.
    pub fn make_way(&mut self, name: &str) -> Done {
        if self.mirror.as_mut().is_some_and(|mirror| !mirror.can_take(name)) {
            self.settle()?;
            self.kill_solver()?;
        }
        Ok(())
    }

    /// The solver's reply to a command that changes nothing.
    pub fn ask(&mut self, command: &Arc<Tree>) -> Done<Option<String>> {
        let Some(mirror) = self.solver() else { return Ok(None) };
        mirror.send(command, Purpose::Question);
        self.listen(Purpose::Question, &self.time_left())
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
