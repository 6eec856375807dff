//! The numbers that steer sign reasoning. It runs after every other step, so each method has to stay cheap.

/// With more atoms than this, a linear program for each would hold up the solver for too long.
pub const MAX_COMBINED: u64 = 100;
/// A formula with more atoms than this, and more than twice as many as links, would blow up if it were copied as a tree.
pub const MAX_COPIED: u64 = 200;
/// The most compound parts of a junction that are compared, since that is done in pairs.
pub const MAX_PARTS: usize = 200;
/// The most passes that look for new signs of variables and factors. The rewrite runs again if it changed anything.
pub const MAX_PASSES: usize = 3;
/// The most premises that are taken from one list of the index, so that a variable in every atom is not quadratic.
pub const MAX_NEIGHBOURS: usize = 40;

/// The highest degree, and the most premises, for which a line is cut at real roots. All are isolated and compared.
pub const MAX_LINE_DEGREE: u32 = 32;
pub const MAX_LINE_PREMISES: usize = 12;
/// The most variables in a quadratic whose squares are completed, at a cubic cost.
pub const MAX_QUADRATIC_VARS: usize = 16;
/// The most multiples of one premise that are tried for a definite quadratic.
pub const MAX_CANCELLINGS: usize = 4;
/// The most factors whose sign vectors are searched, of which there are 3^n.
pub const MAX_FACTORS: usize = 8;

/// The most premises in one linear program, nearest first, and the most that are multiplied in pairs. Each atom has a
/// program of its own, and shared monomials can link it to the whole conjunction, which would make a pass quadratic.
/// Ten premises give up to 55 products.
pub const MAX_PREMISES: usize = 32;
pub const MAX_MULTIPLIED: usize = 10;
/// The most terms in a polynomial that takes part in one. Each is an unknown.
pub const MAX_TERMS: usize = 64;
