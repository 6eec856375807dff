//! Whatever wlog cannot do goes to the solver, on the original script.
//!
//! From the first command of another theory, or that wlog does not know, until `reset`, every command is passed on and
//! the solver's output is the output. Commands without an answer go in batches.

use super::is_check;
use super::models::Last;
use super::solve::Session;
use crate::backend::{Care, Fault, Mirror, Solver};
use crate::smtlib::Tree;
use crate::{Check, Error, Verdict};
use std::sync::Arc;

pub struct Backend {
    pub mirror: Mirror,
    is_passing: bool,
    /// After so many faults the solver is left alone.
    faults: usize,
}

const MAX_FAULTS: usize = 3;

impl Backend {
    pub fn new(solver: Solver, incremental: bool) -> Backend {
        let mut backend = Backend { mirror: Mirror::new(solver, incremental), is_passing: false, faults: 0 };
        if !backend.mirror.solver.exists() {
            backend.blame(&"was not found, or is not executable".into());
            backend.faults = MAX_FAULTS;
        }
        backend
    }

    pub fn reset(&mut self) {
        self.mirror.reset();
        self.is_passing = false;
    }

    pub fn blame(&mut self, fault: &Fault) {
        eprintln!("wlog: the solver {} {fault}", self.mirror.solver.program);
        self.faults += 1;
    }
}

fn has_error(output: &str) -> bool {
    output.lines().any(|line| line.trim_start().starts_with("(error"))
}

impl Session<'_> {
    pub fn has_solver(&self) -> bool {
        self.backend.as_ref().is_some_and(|backend| backend.faults < MAX_FAULTS)
    }

    pub fn is_passing(&self) -> bool {
        self.has_solver() && self.backend.as_ref().is_some_and(|backend| backend.is_passing)
    }

    /// Sends a command, if any, and waits for all output that is due. `Ok(None)` is a timeout.
    pub fn exchange(&mut self, command: Option<&str>, shown: &mut String) -> Result<Option<()>, Fault> {
        let budget = self.time_left();
        let Some(Backend { mirror, .. }) = &mut self.backend else { return Ok(None) };
        if let Some(command) = command {
            mirror.start()?;
            mirror.send(command, Care::Show);
        }
        Ok(mirror.finish(shown, &budget)?.then_some(()))
    }

    /// Prints what the solver says to a command and to those before it. Returns that, or else whether to read on.
    fn relay(&mut self, command: Option<&str>) -> Result<Result<String, Option<Fault>>, Error> {
        let mut shown = String::new();
        let result = self.exchange(command, &mut shown);
        self.write(&shown)?;
        self.summary.solver_errors |= has_error(&shown);
        Ok(match result {
            Ok(Some(())) => Ok(shown),
            Ok(None) => Err(Some(String::new())),
            // cvc5 and Yices exit at an error, and so does wlog in their place.
            Err(_) if has_error(&shown) => Err(None),
            Err(fault) => {
                self.backend.iter_mut().for_each(|backend| backend.blame(&fault));
                Err(Some(fault))
            }
        })
    }

    /// Prints the output of the commands that were passed on so far. Returns whether to read on.
    pub fn settle(&mut self) -> Result<bool, Error> {
        let is_due = self.is_passing() && self.backend.as_ref().is_some_and(|backend| !backend.mirror.is_idle());
        Ok(!is_due || self.relay(None)? != Err(None))
    }

    /// Makes the solver run the last check if wlog answered it, so that it can be asked about it.
    fn catch_up(&mut self) {
        if let (Some(check), Some(backend)) = (self.unseen_check(), &mut self.backend)
            && backend.mirror.start().is_ok()
        {
            backend.mirror.send(&check, Care::Ignore);
        }
    }

    /// A question that only the solver can answer.
    pub fn ask_solver(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        if !self.has_solver() {
            return self.say("unsupported").map(|()| true);
        }
        if !tree.root().items().any(|item| matches!(item.text(), ":name" | ":version" | ":authors" | "get-option")) {
            self.catch_up();
        }
        if !self.settle()? {
            return Ok(false);
        }
        // That there is no model after unsat or unknown is an answer, whoever gives it.
        let has_no_model = self.summary.checks.last().is_some_and(|check| check.verdict != Verdict::Sat);
        let is_excused = has_no_model && matches!(tree.root().head(), Some("get-model" | "get-value"));
        let had_errors = self.summary.solver_errors;
        let reply = self.relay(Some(tree.root().text()))?;
        self.summary.solver_errors &= had_errors || !is_excused;
        match reply {
            Err(Some(_)) => self.refuse(tree.root(), "the solver gave no answer").map(|()| true),
            other => Ok(other.is_ok()),
        }
    }

    pub fn start_passing(&mut self, tree: &Arc<Tree>, is_unknown: bool) -> Result<bool, Error> {
        // A command that leaves the assertions alone may be followed by questions on the last check.
        if !is_unknown {
            self.last.forget_after(tree);
        }
        self.catch_up();
        self.last = Last::Nothing;
        if is_unknown {
            // The solver has the last word on whether this is a command.
            _ = self.script.skip(tree);
        }
        self.backend.iter_mut().for_each(|backend| backend.is_passing = true);
        self.send_on(tree)
    }

    /// What wlog takes for an error may be an extension, or only past a limit of wlog's. The solver decides.
    pub fn second_opinion(&mut self, tree: &Arc<Tree>, error: Error) -> Result<bool, Error> {
        let mut shown = String::new();
        let is_asked = self.has_solver() && tree.root().head().is_some();
        if !is_asked || self.exchange(Some(tree.root().text()), &mut shown) != Ok(Some(())) || has_error(&shown) {
            return Err(error);
        }
        self.script.keep_as_text(tree);
        for backend in self.backend.iter_mut() {
            backend.mirror.record(tree, false, false);
            backend.is_passing = true;
        }
        if shown.is_empty() { self.succeed() } else { self.write(&shown) }.map(|()| true)
    }

    /// Any command while passing. wlog still follows the assertions, in case the solver fails.
    pub fn pass_on(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let name = tree.root().head().unwrap_or_default();
        if is_check(name) {
            return self.pass_check(tree);
        }
        if name.starts_with("get-") || name == "echo" || name == "eval" {
            let is_own = tree.root().items().any(|item| item.text() == ":print-success") || self.last.is_own();
            return match name {
                "get-option" | "get-info" if is_own => self.settle().and_then(|_| self.query(tree)),
                _ => self.ask_solver(tree),
            };
        }
        match self
            .script
            .apply(tree, &self.time_left().at_most(std::time::Duration::from_millis(1)).watching(&self.gauge))
        {
            Ok(true) => {}
            Ok(false) => _ = self.script.skip(tree),
            Err(_) => self.script.keep_as_text(tree),
        }
        self.send_on(tree)
    }

    /// Sends a command that changes the solver's state.
    pub fn send_on(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let (text, may_forget) = (tree.root().text(), !self.script.global_declarations);
        let is_answered = self.is_set(":print-success") || !self.is_passing();
        self.last.forget_after(tree);
        let reply = if is_answered { self.relay(Some(text))? } else { Ok(String::new()) };
        if let Some(backend) = &mut self.backend {
            match if is_answered { Ok(()) } else { backend.mirror.start() } {
                Ok(()) if !is_answered => backend.mirror.send(text, Care::Show),
                Ok(()) => {}
                Err(fault) => backend.blame(&fault),
            }
            if !reply.as_deref().is_ok_and(has_error) {
                backend.mirror.record(tree, false, may_forget);
            }
        }
        if reply.as_ref().map_or_else(Option::is_some, String::is_empty) {
            self.succeed()?;
        }
        Ok(reply != Err(None))
    }

    pub fn pass_check(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        self.backend.iter_mut().for_each(|backend| backend.is_passing = true);
        match self.relay(Some(tree.root().text()))? {
            Ok(shown) => {
                let verdict =
                    shown.lines().rev().find_map(|line| Verdict::parse(line.trim())).unwrap_or(Verdict::Unknown);
                self.summary.checks.push(Check::by_solver(verdict));
                self.last = Last::Nothing;
                Ok(true)
            }
            Err(None) => Ok(false),
            Err(Some(fault)) => self.check_alone(tree, !fault.is_empty()),
        }
    }
}
