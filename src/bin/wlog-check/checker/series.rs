//! Enclosures of π and of the elementary functions, from their power series.

use super::Checked;
use super::intervals::{BITS, End, Interval};
use super::signs::Signs;
use super::work::{ITEM, charge};
use num_bigint::BigInt;
use num_traits::Signed;
use std::collections::HashMap;
use std::sync::LazyLock;

pub static PI: LazyLock<Interval> = LazyLock::new(|| atan(&whole(1)).times(&whole(4)));

/// The values at the ends that have been met. Neighbouring cells share their ends.
#[derive(Default)]
pub struct Series(HashMap<(&'static str, End), Interval>);

fn whole(number: impl Into<BigInt>) -> Interval {
    Interval::ratio(number, 1)
}

/// The interval from `-2^exponent` to `2^exponent`.
fn within(exponent: i64) -> Interval {
    Interval(End((-1).into(), exponent), End(1.into(), exponent))
}

/// The sum of the series whose term number `k` is the term before it times `x · ratio(k)`. That factor must be at most
/// 1/2 in magnitude, so that all terms from one on add up to at most twice that one.
fn sum(first: &Interval, x: &Interval, ratio: fn(i64) -> Interval) -> Interval {
    let (mut sum, mut term, mut count) = (whole(0), first.clone(), 0);
    while term.signs() != Signs::EQ && term.top() > first.top() - BITS && count < BITS {
        count += 1;
        (sum, term) = (sum.plus(&term), term.times(x).times(&ratio(count)));
    }
    sum.plus(&term.times(&within(1)))
}

/// `z + sign·z³/3 + z⁵/5 + …`, for `|z| ≤ 2/3`.
fn odd_powers(z: &Interval, sign: i64) -> Interval {
    sum(z, &z.power(2).times(&whole(sign)), |k| Interval::ratio(2 * k - 1, 2 * k + 1))
}

fn exp(x: &Interval) -> Interval {
    match (x.top(), x.signs()) {
        (21.., Signs::GT) => Interval(End(1.into(), 1 << 20), Interval::all().1),
        (21.., _) => Interval(whole(0).0, End(1.into(), -(1 << 20))),
        (-3.., _) => exp(&x.times(&Interval::ratio(1, 2))).power(2),
        _ => sum(&whole(1), x, |k| Interval::ratio(1, k)),
    }
}

/// `log x = 2·log √x`, and between 1/2 and 2 it is `2·atanh((x − 1) / (x + 1))`. Infinity is no argument.
fn log(x: &Interval) -> Interval {
    let quotient = || x.plus(&whole(-1)).times(&x.plus(&whole(1)).reciprocal());
    if matches!(x.top(), 0 | 1) { odd_powers(&quotient(), 1) } else { log(&x.root(2)) }.times(&whole(2))
}

/// `atan x = 2·atan(x / (1 + √(1 + x²)))`, and `π/2 − 1/x < atan x < π/2` for a positive `x`.
fn atan(x: &Interval) -> Interval {
    match (x.top(), x.signs()) {
        (BITS.., signs) => {
            PI.times(&Interval::ratio(if signs == Signs::GT { 1 } else { -1 }, 2)).plus(&within(1 - BITS))
        }
        (-1.., _) => atan(&x.times(&x.power(2).plus(&whole(1)).root(2).plus(&whole(1)).reciprocal())).times(&whole(2)),
        _ => odd_powers(x, -1),
    }
}

/// `(−1)^k`.
fn alternating(k: &BigInt) -> Interval {
    whole(if k.bit(0) { -1 } else { 1 })
}

/// `sin x = ±sin(x − kπ)`. The magnitude of `x` is below `2^64`, so that of `x − kπ` is below 1.6.
fn sin(x: &Interval) -> Interval {
    let turns = x.times(&PI.reciprocal()).plus(&Interval::ratio(1, 2)).0.in_units(0, false);
    let rest = x.plus(&PI.times(&whole(-&turns)));
    sum(&rest, &rest.power(2), |k| Interval::ratio(-1, 2 * k * (2 * k + 1))).times(&alternating(&turns))
}

impl Series {
    fn at(&mut self, name: &'static str, function: fn(&Interval) -> Interval, end: &End) -> Checked<Interval> {
        charge(if self.0.contains_key(&(name, end.clone())) { 4 } else { 2000 }, ITEM)?;
        Ok(self.0.entry((name, end.clone())).or_insert_with(|| function(&Interval::point(end))).clone())
    }

    /// Encloses the values of an elementary function at the members of `x` that are in its domain.
    pub fn enclosure(&mut self, name: &str, x: &Interval) -> Checked<Interval> {
        let Interval(least, most) = Interval::all();
        Ok(match name {
            "exp" => Interval(self.at("exp", exp, &x.0)?.0, self.at("exp", exp, &x.1)?.1),
            "atan" => Interval(self.at("atan", atan, &x.0)?.0, self.at("atan", atan, &x.1)?.1),
            "log" if x.signs().meets(Signs::GT) => Interval(
                if x.signs() == Signs::GT { self.at("log", log, &x.0)?.0 } else { least },
                if x.1.top() > 1 << 20 { most } else { self.at("log", log, &x.1)?.1 },
            ),
            "cos" => self.enclosure("sin", &x.plus(&PI.times(&Interval::ratio(1, 2))))?,
            "sin" if x.top() > 64 => within(0),
            // The sine is monotonic between its extrema, and its value at `(k + 1/2)·π` is `(−1)^k`.
            "sin" => {
                let turns = x.times(&PI.reciprocal()).plus(&Interval::ratio(-1, 2));
                let (first, last) = (turns.0.in_units(0, true), turns.1.in_units(0, false));
                let extrema = [&first + 1, first].into_iter().filter(|k| *k <= last).map(|k| alternating(&k));
                let values = [self.at("sin", sin, &x.0)?, self.at("sin", sin, &x.1)?].into_iter().chain(extrema);
                let clipped = |end: End| if end.top() > 0 { End(end.0.signum(), 0) } else { end };
                Interval::hull(&values.flat_map(|value| [value.0, value.1]).map(clipped).collect::<Vec<_>>())
            }
            _ => Interval::all(),
        })
    }
}
