//! Runs one turn of a task on a thread of its own, as a coroutine. The thread works only while its owner waits for it,
//! so it adds no parallelism.
//!
//! A pause changes nothing that the task can observe. So its course depends only on the length of its turn.

use super::context::Context;
use super::fork::Branch;
use super::task::Task;
use crate::budget::pause::Pause;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// How often the waiting owner looks at its deadline, its cancellation flags and the memory.
const POLL: Duration = Duration::from_millis(2);

/// A task whose turn has ended, with what it returned.
pub type Ended<R> = (Box<dyn Task<R>>, Limited<R>);

/// The work that the thread has done so far, and the end of the turn if it has come.
struct Report<R>(Work, Option<thread::Result<Ended<R>>>);

pub struct SuspendedTurn<R> {
    branch: Branch,
    pause: Arc<Pause>,
    resume: Option<Sender<()>>,
    reports: Receiver<Report<R>>,
    thread: Option<JoinHandle<()>>,
    spent: Work,
}

impl<R: Send + 'static> SuspendedTurn<R> {
    /// A turn of length `turn` that has not begun. If the system has no thread for it, the task is returned.
    pub fn new(task: Box<dyn Task<R>>, turn: Work, context: &Context) -> Result<SuspendedTurn<R>, Box<dyn Task<R>>> {
        let (resume, resumed) = channel();
        let (reporter, reports) = channel();
        let resumed = Arc::new(Mutex::new(resumed));
        let await_resumption = move || _ = resumed.lock().map(|resumed| resumed.recv());
        let pause = Arc::new(Pause::new(0, {
            let (reporter, await_resumption) = (reporter.clone(), await_resumption.clone());
            move || {
                _ = reporter.send(Report(work::on_this_thread(), None));
                await_resumption();
            }
        }));
        let mut branch = Branch::of(context, true);
        branch.context.budget = Budget::pausing(&pause);
        let own =
            Context { slice: turn, is_slice_capped: false, threads: 0, threads_to_fill: 1, ..branch.context.clone() };
        let (hand_over, handed_over) = channel::<Box<dyn Task<R>>>();
        let run = move || {
            let Ok(mut task) = handed_over.recv() else { return };
            await_resumption();
            let context = own.with(own.budget.with_work(if task.is_nested() { Work::MAX } else { turn }));
            let result = catch_unwind(AssertUnwindSafe(|| task.run(&context)));
            _ = reporter.send(Report(work::on_this_thread(), Some(result.map(|result| (task, result)))));
        };
        let Ok(thread) = thread::Builder::new().spawn(run) else { return Err(task) };
        hand_over.send(task).map_err(|unsent| unsent.0)?;
        Ok(SuspendedTurn { branch, pause, resume: Some(resume), reports, thread: Some(thread), spent: 0 })
    }

    /// Lets the task do so much more work, which is charged to the caller. Returns the task if its turn has ended, and
    /// it must then not be called again. A panic of the task is passed on.
    pub fn advance(&mut self, work: Work, context: &Context) -> Option<Ended<R>> {
        self.pause.move_to(self.spent.saturating_add(work));
        self.resume.iter().for_each(|resume| _ = resume.send(()));
        let Report(spent, ended) = loop {
            match self.reports.recv_timeout(POLL) {
                Ok(report) => break report,
                Err(RecvTimeoutError::Timeout) if work::apart(|| context.budget.check()).0.is_ok() => {}
                Err(RecvTimeoutError::Timeout) => self.pause.move_to(0),
                Err(RecvTimeoutError::Disconnected) => unreachable!("the pause keeps a sender"),
            }
        };
        work::add(spent.saturating_sub(self.spent));
        self.spent = self.spent.max(spent);
        self.branch.join(context);
        ended.map(|ended| ended.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

/// Cancels the turn, and waits until the task has left its step and freed its memory.
impl<R> Drop for SuspendedTurn<R> {
    fn drop(&mut self) {
        self.branch.context.budget.cancel();
        self.pause.move_to(Work::MAX);
        self.resume = None;
        self.thread.take().into_iter().for_each(|thread| _ = thread.join());
    }
}
