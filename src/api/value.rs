//! The numbers in models and optima.

use super::display::exact_text;
use super::expr::{Expr, Operator};
use super::terms::Real;
use crate::algebra::{self, Int};
use crate::budget::Budget;
use crate::formula::Algebraic;
use crate::smtlib::decimal;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// The decimals of an irrational number, unless the format gives a precision.
const DECIMALS: usize = 10;

/// A real number, as a model or an optimum has it.
///
/// Today every value is rational or algebraic. A later release may add numbers of other kinds, for which the exact
/// accessors return `None`.
///
/// The accessors give integers in any type `T` that parses decimal digits: `i64`, `String`, or the big integers of any
/// crate. They return `None` if an integer does not fit in `T`.
///
/// ```
/// use wlog::{Real, Solver};
///
/// let x = Real::new("x");
/// let mut solver = Solver::new();
/// solver.assert(x.pow(2).eq(2) & x.gt(0));
/// let answer = solver.check();
/// let model = answer.model().unwrap();
///
/// let root = model.value(&x).unwrap();
/// assert_eq!(root.as_ratio::<i64>(), None);
/// assert_eq!(root.as_algebraic(), Some((vec![-2, 0, 1], 2)));
/// assert_eq!(format!("{root:.4} is {root:?}"), "1.4142? is root(x^2 - 2, 2)");
/// assert_eq!(model.value(x.pow(2) / 6).unwrap().as_ratio(), Some((1, 3)));
/// ```
#[derive(Clone)]
pub struct Value(pub(super) algebra::Real);

fn converted<T: FromStr>(integer: &Int) -> Option<T> {
    integer.to_string().parse().ok()
}

impl Value {
    /// The number, if it is an integer.
    pub fn as_integer<T: FromStr>(&self) -> Option<T> {
        converted(self.0.as_rational().filter(|number| number.is_integer())?.num())
    }

    /// The numerator and the positive denominator in lowest terms, if the number is rational.
    pub fn as_ratio<T: FromStr>(&self) -> Option<(T, T)> {
        let number = self.0.as_rational()?;
        converted(number.num()).zip(converted(number.den()))
    }

    /// The minimal polynomial of the number, and the number's position among the real roots of that polynomial.
    ///
    /// The coefficients start with the constant one. They are coprime, and the last is positive. The least root has the
    /// position 1, as in z3's `root-obj`. So `√2` gives `([-2, 0, 1], 2)`, and `1/3` gives `([-1, 3], 1)`.
    pub fn as_algebraic<T: FromStr>(&self) -> Option<(Vec<T>, usize)> {
        let coefficients: Option<Vec<T>> = self.0.defining_poly().coefficients().iter().map(converted).collect();
        coefficients.zip(self.0.root_index(&Budget::unlimited()).ok())
    }

    /// A nearby float, which need not be the nearest.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }

    /// A term that equals the number exactly, for use in further assertions. Every rational or algebraic number has
    /// one.
    pub fn to_real(&self) -> Option<Real> {
        let operator = match self.0.as_rational() {
            Some(rational) => Operator::Rational(rational.clone()),
            None => Operator::Algebraic(Arc::new(Algebraic::new(self.0.clone(), &Budget::unlimited()).ok()?)),
        };
        Some(Real(Expr::new(operator, [])))
    }

    /// The number with at most so many decimals. `None` if it is too long to compute.
    fn decimal(&self, decimals: usize) -> Option<String> {
        let (sign, magnitude) = if self.0.sign() < 0 { ("-", self.0.neg()) } else { ("", self.0.clone()) };
        Some(format!("{sign}{}", decimal(&magnitude, decimals.try_into().ok()?, &Budget::unlimited()).ok()?))
    }
}

/// A rational is written as `-1/3`, and another number as `1.4142135623?`. With a precision, as in `{:.3}`, any number
/// is written as a decimal. The decimals are truncated, and a `?` says that more would follow.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let decimals = f.precision().or(self.0.as_rational().is_none().then_some(DECIMALS));
        let text = decimals.and_then(|decimals| self.decimal(decimals)).unwrap_or_else(|| exact_text(&self.0));
        f.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&exact_text(&self.0))
    }
}
