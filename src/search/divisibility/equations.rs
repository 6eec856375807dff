//! Rewrites polynomials by solved equations. With `k = a·m` and `x = b·k`, the remainder `x − q·m` becomes
//! `(a·b − q)·m`, which is a multiple of `m`.

use super::MAX_TERMS;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};
use crate::search::values::Values;

/// The highest degree of a polynomial after a substitution.
const MAX_IMAGE_DEGREE: u32 = 8;

/// A variable equals `image` if all the `premises` hold.
struct Solution {
    var: Var,
    image: Poly,
    premises: Formula,
}

/// The polynomial after the substitutions that keep it small, and premises under which its value is unchanged.
fn substituted(poly: &Poly, solutions: &[Solution], budget: &Budget) -> Limited<(Poly, Formula)> {
    let (mut poly, mut premises) = (poly.clone(), vec![]);
    for solution in solutions {
        budget.check()?;
        if (1..=MAX_IMAGE_DEGREE).contains(&poly.degree_in(solution.var)) {
            let image = poly.substitute(|var| (var == solution.var).then_some(&solution.image))?;
            if image.size() <= MAX_TERMS && image.degree() <= MAX_IMAGE_DEGREE {
                poly = image;
                premises.extend(solution.premises.conjuncts());
            }
        }
    }
    Ok((poly, Formula::all(premises)))
}

/// Given: the `zeros` vanish at `point`. All coefficients are integers.
///
/// Result: the new polynomials that the equations make of `polys`, with integer coefficients. Also the lemmas
/// `equations ⇒ polynomial = image` that are false at the point. They hold because equals are put for equals.
pub fn rewritten(
    zeros: &[Poly],
    polys: &[Poly],
    point: &Values,
    budget: &Budget,
) -> Limited<(Vec<Poly>, Vec<Formula>)> {
    let mut solutions = vec![];
    for zero in zeros {
        let (reduced, premises) = substituted(zero, &solutions, budget)?;
        let is_whole = |image: &Poly| image.terms().iter().all(|term| term.1.is_integer());
        let solve = |var| Some((var, reduced.solved_for(var).filter(is_whole)?));
        // The youngest variable is the most likely to be a name for the rest.
        if let Some((var, image)) = reduced.vars().into_iter().rev().find_map(solve) {
            let premises =
                Formula::all(premises.conjuncts().into_iter().chain([Formula::sign(zero.clone(), Signs::EQ)]));
            solutions.push(Solution { var, image, premises });
        }
    }
    let (mut images, mut lemmas) = (vec![], vec![]);
    for poly in polys {
        let (image, premises) = substituted(poly, &solutions, budget)?;
        let difference = poly - &image;
        if !point.of(&difference).is_zero() {
            let denials = premises.conjuncts().into_iter().map(|premise| premise.negated());
            lemmas.push(Formula::any(denials.chain([Formula::sign(difference, Signs::EQ)])));
        }
        if !image.is_constant() && !polys.contains(&image) {
            images.push(image);
        }
    }
    Ok((images, lemmas))
}
