//! The time that reading has taken since the last check, and what it may still take.

use std::time::Duration;

/// With a solver waiting, wlog reads for this long before it starts the solver.
const KEEPING_BACK: Duration = Duration::from_millis(8);
/// About as much as it reads in that time.
pub const MAX_KEPT_BACK: usize = 1 << 17;
/// About what a byte costs in a command that is only kept as text.
const KEEPING_PER_BYTE: Duration = Duration::from_nanos(30);
/// The bytes that are read in full whatever the time, so that errors in them are reported.
const LONG: usize = 1 << 20;

#[derive(Default)]
pub struct Pace {
    /// The time spent on commands, and their length, since the last check.
    pub spent: Duration,
    pub bytes: usize,
    /// The offsets at which a check may start, ascending. A stream has none.
    checks: Vec<usize>,
    offset: usize,
    /// Whether nothing but one check of wlog's own needs the assertions, and whether the rest of them is passed over.
    may_skim: bool,
    pub is_skimming: bool,
}

impl Pace {
    pub fn new(checks: Vec<usize>, may_skim: bool) -> Pace {
        Pace { checks, may_skim, ..Pace::default() }
    }

    pub fn move_to(&mut self, offset: usize) {
        self.bytes += offset - std::mem::replace(&mut self.offset, offset);
    }

    pub fn restart(&mut self) {
        self.spent = Duration::ZERO;
        self.bytes = 0;
    }

    fn next_check(&self) -> Option<usize> {
        self.checks.get(self.checks.partition_point(|&at| at < self.offset)).copied()
    }

    /// Whether this is a file, and has no further check.
    pub fn is_past_last_check(&self) -> bool {
        !self.checks.is_empty() && self.next_check().is_none()
    }

    /// What it takes to reach the next check at all.
    pub fn reserve(&self) -> Duration {
        KEEPING_PER_BYTE * self.next_check().map_or(0, |at| (at - self.offset) as u32)
    }

    /// How much longer commands may be kept back. A long way to the check is not begun.
    pub fn keeping_back(&self) -> Option<Duration> {
        let ahead = self.next_check().map_or(0, |at| at - self.offset);
        KEEPING_BACK.checked_sub(self.spent).filter(|_| self.bytes + ahead <= MAX_KEPT_BACK)
    }

    /// Whether, once time is out, even keeping declarations and assertions would make the answer late.
    pub fn may_skim(&self) -> bool {
        self.may_skim && self.bytes > LONG
    }
}
