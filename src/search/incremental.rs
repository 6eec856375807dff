//! The linear search over the checks of a conversation.
//!
//! A conjunct that has lasted through enough checks becomes clauses for good, and the others are assumptions. So all
//! that is learnt stays valid, with the tableau, whichever of those go. If a lasting one goes, the search starts
//! afresh, and waits twice as long before it trusts another.

use super::{Bounds, Ground, Values};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use rustc_hash::FxHashMap;

/// The search starts afresh when the conjuncts that have gone are so many times the size of those in force, since
/// their atoms are still decided.
const MAX_STALE: u64 = 2;

pub struct Incremental {
    pub ground: Ground<Bounds>,
    /// The conjuncts of the last check, each with the number of checks before it that had it too.
    ages: FxHashMap<Formula, u32>,
    /// The age from which a conjunct is required.
    trusted_at: u32,
    assumed: Vec<Formula>,
    stale: u64,
}

impl Incremental {
    /// The search in a formula without quantifiers or products, with what is valid of an earlier one.
    pub fn new(earlier: Option<Incremental>, formula: &Formula, seed: u64) -> Incremental {
        let fresh = || Ground::new(Bounds::default(), &true.into(), seed);
        let Incremental { mut ground, ages: mut gone, mut trusted_at, mut stale, .. } = earlier.unwrap_or_else(|| {
            Incremental { ground: fresh(), ages: FxHashMap::default(), trusted_at: 0, assumed: vec![], stale: 0 }
        });
        let conjuncts = formula.conjuncts();
        work::charge(Cost::Link, 3 * conjuncts.len());
        let ages: Vec<u32> = conjuncts.iter().map(|part| gone.remove(part).map_or(0, |age| age + 1)).collect();
        stale = gone.keys().map(Formula::size).fold(stale, u64::saturating_add);
        let is_invalid = gone.values().any(|&age| age >= trusted_at);
        let starts_afresh = is_invalid || stale / MAX_STALE > formula.size();
        if starts_afresh {
            ground = fresh();
            stale = 0;
        }
        if is_invalid {
            trusted_at = trusted_at.saturating_mul(2).max(1);
        }
        let mut assumed = vec![];
        for (conjunct, &age) in conjuncts.iter().zip(&ages) {
            if age < trusted_at {
                assumed.push(conjunct.clone());
            } else if age == trusted_at || starts_afresh {
                ground.require(conjunct);
            }
        }
        Incremental { ground, ages: conjuncts.into_iter().zip(ages).collect(), trusted_at, assumed, stale }
    }

    /// A point in the formula, if there is one. After a stop it can go on.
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
