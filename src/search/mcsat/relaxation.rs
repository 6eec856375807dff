//! An optional simplex that runs beside MCSAT on the linear relaxation of the input, with monomials as variables.
//!
//! It explains in one step a linear conflict for which MCSAT needs a lemma for each variable. But it turns an equation
//! into three atoms to evaluate, and most of its checks find no conflict. So it gets only a share of the work.

use super::tuning::{SIMPLEX_REWARD, SIMPLEX_SHARE};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited};
use crate::search::Bounds;
use crate::search::sat::{CheckResult, Sat, Theory};

#[derive(Default)]
pub struct Relaxation {
    pub bounds: Bounds,
    earned: Work,
    spent: Work,
}

impl Relaxation {
    /// Checks the trail if the simplex has not used up its share. `other_work` is MCSAT's work since the last call.
    pub fn check(&mut self, other_work: Work, sat: &mut Sat, budget: &Budget) -> Limited<CheckResult> {
        self.earned += other_work / SIMPLEX_SHARE;
        if self.spent > self.earned || !sat.trail.has_propagated() {
            return Ok(CheckResult::Consistent);
        }
        let start = work::spent();
        let result = self.bounds.check(sat, budget);
        self.spent += work::spent() - start;
        if matches!(result, Ok(CheckResult::Conflict(_))) {
            self.earned += SIMPLEX_REWARD;
        }
        result
    }
}
