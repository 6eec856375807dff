//! Lazard's lifting: the sections of a polynomial above a sample point.

use crate::algebra::{Mono, Point, Poly, Rat, Real, Var, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;

/// The values at which a polynomial's valuation changes along the line.
pub struct Sections {
    /// Ascending.
    pub roots: Vec<Real>,
    /// Whether the polynomial is zero on the whole line. Otherwise `roots` are its roots.
    pub is_nullified: bool,
}

/// Whether the polynomial is zero for all values of its other variables, with the `fixed` ones at the point.
fn vanishes(poly: &Poly, fixed: &[Var], point: &Point, budget: &Budget) -> Limited<bool> {
    if fixed.is_empty() {
        return Ok(poly.is_zero());
    }
    let mut coefficients: FxHashMap<Mono, Vec<(Mono, Rat)>> = FxHashMap::default();
    for (mono, factor) in poly.terms() {
        let [open, own] = [false, true].map(|is_fixed| {
            mono.map_exponents(|var, exponent| if fixed.contains(&var) == is_fixed { exponent } else { 0 })
        });
        coefficients.entry(open).or_default().push((own, factor.clone()));
    }
    for terms in coefficients.into_values() {
        if sign_at(&Poly::from_terms(terms), point, budget)? != 0 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The sections of `poly` on the line of the last variable of `order`. The earlier variables of `order` must be in
/// lifting order, and take their values from `point`.
pub fn sections(poly: &Poly, order: &[Var], point: &Point, budget: &Budget) -> Limited<Sections> {
    let (&var, base) = order.split_last().ok_or(Stop::Incomplete)?;
    if let Some(roots) = roots_at(poly, var, point, budget)? {
        return Ok(Sections { roots, is_nullified: false });
    }
    // The zeros of a nullified polynomial do not show where its valuation changes, which the higher levels rely on.
    // Lazard takes the first derivative, in lexicographic order, that is not zero on the whole line.
    let mut residue = poly.clone();
    // Rational coordinates are substituted at once, and irrational coordinates stay symbolic.
    let mut irrational = vec![];
    let own = poly.vars();
    let zero = Rat::ZERO;
    for &lower in base.iter().filter(|lower| own.contains(lower)) {
        let value = point.get(&lower).map_or(Some(&zero), Real::as_rational);
        irrational.extend(value.is_none().then_some(lower));
        residue = loop {
            let fixed = residue.specialize(|other| value.filter(|_| other == lower))?;
            if !vanishes(&fixed, &irrational, point, budget)? {
                break fixed;
            }
            residue = residue.derivative(lower);
            if residue.is_zero() {
                return Err(Stop::Incomplete);
            }
        };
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
            let point = Point::from_iter([(order[1], Rat::from(x1).into())]);
            let found = sections(&poly, &order, &point, &Budget::unlimited()).unwrap();
            (found.is_nullified, found.roots.iter().map(Real::to_f64).collect::<Vec<_>>())
        };
        assert_eq!([cut(1), cut(0)], [(false, vec![3.0]), (true, vec![3.0])]);

        let root = roots_at(&parse_poly("x0^2 - 2"), order[0], &Point::default(), &Budget::unlimited()).unwrap();
        let point = Point::from_iter([(order[0], root.unwrap().remove(1))]);
        let poly = parse_poly("x0^2*x2 - 2*x2 + x1*x2 - 5*x1");
        let found = sections(&poly, &order, &point, &Budget::unlimited()).unwrap();
        assert!(found.is_nullified && found.roots.iter().map(Real::to_f64).eq([5.0]));
    }
}
