//! The tuning numbers of the searches for a model.

use crate::budget::work::{Work, units};

/// How far inside a strict and a weak inequality a point should be.
#[derive(Clone, Copy)]
pub struct Margins {
    pub strict: f64,
    pub weak: f64,
}

/// Descent gives up after this many starting points, and leaves its share of the work to the complete procedures.
pub const MAX_STARTS: usize = 3000;
/// The coordinates of a starting point are random numbers of about this size. Successive starts cycle through the list.
pub const START_SIZES: [f64; 5] = [1.0, 1.0, 3.0, 0.3, 10.0];
/// The coordinates range from `-shift · size` to `size`, so every third start has no negative coordinate.
pub const START_SHIFTS: [f64; 3] = [1.0, 0.0, 1.0];
/// The margins that a descent aims for, in order. An interior point is preferred, because it survives rounding. Failing
/// that, a point on the boundary may still round to exact values.
pub const MARGINS: [Margins; 4] = [
    Margins { strict: 1e-2, weak: 1e-2 },
    Margins { strict: 1e-2, weak: 0.0 },
    Margins { strict: 1e-4, weak: 1e-4 },
    Margins { strict: 1e-5, weak: 0.0 },
];
/// The margins for a last test. If the solution set is narrower than all of `MARGINS`, the minimum of the penalty may
/// still lie in it.
pub const NO_MARGINS: Margins = Margins { strict: 1e-12, weak: 0.0 };
/// A descent stops below this penalty, which is at the limit of floating-point precision.
pub const SOLVED: f64 = 1e-18;
/// Narrower margins are tried if the penalty is at most `CLOSE` times the penalty that the margins alone could cause,
/// plus `NEARLY_SOLVED`.
pub const CLOSE: f64 = 4.0;
pub const NEARLY_SOLVED: f64 = 1e-6;
/// A point is rounded if its violations are below this fraction of the strict margin.
pub const VIOLATION: f64 = 1e-2;

/// Descents are kept within the bounds if at least this many variables, and at least half of all variables, have a
/// bound.
pub const LEAST_BOUNDED: usize = 12;
/// Even then, one start in this many ignores the bounds.
pub const FREE_EVERY: usize = 4;
/// How far a variable with only one bound may move away from that bound.
pub const BOUNDED_WIDTH: f64 = 4.0;
/// The margins for a descent within the bounds. The strict margin is wide, so that small violations of weak
/// inequalities cannot be enough to satisfy a strict one.
pub const BOUNDED_MARGINS: Margins = Margins { strict: 1.0, weak: 0.0 };
/// A product that has to be zero converges slowly. So when the penalty is below `SNAPPING_PENALTY`, the variables
/// within `SNAPPING_DISTANCE` of their bounds are snapped to those bounds, at most `MAX_SNAPPINGS` times in one
/// descent.
pub const SNAPPING_PENALTY: f64 = 1e-3;
pub const SNAPPING_DISTANCE: f64 = 0.02;
pub const MAX_SNAPPINGS: usize = 3;
/// A descent within the bounds starts at the last stage, so that it is not continued with narrower margins.
pub const BOUNDED_STAGE: usize = MARGINS.len() - 1;

/// The most approximate solutions that are tried again with coordinates moved to zero, after their rounding has failed.
pub const MAX_ZEROINGS: usize = 6;
/// The most coordinates that are moved to zero. This is enough for the rotations of six dimensions.
pub const MAX_ZEROED: usize = 16;
/// The most consecutive coordinates that may fail to reach zero.
pub const MAX_ZEROING_FAILURES: usize = 6;
/// A coordinate has reached zero if the penalty, which includes the coordinate's square, is below this.
pub const ZEROED: f64 = 1e-13;

/// The slices of work that descent asks for once it is near an approximate solution, since a model is then likely.
pub const NEAR_SLICES: u64 = 4;

/// The most irrational values in one candidate. With more, the exact check costs too much.
pub const MAX_IRRATIONAL: usize = 6;
/// The most bits in a rational that the square of a value is rounded to. A longer rational would match only by chance.
pub const MAX_SNAPPED_BITS: usize = 12;
/// The most axes on which a rational point of a quadric is looked for.
pub const MAX_AXES: usize = 8;

/// Local search gives up after this many restarts.
pub const MAX_RESTARTS: usize = 200;
/// Local search with integers gives up after this much work, so that it delays the other searches by no more than that.
pub const MAX_WHOLE_WORK: Work = units(30_000);
/// Local search restarts after `PATIENCE_PER_VAR` steps for each variable without an improvement, or after `PATIENCE`
/// such steps if that is fewer.
pub const PATIENCE_PER_VAR: usize = 30;
pub const PATIENCE: usize = 3000;
/// The number of variables that are sampled as candidates in one step.
pub const MAX_CANDIDATES: usize = 24;
/// The largest formula for local search. Its size is counted as a tree, because that is how conjuncts are evaluated.
pub const MAX_SIZE: u64 = 200_000;
/// The largest value that a move may reach. Beyond it, floats would lose the digits that distinguish a value from zero.
pub const LARGEST: f64 = 1e6;
/// A value of smaller magnitude counts as zero.
pub const ZERO: f64 = 1e-9;
/// Three adjustments to the score of a move, in which each conjunct counts 1 or more. The noise breaks ties, and the
/// prices on fractions and on magnitude keep the values short.
pub const NOISE: f64 = 0.1;
pub const FRACTION_PRICE: f64 = 0.4;
pub const SIZE_PRICE: f64 = 0.01;
/// A move with a negative score is made anyway once in this many times, as a random walk out of a local minimum.
pub const WALK_ODDS: u8 = 8;
/// Every `SMOOTHING_STEPS` steps, each conjunct keeps only the fraction `SMOOTHING` of the weight that it has gained,
/// so that old conflicts are forgotten.
pub const SMOOTHING_STEPS: usize = 300;
pub const SMOOTHING: f64 = 0.8;
