//! The gaps between the positive roots of several polynomials. An open cell needs only a point of each gap, and not the
//! roots themselves. So the polynomials are not factored, which at a degree of several hundred is the costly part.

use super::isolate::{Bracket, positive_roots};
use crate::algebra::polynomials::factor::univariate::square_free;
use crate::algebra::{Int, Rat, UPoly};
use crate::budget::{Budget, Limited};

/// The bits by which two overlapping brackets are narrowed at a time.
const NARROWING_BITS: usize = 4;

/// An open interval without a root, which is not empty. `None` is infinity.
#[derive(Clone, Debug)]
pub struct Gap {
    pub low: Rat,
    pub high: Option<Rat>,
}

impl Gap {
    pub fn sample(&self) -> Rat {
        Rat::simplest_between(Some(&self.low), self.high.as_ref())
    }

    /// Whether the value lies below the gap, in it, or above it.
    pub fn place_of(&self, value: &Rat) -> std::cmp::Ordering {
        self.high.as_ref().is_some_and(|high| value >= high).cmp(&(*value <= self.low))
    }
}

/// Square-free and pairwise coprime polynomials with the same nonzero roots.
fn coprime_basis(polys: &[UPoly], budget: &Budget) -> Limited<Vec<UPoly>> {
    let mut basis: Vec<UPoly> = vec![];
    for poly in polys {
        let lowered = UPoly::new(poly.coefficients().iter().skip_while(|c| c.is_zero()).cloned().collect());
        // By Descartes' rule of signs, a polynomial with coefficients of one sign has no positive root.
        if [-1, 1].iter().any(|&sign| lowered.coefficients().iter().all(|c| c.sign() != sign)) {
            continue;
        }
        for (mut part, _) in square_free(&lowered.primitive(), budget)? {
            for known in &basis {
                [_, part, _] = part.gcd(known, budget)?;
            }
            basis.extend((part.degree() > 0).then_some(part));
        }
    }
    Ok(basis)
}

/// One gap below the least positive root, one between each two consecutive roots, and one above the greatest, in
/// ascending order. No polynomial may be zero.
pub fn positive_gaps(polys: &[UPoly], budget: &Budget) -> Limited<Vec<Gap>> {
    debug_assert!(polys.iter().all(|poly| !poly.coefficients().is_empty()));
    let basis = coprime_basis(polys, budget)?;
    // A bracket must not end at a root. The numerator of a rational root divides the constant term. So if the odd
    // number `unit` does not, then no root is a dyadic multiple of `unit`.
    let divides = |unit: &Int, poly: &UPoly| poly.coefficients()[0].gcd(unit) == *unit;
    let mut unit = Int::from(3);
    while basis.iter().any(|poly| divides(&unit, poly)) {
        unit = &unit + &Int::from(2);
    }
    let in_units =
        |poly: &UPoly| UPoly::new(poly.coefficients().iter().zip(0..).map(|(c, e)| c * &unit.pow(e)).collect());
    let basis: Vec<UPoly> = basis.iter().map(in_units).collect();
    let mut roots: Vec<(Bracket, &UPoly)> = vec![];
    for poly in &basis {
        roots.extend(positive_roots(poly, budget)?.into_iter().map(|bracket| (bracket, poly)));
    }
    let mut has_narrowed = true;
    while std::mem::take(&mut has_narrowed) {
        budget.check()?;
        roots.sort_by_cached_key(|root| root.0.ends().0);
        for at in 1..roots.len() {
            let [before, after] = [at - 1, at].map(|at| roots[at].0.ends());
            if before.1 >= after.0 {
                let is_wider = roots[at - 1].0.exponent > roots[at].0.exponent;
                let (bracket, poly) = &mut roots[at - usize::from(is_wider)];
                let below = bracket.sign(poly, budget)?;
                bracket.narrow(poly, below, bracket.mantissa.bits() + NARROWING_BITS, budget)?;
                has_narrowed = true;
            }
        }
    }
    let unit = Rat::from(unit);
    let mut low = Rat::ZERO;
    let mut gaps = vec![];
    for (start, end) in roots.iter().map(|root| root.0.ends()) {
        gaps.push(Gap { low: std::mem::replace(&mut low, &end * &unit), high: Some(&start * &unit) });
    }
    gaps.push(Gap { low, high: None });
    Ok(gaps)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;
    use crate::algebra::{Real, Var};

    #[test]
    fn the_gaps_alternate_with_the_roots_of_the_factors() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(3), Budget::unlimited());
        for _ in 0..200 {
            let [a, b, c] = [1, 2, 4].map(|degree| random_poly(&mut rng, 1, 4, degree));
            let polys = [&(&a * &a) * &b, &b * &c, &(&a * &b) * &c];
            let Some([first, second, all]) = (!polys[2].is_zero()).then_some(polys) else { continue };
            let dense = |poly| UPoly::from_poly(poly, Var::real(0)).unwrap();
            let mut roots = dense(&all).real_roots(&budget).unwrap();
            roots.retain(|root| root.sign() > 0);
            let gaps = positive_gaps(&[dense(&first), dense(&second)], &budget).unwrap();
            assert_eq!(gaps.len(), roots.len() + 1, "{all:?}");
            for (pair, root) in gaps.windows(2).zip(&roots) {
                let order = |end: &Rat| Real::from(end.clone()).compare(root, &budget).unwrap();
                assert!(order(pair[0].high.as_ref().unwrap()).is_lt() && order(&pair[1].low).is_gt());
                assert!(pair[0].place_of(&pair[0].sample()).is_eq() && pair[0].place_of(&pair[1].sample()).is_gt());
            }
        }
    }
}
