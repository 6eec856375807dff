//! The search for a model. Floats propose, from the seed, and exact evaluation decides.

mod confined;
mod descent;
mod exact;
mod moves;
mod numeric;
mod pinning;
mod tuning;

use crate::techniques::{Search, Setup};

/// Each variant makes other random choices.
fn seed(setup: &Setup) -> u64 {
    setup.context.seed.rotate_left(32) ^ setup.number
}

/// Gradient descent on a penalty function, for a formula without quantifiers.
pub fn descent(setup: &Setup) -> Vec<Search> {
    vec![Box::new(descent::Descent::new(setup.formula, seed(setup)))]
}

/// Local search that moves one variable at a time, for a formula without quantifiers.
pub fn moves(setup: &Setup) -> Vec<Search> {
    vec![Box::new(moves::Moves::new(setup.formula, seed(setup)))]
}
