//! Interval arithmetic for the sign of a polynomial at an algebraic point. Both ends share one exponent, products are
//! of non-negative numbers, and a sum is rounded once. So it takes fewer steps than the general `DyadicInterval`.
//!
//! Invariant: the true value lies in the closed interval, since every operation rounds outwards.

use crate::algebra::{Int, Rat};

/// The interval from `low · 2^exponent` to `high · 2^exponent`.
#[derive(Clone, Debug)]
pub struct ScaledInterval {
    low: Int,
    high: Int,
    exponent: i64,
}

impl ScaledInterval {
    /// The interval from `mantissa · 2^exponent` to `(mantissa + 1) · 2^exponent`.
    pub fn step(mantissa: Int, exponent: i64) -> ScaledInterval {
        ScaledInterval { high: &mantissa + &Int::ONE, low: mantissa, exponent }
    }

    /// Encloses the absolute value of a rational, with about `bits` significant bits.
    pub fn magnitude(x: &Rat, bits: usize) -> ScaledInterval {
        if x.is_integer() {
            return ScaledInterval { low: x.num().abs(), high: x.num().abs(), exponent: 0 }.rounded(bits);
        }
        let exponent = x.num().bits() as i64 - x.den().bits() as i64 - bits as i64 + 1;
        ScaledInterval::step(&x.num().abs().shifted(-exponent) / x.den(), exponent)
    }

    fn rescaled(&self, exponent: i64) -> ScaledInterval {
        let shift = self.exponent - exponent;
        ScaledInterval { low: self.low.shifted(shift), high: -&(-&self.high).shifted(shift), exponent }
    }

    fn rounded(self, bits: usize) -> ScaledInterval {
        let excess = self.high.bits().saturating_sub(bits);
        if excess == 0 { self } else { self.rescaled(self.exponent + excess as i64) }
    }

    /// The product of two enclosures of non-negative numbers.
    pub fn times(&self, other: &ScaledInterval, bits: usize) -> ScaledInterval {
        let exponent = self.exponent + other.exponent;
        ScaledInterval { low: &self.low * &other.low, high: &self.high * &other.high, exponent }.rounded(bits)
    }

    pub fn negated(&self) -> ScaledInterval {
        ScaledInterval { low: -&self.high, high: -&self.low, exponent: self.exponent }
    }

    /// The sum, with an error of about `2^-bits` times the largest term.
    pub fn sum(terms: &[ScaledInterval], bits: usize) -> ScaledInterval {
        let exponent = terms.iter().map(ScaledInterval::log_bound).max().unwrap_or(0) - bits as i64;
        let mut sum = ScaledInterval { low: Int::ZERO, high: Int::ZERO, exponent };
        for term in terms.iter().map(|term| term.rescaled(exponent)) {
            sum.low += &term.low;
            sum.high += &term.high;
        }
        sum
    }

    /// An exponent `e` such that the absolute value is below `2^e`.
    pub fn log_bound(&self) -> i64 {
        self.low.bits().max(self.high.bits()) as i64 + self.exponent
    }

    /// The sign, if all values in the interval have the same sign.
    pub fn sign(&self) -> Option<i32> {
        (self.low.sign() == self.high.sign()).then(|| self.low.sign())
    }
}
