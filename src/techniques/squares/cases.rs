//! A refutation by cases, depth first.

use super::proof::Refutation;
use super::system::System;
use super::tuning::MAX_CASES;
use crate::budget::{Budget, Limited, Stop};
use crate::techniques::{Context, Task};

pub trait Case: Send + Sized {
    fn system(&self) -> &System;

    /// Cases of which one has a model if this one has.
    fn split(&self, budget: &Budget) -> Limited<Vec<Self>>;
}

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

impl<C: Case> Task<Refutation> for Cases<C> {
    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        while let Some(case) = self.open.last() {
            context.budget.check()?;
            let parts = match Refutation::of(case.system()) {
                Some(refutation) => {
                    self.closed.absorb(refutation);
                    vec![]
                }
                None if self.count > MAX_CASES => return Err(Stop::TooLarge),
                // Factors are left out when the budget ends, so a failure then says nothing.
                None => case.split(&context.budget).map_err(|stop| context.budget.check().err().unwrap_or(stop))?,
            };
            self.count += parts.len();
            self.open.pop();
            self.open.extend(parts);
        }
        Ok(std::mem::take(&mut self.closed))
    }
}
