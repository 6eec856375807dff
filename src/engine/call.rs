//! The one way in which the engine calls a technique.

use crate::budget::pause::time_paused;
use crate::budget::work;
use crate::budget::{Limited, Stop};
use crate::scheduler::Context;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

/// The message of the panics with which the unit tests check that the other techniques still answer.
#[cfg(test)]
pub const PLANTED: &str = "planted";

/// Calls a technique, and records the work, the time and whether the result `is_success`.
///
/// A panic is returned as `Incomplete`, so it costs only this technique's result. The panic hook has reported it. The
/// caller must not use the state of a technique that has failed.
pub fn call<T>(
    name: &'static str,
    context: &Context,
    is_success: impl FnOnce(&T) -> bool,
    technique: impl FnOnce() -> Limited<T>,
) -> Limited<T> {
    let start = Instant::now();
    let (before, paused_before) = (work::spent(), time_paused());
    let result = catch_unwind(AssertUnwindSafe(technique)).unwrap_or_else(|_panic| {
        #[cfg(test)]
        if _panic.downcast_ref() != Some(&PLANTED) {
            std::panic::resume_unwind(_panic);
        }
        Err(Stop::Incomplete)
    });
    let time = start.elapsed().saturating_sub(time_paused() - paused_before);
    context.recorder.add_call(name, work::spent() - before, time, result.as_ref().is_ok_and(is_success));
    result
}
