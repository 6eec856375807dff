//! The tuning constants of the SAT solver.

/// The factor by which VSIDS activities decay at each conflict.
pub const DECAY: f64 = 0.95;

/// A learnt clause with at most this LBD (the number of decision levels among its literals) is never deleted.
pub const PERMANENT_LBD: u32 = 2;
/// The least LBD that a deletable theory lemma is given, so that it can be deleted when no conflict uses it.
pub const LEMMA_LBD: u32 = PERMANENT_LBD + 1;

/// A theory conflict with at most this many literals is stored as a clause, since finding it again would take pivots.
pub const MAX_CACHED: usize = 8;

/// The highest LBD and length of a learnt clause that is shared with other searches, and the most clauses that wait for
/// their export.
pub const MAX_SHARED_LBD: u32 = 6;
pub const MAX_SHARED_LENGTH: usize = 30;
pub const MAX_EXPORTED: usize = 2000;
/// The number of the most active variables among which the split of a cube is chosen.
pub const SPLIT_CANDIDATES: usize = 32;

/// The policy for restarts and clause deletion.
#[derive(Clone, Copy)]
pub struct Policy {
    /// The number of conflicts in one unit of the Luby sequence.
    pub restart_unit: u64,
    /// The number of learnt clauses before the first reduction, and the amount by which that interval grows each time.
    pub first_reduction: u64,
    pub reduction_growth: u64,
}

impl Policy {
    /// A restart costs the simplex many pivots. On the industrial linear benchmarks, a unit of 500 takes a third less
    /// work than a unit of 100.
    pub const LINEAR: Policy = Policy { restart_unit: 500, first_reduction: 2000, reduction_growth: 300 };
}

/// The recursion limit of clause minimisation.
pub const MAX_MINIMISING_DEPTH: usize = 100;

/// The number of decisions between two checks of the budget.
pub const DECISIONS_PER_POLL: u64 = 32;
