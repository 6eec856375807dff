//! Refutations by polynomial identities, and by changes of coordinates after which signs are evident.
//!
//! Linear and semidefinite programs only propose. What has to be right is `system`, the steps of `steps`,
//! `triangular` and `differences`, and the check in `identity`.

mod ansatz;
mod blocks;
mod branches;
mod cases;
mod certificate;
mod differences;
mod evidence;
mod identity;
mod ladder;
mod lemmas;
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
use crate::techniques::{Certifier, Context, Search, Setup};
use tuning::*;

/// Whether a formula is nonlinear, has no quantifiers, and is small enough.
pub fn applies(formula: &Formula) -> bool {
    let is_small = || formula.vars().iter().filter(|var| !var.is_bool()).count() <= MAX_VARS;
    !formula.is_quantified()
        && (2..=MAX_DEGREE).contains(&formula.degree())
        && formula.size() <= MAX_ATOMS
        && is_small()
}

pub fn search(setup: &Setup) -> Vec<Search> {
    vec![Box::new(branches::Branches::new(setup.formula))]
}

pub fn certifier(formula: &Formula, _: &Context) -> Certifier {
    Box::new(branches::Branches::certifying(formula))
}
