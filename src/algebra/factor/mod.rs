//! Factorisation of multivariate polynomials.

mod finite;
mod hensel;
pub(super) mod univariate;

use super::{Poly, Rat};
use crate::budget::{Budget, Limited};

/// Primitive factors with positive leading coefficients and their multiplicities, whose product is `p` over its
/// content. A constant has none.
pub fn factor(p: &Poly, budget: &Budget) -> Limited<Vec<(Poly, u32)>> {
    budget.check()?;
    let Some(common) = p.terms().iter().map(|term| term.0.clone()).reduce(|a, b| a.gcd(&b)) else { return Ok(vec![]) };
    let mut factors: Vec<_> = common.powers().iter().map(|&(var, exponent)| (Poly::var(var), exponent)).collect();
    let rest = Poly::from_terms(p.terms().iter().filter_map(|(m, c)| Some((m.over(&common)?, Rat::clone(c)))));
    if !rest.is_constant() {
        factors.push((rest.primitive().0, 1));
    }
    Ok(factors)
}
