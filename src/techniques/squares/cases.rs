//! Refutation by case splits, in depth-first order.

use super::proof::Refutation;
use super::system::System;
use super::tuning::MAX_CASES;
use crate::budget::{Budget, Limited, Stop};
use crate::techniques::{Context, Task};

/// A system together with a rule for splitting it into cases.
pub trait Splittable: Send + Sized {
    fn system(&self) -> &System;

    /// Returns cases of which at least one has a model if this system has a model. The trail of each case extends the
    /// trail of this system.
    fn split(&self, budget: &Budget) -> Limited<Vec<Self>>;
}

/// The search. Invariant: if the whole system has a model, so has one of the open cases.
pub struct Cases<C> {
    open: Vec<C>,
    closed: Refutation,
    count: usize,
}

impl<C> Cases<C> {
    pub fn of(whole: C) -> Cases<C> {
        Cases { open: vec![whole], closed: Refutation::default(), count: 0 }
    }
}

impl<C: Splittable> Task<Refutation> for Cases<C> {
    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        while let Some(case) = self.open.last() {
            context.budget.check()?;
            let parts = match case.system().refutation() {
                Some(refutation) => {
                    self.closed.absorb(refutation);
                    vec![]
                }
                None if self.count > MAX_CASES => return Err(Stop::TooLarge),
                // Factorisation is cut short when the budget ends, so a failure then counts as an interruption.
                None => case.split(&context.budget).map_err(|stop| context.budget.check().err().unwrap_or(stop))?,
            };
            debug_assert!(
                parts.iter().all(|part| part.system().trail.is_certified == case.system().trail.is_certified)
            );
            self.count += parts.len();
            self.open.pop();
            self.open.extend(parts);
        }
        Ok(std::mem::take(&mut self.closed))
    }
}
