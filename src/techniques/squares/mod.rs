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
use crate::techniques::{Certifier, Context, Search};
use tuning::*;

fn is_promising(formula: &Formula) -> bool {
    let is_small = || formula.vars().iter().filter(|var| !var.is_bool()).count() <= MAX_VARS;
    !formula.is_quantified()
        && (2..=MAX_DEGREE).contains(&formula.degree())
        && formula.size() <= MAX_ATOMS
        && is_small()
}

pub fn searches(formula: &Formula, _: &Context) -> Vec<Box<dyn Search>> {
    if is_promising(formula) { vec![Box::new(branches::Branches::new(formula))] } else { vec![] }
}

pub fn certifier(formula: &Formula, _: &Context) -> Option<Box<dyn Certifier>> {
    is_promising(formula).then(|| Box::new(branches::Branches::certifying(formula)) as Box<dyn Certifier>)
}
