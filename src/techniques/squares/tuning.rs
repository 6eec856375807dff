//! The numbers that steer the search for identities. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};

/// The largest formula that is tried. Past these, even the programs of the lowest degree are too large.
pub const MAX_VARS: usize = 40;
pub const MAX_ATOMS: u64 = 200;
pub const MAX_DEGREE: u32 = 40;
/// What a refutation with one atom less may cost beyond the first.
pub const CORE_WORK: Work = units(500);

/// The most terms in a system that programs or differences are tried on, and in one that loses its equations.
pub const MAX_TERMS: usize = 8000;
pub const MAX_ELIMINATED_TERMS: usize = 30_000;
/// A longer polynomial is seldom a product, and finding that out costs more than a step.
pub const MAX_FACTORED_TERMS: usize = 150;
/// The most cases in one refutation, since each keeps its steps.
pub const MAX_CASES: usize = 50_000;
/// Linear inequalities can take the place of one variable in turn, as in Euclid's algorithm. This ends that.
pub const MAX_SHIFTS_PER_VAR: usize = 12;
/// The most full sortings on the way to one case. One that lasts so long lies at a zero that no vertex hits.
pub const MAX_SORTINGS: usize = 8;
/// The most equations that are solved at once, as for a point in space, and the most blocks that are tried for them.
pub const MAX_BLOCK: usize = 3;
pub const MAX_BLOCK_CHOICES: usize = 60;
/// The most steps on the way to one case. Each equation takes one or two.
pub const MAX_ELIMINATIONS: usize = 100;
/// The highest power of what is not zero that is tested for membership. Few ideals are farther from their radical.
pub const MAX_MEMBER_POWER: usize = 2;

/// The most that the degree of an identity exceeds that of its system, and the most for a linear program.
pub const MAX_RAISE: u32 = 6;
pub const MAX_LINEAR_RAISE: u32 = 2;
/// The most atoms in a product of a linear program.
pub const MAX_FACTORS: u32 = 4;
/// The most identities that only give new equations, before one has to be a contradiction.
pub const MAX_IDENTITIES: usize = 3;
/// The most products of atoms and monomials in one program.
pub const MAX_FILLERS: usize = 6000;
/// The exact simplex ends soon or stalls, and the squares that come next can do most of what it would.
pub const LINEAR_WORK: Work = units(12_000);
/// A larger linear program does not end within that.
pub const MAX_LINEAR_UNKNOWNS: usize = 1200;
pub const MAX_LINEAR_ENTRIES: usize = 8000;
pub const MAX_MEAN_PAIRS: usize = 40_000;
/// An iteration of the interior-point method takes about a tenth of a second at these sizes.
pub const MAX_GRAM_ENTRIES: usize = 80_000;
pub const MAX_EQUATIONS: usize = 1100;
pub const MAX_ORDER: usize = 90;

/// From so many equations on, those of one orbit are merged. Fewer cost little, and are safer from rounding errors.
pub const LEAST_MERGED: usize = 250;
/// The slices that a semidefinite program asks for, at the degree of its system and beyond. It is of no use until it
/// ends, and the first is the likeliest to succeed.
pub const FIRST_PROGRAM_SLICES: u64 = 6;
pub const LATER_PROGRAM_SLICES: u64 = 2;

/// The most times that the faces of one program shrink. The accuracy of floats seldom survives more.
pub const MAX_NARROWINGS: usize = 6;
/// Eigenvalues are about 1. Those below the first number are noise, and none above the second is taken for zero.
pub const LEAST_EIGENVALUE: f64 = 1e-11;
pub const GREATEST_NULL_EIGENVALUE: f64 = 1e-3;
/// The grids that Gram matrices are rounded to, in turn. A coarse one gives an identity that can be read.
pub const GRID_BITS: [i32; 5] = [2, 6, 16, 28, 44];

/// The most terms that are evaluated at points with coordinates 1, 0 and -1, and the most zeros kept of those.
pub const MAX_CORNER_TERMS: usize = 100_000;
pub const MAX_ZEROS: usize = 300;
/// The most descents to a zero, and the work after which no other starts.
pub const MAX_DESCENTS: usize = 24;
pub const DESCENT_WORK: Work = units(12_000);
/// One in so many descents aims so far inside each inequality.
pub const INSIDE_EVERY: usize = 4;
pub const INSIDE_MARGIN: f64 = 1e-2;
/// The weight that keeps a descent on the unit sphere. A larger one makes the valley too narrow.
pub const SPHERE_WEIGHT: f64 = 1e-2;
/// At a double zero this penalty leaves about five digits of the point.
pub const ZERO_PENALTY: f64 = 1e-22;
pub const ZERO_TOLERANCES: [f64; 4] = [3e-2, 3e-3, 3e-4, 3e-5];
/// A float below this may be zero, which is then decided exactly.
pub const NEAR_ZERO: f64 = 1e-11;

/// What `--explain` prints of a refutation: the most steps, roots of one matrix, and characters in a step.
pub const MAX_SHOWN_STEPS: usize = 16;
pub const MAX_SHOWN_ROOTS: usize = 8;
pub const MAX_SHOWN_TEXT: usize = 600;
