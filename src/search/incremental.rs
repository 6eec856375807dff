//! Reuses the linear solver from one `check-sat` of an incremental script to the next.
//!
//! A conjunct that has been present in enough consecutive checks is asserted permanently, and younger conjuncts are
//! assumptions. The learnt clauses and the tableau therefore stay valid when young conjuncts are popped. If a permanent
//! conjunct is popped, the solver is rebuilt, and the age at which conjuncts become permanent doubles.

use super::{Bounds, Ground, Values};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use rustc_hash::FxHashMap;

/// The solver is also rebuilt when the popped conjuncts are this many times as large as the current formula, because it
/// still makes decisions on their atoms.
const MAX_STALE: u64 = 2;

pub struct Incremental {
    pub ground: Ground<Bounds>,
    /// The conjuncts of the last check, each with its age: the number of consecutive earlier checks that had it.
    ages: FxHashMap<Formula, u32>,
    /// The age from which a conjunct is asserted permanently.
    permanent_at: u32,
    assumed: Vec<Formula>,
    /// The total size of the conjuncts that were popped since the solver was built.
    stale: u64,
}

impl Incremental {
    /// The search for a linear, quantifier-free formula. It reuses the solver of the `earlier` check if that is sound.
    pub fn new(earlier: Option<Incremental>, formula: &Formula, seed: u64) -> Incremental {
        let fresh = || Ground::new(Bounds::default(), &true.into(), seed);
        let Incremental { mut ground, ages: mut gone, mut permanent_at, mut stale, .. } =
            earlier.unwrap_or_else(|| Incremental {
                ground: fresh(),
                ages: FxHashMap::default(),
                permanent_at: 0,
                assumed: vec![],
                stale: 0,
            });
        let conjuncts = formula.conjuncts();
        work::charge(Cost::Link, 3 * conjuncts.len());
        let ages: Vec<u32> = conjuncts.iter().map(|part| gone.remove(part).map_or(0, |age| age + 1)).collect();
        stale = gone.keys().map(Formula::size).fold(stale, u64::saturating_add);
        let is_invalid = gone.values().any(|&age| age >= permanent_at);
        let starts_afresh = is_invalid || stale / MAX_STALE > formula.size();
        if starts_afresh {
            ground = fresh();
            stale = 0;
        }
        if is_invalid {
            permanent_at = permanent_at.saturating_mul(2).max(1);
        }
        let mut assumed = vec![];
        for (conjunct, &age) in conjuncts.iter().zip(&ages) {
            if age < permanent_at {
                assumed.push(conjunct.clone());
            } else if age == permanent_at || starts_afresh {
                ground.require(conjunct);
            }
        }
        Incremental { ground, ages: conjuncts.into_iter().zip(ages).collect(), permanent_at, assumed, stale }
    }

    /// Whether every conjunct is asserted permanently. A consequence of the formula may then be added to the solver,
    /// since the solver is rebuilt if one of them is popped.
    pub fn has_no_assumptions(&self) -> bool {
        self.assumed.is_empty()
    }

    /// Returns a model, or `None` if the formula is unsatisfiable. Resumable.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Values>> {
        self.ground.assume(&self.assumed, budget)?;
        self.ground.find(budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;
    use crate::formula::Signs;

    #[test]
    fn each_check_agrees_with_a_fresh_search_over_the_simplex() {
        let mut rng = fastrand::Rng::with_seed(12);
        let budget = Budget::unlimited();
        let mut outcomes = [0, 0];
        for _ in 0..40 {
            let mut stack: Vec<Formula> = vec![];
            let mut search = None;
            for _ in 0..40 {
                if rng.u8(..4) == 0 {
                    stack.truncate(stack.len().saturating_sub(rng.usize(..7)));
                }
                let mut atom = || {
                    let poly =
                        std::iter::repeat_with(|| random_poly(&mut rng, 4, 3, 1)).find(|poly| poly.degree() == 1);
                    Formula::sign(poly.unwrap(), [Signs::LT, Signs::GE, Signs::EQ][rng.usize(..3)])
                };
                stack.push(atom().or(&atom().and(&atom())));
                let formula = Formula::all(stack.clone());
                let next = Incremental::new(search.take(), &formula, 0);
                let found = search.insert(next).find(&budget).unwrap();
                assert_eq!(Ok(found.is_some()), Ground::dense(&formula, 0).solve(&budget));
                outcomes[usize::from(found.is_some())] += 1;
                assert!(found.is_none_or(|point| point.model().satisfies(&formula, &budget) == Ok(true)));
            }
        }
        assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
    }
}
