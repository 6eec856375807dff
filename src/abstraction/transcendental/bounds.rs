//! Polynomial bounds on one transcendental term. Each holds for every argument.

use super::exponentials::GraphPoint;
use super::{Call, implies, is};
use crate::algebra::{DyadicInterval, Enclosure, Int, Poly, Rat, value_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Elementary, Formula, Function, Model, Signs, TermStore};

/// The highest degree of a Maclaurin polynomial, as a polynomial in the variables of the argument.
const MAX_DEGREE: u32 = 7;
/// The precisions, in bits, that a bound near the model is tried with. The first that excludes the model is taken.
const PRECISIONS: [usize; 6] = [4, 8, 16, 32, 64, 128];
/// No bound is made where the argument of an exponential is larger, since the numbers would be too long.
const LARGEST_EXPONENT: f64 = 500.0;

/// The first of the formulas that is false in the model.
fn first_violated(
    formulas: impl Iterator<Item = Limited<Formula>>,
    model: &Model,
    budget: &Budget,
) -> Limited<Option<Formula>> {
    for formula in formulas {
        let formula = formula?;
        if !model.satisfies(&formula, budget)? {
            return Ok(Some(formula));
        }
    }
    Ok(None)
}

/// The Maclaurin polynomial up to a degree, and the sign of its last coefficient.
fn series(function: Elementary, x: &Poly, degree: u32) -> Limited<(Poly, i32)> {
    let (mut sum, mut factorial, mut last) = (Poly::zero(), 1, 0);
    for power in 0..=degree {
        factorial *= i64::from(power.max(1));
        let alternating = if power % 4 < 2 { 1 } else { -1 };
        let coefficient = match (function, power % 2) {
            (Elementary::Exp, _) => Rat::ratio(1, factorial),
            (Elementary::Sin, 1) | (Elementary::Cos, 0) => Rat::ratio(alternating, factorial),
            (Elementary::Atan, 1) => Rat::ratio(alternating, power.into()),
            _ => Rat::ZERO,
        };
        last = coefficient.sign();
        sum = sum.add_scaled(&coefficient, &x.checked_pow(power)?);
    }
    Ok((sum, last))
}

/// The sign of the remainder of a Maclaurin polynomial is that of the first term that it leaves out. For these four
/// functions that holds on the whole line.
fn maclaurin_bound(call: &Call, degree: u32) -> Limited<Formula> {
    let x = &call.argument;
    let (polynomial, last) = series(call.function, x, degree)?;
    let (next, power) = if call.function == Elementary::Exp { (1, degree + 1) } else { (-last, degree + 2) };
    let remainder = &call.value - &polynomial;
    let on_side =
        |side: i32| implies(is(x.clone(), Signs::of(side)), is(remainder.clone(), Signs::of(next * side.pow(power))));
    Ok(if last == 0 { true.into() } else { on_side(-1).and(&on_side(1)) })
}

/// For each term, the bound of the lowest degree that excludes the model. These bounds are exact at 0.
pub fn maclaurin(calls: &[Call], _: &mut TermStore, model: &Model, budget: &Budget) -> Limited<Vec<Formula>> {
    let mut lemmas = vec![];
    for call in calls.iter().filter(|call| !call.argument.is_constant()) {
        let degrees = 2..=MAX_DEGREE / call.argument.degree();
        let is_near_zero = value_at(&call.argument, &model.reals, budget)?.to_f64().abs() < 2.0;
        lemmas.extend(first_violated(
            degrees.filter(|_| is_near_zero).map(|degree| maclaurin_bound(call, degree)),
            model,
            budget,
        )?);
    }
    Ok(lemmas)
}

/// Short rational bounds on an enclosure.
fn ends(range: &DyadicInterval, bits: usize) -> Limited<[Poly; 2]> {
    let range = range.to_interval().shortened(bits + 4);
    let [low, high] = [range.low, range.high].map(|end| end.map(|end| Poly::constant(end.value)).ok_or(Stop::TooLarge));
    Ok([low?, high?])
}

/// A dyadic number within `2^-bits` of the value of a polynomial in the model. A constant stays as it is.
fn centre(poly: &Poly, bits: usize, model: &Model, budget: &Budget) -> Limited<Rat> {
    let scale = Rat::dyadic(Int::ONE, bits as i64);
    let rounded =
        || Ok(Rat::dyadic(value_at(poly, &model.reals, budget)?.scaled_floor(&scale, budget)?, -(bits as i64)));
    poly.as_constant().map_or_else(rounded, Ok)
}

/// The tangent of `exp` at a number `c` is below the point, and the tangent at the point is below `exp c`.
fn exponential_bound(point: &GraphPoint, bits: usize, model: &Model, budget: &Budget) -> Limited<Formula> {
    let enclosure = |value: &Rat| DyadicInterval::from_rat(value, 2 * bits + 32);
    let c = match point.y.as_constant().filter(|y| y.sign() > 0) {
        Some(y) => {
            let [low, high] = ends(&enclosure(&y).log(), bits)?;
            return Ok(is(&point.x - &low, Signs::GE).and(&is(&point.x - &high, Signs::LE)));
        }
        None => Some(centre(&point.x, bits, model, budget)?).filter(|c| c.to_f64().abs() < LARGEST_EXPONENT),
    };
    let Some(c) = c else { return Ok(true.into()) };
    let [low, high] = ends(&enclosure(&c).exp(), bits)?;
    let (one, offset) = (Poly::constant(1), &point.x - &Poly::constant(c));
    let above = is(&point.y - &low.checked_mul(&(&one + &offset))?, Signs::GE);
    let below = is(&high - &point.y.checked_mul(&(&one - &offset))?, Signs::GE);
    Ok(implies(point.condition.clone(), above.and(&below)))
}

/// `|y − f(c) − f'(c)·(x − c)| ≤ (x − c)²/2`, since the second derivatives of `sin`, `cos` and `atan` are at most 1.
fn quadratic_bound(
    function: Elementary,
    x: &Poly,
    y: &Poly,
    bits: usize,
    model: &Model,
    budget: &Budget,
) -> Limited<Formula> {
    let c = centre(x, bits, model, budget)?;
    let at = DyadicInterval::from_rat(&c, 2 * bits + 32 + c.bits());
    let (value, slope) = match function {
        Elementary::Sin => (at.sin(), at.cos()),
        Elementary::Cos => (at.cos(), at.sin().neg()),
        _ => (at.atan(), DyadicInterval::from_rat(&(&Rat::ONE + &(&c * &c)).recip(), 2 * bits + 32)),
    };
    let ([low, high], [least, most]) = (ends(&value, bits)?, ends(&slope, bits)?);
    let offset = x - &Poly::constant(c);
    let curvature = offset.checked_pow(2)?.scaled(&Rat::ratio(1, 2));
    let mut cases = vec![];
    for (side, slopes) in [(Signs::GE, [&least, &most]), (Signs::LE, [&most, &least])] {
        let lower = &(&low + &slopes[0].checked_mul(&offset)?) - &curvature;
        let upper = &(&high + &slopes[1].checked_mul(&offset)?) + &curvature;
        cases.push(implies(is(offset.clone(), side), is(y - &lower, Signs::GE).and(&is(y - &upper, Signs::LE))));
    }
    Ok(Formula::all(cases))
}

/// For each term, a bound with short numbers that is nearly exact at the model's value of the argument.
pub fn near_the_model(calls: &[Call], _: &mut TermStore, model: &Model, budget: &Budget) -> Limited<Vec<Formula>> {
    let mut lemmas = vec![];
    for call in calls {
        let Call { function, argument, value } = call;
        let bound = |bits: usize| match (function, GraphPoint::of(call)) {
            (_, Some(point)) => exponential_bound(&point, bits, model, budget),
            (Elementary::Pi, _) => {
                let [low, high] = ends(&DyadicInterval::pi(2 * bits + 32), bits)?;
                Ok(is(value - &low, Signs::GT).and(&is(value - &high, Signs::LT)))
            }
            (Elementary::Asin, _) => {
                let is_defined = Function::Elementary(*function).is_defined(std::slice::from_ref(argument));
                Ok(implies(is_defined, quadratic_bound(Elementary::Sin, value, argument, bits, model, budget)?))
            }
            _ => quadratic_bound(*function, argument, value, bits, model, budget),
        };
        lemmas.extend(first_violated(PRECISIONS.into_iter().map(bound), model, budget)?);
    }
    Ok(lemmas)
}
