//! The tuning numbers of White-Box. It runs after every other rewriting step, so each of its methods must be cheap.

/// The most atoms in a formula for which premises are combined by linear programs. Each atom needs its own program,
/// which would delay the solver for too long on a larger formula.
pub const MAX_COMBINED: u64 = 100;
/// A formula is simplified as a tree if it has at most this many atoms, or at most twice as many atoms as edges.
/// Otherwise its shared subformulas are simplified only once.
pub const MAX_COPIED: u64 = 200;
/// The most operands of a junction that are tested for subsumption, which compares them in pairs.
pub const MAX_PARTS: usize = 200;
/// The most passes that look for new signs of variables and factors. A few are enough, because the whole rewrite runs
/// again if it has changed anything.
pub const MAX_PASSES: usize = 3;
/// The most premises that are taken from one list of an index. Without a limit, a variable that occurs in every atom
/// would make a pass quadratic.
pub const MAX_NEIGHBOURS: usize = 40;

/// The highest degree of a univariate polynomial whose real roots are isolated.
pub const MAX_UNIVARIATE_DEGREE: u32 = 32;
/// The most univariate premises whose roots are isolated and compared for one deduction.
pub const MAX_UNIVARIATE_PREMISES: usize = 12;
/// The most variables in a quadratic polynomial whose squares are completed, which takes cubic time.
pub const MAX_QUADRATIC_VARS: usize = 16;
/// The most values of `t` for which `p + t·q` is tested for being a definite quadratic. Each value cancels one term.
pub const MAX_CANCELLINGS: usize = 4;
/// The most factors whose sign vectors Black-Box searches. There are 3^n sign vectors of n factors.
pub const MAX_FACTORS: usize = 8;

/// The most premises in one linear program. Each atom has its own program, and shared monomials can connect it to the
/// whole conjunction, which would make a pass quadratic.
pub const MAX_PREMISES: usize = 32;
/// The most premises that are multiplied in pairs. Ten premises give up to 55 products.
pub const MAX_MULTIPLIED: usize = 10;
/// The most terms in a polynomial that is used in a linear program, where each term is an unknown.
pub const MAX_TERMS: usize = 64;
