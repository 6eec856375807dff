//! Exact arithmetic: numbers, polynomials and linear algebra. Nothing here knows of formulas.

mod dyadic;
mod factor;
mod gcd;
mod int;
mod interpolate;
mod isolate;
mod meter;
mod modular;
mod mono;
mod norm;
#[cfg(test)]
mod oracles;
mod point;
mod poly;
mod rat;
mod real;
mod resultant;
#[cfg(test)]
pub mod testing;
mod upoly;

pub use factor::factor;
pub use gcd::gcd;
pub use int::Int;
pub use meter::div_exact;
pub use mono::{Mono, Var};
pub use point::{Point, roots_at, sign_at, value_at};
pub use poly::{MAX_BITS, MAX_DEGREE, Poly};
pub use rat::Rat;
pub use real::Real;
pub use resultant::{discriminant, resultant};
pub use upoly::UPoly;
