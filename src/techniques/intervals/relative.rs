//! Turns a bound on a relative error, `|r - x| ≤ ε·|x|`, into the substitution `r = x·(1 + e)` with `|e| ≤ ε`.

use super::MAX_ERROR_WIDTH;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Signs};

/// The most atoms in a conjunct that is tested for being such a bound.
const MAX_ATOMS: u64 = 16;

/// The atom's polynomial as `c·var + d·base`, if it has that form. `base` is not zero.
fn coordinates(atom: &Atom, var: Var, base: &Poly) -> Option<(Rat, Rat)> {
    let coefficients = atom.poly.coefficients_in(var);
    let (rest, own) = match &coefficients[..] {
        [rest] => (rest, Rat::ZERO),
        [rest, own] => (rest, own.as_constant()?),
        _ => return None,
    };
    let factor = &rest.terms().first()?.1 / &base.terms()[0].1;
    (base.scaled(&factor) == *rest).then_some((own, factor))
}

/// Returns `x` and a tiny `ε` such that the formula implies `|var - x| ≤ ε·|x|`.
///
/// Each atom must be a linear form in `var` and one polynomial `base`. In the plane of these two, the atoms change sign
/// only on the line `base = 0` and on some lines `var = k·base`. Outside the double cone that the latter span there are
/// four sectors and two half-lines. The formula is constant on each of them, so one point of each is tested.
fn relative_bound(formula: &Formula, var: Var, budget: &Budget) -> Limited<Option<(Poly, Rat)>> {
    let base = formula.atoms().find(|atom| atom.poly.has(var)).map(|atom| atom.poly.coefficients_in(var).remove(0));
    let Some(base) = base.filter(|base| !base.is_zero()) else { return Ok(None) };
    let forms: Option<Vec<_>> = formula.atoms().map(|atom| coordinates(atom, var, &base)).collect();
    let slopes = forms.iter().flatten().filter(|(own, _)| !own.is_zero()).map(|(own, factor)| -&(factor / own));
    let (Some(low), Some(high)) = (slopes.clone().min(), slopes.max()) else { return Ok(None) };
    let (sum, width) = (&low + &high, &high - &low);
    if sum.is_zero() || width.is_zero() || 4.0 * (&width / &sum.abs()).to_f64() > MAX_ERROR_WIDTH {
        return Ok(None);
    }
    for (along, across) in [(Rat::ONE, &high + &Rat::ONE), (Rat::ONE, &low - &Rat::ONE), (Rat::ZERO, Rat::ONE)] {
        for side in [1, -1] {
            let value = formula.map_leaves(u64::MAX, budget, &mut |leaf| {
                let form = leaf.as_atom().and_then(|atom| Some((atom.signs, coordinates(atom, var, &base)?)));
                Ok(form.map_or(leaf.clone(), |(signs, (own, factor))| {
                    signs.contains(side * (&(&own * &across) + &(&factor * &along)).sign()).into()
                }))
            })?;
            if value.as_const() != Some(false) {
                return Ok(None);
            }
        }
    }
    Ok(Some((base.scaled(&(&sum * &Rat::ratio(1, 2))), &width / &sum.abs())))
}

/// A formula that has a model if the given one has. Each variable `r` that a conjunct bounds by `|r - x| ≤ ε·|x|` now
/// stands for its relative error. The formula must have no quantifiers.
pub fn with_error_variables(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    let mut parts = formula.conjuncts();
    for at in 0..parts.len() {
        let part = parts[at].clone();
        for var in if (2..=MAX_ATOMS).contains(&part.size()) { part.vars() } else { vec![] } {
            budget.check()?;
            let Some((exact, limit)) = relative_bound(&part, var, budget)? else { continue };
            let error = Poly::var(var);
            let rounded = exact.checked_mul(&(&error + &Poly::constant(1)))?;
            parts[at] = true.into();
            for other in &mut parts {
                *other = other.map_atoms_with(var, budget, |atom| {
                    Ok(Formula::sign(atom.poly.substitute(|own| (own == var).then_some(&rounded))?, atom.signs))
                })?;
            }
            let limit = Poly::constant(limit);
            parts[at] = Formula::sign(&error - &limit, Signs::LE).and(&Formula::sign(&error + &limit, Signs::GE));
            break;
        }
    }
    Ok(Formula::all(parts))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;
    use crate::formula::Model;

    #[test]
    fn each_model_on_a_grid_obeys_the_bound_that_is_found() {
        let (mut rng, budget, mut found) = (fastrand::Rng::with_seed(5), Budget::unlimited(), 0);
        let polys = ["x1", "x0 - x1", "2000*x0 - 2001*x1", "2000*x0 - 1999*x1"].map(parse_poly);
        for _ in 0..1000 {
            let mut atom =
                |at: usize| Formula::sign(polys[at].clone(), [Signs::LE, Signs::GE, Signs::LT][rng.usize(..3)]);
            let formula = Formula::any([Formula::all([0, 2, 3].map(&mut atom)), Formula::all([1, 2].map(&mut atom))]);
            let Some((exact, limit)) = relative_bound(&formula, Var::real(0), &budget).unwrap() else { continue };
            assert_eq!((exact, limit), (parse_poly("x1"), Rat::ratio(1, 2000)));
            found += 1;
            for x in [-2000i64, 0, 2000] {
                for r in [-2000, 0, 2000].into_iter().flat_map(|centre| centre - 2..=centre + 2) {
                    let reals = [r, x].into_iter().enumerate().map(|(at, v)| (Var::real(at), Rat::from(v).into()));
                    let model = Model { reals: reals.collect(), ..Model::default() };
                    let holds = model.satisfies(&formula, &budget).unwrap();
                    assert!(!holds || 2000 * (r - x).abs() <= x.abs(), "{formula:?} at {r}, {x}");
                }
            }
        }
        assert!(found > 10, "{found}");
    }
}
