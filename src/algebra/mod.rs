//! Exact arithmetic: numbers, polynomials and linear algebra. Nothing here knows of formulas.

mod factor;
mod int;
mod mono;
mod poly;
mod rat;
#[cfg(test)]
pub mod testing;

pub use factor::factor;
pub use int::Int;
pub use mono::{Mono, Var};
pub use poly::{MAX_BITS, MAX_DEGREE, Poly};
pub use rat::Rat;
