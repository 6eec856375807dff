//! The one budget that every loop polls: a deadline, and a chain of cancellation flags.
//!
//! Invariant: a budget that has ended stays ended.

use crate::memory::Gauge;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a computation ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The deadline passed, memory ran short, or the result is no longer wanted. More time may help.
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
    /// If set, the flag goes up when memory runs short.
    gauge: Option<Arc<Gauge>>,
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

    /// The same budget with one of so many parts of the time left.
    pub fn share(&self, parts: u32) -> Budget {
        self.at_most(self.remaining().map_or(Duration::MAX, |left| left / parts))
    }

    /// The same budget, with its deadline later by `time`: for handing over what was found within this one.
    pub fn with_grace(&self, time: Duration) -> Budget {
        Budget { deadline: self.deadline.and_then(|deadline| deadline.checked_add(time)), flag: self.flag.clone() }
    }

    /// A budget that ends with this one, and can also be cancelled by itself.
    pub fn child(&self) -> Budget {
        self.below(None)
    }

    /// A child that also ends when memory runs short.
    pub fn watching(&self, gauge: &Arc<Gauge>) -> Budget {
        self.below(Some(gauge.clone()))
    }

    fn below(&self, gauge: Option<Arc<Gauge>>) -> Budget {
        let flag = Flag { raised: AtomicBool::new(false), parent: Some(self.flag.clone()), gauge };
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
        let mut time = None;
        let mut now = || *time.get_or_insert_with(Instant::now);
        let mut flags = std::iter::successors(Some(&*self.flag), |flag| flag.parent.as_deref());
        let over = flags.any(|flag| {
            if flag.gauge.as_ref().is_some_and(|gauge| gauge.is_short(now())) {
                flag.raised.store(true, Ordering::Relaxed);
            }
            flag.raised.load(Ordering::Relaxed)
        }) || self.deadline.is_some_and(|deadline| now() >= deadline);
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
