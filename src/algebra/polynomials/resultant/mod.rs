//! Resultants and discriminants. Each result is correct only up to a nonzero constant factor.
//!
//! Low degrees have closed formulas. Otherwise the subresultant algorithm, which suits sparse input, runs first. It
//! gets a fraction of the work that the modular algorithm would need, and the modular algorithm takes over if that is
//! not enough.

mod grid;

use super::meter::Meter;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use grid::Grid;

/// About how many modular products take as long as four products of sparse terms.
const STEPS_PER_TERM: usize = 200;

/// The resultant in `var`. It is zero if either operand is zero, and otherwise 1 if neither has the variable.
pub fn resultant(a: &Poly, b: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
    budget.check()?;
    if a.is_zero() || b.is_zero() {
        return Ok(Poly::zero());
    }
    let (a, b) = if a.degree_in(var) >= b.degree_in(var) { (a, b) } else { (b, a) };
    let (a, b) = (a.clone().primitive().0, b.clone().primitive().0);
    let (long, short) = (a.coefficients_in(var), b.coefficients_in(var));
    if let [constant] = &short[..] {
        return Meter::new(budget).pow(constant, long.len() - 1);
    }
    let Some(grid) = Grid::new(&a, &b, var) else { return sparse(long, short, &mut Meter::new(budget)) };
    match sparse(long, short, &mut Meter::allowing(grid.steps() / STEPS_PER_TERM, budget)) {
        Err(Stop::TooLarge) => grid.resultant(budget),
        result => result,
    }
}

/// The discriminant in `var`. It is 1 if the degree is below two.
pub fn discriminant(p: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
    let mut meter = Meter::new(budget);
    let coefficients = p.coefficients_in(var);
    match &coefficients[..] {
        [_] | [_, _] => Ok(Poly::constant(1)),
        [c, b, a] => meter.cross(b, b, &a.scaled(&4.into()), c),
        _ => {
            // The discriminant of a binary form is the resultant of its two partial derivatives.
            let (n, slope) = (coefficients.len() - 1, p.derivative(var));
            let other = &p.scaled(&(n as i64).into()) - &slope.times_term(&Mono::power(var, 1), &Rat::ONE);
            let lost = meter.pow(&coefficients[n], n - 1 - other.degree_in(var) as usize)?;
            meter.mul(&lost, &resultant(&slope, &other, var, budget)?)
        }
    }
}

/// The resultant by a closed formula or by subresultants, for coefficient lists with `a.len() >= b.len() >= 2`.
fn sparse(a: Vec<Poly>, b: Vec<Poly>, meter: &mut Meter) -> Limited<Poly> {
    match (&a[..], &b[..]) {
        ([lower @ .., leading], [b0, b1]) => {
            let (mut sum, mut scale) = (leading.clone(), Poly::constant(1));
            for c in lower.iter().rev() {
                scale = meter.mul(&scale, b1)?;
                sum = meter.cross(c, &scale, &sum, b0)?;
            }
            Ok(sum)
        }
        ([a0, a1, a2], [b0, b1, b2]) => {
            let outer = meter.cross(a2, b0, a0, b2)?;
            let (upper, lower) = (meter.cross(a2, b1, a1, b2)?, meter.cross(a1, b0, a0, b1)?);
            meter.cross(&outer, &outer, &upper, &lower)
        }
        _ => subresultants(a, b, meter),
    }
}

fn subresultants(mut a: Vec<Poly>, mut b: Vec<Poly>, meter: &mut Meter) -> Limited<Poly> {
    let (mut leading, mut principal) = (Poly::constant(1), Poly::constant(1));
    // Computes `top^n / bottom^(n-1)` by Lazard's method, in which every division is exact.
    let lifted = |top: &Poly, bottom: &Poly, n: usize, meter: &mut Meter| {
        (1..n).try_fold(top.clone(), |power, _| meter.mul(&power, top).and_then(|p| meter.quotient(&p, bottom)))
    };
    while b.len() > 1 {
        let gap = a.len() - b.len();
        let divisor = meter.pow(&principal, gap).and_then(|power| meter.mul(&power, &leading))?;
        let remainder = pseudo_remainder(a, &b, meter)?;
        a = b;
        b = remainder.iter().map(|c| meter.quotient(c, &divisor)).collect::<Limited<_>>()?;
        leading = a[a.len() - 1].clone();
        if gap > 0 {
            principal = lifted(&leading, &principal, gap, meter)?;
        }
    }
    b.first().map_or(Ok(Poly::zero()), |last| lifted(last, &principal, a.len() - 1, meter))
}

fn pseudo_remainder(mut a: Vec<Poly>, b: &[Poly], meter: &mut Meter) -> Limited<Vec<Poly>> {
    let (degree, zero) = (b.len() - 1, Poly::zero());
    for top in (degree..a.len()).rev() {
        let digit = std::mem::take(&mut a[top]);
        meter.charge(top, 0)?;
        for (at, c) in a[..top].iter_mut().enumerate() {
            *c = meter.cross(c, &b[degree], &digit, (at + degree).checked_sub(top).map_or(&zero, |at| &b[at]))?;
        }
    }
    while a.last().is_some_and(Poly::is_zero) {
        a.pop();
    }
    Ok(a)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn both_methods_agree() {
        let (mut rng, budget, x) = (fastrand::Rng::with_seed(10), Budget::unlimited(), Var::real(0));
        for _ in 0..300 {
            let vars = rng.usize(1..4);
            let [a, b] = [7, 5].map(|degree| random_poly(&mut rng, vars, 8, degree));
            if (1..=a.degree_in(x)).contains(&b.degree_in(x)) {
                let dense = Grid::new(&a, &b, x).unwrap().resultant(&budget).unwrap();
                let sparse = sparse(a.coefficients_in(x), b.coefficients_in(x), &mut Meter::new(&budget)).unwrap();
                assert!(dense == sparse || dense == -&sparse, "{a:?} and {b:?}");
            }
        }
    }
}
