//! Compact rationals for the simplex tableau: two machine words, with a boxed [`Rat`] for numbers that do not fit.
//!
//! A pivot goes through many thousands of entries, nearly all of them small. A `Fraction` takes a third of the memory
//! of a `Rat`. Operations on short fractions do not charge work, so the caller charges for each row.
//!
//! Invariant: a fraction is in lowest terms, and is `Short` whenever both parts are in `-i64::MAX..=i64::MAX`.

use super::int::{Int, word_gcd};
use super::rat::Rat;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::num::NonZeroU64;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Fraction {
    Short(i64, NonZeroU64),
    Long(Box<Rat>),
}
use Fraction::{Long, Short};

const UNIT: NonZeroU64 = NonZeroU64::MIN;

/// Builds a fraction from a numerator and a denominator that are already in lowest terms.
#[inline]
fn reduced(num: i128, den: u128) -> Fraction {
    let short_num = i64::try_from(num).ok().filter(|&num| num != i64::MIN);
    let short_den = i64::try_from(den).ok().and_then(|den| NonZeroU64::new(den as u64));
    match short_num.zip(short_den) {
        Some((num, den)) => Short(num, den),
        None => Long(Box::new(Rat::new(num.into(), (den as i128).into()))),
    }
}

impl Fraction {
    pub const ZERO: Fraction = Short(0, UNIT);
    pub const ONE: Fraction = Short(1, UNIT);
    pub const MINUS_ONE: Fraction = Short(-1, UNIT);

    pub fn rat(&self) -> Cow<'_, Rat> {
        match self {
            Short(num, den) => Cow::Owned(Rat::in_lowest_terms((*num).into(), (den.get() as i64).into())),
            Long(rat) => Cow::Borrowed(rat),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Short(0, _))
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn sign(&self) -> i32 {
        match self {
            Short(num, _) => num.signum() as i32,
            Long(rat) => rat.sign(),
        }
    }

    #[inline]
    pub fn negated(&self) -> Fraction {
        match self {
            Short(num, den) => Short(-num, *den),
            Long(rat) => Long(Box::new(-&**rat)),
        }
    }

    pub fn abs(&self) -> Fraction {
        if self.sign() < 0 { self.negated() } else { self.clone() }
    }

    /// The number must not be zero.
    pub fn recip(&self) -> Fraction {
        match self {
            Short(num, den) => reduced(i128::from(den.get()) * i128::from(num.signum()), num.unsigned_abs().into()),
            Long(rat) => Long(Box::new(rat.recip())),
        }
    }

    #[inline]
    pub fn plus(&self, other: &Fraction) -> Fraction {
        match (self, other) {
            (Short(a, UNIT), Short(c, UNIT)) => reduced(i128::from(*a) + i128::from(*c), 1),
            _ => self.plus_in_general(other),
        }
    }

    fn plus_in_general(&self, other: &Fraction) -> Fraction {
        let (&Short(a, b), &Short(c, d)) = (self, other) else { return (&*self.rat() + &*other.rat()).into() };
        let (b, d) = (b.get(), d.get());
        let gcd = if b == d { b } else { word_gcd(b, d) };
        let (left, right) = if gcd == 1 { (b, d) } else { (b / gcd, d / gcd) };
        let num = i128::from(a) * i128::from(right) + i128::from(c) * i128::from(left);
        let common = match i64::try_from(num) {
            _ if gcd == 1 => 1,
            Ok(num) => word_gcd(num.unsigned_abs(), gcd),
            Err(_) => word_gcd((num.unsigned_abs() % u128::from(gcd)) as u64, gcd),
        };
        match common {
            1 => reduced(num, u128::from(left) * u128::from(d)),
            _ if num == 0 => Fraction::ZERO,
            _ => reduced(num / i128::from(common), u128::from(left) * u128::from(d / common)),
        }
    }

    #[inline]
    pub fn minus(&self, other: &Fraction) -> Fraction {
        self.plus(&other.negated())
    }

    #[inline]
    pub fn times(&self, other: &Fraction) -> Fraction {
        match (self, other) {
            (Short(a, UNIT), Short(c, UNIT)) => reduced(i128::from(*a) * i128::from(*c), 1),
            _ => self.times_in_general(other),
        }
    }

    fn times_in_general(&self, other: &Fraction) -> Fraction {
        let (&Short(a, b), &Short(c, d)) = (self, other) else { return (&*self.rat() * &*other.rat()).into() };
        let cancelled = |num: i64, den: NonZeroU64| match word_gcd(num.unsigned_abs(), den.get()) {
            1 => (num, den.get()),
            gcd => (num / gcd as i64, den.get() / gcd),
        };
        let (a, d) = cancelled(a, d);
        let (c, b) = cancelled(c, b);
        reduced(i128::from(a) * i128::from(c), u128::from(b) * u128::from(d))
    }

    /// `self += a · b`.
    #[inline]
    pub fn add_product(&mut self, a: &Fraction, b: &Fraction) {
        if !b.is_zero() {
            *self = self.plus(&a.times(b));
        }
    }
}

impl From<Rat> for Fraction {
    fn from(rat: Rat) -> Fraction {
        match rat.num().small().zip(rat.den().small()) {
            Some((num, den)) => reduced(num.into(), den as u128),
            None => Long(Box::new(rat)),
        }
    }
}

impl From<Int> for Fraction {
    fn from(int: Int) -> Fraction {
        Rat::from(int).into()
    }
}

impl Ord for Fraction {
    #[inline]
    fn cmp(&self, other: &Fraction) -> Ordering {
        match (self, other) {
            (Short(a, b), Short(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.rat().cmp(&other.rat()),
        }
    }
}

impl PartialOrd for Fraction {
    #[inline]
    fn partial_cmp(&self, other: &Fraction) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_rat_around_the_size_of_a_word() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut random = || {
            let [num, den] = [(); 2].map(|()| {
                let base = &Int::ONE << [0, 0, 2, 31, 61, 62, 63, 64][rng.usize(..8)];
                &(&base * &rng.i32(-3..4).into()) + &rng.i32(-1..2).into()
            });
            if den.is_zero() { num.into() } else { Rat::new(num, den) }
        };
        for _ in 0..50_000 {
            let (x, y): (Rat, Rat) = (random(), random());
            let (p, q) = (Fraction::from(x.clone()), Fraction::from(y.clone()));
            let ours = [p.plus(&q), p.minus(&q), p.times(&q), if y.is_zero() { q.negated() } else { q.recip() }];
            let theirs = [&x + &y, &x - &y, &x * &y, if y.is_zero() { -&y } else { y.recip() }];
            assert_eq!(ours, theirs.map(Fraction::from), "{x} and {y}");
            assert_eq!((p.cmp(&q), p.sign(), &*p.rat()), (x.cmp(&y), x.sign(), &x));
        }
    }
}
