//! Exact rationals are the oracle for the arithmetic, and a table of Arb's values is the oracle for the functions.

use super::dyadic::Dyadic;
use super::endpoint::{Endpoint, Ends, Rounding, power_of_two};
use super::*;
use crate::algebra::Int;
use crate::budget::work;
use fastrand::Rng;

const ROUNDS: usize = 1500;
const INF: f64 = f64::INFINITY;
const FUNCTIONS: [&str; 9] = ["exp", "log", "sin", "cos", "atan", "asin", "root2", "root3", "root1001"];

fn apply<T: Enclosure>(name: &str, x: &T) -> T {
    match name {
        "exp" => x.exp(),
        "log" => x.log(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "atan" => x.atan(),
        "asin" => x.asin(),
        _ => x.root(name.strip_prefix("root").unwrap().parse().unwrap()),
    }
}

/// Small integers, moderate numbers, and numbers near the limits of the floats.
fn random_float(rng: &mut Rng) -> f64 {
    let magnitude = match rng.u8(..8) {
        0 | 1 => f64::from(rng.u8(..9)) / 2.0,
        2..=4 => rng.f64() * power_of_two(rng.i64(-4..6)),
        5 => rng.f64() * power_of_two(rng.i64(-70..70)),
        6 => f64::from_bits(rng.u64(..INF.to_bits())),
        _ => rng.choice([5e-324, 1e-310, f64::MIN_POSITIVE, 1e-160, 1f64.next_down(), 1e154, f64::MAX]).unwrap(),
    };
    if rng.bool() { magnitude } else { -magnitude }
}

/// An interval, which may be a point or unbounded, and a member of it, which is often an end.
fn random_interval(rng: &mut Rng) -> (FloatInterval, f64) {
    let x = random_float(rng);
    let [low, high] = [-INF, INF].map(|infinite| match rng.u8(..8) {
        0 => infinite,
        1..=3 => x,
        _ => random_float(rng),
    });
    (FloatInterval::new(low.min(x), high.max(x)), x)
}

fn has_member(x: &impl Enclosure, value: &Rat) -> bool {
    let Interval { low, high } = x.to_interval();
    low.is_none_or(|end| end.value <= *value) && high.is_none_or(|end| *value <= end.value)
}

fn dyadic(x: FloatInterval) -> DyadicInterval {
    DyadicInterval::from_floats(x, 0)
}

fn includes(outer: &DyadicInterval, inner: &DyadicInterval) -> bool {
    outer.low() <= inner.low() && inner.high() <= outer.high()
}

/// Whether the width is at most `2^-bits` times the magnitude.
fn is_narrow(x: &DyadicInterval, bits: usize) -> bool {
    let width = x.high().plus(&x.low().negated(), Rounding::up(64));
    width.log_bound() <= x.log_bound() - bits as i64
}

#[test]
fn float_arithmetic_gives_the_adjacent_floats() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..ROUNDS {
        let (a, b, n) = (random_float(&mut rng), random_float(&mut rng), rng.i64(..) >> rng.u8(..64));
        let (x, y, p, q) = (FloatInterval::point(a), FloatInterval::point(b), exact_rat(a), exact_rat(b));
        let mut cases = vec![(x.add(&y), &p + &q), (x.mul(&y), &p * &q), (FloatInterval::ONE.scaled(n, 1), n.into())];
        if b != 0.0 {
            cases.extend([(x.div(&y), &p / &q), (FloatInterval::from_rat(&(&p / &q), 0), &p / &q)]);
        }
        for (result, exact) in cases {
            assert!(has_member(&result, &exact), "{a:e}, {b:e}: {result:?}");
            assert!(!result.may_have_sign(-exact.sign()) || exact.is_zero(), "{a:e}, {b:e}: {result:?}");
            if [a, b, result.low, result.high].iter().all(|x| x.is_normal() && x.abs() != f64::MIN_POSITIVE) {
                let is_float = exact_rat(result.low) == exact || exact_rat(result.high) == exact;
                assert_eq!(result.high, if is_float { result.low } else { result.low.next_up() }, "{a:e}, {b:e}");
            }
        }
        assert_eq!(dyadic(x).to_floats(), x);
    }
}

fn check_arithmetic<T: Enclosure>(rng: &mut Rng) {
    let ((x, a), (y, b), bits) = (random_interval(rng), random_interval(rng), rng.usize(..150));
    let (x, y, p, q) = (T::from_floats(x, bits), T::from_floats(y, bits), exact_rat(a), exact_rat(b));
    let (power, n, d) = (rng.u32(..6), rng.i64(-9..9), rng.i64(1..9) * if rng.bool() { 1 } else { -1 });
    let mut cases = vec![
        (x.add(&y), &p + &q),
        (x.sub(&y), &p - &q),
        (x.mul(&y), &p * &q),
        (x.pow(power), p.pow(power)),
        (x.scaled(n, d), &p * &Rat::ratio(n, d)),
        (x.floor(), p.floor().into()),
        (x.hull(&y), q.clone()),
        (x.pow(power + 1).root(power + 1), if a < 0.0 && power % 2 == 0 { Rat::ZERO } else { p.abs() }),
        (T::from_interval(&x.to_interval(), bits), p.clone()),
    ];
    if b != 0.0 {
        cases.extend([(x.div(&y), &p / &q), (T::from_rat(&(&p / &q), bits), &p / &q)]);
    }
    cases.extend(has_member(&y, &p).then(|| (x.meet(&y).unwrap(), p.clone())));
    for (at, (result, exact)) in cases.iter().enumerate() {
        assert!(has_member(result, exact) && result.may_have_sign(exact.sign()), "{at}: {x:?}, {y:?}: {result:?}");
        assert!(has_member(&result.to_floats(), exact), "{at}: {x:?}, {y:?}: {result:?}");
    }
}

#[test]
fn arithmetic_encloses_the_exact_result() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..ROUNDS {
        check_arithmetic::<FloatInterval>(&mut rng);
        check_arithmetic::<DyadicInterval>(&mut rng);
    }
}

fn check_exact_results<T: Enclosure>() {
    let of = |low, high| T::from_floats(FloatInterval::new(low, high), 100);
    let (zero, one, all) = (of(0.0, 0.0), of(1.0, 1.0), T::all());
    let cases = [
        (of(1.5, 2.0).add(&of(-0.25, 3.0)), 1.25, 5.0),
        (of(-2.0, 3.0).mul(&of(-5.0, 4.0)), -15.0, 12.0),
        (all.mul(&zero), 0.0, 0.0),
        (of(0.0, 1.0).mul(&of(2.0, INF)), 0.0, INF),
        (of(1.0, 2.0).div(&of(0.0, 1.0)), 1.0, INF),
        (of(1.0, 2.0).div(&of(-INF, -0.0)), -INF, 0.0),
        (of(0.0, 2.0).div(&of(-1.0, 1.0)), -INF, INF),
        (zero.div(&all), 0.0, 0.0),
        (zero.div(&zero), -INF, INF),
        (of(3.0, 6.0).scaled(2, -3), -4.0, -2.0),
        (of(-3.0, 2.0).pow(2), 0.0, 9.0),
        (of(-3.0, -2.0).pow(4), 16.0, 81.0),
        (of(-3.0, 2.0).pow(3), -27.0, 8.0),
        (of(-1.0, 2.25).root(2), 0.0, 1.5),
        (of(0.125, 343.0).root(3), 0.5, 7.0),
        (of(1.0, INF).root(u32::MAX), 1.0, INF),
        (of(-2.0, -1.0).root(3), -INF, INF),
        (of(-0.5, 2.5).floor(), -1.0, 2.0),
        (zero.exp(), 1.0, 1.0),
        (all.exp(), 0.0, INF),
        (one.log(), 0.0, 0.0),
        (of(-1.0, 1.0).log(), -INF, 0.0),
        (of(1.0, INF).log(), 0.0, INF),
        (zero.log(), -INF, INF),
        (zero.sin(), 0.0, 0.0),
        (zero.cos(), 1.0, 1.0),
        (of(0.0, 3.0).sin(), 0.0, 1.0),
        (of(1.0, 5.0).sin(), -1.0, 1.0),
        (all.cos(), -1.0, 1.0),
        (zero.atan(), 0.0, 0.0),
        (zero.asin(), 0.0, 0.0),
        (of(2.0, 3.0).asin(), -INF, INF),
    ];
    for (at, (result, low, high)) in cases.iter().enumerate() {
        assert_eq!(result.to_floats(), FloatInterval::new(*low, *high), "case {at}");
    }
    assert!(zero.meet(&one).is_none());
    let pi = FloatInterval::new(std::f64::consts::PI, std::f64::consts::PI.next_up());
    assert_eq!(T::pi(100).to_floats(), pi);
    for angles in [all.atan(), all.asin()].map(|half| half.scaled(2, 1).to_floats()) {
        assert!(angles.low == -angles.high && pi.high <= angles.high && angles.high < pi.high + 1e-14);
    }
}

#[test]
fn exact_results_and_domains_are_kept() {
    check_exact_results::<FloatInterval>();
    check_exact_results::<DyadicInterval>();
}

#[test]
fn the_middle_is_a_finite_member() {
    let mut rng = Rng::with_seed(3);
    for (x, _) in (0..ROUNDS).map(|_| random_interval(&mut rng)) {
        assert!(x.middle().is_finite() && x.contains(x.middle()), "{x:?}");
        assert!(x.width() == INF || exact_rat(x.width()) >= &exact_rat(x.high) - &exact_rat(x.low), "{x:?}");
    }
}

/// The table has the exact value rounded down and up. So every enclosure at a lower precision includes both.
#[test]
fn functions_agree_with_arb() {
    let lines: Vec<&str> = include_str!("reference.txt").lines().skip(1).collect();
    assert!(lines.len() > 300);
    for line in lines {
        let [name, a, b, m, e] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let (x, below) = (Dyadic::new(Int::parse(a).unwrap(), b.parse().unwrap()), Int::parse(m).unwrap());
        let [low, high] = [below.clone(), &below + &Int::ONE].map(|m| Dyadic::new(m, e.parse().unwrap()));
        let value = DyadicInterval::between(low, high, below.bits());
        for bits in [53, 64, below.bits() - 1] {
            let result = apply(name, &DyadicInterval::point(x.clone(), bits));
            assert!(includes(&result, &value) && is_narrow(&result, bits - 4), "{line} at {bits} bits: {result:?}");
        }
        let floats = DyadicInterval::point(x, 53).to_floats();
        let result = apply(name, &floats);
        assert!(includes(&dyadic(result), &value), "{line}: {result:?}");
        if floats.low == floats.high && value.log_bound().abs() < 1000 {
            assert!(is_narrow(&dyadic(result), 48), "{line}: {result:?}");
        }
    }
}

#[test]
fn the_image_of_an_interval_meets_that_of_each_member() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..ROUNDS {
        let ((range, x), name) = (random_interval(&mut rng), rng.choice(FUNCTIONS).unwrap());
        let value = apply(name, &DyadicInterval::from_floats(FloatInterval::point(x), 150));
        if value.to_floats() != FloatInterval::ALL {
            for image in [dyadic(apply(name, &range)), apply(name, &DyadicInterval::from_floats(range, 70))] {
                assert!(image.meet(&value).is_some(), "{name} of {x:e} in {range:?}: {image:?}");
            }
        }
    }
}

#[test]
fn the_sine_reaches_an_extremum_only_if_the_interval_contains_one() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..ROUNDS / 5 {
        // The ends are `(k + 1/2) · π/2` for `k = first` and `k = last`.
        let first = rng.i64(-(1 << 30)..1 << 30) >> rng.u8(..30);
        let last = first + rng.i64(0..5);
        let [low, high] = [first, last].map(|k| FloatInterval::pi(0).scaled(2 * k + 1, 4));
        let (range, reaches) = (low.hull(&high), |residue| (first + 1..=last).any(|k| k.rem_euclid(4) == residue));
        for (name, top) in [("sin", 1), ("cos", 0)] {
            for image in [apply(name, &range), apply(name, &dyadic(range)).to_floats()] {
                assert_eq!((image.high > 0.71, image.low < -0.71), (reaches(top), reaches(top + 2)), "{range:?}");
                assert_eq!((image.high == 1.0, image.low == -1.0), (reaches(top), reaches(top + 2)), "{range:?}");
            }
        }
    }
}

#[test]
fn identities_hold_to_ten_thousand_bits() {
    const BITS: usize = 10_000;
    let x = DyadicInterval::from_rat(&Rat::ratio(5, 7), BITS);
    let (one, pi) = (DyadicInterval::from_rat(&Rat::ONE, BITS), DyadicInterval::pi(BITS));
    let cases = [
        (x.exp().log(), &x),
        (x.sin().asin(), &x),
        (x.sin().div(&x.cos()).atan(), &x),
        (x.root(7).pow(7), &x),
        (one.atan().scaled(4, 1), &pi),
        (pi.scaled(601, 6).sin().scaled(2, 1), &one),
    ];
    for (at, (result, expected)) in cases.iter().enumerate() {
        assert!(result.meet(expected).is_some() && is_narrow(result, BITS - 16), "case {at}");
    }
}

#[test]
fn huge_exponents_are_cheap_and_end_in_zero_or_infinity() {
    let of = |x| DyadicInterval::from_floats(FloatInterval::point(x), 100);
    let ((), cost) = work::apart(|| {
        let (huge, tiny) = (of(1e9).exp(), of(-1e9).exp());
        assert!(!tiny.may_have_sign(0) && has_member(&huge.mul(&tiny), &Rat::ONE));
        assert!(is_narrow(&huge.add(&tiny).log(), 90) && is_narrow(&tiny.sin(), 90) && is_narrow(&huge.atan(), 90));
        assert_eq!(huge.sin().to_floats(), FloatInterval::new(-1.0, 1.0));
        assert_eq!(huge.floor().to_floats(), FloatInterval::new(f64::MAX, INF));
        for beyond in [huge.exp(), huge.pow(u32::MAX)] {
            let inverse = of(1.0).div(&beyond);
            assert!(beyond.high().is_infinite() && beyond.log().to_floats().low > 1e17);
            assert!(inverse.may_have_sign(0) && !inverse.may_have_sign(-1));
        }
        assert!(tiny.pow(u32::MAX).may_have_sign(0) && tiny.pow(u32::MAX).may_have_sign(1));
        let (large, small) = (huge.to_interval(), tiny.to_interval());
        assert!(large.high.is_none() && large.low.unwrap().value.bits() <= 20_000);
        assert!(small.low.unwrap().value.is_zero() && small.high.unwrap().value.sign() > 0);
    });
    assert!(cost < work::units(10_000), "{cost}");
}

#[test]
fn work_and_results_do_not_depend_on_the_cached_constants() {
    // No other test needs `log 2` at this precision, so the first run fills the cache.
    let run = |bits| work::apart(|| DyadicInterval::from_rat(&Rat::from(1000), bits).log().sin().to_interval());
    let first = run(3000);
    run(5000);
    assert_eq!(first, run(3000));
}
