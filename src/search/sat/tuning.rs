//! The numbers of the SAT core.

/// What a bump keeps of its weight with each conflict.
pub const DECAY: f64 = 0.95;

/// A clause whose literals span so few decision levels (its glue) is kept for good.
pub const LASTING_GLUE: u32 = 2;
/// The conflicts before learnt clauses are first thinned out, and by how many the interval grows.
pub const FIRST_REDUCTION: u64 = 2000;
pub const REDUCTION_GROWTH: u64 = 300;

/// A conflict of the theory with at most so many literals is kept as a clause, since finding it again takes pivots.
pub const MAX_CACHED: usize = 8;

/// The conflicts in one unit of Luby's sequence of restarts. After each the tableau has to find its way back, and on
/// the industrial linear files 500 takes a third less work than 100.
pub const RESTART_UNIT: u64 = 500;

/// How deep a literal's reasons are followed in order to drop it from a learnt clause.
pub const MAX_MINIMISING_DEPTH: usize = 100;

/// The decisions between two looks at the budget.
pub const DECISIONS_PER_POLL: u64 = 32;
