//! Computes the norm of a polynomial whose coefficients involve algebraic coordinates: resultants eliminate those
//! coordinates, and leave a univariate polynomial over the integers.
//!
//! Invariant: each resultant is taken with a polynomial that vanishes at the point, so no root is lost.

use crate::algebra::{Point, Poly, Real, UPoly, Var, resultant};
use crate::budget::{Budget, Limited, Stop};
use std::cmp::Reverse;

/// The highest degree of a norm, which is the product of the degrees of the coordinates and of the polynomial. The norm
/// must then be factored, and this is the highest degree that is factored modulo a prime.
const MAX_NORM_DEGREE: usize = 1024;

/// A triangular set. It lists variables in their order of elimination, each with a polynomial that has this variable
/// and none of the earlier ones.
type Chain = Vec<(Var, Poly)>;

/// A real variable whose index is above those of all variables of `p`.
pub fn unused_var(p: &Poly) -> Var {
    Var::real(p.vars().last().map_or(0, |var| var.index() + 1))
}

/// Returns a nonzero univariate polynomial whose roots include all roots in `var` that `p` has at the point. `others`
/// are the remaining variables of `p`, and `p` must not vanish identically at the point.
pub fn eliminate(p: &Poly, var: Var, others: &[Var], point: &Point, budget: &Budget) -> Limited<UPoly> {
    let degree = |chain: &Chain| {
        let degrees = chain.iter().map(|(other, equation)| equation.degree_in(*other) as usize);
        degrees.fold(p.degree_in(var) as usize, usize::saturating_mul)
    };
    let norm = |p: &Poly, chain: &Chain| {
        if degree(chain) > MAX_NORM_DEGREE {
            return Err(Stop::TooLarge);
        }
        chain.iter().try_fold(p.clone(), |p, (other, equation)| match p.degree_in(*other) {
            0 => Ok(p),
            _ => resultant(&p, equation, *other, budget),
        })
    };
    let mut minimal: Chain =
        others.iter().map(|&other| (other, point[&other].defining_poly().to_poly(other))).collect();
    minimal.sort_by_key(|link| Reverse(link.1.degree()));
    let mut product = match remembered(var, others, point).filter(|chain| degree(chain) < degree(&minimal)) {
        Some(chain) => norm(p, &chain)?,
        None => Poly::zero(),
    };
    if product.is_zero() {
        product = norm(p, &minimal)?;
    }
    if product.is_zero() {
        // The norm is the product of `p` over all conjugates of the coordinates, and one factor is zero. In the norm of
        // `p + t`, each such factor contributes `t`. So the coefficient of the lowest power of `t` is the product of
        // the nonzero factors.
        let t = unused_var(p);
        let coefficients = norm(&(p + &Poly::var(t)), &minimal)?.coefficients_in(t);
        product = coefficients.into_iter().find(|c| !c.is_zero()).ok_or(Stop::Incomplete)?;
    }
    UPoly::from_poly(&product, var).ok_or(Stop::Incomplete)
}

/// The triangular set of the equations from which the coordinates were computed. These often have lower degrees than
/// the minimal polynomials. Returns `None` if one of them has `var`.
fn remembered(var: Var, others: &[Var], point: &Point) -> Option<Chain> {
    let (mut pending, mut chain) = (others.to_vec(), vec![]);
    while let Some(&next) = pending.iter().max_by_key(|other| point[other].depth()) {
        let equation = Real::equation_at(next, point).cloned();
        let equation = equation.unwrap_or_else(|| point[&next].defining_poly().to_poly(next));
        pending.extend(equation.vars());
        pending.retain(|&other| other != next);
        if pending.contains(&var) {
            return None;
        }
        chain.push((next, equation));
    }
    Some(chain)
}
