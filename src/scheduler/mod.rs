//! The scheduler: one trait for a resumable computation, [`Task`], and one loop that gives such tasks their slices of
//! work, [`Portfolio`].
//!
//! Every choice here depends on counted work and never on the clock, so a run repeats on any machine. The scheduler
//! lies below the techniques because a technique may run a portfolio of its own. Which tasks the engine runs, and when,
//! is written in `engine/strategy.rs`.

mod context;
mod fork;
mod portfolio;
mod preemptible;
mod suspended;
mod task;

pub use context::{Context, Explain, PreviousSearch};
pub use fork::{Branch, Lanes, on_threads};
pub use portfolio::{Portfolio, Slices, doubled};
pub use preemptible::{NESTED_SLICES, Preemptible};
pub use task::{Discoveries, Task};
