//! Integers of any size. Small values are stored in a machine word, and only larger ones use a big integer.
//!
//! Invariant: a value in `-i64::MAX..=i64::MAX` is always `Small`. So equal numbers have equal representations, and
//! negation never overflows.

use crate::budget::work::{self, Cost};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Rem, Shl, Shr, Sub};

#[derive(Clone, PartialEq, Eq, Hash)]
enum IntRepr {
    Small(i64),
    Big(IBig),
}
use IntRepr::{Big, Small};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(IntRepr);

/// Binary gcd, after one division that brings the operands to the same size.
pub(in crate::algebra) fn word_gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    work::charge(Cost::WordGcd, 1 + a.ilog2() as usize / 8);
    b %= a;
    if b == 0 {
        return a;
    }
    let shift = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << shift
}

#[inline]
fn charge_big(limbs: usize) {
    work::charge(Cost::Big, 1);
    work::charge(Cost::Limb, limbs);
}

/// An estimate of the limb products in a multiplication. Above Karatsuba's threshold there are fewer than `a · b`.
fn product_limbs(a: usize, b: usize) -> usize {
    const KARATSUBA: usize = 32;
    let short = a.min(b);
    a.max(b) * if short <= KARATSUBA { short } else { (KARATSUBA * short).isqrt() }
}

fn quotient_limbs(dividend: usize, divisor: usize) -> usize {
    2 * product_limbs(dividend.saturating_sub(divisor) + 1, divisor)
}

impl Int {
    pub const ZERO: Int = Int(Small(0));
    pub const ONE: Int = Int(Small(1));

    /// Reads decimal digits.
    pub fn parse(digits: &str) -> Option<Int> {
        match digits.parse::<i64>() {
            Ok(n) => Some(n.into()),
            Err(_) => digits.parse::<IBig>().ok().map(Int::from),
        }
    }

    #[inline]
    pub fn small(&self) -> Option<i64> {
        match self.0 {
            Small(n) => Some(n),
            Big(_) => None,
        }
    }

    #[inline]
    pub(in crate::algebra) fn big(&self) -> Cow<'_, IBig> {
        match &self.0 {
            Small(n) => Cow::Owned(IBig::from(*n)),
            Big(n) => Cow::Borrowed(n),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn sign(&self) -> i32 {
        match &self.0 {
            Small(n) => n.signum() as i32,
            Big(n) if n.sign() == dashu_int::Sign::Negative => -1,
            Big(_) => 1,
        }
    }

    pub fn abs(&self) -> Int {
        if self.sign() < 0 { -self } else { self.clone() }
    }

    /// The length of the magnitude in bits.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(n) => 64 - n.unsigned_abs().leading_zeros() as usize,
            Big(n) => {
                let words = n.as_sign_words().1;
                (words.len() - 1) * dashu_int::Word::BITS as usize + words[words.len() - 1].bit_len()
            }
        }
    }

    #[inline]
    fn limbs(&self) -> usize {
        match &self.0 {
            Small(_) => 1,
            Big(n) => n.as_sign_words().1.len(),
        }
    }

    /// The greatest common divisor, which is never negative.
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => Int(Small(word_gcd(a.unsigned_abs(), b.unsigned_abs()) as i64)),
            (Small(1), _) | (_, Small(1)) => Int::ONE,
            _ => {
                charge_big(self.limbs() * other.limbs());
                work::charge(Cost::BigGcd, self.limbs().min(other.limbs()));
                IBig::from((&*self.big()).gcd(&*other.big())).into()
            }
        }
    }

    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() { Int::ZERO } else { (&(self / &self.gcd(other)) * other).abs() }
    }

    pub fn pow(&self, exponent: u32) -> Int {
        match self.small().and_then(|n| n.checked_pow(exponent)) {
            Some(n) => n.into(),
            None => {
                let power = Int::from(self.big().pow(exponent as usize));
                charge_big(product_limbs(power.limbs(), power.limbs()) / 2);
                power
            }
        }
    }

    /// The floor of the `n`th root of the magnitude.
    pub fn root(&self, n: u32) -> Int {
        work::charge(Cost::BigGcd, self.limbs());
        IBig::from(self.big().into_owned().unsigned_abs().nth_root(n as usize)).into()
    }

    /// The quotient rounded down, for a positive divisor.
    pub fn div_floor(&self, divisor: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &divisor.0) {
            return a.div_euclid(*b).into();
        }
        charge_big(quotient_limbs(self.limbs(), divisor.limbs()));
        let (quotient, remainder) = (&*self.big()).div_rem(&*divisor.big());
        (if remainder < IBig::ZERO { quotient - IBig::ONE } else { quotient }).into()
    }

    /// The product with `2^exponent`, rounded down.
    #[inline]
    pub(in crate::algebra) fn shifted(&self, exponent: i64) -> Int {
        if exponent >= 0 { self << exponent as usize } else { self >> exponent.unsigned_abs() as usize }
    }

    /// A nearby float. It is infinite if the number is beyond the range of floats.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n) => *n as f64,
            Big(n) => n.to_f64().value(),
        }
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(n: i64) -> Int {
        if n == i64::MIN { Int(Big(n.into())) } else { Int(Small(n)) }
    }
}

impl From<i32> for Int {
    #[inline]
    fn from(n: i32) -> Int {
        Int(Small(n.into()))
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(n: i128) -> Int {
        if n.unsigned_abs() <= i64::MAX as u128 { Int(Small(n as i64)) } else { Int(Big(n.into())) }
    }
}

impl From<IBig> for Int {
    #[inline]
    fn from(n: IBig) -> Int {
        match i64::try_from(&n) {
            Ok(small) if small != i64::MIN => Int(Small(small)),
            _ => Int(Big(n)),
        }
    }
}

/// `/` and `%` truncate, as Rust's do.
macro_rules! operator {
    ($name:ident, $method:ident, $wide:ty, $limbs:expr) => {
        impl $name for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                match (&self.0, &other.0) {
                    (Small(a), Small(b)) => {
                        work::charge(Cost::Word, 1);
                        <$wide>::from(*a).$method(<$wide>::from(*b)).into()
                    }
                    _ => {
                        charge_big($limbs(self.limbs(), other.limbs()));
                        (&*self.big()).$method(&*other.big()).into()
                    }
                }
            }
        }
    };
}
operator!(Add, add, i128, usize::max);
operator!(Sub, sub, i128, usize::max);
operator!(Mul, mul, i128, product_limbs);
operator!(Div, div, i64, quotient_limbs);
operator!(Rem, rem, i64, quotient_limbs);

impl AddAssign<&Int> for Int {
    #[inline]
    fn add_assign(&mut self, other: &Int) {
        *self = match &mut self.0 {
            Big(n) => {
                charge_big(other.limbs());
                (std::mem::take(n) + &*other.big()).into()
            }
            Small(_) => &*self + other,
        };
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        match &self.0 {
            Small(n) => Int(Small(-n)),
            Big(n) => Int(Big(-n)),
        }
    }
}

impl Shl<usize> for &Int {
    type Output = Int;
    fn shl(self, bits: usize) -> Int {
        match self.0 {
            Small(n) if bits < 64 => (i128::from(n) << bits).into(),
            _ => {
                charge_big(self.limbs() + bits / 64);
                (&*self.big() << bits).into()
            }
        }
    }
}

/// Rounds down.
impl Shr<usize> for &Int {
    type Output = Int;
    fn shr(self, bits: usize) -> Int {
        match &self.0 {
            Small(n) => (n >> bits.min(63)).into(),
            Big(n) => {
                charge_big(self.limbs());
                (n >> bits).into()
            }
        }
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Small(n) => n.fmt(f),
            Big(n) => n.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
