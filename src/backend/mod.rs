//! The solver behind wlog, as child processes.

mod command;
mod mirror;
mod process;
mod replies;

pub use command::Solver;
pub use mirror::Mirror;
pub use process::{Fault, Process, lower_this_thread, wait};
pub use replies::Care;
#[cfg(any(test, fuzzing))]
pub use replies::Replies;
