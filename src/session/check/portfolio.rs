//! What wlog runs beside the solver during a check:
//!
//! - its own techniques, on a worker thread;
//! - second solvers, on the reduced problem and on a sufficient condition for it;
//! - a second solver on the user's script, constrained to values that wlog proposes.
//!
//! The solver on the unchanged script is what the user would have had without wlog. So after a short head start,
//! everything in the portfolio runs at a lower priority.

use super::second_solver::SecondSolver;
use super::worker::{Event, Worker, WorkerTask};
use crate::backend::{self, Backend, Process, Purpose, Share};
use crate::budget::{Budget, Stop};
use crate::problem::{Found, Incumbent};
use crate::smtlib::Tree;
use crate::{Size, Verdict};
use std::sync::Arc;
use std::time::Duration;

pub enum Win {
    Own(Found),
    /// A solver has a model in which these facts hold, and this was its reply.
    Confirmed(Box<Backend>, Vec<String>, String),
}

/// What is known of the problem so far.
#[derive(Clone, Default)]
pub struct Progress {
    pub before: Size,
    pub after: Size,
    /// What wlog did not understand of the script.
    pub gap: Option<String>,
    pub incumbent: Incumbent,
}

pub struct CheckPortfolio {
    check: Arc<Tree>,
    worker: Option<Worker>,
    head_start: Option<Budget>,
    reduced: Vec<SecondSolver>,
    constrained: Option<(Backend, Vec<String>)>,
    pub progress: Option<Progress>,
    /// Whether the query is nonlinear, once the worker has found out.
    pub is_nonlinear: Option<bool>,
    /// Why wlog's techniques ended without an answer.
    pub why: Stop,
}

impl CheckPortfolio {
    /// Starts the worker, whose priority is lowered after `head_start`. That is `None` if no solver is working, and the
    /// priority then stays. A worker with several threads has cores to spare, and gets no head start.
    pub fn start(task: WorkerTask, head_start: Option<Duration>) -> CheckPortfolio {
        let yields_at_once = head_start.is_some_and(|time| time.is_zero() || task.threads > 1);
        let share = yields_at_once.then(|| Share::of_techniques(task.threads));
        CheckPortfolio {
            check: task.check.clone(),
            worker: Worker::start(task, share).ok(),
            head_start: head_start.filter(|_| !yields_at_once).map(|time| Budget::unlimited().at_most(time)),
            reduced: vec![],
            constrained: None,
            progress: None,
            is_nonlinear: None,
            why: Stop::Incomplete,
        }
    }

    pub fn is_done(&self) -> bool {
        self.worker.is_none() && self.reduced.is_empty() && self.constrained.is_none()
    }

    /// Whether the worker is running and has no head start left.
    pub fn has_yielded(&self) -> bool {
        self.worker.is_some() && self.head_start.is_none()
    }

    /// Stops the whole portfolio. The worker gets `patience` to deliver an answer that it found just before its limit.
    pub fn stop(&mut self, patience: Duration) -> Option<Found> {
        self.reduced.clear();
        self.constrained = None;
        self.worker.take()?.await_end(patience).filter(|found| !matches!(found, Found::Proposal(_)))
    }

    /// Starts a second solver on the user's script, constrained by these assertions.
    fn propose(&mut self, backend: &Backend, facts: Vec<String>) {
        let mut duplicate = backend.duplicate();
        duplicate.can_take(self.check.name());
        if !facts.is_empty() && duplicate.start().is_ok() {
            duplicate.constrain(&facts);
            duplicate.send(&self.check, Purpose::Question);
            // The solvers on reduced problems could only find another proposal.
            self.reduced.clear();
            self.constrained = Some((duplicate, facts));
        }
    }

    fn poll_worker(&mut self, backend: Option<&Backend>) -> Option<Found> {
        if self.head_start.take_if(|time| time.check().is_err()).is_some() {
            self.worker.iter().for_each(|worker| worker.lower(Share::of_techniques(1)));
        }
        loop {
            match self.worker.as_mut()?.next()? {
                Event::Posed(size, gap, incumbent) => {
                    self.progress = Some(Progress { before: size, after: size, gap, incumbent })
                }
                Event::Classified(is_nonlinear) => self.is_nonlinear = Some(is_nonlinear),
                Event::Reduced(size, smaller) => {
                    self.progress.iter_mut().for_each(|progress| progress.after = size);
                    let share = Share::of_second_solvers(smaller.len().max(1));
                    let start = |smaller| SecondSolver::start(&backend?.solver, smaller, share);
                    self.reduced = smaller.into_iter().filter_map(start).collect();
                }
                Event::Proposed(facts) => backend.into_iter().for_each(|backend| self.propose(backend, facts.clone())),
                Event::Ended(result) => {
                    self.worker = None;
                    return result.inspect_err(|&stop| self.why = stop).ok();
                }
            }
        }
    }

    /// Drops the second solvers that have ended, up to the first whose answer can be trusted.
    fn poll_reduced(&mut self, has_failed: bool) -> Option<Found> {
        let is_trusted =
            |found: &Found| matches!(found, Found::Sat(..)) || matches!(found, Found::Unsat(_)) && !has_failed;
        let mut found = None;
        self.reduced.retain_mut(|reduced| {
            let Some(ended) = found.is_none().then(|| reduced.poll()).flatten() else { return true };
            found = ended.filter(is_trusted);
            false
        });
        found
    }

    fn poll_constrained(&mut self) -> Option<Win> {
        let reply = loop {
            match self.constrained.as_mut()?.0.poll() {
                Ok(None) => return None,
                Ok(Some(reply)) if reply.purpose == Purpose::Question => break Some(reply.text),
                Ok(Some(reply)) if reply.purpose == Purpose::Deferred && backend::has_error(&reply.text) => break None,
                Ok(Some(_)) => {}
                Err(_) => break None,
            }
        };
        let (duplicate, facts) = self.constrained.take()?;
        let reply = reply.filter(|reply| backend::verdict(reply) == Some(Verdict::Sat))?;
        Some(Win::Confirmed(Box::new(duplicate), facts, reply))
    }

    /// Handles what has arrived, without waiting. If the solver `has_failed` on the user's script, a second solver is
    /// trusted only for a model that wlog has checked.
    pub fn poll(&mut self, backend: Option<&Backend>, has_failed: bool) -> Option<Win> {
        match self.poll_worker(backend).or_else(|| self.poll_reduced(has_failed)) {
            Some(Found::Proposal(_)) | None => self.poll_constrained().filter(|_| !has_failed),
            Some(found) => Some(Win::Own(found)),
        }
    }

    /// Sleeps until a member of the portfolio or the solver on the user's script is ready for input or output, or for
    /// at most `limit`.
    pub fn wait(&self, original: Option<&Process>, limit: Duration) {
        let reduced = self.reduced.iter().map(|reduced| &reduced.process);
        let constrained = self.constrained.as_ref().and_then(|(duplicate, _)| duplicate.process());
        let limit = self.head_start.as_ref().and_then(Budget::remaining).map_or(limit, |time| time.min(limit));
        backend::wait(
            original.into_iter().chain(reduced).chain(constrained),
            self.worker.as_ref().map(Worker::wake_up_pipe),
            limit,
        );
    }
}
