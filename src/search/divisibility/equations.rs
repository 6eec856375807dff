//! Rewrites polynomials by solved equations. With `k = a·m` and `x = b·k`, the remainder `x − q·m` becomes
//! `(a·b − q)·m`, which is a multiple of `m`.

use super::MAX_TERMS;
use crate::algebra::{Mono, Poly, Rat, Var, div_exact};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::search::proof_log::Justification;
use crate::search::values::Values;

/// The highest degree of a polynomial after a substitution.
const MAX_IMAGE_DEGREE: u32 = 8;

/// A variable equals `image` if all the `premises` hold.
struct Solution {
    var: Var,
    image: Poly,
    premises: Formula,
    /// For a proof, `var − image` as a combination of the premises.
    combination: Option<Combination>,
}

/// A sum of products, each of a cofactor and the polynomial of an equation.
type Combination = Vec<[Poly; 2]>;

fn times(combination: &Combination, factor: &Poly) -> Limited<Combination> {
    combination.iter().map(|[cofactor, zero]| Ok([cofactor.checked_mul(factor)?, zero.clone()])).collect()
}

/// The polynomial after the substitutions that keep it small, and premises under which its value is unchanged. For
/// a proof, also the polynomial minus its image as a combination of the premises.
fn substituted(poly: &Poly, solutions: &[Solution], budget: &Budget) -> Limited<(Poly, Formula, Combination)> {
    let (mut poly, mut premises, mut combination) = (poly.clone(), vec![], vec![]);
    for solution in solutions {
        budget.check()?;
        if (1..=MAX_IMAGE_DEGREE).contains(&poly.degree_in(solution.var)) {
            let image = poly.substitute(|var| (var == solution.var).then_some(&solution.image))?;
            if image.size() <= MAX_TERMS && image.degree() <= MAX_IMAGE_DEGREE {
                if let Some(own) = &solution.combination {
                    let factor = div_exact(&(&poly - &image), &(&Poly::var(solution.var) - &solution.image), budget)?;
                    combination.extend(times(own, &factor.ok_or(Stop::Incomplete)?)?);
                }
                poly = image;
                premises.extend(solution.premises.conjuncts());
            }
        }
    }
    Ok((poly, Formula::all(premises), combination))
}

/// Given: the `zeros` vanish at `point`. All coefficients are integers.
///
/// Result: the new polynomials that the equations make of `polys`, with integer coefficients. Also the lemmas
/// `equations ⇒ polynomial = image` that are false at the point. They hold because equals are put for equals.
#[allow(clippy::type_complexity)]
pub fn rewritten(
    zeros: &[Poly],
    polys: &[Poly],
    point: &Values,
    is_proving: bool,
    budget: &Budget,
) -> Limited<(Vec<Poly>, Vec<(Formula, Justification)>)> {
    let mut solutions = vec![];
    for zero in zeros {
        let (reduced, premises, mut combination) = substituted(zero, &solutions, budget)?;
        let is_whole = |image: &Poly| image.terms().iter().all(|term| term.1.is_integer());
        let solve = |var| Some((var, reduced.solved_for(var).filter(is_whole)?));
        // The youngest variable is the most likely to be a name for the rest.
        if let Some((var, image)) = reduced.vars().into_iter().rev().find_map(solve) {
            let premises =
                Formula::all(premises.conjuncts().into_iter().chain([Formula::sign(zero.clone(), Signs::EQ)]));
            combination.push([Poly::constant(-1), zero.clone()]);
            // The combination now sums to `−reduced`, which is `var − image` times minus the coefficient of `var`.
            let factor = || Poly::constant(-&reduced.coefficient(&Mono::power(var, 1)).map_or(Rat::ONE, Rat::recip));
            let combination = is_proving.then(|| times(&combination, &factor())).transpose()?;
            solutions.push(Solution { var, image, premises, combination });
        }
    }
    let (mut images, mut lemmas) = (vec![], vec![]);
    for poly in polys {
        let (image, premises, mut combination) = substituted(poly, &solutions, budget)?;
        let difference = poly - &image;
        if !point.of(&difference).is_zero() {
            let denials = premises.conjuncts().into_iter().map(|premise| premise.negated());
            combination.insert(0, [Poly::constant(-1), difference.clone()]);
            let clause = Formula::any(denials.chain([Formula::sign(difference, Signs::EQ)]));
            lemmas.push((clause, Justification::Combination(combination)));
        }
        if !image.is_constant() && !polys.contains(&image) {
            images.push(image);
        }
    }
    Ok((images, lemmas))
}
