//! Incomplete searches for a model of a quantifier-free formula. They work in floating point, and answer `sat` only
//! after exact evaluation has confirmed a candidate. They never answer `unsat`.
//!
//! - `descent.rs` minimises a penalty function by L-BFGS. `rounding.rs` turns its approximate solution into exact
//!   values, and `bounded.rs` and `zeroing.rs` help it on two kinds of problem.
//! - `moves.rs` is a local search that changes one variable at a time. `whole.rs` runs it with integers.

mod bounded;
mod descent;
mod moves;
mod numeric;
mod rounding;
mod tuning;
mod whole;
mod zeroing;

use crate::formula::Formula;
use crate::search::Theories;
use crate::techniques::{Context, IncrementalSearch, Search, Setup};
use std::sync::Arc;

/// Each variant makes other random choices.
fn seed(setup: &Setup) -> u64 {
    setup.context.seed.rotate_left(32) ^ setup.number
}

/// L-BFGS on a penalty function, for a formula without quantifiers.
pub fn descent(setup: &Setup) -> Vec<Search> {
    vec![Box::new(descent::Descent::new(setup.formula, seed(setup)))]
}

/// Local search that moves one variable at a time, for a formula without quantifiers.
pub fn moves(setup: &Setup) -> Vec<Search> {
    vec![Box::new(moves::LocalSearch::new(setup.formula, seed(setup)))]
}

/// The same local search, in which the integers of the theories take only whole values.
pub fn whole_moves(formula: &Formula, theories: &Arc<Theories>, context: &Context) -> Box<dyn IncrementalSearch> {
    Box::new(whole::WholeSearch::new(formula, theories, context.seed))
}

#[cfg(test)]
mod tests {
    use super::numeric::FloatFormula;
    use super::*;
    use crate::algebra::testing::random_poly;
    use crate::algebra::{Poly, Rat, Var};
    use crate::budget::{Budget, work};
    use crate::formula::{Formula, Model, Signs};
    use crate::techniques::{Context, Decision, Task};

    /// A point in three variables with small integer coordinates.
    type IntegerPoint = [(Var, i32); 3];

    fn random_point(rng: &mut fastrand::Rng) -> IntegerPoint {
        [0, 1, 2].map(|at| (Var::real(at), rng.i32(-3..=3)))
    }

    fn holds(formula: &Formula, point: &IntegerPoint) -> bool {
        let reals = point.iter().map(|&(var, value)| (var, Rat::from(value).into())).collect();
        Model { reals, ..Model::default() }.satisfies(formula, &Budget::unlimited()).unwrap()
    }

    /// A strict inequality whose polynomial is at least 1/2 away from zero at every integer point.
    fn random_atom(rng: &mut fastrand::Rng) -> Formula {
        let poly = &random_poly(rng, 3, 3, 2) + &Poly::constant(Rat::ratio(1, 2));
        Formula::sign(poly, if rng.bool() { Signs::GT } else { Signs::LT })
    }

    #[test]
    fn the_cheapest_leaves_cost_nothing_exactly_where_the_formula_holds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let [a, b, c, d, e] = [(); 5].map(|()| random_atom(&mut rng));
            let formula = a.or(&b.and(&c)).and(&d.or(&e));
            if formula.as_const().is_some() {
                continue;
            }
            let numeric = FloatFormula::new(&formula);
            let point = random_point(&mut rng);
            let occurring = point.iter().filter(|(var, _)| numeric.vars.contains(var));
            let floats: Vec<f64> = occurring.map(|&(_, value)| value.into()).collect();
            let truths =
                numeric.leaves.iter().map(|leaf| leaf.signs.contains(leaf.poly.value(&floats).signum() as i32));
            let costs: Vec<f64> = truths.map(|is_true| if is_true { 0.0 } else { 1.0 }).collect();
            assert_eq!(numeric.cheapest(&costs).0 == 0.0, holds(&formula, &point), "{formula:?} at {point:?}");
        }
    }

    #[test]
    fn both_searches_find_exact_models_of_most_formulas_with_a_planted_model() {
        let mut rng = fastrand::Rng::with_seed(2);
        let (mut posed, mut solved) = (0, [0, 0]);
        for seed in 0..40 {
            let point = random_point(&mut rng);
            let atoms = [(); 4].map(|()| random_atom(&mut rng));
            let formula = Formula::all(atoms.map(|atom| if holds(&atom, &point) { atom } else { atom.negated() }));
            if formula.as_const().is_some() {
                continue;
            }
            posed += 1;
            let searches: [Search; 2] =
                [Box::new(descent::Descent::new(&formula, seed)), Box::new(moves::LocalSearch::new(&formula, seed))];
            for (mut search, solved) in searches.into_iter().zip(&mut solved) {
                match search.run(&Context::default().with(Budget::unlimited().with_work(work::units(10_000)))) {
                    Ok(Decision::Sat(model)) => {
                        assert_eq!(model.satisfies(&formula, &Budget::unlimited()), Ok(true), "{formula:?}");
                        *solved += 1;
                    }
                    Ok(Decision::Unsat) => panic!("{formula:?} holds at {point:?}"),
                    Err(_) => {}
                }
            }
        }
        assert!(solved.iter().all(|&count| 2 * count > posed), "{solved:?} of {posed}");
    }

    #[test]
    fn local_search_gives_fractions_to_reals_only() {
        let [x, y] = [0, 1].map(Var::real);
        let product = &Poly::var(x) * &Poly::var(y);
        let is_half = |poly: &Poly| Formula::sign(poly - &Poly::constant(Rat::ratio(1, 2)), Signs::EQ);
        for seed in 0..10 {
            let run = |search: &mut moves::LocalSearch| search.run(&Context::default());
            let mut search = moves::LocalSearch::new(&is_half(&product), seed);
            search = search.with_integers(&Arc::new([x].into_iter().collect()));
            let Ok(Decision::Sat(model)) = run(&mut search) else { panic!("x = 1 and y = 1/2 is a model") };
            assert!(model.value(x).as_rational().is_some_and(Rat::is_integer));
            search.require(&is_half(&product).negated(), &Arc::default());
            assert!(run(&mut search).is_err());
        }
    }
}
