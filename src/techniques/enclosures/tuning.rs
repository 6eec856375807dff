//! The tuning numbers of the searches with enclosures.

use crate::budget::work::{Work, units};

/// An enclosed value of a model is narrower than this, so that it can be printed as a decimal.
pub const WIDEST_VALUE: f64 = 1e-3;
/// The precision, in bits, of the enclosure of a value that is known as a term.
pub const VALUE_BITS: usize = 512;

/// The rounds in which the conjuncts that are atoms simplify the guards of the others.
pub const GUARD_ROUNDS: usize = 3;
/// The most clauses of a conjunction, and the most atoms of a formula, whose resolvents are added.
pub const MAX_RESOLVED: usize = 24;
/// An equation is solved for a variable only if the formula then has at most so many times its terms, plus a constant.
pub const SOLVED_GROWTH: usize = 2;
pub const SOLVED_EXTRA_TERMS: usize = 40;
/// Equations are solved only in a formula with at most so many variables.
pub const MAX_SOLVED_DIMENSION: usize = 24;

/// Contraction is repeated while some range shrinks below this part of its width, but at most so many times.
pub const SHRINKING: f64 = 0.8;
pub const MAX_CONTRACTIONS: usize = 6;
/// The order of the Taylor form of an atom in one variable.
pub const TAYLOR_ORDER: usize = 9;
/// The precision at the centre of a box, where floats cannot tell the sign of an atom.
pub const CENTRE_BITS: usize = 192;

/// A range is not bisected if its width is below this part of its magnitude, or outside these magnitudes.
pub const NARROWEST: f64 = 1e-14;
pub const SMALLEST: f64 = 1e-40;
pub const LARGEST: f64 = 1e60;
/// A range whose ends differ by more than this factor is cut at their geometric mean.
pub const GEOMETRIC_RATIO: f64 = 64.0;
/// At every so many levels the variable to bisect is taken in turn, so that none is passed over for ever.
pub const FAIR_LEVELS: usize = 5;
/// With more open boxes the search goes depth first, which needs no more memory.
pub const MAX_OPEN_BOXES: usize = 20_000;
/// Once a box could be neither refuted nor bisected, only a solution can be found. The search for one ends after so
/// many more boxes.
pub const BOXES_AFTER_FAILURE: usize = 3000;
/// A sample is the simplest rational within these parts of the box's width from its centre.
pub const SAMPLE_DISTANCES: [f64; 2] = [0.5, 1e-3];

/// The signs of derivatives are used on boxes of at most this dimension.
pub const MAX_SYMBOLIC_DIMENSION: usize = 3;
/// The work for one box. It is multiplied by the depth of the box.
pub const SYMBOLIC_WORK: Work = units(3000);
/// The factor for a box that is a single point, where only precision helps.
pub const POINT_FACTOR: Work = 30;
/// In several dimensions, the failed attempts may take this much work more than the numerical methods have had.
pub const SYMBOLIC_ALLOWANCE: Work = units(10_000);
/// The most derivatives that are taken of one term. A zero of higher order is not resolved.
pub const MAX_DERIVATIVES: usize = 20;
/// The most derivatives on a bounded range at whose ends the term is regular and not zero. Bisection does better there.
pub const REGULAR_DERIVATIVES: usize = 1;
/// The most derivatives that are taken for one limit.
pub const MAX_LIMIT_DERIVATIVES: usize = 3;
/// A term with more monomials is not differentiated.
pub const MAX_SYMBOLIC_TERMS: usize = 400;
/// The precision for the sign of a term at the end of a range.
pub const END_BITS: usize = 512;
/// The results that are kept for later boxes. With more, all are dropped.
pub const MAX_REMEMBERED: usize = 5000;
/// A rational or a multiple of π is tried as an anchor if it has at most so many bits.
pub const ANCHOR_BITS: usize = 12;
/// With a logarithm in the formula, the powers of e up to this one are anchors.
pub const POWERS_OF_E: i64 = 3;

/// The precision, in bits, of the enclosures in a proof. The checker has 128, and loses some in its series.
pub const CERTIFIED_BITS: usize = 88;
/// In a proof, a Taylor form is computed in floats if the value at the centre is this many times its rounding error.
pub const PRECISE_RATIO: f64 = 16.0;
/// The orders of the Taylor forms in a proof. In several variables, and for derivatives, the first two are tried.
pub const CERTIFIED_ORDERS: [usize; 5] = [1, 2, 4, 7, 11];
/// The most boxes of one tree, which the checker takes some seconds for, and its greatest depth.
pub const MAX_CERTIFIED_BOXES: usize = 60_000;
pub const MAX_CERTIFIED_DEPTH: usize = 200;
/// The most nested case splits of a proof by boxes.
pub const MAX_CERTIFIED_CASES: usize = 40;
/// The work for refuting the atoms of a case by themselves, before a disjunction is split.
pub const EARLY_BOXES_WORK: Work = units(10_000);
/// A term with more monomials is not factorised in a proof.
pub const MAX_FACTORED_TERMS: usize = 40;

/// A formula with more atoms, or more variables, gets no least-squares search.
pub const MAX_NEWTON_ATOMS: u64 = 5000;
pub const MAX_NEWTON_DIMENSION: usize = 400;
/// The most starting points, and the most steps from each.
pub const MAX_STARTS: usize = 2000;
pub const MAX_STEPS: usize = 120;
/// The damping of the first step, its least and greatest value, and the factors by which it changes.
pub const FIRST_DAMPING: f64 = 1e-3;
pub const DAMPING_RANGE: [f64; 2] = [1e-14, 1e6];
pub const DAMPING_FACTORS: [f64; 2] = [0.1, 8.0];
/// Every other start on a system of equations begins with so many steps of Newton's method, with hardly any damping.
pub const BOLD_STEPS: usize = 80;
pub const BOLD_DAMPING: f64 = 1e-12;
/// A start is given up after so many steps that each keep more than this part of the error.
pub const MAX_SLOW_STEPS: usize = 10;
pub const SLOW_PROGRESS: f64 = 0.95;
/// The estimated distance from a solution at which the steps end, and below which a proof is tried.
pub const CONVERGED: f64 = 1e-12;
pub const NEARLY_CONVERGED: f64 = 1e-6;
/// The distances by which a step aims beyond the boundary of an inequality. The starts use them in turn.
pub const MARGINS: [f64; 3] = [1e-4, 1e-7, 1e-10];
/// Before Krawczyk's test, a variable is fixed at a rational within the first tolerance, if that has at most so many
/// bits. The variables that the equations leave free are rounded within the second tolerance.
pub const ROUNDINGS: [(f64, usize, f64); 4] = [(1e-4, 8, 1e-2), (1e-11, 24, 1e-5), (0.0, 0, 1e-9), (0.0, 0, 1e-14)];
/// The steps of Newton's method before Krawczyk's test, and the boxes that the test tries.
pub const POLISHING_STEPS: usize = 6;
pub const INFLATIONS: usize = 4;
/// A pivot of the scaled Jacobian matrix below this counts as zero.
pub const LEAST_PIVOT: f64 = 1e-11;
/// Where exponentials are compared on an unbounded range.
pub const FAR_OUT: f64 = 1e6;
