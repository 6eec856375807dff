//! Numerals, comparisons, and the functions of numbers.

use super::expr::{Expr, Operator};
use super::terms::{Bool, Int, Real};
use crate::Error;
use crate::algebra::Rat;
use crate::formula::{Function, Power, Signs};
use crate::smtlib::MAX_DIGITS;
use std::str::FromStr;

fn call<const N: usize>(function: Function, arguments: [&Expr; N]) -> Expr {
    Expr::new(Operator::Call(function), arguments.map(Expr::clone))
}

impl Real {
    /// The square root that is not negative. For a negative argument it has an unknown value, and a check that depends
    /// on that value stays undecided.
    pub fn sqrt(&self) -> Real {
        Real(call(Function::Power(Power { exponent: Rat::ratio(1, 2), is_sqrt: true }), [&self.0]))
    }

    /// The greatest integer that is not above the term. It is SMT-LIB's `to_int`.
    pub fn floor(&self) -> Int {
        Int(call(Function::Floor, [&self.0]))
    }
}

impl Int {
    /// The same number as a term of sort Real.
    pub fn to_real(&self) -> Real {
        Real(self.0.clone())
    }

    /// SMT-LIB's `div`, which rounds as [`i64::div_euclid`] does. For the divisor 0 it has an unknown value, and a
    /// check that depends on that value stays undecided.
    pub fn div_euclid(&self, divisor: impl Into<Int>) -> Int {
        Int(call(Function::IntegerQuotient, [&self.0, &divisor.into().0]))
    }

    /// SMT-LIB's `mod`, which is never negative. The divisor 0 is treated as in [`Int::div_euclid`].
    pub fn rem_euclid(&self, divisor: impl Into<Int>) -> Int {
        Int(Expr::new(Operator::Remainder, [self.0.clone(), divisor.into().0]))
    }
}

impl From<Int> for Real {
    fn from(term: Int) -> Real {
        Real(term.0)
    }
}

impl From<&Int> for Real {
    fn from(term: &Int) -> Real {
        term.to_real()
    }
}

macro_rules! comparisons {
    ($sort:ident: $($method:ident $signs:ident $symbol:literal),*) => {
        impl $sort {$(
            #[doc = concat!("The formula `self ", $symbol, " other`.")]
            pub fn $method(&self, other: impl Into<$sort>) -> Bool {
                Bool(Expr::new(Operator::Compare(Signs::$signs), [self.0.clone(), other.into().0]))
            }
        )*}
    };
}

macro_rules! numerals {
    ($sort:ident: $($primitive:ty)*) => {$(
        impl From<$primitive> for $sort {
            fn from(number: $primitive) -> $sort {
                $sort(Expr::rational(number as i128))
            }
        }
    )*};
}

macro_rules! for_each_sort_of_numbers {
    ($($sort:ident)*) => {$(
        comparisons!($sort: eq EQ "=", ne NE "≠", lt LT "<", le LE "≤", gt GT ">", ge GE "≥");
        numerals!($sort: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

        impl $sort {
            /// The product of `exponent` copies of the term. For the exponent 0 it is 1, even where the term is 0.
            pub fn pow(&self, exponent: u32) -> $sort {
                $sort(self.0.clone().power(exponent))
            }

            /// The absolute value.
            pub fn abs(&self) -> $sort {
                $sort::ite(self.lt(0), -self, self)
            }

            /// The lesser of two terms.
            pub fn min(&self, other: impl Into<$sort>) -> $sort {
                let other = other.into();
                $sort::ite(self.le(&other), self, other)
            }

            /// The greater of two terms.
            pub fn max(&self, other: impl Into<$sort>) -> $sort {
                let other = other.into();
                $sort::ite(self.ge(&other), self, other)
            }
        }
    )*};
}

for_each_sort_of_numbers!(Real Int);

fn is_natural(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads a numeral that has at most one of the `separators`, which are `.` and `/`. `expected` describes it.
fn numeral(text: &str, separators: &[char], expected: &str) -> Result<Expr, Error> {
    if text.len() > MAX_DIGITS {
        return Err(Error::Usage(format!("this number is longer than the limit of {MAX_DIGITS} digits")));
    }
    let is_well_formed = text.strip_prefix('-').unwrap_or(text).splitn(2, separators).all(is_natural);
    let (dividend, divisor) = text.split_once('/').unwrap_or((text, "1"));
    match is_well_formed.then(|| Rat::parse_decimal(dividend).zip(Rat::parse_decimal(divisor))).flatten() {
        Some((dividend, divisor)) if !divisor.is_zero() => Ok(Expr::rational(&dividend / &divisor)),
        _ => Err(Error::Usage(format!("expected {expected}, found {text:?}"))),
    }
}

/// Reads an integer, a decimal or a fraction exactly, such as `-12`, `0.1` or `1/3`.
impl FromStr for Real {
    type Err = Error;

    fn from_str(text: &str) -> Result<Real, Error> {
        numeral(text, &['.', '/'], "a number such as -12, 0.1 or 1/3").map(Real)
    }
}

/// Reads decimal digits, which may follow a minus sign.
impl FromStr for Int {
    type Err = Error;

    fn from_str(text: &str) -> Result<Int, Error> {
        numeral(text, &[], "an integer such as -12").map(Int)
    }
}
