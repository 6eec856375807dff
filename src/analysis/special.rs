//! The constructors of terms in normal form. They know the special values of the functions, such as `sin π = 0`, and
//! the cancellations with their inverses. Each result equals the term that was asked for wherever that is defined.

use super::calculus::{Calculus, Shape};
use crate::algebra::{Int, Mono, Poly, Rat};
use crate::budget::{Limited, Stop};
use crate::formula::{Elementary, Function, Power};

/// `exp(r·log u)` becomes a power of `u` if the numerator and the denominator of `r` have at most so many bits.
const MAX_EXPONENT_BITS: usize = 4;
/// The logarithm of a rational is split along these prime factors, so that `log 4 − 2·log 2` is seen to be zero.
const SMALL_PRIMES: [i64; 6] = [2, 3, 5, 7, 11, 13];
/// A longer rational is not split, since its logarithm could be a tiny difference of large terms.
const MAX_SPLIT_BITS: usize = 24;

fn small(number: &Int) -> Limited<u32> {
    number.abs().small().and_then(|number| u32::try_from(number).ok()).ok_or(Stop::TooLarge)
}

fn is_negated(poly: &Poly) -> bool {
    poly.content().sign() < 0
}

impl Calculus {
    /// The divisor of the result is primitive, so quotients by multiples of one polynomial share it.
    pub fn quotient(&mut self, dividend: &Poly, divisor: &Poly) -> Limited<Poly> {
        if dividend.is_zero() {
            return Ok(Poly::zero());
        }
        let [above, below] = [dividend, divisor].map(Poly::content);
        let [dividend, divisor] = [dividend.scaled(&above.recip()), divisor.scaled(&below.recip())];
        let value = match dividend == divisor {
            true => Poly::constant(1),
            false => self.store.call(&Function::Quotient, vec![dividend, divisor])?,
        };
        Ok(value.scaled(&(&above / &below)))
    }

    pub fn rational_power(&mut self, base: &Poly, exponent: &Rat) -> Limited<Poly> {
        let power = self.root(base, small(exponent.den())?)?.checked_pow(small(exponent.num())?)?;
        if exponent.sign() < 0 { self.quotient(&Poly::constant(1), &power) } else { Ok(power) }
    }

    fn root(&mut self, radicand: &Poly, degree: u32) -> Limited<Poly> {
        let exponent = Rat::ratio(1, degree.into());
        let exact = radicand.as_constant().filter(|value| value.sign() >= 0).and_then(|value| {
            Some(Rat::new(value.num().root(degree), value.den().root(degree))).filter(|root| root.pow(degree) == value)
        });
        match (exact, self.as_call(radicand, Elementary::Exp)) {
            _ if degree == 1 => Ok(radicand.clone()),
            (Some(root), _) => Ok(Poly::constant(root)),
            (_, Some(argument)) => self.exp(&argument.scaled(&exponent)),
            _ => self.store.call(&Function::Power(Power { exponent, is_sqrt: false }), vec![radicand.clone()]),
        }
    }

    /// The argument, if the polynomial is just an application of this function.
    pub fn as_call(&self, poly: &Poly, function: Elementary) -> Option<Poly> {
        match self.shape(poly.as_var()?) {
            Shape::Elementary(own, argument) if own == function => Some(argument),
            _ => None,
        }
    }

    pub fn elementary(&mut self, function: Elementary, argument: &Poly) -> Limited<Poly> {
        match function {
            Elementary::Pi => self.store.pi(),
            Elementary::Exp => self.exp(argument),
            Elementary::Log => self.log(argument),
            Elementary::Sin => self.sine(argument, 0),
            Elementary::Cos => self.sine(argument, 1),
            Elementary::Atan | Elementary::Asin if is_negated(argument) => Ok(-&self.elementary(function, &-argument)?),
            Elementary::Atan | Elementary::Asin => {
                let parts_of_pi = match argument.as_constant() {
                    Some(value) if value.is_one() => {
                        if function == Elementary::Atan {
                            4
                        } else {
                            2
                        }
                    }
                    Some(value) if value == Rat::ratio(1, 2) && function == Elementary::Asin => 6,
                    _ => return self.store.elementary(function, argument),
                };
                Ok(self.store.pi()?.scaled(&Rat::ratio(1, parts_of_pi)))
            }
        }
    }

    fn exp(&mut self, argument: &Poly) -> Limited<Poly> {
        let (mut product, mut rest) = (Poly::constant(1), vec![]);
        for (mono, factor) in argument.terms() {
            let is_short = factor.num().bits().max(factor.den().bits()) <= MAX_EXPONENT_BITS;
            match mono.as_var().and_then(|var| self.as_call(&Poly::var(var), Elementary::Log)).filter(|_| is_short) {
                Some(base) => product = product.checked_mul(&self.rational_power(&base, factor)?)?,
                None => rest.push((mono.clone(), factor.clone())),
            }
        }
        product.checked_mul(&self.store.elementary(Elementary::Exp, &Poly::from_terms(rest))?)
    }

    /// Splits a monomial into the sum of the arguments of its exponentials, and its other factors.
    pub fn split_exponentials(&self, mono: &Mono) -> (Poly, Mono) {
        let mut sum = Poly::zero();
        let others = mono.map_exponents(|var, exponent| match self.shape(var) {
            Shape::Elementary(Elementary::Exp, argument) => {
                sum = sum.add_scaled(&Rat::from(i64::from(exponent)), &argument);
                0
            }
            _ => exponent,
        });
        (sum, others)
    }

    fn log(&mut self, argument: &Poly) -> Limited<Poly> {
        if let [(mono, factor)] = argument.terms()
            && factor.sign() > 0
        {
            let (exponent, others) = self.split_exponentials(mono);
            match others.as_var().map(|var| self.shape(var)) {
                _ if others.is_one() => return Ok(&exponent + &self.log_of_number(factor)?),
                Some(Shape::Root(radicand, degree)) => {
                    let of_root = self.log(&radicand)?.scaled(&Rat::ratio(1, degree.into()));
                    return Ok(&(&exponent + &of_root) + &self.log_of_number(factor)?);
                }
                _ => {}
            }
        }
        self.store.elementary(Elementary::Log, argument)
    }

    fn log_of_number(&mut self, number: &Rat) -> Limited<Poly> {
        if number.bits() > MAX_SPLIT_BITS {
            return self.store.elementary(Elementary::Log, &Poly::constant(number.clone()));
        }
        let mut sum = Poly::zero();
        for (part, sign) in [(number.num(), Rat::ONE), (number.den(), -&Rat::ONE)] {
            let mut rest = i64::from(small(part)?);
            while rest > 1 {
                let factor = SMALL_PRIMES.into_iter().find(|prime| rest % prime == 0).unwrap_or(rest);
                sum = sum.add_scaled(&sign, &self.store.elementary(Elementary::Log, &Poly::constant(factor))?);
                rest /= factor;
            }
        }
        Ok(sum)
    }

    /// `sin(angle + quarters·π/2)`.
    fn sine(&mut self, angle: &Poly, quarters: i64) -> Limited<Poly> {
        let pi = self.store.pi()?;
        let turns = angle.coefficient(&pi.terms()[0].0).cloned().unwrap_or(Rat::ZERO);
        let mut rest = angle.add_scaled(&-&turns, &pi);
        // The angle is `rest + shift·π/2`. By `sin(−a) = sin(a + π)`, `rest` gets a positive leading coefficient.
        let mut shift = &(&turns + &turns) + &Rat::from(quarters);
        if is_negated(&rest) {
            (rest, shift) = (-&rest, &Rat::from(2) - &shift);
        }
        let whole = Rat::from(shift.floor());
        let fraction = &shift - &whole;
        let quadrant = small(&(&whole - &(&Rat::from((&whole / &Rat::from(4)).floor()) * &Rat::from(4))).floor())?;
        let is_cosine = quadrant % 2 == 1;
        let reduced = rest.add_scaled(&(&fraction / &Rat::from(2)), &pi);
        let value = match self.as_call(&reduced, Elementary::Asin) {
            Some(sine) if is_cosine => self.root(&(&Poly::constant(1) - &sine.checked_pow(2)?), 2)?,
            Some(sine) => sine,
            // The sines of 30, 45 and 60 degrees are the square roots of 1/4, 2/4 and 3/4.
            None if rest.is_zero() && matches!(fraction.den().small(), Some(2 | 3)) => {
                let sixths = &if is_cosine { &Rat::ONE - &fraction } else { fraction } * &Rat::from(6);
                self.root(&Poly::constant(&sixths - &Rat::ONE), 2)?.scaled(&Rat::ratio(1, 2))
            }
            None => self.store.elementary(if is_cosine { Elementary::Cos } else { Elementary::Sin }, &reduced)?,
        };
        Ok(if quadrant >= 2 { -&value } else { value })
    }
}
