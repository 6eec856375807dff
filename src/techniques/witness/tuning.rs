//! The numbers that steer the search for a model.

/// How far inside an inequality a point should be.
#[derive(Clone, Copy)]
pub struct Margins {
    pub strict: f64,
    pub weak: f64,
}

/// Descent gives up after so many starts, and leaves its work to the complete deciders.
pub const MAX_STARTS: usize = 3000;
/// Starts take turns at these sizes, and every third has no negative coordinate.
pub const START_SIZES: [f64; 5] = [1.0, 1.0, 3.0, 0.3, 10.0];
pub const START_SHIFTS: [f64; 3] = [1.0, 0.0, 1.0];
/// An interior point survives rounding. Failing that, a point on the boundary may snap to exact values.
pub const MARGINS: [Margins; 4] = [
    Margins { strict: 1e-2, weak: 1e-2 },
    Margins { strict: 1e-2, weak: 0.0 },
    Margins { strict: 1e-4, weak: 1e-4 },
    Margins { strict: 1e-5, weak: 0.0 },
];
/// A region that is narrower than every margin is still hit by the lowest point.
pub const NO_MARGINS: Margins = Margins { strict: 1e-12, weak: 0.0 };
/// A penalty below this is all that floats can do.
pub const SOLVED: f64 = 1e-18;
/// Narrower margins are tried if the penalty is at most so many times what the margins cause, and this much more.
pub const CLOSE: f64 = 4.0;
pub const NEARLY_SOLVED: f64 = 1e-6;
/// A point is made exact if its violations are below this part of the strict margin.
pub const VIOLATION: f64 = 1e-2;

/// With so many bounded variables, and at least half of all, only one start in so many is not confined to the bounds.
pub const LEAST_CONFINED: usize = 12;
pub const FREE_EVERY: usize = 4;
/// How far a confined variable may go from its only bound. The margin is wide, so that no strict inequality is met by
/// mere errors in the weak ones.
pub const CONFINED_WIDTH: f64 = 4.0;
pub const CONFINED_MARGINS: Margins = Margins { strict: 1.0, weak: 0.0 };
/// A product that has to be zero gets there only slowly. So with a penalty below the first number, the variables that
/// are within the second of their bounds are put there, up to so many times.
pub const SETTLING_PENALTY: f64 = 1e-3;
pub const SETTLING_DISTANCE: f64 = 0.02;
pub const MAX_SETTLINGS: usize = 3;
/// A confined descent has no narrower margins to go on to.
pub const CONFINED_STAGE: usize = MARGINS.len() - 1;

/// The most solutions in floats that could not be made exact and are tried again with coordinates at zero.
pub const MAX_PINNINGS: usize = 6;
/// The most coordinates that go to zero, which is enough for rotations in six dimensions, and the most in a row that
/// may refuse to.
pub const MAX_PINS: usize = 16;
pub const MAX_PIN_FAILURES: usize = 6;
/// A coordinate has gone to zero if the penalty is below this.
pub const PINNED: f64 = 1e-13;

/// The slices that descent asks for once it has all but a solution in floats, since a model is then likely.
pub const NEAR_SLICES: u64 = 4;

/// The most irrational values in one model, beyond which checking it costs too much.
pub const MAX_IRRATIONAL: usize = 6;
/// The most bits in a square that a value snaps to. A longer one is chance.
pub const MAX_SNAPPED_BITS: usize = 12;
/// The most axes on which a rational point of a quadric is looked for.
pub const MAX_AXES: usize = 8;

/// Local search gives up after so many restarts.
pub const MAX_RESTARTS: usize = 200;
/// The steps without a new best before a restart: so many for each variable, and at most the second.
pub const PATIENCE_PER_VAR: usize = 30;
pub const PATIENCE: usize = 3000;
/// The variables that are drawn as candidates in one step.
pub const MAX_CANDIDATES: usize = 24;
/// The most leaves and junctions, counted in each conjunct that has them, since conjuncts are evaluated as trees.
pub const MAX_SIZE: u64 = 200_000;
/// No move goes farther, or floats would lose the digits that tell a value from zero.
pub const LARGEST: f64 = 1e6;
pub const ZERO: f64 = 1e-9;
/// Beside the weight that a move gains, which is 1 or more for a conjunct: noise that breaks ties, and a price on
/// fractions and on size, which keeps values short.
pub const NOISE: f64 = 0.1;
pub const FRACTION_PRICE: f64 = 0.4;
pub const SIZE_PRICE: f64 = 0.01;
/// One in so many moves that lose weight is made anyway, to leave a local minimum.
pub const WALK_ODDS: u8 = 8;
/// Every so many steps, conjuncts keep this part of the weight that they gained, so that old trouble is forgotten.
pub const SMOOTHING_STEPS: usize = 300;
pub const SMOOTHING: f64 = 0.8;
