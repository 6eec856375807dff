//! Refutes an atom on a box by a Taylor form and by the monotonicity test. Both can give tighter enclosures than the
//! natural interval extension, which evaluates term by term.

use super::MAX_EXPANSION;
use crate::algebra::{Interval, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Bounds, Signs};
use rustc_hash::FxHashMap;

/// Encloses the signs of the polynomial on the box, by its Taylor expansion about a corner. `side` is -1 for the lower
/// corner and 1 for the upper one. Open ends stay open, so a zero on the boundary of an open box is not mistaken for a
/// zero inside it.
fn signs_by_expansion(bounds: &Bounds, poly: &Poly, side: i32) -> Limited<Signs> {
    let corner = |var: Var| {
        let Interval { low, high } = bounds.range(var);
        if side < 0 { low.or(high) } else { high.or(low) }.map_or(Rat::ZERO, |end| end.value)
    };
    let shifts: FxHashMap<Var, Poly> =
        poly.vars().into_iter().map(|var| (var, &Poly::var(var) + &Poly::constant(corner(var)))).collect();
    let offset = |var| &bounds.range(var) + &Interval::point(-&corner(var));
    Ok(Signs::within(&Interval::of_poly(&poly.substitute(|var| shifts.get(&var))?, &offset)))
}

/// Encloses the signs of the polynomial on the box, by the monotonicity test. If the polynomial is monotonic in a
/// variable, its extremum lies at an end of that variable's range, and the variable is fixed there. `side` is -1 to
/// bound the polynomial from below, and 1 to bound it from above.
fn signs_by_monotonicity(bounds: &Bounds, poly: &Poly, side: i32) -> Limited<Signs> {
    let mut poly = poly.clone();
    for var in poly.vars() {
        let slope = Signs::within(&bounds.values(&poly.derivative(var))).times(side);
        let end = match bounds.range(var) {
            range if slope.implies(Signs::GE) => range.high,
            range if slope.implies(Signs::LE) => range.low,
            _ => None,
        };
        poly = poly.specialize(|other| end.as_ref().filter(|_| other == var).map(|end| &end.value))?;
    }
    Ok(signs_by_expansion(bounds, &poly, side)? + Signs::LE.times(side))
}

/// Encloses the signs of the polynomial on the box, by both methods if it is nonlinear and not too large. `side` is -1
/// to bound the polynomial from below, and 1 to bound it from above.
pub fn signs_on_side(bounds: &Bounds, poly: &Poly, side: i32) -> Signs {
    let divisors = |mono: &Mono| mono.powers().iter().map(|power| f64::from(power.1 + 1)).product::<f64>();
    let expansion: f64 = poly.terms().iter().map(|term| divisors(&term.0)).sum();
    if poly.degree() <= 1 || expansion > MAX_EXPANSION {
        return Signs::ANY;
    }
    signs_by_expansion(bounds, poly, side).unwrap_or(Signs::ANY)
        & signs_by_monotonicity(bounds, poly, side).unwrap_or(Signs::ANY)
}

/// Returns true only if the atom is false at every point of the box.
pub fn refutes(bounds: &Bounds, atom: &Atom, budget: &Budget) -> Limited<bool> {
    let mut signs = Signs::ANY;
    for side in [-1, 1].into_iter().filter(|_| atom.poly.degree() > 1) {
        budget.check()?;
        signs = signs & signs_on_side(bounds, &atom.poly, side);
    }
    Ok(signs.implies(!atom.signs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::{parse_poly, random_poly};
    use crate::formula::Formula;

    #[test]
    fn the_enclosures_contain_the_exact_sign_at_points_of_the_box() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut informative = 0;
        for _ in 0..500 {
            // The box is built around the point, which often lies on a closed end. Some ranges are unbounded.
            let point = [(); 2].map(|()| Rat::ratio(rng.i64(-6..=6), 2));
            let mut bounds = Bounds::default();
            for (at, value) in point.iter().enumerate() {
                for side in [-1, 1] {
                    let distance = rng.i64(0..4);
                    let end = value + &Rat::ratio(side * distance, 2);
                    let is_open = distance > 0 && rng.bool();
                    let half = if side < 0 { Interval::above(end, is_open) } else { Interval::below(end, is_open) };
                    assert!(rng.u8(..8) == 0 || bounds.narrow(Var::real(at), &half));
                }
            }
            let poly = random_poly(&mut rng, 2, 4, 3);
            let value = poly.specialize(|var| Some(&point[usize::from(var != Var::real(0))])).unwrap().constant_term();
            for side in [-1, 1] {
                for enclosure in [signs_by_expansion, signs_by_monotonicity] {
                    let signs = enclosure(&bounds, &poly, side).unwrap();
                    assert!(signs.contains(value.sign()), "{poly:?} at {point:?} is not {signs:?}");
                    informative += usize::from(signs != Signs::ANY);
                }
            }
        }
        assert!(informative > 200, "{informative}");
    }

    #[test]
    fn a_zero_at_a_corner_counts_only_if_the_box_is_closed_there() {
        let formula = Formula::sign(parse_poly("x0^2 - x0"), Signs::LE);
        for is_open in [false, true] {
            let mut bounds = Bounds::default();
            bounds.narrow(Var::real(0), &Interval::above(Rat::ONE, is_open));
            assert_eq!(refutes(&bounds, formula.as_atom().unwrap(), &Budget::unlimited()), Ok(is_open));
        }
    }
}
