//! A solver process that follows the user's own script, as it would without wlog.
//!
//! It starts only when it is first needed, and again after it was killed, from a log of the commands that still
//! matter.

use super::replies::{Care, MARK, Replies, excerpt};
use super::{Fault, Process, Solver, wait};
use crate::budget::Budget;
use crate::smtlib::{Tree, levels, standard};

use std::sync::Arc;
use std::time::Duration;

/// A solver that has not answered a first `echo` after this long is taken to hang.
const PATIENCE: Duration = Duration::from_secs(10);
/// The most output for one batch: of a command that is passed on, and of any other.
const MAX_SHOWN: usize = 1 << 28;
const MAX_HIDDEN: usize = 1 << 20;

pub struct Mirror {
    pub solver: Solver,
    incremental: bool,
    /// Each command, and whether wlog understood it.
    log: Vec<(Arc<Tree>, bool)>,
    /// Where in the log the latest single `push` commands are, so that a `pop` can drop their scope.
    pushes: Vec<usize>,
    /// Whether a scope was ever opened, after which z3 uses a weaker engine.
    pub has_pushed: bool,
    pub process: Option<Process>,
    pub replies: Replies,
    /// The batch that has no mark yet.
    open: Option<Care>,
}

impl Mirror {
    pub fn new(solver: Solver, incremental: bool) -> Mirror {
        let (log, pushes, replies) = Default::default();
        Mirror { solver, incremental, log, pushes, has_pushed: false, process: None, replies, open: None }
    }

    pub fn kill(&mut self) {
        (self.process, self.open, self.replies) = Default::default();
    }

    pub fn reset(&mut self) {
        *self = Mirror::new(self.solver.clone(), self.incremental);
    }

    /// Ends the solver, and returns the commands that were kept for it.
    pub fn into_log(self) -> impl Send + use<> {
        self.log
    }

    pub fn is_idle(&self) -> bool {
        self.replies.awaited.is_empty() && self.open.is_none()
    }

    /// Whether the solver has had a fair time to answer its first `echo`, and has not.
    pub fn is_silent(&self) -> bool {
        !self.replies.has_answered
            && self.process.as_ref().is_some_and(|process| process.started.elapsed() > PATIENCE / 25)
    }

    /// Logs a command that changes the solver's state. One that wlog `understood` also goes to a running solver; the
    /// others were sent already.
    pub fn record(&mut self, command: &Arc<Tree>, understood: bool, may_forget: bool) {
        if understood && self.process.is_some() {
            self.replay(command, true);
        }
        let (name, is_single) = (command.root().head(), levels(command.root()) == Ok(1));
        self.has_pushed |= name == Some("push");
        match name {
            Some("push") if is_single => self.pushes.push(self.log.len()),
            Some("pop") if is_single && may_forget && !self.pushes.is_empty() => {
                return self.log.truncate(self.pushes.pop().unwrap_or_default());
            }
            Some("push" | "pop" | "set-option" | "set-logic" | "reset-assertions") => self.pushes.clear(),
            _ => {}
        }
        self.log.push((command.clone(), understood));
    }

    fn replay(&mut self, command: &Tree, understood: bool) {
        let root = command.root();
        match (root.head(), understood) {
            (Some("set-option"), _) | (_, false) => self.send(root.text(), Care::Ignore),
            (Some(name @ ("push" | "pop")), _) => {
                self.send(&format!("({name} {})", levels(root).unwrap_or(1)), Care::Strict)
            }
            _ => self.send(
                &standard(root, &|name| matches!(name, "reset" | "exit" | "push" | "pop" | "echo" | "assert")),
                Care::Strict,
            ),
        }
    }

    /// Starts the solver, unless it runs, and brings it up to date.
    pub fn start(&mut self) -> Result<(), Fault> {
        if self.process.is_none() {
            self.process = Some(Process::start(&self.solver, self.incremental, false)?);
            self.send("(set-option :produce-models true)", Care::Ignore);
            self.close_batch();
            for (command, understood) in self.log.clone() {
                self.replay(&command, understood);
            }
        }
        Ok(())
    }

    pub fn send(&mut self, command: &str, care: Care) {
        if self.open.is_some_and(|open| open != care) {
            self.close_batch();
        }
        if let Some(process) = &mut self.process {
            process.send(command);
            self.open = Some(care);
        }
    }

    fn close_batch(&mut self) {
        if let (Some(process), Some(care)) = (&mut self.process, self.open.take()) {
            process.send(&format!("(echo \"{MARK}\")"));
            self.replies.awaited.push_back(care);
        }
    }

    /// Takes in what has arrived, and adds to `shown` what the user should see. Returns whether all has arrived.
    pub fn poll(&mut self, shown: &mut String) -> Result<bool, Fault> {
        self.close_batch();
        let Some(process) = &mut self.process else { return Ok(true) };
        let is_alive = process.pump();
        let mut fault = self.replies.take(&mut process.incoming, shown).err();
        let is_shown = self.replies.awaited.front() == Some(&Care::Show);
        if process.incoming.len() > if is_shown { MAX_SHOWN } else { MAX_HIDDEN } {
            fault = fault.or(Some("floods its output".into()));
        } else if !is_alive && !self.replies.awaited.is_empty() && fault.is_none() {
            let rest = String::from_utf8_lossy(&process.incoming).into_owned();
            *shown += if is_shown { &rest } else { "" };
            fault =
                Some(format!("{} {}", process.ending(), excerpt(if is_shown { "" } else { &rest })).trim_end().into());
        } else if !self.replies.has_answered && process.started.elapsed() > PATIENCE {
            fault = Some(
                format!("does not respond {}", excerpt(&String::from_utf8_lossy(&process.incoming))).trim_end().into(),
            );
        }
        if fault.is_some() || !is_alive {
            self.kill();
        }
        fault.map_or(Ok(self.replies.awaited.is_empty()), Err)
    }

    /// Waits for all output. Returns whether it came within the budget; if not, the solver is killed.
    pub fn finish(&mut self, shown: &mut String, budget: &Budget) -> Result<bool, Fault> {
        while !self.poll(shown)? {
            if budget.check().is_err() {
                self.kill();
                return Ok(false);
            }
            wait(&self.process, None, budget.remaining().unwrap_or(Duration::MAX));
        }
        Ok(true)
    }
}
