//! The numbers that steer the search for symmetries. Most problems have none, so a search in vain has to be cheap.

use crate::work::{Work, units};

/// The most atoms times disjuncts for which each disjunct is searched by itself, since each is a whole search.
pub const MAX_DISJUNCT_WORK: u64 = 400;
/// The most variables in a monomial that is differentiated. The gradient grows with the square of this.
pub const MAX_FACTORS: usize = 300;
/// The most pairs of variables that are left as the unknowns of a rotation: all pairs of 200 variables.
pub const MAX_PAIRS: usize = 20_000;
/// The most variables in a polynomial that is used to rule out pairs, which takes a kernel of that size.
pub const MAX_PARTNERS: usize = 1000;

/// With more atoms than this, ordering a few variables is not worth another round of rewriting.
pub const MAX_SWAPPED: u64 = 100;
/// The most terms, over all refinements, that one search for swaps visits, and the fewest refinements that are of use.
pub const MAX_REFINED_TERMS: usize = 400_000;
pub const LEAST_REFINEMENTS: usize = 10;
/// The rounds of one refinement. A colour then tells of the variables up to three atoms away.
pub const ROUNDS: usize = 3;
/// The most monomials that a polynomial may get when ordered variables are replaced by their differences.
pub const MAX_DIFFERENCE_TERMS: f64 = 500.0;

/// The most distinct values that symmetric polynomials are reduced to, since a covering decides little beyond them, and
/// the fewest variables that this has to save to be worth its cases.
pub const MAX_VALUES: usize = 4;
pub const LEAST_SAVED: usize = 2;
/// The most variables that are compared in pairs for that, and the most cases.
pub const MAX_GROUPED: usize = 64;
pub const MAX_GROUPINGS: usize = 40;
/// The terms that the cases may add for a solver, beyond doubling them.
pub const GROUPED_GROWTH: usize = 300;

/// Two vectors in a plane are the least that is worth writing in dot products.
pub const LEAST_COORDINATES: u32 = 4;
/// The most vectors, since each subset has a minor, and the most products of their dot products that are expanded.
pub const MAX_VECTORS: usize = 4;
pub const MAX_DOT_PRODUCTS: usize = 300;
/// The most work for writing a formula in dot products for a solver. The rotations are still to be spent if that fails.
pub const MAX_DOTS_WORK: Work = units(200_000);

/// The most atoms of a formula whose symmetries a proof spends. Each of its steps writes the formula again.
pub const MAX_CERTIFIED: u64 = 300;
