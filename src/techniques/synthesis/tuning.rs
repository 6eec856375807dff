//! The numbers that steer synthesis. A unit of work takes about a microsecond.

use crate::work::{Work, units};

/// The most atoms in a formula that is tried, and the most implications that one universal formula may fall into.
pub const MAX_ATOMS: u64 = 5000;
pub const MAX_IMPLICATIONS: usize = 64;

/// The most products of premises, and the most squares, in the identity of one implication.
pub const MAX_PRODUCTS: usize = 400;
pub const MAX_SQUARES: usize = 200;
/// The most monomials in the squares of an unknown sum of squares. Ten make 55 unknowns, in quadratic equations.
pub const MAX_BASIS: usize = 10;
/// With up to so many premises that have parameters, every subset is a choice. With more, only up to two of them.
pub const MAX_FREE_CHOICE: usize = 4;
pub const MAX_CHOICES: usize = 100;
/// The most work for the identities that a solver gets, since the deciders wait for that.
pub const MAX_WORK_FOR_SOLVER: Work = units(200_000);

/// The most rounds of counterexamples. By then they usually creep towards a boundary.
pub const MAX_ROUNDS: usize = 400;
/// A counterexample with longer numbers makes every later candidate slow.
pub const MAX_BITS: usize = 200;
