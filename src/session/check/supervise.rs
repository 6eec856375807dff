//! Runs one check on the solver, which has the user's script, and on wlog's [portfolio](super::portfolio) at the same
//! time. The first verdict is the answer.

use super::portfolio::{CheckPortfolio, Progress, Win};
use super::worker::WorkerTask;
use crate::Verdict;
use crate::backend::{self, Backend, Kind, Purpose};
use crate::budget::work::UNIT;
use crate::budget::{Budget, FINISHING_TIME, Stop};
use crate::options::PATIENCE;
use crate::session::relay::Received;
use crate::session::stack::assertions::Posed;
use crate::session::stack::plain::is_plain_check;
use crate::session::state::{Done, Session};
use crate::smtlib::Tree;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A solver that is already running gets this long before the portfolio starts. It answers most checks in that time,
/// and wlog has then cost nothing.
const FIRST_TURN: Duration = Duration::from_millis(1);
/// A stand-in's solver gets this long instead if the check is not plain, so that it can refuse a tactic or an
/// assumption.
const TIME_TO_REFUSE: Duration = Duration::from_millis(50);
/// How long wlog's techniques run at the solver's priority. It is about the time in which z3 starts and answers a small
/// problem. Together with the first attempt, it stays within the 30 ms that a check may cost beyond its share of the
/// solver's time.
pub const HEAD_START: Duration = Duration::from_millis(20);
/// The head start is at most the check's time limit divided by this number.
const HEAD_START_PARTS: u32 = 16;
/// Without a solver, wlog waits this long for its techniques after time has run out, so that a model found just before
/// the limit is still checked.
const WAIT_AFTER_LIMIT: Duration = FINISHING_TIME.saturating_add(Duration::from_millis(5));
/// How far a solver may overrun a limit that it knows, before `wlog solve` kills it.
const OVERRUN: Duration = Duration::from_secs(1);
/// A solver that has not answered its first `echo` when time runs out after this long is named as hanging.
const HANGING_AFTER: Duration = Duration::from_millis(400);

pub enum Winner {
    Portfolio(Win),
    /// The solver's reply, which need not be a verdict.
    Solver(String),
    /// The solver has said `sat` with a model that was [not confirmed](super::tolerance), and wlog has no verdict.
    Unconfirmed,
    /// There is no answer, for this reason. The flag says whether the solver has failed.
    Nobody(Stop, bool),
}

/// The state of the solver on the user's script.
enum SolverState {
    Absent,
    /// It has been sent the check. Once it has reached the check, this holds the budget at whose end it is killed.
    Working(Option<Budget>),
    /// It has answered `unknown`, or `sat` with a model that was not confirmed.
    GaveUp(String),
    /// It has refused the check, for example because it lacks the theory.
    Refused(String),
    Failed,
}

impl SolverState {
    fn is_working(&self) -> bool {
        matches!(self, SolverState::Working(_))
    }

    /// The budget at whose end a working solver is killed. It ends with `deadline` at the latest.
    fn limit(&self, deadline: &Budget) -> Option<Budget> {
        let SolverState::Working(kill_limit) = self else { return None };
        Some(deadline.at_most(kill_limit.as_ref().and_then(Budget::remaining).unwrap_or(Duration::MAX)))
    }
}

impl Session<'_> {
    /// When `wlog solve` kills a solver that goes on past the script's limit. A stand-in never does.
    fn kill_limit(&self) -> Budget {
        let known = self.settings.limit_of(if self.kind() == Some(Kind::Cvc5) { ":tlimit-per" } else { ":timeout" });
        let grace =
            |limit| if Some(limit) == known && self.kind() != Some(Kind::Yices) { OVERRUN } else { Duration::ZERO };
        let limit = self.settings.limit().filter(|_| !self.imitates_solver());
        Budget::unlimited().at_most(limit.map_or(Duration::MAX, |limit| limit + grace(limit)))
    }

    /// The portfolio's budget once the solver has ended without a verdict.
    fn budget_after_solver(&self, budget: &Budget, state: &SolverState) -> Budget {
        let whole_run = self.stand_in.as_ref().and_then(|stand_in| stand_in.budget.remaining());
        let limit = match state {
            _ if self.has_resource_limit() => Duration::MAX,
            // A refusal tells the client nothing about the problem, so wlog may use all of the time limit that the user
            // gave.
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
        is_solver_working: bool,
    ) -> CheckPortfolio {
        let cores = self.options.threads();
        let mut options = self.check_options();
        let fixed_work = self.work_under_resource_limit();
        if let Some(work) = fixed_work {
            options.effort = Some(options.effort.unwrap_or(u64::MAX).min(work / UNIT));
            self.reread_incomplete();
        }
        let patience = if fixed_work.is_some() { Duration::MAX } else { PATIENCE };
        let task = WorkerTask {
            stack: self.stack.clone(),
            check: check.clone(),
            posed,
            options,
            fixed_work,
            budget: budget.at_most(budget.remaining().unwrap_or(patience)).watching(&self.gauge),
            reading: self.budget.watching(&self.gauge),
            threads: if fixed_work.is_some() { 1 } else { (cores - usize::from(is_solver_working)).max(1) },
            has_solver: self.backend.is_some(),
            // A model that z3 completes would be checked only to its tolerance.
            trusts_completion: !self.doubts_sat(check),
            wants_fresh_solver: self.backend.as_ref().is_some_and(|backend| backend.has_pushed),
        };
        let head_start = match self.settings.limit() {
            _ if self.is_solver_quick => Duration::ZERO,
            Some(limit) => HEAD_START.min(limit / HEAD_START_PARTS),
            None => HEAD_START,
        };
        CheckPortfolio::start(task, is_solver_working.then_some(head_start))
    }

    /// Handles a working solver's output, and updates `state`. Returns the solver's reply if that ends the check.
    fn poll_solver(&mut self, check: &Tree, state: &mut SolverState) -> Done<Option<String>> {
        let SolverState::Working(kill_limit) = state else { return Ok(None) };
        match self.receive()? {
            Received::Nothing => {
                let is_at_check = self.backend.as_ref().and_then(Backend::busy_with) == Some(Purpose::Question);
                if is_at_check && kill_limit.is_none() {
                    *kill_limit = Some(self.kill_limit());
                }
            }
            Received::Lost => *state = SolverState::Failed,
            Received::Answer(reply) => match backend::verdict(&reply) {
                Some(Verdict::Unknown) => *state = SolverState::GaveUp(reply),
                Some(Verdict::Sat) if !self.accepts_sat(check)? => *state = SolverState::GaveUp(reply),
                Some(_) => return Ok(Some(reply)),
                None if self.imitates_solver() => return Ok(Some(reply)),
                None if backend::is_refusal(&reply) => *state = SolverState::Refused(reply),
                None => {
                    self.reject_reply(&reply, vec![])?;
                    *state = SolverState::Failed;
                }
            },
        }
        Ok(None)
    }

    fn ask_check(&mut self, check: &Arc<Tree>) -> SolverState {
        let is_expected = self.options.solver.is_some();
        match self.solver() {
            Some(backend) => {
                backend.send(check, Purpose::Question);
                SolverState::Working(None)
            }
            None if is_expected => SolverState::Failed,
            None => SolverState::Absent,
        }
    }

    /// Ends a check after time has run out, or after the solver and the portfolio have both ended without a verdict.
    fn end_without_verdict(&mut self, state: SolverState, stop: Stop, elapsed: Duration) -> Done<Winner> {
        Ok(match state {
            SolverState::GaveUp(reply) if backend::verdict(&reply) == Some(Verdict::Sat) => Winner::Unconfirmed,
            SolverState::GaveUp(reply) | SolverState::Refused(reply) => Winner::Solver(reply),
            SolverState::Working(_) => {
                let is_silent = elapsed > HANGING_AFTER && !self.backend.as_ref().is_some_and(Backend::has_answered);
                self.kill_solver()?;
                if is_silent {
                    self.report_solver_fault("does not respond");
                }
                Winner::Nobody(Stop::Interrupted, is_silent)
            }
            SolverState::Failed => Winner::Nobody(stop, true),
            SolverState::Absent => Winner::Nobody(stop, false),
        })
    }

    /// The time that the solver gets before the portfolio starts.
    fn first_turn(&self, check: &Tree) -> Budget {
        Budget::unlimited().at_most(match self.is_solver_running() {
            _ if self.imitates_solver() && !is_plain_check(check.root()) && self.has_resource_limit() => Duration::MAX,
            _ if self.imitates_solver() && !is_plain_check(check.root()) => TIME_TO_REFUSE,
            true => FIRST_TURN,
            false => Duration::ZERO,
        })
    }

    /// The solver's `unknown` or refusal is held back until the query is classified as linear or nonlinear. A worker
    /// with a lowered priority would be slow at that on a busy machine, and a thread cannot raise its priority again.
    /// So such a portfolio is dropped, and a new one starts. The commands that it has read need not be read again.
    fn drop_low_priority_portfolio(&self, portfolio: &mut Option<CheckPortfolio>) {
        if !self.has_resource_limit() {
            portfolio.take_if(|portfolio| portfolio.has_yielded() && portfolio.is_nonlinear.is_none());
        }
    }

    /// The portfolio's answer, if it has one and the assertion stack is not lost. The portfolio is stopped when
    /// `budget` ends, or when the solver has given up on a linear query.
    fn poll_portfolio(&self, portfolio: &mut CheckPortfolio, state: &SolverState, budget: &Budget) -> Option<Win> {
        let win = portfolio.poll(self.backend.as_ref(), matches!(state, SolverState::Failed));
        if let Some(win) = win.filter(|_| !self.stack.is_lost()) {
            return Some(win);
        }
        let is_pointless = matches!(state, SolverState::GaveUp(_)) && portfolio.is_nonlinear == Some(false);
        if !is_pointless && budget.check().is_ok() {
            return None;
        }
        let late = portfolio.stop(if self.backend.is_none() { WAIT_AFTER_LIMIT } else { Duration::ZERO });
        late.filter(|_| !self.stack.is_lost()).map(Win::Own)
    }

    /// Sleeps until the solver or the portfolio has output, or one of their limits is reached. `solver_limit` is `None`
    /// unless the solver is working.
    fn wait_for_event(&self, portfolio: &CheckPortfolio, solver_limit: Option<&Budget>, budget: &Budget) {
        let limits = solver_limit.into_iter().chain((!portfolio.is_done()).then_some(budget));
        let original = self.backend.as_ref().and_then(Backend::process).filter(|_| solver_limit.is_some());
        portfolio.wait(original, limits.filter_map(Budget::remaining).min().unwrap_or(Duration::MAX));
    }

    /// Runs the solver and the portfolio on a check, until one of them decides it, both have ended, or `deadline` ends.
    ///
    /// `deadline` is wlog's own limit, and `posed` is the problem if the first attempt has built it. The portfolio has
    /// been cancelled when this returns. If the portfolio has won, the solver may still be working on the check.
    pub fn supervise(
        &mut self,
        check: &Arc<Tree>,
        mut posed: Option<Posed>,
        deadline: &Budget,
    ) -> Done<(Winner, Option<Progress>)> {
        let start = Instant::now();
        let first_turn = self.first_turn(check);
        let mut budget = deadline.at_most(self.settings.limit().unwrap_or(Duration::MAX));
        let mut state = self.ask_check(check);
        let mut portfolio: Option<CheckPortfolio> = None;
        let winner = loop {
            let was_working = state.is_working();
            if let Some(reply) = self.poll_solver(check, &mut state)? {
                break Winner::Solver(reply);
            }
            if was_working && matches!(state, SolverState::GaveUp(_) | SolverState::Refused(_)) {
                if matches!(state, SolverState::GaveUp(_))
                    && !self.has_resource_limit()
                    && self.is_evidently_linear(check)
                {
                    break self.end_without_verdict(state, Stop::Incomplete, start.elapsed())?;
                }
                budget = self.budget_after_solver(&budget, &state);
                self.drop_low_priority_portfolio(&mut portfolio);
            }
            if state.is_working() && first_turn.check().is_ok() {
                let process = self.backend.as_ref().and_then(Backend::process);
                backend::wait(process, None, first_turn.remaining().unwrap_or_default());
                continue;
            }
            let portfolio =
                portfolio.get_or_insert_with(|| self.start_portfolio(check, posed.take(), &budget, state.is_working()));
            if let Some(win) = self.poll_portfolio(portfolio, &state, &budget) {
                break Winner::Portfolio(win);
            }
            let solver_limit = state.limit(deadline);
            if solver_limit.as_ref().map_or(portfolio.is_done(), |limit| limit.check().is_err()) {
                let stop = budget.check().err().unwrap_or(portfolio.why);
                break self.end_without_verdict(state, stop, start.elapsed())?;
            }
            self.wait_for_event(portfolio, solver_limit.as_ref(), &budget);
        };
        Ok((winner, portfolio.and_then(|portfolio| portfolio.progress)))
    }
}
