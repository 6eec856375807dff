//! Writes proofs for Coq.

use super::refutation::{Refutation, Unwritable};
use crate::budget::Budget;

/// The theorem for one check, with its proof.
pub fn part(_: &Refutation, _: &Budget) -> Result<String, Unwritable> {
    Err(Unwritable("this format has no writer".into()))
}

/// The whole file, from the number and the part of each check.
pub fn file(parts: &[(usize, String)]) -> String {
    parts.iter().map(|(_, part)| part.as_str()).collect()
}
