//! One `check-sat`: wlog alone for a few milliseconds, and then a race of its deciders, the solver on the original
//! script, and the solver on the reduced problem.
//!
//! The solver on the original is what the user would have had anyway. So where cores are short it alone keeps its
//! priority, and the other racers get the time that it leaves.

use super::batch::Batch;
use super::forward::Backend;
use super::models::{Last, Outcome};
use super::problem::{Found, Problem, Reduction};
use super::solve::Session;
use crate::backend::{self, Care};
use crate::budget::{Budget, Limited, Stop};
use crate::engine;
use crate::memory::Gauge;
use crate::options::PATIENCE;
use crate::smtlib::{Tree, standard};
use crate::techniques::Context;
use crate::{Check, Error, Options, Size, Verdict};
use std::io::{PipeReader, Read, Write};
use std::os::fd::AsRawFd;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// How long wlog works before any thread or process starts.
const ALONE: Duration = Duration::from_millis(4);
/// With more atoms than this, one step could take longer than that.
const MAX_ALONE: usize = 20_000;
/// How long a running solver may take to finish a check that is already answered, before it is killed.
const GRACE: Duration = Duration::from_millis(2);
/// The least time that the other racers get after the solver has said `unknown`.
const OVERTIME: Duration = Duration::from_millis(200);
/// The original, the reduced problem and wlog's deciders.
const RACERS: usize = 3;

enum Event {
    Reduced(Option<Reduction>, Size),
    Ended(Limited<Found>),
}

/// wlog's deciders on threads of their own, so that the caller keeps to its deadline whatever they do.
struct Worker {
    events: mpsc::Receiver<Event>,
    /// Has a byte for each event, so that one wait covers the worker and the processes.
    bell: PipeReader,
    budget: Budget,
}

impl Worker {
    fn start(mut job: Problem, jobs: usize, yields: bool, context: &Context) -> std::io::Result<Worker> {
        let ((sender, events), (bell, mut clapper)) = (mpsc::channel(), std::io::pipe()?);
        let context = context.with(context.budget.child());
        let budget = context.budget.clone();

        let mut report = move |event| _ = sender.send(event).map(|()| clapper.write(&[0]));
        std::thread::Builder::new().spawn(move || {
            if yields {
                backend::lower_this_thread();
            }
            engine::on_threads(jobs, &context, |context| {
                let reduction = job.prepare(context);
                report(Event::Reduced(reduction, job.after()));
                report(Event::Ended(job.run(false, context)));
            });
        })?;
        Ok(Worker { events, bell, budget })
    }

    fn next(&mut self) -> Option<Event> {
        match self.events.try_recv() {
            Ok(event) => self.bell.read(&mut [0]).map(|_| event).ok(),
            Err(mpsc::TryRecvError::Empty) => None,
            Err(mpsc::TryRecvError::Disconnected) => Some(Event::Ended(Err(Stop::Incomplete))),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.budget.cancel();
    }
}

enum Winner {
    /// A decision with a checked model, and who found it.
    Own(Found),
    Original(Verdict),
    Nobody(Stop),
}

struct Race<'a> {
    command: String,
    context: Context,
    options: &'a Options,
    backend: Option<&'a mut Backend>,
    /// Whether the solver is at work on the original.
    is_asked: bool,
    has_failed: bool,
    gauge: &'a Arc<Gauge>,
    /// The size of the formula, and of its smallest form so far.
    before: Size,
    after: Size,
}

impl Race<'_> {
    fn ask_original(&mut self) {
        let Some(backend) = self.backend.as_mut().filter(|_| !self.is_asked && !self.has_failed) else { return };
        match backend.mirror.start() {
            Ok(()) => backend.mirror.send(&self.command, Care::Verdict),
            Err(fault) => backend.blame(&fault),
        }
        self.is_asked = backend.mirror.process.is_some();
        self.has_failed = !self.is_asked;
    }

    fn poll_original(&mut self) -> Option<Winner> {
        let (backend, mut reply) = (self.backend.as_mut().filter(|_| self.is_asked)?, String::new());
        let polled = backend.mirror.poll(&mut reply);
        if let Err(fault) = &polled {
            backend.blame(fault);
            self.has_failed = true;
        }
        self.is_asked = polled == Ok(false);
        Verdict::parse(&reply).filter(|&verdict| polled.is_ok() && verdict != Verdict::Unknown).map(Winner::Original)
    }

    fn run(&mut self, mut job: Problem) -> Winner {
        // A solver that already runs costs nothing to ask, and may answer sooner than wlog would give up.
        let is_warm = self.backend.as_ref().is_some_and(|backend| backend.mirror.process.is_some());
        if is_warm {
            self.ask_original();
        }
        let mut result = Err(Stop::Interrupted);
        let divisors = if is_warm { &[16, 8, 4, 2][..] } else { &[1] };
        for divisor in divisors.iter().take(if self.before.atoms > MAX_ALONE { 0 } else { usize::MAX }) {
            if let Some(winner) = self.poll_original() {
                return winner;
            }
            if matches!(result, Err(Stop::Interrupted)) {
                result = job.glance(&self.context.with(self.context.budget.at_most(ALONE / *divisor)));
            }
            self.after = job.after();
            if let Ok(answer) = result {
                return Winner::Own(answer);
            }
        }
        if let Err(stop) = self.context.budget.check() {
            return Winner::Nobody(stop);
        }
        if !is_warm {
            self.ask_original();
        }
        self.poll_original().unwrap_or_else(|| self.in_parallel(job))
    }

    fn in_parallel(&mut self, job: Problem) -> Winner {
        let cores = self.options.threads();
        let yields = self.is_asked && cores < RACERS;
        let jobs = if self.backend.is_some() { cores.saturating_sub(RACERS - 1).max(1) } else { cores };
        let patient = self.context.budget.at_most(self.context.budget.remaining().unwrap_or(PATIENCE));
        let mut worker = Worker::start(job, jobs, yields, &self.context.with(patient.watching(self.gauge))).ok();
        let (mut batch, start) = (None::<Batch>, Instant::now());
        while self.context.budget.check().is_ok() {
            match worker.as_mut().and_then(Worker::next) {
                Some(Event::Ended(Ok(answer))) => return Winner::Own(answer),
                Some(Event::Ended(Err(_))) => worker = None,
                Some(Event::Reduced(reduction, size)) => {
                    self.after = size;
                    let both = self.backend.as_deref().zip(reduction);
                    let both = both.filter(|(backend, reduction)| reduction.is_new || backend.mirror.has_pushed);
                    batch = both.and_then(|(backend, reduction)| {
                        let context = self.context.with(self.context.budget.watching(self.gauge));
                        Batch::start(&backend.mirror.solver, reduction, yields, &context)
                    });
                }
                None => {}
            }
            let was_asked = self.is_asked;
            if let Some(winner) = self.poll_original() {
                return winner;
            }
            // The solver's own limits are the user's. Once it gives up, the others get as long again.
            if was_asked && !self.is_asked && !self.has_failed && self.context.budget.remaining().is_none() {
                self.context.budget = self.context.budget.at_most(start.elapsed().max(OVERTIME));
            }
            match batch.as_mut().and_then(|batch| batch.poll(&self.context)) {
                // A solver that garbles the original is not trusted without a model.
                Some(Some(Found::Unsat(_))) if self.has_failed => batch = None,
                Some(Some(Found::Proposal(_))) => batch = None,
                Some(Some(decision)) => return Winner::Own(decision),
                Some(None) => batch = None,
                None => {}
            }
            if worker.is_none() && batch.is_none() && !self.is_asked {
                return Winner::Nobody(self.context.budget.check().err().unwrap_or(Stop::Incomplete));
            }
            let original =
                self.backend.as_ref().and_then(|backend| backend.mirror.process.as_ref()).filter(|_| self.is_asked);
            let (bell, left) = (worker.as_ref().map(|worker| worker.bell.as_raw_fd()), self.context.budget.remaining());
            backend::wait(
                original.into_iter().chain(batch.as_ref().map(|batch| &batch.process)),
                bell,
                left.unwrap_or(Duration::MAX),
            );
        }
        if let Some(backend) = self.backend.as_mut().filter(|backend| self.is_asked && backend.mirror.is_silent()) {
            backend.blame(&"does not respond".into());
            self.has_failed = true;
        }
        Winner::Nobody(Stop::Interrupted)
    }
}

impl Session<'_> {
    pub fn check(&mut self, tree: &Arc<Tree>) -> Result<bool, Error> {
        let has_solver = self.has_solver();
        self.race(tree, has_solver, self.backend.is_some() && !has_solver)
    }

    /// A check that the solver has had its turn at.
    pub fn check_alone(&mut self, tree: &Arc<Tree>, has_failed: bool) -> Result<bool, Error> {
        if has_failed {
            return self.race(tree, false, true);
        }
        self.give_up()
    }

    fn give_up(&mut self) -> Result<bool, Error> {
        self.last = Last::Checked { outcome: Outcome::Unknown("timeout"), unseen: None };
        self.summary.checks.push(Check::by_solver(Verdict::Unknown));
        self.say("unknown").map(|()| true)
    }

    fn race(&mut self, tree: &Arc<Tree>, with_solver: bool, has_failed: bool) -> Result<bool, Error> {
        let budget = self.time_left();
        let assumptions = self.script.assumptions(tree.root(), &budget.watching(&self.gauge))?;
        // Collecting a long script's assertions takes about a third as long as reading them did.
        let is_late = budget.remaining().is_some_and(|left| left <= self.spent.0 / 3);
        if is_late && self.script.entries.len() > MAX_ALONE && !with_solver {
            self.summary.solver_errors |= has_failed;
            return self.give_up();
        }
        let context = self.options.context(&self.script.env.helpers.symbols, budget);
        let problem = Problem::new(&mut self.script, &assumptions, &[], &context);
        if with_solver && problem.gap().is_some() {
            return self.pass_check(tree);
        }
        let command = standard(tree.root(), &|name| self.script.env.names.contains_key(name));
        let (backend, options, gauge) = (self.backend.as_mut().filter(|_| with_solver), self.options, &self.gauge);
        let (size, is_asked) = (problem.before(), false);
        let mut race =
            Race { command, context, options, backend, is_asked, has_failed, gauge, before: size, after: size };
        let winner = race.run(problem);
        let (is_busy, unseen) = (race.is_asked, (!matches!(winner, Winner::Original(_))).then_some(race.command));
        let was_short = gauge.was_short.swap(false, Ordering::Relaxed);
        let (verdict, by, outcome) = match winner {
            Winner::Own(Found::Unsat(by)) => (Verdict::Unsat, by, Outcome::Unsat),
            Winner::Own(Found::Sat(witness, by)) => (Verdict::Sat, by, Outcome::Sat(witness)),
            Winner::Own(Found::Proposal(witness)) => {
                drop(witness);
                (Verdict::Unknown, "", Outcome::Unknown("incomplete"))
            }
            Winner::Original(Verdict::Sat) => (Verdict::Sat, "solver", Outcome::SolverSat(tree.clone())),
            Winner::Original(verdict) => (verdict, "solver", Outcome::Unsat),
            _ if was_short => (Verdict::Unknown, "", Outcome::Unknown("memout")),
            Winner::Nobody(Stop::Interrupted) => (Verdict::Unknown, "", Outcome::Unknown("timeout")),
            _ => (Verdict::Unknown, "", Outcome::Unknown("incomplete")),
        };
        if was_short {
            race.context.explain(|| "memory: wlog stopped its own work at half of the limit".into());
        }
        if by.starts_with("solver") {
            race.context.explain(|| format!("{by}: {verdict}"));
        }
        self.summary.solver_errors |= verdict == Verdict::Unknown && race.has_failed;
        self.summary.checks.push(Check { verdict, by, before: race.before, after: race.after });
        self.last = Last::Checked { outcome, unseen };
        self.say(&verdict.to_string())?;
        if let Some(backend) = self.backend.as_mut().filter(|_| is_busy) {
            let grace = if backend.mirror.replies.has_answered && self.is_interactive { GRACE } else { Duration::ZERO };
            _ = backend.mirror.finish(&mut String::new(), &Budget::unlimited().at_most(grace));
        }
        Ok(true)
    }
}
