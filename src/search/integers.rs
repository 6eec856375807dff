//! The linear search, with branch and cut: each model of the tableau in which an integer is fractional is excluded by a
//! clause, and the search goes on from its trail.

use super::bounds::Bounds;
use super::ground::{Arithmetic, Ground};
use super::proof_log::{Extent, Justification};
use super::values::Values;
use crate::algebra::{IntegerLemma, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};
use rustc_hash::FxHashSet;
use std::sync::Arc;

impl Ground<Bounds> {
    /// A search in which these variables, and their products, are integers. Its clauses are not audited, since a Farkas
    /// combination does not justify a rounded bound or a cut.
    pub fn over_integers(formula: &Formula, integers: &Arc<FxHashSet<Var>>, seed: u64) -> Ground<Bounds> {
        let mut ground = Ground::new(Bounds::default(), formula, seed);
        ground.theory.integers = integers.clone();
        ground.sat.proof_log.extent = Extent::Nothing;
        ground.keeps_trail = true;
        ground
    }

    /// Returns a model, with monomials as variables, or `None` if there is no such model. Resumable.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Values>> {
        while self.solve(budget)? {
            if !self.exclude_fractions(budget)? {
                return Ok(Some(Values { bools: self.bools(), ..self.theory.point() }));
            }
            budget.check()?;
        }
        Ok(None)
    }

    /// Given: the search has just found a model over the reals.
    ///
    /// Result: whether some integer is fractional in it. Cuts or a branch then exclude that model.
    fn exclude_fractions(&mut self, budget: &Budget) -> Limited<bool> {
        let Ground { sat, theory, gates, .. } = self;
        let lemmas = theory.integer_lemmas(budget)?;
        let (count, known) = (lemmas.len(), sat.trail.variables());
        for lemma in lemmas {
            let mut literal = |poly: Poly, signs| {
                let formula = Formula::sign(theory.in_monomials(&poly), signs);
                formula.as_atom().map(|atom| theory.literal(atom, gates, sat))
            };
            match lemma {
                IntegerLemma::Cut { premises, conclusion } => {
                    debug_assert!(conclusion.as_constant().is_none_or(|value| value.sign() < 0));
                    let mut clause: Vec<_> = literal(conclusion, Signs::GE).into_iter().collect();
                    clause.extend(premises.into_iter().map(|id| !theory.literal_of(id)));
                    sat.add_lemma(&clause, || Justification::Given);
                }
                IntegerLemma::Branch { form, floor } => {
                    let is_positive = floor.sign() >= 0;
                    let below = literal(&form - &Poly::constant(floor), Signs::LE).expect("a branch has a variable");
                    sat.revive(below.var());
                    // The side towards zero comes first, since small solutions are the most common.
                    if count == 1 && sat.trail.is_unassigned(below) && sat.trail.has_propagated() {
                        sat.decide(below.signed(is_positive));
                    }
                }
            }
        }
        sat.mark_temporary_from(known);
        Ok(count > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Mono, Rat};
    use crate::budget::work::units;
    use crate::formula::Model;

    /// In every second problem the last variable is real. Its solutions are then only known to include the whole ones.
    #[test]
    fn the_search_agrees_with_enumeration() {
        let mut rng = fastrand::Rng::with_seed(9);
        let budget = Budget::unlimited();
        let vars = [0, 1, 2].map(Var::real);
        let mut outcomes = [0, 0];
        for round in 0..300 {
            let mut atom = || {
                let monos = vars.map(|var| Mono::power(var, 1)).into_iter().chain([Mono::one()]);
                let poly = Poly::from_terms(monos.map(|mono| (mono, Rat::from(rng.i32(-7..8)))));
                Formula::sign(poly, [Signs::LT, Signs::GE, Signs::EQ, Signs::GE][rng.usize(..4)])
            };
            let bound = |var, end, signs| Formula::sign(&Poly::var(var) - &Poly::constant(end), signs);
            let within = vars.map(|var| bound(var, -3, Signs::GE).and(&bound(var, 3, Signs::LE)));
            let formula = Formula::all(within.into_iter().chain([atom(), atom(), atom(), atom().or(&atom())]));
            let integers = &vars[..3 - round % 2];
            let mut search = Ground::over_integers(&formula, &Arc::new(integers.iter().copied().collect()), 0);
            let found = search.find(&budget).unwrap();
            outcomes[usize::from(found.is_some())] += 1;
            if let Some(point) = found {
                assert!(integers.iter().all(|&var| point.of_var(var).is_integer()), "{formula:?}");
                assert_eq!(point.model().satisfies(&formula, &budget), Ok(true), "{formula:?}");
                continue;
            }
            for code in 0..343 {
                let values = [code % 7, code / 7 % 7, code / 49].map(|digit| Rat::from(digit - 3).into());
                let model = Model { reals: vars.into_iter().zip(values).collect(), ..Model::default() };
                assert_eq!(model.satisfies(&formula, &budget), Ok(false), "{formula:?}");
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }

    /// Branching alone would never end on these.
    #[test]
    fn unbounded_problems_are_refuted_by_equations_and_cuts() {
        let atom = |text, signs| Formula::sign(crate::algebra::testing::parse_poly(text), signs);
        let integers = Arc::new((0..4).map(Var::real).collect());
        for atoms in [
            vec![atom("x0 - 2*x1", Signs::EQ), atom("x0 - 2*x2 - 1", Signs::EQ)],
            vec![atom("x0 - 3*x1 - 1", Signs::EQ), atom("x0 - 3*x2 - 2", Signs::GE), atom("x0 - 3*x2 - 3", Signs::LE)],
            vec![
                atom("3*x0 - 3*x1 - x2 - 1", Signs::GE),
                atom("3*x0 - 3*x1 + x2 - 2", Signs::LE),
                atom("x2", Signs::GE),
            ],
        ] {
            let formula = Formula::all(atoms);
            let found =
                Ground::over_integers(&formula, &integers, 0).find(&Budget::unlimited().with_work(units(50_000)));
            assert!(matches!(found, Ok(None)), "{formula:?}");
        }
    }
}
