//! The race advances in rounds, with a slice of work for each racer. Of the racers that answer in one round, the first
//! in the list wins. So one thread gives the same answer as many.

use super::tuning::LONGEST_SLICE;
use crate::budget::{Limited, Stop};
use crate::techniques::{Context, Decision};
use crate::work::Work;

pub struct Answer {
    pub decision: Decision,
    /// The technique that settled it.
    pub by: &'static str,
}

pub struct Round {
    /// In the order of the racers, so one that settles the race is last.
    pub answers: Vec<Answer>,
    /// Whether a racer ended without an answer.
    pub gave_up: bool,
}

pub fn doubled(slice: Work) -> Work {
    (2 * slice).min(LONGEST_SLICE)
}

/// Runs the racers once each, and drops those that end. After an answer that `settles`, none may run again.
pub fn round<T: Send>(
    racers: &mut Vec<T>,
    context: &Context,
    settles: fn(&Decision) -> bool,
    run: impl Fn(&mut T, &Context) -> Limited<Answer> + Sync,
) -> Round {
    let results = context.fork(
        racers.iter_mut().collect(),
        |result: &Limited<Answer>| result.as_ref().is_ok_and(|answer| settles(&answer.decision)),
        |racer, context| context.budget.check().and_then(|()| run(racer, context)),
    );
    let mut goes_on = results.iter().map(|result| matches!(result, Err(Stop::Interrupted)));
    racers.retain(|_| goes_on.next().unwrap_or(true));
    let gave_up = results.iter().any(|result| result.as_ref().is_err_and(|stop| *stop != Stop::Interrupted));
    Round { answers: results.into_iter().flatten().collect(), gave_up }
}
