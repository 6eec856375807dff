//! The tuning numbers of elimination. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};

/// A substitution may add this many terms, plus two for each term in which the variable occurs.
pub const ALLOWED_GROWTH: f64 = 200.0;
/// The highest degree that substituting a nonlinear equation may produce. No decision procedure gets far beyond it.
pub const MAX_SUBSTITUTED_DEGREE: u32 = 24;
/// The cost of a substitution, counted in terms, for each degree that it adds.
pub const DEGREE_COST: f64 = 4.0;
/// The cost of a denominator. It has to be cleared in every atom, so such a solution is ranked after all others.
pub const QUOTIENT_COST: f64 = 1000.0;
/// Substitutions up to this cost are made simultaneously. Costlier ones are made singly, because their growth
/// multiplies where two of them meet in a product.
pub const CHEAP_SUBSTITUTION: f64 = 8.0;
/// The most atoms in a formula in which equations are substituted one at a time, which takes a pass for each.
pub const MAX_SUBSTITUTED_SINGLY: u64 = 200;
/// The most variables that one equation is solved for, since each takes a pass over the equation.
pub const MAX_SOLVED_FOR: usize = 64;
/// The symbols that a script saves when an equation and a declaration become one definition.
pub const DECLARATION_SYMBOLS: usize = 4;

/// The most atoms in a body that is copied to eliminate a bound Boolean variable.
pub const MAX_EXPANDED: u64 = 200;
/// The most work on quantifier elimination while a solver is waiting for the result.
pub const WORK_FOR_SOLVER: Work = units(1_000_000);
/// The most atoms that this may add to the solver's formula.
pub const ATOMS_FOR_SOLVER: u64 = 1000;

/// The most steps on one branch, and the most atoms in a body that is worked on. Beyond these limits the result would
/// be too large to use.
pub const MAX_STEPS: usize = 150;
pub const MAX_BODY: u64 = 20_000;
/// The most variables for which a step is carried out to measure its cost. All results but one are discarded, so only
/// the variables that look cheapest are tried.
pub const TRIED_VARS: usize = 4;
/// With several quantifiers, each first gets its share of the work divided by this number, so that a hard one does not
/// starve the others.
pub const FIRST_PASS_SHARE: u64 = 3;
/// With fewer nonlinear equations than this, the order in which they are solved matters little.
pub const MIN_CONSTRUCTION_EQUATIONS: usize = 3;
/// A result with more atoms than this is worth a second attempt by CAD.
pub const LONG: u64 = 10;

/// The limits of one attempt at cylindrical algebraic decomposition (CAD). Its cost is doubly exponential in the number
/// of variables, but its results are the shortest. So it gets brief attempts first, and long ones last.
pub struct CadLimits {
    /// The most variables, free and bound.
    pub vars: usize,
    /// The attempt gets the fraction `1/share` of the remaining work, and at most `work`.
    pub share: u64,
    pub work: Work,
}

/// The attempts on a whole block and on each branch, before any other method.
pub const CELLS_FIRST: CadLimits = CadLimits { vars: 4, share: 8, work: units(150_000) };
pub const CELLS_ON_BRANCH: CadLimits = CadLimits { vars: 3, share: 8, work: units(25_000) };
/// The attempt before root counting, whose results are long.
pub const CELLS_BEFORE_COUNTING: CadLimits = CadLimits { vars: 5, share: 3, work: units(2_000_000) };
/// The attempt on a branch that still has a quantifier after its step.
pub const CELLS_AFTER_STEP: CadLimits = CadLimits { vars: 5, share: 3, work: units(1_000_000) };
/// The attempt at a shorter result than the other methods gave.
pub const CELLS_FOR_BREVITY: CadLimits = CadLimits { vars: 5, share: 4, work: units(1_000_000) };
/// The attempts on a branch and on a whole block for which no other method is left.
pub const CELLS_LAST_ON_BRANCH: CadLimits = CadLimits { vars: 8, share: 2, work: Work::MAX };
pub const CELLS_LAST: CadLimits = CadLimits { vars: 8, share: 1, work: Work::MAX };

/// The attempt to count solutions in a decomposition, before they are counted by signatures.
pub const CELLS_FOR_COUNT: CadLimits = CadLimits { vars: 5, share: 4, work: units(1_000_000) };
/// Counting by signatures gets the fraction `1/SIGNATURE_SHARE` of the remaining work.
pub const SIGNATURE_SHARE: u64 = 2;

/// The work for minimising the final result, the result of a block, and the result of a branch. The final result is
/// minimised once, and is what a person reads. The others are many, and only feed the next step.
pub const FINAL_TABLE: Work = units(1_500_000);
pub const BLOCK_TABLE: Work = units(150_000);
pub const BRANCH_TABLE: Work = units(25_000);
/// An intermediate result is minimised if it has at most `MAX_TIDIED_VARS` variables, with the fraction
/// `1/TIDYING_SHARE` of the remaining work.
pub const MAX_TIDIED_VARS: usize = 3;
pub const TIDYING_SHARE: u64 = 4;
/// The most variables in a formula that is shortened by CAD. The number of cells can grow doubly exponentially.
pub const MAX_TABLE_VARS: usize = 5;
/// The most factors whose sign vectors are enumerated. Each factor can triple the vectors, and each vector costs a call
/// of the simplifier. Nine factors give up to 19,683.
pub const MAX_TABLE_FACTORS: usize = 9;
/// The most atoms in a formula whose operands are shortened separately.
pub const MAX_SHORTENED: u64 = 5000;
/// The most times that polynomials are added to a decomposition to distinguish true cells from false ones.
pub const MAX_REFINEMENTS: usize = 6;
/// A full decomposition gets at most `FULL_TABLE`, and the fraction `1/FULL_SHARE` of the work, before a sweep takes
/// over. One that needs more is usually far slower than the sweep.
pub const FULL_TABLE: Work = units(60_000);
pub const FULL_SHARE: u64 = 4;
/// With at most this many variables the full decomposition gets all the work, since a sweep could save on only one
/// projection.
pub const ALWAYS_FULL: usize = 2;
/// The work for learning a final result again over more polynomials. There already is an answer, so this gets less than
/// `FINAL_TABLE`.
pub const FINAL_LEARNING: Work = units(600_000);
/// The fewest atoms in a result that is learnt again. A shorter result could lose at most two atoms.
pub const LEAST_LEARNT: u64 = 4;
/// The most counterexamples that are added in one round of learning.
pub const MISTAKES: usize = 8;
/// The most polynomials that are added to distinguish a true point from a false one.
pub const SEPARATORS: usize = 3;
/// The most polynomials that are added in the hope of a shorter formula.
pub const MAX_MORE_COLUMNS: usize = 40;
/// A resultant or discriminant is computed as a new column only if Bézout's bound on its degree is at most this.
pub const MAX_PROJECTED_DEGREE: u32 = 16;

/// The most atoms in a body that is reduced modulo its equations.
pub const MAX_REDUCED_ATOMS: u64 = 200;
/// The factor by which the number of terms may grow during that reduction. A polynomial that grows more seldom comes
/// out shorter.
pub const REMAINDER_GROWTH: usize = 2;

/// The most complex roots, and the most rows in all Hermite matrices of a branch together. Beyond these limits the
/// characteristic polynomials are too costly.
pub const MAX_ROOTS: usize = 48;
pub const MAX_ROWS: usize = 512;
/// The most branches of a Gröbner system, and the most terms in one of its polynomials. Each branch is a case of the
/// result.
pub const MAX_BRANCHES: usize = 200;
pub const MAX_TERMS: usize = 5000;
/// The most rows of a Hermite matrix whose minors are expanded by Laplace's rule, which takes a factorial of products.
pub const MAX_MINOR: usize = 6;
