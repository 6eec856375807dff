//! wlog's deciders on threads of their own, so that the conversation keeps to its deadlines whatever they do.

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

/// A command that takes longer to read becomes a hole. Its reading outlasts the check, since the next needs it too.
const READING: Duration = Duration::from_secs(10);
/// A second solver gets the problem after this part of the time at the latest, as far as it is rewritten by then.
const PREPARING_PARTS: u32 = 3;
/// The most work on a linear query under a resource limit. The verdict waits for all of it even if the solver gives up
/// at once, so it must be too little to notice.
const LINEAR_WORK: Work = units(4000);
const STACK: usize = 8 << 20;

pub enum Event {
    /// The size of the problem as it was read, what of the script it leaves out, and where its best model will be.
    Posed(Size, Option<String>, Incumbent),
    /// Whether the query is [nonlinear](super::problem::Problem::is_nonlinear). It is sent only if there is a solver.
    Classified(bool),
    /// The size after rewriting, and the problems that each get a second solver.
    Reduced(Size, Vec<Smaller>),
    /// Assertions under which the solver may find a model at once.
    Proposed(Vec<String>),
    Ended(Limited<Found>),
}

pub struct Smaller {
    pub reduction: Reduction,
    pub written: Written,
    pub context: Context,
}

pub struct Assignment {
    pub stack: SharedStack,
    pub check: Arc<Tree>,
    /// The problem, if the picture was up to date.
    pub posed: Option<Posed>,
    pub options: Options,
    pub budget: Budget,
    /// Ends with the whole run.
    pub reading: Budget,
    pub threads: usize,
    /// Whether there is a solver, and whether a fresh one is worth its start even on the same problem.
    pub has_solver: bool,
    pub wants_fresh_solver: bool,
    /// Set under a [resource limit](super::resources). This work then bounds the deciders in place of any clock.
    pub fixed_work: Option<Work>,
}

/// What the thread and its owner know of its priority.
#[derive(Default)]
struct Rank {
    /// Set while the thread runs, since afterwards its number may be another's.
    thread: Option<Thread>,
    share: Option<Share>,
}

pub struct Worker {
    events: mpsc::Receiver<Event>,
    /// Has a byte for each event, so that one wait covers the worker and the processes.
    wake_up_pipe: PipeReader,
    budget: Budget,
    rank: Arc<Mutex<Rank>>,
}

struct Reporter {
    events: mpsc::Sender<Event>,
    wake_up: Feed,
    rank: Arc<Mutex<Rank>>,
}

impl Reporter {
    fn report(&self, event: Event) {
        if self.events.send(event).is_ok() {
            _ = self.wake_up.write(&[0]);
        }
    }

    fn enrol(&self) {
        if let Ok(mut rank) = self.rank.lock() {
            rank.thread = Thread::current();
            rank.share.zip(rank.thread).into_iter().for_each(|(share, thread)| share.give_thread(thread));
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.rank.lock().into_iter().for_each(|mut rank| rank.thread = None);
    }
}

impl Assignment {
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
                Some(Smaller { reduction, written, context })
            });
            reporter.report(Event::Reduced(problem.after(), smaller.collect()));
            let witness = match problem.run(may_propose && self.has_solver, context)? {
                Found::Proposal(witness) => witness,
                found => return Ok(found),
            };
            let dialect = self.options.solver_dialect();
            let stack = self.stack.read(&self.budget, || self.reading.at_most(READING));
            let facts = witness.facts(&stack.ok_or(Stop::Interrupted)?.script, dialect, &context.budget);
            reporter.report(Event::Proposed(facts));
            problem.run(false, context)
        })
    }
}

impl Worker {
    /// With a `share`, it yields from the start.
    pub fn start(mut task: Assignment, share: Option<Share>) -> std::io::Result<Worker> {
        let (sender, events) = mpsc::channel();
        let (wake_up_pipe, wake_up) = Feed::open()?;
        let rank = Arc::new(Mutex::new(Rank { thread: None, share }));
        let reporter = Reporter { events: sender, wake_up, rank: rank.clone() };
        task.budget = task.budget.child();
        let budget = task.budget.clone();
        std::thread::Builder::new().stack_size(STACK).spawn(move || {
            reporter.enrol();
            reporter.report(Event::Ended(task.run(&reporter)));
        })?;
        Ok(Worker { events, wake_up_pipe, budget, rank })
    }

    /// Lowers it, once. Threads that it has started keep their priority.
    pub fn lower(&self, share: Share) {
        if let Some(mut rank) = self.rank.lock().ok().filter(|rank| rank.share.is_none()) {
            rank.share = Some(share);
            rank.thread.into_iter().for_each(|thread| share.give_thread(thread));
        }
    }

    /// Waits at most so long for the deciders to end, and returns the answer if they still had one.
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
        self.lower(Share::of_deciders(1));
    }
}
