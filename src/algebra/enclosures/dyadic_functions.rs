//! The elementary functions at any precision.
//!
//! Each function makes its argument small by an identity, sums a Taylor series, and undoes the reduction. All steps are
//! interval operations, so the number of reductions and the guard bits affect only the width and the time.

use super::dyadic::{Dyadic, MAX_EXPONENT};
use super::endpoint::{Endpoint, Ends, PointValues, Rounding, Sine};
use super::series::{half_pi, log_two, power_series};
use super::{DyadicInterval, Enclosure};
use crate::algebra::Int;

/// The extra precision that covers the rounding errors of a function's steps.
const GUARD_BITS: usize = 16;
/// An angle of `2^MAX_ANGLE_BITS` or more is not reduced, since it would need as many bits of `π`.
const MAX_ANGLE_BITS: i64 = 1 << 15;

/// An argument is reduced to below `2^-h`, and the series then has about `bits / h` terms. The total cost is least if
/// `h` is proportional to `√bits`. These are the ratios `√bits / h` for reductions by products and by square roots.
const PRODUCT_RATIO: usize = 2;
const ROOT_RATIO: usize = 6;

/// How often an argument below `2^log_bound` is halved before a series is summed. It is then below 1/4.
fn halvings(log_bound: i64, bits: usize, ratio: usize) -> i64 {
    (log_bound + (bits.isqrt() / ratio).max(2) as i64).max(0)
}

fn integer(n: i64, bits: usize) -> DyadicInterval {
    DyadicInterval::point(Dyadic::new(n.into(), 0), bits)
}

/// The sine of an interval within `[-1, 1]`, by `sin 3r = sin r · (3 - 4 sin² r)`.
fn small_sine(angle: &DyadicInterval) -> DyadicInterval {
    // Dividing by 3 twice does more than halving three times.
    let steps = (2 * halvings(angle.log_bound(), angle.bits(), PRODUCT_RATIO) + 2) / 3;
    let r = angle.div(&DyadicInterval::point(Dyadic::new(Int::from(3).pow(steps as u32), 0), angle.bits()));
    let sine = r.mul(&power_series(&r.pow(2).neg(), |k| 2 * k * (2 * k + 1), |_| 1));
    (0..steps).fold(sine, |sine, _| sine.mul(&integer(3, r.bits()).sub(&sine.pow(2).shifted(2))))
}

/// Returns `k` and `x - k · π/2`, which is within `[-1, 1]`.
fn reduced_angle(x: &Dyadic, bits: usize) -> (Int, DyadicInterval) {
    if x.log_bound() <= 0 {
        return (Int::ZERO, DyadicInterval::point(x.clone(), bits));
    }
    // The subtraction cancels the integer part of `x`. If `x` is a rounded multiple of `π/2`, it cancels all its bits.
    let wide = bits + x.log_bound() as usize + x.length();
    let half_pi = half_pi(wide);
    let (rough, half) = (Rounding::down(x.log_bound() as usize + GUARD_BITS), Dyadic::ONE.shifted(-1));
    let multiple = x.over(half_pi.low(), rough).plus(&half, rough).in_units(0, false);
    let whole = half_pi.mul(&DyadicInterval::point(Dyadic::new(multiple.clone(), 0), wide));
    (multiple, DyadicInterval::point(x.clone(), wide).sub(&whole).rounded(bits))
}

impl PointValues for DyadicInterval {
    fn half_pi(bits: usize) -> DyadicInterval {
        half_pi(bits)
    }

    fn root_at(x: &Dyadic, degree: u32, bits: usize) -> DyadicInterval {
        // The integer part of the logarithm has up to 64 bits, which do not add to the precision of the root.
        let wide = bits.max(x.length()) + GUARD_BITS + 64;
        let root = DyadicInterval::log_at(x, wide).scaled(1, degree.into()).exp();
        // An exact root has at most this many bits.
        let short = root.high().clone().rounded(Rounding::down(x.length().div_ceil(degree as usize)));
        let is_exact = short >= *root.low() && short.is_root_of(x, degree, wide);
        if is_exact { DyadicInterval::point(short, bits) } else { root }.rounded(bits)
    }

    /// Uses `exp 2r = (exp r)²`.
    fn exp_at(x: &Dyadic, bits: usize) -> DyadicInterval {
        if x.log_bound() >= MAX_EXPONENT.ilog2().into() {
            // Here `|x| ≥ MAX_EXPONENT / 2`, and `e > 2`.
            return if x.is_above_zero() {
                DyadicInterval::between(Dyadic::ONE.shifted(MAX_EXPONENT / 2), Dyadic::INFINITY, bits)
            } else {
                DyadicInterval::between(Dyadic::ZERO, Dyadic::ONE.shifted(-MAX_EXPONENT / 2), bits)
            };
        }
        let steps = halvings(x.log_bound(), bits, PRODUCT_RATIO);
        // Each squaring doubles the relative error.
        let wide = bits + GUARD_BITS + steps as usize;
        let r = DyadicInterval::point(x.shifted(-steps), wide);
        let small = integer(1, wide).add(&r.mul(&power_series(&r, |k| k + 1, |_| 1)));
        (0..steps).fold(small, |power, _| power.pow(2)).rounded(bits)
    }

    /// Uses `log(2^k · m) = k log 2 + log m`, `log m = 2 log √m` and `log m = 2 atanh((m - 1) / (m + 1))`.
    fn log_at(x: &Dyadic, bits: usize) -> DyadicInterval {
        // This puts `m` between 3/4 and 3/2, so the two logarithms do not cancel.
        let k = x.log_bound() - i64::from(x.shifted(-x.log_bound()) < Dyadic::from_float(0.75));
        let m = x.shifted(-k);
        let steps = halvings(m.plus(&Dyadic::ONE.negated(), Rounding::up(bits)).log_bound(), bits, ROOT_RATIO);
        // After the square roots, the subtraction of 1 cancels this many more bits.
        let wide = bits + GUARD_BITS + halvings(0, bits, ROOT_RATIO) as usize;
        let (one, m) = (integer(1, wide), (0..steps).fold(DyadicInterval::point(m, wide), |m, _| m.root(2)));
        let s = m.sub(&one).div(&m.add(&one));
        let small = s.mul(&power_series(&s.pow(2), |_| 1, |k| 2 * k + 1)).shifted(steps + 1);
        if k == 0 { small } else { small.add(&log_two(wide).scaled(k, 1)) }.rounded(bits)
    }

    fn sine_at(x: &Dyadic, quarter_turns: u8, bits: usize) -> Option<Sine<DyadicInterval>> {
        if x.log_bound() > MAX_ANGLE_BITS {
            return None;
        }
        let (multiple, r) = reduced_angle(x, bits + GUARD_BITS);
        let multiple = ((&multiple % &256.into()).small()? as u8).wrapping_add(quarter_turns);
        let value = if multiple.is_multiple_of(2) {
            small_sine(&r)
        } else {
            // This is `cos r = 1 - 2 sin²(r/2)`.
            integer(1, bits).sub(&small_sine(&r.shifted(-1)).pow(2).shifted(1))
        };
        let value = if multiple % 4 < 2 { value } else { value.neg() }.rounded(bits);
        Some(Sine { value, multiple, side: i32::from(r.low().is_above_zero()) - i32::from(r.high().is_below_zero()) })
    }

    /// Uses `atan x = π/2 - atan(1/x)` and `atan t = 2 atan(t / (1 + √(1 + t²)))`.
    fn atan_at(x: &Dyadic, bits: usize) -> DyadicInterval {
        if x.is_infinite() {
            return half_pi(bits);
        }
        let wide = bits + GUARD_BITS;
        let (one, point, is_large) = (integer(1, wide), DyadicInterval::point(x.clone(), wide), *x > Dyadic::ONE);
        let t = if is_large { one.div(&point) } else { point };
        let steps = halvings(t.log_bound(), bits, ROOT_RATIO);
        let t = (0..steps).fold(t, |t, _| t.div(&one.add(&one.add(&t.pow(2)).root(2))));
        let angle = t.mul(&power_series(&t.pow(2).neg(), |_| 1, |k| 2 * k + 1)).shifted(steps);
        if is_large { half_pi(wide).sub(&angle) } else { angle }.rounded(bits)
    }
}
