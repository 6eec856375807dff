//! One SMT-LIB conversation: wlog carries out each command as a solver does, alone or in front of a solver process.
//!
//! `solve.rs` has the command loop. A command changes the assertion stack (`changes.rs`), starts a check (`check/`), or
//! asks about the state (`queries/`). `relay.rs` passes commands and replies between the client and the solver.
//!
//! These terms are used throughout:
//!
//! - A *stand-in* is `z3-wlog` or `cvc5-wlog`. It imitates its solver in output and exit status, whereas `wlog solve`
//!   has messages of its own.
//! - A command is *plain* if wlog understands it in full and can accept it on the solver's behalf (`stack/plain.rs`).
//! - A command is *deferred* if wlog has replied to it without a solver. A solver that starts later gets it from the
//!   log.
//! - A solver process is *constrained* if it has assertions that are not the user's, such as `x = 2` from wlog's model.

mod changes;
mod check;
mod extension;
mod findings;
mod in_notation;
mod output;
mod prove;
mod queries;
mod reading;
mod relay;
mod settings;
mod solve;
mod stack;
mod stand_in;
mod state;

pub use prove::{Judgement, prove};
pub use solve::solve;
pub use stand_in::stand_in;
