//! The tuning numbers of the optimiser: those of the exact search, of the numerical ascent, and of the recognition of
//! algebraic numbers.

use crate::budget::work::{Work, units};

/// The work of each query in the first round, and the most rounds. The work grows by `ATTEMPT_GROWTH` in each round, so
/// a failure in the last round is not for lack of work.
pub const FIRST_OPTIMUM_TRY: Work = units(20_000);
pub const OPTIMUM_ROUNDS: usize = 12;
/// Eliminating the quantifiers of the assertions gets the work of so many queries, since it makes every later query easy.
pub const QUANTIFIER_WORK_FACTOR: u64 = 64;
/// The most nonlinear implicants that are optimised in a round. Without a limit, ever better models could converge to a
/// bound without reaching it.
pub const NONLINEAR_IMPLICANTS: usize = 4;
/// The relative distances from an estimated optimum at which models and upper bounds are looked for. The queries at
/// large distances are easier, and come first.
pub const GAPS: [f64; 5] = [1e2, 1.0, 1e-2, 1e-4, 1e-6];
/// The bits of precision in a bound that is not the optimum: about nine digits.
pub const BOUND_BITS: usize = 30;
/// The error with which the coordinates of a local maximum are rounded, and that for the direction of a diverging
/// point. The coordinates of a flat maximum have only half as many correct digits as its value.
pub const COORDINATE_ERROR: f64 = 1e-6;
pub const DIRECTION_ERROR: f64 = 1e-3;

/// The most variables, since each step factors a dense Hessian.
pub const MAX_VARS: usize = 200;
/// A start is moved by this much at random, since a model is often the origin, where every gradient vanishes.
pub const JITTER: f64 = 1e-2;
/// The initial penalty weights, which are tried in order. The larger weights are for an objective that grows faster
/// than a small penalty.
pub const FIRST_PENALTIES: [f64; 3] = [1e1, 1e4, 1e7];
/// The penalty grows by `PENALTY_GROWTH`, up to `MAX_PENALTY`, after each round that leaves more than the fraction
/// `SLOW_PROGRESS` of the constraint violation.
pub const PENALTY_GROWTH: f64 = 8.0;
pub const SLOW_PROGRESS: f64 = 0.25;
pub const MAX_PENALTY: f64 = 1e12;
/// The most updates of the multipliers, and the most Newton steps between two updates. Where the iterations converge at
/// all, they take about a dozen steps.
pub const MAX_ROUNDS: usize = 40;
pub const MAX_STEPS: usize = 80;
/// The damping of a Newton step starts at `LEAST_DAMPING` and changes by `DAMPING_FACTOR`. The round ends if the
/// damping passes `MAX_DAMPING`.
pub const LEAST_DAMPING: f64 = 1e-9;
pub const DAMPING_FACTOR: f64 = 10.0;
pub const MAX_DAMPING: f64 = 1e18;
/// A relative change below this is rounding.
pub const ROUNDING: f64 = 1e-14;
/// The ascent ends at a constraint violation below `CONVERGED`. Its point is used if the violation is below `FEASIBLE`.
pub const CONVERGED: f64 = 1e-13;
pub const FEASIBLE: f64 = 1e-6;
/// A point whose norm is this multiple of the norm of the start is taken to diverge.
pub const FAR: f64 = 1e7;

/// The relative errors that a value is assumed to have, the least first. A degenerate optimum loses half of the digits.
pub const ERRORS: [f64; 2] = [1e-12, 1e-7];
/// The highest degree of a recognised number. Beyond it, the digits of a float leave no room for the coefficients.
pub const MAX_DEGREE: usize = 4;
/// An integer relation is accepted if a random number would satisfy an equally small relation with at most this
/// probability.
pub const CHANCE: f64 = 0.02;
/// The most swaps in a lattice reduction, which in floats need not end by itself.
pub const MAX_SWAPS: usize = 1000;

/// With integers, the most values of an objective that are tried as its limit. They may fall for ever, as those of `-n`
/// do while `n` grows.
pub const MAX_LIMIT_CANDIDATES: usize = 32;
