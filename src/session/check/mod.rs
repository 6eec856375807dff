//! One satisfiability check, from the command to its reply.
//!
//! wlog first makes a short attempt on the calling thread. If that decides nothing, the solver runs beside wlog's
//! portfolio (`supervise.rs`), and the first verdict is the answer.

mod certify;
mod linearity;
mod portfolio;
mod resources;
mod second_solver;
mod supervise;
mod tolerance;
mod worker;

use super::extension::{EXTENDER, Satisfied};
use super::stack::assertions::{AssertionStack, Posed};
use super::stack::plain::is_plain_check;
use super::state::{CheckResult, Done, LastCheck, Session};
use crate::backend::{self, Entry, Fate, Kind, Purpose};
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Stop};
use crate::engine::Priority;
use crate::formula::{Interpretation, Symbols};
use crate::problem::{Found, ScriptModel};
use crate::smtlib::{Tree, is_labelling_check, with_labels_as_terms};
use crate::{Check, Verdict};
use portfolio::{Progress, Win};
use std::sync::atomic::Ordering;
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant};
use supervise::{HEAD_START, Winner};

/// How long wlog works before any thread or process starts. That spares an easy check the start of a solver, which for
/// Yices or z3 takes several times as long. Every other check is delayed by this time.
const FIRST_ATTEMPT_TIME: Duration = Duration::from_millis(4);
/// The limit of the first attempt if there is no solver. It is counted work, since the outcome must then not depend on
/// the clock.
const FIRST_ATTEMPT_WORK: Work = units(4000);
/// A problem with more atoms gets no first attempt, since a single step could exceed the limit.
const FIRST_ATTEMPT_MAX_ATOMS: usize = 20_000;
/// About the time to start a solver, and the time for it to read one byte. A solver may go on with a check that wlog
/// has answered for as long as a restart would take, up to `MAX_GRACE`.
const RESTART: Duration = Duration::from_millis(5);
const REREADING: Duration = Duration::from_nanos(100);
const MAX_GRACE: Duration = Duration::from_millis(50);
/// The variables that earlier checks may leave behind outside any scope, before they are forgotten.
const MAX_UNUSED_VARIABLES: usize = 256;

/// The result of a check, and where it came from.
struct Decision {
    outcome: CheckResult,
    /// Who decided the check, as in [`Check::by`].
    by: &'static str,
    /// The solver's reply, which is printed unchanged. Without one, wlog prints the verdict itself.
    reply: Option<String>,
}

impl Session<'_> {
    /// The assertion stack, if wlog may begin a check on this thread. With a solver, all commands must be plain and
    /// already read.
    fn stack_at_once(&self, check: &Tree, budget: &Budget) -> Option<MutexGuard<'_, AssertionStack>> {
        if self.backend.is_none() {
            return Some(self.stack.read_all(budget));
        }
        let is_plain = is_plain_check(check.root()) || !self.imitates_solver();
        if !is_plain || self.deferral_budget().is_none() || !self.stack.is_within(0) {
            return None;
        }
        let stack = self.stack.read(&Budget::unlimited().at_most(Duration::ZERO), Budget::unlimited);
        stack.filter(|stack| stack.is_pure())
    }

    /// The problem of a check, if wlog may begin it on this thread. A solver judges a malformed check itself.
    fn pose_at_once(&mut self, check: &Tree, budget: &Budget) -> Done<Option<Posed>> {
        let budget = budget.watching(&self.gauge);
        if self.backend.is_none() {
            check.demand_readable()?;
        }
        let Some(mut stack) = self.stack_at_once(check, &budget) else { return Ok(None) };
        let posed = stack.pose(check, &[], &self.check_options(), &budget);
        Ok(if self.backend.is_none() { posed? } else { posed.ok().flatten() })
    }

    /// The stack of a `check-sat` whose answer depends on nothing but plain assertions.
    fn plain_stack(&self, check: &Tree, budget: &Budget) -> Option<MutexGuard<'_, AssertionStack>> {
        let is_bare = check.name() == "check-sat" && check.fault().is_none() && check.root().exactly::<1>().is_some();
        is_bare.then(|| self.stack_at_once(check, budget))?.filter(|stack| stack.is_pure())
    }

    /// Answers the check if the last model extends to the assertions that have been added since.
    fn extend_last_model(&mut self, check: &Tree, budget: &Budget) -> Option<(Winner, Progress)> {
        let mut satisfied = self.satisfied.take()?;
        let stack = self.plain_stack(check, budget)?;
        let context = self.check_options().context(&stack.script.env.store.symbols, budget.clone());
        let model = context.uses(EXTENDER).then(|| context.booked(|own| satisfied.extend(&stack.script, own)))?.ok()?;
        drop(stack);
        context.explain(|| format!("{EXTENDER}: sat, since the last model extends to the new assertions"));
        let progress = Progress { before: satisfied.size(), after: satisfied.size(), ..Progress::default() };
        self.satisfied = Some(satisfied);
        let found = Found::Sat(ScriptModel::whole(Interpretation::of(model)), EXTENDER);
        Some((Winner::Portfolio(Win::Own(found)), progress))
    }

    /// Whether too little time is left even to collect a long script's assertions, which takes about a third as long as
    /// reading them did.
    fn is_too_late(&self, budget: &Budget) -> bool {
        self.backend.is_none()
            && budget.remaining().is_some_and(|left| left <= self.reading.spent / 3)
            && self.stack.read_all(budget).script.entries.len() > FIRST_ATTEMPT_MAX_ATOMS
    }

    fn decide(&mut self, check: &Arc<Tree>) -> Done<(Winner, Progress)> {
        let budget = self.time_left();
        if let Some(extended) = self.extend_last_model(check, &budget) {
            return Ok(extended);
        }
        if self.is_too_late(&budget) {
            return Ok((Winner::Nobody(Stop::Interrupted, self.options.solver.is_some()), Progress::default()));
        }
        let mut posed = self.pose_at_once(check, &budget)?;
        let mut first_progress = Progress::default();
        if let Some(Posed { problem, context, .. }) = &mut posed {
            let is_small = problem.before().atoms <= FIRST_ATTEMPT_MAX_ATOMS;
            let limit = match self.backend {
                Some(_) => context.budget.at_most(FIRST_ATTEMPT_TIME),
                None => context.budget.with_work(FIRST_ATTEMPT_WORK),
            };
            let found = is_small.then(|| problem.run_briefly(&context.with(limit)));
            let after = if is_small { problem.after() } else { problem.before() };
            first_progress = Progress { before: problem.before(), after, gap: problem.gap(), ..first_progress };
            if let Some(Ok(found @ (Found::Sat(..) | Found::Unsat(_)))) = found {
                return Ok((Winner::Portfolio(Win::Own(found)), first_progress));
            }
        }
        if budget.check().is_err() {
            return Ok((Winner::Nobody(Stop::Interrupted, false), first_progress));
        }
        let (winner, progress) = self.supervise(check, posed, &budget)?;
        Ok((winner, progress.unwrap_or(first_progress)))
    }

    pub(super) fn explain(&self, words: &str) {
        self.options.context(&Symbols::default(), Budget::unlimited()).explain(|| words.into());
    }

    /// Carries out `check-sat`, `check-sat-assuming` or another check, and prints its reply.
    ///
    /// The replies to all earlier commands are printed first. If the result is `Ok`, one of these holds:
    ///
    /// - The check has a verdict, which is printed, added to the summary, and kept in `last` for later questions. It is
    ///   a solver's verdict, or wlog's `sat` with a checked model, or wlog's `unsat` for a consequence of the
    ///   assertions, or `unknown`.
    /// - The solver has refused the check, and its reply is printed.
    ///
    /// The solver is still working on the check afterwards only under a resource limit (`resources.rs`).
    pub fn check(&mut self, check: &Arc<Tree>) -> Done {
        let has_labels = self.prepare_check(check)?;
        let start = Instant::now();
        let limit = self.time_left();
        let work_before = self.options.recorder.work();
        let (winner, progress) = self.decide(check)?;
        let work = self.options.recorder.work() - work_before;
        self.reading.restart();
        self.is_solver_quick = matches!(winner, Winner::Solver(_)) && start.elapsed() < 2 * HEAD_START;
        let lacked_memory = self.note_reached_limits(&winner, &limit);
        let refuter = if let Winner::Portfolio(Win::Own(Found::Unsat(own))) = winner { Some(own) } else { None };
        let Decision { outcome, by, reply } = self.accept_winner(winner, &progress, work, lacked_memory);
        let repeatable = if has_labels { self.log_labels(check) } else { check.clone() };
        if matches!(outcome, CheckResult::FromSolver(None)) {
            return self.show_refusal(check, &reply.unwrap_or_default());
        }
        let verdict = outcome.verdict();
        self.add_to_summary(verdict, by, &progress);
        if self.satisfied.is_none() && matches!(&outcome, CheckResult::Model(model) if model.is_exact()) {
            self.satisfied = self.plain_stack(check, &limit).and_then(|stack| Satisfied::of(&stack.script));
        }
        self.set_last_check(repeatable, outcome);
        match reply {
            Some(reply) => self.show(&reply),
            None => self.announce(verdict),
        }?;
        self.keep_outcome()?;
        // The `unsat` after the last point of a Pareto front says nothing of the assertions.
        let may_end_front =
            self.priority() == Some(Priority::Pareto) && self.stack.read_all(&limit).script.has_objectives();
        if verdict == Verdict::Unsat && !may_end_front {
            self.certify(check, work, refuter, &limit);
        }
        self.clear_expected_status();
        Ok(())
    }

    /// Brings the solver and the assertion stack into a state in which they can take the check. The time counts as
    /// reading. Returns whether the check defines labels.
    fn prepare_check(&mut self, check: &Arc<Tree>) -> Done<bool> {
        let start = Instant::now();
        self.checks += 1;
        self.flush_replies()?;
        self.kill_solver_if_unfit(check.name())?;
        self.reset_solver_for_resource_limit()?;
        if self.stack.forget_unused(MAX_UNUSED_VARIABLES) {
            self.last = None;
            self.satisfied = None;
        }
        let has_labels = self.define_labels(check)?;
        self.reading.spent += start.elapsed();
        Ok(has_labels)
    }

    /// Notes in the statistics whether time or memory cut the check short. Returns whether memory did.
    fn note_reached_limits(&self, winner: &Winner, limit: &Budget) -> bool {
        let lacked_memory = self.gauge.was_short.swap(false, Ordering::Relaxed);
        if lacked_memory {
            self.explain("memory: wlog stopped its own work at half of the limit");
        }
        if lacked_memory || limit.check().is_err() || matches!(winner, Winner::Nobody(Stop::Interrupted, _)) {
            self.options.recorder.note_cut();
        }
        lacked_memory
    }

    /// Turns the winner's answer into the result of the check. A constrained solver that has won becomes the
    /// conversation's solver, since it has the model.
    fn accept_winner(&mut self, winner: Winner, progress: &Progress, work: Work, lacked_memory: bool) -> Decision {
        let (outcome, by, reply) = match winner {
            Winner::Portfolio(Win::Own(Found::Unsat(by))) => (CheckResult::Refuted(work), by.technique, None),
            Winner::Portfolio(Win::Own(Found::Sat(model, by))) => (CheckResult::Model(model), by, None),
            Winner::Portfolio(Win::Own(Found::Proposal(_))) => unreachable!("a proposal decides no check"),
            Winner::Portfolio(Win::Confirmed(duplicate, facts, reply)) => {
                if let Some(backend) = &mut self.backend {
                    backend.adopt(*duplicate);
                }
                (CheckResult::Facts(facts), "solver under wlog's values", Some(reply))
            }
            Winner::Solver(reply) => (CheckResult::FromSolver(backend::verdict(&reply)), "solver", Some(reply)),
            Winner::Unconfirmed => {
                (CheckResult::Unknown(tolerance::UNCONFIRMED.into(), progress.incumbent.take()), "", None)
            }
            Winner::Nobody(stop, has_failed) => {
                self.summary.solver_errors |= has_failed;
                let reason = match (stop, &progress.gap) {
                    _ if lacked_memory => "memout".into(),
                    (Stop::Interrupted, _) => "timeout".into(),
                    (Stop::Exhausted, _) => "resourceout".into(),
                    (_, Some(gap)) => format!("incomplete: {gap}"),
                    (_, None) => "incomplete".into(),
                };
                (CheckResult::Unknown(reason, progress.incumbent.take()), "", None)
            }
        };
        Decision { outcome, by, reply }
    }

    fn add_to_summary(&mut self, verdict: Verdict, by: &'static str, progress: &Progress) {
        let by = if verdict == Verdict::Unknown { "" } else { by };
        if by.starts_with("solver") {
            self.explain(&format!("{by}: {verdict}"));
        }
        self.answered_checks += 1;
        if self.options.keeps_last_check_only {
            self.summary.checks.clear();
        }
        self.summary.checks.push(Check::new(verdict, by, progress.before, progress.after));
    }

    fn set_last_check(&mut self, check: Arc<Tree>, outcome: CheckResult) {
        let optima = match &outcome {
            CheckResult::Model(model) | CheckResult::Unknown(_, Some(model)) => model.optima.clone(),
            _ => vec![],
        };
        let may_be_with_solver = self.has_resource_limit() && outcome.is_own();
        self.last = Some(LastCheck { check, outcome, shown: vec![], outside_core: vec![], may_be_with_solver, optima });
    }

    /// cvc5 compares `:status` with one check only, so a process that starts later must not expect that status.
    fn clear_expected_status(&mut self) {
        if self.kind() == Some(Kind::Cvc5) && self.settings.get(":status").is_some_and(|status| status != "unknown") {
            self.record(&Tree::own("(set-info :status unknown)"), Fate::Accepted);
        }
    }

    /// Defines the names that a check gives to terms in its assumptions. Returns whether there are any.
    fn define_labels(&mut self, check: &Arc<Tree>) -> Done<bool> {
        let has_labels = is_labelling_check(check.root());
        if has_labels && self.backend.is_some() {
            self.stack.add(Entry { command: check.clone(), fate: Fate::Accepted, is_global: self.is_global() });
        } else if has_labels {
            let budget = self.time_left().watching(&self.gauge);
            self.stack.read_all(&budget).apply(check, self.is_global(), &budget)?;
        }
        Ok(has_labels)
    }

    /// Logs a check so that a solver which starts later defines its labels. Returns the check in a form that such a
    /// solver can repeat, without defining them again.
    fn log_labels(&mut self, check: &Arc<Tree>) -> Arc<Tree> {
        self.record(check, Fate::Accepted);
        with_labels_as_terms(check.root()).map_or(check.clone(), Arc::new)
    }

    /// The solver has refused a check. If wlog finds it malformed too, `wlog solve` says so in its own words.
    fn show_refusal(&mut self, check: &Tree, reply: &str) -> Done {
        if !self.imitates_solver() {
            let budget = self.time_left();
            let mut stack = self.stack.read_all(&budget);
            if stack.is_pure() {
                check.demand_readable()?;
                stack.script.assumptions(check.root(), &budget)?;
            }
        }
        self.show_answer(reply)
    }

    /// Gives a solver that is still working on an answered check a moment to finish, and kills it otherwise.
    fn finish_or_kill_solver(&mut self) -> Done {
        let Some(backend) = self.backend.as_mut().filter(|backend| backend.awaits(Purpose::Question)) else {
            return Ok(());
        };
        let is_needed = backend.has_answered() && !self.reading.is_past_last_check();
        let grace = (RESTART + REREADING * backend.log.bytes as u32).min(MAX_GRACE);
        let grace = Budget::unlimited().at_most(if is_needed { grace } else { Duration::ZERO });
        while backend.awaits(Purpose::Question) && grace.check().is_ok() {
            match backend.poll() {
                Ok(None) => backend::wait(backend.process(), None, grace.remaining().unwrap_or_default()),
                Ok(Some(reply)) if reply.purpose == Purpose::Deferred && backend::has_error(&reply.text) => break,
                Ok(Some(_)) | Err(_) => {}
            }
        }
        if self.backend.as_ref().is_some_and(|backend| backend.awaits(Purpose::Question)) {
            self.kill_solver()?;
        }
        Ok(())
    }

    /// Prints wlog's own verdict, and what the solver would print with it.
    fn announce(&mut self, verdict: Verdict) -> Done {
        let status = self.settings.get(":status").and_then(Verdict::parse).filter(|&status| status != Verdict::Unknown);
        if self.imitates_solver() && status.is_some_and(|status| status != verdict) {
            // The solver reports an error if the verdict contradicts `:status`, so its own reply is needed.
            if let Some(reply) = self.await_solvers_verdict()? {
                return self.show(&reply);
            }
            self.kill_solver()?;
            if let Some(reply) = self.replay_own_result()?.filter(|reply| backend::verdict(reply) == Some(verdict)) {
                return self.show(&reply);
            }
        }
        self.say(&verdict.to_string())?;
        if !self.has_resource_limit() || self.reading.is_past_last_check() {
            self.finish_or_kill_solver()?;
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
