//! One SMT-LIB conversation: wlog carries out each command as a solver does, alone or in front of a solver process.
//!
//! `solve.rs` has the command loop. A command changes the assertion stack (`changes.rs`), starts a check (`check/`), or
//! asks about the state (`queries/`). `relay.rs` passes commands and replies between the client and the solver.

mod changes;
mod check;
mod output;
mod pace;
mod queries;
mod relay;
mod settings;
mod solve;
mod stack;
mod stand_in;
mod state;

pub use solve::solve;
pub use stand_in::stand_in;
