//! The limits of one call of a solver, and the reasons for which a call can end without a result.

use crate::Options;
use crate::budget::memory::Gauge;
use crate::budget::{Budget, Stop};
use crate::formula::Symbols;
use crate::options::PATIENCE;
use crate::scheduler::Context;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// Why a [`Solver`](crate::Solver) has not found the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The [timeout](Options::timeout) or the [total timeout](Options::total_timeout) has passed.
    #[error("the time ran out")]
    Timeout,
    /// The call was [cancelled](crate::Cancellation).
    #[error("the call was cancelled")]
    Cancelled,
    /// The [effort](Options::effort) is spent.
    #[error("the effort is spent")]
    Effort,
    /// The call has used half of the memory that was free.
    #[error("memory ran short")]
    Memory,
    /// Every method that applies to the problem has given up.
    #[error("no method solves this problem")]
    Incomplete,
}

pub struct Call {
    /// The solver's options, with statistics for this call alone.
    pub options: Options,
    pub budget: Budget,
    gauge: Arc<Gauge>,
}

impl Call {
    /// Starts the clock of a call. `whole` is the budget that all calls of a solver share.
    pub fn start(options: &Options, whole: &Budget) -> Call {
        let gauge = Arc::new(Gauge::new());
        let limit = options.timeout.or(whole.remaining()).unwrap_or(PATIENCE);
        Call { options: options.for_one_run(), budget: whole.at_most(limit).watching(&gauge), gauge }
    }

    pub fn context(&self, symbols: &Symbols) -> Context {
        Context { allows_enclosed_values: true, ..self.options.context(symbols, self.budget.clone()) }
    }

    /// The reason to give for a computation that has stopped. The statistics note it if it depends on timing.
    pub fn reason(&self, stop: Stop) -> Reason {
        let reason = match stop {
            _ if self.gauge.was_short.load(Ordering::Relaxed) => Reason::Memory,
            _ if self.options.is_cancelled() => Reason::Cancelled,
            Stop::Exhausted => return Reason::Effort,
            _ if self.budget.check().is_err() => Reason::Timeout,
            _ => return Reason::Incomplete,
        };
        self.options.recorder.note_cut();
        reason
    }
}
