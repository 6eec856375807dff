//! Interval arithmetic with exact rational ends, each of which is open, closed or infinite. The result of every
//! operation contains all values that the operation can take on members of its operands.

use crate::algebra::{Int, Mono, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg};

/// Ends with more bits than this are rounded outwards before a multiplication, which bounds the cost of each operation.
const MAX_END_BITS: usize = 512;

#[derive(Clone, PartialEq, Debug)]
pub struct End {
    pub value: Rat,
    pub open: bool,
}

/// An interval of reals, which may be empty. An end that is `None` is infinite.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Interval {
    pub low: Option<End>,
    pub high: Option<End>,
}

fn mirror(end: &Option<End>) -> Option<End> {
    end.as_ref().map(|end| End { value: -&end.value, open: end.open })
}

/// Compares lower ends. The end that admits more numbers is the lesser.
fn order_low(a: &Option<End>, b: &Option<End>) -> Ordering {
    a.as_ref().map(|end| (&end.value, end.open)).cmp(&b.as_ref().map(|end| (&end.value, end.open)))
}

/// Compares upper ends. The end that admits more numbers is the lesser.
fn order_high(a: &Option<End>, b: &Option<End>) -> Ordering {
    let key = |end| Option::map(end, |end: &End| (std::cmp::Reverse(end.value.clone()), end.open));
    key(a.as_ref()).cmp(&key(b.as_ref()))
}

/// Rounds a lower end downwards, to about `bits` significant bits and a bounded exponent.
fn shorten_low(end: &Option<End>, bits: usize) -> Option<End> {
    let end = end.as_ref()?;
    if end.value.bits() <= bits {
        return Some(end.clone());
    }
    let magnitude = end.value.num().bits() as i64 - end.value.den().bits() as i64;
    let limit = 4 * MAX_END_BITS as i64;
    if magnitude > limit {
        return (end.value.sign() > 0).then(|| End { value: Rat::dyadic(Int::ONE, limit - 1), open: true });
    }
    let exponent = magnitude.max(-limit) - bits as i64;
    let value = Rat::dyadic((&end.value * &Rat::dyadic(Int::ONE, -exponent)).floor(), exponent);
    Some(End { open: end.open || value != end.value, value })
}

impl Interval {
    pub const ALL: Interval = Interval { low: None, high: None };

    pub fn point(value: Rat) -> Interval {
        let end = Some(End { value, open: false });
        Interval { low: end.clone(), high: end }
    }

    pub fn above(value: Rat, open: bool) -> Interval {
        Interval { low: Some(End { value, open }), high: None }
    }

    pub fn below(value: Rat, open: bool) -> Interval {
        Interval { low: None, high: Some(End { value, open }) }
    }

    pub fn is_empty(&self) -> bool {
        let (Some(low), Some(high)) = (&self.low, &self.high) else { return false };
        low.value.cmp(&high.value).then(if low.open || high.open { Ordering::Greater } else { Ordering::Less }).is_gt()
    }

    /// The approximate width, which is infinite for an unbounded interval.
    pub fn width(&self) -> f64 {
        let ends = self.low.as_ref().zip(self.high.as_ref());
        ends.map_or(f64::INFINITY, |(low, high)| (&high.value - &low.value).to_f64())
    }

    pub fn is_all(&self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    /// Whether some member has this sign. The interval must not be empty.
    pub fn has_sign(&self, sign: i32) -> bool {
        let reaches = |end: &Option<End>, side: i32| {
            end.as_ref().is_none_or(|end| end.value.sign() == side || (sign == 0 && end.value.is_zero() && !end.open))
        };
        (sign > 0 || reaches(&self.low, -1)) && (sign < 0 || reaches(&self.high, 1))
    }

    /// The intersection.
    pub fn meet(&self, other: &Interval) -> Interval {
        work::charge(Cost::Interval, 1);
        let low = if order_low(&self.low, &other.low).is_ge() { &self.low } else { &other.low };
        let high = if order_high(&self.high, &other.high).is_ge() { &self.high } else { &other.high };
        Interval { low: low.clone(), high: high.clone() }
    }

    /// The smallest interval that contains both. Either may be empty.
    pub fn hull(&self, other: &Interval) -> Interval {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other.clone() } else { self.clone() };
        }
        let low = if order_low(&self.low, &other.low).is_le() { &self.low } else { &other.low };
        let high = if order_high(&self.high, &other.high).is_le() { &self.high } else { &other.high };
        Interval { low: low.clone(), high: high.clone() }
    }

    /// Rounds the ends outwards to about `bits` significant bits.
    pub fn shortened(&self, bits: usize) -> Interval {
        if [&self.low, &self.high].into_iter().flatten().all(|end| end.value.bits() <= bits) {
            return self.clone();
        }
        Interval { low: shorten_low(&self.low, bits), high: mirror(&shorten_low(&mirror(&self.high), bits)) }
    }

    pub fn scaled(&self, factor: &Rat) -> Interval {
        work::charge(Cost::Interval, 1);
        let scale = |end: &Option<End>| end.as_ref().map(|end| End { value: &end.value * factor, open: end.open });
        match factor.sign() {
            0 => Interval::point(Rat::ZERO),
            1 => Interval { low: scale(&self.low), high: scale(&self.high) },
            _ => Interval { low: scale(&self.high), high: scale(&self.low) },
        }
    }

    fn magnitudes(&self) -> Interval {
        let positive = Interval::above(Rat::ZERO, false);
        self.meet(&positive).hull(&(-self).meet(&positive))
    }

    pub fn pow(&self, exponent: u32) -> Interval {
        if exponent == 1 {
            return self.clone();
        }
        if exponent > 32 {
            let even = self.pow(exponent / 2).pow(2);
            return if exponent % 2 == 1 { &even * self } else { even };
        }
        let base = if exponent.is_multiple_of(2) { self.magnitudes() } else { self.clone() }.shortened(MAX_END_BITS);
        let raise = |end: Option<End>| end.map(|end| End { value: end.value.pow(exponent), open: end.open });
        Interval { low: raise(base.low), high: raise(base.high) }
    }

    /// The inverse of a power: encloses `{x in within : x^exponent in self}`.
    pub fn roots(&self, exponent: u32, within: &Interval) -> Interval {
        if exponent == 1 {
            return self.meet(within);
        }
        let lower_root = |end: &Option<End>| {
            let end = shorten_low(end, MAX_END_BITS)?;
            let (num, den) = (end.value.num().root(exponent), end.value.den().root(exponent));
            let exact = Rat::new(&num * &end.value.sign().into(), den);
            if exact.abs().pow(exponent) == end.value.abs() {
                return Some(End { value: exact, open: end.open });
            }
            let digits = 24 + (end.value.den().bits().saturating_sub(end.value.num().bits()) / exponent as usize);
            let root = (&(&end.value.num().abs() << (digits * exponent as usize)) / end.value.den()).root(exponent);
            let floor = if end.value.sign() < 0 { -&(&root + &Int::ONE) } else { root };
            Some(End { value: Rat::dyadic(floor, -(digits as i64)), open: true })
        };
        let odd = exponent % 2 == 1;
        let powers = if odd { self.clone() } else { self.meet(&Interval::above(Rat::ZERO, false)) };
        if powers.is_empty() || exponent > 64 {
            return if powers.is_empty() { powers } else { within.clone() };
        }
        let roots = Interval { low: lower_root(&powers.low), high: mirror(&lower_root(&mirror(&powers.high))) };
        if odd { roots.meet(within) } else { roots.meet(within).hull(&(-&roots).meet(within)) }
    }

    /// The inverse of a product: encloses `{x in within : x·y in self for some y in factor}`.
    pub fn quotients(&self, factor: &Interval, within: &Interval) -> Interval {
        if self.has_sign(0) && factor.has_sign(0) {
            return within.clone();
        }
        let over_positive = |dividend: &Interval, factor: &Interval| {
            let factor = factor.meet(&Interval::above(Rat::ZERO, true));
            if factor.is_empty() {
                return factor;
            }
            let invert = |end: &End| End { value: end.value.recip(), open: end.open };
            let low = Some(factor.high.as_ref().map_or(End { value: Rat::ZERO, open: true }, invert));
            let high = factor.low.as_ref().filter(|end| !end.value.is_zero()).map(invert);
            (dividend * &Interval { low, high }).meet(within)
        };
        over_positive(self, factor).hull(&over_positive(&-self, &-factor))
    }

    pub fn of_mono(mono: &Mono, range: &dyn Fn(Var) -> Interval) -> Interval {
        let powers = mono.powers().iter().map(|&(var, exponent)| range(var).pow(exponent));
        powers.reduce(|a, b| &a * &b).unwrap_or_else(|| Interval::point(Rat::ONE))
    }

    /// Encloses the values of a polynomial on a box, term by term. This is the natural interval extension.
    pub fn of_poly(poly: &Poly, range: &dyn Fn(Var) -> Interval) -> Interval {
        let mut sum = Interval::point(Rat::ZERO);
        for (mono, coefficient) in poly.terms() {
            sum = (&sum + &Interval::of_mono(mono, range).scaled(coefficient)).shortened(MAX_END_BITS);
            if sum.is_all() {
                break;
            }
        }
        sum
    }

    /// A short rational member, from the interior unless the interval is a single point. The interval must not be
    /// empty.
    pub fn sample(&self) -> Rat {
        let [low, high] = [&self.low, &self.high].map(|end| end.as_ref().map(|end| &end.value));
        low.filter(|_| low == high).cloned().unwrap_or_else(|| Rat::simplest_between(low, high))
    }
}

impl Neg for &Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval { low: mirror(&self.high), high: mirror(&self.low) }
    }
}

impl Add for &Interval {
    type Output = Interval;
    fn add(self, other: &Interval) -> Interval {
        work::charge(Cost::Interval, 1);
        let sum = |a: &Option<End>, b: &Option<End>| {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            Some(End { value: &a.value + &b.value, open: a.open || b.open })
        };
        Interval { low: sum(&self.low, &other.low), high: sum(&self.high, &other.high) }
    }
}

impl Mul for &Interval {
    type Output = Interval;
    fn mul(self, other: &Interval) -> Interval {
        work::charge(Cost::Interval, 4);
        let (a, b) = (self.shortened(MAX_END_BITS), other.shortened(MAX_END_BITS));
        // A corner is a triple. Its first part is -1, 0 or 1 for minus infinity, a finite value or infinity. Then come
        // the value, and whether the product never attains it.
        let corner = |x: &Option<End>, x_side: i32, y: &Option<End>, y_side: i32| {
            let reaches_zero = [x, y].into_iter().flatten().any(|end| end.value.is_zero() && !end.open);
            let sign = |end: &Option<End>, side| end.as_ref().map_or(side, |end| end.value.sign());
            match (x, y) {
                (Some(x), Some(y)) => (0, &x.value * &y.value, (x.open || y.open) && !reaches_zero),
                _ => (sign(x, x_side) * sign(y, y_side), Rat::ZERO, !reaches_zero),
            }
        };
        let corners = [
            corner(&a.low, -1, &b.low, -1),
            corner(&a.low, -1, &b.high, 1),
            corner(&a.high, 1, &b.low, -1),
            corner(&a.high, 1, &b.high, 1),
        ];
        let end = |corner: &(i32, Rat, bool)| (corner.0 == 0).then(|| End { value: corner.1.clone(), open: corner.2 });
        let high = corners.iter().max_by(|x, y| (x.0, &x.1, !x.2).cmp(&(y.0, &y.1, !y.2)));
        Interval { low: corners.iter().min().and_then(end), high: high.and_then(end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contains(interval: &Interval, value: &Rat) -> bool {
        let admits = |end: &Option<End>, side| {
            end.as_ref().is_none_or(|e| value.cmp(&e.value) == side || (*value == e.value && !e.open))
        };
        admits(&interval.low, Ordering::Greater) && admits(&interval.high, Ordering::Less)
    }

    fn around(value: &Rat, rng: &mut fastrand::Rng) -> Interval {
        let [low, high] = [-1, 1].map(|side| {
            let gap = Rat::ratio(side * rng.i64(0..4), rng.i64(1..3));
            (rng.u8(..5) > 0).then(|| End { open: !gap.is_zero() && rng.bool(), value: value + &gap })
        });
        Interval { low, high }
    }

    #[test]
    fn operations_enclose_their_results_on_members() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..20_000 {
            let [x, y] = [(); 2].map(|()| Rat::ratio(rng.i64(-4..5), rng.i64(1..4)));
            let (a, b, n) = (around(&x, &mut rng), around(&y, &mut rng), [2, 3, 4, 35][rng.usize(..4)]);
            assert!(contains(&(&a + &b), &(&x + &y)) && contains(&(&a * &b), &(&x * &y)), "{a:?} {b:?}");
            assert!(contains(&a.pow(n), &x.pow(n)) && contains(&a.pow(n).shortened(3), &x.pow(n)), "{a:?}");
            assert!(contains(&around(&x.pow(n), &mut rng).roots(n, &a), &x), "{a:?}");
            assert!(contains(&around(&(&x * &y), &mut rng).quotients(&b, &a), &x), "{a:?} {b:?}");
            assert!(a.has_sign(x.sign()) && contains(&a, &a.sample()) && contains(&a.hull(&b), &y));
            assert_eq!(contains(&a.meet(&b), &x), contains(&b, &x));
        }
    }

    #[test]
    fn open_ends_stay_open() {
        let disc = Interval::below(Rat::ONE, true).roots(2, &Interval::ALL);
        assert_eq!(disc, Interval::above((-1).into(), true).meet(&Interval::below(Rat::ONE, true)));
        assert_eq!(&disc * &disc, disc);
    }
}
