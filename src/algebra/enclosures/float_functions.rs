//! The elementary functions on floats, with error bounds that are proved in advance.
//!
//! Each function reduces its argument as fdlibm does, and evaluates a Taylor polynomial with rounding to nearest. The
//! value is a sum `head + tail`, in which the head is exact and the tail is small, and only this last addition is
//! rounded outwards. In the proofs, `u = 2^-53` bounds the relative error of one operation, and terms in `u²` are left
//! to [`around`]. Arguments below [`TINY`] are treated separately, so that no term of a series underflows.

use super::dyadic::Dyadic;
use super::endpoint::{Endpoint, PointValues, Sine, decode, power_of_two};
use super::float::FLOAT_BITS;
use super::{DyadicInterval, Enclosure, FloatInterval};
use crate::budget::work::{self, Cost};
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, SQRT_2};

const U: f64 = power_of_two(-53);
/// Below this magnitude, each function is less than one unit in the last place from the first term of its series.
const TINY: f64 = power_of_two(-60);
/// Larger angles are reduced in dyadic arithmetic.
const MAX_ANGLE: f64 = power_of_two(20);
/// The work of one function at one point, as a count of [`Cost::Float`].
const FUNCTION_COST: usize = 5;

/// The sum is within `2^-86` of `log 2`. The first part is a multiple of `2^-32`, and the second is below `2^-32`.
const LOG_TWO: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
/// The sum is within `2^-122` of `π/2`. The first two parts have at most 33 bits, and the third is below `2^-68`.
const HALF_PI: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
/// The arctangents of 1/2, 1, 2 and `∞`. Each sum is within `2^-107` of its value, and each second part is below `u`.
const ARCTANGENTS: [[f64; 2]; 4] = [
    [0.4636476090008061, 2.2698777452961687e-17],
    [FRAC_PI_4, 3.061616997868383e-17],
    [1.1071487177940904, 9.40447137356638e-17],
    [FRAC_PI_2, 6.123233995736766e-17],
];

/// `(exp r - 1 - r) / r²` as a polynomial in `r`, for `|r| ≤ 0.35`.
const EXP: [f64; 13] = inverse_factorials(2, 1);
/// `(r - sin r) / r³` and `(1 - cos r) / r²` as polynomials in `-r²`, for `|r| ≤ 0.79`.
const SIN: [f64; 8] = inverse_factorials(3, 2);
const COS: [f64; 8] = inverse_factorials(2, 2);
/// `(atanh s - s) / s³` as a polynomial in `s²`, for `|s| ≤ 0.172`.
const ATANH: [f64; 11] = inverse_odd_numbers();
/// `(t - atan t) / t³` as a polynomial in `-t²`, for `|t| ≤ 0.251`.
const ATAN: [f64; 14] = inverse_odd_numbers();

/// `1 / first!`, `1 / (first + step)!` and so on. Factorials up to `22!` are floats, so each entry is rounded once.
const fn inverse_factorials<const N: usize>(first: usize, step: usize) -> [f64; N] {
    let (mut entries, mut factorial, mut n, mut at) = ([0.0; N], 1.0, 1, 0);
    while at < N {
        while n < first + at * step {
            n += 1;
            factorial *= n as f64;
        }
        entries[at] = 1.0 / factorial;
        at += 1;
    }
    entries
}

/// 1/3, 1/5, 1/7 and so on.
const fn inverse_odd_numbers<const N: usize>() -> [f64; N] {
    let (mut entries, mut at) = ([0.0; N], 0);
    while at < N {
        entries[at] = 1.0 / (2 * at + 3) as f64;
        at += 1;
    }
    entries
}

/// Evaluates one of the series above with a relative error of at most `5u`, if that of `z` is at most `8u`.
///
/// In the stated ranges, each series has `|c(i) · z^i| ≤ c(0) / 8^i`, so its value is at least `6/7 · c(0)`, and the
/// omitted terms add up to less than `u/4 · c(0)`. Term `i` takes an error of `u` from its coefficient, `(2i + 1) u`
/// from Horner's rule and `8i · u` from `z`. The total is at most `(1/4 + Σ (10i + 2) / 8^i) · u · c(0) < 4.2u · c(0)`.
#[inline]
fn horner<const N: usize>(coefficients: &[f64; N], z: f64) -> f64 {
    debug_assert!(z.abs() * coefficients[1] <= coefficients[0] / 8.0);
    coefficients[..N - 1].iter().rev().fold(coefficients[N - 1], |value, coefficient| value * z + coefficient)
}

/// Encloses the numbers within `error` of `head + tail`. The error is first enlarged by one part in a million, which
/// covers the terms in `u²` and the rounding in the computation of the error itself.
#[inline]
fn around(head: f64, tail: f64, error: f64) -> FloatInterval {
    let error = error * (1.0 + power_of_two(-20));
    FloatInterval::point(tail).add(&FloatInterval::new(-error, error)).add(&FloatInterval::point(head))
}

/// Knuth's TwoSum: the rounded sum and its error, which add up to `a + b` exactly.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// The nearest integer to a number below `2^51` in magnitude.
#[inline]
fn nearest_integer(x: f64) -> f64 {
    const SHIFT: f64 = 1.5 * power_of_two(52);
    (x + SHIFT) - SHIFT
}

/// The product with `2^exponent`, which is exact unless it overflows or underflows.
#[inline]
fn shifted(x: FloatInterval, exponent: i64) -> FloatInterval {
    let factor = |exponent| FloatInterval::point(power_of_two(exponent));
    if exponent.abs() < 1000 {
        x.mul(&factor(exponent))
    } else {
        x.mul(&factor(exponent / 2)).mul(&factor(exponent - exponent / 2))
    }
}

/// The `m` and `k` with `x = m · 2^k` and `1 ≤ m < 2`, for a finite and positive `x`.
#[inline]
fn normalised(x: f64) -> (f64, i64) {
    let (mantissa, exponent) = decode(x);
    let length = i64::from(mantissa.ilog2());
    (mantissa as i64 as f64 * power_of_two(-length), exponent + length)
}

/// The interval from `x` to the adjacent float on the side that the sign of `direction` gives. It is `[x, x]` if
/// `direction` is zero.
fn adjacent(x: f64, direction: f64) -> FloatInterval {
    FloatInterval::new(if direction < 0.0 { x.next_down() } else { x }, if direction > 0.0 { x.next_up() } else { x })
}

#[cold]
fn precise_sine(x: f64, quarter_turns: u8) -> Option<Sine<FloatInterval>> {
    let Sine { value, multiple, side } = DyadicInterval::sine_at(&Dyadic::from_float(x), quarter_turns, FLOAT_BITS)?;
    Some(Sine { value: value.to_floats(), multiple, side })
}

impl PointValues for FloatInterval {
    fn half_pi(_bits: usize) -> FloatInterval {
        adjacent(FRAC_PI_2, 1.0)
    }

    fn root_at(x: &f64, degree: u32, bits: usize) -> FloatInterval {
        work::charge(Cost::Float, FUNCTION_COST);
        // A power of `2^degree` is split off, since the error of a large logarithm would become that of the root.
        let ((m, k), n) = (normalised(*x), i64::from(degree));
        let log = FloatInterval::log_at(&m, bits).add(&FloatInterval::log_at(&2.0, bits).scaled(k % n, 1));
        let root = shifted(log.scaled(1, n).exp(), k / n);
        // An exact root of degree 3 or more has at most 18 bits.
        let short = f64::from_bits(root.high.to_bits() >> 32 << 32);
        if root.contains(short) && short.is_root_of(x, degree, bits) { FloatInterval::point(short) } else { root }
    }

    /// Uses `exp x = 2^k · (1 + r + r² · EXP(r))` with `r = x - k log 2`.
    ///
    /// The first subtraction is exact: for `k ≠ 0`, its result is a multiple of `2^-54` and below 1/2. So the error of
    /// `r` is at most `u|r| + 2^-84 |k|`, and `exp` enlarges it by a factor of at most 1.42. The quadratic term is at
    /// most `0.2|r|` with a relative error of `7u`, and adding `r` to it costs `1.2u|r|`. The total is below
    /// `4.1u|r| + 2^-83 |k|`.
    fn exp_at(x: &f64, _bits: usize) -> FloatInterval {
        work::charge(Cost::Float, FUNCTION_COST);
        match *x {
            x if x.abs() < TINY => adjacent(1.0, x),
            710.0.. => FloatInterval::new(f64::MAX, f64::INFINITY),
            ..-745.0 => adjacent(0.0, 1.0),
            x => {
                let k = nearest_integer(x * LOG2_E);
                let r = (x - k * LOG_TWO[0]) - k * LOG_TWO[1];
                let error = 4.1 * U * r.abs() + power_of_two(-83) * k.abs();
                shifted(around(1.0, r + r * r * horner(&EXP, r), error), k as i64)
            }
        }
    }

    /// Uses `log x = k log 2 + f - t` with `x = 2^k (1 + f)`, `s = f / (2 + f)` and `t = s · (f - 2s² · ATANH(s²))`.
    ///
    /// `f` is exact. The relative error is `2u` for `s`, `5u` for `s²`, and `11u` for the term that is subtracted from
    /// `f`. That term is at most `0.07|f|`, so the difference has `1.9u` and `t` has `4.9u`. Subtracting `t` costs
    /// `u|t|`. The other parts of the tail are below `2^-32 |k|`, so they and `LOG_TWO` add less than `2^-82 |k|`.
    fn log_at(x: &f64, _bits: usize) -> FloatInterval {
        work::charge(Cost::Float, FUNCTION_COST);
        let (m, k) = normalised(*x);
        let (f, k) = if m > SQRT_2 { (m / 2.0 - 1.0, (k + 1) as f64) } else { (m - 1.0, k as f64) };
        let s = f / (2.0 + f);
        let t = s * (f - 2.0 * (s * s) * horner(&ATANH, s * s));
        let (head, rest) = two_sum(k * LOG_TWO[0], f);
        around(head, (rest + k * LOG_TWO[1]) - t, 6.0 * U * t.abs() + power_of_two(-82) * k.abs())
    }

    /// Uses `sin r = r - r³ · SIN(-r²)` or `cos r = 1 - r² · COS(-r²)` with `r = x - k · π/2`.
    ///
    /// As `|k| < 2^20`, the products with the first two parts of `π/2` are exact. So is the first subtraction: for
    /// `k ≠ 0`, its result is a multiple of `2^-53` and below 1. TwoSum gives the errors of the other two subtractions.
    /// The third product and `HALF_PI` add less than `2^-120 |k|`. Neither function enlarges the error of `r`. The tail
    /// has a relative error of `8u` for the sine, and `7u` for the cosine.
    fn sine_at(x: &f64, quarter_turns: u8, _bits: usize) -> Option<Sine<FloatInterval>> {
        work::charge(Cost::Float, FUNCTION_COST);
        if x.abs() > MAX_ANGLE {
            return precise_sine(*x, quarter_turns);
        }
        let k = nearest_integer(x * FRAC_2_PI);
        let (rough, first_error) = two_sum(x - k * HALF_PI[0], -k * HALF_PI[1]);
        let (r, second_error) = two_sum(rough, -k * HALF_PI[2]);
        if U * r.abs() < power_of_two(-120) * k.abs() {
            // The angle is so near a multiple of `π/2` that `HALF_PI` is too short for an accurate `r`.
            return precise_sine(*x, quarter_turns);
        }
        let error = first_error.abs() + second_error.abs() + power_of_two(-120) * k.abs();
        let multiple = (k as i64 as u8).wrapping_add(quarter_turns);
        let value = match (multiple.is_multiple_of(2), x.abs() < TINY) {
            (true, true) => adjacent(r, -r),
            (false, true) => adjacent(1.0, -r.abs()),
            (true, false) => {
                let tail = r * -(r * r) * horner(&SIN, -(r * r));
                around(r, tail, error + 8.0 * U * tail.abs())
            }
            (false, false) => {
                let tail = -(r * r) * horner(&COS, -(r * r));
                around(1.0, tail, error + 7.0 * U * tail.abs())
            }
        };
        let side = i32::from(r > 2.0 * error) - i32::from(r < -2.0 * error);
        Some(Sine { value: if multiple % 4 < 2 { value } else { value.neg() }, multiple, side })
    }

    /// Uses `atan x = atan c + t - t³ · ATAN(-t²)` with `t = (x - c) / (1 + cx)`, for `c` among 0, 1/2, 1, 2 and `∞`.
    ///
    /// By Sterbenz's lemma `x - c` is exact, so `t` has a relative error of at most `2u`, and none if `c = 0`. The
    /// cubic term has a relative error of `8u`, and adding it to the tail costs another `u`. The other parts of the
    /// tail are below `2u`, so they and `ARCTANGENTS` add less than `2^-100`. That also covers an underflow for a huge
    /// `x`.
    fn atan_at(x: &f64, _bits: usize) -> FloatInterval {
        work::charge(Cost::Float, FUNCTION_COST);
        let cubic = |t: f64| t * -(t * t) * horner(&ATAN, -(t * t));
        let (t, [angle, angle_rest]) = match *x {
            x @ ..TINY => return adjacent(x, -x),
            x @ ..0.25 => return around(x, cubic(x), 8.0 * U * cubic(x).abs()),
            x @ ..0.75 => ((x - 0.5) / (1.0 + 0.5 * x), ARCTANGENTS[0]),
            x @ ..1.5 => ((x - 1.0) / (1.0 + x), ARCTANGENTS[1]),
            x @ ..4.0 => ((x - 2.0) / (1.0 + 2.0 * x), ARCTANGENTS[2]),
            x => (-1.0 / x, ARCTANGENTS[3]),
        };
        let (head, rest) = two_sum(angle, t);
        let error = 2.0 * U * t.abs() + 9.0 * U * cubic(t).abs() + power_of_two(-100);
        around(head, (rest + angle_rest) + cubic(t), error)
    }
}
