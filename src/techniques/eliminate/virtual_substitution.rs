//! Virtual substitution up to degree two, applied to the factors of the atoms (Loos and Weispfenning; Weispfenning,
//! "The quadratic case and beyond").
//!
//! Each method takes a quantifier-free body and returns cases. Some value of the variable satisfies the body exactly
//! when some value satisfies one of the cases.

use super::test_points::{ParametricRoot, all_zero, at_infinity};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};

/// The roots at which the derivative has a sign in `slope`. Each comes with the condition that the coefficients above
/// its degree vanish.
fn roots(poly: &Poly, slope: Signs, var: Var) -> Vec<(Formula, ParametricRoot)> {
    let coefficients = poly.coefficients_in(var);
    let mut found = vec![];
    for length in (2..=coefficients.len()).rev() {
        let (own, higher) = coefficients.split_at(length);
        let degenerate = all_zero(higher);
        if degenerate.as_const() != Some(false) && !own[length - 1].is_zero() {
            let slopes = if length == 2 { vec![slope] } else { slope.convex_pieces().collect() };
            let roots = slopes.into_iter().map(|slope| ParametricRoot { coefficients: own.to_vec(), slope });
            found.extend(roots.filter(|root| root.guard() != Ok(false.into())).map(|root| (degenerate.clone(), root)));
        }
    }
    found
}

/// Substitutes the roots of a conjunct that is an equation of degree one or two. The variable remains only in the case
/// where all coefficients of the equation vanish.
pub fn by_equation(body: &Formula, equation: &Atom, var: Var, budget: &Budget) -> Limited<Vec<Formula>> {
    debug_assert!(!body.is_quantified());
    let rest = body.assuming(&equation.clone().into(), budget)?;
    let mut cases = vec![];
    for (degenerate, root) in roots(&equation.poly, Signs::NE, var) {
        cases.push(degenerate.and(&root.satisfies(&rest, 0, var, budget)?));
    }
    cases.push(all_zero(&equation.poly.coefficients_in(var)).and(&rest));
    Ok(cases)
}

/// The elimination set: the points at which an atom can become true as the variable moves in `direction`. Each has a
/// guard, a root, and the side of that root (0 for the root itself).
fn test_points(
    body: &Formula,
    var: Var,
    direction: i32,
    budget: &Budget,
) -> Limited<Vec<(Formula, ParametricRoot, i32)>> {
    let mut points = vec![];
    for atom in body.atoms().filter(|atom| atom.poly.has(var)) {
        budget.check()?;
        for (factor, _) in atom.poly.factors(budget).iter().filter(|factor| factor.0.has(var)) {
            if factor.degree_in(var) > 2 {
                return Err(Stop::Incomplete);
            }
            let is_one_sided = *factor == atom.poly && atom.signs != -atom.signs;
            let slope = if is_one_sided { (atom.signs & Signs::NE).times(direction) } else { Signs::NE };
            let side = if atom.signs.contains(0) { 0 } else { direction };
            for (degenerate, root) in roots(factor, slope, var) {
                let point = (degenerate, root, side);
                if !points.contains(&point) {
                    points.push(point);
                }
            }
        }
    }
    Ok(points)
}

/// Substitutes `-∞` and the possible lower ends of the solution set, or `+∞` and the upper ends if those are cheaper.
pub fn by_test_points(body: &Formula, var: Var, budget: &Budget) -> Limited<Vec<Formula>> {
    debug_assert!(!body.is_quantified());
    let lower = test_points(body, var, 1, budget)?;
    let upper = test_points(body, var, -1, budget)?;
    let cost = |points: &[(Formula, ParametricRoot, i32)]| -> usize {
        points.iter().map(|(_, root, side)| root.coefficients.len().pow(2) + usize::from(*side != 0)).sum()
    };
    let (points, far) = if cost(&lower) <= cost(&upper) { (lower, -1) } else { (upper, 1) };
    let finite =
        points.iter().map(|(degenerate, root, side)| Ok(degenerate.and(&root.satisfies(body, *side, var, budget)?)));
    std::iter::once(at_infinity(body, var, far, budget)).chain(finite).collect()
}

/// The degree shift. If the variable occurs only in powers of `var^k`, apart from atoms such as `var > 0`, then `var^k`
/// is replaced by `var`. Returns `None` if there is no such `k ≥ 2`.
pub fn shifted(body: &Formula, var: Var, budget: &Budget) -> Limited<Option<Formula>> {
    let is_bare = |atom: &Atom| atom.poly.as_var() == Some(var);
    let terms = body.atoms().filter(|atom| !is_bare(atom)).flat_map(|atom| atom.poly.terms());
    let step = terms.fold(0, |mut step, term| {
        let mut exponent = term.0.degree_in(var);
        while exponent != 0 {
            (step, exponent) = (exponent, step % exponent);
        }
        step
    });
    if step < 2 {
        return Ok(None);
    }
    let on_side = |side: i32| {
        body.map_atoms_with(var, budget, |atom| {
            if is_bare(atom) {
                return Ok(atom.poly.is(atom.signs.times(side)));
            }
            let lowered = |own, exponent| if own == var { exponent / step } else { exponent };
            let terms = atom.poly.terms().iter().map(|(mono, c)| (mono.map_exponents(lowered), c.clone()));
            Ok(Formula::sign(Poly::from_terms(terms), atom.signs))
        })
    };
    if step % 2 == 1 {
        return on_side(1).map(Some);
    }
    let is_square = Formula::sign(Poly::var(var), Signs::GE);
    Ok(Some(is_square.and(&on_side(1)?).or(&is_square.and(&on_side(-1)?))))
}
