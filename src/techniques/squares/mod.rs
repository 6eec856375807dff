//! Refutes nonlinear formulas by Positivstellensatz identities, by eliminating equations, and by changes of coordinates
//! after which the signs of the coefficients give a contradiction. It never answers `sat`.
//!
//! `branches.rs` enumerates the implicants of the formula, and `prover.rs` runs a portfolio on each. Its tasks are a
//! hierarchy of linear programs (LPs) and semidefinite programs (SDPs) of rising degree in `hierarchy.rs`, ideal
//! membership in `membership.rs`, and case splits in `triangular.rs` and `differences.rs`.
//!
//! The LPs and SDPs only propose identities, and are not trusted. Soundness rests on the exact check in `check.rs`, and
//! on the inferences in `system.rs`, `factors.rs`, `steps.rs`, `triangular.rs` and `differences.rs`.

mod ansatz;
mod blocks;
mod branches;
mod cases;
mod certificate;
mod check;
mod differences;
mod evidence;
mod factors;
mod hierarchy;
mod identity;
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

pub use proof::SHORTCUTS;
pub use prover::CLEARING;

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
