//! Lets a scheduler suspend a computation at its next poll of the budget, and resume it later with nothing lost.

use super::work::{self, Work};
use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

thread_local! {
    static TIME_PAUSED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// The point at which a computation pauses, as a value of [`work::on_this_thread`].
pub struct Pause {
    at: AtomicU64,
    /// Blocks until the computation may go on. It is called on the computation's thread.
    wait: Box<dyn Fn() + Send + Sync>,
}

impl Pause {
    pub fn new(at: Work, wait: impl Fn() + Send + Sync + 'static) -> Pause {
        Pause { at: at.into(), wait: Box::new(wait) }
    }

    pub fn move_to(&self, at: Work) {
        self.at.store(at, Ordering::Relaxed);
    }

    pub(super) fn wait_if_due(&self) {
        if work::on_this_thread() >= self.at.load(Ordering::Relaxed) {
            let start = Instant::now();
            (self.wait)();
            TIME_PAUSED.set(TIME_PAUSED.get() + start.elapsed());
        }
    }
}

impl fmt::Debug for Pause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Pause").field(&self.at).finish()
    }
}

/// How long this thread has been paused so far.
pub fn time_paused() -> Duration {
    TIME_PAUSED.get()
}
