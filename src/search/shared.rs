//! The forms in which searches exchange clauses and cubes, and the state that one search keeps for that.

use super::sat::Lit;
use crate::formula::Formula;

/// A formula with a truth value. It spares the building of negations.
pub type SignedFormula = (Formula, bool);

pub struct SharedClause {
    pub literals: Vec<SignedFormula>,
    pub lbd: u32,
}

#[derive(Default)]
pub(super) struct Sharing {
    /// For each SAT variable, the formula that its positive literal stands for.
    pub meanings: Vec<Option<SignedFormula>>,
    /// The number of encoded formulas when `meanings` was built.
    pub encoded: usize,
    /// The numbers of units on the trail and of encoded formulas when the units were last exported.
    pub last_report: (usize, usize),
    /// The cube that is to become the assumptions, and the cube that they are, with the literal of each part.
    pub next_cube: Option<Vec<SignedFormula>>,
    pub cube: Option<Vec<(Lit, SignedFormula)>>,
    pub refuted_cubes: Vec<Vec<SignedFormula>>,
}
