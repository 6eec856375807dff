//! Clears the denominators of a term, so that its sign becomes a product of the signs of simpler terms.

use super::calculus::{Calculus, Shape};
use crate::algebra::{Mono, Poly, Var, div_exact};
use crate::budget::{Budget, Limited};
use crate::formula::Elementary;

/// A term as a product. Only the signs of the factors are meant, so a factor may stand for its reciprocal.
#[derive(Clone)]
pub struct Factored {
    /// It has no quotient as a variable, no power of a root that is a polynomial, and no variable as a factor.
    pub rest: Poly,
    pub factors: Vec<(Poly, u32)>,
}

/// `Σ coefficients[k]·x^k`, by Horner's rule.
fn horner<'a>(mut from_highest: impl Iterator<Item = &'a Poly>, x: &Poly) -> Limited<Poly> {
    from_highest.try_fold(Poly::zero(), |sum, coefficient| Ok(&sum.checked_mul(x)? + coefficient))
}

impl Calculus {
    /// Given: a polynomial in normal form. Result: where it is defined, it has the sign of the product.
    pub fn factored(&mut self, poly: &Poly, budget: &Budget) -> Limited<Factored> {
        let mut product = Factored { rest: poly.clone(), factors: vec![] };
        while self.clear_one_term(&mut product, budget)? {
            budget.check()?;
        }
        let common =
            product.rest.terms().iter().map(|term| term.0.clone()).reduce(|a, b| a.gcd(&b)).unwrap_or_default();
        product.factors.extend(common.powers().iter().map(|&(var, exponent)| (Poly::var(var), exponent)));
        let divided = product.rest.terms().iter().map(|(mono, c)| (mono.over(&common).unwrap_or_default(), c.clone()));
        Ok(Factored { rest: Poly::from_terms(divided), ..product })
    }

    /// Removes one quotient or one high power of a root. Returns whether there was any.
    fn clear_one_term(&mut self, product: &mut Factored, budget: &Budget) -> Limited<bool> {
        let one = Poly::constant(1);
        let shapes: Vec<(Var, Shape)> = product.rest.vars().into_iter().map(|var| (var, self.shape(var))).collect();
        // All quotients by one divisor are first written with its reciprocal, so that it is cleared only once.
        for (var, shape) in &shapes {
            match shape {
                Shape::Quotient(dividend, divisor) if *dividend != one => {
                    let image = dividend.checked_mul(&self.quotient(&one, divisor)?)?;
                    product.rest = product.rest.substitute(|own| (own == *var).then_some(&image))?;
                    return Ok(true);
                }
                Shape::Root(radicand, degree) if product.rest.degree_in(*var) >= *degree => {
                    let mut reduced = Poly::zero();
                    for (coefficient, power) in product.rest.coefficients_in(*var).iter().zip(0..) {
                        let low = coefficient.times_term(&Mono::power(*var, power % degree), &1.into());
                        reduced = &reduced + &low.checked_mul(&radicand.checked_pow(power / degree)?)?;
                    }
                    product.rest = reduced;
                    return Ok(true);
                }
                _ => {}
            }
        }
        let newest_reciprocal = shapes.iter().rev().find_map(|(var, shape)| match shape {
            Shape::Quotient(_, divisor) => Some((*var, divisor)),
            _ => None,
        });
        let Some((var, divisor)) = newest_reciprocal else { return Ok(false) };
        let mut power = product.rest.degree_in(var);
        product.rest = horner(product.rest.coefficients_in(var).iter(), divisor)?;
        while let Some(cancelled) = if power > 0 { div_exact(&product.rest, divisor, budget)? } else { None } {
            (product.rest, power) = (cancelled, power - 1);
        }
        product.factors.extend((power > 0).then(|| (divisor.clone(), power)));
        Ok(true)
    }

    /// The polynomial times `exp(−shift)`, with at most one exponential in each monomial.
    pub fn with_exponentials_merged(&mut self, poly: &Poly, shift: &Poly) -> Limited<Poly> {
        let mut terms = vec![];
        for (mono, coefficient) in poly.terms() {
            let (exponent, others) = self.split_exponentials(mono);
            terms.extend(
                self.elementary(Elementary::Exp, &(&exponent - shift))?.times_term(&others, coefficient).into_terms(),
            );
        }
        Ok(Poly::from_terms(terms))
    }

    /// Whether the polynomial is zero wherever it is defined, as far as algebra shows it, with the laws
    /// `exp a · exp b = exp(a + b)` and `cos² + sin² = 1`.
    pub fn is_zero(&mut self, poly: &Poly, budget: &Budget) -> Limited<bool> {
        let cleared = self.factored(poly, budget)?.rest;
        let mut rest = self.with_exponentials_merged(&cleared, &Poly::zero())?;
        for var in rest.vars() {
            if let Shape::Elementary(Elementary::Cos, angle) = self.shape(var) {
                let square = &Poly::constant(1) - &self.elementary(Elementary::Sin, &angle)?.checked_pow(2)?;
                let coefficients = rest.coefficients_in(var);
                let even = horner(coefficients.iter().step_by(2).rev(), &square)?;
                let odd = horner(coefficients.iter().skip(1).step_by(2).rev(), &square)?;
                rest = &even + &odd.checked_mul(&Poly::var(var))?;
            }
        }
        Ok(rest.is_zero())
    }
}
