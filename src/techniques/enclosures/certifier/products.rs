//! Ways to write a term in normal form as a product of simpler terms, by the laws that the checker knows.

use super::normal::{Head, Normaliser};
use super::region::Evaluator;
use crate::algebra::{FloatInterval, Mono, Poly, Rat, Var, div_exact};
use crate::budget::{Budget, Limited};
use crate::formula::{Elementary, Prim};
use crate::techniques::enclosures::tuning::MAX_FACTORED_TERMS;

/// Terms with their exponents.
pub type Powers = Vec<(Poly, u32)>;

pub fn powers_of(mono: &Mono, coefficient: Poly) -> Powers {
    mono.powers().iter().map(|&(var, exponent)| (Poly::var(var), exponent)).chain([(coefficient, 1)]).collect()
}

/// The term with `power` in place of each `degree`th power of a variable.
fn reduced(term: &Poly, var: Var, degree: u32, power: &Poly) -> Limited<Poly> {
    let mut sum = Poly::zero();
    for (coefficient, exponent) in term.coefficients_in(var).iter().zip(0..) {
        let low = coefficient.times_term(&Mono::power(var, exponent % degree), &Rat::ONE);
        sum = &sum + &low.checked_mul(&power.checked_pow(exponent / degree)?)?;
    }
    Ok(sum)
}

/// Takes out a common monomial, clears one denominator, or lowers the powers of one root or cosine.
pub fn simplified(term: &Poly, terms: &mut Normaliser, budget: &Budget) -> Limited<Option<Powers>> {
    let common = term.terms().iter().map(|own| own.0.clone()).reduce(|a, b| a.gcd(&b)).unwrap_or_default();
    if !common.is_one() {
        let rest = term.terms().iter().map(|(mono, own)| (mono.over(&common).unwrap_or_default(), own.clone()));
        return Ok(Some(powers_of(&common, Poly::from_terms(rest))));
    }
    for (var, mut degree) in term.degrees().into_iter().rev() {
        match terms.application(var) {
            Some((Head::Reciprocal, divisor)) => {
                let horner = |sum: Poly, own: &Poly| Ok(&sum.checked_mul(&divisor)? + own);
                let mut rest = term.coefficients_in(var).iter().try_fold(Poly::zero(), horner)?;
                while let Some(cancelled) = if degree > 0 { div_exact(&rest, &divisor, budget)? } else { None } {
                    (rest, degree) = (cancelled, degree - 1);
                }
                return Ok(Some(powers_of(&Mono::power(var, degree), rest)));
            }
            Some((Head::Root(own), radicand)) if degree >= own => {
                return Ok(Some(vec![(reduced(term, var, own, &radicand)?, 1)]));
            }
            Some((Head::Elementary(Elementary::Cos), angle)) if degree >= 2 => {
                let square = &Poly::constant(1) - &terms.elementary(Elementary::Sin, &angle)?.checked_pow(2)?;
                let rest = reduced(term, var, 2, &square)?;
                if rest.size() < term.size() {
                    return Ok(Some(vec![(rest, 1)]));
                }
            }
            _ => {}
        }
    }
    Ok(None)
}

/// Merges the exponentials of each monomial, and takes out the one that is least at the sample. Differentiation then
/// removes the summands that had it.
pub fn without_least_exponential(
    term: &Poly,
    sample: &mut Evaluator<FloatInterval>,
    terms: &mut Normaliser,
) -> Limited<Option<Powers>> {
    let mut split = vec![];
    for (mono, coefficient) in term.terms() {
        let mut exponent = Poly::zero();
        let others = mono.map_exponents(|var, power| match terms.head(var) {
            Some((Head::Elementary(Elementary::Exp), Some(argument))) => {
                exponent = exponent.add_scaled(&Rat::from(i64::from(power)), argument);
                0
            }
            _ => power,
        });
        // A constant in the exponent makes no exponential larger than another in the long run.
        let size = sample.enclosure(&exponent.without_constant(), terms).middle();
        split.push((size, exponent, others, coefficient));
    }
    let least = split.iter().min_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)).then(a.1.degree().cmp(&b.1.degree())));
    let shift = least.map(|own| own.1.without_constant()).unwrap_or_default();
    let mut rest = vec![];
    for (_, exponent, others, coefficient) in &split {
        rest.extend(
            terms.elementary(Elementary::Exp, &(exponent - &shift))?.times_term(others, coefficient).into_terms(),
        );
    }
    let rest = Poly::from_terms(rest);
    Ok(if rest == *term { None } else { Some(vec![(rest, 1), (terms.elementary(Elementary::Exp, &shift)?, 1)]) })
}

/// The irreducible factors of the term as a polynomial, if it has several.
pub fn factors(term: &Poly, budget: &Budget) -> Option<Powers> {
    let factors = (term.size() <= MAX_FACTORED_TERMS).then(|| Prim::new(term.clone()).0.factors(budget))?;
    let leading = |poly: &Poly| poly.terms()[0].1.clone();
    let scale = factors.iter().fold(leading(term), |scale, (own, power)| &scale / &leading(own).pow(*power));
    let powers = factors.iter().map(|(own, power)| (own.poly().clone(), *power)).chain([(Poly::constant(scale), 1)]);
    (!matches!(factors[..], [] | [(_, 1)])).then(|| powers.collect())
}
