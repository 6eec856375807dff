//! The tuning numbers of synthesis. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};

/// The most atoms in a formula for which synthesis is tried.
pub const MAX_ATOMS: u64 = 5000;
/// The most implications into which one universal formula may split.
pub const MAX_IMPLICATIONS: usize = 64;

/// The most products of premises, and the most squares, in the identity of one implication.
pub const MAX_PRODUCTS: usize = 400;
pub const MAX_SQUARES: usize = 200;
/// The precision of the linear bounds around an ellipsoid. Longer numbers would slow down the simplex method.
pub const RADIUS_BITS: usize = 8;
/// The most monomials in the basis of an unknown sum of squares. Ten monomials give 55 unknowns, which occur in
/// quadratic equations.
pub const MAX_BASIS: usize = 10;
/// With at most this many premises that have parameters, every subset of them is tried. With more, only subsets of one
/// or two are tried.
pub const MAX_FREE_CHOICE: usize = 4;
/// The most such subsets for one implication.
pub const MAX_CHOICES: usize = 100;
/// The most work for building the identities for an external solver. wlog's own searches wait while that is done.
pub const MAX_WORK_FOR_SOLVER: Work = units(200_000);

/// The most rounds of CEGIS. By then the counterexamples are usually converging to a boundary that they never reach.
pub const MAX_ROUNDS: usize = 400;
/// The most bits in a value of a candidate or counterexample. Longer numbers would slow down every later round.
pub const MAX_BITS: usize = 200;
