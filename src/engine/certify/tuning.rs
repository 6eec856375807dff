//! The tuning numbers of the search for a proof.

use crate::budget::work::{Work, units};
use std::time::Duration;

/// The first slice of each certifier, and the slice from which the certifiers also run on the reduced formula.
pub const FIRST_PROOF_SLICE: Work = units(2000);
pub const SLICE_FOR_REDUCED: Work = units(16_000);
/// The certifier of the technique that gave the verdict gets so many times the slices of another.
pub const FAVOURITE_SLICES: u64 = 6;
/// The most work and the most steps of the reductions in a proof. Each step writes the formula again.
pub const PROOF_REDUCING: Work = units(100_000);
pub const MAX_PROOF_REDUCTIONS: usize = 40;
/// How long a proof that is found may be trimmed past the time limit.
pub const PROOF_GRACE: Duration = Duration::from_millis(500);
/// The most atoms in an obligation. The checker prints an obligation without sharing subformulas, so a larger
/// obligation would be longer than the script itself.
pub const MAX_OBLIGATION: u64 = 2000;
/// The first slice of the methods for facts with integers, or with independent parts, and the factor by which it grows.
/// The certifiers start again with each slice, so a large factor wastes less of their work.
pub const FIRST_COMPONENT_SLICE: Work = units(20_000);
pub const SLICE_GROWTH: u64 = 4;
/// The most branches on integers with which the certifiers for the reals start again.
pub const MAX_BRANCHED_PROOFS: usize = 60;
