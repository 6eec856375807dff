//! The solver behind wlog, as child processes.

mod command;
mod mirror;
mod process;

pub use command::Solver;
pub use mirror::{Care, Mirror};
pub use process::{Fault, Process, lower_this_thread, wait};
