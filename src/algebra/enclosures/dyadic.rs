//! Binary floating-point numbers of any precision, with directed rounding.

use super::endpoint::{Endpoint, Rounding, decode, power_of_two};
use crate::algebra::{Int, Rat};
use std::cmp::Ordering;
use std::fmt;

/// A result beyond about `2^±MAX_EXPONENT` overflows or underflows. The sum of two exponents still fits an `i64`.
pub const MAX_EXPONENT: i64 = 1 << 60;
/// The exponent that marks an infinite number. It is larger than all others, so comparisons need no special case.
const INFINITE: i64 = 1 << 62;
/// A number beyond `2^±MAX_RAT_EXPONENT` is not converted to a rational exactly, since that would be too long.
const MAX_RAT_EXPONENT: i64 = 20_000;

/// The number `mantissa · 2^exponent`. The representation is not unique.
#[derive(Clone)]
pub struct Dyadic {
    mantissa: Int,
    exponent: i64,
}

/// The value of a finite float.
pub fn exact_rat(value: f64) -> Rat {
    assert!(value.is_finite(), "only a finite float is a rational");
    let Dyadic { mantissa, exponent } = Dyadic::from_float(value);
    Rat::dyadic(mantissa, exponent)
}

impl Dyadic {
    pub fn new(mantissa: Int, exponent: i64) -> Dyadic {
        Dyadic { exponent: if mantissa.is_zero() { 0 } else { exponent }, mantissa }
    }

    fn infinity(sign: i32) -> Dyadic {
        Dyadic { mantissa: sign.into(), exponent: INFINITE }
    }

    pub fn is_infinite(&self) -> bool {
        self.exponent == INFINITE
    }

    fn sign(&self) -> i32 {
        self.mantissa.sign()
    }

    /// The number of bits in the mantissa.
    pub fn length(&self) -> usize {
        self.mantissa.bits()
    }

    /// The `e` with `2^(e-1) ≤ |self| < 2^e`. For zero it is less than for any other number.
    pub fn log_bound(&self) -> i64 {
        if self.mantissa.is_zero() { -2 * MAX_EXPONENT } else { self.length() as i64 + self.exponent }
    }

    /// The exact product of a finite number with `2^exponent`. Overflow and underflow are left to the next rounding.
    pub fn shifted(&self, exponent: i64) -> Dyadic {
        debug_assert!(!self.is_infinite());
        Dyadic::new(self.mantissa.clone(), self.exponent + exponent)
    }

    /// The quotient by `2^unit`, rounded to an integer. The number must be finite.
    pub fn in_units(&self, unit: i64, up: bool) -> Int {
        let shift = (self.exponent - unit).max(-(self.length() as i64));
        if shift == 0 || self.mantissa.is_zero() {
            self.mantissa.clone()
        } else if up && shift < 0 {
            -&(-&self.mantissa).shifted(shift)
        } else {
            self.mantissa.shifted(shift)
        }
    }

    /// Shortens the mantissa, and handles overflow and underflow.
    pub fn rounded(self, rounding: Rounding) -> Dyadic {
        if self.is_infinite() || self.mantissa.is_zero() {
            return self;
        }
        let size = self.log_bound();
        if size.abs() > MAX_EXPONENT {
            return self.limited(MAX_EXPONENT, rounding.up);
        }
        let unit = size - rounding.bits as i64;
        if unit <= self.exponent { self } else { Dyadic::new(self.in_units(unit, rounding.up), unit) }
    }

    /// For a number with `|log_bound| > limit`, a bound that is zero, infinite or `±2^±(limit - 1)`.
    fn limited(&self, limit: i64, up: bool) -> Dyadic {
        let away_from_zero = (self.sign() > 0) == up;
        match (self.log_bound() > 0, away_from_zero) {
            (true, true) => Dyadic::infinity(self.sign()),
            (true, false) => Dyadic::new(self.sign().into(), limit - 1),
            (false, true) => Dyadic::new(self.sign().into(), 1 - limit),
            (false, false) => Dyadic::ZERO,
        }
    }

    /// Both mantissas in the smaller of the two units, and the exponent of that unit.
    fn aligned(&self, other: &Dyadic) -> (Int, Int, i64) {
        let unit = self.exponent.min(other.exponent);
        (self.in_units(unit, false), other.in_units(unit, false), unit)
    }
}

impl Endpoint for Dyadic {
    const ZERO: Dyadic = Dyadic { mantissa: Int::ZERO, exponent: 0 };
    const ONE: Dyadic = Dyadic { mantissa: Int::ONE, exponent: 0 };
    const INFINITY: Dyadic = Dyadic { mantissa: Int::ONE, exponent: INFINITE };

    fn from_float(value: f64) -> Dyadic {
        let sign = if value < 0.0 { -1 } else { 1 };
        if value.is_infinite() {
            return Dyadic::infinity(sign);
        }
        let (mantissa, exponent) = decode(value);
        let zeros = i64::from(mantissa.trailing_zeros().min(52));
        Dyadic::new((i64::from(sign) * (mantissa >> zeros) as i64).into(), exponent + zeros)
    }

    fn from_integer(value: i64, _rounding: Rounding) -> Dyadic {
        Dyadic::new(value.into(), 0)
    }

    fn from_rat(value: &Rat, rounding: Rounding) -> Dyadic {
        Dyadic::new(value.num().clone(), 0).over(&Dyadic::new(value.den().clone(), 0), rounding)
    }

    fn to_float(&self, up: bool) -> f64 {
        let size = self.log_bound();
        if size > f64::MAX_EXP.into() {
            let away_from_zero = (self.sign() > 0) == up;
            return f64::from(self.sign()) * if away_from_zero { f64::INFINITY } else { f64::MAX };
        }
        // The unit is the spacing of the floats of this size, so the products below are exact or overflow.
        let unit = size.max(f64::MIN_EXP.into()) - i64::from(f64::MANTISSA_DIGITS);
        self.in_units(unit, up).to_f64() * power_of_two(unit / 2) * power_of_two(unit - unit / 2)
    }

    fn to_rat(&self, up: bool) -> Option<Rat> {
        let is_moderate = self.mantissa.is_zero() || self.log_bound().abs() <= MAX_RAT_EXPONENT;
        let bound = if is_moderate { self.clone() } else { self.limited(MAX_RAT_EXPONENT, up) };
        (!bound.is_infinite()).then(|| Rat::dyadic(bound.mantissa, bound.exponent))
    }

    fn is_above_zero(&self) -> bool {
        self.sign() > 0
    }

    fn is_below_zero(&self) -> bool {
        self.sign() < 0
    }

    fn negated(&self) -> Dyadic {
        Dyadic { mantissa: -&self.mantissa, exponent: self.exponent }
    }

    fn floored(&self) -> Dyadic {
        if self.exponent >= 0 { self.clone() } else { Dyadic::new(self.in_units(0, false), 0) }
    }

    fn plus(&self, other: &Dyadic, rounding: Rounding) -> Dyadic {
        let (large, small) = if self.log_bound() >= other.log_bound() { (self, other) } else { (other, self) };
        if large.is_infinite() || small.mantissa.is_zero() {
            debug_assert!(!small.is_infinite() || small.sign() == large.sign());
            return large.clone().rounded(rounding);
        }
        // Both `large` and the rounded sum are multiples of `2^unit`. So all summands of one sign below `2^unit` give
        // the same result, and one that needs no long shift can stand for them.
        let unit = large.exponent.min(large.log_bound() - rounding.bits as i64 - 1);
        let (a, b, exponent) = if small.log_bound() < unit {
            large.aligned(&Dyadic::new(small.sign().into(), unit - 1))
        } else {
            large.aligned(small)
        };
        Dyadic::new(&a + &b, exponent).rounded(rounding)
    }

    fn times(&self, other: &Dyadic, rounding: Rounding) -> Dyadic {
        match self.sign() * other.sign() {
            0 => Dyadic::ZERO,
            sign if self.is_infinite() || other.is_infinite() => Dyadic::infinity(sign),
            _ => Dyadic::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent).rounded(rounding),
        }
    }

    fn over(&self, divisor: &Dyadic, rounding: Rounding) -> Dyadic {
        debug_assert!(divisor.sign() >= 0);
        if self.mantissa.is_zero() || divisor.is_infinite() {
            return Dyadic::ZERO;
        }
        if self.is_infinite() || divisor.mantissa.is_zero() {
            return Dyadic::infinity(self.sign());
        }
        if divisor.mantissa.is_one() {
            return self.shifted(-divisor.exponent).rounded(rounding);
        }
        let shift = (rounding.bits + divisor.length()).saturating_sub(self.length());
        let dividend = &self.mantissa << shift;
        let quotient = if rounding.up {
            -&(-&dividend).div_floor(&divisor.mantissa)
        } else {
            dividend.div_floor(&divisor.mantissa)
        };
        Dyadic::new(quotient, self.exponent - divisor.exponent - shift as i64).rounded(rounding)
    }

    fn square_root(&self, rounding: Rounding) -> Dyadic {
        debug_assert!(self.sign() >= 0);
        if self.is_infinite() || self.mantissa.is_zero() {
            return self.clone();
        }
        let unit = (self.log_bound() + 1).div_euclid(2) - rounding.bits as i64;
        let square = self.in_units(2 * unit, rounding.up);
        let root = square.root(2);
        Dyadic::new(if rounding.up && &root * &root != square { &root + &Int::ONE } else { root }, unit)
    }
}

impl PartialEq for Dyadic {
    fn eq(&self, other: &Dyadic) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Dyadic) -> Option<Ordering> {
        let key = |x: &Dyadic| (x.sign(), i64::from(x.sign()) * x.log_bound());
        Some(key(self).cmp(&key(other)).then_with(|| {
            let (a, b, _) = self.aligned(other);
            a.cmp(&b)
        }))
    }
}

impl fmt::Debug for Dyadic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_infinite() {
            self.to_float(self.sign() > 0).fmt(f)
        } else {
            write!(f, "{}*2^{}", self.mantissa, self.exponent)
        }
    }
}
