//! Numerical methods in floats. They only propose: whatever follows from them is checked exactly.

pub mod dense;
pub mod descent;
pub mod polynomial;
pub mod rational;
pub mod semidefinite;
