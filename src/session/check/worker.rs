//! Runs wlog's techniques on threads of their own, so that the conversation meets its deadlines whatever they do.

use crate::backend::{Feed, Share, Thread};
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Limited, Stop};
use crate::problem::{Found, Incumbent, Reduction};
use crate::session::stack::assertions::Posed;
use crate::session::stack::shared::SharedStack;
use crate::smtlib::{Tree, Written};
use crate::techniques::Context;
use crate::{Options, Size, engine};
use std::io::{PipeReader, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

/// A command that takes longer to read is left uninterpreted. Reading may go on after the check has ended, since the
/// next check needs the command too.
const READING: Duration = Duration::from_secs(10);
/// Rewriting may take the time limit divided by this number. A second solver then gets the problem as far as it has
/// been rewritten.
const PREPARING_PARTS: u32 = 3;
/// The most work on a linear query under a resource limit. The verdict waits for all of it even if the solver gives up
/// at once, so it must be too little to notice.
const LINEAR_WORK: Work = units(4000);
const STACK: usize = 8 << 20;

pub enum Event {
    /// The size of the problem as it was read, the part of the script that it leaves out, and the place where the best
    /// model so far is kept.
    Posed(Size, Option<String>, Incumbent),
    /// Whether the query is [nonlinear](crate::problem::Problem::is_nonlinear). It is sent only if there is a solver.
    Classified(bool),
    /// The size after rewriting, and the problems that each get a second solver.
    Reduced(Size, Vec<ReducedProblem>),
    /// Assertions under which the solver may find a model at once.
    Proposed(Vec<String>),
    Ended(Limited<Found>),
}

pub struct ReducedProblem {
    pub reduction: Reduction,
    pub written: Written,
    pub context: Context,
}

pub struct WorkerTask {
    pub stack: SharedStack,
    pub check: Arc<Tree>,
    /// The problem, if the first attempt has already built it.
    pub posed: Option<Posed>,
    pub options: Options,
    pub budget: Budget,
    /// The limit on reading commands, which is that of the whole run.
    pub reading: Budget,
    pub threads: usize,
    pub has_solver: bool,
    /// Whether the solver's `sat` under values that wlog proposes would answer the check.
    pub trusts_completion: bool,
    /// Whether a second solver is worth starting even if rewriting changes nothing, because the first is incremental.
    pub wants_fresh_solver: bool,
    /// Set under a [resource limit](super::resources). This work then bounds the techniques in place of any clock.
    pub fixed_work: Option<Work>,
}

/// What the thread and its owner know of its priority.
#[derive(Default)]
struct ThreadPriority {
    /// Set only while the thread runs, since afterwards its ID may be given to another thread.
    thread: Option<Thread>,
    share: Option<Share>,
}

pub struct Worker {
    events: mpsc::Receiver<Event>,
    /// Has a byte for each event, so that one wait covers the worker and the processes.
    wake_up_pipe: PipeReader,
    budget: Budget,
    priority: Arc<Mutex<ThreadPriority>>,
}

struct Reporter {
    events: mpsc::Sender<Event>,
    wake_up: Feed,
    priority: Arc<Mutex<ThreadPriority>>,
}

impl Reporter {
    fn report(&self, event: Event) {
        if self.events.send(event).is_ok() {
            _ = self.wake_up.write(&[0]);
        }
    }

    /// Registers the calling thread as the worker, and lowers its priority if that has already been asked for.
    fn register(&self) {
        if let Ok(mut priority) = self.priority.lock() {
            priority.thread = Thread::current();
            priority.share.zip(priority.thread).into_iter().for_each(|(share, thread)| share.give_thread(thread));
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.priority.lock().into_iter().for_each(|mut priority| priority.thread = None);
    }
}

impl WorkerTask {
    fn pose(&mut self) -> Limited<Posed> {
        if let Some(posed) = self.posed.take() {
            return Ok(posed);
        }
        let patience = if self.fixed_work.is_some() { Duration::MAX } else { READING };
        let stack = self.stack.read(&self.budget, || self.reading.at_most(patience));
        let posed = stack.ok_or(Stop::Interrupted)?.pose(&self.check, &[], &self.options, &self.budget);
        posed.ok().flatten().ok_or(Stop::Incomplete)
    }

    fn run(mut self, reporter: &Reporter) -> Limited<Found> {
        let Posed { mut problem, context, may_propose } = self.pose()?;
        reporter.report(Event::Posed(problem.before(), problem.gap(), problem.incumbent()));
        if self.has_solver {
            let is_nonlinear = problem.is_nonlinear(&self.budget)?;
            if let Some(work) = self.fixed_work {
                let allowed = if is_nonlinear { work } else { work.min(LINEAR_WORK) };
                context.effort.spend(context.effort.left().saturating_sub(allowed));
                return engine::on_threads(1, &context, |context| problem.run(false, context));
            }
            reporter.report(Event::Classified(is_nonlinear));
        }
        engine::on_threads(self.threads, &context.with(self.budget.clone()), |context| {
            let is_wanted = |reduction: &Reduction| self.has_solver && (reduction.is_new || self.wants_fresh_solver);
            let preparing = context.with(context.budget.share(if self.has_solver { PREPARING_PARTS } else { 1 }));
            let reduction = problem.prepare(&preparing);
            let needs_help = self.has_solver && !problem.has_answer();
            let sufficient = reduction.as_ref().filter(|_| needs_help).and_then(|own| own.sufficient(context));
            let smaller = reduction.into_iter().chain(sufficient).filter(is_wanted).filter_map(|reduction| {
                let written = reduction.write(context).ok()?;
                let context = self.options.context(&context.symbols, self.reading.clone());
                Some(ReducedProblem { reduction, written, context })
            });
            reporter.report(Event::Reduced(problem.after(), smaller.collect()));
            let model = match problem.run(may_propose && self.has_solver && self.trusts_completion, context)? {
                Found::Proposal(model) => model,
                found => return Ok(found),
            };
            let dialect = self.options.solver_dialect();
            let stack = self.stack.read(&self.budget, || self.reading.at_most(READING));
            let facts = model.facts(&stack.ok_or(Stop::Interrupted)?.script, dialect, &context.budget);
            reporter.report(Event::Proposed(facts));
            problem.run(false, context)
        })
    }
}

impl Worker {
    /// Starts the thread. With a `share`, its priority is lowered from the start.
    pub fn start(mut task: WorkerTask, share: Option<Share>) -> std::io::Result<Worker> {
        let (sender, events) = mpsc::channel();
        let (wake_up_pipe, wake_up) = Feed::open()?;
        let priority = Arc::new(Mutex::new(ThreadPriority { thread: None, share }));
        let reporter = Reporter { events: sender, wake_up, priority: priority.clone() };
        task.budget = task.budget.child();
        let budget = task.budget.clone();
        std::thread::Builder::new().stack_size(STACK).spawn(move || {
            reporter.register();
            reporter.report(Event::Ended(task.run(&reporter)));
        })?;
        Ok(Worker { events, wake_up_pipe, budget, priority })
    }

    /// Lowers the worker's priority, unless that has been done. Threads that it has already started keep their
    /// priority.
    pub fn lower(&self, share: Share) {
        if let Some(mut priority) = self.priority.lock().ok().filter(|priority| priority.share.is_none()) {
            priority.share = Some(share);
            priority.thread.into_iter().for_each(|thread| share.give_thread(thread));
        }
    }

    /// Waits at most `patience` for the techniques to end, and returns their answer if they have one.
    pub fn await_end(self, patience: Duration) -> Option<Found> {
        let waiting = Budget::unlimited().at_most(patience);
        loop {
            if let Event::Ended(result) = self.events.recv_timeout(waiting.remaining()?).ok()? {
                return result.ok();
            }
        }
    }

    pub fn wake_up_pipe(&self) -> RawFd {
        self.wake_up_pipe.as_raw_fd()
    }

    pub fn next(&mut self) -> Option<Event> {
        match self.events.try_recv() {
            Ok(event) => self.wake_up_pipe.read(&mut [0]).map(|_| event).ok(),
            Err(mpsc::TryRecvError::Empty) => None,
            Err(mpsc::TryRecvError::Disconnected) => Some(Event::Ended(Err(Stop::Incomplete))),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.budget.cancel();
        self.lower(Share::of_techniques(1));
    }
}
