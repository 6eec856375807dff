//! The numbers of the schedule. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};

/// Most benchmark files are decided in a few rounds of this size, and a slice doubles with each round.
pub const FIRST_SLICE: Work = units(250);

/// The rewriting gets so many slices in a round, since every racer gains from it.
pub const REWRITING_SLICES: u64 = 4;
/// The most work for rewriting a goal, and the part of a limited effort that it may take. The race on the goal waits
/// for the rewriting, so one that drags on must end, and leave the race most of the effort.
pub const MAX_REWRITING: Work = units(2_000_000);
pub const REWRITING_SHARE: u64 = 3;
/// The most changes by rewrites in a row, since two may undo each other. Each reduction spends a variable or a
/// symmetry, so those need only the bound on all changes.
pub const MAX_REWRITES: usize = 24;
pub const MAX_CHANGES: usize = 5000;

/// The slice from which the input is searched while it is rewritten, and with which the race begins after that.
pub const SLICE_FOR_INPUT: Work = units(1000);
/// With more atoms than this, the searches on the input stay in the race, since a reduction can make it harder.
pub const LARGE: u64 = 100;
/// In a linear formula with more atoms than this, clause learning finds what the passes would, and sooner.
pub const LONG_LINEAR_ATOMS: u64 = 49;
/// From so many atoms on, a slice has this much work for each. In a shorter one no racer would get past its first walk
/// over the formula, and each round would repeat that walk.
pub const HUGE: u64 = 10_000;
pub const SLICE_PER_ATOM: Work = units(2);

/// The most case splits above a goal, and the most cases in one. More would leave each too little work.
pub const MAX_SPLITS: usize = 8;
pub const MAX_CASES: usize = 64;
/// With more disjunctions than this, splitting one changes too little.
pub const MAX_DISJUNCTIONS: usize = 24;

/// Where there are more, a search that learns clauses gets so many slices. The others seldom decide such a formula.
pub const LEARNING_SLICES: u64 = 8;

/// The least slice from which variants run and the searches share what they have learnt.
/// Most problems are over by then.
pub const SLICE_FOR_MORE: Work = units(4000);
/// The most tries of a complete method after all others have given up. A try fails only at a limit of size, which few
/// other orders avoid if so many have not.
pub const MAX_FALLBACKS: u64 = 64;
/// The variables in the first fragments: about the most that a covering refutes at once.
pub const SMALLEST_FRAGMENT: usize = 6;
/// The most undecided fragments that are kept.
pub const MAX_FRAGMENTS: usize = 32;
/// A fragment has about so many tasks, so its own slice grows at most to this part of the slice of all fragments.
pub const TASKS_PER_FRAGMENT: u64 = 6;
/// The slice of a fragment may always grow to this size, at which its own case split starts.
pub const LEAST_FRAGMENT_SLICE: Work = units(1000);

/// The work with which `reduce` looks for a verdict, since a solver is waiting for its output.
pub const REDUCE_DECIDING: Work = units(250_000);

/// The work that `simplify` divides among its methods at first, and how that grows with each further attempt. With
/// fourfold growth, the failed attempts add a third to the last.
pub const FIRST_ATTEMPT: Work = units(2_000_000);
pub const ATTEMPT_GROWTH: u64 = 4;
/// An attempt that used less than this part of its work was not held back by it.
pub const LEAST_SHARE: u64 = 8;
/// The work with which `simplify` tries to show a formula false, or true, everywhere. A sentence gets all there is.
pub const SIMPLIFY_DECIDING: Work = units(100_000);
/// The most terms, over all refinements, that are visited to tell alike variables apart.
pub const MAX_TIE_TERMS: usize = 200_000;
/// The rounds of colour refinement at first, and after each tie is broken.
pub const FIRST_REFINEMENT: usize = 6;
pub const TIE_REFINEMENT: usize = 3;
/// The most symmetries that are spent on free variables, one inside the other.
pub const MAX_CHART_DEPTH: usize = 3;
/// A result by symmetry with more atoms than this is compared with the direct one, which gets so much work.
pub const SHORT: u64 = 3;
pub const DIRECT_TRY: Work = units(500_000);

/// The work with which one atom of a result is shown to be needless, and that for all atoms of one result.
pub const PRUNING_TRY: Work = units(30_000);
pub const PRUNING: Work = units(600_000);
/// The most atoms in a result that is searched for needless ones.
pub const MAX_PRUNED: u64 = 150;
/// The most atoms in an assertion that an elimination takes as known. A longer one adds more cases than it prunes.
pub const MAX_KNOWN: u64 = 8;

/// The work of each try in the first round of an optimisation. It grows as the attempts of `simplify` do, and after so
/// many rounds it is no longer work that is lacking.
pub const FIRST_OPTIMUM_TRY: Work = units(20_000);
pub const OPTIMUM_ROUNDS: usize = 12;
/// The most nonlinear faces that are climbed in a round. Better models can creep towards a bound without end.
pub const NONLINEAR_IMPLICANTS: usize = 4;
/// The relative distances from an optimum at which models and ceilings are looked for. Far ones are easier.
pub const GAPS: [f64; 5] = [1e2, 1.0, 1e-2, 1e-4, 1e-6];
/// The bits of precision in a bound that is not the optimum: about nine digits.
pub const BOUND_BITS: usize = 30;
/// How far the coordinates of a local maximum are rounded, and the direction of a point that is far out. A flat maximum
/// has only half of the digits of its value.
pub const COORDINATE_ERROR: f64 = 1e-6;
pub const DIRECTION_ERROR: f64 = 1e-3;

/// The first slice of each search for a proof, and the one from which they also run on the reduced formula.
pub const FIRST_PROOF_SLICE: Work = units(2000);
pub const SLICE_FOR_REDUCED: Work = units(16_000);
/// The most work and the most steps of the reductions in a proof. Each step writes the formula again.
pub const PROOF_REDUCING: Work = units(100_000);
pub const MAX_PROOF_REDUCTIONS: usize = 40;
/// How long a proof that is found may be trimmed past the time limit.
pub const PROOF_GRACE: std::time::Duration = std::time::Duration::from_millis(500);
/// The most atoms in an obligation. The checker writes it without sharing, so past this the script itself is shorter.
pub const MAX_OBLIGATION: u64 = 2000;
