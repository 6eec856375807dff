//! Integers, rationals and dyadic enclosures.

pub mod dyadic;
pub mod fraction;
pub mod int;
pub mod rat;
