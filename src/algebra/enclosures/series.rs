//! Sums of series in fixed-point arithmetic, and the constants `π/2` and `log 2`.

use super::dyadic::Dyadic;
use super::endpoint::Ends;
use super::{DyadicInterval, Enclosure};
use crate::algebra::Int;
use crate::budget::work;
use std::sync::OnceLock;

/// The number of fractional bits with which a series is summed for a precision of `bits`. The extra bits cover the
/// rounding errors, which grow with the number of terms.
fn fraction_bits(bits: usize) -> i64 {
    bits as i64 + i64::from(bits.ilog2()) + 4
}

/// Encloses `Σ T(k) / weight(k)` over `k ≥ 0`, where `T(0) = weight(0) = 1` and `T(k) = q(k) · T(k - 1)`.
///
/// Given: `|q(k)| ≤ 1/2`, `weight(k) ≥ 1`, and `next(t, k)` is within 2 of `q(k) · t`.
///
/// In units of the last place, the error of the computed `T(k)` is at most half that of `T(k - 1)` plus 2, so it is at
/// most 4, and the division by the weight makes it 5. The sum stops at a computed term of at most 1. The true term is
/// then at most 5, so it and all later terms add up to at most 10.
fn sum(bits: usize, next: impl Fn(&Int, i64) -> Int, weight: impl Fn(i64) -> i64) -> DyadicInterval {
    let unit = -fraction_bits(bits);
    let mut term = Int::ONE.shifted(-unit);
    let (mut total, mut k) = (Int::ZERO, 0);
    while term.bits() > 1 {
        total += &divided(&term, weight(k));
        k += 1;
        term = next(&term, k);
    }
    let error = Int::from(5 * k + 10);
    DyadicInterval::between(Dyadic::new(&total - &error, unit), Dyadic::new(&total + &error, unit), bits)
}

fn divided(n: &Int, divisor: i64) -> Int {
    if divisor == 1 { n.clone() } else { n / &divisor.into() }
}

/// Encloses `1 + Σ z^k / (divisor(1) ··· divisor(k) · weight(k))` over `k ≥ 1`, with an absolute error of about
/// `2^-bits` for a narrow `z`. It requires `|z| ≤ 1/2`, positive divisors and weights, and `weight(0) = 1`.
pub fn power_series(z: &DyadicInterval, divisor: fn(i64) -> i64, weight: fn(i64) -> i64) -> DyadicInterval {
    debug_assert!(z.log_bound() < 0);
    let unit = -fraction_bits(z.bits());
    let (low, high) = (z.low().in_units(unit, false), z.high().in_units(unit, true));
    let at_low = sum(z.bits(), |term, k| divided(&(term * &low).shifted(unit), divisor(k)), weight);
    // The derivative is at most `Σ k / 2^(k-1) = 4` in magnitude.
    let change = &(&high - &low) << 2;
    at_low.add(&DyadicInterval::between(Dyadic::new(-&change, unit), Dyadic::new(change, unit), z.bits()))
}

/// Encloses `atan(1/n)` if `sign` is -1, and `atanh(1/n)` if it is 1. It requires `n ≥ 2`.
fn inverse_tangent(n: i64, sign: i64, bits: usize) -> DyadicInterval {
    sum(bits, |term, _| divided(term, sign * n * n), |k| 2 * k + 1).scaled(1, n)
}

/// A constant at each precision that is a power of two.
///
/// A request is always served from the same entry, and filling an entry is not charged. So neither the result nor the
/// counted work depends on earlier requests.
struct CachedConstant([OnceLock<DyadicInterval>; usize::BITS as usize]);

impl CachedConstant {
    /// These bits cover the rounding errors of a constant's formula.
    const GUARD_BITS: usize = 8;

    const fn new() -> CachedConstant {
        CachedConstant([const { OnceLock::new() }; usize::BITS as usize])
    }

    fn get(&self, bits: usize, compute: fn(usize) -> DyadicInterval) -> DyadicInterval {
        let stored = bits.next_power_of_two();
        let entry =
            self.0[stored.ilog2() as usize].get_or_init(|| work::apart(|| compute(stored + Self::GUARD_BITS)).0);
        entry.clone().rounded(bits)
    }
}

/// By Machin's formula, `π/4 = 4 atan(1/5) - atan(1/239)`.
pub fn half_pi(bits: usize) -> DyadicInterval {
    static CACHE: CachedConstant = CachedConstant::new();
    CACHE.get(bits, |bits| inverse_tangent(5, -1, bits).shifted(2).sub(&inverse_tangent(239, -1, bits)).shifted(1))
}

/// By `log 2 = 2 atanh(1/3)`.
pub fn log_two(bits: usize) -> DyadicInterval {
    static CACHE: CachedConstant = CachedConstant::new();
    CACHE.get(bits, |bits| inverse_tangent(3, 1, bits).shifted(1))
}
