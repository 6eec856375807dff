//! Exact arithmetic: numbers, polynomials and linear algebra. Nothing here knows of formulas.

mod dyadic;
mod factor;
mod gcd;
mod int;
mod interpolate;
mod interval;
mod isolate;
mod kernel;
mod meter;
mod modular;
mod mono;
mod norm;
#[cfg(test)]
mod oracles;
mod point;
mod poly;
mod quadratic;
mod rat;
mod real;
mod resultant;
mod simplex;
#[cfg(test)]
pub mod testing;
mod upoly;

pub use factor::factor;
pub use gcd::gcd;
pub use int::Int;
pub use interval::{End, Interval};
pub use kernel::{Span, Vector, integral_scale};
pub use meter::div_exact;
pub use mono::{Mono, Var};
pub use point::{Point, roots_at, sign_at, value_at};
pub use poly::{MAX_BITS, MAX_DEGREE, Poly};
pub use quadratic::quadratic_minimum;
pub use rat::Rat;
pub use real::Real;
pub use resultant::{discriminant, resultant};
pub use simplex::{Conflict, Simplex};
pub use upoly::UPoly;
