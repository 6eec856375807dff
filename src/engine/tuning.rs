//! The tuning numbers of the schedule and of `simplify`. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};

/// Most benchmark files are decided in a few rounds of this size, and a slice doubles with each round.
pub const FIRST_SLICE: Work = units(250);

/// The slice of a check stops doubling here. An answer then waits little for the end of its round, and the searches
/// exchange their clauses often. With a lower cap, threads would wait more for each other.
pub const SLICE_CAP: Work = units(8000);
/// With more components than this the slice is not capped, since each of their searches may then need a thread.
pub const MAX_CAPPED_COMPONENTS: usize = 8;
/// The searches on the input fill one in this many threads, while the rewritten formula has searches too.
pub const INPUT_THREADS_SHARE: usize = 3;
/// The limits of size grow when a job has taken `FIRST_GROWTH` work, and each time that its work has grown by the factor
/// `GROWTH_INTERVAL` since.
pub const FIRST_GROWTH: Work = units(8_000_000);
pub const GROWTH_INTERVAL: Work = 4;

/// The memory that the lemmas of a search may take, and what that gains each time that the limits grow. The gain is
/// small because about five searches have this limit at once.
pub const LEMMA_BYTES: usize = 24 << 20;
pub const LEMMA_GROWTH: usize = 3 << 20;
/// The cases at one depth of splitting divide one part in `CASES_LEMMA_PARTS` of that memory among them, but a search gets
/// at least one part in `MAX_LEMMA_PARTS`. With less, it would start afresh too often to get anywhere.
pub const CASES_LEMMA_PARTS: usize = 4;
pub const MAX_LEMMA_PARTS: usize = 24;

/// The rewriting gets this many slices in a round, since every task gains from its result.
pub const REWRITING_SLICES: u64 = 4;
/// The most work for rewriting a goal before its searches start. Under a limited effort the rewriting also takes at most one part in
/// `REWRITING_SHARE`. The goal's portfolio waits for the rewriting, and must be left most of the effort.
pub const MAX_REWRITING: Work = units(2_000_000);
pub const REWRITING_SHARE: u64 = 3;
/// If that work cuts the rewriting of a check short, it goes on beside the searches, with the slice divided by this.
pub const FURTHER_REWRITING_PARTS: u64 = 4;
/// The most changes by rewrites in a row, since two rewrites may undo each other. Each reduction removes a variable or
/// breaks a symmetry, so reductions need only `MAX_CHANGES`, the bound on all changes.
pub const MAX_REWRITES: usize = 24;
pub const MAX_CHANGES: usize = 5000;

/// From this slice on, searches run on the input while it is being rewritten. The portfolio on the rewritten formula
/// then starts with this slice.
pub const SLICE_FOR_INPUT: Work = units(1000);
/// With more atoms than this, the searches on the input keep running after the rewriting, since a reduction can make a
/// formula harder.
pub const LARGE: u64 = 100;
/// In a linear formula with more atoms than this, clause learning finds what the passes would, and sooner.
pub const LONG_LINEAR_ATOMS: u64 = 49;
/// The same for a query of another computation, such as the optimiser. Its formulas often have equations to substitute.
pub const LONG_INNER_LINEAR_ATOMS: u64 = 500;
/// From `HUGE` atoms on, a slice has `SLICE_PER_ATOM` work for each atom. In a shorter slice no task would finish its
/// first traversal of the formula, and each round would repeat that traversal.
pub const HUGE: u64 = 10_000;
pub const SLICE_PER_ATOM: Work = units(2);

/// The most nested case splits, and the most cases in one split. With more, each case would get too little work.
pub const MAX_SPLITS: usize = 8;
pub const MAX_CASES: usize = 64;
/// The most terms in the formulas of all open cases together. The searches of a case take about 2 KB for each term.
pub const TERMS_IN_CASES: usize = 60_000;
/// With more disjunctions than this, splitting one changes too little.
pub const MAX_DISJUNCTIONS: usize = 24;

/// On a formula with more than `MAX_DISJUNCTIONS` disjunctions, a search that learns clauses gets this many slices in a
/// round. The other searches seldom decide such a formula.
pub const LEARNING_SLICES: u64 = 8;

/// From this slice on, variants of the searches run, and the searches exchange what they have learnt. Most problems are
/// decided earlier.
pub const SLICE_FOR_MORE: Work = units(4000);
/// The most fallbacks: runs of a complete method after all other tasks have given up. A fallback fails only at a size
/// limit, and if this many variable orders have hit the limit, few others avoid it.
pub const MAX_FALLBACKS: u64 = 64;

/// The work with which `reduce` looks for a verdict, since a solver is waiting for its output.
pub const REDUCE_DECIDING: Work = units(250_000);

/// The work that `simplify` divides among its methods in the first attempt, and the factor by which it grows with each
/// further attempt. With a factor of 4, the failed attempts together cost a third of the last attempt.
pub const FIRST_ATTEMPT: Work = units(2_000_000);
pub const ATTEMPT_GROWTH: u64 = 4;
/// On a long formula, the first attempt has this much for each atom, so that the passes of White-Box are not repeated.
pub const FIRST_ATTEMPT_PER_ATOM: Work = units(1000);
/// An attempt that leaves quantifiers is repeated with more work only if it has used at least one part in this many of
/// its work.
pub const LEAST_SHARE: u64 = 8;
/// The work with which `simplify` tries to show that a formula is unsatisfiable, or valid. For a quantified formula
/// without free variables there is no such limit.
pub const SIMPLIFY_DECIDING: Work = units(100_000);
/// The most terms that colour refinement visits, over all rounds, to break ties between variables.
pub const MAX_TIE_TERMS: usize = 200_000;
/// The rounds of colour refinement at first, and after each tie is broken.
pub const FIRST_REFINEMENT: usize = 6;
pub const TIE_REFINEMENT: usize = 3;
/// The most nested case splits by which `simplify` breaks symmetries of the free variables.
pub const MAX_CHART_DEPTH: usize = 3;
/// If elimination by symmetry gives more atoms than `SHORT`, direct elimination is tried too, with `DIRECT_TRY` work.
pub const SHORT: u64 = 3;
pub const DIRECT_TRY: Work = units(500_000);

/// Before an attempt, elimination in the order of construction gets the fraction `1/CONSTRUCTION_SHARE` of its work.
/// Where that order is the right one, it needs little.
pub const CONSTRUCTION_SHARE: u64 = 8;
/// It is left out if the usual order succeeds with the fraction `1/EASY_SHARE`, since it can fail on an easy formula.
pub const EASY_SHARE: u64 = 16;
/// A result of that order with more atoms than this is used only if the attempt leaves quantifiers.
pub const MAX_CONSTRUCTED: u64 = 6;
/// After an attempt that leaves quantifiers, elimination by slices gets the fraction `1/GUESSING_SHARE` of its work.
pub const GUESSING_SHARE: u64 = 2;
/// The most slices for one quantifier, and the most variables that it may bind. Each pair of them may cost a check.
pub const MAX_SLICES: usize = 64;
pub const MAX_SLICED_VARS: usize = 10;
/// The check of one equation of a slice gets the fraction `1/SLICE_SHARE` of the remaining work.
pub const SLICE_SHARE: u64 = 8;

/// The work for showing that one subformula of a result is redundant, and the work for all subformulas of the result.
pub const PRUNING_TRY: Work = units(30_000);
pub const PRUNING: Work = units(600_000);
/// A result with more atoms than this is not searched for redundant subformulas.
pub const MAX_PRUNED: u64 = 150;
/// The most atoms in an assertion that an elimination takes as known. A longer one adds more cases than it prunes.
pub const MAX_KNOWN: u64 = 8;

/// The first slice of each method on a formula with integers or functions.
pub const FIRST_TERM_SLICE: Work = units(1000);
/// How often a job starts again with further lemmas, before it leaves the formula to the incremental searches.
pub const MAX_JOB_RESTARTS: usize = 200;

/// The work for showing that a formula does not depend on the values of some terms outside their domains.
pub const DOMAIN_CHECK: Work = units(200_000);
/// If not all algebraic terms of a formula can be removed, each is tried by itself if there are at most so many.
pub const MAX_TERMS_TRIED_SINGLY: usize = 8;
/// The work for eliminating the variables of those terms. If it does not suffice, the terms stay.
pub const REMOVING_TERMS: Work = units(3_000_000);
