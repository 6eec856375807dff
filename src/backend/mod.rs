//! The solver behind wlog: its command line, and its processes.

mod command;
mod driver;
mod feed;
mod flags;
mod log;
mod positions;
mod process;
mod replies;
mod share;
mod spelling;

pub use command::{Kind, Solver};
pub use driver::{Backend, Needs, Purpose, Reply, Termination};
pub use feed::Feed;
pub use flags::Flags;
pub use log::{Entry, Fate, Log};
pub use process::{Fault, INSIDE, Launch, Process, wait};
#[cfg(any(test, fuzzing))]
pub use replies::Replies;
pub use replies::{excerpt, has_error, is_refusal, said, verdict};
pub use share::{Share, Thread};
