//! Polynomials: arithmetic, ranges on boxes, common divisors, factors and resultants.

pub mod factor;
pub mod gcd;
pub mod interpolate;
pub mod interval;
pub mod meter;
pub mod modular;
pub mod mono;
pub mod poly;
pub mod quadratic;
pub mod resultant;
pub mod upoly;
