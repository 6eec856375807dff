//! Those who race the solver at a check: wlog's deciders, solvers on the reduced problem and on a sufficient
//! condition, and a solver on the original under wlog's values.
//!
//! The solver on the original is what the user would have had anyway. So after a short head start it alone keeps its
//! priority.

use super::second_solver::SecondSolver;
use super::worker::{Assignment, Event, Worker};
use crate::backend::{self, Mirror, Process, Purpose, Share};
use crate::budget::{Budget, Stop};
use crate::problem::{Found, Incumbent};
use crate::smtlib::Tree;
use crate::{Size, Verdict};
use std::sync::Arc;
use std::time::Duration;

pub enum Win {
    Own(Found),
    /// A solver has a model in which these facts hold, and this was its reply.
    Confirmed(Box<Mirror>, Vec<String>, String),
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
    pinned: Option<(Mirror, Vec<String>)>,
    pub progress: Option<Progress>,
    /// Whether the query is nonlinear, once the worker has found out.
    pub is_nonlinear: Option<bool>,
    /// Why wlog's deciders ended without an answer.
    pub why: Stop,
}

impl CheckPortfolio {
    /// Without a solver at work, nobody yields. A pool of threads has cores to spare, and needs no head start.
    pub fn start(task: Assignment, head_start: Option<Duration>) -> CheckPortfolio {
        let yields_at_once = head_start.is_some_and(|time| time.is_zero() || task.threads > 1);
        let share = yields_at_once.then(|| Share::of_deciders(task.threads));
        CheckPortfolio {
            check: task.check.clone(),
            worker: Worker::start(task, share).ok(),
            head_start: head_start.filter(|_| !yields_at_once).map(|time| Budget::unlimited().at_most(time)),
            reduced: vec![],
            pinned: None,
            progress: None,
            is_nonlinear: None,
            why: Stop::Incomplete,
        }
    }

    pub fn are_done(&self) -> bool {
        self.worker.is_none() && self.reduced.is_empty() && self.pinned.is_none()
    }

    /// Whether the deciders are at work with a lowered priority.
    pub fn has_yielded(&self) -> bool {
        self.worker.is_some() && self.head_start.is_none()
    }

    /// Stops everything. The deciders get so much time to hand over an answer that they found just before their limit.
    pub fn stop(&mut self, patience: Duration) -> Option<Found> {
        self.reduced.clear();
        self.pinned = None;
        self.worker.take()?.await_end(patience).filter(|found| !matches!(found, Found::Proposal(_)))
    }

    fn propose(&mut self, mirror: &Mirror, facts: Vec<String>) {
        let mut twin = mirror.twin();
        twin.can_take(self.check.name());
        if !facts.is_empty() && twin.start().is_ok() {
            twin.pin(&facts);
            twin.send(&self.check, Purpose::Question);
            // The second solvers could only find another such model.
            self.reduced.clear();
            self.pinned = Some((twin, facts));
        }
    }

    fn poll_worker(&mut self, mirror: Option<&Mirror>) -> Option<Found> {
        if self.head_start.take_if(|time| time.check().is_err()).is_some() {
            self.worker.iter().for_each(|worker| worker.lower(Share::of_deciders(1)));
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
                    let start = |smaller| SecondSolver::start(&mirror?.solver, smaller, share);
                    self.reduced = smaller.into_iter().filter_map(start).collect();
                }
                Event::Proposed(facts) => mirror.into_iter().for_each(|mirror| self.propose(mirror, facts.clone())),
                Event::Ended(result) => {
                    self.worker = None;
                    return result.inspect_err(|&stop| self.why = stop).ok();
                }
            }
        }
    }

    /// Drops the second solvers that have ended, up to the first with an answer that stands.
    fn poll_reduced(&mut self, has_failed: bool) -> Option<Found> {
        let stands = |found: &Found| matches!(found, Found::Sat(..)) || matches!(found, Found::Unsat(_)) && !has_failed;
        let mut found = None;
        self.reduced.retain_mut(|reduced| {
            let Some(ended) = found.is_none().then(|| reduced.poll()).flatten() else { return true };
            found = ended.filter(stands);
            false
        });
        found
    }

    fn poll_pinned(&mut self) -> Option<Win> {
        let reply = loop {
            match self.pinned.as_mut()?.0.poll() {
                Ok(None) => return None,
                Ok(Some(reply)) if reply.purpose == Purpose::Question => break Some(reply.text),
                Ok(Some(reply)) if reply.purpose == Purpose::Kept && backend::has_error(&reply.text) => break None,
                Ok(Some(_)) => {}
                Err(_) => break None,
            }
        };
        let (twin, facts) = self.pinned.take()?;
        let reply = reply.filter(|reply| backend::verdict(reply) == Some(Verdict::Sat))?;
        Some(Win::Confirmed(Box::new(twin), facts, reply))
    }

    /// Takes in what has arrived. A solver that `has_failed` on the original is not trusted without a checked model.
    pub fn poll(&mut self, mirror: Option<&Mirror>, has_failed: bool) -> Option<Win> {
        match self.poll_worker(mirror).or_else(|| self.poll_reduced(has_failed)) {
            Some(Found::Proposal(_)) | None => self.poll_pinned().filter(|_| !has_failed),
            Some(found) => Some(Win::Own(found)),
        }
    }

    /// Sleeps until one of them or the solver on the original can move, or for `limit`.
    pub fn wait(&self, original: Option<&Process>, limit: Duration) {
        let reduced = self.reduced.iter().map(|reduced| &reduced.process);
        let pinned = self.pinned.as_ref().and_then(|(twin, _)| twin.process());
        let limit = self.head_start.as_ref().and_then(Budget::remaining).map_or(limit, |time| time.min(limit));
        backend::wait(
            original.into_iter().chain(reduced).chain(pinned),
            self.worker.as_ref().map(Worker::wake_up_pipe),
            limit,
        );
    }
}
