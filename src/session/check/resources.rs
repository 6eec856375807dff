//! Checks under a resource limit of the solver's, such as z3's `rlimit` or cvc5's `--rlimit-per`.
//!
//! A user sets such a limit in order to get the same verdict on every run. The verdict is then the solver's if it has
//! one, and otherwise what wlog's techniques find within a fixed effort. Neither may depend on the clock:
//!
//! - The solver gets every command and finishes every check, even one that wlog has already answered. What it learns
//!   in one check affects the next, so it must not be killed at a point that depends on timing.
//! - wlog reads the assertions afresh for each check, so nothing is left over from earlier checks.
//! - The techniques run on one thread, and only their effort stops them. There is no timed first attempt.
//! - No further solver is started, neither on the reduced problem nor to complete a model, since the work of such a
//!   solver cannot be counted in the effort.

use crate::Verdict;
use crate::backend::{self, Backend, Kind, Purpose};
use crate::budget::work::{Work, units};
use crate::session::state::{CheckResult, Done, Session};

/// wlog's work, in ticks, for each resource unit of the solver. A tick takes about a nanosecond, so each factor is the
/// time in which the solver uses one unit: the median on a sample of nonlinear benchmarks and verification conditions.
const WORK_PER_Z3_UNIT: Work = 250;
const WORK_PER_CVC5_UNIT: Work = 3600;

impl Session<'_> {
    pub fn has_resource_limit(&self) -> bool {
        self.backend.is_some() && self.settings.effort().is_some()
    }

    /// The work that wlog may spend on a check, if the solver has a resource limit. All of it may still be left when
    /// the solver gives up, so it is at most the time that is allowed after an `unknown`, counted as work.
    pub fn work_under_resource_limit(&self) -> Option<Work> {
        let limit = self.settings.effort().filter(|_| self.has_resource_limit())?;
        let factor = if self.kind() == Some(Kind::Cvc5) { WORK_PER_CVC5_UNIT } else { WORK_PER_Z3_UNIT };
        let most = units(self.options.time_after_unknown().as_micros().try_into().unwrap_or(u64::MAX));
        Some(limit.saturating_mul(factor).min(most))
    }

    /// Comes before each check. An earlier check without a resource limit has left the solver in a state that depends
    /// on who answered it, so the first check with a limit gets a new process.
    pub fn reset_solver_for_resource_limit(&mut self) -> Done {
        let is_limited = self.has_resource_limit();
        if std::mem::replace(&mut self.had_timed_check, !is_limited) && is_limited {
            self.kill_solver()?;
            self.backend.iter_mut().for_each(Backend::expect_several_checks);
        }
        Ok(())
    }

    /// Waits for a solver that is still at a check which wlog has answered. If the solver decides the check too, the
    /// conversation goes on as if the solver had been first, and its reply is returned.
    pub fn await_solvers_verdict(&mut self) -> Done<Option<String>> {
        if !self.last.as_mut().is_some_and(|last| std::mem::take(&mut last.may_be_with_solver)) {
            return Ok(None);
        }
        let reply = self.await_replies(Purpose::Question, &self.time_left())?;
        let verdict = reply.as_deref().and_then(backend::verdict).filter(|&verdict| verdict != Verdict::Unknown);
        let check = self.last.as_ref().map(|last| last.check.clone()).filter(|_| verdict == Some(Verdict::Sat));
        if let Some(check) = check
            && !self.accepts_sat(&check)?
        {
            return Ok(None);
        }
        let Some(last) = self.last.as_mut().filter(|last| Some(last.outcome.verdict()) == verdict) else {
            return Ok(None);
        };
        last.outcome = CheckResult::FromSolver(verdict);
        last.optima.clear();
        Ok(reply)
    }
}
