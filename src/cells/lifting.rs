//! Lifting: where a polynomial cuts the line of its last variable above a point.

use crate::algebra::{Point, Poly, Real, Var, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop};

/// The values at which a polynomial's valuation changes along the line.
pub struct Sections {
    /// Ascending.
    pub roots: Vec<Real>,
    /// Whether the polynomial is zero on the whole line. Otherwise `roots` are its roots.
    pub is_nullified: bool,
}

/// Whether the polynomial is zero at the point for all values of the `open` variables.
fn vanishes(poly: &Poly, open: &[Var], point: &Point, budget: &Budget) -> Limited<bool> {
    let Some((&var, open)) = open.split_first() else { return Ok(sign_at(poly, point, budget)? == 0) };
    for coefficient in poly.coefficients_in(var) {
        if !vanishes(&coefficient, open, point, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `order` has the variables of the point as they were lifted, and that of the line last.
pub fn sections(poly: &Poly, order: &[Var], point: &Point, budget: &Budget) -> Limited<Sections> {
    let (&var, base) = order.split_last().ok_or(Stop::Incomplete)?;
    if let Some(roots) = roots_at(poly, var, point, budget)? {
        return Ok(Sections { roots, is_nullified: false });
    }
    // The zeros of a nullified polynomial tell nothing of its order of vanishing, which the levels above rest on.
    // Lazard takes the first derivative, in lexicographic order, that is not zero on the whole line.
    let mut residue = poly.clone();
    for (at, &lower) in base.iter().enumerate() {
        while vanishes(&residue, &order[at + 1..], point, budget)? {
            residue = residue.derivative(lower);
            if residue.is_zero() {
                return Err(Stop::Incomplete);
            }
        }
    }
    let roots = roots_at(&residue, var, point, budget)?.ok_or(Stop::Incomplete)?;
    Ok(Sections { roots, is_nullified: true })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;

    #[test]
    fn a_nullified_polynomial_is_cut_where_its_valuation_rises() {
        let order = [0, 1, 2].map(Var::real);
        let poly = parse_poly("x1*x2 - 3*x1 + x0");
        let cut = |x1: i64| {
            let point = Point::from_iter([(order[1], crate::algebra::Rat::from(x1).into())]);
            let found = sections(&poly, &order, &point, &Budget::unlimited()).unwrap();
            (found.is_nullified, found.roots.iter().map(Real::to_f64).collect::<Vec<_>>())
        };
        assert_eq!([cut(1), cut(0)], [(false, vec![3.0]), (true, vec![3.0])]);
    }
}
