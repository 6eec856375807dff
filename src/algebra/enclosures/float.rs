//! Directed rounding of floats, without a change of the processor's rounding mode. Each operation rounds to nearest,
//! finds on which side the exact result lies, and moves to the adjacent float if that side is the wanted one. So the
//! result is the best possible, unless a product, quotient or root involves a subnormal number.

use super::dyadic::Dyadic;
use super::endpoint::{Endpoint, Rounding, power_of_two};
use crate::algebra::Rat;
use crate::budget::work::{self, Cost};

pub const FLOAT_BITS: usize = f64::MANTISSA_DIGITS as usize;

/// A number with the sign of `|a · b| - |c|`. The floats must be normal, and `a · b` must be within a few units in the
/// last place of `c`. The difference of the mantissas is then below `2^63`, so wrapping arithmetic computes it.
#[inline]
fn product_excess(a: f64, b: f64, c: f64) -> i64 {
    let mantissa = |x: f64| (x.to_bits() & ((1 << 52) - 1)) | (1 << 52);
    // The shift is between 51 and 54 and is computed modulo 64, so the sign bits above the exponents do not matter.
    let exponent = |x: f64| (x.to_bits() >> 52) as i32 - 1075;
    let shift = exponent(c) - exponent(a) - exponent(b);
    mantissa(a).wrapping_mul(mantissa(b)).wrapping_sub(mantissa(c).wrapping_shl(shift as u32)) as i64
}

/// Whether two operands and their product or quotient are all normal. An infinite operand gives no normal result.
#[inline]
fn are_normal(a: f64, b: f64, result: f64) -> bool {
    let field = |x: f64| x.to_bits() & f64::INFINITY.to_bits();
    field(a) != 0 && field(b) != 0 && result.is_normal()
}

/// Rounds a result, given the nearest float, which is not zero, and the sign of `|result| - |nearest|`.
#[inline]
fn directed(nearest: f64, excess: i64, up: bool) -> f64 {
    let away_from_zero = nearest.is_sign_positive() == up;
    let step = if away_from_zero { i64::from(excess > 0) } else { -i64::from(excess < 0) };
    f64::from_bits(nearest.to_bits().wrapping_add_signed(step))
}

/// Bounds a result that is not zero, given only the nearest float. That float has the sign of the result even if it is
/// zero or infinite.
#[inline]
fn widened(nearest: f64, up: bool) -> f64 {
    match (up, nearest.is_sign_positive()) {
        (true, true) => nearest.next_up(),
        (true, false) => nearest.next_up().min(0.0),
        (false, true) => nearest.next_down().max(0.0),
        (false, false) => nearest.next_down(),
    }
}

impl Endpoint for f64 {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    const INFINITY: f64 = f64::INFINITY;

    #[inline]
    fn from_float(value: f64) -> f64 {
        value
    }

    #[inline]
    fn from_integer(value: i64, rounding: Rounding) -> f64 {
        let nearest = value as f64;
        if value.unsigned_abs() <= 1 << FLOAT_BITS {
            return nearest;
        }
        directed(nearest, value.unsigned_abs().wrapping_sub(nearest.abs() as u64) as i64, rounding.up)
    }

    fn from_rat(value: &Rat, rounding: Rounding) -> f64 {
        if value.bits() <= FLOAT_BITS {
            return value.num().to_f64().over(&value.den().to_f64(), rounding);
        }
        Dyadic::from_rat(value, Rounding { bits: FLOAT_BITS, ..rounding }).to_float(rounding.up)
    }

    #[inline]
    fn to_float(&self, _up: bool) -> f64 {
        *self
    }

    fn to_rat(&self, up: bool) -> Option<Rat> {
        Dyadic::from_float(*self).to_rat(up)
    }

    #[inline]
    fn is_above_zero(&self) -> bool {
        *self > 0.0
    }

    #[inline]
    fn is_below_zero(&self) -> bool {
        *self < 0.0
    }

    #[inline]
    fn negated(&self) -> f64 {
        -self
    }

    #[inline]
    fn floored(&self) -> f64 {
        if self.abs() >= power_of_two(52) {
            return *self;
        }
        let truncated = *self as i64 as f64;
        if truncated > *self { truncated - 1.0 } else { truncated }
    }

    /// By Dekker's Fast2Sum, subtracting the operand of larger magnitude from the rounded sum is exact, so one of the
    /// two comparisons finds every error in the wrong direction. The other finds no false one, as rounding is monotone.
    #[inline]
    fn plus(&self, other: &f64, rounding: Rounding) -> f64 {
        let (a, b) = (*self, *other);
        let sum = a + b;
        let wrong_side = if rounding.up { (sum - a < b) | (sum - b < a) } else { (sum - a > b) | (sum - b > a) };
        let step = if sum.is_sign_positive() == rounding.up { 1 } else { -1 };
        f64::from_bits(sum.to_bits().wrapping_add_signed(step * i64::from(wrong_side)))
    }

    #[inline]
    fn times(&self, other: &f64, rounding: Rounding) -> f64 {
        let (a, b) = (*self, *other);
        let product = a * b;
        if are_normal(a, b, product) {
            directed(product, product_excess(a, b, product), rounding.up)
        } else if a == 0.0 || b == 0.0 {
            0.0
        } else {
            widened(product, rounding.up)
        }
    }

    #[inline]
    fn over(&self, divisor: &f64, rounding: Rounding) -> f64 {
        debug_assert!(*divisor >= 0.0);
        // The divisor may be -0.0, whose sign must not reach the quotient.
        let (a, b) = (*self, divisor.abs());
        let quotient = a / b;
        if are_normal(a, b, quotient) {
            directed(quotient, -product_excess(quotient, b, a), rounding.up)
        } else if a == 0.0 || b == f64::INFINITY {
            0.0
        } else {
            widened(quotient, rounding.up)
        }
    }

    #[inline]
    fn square_root(&self, rounding: Rounding) -> f64 {
        work::charge(Cost::Float, 1);
        let root = self.sqrt();
        if self.is_normal() {
            directed(root, -product_excess(root, root, *self), rounding.up)
        } else if *self == 0.0 {
            0.0
        } else {
            widened(root, rounding.up)
        }
    }
}
