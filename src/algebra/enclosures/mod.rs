//! Interval arithmetic with outward rounding, including the elementary functions. It uses integers and the correctly
//! rounded operations `+ - * /` and `sqrt` on floats, but no function of the C library, whose errors have no guarantee.
//!
//! [`FloatInterval`] is fast, and [`DyadicInterval`] has any precision. Each supplies directed rounding for its ends
//! and the values of the functions at a point, by the traits in `endpoint.rs`. From those, `operations.rs` builds the
//! operations on intervals once for both.

mod dyadic;
mod dyadic_functions;
mod dyadic_interval;
mod endpoint;
mod float;
mod float_functions;
mod float_interval;
mod operations;
mod series;
#[cfg(test)]
mod tests;

pub use dyadic::exact_rat;
pub use dyadic_interval::DyadicInterval;
pub use float_interval::FloatInterval;

use crate::algebra::{Interval, Rat};
use std::fmt::Debug;

/// A closed, non-empty interval of reals, whose ends may be infinite.
///
/// Contract: if `x ∈ X`, `y ∈ Y` and `f(x, y)` is defined, then `f(x, y) ∈ X.f(Y)`. If a partial function is defined
/// nowhere on its operands, the result is [`all`](Enclosure::all).
///
/// `bits` is the working precision, which [`FloatInterval`] ignores.
pub trait Enclosure: Clone + Debug + Send + Sync + 'static {
    fn all() -> Self;
    fn from_rat(value: &Rat, bits: usize) -> Self;
    /// The same interval, without rounding.
    fn from_floats(range: FloatInterval, bits: usize) -> Self;
    /// Encloses the closure of an interval, which must not be empty.
    fn from_interval(range: &Interval, bits: usize) -> Self;
    fn pi(bits: usize) -> Self;

    fn to_floats(&self) -> FloatInterval;
    /// The result has closed ends. An end beyond about `2^±20000` is moved outwards, so that the rationals stay small.
    fn to_interval(&self) -> Interval;
    /// Whether some member has this sign, which is -1, 0 or 1.
    fn may_have_sign(&self, sign: i32) -> bool;

    /// The smallest interval that contains both.
    fn hull(&self, other: &Self) -> Self;
    /// The intersection, or `None` if it is empty.
    fn meet(&self, other: &Self) -> Option<Self>;

    fn neg(&self) -> Self;
    fn add(&self, other: &Self) -> Self;
    fn sub(&self, other: &Self) -> Self;
    /// An infinite end is no member, so `[0, 0] · [1, ∞] = [0, 0]`.
    fn mul(&self, other: &Self) -> Self;
    /// The domain excludes the divisor zero, so `[1, 2] / [0, 1] = [1, ∞]`.
    fn div(&self, other: &Self) -> Self;
    /// The product with `numerator / denominator`.
    fn scaled(&self, numerator: i64, denominator: i64) -> Self;
    /// An even power is never negative, and `x^0 = 1` for every `x`.
    fn pow(&self, exponent: u32) -> Self;
    /// The domain is `x ≥ 0`, also for an odd degree. The degree must be positive.
    fn root(&self, degree: u32) -> Self;
    fn floor(&self) -> Self;

    fn exp(&self) -> Self;
    /// The domain is `x > 0`.
    fn log(&self) -> Self;
    fn sin(&self) -> Self;
    fn cos(&self) -> Self;
    fn atan(&self) -> Self;
    /// The domain is `-1 ≤ x ≤ 1`.
    fn asin(&self) -> Self;
}
