//! Eliminates the irrational coordinates from a polynomial, by resultants.
//!
//! Invariant: each resultant is with a polynomial that is zero at the point, so no root is lost.

use crate::algebra::{Point, Poly, Real, UPoly, Var, resultant};
use crate::budget::{Budget, Limited, Stop};
use std::cmp::Reverse;

/// The highest degree of a result. The degrees of the coordinates multiply, and the result must then be factored. This
/// is the highest degree that is factored modulo a prime.
const MAX_NORM_DEGREE: usize = 1024;

/// Variables in their order of elimination, each with a polynomial that has it and none of those before it.
type Chain = Vec<(Var, Poly)>;

/// A real variable after all those of `p`.
pub fn unused_var(p: &Poly) -> Var {
    Var::real(p.vars().last().map_or(0, |var| var.index() + 1))
}

/// A nonzero polynomial with all the roots in `var` that `p` has at the point, where it is not identically zero.
/// `others` are the remaining variables of `p`.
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
        // This is the product of `p` over all conjugates of the coordinates. In that of `p + t`, the lowest power of
        // `t` takes `t` from just the factors where `p` is zero, and leaves the product of the others.
        let t = unused_var(p);
        let coefficients = norm(&(p + &Poly::var(t)), &minimal)?.coefficients_in(t);
        product = coefficients.into_iter().find(|c| !c.is_zero()).ok_or(Stop::Incomplete)?;
    }
    UPoly::from_poly(&product, var).ok_or(Stop::Incomplete)
}

/// The chain of the equations that gave the coordinates, which have low degrees. `None` if one of them has `var`.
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
