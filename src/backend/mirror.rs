//! A solver process that follows the user's own script, as it would without wlog.
//!
//! It starts only when it is first needed, and again after it was killed, from the log. Commands go out without waiting
//! for the replies, which come back in the same order.

use super::places::{Sent, translate};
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
    /// It only brings the solver up to date.
    Hidden,
    /// So does this, but wlog has answered for it, and expects no error.
    Kept,
    /// It changes the solver's state, and the reply is for the user.
    Change,
    /// Somebody waits for the reply.
    Question,
}

/// What is known of a script before it is read.
#[derive(Clone, Default)]
pub struct Needs {
    pub has_several_checks: bool,
    pub may_ask_for_models: bool,
    /// Its name, if it is no stream.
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
pub struct Gone {
    /// What it printed after its last whole reply.
    pub last_words: Reply,
    /// The changes that it had yet to reach.
    pub unanswered: Vec<Arc<Tree>>,
    pub status: Option<ExitStatus>,
    pub fault: Fault,
}

struct Running {
    process: Process,
    replies: Replies,
    /// The batches without a whole reply. Unless `is_open`, the last has its marker.
    awaited: VecDeque<Batch>,
    is_open: bool,
    arrived: VecDeque<String>,
    lines: usize,
    has_answered: bool,
    is_incremental: bool,
    has_checked: bool,
    is_pinned: bool,
}

pub struct Mirror {
    pub solver: Solver,
    pub log: Log,
    /// Whether a scope was opened since the last `reset`, after which z3 uses another engine.
    pub has_pushed: bool,
    needs: Needs,
    /// Whether a command has come that a solver takes only in its incremental mode.
    is_incremental: bool,
    /// Set for a second solver, which yields to the first.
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

impl Mirror {
    pub fn new(solver: Solver, needs: Needs) -> Mirror {
        Mirror {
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

    /// A second solver in the same state, which has not started.
    pub fn twin(&self) -> Mirror {
        let share = Some(Share::of_second_solvers(1));
        Mirror { log: self.log.clone(), share, ..Mirror::new(self.solver.clone(), self.needs.clone()) }
    }

    /// What a process of its own says to one command, after which its output may go elsewhere.
    pub fn try_apart(&self, command: &Arc<Tree>) -> String {
        let mut apart = Mirror::new(self.solver.for_own_problem(), Needs::default());
        if apart.start().is_err() {
            return String::new();
        }
        apart.append(command, Purpose::Question);
        apart.close_input();
        loop {
            match apart.poll() {
                Ok(_) => super::wait(apart.process(), None, Duration::MAX),
                Err(gone) => return gone.last_words.text,
            }
        }
    }

    /// Goes on with the process of a twin.
    pub fn adopt(&mut self, twin: Mirror) {
        self.running = twin.running;
        self.speller = twin.speller;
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
    pub fn is_pinned(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.is_pinned)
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
        !running.is_pinned && (running.is_incremental || !(is_second || needs_incremental(name)))
    }

    /// Has each process that starts from now on run in the solver's incremental mode.
    pub fn expect_several_checks(&mut self) {
        self.is_incremental = true;
    }

    /// z3 has models unless it is told otherwise.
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
        self.running.take_if(|running| running.is_pinned || !matches!(self.solver.kind, Kind::Z3 | Kind::Cvc5));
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
        let is_heard = self.solver.is_copied && self.share.is_none();
        let mut running = Running {
            process: Process::start(&self.solver, Launch { is_incremental, share: self.share, is_heard })?,
            replies: Replies::new(self.solver.kind, std::process::id()),
            awaited: VecDeque::new(),
            is_open: false,
            arrived: VecDeque::new(),
            lines: 0,
            has_answered: false,
            is_incremental: is_incremental || self.solver.incremental_flag.is_none(),
            has_checked: false,
            is_pinned: false,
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
                "set-option" if !self.solver.is_copied => self.append(&entry.command, Purpose::Hidden),
                _ if entry.fate == Fate::Kept => self.append(&entry.command, Purpose::Kept),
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

    /// Sends a command that gets a reply to itself.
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
    pub fn pin(&mut self, facts: &[String]) {
        self.send_own(&facts.join("\n"), Purpose::Hidden);
        self.running.iter_mut().for_each(|running| running.is_pinned = true);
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
    pub fn expect_last_words(&mut self) {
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
    pub fn poll(&mut self) -> Result<Option<Reply>, Box<Gone>> {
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
            let status = process.status(if self.solver.is_copied { Duration::MAX } else { DYING });
            (process.ending(status), status)
        } else if !running.has_answered && !self.solver.is_copied && process.started.elapsed() > PATIENCE {
            ("does not respond".into(), None)
        } else {
            return Ok(None);
        };
        Err(self.end(fault, status))
    }

    fn end(&mut self, fault: Fault, status: Option<ExitStatus>) -> Box<Gone> {
        let batch = self.running.as_mut().and_then(|running| running.awaited.pop_front());
        let rest = self.process().map(|process| String::from_utf8_lossy(&process.incoming).into_owned());
        let batch = batch.unwrap_or(Batch { purpose: Purpose::Question, sent: vec![] });
        let last_words = self.reply(batch, &rest.unwrap_or_default());
        Box::new(Gone { last_words, unanswered: self.kill(), status, fault })
    }

    /// Ends the process, and returns the changes that it has not answered.
    pub fn kill(&mut self) -> Vec<Arc<Tree>> {
        let batches = self.running.take().into_iter().flat_map(|running| running.awaited);
        let changes = batches.filter(|batch| batch.purpose == Purpose::Change);
        changes.flat_map(|batch| batch.sent).map(|sent| sent.command).collect()
    }
}
