//! Numerical methods in floating point. Their results are only proposals, and anything derived from them is checked
//! exactly.

pub mod dense;
pub mod descent;
pub mod polynomial;
pub mod rational;
pub mod semidefinite;
