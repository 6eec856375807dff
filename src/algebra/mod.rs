//! Exact arithmetic: numbers, polynomials, real algebraic numbers and linear algebra. `floats/` has numerical methods
//! whose results are only proposals, to be checked exactly. Nothing in this layer depends on formulas.

mod enclosures;
mod floats;
mod linear;
mod numbers;
#[cfg(test)]
mod oracles;
mod polynomials;
mod roots;
#[cfg(test)]
pub mod testing;

pub use enclosures::{DyadicInterval, Enclosure, FloatInterval, exact_rat};
pub use floats::dense::{Matrix, dot};
pub use floats::descent::{Penalty, descend};
pub use floats::polynomial::{Circuit, FloatPoly, FloatTerm};
pub use floats::rational::{nearby, on_grid, short_basis, simple_basis};
pub use floats::semidefinite::{InteriorPoint, PsdCone, SdpEntry, SdpOutcome};
pub use linear::cone::Generators;
pub use linear::definite::semidefinite_rank;
pub use linear::diophantine::Diophantine;
pub use linear::kernel::{Span, Vector};
pub use linear::program::LinearProgram;
pub use linear::simplex::{Conflict, Simplex};
pub use linear::tableau::{Bound, BoundId, Delta, Farkas, IntegerLemma, Side, Tableau};
pub use numbers::fraction::Fraction;
pub use numbers::int::Int;
pub use numbers::rat::{Rat, integral_scale};
pub use polynomials::combination::Columns;
pub use polynomials::factor::factor;
pub use polynomials::gcd::gcd;
pub use polynomials::ideal::Ideal;
pub use polynomials::interval::{End, Interval};
pub use polynomials::meter::{div_exact, long_product};
pub use polynomials::mono::{Mono, Var};
pub use polynomials::poly::{MAX_BITS, MAX_DEGREE, Poly};
pub use polynomials::products::{monomials, products};
pub use polynomials::quadratic::{CompletedSquares, quadratic_minimum};
pub use polynomials::quotients::{Quotients, collected, determinant, pseudo_remainder};
pub use polynomials::resultant::{discriminant, resultant};
pub use polynomials::upoly::UPoly;
pub use roots::gaps::{Gap, positive_gaps};
pub use roots::point::{quotient_at, roots_at, sign_at, value_at};
pub use roots::real::{Point, Real};
