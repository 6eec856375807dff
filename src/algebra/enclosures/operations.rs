//! The operations on intervals, from the operations on their ends.

use super::endpoint::{Endpoint, Ends, PointValues, Rounding};
use super::{Enclosure, FloatInterval};
use crate::algebra::{End, Interval, Rat};
use std::fmt::Debug;

/// An interval of this width contains a whole period of the sine.
const ABOVE_TWO_PI: f64 = 6.3;

#[inline]
fn least<E: Endpoint>(a: &E, b: &E) -> E {
    if a <= b { a.clone() } else { b.clone() }
}

#[inline]
fn greatest<E: Endpoint>(a: &E, b: &E) -> E {
    if a >= b { a.clone() } else { b.clone() }
}

#[inline]
fn real_line<T: Ends>(bits: usize) -> T {
    T::between(T::End::INFINITY.negated(), T::End::INFINITY, bits)
}

/// The interval from -1 to 1.
fn unit<T: Ends>(bits: usize) -> T {
    T::between(T::End::ONE.negated(), T::End::ONE, bits)
}

/// The image of an interval under an increasing function, of which `at` encloses the value at a point.
#[inline]
fn increasing<T: Ends>(x: &T, at: impl Fn(&T::End, usize) -> T) -> T {
    let first = at(x.low(), x.bits());
    if x.low() == x.high() {
        return first;
    }
    T::between(first.low().clone(), at(x.high(), x.bits()).high().clone(), x.bits())
}

/// Encloses `sin(x + quarter_turns · π/2)` by its values at the ends and the extrema between them.
fn sine<T: PointValues + Enclosure>(x: &T, quarter_turns: u8) -> T {
    let (bits, whole) = (x.bits(), unit::<T>(x.bits()));
    if x.high().plus(&x.low().negated(), Rounding::up(bits)) >= T::End::from_float(ABOVE_TWO_PI) {
        return whole;
    }
    let Some(first) = T::sine_at(x.low(), quarter_turns, bits) else { return whole };
    let (mut low, mut high) = (first.value.low().clone(), first.value.high().clone());
    if x.low() != x.high() {
        let Some(last) = T::sine_at(x.high(), quarter_turns, bits) else { return whole };
        (low, high) = (least(&low, last.value.low()), greatest(&high, last.value.high()));
        // The interval is narrow, so the difference of the two multiples is determined by its residue.
        let distance = i32::from(last.multiple.wrapping_sub(first.multiple) as i8);
        for step in i32::from(first.side > 0)..=distance - i32::from(last.side < 0) {
            match (i32::from(first.multiple) + step) % 4 {
                1 => high = T::End::ONE,
                3 => low = T::End::ONE.negated(),
                _ => {}
            }
        }
    }
    T::between(greatest(&low, whole.low()), least(&high, whole.high()), bits)
}

/// A bound on `asin x = atan(x / √((1 - x)(1 + x)))`, for `-1 ≤ x ≤ 1`.
fn arcsine<T: PointValues>(x: &T::End, rounding: Rounding) -> T::End {
    if x.is_below_zero() {
        return arcsine::<T>(&x.negated(), rounding.reversed()).negated();
    }
    let (one, reversed) = (T::End::ONE, rounding.reversed());
    let cosine = one.plus(&x.negated(), reversed).times(&one.plus(x, reversed), reversed).square_root(reversed);
    let angle = T::atan_at(&x.over(&cosine, rounding), rounding.bits);
    if rounding.up { angle.high().clone() } else { angle.low().clone() }
}

impl<T: PointValues + Clone + Debug + Send + Sync + 'static> Enclosure for T {
    #[inline]
    fn all() -> T {
        real_line(T::precision(0))
    }

    fn from_rat(value: &Rat, bits: usize) -> T {
        let bits = T::precision(bits);
        T::between(T::End::from_rat(value, Rounding::down(bits)), T::End::from_rat(value, Rounding::up(bits)), bits)
    }

    #[inline]
    fn from_floats(range: FloatInterval, bits: usize) -> T {
        T::between(T::End::from_float(range.low), T::End::from_float(range.high), T::precision(bits))
    }

    fn from_interval(range: &Interval, bits: usize) -> T {
        let bits = T::precision(bits);
        let low = range.low.as_ref().map(|end| T::End::from_rat(&end.value, Rounding::down(bits)));
        let high = range.high.as_ref().map(|end| T::End::from_rat(&end.value, Rounding::up(bits)));
        T::between(low.unwrap_or_else(|| T::End::INFINITY.negated()), high.unwrap_or(T::End::INFINITY), bits)
    }

    fn pi(bits: usize) -> T {
        let half = T::half_pi(T::precision(bits));
        half.add(&half)
    }

    #[inline]
    fn to_floats(&self) -> FloatInterval {
        FloatInterval::new(self.low().to_float(false), self.high().to_float(true))
    }

    fn to_interval(&self) -> Interval {
        let closed = |value| End { value, open: false };
        Interval { low: self.low().to_rat(false).map(closed), high: self.high().to_rat(true).map(closed) }
    }

    #[inline]
    fn may_have_sign(&self, sign: i32) -> bool {
        match sign {
            ..0 => self.low().is_below_zero(),
            0 => !self.low().is_above_zero() && !self.high().is_below_zero(),
            1.. => self.high().is_above_zero(),
        }
    }

    #[inline]
    fn hull(&self, other: &T) -> T {
        T::between(least(self.low(), other.low()), greatest(self.high(), other.high()), self.bits().max(other.bits()))
    }

    #[inline]
    fn meet(&self, other: &T) -> Option<T> {
        let (low, high) = (greatest(self.low(), other.low()), least(self.high(), other.high()));
        (low <= high).then(|| T::between(low, high, self.bits().max(other.bits())))
    }

    #[inline]
    fn neg(&self) -> T {
        T::between(self.high().negated(), self.low().negated(), self.bits())
    }

    #[inline]
    fn add(&self, other: &T) -> T {
        let bits = self.bits().max(other.bits());
        let low = self.low().plus(other.low(), Rounding::down(bits));
        T::between(low, self.high().plus(other.high(), Rounding::up(bits)), bits)
    }

    #[inline]
    fn sub(&self, other: &T) -> T {
        self.add(&other.neg())
    }

    #[inline]
    fn mul(&self, other: &T) -> T {
        let bits = self.bits().max(other.bits());
        let (down, up) = (Rounding::down(bits), Rounding::up(bits));
        let has_both_signs = |x: &T| x.low().is_below_zero() && x.high().is_above_zero();
        let (x, y) = if has_both_signs(other) { (other, self) } else { (self, other) };
        let (a, b, c, d) = (x.low(), x.high(), y.low(), y.high());
        if has_both_signs(y) {
            let low = least(&a.times(d, down), &b.times(c, down));
            return T::between(low, greatest(&a.times(c, up), &b.times(d, up)), bits);
        }
        // Now `y` has one sign, so the product is monotone in `x`.
        let (a, b) = if c.is_below_zero() { (b, a) } else { (a, b) };
        let low = a.times(if a.is_below_zero() { d } else { c }, down);
        T::between(low, b.times(if b.is_below_zero() { c } else { d }, up), bits)
    }

    #[inline]
    fn div(&self, other: &T) -> T {
        let bits = self.bits().max(other.bits());
        let over_positive = |x: &T, y: &T| {
            let low = x.low().over(if x.low().is_below_zero() { y.low() } else { y.high() }, Rounding::down(bits));
            let high = x.high().over(if x.high().is_above_zero() { y.low() } else { y.high() }, Rounding::up(bits));
            T::between(low, high, bits)
        };
        match (other.may_have_sign(-1), other.may_have_sign(1)) {
            (false, true) => over_positive(self, other),
            (true, false) => over_positive(&self.neg(), &other.neg()),
            (true, true) if !self.may_have_sign(-1) && !self.may_have_sign(1) => {
                T::between(T::End::ZERO, T::End::ZERO, bits)
            }
            _ => real_line(bits),
        }
    }

    #[inline]
    fn scaled(&self, numerator: i64, denominator: i64) -> T {
        let (down, up) = (Rounding::down(self.bits()), Rounding::up(self.bits()));
        let integer = |n| T::between(T::End::from_integer(n, down), T::End::from_integer(n, up), self.bits());
        let product = if numerator == 1 { self.clone() } else { self.mul(&integer(numerator)) };
        if denominator == 1 { product } else { product.div(&integer(denominator)) }
    }

    #[inline]
    fn pow(&self, exponent: u32) -> T {
        let (low, high, bits) = (self.low(), self.high(), self.bits());
        let raise = |low: &T::End, high: &T::End| {
            T::between(low.power(exponent, Rounding::down(bits)), high.power(exponent, Rounding::up(bits)), bits)
        };
        if exponent == 0 {
            T::between(T::End::ONE, T::End::ONE, bits)
        } else if exponent % 2 == 1 || !low.is_below_zero() {
            raise(low, high)
        } else {
            raise(&greatest(&high.negated(), &T::End::ZERO), &greatest(&low.negated(), high))
        }
    }

    fn root(&self, degree: u32) -> T {
        debug_assert!(degree > 0);
        let bits = self.bits();
        let Some(x) = self.meet(&T::between(T::End::ZERO, T::End::INFINITY, bits)) else { return real_line(bits) };
        match degree {
            0 => real_line(bits),
            1 => x,
            2 => T::between(x.low().square_root(Rounding::down(bits)), x.high().square_root(Rounding::up(bits)), bits),
            _ => increasing(&x, |end, bits| {
                if end.is_above_zero() && *end != T::End::INFINITY {
                    T::root_at(end, degree, bits)
                } else {
                    T::between(T::End::ZERO, end.clone(), bits)
                }
            }),
        }
    }

    #[inline]
    fn floor(&self) -> T {
        T::between(self.low().floored(), self.high().floored(), self.bits())
    }

    fn exp(&self) -> T {
        increasing(self, T::exp_at)
    }

    fn log(&self) -> T {
        if !self.may_have_sign(1) {
            return real_line(self.bits());
        }
        increasing(self, |end, bits| {
            if end.is_above_zero() && *end != T::End::INFINITY { T::log_at(end, bits) } else { real_line(bits) }
        })
    }

    fn sin(&self) -> T {
        sine(self, 0)
    }

    fn cos(&self) -> T {
        sine(self, 1)
    }

    fn atan(&self) -> T {
        increasing(self, |end, bits| {
            if end.is_below_zero() { T::atan_at(&end.negated(), bits).neg() } else { T::atan_at(end, bits) }
        })
    }

    fn asin(&self) -> T {
        let bits = self.bits();
        let Some(x) = self.meet(&unit(bits)) else { return real_line(bits) };
        T::between(arcsine::<T>(x.low(), Rounding::down(bits)), arcsine::<T>(x.high(), Rounding::up(bits)), bits)
    }
}
