//! Greatest common divisors of multivariate polynomials, by Zippel's sparse modular algorithm.
//!
//! Invariant: a result divides both operands exactly, and its degree reaches an upper bound that a modular image has
//! proved. So it is the greatest common divisor, whatever the random choices were.

use super::interpolate::{ATTEMPTS, Sampler, fields, interpolate};
use super::meter::Meter;
use super::modular::{Field, trimmed};
use crate::algebra::{Mono, Poly, Rat, UPoly, Var, div_exact};
use crate::budget::{Budget, Limited, Stop, deeper};
use rustc_hash::FxHashMap;

/// The highest degree in one variable for Euclid's algorithm, which takes quadratic time.
const MAX_EUCLID_DEGREE: u32 = 2048;

/// The gcd, as a primitive polynomial with a positive leading coefficient. It is zero if both operands are zero.
pub fn gcd(a: &Poly, b: &Poly, budget: &Budget) -> Limited<Poly> {
    gcd_of_all(vec![a.clone(), b.clone()], budget)
}

/// The content of `p` as a polynomial in `var`: the gcd of its coefficients.
pub(in crate::algebra) fn content_in(p: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
    gcd_of_all(p.coefficients_in(var), budget)
}

/// The primitive part of `p` as a polynomial in `var`, which is `p` without the factors that lack `var`.
pub(in crate::algebra) fn primitive_in(p: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
    Ok(Meter::new(budget).quotient(p, &content_in(p, var, budget)?)?.primitive().0)
}

fn gcd_of_all(mut polys: Vec<Poly>, budget: &Budget) -> Limited<Poly> {
    polys.retain(|p| !p.is_zero());
    polys.sort_by_key(|p| (p.size(), p.degree()));
    let mut polys = polys.into_iter().map(Poly::split_monomial);
    let Some((mut mono, first)) = polys.next() else { return Ok(Poly::zero()) };
    let mut rest = first.primitive().0;
    while !(mono.is_one() && rest.is_constant())
        && let Some((next_mono, next)) = polys.next()
    {
        mono = mono.gcd(&next_mono);
        if !rest.is_constant() {
            rest = deeper(|| gcd_of_pair(rest, next.primitive().0, budget))?;
        }
    }
    Ok(rest.times_term(&mono, &Rat::ONE))
}

/// The gcd of two primitive polynomials that have no monomial factor.
fn gcd_of_pair(a: Poly, b: Poly, budget: &Budget) -> Limited<Poly> {
    budget.check()?;
    if a == b {
        return Ok(a);
    }
    let degrees = [a.degrees(), b.degrees()];
    for attempt in 0..ATTEMPTS {
        let field = fields(attempt).next().ok_or(Stop::TooLarge)?;
        let Some(bounds) = degree_bounds([&a, &b], &degrees, field, budget)? else { continue };
        if bounds.is_empty() {
            return Ok(Poly::constant(1));
        }
        for (p, other, degrees) in [(&a, &b, &degrees[0]), (&b, &a, &degrees[1])] {
            if bounds == *degrees && div_exact(other, p, budget)?.is_some() {
                return Ok(p.clone());
            }
        }
        if degrees.iter().any(|degrees| degrees.len() > bounds.len()) {
            return gcd_of_all([&a, &b].into_iter().flat_map(|p| coefficients_over(p, &bounds)).collect(), budget);
        }
        if let [(var, _)] = bounds[..]
            && let (Some(a), Some(b)) = (UPoly::from_poly(&a, var), UPoly::from_poly(&b, var))
        {
            return Ok(a.gcd(&b, budget)?[0].to_poly(var));
        }
        if let Some(gcd) = interpolated(&a, &b, &bounds, attempt, budget)? {
            return Ok(gcd);
        }
    }
    Err(Stop::Incomplete)
}

/// The variables that can occur in the gcd, each with an upper bound on its degree from a univariate modular image.
/// Returns `None` if a leading coefficient vanishes at the evaluation point.
fn degree_bounds(
    operands: [&Poly; 2],
    degrees: &[Vec<(Var, u32)>; 2],
    field: Field,
    budget: &Budget,
) -> Limited<Option<Vec<(Var, u32)>>> {
    let coordinate = |var: Var| fastrand::Rng::with_seed(field.prime << 32 | var.index() as u64).u64(2..field.prime);
    // One pass over the terms gives the images in all variables. In each image the variable is scaled by its
    // coordinate, which does not change the degree of the gcd.
    let [left, mut right] = [0, 1].map(|operand| {
        let blank = |&(var, degree): &(Var, u32)| (var, (coordinate(var), vec![0; degree as usize + 1]));
        let mut images: FxHashMap<Var, (u64, Vec<u64>)> = degrees[operand].iter().map(blank).collect();
        let mut total = 0;
        for (mono, c) in operands[operand].terms() {
            let powers = mono.powers().iter().map(|(var, exponent)| field.pow(images[var].0, (*exponent).into()));
            let value = powers.fold(field.residue(c.num()), |value, power| field.mul(value, power));
            total = field.add(total, value);
            for &(var, exponent) in mono.powers() {
                images.entry(var).and_modify(|(_, image)| {
                    image[exponent as usize] = field.add(image[exponent as usize], value);
                    image[0] = field.sub(image[0], value);
                });
            }
        }
        images.values_mut().for_each(|(_, image)| image[0] = field.add(image[0], total));
        images
    });
    let mut bounds = vec![];
    for &(var, degree) in &degrees[0] {
        let (Some((_, a)), Some((_, b))) = (left.get(&var), right.remove(&var)) else { continue };
        if degree.min(b.len() as u32) > MAX_EUCLID_DEGREE {
            return Err(Stop::TooLarge);
        }
        if degree > 16 {
            budget.check()?;
        }
        if a.last() == Some(&0) {
            return Ok(None);
        }
        let bound = field.gcd(a.clone(), trimmed(b)).len() as u32 - 1;
        bounds.extend((bound > 0).then_some((var, bound)));
    }
    Ok(Some(bounds))
}

/// The coefficients of `p` as a polynomial in the variables that are not kept.
fn coefficients_over(p: &Poly, kept: &[(Var, u32)]) -> impl Iterator<Item = Poly> + use<> {
    let is_kept = |var: Var| kept.binary_search_by_key(&var, |power| power.0).is_ok();
    let mut groups: FxHashMap<Mono, Vec<(Mono, Rat)>> = FxHashMap::default();
    for (mono, c) in p.terms() {
        let part = |side: bool| mono.map_exponents(|var, exponent| if is_kept(var) == side { exponent } else { 0 });
        groups.entry(part(false)).or_default().push((part(true), c.clone()));
    }
    groups.into_values().map(Poly::from_terms)
}

/// Interpolates the gcd of two polynomials whose variables are exactly those in `bounds`. Returns `None` if the random
/// choices were unlucky.
fn interpolated(a: &Poly, b: &Poly, bounds: &[(Var, u32)], attempt: usize, budget: &Budget) -> Limited<Option<Poly>> {
    let &(main, degree) = bounds.iter().max_by_key(|bound| bound.1).ok_or(Stop::Incomplete)?;
    let coefficients = [a, b].map(|p| p.coefficients_in(main));
    // The images are monic, so they are scaled by a multiple of the true leading coefficient.
    let [left, right] = [0, 1].map(|operand| &coefficients[operand][coefficients[operand].len() - 1]);
    let scale = gcd(left, right, budget)?.scaled(&left.content().num().gcd(right.content().num()).into());
    let others = bounds.iter().filter(|bound| bound.0 != main);
    let (others, bounds): (Vec<_>, Vec<_>) = others.map(|&(var, bound)| (var, bound + scale.degree_in(var))).unzip();
    let mut samplers = [a, b, &scale].map(|p| Sampler::new(p, main, &others));
    let mut probe = |field: Field, point: &[u64]| {
        let [a, b, scale] = samplers.each_mut().map(|sampler| trimmed(sampler.at(field, point)));
        let image = field.gcd(a, b);
        Ok(scale.first().filter(|_| image.len() == degree as usize + 1).map(|&scale| field.scaled(image, scale)))
    };
    let Some(multiple) = interpolate(main, &others, &bounds, &mut probe, attempt, budget)? else { return Ok(None) };
    if multiple.degree_in(main) != degree {
        return Ok(None);
    }
    let part = primitive_in(&multiple, main, budget)?;
    if div_exact(a, &part, budget)?.is_none() || div_exact(b, &part, budget)?.is_none() {
        return Ok(None);
    }
    let content = gcd_of_all(coefficients.into_iter().flatten().collect(), budget)?;
    Meter::new(budget).mul(&part, &content).map(Some)
}
