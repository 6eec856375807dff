//! The numbers that steer elimination. A unit of work takes about a microsecond.

use crate::work::{Work, units};

/// A substitution may add this many terms, beyond doubling those of the atoms that it touches.
pub const ALLOWED_GROWTH: f64 = 200.0;
/// The highest degree that a nonlinear equation is substituted up to. No decider gets far beyond it.
pub const MAX_SUBSTITUTED_DEGREE: u32 = 24;
/// What a substitution costs, in terms, for each degree that it adds, and for a denominator. That has to be cleared in
/// every atom, so such a solution comes after all others.
pub const DEGREE_COST: f64 = 4.0;
pub const QUOTIENT_COST: f64 = 1000.0;
/// Substitutions up to this cost go together. Growth multiplies where two costly values meet in a product.
pub const CHEAP_SUBSTITUTION: f64 = 8.0;
/// With more atoms than this, a pass over the formula for each single equation costs too much.
pub const MAX_SUBSTITUTED_SINGLY: u64 = 200;
/// The most variables that one equation is solved for, since each takes a pass over it.
pub const MAX_SOLVED_FOR: usize = 64;
/// The symbols that a script saves when an equation and a declaration become one definition.
pub const DECLARATION_SYMBOLS: usize = 4;

/// The most atoms in a body that is copied to get rid of a bound Boolean.
pub const MAX_EXPANDED: u64 = 200;
/// The most work on quantifiers while a solver waits, and the most atoms that it gets in return.
pub const WORK_FOR_SOLVER: Work = units(1_000_000);
pub const ATOMS_FOR_SOLVER: u64 = 1000;

/// The most steps on one branch, and the most atoms in a body that is worked on. Past these no result is of use.
pub const MAX_STEPS: usize = 150;
pub const MAX_BODY: u64 = 20_000;
/// The most variables for which a step is carried out to see what it costs. All steps but one are thrown away, so only
/// those that look cheapest are tried.
pub const TRIED_VARS: usize = 4;
/// Each of several binders first gets this part of its share, so that a hard one does not starve the others.
pub const FIRST_PASS_SHARE: u64 = 3;
/// A result with more atoms than this is worth a second try by cells.
pub const LONG: u64 = 10;

/// When a decomposition into cells is tried. Its cost is doubly exponential in the variables, but its result is the
/// shortest, so it gets brief tries first and long ones last.
pub struct CellsTry {
    /// The most variables, free and bound.
    pub vars: usize,
    /// It gets one of so many parts of the work left, and at most `work`.
    pub share: u64,
    pub work: Work,
}

/// On a whole block, and on each branch, before any other method.
pub const CELLS_FIRST: CellsTry = CellsTry { vars: 4, share: 8, work: units(150_000) };
pub const CELLS_ON_BRANCH: CellsTry = CellsTry { vars: 3, share: 8, work: units(25_000) };
/// Before root counting, whose results are long.
pub const CELLS_BEFORE_COUNTING: CellsTry = CellsTry { vars: 5, share: 3, work: units(2_000_000) };
/// On a branch that keeps a quantifier after its step.
pub const CELLS_AFTER_STEP: CellsTry = CellsTry { vars: 5, share: 3, work: units(1_000_000) };
/// For a shorter result than the other methods gave.
pub const CELLS_FOR_BREVITY: CellsTry = CellsTry { vars: 5, share: 4, work: units(1_000_000) };
/// On a branch, and on a whole block, that nothing else is left for.
pub const CELLS_LAST_ON_BRANCH: CellsTry = CellsTry { vars: 8, share: 2, work: Work::MAX };
pub const CELLS_LAST: CellsTry = CellsTry { vars: 8, share: 1, work: Work::MAX };

/// The work for the truth table of a final result, of a block's, and of a branch's. The final one is made once, and is
/// what a person reads. The others are many, and only feed the next step.
pub const FINAL_TABLE: Work = units(1_500_000);
pub const BLOCK_TABLE: Work = units(150_000);
pub const BRANCH_TABLE: Work = units(25_000);
/// An intermediate result is minimised up to so many variables, with this part of the work left.
pub const MAX_TIDIED_VARS: usize = 3;
pub const TIDYING_SHARE: u64 = 4;
/// The most variables for which cells, and the most factors for which sign vectors, are listed to shorten a formula.
/// Cells can grow doubly exponentially in the variables. Each factor can triple the vectors, of which each is a call of
/// the simplifier: nine give up to 19,683.
pub const MAX_TABLE_VARS: usize = 5;
pub const MAX_TABLE_FACTORS: usize = 9;
/// The most atoms in a formula that is shortened part by part.
pub const MAX_SHORTENED: u64 = 5000;
/// The most times that polynomials are added to tell true cells from false ones.
pub const MAX_REFINEMENTS: usize = 6;
/// The most work, and part of the work, for a full decomposition before a sweep. One that takes more is as a rule far
/// slower than the sweep. With so few variables it is not, since there is only one projection to save on.
pub const FULL_TABLE: Work = units(60_000);
pub const FULL_SHARE: u64 = 4;
pub const ALWAYS_FULL: usize = 2;
/// The work with which a final result is learnt again over more polynomials, if it has so many atoms. There is an
/// answer already, so this gets less than its table did. A shorter result has at most two atoms to lose.
pub const FINAL_LEARNING: Work = units(600_000);
pub const LEAST_LEARNT: u64 = 4;
/// The points that a formula is corrected at in one round, and the polynomials that are added to tell two apart.
pub const MISTAKES: usize = 8;
pub const SEPARATORS: usize = 3;
/// The most polynomials that are added in the hope of a shorter formula, and Bézout's bound on those that are computed.
pub const MAX_MORE_COLUMNS: usize = 40;
pub const MAX_PROJECTED_DEGREE: u32 = 16;

/// The most atoms in a body that is reduced modulo its equations, and how many times its terms a polynomial may have on
/// the way. One that grows more does not come out shorter.
pub const MAX_REDUCED_ATOMS: u64 = 200;
pub const REMAINDER_GROWTH: usize = 2;

/// The most complex roots, and the most rows in all the Hermite matrices of a branch. Their characteristic polynomials
/// are out of reach beyond that.
pub const MAX_ROOTS: usize = 48;
pub const MAX_ROWS: usize = 512;
/// The most branches of a Gröbner system, and the most terms in one of its polynomials. Each branch is a case of the
/// result.
pub const MAX_BRANCHES: usize = 200;
pub const MAX_TERMS: usize = 5000;

/// The most variables and atoms for which a refutation by elimination has few enough cases.
pub const MAX_REFUTED_VARS: usize = 10;
pub const MAX_REFUTED_ATOMS: u64 = 60;
