//! Intervals whose ends are floats.

use super::endpoint::{Endpoint, Ends, Rounding};
use super::float::FLOAT_BITS;

/// Invariant: `low ≤ high`, `low ≠ ∞` and `high ≠ -∞`. So no end is NaN.
///
/// Only the elementary functions and roots charge work. The caller charges for the arithmetic.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct FloatInterval {
    pub low: f64,
    pub high: f64,
}

impl FloatInterval {
    pub const ALL: FloatInterval = FloatInterval::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const ZERO: FloatInterval = FloatInterval::point(0.0);
    pub const ONE: FloatInterval = FloatInterval::point(1.0);

    #[inline]
    pub const fn new(low: f64, high: f64) -> FloatInterval {
        debug_assert!(low <= high && low != f64::INFINITY && high != f64::NEG_INFINITY);
        FloatInterval { low, high }
    }

    /// The number must be finite.
    #[inline]
    pub const fn point(x: f64) -> FloatInterval {
        FloatInterval::new(x, x)
    }

    /// A finite member at which to split the interval. For a bounded interval it is the midpoint. Splitting `[-5, ∞]`
    /// again and again gives 0, 1, 2, 4 and so on.
    #[inline]
    pub fn middle(&self) -> f64 {
        let beyond = |end: f64| if end < 0.0 { 0.0 } else { (2.0 * end).clamp(1.0, f64::MAX) };
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => self.low.midpoint(self.high),
            (_, false) => beyond(self.low),
            (false, true) => 0.0 - beyond(-self.high),
        }
    }

    /// An upper bound on `high - low`.
    #[inline]
    pub fn width(&self) -> f64 {
        self.high.plus(&-self.low, Rounding::up(FLOAT_BITS))
    }

    /// The larger absolute value of the two ends.
    #[inline]
    pub fn magnitude(&self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    #[inline]
    pub fn contains(&self, x: f64) -> bool {
        self.low <= x && x <= self.high
    }

    #[inline]
    pub fn is_bounded(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }
}

impl Ends for FloatInterval {
    type End = f64;

    #[inline]
    fn precision(_bits: usize) -> usize {
        FLOAT_BITS
    }

    #[inline]
    fn between(low: f64, high: f64, _bits: usize) -> FloatInterval {
        FloatInterval::new(low, high)
    }

    #[inline]
    fn low(&self) -> &f64 {
        &self.low
    }

    #[inline]
    fn high(&self) -> &f64 {
        &self.high
    }

    #[inline]
    fn bits(&self) -> usize {
        FLOAT_BITS
    }
}
