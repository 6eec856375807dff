//! Intervals of any precision.

use super::dyadic::Dyadic;
use super::endpoint::{Endpoint, Ends, Rounding};
use super::float::FLOAT_BITS;
use crate::budget::work;

/// An interval whose ends are binary floating-point numbers, each with its own exponent of up to `±2^60`.
///
/// The result of an operation has the larger precision of the operands. The precision is never below that of a float.
#[derive(Clone, Debug)]
pub struct DyadicInterval {
    low: Dyadic,
    high: Dyadic,
    bits: usize,
}

impl DyadicInterval {
    /// The number is not rounded.
    pub(super) fn point(x: Dyadic, bits: usize) -> DyadicInterval {
        DyadicInterval::between(x.clone(), x, bits)
    }

    /// Changes the precision, and rounds the ends outwards to it.
    pub(super) fn rounded(self, bits: usize) -> DyadicInterval {
        DyadicInterval::between(self.low.rounded(Rounding::down(bits)), self.high.rounded(Rounding::up(bits)), bits)
    }

    /// The product of a bounded interval with `2^exponent`.
    pub(super) fn shifted(&self, exponent: i64) -> DyadicInterval {
        DyadicInterval::between(self.low.shifted(exponent), self.high.shifted(exponent), self.bits)
    }

    /// The least `e` such that every member is below `2^e` in magnitude.
    pub(super) fn log_bound(&self) -> i64 {
        self.low.log_bound().max(self.high.log_bound())
    }
}

impl Ends for DyadicInterval {
    type End = Dyadic;

    fn precision(bits: usize) -> usize {
        bits.max(FLOAT_BITS)
    }

    fn between(low: Dyadic, high: Dyadic, bits: usize) -> DyadicInterval {
        debug_assert!(work::holds(|| { low <= high && low != Dyadic::INFINITY && high != Dyadic::INFINITY.negated() }));
        DyadicInterval { low, high, bits }
    }

    fn low(&self) -> &Dyadic {
        &self.low
    }

    fn high(&self) -> &Dyadic {
        &self.high
    }

    fn bits(&self) -> usize {
        self.bits
    }
}
