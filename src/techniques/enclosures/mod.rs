//! Searches that work with enclosures of the terms themselves, and so take transcendental functions.
//!
//! | Search | Finds | By |
//! |---|---|---|
//! | [`branch_and_prune`] | `unsat`, or a solution | Contraction, Taylor forms and bisection of boxes. Where an inequality is tight or a variable unbounded, the signs of derivatives. |
//! | [`newton`] | A solution | The method of Levenberg and Marquardt from random points, and then Krawczyk's test. |
//!
//! A term of which nothing is known, such as a value of an uninterpreted function, is a variable of its own. So `unsat`
//! holds for the script, but a solution has yet to be completed to a model.

mod anchors;
mod boxes;
mod certifier;
mod contraction;
mod derivatives;
mod forms;
mod krawczyk;
mod least_squares;
mod limits;
mod relaxation;
mod resolvents;
#[cfg(test)]
mod tests;
mod tuning;

pub use certifier::refutation_by_boxes;

use super::{Context, Task};
use crate::algebra::{Real, Var};
use crate::analysis::PointEvaluator;
use crate::budget::{Budget, Limited};
use crate::formula::{Definition, Enclosed, Formula, Model, Sort, TermStore, coded};
use std::sync::Arc;

/// A formula with the terms that its variables stand for.
pub struct Query {
    pub store: TermStore,
    pub formula: Formula,
}

/// A point at which the formula is proved to hold, whatever the values of its undefined terms are.
#[derive(Default)]
pub struct Solution {
    pub model: Model,
    pub enclosed: Enclosed,
}

/// A search ends with a solution, or with `None` if there is none. After a solution it can go on to look for another.
pub type SolutionSearch = Box<dyn Task<Option<Solution>>>;

impl Query {
    /// Whether the variable takes only whole values. A truth value counts as 0 or 1.
    fn is_discrete(&self, var: Var) -> bool {
        var.is_bool() || *self.store.sort(var) == Sort::Int
    }

    fn is_real_constant(&self, var: Var) -> bool {
        *self.store.sort(var) == Sort::Real && self.store.definition(var).is_none()
    }

    /// The solution, if the formula holds at its point. Every solution that a search returns has passed this check.
    fn checked(&self, mut solution: Solution, budget: &Budget) -> Limited<Option<Solution>> {
        let exact = |var: Var| match self.store.definition(var) {
            _ if var.is_bool() => Some(coded(solution.model.truth(var))),
            None | Some(Definition::Apply(..)) => Some(solution.model.value(var)),
            _ => None,
        };
        let mut point = PointEvaluator::new(&self.store, self.formula.vars(), &exact, &solution.enclosed, budget);
        let is_solution = point.truth(&self.formula)? == Some(true)
            && self.store.are_whole(&self.store.closure(self.formula.vars()), &solution.model)
            && solution.enclosed.ranges.values().all(|range| range.width() < tuning::WIDEST_VALUE);
        if !is_solution {
            return Ok(None);
        }
        // A zero was proved only for points at which its terms are defined. A model gives a value to `1/0` too.
        let mut zeros = solution.enclosed.zeros.clone();
        for poly in &solution.enclosed.zeros {
            if !point.is_defined(poly)? {
                zeros.remove(poly);
            }
        }
        solution.enclosed.zeros = zeros;
        Ok(Some(solution))
    }
}

impl Solution {
    fn set(&mut self, var: Var, value: Real) {
        if var.is_bool() {
            self.model.bools.insert(var, value.sign() != 0);
        } else {
            self.model.reals.insert(var, value);
        }
    }
}

pub fn branch_and_prune(query: &Arc<Query>, _: &Context) -> SolutionSearch {
    Box::new(boxes::BoxSearch::new(query))
}

pub fn newton(query: &Arc<Query>, context: &Context) -> SolutionSearch {
    Box::new(least_squares::NewtonSearch::new(query, context.seed))
}
