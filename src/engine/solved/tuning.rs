//! The tuning numbers of solved forms. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};

/// The most cells of a decomposition. Each takes a few hundred bytes.
pub const MAX_CELLS: usize = 500_000;
/// The most times that polynomials are added to a decomposition. Each time lowers the degree of the polynomials that
/// still need a derivative.
pub const MAX_REFINEMENTS: usize = 8;
/// A formula without quantifiers is decomposed as it is for this much work, before it is simplified. Most formulas that
/// people write need less, and simplifying them would take longer.
pub const DIRECT_TRY: Work = units(200_000);
/// Where bounds on the parameters are already known, the search for polynomial conditions in their place gets this much
/// work.
pub const SEPARATING: Work = units(2_000_000);
/// The work for a decomposition that includes the conditions on the parameters alone. They only remove cases that
/// cannot occur, so the next attempt leaves them out.
pub const WITH_ALL_CONDITIONS: Work = units(3_000_000);
/// A condition with at least this many atoms is simplified again, with this much work.
pub const LEAST_POLISHED: u64 = 3;
pub const POLISHING: Work = units(300_000);
/// The work for eliminating from an assumption the variables that the formula does not have.
pub const PROJECTING_ASSUMPTION: Work = units(500_000);
/// The work for finding that an assumption never holds. That is a slip of the user, and as a rule a simple one.
pub const CHECKING_ASSUMPTION: Work = units(50_000);
/// The most combinations of truth values of Boolean variables that leave something to solve.
pub const MAX_BOOLEAN_CASES: usize = 256;
/// The work for an optimum together with its optimal points, which needs a decomposition in all variables.
pub const OPTIMAL_POINTS: Work = units(1_500_000);
