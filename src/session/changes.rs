//! The commands that change the state of a conversation: declarations, assertions, scopes and options.
//!
//! While no solver runs, wlog replies to plain commands itself and defers them. Any other command goes to the solver,
//! whose reply is passed on to the client.

use super::output::unquoted;
use super::reading::MAX_DEFERRED_BYTES;
use super::settings::EFFORTS;
use super::settings::canonical;
use super::state::{CheckResult, Done, LastCheck, Session, keeps_model};
use crate::Verdict;
use crate::backend::{Backend, Fate, Kind, Purpose, has_error};
use crate::budget::Budget;
use crate::smtlib::{Token, Tree, levels};
use std::sync::Arc;

/// Options that are about wlog's own output, unless it is a stand-in, and never reach the solver.
const OWN: [&str; 3] = [":print-success", ":produce-models", ":diagnostic-output-channel"];
/// Options that wlog honours, or that change no answer. A solver gets them when it starts.
pub const SHARED: [&str; 14] = [
    ":produce-assignments",
    ":produce-assertions",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":interactive-mode",
    ":global-declarations",
    ":timeout",
    ":tlimit",
    ":tlimit-per",
    ":random-seed",
    ":verbosity",
    ":incremental",
    ":pp.decimal",
    ":pp.decimal-precision",
];
/// Options that ask for what only a solver can give.
pub const SOLVER_ONLY: [&str; 2] = [":produce-proofs", ":produce-interpolants"];
/// The commands that make up the bulk of a script.
const BULK: [&str; 7] = ["assert", "declare-const", "declare-fun", "define-fun", "push", "pop", ""];
/// This many bytes are queued before they are written, so that on one core the solver is not woken for each command.
const WRITE_EVERY_BYTES: usize = 1 << 14;

impl Session<'_> {
    /// Discards an assertion stack in which a timeout may have left a command uninterpreted. A model refers to the
    /// variables of the old stack, so it is turned into assertions or dropped.
    pub fn reread_incomplete(&mut self) {
        let budget = self.time_left();
        let dialect = self.options.solver_dialect();
        if let Some(LastCheck { outcome, .. }) = &mut self.last {
            match outcome {
                CheckResult::Model(model) => {
                    *outcome = CheckResult::Facts(model.facts(&self.stack.read_all(&budget).script, dialect, &budget))
                }
                CheckResult::Unknown(_, best) => *best = None,
                CheckResult::Fetched(_) => *outcome = CheckResult::FromSolver(Some(Verdict::Sat)),
                _ => {}
            }
        }
        if !self.stack.is_lost() {
            self.reread();
        }
    }

    /// The time for which wlog may still work on commands before it starts a solver. `None` if it may defer no more.
    pub fn deferral_budget(&self) -> Option<Budget> {
        let is_unjudged = self.stand_in.as_ref().is_some_and(|stand_in| stand_in.flags.has_unknown);
        let is_solver_needed = self.is_solver_running() || is_unjudged || self.has_resource_limit();
        let may_defer = !is_solver_needed && self.stack.is_within(MAX_DEFERRED_BYTES);
        Some(self.budget.at_most(self.reading.deferral_time().filter(|_| may_defer)?))
    }

    /// Applies a plain command to the assertion stack without the solver. Returns `false` if the solver must judge it.
    fn defer(&mut self, command: &Arc<Tree>) -> bool {
        let Some(budget) = self.deferral_budget() else { return false };
        let stack = self.stack.clone();
        let stack = stack.read(&budget, || budget.clone());
        let is_deferred = stack.is_some_and(|mut stack| stack.apply_if_plain(command, self.is_global(), &budget));
        if budget.check().is_err() {
            self.reread_incomplete();
            return false;
        }
        if is_deferred {
            self.record(command, Fate::Deferred);
        }
        is_deferred
    }

    /// Whether this is a `push` or `pop` that the log alone shows to be valid. The first command of a script never is.
    fn is_valid_scope_change(&self, command: &Tree) -> bool {
        let Some(backend) = self.backend.as_ref().filter(|backend| !backend.is_running()) else { return false };
        if self.has_resource_limit() {
            return false;
        }
        let has_begun = backend.log.entries().iter().any(|entry| !entry.command.name().starts_with("set-"));
        match (command.name(), levels(command.root())) {
            ("push", Ok(_)) => has_begun,
            ("pop", Ok(count)) => has_begun && count <= backend.log.depth(),
            _ => false,
        }
    }

    fn pass_on(&mut self, command: &Arc<Tree>) -> Done {
        // Only z3 says where each error is, and wlog's own `success` needs a reply to each command.
        let can_batch =
            self.imitates_solver() || self.kind() == Some(Kind::Z3) && !self.settings.is_set(":print-success");
        let is_due = self.reading.bytes % WRITE_EVERY_BYTES < command.root().text().len();
        let Some(backend) = self.solver() else { return self.change_alone(command) };
        if can_batch && BULK.contains(&command.name()) {
            backend.append(command, Purpose::Change);
        } else {
            backend.send(command, Purpose::Change);
        }
        if is_due {
            self.receive()?;
        }
        Ok(())
    }

    /// Carries out a command that changes the assertion stack, or a command that wlog does not know.
    pub fn change(&mut self, command: &Arc<Tree>) -> Done {
        let name = command.name();
        if self.backend.is_none() || !self.imitates_solver() && matches!(name, "" | "set-info") {
            self.flush_replies()?;
            return if name == "set-info" && command.fault().is_none() {
                self.succeed()
            } else {
                self.change_alone(command)
            };
        }
        if !keeps_model(name) {
            self.kill_solver_if_unfit(name)?;
        }
        if self.defer(command) {
            return self.succeed();
        }
        if self.is_valid_scope_change(command) {
            self.record_and_queue(command, Fate::Deferred);
            return self.succeed();
        }
        self.pass_on(command)
    }

    /// Sets `:regular-output-channel`. wlog writes all replies, so the solver is not given this option.
    fn redirect(&mut self, command: &Arc<Tree>, channel: &str) -> Done {
        // Some versions of cvc5 refuse a channel that others take.
        let judge =
            self.backend.as_ref().filter(|backend| backend.solver.is_imitated && backend.solver.kind != Kind::Z3);
        if let Some(refusal) =
            judge.map(|backend| backend.ask_separate_process(command)).filter(|reply| has_error(reply))
        {
            return self.show(&refusal);
        }
        let is_cvc5 = self.kind() == Some(Kind::Cvc5);
        let name = unquoted(channel).or(is_cvc5.then(|| channel.trim_matches('|').into()));
        let is_open = name.is_some_and(|name| self.output.redirect(&name).is_ok());
        if !is_open {
            return self.forward(command);
        }
        self.settings.set(":regular-output-channel", channel);
        self.succeed()
    }

    pub fn set_option(&mut self, command: &Arc<Tree>) -> Done {
        self.flush_replies()?;
        let parts = command.root().exactly().filter(|[_, option, _]| option.token() == Token::Keyword);
        let setting = parts.map(|[_, option, value]| (option.text(), value.text()));
        match (setting, &self.backend) {
            (Some((":regular-output-channel", channel)), Some(_)) => self.redirect(command, channel),
            (Some((":out", channel)), Some(_)) if self.kind() == Some(Kind::Cvc5) => self.redirect(command, channel),
            (_, Some(backend)) if self.imitates_solver() => {
                // Solvers refuse many options once the logic is set.
                let is_early =
                    backend.log.entries().iter().all(|entry| matches!(entry.command.name(), "set-option" | "set-info"));
                if is_early && self.defer(command) {
                    return self.succeed();
                }
                self.pass_on(command).and_then(|()| self.flush_replies())
            }
            (Some((option, value)), _) => self.set_own_option(command, option, value),
            (None, _) => Err(command
                .fault()
                .cloned()
                .unwrap_or(command.root().error("expected (set-option :NAME VALUE)"))
                .into()),
        }
    }

    fn set_own_option(&mut self, command: &Arc<Tree>, written: &str, value: &str) -> Done {
        let option = &*canonical(written);
        let value = if matches!(value, "|true|" | "|false|") { value.trim_matches('|') } else { value };
        let is_switch = option == ":print-success" || option.starts_with(":produce-") || option.starts_with(":global-");
        if is_switch && value != "true" && value != "false" {
            return Err(command.root().error(format!("{written} takes true or false")).into());
        }
        if OWN.contains(&option) || (option, value) == (":regular-output-channel", "\"stdout\"") {
            self.settings.set(option, value);
        } else if SHARED.contains(&option)
            || SOLVER_ONLY.contains(&option) && (self.backend.is_some() || value == "false")
        {
            self.backend.iter_mut().for_each(|backend| backend.send(command, Purpose::Hidden));
            self.record(command, Fate::Deferred);
        } else if self.backend.is_some() {
            return self.pass_on(command).and_then(|()| self.flush_replies());
        } else if EFFORTS.contains(&option) {
            if value.parse::<u64>().is_err() {
                return Err(command.root().error(format!("{written} takes a whole number below 2^64")).into());
            }
            self.settings.set(option, value);
        } else if option == ":opt.priority" && matches!(value, "lex" | "box" | "pareto") {
            self.settings.set(option, value);
        } else {
            return self.say("unsupported");
        }
        self.succeed()
    }

    /// z3 keeps its options, and cvc5 goes back to its flags. wlog itself keeps `:print-success`, so that a client gets
    /// the reply that it waits for.
    pub fn reset(&mut self) -> Done {
        self.flush_replies()?;
        self.backend.iter_mut().for_each(Backend::reset);
        if self.kind() != Some(Kind::Z3) {
            self.settings.reset(if self.imitates_solver() { &[] } else { &[":print-success"] });
            self.output.restore();
        }
        self.last = None;
        self.reread();
        self.succeed()
    }
}
