//! Refutes nonlinear formulas by Positivstellensatz identities, by eliminating equations, and by changes of coordinates
//! after which the signs of the coefficients give a contradiction. It never answers `sat`.
//!
//! `branches.rs` enumerates the implicants of the formula, and `prover.rs` runs a portfolio on each. Its tasks are a
//! hierarchy of linear programs (LPs) and semidefinite programs (SDPs) of rising degree in `hierarchy.rs`, ideal
//! membership in `membership.rs`, and case splits in `triangular.rs` and `differences.rs`. `radicals/` is
//! another prover for the same implicants, which evaluates an inequality at sample points.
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
mod radicals;
mod semidefinite;
mod steps;
mod system;
mod triangular;
mod tuning;
mod zeros;

pub use proof::SHORTCUTS;
pub use prover::CLEARING;

use crate::formula::Formula;
use crate::techniques::{Certifier, Context, Search, Setup, Task};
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
    vec![Box::new(branches::Branches::new(setup.formula, Box::new(identities)))]
}

/// The search for inequalities between radicals. It shares only the loop over the implicants with the identities.
pub fn radicals(setup: &Setup) -> Vec<Search> {
    let decider = setup.decider;
    let new_prover: branches::NewProver = Box::new(move |system| Box::new(radicals::Radicals::new(system, decider)));
    vec![Box::new(branches::Branches::new(setup.formula, new_prover))]
}

fn identities(system: system::System) -> Box<dyn Task<proof::Refutation>> {
    Box::new(prover::Prover::new(system, 0))
}

pub fn certifier(formula: &Formula, _: &Context) -> Certifier {
    Box::new(branches::Branches::certifying(formula, Box::new(identities)))
}
