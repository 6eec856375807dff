//! Integers, rationals and dyadic enclosures.

pub mod dyadic;
pub mod int;
pub mod rat;
