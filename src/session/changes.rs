//! The commands that change the state of a conversation: declarations, assertions, scopes and options.
//!
//! While no solver runs, wlog keeps back those that are plain. Any other goes to the solver, whose reply is the reply.

use super::output::unquoted;
use super::pace::MAX_KEPT_BACK;
use super::settings::EFFORTS;
use super::settings::canonical;
use super::state::{CheckResult, Done, Last, Session, keeps_model};
use crate::Verdict;
use crate::backend::{Fate, Kind, Mirror, Purpose, has_error};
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
pub const SOLVERS: [&str; 2] = [":produce-proofs", ":produce-interpolants"];
/// The commands that make up the bulk of a script.
const BULK: [&str; 7] = ["assert", "declare-const", "declare-fun", "define-fun", "push", "pop", ""];
/// So many bytes queue up before they are written, so that on one core the solver is not woken for each command.
const STRETCH: usize = 1 << 14;

impl Session<'_> {
    /// Gives up a picture in which want of time may have left a hole. A model would not fit the new one.
    pub fn reread_incomplete(&mut self) {
        let budget = self.time_left();
        let dialect = self.options.solver_dialect();
        if let Some(Last { outcome, .. }) = &mut self.last {
            match outcome {
                CheckResult::Model(witness) => {
                    *outcome = CheckResult::Facts(witness.facts(&self.stack.read_all(&budget).script, dialect, &budget))
                }
                CheckResult::Unknown(_, best) => *best = None,
                CheckResult::Fetched(_) => *outcome = CheckResult::Solvers(Some(Verdict::Sat)),
                _ => {}
            }
        }
        if !self.stack.is_lost() {
            self.reread();
        }
    }

    /// The time in which wlog may work on a command before a solver is started, if it has any.
    pub fn keeping_back(&self) -> Option<Budget> {
        let is_unjudged = self.standing.as_ref().is_some_and(|standing| standing.flags.has_unknown);
        let is_solver_needed = self.is_solver_running() || is_unjudged || self.has_resource_limit();
        let may_keep = !is_solver_needed && self.stack.is_within(MAX_KEPT_BACK);
        Some(self.budget.at_most(self.pace.keeping_back().filter(|_| may_keep)?))
    }

    /// Takes a plain command into the picture, unless the solver must judge it. Returns whether it did.
    fn keep_back(&mut self, command: &Arc<Tree>) -> bool {
        let Some(budget) = self.keeping_back() else { return false };
        let stack = self.stack.clone();
        let stack = stack.read(&budget, || budget.clone());
        let is_kept = stack.is_some_and(|mut stack| stack.keep(command, self.is_global(), &budget));
        if budget.check().is_err() {
            self.reread_incomplete();
            return false;
        }
        if is_kept {
            self.record(command, Fate::Kept);
        }
        is_kept
    }

    /// The start or end of a scope needs no solver and no picture to be judged, unless it is the first command.
    fn is_sure_scope(&self, command: &Tree) -> bool {
        let Some(mirror) = self.mirror.as_ref().filter(|mirror| !mirror.is_running()) else { return false };
        if self.has_resource_limit() {
            return false;
        }
        let has_begun = mirror.log.entries().iter().any(|entry| !entry.command.name().starts_with("set-"));
        match (command.name(), levels(command.root())) {
            ("push", Ok(_)) => has_begun,
            ("pop", Ok(count)) => has_begun && count <= mirror.log.depth(),
            _ => false,
        }
    }

    fn pass_on(&mut self, command: &Arc<Tree>) -> Done {
        // Only z3 says where each error is, and wlog's own `success` needs a reply to each command.
        let can_batch = self.is_copy() || self.kind() == Some(Kind::Z3) && !self.settings.is_set(":print-success");
        let is_due = self.pace.bytes % STRETCH < command.root().text().len();
        let Some(mirror) = self.solver() else { return self.change_alone(command) };
        if can_batch && BULK.contains(&command.name()) {
            mirror.append(command, Purpose::Change);
        } else {
            mirror.send(command, Purpose::Change);
        }
        if is_due {
            self.hear()?;
        }
        Ok(())
    }

    /// A command that changes the assertion stack, or one that wlog does not know.
    pub fn change(&mut self, command: &Arc<Tree>) -> Done {
        let name = command.name();
        if self.mirror.is_none() || !self.is_copy() && matches!(name, "" | "set-info") {
            self.settle()?;
            return if name == "set-info" && command.fault().is_none() {
                self.succeed()
            } else {
                self.change_alone(command)
            };
        }
        if !keeps_model(name) {
            self.make_way(name)?;
        }
        if self.keep_back(command) {
            return self.succeed();
        }
        if self.is_sure_scope(command) {
            self.record_and_queue(command, Fate::Kept);
            return self.succeed();
        }
        self.pass_on(command)
    }

    /// wlog writes all replies, so it is wlog that changes the channel.
    fn redirect(&mut self, command: &Arc<Tree>, channel: &str) -> Done {
        // Some versions of cvc5 refuse a channel that others take.
        let judge = self.mirror.as_ref().filter(|mirror| mirror.solver.is_copied && mirror.solver.kind != Kind::Z3);
        if let Some(refusal) = judge.map(|mirror| mirror.try_apart(command)).filter(|reply| has_error(reply)) {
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
        self.settle()?;
        let parts = command.root().exactly().filter(|[_, option, _]| option.token() == Token::Keyword);
        let setting = parts.map(|[_, option, value]| (option.text(), value.text()));
        match (setting, &self.mirror) {
            (Some((":regular-output-channel", channel)), Some(_)) => self.redirect(command, channel),
            (Some((":out", channel)), Some(_)) if self.kind() == Some(Kind::Cvc5) => self.redirect(command, channel),
            (_, Some(mirror)) if self.is_copy() => {
                // Solvers refuse many options once the logic is set.
                let is_early =
                    mirror.log.entries().iter().all(|entry| matches!(entry.command.name(), "set-option" | "set-info"));
                if is_early && self.keep_back(command) {
                    return self.succeed();
                }
                self.pass_on(command).and_then(|()| self.settle())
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
        } else if SHARED.contains(&option) || SOLVERS.contains(&option) && (self.mirror.is_some() || value == "false") {
            self.mirror.iter_mut().for_each(|mirror| mirror.send(command, Purpose::Hidden));
            self.record(command, Fate::Kept);
        } else if self.mirror.is_some() {
            return self.pass_on(command).and_then(|()| self.settle());
        } else if EFFORTS.contains(&option) {
            if value.parse::<u64>().is_err() {
                return Err(command.root().error(format!("{written} takes a whole number below 2^64")).into());
            }
            self.settings.set(option, value);
        } else if option == ":opt.priority" && matches!(value, "lex" | "box") {
            self.settings.set(option, value);
        } else {
            return self.say("unsupported");
        }
        self.succeed()
    }

    /// z3 keeps its options, and cvc5 goes back to its flags. wlog itself keeps `:print-success`, so that a client gets
    /// the reply that it waits for.
    pub fn reset(&mut self) -> Done {
        self.settle()?;
        self.mirror.iter_mut().for_each(Mirror::reset);
        if self.kind() != Some(Kind::Z3) {
            self.settings.reset(if self.is_copy() { &[] } else { &[":print-success"] });
            self.output.restore();
        }
        self.last = None;
        self.reread();
        self.succeed()
    }
}
