//! Quantifier elimination by real root counting (CGS-QE) for conjunctions of atoms. See "Short formulas for CGS-QE",
//! section 2.
//!
//! The paper assumes that no inequality `h > 0` has `h = 0` at a root of the equations. That is not assumed here. The
//! weights of the Hermite matrices are products of `h` or `h²`, where the paper has `h` or 1, so such roots drop out of
//! every matrix. A disequation `h ≠ 0` contributes the factor `h²` to every weight.

use super::hermite::QuotientRing;
use super::test_points::{all_zero, assemble, at_infinity};
use super::tuning::*;
use super::{Eliminator, groebner, signature};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};

fn atoms(conjuncts: &[Formula]) -> Limited<Vec<&Atom>> {
    conjuncts.iter().map(|part| part.as_atom().ok_or(Stop::Incomplete)).collect()
}

/// One case for each positive degree that the polynomial can have in `var`. The case says that the polynomial has
/// exactly this degree, and is zero.
pub fn proper_equations(poly: &Poly, var: Var) -> Vec<Formula> {
    let coefficients = poly.coefficients_in(var);
    // The degree never drops below that of a coefficient that is a number.
    let least = coefficients.iter().rposition(|own| own.is_constant() && !own.is_zero()).unwrap_or(0).max(1);
    let cases =
        (least + 1..=coefficients.len()).rev().filter(|length| !coefficients[length - 1].is_zero()).map(|length| {
            let (own, higher) = coefficients.split_at(length);
            let leading = Formula::sign(own[length - 1].clone(), Signs::NE);
            Formula::all([all_zero(higher), leading, Formula::sign(assemble(own, var), Signs::EQ)])
        });
    cases.filter(|case| case.as_const() != Some(false)).collect()
}

/// Splits a conjunction of inequalities into cases, each of which lacks the variable or has an equation in it. Some
/// value of the variable satisfies the body exactly when some value satisfies a case.
///
/// An interval of solutions is unbounded, or ends in a root of a weak inequality, or lies between two roots of the
/// product of the strict inequalities. In the last case it contains a critical point of that product, by Rolle's
/// theorem.
pub fn by_critical_points(body: &Formula, var: Var, budget: &Budget) -> Limited<Vec<Formula>> {
    let mut cases = vec![at_infinity(body, var, -1, budget)?, at_infinity(body, var, 1, budget)?];
    let mut product = Poly::constant(1);
    for atom in atoms(&body.conjuncts())? {
        budget.check()?;
        if atom.signs.contains(0) {
            cases.extend(proper_equations(&atom.poly, var).iter().map(|root| root.and(body)));
        } else {
            product = product.checked_mul(&atom.poly)?;
        }
    }
    cases.extend(proper_equations(&product.derivative(var), var).iter().map(|root| root.and(body)));
    Ok(cases)
}

/// The weights of the Hermite matrices for strict inequalities and disequations. The sum of the signatures is the number
/// of weights times the number of real roots that satisfy all the atoms. Each matrix has `roots` rows.
pub fn weights(atoms: &[&Atom], roots: usize) -> Limited<Vec<Poly>> {
    let mut weights = vec![Poly::constant(1)];
    for atom in atoms {
        let mut factors = vec![atom.poly.checked_mul(&atom.poly)?];
        match atom.signs {
            Signs::GT => factors.push(atom.poly.poly().clone()),
            Signs::LT => factors.push(-atom.poly.poly()),
            _ => {}
        }
        if factors.len() * weights.len() * roots > MAX_ROWS {
            return Err(Stop::TooLarge);
        }
        let products = factors.iter().flat_map(|factor| weights.iter().map(|weight| weight.checked_mul(factor)));
        weights = products.collect::<Limited<_>>()?;
    }
    Ok(weights)
}

/// The condition on the parameters under which some real root satisfies all the atoms, which must be strict
/// inequalities or disequations. `roots` is the number of complex roots, with multiplicity.
fn has_root(quotient: &QuotientRing, roots: usize, atoms: &[&Atom], budget: &Budget) -> Limited<Formula> {
    // Roots that are not real come in pairs.
    if atoms.is_empty() && roots % 2 == 1 {
        return Ok(true.into());
    }
    let weights = weights(atoms, roots)?;
    let polynomials: Vec<Vec<Poly>> = weights.iter().map(|g| quotient.characteristic(g)).collect::<Limited<_>>()?;
    let counts = signature::is_positive(&polynomials, budget)?;
    Ok(if atoms.is_empty() { counts } else { all_zero(&polynomials[0]).negated().and(&counts) })
}

/// Splits a conjunction with equations into cases, each of which has fewer unknowns, equations or weak inequalities.
/// Wherever `known` holds, the body has a solution in the unknowns exactly when some case has one.
pub fn by_roots(body: &Formula, unknowns: &[Var], known: &Formula, eliminator: &Eliminator) -> Limited<Vec<Formula>> {
    let budget = &eliminator.context.budget;
    let conjuncts = body.conjuncts();
    let has_unknown = |atom: &&Atom| unknowns.iter().any(|&var| atom.poly.has(var));
    let (own, outside): (Vec<&Atom>, Vec<&Atom>) = atoms(&conjuncts)?.into_iter().partition(has_unknown);
    let (equations, others): (Vec<&Atom>, Vec<&Atom>) = own.into_iter().partition(|atom| atom.signs == Signs::EQ);
    if let Some(weak) = others.iter().find(|atom| atom.signs.contains(0)) {
        return Ok([Signs::EQ, Signs::NE].iter().map(|&signs| body.and(&weak.poly.is(signs))).collect());
    }
    let conjunction = |atoms: &[&Atom]| Formula::all(atoms.iter().map(|&atom| atom.clone().into()));
    let equations = equations.iter().map(|atom| atom.poly.poly().clone()).collect();
    let mut cases = vec![];
    for branch in groebner::system(equations, unknowns, known, eliminator)? {
        let condition = branch.condition.and(&conjunction(&outside));
        match branch.standard_monomials(unknowns, MAX_ROOTS)? {
            Some(monomials) => {
                let quotient = QuotientRing::new(&branch, unknowns, &monomials, budget)?;
                cases.push(condition.and(&has_root(&quotient, monomials.len(), &others, budget)?));
            }
            None if branch.basis.is_empty() => cases.push(condition.and(&conjunction(&others))),
            // The ideal is not zero-dimensional. One unknown is eliminated, with the others as parameters.
            None => {
                let inner = by_roots(body, &unknowns[..1], &known.and(&condition), eliminator)?;
                cases.extend(inner.iter().map(|case| condition.and(case)));
            }
        }
    }
    Ok(cases)
}
