//! Drives the solver process that gets the user's own script, as it would without wlog.

use super::positions::{Sent, translate};
use super::replies::{Replies, excerpt};
use super::spelling::Speller;
use super::{Fate, Fault, Kind, Launch, Log, Process, Share, Solver};
use crate::smtlib::{Tree, is_check, label_definitions};
use std::collections::VecDeque;
use std::process::ExitStatus;
use std::sync::Arc;
use std::time::Duration;

/// A solver that has not answered a first `echo` after this long is taken to hang.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long a solver that has closed its output may take to end, if only a message depends on it.
const DYING: Duration = Duration::from_millis(20);
/// The most output for one batch, and before the first `echo`.
const MAX_REPLY: usize = 1 << 28;
const MAX_GREETING: usize = 1 << 20;
/// A marker for each command would slow the solver's reading, so a batch takes up to so many.
const MAX_BATCH: usize = 256;

/// What a batch of commands is for.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Purpose {
    /// The batch only brings the solver up to date, and its reply is dropped.
    Hidden,
    /// The batch replays commands that wlog has already accepted, so no error is expected.
    Deferred,
    /// The batch changes the solver's state, and its reply is shown to the user.
    Change,
    /// The caller waits for the reply, as for a check or `get-value`.
    Question,
}

/// What is known of a script before it is read.
#[derive(Clone, Default)]
pub struct Needs {
    pub has_several_checks: bool,
    pub may_ask_for_models: bool,
    /// The name of the script, unless it is a stream.
    pub file: Option<Arc<str>>,
}

struct Batch {
    purpose: Purpose,
    sent: Vec<Sent>,
}

pub struct Reply {
    pub purpose: Purpose,
    pub text: String,
    pub commands: Vec<(Arc<Tree>, Fate)>,
}

/// The end of a solver process.
pub struct Termination {
    /// What it printed after its last whole reply.
    pub final_output: Reply,
    /// The changes that it had yet to reach.
    pub unanswered: Vec<Arc<Tree>>,
    pub status: Option<ExitStatus>,
    pub fault: Fault,
}

struct Running {
    process: Process,
    replies: Replies,
    /// The batches whose reply is not complete. All have been sent their marker, except the last if `is_open` is set.
    awaited: VecDeque<Batch>,
    is_open: bool,
    arrived: VecDeque<String>,
    lines: usize,
    has_answered: bool,
    is_incremental: bool,
    has_checked: bool,
    is_constrained: bool,
}

/// A solver on the user's script, whose process may be killed and started again at any time.
///
/// Given: the caller records each change of state in `log`, and calls [`Backend::can_take`] before it sends a check or
/// a change to the assertions.
///
/// Holds:
///
/// - [`Backend::start`] replays `log`, so a new process has the user's declarations, assertions and options. A process
///   has other assertions only after [`Backend::constrain`].
/// - Sending never blocks, and does nothing while no process runs. Commands go out in batches, each of which ends in an
///   `echo` that marks the end of its reply.
/// - [`Backend::poll`] returns one [`Reply`] for each batch, in the order of sending, with the error positions of the
///   user's script. Once it has returned a [`Termination`], no process runs.
/// - No change is lost: one without a reply is returned by [`Backend::kill`], or in the [`Termination`].
pub struct Backend {
    pub solver: Solver,
    pub log: Log,
    /// Whether a scope was opened since the last `reset`, after which z3 uses another engine.
    pub has_pushed: bool,
    needs: Needs,
    /// Whether a command has come that a solver takes only in its incremental mode.
    is_incremental: bool,
    /// Set for a second solver, which runs at a lower priority than the first.
    share: Option<Share>,
    speller: Speller,
    running: Option<Running>,
}

fn needs_incremental(name: &str) -> bool {
    matches!(name, "push" | "pop" | "reset-assertions" | "check-sat-assuming")
}

impl Running {
    fn send(&mut self, text: &str, command: Option<&Arc<Tree>>, purpose: Purpose) {
        if self.awaited.back().is_some_and(|open| open.purpose != purpose || open.sent.len() >= MAX_BATCH) {
            self.close_batch();
        }
        if !std::mem::replace(&mut self.is_open, true) {
            self.awaited.push_back(Batch { purpose, sent: vec![] });
        }
        if let (Some(command), Some(open)) = (command, self.awaited.back_mut()) {
            open.sent.push(Sent { command: command.clone(), line: self.lines + 1 });
        }
        self.lines += 1 + text.bytes().filter(|&byte| byte == b'\n').count();
        self.process.send(text);
    }

    fn close_batch(&mut self) {
        if std::mem::take(&mut self.is_open) {
            self.process.send(&self.replies.marker());
            self.lines += 1;
        }
    }
}

impl Backend {
    pub fn new(solver: Solver, needs: Needs) -> Backend {
        Backend {
            solver,
            log: Log::whole(),
            has_pushed: false,
            is_incremental: needs.has_several_checks,
            needs,
            share: None,
            speller: Speller::default(),
            running: None,
        }
    }

    /// A second solver with the same log and a lower priority. Its process has not started.
    pub fn duplicate(&self) -> Backend {
        let share = Some(Share::of_second_solvers(1));
        Backend { log: self.log.clone(), share, ..Backend::new(self.solver.clone(), self.needs.clone()) }
    }

    /// The output of a separate process on this one command. It is read until the process exits, since the command may
    /// redirect the marker.
    pub fn ask_separate_process(&self, command: &Arc<Tree>) -> String {
        let mut apart = Backend::new(self.solver.for_own_problem(), Needs::default());
        if apart.start().is_err() {
            return String::new();
        }
        apart.append(command, Purpose::Question);
        apart.close_input();
        loop {
            match apart.poll() {
                Ok(_) => super::wait(apart.process(), None, Duration::MAX),
                Err(termination) => return termination.final_output.text,
            }
        }
    }

    /// Takes over the process of a [duplicate](Backend::duplicate).
    pub fn adopt(&mut self, duplicate: Backend) {
        self.running = duplicate.running;
        self.speller = duplicate.speller;
    }

    pub fn process(&self) -> Option<&Process> {
        self.running.as_ref().map(|running| &running.process)
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn has_answered(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.has_answered)
    }

    /// Whether it has assertions that are not the user's.
    pub fn is_constrained(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.is_constrained)
    }

    pub fn awaits(&self, purpose: Purpose) -> bool {
        self.running.iter().flat_map(|running| running.awaited.iter().rev()).any(|batch| batch.purpose == purpose)
    }

    /// The purpose of the batch that the solver is at.
    pub fn busy_with(&self) -> Option<Purpose> {
        Some(self.running.as_ref()?.awaited.front()?.purpose)
    }

    /// Whether the solver has reported an error in text that wlog cannot read, and has not come to the marker. After
    /// some stray characters z3 miscounts brackets, and skips all that follows.
    pub fn may_be_skipping(&self) -> bool {
        self.running.as_ref().is_some_and(|running| {
            let batch = running.awaited.front().map_or(&[][..], |batch| &batch.sent);
            running.process.incoming.starts_with(b"(error") && batch.iter().any(|sent| sent.command.fault().is_some())
        })
    }

    /// Yices takes quantifiers only outside its incremental mode. So each check gets a new process, without scopes.
    fn is_flattened(&self) -> bool {
        let commands = || self.log.entries().iter().map(|entry| &entry.command);
        let is_quantified = |logic: &str| !logic.starts_with("QF_") && logic != "ALL";
        self.solver.kind == Kind::Yices
            && self.solver.incremental_flag.is_some()
            && commands().any(|command| command.name() == "set-logic" && command.subject().is_some_and(is_quantified))
            && !commands().any(|command| matches!(command.name(), "pop" | "reset-assertions"))
    }

    /// Whether the process that runs, if any, can take a command that changes the assertions, or a check.
    pub fn can_take(&mut self, name: &str) -> bool {
        self.is_incremental |= needs_incremental(name);
        let Some(running) = &self.running else { return true };
        let is_second = running.has_checked && (is_check(name) || name == "assert");
        self.is_incremental |= is_second;
        !running.is_constrained && (running.is_incremental || !(is_second || needs_incremental(name)))
    }

    /// Has each process that starts from now on run in the solver's incremental mode.
    pub fn expect_several_checks(&mut self) {
        self.is_incremental = true;
    }

    /// The commands that come before the script. They turn models on, which z3 alone does by default.
    fn prelude(&self) -> &'static str {
        let turns_on_models = self.needs.may_ask_for_models && self.solver.kind != Kind::Z3;
        if turns_on_models { "(set-option :produce-models true)" } else { "" }
    }

    /// Carries out `reset`. No change may be unanswered.
    pub fn reset(&mut self) {
        debug_assert!(!self.awaits(Purpose::Change));
        match self.solver.kind {
            Kind::Z3 => self.log.keep_options(),
            _ => self.log = Log::whole(),
        }
        self.has_pushed = false;
        self.speller = Speller::default();
        self.running.take_if(|running| running.is_constrained || !matches!(self.solver.kind, Kind::Z3 | Kind::Cvc5));
        self.running.iter_mut().for_each(|running| running.has_checked = false);
        self.send_own(&format!("(reset)\n{}", self.prelude()), Purpose::Hidden);
    }

    /// Starts the solver, unless it runs, and brings it up to date.
    pub fn start(&mut self) -> Result<(), Fault> {
        if self.running.is_some() {
            return Ok(());
        }
        let is_flattened = self.is_flattened();
        let has_scopes = self.log.entries().iter().any(|entry| needs_incremental(entry.command.name()));
        let is_incremental = (self.is_incremental || has_scopes) && !is_flattened;
        let inherits_stderr = self.solver.is_imitated && self.share.is_none();
        let mut running = Running {
            process: Process::start(&self.solver, Launch { is_incremental, share: self.share, inherits_stderr })?,
            replies: Replies::new(self.solver.kind, std::process::id()),
            awaited: VecDeque::new(),
            is_open: false,
            arrived: VecDeque::new(),
            lines: 0,
            has_answered: false,
            is_incremental: is_incremental || self.solver.incremental_flag.is_none(),
            has_checked: false,
            is_constrained: false,
        };
        running.send(self.prelude(), None, Purpose::Hidden);
        running.close_batch();
        self.running = Some(running);
        self.speller = Speller::default();
        for entry in self.log.entries().to_vec() {
            match entry.command.name() {
                "push" if is_flattened => {}
                // A check is in the log only for the labels that it has defined.
                name if is_check(name) => {
                    let definitions = label_definitions(entry.command.root());
                    definitions.into_iter().for_each(|command| self.append(&Arc::new(command), Purpose::Hidden));
                }
                // wlog takes some options for any solver, which need not know them.
                "set-option" if !self.solver.is_imitated => self.append(&entry.command, Purpose::Hidden),
                _ if entry.fate == Fate::Deferred => self.append(&entry.command, Purpose::Deferred),
                _ => self.append(&entry.command, Purpose::Hidden),
            }
        }
        if self.solver.kind == Kind::Z3 && self.has_pushed && !has_scopes {
            self.send_own("(push 1)(pop 1)", Purpose::Hidden);
        }
        Ok(())
    }

    /// Sends a command as part of a batch, which later ones of the same purpose may join.
    pub fn append(&mut self, command: &Arc<Tree>, purpose: Purpose) {
        let Some(running) = &mut self.running else { return };
        running.has_checked |= is_check(command.name());
        running.send(&self.speller.spell(command, &self.solver), Some(command), purpose);
    }

    /// Sends a command as a batch of its own.
    pub fn send(&mut self, command: &Arc<Tree>, purpose: Purpose) {
        self.close_batch();
        self.append(command, purpose);
        self.close_batch();
    }

    /// Sends text that is not the user's.
    pub fn send_own(&mut self, text: &str, purpose: Purpose) {
        self.close_batch();
        self.running.iter_mut().for_each(|running| running.send(text, None, purpose));
        self.close_batch();
    }

    /// Adds assertions that are not the user's. The process is then good only for questions on one check.
    pub fn constrain(&mut self, facts: &[String]) {
        self.send_own(&facts.join("\n"), Purpose::Hidden);
        self.running.iter_mut().for_each(|running| running.is_constrained = true);
    }

    pub fn close_batch(&mut self) {
        self.running.iter_mut().for_each(Running::close_batch);
    }

    /// Ends the solver's input, without a marker after the open batch.
    pub fn close_input(&mut self) {
        if let Some(running) = &mut self.running {
            if std::mem::take(&mut running.is_open) {
                running.process.leave_line_open();
            }
            running.process.is_last_input = true;
        }
    }

    /// Ends the solver's input after all batches. What it prints from then on counts as the reply to a question.
    pub fn expect_final_output(&mut self) {
        self.close_batch();
        self.running.iter_mut().for_each(|running| running.send("", None, Purpose::Question));
        self.close_input();
    }

    fn reply(&self, batch: Batch, text: &str) -> Reply {
        let (text, culprits) = translate(text, self.solver.kind, &batch.sent, self.needs.file.as_deref());
        let is_single = batch.sent.len() == 1;
        let fate = |index| match () {
            _ if culprits.contains(&Some(index)) || is_single && !culprits.is_empty() => Fate::Refused,
            _ if culprits.contains(&None) => Fate::Doubtful,
            _ => Fate::Accepted,
        };
        let commands = batch.sent.into_iter().enumerate().map(|(index, sent)| (sent.command, fate(index))).collect();
        Reply { purpose: batch.purpose, text, commands }
    }

    /// The next reply, if it has arrived. It does not wait.
    pub fn poll(&mut self) -> Result<Option<Reply>, Box<Termination>> {
        let Some(running) = &mut self.running else { return Ok(None) };
        let mut is_alive = true;
        if running.arrived.is_empty() {
            is_alive = running.process.pump();
            running.arrived.extend(running.replies.take(&mut running.process.incoming));
        }
        if let Some(text) = running.arrived.pop_front() {
            running.has_answered = true;
            return match running.awaited.pop_front() {
                Some(batch) => Ok(Some(self.reply(batch, &text))),
                None => Err(self.end(format!("gave an unexpected reply: {}", excerpt(&text)), None)),
            };
        }
        let process = &mut running.process;
        let (fault, status) = if process.incoming.len() > if running.has_answered { MAX_REPLY } else { MAX_GREETING } {
            process.incoming.clear();
            ("floods its output".into(), None)
        } else if !is_alive {
            let status = process.status(if self.solver.is_imitated { Duration::MAX } else { DYING });
            (process.ending(status), status)
        } else if !running.has_answered && !self.solver.is_imitated && process.started.elapsed() > PATIENCE {
            ("does not respond".into(), None)
        } else {
            return Ok(None);
        };
        Err(self.end(fault, status))
    }

    fn end(&mut self, fault: Fault, status: Option<ExitStatus>) -> Box<Termination> {
        let batch = self.running.as_mut().and_then(|running| running.awaited.pop_front());
        let rest = self.process().map(|process| String::from_utf8_lossy(&process.incoming).into_owned());
        let batch = batch.unwrap_or(Batch { purpose: Purpose::Question, sent: vec![] });
        let final_output = self.reply(batch, &rest.unwrap_or_default());
        Box::new(Termination { final_output, unanswered: self.kill(), status, fault })
    }

    /// Ends the process, and returns the changes that it has not answered.
    pub fn kill(&mut self) -> Vec<Arc<Tree>> {
        let batches = self.running.take().into_iter().flat_map(|running| running.awaited);
        let changes = batches.filter(|batch| batch.purpose == Purpose::Change);
        changes.flat_map(|batch| batch.sent).map(|sent| sent.command).collect()
    }
}
