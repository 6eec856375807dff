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

/// Returns true only if the atom is false at every point of the box.
pub fn refutes(bounds: &Bounds, atom: &Atom, budget: &Budget) -> Limited<bool> {
    let divisors = |mono: &Mono| mono.powers().iter().map(|power| f64::from(power.1 + 1)).product::<f64>();
    let expansion: f64 = atom.poly.terms().iter().map(|term| divisors(&term.0)).sum();
    let mut signs = Signs::ANY;
    if atom.poly.degree() > 1 && expansion <= MAX_EXPANSION {
        for side in [-1, 1] {
            budget.check()?;
            signs = signs & signs_by_expansion(bounds, &atom.poly, side).unwrap_or(Signs::ANY);
            signs = signs & signs_by_monotonicity(bounds, &atom.poly, side).unwrap_or(Signs::ANY);
        }
    }
    Ok(signs.implies(!atom.signs))
}
