//! The race advances in rounds, with a slice of time for each racer. So one thread gives every racer its turn, and
//! reaches the same verdicts as many.

use crate::budget::{Limited, Stop};
use crate::techniques::{Context, Decision};
use std::time::Duration;

pub const FIRST_SLICE: Duration = Duration::from_micros(250);

pub struct Answer {
    pub decision: Decision,
    /// The technique that settled it.
    pub by: &'static str,
}

/// Runs the items for one round, and drops those that end. An answer that `settles` cancels the others. Returns the
/// answers, the settling one last, and whether an item gave up.
pub fn round<T: Send>(
    items: &mut Vec<T>,
    context: &Context,
    settles: fn(&Decision) -> bool,
    run: impl Fn(&mut T, &Context) -> Limited<Answer> + Send + Sync,
) -> (Vec<Answer>, bool) {
    let context = context.with(context.budget.child());
    let results = context.map(items.iter_mut().collect(), |item| {
        context.budget.check()?;
        run(item, &context).inspect(|answer| {
            if settles(&answer.decision) {
                context.budget.cancel();
            }
        })
    });
    let mut goes_on = results.iter().map(|result| matches!(result, Err(Stop::Interrupted)));
    items.retain(|_| goes_on.next() == Some(true));
    let gave_up = results.iter().any(|result| matches!(result, Err(Stop::Incomplete | Stop::TooLarge)));
    let mut answers: Vec<Answer> = results.into_iter().flatten().collect();
    answers.sort_by_key(|answer| settles(&answer.decision));
    (answers, gave_up)
}
