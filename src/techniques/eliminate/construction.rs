//! Chooses the next equation as in Wu's method, for a block whose equations construct one object from another, as in
//! geometry.
//!
//! The step that looks cheapest is often a wrong one there. Solving for a vertex of a triangle spreads a quotient into
//! every atom, whereas the foot of a perpendicular can be removed without changing the rest. So the variable that occurs
//! in the fewest atoms goes first. An equation with a free variable goes last, since substituting it would bring that
//! variable into the other equations.

use super::tuning::MIN_CONSTRUCTION_EQUATIONS;
use crate::algebra::{Var, pseudo_remainder};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Signs};

/// Whether the formula has a quantifier, and enough equations for their order to matter.
pub fn is_construction(formula: &Formula) -> bool {
    let is_nonlinear_equation = |atom: &&Atom| atom.signs == -atom.signs && atom.poly.degree() > 1;
    formula.is_quantified() && formula.atoms().filter(is_nonlinear_equation).count() >= MIN_CONSTRUCTION_EQUATIONS
}

/// The equations among the conjuncts that have only bound variables.
fn inner_equations(vars: &[Var], body: &Formula) -> Vec<Atom> {
    let is_inner = |atom: &&Atom| atom.signs == Signs::EQ && atom.poly.vars().iter().all(|var| vars.contains(var));
    body.conjuncts().iter().filter_map(Formula::as_atom).filter(is_inner).cloned().collect()
}

fn occurrences(body: &Formula, var: Var) -> usize {
    body.atoms().filter(|atom| atom.poly.has(var)).count()
}

/// An equation without free variables, and a variable in which it is linear.
pub fn pivot(vars: &[Var], body: &Formula) -> Option<(Atom, Var)> {
    let equations = inner_equations(vars, body);
    let pivots = equations.iter().flat_map(|atom| atom.poly.vars().iter().map(move |&var| (atom, var)));
    let linear = pivots.filter(|(atom, var)| atom.poly.degree_in(*var) == 1);
    let cost = |&(atom, var): &(&Atom, Var)| {
        (atom.poly.degree() > 1, occurrences(body, var), atom.poly.derivative(var).degree(), atom.poly.size())
    };
    linear.min_by_key(cost).map(|(atom, var)| (atom.clone(), var))
}

/// An equivalent body with a pivot, if one equation becomes linear modulo another. Two circles give their radical axis.
pub fn with_pivot(vars: &[Var], body: &Formula, budget: &Budget) -> Limited<Option<(Var, Formula)>> {
    let equations = inner_equations(vars, body);
    let mut vars = vars.to_vec();
    vars.sort_by_cached_key(|&var| occurrences(body, var));
    for var in vars {
        let is_monic = |atom: &&Atom| matches!(&atom.poly.coefficients_in(var)[..], [_, _, a] if a.is_constant());
        let Some(divisor) = equations.iter().filter(is_monic).min_by_key(|atom| atom.poly.size()) else { continue };
        for other in equations.iter().filter(|other| *other != divisor && other.poly.has(var)) {
            let rest = pseudo_remainder(&other.poly, &divisor.poly, var, budget)?;
            if matches!(&rest.coefficients_in(var)[..], [_, slope] if slope.is_constant()) {
                return Ok(Some((
                    var,
                    body.without_conjunct(&other.clone().into()).and(&Formula::sign(rest, Signs::EQ)),
                )));
            }
        }
    }
    Ok(None)
}
