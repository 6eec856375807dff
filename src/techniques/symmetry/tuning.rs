//! The tuning numbers of symmetry detection. Most problems have no symmetry, so an unsuccessful search must be cheap.

/// The most variables in a monomial that is differentiated. The gradient grows with the square of this.
pub const MAX_FACTORS: usize = 300;
/// The most pairs of variables that may remain as the unknowns of a rotation. This allows all pairs of 200 variables.
pub const MAX_PAIRS: usize = 20_000;
/// The most variables in a polynomial that is used to rule out pairs, which needs a kernel of that dimension.
pub const MAX_PARTNERS: usize = 1000;

/// The most atoms in a formula that is searched for permutations. On a larger formula, ordering a few variables is not
/// worth another round of rewriting.
pub const MAX_SWAPPED: u64 = 100;
/// The most terms that one search for permutations may visit, over all its colour refinements.
pub const MAX_REFINED_TERMS: usize = 400_000;
/// The search is skipped if `MAX_REFINED_TERMS` would allow fewer refinements than this.
pub const LEAST_REFINEMENTS: usize = 10;
/// The rounds of one colour refinement. A variable's colour then depends on the variables up to three atoms away.
pub const ROUNDS: usize = 3;
/// The most monomials that a polynomial may get when ordered variables are replaced by their differences.
pub const MAX_DIFFERENCE_TERMS: f64 = 500.0;

/// The most distinct values for which the degree principle is applied. With more, the cases are still too hard for a
/// cylindrical covering.
pub const MAX_VALUES: usize = 4;
/// The fewest variables that the degree principle must remove to be worth its case split.
pub const LEAST_SAVED: usize = 2;
/// The most variables that are compared in pairs, to find symmetric polynomials or an orbit.
pub const MAX_GROUPED: usize = 64;
/// The most cases that the degree principle may produce.
pub const MAX_GROUPINGS: usize = 40;
/// In a formula for a solver, those cases may have twice the terms of the input, plus this many.
pub const GROUPED_GROWTH: usize = 300;

/// The most atoms in a formula whose symmetries are broken in a proof. Each such step writes out the whole formula
/// again.
pub const MAX_CERTIFIED: u64 = 300;
