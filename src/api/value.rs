//! The numbers in models and optima.

use super::display::exact_text;
use super::expr::{Expr, Operator};
use super::terms::Real;
use crate::algebra::{self, Int, Interval, Rat};
use crate::budget::Budget;
use crate::formula::Algebraic;
use crate::smtlib::{decimal, enclosed_decimal};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// The decimals of an irrational number, unless the format gives a precision.
const DECIMALS: usize = 10;
/// The significant bits of the rational bounds of an algebraic number.
const BOUND_BITS: usize = 100;

/// A real number, as a model or an optimum has it.
///
/// A value is exact, and then rational or algebraic, or it is enclosed. Of an enclosed value only rational
/// [bounds](Value::bounds) are proved, and the exact accessors return `None`. Examples are `exp(1)`, and the solution
/// of `cos x = x`.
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
pub struct Value(Number);

#[derive(Clone)]
enum Number {
    Exact(algebra::Real),
    /// A lower bound and a greater upper bound.
    Enclosed(Rat, Rat),
}

fn converted<T: FromStr>(integer: &Int) -> Option<T> {
    integer.to_string().parse().ok()
}

impl Value {
    pub(super) fn exact(number: algebra::Real) -> Value {
        Value(Number::Exact(number))
    }

    /// The value that is known to lie in the range. `None` if the range is unbounded.
    pub(super) fn within(range: Interval) -> Option<Value> {
        let (low, high) = (range.low?.value, range.high?.value);
        debug_assert!(low <= high);
        Some(Value(if low == high { Number::Exact(low.into()) } else { Number::Enclosed(low, high) }))
    }

    fn as_exact(&self) -> Option<&algebra::Real> {
        if let Number::Exact(number) = &self.0 { Some(number) } else { None }
    }

    /// Whether the number is known exactly, and not only by its bounds.
    pub fn is_exact(&self) -> bool {
        self.as_exact().is_some()
    }

    /// Two rationals, of which the first is at most the number and the second at least the number. For a rational, both
    /// are the number itself.
    ///
    /// ```
    /// use wlog::{Real, Solver};
    ///
    /// let answer = Solver::new().check();
    /// let model = answer.model().unwrap();
    /// let pi = model.value(Real::pi()).unwrap();
    /// assert_eq!((pi.to_string().as_str(), pi.is_exact()), ("3.1415926535?", false));
    /// let (lower, _) = pi.bounds();
    /// assert_eq!(model.holds(Real::pi().gt(lower.to_real().unwrap())), Some(true));
    /// ```
    pub fn bounds(&self) -> (Value, Value) {
        let (low, high) = match &self.0 {
            Number::Exact(own) => own.bounds_to(BOUND_BITS, &Budget::unlimited()).unwrap_or_else(|_| own.bounds()),
            Number::Enclosed(low, high) => (low.clone(), high.clone()),
        };
        (Value::exact(low.into()), Value::exact(high.into()))
    }

    /// The number, if it is an integer.
    pub fn as_integer<T: FromStr>(&self) -> Option<T> {
        converted(self.as_exact()?.as_rational().filter(|number| number.is_integer())?.num())
    }

    /// The numerator and the positive denominator in lowest terms, if the number is rational.
    pub fn as_ratio<T: FromStr>(&self) -> Option<(T, T)> {
        let number = self.as_exact()?.as_rational()?;
        converted(number.num()).zip(converted(number.den()))
    }

    /// The minimal polynomial of the number, and the number's position among the real roots of that polynomial.
    ///
    /// The coefficients start with the constant one. They are coprime, and the last is positive. The least root has the
    /// position 1, as in z3's `root-obj`. So `√2` gives `([-2, 0, 1], 2)`, and `1/3` gives `([-1, 3], 1)`.
    pub fn as_algebraic<T: FromStr>(&self) -> Option<(Vec<T>, usize)> {
        let number = self.as_exact()?;
        let coefficients: Option<Vec<T>> = number.defining_poly().coefficients().iter().map(converted).collect();
        coefficients.zip(number.root_index(&Budget::unlimited()).ok())
    }

    /// A nearby float, which need not be the nearest. For an enclosed value it is near the middle of the bounds.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Number::Exact(number) => number.to_f64(),
            Number::Enclosed(low, high) => (&(low + high) / &Rat::from(2)).to_f64(),
        }
    }

    /// A term that equals the number exactly, for use in further assertions. Every exact value has one.
    pub fn to_real(&self) -> Option<Real> {
        let number = self.as_exact()?;
        let operator = match number.as_rational() {
            Some(rational) => Operator::Rational(rational.clone()),
            None => Operator::Algebraic(Arc::new(Algebraic::new(number.clone(), &Budget::unlimited()).ok()?)),
        };
        Some(Real(Expr::new(operator, [])))
    }

    /// The number as a decimal, with at most so many decimals if they are given. `None` if it is too long to compute,
    /// or its bounds are too far apart.
    fn decimal(&self, decimals: Option<usize>) -> Option<String> {
        let (is_negative, magnitude) = match &self.0 {
            Number::Exact(number) => {
                let decimals = decimals.or(number.as_rational().is_none().then_some(DECIMALS))?.try_into().ok()?;
                let magnitude = if number.sign() < 0 { number.neg() } else { number.clone() };
                (number.sign() < 0, decimal(&magnitude, decimals, &Budget::unlimited()).ok()?)
            }
            Number::Enclosed(low, high) => {
                let range = Interval::point(low.clone()).hull(&Interval::point(high.clone()));
                let magnitude = if high.sign() < 0 { -&range } else { range };
                (high.sign() < 0, enclosed_decimal(&magnitude, decimals.map(u32::try_from).transpose().ok()?)?.0)
            }
        };
        Some(if is_negative { format!("-{magnitude}") } else { magnitude })
    }
}

/// A rational is written as `-1/3`, and another number as `1.4142135623?`. With a precision, as in `{:.3}`, any number
/// is written as a decimal. The decimals are truncated, and a `?` says that more would follow. An enclosed value
/// is within one unit of the last decimal, and gets fewer decimals if no more are proved.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = self.decimal(f.precision()).unwrap_or_else(|| format!("{self:?}"));
        f.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Number::Exact(number) => f.write_str(&exact_text(number)),
            Number::Enclosed(low, high) => write!(f, "[{low}, {high}]"),
        }
    }
}
