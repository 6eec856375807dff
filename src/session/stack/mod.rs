//! wlog's own copy of the assertion stack, which follows what the solver has accepted.

pub mod assertions;
pub mod cores;
pub mod plain;
pub mod shared;
