//! Tighter bounds than term-by-term evaluation gives, from monotonicity and Taylor expansion.

use super::MAX_EXPANSION;
use crate::algebra::{Interval, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Bounds, Signs};
use rustc_hash::FxHashMap;

/// The signs of the polynomial's expansion about a corner of the box, on the side given. An open end stays open, so a
/// zero on the boundary is told from one inside.
fn expanded(bounds: &Bounds, poly: &Poly, side: i32) -> Limited<Signs> {
    let corner = |var: Var| {
        let Interval { low, high } = bounds.range(var);
        if side < 0 { low.or(high) } else { high.or(low) }.map_or(Rat::ZERO, |end| end.value)
    };
    let shifts: FxHashMap<Var, Poly> =
        poly.vars().into_iter().map(|var| (var, &Poly::var(var) + &Poly::constant(corner(var)))).collect();
    let offset = |var| &bounds.range(var) + &Interval::point(-&corner(var));
    Ok(Signs::within(&Interval::of_poly(&poly.substitute(|var| shifts.get(&var))?, &offset)))
}

/// The signs that the polynomial may have, given that it rises or falls along some variables: it is then no lower than
/// at their ends. `side` is -1 to bound it from below, and 1 from above.
fn extreme(bounds: &Bounds, poly: &Poly, side: i32) -> Limited<Signs> {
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
    Ok(expanded(bounds, &poly, side)? + Signs::LE.times(side))
}

/// Whether the atom is false on the whole box.
pub fn refutes(bounds: &Bounds, atom: &Atom, budget: &Budget) -> Limited<bool> {
    let divisors = |mono: &Mono| mono.powers().iter().map(|power| f64::from(power.1 + 1)).product::<f64>();
    let expansion: f64 = atom.poly.terms().iter().map(|term| divisors(&term.0)).sum();
    let mut signs = Signs::ANY;
    if atom.poly.degree() > 1 && expansion <= MAX_EXPANSION {
        for side in [-1, 1] {
            budget.check()?;
            signs = signs & expanded(bounds, &atom.poly, side).unwrap_or(Signs::ANY);
            signs = signs & extreme(bounds, &atom.poly, side).unwrap_or(Signs::ANY);
        }
    }
    Ok(signs.implies(!atom.signs))
}
