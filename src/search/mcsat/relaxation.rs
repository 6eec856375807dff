//! The simplex beside the feasible sets, on the atoms of the input with each monomial an unknown.
//!
//! It explains a conflict in one step that takes a lemma for each real on the way. But an equation is then three atoms
//! to evaluate, and most of its checks find nothing. So it gets a share of the work, and a search may do without it.

use super::tuning::{SIMPLEX_REWARD, SIMPLEX_SHARE};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited};
use crate::search::Bounds;
use crate::search::sat::{Finding, Sat, Theory};

#[derive(Default)]
pub struct Relaxation {
    pub bounds: Bounds,
    earned: Work,
    spent: Work,
}

impl Relaxation {
    /// Checks the trail if the share allows, after so much other work.
    pub fn check(&mut self, other_work: Work, sat: &mut Sat, budget: &Budget) -> Limited<Finding> {
        self.earned += other_work / SIMPLEX_SHARE;
        if self.spent > self.earned || !sat.trail.has_propagated() {
            return Ok(Finding::Consistent);
        }
        let start = work::spent();
        let finding = self.bounds.check(sat, budget);
        self.spent += work::spent() - start;
        if matches!(finding, Ok(Finding::Conflict(_))) {
            self.earned += SIMPLEX_REWARD;
        }
        finding
    }
}
