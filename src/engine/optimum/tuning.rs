//! The numbers that steer the floats of an optimisation.

/// The most variables, since each step factors a dense Hessian.
pub const MAX_VARS: usize = 200;
/// A start is moved by this much at random, since a model is often the origin, where every gradient vanishes.
pub const JITTER: f64 = 1e-2;
/// The first weights of the violations. The later ones serve where the objective outgrows a lighter penalty.
pub const FIRST_PENALTIES: [f64; 3] = [1e1, 1e4, 1e7];
/// The weight grows by this factor when a round leaves more than this part of the violation, up to the greatest.
pub const PENALTY_GROWTH: f64 = 8.0;
pub const SLOW_PROGRESS: f64 = 0.25;
pub const MAX_PENALTY: f64 = 1e12;
/// The most updates of the multipliers, and Newton steps between two. Both converge in a dozen where they do at all.
pub const MAX_ROUNDS: usize = 40;
pub const MAX_STEPS: usize = 80;
/// The damping of a step starts at the least, changes by the factor, and ends the round at the greatest.
pub const LEAST_DAMPING: f64 = 1e-9;
pub const DAMPING_FACTOR: f64 = 10.0;
pub const MAX_DAMPING: f64 = 1e18;
/// A relative change below this is rounding.
pub const ROUNDING: f64 = 1e-14;
/// A violation at which the ascent is over, and one up to which its point is still worth a try.
pub const CONVERGED: f64 = 1e-13;
pub const FEASIBLE: f64 = 1e-6;
/// A point this far out, as a multiple of the start, is on its way to infinity.
pub const FAR: f64 = 1e7;

/// The relative errors that a value is assumed to have, the least first. A degenerate optimum loses half of the digits.
pub const ERRORS: [f64; 2] = [1e-12, 1e-7];
/// The highest degree of a recognised number. Beyond it, the digits of a float leave no room for the coefficients.
pub const MAX_DEGREE: usize = 4;
/// A relation counts if a random number would have one as small with at most this probability.
pub const CHANCE: f64 = 0.02;
/// The most swaps in a lattice reduction, which in floats need not end by itself.
pub const MAX_SWAPS: usize = 1000;
