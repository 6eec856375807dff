//! What a kind of interval must supply in order to be an `Enclosure`.

use crate::algebra::Rat;

/// The direction in which a result is rounded, and its number of significant bits. Floats ignore `bits`.
#[derive(Clone, Copy)]
pub struct Rounding {
    pub up: bool,
    pub bits: usize,
}

impl Rounding {
    #[inline]
    pub fn down(bits: usize) -> Rounding {
        Rounding { up: false, bits }
    }

    #[inline]
    pub fn up(bits: usize) -> Rounding {
        Rounding { up: true, bits }
    }

    #[inline]
    pub fn reversed(self) -> Rounding {
        Rounding { up: !self.up, bits: self.bits }
    }
}

/// A real number or `±∞`, with directed rounding.
///
/// Contract: a result that is rounded down is at most the exact result, and one that is rounded up is at least the
/// exact result, also after an overflow or underflow. A rounded result never has the opposite sign of the exact one.
pub trait Endpoint: Clone + PartialOrd {
    const ZERO: Self;
    const ONE: Self;
    const INFINITY: Self;

    /// The same number. The float may be infinite.
    fn from_float(value: f64) -> Self;
    fn from_integer(value: i64, rounding: Rounding) -> Self;
    fn from_rat(value: &Rat, rounding: Rounding) -> Self;
    fn to_float(&self, up: bool) -> f64;
    /// A bound of moderate size in the given direction. `None` is an infinite bound.
    fn to_rat(&self, up: bool) -> Option<Rat>;

    fn is_above_zero(&self) -> bool;
    fn is_below_zero(&self) -> bool;
    fn negated(&self) -> Self;
    fn floored(&self) -> Self;

    /// The operands must not be opposite infinities.
    fn plus(&self, other: &Self, rounding: Rounding) -> Self;
    /// Here `0 · ∞ = 0`.
    fn times(&self, other: &Self, rounding: Rounding) -> Self;
    /// The divisor must not be negative, and `0 / 0` and `∞ / ∞` are excluded. Here `±1 / 0 = ±∞`.
    fn over(&self, divisor: &Self, rounding: Rounding) -> Self;
    /// The number must not be negative.
    fn square_root(&self, rounding: Rounding) -> Self;

    /// The exponent must be positive, and it must be odd if the number is negative.
    #[inline]
    fn power(&self, exponent: u32, rounding: Rounding) -> Self {
        let negative = self.is_below_zero();
        debug_assert!(exponent > 0 && (!negative || exponent % 2 == 1));
        let (base, rounding) = if negative { (self.negated(), rounding.reversed()) } else { (self.clone(), rounding) };
        let mut power = base.clone();
        for bit in (0..exponent.ilog2()).rev() {
            power = power.times(&power, rounding);
            if (exponent >> bit) & 1 == 1 {
                power = power.times(&base, rounding);
            }
        }
        if negative { power.negated() } else { power }
    }

    /// Whether `self^degree = x` is certain from a computation with `bits` bits. The number must not be negative.
    fn is_root_of(&self, x: &Self, degree: u32, bits: usize) -> bool {
        self.power(degree, Rounding::down(bits)) == *x && self.power(degree, Rounding::up(bits)) == *x
    }
}

/// An interval as its two ends and a precision. Invariant: `low ≤ high`, `low ≠ ∞` and `high ≠ -∞`.
pub trait Ends {
    type End: Endpoint;

    /// The precision that is used when a caller asks for `bits`.
    fn precision(bits: usize) -> usize;
    /// The ends are not rounded.
    fn between(low: Self::End, high: Self::End, bits: usize) -> Self;
    fn low(&self) -> &Self::End;
    fn high(&self) -> &Self::End;
    fn bits(&self) -> usize;
}

/// The sine of an angle `k · π/2 + r` with `|r| < 1`.
pub struct Sine<T> {
    pub value: T,
    /// `k` modulo 256.
    pub multiple: u8,
    /// The sign of `r`, or 0 if the sign is not certain.
    pub side: i32,
}

/// Encloses the value of each function at a point, with a relative error of a few times `2^-bits`.
pub trait PointValues: Ends + Sized {
    fn half_pi(bits: usize) -> Self;
    /// The argument is finite and positive, and the degree is at least 3.
    fn root_at(x: &Self::End, degree: u32, bits: usize) -> Self;
    /// The argument may be infinite. The result is not negative.
    fn exp_at(x: &Self::End, bits: usize) -> Self;
    /// The argument is finite and positive.
    fn log_at(x: &Self::End, bits: usize) -> Self;
    /// The sine of `x + quarter_turns · π/2`, for a finite `x`. Returns `None` if `x` is too large to be reduced.
    fn sine_at(x: &Self::End, quarter_turns: u8, bits: usize) -> Option<Sine<Self>>;
    /// The argument is not negative, and may be infinite.
    fn atan_at(x: &Self::End, bits: usize) -> Self;
}

/// `2^exponent`, which must be a normal float.
#[inline]
pub const fn power_of_two(exponent: i64) -> f64 {
    debug_assert!(-1022 <= exponent && exponent <= 1023);
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The mantissa `m < 2^53` and the exponent `e` of a finite float, so that its magnitude is `m · 2^e`.
#[inline]
pub fn decode(value: f64) -> (u64, i64) {
    let (field, fraction) = ((value.to_bits() >> 52) as i64 & 0x7ff, value.to_bits() & ((1 << 52) - 1));
    if field == 0 { (fraction, -1074) } else { (fraction | (1 << 52), field - 1075) }
}
