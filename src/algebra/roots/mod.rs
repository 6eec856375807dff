//! Real root isolation, real algebraic numbers, and the evaluation of polynomials at algebraic points.

mod arithmetic;
pub mod gaps;
pub mod isolate;
pub mod norm;
pub mod point;
pub mod real;
