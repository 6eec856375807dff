//! The race at one check, between the solver on the user's script and its [rivals](super::rivals).

use super::portfolio::{CheckPortfolio, Progress, Win};
use super::worker::Assignment;
use crate::Verdict;
use crate::backend::{self, Kind, Mirror, Purpose};
use crate::budget::work::UNIT;
use crate::budget::{Budget, FINISHING_TIME, Stop};
use crate::options::PATIENCE;
use crate::session::relay::Heard;
use crate::session::stack::assertions::Posed;
use crate::session::stack::plain::is_plain_check;
use crate::session::state::{Done, Session};
use crate::smtlib::Tree;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A solver that already runs answers most checks within this time, and then wlog has cost nothing.
const FIRST_TURN: Duration = Duration::from_millis(1);
/// The time in which it would refuse a tactic or an odd assumption.
const JUDGING: Duration = Duration::from_millis(50);
/// How long wlog's deciders run at the solver's priority, and at most what part of a limit on the check. It is about
/// the time in which z3 starts and answers a small problem. With the glance before it, it stays within the 30 ms that a
/// check may cost beyond its share of the solver's time.
pub const HEAD_START: Duration = Duration::from_millis(20);
const HEAD_START_PARTS: u32 = 16;
/// How long wlog alone waits for its deciders once time is out, so that a model found just before then is still checked.
const WINDING_UP: Duration = FINISHING_TIME.saturating_add(Duration::from_millis(5));
/// How far a solver may overrun a limit that it knows, before `wlog solve` kills it.
const OVERRUN: Duration = Duration::from_secs(1);
/// A solver that has not answered its first `echo` when time runs out after this long is named as hanging.
const SILENCE: Duration = Duration::from_millis(400);

pub enum Winner {
    Portfolio(Win),
    /// The solver's reply, which need not be a verdict.
    Solver(String),
    /// With whether the solver has failed.
    Nobody(Stop, bool),
}

/// Where the solver on the original is.
enum SolverState {
    Absent,
    /// With the budget at whose end it is killed, once it has reached the check.
    Working(Option<Budget>),
    /// It has answered `unknown`.
    GaveUp(String),
    /// It has refused the check, for example because it lacks the theory.
    Refused(String),
    Failed,
}

impl Session<'_> {
    /// When `wlog solve` kills a solver that goes on past the script's limit. A stand-in never does.
    fn overrun(&self) -> Budget {
        let known = self.settings.limit_of(if self.kind() == Some(Kind::Cvc5) { ":tlimit-per" } else { ":timeout" });
        let grace =
            |limit| if Some(limit) == known && self.kind() != Some(Kind::Yices) { OVERRUN } else { Duration::ZERO };
        let limit = self.settings.limit().filter(|_| !self.is_copy());
        Budget::unlimited().at_most(limit.map_or(Duration::MAX, |limit| limit + grace(limit)))
    }

    /// The rivals' time once the solver has ended without a verdict.
    fn overtime(&self, budget: &Budget, state: &SolverState) -> Budget {
        let whole_run = self.standing.as_ref().and_then(|standing| standing.budget.remaining());
        let limit = match state {
            _ if self.has_resource_limit() => Duration::MAX,
            // No client waits for a refusal in order to learn something, so wlog may use the time that the user gave.
            SolverState::Refused(_) if budget.remaining().is_some() => Duration::MAX,
            _ => self.options.time_after_unknown(),
        };
        budget.at_most(limit).at_most(whole_run.unwrap_or(Duration::MAX))
    }

    fn start_portfolio(
        &mut self,
        check: &Arc<Tree>,
        posed: Option<Posed>,
        budget: &Budget,
        is_asked: bool,
    ) -> CheckPortfolio {
        let cores = self.options.threads();
        let mut options = self.check_options();
        let fixed_work = self.work_under_resource_limit();
        if let Some(work) = fixed_work {
            options.effort = Some(options.effort.unwrap_or(u64::MAX).min(work / UNIT));
            self.reread_incomplete();
        }
        let patience = if fixed_work.is_some() { Duration::MAX } else { PATIENCE };
        let task = Assignment {
            stack: self.stack.clone(),
            check: check.clone(),
            posed,
            options,
            fixed_work,
            budget: budget.at_most(budget.remaining().unwrap_or(patience)).watching(&self.gauge),
            reading: self.budget.watching(&self.gauge),
            threads: if fixed_work.is_some() { 1 } else { (cores - usize::from(is_asked)).max(1) },
            has_solver: self.mirror.is_some(),
            wants_fresh_solver: self.mirror.as_ref().is_some_and(|mirror| mirror.has_pushed),
        };
        let head_start = match self.settings.limit() {
            _ if self.is_solver_quick => Duration::ZERO,
            Some(limit) => HEAD_START.min(limit / HEAD_START_PARTS),
            None => HEAD_START,
        };
        CheckPortfolio::start(task, is_asked.then_some(head_start))
    }

    /// Hears a solver that is at work. Returns its reply if that ends the race.
    fn poll_solver(&mut self, state: &mut SolverState) -> Done<Option<String>> {
        let SolverState::Working(overrun) = state else { return Ok(None) };
        match self.hear()? {
            Heard::Nothing => {
                let is_at_check = self.mirror.as_ref().and_then(Mirror::busy_with) == Some(Purpose::Question);
                if is_at_check && overrun.is_none() {
                    *overrun = Some(self.overrun());
                }
            }
            Heard::Lost => *state = SolverState::Failed,
            Heard::Answer(reply) => match backend::verdict(&reply) {
                Some(Verdict::Unknown) => *state = SolverState::GaveUp(reply),
                Some(_) => return Ok(Some(reply)),
                None if self.is_copy() => return Ok(Some(reply)),
                None if backend::is_refusal(&reply) => *state = SolverState::Refused(reply),
                None => {
                    self.distrust(&reply, vec![])?;
                    *state = SolverState::Failed;
                }
            },
        }
        Ok(None)
    }

    fn ask_check(&mut self, check: &Arc<Tree>) -> SolverState {
        let is_expected = self.options.solver.is_some();
        match self.solver() {
            Some(mirror) => {
                mirror.send(check, Purpose::Question);
                SolverState::Working(None)
            }
            None if is_expected => SolverState::Failed,
            None => SolverState::Absent,
        }
    }

    /// The end of a race that has run out of time or of racers.
    fn call_off(&mut self, state: SolverState, stop: Stop, elapsed: Duration) -> Done<Winner> {
        Ok(match state {
            SolverState::GaveUp(reply) | SolverState::Refused(reply) => Winner::Solver(reply),
            SolverState::Working(_) => {
                let is_silent = elapsed > SILENCE && !self.mirror.as_ref().is_some_and(Mirror::has_answered);
                self.kill_solver()?;
                if is_silent {
                    self.blame("does not respond");
                }
                Winner::Nobody(Stop::Interrupted, is_silent)
            }
            SolverState::Failed => Winner::Nobody(stop, true),
            SolverState::Absent => Winner::Nobody(stop, false),
        })
    }

    /// Races until the end of `deadline`, which is wlog's own limit. If a rival wins, the solver may still be at work.
    pub fn supervise(
        &mut self,
        check: &Arc<Tree>,
        mut posed: Option<Posed>,
        deadline: &Budget,
    ) -> Done<(Winner, Option<Progress>)> {
        let start = Instant::now();
        let first_turn = Budget::unlimited().at_most(match self.is_solver_running() {
            _ if self.is_copy() && !is_plain_check(check.root()) && self.has_resource_limit() => Duration::MAX,
            _ if self.is_copy() && !is_plain_check(check.root()) => JUDGING,
            true => FIRST_TURN,
            false => Duration::ZERO,
        });
        let mut budget = deadline.at_most(self.settings.limit().unwrap_or(Duration::MAX));
        let mut state = self.ask_check(check);
        let mut portfolio: Option<CheckPortfolio> = None;
        let winner = loop {
            let was_working = matches!(state, SolverState::Working(_));
            if let Some(reply) = self.poll_solver(&mut state)? {
                break Winner::Solver(reply);
            }
            if was_working && matches!(state, SolverState::GaveUp(_) | SolverState::Refused(_)) {
                budget = self.overtime(&budget, &state);
                if !self.has_resource_limit() {
                    // The reply now waits until the query is classified. A thread cannot get its priority back, and on
                    // a busy machine it would be slow, so a new one takes over. What has been read stays read.
                    portfolio.take_if(|portfolio| portfolio.has_yielded() && portfolio.is_nonlinear.is_none());
                }
            }
            let overrun = if let SolverState::Working(overrun) = &state {
                Some(overrun.clone().unwrap_or_default())
            } else {
                None
            };
            let is_asked = overrun.is_some();
            if is_asked && first_turn.check().is_ok() {
                backend::wait(
                    self.mirror.as_ref().and_then(Mirror::process),
                    None,
                    first_turn.remaining().unwrap_or_default(),
                );
                continue;
            }
            let portfolio =
                portfolio.get_or_insert_with(|| self.start_portfolio(check, posed.take(), &budget, is_asked));
            let win = portfolio.poll(self.mirror.as_ref(), matches!(state, SolverState::Failed));
            if let Some(win) = win.filter(|_| !self.stack.is_lost()) {
                break Winner::Portfolio(win);
            }
            let is_pointless = matches!(state, SolverState::GaveUp(_)) && portfolio.is_nonlinear == Some(false);
            if is_pointless || budget.check().is_err() {
                let late = portfolio.stop(if self.mirror.is_none() { WINDING_UP } else { Duration::ZERO });
                if let Some(found) = late.filter(|_| !self.stack.is_lost()) {
                    break Winner::Portfolio(Win::Own(found));
                }
            }
            let solvers = overrun.map(|overrun| deadline.at_most(overrun.remaining().unwrap_or(Duration::MAX)));
            if solvers.as_ref().map_or(portfolio.are_done(), |solvers| solvers.check().is_err()) {
                let stop = budget.check().err().unwrap_or(portfolio.why);
                break self.call_off(state, stop, start.elapsed())?;
            }
            let limits = solvers.iter().chain((!portfolio.are_done()).then_some(&budget));
            let original = self.mirror.as_ref().and_then(Mirror::process).filter(|_| is_asked);
            portfolio.wait(original, limits.filter_map(Budget::remaining).min().unwrap_or(Duration::MAX));
        };
        Ok((winner, portfolio.and_then(|portfolio| portfolio.progress)))
    }
}
