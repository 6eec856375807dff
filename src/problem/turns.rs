//! The turns between the exact methods of a check and its [numerical](super::numerical) searches.

use super::numerical::{Numerical, NumericalResult};
use super::{Found, ScriptModel};
use crate::abstraction::Refuter;
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop};
use crate::scheduler::{Context, Portfolio, Slices, Task, doubled};

const BY: &str = "enclosures";

/// How the work is divided.
struct Shares {
    first_slice: Work,
    /// The slices in each round of the numerical searches, and of the exact methods.
    numerical: u64,
    exact: u64,
    /// The numerical searches start at this slice.
    start: Work,
    /// A model with an enclosed value is the answer once the slice has reached this size.
    patience: Work,
}

const TRANSCENDENTAL: Shares = Shares { first_slice: units(1000), numerical: 4, exact: 1, start: 0, patience: 0 };
/// Most systems are solved exactly in their first few milliseconds, and those pay nothing.
const POLYNOMIAL: Shares =
    Shares { first_slice: units(2000), numerical: 1, exact: 5, start: units(4000), patience: units(64_000) };

pub struct Turns {
    numerical: Option<Numerical>,
    shares: &'static Shares,
    slice: Work,
    has_exact_ended: bool,
    /// A model with an enclosed value, while an exact one is sought.
    kept_back: Option<Found>,
}

type Exact<'a> = &'a mut (dyn FnMut(&Context) -> Limited<Found> + Send);

enum Side<'a> {
    Numerical(&'a mut Numerical, &'static Shares),
    Exact(Exact<'a>, &'static Shares),
}

/// A side ends with what it has found, or with `None` if it has given up.
impl Task<Option<Found>> for Side<'_> {
    fn run(&mut self, context: &Context) -> Limited<Option<Found>> {
        let found = match self {
            Side::Exact(run, _) => run(context),
            Side::Numerical(searches, _) => context.booked(|own| searches.run(own)).map(|result| match result {
                NumericalResult::Unsat => Found::Unsat(BY.into()),
                NumericalResult::Sat(model) => Found::Sat(ScriptModel::whole(*model), BY),
            }),
        };
        crate::budget::unless_given_up(found)
    }

    fn slices(&self) -> u64 {
        match self {
            Side::Numerical(_, shares) => shares.numerical,
            Side::Exact(_, shares) => shares.exact,
        }
    }

    fn starts_at(&self) -> Work {
        if let Side::Numerical(_, shares) = self { shares.start } else { 0 }
    }
}

impl Turns {
    pub fn new(numerical: Numerical) -> Turns {
        let shares = if numerical.is_transcendental { &TRANSCENDENTAL } else { &POLYNOMIAL };
        Turns { numerical: Some(numerical), shares, slice: shares.first_slice, has_exact_ended: false, kept_back: None }
    }

    /// The model that was kept back for the sake of an exact one.
    pub fn fallback(&mut self) -> Option<Found> {
        self.kept_back.take()
    }

    /// Runs one round. `exact` resumes the exact methods.
    fn round(&mut self, exact: Exact, context: &Context) -> Option<Found> {
        let numerical = self.numerical.as_mut().map(|searches| Side::Numerical(searches, self.shares));
        let exact = (!self.has_exact_ended).then_some(Side::Exact(exact, self.shares));
        let mut sides = Portfolio::sequential(numerical.into_iter().chain(exact));
        let finished = sides.run_round(Slices::Each(self.slice), Option::is_some, context);
        let finished: Vec<_> =
            finished.into_iter().map(|(side, found)| (matches!(side, Side::Exact(..)), found)).collect();
        drop(sides);
        if context.budget.check().is_ok() {
            self.slice = doubled(self.slice);
        }
        for (is_exact, found) in finished {
            match found {
                Some(Found::Sat(model, by)) if model.has_enclosed_values() => {
                    self.kept_back = context.allows_enclosed_values.then_some(Found::Sat(model, by));
                    // The search over boxes could only find more of the same.
                    self.numerical = None;
                }
                Some(found) => return Some(found),
                None if is_exact => self.has_exact_ended = true,
                None => self.numerical = None,
            }
        }
        None
    }

    /// Works until one side has a result, both have given up, or the budget or the effort ends.
    pub fn run(&mut self, exact: Exact, context: &Context) -> Limited<Found> {
        loop {
            if self.numerical.is_none() && self.kept_back.is_none() {
                return if self.has_exact_ended { Err(Stop::Incomplete) } else { exact(context) };
            }
            let found = self.round(exact, context);
            let has_waited = self.has_exact_ended || self.slice > self.shares.patience;
            if let Some(found) = found.or_else(|| self.kept_back.take_if(|_| has_waited)) {
                if let Found::Unsat(Refuter { technique: BY, .. }) | Found::Sat(_, BY) = found {
                    context.explain(|| {
                        format!("{BY}: {}", if matches!(found, Found::Unsat(_)) { "unsat" } else { "sat" })
                    });
                }
                return Ok(found);
            }
            if context.effort.left() == 0 {
                return Err(Stop::Exhausted);
            }
            context.budget.check()?;
        }
    }
}
