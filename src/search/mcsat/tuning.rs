//! The numbers of the model-constructing search.

use crate::budget::work::{Work, units};
use crate::search::sat::Pace;

/// A restart costs little, since the reals take their last values again. Each lemma brings atoms that every later
/// value has to be put into, so few are kept.
pub const PACE: Pace = Pace { restart_unit: 20, first_reduction: 500, reduction_growth: 50 };

/// A real starts as if it had been in so many conflicts. Values settle most atoms, where decisions would only guess.
pub const HEAD_START: f64 = 1.0;

/// The highest degree of a polynomial that is evaluated factor by factor.
pub const MAX_COMPILED: u32 = 8;

/// The work for one lemma at first. A projection can take longer than the whole search does in another order.
pub const FIRST_PATIENCE: Work = units(2000);
/// With each lemma that is given up, that grows by this part.
pub const PATIENCE_GROWTH: Work = 4;
/// The longest value of a real. In a chain of squares each has twice the digits of the one before.
pub const MAX_VALUE_BITS: usize = 1 << 14;
/// So many lemmas and values may fail at a limit of size before the search gives up.
pub const MAX_FAILURES: u32 = 32;
/// After a lemma is given up, each of its reals is moved up as by at most so many conflicts.
pub const SHUFFLE: f64 = 100.0;

/// The simplex may take this part of the other work, and so much more for each conflict that it finds.
pub const SIMPLEX_SHARE: Work = 2;
pub const SIMPLEX_REWARD: Work = units(100);
