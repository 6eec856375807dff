//! The numbers of the SAT core.

/// What a bump keeps of its weight with each conflict.
pub const DECAY: f64 = 0.95;

/// A clause whose literals span so few decision levels (its glue) is kept for good.
pub const LASTING_GLUE: u32 = 2;
/// A lemma counts as a learnt clause with this glue at least, so that it goes when no conflict uses it.
pub const LEMMA_GLUE: u32 = LASTING_GLUE + 1;

/// A conflict of the theory with at most so many literals is kept as a clause, since finding it again takes pivots.
pub const MAX_CACHED: usize = 8;

/// How often a search starts afresh, and how many clauses it keeps.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The conflicts in one unit of Luby's sequence of restarts.
    pub restart_unit: u64,
    /// The clauses that are learnt before they are first thinned out, and by how many the interval grows.
    pub first_reduction: u64,
    pub reduction_growth: u64,
}

impl Pace {
    /// After each restart the tableau has to find its way back, and on the industrial linear files a unit of 500 takes
    /// a third less work than 100.
    pub const LINEAR: Pace = Pace { restart_unit: 500, first_reduction: 2000, reduction_growth: 300 };
}

/// How deep a literal's reasons are followed in order to drop it from a learnt clause.
pub const MAX_MINIMISING_DEPTH: usize = 100;

/// The decisions between two looks at the budget.
pub const DECISIONS_PER_POLL: u64 = 32;
