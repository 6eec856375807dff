//! The one budget that every loop polls: a limit of work, a deadline, and a chain of cancellation flags.
//!
//! Techniques and the engine divide only the work. The deadline is the caller's, and only cuts a run short.
//!
//! Invariant: a budget that has ended stays ended. A limit of work is a value of the running task's work counter, so a
//! budget with such a limit may be used only by that task and by the tasks that it forks.

pub mod guard;
pub mod memory;
pub mod pause;
pub mod statistics;
pub mod work;

use memory::Gauge;
use pause::Pause;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};
use work::{Cost, Work};

/// What [`Budget::for_finishing`] allows. It is enough to evaluate a formula of some ten thousand atoms, and too short
/// for a user to notice.
const FINISHING_WORK: Work = work::units(20_000);
pub const FINISHING_TIME: Duration = Duration::from_millis(20);

/// Why a computation ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The budget ended. A larger one may help.
    Interrupted,
    /// A whole check has used up the effort that the user allowed it.
    Exhausted,
    /// An intermediate result passed a size limit.
    TooLarge,
    /// The method does not cover this input.
    Incomplete,
}

/// The result of a computation that may stop early.
pub type Limited<T> = Result<T, Stop>;

/// The result, or `None` if the method has given up. Only the end of the budget stays an error.
pub fn unless_given_up<T>(result: Limited<T>) -> Limited<Option<T>> {
    match result {
        Err(Stop::TooLarge | Stop::Incomplete) => Ok(None),
        other => other.map(Some),
    }
}

#[derive(Debug)]
struct Flag {
    raised: AtomicBool,
    /// The value of the work counter from which the result is sure to be dropped.
    abandoned_at: AtomicU64,
    parent: Option<Arc<Flag>>,
    /// If set, the flag is raised when memory runs short.
    gauge: Option<Arc<Gauge>>,
    pause: Option<Arc<Pause>>,
}

impl Flag {
    fn new(parent: Option<Arc<Flag>>, gauge: Option<Arc<Gauge>>) -> Flag {
        Flag { raised: AtomicBool::new(false), abandoned_at: Work::MAX.into(), parent, gauge, pause: None }
    }
}

/// Clones share their cancellation flag.
#[derive(Clone, Debug)]
pub struct Budget {
    /// The value of the work counter at which the budget ends.
    limit: Work,
    /// Whether the budget is for a computation that runs [`work::apart`]. Such a budget ignores [`Budget::abandon_at`]
    /// and never pauses.
    is_apart: bool,
    deadline: Option<Instant>,
    flag: Arc<Flag>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::unlimited()
    }
}

impl Budget {
    pub fn unlimited() -> Budget {
        Budget { limit: Work::MAX, is_apart: false, deadline: None, flag: Flag::new(None, None).into() }
    }

    /// A budget without a limit, whose polls wait when the pause is due. No lock may be held during a poll.
    pub fn pausing(pause: &Arc<Pause>) -> Budget {
        Budget { flag: Flag { pause: Some(pause.clone()), ..Flag::new(None, None) }.into(), ..Budget::unlimited() }
    }

    /// The same budget, ending after `work` more work at the latest.
    pub fn with_work(&self, work: Work) -> Budget {
        Budget { limit: self.limit.min(work::spent().saturating_add(work)), ..self.clone() }
    }

    /// The same budget with its remaining work divided by `parts`.
    pub fn with_work_share(&self, parts: u64) -> Budget {
        self.with_work(if self.limit == Work::MAX { Work::MAX } else { self.work_left() / parts })
    }

    /// The same budget with a new limit of `work`, which may be more than this budget has left.
    pub fn renewed(&self, work: Work) -> Budget {
        Budget { limit: work::spent().saturating_add(work), ..self.clone() }
    }

    /// The same budget with a little more work and time, in which a model that has been found is rebuilt or checked.
    /// Without that, an answer that is found just before a limit would be lost.
    pub fn for_finishing(&self) -> Budget {
        self.renewed(self.work_left().max(FINISHING_WORK)).with_grace(FINISHING_TIME)
    }

    /// Like [`Budget::renewed`], for a computation that runs [`work::apart`].
    pub fn apart(&self, work: Work) -> Budget {
        Budget { is_apart: true, ..self.renewed(work) }
    }

    /// `Work::MAX` if there is no limit.
    pub fn work_left(&self) -> Work {
        if self.limit == Work::MAX { Work::MAX } else { self.limit.saturating_sub(work::spent()) }
    }

    /// Ends the budget at this value of the work counter. It may be called from any thread. [`Budget::work_left`] does
    /// not reflect it, so a task that finishes earlier behaves exactly as it would have without the call.
    pub fn abandon_at(&self, counter: Work) {
        self.flag.abandoned_at.fetch_min(counter, Ordering::Relaxed);
    }

    /// The value of the work counter past which the result is by now known to be dropped. This depends on timing, so no
    /// result that is kept may depend on it.
    pub fn last_useful(&self) -> Work {
        self.flags().map(|flag| flag.abandoned_at.load(Ordering::Relaxed)).fold(self.limit, Work::min)
    }

    fn flags(&self) -> impl Iterator<Item = &Flag> {
        std::iter::successors(Some(&*self.flag), |flag| flag.parent.as_deref())
    }

    /// The same budget, ending after `time` at the latest.
    pub fn at_most(&self, time: Duration) -> Budget {
        let deadline = match (self.deadline, Instant::now().checked_add(time)) {
            (Some(a), Some(b)) => Some(a.min(b)),
            (a, b) => a.or(b),
        };
        Budget { deadline, ..self.clone() }
    }

    /// The same budget with its remaining time divided by `parts`.
    pub fn share(&self, parts: u32) -> Budget {
        self.at_most(self.remaining().map_or(Duration::MAX, |left| left / parts))
    }

    /// The same budget with its deadline later by `time`, for returning a result that was found just before the
    /// deadline.
    pub fn with_grace(&self, time: Duration) -> Budget {
        Budget { deadline: self.deadline.and_then(|deadline| deadline.checked_add(time)), ..self.clone() }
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
        Budget { flag: Flag::new(Some(self.flag.clone()), gauge).into(), ..self.clone() }
    }

    pub fn cancel(&self) {
        self.flag.raised.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.flags().any(|flag| flag.raised.load(Ordering::Relaxed))
    }

    /// The time left, if there is a deadline.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn check(&self) -> Limited<()> {
        work::charge(Cost::Poll, 1);
        let spent = work::spent();
        let mut time = None;
        let mut now = || *time.get_or_insert_with(Instant::now);
        let is_up = |flag: &Flag| {
            if let Some(pause) = flag.pause.as_ref().filter(|_| !self.is_apart) {
                pause.wait_if_due();
            }
            if flag.gauge.as_ref().is_some_and(|gauge| gauge.is_short(now())) {
                flag.raised.store(true, Ordering::Relaxed);
            }
            flag.raised.load(Ordering::Relaxed)
                || (spent >= flag.abandoned_at.load(Ordering::Relaxed) && !self.is_apart)
        };
        let is_over =
            spent >= self.limit || self.flags().any(is_up) || self.deadline.is_some_and(|deadline| now() >= deadline);
        if is_over { Err(Stop::Interrupted) } else { Ok(()) }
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
    fn work_is_shared_and_cannot_be_extended() {
        let whole = Budget::unlimited().with_work(work::units(90));
        let third = whole.with_work_share(3).with_work(Work::MAX);
        work::add(work::units(30));
        assert_eq!((third.work_left(), whole.work_left()), (0, work::units(60)));
        assert_eq!((third.check(), whole.check()), (Err(Stop::Interrupted), Ok(())));
    }

    #[test]
    fn a_deadline_cannot_be_extended() {
        let spent = Budget::unlimited().at_most(Duration::ZERO);
        assert_eq!(spent.at_most(Duration::MAX).check(), Err(Stop::Interrupted));
    }
}
