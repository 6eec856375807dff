//! The limit on time, as a count of work. Each loop whose length the input does not bound charges it beforehand.

use super::{Checked, require};
use std::cell::Cell;

/// A tick is about the product of two machine words. A unit of `--effort` is about a microsecond.
const TICKS_PER_UNIT: u64 = 500;
/// The ticks of a look-up or an allocation.
pub const ITEM: usize = 50;

thread_local! {
    static LEFT: Cell<u64> = const { Cell::new(0) };
}

pub fn allow(units: u64) {
    LEFT.set(units.saturating_mul(TICKS_PER_UNIT));
}

/// Charges `count` operations of `ticks` ticks each, and fails once the allowance is used up.
pub fn charge(count: usize, ticks: usize) -> Checked<()> {
    LEFT.set(LEFT.get().saturating_sub((count as u64).saturating_mul(ticks as u64)));
    require(LEFT.get() > 0, "too much work, which --effort limits")
}
