//! Polynomials: arithmetic, ranges on boxes, common divisors, factors and resultants.

pub mod combination;
pub mod factor;
pub mod gcd;
pub mod ideal;
pub mod interpolate;
pub mod interval;
pub mod meter;
pub mod modular;
pub mod mono;
pub mod poly;
pub mod products;
pub mod quadratic;
pub mod quotients;
pub mod resultant;
pub mod upoly;
