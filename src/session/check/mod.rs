//! One check: a glance by wlog alone, then the race, and the reply.

mod certify;
mod portfolio;
mod resources;
mod second_solver;
mod supervise;
mod worker;

use super::stack::assertions::Posed;
use super::stack::plain::is_plain_check;
use super::state::{CheckResult, Done, Last, Session};
use crate::backend::{self, Entry, Fate, Kind, Purpose};
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Stop};
use crate::formula::Symbols;
use crate::problem::Found;
use crate::smtlib::{Tree, is_labelling_check, with_labels_as_terms};
use crate::{Check, Verdict};
use portfolio::{Progress, Win};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};
use supervise::{HEAD_START, Winner};

/// How long wlog works before any thread or process starts. That spares an easy check the start of a solver, which for
/// Yices or z3 takes several times as long. Any other check is late by as much.
const GLANCE: Duration = Duration::from_millis(4);
/// The same without a solver, where the outcome must not depend on the clock.
const GLANCE_ALONE: Work = units(4000);
/// With more atoms than this, one step could take longer than that.
const MAX_GLANCED: usize = 20_000;
/// About what it takes to start a solver, and for it to read a byte. It may go on for as long as its restart would
/// take with a check that is already answered, but no longer than a client would notice.
const RESTART: Duration = Duration::from_millis(5);
const REREADING: Duration = Duration::from_nanos(100);
const MAX_GRACE: Duration = Duration::from_millis(50);
/// The variables that earlier checks may leave behind outside any scope, before they are forgotten.
const MAX_UNUSED_VARIABLES: usize = 256;

impl Session<'_> {
    /// The problem of a check that wlog may begin on this thread: any without a solver, and else a plain one.
    fn pose_at_once(&mut self, check: &Tree, budget: &Budget) -> Done<Option<Posed>> {
        let budget = budget.watching(&self.gauge);
        if self.mirror.is_none() {
            check.demand_readable()?;
            return Ok(self.stack.read_all(&budget).pose(check, &[], &self.check_options(), &budget)?);
        }
        let is_plain = is_plain_check(check.root()) || !self.is_copy();
        if !is_plain || self.keeping_back().is_none() || !self.stack.is_within(0) {
            return Ok(None);
        }
        let stack = self.stack.read(&Budget::unlimited().at_most(Duration::ZERO), Budget::unlimited);
        let stack = stack.filter(|stack| stack.is_pure());
        Ok(stack.and_then(|mut stack| stack.pose(check, &[], &self.check_options(), &budget).ok()?))
    }

    /// Collecting a long script's assertions takes about a third as long as reading them did.
    fn is_too_late(&self, budget: &Budget) -> bool {
        self.mirror.is_none()
            && budget.remaining().is_some_and(|left| left <= self.pace.spent / 3)
            && self.stack.read_all(budget).script.entries.len() > MAX_GLANCED
    }

    fn decide(&mut self, check: &Arc<Tree>) -> Done<(Winner, Progress)> {
        let budget = self.time_left();
        if self.is_too_late(&budget) {
            return Ok((Winner::Nobody(Stop::Interrupted, self.options.solver.is_some()), Progress::default()));
        }
        let mut posed = self.pose_at_once(check, &budget)?;
        let mut glanced = Progress::default();
        if let Some(Posed { problem, context, .. }) = &mut posed {
            let is_small = problem.before().atoms <= MAX_GLANCED;
            let glance = match self.mirror {
                Some(_) => context.budget.at_most(GLANCE),
                None => context.budget.with_work(GLANCE_ALONE),
            };
            let found = is_small.then(|| problem.glance(&context.with(glance)));
            let after = if is_small { problem.after() } else { problem.before() };
            glanced = Progress { before: problem.before(), after, gap: problem.gap(), ..glanced };
            if let Some(Ok(found @ (Found::Sat(..) | Found::Unsat(_)))) = found {
                return Ok((Winner::Portfolio(Win::Own(found)), glanced));
            }
        }
        if budget.check().is_err() {
            return Ok((Winner::Nobody(Stop::Interrupted, false), glanced));
        }
        let (winner, progress) = self.supervise(check, posed, &budget)?;
        Ok((winner, progress.unwrap_or(glanced)))
    }

    pub(super) fn explain(&self, words: &str) {
        self.options.context(&Symbols::default(), Budget::unlimited()).explain(|| words.into());
    }

    pub fn check(&mut self, check: &Arc<Tree>) -> Done {
        let start = Instant::now();
        self.checks += 1;
        self.settle()?;
        self.make_way(check.name())?;
        self.reset_solver_for_resource_limit()?;
        if self.stack.forget_unused(MAX_UNUSED_VARIABLES) {
            self.last = None;
        }
        let has_labels = self.define_labels(check)?;
        self.pace.spent += start.elapsed();
        let start = Instant::now();
        let limit = self.time_left();
        let work_before = self.options.recorder.work();
        let (winner, progress) = self.decide(check)?;
        let work = self.options.recorder.work() - work_before;
        self.pace.restart();
        self.is_solver_quick = matches!(winner, Winner::Solver(_)) && start.elapsed() < 2 * HEAD_START;
        let was_short = self.gauge.was_short.swap(false, Ordering::Relaxed);
        if was_short {
            self.explain("memory: wlog stopped its own work at half of the limit");
        }
        if was_short || limit.check().is_err() || matches!(winner, Winner::Nobody(Stop::Interrupted, _)) {
            self.options.recorder.note_cut();
        }
        let (outcome, by, reply) = match winner {
            Winner::Portfolio(Win::Own(Found::Unsat(by))) => (CheckResult::Refuted(work), by, None),
            Winner::Portfolio(Win::Own(Found::Sat(witness, by))) => (CheckResult::Model(witness), by, None),
            Winner::Portfolio(Win::Own(Found::Proposal(_))) => unreachable!("a proposal wins no race"),
            Winner::Portfolio(Win::Confirmed(twin, facts, reply)) => {
                if let Some(mirror) = &mut self.mirror {
                    mirror.adopt(*twin);
                }
                (CheckResult::Facts(facts), "solver under wlog's values", Some(reply))
            }
            Winner::Solver(reply) => (CheckResult::Solvers(backend::verdict(&reply)), "solver", Some(reply)),
            Winner::Nobody(stop, has_failed) => {
                self.summary.solver_errors |= has_failed;
                let reason = match (stop, &progress.gap) {
                    _ if was_short => "memout".into(),
                    (Stop::Interrupted, _) => "timeout".into(),
                    (Stop::Exhausted, _) => "resourceout".into(),
                    (_, Some(gap)) => format!("incomplete: {gap}"),
                    (_, None) => "incomplete".into(),
                };
                (CheckResult::Unknown(reason, progress.incumbent.take()), "", None)
            }
        };
        let repeatable = if has_labels { self.log_labels(check) } else { check.clone() };
        if matches!(outcome, CheckResult::Solvers(None)) {
            return self.show_refusal(check, &reply.unwrap_or_default());
        }
        let verdict = outcome.verdict();
        let by = if verdict == Verdict::Unknown { "" } else { by };
        if by.starts_with("solver") {
            self.explain(&format!("{by}: {verdict}"));
        }
        self.answered_checks += 1;
        if self.options.keeps_last_check_only {
            self.summary.checks.clear();
        }
        self.summary.checks.push(Check::new(verdict, by, progress.before, progress.after));
        let optima = match &outcome {
            CheckResult::Model(witness) | CheckResult::Unknown(_, Some(witness)) => witness.optima.clone(),
            _ => vec![],
        };
        let may_be_with_solver = self.has_resource_limit() && outcome.is_own();
        let (shown, outside_core) = (vec![], vec![]);
        self.last = Some(Last { check: repeatable, outcome, shown, outside_core, may_be_with_solver, optima });
        match reply {
            Some(reply) => self.show(&reply),
            None => self.announce(verdict),
        }?;
        self.keep_outcome()?;
        if verdict == Verdict::Unsat {
            self.certify(check, work, &limit);
        }
        // cvc5 holds a status against one check only, so a process that starts later must not expect it.
        if self.kind() == Some(Kind::Cvc5) && self.settings.get(":status").is_some_and(|status| status != "unknown") {
            self.record(&Tree::own("(set-info :status unknown)"), Fate::Accepted);
        }
        Ok(())
    }

    /// Defines the names that a check gives to terms in its assumptions. Returns whether there are any.
    fn define_labels(&mut self, check: &Arc<Tree>) -> Done<bool> {
        let has_labels = is_labelling_check(check.root());
        if has_labels && self.mirror.is_some() {
            self.stack.add(Entry { command: check.clone(), fate: Fate::Accepted, is_global: self.is_global() });
        } else if has_labels {
            let budget = self.time_left().watching(&self.gauge);
            self.stack.read_all(&budget).apply(check, self.is_global(), &budget)?;
        }
        Ok(has_labels)
    }

    /// Has a solver that starts later define the labels of a check. Returns the check as that solver can repeat it.
    fn log_labels(&mut self, check: &Arc<Tree>) -> Arc<Tree> {
        self.record(check, Fate::Accepted);
        with_labels_as_terms(check.root()).map_or(check.clone(), Arc::new)
    }

    /// The solver has refused a check. If wlog finds it malformed too, `wlog solve` says so in its own words.
    fn show_refusal(&mut self, check: &Tree, reply: &str) -> Done {
        if !self.is_copy() {
            let budget = self.time_left();
            let mut stack = self.stack.read_all(&budget);
            if stack.is_pure() {
                check.demand_readable()?;
                stack.script.assumptions(check.root(), &budget)?;
            }
        }
        self.show_answer(reply)
    }

    /// Gives a solver that is still at an answered check a moment to finish, and then kills it.
    fn dismiss(&mut self) -> Done {
        let Some(mirror) = self.mirror.as_mut().filter(|mirror| mirror.awaits(Purpose::Question)) else {
            return Ok(());
        };
        let is_needed = mirror.has_answered() && !self.pace.is_past_last_check();
        let grace = (RESTART + REREADING * mirror.log.bytes as u32).min(MAX_GRACE);
        let grace = Budget::unlimited().at_most(if is_needed { grace } else { Duration::ZERO });
        while mirror.awaits(Purpose::Question) && grace.check().is_ok() {
            match mirror.poll() {
                Ok(None) => backend::wait(mirror.process(), None, grace.remaining().unwrap_or_default()),
                Ok(Some(reply)) if reply.purpose == Purpose::Kept && backend::has_error(&reply.text) => break,
                Ok(Some(_)) | Err(_) => {}
            }
        }
        if self.mirror.as_ref().is_some_and(|mirror| mirror.awaits(Purpose::Question)) {
            self.kill_solver()?;
        }
        Ok(())
    }

    /// Prints wlog's own verdict, and what the solver would print with it.
    fn announce(&mut self, verdict: Verdict) -> Done {
        let status = self.settings.get(":status").and_then(Verdict::parse).filter(|&status| status != Verdict::Unknown);
        if self.is_copy() && status.is_some_and(|status| status != verdict) {
            // The solver complains of a status that the verdict contradicts.
            if let Some(reply) = self.await_solvers_verdict()? {
                return self.show(&reply);
            }
            self.kill_solver()?;
            if let Some(reply) = self.pin()?.filter(|reply| backend::verdict(reply) == Some(verdict)) {
                return self.show(&reply);
            }
        }
        self.say(&verdict.to_string())?;
        if !self.has_resource_limit() || self.pace.is_past_last_check() {
            self.dismiss()?;
        }
        let dump = match verdict {
            Verdict::Sat if self.settings.get(":produce-models") == Some("false") => return Ok(()),
            Verdict::Sat if self.settings.is_set(":dump-models") => "(get-model)",
            Verdict::Unsat if self.settings.is_set(":dump-unsat-cores") => "(get-unsat-core)",
            _ => return Ok(()),
        };
        self.await_solvers_verdict()?;
        self.query(&Tree::own(dump))
    }
}
