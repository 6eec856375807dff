//! Rational numbers. Invariant: a rational is in lowest terms, and its denominator is positive.

use crate::algebra::Int;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rat {
    num: Int,
    den: Int,
}

impl Rat {
    pub const ZERO: Rat = Rat { num: Int::ZERO, den: Int::ONE };
    pub const ONE: Rat = Rat { num: Int::ONE, den: Int::ONE };

    /// `den` must not be zero.
    pub fn new(num: Int, den: Int) -> Rat {
        assert!(!den.is_zero(), "a rational needs a denominator");
        let gcd = num.gcd(&den);
        let gcd = if den.sign() < 0 { -&gcd } else { gcd };
        if gcd.is_one() { Rat { num, den } } else { Rat { num: &num / &gcd, den: &den / &gcd } }
    }

    /// The caller guarantees that `num` and `den` are coprime, and that `den` is positive.
    pub(super) fn in_lowest_terms(num: Int, den: Int) -> Rat {
        Rat { num, den }
    }

    pub fn ratio(num: i64, den: i64) -> Rat {
        Rat::new(num.into(), den.into())
    }

    /// `mantissa · 2^exponent`.
    pub fn dyadic(mantissa: Int, exponent: i64) -> Rat {
        let shift = exponent.unsigned_abs() as usize;
        if exponent >= 0 { (&mantissa << shift).into() } else { Rat::new(mantissa, &Int::ONE << shift) }
    }

    /// Reads `12`, `1.5`, `1.` and their negatives.
    pub fn parse_decimal(text: &str) -> Option<Rat> {
        let Some((whole, fraction)) = text.split_once('.') else { return Int::parse(text).map(Rat::from) };
        let fraction = fraction.trim_end_matches('0');
        if fraction.is_empty() {
            return Int::parse(whole).map(Rat::from);
        }
        let digits = Int::parse(&format!("{whole}{fraction}"))?;
        Some(Rat::new(digits, Int::from(10).pow(u32::try_from(fraction.len()).ok()?)))
    }

    pub fn num(&self) -> &Int {
        &self.num
    }

    pub fn den(&self) -> &Int {
        &self.den
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.num.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.num.is_one() && self.den.is_one()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.den.is_one()
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn sign(&self) -> i32 {
        self.num.sign()
    }

    pub fn abs(&self) -> Rat {
        Rat { num: self.num.abs(), den: self.den.clone() }
    }

    /// The number must not be zero.
    pub fn recip(&self) -> Rat {
        assert!(!self.is_zero(), "zero has no reciprocal");
        Rat { num: if self.sign() < 0 { -&self.den } else { self.den.clone() }, den: self.num.abs() }
    }

    pub fn pow(&self, exponent: u32) -> Rat {
        if exponent == 1 { self.clone() } else { Rat { num: self.num.pow(exponent), den: self.den.pow(exponent) } }
    }

    pub fn floor(&self) -> Int {
        self.num.div_floor(&self.den)
    }

    pub fn ceil(&self) -> Int {
        -&(-&self.num).div_floor(&self.den)
    }

    /// The bits of the longer of numerator and denominator.
    pub fn bits(&self) -> usize {
        self.num.bits().max(self.den.bits())
    }

    /// A nearby float.
    pub fn to_f64(&self) -> f64 {
        if self.bits() < 1000 {
            return self.num.to_f64() / self.den.to_f64();
        }
        let [up, down] = [&self.num, &self.den].map(|n| n.bits().saturating_sub(64));
        (&self.num >> up).to_f64() / (&self.den >> down).to_f64() * (up as f64 - down as f64).exp2()
    }

    /// The simplest rational strictly between two bounds: the one with the least denominator, and among those the least
    /// magnitude. It is found by continued fractions. `None` is an infinite bound, and `low < high` is required.
    pub fn simplest_between(low: Option<&Rat>, high: Option<&Rat>) -> Rat {
        let Some(low) = low.filter(|low| low.sign() >= 0) else {
            return match high {
                Some(high) if high.sign() <= 0 => -&Rat::simplest_between(Some(&-high), low.map(|l| -l).as_ref()),
                _ => Rat::ZERO,
            };
        };
        // Expand both ends, a/b and c/d, as continued fractions until their digits differ.
        let (mut a, mut b) = (low.num.clone(), low.den.clone());
        let (mut c, mut d) = high.map_or((Int::ONE, Int::ZERO), |high| (high.num.clone(), high.den.clone()));
        let (mut before, mut last) = ((Int::ZERO, Int::ONE), (Int::ONE, Int::ZERO));
        loop {
            let whole = &a / &b;
            let next = &whole + &Int::ONE;
            let fits = &next * &d < c;
            let digit = if fits { &next } else { &whole };
            let convergent = (&(digit * &last.0) + &before.0, &(digit * &last.1) + &before.1);
            if fits {
                return Rat { num: convergent.0, den: convergent.1 };
            }
            before = std::mem::replace(&mut last, convergent);
            let (low_rest, high_rest) = (&a - &(&whole * &b), &c - &(&whole * &d));
            (a, b, c, d) = (d, high_rest, b, low_rest);
        }
    }

    fn combine(&self, other: &Rat, op: impl Fn(&Int, &Int) -> Int) -> Rat {
        if self.is_integer() && other.is_integer() {
            return op(&self.num, &other.num).into();
        }
        let gcd = self.den.gcd(&other.den);
        if gcd.is_one() {
            return Rat { num: op(&(&self.num * &other.den), &(&other.num * &self.den)), den: &self.den * &other.den };
        }
        let (left, right) = (&self.den / &gcd, &other.den / &gcd);
        let num = op(&(&self.num * &right), &(&other.num * &left));
        let common = num.gcd(&gcd);
        Rat { num: &num / &common, den: &left * &(&other.den / &common) }
    }
}

/// The positive factor that turns the numbers into coprime integers. At least one of them must be nonzero.
pub fn integral_scale<'a>(numbers: impl IntoIterator<Item = &'a Rat>) -> Rat {
    let (num, den) = numbers.into_iter().fold((Int::ZERO, Int::ONE), |(n, d), r| (n.gcd(r.num()), d.lcm(r.den())));
    Rat::new(den, num)
}

impl<T: Into<Int>> From<T> for Rat {
    #[inline]
    fn from(n: T) -> Rat {
        Rat { num: n.into(), den: Int::ONE }
    }
}

impl Add for &Rat {
    type Output = Rat;
    fn add(self, other: &Rat) -> Rat {
        self.combine(other, |a, b| a + b)
    }
}

impl Sub for &Rat {
    type Output = Rat;
    fn sub(self, other: &Rat) -> Rat {
        self.combine(other, |a, b| a - b)
    }
}

impl Mul for &Rat {
    type Output = Rat;
    fn mul(self, other: &Rat) -> Rat {
        if self.is_integer() && other.is_integer() {
            return (&self.num * &other.num).into();
        }
        let (g, h) = (self.num.gcd(&other.den), other.num.gcd(&self.den));
        if g.is_one() && h.is_one() {
            return Rat { num: &self.num * &other.num, den: &self.den * &other.den };
        }
        Rat { num: &(&self.num / &g) * &(&other.num / &h), den: &(&self.den / &h) * &(&other.den / &g) }
    }
}

impl Div for &Rat {
    type Output = Rat;
    fn div(self, other: &Rat) -> Rat {
        self.mul(&other.recip())
    }
}

impl Neg for &Rat {
    type Output = Rat;
    fn neg(self) -> Rat {
        Rat { num: -&self.num, den: self.den.clone() }
    }
}

impl Ord for Rat {
    fn cmp(&self, other: &Rat) -> Ordering {
        if self.den == other.den {
            return self.num.cmp(&other.num);
        }
        self.sign().cmp(&other.sign()).then_with(|| (&self.num * &other.den).cmp(&(&other.num * &self.den)))
    }
}

impl PartialOrd for Rat {
    fn partial_cmp(&self, other: &Rat) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_integer() { write!(f, "{}", self.num) } else { write!(f, "{}/{}", self.num, self.den) }
    }
}

impl fmt::Debug for Rat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_rational::BigRational;

    /// Sizes cluster at the word boundaries, where the representation changes.
    fn random_int(rng: &mut fastrand::Rng) -> Int {
        let base = &Int::ONE << [0, 3, 31, 32, 62, 63, 64, 127, 128, 200][rng.usize(..10)];
        let n = &(&base * &rng.i32(1..3).into()) + &rng.i32(-2..3).into();
        if rng.bool() { -&n } else { n }
    }

    #[test]
    fn arithmetic_agrees_with_num_rational() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let [a, b, c, d] = [(); 4].map(|()| random_int(&mut rng));
            if b.is_zero() || c.is_zero() || d.is_zero() {
                continue;
            }
            let [p, q]: [BigRational; 2] = [format!("{a}/{b}"), format!("{c}/{d}")].map(|text| text.parse().unwrap());
            let (x, y) = (Rat::new(a, b), Rat::new(c, d));
            let ours = [&x + &y, &x - &y, &x * &y, &x / &y, -&x, x.pow(3), x.floor().into(), x.ceil().into()];
            let theirs = [&p + &q, &p - &q, &p * &q, &p / &q, -&p, p.pow(3), p.floor(), p.ceil()];
            assert_eq!(ours.map(|r| r.to_string()), theirs.map(|r| r.to_string()), "{x} and {y}");
            assert_eq!(x.cmp(&y), p.cmp(&q));
            assert_eq!(&(&x + &y) - &y, x);
            assert_eq!(x.num().bits() as u64, p.numer().bits());
        }
    }

    #[test]
    fn the_simplest_rational_is_found_by_search_too() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let low = Rat::ratio(rng.i64(-20..20), rng.i64(1..9));
            let high = &low + &Rat::ratio(rng.i64(1..9), rng.i64(1..20));
            let candidates = (1..).flat_map(|d| (0..30 * d).flat_map(move |n| [Rat::ratio(n, d), Rat::ratio(-n, d)]));
            let expected = candidates.into_iter().find(|r| low < *r && *r < high);
            assert_eq!(Some(Rat::simplest_between(Some(&low), Some(&high))), expected);
        }
        assert_eq!(Rat::simplest_between(None, Some(&Rat::ZERO)), Rat::from(-1));
    }

    #[test]
    fn decimals_are_exact() {
        let read = ["0.05", "1.", "-0.50", "007"].map(|text| Rat::parse_decimal(text).unwrap().to_string());
        assert_eq!(read, ["1/20", "1", "-1/2", "7"]);
    }
}
