//! The one budget that every loop polls: a deadline, and a chain of cancellation flags.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a computation ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The deadline passed, or the result is no longer wanted. More time may help.
    Interrupted,
    /// An intermediate result passed a size limit.
    TooLarge,
    /// The method does not cover this input.
    Incomplete,
}

/// The result of a computation that may stop early.
pub type Limited<T> = Result<T, Stop>;

#[derive(Debug, Default)]
struct Flag {
    raised: AtomicBool,
    parent: Option<Arc<Flag>>,
}

/// Clones share their cancellation flag.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    flag: Arc<Flag>,
}

impl Budget {
    pub fn unlimited() -> Budget {
        Budget::default()
    }

    /// The same budget, ending after `time` at the latest.
    pub fn at_most(&self, time: Duration) -> Budget {
        let deadline = match (self.deadline, Instant::now().checked_add(time)) {
            (Some(a), Some(b)) => Some(a.min(b)),
            (a, b) => a.or(b),
        };
        Budget { deadline, flag: self.flag.clone() }
    }

    /// A budget that ends with this one, and can also be cancelled by itself.
    pub fn child(&self) -> Budget {
        let flag = Flag { raised: AtomicBool::new(false), parent: Some(self.flag.clone()) };
        Budget { deadline: self.deadline, flag: Arc::new(flag) }
    }

    pub fn cancel(&self) {
        self.flag.raised.store(true, Ordering::Relaxed);
    }

    /// The time left, if there is a deadline.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn check(&self) -> Limited<()> {
        let mut flags = std::iter::successors(Some(&*self.flag), |flag| flag.parent.as_deref());
        let over = flags.any(|flag| flag.raised.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if over { Err(Stop::Interrupted) } else { Ok(()) }
    }
}

/// Runs one level of a recursion whose depth the input controls, on a new stack segment if need be.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancellation_goes_down_and_not_up() {
        let parent = Budget::unlimited();
        let (first, second) = (parent.child(), parent.child());
        first.cancel();
        assert_eq!((first.check(), second.check(), parent.check()), (Err(Stop::Interrupted), Ok(()), Ok(())));
        parent.cancel();
        assert_eq!(second.child().check(), Err(Stop::Interrupted));
    }

    #[test]
    fn a_deadline_cannot_be_extended() {
        let spent = Budget::unlimited().at_most(Duration::ZERO);
        assert_eq!(spent.at_most(Duration::MAX).check(), Err(Stop::Interrupted));
    }
}
