//! Exact arithmetic: numbers, polynomials and linear algebra. Nothing here knows of formulas.

mod linear;
mod numbers;
#[cfg(test)]
mod oracles;
mod polynomials;
mod roots;
#[cfg(test)]
pub mod testing;

pub use linear::kernel::{Span, Vector, integral_scale};
pub use linear::simplex::{Conflict, Simplex};
pub use linear::tableau::{Bound, BoundId, Delta, Farkas, Side, Tableau};
pub use numbers::fraction::Fraction;
pub use numbers::int::Int;
pub use numbers::rat::Rat;
pub use polynomials::factor::factor;
pub use polynomials::gcd::gcd;
pub use polynomials::interval::{End, Interval};
pub use polynomials::meter::div_exact;
pub use polynomials::mono::{Mono, Var};
pub use polynomials::poly::{MAX_BITS, MAX_DEGREE, Poly};
pub use polynomials::quadratic::quadratic_minimum;
pub use polynomials::resultant::{discriminant, resultant};
pub use polynomials::upoly::UPoly;
pub use roots::point::{Point, quotient_at, roots_at, sign_at, value_at};
pub use roots::real::Real;
