//! The border of a tower: polynomials in the base variables.
//!
//! Take a connected region in which no polynomial of the border and no non-negative base variable is zero. There no
//! denominator and no radicand is zero, so the radicals are continuous if they are defined. No inequality is tight
//! there either. Both facts follow by induction on the tower, since a norm is zero wherever its polynomial is.

use super::tower::{Radical, Tower};
use crate::algebra::{Mono, Poly, Rat, Var, div_exact, long_product, pseudo_remainder, resultant};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Prim, Signs};
use crate::techniques::squares::factors::factors;
use crate::techniques::squares::system::signs_of;
use crate::techniques::squares::tuning::{MAX_BORDER_DEGREE, MAX_NORM_TERMS};
use std::collections::BTreeMap;

pub struct Norms {
    /// The polynomials in the base variables that have been found.
    done: Vec<Poly>,
    /// The polynomials that still have radicals.
    open: Vec<Poly>,
    /// The signs of the variables on any region that the border does not meet.
    signs: BTreeMap<Var, Signs>,
    /// Irreducible polynomials in the base variables that are nonzero on any such region.
    nonzero: Vec<Prim>,
}

/// `denominator · var^degree - numerator`.
fn equation(radical: &Radical, degree: u32) -> Poly {
    &radical.denominator.times_term(&Mono::power(radical.var, degree), &Rat::ONE) - &radical.numerator
}

/// A polynomial without the radical, which is zero wherever the given one is.
fn norm(poly: &Poly, radical: &Radical, budget: &Budget) -> Limited<Poly> {
    let Radical { var, degree, numerator, denominator, .. } = radical;
    let reduced = pseudo_remainder(poly, &equation(radical, *degree), *var, budget)?;
    // If only powers of `var^step` occur, that is a radical of a lower degree, and has fewer conjugates.
    let is_step = |step: &u32| {
        degree.is_multiple_of(*step) && reduced.terms().iter().all(|term| term.0.degree_in(*var).is_multiple_of(*step))
    };
    let step = (1..=*degree).rfind(is_step).unwrap_or(1);
    if step == *degree {
        return Ok(reduced);
    }
    let lower = |(mono, c): (Mono, Rat)| (mono.map_exponents(|own, e| if own == *var { e / step } else { e }), c);
    let lowered = Poly::from_terms(reduced.into_terms().into_iter().map(lower));
    let (3, [a, b, c]) = (degree / step, &lowered.coefficients_in(*var)[..]) else {
        return resultant(&lowered, &equation(radical, degree / step), *var, budget);
    };
    // For `x³ = n/d`, the norm of `a + b·x + c·x²` is `a³ + (b³ - 3abc)·n/d + c³·n²/d²`. Subresultants cost far more.
    let product = |factors: &[&Poly]| {
        factors.iter().try_fold(Poly::constant(1), |product, factor| long_product(&product, factor, budget))
    };
    let middle = product(&[b, b])?.add_scaled(&Rat::from(-3), &product(&[a, c])?);
    let ends = &product(&[a, a, a, denominator, denominator])? + &product(&[c, c, c, numerator, numerator])?;
    Ok(&ends + &product(&[&middle, b, numerator, denominator])?)
}

impl Norms {
    pub fn new(tower: &Tower, budget: &Budget) -> Norms {
        let signs = tower.base.iter().map(|&(var, is_signed)| (var, if is_signed { Signs::GT } else { Signs::ANY }));
        let mut border = Norms { done: vec![], open: vec![], signs: signs.collect(), nonzero: vec![] };
        let is_base = |var: &Var| tower.base.iter().any(|own| own.0 == *var);
        for radical in &tower.radicals {
            for poly in std::iter::once(&radical.denominator).chain((radical.degree > 1).then_some(&radical.numerator))
            {
                if poly.is_constant() || !poly.vars().iter().all(is_base) {
                    border.add(poly);
                    continue;
                }
                for (factor, _) in factors(&Prim::new(poly.clone()).0, budget) {
                    border.done.extend(border.signs_of(poly).contains(0).then(|| factor.poly().clone()));
                    border.nonzero.extend((!border.nonzero.contains(&factor)).then_some(factor));
                }
            }
            let quotient = border.signs_of(&radical.numerator) * border.signs_of(&radical.denominator);
            border.signs.insert(radical.var, if radical.degree % 2 == 0 { Signs::GT } else { quotient });
        }
        tower.strict.iter().chain(&tower.weak).for_each(|poly| border.add(poly));
        border
    }

    fn signs_of(&self, poly: &Poly) -> Signs {
        signs_of(poly, |var| self.signs[&var])
    }

    fn add(&mut self, poly: &Poly) {
        self.open.extend(self.signs_of(poly).contains(0).then(|| poly.clone()));
    }

    /// Divides out the variables and the polynomials that are nonzero anyway. Clearing denominators brings in many.
    fn stripped(&self, poly: Poly, budget: &Budget) -> Limited<Poly> {
        let common = poly.terms().iter().map(|term| term.0.clone()).reduce(|a, b| a.gcd(&b)).ok_or(Stop::Incomplete)?;
        let common = common.map_exponents(|var, exponent| if self.signs[&var].contains(0) { 0 } else { exponent });
        let lowered = poly.into_terms().into_iter().filter_map(|(mono, c)| Some((mono.over(&common)?, c)));
        let mut poly = Poly::from_terms(lowered);
        for factor in &self.nonzero {
            while let Some(quotient) = div_exact(&poly, factor, budget)? {
                poly = quotient;
            }
        }
        Ok(poly.primitive().0)
    }

    /// Computes the border. The call can be resumed after `Interrupted`, and is `Incomplete` if a norm is zero.
    pub fn completed(&mut self, tower: &Tower, budget: &Budget) -> Limited<&[Poly]> {
        while let Some(poly) = self.open.last() {
            budget.check()?;
            if poly.is_zero() {
                return Err(Stop::Incomplete);
            }
            let Some(radical) = tower.radicals.iter().rfind(|radical| poly.degree_in(radical.var) > 0) else {
                if poly.degree() > MAX_BORDER_DEGREE {
                    return Err(Stop::TooLarge);
                }
                self.done.extend(self.open.pop());
                continue;
            };
            if poly.size() > MAX_NORM_TERMS {
                return Err(Stop::TooLarge);
            }
            let mut next = self.stripped(norm(poly, radical, budget)?, budget)?;
            // With low powers of the other roots, the next product has fewer terms.
            for other in tower.radicals.iter().rev().filter(|other| other.degree > 1 && other.denominator.is_constant())
            {
                if next.degree_in(other.var) >= other.degree {
                    next = self.stripped(
                        pseudo_remainder(&next, &equation(other, other.degree), other.var, budget)?,
                        budget,
                    )?;
                }
            }
            self.open.pop();
            self.open.push(next);
        }
        Ok(&self.done)
    }
}
