//! Reduces the atoms of a conjunction modulo its equations, where that makes them simpler.

use super::tuning::*;
use crate::algebra::Poly;
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Prim, Signs};

/// The remainder of multivariate division by the equations, or `None` if it grows too much on the way.
fn remainder(poly: &Poly, equations: &[Prim], budget: &Budget) -> Limited<Option<Poly>> {
    let mut rest = poly.clone();
    while rest.size() <= REMAINDER_GROWTH * poly.size() {
        budget.check()?;
        let step = rest.terms().iter().find_map(|(mono, coefficient)| {
            equations.iter().find_map(|equation| {
                let (head, leading) = &equation.terms()[0];
                Some(equation.times_term(&mono.over(head)?, &(coefficient / leading)))
            })
        });
        let Some(multiple) = step else { return Ok(Some(rest)) };
        rest = &rest - &multiple;
    }
    Ok(None)
}

/// Returns an equivalent conjunction. Each conjunct is reduced by the current form of the others, so two equations can
/// never reduce each other to `0 = 0`.
pub fn reduced(body: &Formula, budget: &Budget) -> Limited<Formula> {
    let equation = |part: &Formula| part.as_atom().filter(|atom| atom.signs == Signs::EQ).map(|atom| atom.poly.clone());
    let mut parts = body.conjuncts();
    if body.size() > MAX_REDUCED_ATOMS || !parts.iter().any(|part| equation(part).is_some()) {
        return Ok(body.clone());
    }
    for at in 0..parts.len() {
        let equations: Vec<Prim> = parts[..at].iter().chain(&parts[at + 1..]).filter_map(equation).collect();
        // A reduced equation may be harder to solve than the original. It is used only if it has lost a variable or at
        // least half of its terms.
        let is_equation = equation(&parts[at]).is_some();
        parts[at] = parts[at].map_leaves(u64::MAX, budget, &mut |leaf| {
            let Some(atom) = leaf.as_atom() else { return Ok(leaf.clone()) };
            let is_simpler = |rest: &Poly| {
                (rest.size(), rest.degree()) < (atom.poly.size(), atom.poly.degree())
                    && rest.degrees().iter().all(|&(var, own)| own <= atom.poly.degree_in(var))
            };
            let rest = remainder(&atom.poly, &equations, budget)?.filter(is_simpler);
            let is_far_simpler =
                |rest: &Poly| rest.vars().len() < atom.poly.vars().len() || 2 * rest.size() <= atom.poly.size();
            let rest = rest.filter(|rest| !is_equation || is_far_simpler(rest));
            Ok(rest.map_or_else(|| leaf.clone(), |rest| Formula::sign(rest, atom.signs)))
        })?;
    }
    Ok(Formula::all(parts))
}
