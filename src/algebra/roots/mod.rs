//! Real roots of polynomials, and computing with them.

pub mod isolate;
pub mod norm;
pub mod point;
pub mod real;
