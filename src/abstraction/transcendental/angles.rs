//! Relations between sines, cosines and their inverses.

use super::{Call, implies, is, pairs, same_sign, triples};
use crate::algebra::{Mono, Poly, Rat, integral_scale};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Definition, Elementary, Formula, Function, Model, Signs, TermStore};
use std::collections::BTreeMap;

/// An angle is expanded by the addition theorems if it is a sum of at most so many basic angles.
const MAX_SUMMANDS: u64 = 6;

/// The cosine and the sine of an angle.
#[derive(Clone)]
struct Rotation(Poly, Poly);

impl Rotation {
    fn of(angle: &Poly, store: &mut TermStore) -> Limited<Rotation> {
        Ok(Rotation(store.elementary(Elementary::Cos, angle)?, store.elementary(Elementary::Sin, angle)?))
    }

    /// The addition theorems.
    fn plus(&self, other: &Rotation) -> Limited<Rotation> {
        let cosine = &self.0.checked_mul(&other.0)? - &self.1.checked_mul(&other.1)?;
        Ok(Rotation(cosine, &self.1.checked_mul(&other.0)? + &self.0.checked_mul(&other.1)?))
    }

    fn times(&self, factor: i64) -> Limited<Rotation> {
        let step = if factor < 0 { Rotation(self.0.clone(), -&self.1) } else { self.clone() };
        (0..factor.abs()).try_fold(Rotation(Poly::constant(1), Poly::zero()), |sum, _| sum.plus(&step))
    }

    fn is_on_circle(&self) -> Limited<Formula> {
        Ok(is(&(&self.0.checked_pow(2)? + &self.1.checked_pow(2)?) - &Poly::constant(1), Signs::EQ))
    }
}

fn of_kind(calls: &[Call], functions: &[Elementary]) -> Vec<Call> {
    calls.iter().filter(|call| functions.contains(&call.function)).cloned().collect()
}

/// What is known of the rotation by a monomial that is π or an inverse function, if its multiple is small.
fn of_special_angle(mono: &Mono, unit: &Rat, own: &Rotation, store: &TermStore) -> Limited<Formula> {
    let Some(Definition::Call(Function::Elementary(function), arguments)) =
        mono.as_var().and_then(|var| store.definition(var))
    else {
        return Ok(true.into());
    };
    let parts = unit
        .den()
        .small()
        .filter(|&parts| parts as u64 <= 2 * MAX_SUMMANDS && unit.num().is_one())
        .ok_or(Stop::TooLarge)?;
    let Rotation(cosine, sine) = own.times(parts)?;
    Ok(match function {
        Elementary::Pi => {
            // Of the rotations whose multiple is a half turn, the smallest is the one whose first multiples go left.
            let lower =
                (1..parts).map(|factor| Ok(is(own.times(factor)?.1, Signs::GT))).collect::<Limited<Vec<_>>>()?;
            Formula::all(lower).and(&is(&cosine + &Poly::constant(1), Signs::EQ)).and(&is(sine, Signs::EQ))
        }
        Elementary::Atan => is(&sine - &cosine.checked_mul(&arguments[0])?, Signs::EQ).and(&is(cosine, Signs::GT)),
        Elementary::Asin => {
            let inverse = is(&sine - &arguments[0], Signs::EQ).and(&is(cosine, Signs::GE));
            implies(Function::Elementary(*function).is_defined(arguments), inverse)
        }
        _ => true.into(),
    })
}

/// Writes each sine and cosine as a polynomial in those of basic angles, which lie on the unit circle. There is a basic
/// angle for each monomial: the greatest of which all its multiples in the arguments are whole multiples.
pub fn identities(calls: &[Call], store: &mut TermStore, _: &Model, budget: &Budget) -> Limited<Vec<Formula>> {
    let calls = of_kind(calls, &[Elementary::Sin, Elementary::Cos]);
    let mut factors: BTreeMap<&Mono, Vec<Rat>> = BTreeMap::new();
    for (mono, factor) in calls.iter().flat_map(|call| call.argument.terms()) {
        let is_special = mono.as_var().is_some_and(|var| store.is_transcendental(var));
        factors.entry(mono).or_insert_with(|| if is_special { vec![Rat::ONE] } else { vec![] }).push(factor.clone());
    }
    let unit = |mono: &Mono| integral_scale(&factors[mono]).abs().recip();
    let mut lemmas = vec![];
    for call in &calls {
        budget.check()?;
        let terms = call.argument.terms();
        let multiples: Option<Vec<i64>> =
            terms.iter().map(|(mono, factor)| (factor / &unit(mono)).num().small()).collect();
        let is_short =
            |all: &Vec<i64>| all.iter().fold(0u64, |sum, own| sum.saturating_add(own.unsigned_abs())) <= MAX_SUMMANDS;
        let has_monomial =
            |other: &Call, mono: &Mono| other.argument != call.argument && other.argument.coefficient(mono).is_some();
        let is_related = |mono: &Mono| {
            mono.as_var().is_some_and(|var| store.is_transcendental(var))
                || !mono.is_one() && calls.iter().any(|other| has_monomial(other, mono))
        };
        let Some(multiples) = multiples.filter(is_short).filter(|_| terms.iter().any(|term| is_related(&term.0)))
        else {
            if calls.iter().any(|other| other.argument == call.argument && other.function != call.function) {
                lemmas.push(Rotation::of(&call.argument, store)?.is_on_circle()?);
            }
            continue;
        };
        let mut sum = Rotation(Poly::constant(1), Poly::zero());
        for ((mono, _), multiple) in terms.iter().zip(multiples) {
            let basic = Rotation::of(&Poly::term(mono.clone(), unit(mono)), store)?;
            lemmas.push(basic.is_on_circle()?);
            lemmas.extend(of_special_angle(mono, &unit(mono), &basic, store));
            sum = sum.plus(&basic.times(multiple)?)?;
        }
        lemmas.push(is(&call.value - if call.function == Elementary::Sin { &sum.1 } else { &sum.0 }, Signs::EQ));
    }
    Ok(lemmas)
}

/// The signs and the monotonicity of the functions near 0, and their Lipschitz bounds.
pub fn monotonicity(calls: &[Call], store: &mut TermStore, _: &Model, _: &Budget) -> Limited<Vec<Formula>> {
    let mut lemmas = vec![];
    // Without π in the formula, a number just below it serves as well and adds no variable.
    let has_pi = calls.iter().any(|call| call.function == Elementary::Pi);
    let pi = if has_pi { store.pi()? } else { Poly::constant(Rat::ratio(314_159, 100_000)) };
    let is_within = |angle: &Poly, low: i64, high: i64, signs: Signs| {
        let [low, high] = [low, high].map(|quarters| pi.scaled(&Rat::ratio(quarters, 2)));
        is(angle - &low, signs).and(&is(&high - angle, signs))
    };
    for function in [Elementary::Sin, Elementary::Cos, Elementary::Atan, Elementary::Asin] {
        let own = of_kind(calls, &[function]);
        let is_monotonic = |call: &Call| match function {
            Elementary::Sin => is_within(&call.argument, -1, 1, Signs::GE),
            Elementary::Cos => is_within(&call.argument, 0, 2, Signs::GE),
            _ => Function::Elementary(function).is_defined(std::slice::from_ref(&call.argument)),
        };
        for call in &own {
            lemmas.push(match function {
                Elementary::Sin => {
                    implies(is_within(&call.argument, -2, 2, Signs::GT), same_sign(&call.argument, &call.value))
                }
                Elementary::Cos => {
                    implies(is_within(&call.argument, -1, 1, Signs::GT), is(call.value.clone(), Signs::GT))
                }
                Elementary::Atan if has_pi => is_within(&call.value, -1, 1, Signs::GT),
                Elementary::Asin if has_pi => implies(is_monotonic(call), is_within(&call.value, -1, 1, Signs::GE)),
                _ => true.into(),
            });
        }
        for (a, b) in pairs(&own) {
            let (run, rise) = (&a.argument - &b.argument, &a.value - &b.value);
            let both = is_monotonic(a).and(&is_monotonic(b));
            lemmas.push(implies(
                both.clone(),
                same_sign(&run, &if function == Elementary::Cos { -&rise } else { rise.clone() }),
            ));
            if function != Elementary::Cos {
                lemmas.push(implies(both, same_sign(&(&a.argument + &b.argument), &(&a.value + &b.value))));
            }
            if function != Elementary::Asin {
                let is_flatter = is(&run - &rise, Signs::GT).and(&is(&run + &rise, Signs::GT));
                lemmas.push(implies(is(run, Signs::GT), is_flatter));
            }
        }
    }
    Ok(lemmas)
}

/// `atan a + atan b = atan((a + b) / (1 − a·b))` where `a·b < 1`, with monotonicity, and `atan a + atan(1/a) = ±π/2`.
pub fn sums_of_arctangents(calls: &[Call], store: &mut TermStore, _: &Model, _: &Budget) -> Limited<Vec<Formula>> {
    let own = of_kind(calls, &[Elementary::Atan]);
    let mut lemmas = vec![];
    for [a, b, c] in triples(&own) {
        let divisor = &Poly::constant(1) - &a.argument.checked_mul(&b.argument)?;
        let of_tangents = &(&a.argument + &b.argument) - &c.argument.checked_mul(&divisor)?;
        lemmas.push(implies(is(divisor, Signs::GT), same_sign(&of_tangents, &(&(&a.value + &b.value) - &c.value))));
    }
    if calls.iter().any(|call| call.function == Elementary::Pi) {
        let right_angle = store.pi()?.scaled(&Rat::ratio(1, 2));
        for (a, b) in pairs(&own).chain(own.iter().map(|call| (call, call))) {
            let excess = &a.argument.checked_mul(&b.argument)? - &Poly::constant(1);
            for side in [Rat::ONE, -&Rat::ONE] {
                let beyond = &(&a.value + &b.value).scaled(&side) - &right_angle;
                lemmas.push(implies(is(a.argument.scaled(&side), Signs::GT), same_sign(&excess, &beyond)));
            }
        }
    }
    Ok(lemmas)
}
