//! The tuning constants of MCSAT.

use crate::budget::work::{Work, units};
use crate::search::sat::Policy;

/// Restarts are cheap, since the reals take their cached values again. Each lemma introduces atoms that must be
/// evaluated at every later assignment, so few lemmas are kept.
pub const POLICY: Policy = Policy { restart_unit: 20, first_reduction: 500, reduction_growth: 50 };

/// The initial activity of a real, in conflicts. Reals are decided before atoms, since their values determine most
/// atoms.
pub const INITIAL_ACTIVITY: f64 = 1.0;

/// The highest degree of a polynomial that is compiled to lists of factors for fast evaluation.
pub const MAX_COMPILED: u32 = 8;

/// The initial work limit for one explanation. A projection can take longer than the whole search in another order.
pub const FIRST_EXPLANATION_LIMIT: Work = units(2000);
/// Each time that an explanation exceeds the limit, the limit grows by `limit / LIMIT_GROWTH`.
pub const LIMIT_GROWTH: Work = 4;
/// The most bits in the value of a real. With `y = x²`, `z = y²` and so on, the length doubles at each step.
pub const MAX_VALUE_BITS: usize = 1 << 14;
/// The number of explanations and values that may exceed a size limit before the search gives up. It grows with the
/// work of the check.
pub const MAX_FAILURES: usize = 32;
/// After an explanation is abandoned, each of its reals is bumped by a random weight of at most this many conflicts.
pub const SHUFFLE: f64 = 100.0;

/// The simplex may take MCSAT's own work divided by `SIMPLEX_SHARE`, plus `SIMPLEX_REWARD` for each conflict it finds.
pub const SIMPLEX_SHARE: Work = 2;
pub const SIMPLEX_REWARD: Work = units(100);

/// The memory of a term of a polynomial with its compiled form.
pub const BYTES_PER_TERM: usize = 250;
