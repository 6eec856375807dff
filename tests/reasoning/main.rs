//! What the library concludes: each technique and search on random scripts, with z3 as the oracle.

#[path = "../common/mod.rs"]
mod common;
mod elimination;
mod faults;
mod mixed;
mod plot;
mod questions;
mod repeat;
mod search;
mod sorts;
mod squares;
mod symmetry;
mod synthesis;
mod techniques;
