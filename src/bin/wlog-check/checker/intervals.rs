//! Interval arithmetic on rationals whose denominators are powers of two. Every operation rounds outwards.

use super::signs::Signs;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::cmp::Ordering;

/// The precision. wlog works with less, so that its enclosures contain those of the checker.
pub const BITS: i64 = 128;
/// A magnitude above `2^RANGE` is rounded outwards to `2^INFINITE`, which stands for infinity. That number is so large
/// that its sum or product with a finite end other than 0, and its root of a degree up to 64, are above `2^RANGE` too.
const RANGE: i64 = 1 << 24;
const INFINITE: i64 = 1 << 40;

/// The number `mantissa · 2^exponent`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct End(pub BigInt, pub i64);

/// A closed interval, from its lower to its upper end.
#[derive(Clone)]
pub struct Interval(pub End, pub End);

impl End {
    /// The least `n` such that the magnitude is below `2^n`.
    pub fn top(&self) -> i64 {
        if self.0.is_zero() { -4 * INFINITE } else { self.1 + self.0.bits() as i64 }
    }

    /// The number as a multiple of `2^unit`, rounded up or down.
    pub fn in_units(&self, unit: i64, up: bool) -> BigInt {
        match self.1 - unit {
            shift @ 0.. => &self.0 << shift,
            shift if up => -(-&self.0 >> -shift),
            shift => &self.0 >> -shift,
        }
    }

    fn rounded(&self, up: bool) -> End {
        let is_outwards = up == self.0.is_positive();
        match self.top() {
            top if top > RANGE => End(self.0.signum(), if is_outwards { INFINITE } else { RANGE }),
            top if top < -RANGE => End(self.0.signum() * u8::from(is_outwards), -RANGE),
            top => End(self.in_units(top - BITS, up), top - BITS),
        }
    }

    fn plus(&self, other: &End, up: bool) -> End {
        let unit = self.top().max(other.top()) - 2 * BITS;
        End(self.in_units(unit, up) + other.in_units(unit, up), unit).rounded(up)
    }

    /// The divisor is positive.
    fn over(&self, divisor: &End, up: bool) -> End {
        let unit = self.top() - divisor.top() - 2 * BITS;
        let dividend = self.in_units(unit + divisor.1, up);
        End(if up { dividend.div_ceil(&divisor.0) } else { dividend.div_floor(&divisor.0) }, unit).rounded(up)
    }

    /// The root of the number, or 0 if the number is negative.
    fn root(&self, degree: u32, up: bool) -> End {
        let unit = self.top() / i64::from(degree) - BITS;
        let radicand = self.in_units(unit * i64::from(degree), up).max(BigInt::zero());
        let root = radicand.nth_root(degree);
        End(&root + u8::from(up && root.pow(degree) < radicand), unit).rounded(up)
    }

    pub fn compare(&self, other: &End) -> Ordering {
        let size = |end: &End| (end.0.sign(), if end.0.is_negative() { -end.top() } else { end.top() });
        let unit = self.1.min(other.1);
        size(self).cmp(&size(other)).then_with(|| self.in_units(unit, false).cmp(&other.in_units(unit, false)))
    }
}

impl Interval {
    pub fn all() -> Interval {
        Interval(End((-1).into(), INFINITE), End(1.into(), INFINITE))
    }

    pub fn point(end: &End) -> Interval {
        Interval(end.clone(), end.clone())
    }

    /// The denominator is positive.
    pub fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Interval {
        let [above, below] = [numerator.into(), denominator.into()].map(|whole| End(whole, 0));
        Interval(above.over(&below, false), above.over(&below, true))
    }

    /// The least `n` such that all magnitudes are below `2^n`.
    pub fn top(&self) -> i64 {
        self.0.top().max(self.1.top())
    }

    pub fn signs(&self) -> Signs {
        let (low, high) = (Signs::of(&self.0.0), Signs::of(&self.1.0));
        low | high | if low == high { low } else { Signs::EQ }
    }

    /// The least interval that contains the ends, of which there is at least one.
    pub fn hull(ends: &[End]) -> Interval {
        let extreme = |side| ends.iter().fold(&ends[0], |best, own| if own.compare(best) == side { own } else { best });
        Interval(extreme(Ordering::Less).rounded(false), extreme(Ordering::Greater).rounded(true))
    }

    pub fn negated(&self) -> Interval {
        Interval(End(-&self.1.0, self.1.1), End(-&self.0.0, self.0.1))
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        Interval(self.0.plus(&other.0, false), self.1.plus(&other.1, true))
    }

    pub fn times(&self, other: &Interval) -> Interval {
        let pairs = [(&self.0, &other.0), (&self.0, &other.1), (&self.1, &other.0), (&self.1, &other.1)];
        Interval::hull(&pairs.map(|(a, b)| End(&a.0 * &b.0, a.1 + b.1)))
    }

    /// Encloses the reciprocals of the members other than 0.
    pub fn reciprocal(&self) -> Interval {
        let one = End(1.into(), 0);
        match self.signs() {
            Signs::GT => Interval(one.over(&self.1, false), one.over(&self.0, true)),
            Signs::GE => Interval(one.over(&self.1, false), Interval::all().1),
            Signs::LT | Signs::LE => self.negated().reciprocal().negated(),
            _ => Interval::all(),
        }
    }

    /// The exponent is positive.
    pub fn power(&self, exponent: u32) -> Interval {
        let at = |end: &End| {
            let raise = |power: Interval, bit: u32| match power.times(&power) {
                square if exponent >> bit & 1 == 1 => square.times(&Interval::point(end)),
                square => square,
            };
            (0..exponent.ilog2()).rev().fold(Interval::point(end), raise)
        };
        let zero = self.signs().meets(Signs::EQ).then(|| End(0.into(), 0));
        let ends = [at(&self.0), at(&self.1)].into_iter().flat_map(|value| [value.0, value.1]);
        Interval::hull(&ends.chain(zero).collect::<Vec<_>>())
    }

    /// Encloses the roots of the members that are not negative. The degree is from 1 to 64.
    pub fn root(&self, degree: u32) -> Interval {
        Interval(self.0.root(degree, false), self.1.root(degree, true))
    }
}
