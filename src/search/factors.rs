//! Chooses variables to fix at their current values, so that polynomials become linear in the other variables.

use crate::algebra::{Mono, Poly, Var};
use crate::budget::work::{self, Cost};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the caller knows of a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It may be fixed or solved for.
    Open,
    /// It is already fixed.
    Fixed,
    /// It is fixed at 0, so its products vanish.
    Zero,
    /// It is quantified, and cannot be fixed.
    Bound,
}

/// Returns `Open` variables such that fixing them makes all the polynomials linear, or `None` if a `Bound` variable
/// would have to be fixed.
///
/// In each product, the factor that occurs in the fewest products stays unfixed. The counts are randomised, so that
/// another call tries another choice.
pub fn fixed_factors<'a>(
    polys: impl Iterator<Item = &'a Poly>,
    role: impl Fn(Var) -> Role,
    rng: &mut fastrand::Rng,
) -> Option<Vec<Var>> {
    let mut products: Vec<&Mono> =
        polys.flat_map(Poly::terms).map(|term| &term.0).filter(|mono| mono.degree() > 1).collect();
    work::charge(Cost::Link, 4 * products.len());
    let mut uses: FxHashMap<Var, f64> = FxHashMap::default();
    products.iter().flat_map(|mono| mono.vars()).for_each(|var| *uses.entry(var).or_default() += rng.f64());
    rng.shuffle(&mut products);
    let mut fixed = FxHashSet::default();
    for mono in products.into_iter().filter(|mono| mono.vars().all(|var| role(var) != Role::Zero)) {
        let mut unknowns: Vec<(Var, u32)> = mono.powers().to_vec();
        unknowns.retain(|(var, _)| role(*var) != Role::Fixed && !fixed.contains(var));
        let linear = unknowns.iter().filter(|power| power.1 == 1).map(|power| power.0);
        let is_open = |var: Var| role(var) == Role::Open;
        let left = linear.min_by(|&a, &b| is_open(a).cmp(&is_open(b)).then(uses[&a].total_cmp(&uses[&b])));
        for (var, _) in unknowns.into_iter().filter(|power| Some(power.0) != left) {
            if !is_open(var) {
                return None;
            }
            fixed.insert(var);
        }
    }
    Some(fixed.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Rat;
    use crate::algebra::testing::random_poly;

    #[test]
    fn what_is_left_is_linear_and_keeps_its_bound_variables() {
        let mut rng = fastrand::Rng::with_seed(11);
        let mut successes = 0;
        for _ in 0..500 {
            let polys = [(); 2].map(|()| random_poly(&mut rng, 5, 4, 2));
            let roles = [Role::Open, Role::Open, Role::Fixed, Role::Zero, Role::Bound];
            let Some(fixed) = fixed_factors(polys.iter(), |var| roles[var.index()], &mut rng) else { continue };
            assert!(fixed.iter().all(|var| roles[var.index()] == Role::Open));
            let [zero, one] = [Rat::ZERO, Rat::ONE];
            let value = |var: Var| match roles[var.index()] {
                Role::Zero => Some(&zero),
                role => (role == Role::Fixed || fixed.contains(&var)).then_some(&one),
            };
            assert!(polys.iter().all(|poly| poly.specialize(value).unwrap().degree() <= 1));
            successes += 1;
        }
        assert!(successes > 50, "{successes}");
    }
}
