//! Incomplete searches for a model of a quantifier-free formula. They work in floating point, and answer `sat` only
//! after exact evaluation has confirmed a candidate. They never answer `unsat`.
//!
//! - `descent.rs` minimises a penalty function by L-BFGS. `rounding.rs` turns its approximate solution into exact
//!   values, and `bounded.rs` and `zeroing.rs` help it on two kinds of problem.
//! - `moves.rs` is a local search that changes one variable at a time.

mod bounded;
mod descent;
mod moves;
mod numeric;
mod rounding;
mod tuning;
mod zeroing;

use crate::techniques::{Search, Setup};

/// Each variant makes other random choices.
fn seed(setup: &Setup) -> u64 {
    setup.context.seed.rotate_left(32) ^ setup.number
}

/// L-BFGS on a penalty function, for a formula without quantifiers.
pub fn descent(setup: &Setup) -> Vec<Search> {
    vec![Box::new(descent::Descent::new(setup.formula, seed(setup)))]
}

/// Local search that moves one variable at a time, for a formula without quantifiers.
pub fn moves(setup: &Setup) -> Vec<Search> {
    vec![Box::new(moves::LocalSearch::new(setup.formula, seed(setup)))]
}
