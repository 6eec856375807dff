//! Refutations by polynomial identities, and by changes of coordinates after which signs are evident.
//!
//! Linear and semidefinite programs only propose. What has to be right is `system`, the steps of `steps`,
//! `triangular` and `differences`, and the check in `identity`.

mod ansatz;
mod blocks;
mod branches;
mod cases;
mod differences;
mod identity;
mod ladder;
mod linear;
mod membership;
mod orbits;
mod proof;
mod prover;
mod semidefinite;
mod steps;
mod system;
mod triangular;
mod tuning;
mod zeros;

use crate::formula::Formula;
use crate::techniques::{Context, Search};
use tuning::*;

pub fn searches(formula: &Formula, _: &Context) -> Vec<Box<dyn Search>> {
    let is_small = || formula.vars().iter().filter(|var| !var.is_bool()).count() <= MAX_VARS;
    let is_promising = !formula.is_quantified()
        && (2..=MAX_DEGREE).contains(&formula.degree())
        && formula.size() <= MAX_ATOMS
        && is_small();
    if is_promising { vec![Box::new(branches::Branches::new(formula))] } else { vec![] }
}
