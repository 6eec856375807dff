//! The time that reading has taken since the last check, and what it may still take.

use std::time::Duration;

/// If there is a solver, wlog reads for at most this long before it starts the solver.
const MAX_DEFERRAL: Duration = Duration::from_millis(8);
/// About the number of bytes that wlog reads in that time.
pub const MAX_DEFERRED_BYTES: usize = 1 << 17;
/// About what a byte costs in a command that is only kept as text.
const STORING_PER_BYTE: Duration = Duration::from_nanos(30);
/// This many bytes are read in full even after time has run out, so that errors in them are reported.
const ALWAYS_READ_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct ReadingTime {
    /// The time spent on commands, and their length, since the last check.
    pub spent: Duration,
    pub bytes: usize,
    /// The offsets at which a check may start, ascending. A stream has none.
    checks: Vec<usize>,
    offset: usize,
    /// Whether the assertions are needed only for a single check without a solver, so that they may be skipped once
    /// time has run out.
    may_skim: bool,
    /// Whether the remaining declarations and assertions are being skipped.
    pub is_skimming: bool,
}

impl ReadingTime {
    pub fn new(checks: Vec<usize>, may_skim: bool) -> ReadingTime {
        ReadingTime { checks, may_skim, ..ReadingTime::default() }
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

    /// The time that it takes to reach the next check if commands are only kept as text.
    pub fn reserve(&self) -> Duration {
        STORING_PER_BYTE * self.next_check().map_or(0, |at| (at - self.offset) as u32)
    }

    /// How much longer commands may be deferred. `None` also if the next check is too far ahead to be reached in time.
    pub fn deferral_time(&self) -> Option<Duration> {
        let ahead = self.next_check().map_or(0, |at| at - self.offset);
        MAX_DEFERRAL.checked_sub(self.spent).filter(|_| self.bytes + ahead <= MAX_DEFERRED_BYTES)
    }

    /// Whether the script is so long that, once time has run out, even storing its commands would make the answer late.
    pub fn may_skim(&self) -> bool {
        self.may_skim && self.bytes > ALWAYS_READ_BYTES
    }
}
