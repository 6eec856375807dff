//! Keeps the caller's deadline whatever the work does.

use super::Budget;
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// How long a result is waited for after the deadline. A computation notices the deadline only when it next polls the
/// budget, and then returns its partial result. Without this wait, that result would always be lost.
pub const GRACE: Duration = Duration::from_millis(120);
/// A value that took less time than this to build is freed on the calling thread, which is about as quick as starting a
/// thread.
const QUICK: Duration = Duration::from_millis(1);
const STACK: usize = 8 << 20;

/// Runs `work` on a thread. If it panics, or is still running well after the budget's deadline, there is no result.
pub fn within<T: Send + 'static>(budget: &Budget, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, result) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK).spawn(move || _ = sender.send(work())).ok()?;
    result.recv_timeout(budget.with_grace(GRACE).remaining().unwrap_or(Duration::MAX)).ok()
}

/// Frees a value that was built since `start` on another thread, since freeing can take a third as long as building.
pub fn discard(value: impl Send + 'static, start: Instant) {
    if start.elapsed() > QUICK {
        _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_hangs_or_panics_has_no_result() {
        let (_open, never) = mpsc::channel::<()>();
        assert_eq!(within(&Budget::unlimited().at_most(Duration::ZERO), move || never.recv().is_ok()), None);
        assert_eq!(within(&Budget::unlimited(), || -> u8 { panic!("planted") }), None);
        assert_eq!(within(&Budget::unlimited(), || 7), Some(7));
    }
}
